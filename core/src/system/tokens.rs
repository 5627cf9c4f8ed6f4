//! What each action does to a variable that is at its first or its second value, as far as that variable alone tells.
//!
//! At its second value, a variable *has a token*, as a place of a Petri net does.

use std::collections::BTreeMap;

use index_vec::IndexVec;

use super::{Action, Move, Part, Rule, System};
use crate::model::{Expr, ExprId, Label, Range, VariableId};

/// Sets of values: the first, the second, and all others.
pub const EMPTY: u8 = 1;
pub const TOKEN: u8 = 2;
pub const MORE: u8 = 4;

/// The values that a variable can have after a step, if it is empty before and if it has a token.
pub type Outcomes = [u8; 2];

const KEPT: Outcomes = [EMPTY, TOKEN];

#[derive(Clone, Copy)]
enum Reading {
    Constant,
    /// With its bounds while that is empty, and while it has a token.
    One(VariableId, [Range; 2]),
    Several,
}

pub struct Tokens<'a> {
    system: &'a System,
    readings: IndexVec<ExprId, Reading>,
}

impl<'a> Tokens<'a> {
    pub fn new(system: &'a System) -> Self {
        let mut tokens = Self { system, readings: IndexVec::with_capacity(system.exprs.len()) };
        for id in (0..system.exprs.len()).map(ExprId::new) {
            let reading = tokens.reading(id);
            tokens.readings.push(reading);
        }
        tokens
    }

    fn reading(&self, id: ExprId) -> Reading {
        let exprs = &self.system.exprs;
        match exprs[id] {
            _ if exprs.constant(id).is_some() => Reading::Constant,
            Expr::Variable(variable, range) => Reading::One(variable, [0, 1].map(|it| Range::only(range.low + it))),
            Expr::At(pointer, location) => Reading::One(pointer, [0, 1].map(|it| Range::only((it == location).into()))),
            ref expr => {
                let (mut read, mut is_single) = (None, true);
                expr.for_each_operand(|operand| match self.readings[operand] {
                    Reading::Constant => {}
                    Reading::One(variable, _) => is_single &= *read.get_or_insert(variable) == variable,
                    Reading::Several => is_single = false,
                });
                let Some(variable) = read.filter(|_| is_single) else { return Reading::Several };
                Reading::One(variable, [0, 1].map(|at| exprs.bounds_from(expr, |&it| self.bounds(it, variable, at))))
            }
        }
    }

    fn bounds(&self, id: ExprId, variable: VariableId, at: usize) -> Range {
        match self.readings[id] {
            Reading::One(read, bounds) if read == variable => bounds[at],
            _ => self.system.exprs.bounds(id),
        }
    }

    /// The variables that some condition, requirement or assigned value reads together with another, in order.
    pub fn entangled(&self) -> Vec<VariableId> {
        let System { exprs, actions, hazards, tasks, valid, initial, .. } = self.system;
        let moves = actions.iter().flat_map(|action| &action.parts).flat_map(|part| &part.moves);
        let guards = actions.iter().map(|action| action.guard).chain(moves.clone().map(|step| step.guard));
        let of_tasks = tasks.iter().flat_map(|task| [task.applies, task.target]);
        let is_joint = |&id: &ExprId| matches!(self.readings[id], Reading::Several);
        let conditions =
            guards.chain(of_tasks).chain([*valid, *initial]).filter(is_joint).flat_map(|it| exprs.conjuncts(it));
        let hazards = hazards.iter().filter(|it| !matches!(it.rule, Rule::Range(_))).map(|it| it.states);
        let values = moves.flat_map(|step| &step.assignments).map(|&(_, value)| value);
        exprs.support(conditions.chain(hazards).chain(values).filter(is_joint))
    }

    /// For the variables that a condition restricts: which of the two values it lets them keep.
    pub fn allowed_by(&self, condition: ExprId) -> BTreeMap<VariableId, Outcomes> {
        let mut found = BTreeMap::new();
        for conjunct in self.system.exprs.conjuncts(condition) {
            if let Reading::One(variable, bounds) = self.readings[conjunct] {
                let outcomes = found.entry(variable).or_insert(KEPT);
                (0..2).filter(|&at| bounds[at].high == 0).for_each(|at| outcomes[at] = 0);
            }
        }
        found
    }

    /// It leaves out variables that the action neither restricts nor writes.
    pub fn of_action(&self, action: &Action) -> BTreeMap<VariableId, Outcomes> {
        let mut found = self.allowed_by(action.guard);
        if let Label::Input(variable) = action.label {
            found.insert(variable, [EMPTY | TOKEN | MORE; 2]);
        }
        for (variable, own) in action.parts.iter().flat_map(|part| self.of_part(part)) {
            let outcomes = found.entry(variable).or_insert(KEPT);
            // Only one part writes it.
            for at in (0..2).filter(|&at| own[at] != KEPT[at]) {
                outcomes[at] = if outcomes[at] == 0 { 0 } else { own[at] };
            }
        }
        found
    }

    fn of_part(&self, part: &Part) -> impl Iterator<Item = (VariableId, Outcomes)> {
        let join = |one: Outcomes, other: Outcomes| [one[0] | other[0], one[1] | other[1]];
        let mut found = BTreeMap::<_, (Outcomes, usize)>::new();
        for (variable, own) in part.moves.iter().flat_map(|step| self.of_move(part.pointer, step)) {
            let (outcomes, moves) = found.entry(variable).or_default();
            (*outcomes, *moves) = (join(*outcomes, own), *moves + 1);
        }
        let all = part.moves.len();
        found
            .into_iter()
            .map(move |(it, (outcomes, moves))| (it, if moves < all { join(outcomes, KEPT) } else { outcomes }))
    }

    fn of_move(&self, pointer: VariableId, step: &Move) -> BTreeMap<VariableId, Outcomes> {
        let mut found = self.allowed_by(step.guard);
        if let Some(source) = step.source {
            let outcomes = found.entry(pointer).or_insert(KEPT);
            (0..2).filter(|&at| at != source as usize).for_each(|at| outcomes[at] = 0);
        }
        for &(variable, value) in &step.assignments {
            let low = self.system.ranges[variable].low;
            for (at, outcome) in found.entry(variable).or_insert(KEPT).iter_mut().enumerate().filter(|it| *it.1 != 0) {
                let bounds = self.bounds(value, variable, at);
                let has_more = bounds.high.min(self.system.ranges[variable].high) > low + 1;
                *outcome = [(bounds.contains(low), EMPTY), (bounds.contains(low + 1), TOKEN), (has_more, MORE)]
                    .into_iter()
                    .fold(0, |all, (is_possible, values)| if is_possible { all | values } else { all });
            }
        }
        found
    }
}
