//! The phases of a cycle, and the actions of each.

use crate::limits::Limited;
use crate::space::Space;
use crate::synthesis::objective::Problem;
use crate::system::ActionId;
use crate::thresholds::THRESHOLDS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// The inputs and timers have just been read. A supervisor's invariant may exclude such a state.
    Read,
    Uncontrollable,
    /// The uncontrollable events are over.
    Updated,
    Controllable,
    End,
}

/// Some actions, prepared for searches.
pub struct Actions<S: Space> {
    pub ids: Vec<ActionId>,
    pub steps: S::Steps,
    /// All states that have none of them, reachable or not, if those were soon found. That halves the work of a cycle.
    pub(super) idle: Option<S::Set>,
}

impl<S: Space> Actions<S> {
    pub(super) fn new(problem: &mut Problem<S>, ids: Vec<ActionId>) -> Limited<Self> {
        Ok(Self { steps: problem.space.steps(&ids, &[])?, ids, idle: None })
    }

    /// For actions that happen until none is enabled.
    pub(super) fn exhaustive(problem: &mut Problem<S>, ids: Vec<ActionId>) -> Limited<Self> {
        let (actions, admitted, space) = (Self::new(problem, ids)?, &problem.admitted()?, &mut problem.space);
        let idle = space.at_most(THRESHOLDS.idle_allowance, |space| space.without_step(admitted, &actions.steps))?;
        Ok(Self { idle, ..actions })
    }

    /// The states of a closed set that have no step.
    pub(super) fn ends(&self, space: &mut S, states: &S::Set) -> Limited<S::Set> {
        match &self.idle {
            Some(idle) => space.and(states, idle),
            None => space.without_step(states, &self.steps),
        }
    }
}
