//! Keeps source text for the output, with its names resolved.

use super::Lowering;
use crate::model::{Piece, Verbatim};
use crate::source::Span;

impl Lowering<'_> {
    /// The text of what was lowered last.
    pub(super) fn capture(&self, span: Span) -> Verbatim {
        let inside = |name: Span| name.file == span.file && span.start <= name.start && name.end <= span.end;
        let mut references: Vec<_> = self.references.iter().rev().take_while(|reference| inside(reference.0)).collect();
        references.sort_by_key(|reference| reference.0);
        references.dedup_by_key(|reference| reference.0);
        let indents = self.sources.snippet(span).lines().skip(1).filter(|line| !line.trim().is_empty());
        let margin = indents.map(|line| line.len() - line.trim_start_matches([' ', '\t']).len()).min().unwrap_or(0);
        let text =
            |start, end| Piece::Text(without_comments(self.sources.snippet(Span { start, end, ..span }), margin));
        let (mut pieces, mut start) = (Vec::new(), span.start);
        for &(name, symbol) in references {
            let declaration = self.declaration(symbol);
            pieces.extend([text(start, name.start), Piece::Reference(declaration.scope, declaration.name)]);
            start = name.end;
        }
        pieces.push(text(start, span.end));
        Verbatim { pieces, locals: Vec::new() }
    }
}

/// Shrinks each run of blanks and comments to a space, or to a line break with what its indent has beyond the margin.
fn without_comments(mut rest: &str, margin: usize) -> String {
    let mut text = String::with_capacity(rest.len());
    while let Some(first) = rest.chars().next() {
        let (gap, after) = rest.split_at(gap_length(rest));
        if gap.is_empty() {
            let (token, after) = rest.split_at(if first == '"' { string_length(rest) } else { first.len_utf8() });
            text.push_str(token);
            rest = after;
            continue;
        }
        match gap.rsplit_once('\n') {
            Some((_, line)) => {
                let indent = line.len() - line.trim_start_matches([' ', '\t']).len();
                text.push('\n');
                text.extend(std::iter::repeat_n(' ', indent.saturating_sub(margin)));
            }
            None => text.push(' '),
        }
        rest = after;
    }
    text
}

fn gap_length(text: &str) -> usize {
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(|next: char| next.is_whitespace() || next == '\u{feff}');
        if rest.starts_with("//") {
            rest = rest.trim_start_matches(|next| next != '\n' && next != '\r');
        } else if let Some(comment) = rest.strip_prefix("/*") {
            rest = comment.split_once("*/").map_or("", |(_, after)| after);
        } else {
            return text.len() - rest.len();
        }
    }
}

fn string_length(text: &str) -> usize {
    let mut escaped = true;
    let closes = |byte: u8| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    };
    text.bytes().position(closes).map_or(text.len(), |end| end + 1)
}
