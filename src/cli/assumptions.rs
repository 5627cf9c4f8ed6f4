//! `cifmodal assumptions`.

use clap::Args;

use super::common::Common;
use super::console::Console;
use super::explain::why_empty;
use super::scenarios::{Replay, Scenarios};
use super::status::Answer;
use super::supervisors::{Supervisors, load_model};
use cifmodal_core::pipeline::{Failure, Settings, Survey, assumptions};
use cifmodal_core::present::assumptions::{details, fields, overview, runs, unanswered};
use cifmodal_core::present::scenario::Opening;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    pub common: Common,

    #[command(flatten)]
    supervisors: Supervisors,

    #[command(flatten)]
    scenarios: Scenarios,
}

pub(super) fn run(arguments: &Arguments, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let model = load_model(&arguments.common.models, console, &settings.budget)?;
    let mut solved = arguments.supervisors.controlled(&model, settings, console)?;
    let (model, system, opening) =
        (solved.model.clone(), solved.system.clone(), Opening::kept(solved.has_several_starts()?));
    let names = console.names(&model, &system);
    if solved.is_empty() {
        return why_empty(&mut solved, console);
    }

    console.hold(|| (), vec!["what the objectives rely on".into()]);
    let survey = Survey { tasks: None, all_runs: console.json || arguments.scenarios.are_wanted() };
    let mut found = assumptions(&mut solved, survey, &|so_far| console.print_early(|| overview(names, so_far)))?;
    console.print_early(|| details(names, &found))?;
    console.hold(|| fields(names, &found), unanswered(names, &found));
    found.stopped.take().map_or(Ok(()), Err)?;

    let replay = Replay { common: &arguments.common, options: arguments.supervisors.replay_options() };
    let runs = runs(names, &found).map(|(title, run, ending)| (title, opening, run.clone(), ending));
    arguments.scenarios.save(names, &replay, runs, console)?;
    console.answer(|| fields(names, &found), String::new)?;
    Ok((!found.is_violated()).into())
}
