//! Locations, alphabets and monitors.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Lowering;
use super::annotation::Subject;
use super::expression::Context;
use super::scope::ScopeId;
use crate::model::{AutomatonId, Declaration, EventId, Exprs, Location};
use crate::source::{Code, Span};
use crate::syntax::{self, ItemKind, Name};

/// Events in the order in which they first occur, each with that place.
pub type EventList<T = Span> = IndexMap<EventId, T, FxBuildHasher>;

/// How an automaton's edges use each event, as an index into `USES`.
pub type EventUses = EventList<(usize, Span)>;

pub const SYNCHRONIZE: usize = 2;

impl Lowering<'_> {
    pub(super) fn lower_automaton(&mut self, scope: ScopeId, automaton: AutomatonId, syntax: &syntax::Component) {
        let (mut uses, unresolved) = (EventUses::default(), self.unresolved_events);
        for (location, index) in syntax.locations.iter().zip(0..) {
            if location.name.is_none() && syntax.locations.len() > 1 {
                self.report.advise(
                    location.span,
                    "only the single location of an automaton can be nameless",
                    "give it a name",
                );
            }
            self.model.automata[automaton].locations[index as usize] = self.location(scope, location, index, &mut uses);
        }
        let synchronized =
            uses.iter().filter(|(_, usage)| usage.0 == SYNCHRONIZE).map(|(&event, usage)| (event, usage.1));
        let synchronized: EventList = synchronized.collect();
        let declared = self.event_list(scope, syntax, "alphabet", |kind| {
            if let ItemKind::Alphabet(names) = kind { Some(names) } else { None }
        });
        let monitors = self.event_list(scope, syntax, "monitor", |kind| {
            if let ItemKind::Monitor(names) = kind { Some(names) } else { None }
        });
        let alphabet = declared.as_ref().map_or(&synchronized, |declared| &declared.0);
        let monitors = match &monitors {
            Some((_, true)) => alphabet,
            Some((monitors, false)) => monitors,
            None => &EventList::default(),
        };
        // An edge or a part of the alphabet may be missing because of another error.
        let is_whole = !self.report.has_gap_in(syntax.span) && self.unresolved_events == unresolved;
        for (_, &span) in
            synchronized.iter().chain(monitors).filter(|(event, _)| is_whole && !alphabet.contains_key(*event))
        {
            self.report
                .error(span, format!("`{}` is not in the alphabet of this automaton", self.sources.snippet(span)));
        }
        let monitor = syntax.items.iter().find(|item| matches!(item.kind, ItemKind::Monitor(_)));
        if let Some(monitor) = monitor.filter(|_| is_whole && monitors.is_empty()) {
            self.report.warn(Code::IdleMonitor, monitor.span, "`monitor` has no effect, since the alphabet is empty");
        }
        for (&event, &span) in alphabet.iter().filter(|(event, _)| is_whole && !synchronized.contains_key(*event)) {
            let name = self.model.event_name(event);
            if let Some(&on_edge) = uses.get(&event) {
                self.conflicting_use(scope, span, SYNCHRONIZE, on_edge);
            } else if monitors.contains_key(&event) {
                self.report.warn(
                    Code::IdleMonitor,
                    span,
                    format!("`{name}` is monitored, but no edge of this automaton has it"),
                );
            } else {
                self.report.warn(
                    Code::BlockedEvent,
                    span,
                    format!("`{name}` can never happen: it is in this alphabet, but no edge synchronizes on it"),
                );
            }
        }
        let automaton = &mut self.model.automata[automaton];
        automaton.alphabet = alphabet.keys().copied().collect();
        automaton.monitors = monitors.keys().copied().collect();
    }

    fn location(&mut self, scope: ScopeId, syntax: &syntax::Location, index: u32, uses: &mut EventUses) -> Location {
        let declaration = Declaration {
            name: syntax.name.as_ref().map(|name| name.text.to_string()).unwrap_or_default(),
            scope: self.scopes[scope].component,
            span: syntax.name.as_ref().map_or(syntax.span, |name| name.span),
            annotations: self.annotations(scope, &syntax.annotations, Subject::Location(index)),
        };
        let (mut initial, mut marked, mut edges, mut urgent) = (Vec::new(), Vec::new(), Vec::new(), false);
        for item in &syntax.items {
            self.references.clear();
            match &item.kind {
                ItemKind::Initial(predicates) => initial.push(self.predicate(Context::of(scope), predicates)),
                ItemKind::Marked(predicates) => marked.push(self.predicate(Context::of(scope), predicates)),
                ItemKind::Urgent if urgent => {
                    self.report.warn(Code::Superfluous, item.span, "this location is `urgent` already")
                }
                ItemKind::Urgent => urgent = true,
                ItemKind::Edge(edge) => edges.push(self.edge(scope, index, item, edge, uses)),
                _ => self.invariants(scope, Some(index), item),
            }
        }
        for edge in edges.iter().filter(|edge| urgent && edge.urgent) {
            self.report.warn(Code::Superfluous, edge.span, "`now` adds nothing in an `urgent` location");
        }
        let [initial, marked] =
            [initial, marked].map(|all| if all.is_empty() { Exprs::FALSE } else { self.model.exprs.and(all) });
        Location { declaration, initial, marked, edges, urgent }
    }

    /// The events of the `alphabet` or `monitor` declaration, and whether it lists none.
    fn event_list(
        &mut self,
        scope: ScopeId,
        syntax: &syntax::Component,
        keyword: &str,
        names: fn(&ItemKind) -> Option<&Vec<Name>>,
    ) -> Option<(EventList, bool)> {
        let mut lists = syntax.items.iter().filter_map(|item| Some((names(&item.kind)?, item.span)));
        let (names, first) = lists.next()?;
        for (_, span) in lists {
            self.report.duplicate(span, first, format!("an automaton can have only one `{keyword}` declaration"));
        }
        let mut events = EventList::default();
        for name in names {
            let Ok(event) = self.resolve_event(scope, name) else { continue };
            self.check_allowed(name, &event, SYNCHRONIZE);
            if events.insert(event.id, name.span).is_some_and(|first| self.is_surely_same(first, name.span)) {
                self.report.warn(
                    Code::DuplicateEvent,
                    name.span,
                    format!("this `{keyword}` declaration lists `{}` twice", name.text),
                );
            }
        }
        Some((events, names.is_empty()))
    }
}
