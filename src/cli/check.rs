//! `cifmodal check`.

use clap::Args;

use super::common::Common;
use super::console::Console;
use super::scenarios::{Replay, Scenarios};
use super::status::Answer;
use super::supervisors::{Supervisors, load_model};
use crate::model::Model;
use crate::pipeline::{Checked, Failure, Flaw, Observer, Questions, Settings, Verdict, Violation, check};
use crate::present::lookup::events_matching_any;
use crate::present::scenario::Opening;
use crate::present::verdicts;
use crate::system::System;

/// The violations of rules, and those of objectives, that get a run in the text. More would scroll the first away.
const RUNS: usize = 3;
/// Each trace in JSON starts with the value of every variable. Without a bound on those, the size would be quadratic.
const START_VALUES: usize = 100_000;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    pub common: Common,

    #[command(flatten)]
    supervisors: Supervisors,

    /// Also verify that each event that matches this pattern can happen
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true)]
    must_enable: Vec<String>,

    /// Also verify that the supervisor is maximally permissive
    #[arg(long)]
    maximal: bool,

    /// Also verify, for an ideal controller, finite response, confluence, and that each objective holds under control
    #[arg(long)]
    controller: bool,

    /// Show a counterexample for every violation, and not only for the first few
    #[arg(long)]
    all_runs: bool,

    /// List every requirement and range that holds, however many there are
    #[arg(long)]
    all_verdicts: bool,

    #[command(flatten)]
    scenarios: Scenarios,
}

/// Prints each verdict when it is found, and keeps the console told of what a limit would leave standing.
struct Printer<'a>(&'a Console, &'a Arguments);

impl Observer for Printer<'_> {
    fn previewed(&self, model: &Model, system: &System, violations: &[Verdict]) {
        let names = self.0.names(model, system);
        self.0.preview(verdicts::preview(names, violations));
        self.0.hold(|| verdicts::previewed(names, violations), vec!["the other verdicts".into()]);
    }

    fn answered(&self, so_far: &Checked, first_new: usize) -> Result<(), Failure> {
        let (console, names) = (self.0, self.0.names(&so_far.model, &so_far.system));
        if first_new == 0 {
            console.warn(&names.warnings(&so_far.concerns))?;
            console.drop_previews();
        }
        // While a doubt stands, nothing is said to hold unless something else is violated.
        let is_withheld = |count: usize| console.has_doubts() && so_far.verdicts[..count].iter().all(Verdict::holds);
        if !is_withheld(so_far.verdicts.len()) {
            let first = if is_withheld(first_new) { 0 } else { first_new };
            console.print_early(|| verdicts::text(names, &so_far.verdicts[first..], self.1.all_verdicts))?;
        }
        let unanswered = so_far.unanswered.iter().map(|property| names.property(property));
        console.hold(|| verdicts::fields(names, so_far), unanswered.collect());
        Ok(())
    }
}

pub(super) fn run(arguments: &Arguments, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let model = load_model(&arguments.common.models, console, &settings.budget)?;
    let supervision = arguments.supervisors.load(&model, console, &settings.budget)?;
    let wants_all_runs = arguments.all_runs || arguments.scenarios.are_wanted();
    let some_runs = if console.json { RUNS.max(START_VALUES / model.variables.len().max(1)) } else { RUNS };
    let questions = Questions {
        must_enable: events_matching_any(&model, &arguments.must_enable)?,
        maximal: arguments.maximal,
        controller: arguments.controller,
        traces: if wants_all_runs { usize::MAX } else { some_runs },
    };
    let checked = check(&model, &supervision, &questions, settings, Some(&Printer(console, arguments)))?;
    let names = console.names(&checked.model, &checked.system);
    console.decide(checked.holds())?;

    let violations = checked
        .verdicts
        .iter()
        .flat_map(|it| it.violation.iter().flat_map(Violation::all).map(move |one| (&it.property, one)));
    let runs = violations.flat_map(|(property, violation)| {
        let opening = match violation.flaw {
            Flaw::DropsStart => Opening::Dropped,
            _ => Opening::kept(checked.has_several_starts),
        };
        let told =
            move |run| (format!("violated: {}", names.property(property)), opening, run, names.flaw(&violation.flaw));
        violation.whole_runs().into_iter().map(told)
    });
    let replay = Replay { common: &arguments.common, options: arguments.supervisors.replay_options() };
    arguments.scenarios.save(names, &replay, runs, console)?;
    console.answer(|| verdicts::fields(names, &checked), || verdicts::conclusion(names, &checked))?;
    Ok(checked.holds().into())
}
