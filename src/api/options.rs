//! What every call is told.

use std::thread;
use std::time::Duration;

use super::diagnostic::Failure;
use cifmodal_core::limits::{Budget, Cancellation, STACK_BYTES};
use cifmodal_core::lower::Loader;
use cifmodal_core::pipeline::{Engine, Settings};
use cifmodal_core::source::Code;

/// How to read, synthesize or verify. Start from [`Options::default`], and set what differs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How sets of states are held, and so which form a supervisor takes.
    pub engine: Engine,
    /// Adds ordinary nonblocking to the modes and objectives of the model.
    pub standard: bool,
    /// Drops modes and `@@nonblocking`.
    pub ignore_modes: bool,
    /// Has each call give up after about this long.
    pub timeout: Option<Duration>,
    /// The bytes that an engine may hold. By default, most of the free memory.
    pub max_memory: Option<usize>,
    /// Lets another thread stop the work, through a clone of this.
    pub cancellation: Cancellation,
    /// The codes of the warnings to leave out and of the doubts to accept, as `--allow` takes them. Others are ignored.
    pub allow: Vec<String>,
}

impl Options {
    /// The time limit starts now.
    pub(super) fn settings(&self) -> Settings {
        let &Options { engine, standard, ignore_modes, timeout, max_memory, .. } = self;
        let budget = Budget::new(timeout, max_memory).cancelled_by(&self.cancellation);
        Settings { engine, standard, ignore_modes, budget, max_states: None }
    }

    pub(super) fn loader(&self) -> Loader {
        Loader { allowed: self.allowed(), budget: self.settings().budget, ..Loader::default() }
    }

    pub(super) fn allowed(&self) -> Vec<Code> {
        self.allow.iter().filter_map(|name| Code::parse(name)).filter(|code| code.can_be_allowed()).collect()
    }
}

/// Deep models need more stack than the caller's thread is likely to have.
pub(super) fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T, Failure> + Send) -> Result<T, Failure> {
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let worker = worker.map_err(|error| Failure::Limit(format!("cannot start a thread: {error}")))?;
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
