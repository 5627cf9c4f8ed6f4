//! The options that all commands on a model share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueEnum};

use cifmodal_core::limits::Budget;
use cifmodal_core::pipeline::{Engine, Settings};
use cifmodal_core::source::Code;

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    /// With decision diagrams, for large models; a supervisor is a guard for each event
    Symbolic,
    /// State by state, for small models; a supervisor is an automaton
    Explicit,
}

#[derive(Args, Clone)]
pub struct Common {
    /// The CIF file, or several to merge
    #[arg(value_name = "MODEL", required = true)]
    pub models: Vec<PathBuf>,

    /// How the states are computed, which also decides the form of a written supervisor
    #[arg(long, value_enum, default_value = "symbolic")]
    engine: EngineName,

    /// Add ordinary nonblocking to the modes and objectives of the model
    #[arg(long)]
    standard: bool,

    /// Ignore modes and @@nonblocking, as ESCET does
    #[arg(long)]
    ignore_modes: bool,

    /// Print one JSON object, and nothing else, on standard output
    #[arg(long)]
    pub json: bool,

    /// Accept what the messages with this code say, so that they are not shown and stop nothing
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = Code::allowable)]
    pub allow: Vec<Code>,

    /// Treat a warning as an error: exit with 2 and write nothing
    #[arg(long)]
    pub deny_warnings: bool,

    /// Stop with exit status 3 after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,

    /// Stop with exit status 3 at this much memory, as in 500M or 8G [default: most of the free memory]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    max_memory: Option<usize>,

    /// Stop the explicit engine with exit status 3 beyond this many states [default: as many as fit in memory]
    #[arg(long, value_name = "COUNT")]
    max_states: Option<usize>,
}

impl Common {
    /// The file that outputs are named after.
    pub fn model(&self) -> &Path {
        &self.models[0]
    }

    /// The same options for one model.
    pub fn with_model(&self, model: &Path) -> Self {
        Self { models: vec![model.to_owned()], ..self.clone() }
    }

    pub fn settings(&self) -> Settings {
        let engine = match self.engine {
            EngineName::Symbolic => Engine::Symbolic,
            EngineName::Explicit => Engine::Explicit,
        };
        let budget = Budget::new(self.timeout, self.max_memory);
        Settings {
            engine,
            standard: self.standard,
            ignore_modes: self.ignore_modes,
            budget,
            max_states: self.max_states,
        }
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.strip_suffix('s').unwrap_or(text).parse().ok();
    number.and_then(|number| Duration::try_from_secs_f64(number).ok()).ok_or("expected seconds, as in 30 or 0.5")
}

/// A bare number is in mebibytes.
fn bytes(text: &str) -> Result<usize, &'static str> {
    let size = parse_size::Config::new().with_binary().with_default_factor(1 << 20).parse_size(text);
    size.ok().filter(|&size| size > 0).and_then(|size| size.try_into().ok()).ok_or("expected a size, as in 500M or 8G")
}
