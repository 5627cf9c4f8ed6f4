//! `simulate --json-lines`: a conversation with another program.

use std::io::{self, BufRead};

use serde::Serialize;

use super::session::{Reply, Session, unreadable};
use crate::cli::console::Console;
use cifmodal_core::pipeline::Failure;
use cifmodal_core::present::Valuation;
use cifmodal_core::present::scenario::without_comment;

#[derive(Serialize)]
struct Fields {
    result: &'static str,
    text: String,
    state: Valuation,
    marked: bool,
    enabled: Vec<String>,
}

/// Says where it starts, and then answers every line with one.
pub fn converse(session: &mut Session, console: &Console) -> Result<(), Failure> {
    let start = match session.after_steps(0, ["the initial state is forbidden:", ""], session.names(console)) {
        Reply::Done(_) => Reply::Done(session.greeting()),
        forbidden => forbidden,
    };
    answer(Ok(start), session, console)?;
    // A reader that looks for a byte-order mark would wait for three bytes.
    for line in io::stdin().lock().split(b'\n') {
        let line = String::from_utf8_lossy(&line.map_err(unreadable)?).into_owned();
        let reply = session.execute(without_comment(&line), console);
        let has_quit = matches!(reply, Ok(Reply::Quit));
        answer(reply, session, console)?;
        if has_quit {
            break;
        }
    }
    Ok(())
}

fn answer(reply: Result<Reply, Failure>, session: &mut Session, console: &Console) -> Result<(), Failure> {
    let (result, text, errors) = match reply {
        Ok(Reply::Done(text)) => ("done", text, Vec::new()),
        Ok(Reply::Quit) => ("done", String::new(), Vec::new()),
        Ok(Reply::Refused(text)) => ("refused", text, Vec::new()),
        Ok(Reply::Breaks(text)) => ("violated", text, Vec::new()),
        Err(Failure::Invalid(errors)) => ("invalid", String::new(), errors),
        Err(limit) => return Err(limit),
    };
    let enabled = session.simulation.enabled()?;
    let (names, state) = (session.names(console), session.simulation.state());
    let fields = Fields {
        result,
        text,
        state: names.valuation(state, |_| true),
        marked: names.system.holds(names.system.marked, state),
        enabled: names.events(&enabled),
    };
    console.answer_again(&fields.into(), &errors)
}
