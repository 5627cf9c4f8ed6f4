//! Counts work, and stops it at a limit or when a rival has done the same job with less.
//!
//! Races are decided by counted operations and never by the clock, so every run has the same winner.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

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

/// One kernel's place in a race. Clones count together.
#[derive(Clone)]
pub struct Runner {
    /// The operations of the best finisher so far, or the most that anyone may use.
    record: Arc<AtomicU64>,
    operations: Arc<AtomicU64>,
}

impl Runner {
    pub fn new(allowance: u64) -> Self {
        Self { record: Arc::new(allowance.into()), operations: Arc::default() }
    }

    pub fn rival(&self) -> Self {
        Self { record: self.record.clone(), operations: Arc::default() }
    }

    /// The operations used, as of the last poll, if no one has finished with fewer.
    pub fn finish(&self) -> Option<u64> {
        let operations = self.operations.load(Relaxed);
        (self.record.fetch_min(operations, Relaxed) >= operations).then_some(operations)
    }

    /// Lets the winner go on without a bound.
    pub fn end_race(&self) {
        self.record.store(u64::MAX, Relaxed);
    }
}

pub(super) struct Effort {
    budget: Budget,
    runner: Runner,
    operations: u64,
}

impl Effort {
    pub fn new(budget: Budget, runner: Runner) -> Self {
        Self { budget, runner, operations: 0 }
    }
}

impl Kernel {
    pub fn budget(&self) -> &Budget {
        &self.effort.budget
    }

    pub fn operations(&self) -> u64 {
        self.effort.operations
    }

    /// Counts one operation that the cache did not have.
    #[inline]
    pub fn tick(&mut self) -> Work<()> {
        self.effort.operations += 1;
        if self.effort.operations.is_multiple_of(POLL_INTERVAL) { self.poll() } else { Ok(()) }
    }

    #[cold]
    fn poll(&mut self) -> Work<()> {
        let Effort { budget, runner, operations } = &self.effort;
        runner.operations.store(*operations, Relaxed);
        if *operations > runner.record.load(Relaxed) {
            return Err(Halt::Outrun);
        }
        self.cache.adapt(*operations, MAX_CACHE_BYTES.min(budget.planned_memory() / 4));
        // While the table doubles, the old and the new one are both there.
        let bytes = self.store.bytes() + 2 * size_of_val(&self.store.table[..]) + self.cache.bytes();
        budget.poll(self.store.nodes, "nodes", bytes).map_err(|limit| match limit {
            Limit::Time => Halt::Time,
            _ => Halt::Memory,
        })
    }
}
