//! The faults of a family: the members that do not have their nominal value.

use super::objective::Problem;
use crate::limits::Limited;
use crate::model::{ExprId, Objective};
use crate::space::Space;

/// No one reads more cut sets, and there can be one for each mode.
const MAX_CUT_SETS: usize = 200;

/// A member of a family with a value.
pub type Fault = (ExprId, i64);

/// The smallest combinations of faults that something is true of.
pub struct CutSets {
    /// The smaller ones first. None is a part of another.
    pub sets: Vec<Vec<Fault>>,
    /// False if there were too many to list.
    pub complete: bool,
}

/// The members of a family with their nominal values, each once.
pub fn nominal_members(objective: &Objective) -> Vec<Fault> {
    let members = objective.each.iter().copied().zip(objective.nominal.iter().copied());
    indexmap::IndexSet::<_>::from_iter(members).into_iter().collect()
}

impl<S: Space> Problem<S> {
    /// For each member, the value that all initial states give it, or else its lowest.
    pub fn nominal_values(&mut self, members: &[ExprId]) -> Limited<Vec<i64>> {
        let (exprs, start) = (&self.system.exprs, self.space.pick(&self.initial));
        let nominal = |&member: &ExprId| {
            let value = start.as_ref().map_or(exprs.bounds(member).low, |start| exprs.evaluate(member, start));
            let is_shared = value != exprs.bounds(member).low
                && self.space.filter_value(&self.initial, member, value)? == self.initial;
            Ok(if is_shared { value } else { exprs.bounds(member).low })
        };
        members.iter().map(nominal).collect()
    }

    /// The states of the universe in which all of some members have their values.
    pub fn with_values(&mut self, values: impl IntoIterator<Item = Fault>) -> Limited<S::Set> {
        self.space.filter_values(&self.universe, &Vec::from_iter(values))
    }

    /// The states of the universe in which at most `most` of the members are not nominal.
    pub fn with_at_most(&mut self, nominal: &[Fault], most: usize) -> Limited<S::Set> {
        if most >= nominal.len() {
            return Ok(self.universe.clone());
        }
        // At each index: the states with at most that many faults among the members so far.
        let mut allowed = vec![self.universe.clone(); most + 1];
        for (done, &(member, value)) in nominal.iter().enumerate() {
            let to_come = nominal.len() - done - 1;
            for faults in (most.saturating_sub(to_come)..=most.min(done)).rev() {
                let sound = self.space.filter_value(&allowed[faults], member, value)?;
                allowed[faults] = if faults == 0 { sound } else { self.space.or(&sound, &allowed[faults - 1])? };
            }
        }
        Ok(allowed.swap_remove(most))
    }

    /// Has a family count only its modes with at most so many faults.
    pub fn tolerate(&mut self, task: usize, most: usize) -> Limited<()> {
        let scope = self.with_at_most(&nominal_members(&self.task(task).objective), most)?;
        self.set_scope(task, scope);
        Ok(())
    }

    /// The smallest combinations of faults that some state of a set has.
    pub fn cut_sets(&mut self, states: &S::Set, nominal: &[Fault]) -> Limited<CutSets> {
        let members = Vec::from_iter(nominal.iter().map(|&(member, _)| member));
        let (mut left, mut sets) = (self.space.alike(states, &self.universe, &members)?, Vec::new());
        for size in 0..=nominal.len() {
            if self.space.is_empty(&left) || sets.len() == MAX_CUT_SETS {
                break;
            }
            let small = self.with_at_most(nominal, size)?;
            let mut candidates = self.space.and(&left, &small)?;
            while sets.len() < MAX_CUT_SETS
                && let Some(state) = self.least(&candidates, &members, None)?
            {
                let values = members.iter().map(|&member| (member, self.system.exprs.evaluate(member, &state)));
                let faults = Vec::from_iter(values.filter(|value| !nominal.contains(value)));
                let covered = self.with_values(faults.iter().copied())?;
                (left, candidates) = (self.space.minus(&left, &covered)?, self.space.minus(&candidates, &covered)?);
                sets.push(faults);
            }
        }
        let position = |&(member, value): &Fault| (members.iter().position(|&other| other == member), value);
        sets.sort_by_cached_key(|faults| (faults.len(), Vec::from_iter(faults.iter().map(position))));
        Ok(CutSets { sets, complete: self.space.is_empty(&left) })
    }
}
