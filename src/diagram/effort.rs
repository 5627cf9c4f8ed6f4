//! Counts work, and stops it at a limit or when a rival has done the same job with less.
//!
//! Races are decided by counted operations and never by the clock, so every run has the same winner.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, OnceLock};

use super::{Forest, Kernel};
use crate::limits::{Budget, Limit};
use crate::thresholds::THRESHOLDS;

/// A cache grows to a sixteenth of the planned memory, and to 512 MB. Larger ones measured no faster.
const PLANNED_BYTES_PER_CACHE_BYTE: usize = 16;
const MAX_CACHE_BYTES: usize = 1 << 29;
/// The items of a list that are copied and hashed in the time of one operation, which misses the processor's cache.
const ITEMS_PER_OPERATION: usize = 8;

/// One each for encoding, the search forward and the search backward.
const MAX_ALLOWANCES: u64 = 3;
/// About what the next attempts would have cost by the time that one of them got as far.
const LAST_ALLOWANCES: u64 = 6;

/// A [`Limit`] that fits a register beside a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Time,
    Memory,
    Cancelled,
    /// A rival has won, or the attempt has used its allowance.
    Outrun,
    /// The operations passed the ceiling of [`Kernel::give_up_at`].
    GaveUp,
}

pub type Work<T> = Result<T, Halt>;

impl From<Halt> for Limit {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Time => Limit::Time,
            Halt::Memory => Limit::Memory,
            Halt::Cancelled => Limit::Cancelled,
            Halt::Outrun | Halt::GaveUp => Limit::Abandoned,
        }
    }
}

/// Two lanes, each with one attempt at a time. A lane's score is all the operations that it has used.
pub struct Race {
    /// The score of the best finisher so far.
    record: AtomicU64,
    scores: [AtomicU64; 2],
    /// The score at which each lane's attempt ends.
    ends: [AtomicU64; 2],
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
        Arc::new(Self {
            record: u64::MAX.into(),
            scores,
            ends: Default::default(),
            bytes,
            head_start,
            contested,
            over: false.into(),
        })
    }

    /// Waits until the first lane has used its head start, or has stopped. Says whether the second should run.
    pub fn is_contested(&self) -> bool {
        *self.contested.wait()
    }

    /// Tells a second lane that is still waiting whether to run.
    pub fn decide(&self, contested: bool) {
        self.contested.get_or_init(|| contested);
    }

    /// Adds work to a lane's score, and gives that. Fails if the lane cannot win any more.
    pub fn charge(&self, lane: usize, operations: u64) -> Work<u64> {
        let score = self.scores[lane].fetch_add(operations, Relaxed) + operations;
        if score > self.head_start {
            self.decide(true);
        }
        if score > self.record.load(Relaxed) { Err(Halt::Outrun) } else { Ok(score) }
    }

    /// A place for an attempt that may use `allowance` operations, and more while it [gets on](Forest::renew_allowance).
    pub fn runner(self: &Arc<Self>, lane: usize, allowance: u64) -> Runner {
        let score = self.scores[lane].load(Relaxed);
        self.ends[lane].store(score.saturating_add(allowance), Relaxed);
        let last_end = score.saturating_add(allowance.saturating_mul(MAX_ALLOWANCES));
        Runner { race: self.clone(), lane, allowance, last_end, bytes: 0 }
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

/// One forest's place in a race.
pub struct Runner {
    race: Arc<Race>,
    lane: usize,
    allowance: u64,
    /// The score at which its attempt ends, however it gets on.
    last_end: u64,
    /// Its share of the lane's bytes.
    bytes: usize,
}

impl Runner {
    /// Gives the bytes of the whole lane.
    fn hold(&mut self, bytes: usize) -> usize {
        let change = bytes.wrapping_sub(std::mem::replace(&mut self.bytes, bytes));
        self.race.bytes[self.lane].fetch_add(change, Relaxed).wrapping_add(change)
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        self.hold(0);
    }
}

pub(super) struct Effort {
    budget: Budget,
    runner: Runner,
    operations: u64,
    /// The operations that the race knows of.
    charged: u64,
    /// The count of operations beyond which they all fail.
    ceiling: u64,
    /// The count at which the next poll is due, or the ceiling is passed.
    alarm: u64,
    /// What is held beside nodes and caches.
    other_bytes: usize,
}

impl Effort {
    pub fn new(budget: Budget, runner: Runner) -> Self {
        let alarm = THRESHOLDS.poll_interval;
        Self { budget, runner, operations: 0, charged: 0, ceiling: u64::MAX, alarm, other_bytes: 0 }
    }

    fn set_alarm(&mut self) {
        self.alarm = (self.charged + THRESHOLDS.poll_interval).min(self.ceiling.saturating_add(1));
    }
}

impl Forest {
    pub fn budget(&self) -> &Budget {
        &self.0.effort.budget
    }

    /// Also makes it ready for work again, after a limit has stopped some.
    pub fn set_budget(&mut self, budget: Budget) {
        self.0.effort.budget = budget;
        self.0.give_up_at(u64::MAX);
    }

    pub fn operations(&self) -> u64 {
        self.0.operations()
    }

    /// Notes that an attempt has got to another part of its job, so that its allowance starts anew. To start over on
    /// another order would cost all that it has done.
    pub fn renew_allowance(&mut self) {
        let Runner { race, lane, allowance, last_end, .. } = &self.0.effort.runner;
        race.ends[*lane].fetch_max(race.scores[*lane].load(Relaxed).saturating_add(*allowance).min(*last_end), Relaxed);
    }

    /// Notes that an attempt is in the last part of its job, which is then worth more than its usual allowance.
    pub fn extend_allowance(&mut self) {
        let Runner { race, lane, allowance, .. } = &self.0.effort.runner;
        let extended = race.scores[*lane].load(Relaxed).saturating_add(allowance.saturating_mul(LAST_ALLOWANCES));
        race.ends[*lane].fetch_max(extended, Relaxed);
    }

    /// A place for another forest of the same attempt.
    pub fn companion(&self) -> Runner {
        let runner = &self.0.effort.runner;
        Runner { race: runner.race.clone(), bytes: 0, ..*runner }
    }

    /// See [`Kernel::give_up_at`].
    pub fn give_up_at(&mut self, ceiling: u64) {
        self.0.give_up_at(ceiling);
    }
}

impl Kernel<'_> {
    pub fn operations(&self) -> u64 {
        self.effort.operations
    }

    /// Counts one operation that the cache did not have.
    #[inline]
    pub fn tick(&mut self) -> Work<()> {
        self.tick_for(0)
    }

    /// Counts one operation that goes through a list.
    #[inline]
    pub fn tick_for(&mut self, items: usize) -> Work<()> {
        self.effort.operations += 1 + (items / ITEMS_PER_OPERATION) as u64;
        if self.effort.operations >= self.effort.alarm { self.poll() } else { Ok(()) }
    }

    /// Counts memory that is held beside the nodes.
    pub fn hold(&mut self, bytes: usize) {
        self.effort.other_bytes += bytes;
    }

    /// Makes every operation fail with [`Halt::GaveUp`] once their count has passed `ceiling`.
    pub fn give_up_at(&mut self, ceiling: u64) {
        self.effort.ceiling = ceiling;
        self.effort.set_alarm();
        // An operation that gave up has left its children there.
        self.stack.clear();
    }

    #[cold]
    fn poll(&mut self) -> Work<()> {
        let Effort { operations, ceiling, charged, .. } = self.effort;
        if operations >= charged + THRESHOLDS.poll_interval {
            self.effort.charged = operations;
            self.effort.set_alarm();
            self.account(operations - charged)?;
        }
        if operations > ceiling { Err(Halt::GaveUp) } else { Ok(()) }
    }

    fn account(&mut self, operations: u64) -> Work<()> {
        let Effort { budget, runner, other_bytes, .. } = &mut self.effort;
        if !runner.race.over.load(Relaxed)
            && runner.race.charge(runner.lane, operations)? > runner.race.ends[runner.lane].load(Relaxed)
        {
            return Err(Halt::Outrun);
        }
        let max_cache_bytes = MAX_CACHE_BYTES.min(budget.planned_memory() / PLANNED_BYTES_PER_CACHE_BYTE);
        self.cache.adapt(max_cache_bytes);
        self.wide_cache.adapt(max_cache_bytes);
        // While the table doubles, the old and the new one are both there.
        let nodes = self.store.bytes() + 2 * size_of_val(&self.store.table[..]);
        let own = runner.hold(nodes + self.cache.bytes() + self.wide_cache.bytes() + *other_bytes);
        // If the two do not fit together, the larger one gives way.
        let rival = Some(runner.race.bytes[1 - runner.lane].load(Relaxed)).filter(|&rival| rival <= own).unwrap_or(0);
        budget.poll(self.store.nodes, "nodes", own + rival).map_err(|limit| match limit {
            Limit::Time => Halt::Time,
            Limit::Cancelled => Halt::Cancelled,
            _ => Halt::Memory,
        })
    }
}
