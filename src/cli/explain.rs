//! `cifmodal explain`.

use clap::Args;
use serde::Serialize;

use super::common::Common;
use super::console::Console;
use super::scenarios::{Replay, Scenarios};
use super::status::Answer;
use cifmodal_core::model::Exprs;
use cifmodal_core::pipeline::{Failure, Intent, Question, Settings, Solved, Where};
use cifmodal_core::present::explained::{Told, told};
use cifmodal_core::present::explanation_json::Explanation;
use cifmodal_core::present::lookup::label_named;
use cifmodal_core::present::scenario::Opening;
use cifmodal_core::present::{explanation, explanation_json};

#[derive(Args)]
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

    /// Find an example for every restricted event, however long that takes
    #[arg(long, conflicts_with = "event")]
    all_examples: bool,

    #[command(flatten)]
    scenarios: Scenarios,
}

pub(super) fn run(arguments: &Arguments, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let (paths, budget) = (&arguments.common.models, &settings.budget);
    let (model, predicate) = match &arguments.state {
        Some(text) => console.load_with_predicate(paths, text, budget)?,
        None => (console.load(paths, budget)?, Exprs::TRUE),
    };
    let label = arguments.event.as_deref().map(|name| label_named(&model, name)).transpose()?;
    let steps = arguments.after.iter().flatten().map(|name| name.trim()).filter(|name| !name.is_empty());
    let after = steps.map(|name| label_named(&model, name)).collect::<Result<Vec<_>, _>>()?;
    let mut solved = Solved::new(&model, settings, Intent::Ask)?;
    console.warn_of_doubts(&mut solved)?;
    let system = solved.system.clone();
    let names = console.names(&model, &system);
    let place = if arguments.after.is_some() { Where::After(&after) } else { Where::Satisfying(predicate) };
    let question =
        label.map_or(Question::Changes { all_examples: arguments.all_examples }, |it| Question::Event(it, place));
    let explained = solved.explain(question, |changes| console.print_early(|| explanation::changes(names, changes)))?;
    let Told { text, fields, runs, .. } = told(names, &explained, &after)?;

    let (replay, opening) = (
        Replay { common: &arguments.common, options: vec!["--unsupervised".into()] },
        Opening::kept(solved.has_several_starts()?),
    );
    let runs = runs.into_iter().map(|(title, run, ending)| (title, opening, run, ending));
    arguments.scenarios.save(names, &replay, runs, console)?;
    console.answer(|| fields, || text)?;
    Ok((!solved.is_empty()).into())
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
