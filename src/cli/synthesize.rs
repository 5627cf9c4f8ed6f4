//! `cifmodal synthesize`.

use std::ffi::OsString;
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use serde::Serialize;

use super::common::{Common, seconds};
use super::console::{Console, Verbosity};
use super::escet::{self, Statistic};
use super::output;
use super::status::Answer;
use super::{progress, report};
use cifmodal_core::emit::{ListedGuards, listed_guards};
use cifmodal_core::limits;
use cifmodal_core::pipeline::{Engine, Failure, Form, Intent, Settings, Solved, Style, Summary};
use cifmodal_core::present::explanation;
use cifmodal_core::present::lookup::events_matching_any;
use cifmodal_core::present::summary::{self, Outcome};
use cifmodal_core::present::wording::counted;
use cifmodal_core::source::Diagnostic;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    pub common: Common,

    /// The file to write [default: MODEL.ctrlsys.cif, or MODEL_sup.cif for the explicit engine]
    #[arg(short, long, value_name = "FILE")]
    output: Option<OsString>,

    /// Exit with 1, and write no supervisor, if an event that matches this pattern can never happen
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true)]
    must_enable: Vec<String>,

    /// Add the guards of the supervisor to the JSON (symbolic engine)
    #[arg(long, requires = "json")]
    guards: bool,

    /// Skip the search for the reachable states, and with it their count and the events that never happen
    #[arg(long)]
    no_count: bool,

    /// Write the smallest automaton with the same language, marking and modes (explicit engine)
    #[arg(long)]
    minimize: bool,

    /// Also write one HTML page for a reviewer: the verdict, its reasons, and all that restricts each event
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    /// The time for each part of the report. What takes longer is marked as left out
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "3", requires = "report")]
    report_time: Duration,

    /// A hardware mapping, for which the report also has the verdicts of `cifmodal plc`
    #[arg(long, value_name = "FILE", requires = "report")]
    mapping: Vec<PathBuf>,

    #[command(flatten)]
    escet: escet::Options,
}

/// The fields of `--json`.
#[derive(Serialize)]
struct Fields {
    #[serde(flatten)]
    summary: summary::Fields,
    #[serde(flatten)]
    guards: Option<ListedGuards>,
}

pub(super) fn run(arguments: &Arguments, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let (escet, common) = (&arguments.escet, &arguments.common);
    let style = Style { minimize: arguments.minimize, ..escet.style(settings.engine)? };
    if arguments.guards && settings.engine == Engine::Explicit {
        let error = Diagnostic::error("the explicit engine makes an automaton, which has no guards");
        return Err(error.help("leave out `--guards` or `--engine explicit`").into());
    }
    let intent = intent(arguments, settings, &style, console)?;
    console.verbosity = escet.output_mode;
    if console.verbosity == Verbosity::Debug {
        progress::show_attempts();
    }
    console.allowed.extend(escet.muted());
    if let Some(note) = escet.note().filter(|_| console.verbosity >= Verbosity::Warning) {
        console.note(&note);
    }
    // ESCET takes an empty name for the default.
    let given = arguments.output.clone().filter(|path| !path.is_empty()).map(PathBuf::from);
    let is_given = given.is_some();
    let path = given.unwrap_or_else(|| output::beside(common.model(), &escet.ending(settings.engine)));
    console.replaces(Some(&path));
    let model = console.load(&common.models, &settings.budget)?;
    let mapping = console.load_mapping(&arguments.mapping, &model, false, &settings.budget)?;
    if mapping.as_ref().is_some_and(|mapping| mapping.supervisors.is_some()) {
        let error = Diagnostic::error(
            "the mapping imports a supervisor, and the report is about the one that is synthesized now",
        );
        return Err(error.help("verify that mapping with `cifmodal plc`").into());
    }
    style.check(&model, settings.engine)?;
    let wanted = events_matching_any(&model, &arguments.must_enable)?;
    let is_replaceable = is_given || settings.engine == Engine::Symbolic;
    let destination = output::for_model(path, is_replaceable, console)?;
    let page = arguments.report.as_ref().map(|path| report::destination(path, &destination, console)).transpose()?;

    // The end of the process frees these far sooner than a walk through them.
    let mut solved = ManuallyDrop::new(Solved::new(&model, settings, intent)?);
    let (mut supervisor, system) = (ManuallyDrop::new(solved.supervisor(&style)?), solved.system.clone());
    let names = console.names(&model, &system);
    supervisor.concerns.splice(..0, escet.lints().flat_map(|lint| lint.concerns(&model)));
    console.warn(&names.warnings(&supervisor.concerns))?;
    let missing = wanted
        .into_iter()
        .filter(|&event| !system.is_in_use(event) || supervisor.summary.never_happening.contains(&event));
    let missing = Vec::from_iter(missing.map(|event| model.event_name(event)));
    let outcome = match &supervisor.form {
        None => Outcome::Empty,
        Some(_) if missing.is_empty() => Outcome::Written(destination.path()),
        Some(_) => Outcome::Lacks(&missing),
    };

    console.decide(matches!(outcome, Outcome::Written(_)))?;

    let is_quiet = console.verbosity < Verbosity::Normal;
    let why_empty = (solved.is_empty() && !is_quiet).then(|| solved.briefly_why_empty());
    let (html, findings) = page
        .as_ref()
        .map(|_| {
            report::html(
                common,
                ManuallyDrop::into_inner(solved),
                &supervisor,
                outcome,
                (arguments.report_time, mapping.as_ref()),
                console,
            )
        })
        .unzip();
    settings.budget.enter("writing");
    let form = supervisor.form.as_ref().filter(|_| missing.is_empty());
    let mut staged =
        Vec::from_iter(form.map(|it| destination.stage(|out| it.write(&summary::header(names), out))).transpose()?);
    staged.extend(
        page.as_ref()
            .zip(html)
            .map(|(page, html)| page.stage(move |out| out.write_all(html.as_bytes())))
            .transpose()?,
    );
    output::commit(staged)?;
    if form.is_some() {
        console.replaces(None);
    }

    let text = || if is_quiet { String::new() } else { summary::text(names, &supervisor.summary, outcome) };
    let fields = || Fields {
        summary: summary::fields(names, &supervisor.summary, outcome, findings),
        guards: match form {
            Some(Form::Guards(model)) if arguments.guards => Some(listed_guards(model)),
            _ => None,
        },
    };
    console.answer(fields, text)?;
    if let Some((page, findings)) = page.as_ref().zip(findings).filter(|_| !is_quiet) {
        console.print_early(|| summary::report_line(page.path(), findings))?;
    }
    print_state_count(arguments, &supervisor.summary, console)?;
    match (outcome, why_empty) {
        (_, Some(why)) => {
            let text = explanation::briefly(names, why?.as_ref());
            if console.json { console.note(&text) } else { console.print(&text)? }
        }
        (Outcome::Lacks(events), _) if is_quiet || console.json => console.note(&summary::lacking(events)),
        _ => {}
    }
    print_statistics(arguments, settings, console);
    Ok(form.is_some().into())
}

/// Refuses `--no-count` beside an option that needs the reachable states, and else has a limit suggest it.
fn intent(arguments: &Arguments, settings: &Settings, style: &Style, console: &Console) -> Result<Intent, Diagnostic> {
    let options = [
        (!arguments.must_enable.is_empty(), "`--must-enable`"),
        (arguments.report.is_some(), "`--report`"),
        (console.deny_warnings, "`--deny-warnings`"),
        (arguments.escet.wants(Statistic::CtrlSysStates), "`--stats=ctrl-sys-states`"),
        (style.guards.strict, "`--bdd-simplify` without `guards-ctrl-beh`"),
        (settings.engine == Engine::Explicit, "the explicit engine"),
    ];
    match (arguments.no_count, options.into_iter().find(|&(is_given, _)| is_given)) {
        (true, Some((_, option))) => {
            let error = Diagnostic::error(format!("{option} needs the reachable states, which `--no-count` skips"));
            Err(error.help("leave out one of the two"))
        }
        (true, None) => Ok(Intent::WriteUncounted),
        (false, needed_by) => {
            console.could_skip_exploring(needed_by.is_none());
            Ok(Intent::Write)
        }
    }
}

fn print_state_count(arguments: &Arguments, summary: &Summary, console: &Console) -> Result<(), Failure> {
    if arguments.escet.wants(Statistic::CtrlSysStates) {
        // Scripts look for this line of ESCET's.
        console.print_early(|| format!("Controlled system: exactly {}.", counted(&summary.states, "state")))?;
    }
    Ok(())
}

fn print_statistics(arguments: &Arguments, settings: &Settings, console: &Console) {
    if arguments.escet.wants(Statistic::Timing) {
        for (phase, time) in progress::timing(&settings.budget) {
            console.note(&format!("{phase:<12}{:>10.1} ms", time.as_secs_f64() * 1e3));
        }
    }
    if arguments.escet.wants(Statistic::MaxMemory) {
        let peak = limits::peak_memory().map(|bytes| format!("{:.1} MiB", bytes as f64 / f64::from(1 << 20)));
        console.note(&format!("Peak memory: {}", peak.as_deref().unwrap_or("not known on this system")));
    }
}
