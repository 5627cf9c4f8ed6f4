//! Finds a variable order and a way of searching that suit a model, by a race between [strategies](strategy).
//!
//! No estimate tells reliably which will be fast, and they differ by orders of magnitude. The first lane tries a quickly
//! made order, and then stays with a carefully made one. If that takes long, a second lane scouts: it tries the other
//! strategies in turn, with growing allowances. The [standings] say who wins.
//!
//! Each attempt leaves a line in the debug log.

mod schedule;
mod standings;
mod strategy;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, OnceLock};
use std::thread;
use std::time::Instant;

use crate::limits::{Budget, Limit, Limited, Progress, STACK_BYTES, locked};
use crate::symbolic::{Structure, Symbolic};
use crate::system::{Diligence, Reduction, System};
use crate::thresholds::THRESHOLDS;
use schedule::{Attempt, Schedule};
pub use schedule::{Reachable, Terms};
use standings::Race;

/// The steps of ordering or reducing that take as long as one operation on diagrams.
const STEPS_PER_OPERATION: u64 = 8;

/// Runs `job` on the engine that needs the fewest operations. What it returns may go on using that engine.
pub fn solve<T: Send>(
    system: &Arc<System>,
    budget: &Budget,
    job: impl Fn(Symbolic) -> Limited<T> + Sync,
) -> Limited<T> {
    race(system, Terms::default(), budget, |space, _| job(space))
}

/// As [`solve`], on other terms. The job gets a reduction if its attempt is to use one.
pub fn race<T: Send>(
    system: &Arc<System>,
    terms: Terms,
    budget: &Budget,
    job: impl Fn(Symbolic, Option<&Reduction>) -> Limited<T> + Sync,
) -> Limited<T> {
    let results = [Mutex::new(None), Mutex::new(None)];
    let winner = winning_lane(system, terms, budget, &|lane, space, reduction| {
        job(space, reduction).map(|result| *locked(&results[lane]) = Some(result))
    })?;
    locked(&results[winner]).take().ok_or(Limit::Internal("the winner of a race has no result"))
}

/// A job that leaves its result with its lane. So the race is compiled once for all jobs.
type Job<'a> = &'a (dyn Fn(usize, Symbolic, Option<&Reduction>) -> Limited<()> + Sync);

fn winning_lane(system: &Arc<System>, terms: Terms, budget: &Budget, job: Job) -> Limited<usize> {
    budget.enter("ordering");
    let structure = Structure::new(system);
    let (schedule, progress) = (Schedule::new(system, &structure, terms), budget.progress().clone());
    let race = Race::new(schedule.head_start(), schedule.end());
    let (grouped, reductions) = (Default::default(), terms.may_reduce.then(Default::default));
    let contest = Contest {
        system,
        structure: &structure,
        grouped,
        reductions,
        budget,
        progress,
        start: Instant::now(),
        race,
        job,
    };
    let (first, second) = thread::scope(|scope| {
        let challenge = || match contest.race.is_contested() {
            true => contest.lane(
                1,
                schedule.second_lane(terms.may_reduce && Reduction::is_likely(system)).skip(THRESHOLDS.skipped_plans),
            ),
            false => Err(Limit::Abandoned),
        };
        let reference = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, challenge);
        if reference.is_err() {
            contest.race.stop(1);
        }
        let first = contest.lane(0, schedule.first_lane().take_while(|_| THRESHOLDS.skipped_plans == 0));
        let second = match reference {
            Ok(reference) => reference.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            // Without a second thread, the second lane is only a last resort.
            Err(_) if matches!(first, Err(Limit::Memory)) => challenge(),
            Err(_) => Err(Limit::Abandoned),
        };
        (first, second)
    });
    let (lane, winner) = match (first, second) {
        (Ok(first), Ok(second)) if second.score < first.score => (1, second),
        (Ok(first), _) => (0, first),
        (Err(_), Ok(second)) => (1, second),
        (Err(Limit::Abandoned), Err(limit)) | (Err(limit), Err(_)) => return Err(limit),
    };
    contest.race.end(lane);
    log::debug!("winner: {}, after {} operations on lane {}", winner.attempt.plan, winner.score, lane + 1);
    Ok(lane)
}

/// Keeps the other lane from waiting for ever, also after a panic.
struct Stop<'a>(&'a Race, usize);

impl Drop for Stop<'_> {
    fn drop(&mut self) {
        self.0.stop(self.1);
    }
}

/// What both lanes work on.
struct Contest<'a> {
    system: &'a Arc<System>,
    structure: &'a Structure,
    /// For each diligence, once it is needed: see [`Structure::grouped`].
    grouped: [OnceLock<Limited<Option<Structure>>>; 2],
    /// If the job can use one: for each lane, once it is needed. The work on it counts, so they do not share it.
    reductions: Option<[OnceLock<Limited<Option<Reduction>>>; 2]>,
    budget: &'a Budget,
    /// As it was at the start.
    progress: Progress,
    start: Instant,
    race: Arc<Race>,
    job: Job<'a>,
}

struct Finish {
    attempt: Attempt,
    score: u64,
}

impl Contest<'_> {
    /// Goes through attempts until one is not abandoned, or the lane cannot win any more.
    fn lane(&self, lane: usize, attempts: impl Iterator<Item = Attempt>) -> Limited<Finish> {
        let _stop = Stop(&self.race, lane);
        for attempt in attempts.take_while(|_| !self.race.has_lost(lane)) {
            let (before, start, mut progress) = (self.race.score(lane), Instant::now(), self.progress.clone());
            progress.phases.extend((before > 0 || lane > 0).then_some(("racing", self.start)));
            let budget = self.budget.attempt(progress);
            let outcome = self.run(lane, attempt, &budget);
            // The other lane locks the progress while it holds the standings, so this one must never hold both.
            let phase = budget.progress().phases.last().map_or("", |phase| phase.0);
            log::debug!(
                "attempt on lane {}: {}: {} {phase}, after {} operations and {:.1} ms",
                lane + 1,
                attempt.plan,
                match &outcome {
                    Ok(_) => "finished",
                    Err(Limit::Abandoned) if self.race.has_lost(lane) => "lost the race at",
                    Err(Limit::Abandoned) => "used up its allowance at",
                    Err(_) => "reached a limit at",
                },
                self.race.score(lane) - before,
                start.elapsed().as_secs_f64() * 1e3,
            );
            if !matches!(outcome, Err(Limit::Abandoned)) {
                return outcome;
            }
        }
        Err(Limit::Abandoned)
    }

    fn reduction(&self, lane: usize) -> Limited<Option<&Reduction>> {
        let Some(reductions) = &self.reductions else { return Ok(None) };
        let charge =
            |steps| self.budget.check().and_then(|()| Ok(self.race.charge(lane, steps / STEPS_PER_OPERATION)?));
        let reduction = reductions[lane].get_or_init(|| Reduction::of(self.system, &charge));
        reduction.as_ref().map(Option::as_ref).map_err(Limit::clone)
    }

    fn structure_for(&self, packs: Option<Diligence>) -> Limited<&Structure> {
        for diligence in [Diligence::Brief, Diligence::Thorough].into_iter().filter(|&it| Some(it) <= packs) {
            let grouped = || self.structure.grouped(self.system, diligence, self.budget);
            if let Some(grouped) =
                self.grouped[diligence as usize].get_or_init(grouped).as_ref().map_err(Limit::clone)?
            {
                log::debug!("groups of exclusive variables: {}", grouped.exclusive().len());
                return Ok(grouped);
            }
        }
        Ok(self.structure)
    }

    fn run(
        &self,
        lane: usize,
        attempt @ Attempt { plan, tactics, allowance }: Attempt,
        budget: &Budget,
    ) -> Limited<Finish> {
        budget.enter("ordering");
        self.race.begin(lane, budget);
        let steps = plan.for_ordering * STEPS_PER_OPERATION;
        // The cycles of a PLC take many small searches, on sets that leave variables open.
        let structure = self.structure_for(plan.strategy.packs.filter(|_| self.system.scan.is_none()))?;
        let (order, steps) = structure.order(plan.strategy.aims, plan.seed, steps, budget)?;
        self.race.charge(lane, steps / STEPS_PER_OPERATION)?;
        let reduction = if plan.strategy.reduces { self.reduction(lane)? } else { None };
        budget.enter("encoding");
        let runner = self.race.runner(lane, allowance, plan.to_string());
        let space = Symbolic::new(self.system, order, structure.exclusive(), tactics, budget, Arc::new(runner))?;
        (self.job)(lane, space, reduction)?;
        Ok(Finish { attempt, score: self.race.finish(lane)? })
    }
}
