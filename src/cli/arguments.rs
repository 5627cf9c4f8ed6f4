//! The commands.

use clap::error::ErrorKind;
use clap::{Arg, ArgAction, CommandFactory, FromArgMatches, Parser, Subcommand};

use super::common::Common;
use super::{
    assumptions, check, diff, explain, graph, invocation, lint, manual, plc, product, requirements, simulate,
    synthesize,
};

const EXIT_STATUSES: &str = "\
Exit status:
  0  a supervisor was written, all properties hold, a scenario passed, or the question was answered
  1  the supervisor is empty or lacks an event of --must-enable, a property is violated, a scenario failed,
     two models differ, or the state of --reach cannot be reached
  2  bad input or usage, CIF that is not supported, a file that cannot be written, a warning under --deny-warnings,
     or a sign that the model does not say what was meant, whose message names the --allow that accepts it
  3  a limit on time, memory or size was reached";

/// Synthesize and verify supervisory controllers for CIF models with modes.
#[derive(Parser)]
#[command(name = "cifmodal", version, after_help = EXIT_STATUSES)]
pub struct Cli {
    #[command(subcommand)]
    pub task: Task,
}

impl Cli {
    /// Of an option that is given twice the last counts, as in ESCET, unless that would drop a file or a folder.
    pub fn read() -> Self {
        match Self::try_parse_from(invocation::words()) {
            Ok(cli) => return cli,
            Err(error) if error.kind() != ErrorKind::ArgumentConflict => error.exit(),
            Err(_) => {}
        }
        let repeatable = |option: Arg| {
            let names_path =
                option.get_value_names().into_iter().flatten().any(|name| name == "FILE" || name == "FOLDER");
            let (id, collects) = (option.get_id().clone(), matches!(option.get_action(), ArgAction::Append));
            if names_path || collects { option } else { option.overrides_with(id) }
        };
        // This builds the options of all commands, which a first try spares most runs.
        let mut command = Self::command();
        command.build();
        let matches =
            command.mut_subcommands(|command| command.mut_args(repeatable)).get_matches_from(invocation::words());
        Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
    }
}

#[derive(Subcommand)]
pub enum Task {
    #[command(flatten)]
    OnModel(Box<Command>),
    /// List the errors and warnings of CIF files, without synthesis
    Lint(lint::Arguments),
    /// Serve an editor, by the Language Server Protocol on standard input and output
    Lsp {
        /// Some editors pass this; there is no other way
        #[arg(long, hide = true)]
        stdio: bool,
    },
    #[command(flatten)]
    Manual(manual::Request),
}

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Compute the maximally permissive supervisor of a model
    Synthesize(Box<synthesize::Arguments>),
    /// Write the synchronous product of a model as one automaton
    Product(product::Arguments),
    /// Verify a plant, alone or under a supervisor
    Check(check::Arguments),
    /// Verify the scan cycle of a PLC with its hardware mapping, and write the file for ESCET's code generators
    Plc(plc::Arguments),
    /// Explain why a supervisor is empty, why an event is disabled, what the modes changed, or how a state is reached
    Explain(explain::Arguments),
    /// Show which uncontrollable events each objective relies on, and how to rule that out
    Assumptions(assumptions::Arguments),
    /// Show the cost of tolerating each fault, and how many faults at once can be tolerated
    Faults(Common),
    /// Show which requirements are needed, and which are redundant
    Requirements(requirements::Arguments),
    /// Compare the behaviour of two models, or of a model and a snapshot of its supervisor
    Diff(diff::Arguments),
    /// Simulate the controlled system, interactively or from a scenario file
    Simulate(simulate::Arguments),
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
            Command::Diff(arguments) => &arguments.common,
            Command::Plc(arguments) => &arguments.common,
            Command::Graph(arguments) => &arguments.common,
            Command::Explain(arguments) => &arguments.common,
            Command::Assumptions(arguments) => &arguments.common,
            Command::Requirements(arguments) => &arguments.common,
            Command::Simulate(arguments) => &arguments.common,
            Command::Modes(common) | Command::Faults(common) => common,
        }
    }
}
