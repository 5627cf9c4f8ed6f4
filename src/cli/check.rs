//! `cifmodal check`.

use clap::Args;

use super::common::Common;
use super::console::Console;
use super::scenarios::Replay;
use super::status::Answer;
use super::supervisors::{Supervisors, load_model};
use super::verdicts::{Detail, Printer, runs};
use cifmodal_core::model::Model;
use cifmodal_core::pipeline::{Checked, Failure, Observer, Questions, Settings, Verdict, check};
use cifmodal_core::present::lookup::events_matching_any;
use cifmodal_core::present::scenario::Opening;
use cifmodal_core::present::verdicts;
use cifmodal_core::system::System;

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

    #[command(flatten)]
    detail: Detail,
}

/// It also keeps the console told of what a limit would leave standing.
impl Observer for Printer<'_> {
    fn previewed(&self, model: &Model, system: &System, violations: &[Verdict]) {
        let names = self.console.names(model, system);
        self.console.preview(verdicts::preview(names, violations));
        self.console.hold(|| verdicts::previewed(names, violations), vec!["the other verdicts".into()]);
    }

    fn answered(&self, so_far: &Checked, first_new: usize) -> Result<(), Failure> {
        let (console, names) = (self.console, self.console.names(&so_far.model, &so_far.system));
        if first_new == 0 {
            console.warn(&names.warnings(&so_far.concerns))?;
            console.drop_previews();
        }
        self.print_new(names, &so_far.verdicts)?;
        let unanswered = so_far.unanswered.iter().map(|property| names.property(property));
        console.hold(|| verdicts::fields(names, so_far), unanswered.collect());
        Ok(())
    }
}

pub(super) fn run(arguments: &Arguments, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let model = load_model(&arguments.common.models, console, &settings.budget)?;
    let supervision = arguments.supervisors.load(&model, console, &settings.budget)?;
    let questions = Questions {
        must_enable: events_matching_any(&model, &arguments.must_enable)?,
        maximal: arguments.maximal,
        controller: arguments.controller,
        traces: arguments.detail.traces(console, START_VALUES / model.variables.len().max(1)),
    };
    let checked = check(&model, &supervision, &questions, settings, Some(&arguments.detail.printer(console)))?;
    let names = console.names(&checked.model, &checked.system);
    console.decide(checked.holds())?;

    let runs = runs(names, &checked.verdicts, Opening::kept(checked.has_several_starts));
    let replay = Replay { common: &arguments.common, options: arguments.supervisors.replay_options() };
    arguments.detail.scenarios.save(names, &replay, runs, console)?;
    console.answer(|| verdicts::fields(names, &checked), || verdicts::conclusion(names, &checked))?;
    Ok(checked.holds().into())
}
