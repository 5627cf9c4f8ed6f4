//! Which faults the guarantee of a supervisor covers.

use super::closed_loop::ClosedLoop;
use super::engine::ask;
use super::solved::Solved;
use crate::limits::Limited;
use crate::model::{ExprId, Exprs, Fallible};
use crate::portfolio::Reachable;
use crate::space::Space;
use crate::synthesis::{Fault, Problem, Solution};
use crate::system::Task;

/// Of one family, as far as the system has them under the supervisor.
pub struct Coverage {
    pub task: usize,
    /// The most faults at once in a state that the family applies to, and in any state.
    pub covered_at_once: usize,
    pub at_once: usize,
    /// The faults that the family never applies with.
    pub uncovered: Vec<Fault>,
}

/// The faults that the system can have, and with which the `within` or `from` of a family is never true.
#[derive(Clone, Debug)]
pub struct Exclusion {
    pub task: usize,
    pub faults: Vec<Fault>,
    /// Those of the family's [healthy values](Fallible::healthy) that no other fault departs from.
    pub healthy: Vec<(ExprId, i64)>,
}

impl ClosedLoop {
    pub fn exclusions(&mut self) -> Limited<Vec<Exclusion>> {
        ask!(&mut self.verified, |it| exclusions(&mut it.verifier.problem, &it.verifier.reachable))
    }
}

impl Solved {
    pub fn exclusions(&mut self) -> Limited<Vec<Exclusion>> {
        let may_exclude = |task: &Task| task.applies != Exprs::TRUE && task.objective.fallible.is_some();
        if self.reachable_states == Reachable::Optional && self.system.tasks.iter().any(may_exclude) {
            // No summary may claim a fault that is not covered.
            ask!(&mut self.solution, |it| it.narrow())?;
        }
        ask!(&mut self.solution, |it| exclusions(&mut it.problem, &it.states))
    }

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
        uncovered.extend(never_in(problem, fallible, states, &covered)?);
    }
    let (covered_at_once, at_once) = (problem.most_faults(&covered, &members)?, problem.most_faults(states, &members)?);
    Ok(Coverage { task, covered_at_once, at_once, uncovered })
}

pub(super) fn exclusions<S: Space>(problem: &mut Problem<S>, states: &S::Set) -> Limited<Vec<Exclusion>> {
    let (system, mut found) = (problem.system.clone(), Vec::new());
    for (task, declared) in system.tasks.iter().enumerate().filter(|(_, it)| it.applies != Exprs::TRUE) {
        let Some(members) = &declared.objective.fallible else { continue };
        let covered = problem.space.filter(states, declared.applies)?;
        // That an objective is never entered has a line of its own.
        if problem.space.is_empty(&covered) {
            continue;
        }
        let mut exclusion = Exclusion { task, faults: Vec::new(), healthy: Vec::new() };
        for fallible in members {
            for (expr, value) in fallible.healthy() {
                let healthy = problem.space.filter_value(states, expr, value)?;
                let faulty = problem.space.minus(states, &healthy)?;
                let is_excluded = !problem.space.is_empty(&faulty) && !problem.space.meets(&faulty, &covered)?;
                exclusion.healthy.extend(is_excluded.then_some((expr, value)));
            }
            exclusion.faults.extend(never_in(problem, fallible, states, &covered)?);
        }
        found.extend((!exclusion.faults.is_empty()).then_some(exclusion));
    }
    Ok(found)
}

/// The faults of a member that some of `states` have, and none of `covered`.
fn never_in<S: Space>(
    problem: &mut Problem<S>,
    fallible: &Fallible,
    states: &S::Set,
    covered: &S::Set,
) -> Limited<Vec<Fault>> {
    let healthy = problem.space.filter_values(states, &fallible.healthy())?;
    let (faulty, mut faults) = (problem.space.minus(states, &healthy)?, Vec::new());
    for (value, with_fault) in problem.by_value(&faulty, fallible.member)? {
        faults.extend((!problem.space.meets(&with_fault, covered)?).then_some((fallible.member, value)));
    }
    Ok(faults)
}
