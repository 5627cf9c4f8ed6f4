//! Finds the uncontrollable actions that might as well follow their start at once.
//!
//! Each condition is tried on all values of the few variables that it is about. Where those are too many, it fails.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::coexistence::Coexistence;
use super::{Charge, End, Location, MAX_STEPS, ruled_out, target};
use crate::limits::Limited;
use crate::model::{ExprId, Label, VariableId};
use crate::sorting::in_order;
use crate::system::{Action, ActionId, Influence, Part, System};
use crate::thresholds::THRESHOLDS;

/// The values that one condition is tried on, and the outcomes of one action: some milliseconds.
const MAX_CASES: usize = 1 << 12;
/// A condition on more, such as a limit on all machines, is not worth listing those for.
const MAX_VARIABLES: usize = 20;
/// To make a case or to evaluate in it.
const STEPS_PER_CASE: usize = 4;

/// The values of the variables that a condition is about.
type Case = Vec<i64>;

/// What must not tell the state before an end from the one after it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Observer {
    /// A part of `admitted`. If it holds afterwards, it did before.
    Safety(ExprId),
    /// A part of a task's target or of its `from`, with that whole. If all parts hold before, they do afterwards.
    Claim(ExprId, ExprId),
    /// A part of a mode, or a member of a family. It keeps its value.
    Value(ExprId),
    /// A plant's state invariant, which an end may not touch.
    Barrier,
}

struct Examiner<'a> {
    system: &'a System,
    influence: Influence,
    coexistence: Coexistence,
    /// For each variable, the actions that touch it.
    users: IndexVec<VariableId, Vec<ActionId>>,
    observers: IndexVec<VariableId, Vec<Observer>>,
    /// Those of the present condition, in order.
    variables: Vec<VariableId>,
    state: IndexVec<VariableId, i64>,
    /// The steps so far. Beyond the last, every condition fails.
    spent: u64,
}

/// In the order of their actions. None, if they are too few to make a difference.
pub fn ends(system: &System, charge: Charge) -> Limited<Vec<End>> {
    let candidates = candidates(system);
    if candidates.is_empty() {
        return Ok(Vec::new());
    }
    let (mut examiner, mut ends) = (Examiner::new(system, charge)?, Vec::new());
    for (action, keys) in candidates {
        let before = examiner.spent;
        if let Some(key) = keys.into_iter().find(|&key| examiner.is_certain(action, key))
            && examiner.is_unobserved(action, key)
            && examiner.commutes(action, key)
        {
            ends.push(End { action, key });
        }
        charge(examiner.spent - before)?;
    }
    Ok(if_enough(system, ends))
}

fn if_enough<T>(system: &System, ends: Vec<T>) -> Vec<T> {
    if ends.len() * THRESHOLDS.actions_per_end >= system.actions.len() { ends } else { Vec::new() }
}

/// The uncontrollable actions that every task may use, each with the locations that all its steps leave, and that are
/// entered only by controllable ones. None, if they are too few.
pub fn candidates(system: &System) -> Vec<(ActionId, Vec<Location>)> {
    if system.controls.is_empty() || system.tasks.iter().any(|task| task.objective.steps.is_some()) {
        return Vec::new();
    }
    let mut is_commanded = FxHashMap::default();
    for action in &system.actions {
        for Part { pointer, moves } in &action.parts {
            for to in moves.iter().filter_map(|step| target(system, *pointer, step)) {
                *is_commanded.entry((*pointer, to)).or_insert(true) &= action.controllable;
            }
        }
    }
    let not_initial = ruled_out(system, system.initial);
    let key = |Part { pointer, moves }: &Part| {
        let key = (*pointer, moves.first()?.source?);
        let leaves = moves.iter().all(|step| step.source == Some(key.1) && target(system, key.0, step).is_some());
        (leaves && is_commanded.get(&key) == Some(&true) && not_initial.binary_search(&key).is_ok()).then_some(key)
    };
    let lists = system.tasks.iter().filter_map(|task| task.objective.events.as_ref());
    let lists = Vec::from_iter(lists.map(FxHashSet::from_iter));
    let serves = |action: &Action| !action.controllable && lists.iter().all(|list| list.contains(&action.label));
    let actions = system.actions.iter_enumerated().filter(|(_, action)| serves(action));
    let keys = actions.map(|(id, action)| (id, Vec::from_iter(action.parts.iter().filter_map(key))));
    if_enough(system, keys.filter(|(_, keys)| !keys.is_empty()).collect())
}

fn observers(system: &System) -> IndexVec<VariableId, Vec<Observer>> {
    let exprs = &system.exprs;
    let mut all = vec![(system.valid, Observer::Barrier)];
    all.extend(exprs.conjuncts(system.admitted).into_iter().map(|it| (it, Observer::Safety(it))));
    let claims = system.tasks.iter().flat_map(|task| [task.target, task.objective.from]);
    for whole in FxHashSet::from_iter(claims) {
        all.extend(exprs.conjuncts(whole).into_iter().map(|it| (it, Observer::Claim(whole, it))));
    }
    for objective in system.tasks.iter().map(|task| &task.objective) {
        let values = exprs.conjuncts(objective.within).into_iter().chain(objective.each.iter().copied());
        all.extend(values.map(|it| (it, Observer::Value(it))));
    }
    let mut observers = index_vec![Vec::new(); system.ranges.len()];
    for (expr, observer) in all {
        exprs.support([expr]).into_iter().for_each(|variable| observers[variable].push(observer));
    }
    observers
}

impl<'a> Examiner<'a> {
    fn new(system: &'a System, charge: Charge) -> Limited<Self> {
        let (influence, mut users) = (Influence::of_steps(system), index_vec![Vec::new(); system.ranges.len()]);
        for action in system.actions.indices() {
            influence.touched(action).iter().for_each(|&variable| users[variable].push(action));
        }
        let (coexistence, observers) = (Coexistence::new(system, charge)?, observers(system));
        Ok(Self {
            system,
            influence,
            coexistence,
            users,
            observers,
            variables: Vec::new(),
            state: system.lowest_state(),
            spent: 0,
        })
    }

    /// Whether it has just one step wherever its key is current, unless that state is forbidden for its sake.
    fn is_certain(&mut self, end: ActionId, key: Location) -> bool {
        let hazards = self.hazards_of(end);
        self.always(key, &[end], &hazards, |this, case| match this.steps(end, case).as_deref() {
            Some([_]) => true,
            Some([]) => this.has_any(&hazards, case),
            _ => false,
        })
    }

    fn is_unobserved(&mut self, end: ActionId, key: Location) -> bool {
        let written = self.system.actions[end].writes();
        let observers = in_order(written.iter().flat_map(|&it| &self.observers[it]).copied().collect());
        let mut groups =
            observers.chunk_by(|a, b| matches!((a, b), (Observer::Claim(a, _), Observer::Claim(b, _)) if a == b));
        groups.all(|group| {
            let read = group.iter().filter_map(|observer| match *observer {
                Observer::Safety(expr) | Observer::Claim(_, expr) | Observer::Value(expr) => Some(expr),
                Observer::Barrier => None,
            });
            let read = Vec::from_iter(read);
            self.always(key, &[end], &read, |this, case| {
                let Some(next) = this.steps(end, case).unwrap_or_default().pop() else { return true };
                let [before, after] = [case, &next].map(|it| read.iter().map(|&expr| this.value(expr, it)).min());
                match group[0] {
                    Observer::Safety(_) => before >= after,
                    Observer::Claim(..) => before <= after,
                    Observer::Value(_) => before == after,
                    Observer::Barrier => false,
                }
            })
        })
    }

    /// Whether each other step that is possible beside it is possible after it too, and both orders end in the same
    /// state. That is not asked where it leads to a state that is forbidden for the sake of the other.
    fn commutes(&mut self, end: ActionId, key: Location) -> bool {
        let written = self.system.actions[end].writes();
        let mut others = self.influence.disturbing(end);
        others.extend(written.iter().flat_map(|&variable| &self.users[variable]));
        others.remove(&end);
        self.spent += (others.len() * STEPS_PER_CASE) as u64;
        others.into_iter().all(|other| {
            let action = &self.system.actions[other];
            let has_move = |part: &Part| {
                let is_possible = |source| self.coexistence.allows(key, (part.pointer, source));
                !self.system.is_pointer(part.pointer) || part.moves.iter().any(|it| it.source.is_none_or(is_possible))
            };
            if !action.parts.iter().all(has_move) {
                return true;
            }
            let hazards = self.hazards_of(other);
            !matches!(action.label, Label::Input(_))
                && self.always(key, &[end, other], &hazards, |this, case| {
                    let Some(next) = this.steps(end, case).unwrap_or_default().pop() else { return true };
                    let (Some(early), Some(late)) = (this.steps(other, case), this.steps(other, &next)) else {
                        return false;
                    };
                    let meets = |it: &Case| matches!(this.steps(end, it).as_deref(), Some([it]) if late.contains(it));
                    early.iter().all(meets) || this.has_any(&hazards, &next)
                })
        })
    }

    fn hazards_of(&self, action: ActionId) -> Vec<ExprId> {
        let (hazards, event) = (&self.system.hazards, self.system.actions[action].label.event());
        let first = hazards.partition_point(|hazard| hazard.event < event);
        hazards[first..].iter().take_while(|it| event.is_some() && it.event == event).map(|it| it.states).collect()
    }

    /// Whether a test passes wherever `key` is current, on all values of what some actions and expressions read.
    fn always(
        &mut self,
        key: Location,
        actions: &[ActionId],
        exprs: &[ExprId],
        mut test: impl FnMut(&mut Self, &Case) -> bool,
    ) -> bool {
        if self.spent > MAX_STEPS {
            return false;
        }
        let system = self.system;
        let mut variables = system.exprs.support(exprs.iter().copied());
        variables.extend(actions.iter().flat_map(|&action| self.influence.touched(action)));
        self.variables = in_order(variables);
        if self.variables.iter().filter(|&&variable| system.ranges[variable].size() > 1).count() > MAX_VARIABLES {
            return false;
        }
        let mut cases = vec![Case::new()];
        for (index, &variable) in self.variables.iter().enumerate() {
            let range = system.ranges[variable];
            if range.size() > MAX_CASES as u64 {
                return false;
            }
            let allows = |(other, at): (VariableId, i64), value: i64| {
                !(system.is_pointer(variable) && system.is_pointer(other))
                    || self.coexistence.allows((other, at as u32), (variable, value as u32))
            };
            let values = Vec::from_iter((range.low..=range.high).filter(|&it| allows((key.0, key.1.into()), it)));
            let mut longer = Vec::new();
            for case in &cases {
                let fits = |&&value: &&i64| (0..index).all(|it| allows((self.variables[it], case[it]), value));
                longer.extend(values.iter().filter(fits).map(|&value| [case, &[value][..]].concat()));
                if longer.len() > MAX_CASES {
                    self.spent += (longer.len() * STEPS_PER_CASE) as u64;
                    return false;
                }
            }
            self.spent += range.size() + (longer.len() * STEPS_PER_CASE) as u64;
            cases = longer;
        }
        cases.iter().all(|case| self.spent <= MAX_STEPS && test(self, case))
    }

    fn value(&mut self, expr: ExprId, case: &Case) -> i64 {
        self.system.exprs.constant(expr).unwrap_or_else(|| {
            self.spent += (self.variables.len() + STEPS_PER_CASE) as u64;
            self.variables.iter().zip(case).for_each(|(&variable, &value)| self.state[variable] = value);
            self.system.exprs.evaluate(expr, &self.state)
        })
    }

    fn has_any(&mut self, hazards: &[ExprId], case: &Case) -> bool {
        hazards.iter().any(|&hazard| self.value(hazard, case) != 0)
    }

    /// Where an action leads, unless it has too many outcomes.
    fn steps(&mut self, action: ActionId, case: &Case) -> Option<Vec<Case>> {
        let action = &self.system.actions[action];
        let mut outcomes = Vec::from_iter((self.value(action.guard, case) != 0).then(|| case.clone()));
        for part in &action.parts {
            self.spent += (part.moves.len() + STEPS_PER_CASE) as u64;
            let (here, before) = (case[self.place(part.pointer)], std::mem::take(&mut outcomes));
            for step in part.moves.iter().filter(|step| step.source.is_none_or(|it| i64::from(it) == here)) {
                if self.value(step.guard, case) != 0 {
                    let first = outcomes.len();
                    outcomes.extend_from_slice(&before);
                    for &(variable, value) in &step.assignments {
                        let (place, value) = (self.place(variable), self.value(value, case));
                        outcomes[first..].iter_mut().for_each(|outcome| outcome[place] = value);
                    }
                }
            }
            if outcomes.len() > MAX_CASES {
                return None;
            }
        }
        Some(outcomes)
    }

    fn place(&self, variable: VariableId) -> usize {
        self.variables.partition_point(|&other| other < variable)
    }
}
