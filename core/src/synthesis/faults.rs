//! Counts the faults of a family, and finds its minimal cut sets.

use std::cmp::Reverse;

use super::objective::Problem;
use crate::limits::Limited;
use crate::model::{ExprId, Fallible};
use crate::sorting::Sort;
use crate::space::Space;

/// No one reads more cut sets, and there can be one for each mode.
const MAX_CUT_SETS: usize = 200;

/// The values of a member that has no more are all asked about at once.
const MAX_LISTED: u64 = 64;

/// A member of a family with a value.
pub type Fault = (ExprId, i64);

/// The smallest combinations of faults that something is true of.
pub struct CutSets {
    /// The smaller ones first. None is a part of another.
    pub sets: Vec<Vec<Fault>>,
    /// False if there were too many to list.
    pub complete: bool,
}

impl<S: Space> Problem<S> {
    /// The states of the universe in which all of some members have their values.
    pub fn with_values(&mut self, values: impl IntoIterator<Item = Fault>) -> Limited<S::Set> {
        self.space.filter_values(&self.universe, &Vec::from_iter(values))
    }

    /// The states of the universe in which at most `most` of the members have a fault.
    pub fn with_at_most(&mut self, members: &[Fallible], most: usize) -> Limited<S::Set> {
        if most >= members.len() {
            return Ok(self.universe.clone());
        }
        let mut members = Vec::from_iter(members);
        members.order_by_key(|it| Reverse(self.space.depth(it.member)));
        // At each index: the states with at most that many faults among the members so far.
        let mut allowed = vec![self.universe.clone(); most + 1];
        for (done, member) in members.iter().enumerate() {
            let to_come = members.len() - done - 1;
            for faults in (most.saturating_sub(to_come)..=most.min(done)).rev() {
                let sound = self.space.filter_values(&allowed[faults], &member.healthy())?;
                allowed[faults] = if faults == 0 { sound } else { self.space.or(&sound, &allowed[faults - 1])? };
            }
        }
        Ok(allowed.swap_remove(most))
    }

    /// In order, the values that a member has in some state of a set, and that are faults.
    pub fn faults_in(&mut self, set: &S::Set, members: &[Fallible]) -> Limited<Vec<Fault>> {
        let mut possible = Vec::new();
        for fallible @ &Fallible { member, .. } in members {
            let bounds = self.system.exprs.bounds(member);
            if bounds.size() > MAX_LISTED {
                let healthy = self.space.filter_values(set, &fallible.healthy())?;
                let faulty = self.space.minus(set, &healthy)?;
                possible.extend(self.by_value(&faulty, member)?.into_iter().map(|(value, _)| (member, value)));
                continue;
            }
            for value in bounds.low..=bounds.high {
                let healthy = self.with_values(fallible.healthy().into_iter().chain([(member, value)]))?;
                possible.extend(self.space.is_empty(&healthy).then_some((member, value)));
            }
        }
        let are_taken = self.space.each_is_taken(set, &possible)?;
        Ok(possible.into_iter().zip(are_taken).filter_map(|(fault, is_taken)| is_taken.then_some(fault)).collect())
    }

    /// The scope in which a family counts only its modes with at most so many faults.
    pub fn modes_with_at_most(&mut self, task: usize, most: usize) -> Limited<S::Set> {
        self.with_at_most(&self.task(task).objective.fallible.clone().unwrap_or_default(), most)
    }

    /// The most faults that a state of a set has at once.
    pub fn most_faults(&mut self, states: &S::Set, members: &[Fallible]) -> Limited<usize> {
        let (mut least, mut most) = (0, members.len());
        while least < most {
            // A plant can mostly have all faults at once, and else only a few.
            let count = if most == members.len() { most - 1 } else { (2 * least).min(least.midpoint(most)) };
            let few = self.with_at_most(members, count)?;
            if self.space.and(states, &few)? == *states { most = count } else { least = count + 1 }
        }
        Ok(most)
    }

    /// The smallest combinations of faults that some state of a set has.
    pub fn cut_sets(&mut self, states: &S::Set, fallible: &[Fallible]) -> Limited<CutSets> {
        let members = Vec::from_iter(fallible.iter().map(|it| it.member));
        let (mut left, mut sets) = (self.space.alike(states, &self.universe, &members)?, Vec::new());
        for size in 0..=members.len() {
            if self.space.is_empty(&left) || sets.len() == MAX_CUT_SETS {
                break;
            }
            let small = self.with_at_most(fallible, size)?;
            let mut candidates = self.space.and(&left, &small)?;
            while sets.len() < MAX_CUT_SETS
                && let Some(state) = self.least(&candidates, &members, None)?
            {
                let value = |expr| (expr, self.system.exprs.evaluate(expr, &state));
                let faulty = fallible.iter().filter(|it| it.healthy().iter().any(|&sound| value(sound.0) != sound));
                let faults = Vec::from_iter(faulty.map(|it| value(it.member)));
                let covered = self.with_values(faults.iter().copied())?;
                (left, candidates) = (self.space.minus(&left, &covered)?, self.space.minus(&candidates, &covered)?);
                sets.push(faults);
            }
        }
        let position = |&(member, value): &Fault| (members.iter().position(|&other| other == member), value);
        sets.order_by_key(|faults| (faults.len(), Vec::from_iter(faults.iter().map(position))));
        Ok(CutSets { sets, complete: self.space.is_empty(&left) })
    }
}
