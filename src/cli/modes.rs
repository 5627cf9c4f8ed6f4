//! `cifmodal modes`.

use super::common::Common;
use super::console::Console;
use super::status::Answer;
use cifmodal_core::pipeline::{Failure, Intent, Settings, Solved};
use cifmodal_core::present::census;

pub(super) fn run(common: &Common, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let model = console.load(&common.models, &settings.budget)?;
    let mut solved = Solved::new(&model, settings, Intent::Explore)?;
    let (counts, concerns) = solved.census()?;
    let names = console.names(&model, &solved.system);
    console.warn(&names.warnings(&concerns))?;
    console.answer(|| census::fields(names, &counts), || census::text(names, &counts))?;
    Ok(Answer::Positive)
}
