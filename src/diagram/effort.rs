//! Counts work, and stops it at a limit or when a rival has done the same job with less.

use super::{Forest, Kernel, Runner};
use crate::limits::{Budget, Limit};
use crate::thresholds::THRESHOLDS;

/// A cache grows to a sixteenth of the planned memory, and to 512 MB. Larger ones measured no faster.
const PLANNED_BYTES_PER_CACHE_BYTE: usize = 16;
const MAX_CACHE_BYTES: usize = 1 << 29;
/// The items of a list that are copied and hashed in the time of one operation, which misses the processor's cache.
const ITEMS_PER_OPERATION: usize = 8;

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

    pub fn runner(&self) -> &Runner {
        &self.0.effort.runner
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
        runner.charge(operations)?;
        let max_cache_bytes = MAX_CACHE_BYTES.min(budget.planned_memory() / PLANNED_BYTES_PER_CACHE_BYTE);
        self.cache.adapt(max_cache_bytes);
        self.wide_cache.adapt(max_cache_bytes);
        // While the table doubles, the old and the new one are both there.
        let nodes = self.store.bytes() + 2 * size_of_val(&self.store.table[..]);
        let (own, rival) = runner.hold(nodes + self.cache.bytes() + self.wide_cache.bytes() + *other_bytes);
        // If the two do not fit together, the larger one gives way.
        let rival = if rival <= own { rival } else { 0 };
        budget.poll(self.store.nodes, "nodes", own + rival).map_err(|limit| match limit {
            Limit::Time => Halt::Time,
            Limit::Cancelled => Halt::Cancelled,
            _ => Halt::Memory,
        })
    }
}
