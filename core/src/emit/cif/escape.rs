//! Names and strings as ESCET reads them.

use std::borrow::Cow;
use std::fmt::Write;

use crate::syntax::is_keyword;

/// An identifier, with a `$` if it is a keyword.
pub fn escape_identifier(identifier: &str) -> Cow<'_, str> {
    if is_keyword(identifier) { format!("${identifier}").into() } else { identifier.into() }
}

/// Identifiers joined by dots, each escaped.
pub fn escape_name(name: &str) -> String {
    name.split('.').map(escape_identifier).collect::<Vec<_>>().join(".")
}

/// A string with its quotes.
pub fn string_literal(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\t', "\\t");
    format!("\"{}\"", ascii_in_string(&escaped))
}

/// CIF has no escape for other characters, so they are spelt out: `é` becomes the text `\u00e9`.
pub(super) fn ascii(text: &str) -> Cow<'_, str> {
    spelt_out(text, "\\u")
}

/// The same inside a string literal, where a backslash is doubled.
pub(super) fn ascii_in_string(text: &str) -> Cow<'_, str> {
    spelt_out(text, "\\\\u")
}

fn spelt_out<'a>(text: &'a str, prefix: &str) -> Cow<'a, str> {
    let is_plain = |character: char| matches!(character, ' '..='~' | '\n' | '\t');
    if text.chars().all(is_plain) {
        return text.into();
    }
    let mut plain = String::new();
    for character in text.chars() {
        if is_plain(character) {
            plain.push(character);
        } else {
            character.encode_utf16(&mut [0; 2]).iter().for_each(|unit| _ = write!(plain, "{prefix}{unit:04x}"));
        }
    }
    plain.into()
}
