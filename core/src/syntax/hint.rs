//! The way out of each common syntax error.

use super::skim::is_kind;
use super::{OPENING_KEYWORDS, Parser, is_keyword, is_word_letter};
use crate::source::{Diagnostic, Span, closest};

impl Parser<'_> {
    pub(super) fn is_crystallographic(&self) -> bool {
        let first = self.text.lines().find(|line| !line.starts_with('#') && !line.trim().is_empty());
        first.is_some_and(|line| line.starts_with("data_") && !line.contains(':'))
    }

    /// Adds help to the error of the current member, where the grammar `expected` something else than it `found`.
    pub(super) fn with_hint(&self, error: Diagnostic, found: &str, expected: &str) -> Diagnostic {
        let at = self.stuck;
        let (before, rest) = (self.text[..at].trim_end(), &self.text[at..]);
        let (here, after_last) = (self.span_at(at, found.len()), self.span_at(before.len(), 0));
        let last_word = &before[before.trim_end_matches(is_word_letter).len()..];
        let opening = self.opening(self.base);
        let (first, keyword) = (self.tokens(opening).peek(), self.keyword(opening));
        let as_name = |error: Diagnostic, word: &str, start| {
            error
                .help(format!("`{word}` is a keyword; as a name it is written `${word}`"))
                .fix(self.span_at(start, 0), "$")
        };
        let replace = |error: Diagnostic, help: &str, span, text| error.help(help).fix(span, text);

        if self.is_crystallographic() {
            error.help("this looks like a Crystallographic Information File, which only shares the extension")
        } else if rest.starts_with("@@") && !expected.contains("`)`") {
            error.help("`@@` annotations come first in a file, or before an edge or an invariant in a location")
        } else if at >= opening && !keyword.is_empty() && keyword != first {
            error
                .help(format!("did you mean `{keyword}` for `{first}`?"))
                .fix(self.span_at(opening, first.len()), keyword)
        } else if let Some((span, word, meant)) = self.misspelt_keyword(opening) {
            error.help(format!("did you mean `{meant}` for `{word}`?")).fix(span, meant)
        } else if keyword == "func"
            && found == "("
            && self.tokens(opening).nth(2).is_some_and(|it| it.start == at)
            && !is_keyword(last_word)
        {
            error.help(format!("a function needs its result type before its name, as in `func int {last_word}(…)`"))
        } else if let Some(and) = self.and_between_updates(opening).filter(|_| found == ":=") {
            replace(error, "updates are separated by a comma, not by `and`", and, ",")
        } else if keyword == "enum" && found == "{" {
            let error = error.help("an enumeration no longer has braces: write `enum Colour = red, green;`");
            let closing =
                self.tokens(at).find(|token| matches!(token.text, "}" | ";")).filter(|token| token.text == "}");
            closing.iter().fold(error.fix(here, ""), |error, brace| error.fix(self.span_at(brace.start, 1), ""))
        } else if at < opening && is_keyword(found) && self.tokens(at + found.len()).peek() == "=" {
            error.help(format!(
                "an argument is named with `:`, no longer with `=`, and a keyword needs `$`: `${found}:`"
            ))
        } else if expected.contains("`;`") && self.indent(at).is_some() && !found.is_empty() {
            replace(error, "the line before may lack its `;`", after_last, ";")
        } else if expected == "`:`" && self.indent(at).is_some() && !found.is_empty() && is_keyword(first) {
            replace(error, "the line before may lack its `:`", after_last, ":")
        } else if is_keyword(found)
            && (expected.contains("name") || expected.contains("expression"))
            && self.could_be_name(found)
        {
            as_name(error, found, at)
        } else if found == ":" && expected == "`(`" && is_keyword(last_word) {
            as_name(error, last_word, before.len() - last_word.len())
        } else if found == ";" && expected == "a declaration" && before.ends_with(')') {
            replace(error, "an annotation has no `;` after it", here, "")
        } else if found == ";" && before.ends_with("end") && at == opening {
            replace(error, "this `end` has no `;` after it", here, "")
        } else if found == "=" && expected == "`:=`" {
            replace(error, "an assignment is written with `:=`", here, ":=")
        } else if let Some((span, text)) = self.operator_of_c(found, expected) {
            replace(error, "CIF writes `and`, `or`, `not` and `=` for `&&`, `||`, `!` and `==`", span, text)
        } else if found.starts_with(|first: char| !first.is_ascii()) {
            error.help("outside comments and strings, CIF takes only ASCII")
        } else {
            error
        }
    }

    /// A keyword that is cut short at the start of a member, or that is that or mistyped after a supervisory kind.
    fn misspelt_keyword(&self, opening: usize) -> Option<(Span, &str, &'static str)> {
        let mut tokens = self.tokens(opening);
        let (word, options) = match tokens.next()? {
            kind if is_kind(kind.text) => (tokens.next()?, &["automaton", "def", "invariant"][..]),
            first => (first, &OPENING_KEYWORDS[..]),
        };
        // It was taken for a name, so the grammar got stuck at it or right after it.
        let next = tokens.next().filter(|next| (word.start..=next.start).contains(&self.stuck))?;
        if is_keyword(word.text) || word.text.len() < 3 || next.starts_line {
            return None;
        }
        let mut related =
            options.iter().filter(|it| it.starts_with(word.text) || **it == "def" && word.text.starts_with("defin"));
        let only = related.next().filter(|_| related.next().is_none()).copied();
        let meant = only.or_else(|| closest(word.text, options.iter().copied()))?;
        Some((self.span_at(word.start, word.text.len()), word.text, meant))
    }

    /// A keyword that opens the next member shows that this one is unfinished.
    fn could_be_name(&self, found: &str) -> bool {
        let opens_member = super::OPENING_KEYWORDS.contains(&found);
        !(opens_member && self.indent(self.stuck).is_some())
    }

    /// The `and` before the variable whose `:=` the grammar got stuck at, with the spaces before it.
    fn and_between_updates(&self, opening: usize) -> Option<Span> {
        let before: Vec<_> = self.tokens(opening).take_while(|token| token.start < self.stuck).collect();
        let [.., value, and, _] = &before[..] else { return None };
        (and.text == "and").then(|| self.span_at(value.end(), and.end() - value.end()))
    }

    fn operator_of_c(&self, found: &str, expected: &str) -> Option<(Span, &'static str)> {
        let (at, doubled) = (self.stuck, self.text[self.stuck + found.len()..].starts_with(found));
        let len = 1 + usize::from(doubled);
        let is_spaced =
            self.text[..at].ends_with(' ') && self.text.get(at + len..).is_some_and(|rest| rest.starts_with(' '));
        match found {
            "&" => Some((self.span_at(at, len), if is_spaced { "and" } else { " and " })),
            "|" => Some((self.span_at(at, len), if is_spaced { "or" } else { " or " })),
            "!" if expected.contains("expression") => Some((self.span_at(at, 1), "not ")),
            "=" if self.text[..at].ends_with('=') => Some((self.span_at(at, 1), "")),
            _ => None,
        }
    }
}
