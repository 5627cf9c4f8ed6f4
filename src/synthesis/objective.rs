//! A system on an engine, and the one question behind all analyses: which states fail an objective?

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::limits::Limited;
use crate::model::{ExprId, Objective};
use crate::space::Direction::{Backward, Forward};
use crate::space::{Direction, Space};
use crate::system::{ActionId, System, Task};

/// A system with the sets and steps that every analysis of it needs.
pub struct Problem<'a, S: Space> {
    pub space: S,
    pub system: &'a System,
    pub universe: S::Set,
    pub initial: S::Set,
    pub admitted: S::Set,
    pub all: S::Steps,
    pub uncontrollable: S::Steps,
    /// The steps of those tasks that may not use them all.
    selected: FxHashMap<usize, S::Steps>,
    /// Modes all have the same target.
    targets: FxHashMap<ExprId, S::Set>,
}

impl<'a, S: Space> Problem<'a, S> {
    pub fn new(mut space: S, system: &'a System) -> Limited<Self> {
        let universe = space.universe()?;
        let initial = space.filter(&universe, system.initial)?;
        let admitted = space.filter(&universe, system.admitted)?;
        let all = space.steps(&system.actions_where(|_| true), &[])?;
        let uncontrollable = space.steps(&system.actions_where(|action| !action.controllable), &[])?;
        let (selected, targets) = Default::default();
        Ok(Self { space, system, universe, initial, admitted, all, uncontrollable, selected, targets })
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
        self.space.filter(good, self.system.tasks[task].objective.within)
    }

    /// The tasks, in bundles that one search can serve: those of a bundle differ only in what they must stay in.
    pub fn bundles(&self) -> Vec<Vec<usize>> {
        let mut alike = IndexMap::<_, Vec<_>>::new();
        for (index, Task { objective, target }) in self.system.tasks.iter().enumerate() {
            let Objective { from, each, events, steps, .. } = objective;
            alike.entry((target, from, each, events, steps)).or_default().push(index);
        }
        alike.values().flat_map(|tasks| tasks.chunks(self.space.max_copies())).map(<[_]>::to_vec).collect()
    }

    /// A copy of its region for each task of a bundle.
    pub fn regions(&mut self, bundle: &[usize], good: &S::Set) -> Limited<S::Set> {
        let within: Vec<_> = bundle.iter().map(|&task| self.system.tasks[task].objective.within).collect();
        self.space.copies(good, &within)
    }

    /// The states of the universe that are a target of a task.
    pub fn targets(&mut self, task: usize) -> Limited<S::Set> {
        let target = self.system.tasks[task].target;
        if !self.targets.contains_key(&target) {
            self.targets.insert(target, self.space.filter(&self.universe, target)?);
        }
        Ok(self.targets[&target].clone())
    }

    /// The actions that may serve a task.
    pub fn actions_for(&self, task: usize) -> Vec<ActionId> {
        match &self.system.tasks[task].objective.events {
            None => self.system.actions_where(|_| true),
            Some(labels) => labels.iter().flat_map(|&label| self.system.actions_of(label)).collect(),
        }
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
        let objective = &self.system.tasks[task].objective;
        if (objective.events.is_some() || !objective.each.is_empty()) && !self.selected.contains_key(&task) {
            self.selected.insert(task, self.space.steps(&self.actions_for(task), &objective.each)?);
        }
        self.space.reach(direction, from, region, self.selected.get(&task).unwrap_or(&self.all), bound)
    }

    /// The states of its region that can finish a task. For a mode: `back(region, Qm, all events)`.
    pub fn finishing(&mut self, task: usize, region: &S::Set) -> Limited<S::Set> {
        let targets = self.targets(task)?;
        self.along(task, Backward, &targets, region, self.system.tasks[task].objective.steps)
    }

    /// The states of its region that fail a task.
    pub fn failing(&mut self, task: usize, region: &S::Set) -> Limited<S::Set> {
        let finishing = self.finishing(task, region)?;
        let stuck = self.space.minus(region, &finishing)?;
        self.space.filter(&stuck, self.system.tasks[task].objective.from)
    }
}
