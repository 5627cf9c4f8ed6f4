//! `cifmodal check`.

use std::path::PathBuf;

use clap::Args;

use super::common::Common;
use super::console::Console;
use super::scenarios::{Replay, Scenarios};
use super::status::Answer;
use crate::pipeline::{Checking, ClosedLoop, Concern, Failure, Settings, Verdict};
use crate::present::verdicts;

/// The violations of rules, and those of objectives, that get a run in the text. More would scroll the first away.
const RUNS: usize = 3;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    pub common: Common,

    /// Run the supervisors of this file against the model
    #[arg(long, value_name = "FILE")]
    supervisor: Option<PathBuf>,

    /// Let the requirements in the supervisor's file restrict too, as older releases of ESCET meant them to
    #[arg(long)]
    enforce_requirements: bool,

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

pub(super) fn run(arguments: &Arguments, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let model = console.load(&arguments.common.models, &settings.budget)?;
    let file = arguments.supervisor.as_ref().map(|path| console.load(&[path], &settings.budget)).transpose()?;
    let checking = Checking {
        file: file.as_deref(),
        enforce_requirements: arguments.enforce_requirements,
        without_plant: arguments.controller,
    };
    let mut closed = ClosedLoop::new(&model, checking, settings)?;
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
        options: arguments.replay_options(),
        several_starts: closed.has_several_starts()?,
    };
    arguments.scenarios.save(names, &replay, runs, console)?;
    console.answer(|| verdicts::fields(names, &found, &states), || verdicts::conclusion(&found, &states))?;
    Ok(found.iter().all(Verdict::holds).into())
}

impl Arguments {
    /// What gives `simulate` the same closed loop.
    fn replay_options(&self) -> Vec<String> {
        let mut options = match &self.supervisor {
            Some(file) => vec!["--supervisor".into(), file.display().to_string()],
            None => vec!["--unsupervised".into()],
        };
        options.extend(self.enforce_requirements.then(|| "--enforce-requirements".into()));
        options
    }
}
