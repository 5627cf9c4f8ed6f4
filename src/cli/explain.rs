//! `cifmodal explain`.

use clap::Args;

use super::Answer;
use super::arguments::Common;
use super::console::Console;
use super::explanation::{explanation_text, short_text};
use crate::model::{Exprs, Model};
use crate::pipeline::{self, Explanation, Failure, Settings, Where};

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
}

pub(super) fn run(arguments: &Arguments, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let (path, budget) = (&arguments.common.model, &settings.budget);
    let (model, predicate) = match &arguments.state {
        Some(text) => console.load_with_predicate(path, text, budget)?,
        None => (console.load(path, budget)?, Exprs::TRUE),
    };
    let place = arguments.after.as_deref().map_or(Where::Satisfying(predicate), Where::After);
    let event = arguments.event.as_deref().map(|event| (event, place));
    let explanation = pipeline::explain(&model, &console.sources, event, settings)?;
    if arguments.common.json {
        console.print_json(&explanation)?;
    } else {
        console.print(&explanation_text(&explanation))?;
    }
    Ok(if matches!(explanation, Explanation::Empty(_)) { Answer::Negative } else { Answer::Positive })
}

/// What `synthesize` adds to an empty supervisor. Beside JSON it goes to standard error.
pub(super) fn briefly(model: &Model, common: &Common, settings: &Settings, console: &Console) -> Result<(), Failure> {
    let text = short_text(pipeline::briefly_why_empty(model, &console.sources, settings).as_ref());
    if common.json {
        console.note(&text);
        return Ok(());
    }
    console.print(&text)
}
