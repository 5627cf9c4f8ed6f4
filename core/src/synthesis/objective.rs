//! A system on an engine, and the one question behind all analyses: which states fail an objective?

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::limits::Limited;
use crate::model::{ExprId, Exprs};
use crate::space::Direction::{Backward, Forward};
use crate::space::{Direction, Milestone, Search, Space};
use crate::system::{ActionId, System, Task};

/// A system with the sets and steps that every analysis of it needs. No question changes it: it only remembers.
pub struct Problem<S: Space> {
    pub space: S,
    pub system: Arc<System>,
    pub universe: S::Set,
    pub initial: S::Set,
    pub all: S::Steps,
    pub uncontrollable: S::Steps,
    /// The system's tasks, and then ordinary nonblocking.
    tasks: Vec<Task>,
    /// For each of those, the scope that it is declared with.
    scopes: Vec<Option<S::Set>>,
    /// By task, once they are needed, unless it may use all steps.
    steps: FxHashMap<usize, S::Steps>,
    /// Modes all have the same target.
    targets: FxHashMap<ExprId, S::Set>,
    /// Once they are needed.
    admitted: Option<S::Set>,
    explored: Option<Explored<S::Set>>,
}

struct Explored<Set> {
    states: Set,
    /// Of the states that one step from those can lead to, it has just the admitted ones.
    admitted: Set,
}

/// A task, as one synthesis has to meet it.
#[derive(Clone)]
pub struct Duty<Set> {
    pub task: usize,
    /// The modes of its family that count, unless all do. It asks nothing of the other states.
    pub scope: Option<Set>,
}

impl<S: Space> Problem<S> {
    pub fn new(mut space: S, system: &Arc<System>) -> Limited<Self> {
        let universe = space.universe()?;
        let tasks = Vec::from_iter(system.tasks.iter().cloned().chain([system.standard_task()]));
        let mut problem = Self {
            initial: space.filter(&universe, system.initial)?,
            admitted: None,
            all: space.steps(&system.actions_where(|_| true), &[])?,
            uncontrollable: space.steps(&system.actions_where(|action| !action.controllable), &[])?,
            space,
            system: system.clone(),
            universe,
            scopes: vec![None; tasks.len()],
            tasks,
            steps: FxHashMap::default(),
            targets: FxHashMap::default(),
            explored: None,
        };
        for (task, faults) in system.tasks.iter().map(|task| task.objective.faults).enumerate() {
            problem.scopes[task] = faults.map(|most| problem.modes_with_at_most(task, most as usize)).transpose()?;
        }
        Ok(problem)
    }

    /// The indices of the system's own tasks.
    pub fn declared(&self) -> Vec<usize> {
        (0..self.system.tasks.len()).collect()
    }

    pub fn task(&self, task: usize) -> &Task {
        &self.tasks[task]
    }

    /// A task as it is declared.
    pub fn duty(&self, task: usize) -> Duty<S::Set> {
        Duty { task, scope: self.scopes[task].clone() }
    }

    /// The system's own tasks as they are declared.
    pub fn duties(&self) -> Vec<Duty<S::Set>> {
        (0..self.system.tasks.len()).map(|task| self.duty(task)).collect()
    }

    /// The same, with another scope for one family.
    pub fn duties_with(&self, task: usize, scope: S::Set) -> Vec<Duty<S::Set>> {
        let mut duties = self.duties();
        duties[task].scope = Some(scope);
        duties
    }

    pub fn standard_duty(&self) -> Duty<S::Set> {
        self.duty(self.system.tasks.len())
    }

    pub fn has_initial_state(&mut self, states: &S::Set) -> Limited<bool> {
        self.space.meets(&self.initial, states)
    }

    /// The states of the universe that the system admits.
    pub fn admitted(&mut self) -> Limited<S::Set> {
        let known = self.admitted.take().map_or_else(|| self.space.filter(&self.universe, self.system.admitted), Ok)?;
        Ok(self.admitted.insert(known).clone())
    }

    /// The states that the plant can reach without leaving the admitted ones.
    pub fn explored(&mut self) -> Limited<S::Set> {
        if let Some(explored) = &self.explored {
            return Ok(explored.states.clone());
        }
        self.space.budget().enter("exploring");
        let explored = self.explore(&self.initial.clone())?;
        self.space.pass(Milestone::Explored);
        Ok(explored)
    }

    /// Finds those from some that are known to be among them.
    pub fn explore_from(&mut self, known: &S::Set) -> Limited<()> {
        let from = self.space.or(&self.initial, known)?;
        self.explore(&from).map(drop)
    }

    /// The admitted states and, on an engine that [defers ranges](Space::defers_ranges), those that only overflow.
    /// Gives with them the overflows that are left to look for.
    pub fn admitted_but_for_ranges(&mut self) -> Limited<(S::Set, Vec<ExprId>)> {
        let (overflows, others) = if self.space.defers_ranges() { self.system.overflows() } else { Default::default() };
        let admitted = match overflows.is_empty() {
            true => self.admitted()?,
            false => self.space.filter_values(&self.universe, &each_is(others, 1))?,
        };
        Ok((admitted, overflows))
    }

    fn explore(&mut self, from: &S::Set) -> Limited<S::Set> {
        let (mut admitted, overflows) = self.admitted_but_for_ranges()?;
        // A step that would leave a range is missing, so this finds all that a search among the admitted states does.
        let mut states = self.space.reach(Forward, from, &admitted, &self.all, None)?;
        if !overflows.is_empty() {
            let are_met = self.space.each_holds_somewhere(&states, &overflows)?;
            let met =
                Vec::from_iter(overflows.into_iter().zip(are_met).filter_map(|(it, is_met)| is_met.then_some(it)));
            if !met.is_empty() {
                admitted = self.space.filter_values(&admitted, &each_is(met, 0))?;
                states = self.space.reach(Forward, from, &admitted, &self.all, None)?;
            }
        }
        self.explored = Some(Explored { states: states.clone(), admitted });
        Ok(states)
    }

    pub fn is_explored(&self) -> bool {
        self.explored.is_some()
    }

    /// The states of `within` that a run from an initial state can reach without leaving it.
    pub fn reachable(&mut self, within: &S::Set) -> Limited<S::Set> {
        self.space.reach(Forward, &self.initial, within, &self.all, None)
    }

    /// The states of `within` from which uncontrollable steps inside it can lead to `bad`.
    pub fn doomed(&mut self, within: &S::Set, bad: &S::Set) -> Limited<S::Set> {
        self.space.reach(Backward, bad, within, &self.uncontrollable, None)
    }

    /// A set that has, of the states that one step from `sources` can lead to, just those that are not admitted.
    pub fn forbidden_after(&mut self, sources: &S::Set) -> Limited<S::Set> {
        let mut admitted = None;
        if let Some(explored) = &self.explored {
            let beyond = self.space.minus(sources, &explored.states)?;
            admitted = self.space.is_empty(&beyond).then(|| explored.admitted.clone());
        }
        let admitted = admitted.map_or_else(|| self.admitted(), Ok)?;
        self.space.minus(&self.universe, &admitted)
    }

    /// The states of `set` from which one uncontrollable step leads to a state that is not admitted.
    pub fn exposed(&mut self, set: &S::Set) -> Limited<S::Set> {
        let forbidden = self.forbidden_after(set)?;
        self.space.image(Backward, &forbidden, set, &self.uncontrollable)
    }

    /// The part of `good` that a task must stay in, as it is declared.
    pub fn region(&mut self, task: usize, good: &S::Set) -> Limited<S::Set> {
        self.region_of(&self.duty(task), good)
    }

    /// The part of `good` that a duty must stay in: `good ∩ M`, for a mode.
    pub fn region_of(&mut self, Duty { task, scope }: &Duty<S::Set>, good: &S::Set) -> Limited<S::Set> {
        let region = self.space.filter(good, self.tasks[*task].objective.within)?;
        scope.as_ref().map_or_else(|| Ok(region.clone()), |scope| self.space.and(&region, scope))
    }

    /// The states of the universe that are a target of a task.
    pub fn targets(&mut self, task: usize) -> Limited<S::Set> {
        let target = self.task(task).target;
        if !self.targets.contains_key(&target) {
            self.targets.insert(target, self.space.filter(&self.universe, target)?);
        }
        Ok(self.targets[&target].clone())
    }

    /// The actions that may serve a task.
    pub fn actions_for(&self, task: usize) -> Vec<ActionId> {
        match &self.task(task).objective.events {
            None => self.system.actions_where(|_| true),
            Some(labels) => labels.iter().flat_map(|&label| self.system.actions_of(label)).collect(),
        }
    }

    fn prepare_steps(&mut self, task: usize) -> Limited<()> {
        let objective = &self.tasks[task].objective;
        if (objective.events.is_some() || !objective.each.is_empty()) && !self.steps.contains_key(&task) {
            self.steps.insert(task, self.space.steps(&self.actions_for(task), &objective.each)?);
        }
        Ok(())
    }

    /// The states of `region` that `from` is connected to by at most `bound` steps that a task accepts.
    pub fn along(
        &mut self,
        task: usize,
        direction: Direction,
        from: &S::Set,
        region: &S::Set,
        bound: Option<u32>,
    ) -> Limited<S::Set> {
        self.prepare_steps(task)?;
        self.space.reach(direction, from, region, self.steps.get(&task).unwrap_or(&self.all), bound)
    }

    /// The states of its region that can finish a task. For a mode: `back(region, Qm, all events)`.
    pub fn finishing(&mut self, task: usize, region: &S::Set) -> Limited<S::Set> {
        let targets = self.targets(task)?;
        self.along(task, Backward, &targets, region, self.task(task).objective.steps)
    }

    /// The states of its region that fail a task.
    pub fn failing(&mut self, task: usize, region: &S::Set) -> Limited<S::Set> {
        self.failing_in(task, region, &[Exprs::TRUE])
    }

    /// The states of `set` that lie in one of `modes`, and fail a task if it has to stay in `set` and that mode.
    pub(super) fn failing_in(&mut self, task: usize, set: &S::Set, modes: &[ExprId]) -> Limited<S::Set> {
        self.prepare_steps(task)?;
        self.failing_by(task, set, modes, None)
    }

    /// The same, if it may use only some of its steps.
    pub(super) fn failing_by(
        &mut self,
        task: usize,
        set: &S::Set,
        modes: &[ExprId],
        only: Option<&S::Steps>,
    ) -> Limited<S::Set> {
        let targets = self.targets(task)?;
        let (objective, steps) = (&self.tasks[task].objective, only.or(self.steps.get(&task)).unwrap_or(&self.all));
        let blocking = self.space.blocking(set, modes, Search { targets: &targets, steps, bound: objective.steps })?;
        self.space.filter(&blocking, objective.from)
    }
}

fn each_is(predicates: Vec<ExprId>, value: i64) -> Vec<(ExprId, i64)> {
    predicates.into_iter().map(|predicate| (predicate, value)).collect()
}
