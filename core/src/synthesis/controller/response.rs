//! Finite and bounded response: no reachable cycle has only steps of one kind.
//!
//! Each action in turn is shown to be on no cycle, and is then left out for the others. Peeling all actions at once,
//! layer by layer, would build sets that count how many are pending.

use fixedbitset::FixedBitSet;

use super::actions::{Controller, Route};
use crate::limits::Limited;
use crate::sorting::Sort;
use crate::space::Direction::{Backward, Forward};
use crate::space::Space;
use crate::synthesis::scan::{Cycles, Phase};
use crate::synthesis::trace::Trace;
use crate::synthesis::verify::Verifier;
use crate::system::ActionId;

/// With no more actions in its cone, an event is counted among all states, since those sets read only a few variables.
const SMALL_CONE: usize = 8;

pub struct Cycle {
    /// From an initial state to where the cycle starts, unless it is too long to give.
    pub run: Option<Trace>,
    /// Back to its own start, unless it is too long to give.
    pub cycle: Option<Trace>,
    /// One of its actions.
    pub action: ActionId,
}

/// One event, among the actions that can make a difference to it.
struct Repetition<'a, S: Space> {
    within: &'a S::Set,
    own: S::Steps,
    cone: S::Steps,
}

impl<'a, S: Space> Repetition<'a, S> {
    fn new(space: &mut S, within: &'a S::Set, own: &[ActionId], cone: &[ActionId]) -> Limited<Self> {
        Ok(Self { within, own: space.steps(own, &[])?, cone: space.steps(cone, &[])? })
    }

    /// Those from which it can happen now.
    fn once(&self, space: &mut S) -> Limited<S::Set> {
        space.image(Backward, self.within, self.within, &self.own)
    }

    /// From the states in which it can happen now and then so often, those in which it can happen once more.
    fn once_more(&self, space: &mut S, states: &S::Set) -> Limited<S::Set> {
        let returning = space.reach(Backward, states, self.within, &self.cone, None)?;
        space.image(Backward, &returning, states, &self.own)
    }
}

impl<S: Space> Controller<S> {
    /// Cycles that share no event. On a scan's route they have the events of its phase, and else controllable ones.
    pub fn cycles(&mut self, verifier: &mut Verifier<S>, route: &Route<S>) -> Limited<Vec<Cycle>> {
        let (system, states, mut found) = (verifier.problem.system.clone(), route.states(verifier), Vec::new());
        let mut actions = match *route {
            Route::Any => self.controllables.clone(),
            Route::Scan(cycles, phase) => cycles.actions(phase).ids.clone(),
        };
        let mut suspects = FixedBitSet::with_capacity(system.actions.len());
        suspects.extend(actions.iter().map(|action| action.index()));
        let cone = |suspects: &FixedBitSet, action| self.influence.cone([action], |it| suspects.contains(it.index()));
        actions.order_by_key(|&action| cone(&suspects, action).len());
        for action in actions {
            if !suspects.contains(action.index()) {
                continue;
            }
            // A cycle stays one without the steps that make no difference to this action.
            let (cone, space) = (cone(&suspects, action), &mut verifier.problem.space);
            let repetition = Repetition::new(space, &states, &[action], &cone)?;
            let mut recurring = repetition.once(space)?;
            loop {
                let fewer = repetition.once_more(space, &recurring)?;
                if std::mem::replace(&mut recurring, fewer) == recurring {
                    break;
                }
            }
            if !space.is_empty(&recurring) {
                let cycle = lasso(verifier, route, &repetition, (action, &cone), &recurring)?;
                let labels = cycle.cycle.iter().flat_map(|cycle| &cycle.steps).map(|&(label, _)| label);
                labels.flat_map(|label| system.actions_of(label)).for_each(|it| suspects.remove(it.index()));
                found.push(cycle);
            }
            suspects.remove(action.index());
        }
        self.has_cycle |= !found.is_empty();
        Ok(found)
    }

    /// The sum, over the events of a phase, of the most times that each happens in one. `None` if there is no most.
    pub fn bound(&self, verifier: &mut Verifier<S>, cycles: &Cycles<S>, phase: Phase) -> Limited<Option<u64>> {
        let (problem, states, actions) = (&mut verifier.problem, cycles.states(phase), &cycles.actions(phase).ids);
        let admitted = problem.admitted()?;
        let (space, system, mut sum) = (&mut problem.space, &problem.system, 0);
        for own in actions.chunk_by(|&one, &other| system.actions[one].label == system.actions[other].label) {
            let cone = self.influence.cone(own.iter().copied(), |it| actions.binary_search(&it).is_ok());
            let within = if cone.len() <= SMALL_CONE { &admitted } else { states };
            let repetition = Repetition::new(space, within, own, &cone)?;
            let mut often = repetition.once(space)?;
            while space.meets(&often, states)? {
                let fewer = repetition.once_more(space, &often)?;
                if std::mem::replace(&mut often, fewer) == often {
                    return Ok(None);
                }
                sum += 1;
            }
        }
        Ok(Some(sum))
    }
}

/// Takes the action from one recurring state to the next, until it is at one that it can come back to.
fn lasso<S: Space>(
    verifier: &mut Verifier<S>,
    route: &Route<S>,
    repetition: &Repetition<S>,
    (action, cone): (ActionId, &[ActionId]),
    recurring: &S::Set,
) -> Limited<Cycle> {
    let Repetition { within, own, cone: steps } = repetition;
    let returning = verifier.problem.space.reach(Backward, recurring, within, steps, None)?;
    let (mut run, mut state) = route.approach(verifier, recurring)?;
    loop {
        let space = &mut verifier.problem.space;
        let here = space.singleton(&state)?;
        let upstream = space.reach(Backward, &here, within, steps, None)?;
        let is_on_cycle = space.image(Forward, &here, &upstream, own)? != space.empty();
        let (goal, within) = if is_on_cycle { (&here, &upstream) } else { (recurring, &returning) };
        let next = space.image(Forward, &here, within, own)?;
        let first = verifier.problem.step_into(&[action], &state, &next)?;
        let Some(mut leg) = verifier.way(&first.1, goal, within, cone)? else {
            return Ok(Cycle { run, cycle: None, action });
        };
        leg.steps.insert(0, first);
        if is_on_cycle {
            return Ok(Cycle { run, cycle: Some(Trace { start: state, ..leg }), action });
        }
        state = leg.end().clone();
        if let Some(run) = &mut run {
            run.steps.extend(leg.steps);
        }
    }
}
