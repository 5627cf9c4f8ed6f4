//! Finite response: no reachable cycle has only controllable steps.
//!
//! Each controllable event in turn is shown to be on no cycle, and is then left out for the others. Peeling all controllable events at once,
//! layer by layer, would build sets that count how many are pending.

use fixedbitset::FixedBitSet;

use super::actions::Controller;
use crate::limits::Limited;
use crate::sorting::Sort;
use crate::space::Direction::{Backward, Forward};
use crate::space::Space;
use crate::synthesis::trace::Trace;
use crate::synthesis::verify::Verifier;
use crate::system::ActionId;

pub struct Cycle {
    /// From an initial state to where the cycle starts, unless it is too long to give.
    pub run: Option<Trace>,
    /// Back to its own start, unless it is too long to give.
    pub cycle: Option<Trace>,
    /// One of its actions.
    pub action: ActionId,
}

impl<S: Space> Controller<S> {
    /// A cycle of controllable events, if there is one.
    pub fn cycle(&mut self, verifier: &mut Verifier<S>) -> Limited<Option<Cycle>> {
        let mut suspects = FixedBitSet::with_capacity(verifier.problem.system.actions.len());
        suspects.extend(self.controllables.iter().map(|controllable| controllable.index()));
        let cone = |suspects: &FixedBitSet, controllable| {
            self.influence.cone([controllable], |it| suspects.contains(it.index()))
        };
        let mut controllables = self.controllables.clone();
        controllables.order_by_key(|&controllable| cone(&suspects, controllable).len());
        for controllable in controllables {
            // A cycle stays one without the steps that make no difference to this controllable event.
            let cone = cone(&suspects, controllable);
            let recurring = recurring(verifier, controllable, &cone)?;
            if !verifier.problem.space.is_empty(&recurring) {
                self.has_cycle = true;
                return lasso(verifier, controllable, &cone, &recurring).map(Some);
            }
            suspects.remove(controllable.index());
        }
        Ok(None)
    }
}

/// The states from which `controllable` can happen now, and by the actions of `cone` again and again.
fn recurring<S: Space>(verifier: &mut Verifier<S>, controllable: ActionId, cone: &[ActionId]) -> Limited<S::Set> {
    let space = &mut verifier.problem.space;
    let (single, steps) = (space.steps(&[controllable], &[])?, space.steps(cone, &[])?);
    let mut states = space.image(Backward, &verifier.reachable, &verifier.reachable, &single)?;
    loop {
        let returning = verifier.leading_to(&states, &steps)?;
        let fewer = verifier.problem.space.image(Backward, &returning, &states, &single)?;
        if fewer == states {
            return Ok(states);
        }
        states = fewer;
    }
}

/// Takes the controllable event from one recurring state to the next, until it is at one that it can come back to.
fn lasso<S: Space>(
    verifier: &mut Verifier<S>,
    controllable: ActionId,
    cone: &[ActionId],
    recurring: &S::Set,
) -> Limited<Cycle> {
    let space = &mut verifier.problem.space;
    let (single, steps) = (space.steps(&[controllable], &[])?, space.steps(cone, &[])?);
    let returning = verifier.leading_to(recurring, &steps)?;
    let (mut run, mut state) = verifier.approach(recurring)?;
    loop {
        let here = verifier.problem.space.singleton(&state)?;
        let upstream = verifier.leading_to(&here, &steps)?;
        let next = verifier.problem.space.image(Forward, &here, &upstream, &single)?;
        let is_on_cycle = !verifier.problem.space.is_empty(&next);
        let (goal, within) = if is_on_cycle { (&here, &upstream) } else { (recurring, &returning) };
        let next = verifier.problem.space.image(Forward, &here, within, &single)?;
        let first = verifier.problem.step_into(&[controllable], &state, &next)?;
        let Some(mut leg) = verifier.way(&first.1, goal, within, cone)? else {
            return Ok(Cycle { run, cycle: None, action: controllable });
        };
        leg.steps.insert(0, first);
        if is_on_cycle {
            return Ok(Cycle { run, cycle: Some(Trace { start: state, ..leg }), action: controllable });
        }
        state = leg.end().clone();
        if let Some(run) = &mut run {
            run.steps.extend(leg.steps);
        }
    }
}
