//! `cifmodal check`.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::Answer;
use super::arguments::Common;
use super::console::Console;
use super::story::story_lines;
use super::wording::{counted, placed};
use crate::pipeline::{self, Failure, Settings, Story, Verdict, Verification};
use crate::source::Sources;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    pub common: Common,

    /// Run the supervisors of this file against the model
    #[arg(long, value_name = "FILE")]
    supervisor: Option<PathBuf>,

    /// Also ask whether the supervisor allows all that it could
    #[arg(long)]
    maximal: bool,
}

/// The fields of `--json`.
#[derive(Serialize)]
struct Report<'a> {
    result: &'static str,
    states: String,
    verdicts: Vec<Line<'a>>,
}

#[derive(Serialize)]
struct Line<'a> {
    property: &'a str,
    place: Option<String>,
    result: &'static str,
    reason: Option<&'a str>,
    event: Option<&'a str>,
    modes: Option<&'a str>,
    trace: Option<&'a Story>,
}

fn result(holds: bool) -> &'static str {
    if holds { "holds" } else { "violated" }
}

pub(super) fn run(arguments: &Arguments, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let model = console.load(&arguments.common.model, &settings.budget)?;
    let supervisors = arguments.supervisor.as_ref().map(|path| console.load(path, &settings.budget)).transpose()?;
    let verification = pipeline::check(&model, supervisors.as_ref(), arguments.maximal, settings)?;
    console.warn(&verification.warnings)?;
    if arguments.common.json {
        let verdicts = verification.verdicts.iter().map(|verdict| line(verdict, &console.sources)).collect();
        console.print_json(&Report {
            result: result(verification.holds()),
            states: verification.states.to_string(),
            verdicts,
        })?;
    } else {
        console.print(&describe(&verification, &console.sources))?;
    }
    Ok(if verification.holds() { Answer::Positive } else { Answer::Negative })
}

fn line<'a>(verdict: &'a Verdict, sources: &Sources) -> Line<'a> {
    let violation = verdict.violation.as_ref();
    Line {
        property: &verdict.property,
        place: verdict.place.map(|span| sources.place(span)),
        result: result(violation.is_none()),
        reason: violation.map(|violation| violation.reason.as_str()),
        event: violation.and_then(|violation| violation.event.as_deref()),
        modes: violation.and_then(|violation| violation.modes.as_deref()),
        trace: violation.and_then(|violation| violation.story.as_ref()),
    }
}

/// Violations come last, where a terminal shows them.
fn describe(verification: &Verification, sources: &Sources) -> String {
    let (held, violated): (Vec<_>, Vec<_>) =
        verification.verdicts.iter().partition(|verdict| verdict.violation.is_none());
    let mut lines = Vec::new();
    for verdict in held.iter().chain(&violated) {
        let title = placed(&verdict.property, verdict.place.map(|span| sources.place(span)).as_deref());
        lines.push(format!("{:<9} {title}", result(verdict.violation.is_none())));
        let Some(violation) = &verdict.violation else { continue };
        let mut details = Vec::from_iter(violation.modes.as_deref().map(|modes| match modes {
            "true" => "in each of its modes".to_owned(),
            _ => format!("in the modes where {modes}"),
        }));
        details.extend(
            violation.story.as_ref().map_or_else(|| vec!["after a run that is too long to show".into()], story_lines),
        );
        details.push(format!("then {}", violation.reason));
        lines.extend(details.iter().map(|detail| format!("{:<9} {detail}", "")));
    }
    let outcome = if violated.is_empty() { "All holds".into() } else { counted(violated.len(), "violation") };
    lines.push(format!("{outcome}, in {}.", counted(&verification.states, "reachable state")));
    lines.join("\n")
}
