//! States that fail under control because of a part of the model, found without the set of all states at rest.
//!
//! A [cone](crate::system::Influence::cone) of actions goes its way whatever the others do. So if its own commands never
//! come to rest from a state, all commands do not.

use indexmap::IndexSet;

use super::commands::Controller;
use crate::limits::Limited;
use crate::space::Space;
use crate::synthesis::verify::Verifier;

impl<S: Space> Controller<S> {
    /// Some of the `owing` states from which commands never come to rest, if a cone short of all commands shows any.
    pub(super) fn restless_in_a_cone(&self, verifier: &mut Verifier<S>, owing: &S::Set) -> Limited<Option<S::Set>> {
        let system = verifier.problem.system.clone();
        let cone = |&command| self.influence.cone([command], |it| system.actions[it].controllable);
        let mut cones: IndexSet<_> =
            self.commands.iter().map(cone).filter(|it| it.len() < self.commands.len()).collect();
        cones.sort_by_key(Vec::len);
        for cone in &cones {
            let steps = verifier.problem.space.steps(cone, &[])?;
            let rest = verifier.without_step(&steps)?;
            let calming = verifier.leading_to(&rest, &steps)?;
            let restless = verifier.problem.space.minus(owing, &calming)?;
            if !verifier.problem.space.is_empty(&restless) {
                return Ok(Some(restless));
            }
        }
        Ok(None)
    }
}
