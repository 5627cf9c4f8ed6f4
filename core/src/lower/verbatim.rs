//! Keeps source text for the output, with its names resolved.

use super::Lowering;
use crate::model::{Piece, Verbatim};
use crate::sorting::Sort;
use crate::source::Span;
use crate::syntax::{blank_comments, string_length};

impl Lowering<'_> {
    /// The text of what was lowered last.
    pub(super) fn capture(&self, span: Span) -> Verbatim {
        let inside = |name: Span| name.file == span.file && span.start <= name.start && name.end <= span.end;
        let mut references: Vec<_> = self.references.iter().rev().take_while(|reference| inside(reference.0)).collect();
        references.order_by_key(|reference| reference.0);
        references.dedup_by_key(|reference| reference.0);
        let source = blank_comments(self.sources.snippet(span)).replace("\r\n", " \n").replace('\r', "\n");
        let margin = source.lines().skip(1).filter(|line| !line.trim().is_empty()).map(indent).min().unwrap_or(0);
        let offset = |at: u32| (at - span.start) as usize;
        let text = |start, end| Piece::Text(tidy(&source[offset(start)..offset(end)], margin));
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

fn indent(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// Shrinks each run of blanks to a space, or to a line break with what its indent has beyond the margin.
fn tidy(mut rest: &str, margin: usize) -> String {
    let mut text = String::with_capacity(rest.len());
    while let Some(first) = rest.chars().next() {
        let token;
        (token, rest) =
            rest.split_at(if first == '"' { string_length(rest) } else { indent(rest).max(first.len_utf8()) });
        match token.rsplit_once('\n') {
            Some((_, line)) => {
                text.extend(['\n'].into_iter().chain(std::iter::repeat_n(' ', line.len().saturating_sub(margin))))
            }
            None => text.push_str(if first.is_whitespace() { " " } else { token }),
        }
    }
    text
}
