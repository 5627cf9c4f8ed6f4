//! Finds a variable order that suits a model, by trying several.
//!
//! No estimate tells reliably which order will be fast, and they differ by orders of magnitude. The first lane tries a
//! quickly made order, and then stays with a carefully made one. If that takes long, a second lane tries others, each
//! with twice the allowance of the one before.

use std::sync::Arc;
use std::thread;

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
pub fn solve<'a, T: Send>(
    system: &'a System,
    budget: &Budget,
    job: impl Fn(Symbolic<'a>) -> Limited<T> + Sync,
) -> Limited<T> {
    budget.enter("ordering");
    let moves = system.actions.iter().flat_map(|action| &action.parts).map(|part| part.moves.len());
    let baseline = OPERATIONS_PER_ITEM
        * (moves.sum::<usize>() + system.exprs.len() + 2 * system.tasks.len() * system.ranges.len()) as u64;
    let race = Race::new(baseline + HEAD_START);
    let course = Course { system, structure: Structure::new(system), allowance: baseline + FIRST_ALLOWANCE, race, job };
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
    system: &'a System,
    structure: Structure,
    /// Of the first attempt in each lane.
    allowance: u64,
    race: Arc<Race>,
    job: Job,
}

impl<'a, T, Job: Fn(Symbolic<'a>) -> Limited<T>> Course<'a, Job> {
    /// Gives the lane's score with the result. The allowances are for ordering and for the job.
    fn attempt(&self, lane: usize, strategy: Strategy, allowances: (u64, u64), budget: Budget) -> Limited<(u64, T)> {
        let (order, steps) = self.structure.order(strategy, allowances.0 * STEPS_PER_OPERATION);
        self.race.charge(lane, steps / STEPS_PER_OPERATION)?;
        budget.enter("encoding");
        let result = (self.job)(Symbolic::new(self.system, &order, budget, self.race.runner(lane, allowances.1))?)?;
        Ok((self.race.finish(lane), result))
    }

    fn lead(&self, budget: &Budget) -> Limited<(u64, T)> {
        match self.attempt(0, Strategy::numbered(0), (0, self.allowance + FIRST_ALLOWANCE), budget.clone()) {
            Err(Limit::Abandoned) => {
                self.race.charge(0, 0)?;
                budget.enter("ordering");
                self.attempt(0, Strategy::numbered(1), (FIRST_ALLOWANCE / 12, u64::MAX), budget.clone())
            }
            other => other,
        }
    }

    fn challenge(&self, budget: &Budget) -> Limited<(u64, T)> {
        let mut allowance = self.allowance;
        for number in 2.. {
            self.race.charge(1, 0)?;
            let for_ordering = (allowance / 32).min(1 << 20);
            match self.attempt(1, Strategy::numbered(number), (for_ordering, allowance), budget.unwatched()) {
                Err(Limit::Abandoned) => allowance = allowance.saturating_mul(2),
                other => return other,
            }
        }
        Err(Limit::Abandoned)
    }
}
