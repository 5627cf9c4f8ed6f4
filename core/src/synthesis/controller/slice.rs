//! States that fail under control because of a part of the model, found without the set of all states at rest.
//!
//! A [cone](crate::system::Influence::cone) of actions goes its way whatever the others do. So if its own controllable
//! events never come to rest from a state, all of them together do not.

use indexmap::IndexSet;

use super::actions::Controller;
use crate::limits::Limited;
use crate::space::Direction::Backward;
use crate::space::Space;
use crate::synthesis::verify::Verifier;

impl<S: Space> Controller<S> {
    /// Some of the `subject` states that never come to rest, if a cone short of all controllable events shows any.
    pub(super) fn never_at_rest_in_a_cone(
        &self,
        verifier: &mut Verifier<S>,
        subject: &S::Set,
    ) -> Limited<Option<S::Set>> {
        let system = verifier.problem.system.clone();
        let cone = |&controllable| self.influence.cone([controllable], |it| system.actions[it].controllable);
        let mut cones: IndexSet<_> =
            self.controllables.iter().map(cone).filter(|it| it.len() < self.controllables.len()).collect();
        cones.sort_by_key(Vec::len);
        for cone in &cones {
            let steps = verifier.problem.space.steps(cone, &[])?;
            let rest = verifier.problem.space.without_step(&verifier.reachable, &steps)?;
            let can_rest = verifier.problem.space.reach(Backward, &rest, &verifier.reachable, &steps, None)?;
            let never_at_rest = verifier.problem.space.minus(subject, &can_rest)?;
            if !verifier.problem.space.is_empty(&never_at_rest) {
                return Ok(Some(never_at_rest));
            }
        }
        Ok(None)
    }
}
