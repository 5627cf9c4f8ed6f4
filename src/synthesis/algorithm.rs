//! The paper's Algorithm 3: the maximally permissive, controllable, multimodal nonblocking supervisor.

use super::Problem;
use crate::limits::Limited;
use crate::space::Space;

/// Why states are removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// One uncontrollable step takes them to a hazard.
    Exposed,
    /// They fail the task with this index.
    Blocking(usize),
    /// Uncontrollable steps take them to the other states of this round, which the set includes.
    Uncontrollable,
}

/// What an observer is told. Round 0 deals with requirements and ranges.
pub struct Removal<'a, Set> {
    pub round: usize,
    pub cause: Cause,
    pub states: &'a Set,
}

pub struct Supervised<Set> {
    /// The states that the plant can reach without meeting a hazard.
    pub explored: Set,
    /// The reachable states under the supervisor. Empty if there is none.
    pub states: Set,
}

pub fn supervise<S: Space>(problem: &mut Problem<S>) -> Limited<Supervised<S::Set>> {
    fixed_point(problem, &problem.bundles(), |_| {})
}

/// Enforces only the tasks with these indices, one by one, so that each removal has its cause.
pub fn supervise_for<S: Space>(
    problem: &mut Problem<S>,
    tasks: &[usize],
    observe: impl FnMut(Removal<S::Set>),
) -> Limited<Supervised<S::Set>> {
    fixed_point(problem, &Vec::from_iter(tasks.iter().map(|&task| vec![task])), observe)
}

fn fixed_point<S: Space>(
    problem: &mut Problem<S>,
    bundles: &[Vec<usize>],
    mut observe: impl FnMut(Removal<S::Set>),
) -> Limited<Supervised<S::Set>> {
    // Unreachable states cannot change the result, and are often far more costly than the reachable ones.
    problem.space.budget().enter("exploring");
    let explored = problem.reachable(&problem.admitted.clone())?;

    problem.space.budget().enter("fixed point");
    let mut good = explored.clone();
    let mut bad = problem.exposed(&good)?;
    observe(Removal { round: 0, cause: Cause::Exposed, states: &bad });

    // For each bundle of modes, the part that could finish when it was last searched.
    let mut finishing = vec![None; bundles.len()];
    let mut round = 0;
    while round == 0 || !problem.space.is_empty(&bad) {
        // good = good \ back(good, bad, uncontrollable events)
        let doomed = problem.doomed(&good, &bad)?;
        observe(Removal { round, cause: Cause::Uncontrollable, states: &doomed });
        good = problem.space.minus(&good, &doomed)?;
        let starts = problem.space.and(&problem.initial, &good)?;
        if problem.space.is_empty(&starts) {
            break;
        }

        // bad = the union over the modes M of (good ∩ M) \ back(good ∩ M, Qm, all events)
        round += 1;
        problem.space.budget().progress().round = round;
        bad = problem.space.empty();
        for (modes, finishing) in bundles.iter().zip(&mut finishing) {
            let regions = problem.regions(modes, &good)?;
            if finishing.as_ref() != Some(&regions) {
                let blocking = problem.failing(modes[0], &regions)?;
                *finishing = Some(problem.space.minus(&regions, &blocking)?);
                let blocking = if modes.len() > 1 { problem.space.originals(&blocking)? } else { blocking };
                observe(Removal { round, cause: Cause::Blocking(modes[0]), states: &blocking });
                bad = problem.space.or(&bad, &blocking)?;
            }
        }
    }

    let states = if good == explored { good } else { problem.reachable(&good)? };
    Ok(Supervised { explored, states })
}
