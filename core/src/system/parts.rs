//! Parts of a system that share nothing. Its supervisor is the product of theirs.

use index_vec::{IndexVec, index_vec};

use super::{Action, System, Task};
use crate::model::{Expr, ExprId, Exprs, Label, Objective, Range, VariableId};
use crate::sorting::set_of;
use crate::thresholds::THRESHOLDS;

/// Each part costs a copy of the system's expressions, so more than so many are joined again.
const MAX_PARTS: usize = 16;

/// A partition of the variables that no action, invariant or task crosses.
pub struct Parts {
    count: usize,
    of_variable: IndexVec<VariableId, usize>,
    /// For each expression that has to stay whole: a variable that it reads.
    anchors: IndexVec<ExprId, Option<VariableId>>,
}

/// Variables that belong together, as a forest with a root for each part.
struct Ties(IndexVec<VariableId, VariableId>);

impl Ties {
    fn root(&mut self, mut variable: VariableId) -> VariableId {
        while self.0[variable] != variable {
            self.0[variable] = self.0[self.0[variable]];
            variable = self.0[variable];
        }
        variable
    }

    fn join(&mut self, one: Option<VariableId>, other: Option<VariableId>) -> Option<VariableId> {
        if let Some((one, other)) = one.zip(other) {
            let (one, other) = (self.root(one), self.root(other));
            self.0[one.max(other)] = one.min(other);
        }
        one.or(other)
    }
}

impl Task {
    /// Whether it asks the same of every state, and so of each part by itself.
    pub(super) fn is_unconditional(&self) -> bool {
        self.applies == Exprs::TRUE && self.objective.faults.is_none()
    }

    fn splits(&self) -> bool {
        self.is_unconditional() && self.objective.steps.is_none()
    }

    fn expressions(&self) -> impl Iterator<Item = ExprId> {
        let healthy = self.objective.fallible.iter().flatten().flat_map(|it| it.healthy()).map(|it| it.0);
        [self.applies, self.target].into_iter().chain(self.objective.each.iter().copied()).chain(healthy)
    }
}

/// What an action reads and writes.
fn expressions<'a>(system: &'a System, action: &'a Action) -> impl Iterator<Item = ExprId> + 'a {
    let moves = action.parts.iter().flat_map(|part| &part.moves);
    let assigned = moves.clone().flat_map(|it| &it.assignments).flat_map(|&(to, value)| [system.reads[to], value]);
    let input = if let Label::Input(variable) = action.label { Some(variable) } else { None };
    let variables = action.parts.iter().map(|part| part.pointer).chain(input).map(|it| system.reads[it]);
    moves.map(|step| step.guard).chain([action.guard]).chain(assigned).chain(variables)
}

impl Parts {
    /// `None` unless two are large enough to be hard.
    pub fn of(system: &System) -> Option<Self> {
        let exprs = &system.exprs;
        let mut wholes = Vec::from_iter(system.actions.iter().map(|it| Vec::from_iter(expressions(system, it))));
        let mut predicates = vec![system.valid, system.admitted, system.initial];
        for task in &system.tasks {
            if task.splits() {
                predicates.push(task.target);
                wholes.extend(task.objective.each.iter().map(|&member| vec![member]));
            } else {
                wholes.push(task.expressions().collect());
            }
        }
        let conditions = Vec::from_iter(set_of(predicates).into_iter().flat_map(|it| exprs.conjuncts(it)));

        // An operand has a lower id than its parents.
        let mut is_whole = index_vec![false; exprs.len()];
        wholes.iter().flatten().chain(&conditions).for_each(|&id| is_whole[id] = true);
        for id in is_whole.indices().rev() {
            if is_whole[id] {
                exprs[id].for_each_operand(|operand| is_whole[operand] = true);
            }
        }
        let (mut ties, mut anchors) = (Ties(system.ranges.indices().collect()), index_vec![None; exprs.len()]);
        for id in is_whole.indices().filter(|&id: &ExprId| is_whole[id]) {
            match exprs[id] {
                Expr::Variable(it, _) | Expr::At(it, _) => anchors[id] = (system.ranges[it].size() > 1).then_some(it),
                ref expr => expr.for_each_operand(|operand| anchors[id] = ties.join(anchors[id], anchors[operand])),
            }
        }
        for whole in wholes {
            whole.into_iter().fold(None, |anchor, id| ties.join(anchor, anchors[id]));
        }

        let mut bits = index_vec![0.0; system.ranges.len()];
        system.ranges.iter_enumerated().for_each(|(id, range)| bits[ties.root(id)] += (range.size() as f64).log2());
        let large = Vec::from_iter(bits.indices().filter(|&root: &VariableId| bits[root] >= THRESHOLDS.part_bits));
        let count = large.len().min(MAX_PARTS);
        // The small ones go with the first.
        let part = |variable| large.binary_search(&ties.root(variable)).map_or(0, |index| index * count / large.len());
        (count > 1).then(|| Self { count, of_variable: system.ranges.indices().map(part).collect(), anchors })
    }

    /// For each part a system that serves only to find its supervisor. The variables of the others have one value there.
    pub fn systems<'a>(&'a self, whole: &'a System) -> impl Iterator<Item = System> + 'a {
        (0..self.count).map(|part| self.system(whole, part))
    }

    /// The part of some expressions that belong together. Constants are in the first.
    fn part_of(&self, exprs: impl IntoIterator<Item = ExprId>) -> usize {
        exprs.into_iter().find_map(|id| self.anchors[id]).map_or(0, |variable| self.of_variable[variable])
    }

    fn system(&self, whole: &System, part: usize) -> System {
        let (mut system, is_own) = (whole.clone(), |&id: &ExprId| self.part_of([id]) == part);
        let share =
            |exprs: &mut Exprs, predicate| exprs.and(whole.exprs.conjuncts(predicate).into_iter().filter(is_own));
        for (variable, range) in system.ranges.iter_mut_enumerated() {
            *range = if self.of_variable[variable] == part { *range } else { Range::only(range.low) };
        }
        system.actions.retain(|action| self.part_of(expressions(whole, action)) == part);
        let System { exprs, valid, admitted, initial, hazards, controls, tasks, actions, .. } = &mut system;
        [valid, admitted, initial].into_iter().for_each(|predicate| *predicate = share(exprs, *predicate));
        hazards.retain(|hazard| whole.exprs.support([hazard.states]).iter().any(|&it| self.of_variable[it] == part));
        controls
            .retain(|control| actions.raw.binary_search_by_key(&Label::Event(control.event), |it| it.label).is_ok());
        tasks.retain(|task| task.splits() || self.part_of(task.expressions()) == part);
        for Task { objective: Objective { each, .. }, target, .. } in tasks.iter_mut().filter(|task| task.splits()) {
            each.retain(is_own);
            *target = share(exprs, *target);
        }
        system
    }
}
