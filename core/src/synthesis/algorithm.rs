//! The paper's Algorithm 3: the maximally permissive, controllable, multimodal nonblocking supervisor.

use super::bundle::Modes;
use super::objective::{Duty, Problem};
use crate::limits::Limited;
use crate::space::{Milestone, Space};

/// The rounds that are kept for an explanation that may never be asked for. The models in `benchmarks/` take under ten.
const KEPT_ROUNDS: usize = 32;

/// What one round removed. Round 0 deals with requirements and ranges.
pub struct Round<Set> {
    /// The states that fail a task or, in round 0, that one uncontrollable step takes to a hazard.
    pub bad: Set,
    /// Those, and the states that uncontrollable steps take to them.
    pub doomed: Set,
}

pub struct Supervised<Set> {
    /// The reachable states under the supervisor. Empty if there is none.
    pub states: Set,
    /// Those, and perhaps unreachable ones that meet the tasks too.
    pub good: Set,
    /// How the other explored states were removed, unless that was not kept.
    pub rounds: Option<Vec<Round<Set>>>,
}

impl<Set: Clone> Supervised<Set> {
    pub fn explored<S: Space<Set = Set>>(problem: &mut Problem<S>, good: Set) -> Limited<Self> {
        problem.space.budget().enter("exploring");
        Ok(Self { states: problem.reachable(&good)?, good, rounds: None })
    }

    /// Its `states` are all the good ones, reachable or not.
    pub fn unexplored<S: Space<Set = Set>>(problem: &mut Problem<S>, good: Set) -> Limited<Self> {
        let states = if problem.has_initial_state(&good)? { good.clone() } else { problem.space.empty() };
        Ok(Self { states, good, rounds: None })
    }
}

/// The supervisor for these duties.
pub fn supervise<S: Space>(problem: &mut Problem<S>, duties: &[Duty<S::Set>]) -> Limited<Supervised<S::Set>> {
    if problem.space.explores_first() {
        let explored = problem.explored()?;
        return supervise_keeping(problem, duties, explored, KEPT_ROUNDS);
    }
    let good = good_states(problem, duties)?;
    Supervised::explored(problem, good)
}

/// The states that the supervisor for these duties reaches, and perhaps unreachable ones that meet the tasks too. If there
/// is no supervisor, none of them is initial.
pub fn good_states<S: Space>(problem: &mut Problem<S>, duties: &[Duty<S::Set>]) -> Limited<S::Set> {
    let start = if problem.space.explores_first() { problem.explored()? } else { problem.admitted()? };
    problem.space.budget().enter("fixed point");
    let exposed = problem.exposed(&start)?;
    let good = fixed_point(problem, duties, start, exposed, |_| {})?;
    problem.space.pass(Milestone::FixedPoint);
    Ok(good)
}

/// Starts from the `explored` states, or from more. Gives the rounds too, if there are at most `kept`.
pub fn supervise_keeping<S: Space>(
    problem: &mut Problem<S>,
    duties: &[Duty<S::Set>],
    explored: S::Set,
    kept: usize,
) -> Limited<Supervised<S::Set>> {
    problem.space.budget().enter("fixed point");
    let exposed = problem.exposed(&explored)?;
    let mut rounds = Some(Vec::new());
    let good = fixed_point(problem, duties, explored.clone(), exposed, |round| {
        rounds.take_if(|rounds| rounds.len() == kept);
        rounds
            .iter_mut()
            .for_each(|rounds| rounds.push(Round { bad: round.bad.clone(), doomed: round.doomed.clone() }));
    })?;
    problem.space.pass(Milestone::FixedPoint);
    let states = if good == explored { explored } else { problem.reachable(&good)? };
    Ok(Supervised { states, good, rounds })
}

/// The reachable states under a supervisor that has `states`, once it also has to meet these duties.
pub fn tighten<S: Space>(problem: &mut Problem<S>, duties: &[Duty<S::Set>], states: &S::Set) -> Limited<S::Set> {
    let none = problem.space.empty();
    let good = fixed_point(problem, duties, states.clone(), none, |_| {})?;
    if good == *states { Ok(good) } else { problem.reachable(&good) }
}

/// The greatest part of `good` that avoids `bad` and meets the tasks. It stops early once no initial state is left.
pub fn fixed_point<S: Space>(
    problem: &mut Problem<S>,
    duties: &[Duty<S::Set>],
    mut good: S::Set,
    mut bad: S::Set,
    mut observe: impl FnMut(Round<&S::Set>),
) -> Limited<S::Set> {
    let mut modes = Modes::new(problem, duties);
    loop {
        // good = good \ back(good, bad, uncontrollable events)
        let doomed = problem.doomed(&good, &bad)?;
        good = problem.space.minus(&good, &doomed)?;
        observe(Round { bad: &bad, doomed: &doomed });
        if !problem.has_initial_state(&good)? {
            return Ok(good);
        }

        // bad = the union over the modes M of (good ∩ M) \ back(good ∩ M, Qm, all events)
        bad = modes.blocking(problem, &good)?;
        if problem.space.is_empty(&bad) {
            return Ok(good);
        }
    }
}
