//! What each name in the text refers to, and which names can be written where.
//!
//! A declaration is known by the span of its name, which all instances of a definition share.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use super::declaration::Meaning;
use super::scope::{Declared, ScopeId, Status, SymbolId, TOP};
use crate::model::{Declaration, Member, ROOT};
use crate::sorting::Sort;
use crate::source::{FileId, Span};

/// One part of a dotted name, or of a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Mention {
    pub at: Span,
    pub declaration: Span,
    pub is_in_pattern: bool,
}

/// A name that a scope declares.
pub struct Entry {
    pub name: Box<str>,
    pub declaration: Span,
    /// Only code inside its definition can name it.
    is_parameter: bool,
    inner: Option<ScopeId>,
}

struct Names {
    outer: Option<ScopeId>,
    root: ScopeId,
    entries: Vec<Entry>,
}

#[derive(Default)]
pub struct Index {
    /// In the order of the text.
    pub mentions: Vec<Mention>,
    /// The text of each component and function, with the scope of its first instance.
    bodies: FxHashMap<Span, ScopeId>,
    scopes: FxHashMap<ScopeId, Names>,
}

/// An index in the making.
#[derive(Default)]
pub struct Notes {
    mentions: FxHashSet<Mention>,
    bodies: FxHashMap<Span, ScopeId>,
}

impl Index {
    /// The names that can follow `path` at a place, nearest first. A path is empty, or ends in `.` or `^`.
    pub fn names_at(&self, file: FileId, offset: u32, path: &str) -> Vec<&Entry> {
        let holds = |(body, _): &(&Span, _)| body.file == file && body.start <= offset && offset <= body.end;
        let innermost = self.bodies.iter().filter(holds).min_by_key(|(body, _)| body.end - body.start);
        let Some(here) = self.scopes.get(innermost.map_or(&TOP, |(_, scope)| scope)) else { return Vec::new() };
        let within = |scope: ScopeId| self.scopes.get(&scope).into_iter().flat_map(|names| &names.entries);
        let (mut entries, path): (Vec<_>, _) = match path.split_at_checked(1) {
            Some((".", path)) => (within(here.root).collect(), path),
            Some(("^", path)) => (within(TOP).collect(), path),
            _ => {
                let outwards = std::iter::successors(Some(here), |names| self.scopes.get(&names.outer?));
                let mut seen = FxHashSet::default();
                (outwards.flat_map(|names| &names.entries).filter(|entry| seen.insert(&entry.name)).collect(), path)
            }
        };
        for part in path.split_terminator('.').map(|part| part.trim_start_matches('$')) {
            let inner = entries.iter().find(|entry| &*entry.name == part).and_then(|entry| entry.inner);
            entries = inner.into_iter().flat_map(within).filter(|entry| !entry.is_parameter).collect();
        }
        entries
    }
}

impl Lowering<'_> {
    /// Notes that some text names a symbol.
    pub(super) fn mention(&mut self, at: Span, symbol: SymbolId) {
        self.symbols[symbol].is_used = true;
        if self.report.is_lint {
            self.notes.mentions.insert(Mention {
                at,
                declaration: self.symbols[symbol].name.span,
                is_in_pattern: false,
            });
        }
    }

    pub(super) fn note_body(&mut self, text: Span, scope: ScopeId) {
        if self.report.is_lint {
            self.notes.bodies.entry(text).or_insert(scope);
        }
    }

    /// Notes the names that the string literal of a pattern spells out. `matching` gives what a part of it matches.
    pub(super) fn note_pattern(&mut self, literal: Span, matching: impl Fn(&Self, &str) -> Vec<Member>) {
        let text = self.sources.snippet(literal);
        let Some(text) = text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).filter(|_| self.report.is_lint)
        else {
            return;
        };
        let mut start = literal.start as usize + 1;
        for written in text.split(',') {
            let part = written.trim_start().trim_start_matches('-').trim_start();
            let (mut at, part) = (start + written.len() - part.len(), part.trim_end());
            start += written.len() + 1;
            let words: Vec<_> = part.split('.').collect();
            let paths: Vec<_> = matching(self, part).into_iter().map(|member| self.path_to(member)).collect();
            let mut mentions = Vec::new();
            for (position, word) in words.iter().enumerate() {
                let has_star = |words: &[&str]| words.iter().any(|word| word.contains('*'));
                let is_named = |declaration: &&Declaration| declaration.name == word.trim_start_matches('$');
                let named = paths.iter().filter_map(|path| {
                    match (has_star(&words[..position]), has_star(&words[position..])) {
                        (false, _) => path.iter().rev().nth(position).copied().filter(is_named),
                        (_, false) => path.get(words.len() - 1 - position).copied().filter(is_named),
                        _ => path.iter().copied().rfind(is_named),
                    }
                });
                let span = Span { start: at as u32, end: (at + word.len()) as u32, ..literal };
                mentions.extend(named.map(|named| Mention { at: span, declaration: named.span, is_in_pattern: true }));
                at += word.len() + 1;
            }
            self.notes.mentions.extend(mentions);
        }
    }

    /// The declaration of a member, and those of the components around it, innermost first.
    fn path_to(&self, member: Member) -> Vec<&Declaration> {
        let outer =
            |inner: &&Declaration| (inner.scope != ROOT).then(|| &self.model.components[inner.scope].declaration);
        std::iter::successors(Some(self.model.member_declaration(member)), outer).collect()
    }

    pub(super) fn finish_index(&mut self) -> Index {
        let Notes { mentions, bodies } = std::mem::take(&mut self.notes);
        let first =
            |scope: ScopeId| *self.scopes[scope].syntax.and_then(|syntax| bodies.get(&syntax.span)).unwrap_or(&scope);
        let entry = |&symbol: &SymbolId| {
            let symbol = &self.symbols[symbol];
            let actual = if let Status::Done(Ok(Meaning::Argument(argument))) = symbol.status {
                &self.symbols[argument]
            } else {
                symbol
            };
            let inner = if let Declared::Component(inner) = actual.declared { Some(first(inner)) } else { None };
            let is_parameter = matches!(symbol.declared, Declared::Parameter(..));
            Entry { name: symbol.name.text.clone(), declaration: symbol.name.span, is_parameter, inner }
        };
        let names = |id: ScopeId| {
            let scope = &self.scopes[id];
            (
                id,
                Names {
                    outer: scope.outer.map(first),
                    root: first(scope.root),
                    entries: scope.members.iter().map(entry).collect(),
                },
            )
        };
        let scopes = self.scopes.indices().filter(|&scope| first(scope) == scope).map(names).collect();
        let mut mentions = Vec::from_iter(mentions);
        mentions.order();
        Index { mentions, bodies, scopes }
    }
}
