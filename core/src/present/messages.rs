//! Errors and warnings in bulk: which are shown, and their fields in JSON.

use indexmap::IndexMap;
use serde::Serialize;

use super::wording::counted;
use crate::source::{Code, Diagnostic, Severity, Sources};

/// More than this many messages of a kind at once hide the others.
const MAX_OF_A_KIND: usize = 20;
const MAX_ERRORS: usize = 50;

/// A diagnostic, as the fields of `--json`.
#[derive(Clone, Serialize)]
pub struct Message {
    pub code: &'static str,
    pub message: String,
    pub place: Option<String>,
    pub help: Option<String>,
}

impl Message {
    pub fn new(diagnostic: &Diagnostic, sources: &Sources) -> Self {
        Self {
            code: diagnostic.code.name(),
            message: diagnostic.message.clone(),
            place: diagnostic.labels.first().map(|&(span, _)| sources.place(span)),
            help: diagnostic.help.clone(),
        }
    }
}

/// Whether a warning says that a mode or an objective is not what it seems. Each of those is always shown.
fn is_about_objective(code: Code) -> bool {
    code.stops_success() || matches!(code, Code::NoMarkedState | Code::NoTarget)
}

/// The text for a terminal, in pieces that end without a line break.
///
/// Warnings of one code on one source line count as one, as those of a definition's instances do. Each code has a cap of
/// its own, and what matters most comes last, where a terminal shows it.
pub fn digest(diagnostics: &[Diagnostic], sources: &Sources, colour: bool) -> Vec<String> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for (index, diagnostic) in diagnostics.iter().enumerate() {
        let is_harmless = diagnostic.severity == Severity::Warning && !is_about_objective(diagnostic.code);
        let line = diagnostic
            .labels
            .first()
            .filter(|_| is_harmless)
            .map(|&(span, _)| (span.file, sources.line_and_column(span).0));
        groups.entry((diagnostic.code, line.ok_or(index))).or_default().push(diagnostic);
    }
    groups.sort_by_key(|(code, _), group| (group[0].severity == Severity::Error, is_about_objective(*code)));

    let (mut pieces, mut counts) = (Vec::new(), IndexMap::<_, (usize, usize)>::new());
    for ((code, _), group) in &groups {
        let (kind, most) = match group[0].severity {
            Severity::Error => (None, MAX_ERRORS),
            Severity::Warning => (Some(*code), if is_about_objective(*code) { usize::MAX } else { MAX_OF_A_KIND }),
        };
        let (shown, hidden) = counts.entry(kind).or_default();
        if *shown == most {
            *hidden += group.len();
            continue;
        }
        *shown += 1;
        let mut first = group[0].clone();
        if group.len() > 1 {
            first.message += &format!(" (and {} more like it on this line)", group.len() - 1);
        }
        pieces.push(sources.render(&first, colour).trim_end().to_owned());
    }
    for (kind, (_, hidden)) in counts.into_iter().filter(|(_, (_, hidden))| *hidden > 0) {
        pieces.push(match kind {
            Some(code) => format!("… and {} of the kind `{code}`; `--json` lists all", counted(hidden, "more warning")),
            None => format!("… and {hidden} more"),
        });
    }
    pieces
}
