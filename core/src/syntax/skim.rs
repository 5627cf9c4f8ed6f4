//! Guesses from its tokens what a member with a syntax error was meant to be, and where it ends.

use pest::Parser as _;

use super::token::{Token, Tokens};
use super::{Grammar, Parser, Rule, is_keyword};
use crate::source::closest;

/// The words that a member can start with.
#[rustfmt::skip]
pub const OPENING_KEYWORDS: [&str; 34] = [
    "alg", "alphabet", "automaton", "const", "cont", "controllable", "disc", "edge", "end", "enum", "equation", "event",
    "func", "group", "import", "initial", "input", "invariant", "location", "marked", "monitor", "namespace", "plant",
    "print", "printfile", "requirement", "supervisor", "svgcopy", "svgfile", "svgin", "svgmove", "svgout", "type",
    "uncontrollable",
];

/// So many tokens are more than an automaton declares before its first location, and few enough to scan after each error.
const LOOK_AHEAD: usize = 2_000;

pub fn is_kind(word: &str) -> bool {
    matches!(word, "plant" | "requirement" | "supervisor")
}

fn opens_member(text: &str) -> bool {
    text != "end" && (text.starts_with('@') || OPENING_KEYWORDS.contains(&text))
}

/// What stands before the body of a component or a location.
pub struct Head<'a> {
    pub name: Option<Token<'a>>,
    pub is_definition: bool,
    /// It is no more and no less than the grammar asks.
    pub is_intact: bool,
    pub end: usize,
}

impl<'a> Parser<'a> {
    pub(super) fn tokens(&self, at: usize) -> Tokens<'a> {
        Tokens::new(self.text, at)
    }

    pub(super) fn parses(&self, rule: Rule, at: usize) -> bool {
        // A failure takes the parser as long as the text that it was given.
        let near = &self.text[at..self.text.floor_char_boundary(at + 8 * LOOK_AHEAD)];
        (rule != Rule::instantiation || self.starts_instantiation(at)) && Grammar::parse(rule, near).is_ok()
    }

    /// The keyword that a member starts with, or that its first word is a mistake for. Empty if there is none.
    pub(super) fn keyword(&self, at: usize) -> &'a str {
        match self.tokens(at).next() {
            Some(first) if is_keyword(first.text) => first.text,
            Some(first) if first.is_word() && !self.starts_instantiation(at) => {
                let is_alone = first.starts_line && self.tokens(first.end()).next().is_none_or(|next| next.starts_line);
                let is_short_end = is_alone && matches!(first.text, "en" | "ed" | "nd");
                closest(first.text, OPENING_KEYWORDS).unwrap_or(if is_short_end { "end" } else { "" })
            }
            _ => "",
        }
    }

    pub(super) fn starts_instantiation(&self, at: usize) -> bool {
        let mut tokens = self.tokens(at);
        let is_name = |token: Token| !is_keyword(token.text) && token.text.ends_with(super::token::is_word_letter);
        tokens.next().is_some_and(is_name) && tokens.take_if(":") && tokens.next().is_some_and(is_name)
    }

    /// Where the text goes on after the annotation at an offset, even if that lacks its `)`.
    pub(super) fn past_annotation(&self, at: usize) -> usize {
        let mut tokens = self.tokens(at);
        tokens.next();
        while tokens.clone().next().is_some_and(|name| name.is_word() && !name.starts_line) {
            tokens.next();
            if !tokens.take_if(":") {
                break;
            }
        }
        let mut depth = usize::from(tokens.take_if("("));
        while let Some(token) = tokens.clone().next().filter(|_| depth > 0) {
            let is_field = matches!(self.tokens(token.end()).peek(), ":" | "=" | ")" | ",");
            match token.text {
                "(" => depth += 1,
                ")" => depth -= 1,
                text if opens_member(text) && !is_field => break,
                _ if token.starts_line && self.parses(Rule::instantiation, token.start) => break,
                _ => {}
            }
            tokens.next();
        }
        tokens.offset()
    }

    /// Where the member at an offset starts, past its annotations.
    pub(super) fn opening(&self, mut at: usize) -> usize {
        while self.text[at..].starts_with('@') {
            at = self.past_annotation(at);
        }
        at
    }

    pub(super) fn head(&self, opening: usize) -> Head<'a> {
        let mut tokens = self.tokens(opening);
        let first = tokens.next().map_or("", |first| first.text);
        tokens.take_if("automaton");
        let mut is_definition = tokens.take_if("def");
        let name = tokens.clone().next().filter(|name| name.is_word() && !is_keyword(name.text) && !name.starts_line);
        let is_named = name.is_some();
        // A keyword in the place of the name opens no member.
        if is_named || matches!(tokens.clone().nth(1).map(|token| token.text), Some(":" | "(" | ";")) {
            tokens.next();
        }
        let is_intact = is_keyword(first) && is_named && !is_definition && tokens.peek() == ":";
        let line = tokens.clone().take(LOOK_AHEAD).take_while(|token| is_definition && !token.starts_line);
        let list_end = line.clone().zip(line.skip(1)).find(|(token, next)| token.text == ")" && next.text == ":");
        if let Some((_, colon)) = list_end {
            return Head { name, is_definition, is_intact, end: self.tokens(colon.end()).offset() };
        }
        let mut depth = 0;
        while let Some(token) = tokens.clone().next() {
            if token.text == "end" || depth == 0 && (token.starts_line && token.text != "(" || opens_member(token.text))
            {
                break;
            }
            tokens.next();
            match token.text {
                "(" => (depth, is_definition) = (depth + 1, true),
                ")" if depth > 0 => depth -= 1,
                ":" if depth <= 1 => break,
                ";" if depth == 0 => break,
                _ => {}
            }
        }
        Head { name, is_definition, is_intact, end: tokens.offset() }
    }

    /// Whether what only an automaton has comes before anything that an automaton cannot have.
    pub(super) fn automaton_body_follows(&self, at: usize) -> bool {
        let mut previous = ";";
        for token in self.tokens(at).take(LOOK_AHEAD) {
            match token.text {
                "location" | "disc" => return true,
                "end" if matches!(previous, ";" | ":" | "end") => return false,
                "group" | "def" | "automaton" | "func" | "import" => return false,
                kind if is_kind(kind) && self.head(token.start).is_intact => return false,
                _ => previous = token.text,
            }
        }
        false
    }

    /// Where the next member starts, after one that opens at an offset and does not parse as `rule`.
    pub(super) fn past_member(&self, opening: usize, rule: Rule) -> usize {
        let is_function = self.keyword(opening) == "func";
        let (mut blocks, mut previous) = (usize::from(is_function), self.tokens(opening).peek());
        for token in self.tokens(opening).skip(1) {
            let is_late = token.start >= self.stuck;
            let is_last = || {
                let next = self.tokens(token.end()).offset();
                let keyword = self.keyword(next);
                next == self.text.len() || keyword == "end" || opens_member(keyword) || {
                    self.text[next..].starts_with('@') || self.starts_instantiation(next)
                }
            };
            let is_inside = |text| is_function && text == "func";
            match token.text {
                "if" | "switch" | "while" => blocks += 1,
                "end" if is_function && blocks == 1 && is_last() => return self.tokens(token.end()).offset(),
                "end" if !is_function && is_late && (blocks == 0 || previous == ";") && is_last() => {
                    return token.start;
                }
                "end" => blocks = blocks.saturating_sub(1).max(usize::from(is_function)),
                ";" if is_late && blocks == 0 => return self.tokens(token.end()).offset(),
                text if is_late && opens_member(text) && (token.starts_line || !is_inside(text)) => {
                    let lacks_semicolon = || token.start == self.stuck && self.parses(rule, token.start);
                    let head = || Some(self.head(token.start)).filter(|head| head.is_intact || head.is_definition);
                    let heads_automaton =
                        || is_kind(text) && head().is_some_and(|head| self.automaton_body_follows(head.end));
                    if token.starts_line
                        || previous == ";"
                        || lacks_semicolon()
                        || text == "group" && head().is_some()
                        || heads_automaton()
                    {
                        return token.start;
                    }
                }
                _ if token.starts_line && self.parses(Rule::instantiation, token.start) => return token.start,
                _ => {}
            }
            previous = token.text;
        }
        self.text.len()
    }

    /// How far the line of an offset is indented, if that is where its first token is.
    pub(super) fn indent(&self, at: usize) -> Option<usize> {
        let before = self.text[..at].trim_end_matches([' ', '\t']);
        (before.is_empty() || before.ends_with(['\n', '\r'])).then(|| at - before.len())
    }
}
