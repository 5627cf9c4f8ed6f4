//! The command line: arguments, summaries, JSON and exit statuses.

mod arguments;
mod check;
mod console;
mod escet;
mod explain;
mod explanation;
mod graph;
mod manual;
mod modes;
mod output;
mod product;
mod report;
mod story;
mod synthesize;
mod watch;
mod wording;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Cli, Command, Task};
use console::Console;

use crate::limits::{Budget, Limit};
use crate::pipeline::Failure;
use crate::source::{Code, Diagnostic};

/// What a command that ran to its end found.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Answer {
    Positive = 0,
    Negative = 1,
}

const BAD_INPUT: u8 = 2;
const LIMIT_REACHED: u8 = 3;

/// Runs the `cifmodal` command with the arguments of this process.
#[doc(hidden)]
pub fn run_command_line() -> ExitCode {
    let command = match Cli::parse().task {
        Task::OnModel(command) => command,
        Task::Manual(request) => return ExitCode::from(manual::print(request)),
    };
    let common = command.common().clone();
    let settings = common.settings();
    let budget = settings.budget.clone();
    let status = watch::run(&budget, move || {
        let mut console = Console::new(&common);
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
                console.report(&diagnostics);
                BAD_INPUT
            }
            Err(Failure::Limit(limit)) => {
                console.report(&[limit_reached(&limit, &settings.budget)]);
                LIMIT_REACHED
            }
        }
    });
    ExitCode::from(status)
}

fn limit_reached(limit: &Limit, budget: &Budget) -> Diagnostic {
    let (error, spent) = (Diagnostic::error(limit.message(budget)).code(Code::Limit), watch::spent(budget));
    match limit {
        Limit::Size(_) | Limit::Cancelled => error,
        Limit::Memory => {
            error.help(format!("{spent}\n`--max-memory` sets the limit; by default it follows the free memory"))
        }
        Limit::Time | Limit::Abandoned => error.help(format!("{spent}\nraise `--timeout`, or leave it out")),
    }
}
