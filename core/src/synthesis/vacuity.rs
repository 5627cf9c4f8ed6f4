//! Modes and objectives that are valid, but probably not what was meant.

use indexmap::IndexMap;

use super::family::Selection;
use super::objective::Problem;
use crate::limits::Limited;
use crate::model::{ComponentId, Exprs, Notion};
use crate::sorting::Sort;
use crate::space::Direction::Backward;
use crate::space::Space;

/// Naming what is never marked takes a look at every component, and a few such hints say enough.
const MAX_HINTS: usize = 20;

/// A task that applies to reachable states, of which none is a target.
pub struct NoTarget {
    /// The components whose marking counts, and holds in none of those states.
    pub unmarked: Vec<ComponentId>,
    /// For a family, the modes that this is true of.
    pub modes: Option<Selection>,
}

impl<S: Space> Problem<S> {
    /// Those of some tasks that apply to none of `states`.
    pub fn never_entered(&mut self, tasks: &[usize], states: &S::Set) -> Limited<Vec<usize>> {
        let (predicates, mut never) = (Vec::from_iter(tasks.iter().map(|&task| self.task(task).applies)), Vec::new());
        for (&task, mut is_entered) in tasks.iter().zip(self.space.each_holds_somewhere(states, &predicates)?) {
            if is_entered && self.duty(task).scope.is_some() {
                let (region, applies) = (self.region(task, states)?, self.task(task).applies);
                is_entered = self.space.holds_somewhere(&region, applies)?;
            }
            never.extend((!is_entered && self.task(task).objective.notion.replaces_standard()).then_some(task));
        }
        Ok(never)
    }

    /// The tasks without a reachable target, in order.
    pub fn without_target(&mut self, reachable: &S::Set) -> Limited<Vec<(usize, NoTarget)>> {
        let mut found = Vec::new();
        for task in self.suspects(reachable)? {
            found.extend(self.lack_of_target(task, reachable, found.len() < MAX_HINTS)?.map(|lack| (task, lack)));
        }
        Ok(found)
    }

    /// In order, the tasks for which a quick look finds no reachable target.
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
        suspects.order();
        Ok(suspects)
    }

    fn lack_of_target(&mut self, task: usize, reachable: &S::Set, with_hint: bool) -> Limited<Option<NoTarget>> {
        let objective = &self.task(task).objective.clone();
        let region = self.region(task, reachable)?;
        let targets = self.targets(task)?;
        let targets = self.space.and(&region, &targets)?;
        let served = self.space.alike(&targets, &region, &objective.each)?;
        let unserved = self.space.minus(&region, &served)?;
        let constrained = self.space.filter(&unserved, objective.from)?;
        if self.space.is_empty(&constrained) {
            return Ok(None);
        }

        let unmarked = if with_hint { self.never_marked(task, &unserved)? } else { Vec::new() };
        let modes = (!objective.each.is_empty()).then(|| self.modes_meeting(&constrained, &region, &objective.each));
        Ok(Some(NoTarget { unmarked, modes: modes.transpose()? }))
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
