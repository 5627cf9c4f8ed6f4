//! An objective under control: a target must also be at rest, and an uncontrollable step counts only from a state at rest.

use super::actions::{Controller, Route};
use crate::limits::Limited;
use crate::model::{ExprId, Label};
use crate::space::Direction::{Backward, Forward};
use crate::space::{Space, State};
use crate::synthesis::trace::Trace;
use crate::synthesis::verify::Verifier;
use crate::system::ActionId;

/// In how many parts the uncontrollable actions join a search. On a lock, all at once take five times the work of
/// twelve parts, since the sets on the way count the responses in progress; one by one takes four times as much.
const STAGES: usize = 12;

/// A state that fails an objective under control.
pub struct BlocksUnderControl {
    /// From an initial state, unless it is too long to give.
    pub run: Option<Trace>,
    pub why: BlockingCause,
}

pub enum BlockingCause {
    /// It fails the objective even if controllable events could wait.
    Anyway,
    /// The controllable events that count never come to rest from it. This one is enabled.
    NeverAtRest(Label),
    /// A way to finish, up to where it needs the controller to wait, although `controllable` is enabled: for the
    /// uncontrollable step that comes `next`, or else to stay in a target.
    Preempted { way: Trace, next: Option<Label>, controllable: Label },
    /// Only a way that is too long to give would finish.
    Unknown,
}

/// The steps that may serve a task.
struct Means<S: Space> {
    region: S::Set,
    rest: S::Set,
    controllables: S::Steps,
    others: Vec<ActionId>,
}

impl<S: Space> Controller<S> {
    /// A state that fails a task under control, if there is one. `failing` has those that fail it anyway.
    pub fn blocks_under_control(
        &mut self,
        verifier: &mut Verifier<S>,
        route: &Route<S>,
        task: usize,
        failing: Option<&S::Set>,
    ) -> Limited<Option<BlocksUnderControl>> {
        let states = route.states(verifier);
        if let Some(failing) = failing.map(|failing| verifier.problem.space.and(failing, &states)).transpose()?
            && !verifier.problem.space.is_empty(&failing)
        {
            return Ok(Some(BlocksUnderControl { run: route.run_to(verifier, &failing)?, why: BlockingCause::Anyway }));
        }
        let objective = verifier.problem.task(task).objective.clone();
        let region = verifier.problem.region(task, &verifier.reachable)?;
        let subject = verifier.problem.space.filter(&region, objective.from)?;
        let subject = verifier.problem.space.and(&subject, &states)?;
        if self.has_cycle
            && let Some(never_at_rest) = self.never_at_rest_in_a_cone(verifier, &subject)?
        {
            return self.never_at_rest(verifier, route, &never_at_rest).map(Some);
        }

        let (rest, problem) = (self.rest(verifier, &Route::Any)?, &mut verifier.problem);
        let (controllables, others): (Vec<_>, Vec<_>) =
            problem.actions_for(task).into_iter().partition(|&action| problem.system.actions[action].controllable);
        let (targets, space) = (problem.targets(task)?, &mut problem.space);
        let means = Means {
            controllables: space.steps(&controllables, &objective.each)?,
            rest: space.and(&region, &rest)?,
            region,
            others,
        };
        if self.has_cycle {
            let can_rest = space.reach(Backward, &means.rest, &means.region, &means.controllables, None)?;
            let never_at_rest = space.minus(&subject, &can_rest)?;
            if !space.is_empty(&never_at_rest) {
                return self.never_at_rest(verifier, route, &never_at_rest).map(Some);
            }
        }
        let targets = space.and(&targets, &means.rest)?;
        let finishing = match objective.steps {
            Some(bound) => means.within_steps(space, targets, &objective.each, bound)?,
            None => means.eventually(space, targets, &objective.each, &subject)?,
        };
        let failing = space.minus(&subject, &finishing)?;
        if space.is_empty(&failing) {
            return Ok(None);
        }
        let (run, state) = route.approach(verifier, &failing)?;
        Ok(Some(BlocksUnderControl { run, why: self.preemption(verifier, task, &state, &means.region)? }))
    }

    fn never_at_rest(
        &self,
        verifier: &mut Verifier<S>,
        route: &Route<S>,
        states: &S::Set,
    ) -> Limited<BlocksUnderControl> {
        let (run, state) = route.approach(verifier, states)?;
        Ok(BlocksUnderControl {
            run,
            why: self.enabled(verifier, &state)?.map_or(BlockingCause::Unknown, BlockingCause::NeverAtRest),
        })
    }

    /// A controllable event that a reachable state has a step for.
    fn enabled(&self, verifier: &mut Verifier<S>, state: &State) -> Limited<Option<Label>> {
        let here = verifier.problem.space.singleton(state)?;
        let next = verifier.problem.space.image(Forward, &here, &verifier.reachable, &self.steps)?;
        let has_step = !verifier.problem.space.is_empty(&next);
        has_step
            .then(|| verifier.problem.step_into(&self.controllables, state, &next).map(|(label, _)| label))
            .transpose()
    }

    /// Where a way that would finish a task goes against the controller.
    fn preemption(
        &self,
        verifier: &mut Verifier<S>,
        task: usize,
        state: &State,
        region: &S::Set,
    ) -> Limited<BlockingCause> {
        let problem = &mut verifier.problem;
        let (here, members) = (problem.space.singleton(state)?, problem.task(task).objective.each.clone());
        let (mode, targets) = (problem.space.alike(&here, region, &members)?, problem.targets(task)?);
        let actions = problem.actions_for(task);
        let Some(mut way) = verifier.way(state, &targets, &mode, &actions)? else { return Ok(BlockingCause::Unknown) };
        for taken in 0..=way.steps.len() {
            let next = way.steps.get(taken).map(|&(label, _)| label);
            let waits =
                next.and_then(Label::event).is_none_or(|event| verifier.problem.system.control(event).is_none());
            let before = taken.checked_sub(1).map_or(&way.start, |last| &way.steps[last].1);
            if waits && let Some(controllable) = self.enabled(verifier, before)? {
                way.steps.truncate(taken);
                return Ok(BlockingCause::Preempted { way, next, controllable });
            }
        }
        Ok(BlockingCause::Unknown)
    }
}

impl<S: Space> Means<S> {
    fn within_steps(&self, space: &mut S, mut finishing: S::Set, keep: &[ExprId], bound: u32) -> Limited<S::Set> {
        let others = space.steps(&self.others, keep)?;
        for _ in 0..bound {
            let controlled = space.image(Backward, &finishing, &self.region, &self.controllables)?;
            let waiting = space.image(Backward, &finishing, &self.rest, &others)?;
            let nearer = space.or(&controlled, &waiting)?;
            let wider = space.or(&finishing, &nearer)?;
            if wider == finishing {
                break;
            }
            finishing = wider;
        }
        Ok(finishing)
    }

    /// The states that can finish, or enough of them to hold all that are `subject`.
    fn eventually(&self, space: &mut S, targets: S::Set, keep: &[ExprId], subject: &S::Set) -> Limited<S::Set> {
        let mut finishing = space.reach(Backward, &targets, &self.region, &self.controllables, None)?;
        let part = self.others.len().div_ceil(STAGES).max(1);
        for first in (0..self.others.len()).step_by(part).rev() {
            let steps = space.steps(&self.others[first..], keep)?;
            loop {
                // A state that can finish needs no step, so this takes only those from states at rest.
                let open = space.or(&finishing, &self.rest)?;
                let wider = space.reach(Backward, &finishing, &open, &steps, None)?;
                if wider == finishing {
                    break;
                }
                finishing = space.reach(Backward, &wider, &self.region, &self.controllables, None)?;
            }
            if space.minus(subject, &finishing)? == space.empty() {
                break;
            }
        }
        Ok(finishing)
    }
}
