//! Colours for editors that have no grammar for CIF, and for names by what they refer to.

use lsp_types::{SemanticToken, SemanticTokenType as Colour, SemanticTokensLegend, SymbolKind};

use super::snapshot::Snapshot;
use cifmodal_core::source::{FileId, Span};
use cifmodal_core::syntax::{Tokens, blank_comments, is_keyword};

#[rustfmt::skip]
const COLOURS: [Colour; 13] = [
    Colour::COMMENT, Colour::STRING, Colour::NUMBER, Colour::KEYWORD, Colour::DECORATOR, Colour::EVENT, Colour::PROPERTY,
    Colour::ENUM_MEMBER, Colour::FUNCTION, Colour::CLASS, Colour::TYPE, Colour::NAMESPACE, Colour::VARIABLE,
];

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend { token_types: COLOURS.into(), token_modifiers: Vec::new() }
}

pub fn colours(model: &Snapshot, file: FileId) -> Vec<SemanticToken> {
    let mut last = lsp_types::Position::default();
    let token = |(start, end, colour): (usize, usize, Colour)| {
        let range = model.range(Span { file, start: start as u32, end: end as u32 });
        let before = std::mem::replace(&mut last, range.start);
        SemanticToken {
            delta_line: range.start.line - before.line,
            delta_start: range.start.character - if range.start.line == before.line { before.character } else { 0 },
            length: range.end.character - range.start.character,
            token_type: COLOURS.iter().position(|known| *known == colour).unwrap_or(0) as u32,
            token_modifiers_bitset: 0,
        }
    };
    pieces(model, file).into_iter().map(token).collect()
}

/// In the order of the text, and each on one line.
fn pieces(model: &Snapshot, file: FileId) -> Vec<(usize, usize, Colour)> {
    let (text, mut pieces, mut done) = (model.sources.text(file), Vec::new(), 0);
    let blanked = blank_comments(text);
    let mut annotation_end = None;
    for token in Tokens::new(&blanked, 0).take_while(|token| !token.text.starts_with("/*")) {
        pieces.extend(comments(text, done, token.start));
        done = token.end();
        let goes_on = annotation_end == Some(token.start) && (token.is_word() || token.text == ":");
        annotation_end = (token.text.starts_with('@') || goes_on).then_some(done);
        let whole = match token.text {
            _ if annotation_end.is_some() => Some(Colour::DECORATOR),
            string if string.starts_with('"') => Some(Colour::STRING),
            word if is_keyword(word) => Some(Colour::KEYWORD),
            _ => None,
        };
        if let Some(colour) = whole {
            pieces.push((token.start, done, colour));
            continue;
        }
        let mut start = token.start;
        for part in token.text.split(['.', '^']) {
            let colour = match part.bytes().next() {
                Some(b'0'..=b'9') => Some(Colour::NUMBER),
                Some(first) if first.is_ascii_alphabetic() || matches!(first, b'_' | b'$') => {
                    of_name(model, file, start)
                }
                _ => None,
            };
            pieces.extend(colour.map(|colour| (start, start + part.len(), colour)));
            start += part.len() + 1;
        }
    }
    pieces.extend(comments(text, done, text.len()));
    pieces
}

/// Between two tokens there are only blanks and comments.
fn comments(text: &str, mut start: usize, end: usize) -> impl Iterator<Item = (usize, usize, Colour)> {
    text[start..end].split(['\n', '\r']).filter_map(move |line| {
        let first = start + line.len() - line.trim_start().len();
        start += line.len() + 1;
        (!line.trim().is_empty()).then(|| (first, first + line.trim().len(), Colour::COMMENT))
    })
}

fn of_name(model: &Snapshot, file: FileId, start: usize) -> Option<Colour> {
    let mention = *model.mentions_at(file, start as u32).first()?;
    Some(match model.declaration(mention.declaration)?.kind {
        SymbolKind::EVENT => Colour::EVENT,
        SymbolKind::FIELD => Colour::PROPERTY,
        SymbolKind::ENUM_MEMBER | SymbolKind::CONSTANT => Colour::ENUM_MEMBER,
        SymbolKind::FUNCTION => Colour::FUNCTION,
        SymbolKind::CLASS => Colour::CLASS,
        SymbolKind::ENUM | SymbolKind::TYPE_PARAMETER => Colour::TYPE,
        SymbolKind::OBJECT | SymbolKind::NAMESPACE => Colour::NAMESPACE,
        _ => Colour::VARIABLE,
    })
}
