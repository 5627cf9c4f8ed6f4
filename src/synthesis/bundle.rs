//! The union over the modes in Algorithm 3, with as few searches as it can do with.

use indexmap::IndexMap;

use super::objective::Problem;
use crate::limits::Limited;
use crate::model::Objective;
use crate::space::Space;

/// Tasks that differ only in what they must stay in, so that an engine can serve them with one search.
pub fn bundles<S: Space>(problem: &Problem<S>, tasks: &[usize]) -> Vec<Vec<usize>> {
    let mut alike = IndexMap::<_, Vec<_>>::new();
    for &index in tasks {
        let task = problem.task(index);
        let Objective { from, each, events, steps, .. } = &task.objective;
        let own_scope = problem.scope(index).map(|_| index);
        alike.entry((task.target, from, each, events, steps, own_scope)).or_default().push(index);
    }
    alike.into_values().collect()
}

/// The tasks of one fixed point, with what its earlier rounds found out.
pub struct Modes<Set> {
    bundles: Vec<Vec<usize>>,
    /// For each bundle of one task, the part of its region that could finish when it was last searched.
    finishing: Vec<Option<Set>>,
    round: usize,
}

impl<Set: Clone + PartialEq> Modes<Set> {
    pub fn new<S: Space<Set = Set>>(problem: &Problem<S>, tasks: &[usize]) -> Self {
        let bundles = bundles(problem, tasks);
        Self { finishing: vec![None; bundles.len()], bundles, round: 0 }
    }

    /// The states of `good` that fail a task.
    pub fn blocking<S: Space<Set = Set>>(&mut self, problem: &mut Problem<S>, good: &Set) -> Limited<Set> {
        self.round += 1;
        problem.space.budget().progress().round = self.round;
        let mut blocking = problem.space.empty();
        for (bundle, finishing) in self.bundles.iter().zip(&mut self.finishing) {
            let failing = if let [task] = bundle[..] {
                let region = problem.region(task, good)?;
                if finishing.as_ref() == Some(&region) {
                    continue;
                }
                let failing = problem.failing(task, &region)?;
                *finishing = Some(problem.space.minus(&region, &failing)?);
                failing
            } else {
                problem.failing_some(bundle, good)?
            };
            blocking = problem.space.or(&blocking, &failing)?;
        }
        Ok(blocking)
    }
}
