//! Finds a variable order that suits a model, by trying several.
//!
//! No estimate tells reliably which order will be fast, and they differ by orders of magnitude. The first lane tries a
//! quickly made order, and then stays with a carefully made one. If that takes long, a second lane tries the first one
//! upside down, and then others, each with twice the allowance of the one before.

use std::sync::Arc;
use std::{iter, thread};

use super::Symbolic;
use super::order::{Strategy, Structure};
use crate::diagram::Race;
use crate::limits::{Budget, Limit, Limited, STACK_BYTES};
use crate::system::System;

/// Most models are done by then, and never need a second core.
const HEAD_START: u64 = 100_000;
const FIRST_ALLOWANCE: u64 = 600_000;
/// What each edge and expression of a model takes under any order, and each search of a mode for each variable.
const OPERATIONS_PER_ITEM: u64 = 4;
/// The steps of ordering that take as long as one operation on diagrams.
const STEPS_PER_OPERATION: u64 = 8;

/// Runs `job` on the order that needs the fewest operations. What it returns may go on using its engine.
pub fn solve<T: Send>(
    system: &Arc<System>,
    budget: &Budget,
    job: impl Fn(Symbolic) -> Limited<T> + Sync,
) -> Limited<T> {
    budget.enter("ordering");
    let moves = system.actions.iter().flat_map(|action| &action.parts).map(|part| part.moves.len());
    let baseline = OPERATIONS_PER_ITEM
        * (moves.sum::<usize>() + system.exprs.len() + 2 * system.tasks.len() * system.ranges.len()) as u64;
    let race = Race::new(baseline + HEAD_START);
    let course = Course { system, structure: Structure::new(system), baseline, race, job };
    let (first, second) = thread::scope(|scope| {
        let challenge = || if course.race.is_contested() { course.challenge(budget) } else { Err(Limit::Abandoned) };
        let rival = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, challenge);
        let first = {
            let _release = Release(&course.race);
            let first = course.lead(budget);
            course.race.decide(matches!(first, Err(Limit::Memory)));
            first
        };
        // Without a second thread the race is run lane after lane, to the same end.
        let second = match rival {
            Ok(rival) => rival.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => challenge(),
        };
        (first, second)
    });
    course.race.end();
    match (first, second) {
        (Ok((score, _)), Ok((better, result))) if better < score => Ok(result),
        (Ok((_, result)), _) | (Err(_), Ok((_, result))) => Ok(result),
        (Err(limit), Err(_)) => Err(limit),
    }
}

/// Keeps the second lane from waiting for ever, should the first one panic.
struct Release<'a>(&'a Race);

impl Drop for Release<'_> {
    fn drop(&mut self) {
        self.0.decide(false);
    }
}

struct Course<'a, Job> {
    system: &'a Arc<System>,
    structure: Structure,
    /// The operations that the job takes under any order.
    baseline: u64,
    race: Arc<Race>,
    job: Job,
}

/// One try at the job.
#[derive(Clone, Copy)]
struct Attempt {
    strategy: u64,
    upside_down: bool,
    /// In operations.
    for_ordering: u64,
    for_job: u64,
}

impl Attempt {
    fn new(strategy: u64, for_ordering: u64, for_job: u64) -> Self {
        Self { strategy, upside_down: false, for_ordering, for_job }
    }
}

impl<T, Job: Fn(Symbolic) -> Limited<T>> Course<'_, Job> {
    /// Gives the lane's score with the result.
    fn run(&self, lane: usize, attempt: Attempt, budget: Budget) -> Limited<(u64, T)> {
        budget.enter("ordering");
        let strategy = Strategy::numbered(attempt.strategy);
        let (mut order, steps) = self.structure.order(strategy, attempt.for_ordering * STEPS_PER_OPERATION);
        if attempt.upside_down {
            order.reverse();
        }
        self.race.charge(lane, steps / STEPS_PER_OPERATION)?;
        budget.enter("encoding");
        let space = Symbolic::new(self.system, &order, budget, self.race.runner(lane, attempt.for_job))?;
        // Searching modes together can go badly, so every other attempt does without.
        let result = (self.job)(if attempt.strategy.is_multiple_of(2) { space.with_copies() } else { space })?;
        Ok((self.race.finish(lane), result))
    }

    /// Goes through attempts until one is not abandoned, or the lane cannot win any more.
    fn lane(&self, lane: usize, attempts: impl IntoIterator<Item = Attempt>, budget: &Budget) -> Limited<(u64, T)> {
        for attempt in attempts {
            self.race.charge(lane, 0)?;
            match self.run(lane, attempt, budget.clone()) {
                Err(Limit::Abandoned) => {}
                outcome => return outcome,
            }
        }
        Err(Limit::Abandoned)
    }

    fn lead(&self, budget: &Budget) -> Limited<(u64, T)> {
        let quick = Attempt::new(0, 0, self.baseline + 2 * FIRST_ALLOWANCE);
        self.lane(0, [quick, Attempt::new(1, FIRST_ALLOWANCE / 12, u64::MAX)], budget)
    }

    fn challenge(&self, budget: &Budget) -> Limited<(u64, T)> {
        // A line of machines looks the same from both ends, but takes linear work only if its parts flow upwards.
        let mirror = Attempt { upside_down: true, ..Attempt::new(0, 0, self.baseline + HEAD_START) };
        let allowances = iter::successors(Some(self.baseline + FIRST_ALLOWANCE), |before| before.checked_mul(2));
        let others =
            allowances.zip(2..).map(|(allowed, number)| Attempt::new(number, (allowed / 32).min(1 << 20), allowed));
        self.lane(1, iter::once(mirror).chain(others), &budget.unwatched())
    }
}
