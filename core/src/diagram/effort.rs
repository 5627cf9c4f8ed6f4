//! Counts work, and stops it at a limit, at a ceiling, or when its meter says so.

use std::sync::Arc;

use super::{Forest, Kernel};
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
    Abandoned,
    Ceiling,
}

pub type Work<T> = Result<T, Halt>;

impl From<Halt> for Limit {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Time => Limit::Time,
            Halt::Memory => Limit::Memory,
            Halt::Cancelled => Limit::Cancelled,
            Halt::Abandoned => Limit::Abandoned,
            Halt::Ceiling => Limit::Ceiling,
        }
    }
}

/// Hears of the work and the memory of some forests.
pub trait Meter: Send + Sync {
    /// Fails if the work is to stop.
    fn charge(&self, operations: u64) -> Work<()>;

    /// Notes that a forest has gone from one number of bytes to another. Gives those that count against its budget.
    fn hold(&self, before: usize, now: usize) -> usize;
}

/// Whatever works on a kernel, and so can be given a ceiling.
pub trait Counted: Sized {
    fn with_kernel<T>(&mut self, access: impl FnOnce(&mut Kernel) -> T) -> T;

    /// The result of some work, or `None` if it takes more than so many operations. Any other reason to stop is an
    /// error, and so is the ceiling of a call around this one.
    fn at_most<T, E: From<Halt> + PartialEq>(
        &mut self,
        operations: u64,
        work: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<Option<T>, E> {
        let outer = self.with_kernel(|kernel| {
            kernel.replace_ceiling(kernel.effort.ceiling.min(kernel.operations().saturating_add(operations)))
        });
        let outcome = work(self);
        let is_below_outer = self.with_kernel(|kernel| {
            kernel.replace_ceiling(outer);
            kernel.operations() <= outer
        });
        match outcome {
            Err(error) if is_below_outer && error == Halt::Ceiling.into() => Ok(None),
            outcome => outcome.map(Some),
        }
    }
}

impl Counted for Kernel<'_> {
    fn with_kernel<T>(&mut self, access: impl FnOnce(&mut Kernel) -> T) -> T {
        access(self)
    }
}

pub(super) struct Effort {
    budget: Budget,
    meter: Arc<dyn Meter>,
    operations: u64,
    /// The operations and the bytes that the meter knows of.
    charged: u64,
    held: usize,
    /// The count of operations beyond which they all fail.
    ceiling: u64,
    /// The count at which the next poll is due, or the ceiling is passed.
    alarm: u64,
    /// What is held beside nodes and caches.
    other_bytes: usize,
}

impl Effort {
    pub fn new(budget: Budget, meter: Arc<dyn Meter>) -> Self {
        let alarm = THRESHOLDS.poll_interval;
        Self { budget, meter, operations: 0, charged: 0, held: 0, ceiling: u64::MAX, alarm, other_bytes: 0 }
    }

    fn set_alarm(&mut self) {
        self.alarm = (self.charged + THRESHOLDS.poll_interval).min(self.ceiling.saturating_add(1));
    }
}

impl Drop for Effort {
    fn drop(&mut self) {
        self.meter.hold(self.held, 0);
    }
}

impl Forest {
    /// Also drops what work that was stopped has left behind.
    pub fn set_budget(&mut self, budget: Budget) {
        self.0.effort.budget = budget;
        self.0.stack.clear();
    }

    pub fn operations(&self) -> u64 {
        self.0.operations()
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

    fn replace_ceiling(&mut self, ceiling: u64) -> u64 {
        let before = std::mem::replace(&mut self.effort.ceiling, ceiling);
        self.effort.set_alarm();
        // An operation that hit the ceiling has left its children there.
        self.stack.clear();
        before
    }

    #[cold]
    fn poll(&mut self) -> Work<()> {
        let Effort { operations, ceiling, charged, .. } = self.effort;
        if operations >= charged + THRESHOLDS.poll_interval {
            self.effort.charged = operations;
            self.effort.set_alarm();
            self.account(operations - charged)?;
        }
        if operations > ceiling { Err(Halt::Ceiling) } else { Ok(()) }
    }

    fn account(&mut self, operations: u64) -> Work<()> {
        let Effort { budget, meter, held, other_bytes, .. } = &mut self.effort;
        meter.charge(operations)?;
        let max_cache_bytes = MAX_CACHE_BYTES.min(budget.planned_memory() / PLANNED_BYTES_PER_CACHE_BYTE);
        self.cache.adapt(max_cache_bytes);
        self.wide_cache.adapt(max_cache_bytes);
        // While the table doubles, the old and the new one are both there.
        let nodes = self.store.bytes() + 2 * size_of_val(&self.store.table[..]);
        let bytes = nodes + self.cache.bytes() + self.wide_cache.bytes() + *other_bytes;
        let counted = meter.hold(std::mem::replace(held, bytes), bytes);
        budget.poll(self.store.nodes, "nodes", counted).map_err(|limit| match limit {
            Limit::Time => Halt::Time,
            Limit::Cancelled => Halt::Cancelled,
            _ => Halt::Memory,
        })
    }
}
