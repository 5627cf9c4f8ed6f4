//! `cifmodal explain`.

use std::time::Duration;

use clap::Args;

use super::common::Common;
use super::console::Console;
use super::status::Answer;
use crate::model::{Exprs, Label};
use crate::pipeline::{Failure, Intent, Nowhere, Settings, Solved, Where};
use crate::present::lookup::label_named;
use crate::present::{Names, explanation, explanation_json};
use crate::source::Diagnostic;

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
    let system = solved.system.clone();
    let names = console.names(&model, &system);
    if let Some(label) = label.filter(|&label| system.actions_of(label).is_empty()) {
        let error =
            Diagnostic::error(format!("`{}` never happens, since no automaton takes part in it", names.label(label)));
        return Err(error.help("put it on an edge; a channel needs a sender and a receiver").into());
    }

    if solved.is_empty() {
        let why = solved.why_empty()?;
        console.answer(|| explanation_json::emptiness(names, &why), || explanation::emptiness(names, &why))?;
        return Ok(Answer::Negative);
    }
    if let Some(label) = label {
        let place = if arguments.after.is_some() { Where::After(&after) } else { Where::Satisfying(predicate) };
        let why = solved.why_disabled(label, place)?.map_err(|Nowhere(step)| nowhere(names, &after, step))?;
        console.answer(|| explanation_json::disabling(names, &why), || explanation::disabling(names, &why))?;
    } else {
        let mut changes = solved.changes()?;
        console.print_early(|| explanation::changes(names, &changes))?;
        solved.illustrate(&mut changes, (!arguments.all_examples).then_some(FOR_EXAMPLES))?;
        console.answer(|| explanation_json::changes(names, &changes), || explanation::examples(names, &changes))?;
    }
    Ok(Answer::Positive)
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
