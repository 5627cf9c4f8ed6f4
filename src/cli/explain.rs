//! `cifmodal explain`.

use std::time::Duration;

use clap::Args;
use serde::Serialize;

use super::common::Common;
use super::console::Console;
use super::scenarios::{Replay, Scenarios};
use super::status::Answer;
use crate::model::{Exprs, Label};
use crate::pipeline::{Failure, Intent, Nowhere, Settings, Solved, Where};
use crate::present::explanation_json::Explanation;
use crate::present::lookup::label_named;
use crate::present::scenario::Opening;
use crate::present::{Names, explanation, explanation_json};
use crate::source::Diagnostic;
use crate::synthesis::{Chain, Cut};

/// The time for the examples of all restricted events together: about what one waits for more, with an answer in sight.
const FOR_EXAMPLES: Duration = Duration::from_secs(2);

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
    if let Some(label) = label.filter(|&label| system.actions_of(label).is_empty()) {
        let error =
            Diagnostic::error(format!("`{}` never happens, since no automaton takes part in it", names.label(label)));
        return Err(error.help("put it on an edge; a channel needs a sender and a receiver").into());
    }

    let replay = Replay { common: &arguments.common, options: vec!["--unsupervised".into()] };
    let opening = Opening::kept(solved.has_several_starts()?);
    let save = |names: Names, chain: Option<&Chain>, cuts: Vec<&Cut>| {
        let dropped = chain.map(|chain| ("an initial state is dropped".to_owned(), chain.run(), chain));
        let cuts = cuts
            .into_iter()
            .filter_map(|cut| Some((format!("{} is disabled", names.label(cut.label)), cut.whole_run()?, &cut.chain)));
        let runs = dropped
            .into_iter()
            .chain(cuts)
            .map(|(title, run, chain)| (title, opening, run, names.outcome(chain).join("\n")));
        arguments.scenarios.save(names, &replay, runs, console)
    };
    if solved.is_empty() {
        let why = solved.why_empty()?;
        save(Names { system: &why.core, ..names }, why.reason.as_ref(), Vec::new())?;
        console.answer(|| explanation_json::emptiness(names, &why), || explanation::emptiness(names, &why))?;
        return Ok(Answer::Negative);
    }
    if let Some(label) = label {
        let place = if arguments.after.is_some() { Where::After(&after) } else { Where::Satisfying(predicate) };
        let why = solved.why_disabled(label, place)?.map_err(|Nowhere(step)| nowhere(names, &after, step))?;
        save(names, None, why.example.iter().collect())?;
        console.answer(|| explanation_json::disabling(names, &why), || explanation::disabling(names, &why))?;
    } else {
        let mut changes = solved.changes()?;
        console.print_early(|| explanation::changes(names, &changes))?;
        solved.illustrate(&mut changes, (!arguments.all_examples).then_some(FOR_EXAMPLES))?;
        save(names, changes.dropped_reason.as_ref(), explanation::shown_cuts(&changes).collect())?;
        console.answer(|| explanation_json::changes(names, &changes), || explanation::examples(names, &changes))?;
    }
    Ok(Answer::Positive)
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

fn nowhere(names: Names, after: &[Label], step: usize) -> Diagnostic {
    let Some(&label) = after.get(step) else {
        return Diagnostic::error("the supervisor reaches no state that satisfies `--state`")
            .help("weaken the predicate, or ask about an event that leads to such a state");
    };
    let (name, before) = (names.label(label), Vec::from_iter(after[..step].iter().map(|&label| names.label(label))));
    Diagnostic::error(format!("step {} of `--after`, {name}, is disabled", step + 1))
        .help(format!("`--event {name} --after '{}'` says why", before.join(",")))
}
