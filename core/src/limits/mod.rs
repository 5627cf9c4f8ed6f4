//! Bounds on time and memory, and word of how far a run has come.

mod memory;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

pub use memory::peak_memory;

/// Why a computation stopped without an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Limit {
    Time,
    Memory,
    /// The model is too large in the way that the message says.
    Size(Box<str>),
    Cancelled,
    /// Two parts of cifmodal disagree, so that it has no answer to trust.
    Internal(&'static str),
    /// An attempt was given up for another. The user never sees this.
    Abandoned,
    /// A part of the work passed the number of operations that its caller gave it. Nor does the user see this.
    Ceiling,
}

impl Limit {
    pub fn message(&self, budget: &Budget) -> String {
        match self {
            Limit::Size(message) => message.to_string(),
            Limit::Internal(message) => format!("internal error: {message}"),
            Limit::Memory => format!("the limit of {} MiB of memory was reached", budget.memory_limit() >> 20),
            Limit::Cancelled => "the work was cancelled".into(),
            Limit::Time | Limit::Abandoned | Limit::Ceiling => "the time limit was reached".into(),
        }
    }
}

/// The result of work that can run into a limit.
pub type Limited<T> = Result<T, Limit>;

/// How far a run has come.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    /// Each phase so far with its start. The last is under way.
    pub phases: Vec<(&'static str, Instant)>,
    pub round: usize,
    /// Which of many questions is under way. Phases come and go inside one.
    pub question: Option<String>,
    /// How many of what the engine holds: nodes or states.
    pub size: Option<(usize, &'static str)>,
    is_hidden: bool,
}

/// A flag that stops all work whose budget has a clone of it.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// Stops the work soon, from any thread.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Lets later work run again, once the work that was cancelled has ended.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called on this flag or on a clone.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// What a run may spend. Clones share their progress, so another thread can watch it.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    memory: Option<usize>,
    cancellation: Cancellation,
    free_memory: Arc<OnceLock<usize>>,
    /// A limit that was seen from outside the work.
    reached: Arc<OnceLock<Limit>>,
    progress: Arc<Mutex<Progress>>,
    /// Where one of several attempts keeps its progress, while that is hidden.
    aside: Option<Arc<Mutex<Progress>>>,
}

impl Budget {
    pub fn new(timeout: Option<Duration>, memory: Option<usize>) -> Self {
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Self { deadline, memory, ..Self::default() }
    }

    pub fn cancelled_by(self, cancellation: &Cancellation) -> Self {
        Self { cancellation: cancellation.clone(), ..self }
    }

    /// What was asked for, or else most of what is free.
    fn memory_limit(&self) -> usize {
        let most_of_free = || memory::free_memory().map_or(ORDINARY_MEMORY, |bytes| bytes / 10 * 9);
        self.memory.unwrap_or_else(|| *self.free_memory.get_or_init(most_of_free))
    }

    /// The bytes that an engine may hold. The rest is for the model and the program, so that an engine can give way
    /// or say what it reached before the whole process is at its limit.
    pub fn memory(&self) -> usize {
        let limit = self.memory_limit();
        limit - (limit / 8 + OWN_MEMORY).min(limit / 2)
    }

    /// Whether the whole process holds more than the limit. One that no program could start in bounds only the engine.
    pub fn is_process_too_large(&self) -> bool {
        memory::resident_memory().is_some_and(|held| held > 2 * OWN_MEMORY && held > self.memory_limit())
    }

    /// The bytes to size tables by. It does not depend on the machine, and so neither does the output.
    pub fn planned_memory(&self) -> usize {
        self.memory.unwrap_or(ORDINARY_MEMORY)
    }

    /// The same limits, for work whose progress is not shown.
    pub fn unwatched(&self) -> Self {
        Self { progress: Arc::default(), aside: None, ..self.clone() }
    }

    /// The same limits, for one of several attempts. It goes on from some progress, which is hidden at first.
    pub fn attempt(&self, progress: Progress) -> Self {
        Self { aside: Some(Arc::new(Progress { is_hidden: true, ..progress }.into())), ..self.clone() }
    }

    /// Has whoever watches the run see the progress of this attempt, or no longer.
    pub fn set_shown(&self, is_shown: bool) {
        let Some(mut own) = self.aside.as_deref().map(locked).filter(|own| own.is_hidden == is_shown) else { return };
        let mut watched = locked(&self.progress);
        if is_shown {
            own.is_hidden = false;
            watched.clone_from(&own);
        } else {
            *own = Progress { is_hidden: true, ..watched.clone() };
        }
    }

    /// The same limits, for a part of the work that may take at most this long from now.
    pub fn at_most(&self, time: Duration) -> Self {
        let deadline = self.deadline.into_iter().chain(Instant::now().checked_add(time)).min();
        Self { deadline, ..self.clone() }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// Notes that an engine holds `count` of `unit` in `bytes`, and stops it if that or the time is over budget.
    pub fn poll(&self, count: usize, unit: &'static str, bytes: usize) -> Limited<()> {
        self.progress().size = Some((count, unit));
        // Asking the system how much is free takes as long as a small model does.
        let is_slight = self.memory.is_none() && bytes < OWN_MEMORY / 4;
        if !is_slight && bytes > self.memory() { Err(Limit::Memory) } else { self.check() }
    }

    /// Has all work under this budget and its clones end with a limit.
    pub fn stop(&self, limit: Limit) {
        let _ = self.reached.set(limit);
    }

    /// Stops work that is cancelled or out of time. It costs one look at the clock.
    pub fn check(&self) -> Limited<()> {
        if let Some(limit) = self.reached.get() {
            Err(limit.clone())
        } else if self.cancellation.is_cancelled() {
            Err(Limit::Cancelled)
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
        match self.aside.as_deref().map(locked) {
            Some(own) if own.is_hidden => own,
            _ => locked(&self.progress),
        }
    }
}

/// A panic on another thread ends the run anyway.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The stack of a working thread. Diagram operations recurse once for each variable.
pub const STACK_BYTES: usize = 256 << 20;

const ORDINARY_MEMORY: usize = if usize::BITS < 64 { 1 << 31 } else { (8_u64 << 30) as usize };

/// About what the program takes with a small model, beside its engine.
const OWN_MEMORY: usize = 16 << 20;
