//! Finds a few actions that are enough to reach a goal, so that a search for a run can leave out all others. In a
//! lock or a bridge, each requirement concerns a few of hundreds.
//!
//! A state of the goal that is near the start shows which variables have to change. The actions that write those have
//! their own nearest states, which show what has to change for them, and so on.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::objective::Problem;
use crate::limits::Limited;
use crate::model::{Type, VariableId};
use crate::sorting::{Sort, set_of};
use crate::space::Direction::{Backward, Forward};
use crate::space::{Space, State};
use crate::system::{ActionId, System};

/// It serves searches from one set, inside one other.
pub struct Guide<Set> {
    /// They are in each search, since states would otherwise have to remember how each input began.
    pub inputs: Vec<ActionId>,
    writers: IndexVec<VariableId, Vec<ActionId>>,
    /// For each action so far, those that write what has to change before it can happen.
    helpers: FxHashMap<ActionId, Vec<ActionId>>,
    /// The actions of each search so far, with all that they reach.
    searches: Vec<(BTreeSet<ActionId>, Set)>,
}

impl<Set: Clone> Guide<Set> {
    pub fn new(system: &System, actions: &[ActionId]) -> Self {
        let mut writers = index_vec![Vec::new(); system.ranges.len()];
        for &action in actions {
            system.actions[action].writes().into_iter().for_each(|variable| writers[variable].push(action));
        }
        let inputs = actions.iter().copied().filter(|&it| system.actions[it].label.event().is_none()).collect();
        Self { inputs, writers, helpers: FxHashMap::default(), searches: Vec::new() }
    }

    /// Actions that reach the goal, with states that they do so in. `None` if it finds none short of all.
    pub fn towards<S: Space<Set = Set>>(
        &mut self,
        Problem { space, system, .. }: &mut Problem<S>,
        from: &S::Set,
        within: &S::Set,
        goal: &S::Set,
    ) -> Limited<Option<(Vec<ActionId>, S::Set)>> {
        let (goal, mut reached) = (space.and(goal, within)?, from.clone());
        let Some(start) = space.pick(from) else { return Ok(None) };
        let (mut actions, mut new) = (set_of(self.inputs.iter().copied()), self.changing(space, &start, &goal));
        while !new.is_empty() {
            actions.extend(new.iter().copied());
            let chosen = Vec::from_iter(actions.iter().copied());
            if let Some((_, known)) = self.searches.iter().find(|(earlier, _)| *earlier == actions) {
                reached = known.clone();
            } else {
                let steps = space.steps(&chosen, &[])?;
                reached = space.reach(Forward, &reached, within, &steps, None)?;
                self.searches.push((actions.clone(), reached.clone()));
            }
            if space.meets(&reached, &goal)? {
                let narrower = with_counters_at_rest(space, system, &chosen, from, &reached, &goal)?;
                return Ok(Some((chosen, narrower.unwrap_or(reached))));
            }
            for action in std::mem::take(&mut new) {
                if !self.helpers.contains_key(&action) {
                    let single = space.steps(&[action], &[])?;
                    let sources = space.image(Backward, within, within, &single)?;
                    self.helpers.insert(action, self.changing(space, &start, &sources));
                }
                new.extend(self.helpers[&action].iter().filter(|helper| !actions.contains(helper)));
            }
            new.order();
            new.dedup();
        }
        Ok(None)
    }

    /// The actions that write a variable in which a state of a set that is near `start` differs from that.
    fn changing<S: Space>(&self, space: &mut S, start: &State, set: &S::Set) -> Vec<ActionId> {
        let Some(near) = space.pick_near(set, start) else { return Vec::new() };
        start
            .indices()
            .filter(|&it| start[it] != near[it])
            .flat_map(|variable| self.writers[variable].clone())
            .collect()
    }
}

/// What some actions reach while each integer that the goal can leave alone keeps its value, if they still reach the goal.
fn with_counters_at_rest<S: Space>(
    space: &mut S,
    system: &System,
    actions: &[ActionId],
    from: &S::Set,
    within: &S::Set,
    goal: &S::Set,
) -> Limited<Option<S::Set>> {
    let ends = space.and(goal, within)?;
    let Some((start, end)) = space.pick(from).and_then(|it| Some((it.clone(), space.pick_near(&ends, &it)?))) else {
        return Ok(None);
    };
    let written = set_of(actions.iter().flat_map(|&action| system.actions[action].writes()));
    let resting = written.into_iter().filter(|&it| matches!(system.types[it], Type::Int(_)) && start[it] == end[it]);
    let resting = Vec::from_iter(resting.map(|it| (system.reads[it], start[it])));
    if resting.is_empty() {
        return Ok(None);
    }
    let (within, steps) = (space.filter_values(within, &resting)?, space.steps(actions, &[])?);
    let reached = space.reach(Forward, from, &within, &steps, None)?;
    Ok(space.meets(&reached, goal)?.then_some(reached))
}
