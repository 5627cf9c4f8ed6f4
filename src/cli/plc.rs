//! `cifmodal plc`.

use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;

use super::common::Common;
use super::console::Console;
use super::explain::why_empty;
use super::output::{self, Destination};
use super::scenarios::Replay;
use super::status::Answer;
use super::supervisors::Supervisors;
use super::verdicts::{Detail, runs};
use cifmodal_core::emit::{Starter, starter};
use cifmodal_core::model::{Extent, Model};
use cifmodal_core::pipeline::{Failure, Scanned, Settings, scan};
use cifmodal_core::present::plc;
use cifmodal_core::present::scenario::Opening;
use cifmodal_core::present::wording::counted;
use cifmodal_core::source::{Code, Diagnostic};
use cifmodal_core::synthesis::Trace;
use cifmodal_core::system::{Purpose, System};

/// The violations of rules that get a trace in JSON.
const RUNS_IN_JSON: usize = 20;

#[derive(Args)]
#[command(mut_arg("engine", |arg| arg.help("How the states of the cycles are held")))]
pub struct Arguments {
    #[command(flatten)]
    pub common: Common,

    #[command(flatten)]
    supervisors: Supervisors,

    /// The hardware mapping, which ties events to inputs, outputs and timers; several are merged
    #[arg(long, value_name = "FILE")]
    mapping: Vec<PathBuf>,

    /// The file to write for ESCET's code generators [default: MODEL.plc.cif]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Only write a mapping to start from, and beside it a table of inputs and outputs for cifplcgen
    #[arg(long, value_name = "FILE", conflicts_with_all = ["mapping", "output", "supervisor", "save_runs"])]
    write_mapping: Option<PathBuf>,

    #[command(flatten)]
    detail: Detail,
}

pub(super) fn run(arguments: &Arguments, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let model = console.load(&arguments.common.models, &settings.budget)?;
    if let Some(path) = &arguments.write_mapping {
        return write_mapping(&model, path, console);
    }
    let supervision = arguments.supervisors.load(&model, console, &settings.budget)?;
    let enforces = arguments.supervisors.enforces_requirements();
    let mapping = console.load_mapping(&arguments.mapping, &model, enforces, &settings.budget)?;
    let path = arguments.output.clone().unwrap_or_else(|| output::beside(arguments.common.model(), ".plc.cif"));
    let (console, destination) = (&*console, output::for_model(path, arguments.output.is_some(), console)?);

    let (traces, printer) = (arguments.detail.traces(console, RUNS_IN_JSON), arguments.detail.printer(console));
    let mut tell = |so_far: &Scanned, concerns: usize| {
        let names = console.names(&so_far.model, &so_far.system);
        console.warn(&names.warnings(&so_far.concerns[concerns..]))?;
        printer.print_new(names, &so_far.verdicts)?;
        console
            .hold(|| plc::fields(names, so_far, None), so_far.unanswered.iter().map(|it| names.property(it)).collect());
        Ok(())
    };
    let scanned = match scan(&model, &supervision, mapping.as_ref(), traces, settings, &mut tell)? {
        Ok(scanned) => scanned,
        Err(mut solved) => return console.decide(false).and_then(|()| why_empty(&mut solved, console)),
    };
    console.decide(scanned.holds())?;
    save_runs(arguments, &model, &scanned, console)?;

    settings.budget.enter("writing");
    if let Some((code, bounds)) = scanned.code.as_ref().zip(scanned.bounds) {
        destination.write(|out| plc::write(code, bounds, out))?;
        console.replaces(None);
    }
    let (names, written) = (
        console.names(&scanned.model, &scanned.system),
        scanned.holds().then(|| destination.path().display().to_string()),
    );
    console.answer(
        || plc::fields(names, &scanned, written.clone()),
        || plc::conclusion(names, &scanned, written.as_deref()),
    )?;
    Ok(scanned.holds().into())
}

/// `simulate` knows no mapping, so a saved trace has only the steps of the model.
fn save_runs(arguments: &Arguments, model: &Model, scanned: &Scanned, console: &Console) -> Result<(), Failure> {
    if !arguments.detail.scenarios.are_wanted() {
        return Ok(());
    }
    let (names, extent) = (console.names(&scanned.model, &scanned.system), Extent::of(model));
    let runs = runs(names, &scanned.verdicts, Opening::Chosen).map(|mut told| {
        let Trace { start, steps, .. } = &mut told.2;
        steps.retain(|&(label, _)| extent.has(label));
        steps.iter_mut().map(|step| &mut step.1).chain([start]).for_each(|it| it.truncate(extent.variables));
        told
    });
    let replay = Replay { common: &arguments.common, options: vec!["--unsupervised".into()] };
    let system = System::new(model, &[], Purpose::Verification)?;
    Ok(arguments.detail.scenarios.save(console.names(model, &system), &replay, runs, console)?)
}

fn write_mapping(model: &Model, path: &Path, console: &Console) -> Result<Answer, Failure> {
    #[derive(Serialize)]
    struct Fields {
        result: &'static str,
        output: String,
        table: String,
    }
    let paths = [path.to_owned(), output::beside(path, ".csv")];
    if let Some(taken) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
        let error = Diagnostic::error(format!("cannot write {}: a file with that name exists", taken.display()));
        return Err(error.code(Code::Unwritable).help("name another file; a starter never replaces one").into());
    }
    console.decide(true)?;
    let Starter { mapping, table, inputs, outputs, timers } = starter(model);
    let [of_mapping, of_table] = paths.clone().map(|path| Destination::new(path, &console.sources));
    let files = [(of_mapping?, mapping), (of_table?, table)];
    let staged = files.iter().map(|(file, text)| file.stage(|out| out.write_all(text.as_bytes())));
    output::commit(staged.collect::<Result<Vec<_>, _>>()?)?;
    let [output, table] = paths.map(|path| path.display().to_string());
    let (inputs, outputs, timers) = (counted(inputs, "input"), counted(outputs, "output"), counted(timers, "timer"));
    console.answer(
        || Fields { result: "mapping", output: output.clone(), table: table.clone() },
        || format!("Wrote {output}, with {inputs}, {outputs} and {timers}. Check its guesses.\nWrote {table}. Fill in its addresses."),
    )?;
    Ok(true.into())
}
