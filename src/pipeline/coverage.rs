//! Which faults the guarantee of a supervisor covers.

use super::engine::ask;
use super::solved::Solved;
use crate::limits::Limited;
use crate::space::Space;
use crate::synthesis::{Fault, Solution};

/// Of one family, as far as the system has them under the supervisor.
pub struct Coverage {
    pub task: usize,
    /// The most faults at once in a state that the family applies to, and in any state.
    pub covered_at_once: usize,
    pub at_once: usize,
    /// The faults that the family never applies with.
    pub uncovered: Vec<Fault>,
}

impl Solved {
    /// For each family that has faults. Those are known only if the model has `@@fault` or a `faults` field.
    pub fn coverage(&mut self) -> Limited<Vec<Coverage>> {
        let has_faults = |task: &usize| self.objectives[*task].fallible.as_ref().is_some_and(|it| !it.is_empty());
        let families = (0..self.objectives.len()).filter(has_faults);
        ask!(&mut self.solution, |solution| families.map(|task| coverage(solution, task)).collect())
    }
}

fn coverage<S: Space>(Solution { problem, states, .. }: &mut Solution<S>, task: usize) -> Limited<Coverage> {
    let (members, mut uncovered) = (problem.task(task).objective.fallible.clone().unwrap_or_default(), Vec::new());
    let (region, applies) = (problem.region(task, states)?, problem.task(task).applies);
    let covered = problem.space.filter(&region, applies)?;
    for fallible in &members {
        let healthy = problem.space.filter_values(states, &fallible.healthy())?;
        let faulty = problem.space.minus(states, &healthy)?;
        for (value, with_fault) in problem.by_value(&faulty, fallible.member)? {
            uncovered.extend((!problem.space.meets(&with_fault, &covered)?).then_some((fallible.member, value)));
        }
    }
    let (covered_at_once, at_once) = (problem.most_faults(&covered, &members)?, problem.most_faults(states, &members)?);
    Ok(Coverage { task, covered_at_once, at_once, uncovered })
}
