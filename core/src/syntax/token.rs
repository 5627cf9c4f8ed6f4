//! Splits text into tokens, for where the grammar does not apply: after an error, and in what is still being typed.

use super::comment::string_length;

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub start: usize,
    /// A name is one token, dots and all.
    pub text: &'a str,
    pub starts_line: bool,
}

/// The tokens from an offset on, in a text without comments.
#[derive(Clone)]
pub struct Tokens<'a> {
    text: &'a str,
    at: usize,
}

pub fn is_word_letter(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// Whether it has the form of an identifier, which a keyword has too.
    pub fn is_word(&self) -> bool {
        let word = self.text.strip_prefix('$').unwrap_or(self.text);
        word.starts_with(|first: char| !first.is_ascii_digit()) && word.chars().all(is_word_letter)
    }
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, at: usize) -> Self {
        Self { text, at }
    }

    /// The text of the next token, which is empty at the end.
    pub fn peek(&self) -> &'a str {
        self.clone().next().map_or("", |token| token.text)
    }

    /// Where the next token starts.
    pub fn offset(&self) -> usize {
        self.text.len() - self.text[self.at..].trim_start_matches(is_blank).len()
    }

    pub fn take_if(&mut self, text: &str) -> bool {
        self.peek() == text && self.next().is_some()
    }
}

fn is_blank(letter: char) -> bool {
    matches!(letter, ' ' | '\t'..='\r')
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let start = self.offset();
        let rest = &self.text[start..];
        let is_in_name = |letter| is_word_letter(letter) || matches!(letter, '$' | '.' | '^');
        let len = match rest.chars().next()? {
            '"' => string_length(rest),
            // Only a comment without an end is still there.
            '/' if rest.starts_with("/*") => rest.len(),
            _ if rest.starts_with(":=") || rest.starts_with("@@") => 2,
            first if is_in_name(first) => rest.find(|letter| !is_in_name(letter)).unwrap_or(rest.len()),
            first => first.len_utf8(),
        };
        let before = self.text[..start].trim_end_matches([' ', '\t']);
        self.at = start + len;
        Some(Token { start, text: &rest[..len], starts_line: before.is_empty() || before.ends_with(['\n', '\r']) })
    }
}
