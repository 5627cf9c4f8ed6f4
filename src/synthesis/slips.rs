//! Modes and objectives that are valid, but probably not what was meant.

use indexmap::IndexMap;

use super::family::Selection;
use super::objective::Problem;
use crate::limits::Limited;
use crate::model::{ComponentId, Exprs, Notion};
use crate::space::Direction::Backward;
use crate::space::Space;

/// Naming what is never marked takes a look at every component, and a few such hints say enough.
const MAX_HINTS: usize = 20;

pub enum Slip {
    Unreachable,
    /// No reachable state of the task is a target.
    NoTarget {
        /// The components whose marking counts, and holds in none of those states.
        unmarked: Vec<ComponentId>,
        /// For a family, the modes that this is true of.
        modes: Option<Selection>,
    },
}

impl<S: Space> Problem<S> {
    /// The tasks that have a slip, in order.
    pub fn slips(&mut self, reachable: &S::Set) -> Limited<Vec<(usize, Slip)>> {
        let mut slips = Vec::new();
        if !self.space.is_empty(reachable) {
            for task in self.suspects(reachable)? {
                slips.extend(self.slip(task, reachable, slips.len() < MAX_HINTS)?.map(|slip| (task, slip)));
            }
        }
        Ok(slips)
    }

    /// In order, the tasks that a quick look does not clear of slips.
    pub fn suspects(&mut self, reachable: &S::Set) -> Limited<Vec<usize>> {
        let (tasks, mut by_target, mut suspects) =
            (&self.system.clone().tasks, IndexMap::<_, Vec<_>>::new(), Vec::new());
        for (index, task) in tasks.iter().enumerate().filter(|(_, task)| task.objective.notion != Notion::Standard) {
            by_target.entry(task.target).or_default().push(index);
        }
        for group in by_target.into_values() {
            let targets = self.targets(group[0])?;
            let targets = self.space.and(reachable, &targets)?;
            let within: Vec<_> = group.iter().map(|&task| tasks[task].objective.within).collect();
            for (task, has_target) in group.into_iter().zip(self.space.each_holds_somewhere(&targets, &within)?) {
                suspects.extend((!has_target || !tasks[task].objective.each.is_empty()).then_some(task));
            }
        }
        suspects.sort_unstable();
        Ok(suspects)
    }

    fn slip(&mut self, task: usize, reachable: &S::Set, with_hint: bool) -> Limited<Option<Slip>> {
        let objective = &self.task(task).objective.clone();
        let region = self.region(task, reachable)?;
        if self.space.is_empty(&region) {
            return Ok(Some(Slip::Unreachable));
        }
        let targets = self.targets(task)?;
        let targets = self.space.and(&region, &targets)?;
        let served = self.space.alike(&targets, &region, &objective.each)?;
        let unserved = self.space.minus(&region, &served)?;
        let owing = self.space.filter(&unserved, objective.from)?;
        if self.space.is_empty(&owing) {
            return Ok(None);
        }

        let unmarked = if with_hint { self.never_marked(task, &unserved)? } else { Vec::new() };
        let modes = (!objective.each.is_empty()).then(|| self.modes_meeting(&owing, &region, &objective.each));
        Ok(Some(Slip::NoTarget { unmarked, modes: modes.transpose()? }))
    }

    /// The components whose marking counts for a task, and holds in none of `states`.
    pub fn never_marked(&mut self, task: usize, states: &S::Set) -> Limited<Vec<ComponentId>> {
        let marking = self.task(task).objective.marking.clone();
        let components = marking.unwrap_or_else(|| self.system.markings.indices().collect());
        let markings: Vec<_> = components.iter().map(|&component| self.system.markings[component]).collect();
        let marked = self.space.each_holds_somewhere(states, &markings)?;
        Ok(components
            .into_iter()
            .zip(marked)
            .filter_map(|(component, marked)| (!marked).then_some(component))
            .collect())
    }

    /// The states of `states` from which no marked state can be reached at all, given that the `met` tasks hold on them.
    pub fn blocking(&mut self, states: &S::Set, met: &[usize]) -> Limited<S::Set> {
        let mut assured = self.space.filter(states, self.system.marked)?;
        // A few modes save most of the search. Going through many costs more than the search.
        for &task in met.iter().take(16) {
            let objective = &self.task(task).objective;
            if objective.marking.is_none() && objective.from == Exprs::TRUE && assured != *states {
                let region = self.region(task, states)?;
                assured = self.space.or(&assured, &region)?;
            }
        }
        if assured != *states {
            assured = self.space.reach(Backward, &assured, states, &self.all, None)?;
        }
        self.space.minus(states, &assured)
    }
}
