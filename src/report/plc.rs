//! The verdicts on the scan cycle of a PLC.

use maud::{Markup, html};

use super::pieces::{Part, Renderer, badge, bullets, left_out, prose, rows};
use super::reviews::violation;
use cifmodal_core::pipeline::{Property, Scanned, Verdict, Violation};
use cifmodal_core::present::Names;
use cifmodal_core::present::plc::bounds_sentence;
use cifmodal_core::present::wording::counted;

pub fn section(renderer: Renderer, found: &Part<Scanned>) -> Markup {
    let scanned = match found {
        Ok(scanned) => scanned,
        Err(failure) => return left_out("the verdicts on the scan cycle", failure, "plc"),
    };
    let names = Names { model: &scanned.model, system: &scanned.system, ..renderer.names };
    let renderer = Renderer { names, ..renderer };
    let is_told = |verdict: &&Verdict| !verdict.holds() || !matches!(verdict.property, Property::Rule(_));
    let row = |verdict: &Verdict| {
        html! {
            div.row {
                h3 { (badge(if verdict.holds() { "holds" } else { "violated" }, verdict.holds())) " " (names.property(&verdict.property)) }
                @for found in verdict.violation.iter().flat_map(Violation::all) { (violation(renderer, found)) }
            }
        }
    };
    let told = Vec::from_iter(scanned.verdicts.iter().filter(is_told).map(row));
    let warnings = super::findings::of_hardware(names, scanned);
    html! {
        p {
            "Generated code repeats one cycle: it reads all inputs and timers, takes uncontrollable events until none is left, and then controllable ones. "
            "With the given hardware mapping, a cycle can end in " (counted(&scanned.states, "state")) ". "
            (scanned.bounds.map_or("Without bounded response, the objectives are not verified.".into(), bounds_sentence))
            " Of the requirements and ranges, " (scanned.verdicts.len() - told.len()) " hold in all cycles."
        }
        (rows("verdicts", &told))
        @if !warnings.is_empty() {
            (bullets(&Vec::from_iter(warnings.iter().map(|it| html! {
                (badge("warning", false)) " " (prose(&it.message)) " "
                @for (span, _) in it.labels.iter().take(1) { span.place { (names.sources.place(*span)) } }
            }))))
        }
    }
}
