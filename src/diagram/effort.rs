//! Counts work, and stops it at a limit or when a rival has done the same job with less.
//!
//! Races are decided by counted operations and never by the clock, so every run has the same winner.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, OnceLock};

use super::Kernel;
use crate::limits::{Budget, Limit};

const POLL_INTERVAL: u64 = 1 << 12;
const MAX_CACHE_BYTES: usize = 1 << 29;

/// A [`Limit`] that fits a register beside a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Time,
    Memory,
    Outrun,
}

pub type Work<T> = Result<T, Halt>;

impl From<Halt> for Limit {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Time => Limit::Time,
            Halt::Memory => Limit::Memory,
            Halt::Outrun => Limit::Abandoned,
        }
    }
}

/// Two lanes, each with one kernel at a time. A lane's score is all the operations that it has used.
pub struct Race {
    /// The score of the best finisher so far.
    record: AtomicU64,
    scores: [AtomicU64; 2],
    bytes: [AtomicUsize; 2],
    /// The score at which the second lane starts.
    head_start: u64,
    /// Whether the second lane is needed, once that is known.
    contested: OnceLock<bool>,
    over: AtomicBool,
}

impl Race {
    pub fn new(head_start: u64) -> Arc<Self> {
        let (scores, bytes, contested) = ([0.into(), head_start.into()], Default::default(), OnceLock::new());
        Arc::new(Self { record: u64::MAX.into(), scores, bytes, head_start, contested, over: false.into() })
    }

    /// Waits until the first lane has used its head start, or has stopped. Says whether the second should run.
    pub fn is_contested(&self) -> bool {
        *self.contested.wait()
    }

    /// Tells a second lane that is still waiting whether to run.
    pub fn decide(&self, contested: bool) {
        self.contested.get_or_init(|| contested);
    }

    /// Adds work that no kernel counts to a lane's score. Fails if the lane cannot win any more.
    pub fn charge(&self, lane: usize, operations: u64) -> Work<()> {
        let score = self.scores[lane].fetch_add(operations, Relaxed) + operations;
        if score > self.head_start {
            self.decide(true);
        }
        if score > self.record.load(Relaxed) { Err(Halt::Outrun) } else { Ok(()) }
    }

    /// A place for a kernel that may use `allowance` operations.
    pub fn runner(self: &Arc<Self>, lane: usize, allowance: u64) -> Runner {
        Runner { race: self.clone(), lane, allowance }
    }

    /// Records that a lane has done the job, and gives its score.
    pub fn finish(&self, lane: usize) -> u64 {
        let score = self.scores[lane].load(Relaxed);
        self.record.fetch_min(score, Relaxed);
        score
    }

    /// Lets the winner go on without a bound.
    pub fn end(&self) {
        self.over.store(true, Relaxed);
    }
}

pub struct Runner {
    race: Arc<Race>,
    lane: usize,
    allowance: u64,
}

impl Drop for Runner {
    fn drop(&mut self) {
        self.race.bytes[self.lane].store(0, Relaxed);
    }
}

pub(super) struct Effort {
    budget: Budget,
    runner: Runner,
    operations: u64,
    /// The count of operations beyond which they all fail.
    ceiling: u64,
}

impl Effort {
    pub fn new(budget: Budget, runner: Runner) -> Self {
        Self { budget, runner, operations: 0, ceiling: u64::MAX }
    }
}

impl Kernel {
    pub fn budget(&self) -> &Budget {
        &self.effort.budget
    }

    pub fn set_budget(&mut self, budget: Budget) {
        self.effort.budget = budget;
        self.give_up_at(u64::MAX);
    }

    pub fn operations(&self) -> u64 {
        self.effort.operations
    }

    /// Counts one operation that the cache did not have.
    #[inline]
    pub fn tick(&mut self) -> Work<()> {
        self.effort.operations += 1;
        if self.effort.operations.is_multiple_of(POLL_INTERVAL) {
            self.poll()?;
        }
        if self.effort.operations > self.effort.ceiling { Err(Halt::Outrun) } else { Ok(()) }
    }

    /// Makes every operation fail with [`Halt::Outrun`] once their count has passed `ceiling`.
    pub fn give_up_at(&mut self, ceiling: u64) {
        self.effort.ceiling = ceiling;
        // An operation that gave up has left its children there.
        self.stack.clear();
    }

    #[cold]
    fn poll(&mut self) -> Work<()> {
        let Effort { budget, runner: Runner { race, lane, allowance }, operations, .. } = &self.effort;
        if !race.over.load(Relaxed) {
            race.charge(*lane, POLL_INTERVAL)?;
            if operations > allowance {
                return Err(Halt::Outrun);
            }
        }
        let max_cache_bytes = MAX_CACHE_BYTES.min(budget.planned_memory() / 16);
        self.cache.adapt(max_cache_bytes);
        self.wide_cache.adapt(max_cache_bytes);
        // While the table doubles, the old and the new one are both there.
        let own =
            self.store.bytes() + 2 * size_of_val(&self.store.table[..]) + self.cache.bytes() + self.wide_cache.bytes();
        race.bytes[*lane].store(own, Relaxed);
        // If the two do not fit together, the larger one gives way.
        let rival = Some(race.bytes[1 - lane].load(Relaxed)).filter(|&rival| rival <= own).unwrap_or(0);
        budget.poll(self.store.nodes, "nodes", own + rival).map_err(|limit| match limit {
            Limit::Time => Halt::Time,
            _ => Halt::Memory,
        })
    }
}
