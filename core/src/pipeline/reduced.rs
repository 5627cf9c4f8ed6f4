//! The stage between a system and the engine: finds a supervisor from smaller problems, and lifts it back.

use std::sync::Arc;

use crate::diagram::Diagram;
use crate::limits::{Budget, Limited};
use crate::portfolio::{self, Reachable, Terms};
use crate::space::Direction::{Backward, Forward};
use crate::space::Space;
use crate::symbolic::Symbolic;
use crate::synthesis::{Problem, Supervised, good_states, supervise};
use crate::system::{Parts, Reduction, System};

/// The supervisor for the declared tasks.
pub fn supervised(
    problem: &mut Problem<Symbolic>,
    reduction: Option<&Reduction>,
    reachable: Reachable,
) -> Limited<Supervised<Diagram>> {
    let duties = problem.duties();
    let Some(reduction) = reduction else {
        return match reachable {
            Reachable::Needed => supervise(problem, &duties),
            Reachable::Optional => good_states(problem, &duties).and_then(|it| Supervised::unexplored(problem, it)),
        };
    };
    let mut reduced = Problem::new(problem.space.for_system(&reduction.system)?, &reduction.system)?;
    let (at_rest, ends) = (good_states(&mut reduced, &duties)?, problem.space.steps(&reduction.ends, &[])?);
    log::debug!("solved with {} fused steps and {} dead ends", reduction.ends.len(), reduction.dead_ends);
    if reachable == Reachable::Needed && problem.space.explores_first() && !reduction.ends.is_empty() {
        let reached = reduced.reachable(&at_rest)?;
        if let Some(supervised) = by_starts(problem, reduction, &reached, &ends)? {
            return Ok(supervised);
        }
    }
    let good = problem.space.reach(Backward, &at_rest, &problem.universe, &ends, None)?;
    match reachable {
        Reachable::Needed => Supervised::explored(problem, good),
        Reachable::Optional => Supervised::unexplored(problem, good),
    }
}

/// The supervisor, if each of its states follows from one at rest without any end. That is so where a start keeps all that
/// it changes from others until its end. It spares the many states that could end well, and are never reached.
fn by_starts(
    problem: &mut Problem<Symbolic>,
    reduction: &Reduction,
    at_rest: &Diagram,
    ends: &<Symbolic as Space>::Steps,
) -> Limited<Option<Supervised<Diagram>>> {
    problem.space.budget().enter("exploring");
    let others = problem.system.actions.indices().filter(|action| reduction.ends.binary_search(action).is_err());
    let (admitted, space) = (problem.admitted_but_for_ranges()?.0, &mut problem.space);
    let others = space.steps(&Vec::from_iter(others), &[])?;
    let started = space.reach(Forward, at_rest, &admitted, &others, None)?;
    let ended = space.reach(Forward, &started, &admitted, ends, None)?;
    let good = space.reach(Backward, at_rest, &ended, ends, None)?;
    let states = space.reach(Forward, at_rest, &good, &others, None)?;
    Ok((states == good).then_some(Supervised { states, good, rounds: None }))
}

/// Each part has a race of its own, and so the order and the way of searching that suit it.
pub fn by_parts(
    whole: &Arc<System>,
    parts: &Parts,
    reachable: Reachable,
    budget: &Budget,
) -> Limited<(Symbolic, Supervised<Diagram>)> {
    let (terms, mut solved) = (Terms { reachable, may_reduce: true, ..Terms::default() }, Vec::new());
    for system in parts.systems(whole).map(Arc::new) {
        log::debug!("independent part {}", solved.len() + 1);
        solved.push(portfolio::race(&system, terms, budget, |space, reduction| {
            let mut problem = Problem::new(space, &system)?;
            let Supervised { states, good, .. } = supervised(&mut problem, reduction, reachable)?;
            Ok((problem.space, [states, good]))
        })?);
    }
    let (space, [states, good]) = Symbolic::product(whole, &solved, budget)?;
    Ok((space, Supervised { states, good, rounds: None }))
}
