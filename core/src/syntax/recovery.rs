//! Goes on after a syntax error, so that one run shows each error once, and none that only follows from another.

use super::error::invalid;
use super::skim::is_kind;
use super::{Gap, Kind, Location, Name, Parser, Rule};
use crate::source::{Code, Diagnostic, Span};

/// A file with more is hardly CIF, and each can cost a look at much of it.
const MAX_ERRORS: usize = 100;
/// The same for the members that are skipped, which need not each get an error.
const MAX_GAPS: usize = 3 * MAX_ERRORS;

/// What a member of a group that does not parse comes down to.
pub enum InGroup {
    Skipped,
    End,
    /// Without a name, its body is read only for its syntax.
    Component {
        name: Option<Name>,
        kind: Option<Kind>,
        is_group: bool,
    },
    /// Parts of an automaton, without its head.
    Orphan,
}

/// The same for a member of an automaton.
pub enum InAutomaton {
    Skipped,
    End,
    Location(Location),
    /// It is out of place, and is to be read by this rule.
    Misplaced(Rule),
}

impl Parser<'_> {
    pub(super) fn complain(&mut self, error: Diagnostic) {
        if !self.ran_off {
            self.file.errors.push(error.code(Code::Syntax));
        }
        if self.file.errors.len() >= MAX_ERRORS {
            self.give_up();
        }
    }

    pub(super) fn give_up(&mut self) {
        (self.file.is_cut_short, self.ran_off) = (true, true);
        self.skip(self.base, self.text.len(), true);
    }

    /// Notes that some text was not understood.
    pub(super) fn gap(&mut self, start: usize, end: usize, may_declare: bool) {
        self.file.gaps.push(Gap { span: self.span_at(start, end - start), may_declare });
    }

    pub(super) fn skip(&mut self, start: usize, end: usize, may_declare: bool) {
        let end = if self.file.gaps.len() < MAX_GAPS { end } else { self.text.len() };
        self.file.is_cut_short |= self.file.gaps.len() >= MAX_GAPS;
        self.gap(start, end, may_declare);
        self.next = self.next.max(end);
        self.ran_off |= end == self.text.len();
    }

    /// Skips the annotations of a member if the error is in them, and else gives where the member itself opens.
    fn past_faulty_annotations(&mut self, error: &Diagnostic) -> Option<usize> {
        let opening = self.opening(self.base);
        if opening == self.base || self.stuck > opening {
            return Some(opening);
        }
        self.complain(error.clone());
        self.skip(self.base, opening, false);
        self.follows_error = true;
        None
    }

    /// What follows an error, and does not even start like a member, is the rest of that error.
    fn complain_of_member(&mut self, error: Diagnostic, opening: usize) {
        let first = self.tokens(opening).peek();
        let looks_like_member = super::OPENING_KEYWORDS.contains(&self.keyword(opening))
            && (super::is_keyword(first) || self.indent(opening).is_some())
            || self.starts_instantiation(opening);
        if !std::mem::replace(&mut self.follows_error, true) || looks_like_member && self.stuck_before != self.stuck {
            self.complain(error);
        }
        self.stuck_before = self.stuck;
    }

    fn skip_member(&mut self, opening: usize, rule: Rule) {
        let keyword = self.keyword(opening);
        let is_invariant = (is_kind(keyword) || keyword == "invariant")
            && matches!(self.tokens(opening).nth(2).map(|token| token.text), Some("needs" | "disables"));
        let declares_nothing =
            is_invariant || matches!(keyword, "edge" | "initial" | "marked" | "alphabet" | "monitor");
        self.is_unbalanced |= keyword == "func";
        self.file.is_cut_short |= matches!(keyword, "import" | "namespace");
        self.skip(self.base, self.past_member(opening, rule), !declares_nothing);
    }

    pub(super) fn recover_in_group(&mut self, error: Diagnostic) -> InGroup {
        if self.file.errors.is_empty() && self.is_crystallographic() {
            self.complain(error);
            self.give_up();
            return InGroup::Skipped;
        }
        let Some(opening) = self.past_faulty_annotations(&error) else { return InGroup::Skipped };
        let (keyword, head) = (self.keyword(opening), self.head(opening));
        let could_head = is_kind(keyword) || matches!(keyword, "automaton" | "def" | "");
        if keyword == "group" || could_head && self.automaton_body_follows(head.end) {
            // The grammar took the head for that of a named invariant. The body will have its own error.
            if !head.is_intact || self.stuck < head.end {
                self.complain_of_member(error, opening);
                self.skip(self.base, head.end, true);
            }
            self.next = self.next.max(head.end);
            let name = head.name.filter(|_| !head.is_definition && !keyword.is_empty());
            let kind = match keyword {
                "requirement" => Some(Kind::Requirement),
                "supervisor" => Some(Kind::Supervisor),
                _ => Some(Kind::Plant).filter(|_| keyword != "group"),
            };
            let name = name.map(|name| self.name_at(name.start, name.text));
            return InGroup::Component { name, kind, is_group: keyword == "group" };
        }
        let has_automaton_part = matches!(keyword, "disc" | "alphabet" | "monitor");
        if matches!(keyword, "location" | "edge")
            || has_automaton_part
                && self.automaton_body_follows(self.tokens(opening).nth(1).map_or(opening, |next| next.start))
        {
            if !std::mem::replace(&mut self.is_unbalanced, true) {
                let help = "this belongs in an automaton; is there an `end` too many before it?";
                self.complain_of_member(error.help(help), opening);
            }
            return InGroup::Orphan;
        }
        self.complain_of_member(error, opening);
        if keyword == "end" {
            self.skip(self.base, self.tokens(opening).nth(1).map_or(self.text.len(), |next| next.start), false);
            return InGroup::End;
        }
        self.is_unbalanced |= head.is_definition || is_kind(keyword) && head.is_intact;
        self.skip_member(opening, Rule::in_group);
        InGroup::Skipped
    }

    /// `has_strayed` says whether the automaton has had a member that was out of place.
    pub(super) fn recover_in_automaton(
        &mut self,
        error: Diagnostic,
        place: Rule,
        name: Span,
        has_strayed: &mut bool,
    ) -> InAutomaton {
        let Some(opening) = self.past_faulty_annotations(&error) else { return InAutomaton::Skipped };
        let (keyword, head) = (self.keyword(opening), self.head(opening));
        if opening == self.text.len() {
            self.complain(error.label(name, "this automaton has no `end`"));
            self.ran_off = true;
            return InAutomaton::End;
        }
        let heads_automaton = (is_kind(keyword) || keyword == "automaton")
            && (head.is_definition || head.is_intact)
            && self.automaton_body_follows(head.end);
        let only_in_group =
            matches!(keyword, "group" | "func" | "import" | "namespace") && self.parses(Rule::in_group, self.base);
        if heads_automaton || only_in_group || self.parses(Rule::instantiation, opening) {
            if place == Rule::in_automaton {
                self.complain_of_member(
                    error.help("an automaton holds no components or functions; a `group` does"),
                    opening,
                );
            } else if !*has_strayed {
                let unclosed = self.unclosed("automaton", name, self.base);
                let stuck = self.token_span(self.stuck);
                let is_later = self.text[opening..self.stuck.max(opening)].contains('\n');
                self.complain(if is_later { unclosed.label(stuck, "so this is out of place") } else { unclosed });
            }
            self.is_unbalanced |= place == Rule::in_automaton || !heads_automaton;
            return InAutomaton::End;
        }
        let other = [Rule::in_automaton, Rule::in_location].into_iter().find(|&rule| self.parses(rule, self.base));
        if let Some(rule) = other.filter(|_| keyword != "end") {
            if !std::mem::replace(has_strayed, true) && !self.follows_error {
                self.complain(error.help(match (place, rule) {
                    (_, Rule::in_automaton) => "an automaton has its declarations before its locations",
                    (Rule::in_automaton, _) => "this belongs in a location",
                    _ => "a location that has parts is written `location NAME:`, with a colon",
                }));
            }
            return InAutomaton::Misplaced(rule);
        }
        // An `end` that comes too early may follow a location that was skipped.
        if !(self.follows_error && self.tokens(opening).peek() == "end") {
            self.complain_of_member(error, opening);
        }
        match keyword {
            "end" => {
                self.skip(self.base, self.tokens(opening).nth(1).map_or(self.text.len(), |next| next.start), false);
                InAutomaton::End
            }
            "location" => {
                let name = head.name.map(|name| self.name_at(name.start, name.text));
                self.skip(self.base, head.end, true);
                let span = self.span_at(opening, self.tokens(opening).peek().len());
                InAutomaton::Location(Location { annotations: Vec::new(), name, items: Vec::new(), span })
            }
            // A location without its keyword.
            _ if let [name, colon, next] = self.tokens(opening).take(3).collect::<Vec<_>>()[..]
                && name.is_word()
                && colon.text == ":"
                && self.parses(Rule::in_location, next.start) =>
            {
                self.skip(self.base, next.start, true);
                let (name, span) = (self.name_at(name.start, name.text), self.token_span(opening));
                InAutomaton::Location(Location { annotations: Vec::new(), name: Some(name), items: Vec::new(), span })
            }
            _ => {
                self.skip_member(opening, place);
                InAutomaton::Skipped
            }
        }
    }

    /// The error for a component whose `end` should have come before the member at an offset.
    pub(super) fn unclosed(&self, noun: &str, name: Span, at: usize) -> Diagnostic {
        let text = &self.text[name.start as usize..name.end as usize];
        let mut error = invalid(format!("{noun} `{text}` has no `end`"), self.token_span(at));
        error.labels.extend(self.end_of_file(at));
        let line_start = self.text[..name.start as usize].rfind('\n').map_or(0, |end| end + 1);
        let line = &self.text[line_start..];
        let margin = &line[..line.len() - line.trim_start_matches([' ', '\t']).len()];
        let error = error.label(name, "it starts here");
        match self.indent(at) {
            Some(indent) => error.help("add the `end`").fix(self.span_at(at - indent, 0), format!("{margin}end\n")),
            None => error,
        }
    }
}
