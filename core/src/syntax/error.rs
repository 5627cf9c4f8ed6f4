//! Syntax errors in a user's words.

use pest::error::{Error, ErrorVariant, InputLocation};

use super::{MAX_NESTING, Parser, Rule, is_word_letter};
use crate::sorting::Sort;
use crate::source::{Code, Diagnostic, Span};

pub fn invalid(message: impl AsRef<str>, span: Span) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(format!("syntax error: {}", message.as_ref())).code(Code::Syntax).at(span))
}

pub fn too_deep(span: Span) -> Box<Diagnostic> {
    let error = Diagnostic::error(format!("this nests deeper than the limit of {MAX_NESTING} levels")).at(span);
    Box::new(error.help("flatten it, for example by naming its parts with algebraic variables"))
}

impl Parser<'_> {
    pub(super) fn syntax_error(&mut self, error: &Error<Rule>) -> Box<Diagnostic> {
        let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
        let at = self.base + offset;
        self.stuck = at;
        let rest = &self.text[at..];
        let found = first_token(rest);
        let span = self.token_span(at);
        let ErrorVariant::ParsingError { positives, .. } = &error.variant else {
            return too_deep(span);
        };
        if rest.starts_with("/*") {
            return invalid("this comment has no closing `*/`", self.span_at(at, 2));
        }
        if let Some(fault) = rest.strip_prefix('"').and_then(string_fault) {
            return invalid(fault, span);
        }
        let expected = expectation(positives);
        let shown = match found.chars().next() {
            None => "the end of the file".to_owned(),
            Some(first) if first.is_ascii_graphic() => format!("`{}`", &found[..found.len().min(40)]),
            Some(first) => format!("the character U+{:04X}", u32::from(first)),
        };
        let mut diagnostic = invalid(format!("expected {expected}, but found {shown}"), span);
        diagnostic.labels.extend(self.end_of_file(at));
        Box::new(self.with_hint(*diagnostic, found, &expected))
    }

    /// The token at an offset. The end of the file shows after its last token.
    pub(super) fn token_span(&self, at: usize) -> Span {
        let start = if at == self.text.len() { self.text.trim_ascii_end().len() } else { at };
        self.span_at(start, first_token(&self.text[at..]).len())
    }

    /// A label for the very end of the file, which ESCET names, if `at` is there and past the last line with a token.
    pub(super) fn end_of_file(&self, at: usize) -> Option<(Span, String)> {
        let is_on_later_line =
            at == self.text.len() && self.text[self.text.trim_ascii_end().len()..].contains(['\n', '\r']);
        is_on_later_line.then(|| (self.span_at(at, 0), "the file ends here".into()))
    }
}

fn first_token(text: &str) -> &str {
    if text.starts_with(":=") {
        return ":=";
    }
    let word = text.find(|letter| !is_word_letter(letter)).unwrap_or(text.len());
    &text[..word.max(text.chars().next().map_or(0, char::len_utf8))]
}

fn string_fault(after_quote: &str) -> Option<&'static str> {
    let mut characters = after_quote.chars();
    loop {
        match characters.next() {
            Some('"') => return None,
            None | Some('\n' | '\r') => return Some("this string has no closing `\"` on its line"),
            Some('\\') if !matches!(characters.next(), Some('n' | 't' | '\\' | '"')) => {
                return Some(r#"a `\` in a string must start `\\`, `\"`, `\n` or `\t`; in a path, write `/`"#);
            }
            Some(_) => {}
        }
    }
}

fn expectation(rules: &[Rule]) -> String {
    let mut options: Vec<_> = rules.iter().filter_map(|&rule| describe(rule)).collect();
    if options.contains(&"an expression") || options.contains(&"a declaration") {
        options.retain(|&option| option != "a name" && option != "a string");
    }
    options.order();
    options.dedup();
    match options.split_last() {
        None => "something else".to_owned(),
        Some((only, [])) => (*only).to_owned(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    }
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::want_semicolon => "`;`",
        Rule::want_colon => "`:`",
        Rule::want_equals => "`=`",
        Rule::want_becomes => "`:=`",
        Rule::want_open | Rule::parameters | Rule::arguments => "`(`",
        Rule::want_shut => "`)`",
        Rule::want_bracket => "`]`",
        Rule::want_brace => "`}`",
        Rule::want_dots => "`..`",
        Rule::want_case => "`case`",
        Rule::want_else => "`else`",
        Rule::want_end => "`end`",
        Rule::any => "`any`, `{`",
        Rule::want_expression | Rule::expression | Rule::expressions | Rule::invariant => "an expression",
        Rule::annotation_argument => "an expression",
        Rule::identifier | Rule::name | Rule::annotation_name | Rule::literal | Rule::addressable => "a name",
        Rule::string => "a string",
        Rule::type_name | Rule::function_parameters => "a type",
        Rule::updates | Rule::assignment => "an assignment",
        Rule::statements | Rule::assign_statement => "a statement",
        Rule::event_parameters => "a parameter",
        Rule::in_group | Rule::events => "a declaration",
        Rule::in_automaton => "a declaration or a location",
        Rule::in_location => "an edge, another part of a location, a location or `end`",
        Rule::past_edges => "a location or `end`",
        Rule::location => "a location",
        Rule::edge => "an edge",
        _ => return None,
    })
}
