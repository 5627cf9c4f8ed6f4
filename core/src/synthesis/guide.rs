//! Finds a few actions that are enough to reach a goal, so that a search for a run can leave out all others. In a
//! lock or a bridge, each requirement concerns a few of hundreds.
//!
//! A state of the goal that is near the start shows which variables have to change. The actions that write those have
//! their own nearest states, which show what has to change for them, and so on.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::limits::Limited;
use crate::model::VariableId;
use crate::sorting::Sort;
use crate::space::Direction::{Backward, Forward};
use crate::space::{Space, State};
use crate::system::{ActionId, System};

/// It serves searches from one set, inside one other.
pub struct Guide<Set> {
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
        Self { writers, helpers: FxHashMap::default(), searches: Vec::new() }
    }

    /// Actions that reach the goal, with all states that they reach. `None` if it finds none short of all.
    pub fn towards<S: Space<Set = Set>>(
        &mut self,
        space: &mut S,
        from: &S::Set,
        within: &S::Set,
        goal: &S::Set,
    ) -> Limited<Option<(Vec<ActionId>, S::Set)>> {
        let (goal, mut reached) = (space.and(goal, within)?, from.clone());
        let Some(start) = space.pick(from) else { return Ok(None) };
        let (mut actions, mut new) = (BTreeSet::new(), self.changing(space, &start, &goal));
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
                return Ok(Some((chosen, reached)));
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
