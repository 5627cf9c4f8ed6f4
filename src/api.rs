//! What a program can call: load a model, synthesize, verify.

use std::path::Path;
use std::time::Duration;
use std::{fmt, io, thread};

use crate::limits::{Budget, Limited, STACK_BYTES};
use crate::lower::{Loaded, Loader};
use crate::model;
use crate::pipeline::{self, Engine, Failure, Settings, Style};
use crate::source::{Diagnostic, Sources};

/// Why there is no answer. It displays as the command line would report it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The model cannot be read, is not valid CIF, or uses something that is not supported.
    Invalid(String),
    /// A limit on time, memory or size was reached.
    Limit(String),
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (Error::Invalid(message) | Error::Limit(message)) = self;
        formatter.write_str(message)
    }
}

impl std::error::Error for Error {}

/// How to synthesize or verify. Start from [`Options::default`], and set what differs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How sets of states are held, and so which form a supervisor takes.
    pub engine: Engine,
    /// Adds ordinary nonblocking to the modes and objectives of the model.
    pub standard: bool,
    /// Drops modes and `@@nonblocking`.
    pub ignore_modes: bool,
    /// Gives up with [`Error::Limit`] after about this long.
    pub timeout: Option<Duration>,
    /// The bytes that an engine may hold. By default, most of the free memory.
    pub max_memory: Option<usize>,
}

/// A CIF model with all that it imports, checked and flattened.
pub struct Model {
    flat: model::Model,
    sources: Sources,
    warnings: Vec<String>,
}

/// The maximally permissive supervisor of a model, if there is one.
pub struct Synthesis {
    inner: pipeline::Synthesis,
    warnings: Vec<String>,
}

/// What holds of a model under its own supervisors.
pub struct Verification(pipeline::Verification);

fn rendered(diagnostics: &[Diagnostic], sources: &Sources) -> Vec<String> {
    diagnostics.iter().map(|diagnostic| sources.render(diagnostic, false)).collect()
}

/// Deep models need more stack than the caller's thread is likely to have.
fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let worker = worker.map_err(|error| Error::Limit(format!("cannot start a thread: {error}")))?;
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

impl Model {
    /// Reads a model from a file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::read(|sources| Loader::default().load(&[path], sources))
    }

    /// Reads a model from its text, as if that were the file `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        Self::read(|sources| Loader::default().load_text(name, text, sources))
    }

    fn read(load: impl FnOnce(&mut Sources) -> Limited<Loaded> + Send) -> Result<Self, Error> {
        on_large_stack(|| {
            let mut sources = Sources::default();
            let (flat, diagnostics) =
                load(&mut sources).map_err(|limit| Error::Limit(limit.message(&Budget::default())))?;
            let messages = rendered(&diagnostics, &sources);
            match flat {
                Some(flat) => Ok(Self { flat, sources, warnings: messages }),
                None => Err(Error::Invalid(messages.concat())),
            }
        })
    }

    /// The warnings from reading it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Does what `cifmodal synthesize` does, but writes no file.
    pub fn synthesize(&self, options: &Options) -> Result<Synthesis, Error> {
        let inner = self.run(options, |settings| pipeline::synthesize(&self.flat, settings, &Style::default()))?;
        Ok(Synthesis { warnings: rendered(&inner.warnings, &self.sources), inner })
    }

    /// Does what `cifmodal check` does.
    pub fn check(&self, options: &Options) -> Result<Verification, Error> {
        self.run(options, |settings| pipeline::check(&self.flat, None, false, settings)).map(Verification)
    }

    fn run<T: Send>(
        &self,
        options: &Options,
        job: impl FnOnce(&Settings) -> Result<T, Failure> + Send,
    ) -> Result<T, Error> {
        let &Options { engine, standard, ignore_modes, timeout, max_memory } = options;
        let settings =
            Settings { engine, standard, ignore_modes, budget: Budget::new(timeout, max_memory), max_states: None };
        on_large_stack(|| {
            job(&settings).map_err(|failure| match failure {
                Failure::Invalid(diagnostics) => Error::Invalid(rendered(&diagnostics, &self.sources).concat()),
                Failure::Limit(limit) => Error::Limit(limit.message(&settings.budget)),
            })
        })
    }
}

impl Synthesis {
    /// Whether no supervisor exists.
    pub fn is_empty(&self) -> bool {
        self.inner.writer.is_none()
    }

    /// The exact number of reachable states of the controlled system, in decimal digits.
    pub fn states(&self) -> String {
        self.inner.summary.states.to_string()
    }

    /// The controllable events that the supervisor never enables, by their absolute names.
    pub fn never_enabled(&self) -> &[String] {
        &self.inner.summary.never_enabled
    }

    /// The warnings from synthesis.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The supervisor as a CIF file, or `None` if it is empty.
    pub fn to_cif(&self) -> Result<Option<String>, Error> {
        let Some(writer) = &self.inner.writer else { return Ok(None) };
        on_large_stack(|| {
            let mut bytes = Vec::new();
            writer(&mut bytes).map_err(|error: io::Error| Error::Limit(error.to_string()))?;
            Ok(Some(String::from_utf8_lossy(&bytes).into_owned()))
        })
    }
}

impl Verification {
    /// Whether controllability, each requirement and range, and each objective hold.
    pub fn holds(&self) -> bool {
        self.0.holds()
    }

    /// The exact number of reachable states, in decimal digits.
    pub fn states(&self) -> String {
        self.0.states.to_string()
    }

    /// The properties that are violated.
    pub fn violated(&self) -> impl Iterator<Item = &str> {
        self.0.verdicts.iter().filter(|verdict| verdict.violation.is_some()).map(|verdict| verdict.property.as_str())
    }
}
