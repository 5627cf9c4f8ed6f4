//! A system on an engine, and the one question behind all analyses: which states fail an objective?

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::limits::Limited;
use crate::model::ExprId;
use crate::space::Direction::{Backward, Forward};
use crate::space::{Direction, Milestone, Search, Space};
use crate::system::{ActionId, System, Task};

/// A system with the sets and steps that every analysis of it needs.
pub struct Problem<S: Space> {
    pub space: S,
    pub system: Arc<System>,
    pub universe: S::Set,
    pub initial: S::Set,
    pub admitted: S::Set,
    pub all: S::Steps,
    pub uncontrollable: S::Steps,
    /// The system's tasks, and then those that questions have added.
    duties: Vec<Duty<S>>,
    /// Modes all have the same target.
    targets: FxHashMap<ExprId, S::Set>,
    explored: Option<S::Set>,
}

/// A task on an engine.
struct Duty<S: Space> {
    task: Task,
    /// The modes of its family that count, unless all do.
    scope: Option<S::Set>,
    /// Its steps, once they are needed, unless it may use them all.
    steps: Option<S::Steps>,
}

impl<S: Space> Problem<S> {
    pub fn new(mut space: S, system: &Arc<System>) -> Limited<Self> {
        let (none, all, uncontrollable) = (space.empty(), space.steps(&[], &[])?, space.steps(&[], &[])?);
        let (universe, initial, admitted) = (space.universe()?, none.clone(), none);
        let (duties, targets, explored) = Default::default();
        let mut problem = Self {
            space,
            system: system.clone(),
            universe,
            initial,
            admitted,
            all,
            uncontrollable,
            duties,
            targets,
            explored,
        };
        problem.rebuild(system, None)?;
        Ok(problem)
    }

    /// Takes on a system that its engine has, and that is `known` to reach some states without a hazard.
    pub fn rebuild(&mut self, system: &Arc<System>, known: Option<&S::Set>) -> Limited<()> {
        let space = &mut self.space;
        self.initial = space.filter(&self.universe, system.initial)?;
        self.admitted = space.filter(&self.universe, system.admitted)?;
        self.all = space.steps(&system.actions_where(|_| true), &[])?;
        self.uncontrollable = space.steps(&system.actions_where(|action| !action.controllable), &[])?;
        self.duties = system.tasks.iter().map(|task| Duty { task: task.clone(), scope: None, steps: None }).collect();
        (self.system, self.explored) = (system.clone(), None);
        if let Some(known) = known {
            let from = space.or(&self.initial, known)?;
            self.explored = Some(space.reach(Forward, &from, &self.admitted, &self.all, None)?);
        }
        for (task, faults) in system.tasks.iter().map(|task| task.objective.faults).enumerate() {
            faults.map_or(Ok(()), |most| self.tolerate(task, most as usize))?;
        }
        Ok(())
    }

    /// The indices of the system's own tasks.
    pub fn declared(&self) -> Vec<usize> {
        (0..self.system.tasks.len()).collect()
    }

    pub fn task(&self, task: usize) -> &Task {
        &self.duties[task].task
    }

    /// Adds a task over the system's expressions, and gives its index.
    pub fn add_task(&mut self, task: Task) -> usize {
        self.duties.push(Duty { task, scope: None, steps: None });
        self.duties.len() - 1
    }

    /// Has a family ask nothing of the states outside `scope`, which must be a union of its modes.
    pub fn set_scope(&mut self, task: usize, scope: S::Set) {
        self.duties[task].scope = Some(scope);
    }

    pub fn scope(&self, task: usize) -> Option<&S::Set> {
        self.duties[task].scope.as_ref()
    }

    pub fn has_initial_state(&mut self, states: &S::Set) -> Limited<bool> {
        self.space.meets(&self.initial, states)
    }

    /// The states that the plant can reach without leaving the admitted ones.
    pub fn explored(&mut self) -> Limited<S::Set> {
        if let Some(explored) = &self.explored {
            return Ok(explored.clone());
        }
        self.space.budget().enter("exploring");
        let explored = self.reachable(&self.admitted.clone())?;
        self.space.pass(Milestone::Explored);
        Ok(self.explored.insert(explored).clone())
    }

    /// Has all admitted states stand for the explored ones, unless those are known. Says whether they do.
    pub fn assume_all_explored(&mut self) -> bool {
        let assumes = self.explored.is_none();
        self.explored.get_or_insert_with(|| self.admitted.clone());
        assumes
    }

    pub fn forget_explored(&mut self) {
        self.explored = None;
    }

    /// The states of `within` that a run from an initial state can reach without leaving it.
    pub fn reachable(&mut self, within: &S::Set) -> Limited<S::Set> {
        self.space.reach(Forward, &self.initial, within, &self.all, None)
    }

    /// The states of `within` from which uncontrollable steps inside it can lead to `bad`.
    pub fn doomed(&mut self, within: &S::Set, bad: &S::Set) -> Limited<S::Set> {
        self.space.reach(Backward, bad, within, &self.uncontrollable, None)
    }

    /// The states of `set` from which one uncontrollable step leads to a state that is not admitted.
    pub fn exposed(&mut self, set: &S::Set) -> Limited<S::Set> {
        let forbidden = self.space.minus(&self.universe, &self.admitted)?;
        self.space.image(Backward, &forbidden, set, &self.uncontrollable)
    }

    /// The part of `good` that a task must stay in: `good ∩ M`, for a mode.
    pub fn region(&mut self, task: usize, good: &S::Set) -> Limited<S::Set> {
        let Duty { task, scope, .. } = &self.duties[task];
        let region = self.space.filter(good, task.objective.within)?;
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
        let Duty { task: Task { objective, .. }, steps, .. } = &self.duties[task];
        if (objective.events.is_some() || !objective.each.is_empty()) && steps.is_none() {
            self.duties[task].steps = Some(self.space.steps(&self.actions_for(task), &objective.each)?);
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
        self.space.reach(direction, from, region, self.duties[task].steps.as_ref().unwrap_or(&self.all), bound)
    }

    /// The states of its region that can finish a task. For a mode: `back(region, Qm, all events)`.
    pub fn finishing(&mut self, task: usize, region: &S::Set) -> Limited<S::Set> {
        let targets = self.targets(task)?;
        self.along(task, Backward, &targets, region, self.task(task).objective.steps)
    }

    /// The states of its region that fail a task.
    pub fn failing(&mut self, task: usize, region: &S::Set) -> Limited<S::Set> {
        let finishing = self.finishing(task, region)?;
        let stuck = self.space.minus(region, &finishing)?;
        self.space.filter(&stuck, self.duties[task].task.objective.from)
    }

    /// The states of `good` that fail some task of a [bundle](super::bundle::bundles).
    pub fn failing_some(&mut self, bundle: &[usize], good: &S::Set) -> Limited<S::Set> {
        let modes: Vec<_> = bundle.iter().map(|&task| self.task(task).objective.within).collect();
        let targets = self.targets(bundle[0])?;
        self.prepare_steps(bundle[0])?;
        let Duty { task: Task { objective, .. }, steps, .. } = &self.duties[bundle[0]];
        let search = Search { targets: &targets, steps: steps.as_ref().unwrap_or(&self.all), bound: objective.steps };
        let stranded = self.space.stranded(good, &modes, search)?;
        self.space.filter(&stranded, objective.from)
    }
}
