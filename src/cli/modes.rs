//! `cifmodal modes`.

use serde::Serialize;

use super::Answer;
use super::arguments::Common;
use super::console::Console;
use super::wording::counted;
use crate::model::Notion;
use crate::pipeline::{self, Failure, Settings};
use crate::source::{Sources, Span, without_folders};

/// The characters of a declaration that are shown.
const MAX_TEXT: usize = 100;

/// The fields of `--json`.
#[derive(Serialize)]
struct Report<'a> {
    states: String,
    outside_modes: String,
    objectives: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    name: &'a str,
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

fn declaration(span: Span, sources: &Sources) -> Declaration {
    Declaration {
        place: sources.place(span),
        text: sources.snippet(span).split_whitespace().collect::<Vec<_>>().join(" "),
    }
}

pub(super) fn run(common: &Common, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let model = console.load(&common.model, &settings.budget)?;
    let census = pipeline::census(&model, settings)?;
    console.warn(&census.warnings)?;

    let entries = census.entries.iter().map(|entry| Entry {
        name: &entry.objective.name,
        kind: match entry.objective.notion {
            Notion::Standard => "standard",
            Notion::Mode => "mode",
            Notion::Family => "family",
            Notion::Nonblocking => "nonblocking",
            Notion::Reachable => "reachable",
        },
        states: entry.states.to_string(),
        marked_states: entry.marked.to_string(),
        declarations: entry.objective.declarations.iter().map(|&span| declaration(span, &console.sources)).collect(),
    });
    let report = Report {
        states: census.states.to_string(),
        outside_modes: census.outside.to_string(),
        objectives: entries.collect(),
    };
    if common.json {
        return console.print_json(&report).map(|()| Answer::Positive);
    }

    let mut lines = Vec::new();
    for (entry, counts) in report.objectives.iter().zip(&census.entries) {
        let (states, marked) =
            (counted(&entry.states, "reachable state"), counted(&entry.marked_states, "marked state"));
        lines.push(format!("{}: {states}, {marked}", counts.objective.title()));
        for Declaration { place, text } in &entry.declarations {
            let cut = text.char_indices().nth(MAX_TEXT).map(|(end, _)| format!("{}…", &text[..end]));
            let place = if entry.name == without_folders(place) { String::new() } else { format!("{place}  ") };
            lines.push(format!("  {place}{}", cut.as_ref().unwrap_or(text)));
        }
    }
    lines.push(format!(
        "Of {}, {} in no mode.",
        counted(&report.states, "reachable state"),
        counted(&report.outside_modes, "state")
    ));
    console.print(&lines.join("\n")).map(|()| Answer::Positive)
}
