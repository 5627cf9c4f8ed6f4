//! The steps of one kind in a closed loop, the states in which they happen, and those in which they have ended.

use crate::limits::Limited;
use crate::model::Label;
use crate::space::Direction::Forward;
use crate::space::{Space, State};
use crate::synthesis::scan::{Cycles, Phase};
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

/// The states that a question is about, and how they are reached.
pub enum Route<'a, S: Space> {
    /// All reachable states, by any trace.
    Any,
    /// Those of one phase of a PLC's cycle, by a trace that a PLC can take.
    Scan(&'a Cycles<S>, Phase),
}

impl<S: Space> Route<'_, S> {
    pub(super) fn states(&self, verifier: &Verifier<S>) -> S::Set {
        match *self {
            Route::Any => verifier.reachable.clone(),
            Route::Scan(cycles, phase) => cycles.states(phase).clone(),
        }
    }

    pub(super) fn run_to(&self, verifier: &mut Verifier<S>, goal: &S::Set) -> Limited<Option<Trace>> {
        match *self {
            Route::Any => verifier.run_to(goal),
            Route::Scan(cycles, phase) => cycles.run_to(&mut verifier.problem, goal, phase),
        }
    }

    /// A run to one of some states and that state, or just a state if the run is too long.
    pub(super) fn approach(&self, verifier: &mut Verifier<S>, states: &S::Set) -> Limited<(Option<Trace>, State)> {
        let run = self.run_to(verifier, states)?;
        let end = run.as_ref().map(|run| run.end().clone()).or_else(|| verifier.problem.space.pick(states));
        Ok((run, end.expect("there is a state to approach")))
    }
}

impl<S: Space> Controller<S> {
    pub fn new(verifier: &mut Verifier<S>) -> Limited<Self> {
        let system = verifier.problem.system.clone();
        let controllables = system.actions_where(|action| action.controllable);
        let steps = verifier.problem.space.steps(&controllables, &[])?;
        Ok(Self { rest: None, has_cycle: false, controllables, steps, influence: Influence::new(&system) })
    }

    /// The states of a route that have no controllable step. That ties all guards together, so it is put off.
    pub(super) fn rest(&mut self, verifier: &mut Verifier<S>, route: &Route<S>) -> Limited<S::Set> {
        match (route, &self.rest) {
            (Route::Scan(cycles, _), _) => Ok(cycles.states(Phase::End).clone()),
            (Route::Any, Some(rest)) => Ok(rest.clone()),
            (Route::Any, None) => {
                let rest = verifier.problem.space.without_step(&verifier.reachable, &self.steps)?;
                Ok(self.rest.insert(rest).clone())
            }
        }
    }

    /// Whether a PLC can take a trace: it finishes its response before it looks at the plant again.
    pub fn suits_a_scan(&self, verifier: &mut Verifier<S>, trace: &Trace) -> Limited<bool> {
        let Verifier { problem, reachable, .. } = verifier;
        let is_controllable = |step: &(Label, _)| step.0.event().is_some_and(|it| problem.system.control(it).is_some());
        let turns = trace.steps.windows(2).filter(|pair| is_controllable(&pair[0]) && !is_controllable(&pair[1]));
        for pair in Vec::from_iter(turns) {
            let here = problem.space.singleton(&pair[0].1)?;
            if problem.space.image(Forward, &here, reachable, &self.steps)? != problem.space.empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl<S: Space> Verifier<S> {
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
}
