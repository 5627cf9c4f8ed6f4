//! What `modes` says.

use serde::Serialize;

use super::names::Names;
use super::wording::counted;
use crate::model::Notion;
use crate::pipeline::Census;
use crate::source::Span;

/// The characters of a declaration that are shown.
const MAX_TEXT: usize = 100;

/// The fields of `--json`.
#[derive(Serialize)]
pub struct Fields {
    states: String,
    outside_modes: String,
    objectives: Vec<Entry>,
}

#[derive(Serialize)]
struct Entry {
    name: String,
    kind: &'static str,
    states: String,
    marked_states: String,
    declarations: Vec<Declaration>,
}

#[derive(Serialize)]
struct Declaration {
    place: String,
    text: String,
}

impl Names<'_> {
    /// A piece of source on one line.
    pub fn quote(self, span: Span) -> String {
        self.sources.snippet(span).split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

pub fn kind(notion: Notion) -> &'static str {
    match notion {
        Notion::Standard => "standard",
        Notion::Mode => "mode",
        Notion::Family => "family",
        Notion::Nonblocking => "nonblocking",
        Notion::Reachable => "reachable",
    }
}

pub fn fields(names: Names, census: &Census) -> Fields {
    let entries = census.tasks.iter().zip(&names.system.tasks).map(|((states, marked), task)| Entry {
        name: task.objective.name.clone(),
        kind: kind(task.objective.notion),
        states: states.to_string(),
        marked_states: marked.to_string(),
        declarations: (task.objective.declarations.iter())
            .map(|&span| Declaration { place: names.sources.place(span), text: names.quote(span) })
            .collect(),
    });
    Fields {
        states: census.states.to_string(),
        outside_modes: census.outside.to_string(),
        objectives: entries.collect(),
    }
}

pub fn text(names: Names, census: &Census) -> String {
    let mut lines = Vec::new();
    for (task, (states, marked)) in census.tasks.iter().enumerate() {
        let (states, marked) = (counted(states, "reachable state"), counted(marked, "marked state"));
        lines.push(format!("{}: {states}, {marked}", names.task(task)));
        for &span in &names.objective(task).declarations {
            let text = names.quote(span);
            let cut = text.char_indices().nth(MAX_TEXT).map(|(end, _)| format!("{}…", &text[..end]));
            let is_its_name = names.objective(task).name == names.sources.short_place(span);
            let place = if is_its_name { String::new() } else { format!("{}  ", names.sources.place(span)) };
            lines.push(format!("  {place}{}", cut.unwrap_or(text)));
        }
    }
    let (all, outside) = (counted(&census.states, "reachable state"), counted(&census.outside, "state"));
    lines.push(format!("The model has {all}, with {outside} outside all modes."));
    lines.join("\n")
}
