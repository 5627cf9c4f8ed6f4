//! From text to a syntax tree. Nothing here knows what a model means.

mod comment;
mod component;
mod declaration;
mod error;
mod expression;
mod hint;
mod operator;
mod recovery;
mod skim;
mod token;
mod tree;

use pest::Parser as _;
use pest::iterators::{Pair, Pairs};

use cifmodal_grammar::{Grammar, Rule};
pub use comment::{blank_comments, string_length};
pub use operator::{Infix, Prefix};
pub use skim::OPENING_KEYWORDS;
pub use token::{Token, Tokens, is_word_letter};
pub use tree::*;

use crate::source::{Diagnostic, FileId, Span};

/// How deep groups, expressions, types and statements may nest, which bounds every walk over the tree.
pub const MAX_NESTING: usize = 2_000;

type Parsed<T> = Result<T, Box<Diagnostic>>;

type Build<'a, T> = fn(&mut Parser<'a>, Pair<'a, Rule>) -> Parsed<T>;

/// Parses a file, as far as it can be understood.
pub fn parse(id: FileId, text: &str) -> File {
    let mut early_ends = Vec::new();
    let blanked = comment::blank(text, |end| early_ends.push(end));
    let read = |by_layout| {
        let mut parser =
            Parser { text: &blanked, by_layout, file: File { id, ..File::default() }, ..Parser::default() };
        parser.read_file();
        (parser.file, parser.lacks_end)
    };
    let (mut file, lacks_end) = read(false);
    // Indentation may tell where the `end` is missing.
    if let Some((other, _)) = lacks_end.then(|| read(true)).filter(|(other, _)| other.errors.len() <= file.errors.len())
    {
        file = other;
    }
    file.warnings = comment::ended_early(id, text, &early_ends);
    file
}

/// Whether a name needs a `$`.
pub fn is_keyword(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_lowercase()) && Grammar::parse(Rule::reserved, word).is_ok()
}

#[derive(Default)]
struct Parser<'a> {
    file: File,
    namespace: Option<Name>,
    text: &'a str,
    /// Where the current member starts. The offsets of pairs count from here.
    base: usize,
    /// Where the next member starts.
    next: usize,
    depth: usize,
    /// Where the grammar got stuck in the current member, and in the one that failed before it.
    stuck: usize,
    stuck_before: usize,
    /// The last member was not understood.
    follows_error: bool,
    /// The rest of the file was skipped, so nothing is missing at its end.
    ran_off: bool,
    /// An `end` may have been misread, so they need not match up.
    is_unbalanced: bool,
    /// A group was still open at the end of the file.
    lacks_end: bool,
    /// A group ends where its indentation does.
    by_layout: bool,
}

/// The parts of a pair that are yet to be read.
struct Parts<'a> {
    first: Option<Pair<'a, Rule>>,
    rest: Pairs<'a, Rule>,
}

impl<'a> Iterator for Parts<'a> {
    type Item = Pair<'a, Rule>;

    fn next(&mut self) -> Option<Self::Item> {
        std::mem::replace(&mut self.first, self.rest.next())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = usize::from(self.first.is_some()) + self.rest.len();
        (len, Some(len))
    }
}

impl<'a> Parts<'a> {
    fn of(pair: Pair<'a, Rule>) -> Self {
        let mut rest = pair.into_inner();
        Self { first: rest.next(), rest }
    }

    fn peek(&self) -> Option<Rule> {
        self.first.as_ref().map(Pair::as_rule)
    }

    fn optional(&mut self, rule: Rule) -> Option<Pair<'a, Rule>> {
        if self.peek() == Some(rule) { self.next() } else { None }
    }

    fn required(&mut self) -> Pair<'a, Rule> {
        self.next().expect("the grammar requires this part")
    }
}

impl<'a> Parser<'a> {
    /// Parses the next member of the file.
    fn member(&mut self, rule: Rule) -> Parsed<Parts<'a>> {
        self.base = self.next;
        let mut pairs = Grammar::parse(rule, &self.text[self.base..]).map_err(|error| self.syntax_error(&error))?;
        let member = pairs.next().expect("a rule that matches gives a pair");
        self.next += member.as_span().end();
        Ok(Parts::of(member))
    }

    fn span(&self, pair: &Pair<Rule>) -> Span {
        let span = pair.as_span();
        self.span_at(self.base + span.start(), span.as_str().trim_ascii_end().len())
    }

    fn span_at(&self, start: usize, len: usize) -> Span {
        Span { file: self.file.id, start: start as u32, end: (start + len) as u32 }
    }

    fn name(&self, pair: Pair<Rule>) -> Name {
        self.name_at(self.base + pair.as_span().start(), pair.as_str())
    }

    fn name_at(&self, start: usize, text: &str) -> Name {
        let span = self.span_at(start, text.len());
        let text = if text.contains('$') { text.replace('$', "").into() } else { text.into() };
        Name { text, span }
    }

    fn names(&self, parts: Parts) -> Vec<Name> {
        parts.map(|pair| self.name(pair)).collect()
    }

    /// Builds one thing from each of the next parts that have this rule.
    fn each<T>(
        &mut self,
        parts: &mut Parts<'a>,
        rule: Rule,
        build: impl Fn(&mut Self, Pair<'a, Rule>) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut built = Vec::new();
        while let Some(pair) = parts.optional(rule) {
            built.reserve_exact(usize::from(built.is_empty()));
            built.push(build(self, pair)?);
        }
        Ok(built)
    }

    fn nested<T>(&mut self, span: Span, build: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.check_depth(1, span)?;
        self.depth += 1;
        let built = build(self);
        self.depth -= 1;
        built
    }

    fn check_depth(&self, more: usize, span: Span) -> Parsed<()> {
        if self.depth + more > MAX_NESTING { Err(error::too_deep(span)) } else { Ok(()) }
    }
}
