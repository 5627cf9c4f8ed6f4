//! What a component says about its declarations: predicates and invariants.

use super::annotation::Subject;
use super::expression::Context;
use super::scope::ScopeId;
use super::{Checked, Lowering};
use crate::model::{Declaration, Form, Invariant};
use crate::syntax::{self, InvariantForm, Item, ItemKind};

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
                ItemKind::Initial(predicates) | ItemKind::Marked(predicates) => {
                    let predicates: Vec<_> =
                        predicates.chunks(1).map(|predicate| self.predicate(context, predicate)).collect();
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
            let predicate = self.predicate(Context::of(scope), std::slice::from_ref(&invariant.predicate));
            for form in self.forms(scope, invariant).unwrap_or_default() {
                let declaration = Declaration {
                    name: invariant.name.as_ref().map(|name| name.text.to_string()).unwrap_or_default(),
                    scope: self.scopes[scope].component,
                    span: invariant.span,
                    annotations: annotations.clone(),
                };
                self.model.invariants.push(Invariant { declaration, kind, location, form, predicate });
            }
        }
    }

    fn forms(&mut self, scope: ScopeId, invariant: &syntax::Invariant) -> Checked<Vec<Form>> {
        let (events, form): (_, fn(_) -> _) = match &invariant.form {
            InvariantForm::State => return Ok(vec![Form::State]),
            InvariantForm::Needs(events) => (events, Form::Needs),
            InvariantForm::Disables(events) => (events, Form::Disables),
        };
        self.all(events, |lowering, name| Ok(form(lowering.resolve_event(scope, name)?.id)))
    }
}
