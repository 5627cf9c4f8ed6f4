//! Comments are removed before parsing, since the grammar would look for one after every token.

use crate::source::{Code, Diagnostic, FileId, Span};

/// The text with spaces for its comments and for invisible blanks. All offsets and line breaks stay as they are.
pub fn blank_comments(text: &str) -> String {
    blank(text, |_| {})
}

/// `ends_early` gets the offset of each carriage return that ends a comment without a line feed after it.
pub fn blank(text: &str, mut ends_early: impl FnMut(usize)) -> String {
    let mut blanked = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(at) = rest.bytes().position(|byte| byte == b'/' || byte == b'"' || !byte.is_ascii()) {
        blanked.push_str(&rest[..at]);
        rest = &rest[at..];
        let first = rest.chars().next().unwrap_or_default();
        let (len, is_blank) = match first {
            '"' => (string_length(rest), false),
            '/' if rest.starts_with("//") => {
                (rest.bytes().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(rest.len()), true)
            }
            // A comment without an end is left for the parser to stumble over.
            '/' if rest.starts_with("/*") => rest[2..].find("*/").map_or((rest.len(), false), |end| (end + 4, true)),
            _ => (first.len_utf8(), first.is_whitespace() || first == '\u{feff}'),
        };
        if rest.starts_with("//") && rest[len..].starts_with('\r') && !rest[len..].starts_with("\r\n") {
            ends_early(blanked.len() + len);
        }
        if is_blank {
            blanked.extend(rest[..len].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        } else {
            blanked.push_str(&rest[..len]);
        }
        rest = &rest[len..];
    }
    blanked + rest
}

/// The length of the string literal at the start of a text, with its quotes. An open one ends with its line.
pub fn string_length(text: &str) -> usize {
    let mut escaped = true;
    let mut closes = |byte: u8| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    };
    let end = text.bytes().position(|byte| closes(byte) || matches!(byte, b'\n' | b'\r'));
    end.map_or(text.len(), |end| end + usize::from(text[end..].starts_with('"')))
}

/// ESCET reads a comment up to the next line feed, so it does not see what follows a lone carriage return.
pub fn ended_early(file: FileId, text: &str, ends: &[usize]) -> Vec<Diagnostic> {
    let (mut warnings, mut line_end) = (Vec::new(), 0);
    for &end in ends {
        if end < line_end {
            continue;
        }
        line_end = text[end..].find('\n').map_or(text.len(), |len| end + len);
        if !blank_comments(&text[end..line_end]).trim().is_empty() {
            let message = "a lone carriage return ends this comment, but ESCET takes what follows as part of it";
            let span = Span { file, start: end as u32, end: end as u32 + 1 };
            let warning = Diagnostic::warning(Code::CarriageReturn, message).at(span);
            warnings.push(warning.help("end the line with a line feed").fix(span, "\n"));
        }
    }
    warnings
}
