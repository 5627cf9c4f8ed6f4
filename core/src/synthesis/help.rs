//! Which uncontrollable events an objective cannot do without, while the controlled system stays as it is.

use super::algorithm::fixed_point;
use super::objective::Problem;
use crate::limits::Limited;
use crate::model::{Exprs, Label};
use crate::space::Space;
use crate::system::ActionId;

impl<S: Space> Problem<S> {
    /// The states of its region that fail a task if it may not use the `banned` labels.
    pub fn failing_without(&mut self, task: usize, region: &S::Set, banned: &[Label]) -> Limited<S::Set> {
        self.space.budget().check()?;
        let is_left = |&action: &ActionId| !banned.contains(&self.system.actions[action].label);
        let actions = Vec::from_iter(self.actions_for(task).into_iter().filter(is_left));
        let steps = self.space.steps(&actions, &self.task(task).objective.each.clone())?;
        self.failing_by(task, region, &[Exprs::TRUE], Some(&steps))
    }

    /// What is left of a supervisor's `states`, if a task also has to hold without the `banned` labels in the states
    /// of `scope`.
    pub fn tightened_without(
        &mut self,
        task: usize,
        scope: &S::Set,
        banned: &[Label],
        states: &S::Set,
    ) -> Limited<S::Set> {
        let (duties, mut good) = (self.duties(), states.clone());
        while self.has_initial_state(&good)? {
            let inside = self.space.and(&good, scope)?;
            let region = self.region(task, &inside)?;
            let failing = self.failing_without(task, &region, banned)?;
            if self.space.is_empty(&failing) {
                break;
            }
            good = fixed_point(self, &duties, good, failing, |_| {})?;
        }
        if good == *states { Ok(good) } else { self.reachable(&good) }
    }
}

/// Goes through `items` in order, and has `passes` try them in groups, which grow while they pass. A group that does not
/// is tried again from its first item alone, so each item either passes in a group or fails by itself.
pub fn in_groups<T, E>(mut items: &[T], mut passes: impl FnMut(&[T]) -> Result<bool, E>) -> Result<(), E> {
    let mut size = 1;
    while !items.is_empty() {
        let (group, rest) = items.split_at(size.min(items.len()));
        (items, size) = match (passes(group)?, group.len()) {
            (true, _) => (rest, size * 2),
            (false, 1) => (rest, 1),
            (false, _) => (items, 1),
        };
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn two_among_a_thousand_fail_by_themselves_after_few_tries() {
        let (mut tries, mut failed) = (0, Vec::new());
        let outcome = super::in_groups(&Vec::from_iter(0..1000), |group| {
            let passes = !group.contains(&123) && !group.contains(&877);
            tries += 1;
            failed.extend((!passes && group.len() == 1).then_some(group[0]));
            Ok::<_, ()>(passes)
        });
        assert_eq!((outcome, failed), (Ok(()), vec![123, 877]));
        assert!(tries < 100, "{tries}");
    }
}
