//! `cifmodal synthesize`.

use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;

use super::arguments::Common;
use super::console::{Console, Verbosity};
use super::escet::{self, Statistic};
use super::output::{self, Destination};
use super::wording::{abridged, counted};
use super::{Answer, explain, report, watch};
use crate::limits;
use crate::pipeline::{self, Failure, Settings, Style, Summary};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    pub common: Common,

    /// The file to write [default: MODEL.ctrlsys.cif, or MODEL_sup.cif for the explicit engine]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write the smallest automaton with the same language, marking and modes (explicit engine)
    #[arg(long)]
    minimize: bool,

    /// Also write one HTML page with the verdict, an explanation, a drawing and the guards
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    #[command(flatten)]
    escet: escet::Options,
}

/// The fields of `--json`.
#[derive(Serialize)]
struct Report<'a> {
    result: &'static str,
    states: String,
    transitions: Option<String>,
    explored_states: Option<String>,
    explored_transitions: Option<String>,
    minimized_locations: Option<String>,
    minimized_edges: Option<String>,
    initial_states: String,
    dropped_initial_states: String,
    never_enabled: &'a [String],
    objectives: &'a [String],
    output: Option<String>,
}

pub(super) fn run(arguments: &Arguments, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let escet = &arguments.escet;
    let style = Style { minimize: arguments.minimize, ..escet.style(settings.engine)? };
    (console.verbosity, console.muted) = (escet.output_mode, escet.muted());
    if let Some(note) = escet.note().filter(|_| console.verbosity >= Verbosity::Warning) {
        console.note(&note);
    }
    let model = console.load(&arguments.common.model, &settings.budget)?;
    console.warn(&escet.lints().flat_map(|lint| lint.warnings(&model)).collect::<Vec<_>>())?;
    let default_path = || output::beside(&arguments.common.model, &escet.ending(settings.engine));
    let destination = Destination::new(arguments.output.clone().unwrap_or_else(default_path), &console.sources)?;
    let page = arguments.report.as_ref().map(|path| report::destination(path, &destination, console)).transpose()?;
    let synthesis = pipeline::synthesize(&model, settings, &style)?;
    console.warn(&synthesis.warnings)?;

    settings.budget.enter("writing");
    let mut staged = Vec::from_iter(synthesis.writer.as_ref().map(|writer| destination.stage(writer)).transpose()?);
    let (summary, written) = (&synthesis.summary, synthesis.writer.is_some().then(|| destination.path()));
    if let Some(page) = &page {
        let verdict = describe(summary, written);
        let html = report::html((&arguments.common.model, &model), &synthesis, &verdict, settings, console)?;
        staged.push(page.stage(move |out| out.write_all(html.as_bytes()))?);
    }
    output::commit(staged)?;
    if arguments.common.json {
        console.print_json(&report(summary, written))?;
    } else if console.verbosity >= Verbosity::Normal {
        console.print(&describe(summary, written))?;
    }
    print_statistics(arguments, summary, settings, console)?;
    if written.is_none() && console.verbosity >= Verbosity::Normal {
        explain::briefly(&model, &arguments.common, settings, console)?;
    }
    Ok(if written.is_some() { Answer::Positive } else { Answer::Negative })
}

fn print_statistics(
    arguments: &Arguments,
    summary: &Summary,
    settings: &Settings,
    console: &Console,
) -> Result<(), Failure> {
    if arguments.escet.wants(Statistic::CtrlSysStates) && !arguments.common.json {
        // Scripts look for this line of ESCET's.
        console.print(&format!("Controlled system: exactly {}.", counted(&summary.states, "state")))?;
    }
    if arguments.escet.wants(Statistic::Timing) {
        for (phase, time) in watch::timing(&settings.budget) {
            console.note(&format!("{phase:<12}{:>10.1} ms", time.as_secs_f64() * 1e3));
        }
    }
    if arguments.escet.wants(Statistic::MaxMemory) {
        let peak = limits::peak_memory().map(|bytes| format!("{:.1} MiB", bytes as f64 / f64::from(1 << 20)));
        console.note(&format!("Peak memory: {}", peak.as_deref().unwrap_or("not known on this system")));
    }
    Ok(())
}

fn report<'a>(summary: &'a Summary, written: Option<&Path>) -> Report<'a> {
    Report {
        result: if written.is_some() { "supervisor" } else { "empty" },
        states: summary.states.to_string(),
        transitions: summary.transitions.map(|count| count.to_string()),
        explored_states: summary.explored.map(|(states, _)| states.to_string()),
        explored_transitions: summary.explored.map(|(_, transitions)| transitions.to_string()),
        minimized_locations: summary.minimized.map(|(locations, _)| locations.to_string()),
        minimized_edges: summary.minimized.map(|(_, edges)| edges.to_string()),
        initial_states: summary.initial_states.to_string(),
        dropped_initial_states: summary.dropped_initial_states.to_string(),
        never_enabled: &summary.never_enabled,
        objectives: &summary.objectives,
        output: written.map(|path| path.display().to_string()),
    }
}

fn describe(summary: &Summary, written: Option<&Path>) -> String {
    let mut lines = vec![format!("Objectives: {}", abridged(&summary.objectives, 6))];
    let Some(path) = written else {
        lines.push("The supervisor is empty, so no file was written.".into());
        return lines.join("\n");
    };
    let transitions = summary.transitions.map(|count| format!(" and {}", counted(count, "transition")));
    lines.push(format!("Controlled system: {}{}", counted(&summary.states, "state"), transitions.unwrap_or_default()));
    if let Some((locations, edges)) = summary.minimized {
        lines.push(format!("Minimized: {} and {}", counted(locations, "location"), counted(edges, "edge")));
    }
    if summary.dropped_initial_states.bits() > 0 {
        let kept = &summary.initial_states - &summary.dropped_initial_states;
        lines.push(format!("Dropped {}; {kept} left", counted(&summary.dropped_initial_states, "initial state")));
    }
    if !summary.never_enabled.is_empty() {
        lines.push(format!("Never enabled: {}", abridged(&summary.never_enabled, 20)));
    }
    lines.push(format!("Wrote {}", path.display()));
    lines.join("\n")
}
