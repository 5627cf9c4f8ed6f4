//! `cifmodal product`.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::common::Common;
use super::console::Console;
use super::output;
use super::status::Answer;
use cifmodal_core::emit::PRODUCT;
use cifmodal_core::pipeline::{self, Failure, Settings};
use cifmodal_core::present::wording::counted;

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
    let path = arguments.output.clone().unwrap_or_else(|| output::beside(arguments.common.model(), "_product.cif"));
    console.replaces(Some(&path));
    let model = console.load(&arguments.common.models, &settings.budget)?;
    let destination = output::for_model(path, arguments.output.is_some(), console)?;
    let product = pipeline::product(&model, settings)?;
    console.warn(&console.names(&model, &product.system).warnings(&product.concerns))?;
    console.decide(product.form.is_some())?;

    settings.budget.enter("writing");
    if let Some(form) = &product.form {
        destination.write(|out| form.write(PRODUCT, out))?;
        console.replaces(None);
    }
    let output = product.form.is_some().then(|| destination.path().display().to_string());
    let fields = || Report {
        result: if output.is_some() { "product" } else { "empty" },
        states: product.states.to_string(),
        transitions: product.transitions.to_string(),
        output: output.clone(),
    };
    let (states, transitions) = (counted(product.states, "state"), counted(product.transitions, "transition"));
    console.answer(fields, || match &output {
        Some(path) => format!("Product: {states} and {transitions}\nWrote {path}"),
        None => "The model has no initial state, so no file was written.".into(),
    })?;
    Ok(output.is_some().into())
}
