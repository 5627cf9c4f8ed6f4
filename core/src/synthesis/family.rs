//! Says which modes of a family something is true of, without enumerating them.

use super::objective::Problem;
use crate::limits::Limited;
use crate::model::ExprId;
use crate::space::Space;

const MAX_CUBES: usize = 200;
/// So many read at a glance.
const FEW_CUBES: usize = 3;

/// A predicate over the members of a family.
#[derive(Clone, Debug)]
pub struct Selection {
    /// A mode is selected if it has the values of one of these. Each gives values to some of the members.
    pub cubes: Vec<Vec<(ExprId, i64)>>,
    /// The cubes list the modes that are not selected instead.
    pub negated: bool,
    /// False if there were too many cubes to list.
    pub complete: bool,
}

impl Selection {
    pub fn is_all(&self) -> bool {
        !self.negated && self.cubes.iter().any(Vec::is_empty)
    }
}

impl<S: Space> Problem<S> {
    /// The modes that have a state in `chosen`. Modes without a state in `among` may go either way.
    pub fn modes_meeting(&mut self, chosen: &S::Set, among: &S::Set, members: &[ExprId]) -> Limited<Selection> {
        let inside = self.space.alike(chosen, among, members)?;
        let outside = self.space.minus(among, &inside)?;
        // A cube can cost a walk for each member, so both short forms come before a long one.
        for (negated, uncovered, avoided) in [(false, &inside, &outside), (true, &outside, &inside)] {
            let short = self.cover(uncovered.clone(), avoided, members, FEW_CUBES)?;
            if short.complete {
                return Ok(Selection { negated, ..short });
            }
        }
        let listed = self.cover(inside.clone(), &outside, members, MAX_CUBES)?;
        let excluded = self.cover(outside, &inside, members, listed.cubes.len() - 1)?;
        Ok(if excluded.complete { Selection { negated: true, ..excluded } } else { listed })
    }

    /// Takes the mode of a state that is still `uncovered`, and drops each value that `avoided` does not depend on.
    pub(super) fn cover(
        &mut self,
        mut uncovered: S::Set,
        avoided: &S::Set,
        members: &[ExprId],
        limit: usize,
    ) -> Limited<Selection> {
        let mut cubes = Vec::new();
        while cubes.len() < limit {
            let Some(state) = self.least(&uncovered, if limit > 1 { members } else { &[] }, None)? else { break };
            let values: Vec<_> =
                members.iter().map(|&member| (member, self.system.exprs.evaluate(member, &state))).collect();
            // `later[i]` is the part of `avoided` that agrees with the values from `i` on.
            let mut later = vec![avoided.clone()];
            for &(member, value) in values.iter().rev() {
                later.insert(0, self.space.filter_value(&later[0], member, value)?);
            }
            let (mut cube, mut agreeing) = (Vec::new(), self.universe.clone());
            for (&(member, value), rest) in values.iter().zip(&later[1..]) {
                if self.space.meets(&agreeing, rest)? {
                    cube.push((member, value));
                    agreeing = self.space.filter_value(&agreeing, member, value)?;
                }
            }
            uncovered = self.space.minus(&uncovered, &agreeing)?;
            cubes.push(cube);
        }
        Ok(Selection { cubes, negated: false, complete: self.space.is_empty(&uncovered) })
    }
}
