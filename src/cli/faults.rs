//! `cifmodal faults`.

use super::common::Common;
use super::console::Console;
use super::explain::why_empty;
use super::status::Answer;
use cifmodal_core::pipeline::{Failure, FaultReview, Settings, review_faults};
use cifmodal_core::present::faults;

pub(super) fn run(common: &Common, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let model = console.load(&common.models, &settings.budget)?;
    let tell = |so_far: &FaultReview| {
        let names = console.names(&model, &so_far.system);
        console.hold(|| faults::fields(names, so_far), faults::unanswered(names, so_far));
        match so_far.tabulated {
            0 => console.warn(&names.warnings(&so_far.concerns)),
            _ => console.print_early(|| faults::table(names, so_far)),
        }
    };
    let review = match review_faults(&model, settings, tell)? {
        Ok(review) => review,
        Err(mut baseline) => {
            let concerns = baseline.concerns()?;
            console.warn(&console.names(&model, &baseline.system).warnings(&concerns))?;
            console.print_early(|| "Even if no fault has to be tolerated:".into())?;
            return why_empty(&mut baseline, console);
        }
    };
    let names = console.names(&model, &review.system);
    if review.tabulated < review.families.len() {
        console.print_early(|| faults::table(names, &review))?;
    }
    review.tolerances.iter().try_for_each(|it| console.print_early(|| faults::family(names, &review.states, it)))?;
    console.hold(|| faults::fields(names, &review), faults::unanswered(names, &review));
    if let Some(failure) = review.stopped {
        return Err(failure);
    }
    console.answer(|| faults::fields(names, &review), || faults::annotations(names, &review))?;
    Ok(Answer::Positive)
}
