//! Comments are removed before parsing, since the grammar would look for one after every token.

/// The text with spaces for its comments and for invisible blanks. All offsets and line breaks stay as they are.
pub fn blank_comments(text: &str) -> String {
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
        if is_blank {
            blanked.extend(rest[..len].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        } else {
            blanked.push_str(&rest[..len]);
        }
        rest = &rest[len..];
    }
    blanked + rest
}

/// The length of the string literal at the start of a text, with its quotes.
pub fn string_length(text: &str) -> usize {
    let mut escaped = true;
    let closes = |byte: u8| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    };
    text.bytes().position(closes).map_or(text.len(), |end| end + 1)
}
