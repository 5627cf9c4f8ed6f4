//! `cifmodal explain`.

use clap::Args;
use serde::Serialize;

use super::common::Common;
use super::console::Console;
use super::scenarios::{Replay, Scenarios};
use super::status::Answer;
use super::supervisors::Supervisors;
use cifmodal_core::model::Exprs;
use cifmodal_core::pipeline::{Early, Explained, Failure, Intent, Question, Settings, Solved, Where};
use cifmodal_core::present::explained::{Told, early, told};
use cifmodal_core::present::explanation_json::Explanation;
use cifmodal_core::present::lookup::label_named;
use cifmodal_core::present::reach::barrier_fields;
use cifmodal_core::present::scenario::Opening;
use cifmodal_core::present::{explanation, explanation_json};

#[derive(Args)]
#[command(mut_arg("supervisor", |arg| arg.requires("reach")))]
#[command(mut_arg("enforce_requirements", |arg| arg.requires("reach")))]
pub struct Arguments {
    #[command(flatten)]
    pub common: Common,

    /// Ask why this event is disabled
    #[arg(long, value_name = "EVENT")]
    event: Option<String>,

    /// Ask about the states after these events; '' is the start
    #[arg(long, value_name = "EVENTS", value_delimiter = ',', requires = "event")]
    after: Option<Vec<String>>,

    /// Ask about the states that satisfy this CIF predicate, with absolute names
    #[arg(long, value_name = "PREDICATE", requires = "event", conflicts_with = "after")]
    state: Option<String>,

    /// Ask whether and how the controlled system reaches a state that satisfies this CIF predicate, with absolute names
    #[arg(long, value_name = "PREDICATE", conflicts_with_all = ["event", "all_examples"])]
    reach: Option<String>,

    /// Find an example for every restricted event, however long that takes
    #[arg(long, conflicts_with = "event")]
    all_examples: bool,

    #[command(flatten)]
    supervisors: Supervisors,

    #[command(flatten)]
    scenarios: Scenarios,
}

pub(super) fn run(arguments: &Arguments, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let (paths, budget) = (&arguments.common.models, &settings.budget);
    let (model, predicate) = match (&arguments.state, &arguments.reach) {
        (Some(text), _) => console.load_with_predicate(paths, ("--state", text), budget)?,
        (_, Some(text)) => console.load_with_predicate(paths, ("--reach", text), budget)?,
        _ => (console.load(paths, budget)?, Exprs::TRUE),
    };
    let label = arguments.event.as_deref().map(|name| label_named(&model, name)).transpose()?;
    let steps = arguments.after.iter().flatten().map(|name| name.trim()).filter(|name| !name.is_empty());
    let after = steps.map(|name| label_named(&model, name)).collect::<Result<Vec<_>, _>>()?;
    let place = if arguments.after.is_some() { Where::After(&after) } else { Where::Satisfying(predicate) };
    let (mut solved, question) = if arguments.reach.is_some() {
        (arguments.supervisors.controlled(&model, settings, console)?, Question::Reach(predicate))
    } else {
        let mut solved = Solved::new(&model, settings, Intent::Ask)?;
        console.warn_of_doubts(&mut solved)?;
        let changes = Question::Changes { all_examples: arguments.all_examples };
        (solved, label.map_or(changes, |it| Question::Event(it, place)))
    };
    let (model, system) = (solved.model.clone(), solved.system.clone());
    let names = console.names(&model, &system);
    let explained = solved.explain(question, |known| {
        if let Early::Unreachable = known {
            console.hold(|| Explanation::Reach(barrier_fields(names, None)), vec!["what keeps it out".into()]);
        }
        console.print_early(|| early(names, &known))
    })?;
    let Told { text, fields, runs, .. } = told(names, &explained, &after)?;

    let (replay, opening) = (
        Replay { common: &arguments.common, options: arguments.supervisors.replay_options() },
        Opening::kept(solved.has_several_starts()?),
    );
    let runs = runs.into_iter().map(|(title, run, ending)| (title, opening, run, ending));
    arguments.scenarios.save(names, &replay, runs, console)?;
    console.answer(|| fields, || text)?;
    Ok((!matches!(explained, Explained::Empty(_) | Explained::Unreachable(_))).into())
}

/// What the other commands answer if they need a supervisor, and there is none.
pub(super) fn why_empty(solved: &mut Solved, console: &Console) -> Result<Answer, Failure> {
    #[derive(Serialize)]
    struct Fields {
        result: &'static str,
        states: &'static str,
        #[serde(flatten)]
        why: Explanation,
    }
    let why = solved.why_empty()?;
    let names = console.names(&solved.model, &solved.system);
    let fields = || Fields { result: "empty", states: "0", why: explanation_json::emptiness(names, &why) };
    console.answer(fields, || explanation::emptiness(names, &why))?;
    Ok(Answer::Negative)
}
