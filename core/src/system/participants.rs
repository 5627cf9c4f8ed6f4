//! What one automaton or invariant has to say about one event.

use std::collections::BTreeMap;

use super::definedness::compare;
use super::successor::substitute;
use super::{Builder, Move, Part, Rule};
use crate::model::{
    AutomatonId, BinaryOp, Edge, Expr, ExprId, Exprs, Form, InvariantId, Kind, Range, Update, VariableId,
};
use crate::source::Span;

#[derive(Clone)]
pub(super) struct Participant {
    pub rule: Rule,
    pub kind: Kind,
    /// Where it lets the event happen, even if its own update then fails.
    pub allows: ExprId,
    /// Where its share of the step fails.
    pub faults: Vec<(Rule, ExprId)>,
    /// Where two of its edges are enabled together.
    pub overlaps: Vec<(Span, ExprId)>,
    /// An invariant has none.
    pub part: Option<Part>,
}

/// An edge with its source location.
pub(super) type Placed<'a> = (u32, &'a Edge);

impl Participant {
    /// A supervisor that makes its moves from now on. It keeps only its opinion of the step.
    pub fn hand_over(&mut self, supervisor: Rule) -> Participant {
        let (faults, overlaps) = (std::mem::take(&mut self.faults), std::mem::take(&mut self.overlaps));
        Participant { rule: supervisor, kind: Kind::Supervisor, faults, overlaps, part: self.part.take(), ..*self }
    }

    /// The same participant as a monitor: where it would block, it stays put.
    pub fn watching(&self, exprs: &mut Exprs) -> Participant {
        let mut watcher = Participant { allows: Exprs::TRUE, ..self.clone() };
        if let Some(part) = &mut watcher.part
            && self.allows != Exprs::TRUE
        {
            part.moves.insert(0, Move { source: None, guard: exprs.not(self.allows), assignments: Vec::new() });
        }
        watcher
    }
}

impl Builder<'_> {
    pub(super) fn at(&mut self, pointer: VariableId, location: u32) -> ExprId {
        if self.system.ranges[pointer].size() == 1 {
            return Exprs::TRUE;
        }
        self.system.exprs.add(Expr::At(pointer, location))
    }

    /// Where an invariant does not object, and where it cannot be evaluated.
    pub(super) fn invariant_condition(&mut self, id: InvariantId) -> (ExprId, ExprId) {
        let invariant = &self.model.invariants[id];
        let owner = self.model.components[invariant.declaration.scope].automaton;
        let applies = match owner.zip(invariant.location) {
            Some((automaton, location)) => self.at(self.model.automata[automaton].pointer, location),
            None => Exprs::TRUE,
        };
        let undefined = self.undefined(invariant.predicate);
        let exprs = &mut self.system.exprs;
        let wanted = match invariant.form {
            Form::Disables(_) => exprs.not(invariant.predicate),
            Form::State | Form::Needs(_) => invariant.predicate,
        };
        let elsewhere = exprs.not(applies);
        (exprs.or([elsewhere, undefined, wanted]), exprs.and([applies, undefined]))
    }

    pub(super) fn invariant_participant(&mut self, id: InvariantId) -> Participant {
        let invariant = &self.model.invariants[id];
        let (allows, undefined) = self.invariant_condition(id);
        let mut faults = vec![(Rule::Evaluation(invariant.declaration.span), undefined)];
        faults.retain(|&(_, states)| states != Exprs::FALSE);
        Participant {
            rule: Rule::Invariant(id),
            kind: invariant.kind,
            allows,
            faults,
            overlaps: Vec::new(),
            part: None,
        }
    }

    /// An automaton with its edges for an event, sorted by source. `received` is the value of `?`.
    pub(super) fn automaton_participant(
        &mut self,
        id: AutomatonId,
        edges: &[Placed],
        received: Option<ExprId>,
    ) -> Participant {
        let automaton = &self.model.automata[id];
        let (mut moves, mut sources, mut overlaps) = (Vec::new(), Vec::new(), Vec::new());
        let mut faults: BTreeMap<Rule, Vec<ExprId>> = BTreeMap::new();
        let mut unguarded_locations = 0;
        for siblings in edges.chunk_by(|a, b| a.0 == b.0) {
            let source = siblings[0].0;
            let here = self.at(automaton.pointer, source);
            let mut earlier = Exprs::FALSE;
            for &(_, edge) in siblings {
                let undecided = self.undefined(edge.guard);
                let (mut assignments, failures) = self.effect(edge, undecided, received);
                let exprs = &mut self.system.exprs;
                let enabled = exprs.or([undecided, edge.guard]);
                let mut conditions = vec![edge.guard];
                for (rule, failure) in failures {
                    faults.entry(rule).or_default().push(exprs.and([here, enabled, failure]));
                    conditions.push(exprs.not(failure));
                }
                if edge.target != source {
                    assignments.push((automaton.pointer, exprs.add(Expr::Int(edge.target.into()))));
                }
                moves.push(Move { source: Some(source), guard: exprs.and(conditions), assignments });
                if earlier != Exprs::FALSE {
                    overlaps.push((edge.span, exprs.and([here, earlier, enabled])));
                }
                earlier = exprs.or([earlier, enabled]);
            }
            unguarded_locations += usize::from(earlier == Exprs::TRUE);
            sources.push(self.system.exprs.and([here, earlier]));
        }
        let exprs = &mut self.system.exprs;
        Participant {
            rule: Rule::Automaton(id),
            kind: automaton.kind,
            allows: if unguarded_locations == automaton.locations.len() { Exprs::TRUE } else { exprs.or(sources) },
            faults: faults.into_iter().map(|(rule, states)| (rule, exprs.or(states))).collect(),
            overlaps,
            part: Some(Part { pointer: automaton.pointer, moves }),
        }
    }

    /// The assignments of an edge, and the ways in which taking it fails.
    fn effect(&mut self, edge: &Edge, undecided: ExprId, received: Option<ExprId>) -> Effect {
        let mut assignments: Vec<_> = self.assignments(&edge.updates).into_iter().collect();
        let (mut failures, mut undefined) = (Vec::new(), vec![undecided]);
        for (variable, value) in &mut assignments {
            if received.is_some() {
                let replace = |_: &mut Exprs, leaf: &Expr| received.filter(|_| matches!(leaf, Expr::Received(_)));
                *value = substitute(&mut self.system.exprs, *value, &replace);
            }
            let unknown = self.undefined(*value);
            undefined.push(unknown);
            let exprs = &mut self.system.exprs;
            let conditions = [exprs.not(unknown), outside(exprs, *value, self.system.ranges[*variable])];
            failures.push((Rule::Range(*variable), exprs.and(conditions)));
        }
        failures.push((Rule::Evaluation(edge.span), self.system.exprs.or(undefined)));
        failures.retain(|&(_, states)| states != Exprs::FALSE);
        (assignments, failures)
    }

    /// One value for each assigned variable: a conditional update becomes a conditional value.
    fn assignments(&mut self, updates: &[Update]) -> BTreeMap<VariableId, ExprId> {
        let mut values = BTreeMap::new();
        for update in updates {
            match update {
                Update::Assign(variable, value) => values.extend([(*variable, *value)]),
                Update::If { branches, otherwise } => {
                    let arms: Vec<_> = branches.iter().map(|(test, body)| (*test, self.assignments(body))).collect();
                    let otherwise = self.assignments(otherwise);
                    for &variable in arms.iter().flat_map(|(_, arm)| arm.keys()).chain(otherwise.keys()) {
                        values.entry(variable).or_insert_with(|| {
                            let exprs = &mut self.system.exprs;
                            let kept = exprs.add(Expr::Variable(variable, self.system.ranges[variable]));
                            let value = |arm: &BTreeMap<_, _>| arm.get(&variable).copied().unwrap_or(kept);
                            let cases = arms.iter().map(|(test, arm)| (*test, value(arm))).collect();
                            exprs.add(Expr::If(cases, value(&otherwise)))
                        });
                    }
                }
            }
        }
        values
    }
}

type Effect = (Vec<(VariableId, ExprId)>, Vec<(Rule, ExprId)>);

pub(super) fn outside(exprs: &mut Exprs, value: ExprId, range: Range) -> ExprId {
    let below = compare(exprs, BinaryOp::Less, value, range.low);
    let above = compare(exprs, BinaryOp::Greater, value, range.high);
    exprs.or([below, above])
}
