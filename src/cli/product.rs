//! `cifmodal product`.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::Answer;
use super::arguments::Common;
use super::console::Console;
use super::output::{self, Destination};
use super::wording::counted;
use crate::pipeline::{self, Failure, Settings};

#[derive(Args)]
#[command(mut_arg("engine", |arg| {
    arg.help("Changes nothing: a product is always built state by state").hide_possible_values(true).hide_default_value(true)
}))]
#[command(mut_arg("standard", |arg| arg.help("Changes nothing: a product keeps its blocking states")))]
pub struct Arguments {
    #[command(flatten)]
    pub common: Common,

    /// The file to write [default: MODEL_product.cif]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

/// The fields of `--json`.
#[derive(Serialize)]
struct Report {
    result: &'static str,
    states: String,
    transitions: String,
    output: Option<String>,
}

pub(super) fn run(arguments: &Arguments, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let model = console.load(&arguments.common.model, &settings.budget)?;
    let path = arguments.output.clone().unwrap_or_else(|| output::beside(&arguments.common.model, "_product.cif"));
    let destination = Destination::new(path, &console.sources)?;
    let product = pipeline::product(&model, settings)?;
    console.warn(&product.warnings)?;

    settings.budget.enter("writing");
    if let Some(writer) = &product.writer {
        destination.write(writer)?;
    }
    let output = product.writer.is_some().then(|| destination.path().display().to_string());
    let (result, answer) = if output.is_some() { ("product", Answer::Positive) } else { ("empty", Answer::Negative) };
    if arguments.common.json {
        let (states, transitions) = (product.states.to_string(), product.transitions.to_string());
        console.print_json(&Report { result, states, transitions, output })?;
    } else if let Some(path) = output {
        let (states, transitions) = (counted(product.states, "state"), counted(product.transitions, "transition"));
        console.print(&format!("Product: {states} and {transitions}\nWrote {path}"))?;
    } else {
        console.print("The model has no initial state, so no file was written.")?;
    }
    Ok(answer)
}
