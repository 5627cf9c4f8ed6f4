//! Finds a variable order and a way of searching that suit a model, by trying several.
//!
//! No estimate tells reliably which will be fast, and they differ by orders of magnitude. The first lane tries a quickly
//! made order, and then stays with a carefully made one. If that takes long, a second lane scouts: it tries other orders and
//! other [kinds](Kind) of attempt, with growing allowances. When one of those takes the [lead](Race), the lanes change roles.

use std::sync::Arc;
use std::{iter, thread};

use super::encoding::Encoding;
use super::engine::{Symbolic, Tactics};
use super::layout::Block;
use super::order::{Strategy, Structure};
use super::values::{Values, sparse_values};
use crate::diagram::{Claim, Race, Terms};
use crate::limits::{Budget, Limit, Limited, STACK_BYTES};
use crate::system::System;
use crate::thresholds::THRESHOLDS;

/// What each edge and expression of a model takes under any order, and each search of a mode for each variable, as
/// measured on lines of machines.
const OPERATIONS_PER_ITEM: u64 = 4;
/// The steps of ordering that take as long as one operation on diagrams.
const STEPS_PER_OPERATION: u64 = 8;

/// An attempt spends this share of its allowance on its order, and at most 50 ms. More rarely finds a better one.
const ORDERINGS_PER_JOB: u64 = 32;
const MAX_FOR_ORDERING: u64 = 1 << 20;

/// How many scouts of the second lane may have written a supervisor. The last starts after about a minute.
const WRITERS: usize = 16;
/// An order is taken for that of some guards if it misplaces this many times fewer tests than all others so far, of which
/// there are two. On the bridge and a cluster tool, the right one measured 3.5 and 15 times fewer than the others before it.
const CLEAR_FIT: f64 = 3.0;
/// Or if it misplaces under this share.
const CLOSE_FIT: f64 = 0.01;

/// The number of the order that the first lane scouts with first. The second lane never gets as far.
const LATE_SCOUTS: u64 = 1_004;

/// Runs `job` on the engine that needs the fewest operations. What it returns may go on using that engine.
pub fn solve<T: Send>(
    system: &Arc<System>,
    budget: &Budget,
    job: impl Fn(Symbolic) -> Limited<T> + Sync,
) -> Limited<T> {
    budget.enter("ordering");
    let moves = system.actions.iter().flat_map(|action| &action.parts).map(|part| part.moves.len());
    let items = moves.sum::<usize>() + system.exprs.len() + 2 * system.tasks.len() * system.ranges.len();
    let baseline = OPERATIONS_PER_ITEM.min(THRESHOLDS.head_start) * items as u64;
    let (race, values) = (Race::new(baseline + THRESHOLDS.head_start), Arc::new(sparse_values(system)));
    let course = Course { system, structure: Structure::new(system, &values), values, baseline, race, job };
    let (first, second) = thread::scope(|scope| {
        let challenge = || if course.race.is_contested() { course.challenge(budget) } else { Err(Limit::Abandoned) };
        let rival = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, challenge);
        if rival.is_err() {
            course.race.stop(1);
        }
        let first = course.lead(budget);
        let second = match rival {
            Ok(rival) => rival.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            // Without a second thread, the second lane is only a last resort.
            Err(_) if matches!(first, Err(Limit::Memory)) => challenge(),
            Err(_) => Err(Limit::Abandoned),
        };
        (first, second)
    });
    course.race.end();
    match (first, second) {
        (Ok((score, _)), Ok((better, result))) if better < score => Ok(result),
        (Ok((_, result)), _) | (Err(_), Ok((_, result))) => Ok(result),
        (Err(Limit::Abandoned), Err(limit)) | (Err(limit), Err(_)) => Err(limit),
    }
}

/// Keeps the other lane from waiting for ever, also after a panic.
struct Stop<'a>(&'a Race, usize);

impl Drop for Stop<'_> {
    fn drop(&mut self) {
        self.0.stop(self.1);
    }
}

struct Course<'a, Job> {
    system: &'a Arc<System>,
    values: Arc<Values>,
    structure: Structure,
    /// The operations that the job takes under any order.
    baseline: u64,
    race: Arc<Race>,
    job: Job,
}

/// What the second lane tries in turn, each time with another order.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Plain,
    /// Takes turns between the [ways to search](super::search).
    Versatile,
    /// Finds the good states before the reachable ones.
    BackwardFirst,
    /// Makes the other choice between interleaving integers and keeping them apart.
    Contrary,
}

/// One try at the job.
#[derive(Clone, Copy, Debug)]
struct Attempt {
    strategy: Strategy,
    tactics: Tactics,
    /// In operations.
    for_ordering: u64,
    terms: Terms,
}

impl Attempt {
    fn new(number: u64, for_ordering: u64, allowance: u64, claim: Claim) -> Self {
        // Searching modes together can go badly, so every other attempt does without.
        let copies = number.is_multiple_of(2);
        let tactics = Tactics { copies, follows_guards: true, versatile: false, explores_first: true };
        Self { strategy: Strategy::numbered(number), tactics, for_ordering, terms: Terms { allowance, claim } }
    }
}

impl<T, Job: Fn(Symbolic) -> Limited<T>> Course<'_, Job> {
    fn order(&self, lane: usize, attempt: Attempt, budget: &Budget) -> Limited<Vec<Block>> {
        budget.enter("ordering");
        let (blocks, steps) =
            self.structure.order(attempt.strategy, attempt.for_ordering * STEPS_PER_OPERATION, budget)?;
        self.race.charge(lane, steps / STEPS_PER_OPERATION)?;
        Ok(blocks)
    }

    /// Gives the lane's score with the result.
    fn run(&self, lane: usize, attempt: Attempt, budget: Budget) -> Limited<(u64, T)> {
        let blocks = self.order(lane, attempt, &budget)?;
        budget.enter("encoding");
        let runner = self.race.runner(lane, attempt.terms);
        let encoding = Encoding::new(self.system, &self.values, blocks, budget, runner)?;
        let result = (self.job)(Symbolic::new(encoding, attempt.tactics)?)?;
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
        let _stop = Stop(&self.race, 0);
        let first = if self.structure.is_supervised() { vec![self.writer(budget)?] } else { self.favourites().into() };
        let attempts = first.into_iter().chain(self.scouts(LATE_SCOUTS));
        self.lane(0, attempts.take(if THRESHOLDS.skipped_plans > 0 { 0 } else { usize::MAX }), budget)
    }

    fn challenge(&self, budget: &Budget) -> Limited<(u64, T)> {
        let _stop = Stop(&self.race, 1);
        self.lane(1, self.challengers().skip(THRESHOLDS.skipped_plans), &budget.unwatched())
    }

    /// The attempt that most likely wrote the model's guards, since they fit its order best.
    fn writer(&self, budget: &Budget) -> Limited<Attempt> {
        let ([quick, careful], mut tried) = (self.favourites(), Vec::new());
        for attempt in [quick, careful].into_iter().chain(self.challengers().take(WRITERS)) {
            tried.push((self.structure.misfit(self.system, &self.order(0, attempt, budget)?), attempt));
            tried.sort_by(|a, b| a.0.total_cmp(&b.0));
            if tried[0].0 < CLOSE_FIT || tried.len() > 2 && tried[0].0 * CLEAR_FIT < tried[1].0 {
                break;
            }
        }
        let best = tried[0].1;
        Ok(Attempt { terms: careful.terms, tactics: Tactics { explores_first: true, ..best.tactics }, ..best })
    }

    /// A quickly made order, and a carefully made one.
    fn favourites(&self) -> [Attempt; 2] {
        let first = THRESHOLDS.first_allowance;
        let mut quick = Attempt::new(0, 0, self.baseline + 2 * first, Claim::SetsPace);
        // Following guards costs the largest plants the most, which are done at this attempt. Guards on counters gain by it.
        quick.tactics.follows_guards = self.structure.has_wide_variable();
        [quick, Attempt::new(1, 3 * first / ORDERINGS_PER_JOB, self.baseline + first, Claim::Leads)]
    }

    fn challengers(&self) -> impl Iterator<Item = Attempt> {
        // Most often another order is all that it takes, but not where the direction of a search counts.
        let reordered = Attempt::new(2, 0, self.baseline + THRESHOLDS.first_allowance / 3, Claim::Contends);
        (!self.structure.is_long()).then_some(reordered).into_iter().chain(self.scouts(3))
    }

    /// Attempts of each kind in turn, with the orders from one number on.
    fn scouts(&self, first_number: u64) -> impl Iterator<Item = Attempt> {
        let kinds = [Kind::Versatile, Kind::BackwardFirst, Kind::Contrary, Kind::Plain];
        let kinds = kinds.into_iter().filter(|&kind| kind != Kind::Contrary || self.structure.has_kindred());
        // Each kind comes round with about three times the allowance, so that all tries cost a few times the last one.
        let allowances =
            iter::successors(Some(THRESHOLDS.first_allowance), |before| before.checked_add(before / 5 * 2));
        kinds.cycle().zip(allowances).zip(first_number..).map(|((kind, allowed), number)| {
            let (for_ordering, allowance) =
                ((allowed / ORDERINGS_PER_JOB).min(MAX_FOR_ORDERING), self.baseline.saturating_add(allowed));
            let mut attempt = match kind {
                // If this does well, it is by far, and its last search is the one that all attempts have to do.
                Kind::BackwardFirst => Attempt::new(number, for_ordering, allowance.saturating_mul(2), Claim::Apart),
                _ => Attempt::new(number, for_ordering, allowance, Claim::Contends),
            };
            attempt.strategy.contrary = kind == Kind::Contrary;
            attempt.tactics.versatile = matches!(kind, Kind::Versatile | Kind::Contrary);
            attempt.tactics.explores_first = kind != Kind::BackwardFirst;
            attempt
        })
    }
}
