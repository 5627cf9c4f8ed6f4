//! `cifmodal lint` and `cifmodal lsp`, which read text for its own sake.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::console::Console;
use super::status::{Answer, BAD_INPUT, LIMIT_REACHED};
use crate::lsp;
use cifmodal_core::limits::{Budget, STACK_BYTES};
use cifmodal_core::pipeline::Failure;
use cifmodal_core::present::wording::counted;
use cifmodal_core::source::{Code, Severity};

#[derive(Args)]
pub struct Arguments {
    /// The CIF files, each with what it imports
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    /// Print one JSON object, and nothing else, on standard output
    #[arg(long)]
    json: bool,

    /// Silence the warnings with this code
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = Code::allowable)]
    allow: Vec<Code>,

    /// Treat a warning as an error: exit with 2
    #[arg(long)]
    deny_warnings: bool,
}

impl Arguments {
    pub fn console(&self) -> Console {
        let mut console = Console::default();
        (console.json, console.allowed, console.deny_warnings) = (self.json, self.allow.clone(), self.deny_warnings);
        console
    }
}

pub(super) fn run(arguments: &Arguments, budget: &Budget, console: &mut Console) -> Result<Answer, Failure> {
    budget.enter("reading");
    let diagnostics = console.loader(budget).lint(&arguments.files, &mut console.sources)?;
    if diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error) {
        return Err(Failure::Invalid(diagnostics));
    }
    console.warn(&diagnostics)?;
    console
        .answer(|| json!({ "result": "valid" }), || format!("No errors, {}.", counted(diagnostics.len(), "warning")))?;
    Ok(Answer::Positive)
}

/// Gives the exit status, which the protocol wants to be 1 after an `exit` without a `shutdown`.
pub(super) fn serve() -> u8 {
    let (problem, status) = match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(lsp::serve) {
        Ok(server) => match server.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)) {
            Ok(is_orderly) => return u8::from(!is_orderly),
            Err(error) => (format!("{error}\n`cifmodal lsp` is for an editor to start"), BAD_INPUT),
        },
        Err(error) => (format!("cannot start a thread: {error}"), LIMIT_REACHED),
    };
    Console::default().note(&problem);
    status
}
