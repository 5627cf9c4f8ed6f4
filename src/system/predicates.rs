//! The initial states, the state invariants and the targets of objectives.

use std::ops::Range;

use index_vec::IndexVec;

use super::{Builder, Doubt, Purpose, Rule, System, Task, Usage};
use crate::model::{AutomatonId, BinaryOp, ComponentId, Expr, ExprId, Exprs, Form, Kind, Location, Objective, Role};
use crate::source::Span;

impl Builder<'_> {
    pub(super) fn add_initial(&mut self) {
        let model = self.model;
        // Each with where it fails instead.
        let mut conditions = Vec::new();
        for component in &model.components {
            let (first, span) = (self.system.doubts.len(), component.declaration.span);
            let mut own: Vec<_> = component.initial.iter().map(|&it| self.doubted(it, span, Usage::Initial)).collect();
            own.extend(component.automaton.map(|id| self.in_location_where(id, Usage::Initial)));
            conditions.extend(own.into_iter().map(|condition| (condition, first..self.system.doubts.len())));
        }
        for (id, variable) in model.variables.iter_enumerated() {
            let Role::Discrete { initial: Some(values) } = &variable.role else { continue };
            let (first, mut options) = (self.system.doubts.len(), Vec::new());
            for &value in values {
                let equal = self.system.exprs.add(Expr::Binary(BinaryOp::Equal, self.system.reads[id], value));
                options.push(self.doubted(equal, variable.declaration.span, Usage::Initial));
            }
            conditions.push((self.system.exprs.or(options), first..self.system.doubts.len()));
        }
        let System { exprs, doubts, initial, .. } = &mut self.system;
        *initial = exprs.and(conditions.iter().map(|(condition, _)| *condition));
        if !doubts.is_empty() {
            let failing = |own: Range<usize>| doubts[own].iter().map(|doubt| doubt.states);
            let possible: Vec<_> = conditions.into_iter().map(|(it, own)| exprs.or(failing(own).chain([it]))).collect();
            let possible = exprs.and(possible);
            doubts.iter_mut().for_each(|doubt| doubt.states = exprs.and([possible, doubt.states]));
        }
    }

    /// Where a predicate can be evaluated and is true. It notes where it cannot.
    fn doubted(&mut self, predicate: ExprId, span: Span, usage: Usage) -> ExprId {
        self.doubt(predicate, Exprs::TRUE, span, usage);
        self.holds(predicate)
    }

    fn doubt(&mut self, expr: ExprId, applies: ExprId, span: Span, usage: Usage) {
        let undefined = self.undefined(expr);
        let states = self.system.exprs.and([applies, undefined]);
        self.system.doubts.extend((states != Exprs::FALSE).then_some(Doubt { span, usage, states }));
    }

    fn in_location_where(&mut self, automaton: AutomatonId, usage: Usage) -> ExprId {
        let automaton = &self.model.automata[automaton];
        let predicate = |location: &Location| if usage == Usage::Initial { location.initial } else { location.marked };
        if automaton.locations.iter().all(|location| predicate(location) == Exprs::TRUE) {
            return Exprs::TRUE;
        }
        let mut options = Vec::new();
        for (location, index) in automaton.locations.iter().zip(0..) {
            if predicate(location) != Exprs::FALSE {
                let conditions = [self.at(automaton.pointer, index), self.holds(predicate(location))];
                self.doubt(predicate(location), conditions[0], location.declaration.span, usage);
                options.push(self.system.exprs.and(conditions));
            }
        }
        self.system.exprs.or(options)
    }

    pub(super) fn add_state_invariants(&mut self) {
        let (mut valid, mut admitted) = (Vec::new(), Vec::new());
        for (id, invariant) in self.model.invariants.iter_enumerated() {
            if invariant.form != Form::State {
                continue;
            }
            let (respected, undefined) = self.invariant_condition(id);
            self.add_hazard(Rule::Evaluation(invariant.declaration.span), None, undefined);
            if invariant.kind == Kind::Plant {
                valid.push(respected);
            } else {
                let broken = self.system.exprs.not(respected);
                self.add_hazard(Rule::Invariant(id), None, broken);
            }
            let supervises = invariant.kind == Kind::Supervisor && self.purpose == Purpose::Verification;
            if supervises {
                admitted.push(respected);
            }
            if supervises || invariant.kind == Kind::Plant {
                for variable in self.system.exprs.support([respected]) {
                    self.barriers[variable].push((invariant.kind, respected));
                }
            }
        }
        self.system.valid = self.system.exprs.and(valid);
        self.system.admitted = self.system.exprs.and(admitted);
    }

    pub(super) fn add_tasks(&mut self, objectives: &[Objective]) {
        let mut markings: IndexVec<ComponentId, ExprId> = IndexVec::new();
        for component in &self.model.components {
            let mut conditions: Vec<_> = component
                .marked
                .iter()
                .map(|&it| self.doubted(it, component.declaration.span, Usage::Marked))
                .collect();
            conditions.extend(component.automaton.map(|id| self.in_location_where(id, Usage::Marked)));
            markings.push(self.system.exprs.and(conditions));
        }
        self.system.marked = self.system.exprs.and(markings.iter().copied());
        for objective in objectives {
            let marking = match &objective.marking {
                None => self.system.marked,
                Some(components) => self.system.exprs.and(components.iter().map(|&component| markings[component])),
            };
            let span = objective.declarations.first().copied().unwrap_or_default();
            for &expr in [objective.from, objective.within, objective.goal].iter().chain(&objective.each) {
                self.doubt(expr, Exprs::TRUE, span, Usage::Objective);
            }
            let goal = self.holds(objective.goal);
            let target = self.system.exprs.and([goal, marking]);
            let (from, within) = (self.holds(objective.from), self.holds(objective.within));
            self.system.tasks.push(Task { objective: Objective { from, within, ..objective.clone() }, target });
        }
        self.system.markings = markings;
    }
}
