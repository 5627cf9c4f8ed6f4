//! Which actions can make a difference to which.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};

use super::{Action, ActionId, System};
use crate::model::{Expr, ExprId, VariableId};
use crate::sorting::set_of;

/// What each action depends on.
pub struct Influence {
    /// The variables that decide whether it has a step and what that does, and those that it writes.
    touched: IndexVec<ActionId, Vec<VariableId>>,
    writers: IndexVec<VariableId, Vec<ActionId>>,
}

impl Influence {
    pub fn new(system: &System) -> Self {
        Self::under(system, vec![system.valid, system.admitted])
    }

    /// Without what state invariants and hazards read.
    pub fn of_steps(system: &System) -> Self {
        Self::under(system, Vec::new())
    }

    fn under(system: &System, mut invariants: Vec<ExprId>) -> Self {
        // A state invariant ties a step to all that it reads beside what the step writes.
        let mut tied = index_vec![Vec::new(); system.ranges.len()];
        while let Some(invariant) = invariants.pop() {
            if let Expr::And(parts) = &system.exprs[invariant] {
                invariants.extend(parts);
            } else {
                system.exprs.support([invariant]).into_iter().for_each(|variable| tied[variable].push(invariant));
            }
        }
        let mut writers = index_vec![Vec::new(); system.ranges.len()];
        let touched = |(id, action): (ActionId, &Action)| {
            let written = action.writes();
            written.iter().for_each(|&variable| writers[variable].push(id));
            let invariants = written.iter().flat_map(|&variable| &tied[variable]).copied();
            [action.touches(&system.exprs), system.exprs.support(invariants)].concat()
        };
        Self { touched: system.actions.iter_enumerated().map(touched).collect(), writers }
    }

    pub fn touched(&self, action: ActionId) -> &[VariableId] {
        &self.touched[action]
    }

    pub fn writers(&self, variable: VariableId) -> &[ActionId] {
        &self.writers[variable]
    }

    /// The actions that write what one touches.
    pub fn disturbing(&self, action: ActionId) -> BTreeSet<ActionId> {
        self.touched[action].iter().flat_map(|&variable| &self.writers[variable]).copied().collect()
    }

    /// Some actions, in as many groups as can be such that none disturbs an action of another group.
    pub fn clusters(&self, actions: &[ActionId]) -> Vec<Vec<ActionId>> {
        let (mut left, mut users) = (set_of(actions.iter().copied()), index_vec![Vec::new(); self.writers.len()]);
        for &action in actions {
            let is_written = |&&it: &&VariableId| self.writers[it].iter().any(|writer| left.contains(writer));
            self.touched[action].iter().filter(is_written).for_each(|&variable| users[variable].push(action));
        }
        let mut clusters = Vec::new();
        while let Some(first) = left.pop_first() {
            let (mut cluster, mut pending) = (Vec::new(), vec![first]);
            while let Some(action) = pending.pop() {
                cluster.push(action);
                let others = self.touched[action].iter().flat_map(|&variable| std::mem::take(&mut users[variable]));
                pending.extend(others.filter(|other| left.remove(other)));
            }
            clusters.push(cluster);
        }
        clusters
    }

    /// Some actions, those `among` the others that write what they touch, and so on, in order. No other action `among`
    /// those changes what these can do.
    pub fn cone(&self, seeds: impl IntoIterator<Item = ActionId>, among: impl Fn(ActionId) -> bool) -> Vec<ActionId> {
        let mut actions = FixedBitSet::with_capacity(self.touched.len());
        let mut variables = FixedBitSet::with_capacity(self.writers.len());
        let mut pending = Vec::from_iter(seeds);
        while let Some(action) = pending.pop() {
            if among(action) && !actions.put(action.index()) {
                let new = self.touched[action].iter().filter(|variable| !variables.put(variable.index()));
                pending.extend(new.flat_map(|&variable| &self.writers[variable]));
            }
        }
        actions.ones().map(ActionId::new).collect()
    }
}
