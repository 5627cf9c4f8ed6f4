//! The commands, and the options that they share.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};

use super::{check, explain, graph, manual, product, synthesize};
use crate::limits::Budget;
use crate::pipeline::{Engine, Settings};

const EXIT_STATUSES: &str = "\
Exit status:
  0  a supervisor was written, or all holds
  1  the supervisor is empty, or a property is violated
  2  bad input or usage, or CIF that is not supported
  3  a limit on time, memory or size was reached";

/// Synthesize and verify supervisory controllers for CIF models with modes.
#[derive(Parser)]
#[command(name = "cifmodal", version, args_override_self = true, after_help = EXIT_STATUSES)]
pub struct Cli {
    #[command(subcommand)]
    pub task: Task,
}

#[derive(Subcommand)]
pub enum Task {
    #[command(flatten)]
    OnModel(Box<Command>),
    #[command(flatten)]
    Manual(manual::Request),
}

#[derive(Subcommand)]
pub enum Command {
    /// Compute the maximally permissive supervisor of a model
    Synthesize(Box<synthesize::Arguments>),
    /// Write the synchronous product of a model as one automaton
    Product(product::Arguments),
    /// Verify a plant, alone or under a supervisor
    Check(check::Arguments),
    /// Say why a supervisor is empty, why an event is disabled, or what the modes changed
    Explain(explain::Arguments),
    /// Draw the states of a small model as DOT, with those that synthesis removes
    Graph(graph::Arguments),
    /// List the modes and objectives of a model, with their sizes
    Modes(Common),
}

impl Command {
    pub fn common(&self) -> &Common {
        match self {
            Command::Synthesize(arguments) => &arguments.common,
            Command::Product(arguments) => &arguments.common,
            Command::Check(arguments) => &arguments.common,
            Command::Graph(arguments) => &arguments.common,
            Command::Explain(arguments) => &arguments.common,
            Command::Modes(common) => common,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    /// Decision diagrams
    Symbolic,
    /// The synchronous product, state by state
    Explicit,
}

#[derive(Args, Clone)]
pub struct Common {
    /// The CIF file
    pub model: PathBuf,

    /// How to hold sets of states
    #[arg(long, value_enum, default_value = "symbolic")]
    engine: EngineName,

    /// Add ordinary nonblocking to the modes and objectives of the model
    #[arg(long)]
    standard: bool,

    /// Drop modes and @@nonblocking, for comparison
    #[arg(long)]
    ignore_modes: bool,

    /// Print one JSON object, and nothing else, on standard output
    #[arg(long)]
    pub json: bool,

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

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.strip_suffix('s').unwrap_or(text).parse().ok();
    number.and_then(|number| Duration::try_from_secs_f64(number).ok()).ok_or("expected seconds, as in 30 or 0.5")
}

/// A bare number is in mebibytes.
fn bytes(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().as_str() {
        "K" | "KB" | "KIB" => Some(10),
        "" | "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        _ => None,
    };
    let size = number.trim().parse::<f64>().ok().filter(|&number| number > 0.0).zip(shift);
    size.map(|(number, shift)| (number * f64::from(1 << shift)) as usize).ok_or("expected a size, as in 500M or 8G")
}
