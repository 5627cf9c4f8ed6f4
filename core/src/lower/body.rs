//! What a component says about its declarations: predicates and invariants.

use rustc_hash::FxHashMap;

use super::annotation::Subject;
use super::expression::Context;
use super::report::Stage;
use super::scope::ScopeId;
use super::value::Body;
use super::{Checked, Lowering};
use crate::model::{ComponentId, Declaration, EventId, ExprId, Form, Invariant};
use crate::source::{Code, Diagnostic, Span};
use crate::syntax::{self, ExprKind, InvariantForm, Item, ItemKind};

/// What makes two invariants the same: the event with whether it `needs` the predicate, the predicate, and the location.
type Likeness = (Option<(EventId, bool)>, Predicate, Option<(ComponentId, u32)>);

#[derive(PartialEq, Eq, Hash)]
pub enum Predicate {
    Lowered(ExprId),
    /// For what the model folds, tabulates or lacks: the text of the event and of the predicate, in one component.
    Written(ComponentId, [String; 2]),
}

/// For the first of each set of equal invariants: its event or else all of it, and its component.
pub type Seen = FxHashMap<Likeness, (Span, ComponentId)>;

impl<'a> Lowering<'a> {
    pub(super) fn lower_body(&mut self, scope: ScopeId) {
        if self.scopes[scope].is_function {
            return;
        }
        self.references.clear();
        self.annotate_members(scope);
        let (context, component) = (Context::of(scope), self.scopes[scope].component);
        for item in self.scopes[scope].items.clone().into_iter().flatten() {
            match &item.kind {
                _ if self.merge.has_had(component, item.span) => {}
                ItemKind::Initial(predicates) | ItemKind::Marked(predicates) => {
                    let predicates: Vec<_> =
                        predicates.chunks(1).map(|predicate| self.predicate(context, predicate)).collect();
                    self.model.predicate_spans.extend(predicates.iter().map(|&it| ((component, it), item.span)));
                    let component = &mut self.model.components[component];
                    if matches!(item.kind, ItemKind::Initial(_)) {
                        &mut component.initial
                    } else {
                        &mut component.marked
                    }
                    .extend(predicates);
                }
                _ => self.invariants(scope, None, item),
            }
        }
        if let (Some(automaton), Some(syntax)) = (self.scopes[scope].automaton, self.scopes[scope].syntax) {
            self.lower_automaton(scope, automaton, syntax);
        }
    }

    /// Adds the invariants of an item, if that is what it has.
    pub(super) fn invariants(&mut self, scope: ScopeId, location: Option<u32>, item: &Item) {
        let ItemKind::Invariants(kind, invariants) = &item.kind else { return };
        let kind = self.kind(*kind, item.span, "an invariant", "invariant");
        let annotations = self.annotations(scope, &item.annotations, Subject::Other);
        for invariant in invariants {
            let term = self.condition(Context::of(scope), std::slice::from_ref(&invariant.predicate));
            let predicate = term.as_ref().map(|term| self.in_model(term)).unwrap_or_default();
            let is_literal = matches!(invariant.predicate.kind, ExprKind::Bool(_));
            let is_exact = term.is_ok_and(|term| is_literal || matches!(term.body, Body::State));
            for (form, span) in self.forms(scope, invariant).unwrap_or_default() {
                let component = self.scopes[scope].component;
                let event = form.event().map(|event| (event, matches!(form, Form::Needs(_))));
                let texts =
                    [event.map_or("", |_| self.sources.snippet(span)), self.sources.snippet(invariant.predicate.span)]
                        .map(str::to_owned);
                let lowered = (is_exact && self.report.stage == Stage::Model).then_some(Predicate::Lowered(predicate));
                for predicate in lowered.into_iter().chain([Predicate::Written(component, texts)]) {
                    self.warn_if_seen(
                        (event, predicate, location.map(|location| (component, location))),
                        span,
                        component,
                    );
                }
                let declaration = Declaration {
                    name: invariant.name.as_ref().map(|name| name.text.to_string()).unwrap_or_default(),
                    scope: component,
                    span: invariant.span,
                    annotations: annotations.clone(),
                };
                self.model.invariants.push(Invariant { declaration, kind, location, form, predicate });
            }
        }
    }

    fn forms(&mut self, scope: ScopeId, invariant: &syntax::Invariant) -> Checked<Vec<(Form, Span)>> {
        let (events, form): (_, fn(_) -> _) = match &invariant.form {
            InvariantForm::State => return Ok(vec![(Form::State, invariant.span)]),
            InvariantForm::Needs(events) => (events, Form::Needs),
            InvariantForm::Disables(events) => (events, Form::Disables),
        };
        self.all(events, |lowering, name| Ok((form(lowering.resolve_event(scope, name)?.id), name.span)))
    }

    /// A duplicate is often a pasted line in which a name was not changed.
    fn warn_if_seen(&mut self, likeness: Likeness, span: Span, component: ComponentId) {
        let Some(&(first, first_component)) = self.invariants.get(&likeness) else {
            self.invariants.insert(likeness, (span, component));
            return;
        };
        let message = match likeness.0 {
            Some((event, _)) => format!("duplicate invariant for event `{}`", self.model.event_name(event)),
            None => "duplicate state invariant".into(),
        };
        let warning = Diagnostic::warning(Code::DuplicateInvariant, message).at(span);
        let instance = |component: ComponentId| self.model.components[component].declaration.span;
        let warning = match first == span {
            true => {
                warning.label(instance(component), "in this instance").label(instance(first_component), "the other one")
            }
            false => warning.label(first, "the other one"),
        };
        self.report.add(warning.help("if it was pasted, see whether a name in it should have been changed"));
    }
}
