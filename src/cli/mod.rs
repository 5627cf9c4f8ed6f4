//! The command line: arguments, files, the terminal and exit statuses.

mod arguments;
mod assumptions;
mod check;
mod common;
mod console;
mod diff;
mod escet;
mod explain;
mod faults;
mod graph;
mod invocation;
mod lint;
mod manual;
mod modes;
mod output;
mod plc;
mod product;
mod progress;
mod report;
mod requirements;
mod scenarios;
mod simplify;
mod simulate;
mod status;
mod supervisors;
mod synthesize;
mod verdicts;
mod watch;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::CommandFactory;

use arguments::{Cli, Command, Task};
use console::Console;
use status::{Answer, BAD_INPUT, LIMIT_REACHED};

use cifmodal_core::limits::Budget;
use cifmodal_core::pipeline::Failure;

/// Runs the `cifmodal` command with the arguments of this process.
#[doc(hidden)]
pub fn run_command_line() -> ExitCode {
    run_command_line_with(std::env::args_os().skip(1).collect()).into()
}

/// The same with other arguments, once in a process, which it may end. Gives the exit status.
#[doc(hidden)]
pub fn run_command_line_with(arguments: Vec<OsString>) -> u8 {
    invocation::set(arguments);
    let command = match Cli::read().task {
        Task::OnModel(command) => command,
        Task::Lint(arguments) => {
            let budget = Budget::default();
            return watched(budget.clone(), arguments.console(), move |console| {
                lint::run(&arguments, &budget, console)
            });
        }
        Task::Lsp { .. } => return lint::serve(),
        Task::Manual(request) => return manual::print(request, Cli::command()),
    };
    let settings = command.common().settings();
    let mut console = Console::new(command.common(), &settings);
    if matches!(&*command, Command::Simulate(arguments) if arguments.json_lines) {
        (console.json, console.is_compact) = (true, true);
    }
    console.vouches =
        matches!(*command, Command::Synthesize(_) | Command::Product(_) | Command::Check(_) | Command::Plc(_));
    console.denies_late = matches!(*command, Command::Check(_) | Command::Plc(_));
    watched(settings.budget.clone(), console, move |console| match &*command {
        Command::Synthesize(arguments) => synthesize::run(arguments, &settings, console),
        Command::Product(arguments) => product::run(arguments, &settings, console),
        Command::Check(arguments) => check::run(arguments, &settings, console),
        Command::Diff(arguments) => diff::run(arguments, &settings, console),
        Command::Plc(arguments) => plc::run(arguments, &settings, console),
        Command::Graph(arguments) => graph::run(arguments, &settings, console),
        Command::Explain(arguments) => explain::run(arguments, &settings, console),
        Command::Assumptions(arguments) => assumptions::run(arguments, &settings, console),
        Command::Faults(common) => faults::run(common, &settings, console),
        Command::Requirements(arguments) => requirements::run(arguments, &settings, console),
        Command::Simulate(arguments) => simulate::run(arguments, &settings, console),
        Command::Modes(common) => modes::run(common, &settings, console),
    })
}

/// Runs a command within its limits, and reports how it ended.
fn watched(
    budget: Budget,
    mut console: Console,
    command: impl FnOnce(&mut Console) -> Result<Answer, Failure> + Send + 'static,
) -> u8 {
    watch::run(&budget.clone(), &console.twin(), move || {
        match command(&mut console) {
            Ok(answer) => {
                console.note_older_output();
                answer as u8
            }
            Err(Failure::Invalid(diagnostics)) => {
                console.fail(&diagnostics);
                BAD_INPUT
            }
            Err(Failure::Limit(limit)) => {
                // The thread that keeps the limits may be about to say the same.
                output::exit_unless_committed(LIMIT_REACHED, || console.fail_at(&limit, &budget));
                console.fail_at(&limit, &budget);
                LIMIT_REACHED
            }
        }
    })
}
