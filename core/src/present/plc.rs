//! What `plc` says, and the heading of the file that it writes.

use std::io;

use serde::Serialize;

use super::json::Json;
use super::names::Names;
use super::summary;
use super::text::MAX_ITEMS;
use super::verdicts::{Lines, outcome, result};
use super::wording::{abridged, counted};
use crate::emit::FOR_CODE;
use crate::emit::cif::write_model;
use crate::model::{Label, Model};
use crate::pipeline::{Bounds, Flaw, Scanned, Violation};

/// The fields of `--json`.
#[derive(Serialize)]
struct Fields<'a> {
    result: &'static str,
    states: String,
    bounds: Option<BoundFields>,
    verdicts: Lines<'a>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    never_entered: Vec<String>,
    output: Option<String>,
}

#[derive(Serialize)]
struct BoundFields {
    uncontrollable: u64,
    controllable: u64,
}

pub fn fields<'a>(names: Names<'a>, scanned: &'a Scanned, output: Option<String>) -> Json<'a> {
    Json::from(Fields {
        result: result(scanned.holds()),
        states: scanned.states.to_string(),
        bounds: scanned
            .bounds
            .map(|Bounds { uncontrollable, controllable }| BoundFields { uncontrollable, controllable }),
        verdicts: Lines(names, &scanned.verdicts),
        never_entered: scanned.never_entered.iter().map(|&task| names.task(task)).collect(),
        output,
    })
}

pub fn bounds_sentence(Bounds { uncontrollable, controllable }: Bounds) -> String {
    format!(
        "A cycle takes at most {uncontrollable} uncontrollable and {}.",
        counted(controllable, "controllable event")
    )
}

pub fn conclusion(names: Names, scanned: &Scanned, output: Option<&str>) -> String {
    let Scanned { verdicts, states, bounds, never_entered, .. } = scanned;
    let idle = Vec::from_iter(never_entered.iter().map(|&task| names.task(task)));
    let idle = (bounds.is_some() && !idle.is_empty())
        .then(|| format!("No cycle ends in a state that these apply to: {}", abridged(&idle, MAX_ITEMS)));
    let flaws = verdicts.iter().flat_map(|it| it.violation.iter().flat_map(Violation::all)).map(|it| &it.flaw);
    let is_free =
        |flaw: &Flaw| matches!(flaw, &Flaw::Cycles(Label::Event(it), _) if !names.model.events[it].controllable);
    let hint = flaws.into_iter().any(is_free).then(|| {
        "A `--mapping` has to tie each uncontrollable event to an input. `--write-mapping` writes one to start from.".into()
    });
    let bounds = bounds.map_or("Without bounded response, the objectives are not verified.".into(), bounds_sentence);
    let verdict = outcome(verdicts, &format!("{} in which a cycle can end", counted(states, "state")));
    let written = output.map_or("No file was written.".into(), |path| format!("Wrote {path}"));
    let notes = [summary::fault_lines(names, &scanned.excluded), idle, hint];
    Vec::from_iter(notes.into_iter().flatten().chain([bounds, verdict, written])).join("\n")
}

/// The file that the code generators take.
pub fn write(code: &Model, bounds: Bounds, out: &mut dyn io::Write) -> io::Result<()> {
    writeln!(
        out,
        "// {FOR_CODE}: the controlled system with its hardware mapping.
// The properties below stand for the verdicts of `cifmodal plc`: bounded response, confluence, and each objective in
// cycles. Each bound is one more than the events that a cycle can take, so that no loop uses all of its bound.
@@controller:properties(boundedResponse: true, uncontrollablesBound: {}, controllablesBound: {}, confluence: true,
    nonBlockingUnderControl: true)\n",
        bounds.uncontrollable + 1,
        bounds.controllable + 1
    )?;
    write_model(code, "", out)
}
