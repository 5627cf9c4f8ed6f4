//! Bounds on time and memory, and word of how far a run has come.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Why a computation stopped without an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Limit {
    Time,
    Memory,
    /// The model is too large in the way that the message says.
    Size(Box<str>),
    /// An attempt was given up for another. The user never sees this.
    Abandoned,
}

/// The result of work that can run into a limit.
pub type Limited<T> = Result<T, Limit>;

/// How far a run has come.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    /// Each phase so far with its start. The last is under way.
    pub phases: Vec<(&'static str, Instant)>,
    pub round: usize,
    /// How many of what the engine holds: nodes or states.
    pub size: Option<(usize, &'static str)>,
}

/// What a run may spend. Clones share their progress, so another thread can watch it.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    memory: Option<usize>,
    progress: Arc<Mutex<Progress>>,
}

impl Budget {
    pub fn new(timeout: Option<Duration>, memory: Option<usize>) -> Self {
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Self { deadline, memory, progress: Arc::default() }
    }

    /// The bytes that an engine may hold.
    pub fn memory(&self) -> usize {
        self.memory.unwrap_or(usize::MAX)
    }

    /// Notes that an engine holds `count` of `unit` in `bytes`, and stops it if that or the time is over budget.
    pub fn poll(&self, count: usize, unit: &'static str, bytes: usize) -> Limited<()> {
        self.progress().size = Some((count, unit));
        if bytes > self.memory() {
            Err(Limit::Memory)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Limit::Time)
        } else {
            Ok(())
        }
    }

    pub fn enter(&self, phase: &'static str) {
        let mut progress = self.progress();
        progress.phases.push((phase, Instant::now()));
        progress.round = 0;
    }

    pub fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
