//! What to declare in place of a mode that has no marked state. Each suggestion is tried before it is made.

use std::time::{Duration, Instant};

use super::concerns::{Concern, Remedy};
use super::engine::ask;
use super::settings::{Failure, Settings};
use super::solved::{Intent, Solved};
use crate::limits::Limited;
use crate::model::{ComponentId, Exprs, Model, Notion, Objective};
use crate::sorting::Sort;
use crate::space::Direction::Backward;
use crate::space::Space;
use crate::synthesis::Solution;

/// Each suggestion takes a few syntheses. So many are made, in at most this long.
const ALLOWANCE: (usize, Duration) = (3, Duration::from_secs(10));

impl Solved {
    /// Adds a remedy to the concerns that have one.
    pub fn advise(&self, concerns: &mut [Concern]) -> Result<(), Failure> {
        let mut lacking = Vec::from_iter(concerns.iter_mut().filter_map(|concern| match concern {
            Concern::NoTarget(task, lack, remedy) => Some((*task, &lack.unmarked, remedy)),
            _ => None,
        }));
        let mut relaxed = self.objectives.clone();
        for &(task, ..) in &lacking {
            (relaxed[task].marking, relaxed[task].goal) = (Some(Vec::new()), Exprs::TRUE);
        }
        relaxed.push(Objective::standard());

        // Reaching the user's deadline would turn an answer into a failure.
        let left = self.settings.budget.deadline().map(|it| it.saturating_duration_since(Instant::now()) / 4);
        let budget = self.settings.budget.at_most(left.map_or(ALLOWANCE.1, |left| left.min(ALLOWANCE.1))).unwatched();
        let settings = Settings { budget, ..self.settings.symbolic() };
        lacking.retain(|&(task, unmarked, _)| !unmarked.is_empty() && self.objectives[task].goal == Exprs::TRUE);
        for (task, unmarked, remedy) in lacking.into_iter().take(ALLOWANCE.0) {
            match self.remedy(task, unmarked, &relaxed, &settings) {
                Err(failure) if !failure.is_internal() => break,
                found => *remedy = found?.map(Box::new),
            }
        }
        Ok(())
    }

    fn remedy(
        &self,
        task: usize,
        unmarked: &[ComponentId],
        relaxed: &[Objective],
        settings: &Settings,
    ) -> Result<Option<Remedy>, Failure> {
        let declared = &self.objectives[task];
        let mut counting = declared.marking.clone().unwrap_or_else(|| self.model.components.indices().collect());
        counting.retain(|component| !unmarked.contains(component));
        let marking =
            |components| Objective { marking: Some(components), notion: Notion::Nonblocking, ..declared.clone() };

        let mut objectives = relaxed.to_vec();
        let mut without = Solved::with_objectives(&self.model, &objectives, settings, Intent::Ask)?;
        if without.is_empty() {
            return Ok(None);
        }
        objectives[task] = marking(counting.clone());
        let mut with = Solved::with_objectives(&self.model, &objectives, settings, Intent::Ask)?;
        let (exists, never) = (!with.is_empty(), without.never_happening()?);
        let plain_loss = Vec::from_iter(with.never_happening()?.iter().copied().filter(|event| !never.contains(event)));
        let plain_loss = exists.then_some(plain_loss);
        if plain_loss.as_ref().is_none_or(|lost| !lost.is_empty()) {
            let free = ask!(&mut without.solution, |solution| free_marking(solution, &self.model, task, &counting))?;
            if let Some(free) = free {
                counting.retain(|component| !free.contains(component));
                return Ok(Some(Remedy { objective: marking(free), plain_loss, given_up: counting }));
            }
        }
        Ok(exists.then(|| Remedy { objective: marking(counting), plain_loss, given_up: Vec::new() }))
    }
}

/// As many of some components as the supervisor can already bring to marked states together, within a task. Those that it
/// controls come first. `None` if that would ask nothing.
fn free_marking<S: Space>(
    Solution { problem, states, .. }: &mut Solution<S>,
    model: &Model,
    task: usize,
    components: &[ComponentId],
) -> Limited<Option<Vec<ComponentId>>> {
    let is_controlled = |&component: &ComponentId| {
        let alphabet = model.components[component].automaton.iter().flat_map(|&it| &model.automata[it].alphabet);
        alphabet
            .into_iter()
            .any(|&event| model.events[event].controllable && model.events[event].declaration.scope == component)
    };
    let (controlled, others): (Vec<_>, Vec<_>) = components.iter().copied().partition(is_controlled);
    let Objective { from, steps, .. } = problem.task(task).objective;
    let region = problem.region(task, states)?;
    let (mut targets, mut kept) = (region.clone(), Vec::new());
    for component in controlled.into_iter().chain(others) {
        let fewer = problem.space.filter(&targets, problem.system.markings[component])?;
        if fewer != targets {
            let finishing = problem.along(task, Backward, &fewer, &region, steps)?;
            let stuck = problem.space.minus(&region, &finishing)?;
            if problem.space.holds_somewhere(&stuck, from)? {
                continue;
            }
        }
        kept.push(component);
        targets = fewer;
    }
    kept.order();
    Ok((targets != region).then_some(kept))
}
