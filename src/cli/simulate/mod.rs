//! `cifmodal simulate`.

mod lines;
mod session;
mod terminal;

use std::io::{self, BufRead, IsTerminal};

use clap::Args;
use encoding_rs_io::DecodeReaderBytesBuilder;
use serde::Serialize;

use session::{Reply, Session, unreadable};

use super::common::Common;
use super::console::Console;
use super::explain::why_empty;
use super::status::Answer;
use super::supervisors::{Supervisors, load_model};
use cifmodal_core::lower::{Input, Loader};
use cifmodal_core::pipeline::{Failure, Intent, Settings, Simulation, Solved, no_start};
use cifmodal_core::present::runs::NamedTrace;
use cifmodal_core::present::scenario::{HELP, without_comment};
use cifmodal_core::source::{Diagnostic, Span};

#[derive(Args)]
#[command(after_help = format!("Commands, one a line, on standard input:\n{HELP}"))]
pub struct Arguments {
    #[command(flatten)]
    pub common: Common,

    #[command(flatten)]
    supervisors: Supervisors,

    /// Synthesize no supervisor, and go on after a step that violates a requirement
    #[arg(long)]
    unsupervised: bool,

    /// Answer each line at once with a line of JSON that has the state and the enabled events, and go on after a failure
    #[arg(long, conflicts_with = "json")]
    pub json_lines: bool,
}

/// The fields of `--json`.
#[derive(Serialize)]
struct Fields {
    result: &'static str,
    trace: NamedTrace,
    line: Option<usize>,
    reason: Option<String>,
}

pub(super) fn run(arguments: &Arguments, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let model = load_model(&arguments.common.models, console, &settings.budget)?;
    let supervision = arguments.supervisors.load(&model, console, &settings.budget)?;
    let synthesizes = supervision.synthesizes(&model) && !arguments.unsupervised;
    let mut solved = if synthesizes {
        Solved::new(&model, settings, Intent::Ask)?
    } else {
        Solved::under(&model, &supervision, settings)?
    };
    let Some(mut walk) = solved.walk()? else {
        return if synthesizes { why_empty(&mut solved, console) } else { Err(no_start().into()) };
    };
    if synthesizes {
        console.warn_of_doubts(&mut solved)?;
    }
    let simulation = Simulation { solved: &mut solved, walk: &mut walk };
    let loader = Loader { buffers: console.sources.buffers(), ..console.loader(&settings.budget) };
    let inputs = Vec::from_iter(arguments.common.models.iter().map(|path| Input::File(path)));
    loader.with_predicates(&inputs, |predicates| play(Session::new(simulation, predicates)?, arguments, console))?
}

fn play(mut session: Session, arguments: &Arguments, console: &mut Console) -> Result<Answer, Failure> {
    if arguments.json_lines {
        return lines::converse(&mut session, console).map(|()| Answer::Positive);
    }
    console.print_early(|| session.greeting())?;
    if io::stdin().is_terminal() && !console.json {
        return terminal::converse(&mut session, console).map(|()| Answer::Positive);
    }

    let failure = follow(&mut session, arguments.unsupervised, console)?;
    let fields = || Fields {
        result: if failure.is_some() { "violated" } else { "holds" },
        trace: session.names(console).named_trace(&session.simulation.walk.run),
        line: failure.as_ref().map(|&(line, _)| line),
        reason: failure.as_ref().map(|(_, reason)| reason.clone()),
    };
    console.answer(fields, || {
        failure
            .as_ref()
            .map(|(line, reason)| format!("Failed at line {line}: {reason}"))
            .unwrap_or("The scenario passed.".into())
    })?;
    Ok(failure.is_none().into())
}

/// Runs the commands of a file or a pipe, up to the first that fails. Gives the line of that, and why.
fn follow(session: &mut Session, may_break: bool, console: &mut Console) -> Result<Option<(usize, String)>, Failure> {
    let input =
        DecodeReaderBytesBuilder::new().encoding(Some(encoding_rs::UTF_8)).bom_override(true).build(io::stdin());
    let (mut script, mut number, mut commands) = (String::new(), 0, 0);
    let mut has_quit = false;
    for chunk in io::BufReader::new(input).lines() {
        for line in chunk.map_err(unreadable)?.split('\r') {
            let (start, command) = (script.len(), without_comment(line));
            script.extend([line.trim_end(), "\n"]);
            number += 1;
            // The start counts once the scenario has had its chance to pick another.
            let is_first =
                commands == 0 && !has_quit && !command.is_empty() && command.split_whitespace().next() != Some("start");
            if is_first
                && !may_break
                && let Reply::Breaks(reason) =
                    session.after_steps(0, ["the initial state is forbidden:", ""], session.names(console))
            {
                return Ok(Some((number, reason)));
            }
            let reply = match line.contains('\0') {
                true => {
                    Err(Diagnostic::error("this line holds a NUL character, as UTF-16 without a byte-order mark does")
                        .help("save the file as UTF-8")
                        .into())
                }
                false if has_quit && !command.is_empty() => {
                    Err(Diagnostic::error("this command comes after `quit`, so it would never run")
                        .help("remove the `quit`, or all that follows it")
                        .into())
                }
                false => session.execute(command, console),
            };
            match reply {
                Ok(Reply::Breaks(text)) if !may_break => {
                    return Ok(Some((number, format!("a requirement is violated:\n{text}"))));
                }
                Ok(Reply::Done(text) | Reply::Breaks(text)) => console.print_early(|| text)?,
                Ok(Reply::Refused(reason)) => return Ok(Some((number, reason))),
                Ok(Reply::Quit) => has_quit = true,
                Err(Failure::Invalid(errors)) => {
                    let (start, end) = (start as u32, script.len() as u32 - 1);
                    let span = Span { file: console.sources.add("<stdin>".into(), None, script), start, end };
                    return Err(Failure::Invalid(errors.into_iter().map(|error| error.at(span)).collect()));
                }
                Err(limit) => return Err(limit),
            }
            commands += usize::from(!command.is_empty() && !has_quit);
        }
    }
    has_run(commands)
}

/// A scenario that tests nothing must not pass.
fn has_run<T>(commands: usize) -> Result<Option<T>, Failure> {
    let error = Diagnostic::error("the scenario has no command");
    let help = "give the commands on standard input, as in `cifmodal simulate model.cif < scenario.txt`";
    if commands == 0 { Err(error.help(help).into()) } else { Ok(None) }
}
