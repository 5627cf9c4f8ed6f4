//! What shows that a file was not saved as UTF-8.

use crate::source::{Code, Diagnostic, FileId, Span};
use crate::syntax::{blank_comments, string_length};

const WAY_OUT: &str = "save the file as UTF-8";

fn span(file: FileId, at: usize, letter: char) -> Span {
    Span { file, start: at as u32, end: (at + letter.len_utf8()) as u32 }
}

/// A text with a NUL is not worth parsing.
pub fn nul(file: FileId, text: &str) -> Option<Diagnostic> {
    let message = "this file holds a NUL character, so it is not text, or it is UTF-16 without a byte-order mark";
    Some(Diagnostic::error(message).code(Code::Syntax).at(span(file, text.find('\0')?, '\0')).help(WAY_OUT))
}

/// A warning for each string with bytes that were not decoded, and an error for such bytes outside comments and strings.
pub fn undecoded(file: FileId, text: &str) -> Vec<Diagnostic> {
    const LOST: char = char::REPLACEMENT_CHARACTER;
    if !text.contains(LOST) {
        return Vec::new();
    }
    let (text, mut next, mut found) = (blank_comments(text), 0, Vec::new());
    while let Some(at) = text[next..].find(['"', LOST]).map(|offset| next + offset) {
        if text[at..].starts_with(LOST) {
            let error = Diagnostic::error("this byte is not UTF-8; the file may be in Windows-1252 or Latin-1");
            found.push(error.code(Code::Syntax).at(span(file, at, LOST)).help(WAY_OUT));
            next = at + LOST.len_utf8();
            continue;
        }
        next = at + string_length(&text[at..]);
        found.extend(text[at..next].find(LOST).map(|offset| {
            let message =
                "a character of this string is lost, since it is not UTF-8; the file may be in Windows-1252 or Latin-1";
            Diagnostic::warning(Code::BadEncoding, message).at(span(file, at + offset, LOST)).help(WAY_OUT)
        }));
    }
    found
}
