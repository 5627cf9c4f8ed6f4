//! Files, groups, automata and locations, which span several members.

use pest::iterators::Pair;

use super::error::{invalid, too_deep};
use super::expression::unescape;
use super::recovery::{InAutomaton, InGroup};
use super::{
    Annotation, Component, Item, ItemKind, Location, MAX_NESTING, Name, ParameterKind, Parameters, Parsed, Parser,
    Parts, Rule,
};
use crate::source::{Diagnostic, Span};

/// The group whose members are being read.
#[derive(Clone, Copy)]
struct Group {
    name: Span,
    /// Where its head starts.
    start: usize,
}

impl<'a> Parser<'a> {
    pub(super) fn read_file(&mut self) {
        self.next = self.tokens(0).offset();
        while self.text[self.next..].starts_with("@@") {
            match self.member(Rule::file_annotation).and_then(|mut parts| self.annotations(&mut parts)) {
                Ok(annotations) => self.file.annotations.extend(annotations),
                Err(error) => {
                    self.complain(*error);
                    self.skip(self.base, self.past_annotation(self.base), false);
                    self.follows_error = true;
                }
            }
        }
        self.file.items = self.group_items(None);
        let Some(namespace) = self.namespace.take() else { return };
        if let Err(error) = self.check_depth(namespace.text.split('.').count(), namespace.span) {
            self.file.errors.push(*error);
            return self.give_up();
        }
        let mut end = namespace.span.end as usize;
        for part in self.text[namespace.span.start as usize..end].rsplit('.') {
            let (name, items) = (self.name_at(end - part.len(), part), std::mem::take(&mut self.file.items));
            let span = Span { end: self.text.len() as u32, ..name.span };
            end = end.saturating_sub(part.len() + 1);
            let group = Component { name, kind: None, parameters: None, items, locations: Vec::new(), span };
            self.file.items = vec![Item::plain(ItemKind::Component(Box::new(group)), namespace.span)];
        }
    }

    /// The next member, with the annotations before it.
    fn annotated(&mut self, rule: Rule) -> Parsed<(Vec<Annotation>, Pair<'a, Rule>)> {
        let mut parts = self.member(rule)?;
        let annotations = self.annotations(&mut parts);
        let annotations = self.or_gap(annotations).unwrap_or_default();
        let pair = parts.find(|part| !matches!(part.as_rule(), Rule::annotation | Rule::double_annotation));
        let pair = pair.expect("annotations are on something");
        let takes_none = matches!(
            pair.as_rule(),
            Rule::import
                | Rule::namespace
                | Rule::equations
                | Rule::initial
                | Rule::marked
                | Rule::io
                | Rule::alphabet
                | Rule::monitor
        );
        if takes_none && !annotations.is_empty() {
            let error = invalid("this cannot have an annotation", self.span(&pair));
            self.complain(error.help("an annotation of the whole model starts with `@@`, at the top of the file"));
        }
        Ok((annotations, pair))
    }

    /// For a member that fits the grammar, and is wrong all the same.
    fn or_gap<T>(&mut self, built: Parsed<T>) -> Option<T> {
        let failed = |error: Box<Diagnostic>| {
            self.complain(*error);
            self.gap(self.base, self.next, true);
        };
        built.map_err(failed).ok()
    }

    fn group_items(&mut self, group: Option<Group>) -> Vec<Item> {
        let (mut items, first) = (Vec::<Item>::new(), self.next);
        let since_last = |items: &[Item], at: usize| items.last().map_or(at, |item| item.span.start as usize);
        loop {
            if let Some(group) = group.filter(|&group| self.by_layout && self.is_outdented(group, first)) {
                let error = self.unclosed("group", group.name, self.next);
                let end = self.token_span(self.text.len());
                self.complain(if self.next < self.text.len() {
                    error.label(end, "it is still open here")
                } else {
                    error
                });
                return items;
            }
            let (annotations, pair) = match self.annotated(Rule::in_group) {
                Ok(member) => member,
                Err(error) => {
                    let start = self.base;
                    match self.recover_in_group(*error) {
                        InGroup::End if group.is_some() => return items,
                        InGroup::Skipped | InGroup::End => {}
                        InGroup::Orphan => {
                            self.automaton_body(self.token_span(start), true);
                            self.gap(since_last(&items, start), self.next, true);
                        }
                        InGroup::Component { name, kind, is_group } => {
                            let is_kept = name.is_some();
                            let name = name.unwrap_or_else(|| Name { text: "".into(), span: self.token_span(start) });
                            let head = Component { name, kind, parameters: None, ..self.bodiless(start) };
                            items.extend(self.with_body(Vec::new(), head, is_group, is_kept));
                        }
                    }
                    continue;
                }
            };
            self.follows_error = false;
            let span = self.span(&pair);
            match (pair.as_rule(), group) {
                (Rule::EOI, None) | (Rule::close, Some(_)) => return items,
                (Rule::EOI, Some(group)) => {
                    if !self.is_unbalanced {
                        self.lacks_end |= !self.ran_off;
                        self.complain(self.unclosed("group", group.name, self.next));
                    }
                    self.gap(group.start, self.next, true);
                    return items;
                }
                (Rule::close, None) => {
                    if !self.is_unbalanced {
                        self.complain(*invalid("this `end` has nothing to close", span));
                    }
                    // What should have been in the last group is outside it.
                    let last = items.iter().rposition(|item| matches!(item.kind, ItemKind::Component(_)));
                    self.gap(since_last(&items[..last.map_or(0, |last| last + 1)], self.base), self.next, true);
                }
                (Rule::import | Rule::namespace, Some(_)) => {
                    let message = "imports and namespaces belong at the top level of a file, not in a group";
                    self.complain(Diagnostic::error(message).at(span));
                    self.file.is_cut_short = true;
                }
                (Rule::import, None) => {
                    for path in Parts::of(pair) {
                        self.file.imports.push((unescape(path.as_str()), self.span(&path)));
                    }
                }
                (Rule::namespace, None) => {
                    if let Some(first) = self.namespace.replace(self.name(Parts::of(pair).required())) {
                        let error = Diagnostic::error("a file can have only one namespace").at(span);
                        self.complain(error.label(first.span, "the first"));
                        self.file.is_cut_short = true;
                    }
                }
                (Rule::group | Rule::automaton, _) => items.extend(self.component(annotations, pair)),
                _ => items.extend(self.checked_item(annotations, pair)),
            }
        }
    }

    fn checked_item(&mut self, annotations: Vec<Annotation>, pair: Pair<'a, Rule>) -> Option<Item> {
        let item = self.item(annotations, pair);
        self.or_gap(item)
    }

    /// Whether the next member is further left than a member of the group would be.
    fn is_outdented(&self, group: Group, first_member: usize) -> bool {
        let (Some(head), Some(body), Some(next)) =
            [group.start, first_member, self.next].map(|at| self.indent(at)).into()
        else {
            return false;
        };
        body > head && (next < head || next == head && self.tokens(self.next).peek() != "end")
    }

    fn bodiless(&self, start: usize) -> Component {
        let span = self.span_at(start, 0);
        let name = Name { text: "".into(), span };
        Component { name, kind: None, parameters: None, items: Vec::new(), locations: Vec::new(), span }
    }

    fn component(&mut self, annotations: Vec<Annotation>, head: Pair<'a, Rule>) -> Option<Item> {
        let (is_group, start) = (head.as_rule() == Rule::group, self.span(&head).start as usize);
        let mut parts = Parts::of(head);
        let kind = Self::kind(&mut parts);
        let name = self.name(parts.required());
        let parameters =
            parts.next().map(|list| Parts::of(list).map(|pair| self.parameters(pair)).collect()).transpose();
        let parameters = self.or_gap(parameters);
        let is_kept = parameters.is_some();
        let head = Component { name, kind, parameters: parameters.flatten(), ..self.bodiless(start) };
        self.with_body(annotations, head, is_group, is_kept)
    }

    fn with_body(
        &mut self,
        annotations: Vec<Annotation>,
        mut component: Component,
        is_group: bool,
        is_kept: bool,
    ) -> Option<Item> {
        let (name, start) = (component.name.span, component.span.start as usize);
        if self.depth >= MAX_NESTING {
            self.file.errors.push(*too_deep(name));
            self.give_up();
            return None;
        }
        self.depth += 1;
        if is_group {
            component.items = self.group_items(Some(Group { name, start }));
        } else {
            (component.items, component.locations) = self.automaton_body(name, false);
        }
        self.depth -= 1;
        // One without an `end` goes on to the end of the file, where more of it may be typed.
        let end = if self.ran_off { self.text.len() } else { self.text[..self.next].trim_ascii_end().len() };
        let span = self.span_at(start, end.max(name.end as usize) - start);
        if !is_kept {
            self.gap(start, self.next, true);
            return None;
        }
        Some(Item { annotations, kind: ItemKind::Component(Box::new(Component { span, ..component })), span })
    }

    fn automaton_body(&mut self, name: Span, mut has_strayed: bool) -> (Vec<Item>, Vec<Location>) {
        let (mut items, mut locations) = (Vec::new(), Vec::<Location>::new());
        let (mut place, mut detour) = (Rule::in_automaton, None);
        let stand_in = |span| Location { annotations: Vec::new(), name: None, items: Vec::new(), span };
        loop {
            let rule = detour.take().unwrap_or(place);
            let (annotations, pair) = match self.annotated(rule) {
                Ok(member) => member,
                Err(error) => {
                    match self.recover_in_automaton(*error, place, name, &mut has_strayed) {
                        InAutomaton::Skipped => {}
                        InAutomaton::End => break,
                        InAutomaton::Location(location) => {
                            locations.push(location);
                            place = Rule::in_location;
                        }
                        InAutomaton::Misplaced(Rule::in_location) => {
                            if locations.is_empty() {
                                locations.push(stand_in(self.span_at(self.base, 0)));
                                self.gap(self.base, self.base, false);
                            }
                            (place, self.follows_error) = (Rule::in_location, true);
                        }
                        InAutomaton::Misplaced(rule) => detour = Some(rule),
                    }
                    continue;
                }
            };
            let span = self.span(&pair);
            let ends_location = matches!(pair.as_rule(), Rule::close | Rule::location | Rule::io);
            let empty =
                locations.last().filter(|last| rule == Rule::in_location && ends_location && last.items.is_empty());
            if let (false, Some(empty)) = (std::mem::take(&mut self.follows_error), empty) {
                let error = invalid("the location before this is empty, so it must end in `;` and not in `:`", span);
                self.complain(error.fix(Span { start: empty.span.end - 1, ..empty.span }, ";"));
            }
            match (pair.as_rule(), locations.last_mut()) {
                (Rule::close, _) => break,
                (Rule::location, _) => {
                    let mut parts = Parts::of(pair);
                    let name = parts.optional(Rule::identifier).map(|name| self.name(name));
                    place = if parts.next().is_some() { Rule::in_location } else { Rule::past_edges };
                    locations.push(Location { annotations, name, items: Vec::new(), span });
                }
                (Rule::io, last) => {
                    place = if last.is_some() { Rule::past_edges } else { place };
                    items.extend(self.checked_item(annotations, pair));
                }
                (_, Some(location)) if rule == Rule::in_location => {
                    location.items.extend(self.checked_item(annotations, pair))
                }
                _ => {
                    if rule != place {
                        // It may as well be of the group around an automaton that lacks its `end`.
                        self.gap(self.base, self.next, true);
                    }
                    items.extend(self.checked_item(annotations, pair));
                }
            }
        }
        if locations.is_empty() {
            locations.push(stand_in(name));
        }
        (items, locations)
    }

    fn parameters(&mut self, pair: Pair<'a, Rule>) -> Parsed<Parameters> {
        let rule = pair.as_rule();
        let mut parts = Parts::of(pair);
        let kind = match rule {
            Rule::event_parameters => ParameterKind::Event(self.event_type(&mut parts)?),
            Rule::location_parameters => ParameterKind::Location,
            Rule::algebraic_parameters => {
                ParameterKind::Algebraic(self.annotations(&mut parts)?, self.ty(parts.required())?)
            }
            _ => ParameterKind::Component(self.name(parts.required())),
        };
        let flagged = |pair: Pair<'a, Rule>| {
            if pair.as_rule() == Rule::identifier {
                return (self.name(pair), String::new());
            }
            let mut parts = Parts::of(pair);
            (self.name(parts.required()), parts.map(|flag| flag.as_str()).collect())
        };
        Ok(Parameters { kind, names: parts.map(flagged).collect() })
    }
}
