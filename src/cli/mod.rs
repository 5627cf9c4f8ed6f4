//! The command line: arguments, files, the terminal and exit statuses.

mod arguments;
mod check;
mod common;
mod console;
mod escet;
mod explain;
mod graph;
mod manual;
mod modes;
mod output;
mod product;
mod progress;
mod report;
mod status;
mod synthesize;
mod watch;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use arguments::{Cli, Command, Task};
use console::Console;
use status::{BAD_INPUT, LIMIT_REACHED};

use crate::pipeline::Failure;

/// Runs the `cifmodal` command with the arguments of this process.
#[doc(hidden)]
pub fn run_command_line() -> ExitCode {
    let command = match Cli::parse().task {
        Task::OnModel(command) => command,
        Task::Manual(request) => return ExitCode::from(manual::print(request, Cli::command())),
    };
    let (settings, mut console) = (command.common().settings(), Console::new(command.common()));
    let status = watch::run(&settings.budget.clone(), &console.twin(), move || {
        let outcome = match &*command {
            Command::Synthesize(arguments) => synthesize::run(arguments, &settings, &mut console),
            Command::Product(arguments) => product::run(arguments, &settings, &mut console),
            Command::Check(arguments) => check::run(arguments, &settings, &mut console),
            Command::Graph(arguments) => graph::run(arguments, &settings, &mut console),
            Command::Explain(arguments) => explain::run(arguments, &settings, &mut console),
            Command::Modes(common) => modes::run(common, &settings, &mut console),
        };
        match outcome {
            Ok(answer) => answer as u8,
            Err(Failure::Invalid(diagnostics)) => {
                console.fail(&diagnostics);
                BAD_INPUT
            }
            Err(Failure::Limit(limit)) => {
                // The thread that keeps the limits may be about to say the same.
                output::exit_unless_committed(LIMIT_REACHED, || {
                    console.fail(&[progress::limit_reached(&limit, &settings.budget)])
                });
                console.fail(&[progress::limit_reached(&limit, &settings.budget)]);
                LIMIT_REACHED
            }
        }
    });
    ExitCode::from(status)
}
