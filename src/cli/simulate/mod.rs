//! `cifmodal simulate`.

mod session;
mod terminal;

use std::io::{self, BufRead, IsTerminal};

use clap::Args;
use serde::Serialize;

use session::{Reply, Session};

use super::common::Common;
use super::console::Console;
use super::explain::why_empty;
use super::status::Answer;
use super::supervisors::Supervisors;
use crate::pipeline::{Failure, Settings, Simulation};
use crate::present::runs::Story;
use crate::present::scenario::{HELP, without_comment};
use crate::source::{Code, Diagnostic, Span};

#[derive(Args)]
#[command(after_help = format!("Commands, one a line, on standard input:\n{HELP}"))]
pub struct Arguments {
    #[command(flatten)]
    pub common: Common,

    #[command(flatten)]
    supervisors: Supervisors,

    /// Synthesize no supervisor, even if none is given: the requirements only watch, as for `check`
    #[arg(long)]
    unsupervised: bool,
}

/// The fields of `--json`.
#[derive(Serialize)]
struct Fields {
    result: &'static str,
    trace: Story,
    line: Option<usize>,
    reason: Option<String>,
}

pub(super) fn run(arguments: &Arguments, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let model = console.load(&arguments.common.models, &settings.budget)?;
    let supervision = arguments.supervisors.load(&model, console, &settings.budget)?;
    let simulation = match Simulation::new(&model, &supervision, arguments.unsupervised, settings)? {
        Ok(simulation) => simulation,
        Err(mut solved) if supervision.synthesizes(&model) && !arguments.unsupervised => {
            return why_empty(&mut solved, console);
        }
        Err(_) => {
            let error = Diagnostic::error("there is no initial state to start in");
            return Err(error.help("look at the `initial` predicates and the state invariants").into());
        }
    };
    let mut session = Session::new(simulation, &arguments.common, console)?;
    console.print_early(|| session.greeting())?;
    if io::stdin().is_terminal() && !console.json {
        return terminal::converse(&mut session, console).map(|()| Answer::Positive);
    }

    let failure = follow(&mut session, console)?;
    let fields = || Fields {
        result: if failure.is_some() { "violated" } else { "holds" },
        trace: session.names(console).story(&session.simulation.run),
        line: failure.as_ref().map(|&(line, _)| line),
        reason: failure.as_ref().map(|(_, reason)| reason.clone()),
    };
    console.answer(fields, || {
        failure.as_ref().map(|(line, reason)| format!("Failed at line {line}: {reason}")).unwrap_or_default()
    })?;
    Ok(failure.is_none().into())
}

/// Runs the commands of a file or a pipe, up to the first that fails. Gives the line of that, and why.
fn follow(session: &mut Session, console: &mut Console) -> Result<Option<(usize, String)>, Failure> {
    let mut script = String::new();
    for (line, number) in io::stdin().lock().split(b'\n').zip(1..) {
        let unreadable = |error| Diagnostic::error(format!("cannot read the commands: {error}")).code(Code::Unreadable);
        let (line, start) = (String::from_utf8_lossy(&line.map_err(unreadable)?).into_owned(), script.len());
        script.extend([line.trim_end(), "\n"]);
        match session.execute(without_comment(&line), console) {
            Ok(Reply::Done(text)) => console.print_early(|| text)?,
            Ok(Reply::Refused(reason)) => return Ok(Some((number, reason))),
            Ok(Reply::Quit) => break,
            Err(Failure::Invalid(errors)) => {
                let (start, end) = (start as u32, script.len() as u32 - 1);
                let span = Span { file: console.sources.add("<stdin>".into(), None, script), start, end };
                return Err(Failure::Invalid(errors.into_iter().map(|error| error.at(span)).collect()));
            }
            Err(limit) => return Err(limit),
        }
    }
    Ok(None)
}
