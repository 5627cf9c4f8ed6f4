//! Shows a diagnostic with its source lines.
//!
//! miette rescans whole files and prints whole lines, so it gets only a short excerpt for each label.

use std::fmt;
use std::ops::Range;

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan,
    SpanContents,
};

use super::{Diagnostic, Severity, Sources, Span};

/// How many characters of a line are shown on either side of a label's start.
const CONTEXT: usize = 100;

#[derive(Debug)]
struct Excerpt {
    file: String,
    line: usize,
    column: usize,
    /// These two lie in the text of the report.
    shown: Range<usize>,
    marked: Range<usize>,
}

#[derive(Debug)]
struct Report<'a> {
    diagnostic: &'a Diagnostic,
    text: String,
    excerpts: Vec<Excerpt>,
}

impl Sources {
    /// The diagnostic as a report for a terminal, ending in a line break.
    pub fn render(&self, diagnostic: &Diagnostic, colour: bool) -> String {
        let mut report = Report { diagnostic, text: String::new(), excerpts: Vec::new() };
        for &(span, _) in &diagnostic.labels {
            let excerpt = self.excerpt(span, &mut report.text);
            report.excerpts.push(excerpt);
        }
        let theme = if colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
        let handler = GraphicalReportHandler::new_themed(theme).with_links(false).with_wrap_lines(false);
        let mut rendered = String::new();
        match handler.render_report(&mut rendered, &report) {
            Ok(()) => rendered.trim_start_matches('\n').to_owned(),
            Err(fmt::Error) => format!("{report}\n"),
        }
    }

    fn excerpt(&self, span: Span, text: &mut String) -> Excerpt {
        let line = self.line_at(span);
        let from = line.before.char_indices().rev().nth(CONTEXT - 1).map_or(0, |(at, _)| at);
        let to = line.after.char_indices().nth(CONTEXT).map_or(line.after.len(), |(at, _)| at);
        let (marked, rest) = line.after[..to].split_at(to.min((span.end - span.start) as usize));
        let mut push = |part: &str| {
            let start = text.len();
            text.extend(part.chars().map(printable));
            start..text.len()
        };
        let start = push(if from > 0 { "…" } else { "" }).start;
        push(&line.before[from..]);
        let marked = push(if marked.is_empty() { " " } else { marked });
        push(rest);
        let end = push(if to < line.after.len() { "…" } else { "" }).end;
        text.push('\n');
        let file = self.files[span.file].name.chars().map(printable).collect();
        Excerpt { file, line: line.index, column: line.before.chars().count(), shown: start..end, marked }
    }
}

/// Keeps a file from steering the terminal.
fn printable(character: char) -> char {
    match character {
        '\t' => ' ',
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

fn printable_lines(text: &str) -> String {
    text.chars().map(|character| if character == '\n' { character } else { printable(character) }).collect()
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let severity = match self.diagnostic.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
        };
        write!(formatter, "{severity}: {}", printable_lines(&self.diagnostic.message))
    }
}

impl std::error::Error for Report<'_> {}

impl miette::Diagnostic for Report<'_> {
    fn severity(&self) -> Option<miette::Severity> {
        Some(match self.diagnostic.severity {
            Severity::Error => miette::Severity::Error,
            Severity::Warning => miette::Severity::Warning,
        })
    }

    fn help<'a>(&'a self) -> Option<Box<dyn fmt::Display + 'a>> {
        Some(Box::new(printable_lines(self.diagnostic.help.as_ref()?)))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.diagnostic.labels.iter().zip(&self.excerpts).map(|((_, text), excerpt)| {
            LabeledSpan::new_with_span((!text.is_empty()).then(|| printable_lines(text)), excerpt.marked.clone())
        })))
    }
}

impl SourceCode for Report<'_> {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let holds = |excerpt: &&Excerpt| {
            excerpt.shown.start <= span.offset() && span.offset() + span.len() <= excerpt.shown.end
        };
        let Excerpt { file, line, column, shown, .. } =
            self.excerpts.iter().find(holds).ok_or(MietteError::OutOfBounds)?;
        let data = &self.text.as_bytes()[shown.clone()];
        Ok(Box::new(MietteSpanContents::new_named(file.clone(), data, shown.clone().into(), *line, *column, 1)))
    }
}
