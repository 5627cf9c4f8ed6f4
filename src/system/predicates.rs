//! The initial states, the state invariants and the targets of objectives.

use index_vec::IndexVec;

use super::{Builder, Purpose, Rule, Task};
use crate::model::{AutomatonId, BinaryOp, ComponentId, Expr, ExprId, Exprs, Form, Kind, Location, Objective, Role};

impl Builder<'_> {
    pub(super) fn add_initial(&mut self) {
        let model = self.model;
        let mut conditions = Vec::new();
        for component in &model.components {
            conditions.extend(component.initial.iter().map(|&predicate| self.holds(predicate)));
            conditions.extend(component.automaton.map(|id| self.in_location_where(id, |location| location.initial)));
        }
        for (id, variable) in model.variables.iter_enumerated() {
            let Role::Discrete { initial: Some(values) } = &variable.role else { continue };
            let read = self.system.exprs.add(Expr::Variable(id, self.system.ranges[id]));
            let mut options = Vec::new();
            for &value in values {
                let equal = self.system.exprs.add(Expr::Binary(BinaryOp::Equal, read, value));
                options.push(self.holds(equal));
            }
            conditions.push(self.system.exprs.or(options));
        }
        self.system.initial = self.system.exprs.and(conditions);
    }

    fn in_location_where(&mut self, automaton: AutomatonId, predicate: fn(&Location) -> ExprId) -> ExprId {
        let automaton = &self.model.automata[automaton];
        if automaton.locations.iter().all(|location| predicate(location) == Exprs::TRUE) {
            return Exprs::TRUE;
        }
        let mut options = Vec::new();
        for (location, index) in automaton.locations.iter().zip(0..) {
            if predicate(location) != Exprs::FALSE {
                let conditions = [self.at(automaton.pointer, index), self.holds(predicate(location))];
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
            let mut conditions: Vec<_> = component.marked.iter().map(|&predicate| self.holds(predicate)).collect();
            conditions.extend(component.automaton.map(|id| self.in_location_where(id, |location| location.marked)));
            markings.push(self.system.exprs.and(conditions));
        }
        self.system.marked = self.system.exprs.and(markings.iter().copied());
        for objective in objectives {
            let marking = match &objective.marking {
                None => self.system.marked,
                Some(components) => self.system.exprs.and(components.iter().map(|&component| markings[component])),
            };
            let goal = self.holds(objective.goal);
            let target = self.system.exprs.and([goal, marking]);
            let (from, within) = (self.holds(objective.from), self.holds(objective.within));
            self.system.tasks.push(Task { objective: Objective { from, within, ..objective.clone() }, target });
        }
        self.system.markings = markings;
    }
}
