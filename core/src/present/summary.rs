//! What `synthesize` says of a supervisor.

use std::path::Path;

use num_bigint::BigUint;
use serde::Serialize;

use super::faults::FaultFields;
use super::names::Names;
use super::wording::{abridged, counted};
use crate::pipeline::{Exclusion, Summary};

/// The events that a line of the summary names.
const MAX_EVENTS: usize = 20;
const MAX_OBJECTIVES: usize = 6;

/// The fields of `--json`.
#[derive(Serialize)]
pub struct Fields {
    result: &'static str,
    states: Option<String>,
    transitions: Option<String>,
    explored_states: Option<String>,
    explored_transitions: Option<String>,
    minimized_locations: Option<String>,
    minimized_edges: Option<String>,
    initial_states: String,
    dropped_initial_states: String,
    never_enabled: Option<Vec<String>>,
    never_happening: Option<Vec<String>>,
    missing_events: Vec<String>,
    objectives: Vec<String>,
    never_entered: Option<Vec<String>>,
    faults: Vec<String>,
    excluded_faults: Vec<ExcludedFields>,
    output: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    report_findings: Option<usize>,
}

#[derive(Serialize)]
pub struct ExcludedFields {
    objective: String,
    #[serde(flatten)]
    fault: FaultFields,
}

/// What became of a supervisor.
#[derive(Clone, Copy)]
pub enum Outcome<'a> {
    Written(&'a Path),
    Empty,
    /// These events had to be able to happen, and cannot.
    Lacks(&'a [String]),
}

/// The events that never happen: the controllable ones, or the others.
pub fn never(names: Names, summary: &Summary, controllable: bool) -> Vec<String> {
    let events = summary.never_happening.iter().filter(|&&it| names.model.events[it].controllable == controllable);
    events.map(|&event| names.model.event_name(event)).collect()
}

/// The faults that the `faults` fields count, without those that are `excluded`.
fn counted_faults(names: Names, excluded: &[Exclusion]) -> Vec<String> {
    let bounded = (0..names.system.tasks.len()).filter(|&task| names.objective(task).faults.is_some());
    let covered = |task| {
        let left_out = excluded.iter().filter(|it| it.task == task).flat_map(|it| &it.healthy);
        let left_out = Vec::from_iter(left_out.map(|&healthy| names.departure(healthy)));
        names.faults(task).into_iter().filter(move |fault| !left_out.contains(fault))
    };
    indexmap::IndexSet::<_>::from_iter(bounded.flat_map(covered)).into_iter().collect()
}

pub fn excluded_fields(names: Names, excluded: &[Exclusion]) -> Vec<ExcludedFields> {
    let fields = |task, fault| ExcludedFields {
        objective: names.objective(task).name.clone(),
        fault: names.fault_fields(fault),
    };
    excluded.iter().flat_map(|it| it.faults.iter().map(|&fault| fields(it.task, fault))).collect()
}

/// The lines that say what the `faults` fields count, and which faults an objective does not apply with.
pub fn fault_lines(names: Names, excluded: &[Exclusion]) -> Option<String> {
    let (faults, mut lines) = (counted_faults(names, excluded), Vec::new());
    if names.system.tasks.iter().any(|task| task.objective.faults.is_some()) {
        lines.push(format!("Faults: {}", if faults.is_empty() { "none".into() } else { faults.join(", ") }));
        lines.extend((names.model.faults.is_empty() && !faults.is_empty()).then(|| {
            "  These are assumed from the initial values. To declare the faults, list them in `@@fault(…)` at the top.".into()
        }));
    }
    lines.extend(excluded.iter().map(|Exclusion { task, faults, .. }| {
        let faults = Vec::from_iter(faults.iter().map(|&fault| names.cut_set(&[fault]))).join(", ");
        format!("Not covered, since the `within` or `from` of {} excludes them: {faults}", names.task(*task))
    }));
    (!lines.is_empty()).then(|| lines.join("\n"))
}

/// The line on the modes and objectives that the supervisor avoids altogether, if there are any.
pub fn never_entered_line(names: Names, tasks: &[usize]) -> Option<String> {
    let titles = Vec::from_iter(tasks.iter().map(|&task| names.task(task)));
    (!titles.is_empty()).then(|| format!("Never entered under the supervisor: {}", abridged(&titles, MAX_EVENTS)))
}

/// The comment on top of a supervisor's file.
pub fn header(names: Names) -> String {
    let objectives = names.tasks().into_iter().map(|objective| format!("\n  - {objective}"));
    [format!("{}: safe, controllable and maximally permissive, with these objectives:", crate::emit::SYNTHESIZED)]
        .into_iter()
        .chain(objectives)
        .collect()
}

pub fn fields(names: Names, summary: &Summary, outcome: Outcome, report_findings: Option<usize>) -> Fields {
    let is_counted = !summary.is_uncounted;
    Fields {
        result: if let Outcome::Empty = outcome { "empty" } else { "supervisor" },
        states: is_counted.then(|| summary.states.to_string()),
        transitions: summary.transitions.map(|count| count.to_string()),
        explored_states: summary.explored.map(|(states, _)| states.to_string()),
        explored_transitions: summary.explored.map(|(_, transitions)| transitions.to_string()),
        minimized_locations: summary.minimized.map(|(locations, _)| locations.to_string()),
        minimized_edges: summary.minimized.map(|(_, edges)| edges.to_string()),
        initial_states: summary.initial_states.to_string(),
        dropped_initial_states: summary.dropped_initial_states.to_string(),
        never_enabled: is_counted.then(|| never(names, summary, true)),
        never_happening: is_counted.then(|| never(names, summary, false)),
        missing_events: if let Outcome::Lacks(events) = outcome { events.to_vec() } else { Vec::new() },
        objectives: names.tasks(),
        never_entered: is_counted.then(|| summary.never_entered.iter().map(|&task| names.task(task)).collect()),
        faults: counted_faults(names, &[]),
        excluded_faults: excluded_fields(names, &summary.excluded),
        output: if let Outcome::Written(path) = outcome { Some(path.display().to_string()) } else { None },
        report_findings,
    }
}

/// All that the summary says before what became of the file.
pub fn overview(names: Names, summary: &Summary, is_empty: bool) -> String {
    let mut lines = vec![format!("Objectives: {}", abridged(&names.tasks(), MAX_OBJECTIVES))];
    lines.extend(fault_lines(names, &summary.excluded));
    if !is_empty {
        let transitions = summary.transitions.map(|count| format!(" and {}", counted(count, "transition")));
        lines.push(match summary.is_uncounted {
            true => "Controlled system: not counted, so it is not known whether each event can happen".into(),
            false => {
                format!("Controlled system: {}{}", counted(&summary.states, "state"), transitions.unwrap_or_default())
            }
        });
        if let Some((locations, edges)) = summary.minimized {
            lines.push(format!("Minimized: {} and {}", counted(locations, "location"), counted(edges, "edge")));
        }
        if summary.dropped_initial_states != BigUint::ZERO {
            let kept = &summary.initial_states - &summary.dropped_initial_states;
            lines.push(format!(
                "The supervisor drops {}, and keeps {kept}",
                counted(&summary.dropped_initial_states, "initial state")
            ));
        }
        lines.extend(never_entered_line(names, &summary.never_entered));
        for (heading, controllable) in [("Never enabled", true), ("Uncontrollable events that never happen", false)] {
            let events = never(names, summary, controllable);
            lines.extend((!events.is_empty()).then(|| format!("{heading}: {}", abridged(&events, MAX_EVENTS))));
        }
    }
    lines.join("\n")
}

pub fn text(names: Names, summary: &Summary, outcome: Outcome) -> String {
    let ending = match outcome {
        Outcome::Written(path) => format!("Wrote {}", path.display()),
        Outcome::Empty => "The supervisor is empty, so no file was written.".into(),
        Outcome::Lacks(events) => lacking(events),
    };
    format!("{}\n{ending}", overview(names, summary, matches!(outcome, Outcome::Empty)))
}

/// Why `--must-enable` is not met.
pub fn lacking(events: &[String]) -> String {
    let why = format!("`cifmodal explain --event {}` says why", events[0]);
    format!("No file was written, since `--must-enable` asks for what can never happen: {}\n{why}", events.join(", "))
}

/// What `--report` adds to the summary.
pub fn report_line(path: &Path, findings: usize) -> String {
    let items = match findings {
        0 => "nothing needs".into(),
        1 => "1 item needs".into(),
        _ => format!("{findings} items need"),
    };
    format!("Wrote {}, in which {items} attention", path.display())
}
