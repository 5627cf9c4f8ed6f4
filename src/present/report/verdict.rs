//! The head of the report: whether a supervisor exists, of what it was made, and the warnings.

use maud::{Markup, html};
use num_bigint::BigUint;

use super::pieces::{Part, Teller, bullets, codes, digits, left_out, number, prose, rows, states};
use crate::pipeline::{Emptiness, Engine, Settings, Summary};
use crate::present::explanation::conflict_heading;
use crate::present::names::Names;
use crate::present::summary::{Outcome, never};
use crate::present::wording::counted;
use crate::source::Diagnostic;

/// What a reviewer needs to make the same supervisor again.
pub struct Provenance {
    pub command: String,
    /// Each file with its SHA-256, if it is still there as it was read.
    pub inputs: Vec<(String, Option<String>)>,
    pub output: Option<String>,
}

pub fn verdict(teller: Teller, summary: &Summary, outcome: Outcome, settings: &Settings) -> Markup {
    let (names, is_written) = (teller.names, matches!(outcome, Outcome::Written(_)));
    html! {
        div.verdict.fine[is_written] {
            @if let Outcome::Empty = outcome {
                p { strong { "No supervisor exists." } " However the controllable events are chosen, the plant can break a requirement or fail an objective. No supervisor was written." }
            } @else {
                p {
                    strong { "A supervisor exists." }
                    " It breaks no requirement, disables only controllable events, and meets "
                    a href="#objectives" { (counted(names.system.tasks.len(), "objective")) }
                    ". It allows all that can be allowed. Under it the system reaches " (states(&summary.states)) "."
                }
            }
            @if !matches!(outcome, Outcome::Empty) && !summary.never_happening.is_empty() {
                p { "But " strong { (counted(summary.never_happening.len(), "event")) " can never happen" } " under it. See whether the system can still do its work." }
            }
            @if let Outcome::Lacks(events) = outcome {
                div { strong { "It was not written," } " since " code { "--must-enable" } " asks for what can never happen: " (codes(events)) }
            }
            @if settings.ignore_modes {
                p { strong { "The model's modes were not enforced," } " nor its " code { "@@nonblocking" } " objectives, since " code { "--ignore-modes" } " was given." }
            }
        }
        @if !matches!(outcome, Outcome::Empty) {
            dl {
                dt { "Reachable states" } dd { (digits(&summary.states)) }
                @if let Some(transitions) = summary.transitions { dt { "Transitions" } dd { (digits(&transitions.into())) } }
                dt { "Initial states" }
                dd { (number(&summary.initial_states)) @if summary.dropped_initial_states != BigUint::ZERO { ", of which the supervisor " strong { "excludes " (number(&summary.dropped_initial_states)) } } }
                @for (heading, controllable) in [("Never enabled", true), ("Uncontrollable, and never happening", false)] {
                    @let events = never(names, summary, controllable);
                    @if !events.is_empty() { dt { (heading) } dd { (codes(&events)) } } @else if controllable { dt { (heading) } dd { "no event" } }
                }
            }
        }
    }
}

pub fn emptiness(teller: Teller, why: &Part<Emptiness>) -> Markup {
    let Emptiness { conflict, initial_states, reason, core } = match why {
        Ok(why) => why,
        Err(failure) => return left_out("the conflict", failure, "explain"),
    };
    let Some(reason) = reason else {
        return html! { p { "The model has no initial state. Look at the " code { "initial" } " predicates, the initial values and the plant invariants." } };
    };
    let in_core = Teller { names: Names { system: core, ..teller.names }, ..teller };
    html! {
        p { (conflict_heading(conflict.len())) }
        (bullets(&Vec::from_iter(conflict.iter().map(|&demand| teller.demand(demand)))))
        @if *initial_states == BigUint::ONE {
            p { "The system starts in its one initial state." }
        } @else {
            p { "All " (number(initial_states)) " initial states are lost. Take this one:" }
            (in_core.run(Some(&crate::synthesis::Trace::at(reason.start.clone()))))
        }
        (in_core.chain(reason))
    }
}

pub fn warnings(teller: Teller, warnings: &[Diagnostic]) -> Markup {
    let row = |warning: &Diagnostic| {
        html! {
            div.row {
                p { span.badge { (warning.code.name()) } " " (prose(&warning.message)) }
                @for (span, label) in &warning.labels { p { (teller.quotation(*span)) " " (label) } }
                @for line in warning.help.iter().flat_map(|help| help.lines()) { p.quiet { (prose(line)) } }
            }
        }
    };
    html! { @if warnings.is_empty() { p { "There are none." } } @else { (rows("warnings", &Vec::from_iter(warnings.iter().map(row)))) } }
}

pub fn provenance(
    Provenance { command, inputs, output }: &Provenance,
    outcome: Outcome,
    settings: &Settings,
) -> Markup {
    html! {
        dl {
            dt { "Program" } dd { "cifmodal " (env!("CARGO_PKG_VERSION")) }
            dt { "Command" } dd { code { (command) } }
            dt { "Engine" } dd { @if settings.engine == Engine::Symbolic { "symbolic" } @else { "explicit" } }
            @if settings.standard { dt { "Added" } dd { "standard nonblocking, by " code { "--standard" } } }
        }
        table {
            thead { tr { th { "File" } th { "SHA-256" } } }
            tbody {
                @for (name, hash) in inputs {
                    tr { td { "read " code { (name) } } td { @if let Some(hash) = hash { code { (hash) } } @else { "none: it is no file, or has changed since it was read" } } }
                }
                @if let (Outcome::Written(path), Some(hash)) = (outcome, output) {
                    tr { td { "wrote " code { (path.display()) } } td { code { (hash) } } }
                }
            }
        }
        p.signature { span { "Reviewed by" } span { "Date" } span { "Signature" } }
    }
}
