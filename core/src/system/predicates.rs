//! The initial states, the state invariants and the targets of objectives.

use std::ops::Range;

use index_vec::IndexVec;

use super::{Builder, Doubt, Purpose, Rule, System, Task, Usage};
use crate::model::{
    AutomatonId, BinaryOp, ComponentId, Expr, ExprId, Exprs, Form, InvariantId, Kind, Location, Model, Objective, Role,
    VariableId,
};
use crate::source::Span;

impl Builder<'_> {
    pub(super) fn add_initial(&mut self) {
        let model = self.model;
        // Each with the doubts about it.
        let mut conditions = Vec::new();
        for (id, component) in model.components.iter_enumerated() {
            for &predicate in &component.initial {
                let (first, span) = (self.system.doubts.len(), self.span_of(id, predicate));
                let condition = self.doubted(predicate, span, Usage::Initial);
                conditions.push((span, condition, first..self.system.doubts.len()));
            }
            if let Some(automaton) = component.automaton {
                let (first, locations) = (self.system.doubts.len(), &model.automata[automaton].locations);
                let start = locations.iter().find(|location| location.initial != Exprs::FALSE);
                let span = start.map_or(component.declaration.span, |location| location.declaration.span);
                let condition = self.in_location_where(automaton, Usage::Initial);
                conditions.push((span, condition, first..self.system.doubts.len()));
            }
        }
        for (id, variable) in model.variables.iter_enumerated() {
            let Role::Discrete { initial: Some(values) } = &variable.role else { continue };
            let (first, mut options) = (self.system.doubts.len(), Vec::new());
            for &value in values {
                let equal = self.system.exprs.add(Expr::Binary(BinaryOp::Equal, self.system.reads[id], value));
                options.push(self.doubted(equal, variable.declaration.span, Usage::Initial));
            }
            conditions.push((
                variable.declaration.span,
                self.system.exprs.or(options),
                first..self.system.doubts.len(),
            ));
        }
        let System { exprs, doubts, initial, initial_conditions, .. } = &mut self.system;
        *initial_conditions = conditions.iter().map(|&(span, condition, _)| (span, condition)).collect();
        *initial = exprs.and(conditions.iter().map(|&(_, condition, _)| condition));
        if !doubts.is_empty() {
            let failing = |own: Range<usize>| doubts[own].iter().map(|doubt| doubt.states);
            let possible: Vec<_> =
                conditions.into_iter().map(|(_, it, own)| exprs.or(failing(own).chain([it]))).collect();
            let possible = exprs.and(possible);
            doubts.iter_mut().for_each(|doubt| doubt.states = exprs.and([possible, doubt.states]));
        }
    }

    fn span_of(&self, component: ComponentId, predicate: ExprId) -> Span {
        let span = self.model.predicate_spans.get(&(component, predicate));
        span.copied().unwrap_or(self.model.components[component].declaration.span)
    }

    /// Where a predicate can be evaluated and is true. It notes where it cannot.
    fn doubted(&mut self, predicate: ExprId, span: Span, usage: Usage) -> ExprId {
        self.doubt(predicate, Exprs::TRUE, span, usage);
        self.holds(predicate)
    }

    fn doubt(&mut self, expr: ExprId, applies: ExprId, span: Span, usage: Usage) {
        let undefined = self.undefined(expr);
        let states = self.system.exprs.and([applies, undefined]);
        self.system.doubts.extend((states != Exprs::FALSE).then_some(Doubt { span, usage, predicate: expr, states }));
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
        for (id, component) in self.model.components.iter_enumerated() {
            let mut conditions: Vec<_> =
                component.marked.iter().map(|&it| self.doubted(it, self.span_of(id, it), Usage::Marked)).collect();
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
            let within = self.doubted(objective.within, span, Usage::Objective);
            for &expr in [objective.from, objective.goal].iter().chain(&objective.each) {
                self.doubt(expr, within, span, Usage::Objective);
            }
            let (from, goal) = (self.holds(objective.from), self.holds(objective.goal));
            let (applies, target) = (self.system.exprs.and([from, within]), self.system.exprs.and([goal, marking]));
            self.system.tasks.push(Task {
                objective: Objective { from, within, ..objective.clone() },
                applies,
                target,
            });
        }
        for fault in self.model.faults.iter().filter(|_| objectives.iter().any(|it| it.faults.is_some())) {
            fault.predicates.iter().for_each(|&it| self.doubt(it, Exprs::TRUE, fault.span, Usage::Objective));
        }
        self.system.markings = markings;
    }
}

/// The state invariants that are false in a state.
pub fn broken_state_invariants(model: &Model, state: &IndexVec<VariableId, i64>) -> Vec<InvariantId> {
    let is_broken = |&id: &InvariantId| {
        let invariant = &model.invariants[id];
        let owner = model.components[invariant.declaration.scope].automaton.zip(invariant.location);
        invariant.form == Form::State
            && owner.is_none_or(|(owner, location)| state[model.automata[owner].pointer] == i64::from(location))
            && model.exprs.evaluate(invariant.predicate, state) == 0
    };
    model.invariants.indices().filter(is_broken).collect()
}

/// An integer as digits of six bits, the most significant first. Its sign is one, so that no difference overflows.
pub(super) fn digits(exprs: &mut Exprs, value: ExprId) -> Vec<ExprId> {
    const BITS: u32 = 6;
    let range = exprs.bounds(value);
    if range.size() <= 1 << BITS {
        return vec![value];
    }
    let apply = |exprs: &mut Exprs, op, operand, constant| {
        let constant = exprs.add(Expr::Int(constant));
        exprs.add(Expr::Binary(op, operand, constant))
    };
    let (mut digits, mut rest) = (Vec::new(), value);
    if range.low < 0 {
        let (is_natural, lifted) =
            (apply(exprs, BinaryOp::Greater, value, -1), apply(exprs, BinaryOp::Subtract, value, range.low));
        rest = exprs.add(Expr::If([(is_natural, value)].into(), lifted));
        digits.push(is_natural);
    }
    for place in (0..=range.high.max(-range.low - 1).ilog2() / BITS).rev() {
        let shifted = apply(exprs, BinaryOp::Divide, rest, 1 << (place * BITS));
        digits.push(apply(exprs, BinaryOp::Modulo, shifted, 1 << BITS));
    }
    digits
}
