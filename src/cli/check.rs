//! `cifmodal check`.

use std::sync::{Arc, Mutex, PoisonError};

use clap::Args;

use super::common::Common;
use super::console::Console;
use super::scenarios::{Replay, Scenarios};
use super::status::Answer;
use super::supervisors::Supervisors;
use crate::limits::Limit;
use crate::model::Model;
use crate::pipeline::{Checking, ClosedLoop, Concern, Failure, Settings, Verdict};
use crate::present::verdicts;
use crate::system::System;

/// The violations of rules, and those of objectives, that get a run in the text. More would scroll the first away.
const RUNS: usize = 3;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    pub common: Common,

    #[command(flatten)]
    supervisors: Supervisors,

    /// Also ask whether the supervisor allows all that it could
    #[arg(long)]
    maximal: bool,

    /// Also ask what a PLC makes of it: finite response, confluence, and each objective under control
    #[arg(long)]
    controller: bool,

    /// Show a run for every violation, and not only for the first few
    #[arg(long)]
    all_runs: bool,

    #[command(flatten)]
    scenarios: Scenarios,
}

/// Has the console show the violations that are found on the way, should the rest take long or reach a limit.
fn explore(
    model: &Arc<Model>,
    checking: Checking,
    settings: &Settings,
    console: &Console,
) -> Result<(ClosedLoop, Vec<Verdict>), Failure> {
    let found = Mutex::new(Vec::new());
    let listener = |model: &Model, system: &System, verdict: Verdict| {
        let (names, mut found) = (console.names(model, system), found.lock().unwrap_or_else(PoisonError::into_inner));
        console.preview(verdicts::preview(names, &verdict, found.is_empty()));
        found.push(verdict);
        console.hold(|| verdicts::previewed(names, &found), vec!["the other verdicts".into()]);
    };
    let closed = ClosedLoop::with_listener(model, checking, settings, Some(&listener))?;
    Ok((closed, found.into_inner().unwrap_or_else(PoisonError::into_inner)))
}

pub(super) fn run(arguments: &Arguments, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let model = console.load(&arguments.common.models, &settings.budget)?;
    let file = arguments.supervisors.load(console, &settings.budget)?;
    let checking = Checking { without_plant: arguments.controller, ..arguments.supervisors.checking(file.as_deref()) };
    let (mut closed, previews) = explore(&model, checking, settings, console)?;
    let (model, system) = (closed.model.clone(), closed.system.clone());
    let names = console.names(&model, &system);

    let (states, mut concerns, mut left) = (closed.states()?, closed.concerns()?, Vec::new());
    match (arguments.maximal, closed.is_correct()) {
        (true, true) => left.push(closed.under_test()),
        (true, false) => concerns.push(Concern::MaximalityUnchecked),
        (false, _) => {}
    }
    left.extend(closed.controller_properties().filter(|_| arguments.controller));
    console.warn(&names.warnings(&concerns))?;
    let mut found = closed.verdicts(if arguments.all_runs || console.json || arguments.scenarios.are_wanted() {
        usize::MAX
    } else {
        RUNS
    })?;
    if previews.iter().any(|early| found.iter().all(|it| it.property != early.property || it.holds())) {
        return Err(Limit::Internal("a violation that was found early is not among the verdicts").into());
    }
    console.drop_previews();
    console.print_early(|| verdicts::text(names, &found))?;
    for index in 0..left.len() {
        let known = || verdicts::fields(names, &found, &states);
        console.hold(known, left[index..].iter().map(|property| names.property(property)).collect());
        let verdict = closed.verdict(&left[index])?;
        console.print_early(|| names.verdict_text(&verdict))?;
        found.push(verdict);
    }
    console.hold(|| (), Vec::new());

    let violations =
        found.iter().filter_map(|verdict| Some((names.property(&verdict.property), verdict.violation.as_ref()?)));
    let runs = violations.flat_map(|(property, violation)| {
        violation
            .whole_runs()
            .into_iter()
            .map(move |run| (format!("violated: {property}"), run, names.flaw(&violation.flaw)))
    });
    let replay = Replay {
        common: &arguments.common,
        options: arguments.supervisors.replay_options(),
        several_starts: closed.has_several_starts()?,
    };
    arguments.scenarios.save(names, &replay, runs, console)?;
    console.answer(|| verdicts::fields(names, &found, &states), || verdicts::conclusion(&found, &states))?;
    Ok(found.iter().all(Verdict::holds).into())
}
