//! The controllable steps of a closed loop, and the states in which it has none.

use crate::limits::Limited;
use crate::space::Direction::Backward;
use crate::space::{Space, State};
use crate::synthesis::trace::{Trace, Tracer};
use crate::synthesis::verify::Verifier;
use crate::system::{ActionId, Influence};

/// What the questions about a controller share.
pub struct Controller<S: Space> {
    pub(super) controllables: Vec<ActionId>,
    pub(super) steps: S::Steps,
    rest: Option<S::Set>,
    /// Whether a cycle of controllable events was found.
    pub(super) has_cycle: bool,
    pub(super) influence: Influence,
}

impl<S: Space> Controller<S> {
    pub fn new(verifier: &mut Verifier<S>) -> Limited<Self> {
        let system = verifier.problem.system.clone();
        let controllables = system.actions_where(|action| action.controllable);
        let steps = verifier.problem.space.steps(&controllables, &[])?;
        Ok(Self { rest: None, has_cycle: false, controllables, steps, influence: Influence::new(&system) })
    }

    /// The reachable states that have no controllable step. That ties all guards together, so it is put off.
    pub(super) fn rest(&mut self, verifier: &mut Verifier<S>) -> Limited<S::Set> {
        if let Some(rest) = &self.rest {
            return Ok(rest.clone());
        }
        Ok(self.rest.insert(verifier.without_step(&self.steps)?).clone())
    }
}

impl<S: Space> Verifier<S> {
    /// The reachable states that have none of these steps.
    pub(super) fn without_step(&mut self, steps: &S::Steps) -> Limited<S::Set> {
        let busy = self.problem.space.image(Backward, &self.reachable, &self.reachable, steps)?;
        self.problem.space.minus(&self.reachable, &busy)
    }

    /// The reachable states from which these steps lead to `goal`.
    pub(super) fn leading_to(&mut self, goal: &S::Set, steps: &S::Steps) -> Limited<S::Set> {
        self.problem.space.reach(Backward, goal, &self.reachable, steps, None)
    }

    /// A run of some actions from a state to `goal` inside `within`, unless it is too long to give.
    pub(super) fn way(
        &mut self,
        from: &State,
        goal: &S::Set,
        within: &S::Set,
        actions: &[ActionId],
    ) -> Limited<Option<Trace>> {
        let here = self.problem.space.singleton(from)?;
        Tracer::new(&mut self.problem, &here, within, actions.to_vec())?.to(&mut self.problem, goal)
    }

    /// A run to one of some states and that state, or just a state if the run is too long.
    pub(super) fn approach(&mut self, states: &S::Set) -> Limited<(Option<Trace>, State)> {
        let run = self.run_to(states)?;
        let end = run.as_ref().map(|run| run.end().clone()).or_else(|| self.problem.space.pick(states));
        Ok((run, end.expect("there is a state to approach")))
    }
}
