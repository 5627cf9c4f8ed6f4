//! Standard output and standard error, and the files that messages point into.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use serde::Serialize;

use super::arguments::Common;
use super::watch;
use crate::limits::Budget;
use crate::lower::{Loaded, Loader};
use crate::model::{ExprId, Model};
use crate::pipeline::Failure;
use crate::source::{Code, Diagnostic, Sources};

/// More than this many messages at once hide each other.
const MAX_MESSAGES: usize = 50;

#[derive(Default)]
pub struct Console {
    pub sources: Sources,
    pub verbosity: Verbosity,
    /// The warnings that the user turned off.
    pub muted: Vec<Code>,
    deny_warnings: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Verbosity {
    /// Errors only
    Error,
    /// Warnings too
    Warning,
    /// The summary too
    #[default]
    Normal,
    /// The time of each phase too
    Debug,
}

impl Console {
    pub fn new(common: &Common) -> Self {
        Self { deny_warnings: common.deny_warnings, ..Self::default() }
    }

    pub fn load(&mut self, path: &Path, budget: &Budget) -> Result<Model, Failure> {
        budget.enter("reading");
        let loaded = self.loader(budget).load(&[path], &mut self.sources)?;
        self.accept(loaded)
    }

    /// Loads a model, and a predicate over it from `--state`.
    pub fn load_with_predicate(
        &mut self,
        path: &Path,
        text: &str,
        budget: &Budget,
    ) -> Result<(Model, ExprId), Failure> {
        budget.enter("reading");
        let loaded = self.loader(budget).load_with_predicate(&[path], ("--state", text), &mut self.sources)?;
        self.accept(loaded)
    }

    fn loader(&self, budget: &Budget) -> Loader {
        Loader { allowed: self.muted.clone(), budget: budget.clone(), ..Loader::default() }
    }

    fn accept<T>(&self, loaded: Loaded<T>) -> Result<T, Failure> {
        match loaded {
            (Some(model), warnings) => self.warn(&warnings).map(|()| model),
            (None, diagnostics) => Err(Failure::Invalid(diagnostics)),
        }
    }

    /// Shows warnings, and fails if the user denied them.
    pub fn warn(&self, warnings: &[Diagnostic]) -> Result<(), Failure> {
        let is_wanted = |warning: &&Diagnostic| !self.muted.contains(&warning.code);
        let warnings: Vec<_> = warnings.iter().filter(is_wanted).cloned().collect();
        if self.verbosity >= Verbosity::Warning || self.deny_warnings {
            self.report(&warnings);
        }
        if self.deny_warnings && !warnings.is_empty() {
            return Err(Diagnostic::error("stopped at a warning, as `--deny-warnings` asks")
                .code(Code::DeniedWarnings)
                .into());
        }
        Ok(())
    }

    pub fn report(&self, diagnostics: &[Diagnostic]) {
        let colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
        for diagnostic in diagnostics.iter().take(MAX_MESSAGES) {
            self.note(self.sources.render(diagnostic, colour).trim_end());
        }
        if diagnostics.len() > MAX_MESSAGES {
            self.note(&format!("… and {} more", diagnostics.len() - MAX_MESSAGES));
        }
    }

    /// A line on standard error. If that is closed, there is nowhere to say so.
    pub fn note(&self, text: &str) {
        let _terminal = watch::clear_progress();
        let _ = writeln!(io::stderr(), "{text}");
    }

    /// Text on standard output, with a line end after it.
    pub fn print(&self, text: &str) -> Result<(), Failure> {
        let _terminal = watch::clear_progress();
        writeln!(io::stdout(), "{}", text.trim_end())
            .map_err(|error| Diagnostic::error(format!("cannot write to standard output: {error}")).into())
    }

    pub fn print_json(&self, value: &impl Serialize) -> Result<(), Failure> {
        let text = serde_json::to_string_pretty(value).map_err(|error| Diagnostic::error(error.to_string()))?;
        self.print(&text)
    }
}
