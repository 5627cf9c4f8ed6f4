//! The union over the modes in Algorithm 3, with as few searches as it can do with.

use indexmap::IndexMap;

use super::objective::{Duty, Problem};
use crate::limits::Limited;
use crate::model::Objective;
use crate::space::Space;

/// Duties that differ only in what they must stay in, so that an engine can serve them with one search.
pub fn bundles<S: Space>(problem: &Problem<S>, duties: &[Duty<S::Set>]) -> Vec<Vec<Duty<S::Set>>> {
    let mut alike = IndexMap::<_, Vec<_>>::new();
    for duty in duties {
        let task = problem.task(duty.task);
        let Objective { from, each, events, steps, .. } = &task.objective;
        let own_scope = duty.scope.as_ref().map(|_| duty.task);
        alike.entry((task.target, from, each, events, steps, own_scope)).or_default().push(duty.clone());
    }
    alike.into_values().collect()
}

/// The states of `good` that fail some duty of a bundle of several.
pub fn failing_some<S: Space>(problem: &mut Problem<S>, bundle: &[Duty<S::Set>], good: &S::Set) -> Limited<S::Set> {
    let modes = Vec::from_iter(bundle.iter().map(|duty| problem.task(duty.task).objective.within));
    problem.failing_in(bundle[0].task, good, &modes)
}

/// The tasks of one fixed point, with what its earlier rounds found out.
pub struct Modes<Set> {
    bundles: Vec<Vec<Duty<Set>>>,
    /// For each bundle of one task, the part of its region that could finish when it was last searched.
    finishing: Vec<Option<Set>>,
    round: usize,
}

impl<Set: Clone + PartialEq> Modes<Set> {
    pub fn new<S: Space<Set = Set>>(problem: &Problem<S>, duties: &[Duty<Set>]) -> Self {
        let bundles = bundles(problem, duties);
        Self { finishing: vec![None; bundles.len()], bundles, round: 0 }
    }

    /// The states of `good` that fail a task.
    pub fn blocking<S: Space<Set = Set>>(&mut self, problem: &mut Problem<S>, good: &Set) -> Limited<Set> {
        self.round += 1;
        problem.space.budget().progress().round = self.round;
        let mut blocking = problem.space.empty();
        for (bundle, finishing) in self.bundles.iter().zip(&mut self.finishing) {
            let failing = if let [duty] = &bundle[..] {
                let region = problem.region_of(duty, good)?;
                if finishing.as_ref() == Some(&region) {
                    continue;
                }
                let failing = problem.failing(duty.task, &region)?;
                *finishing = Some(problem.space.minus(&region, &failing)?);
                failing
            } else {
                failing_some(problem, bundle, good)?
            };
            blocking = problem.space.or(&blocking, &failing)?;
        }
        Ok(blocking)
    }
}
