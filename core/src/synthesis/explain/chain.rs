//! The chain from a removed state to the root of its removal.

use super::dead_end::DeadEnd;
use crate::limits::{Limit, Limited};
use crate::space::Direction::Forward;
use crate::space::{Space, State};
use crate::synthesis::solution::{Cause, Solution};
use crate::synthesis::trace::{Trace, Tracer};

/// Each link starts where the one before ends.
pub struct Chain {
    pub start: State,
    pub links: Vec<Link>,
    pub ending: Ending,
}

pub struct Link {
    /// The task that can only be finished through states that were removed before, of which the run meets one.
    /// `None` for a run of uncontrollable steps.
    pub task: Option<usize>,
    pub trace: Trace,
}

pub enum Ending {
    /// The hazard with this index.
    Hazard(usize),
    DeadEnd(DeadEnd),
    /// The next run is too long to give.
    Unknown,
}

impl Chain {
    /// All its runs as one.
    pub fn run(&self) -> Trace {
        self.links.iter().fold(Trace::at(self.start.clone()), |run, link| run.then(&link.trace))
    }

    pub fn end(&self) -> &State {
        self.links.last().map_or(&self.start, |link| link.trace.end())
    }
}

impl<S: Space> Solution<S> {
    /// The chain of one of some removed states. It takes one that held out longest, since the others may have been lost
    /// for a reason that a supervisor could avoid.
    pub fn chain(&mut self, states: &S::Set) -> Limited<Option<Chain>> {
        let last = self.last_batch(states)?;
        let Some(start) = self.problem.space.pick(last.as_ref().map_or(states, |batch| &batch.states)) else {
            return Ok(None);
        };
        let mut chain = Chain { start, links: Vec::new(), ending: Ending::Unknown };
        loop {
            let (system, state) = (self.problem.system.clone(), chain.end());
            let here = self.problem.space.singleton(state)?;
            let Some(batch) = self.last_batch(&here)? else {
                let hazard = system.hazards.iter().position(|hazard| system.holds(hazard.states, state));
                chain.ending = Ending::Hazard(hazard.ok_or(Limit::Internal("a state was removed without a cause"))?);
                break;
            };
            let (task, trace) = match batch.cause {
                Cause::Exposed => (None, self.step_to_hazard(state, &here)?),
                Cause::Uncontrollable => (None, self.forced_run(&here, batch.round)?),
                Cause::Blocking(task) => {
                    let (region, finishing) = self.finishing(task)?;
                    let able = self.problem.space.and(&here, &finishing)?;
                    if self.problem.space.is_empty(&able) {
                        chain.ending = Ending::DeadEnd(self.dead_end(task, state, &region, &finishing)?);
                        break;
                    }
                    (Some(task), self.run_through_removed(task, &here, &finishing, batch.round)?)
                }
            };
            let Some(trace) = trace else { break };
            match chain.links.last_mut() {
                Some(link) if link.task.is_none() && task.is_none() => link.trace.steps.extend(trace.steps),
                _ => chain.links.push(Link { task, trace }),
            }
        }
        Ok(Some(chain))
    }

    /// The chain of an initial state, given that all are removed. If synthesis did without exploring, so does this: a
    /// reachable state is removed among all states in the same round, and for the same cause.
    pub fn chain_of_start(&mut self) -> Limited<Option<Chain>> {
        let initial = self.problem.initial.clone();
        if self.problem.is_explored() {
            return self.chain(&initial);
        }
        let admitted = self.problem.admitted()?;
        self.supposing(self.enforced(), admitted, |solution| solution.chain(&initial))
    }

    fn step_to_hazard(&mut self, state: &State, here: &S::Set) -> Limited<Option<Trace>> {
        let problem = &mut self.problem;
        let forbidden = problem.forbidden_after(here)?;
        let targets = problem.space.image(Forward, here, &forbidden, &problem.uncontrollable)?;
        let step = problem.step_into(&problem.system.actions_where(|action| !action.controllable), state, &targets)?;
        Ok(Some(Trace { start: state.clone(), steps: vec![step], shortest: true }))
    }

    /// Uncontrollable steps to a state that was removed in its own right in this round.
    fn forced_run(&mut self, here: &S::Set, round: usize) -> Limited<Option<Trace>> {
        let round = &self.rounds()?.0[round];
        let (bad, doomed) = (round.bad.clone(), round.doomed.clone());
        let actions = self.problem.system.actions_where(|action| !action.controllable);
        Tracer::new(&mut self.problem, here, &doomed, actions)?.to(&mut self.problem, &bad)
    }

    /// The start of a run that would finish a task, up to a state that was removed before this round.
    fn run_through_removed(
        &mut self,
        task: usize,
        here: &S::Set,
        finishing: &S::Set,
        round: usize,
    ) -> Limited<Option<Trace>> {
        let earlier = self.removed_before(round)?;
        let members = self.problem.task(task).objective.each.clone();
        let mode = self.problem.space.alike(here, finishing, &members)?;
        let actions = self.problem.actions_for(task);
        Tracer::new(&mut self.problem, here, &mode, actions)?.to(&mut self.problem, &earlier)
    }
}
