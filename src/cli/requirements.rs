//! `cifmodal requirements`.

use clap::Args;

use super::common::Common;
use super::console::Console;
use super::explain::why_empty;
use super::scenarios::{Replay, Scenarios};
use super::status::Answer;
use cifmodal_core::pipeline::{Failure, Intent, RequirementReview, Settings, Solved, review_requirements};
use cifmodal_core::present::requirements;
use cifmodal_core::present::scenario::Opening;

#[derive(Args)]
#[command(mut_arg("engine", |arg| {
    arg.help("Changes nothing: this takes decision diagrams").hide_possible_values(true).hide_default_value(true)
}))]
pub struct Arguments {
    #[command(flatten)]
    pub common: Common,

    #[command(flatten)]
    scenarios: Scenarios,
}

pub(super) fn run(arguments: &Arguments, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let model = console.load(&arguments.common.models, &settings.budget)?;
    let mut solved = Solved::new(&model, &settings.symbolic(), Intent::Write)?;
    let (system, opening) = (solved.system.clone(), Opening::kept(solved.has_several_starts()?));
    let names = console.names(&model, &system);
    console.warn(&names.warnings(&solved.concerns()?))?;
    if solved.is_empty() {
        return why_empty(&mut solved, console);
    }

    console.hold(|| (), vec!["the verdicts".into()]);
    let review = review_requirements(&mut solved);
    console.print_early(|| requirements::text(names, &review.verdicts))?;
    console.hold(|| requirements::fields(names, &review.verdicts), requirements::unanswered(names, &review));
    let RequirementReview { verdicts, stopped, .. } = review;
    stopped.map_or(Ok(()), Err)?;

    let runs = verdicts
        .iter()
        .filter_map(|(&rule, it)| Some((names.cite_rule(rule), opening, it.run()?.clone(), names.necessity(rule, it))));
    let replay = Replay { common: &arguments.common, options: vec!["--unsupervised".into()] };
    arguments.scenarios.save(names, &replay, runs, console)?;
    console.answer(|| requirements::fields(names, &verdicts), || requirements::conclusion(&verdicts))?;
    Ok(Answer::Positive)
}
