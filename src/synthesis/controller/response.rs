//! Finite response: no reachable cycle has only controllable steps.
//!
//! Each command in turn is shown to be on no cycle, and is then left out for the others. Peeling all commands at once,
//! layer by layer, would build sets that count how many are pending.

use fixedbitset::FixedBitSet;

use super::commands::Controller;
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
    /// A cycle of commands, if there is one.
    pub fn cycle(&mut self, verifier: &mut Verifier<S>) -> Limited<Option<Cycle>> {
        let mut suspects = FixedBitSet::with_capacity(verifier.problem.system.actions.len());
        suspects.extend(self.commands.iter().map(|command| command.index()));
        let cone = |suspects: &FixedBitSet, command| self.influence.cone([command], |it| suspects.contains(it.index()));
        let mut commands = self.commands.clone();
        commands.order_by_key(|&command| cone(&suspects, command).len());
        for command in commands {
            // A cycle stays one without the steps that make no difference to this command.
            let cone = cone(&suspects, command);
            let recurring = recurring(verifier, command, &cone)?;
            if !verifier.problem.space.is_empty(&recurring) {
                self.has_cycle = true;
                return lasso(verifier, command, &cone, &recurring).map(Some);
            }
            suspects.remove(command.index());
        }
        Ok(None)
    }
}

/// The states from which `command` can happen now, and by the actions of `cone` again and again.
fn recurring<S: Space>(verifier: &mut Verifier<S>, command: ActionId, cone: &[ActionId]) -> Limited<S::Set> {
    let space = &mut verifier.problem.space;
    let (single, steps) = (space.steps(&[command], &[])?, space.steps(cone, &[])?);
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

/// Takes the command from one recurring state to the next, until it is at one that it can come back to.
fn lasso<S: Space>(
    verifier: &mut Verifier<S>,
    command: ActionId,
    cone: &[ActionId],
    recurring: &S::Set,
) -> Limited<Cycle> {
    let space = &mut verifier.problem.space;
    let (single, steps) = (space.steps(&[command], &[])?, space.steps(cone, &[])?);
    let returning = verifier.leading_to(recurring, &steps)?;
    let (mut run, mut state) = verifier.approach(recurring)?;
    loop {
        let here = verifier.problem.space.singleton(&state)?;
        let upstream = verifier.leading_to(&here, &steps)?;
        let next = verifier.problem.space.image(Forward, &here, &upstream, &single)?;
        let is_on_cycle = !verifier.problem.space.is_empty(&next);
        let (goal, within) = if is_on_cycle { (&here, &upstream) } else { (recurring, &returning) };
        let next = verifier.problem.space.image(Forward, &here, within, &single)?;
        let first = verifier.problem.step_into(&[command], &state, &next)?;
        let Some(mut leg) = verifier.way(&first.1, goal, within, cone)? else {
            return Ok(Cycle { run, cycle: None, action: command });
        };
        leg.steps.insert(0, first);
        if is_on_cycle {
            return Ok(Cycle { run, cycle: Some(Trace { start: state, ..leg }), action: command });
        }
        state = leg.end().clone();
        if let Some(run) = &mut run {
            run.steps.extend(leg.steps);
        }
    }
}
