//! The head of the report: whether a supervisor exists, of what it was made, and the warnings.

use maud::{Markup, html};
use num_bigint::BigUint;

use super::findings::{Finding, list};
use super::pieces::{Part, Renderer, advice, bullets, codes, digits, left_out, number, prose, rows, states};
use cifmodal_core::pipeline::{Emptiness, Engine, Settings, Summary};
use cifmodal_core::present::Names;
use cifmodal_core::present::explanation::{ONLY_THE_CONFLICT, conflict_heading};
use cifmodal_core::present::summary::{Outcome, never};
use cifmodal_core::present::wording::counted;
use cifmodal_core::source::Diagnostic;

const NO_FINDINGS: &str =
    "No check in this report is violated or left out, no fault is fatal, and nothing was allowed.";

/// What a reviewer needs to make the same supervisor again.
pub struct Provenance {
    pub command: String,
    /// Each file with its SHA-256, if it is still there as it was read.
    pub inputs: Vec<(String, Option<String>)>,
    pub output: Option<String>,
}

pub fn verdict(
    renderer: Renderer,
    summary: &Summary,
    outcome: Outcome,
    findings: &[Finding],
    assumed: Markup,
) -> Markup {
    let names = renderer.names;
    html! {
        div.verdict.fine[findings.is_empty()] {
            @if let Outcome::Empty = outcome {
                p { strong { "No supervisor exists." } " However the controllable events are chosen, the plant can violate a requirement or an objective. No supervisor was written." }
            } @else {
                p {
                    strong { "A supervisor exists." }
                    " It violates no requirement, disables only controllable events, and meets "
                    a href="#objectives" { (counted(names.system.tasks.len(), "objective")) }
                    ". It is maximally permissive, and the controlled system has " (states(&summary.states)) "."
                }
                (assumed)
            }
            @if findings.is_empty() { p { (NO_FINDINGS) } } @else { p { strong { "This needs your attention:" } } (list(findings)) }
        }
        @if !matches!(outcome, Outcome::Empty) {
            dl {
                dt { "Reachable states" } dd { (digits(&summary.states)) }
                @if let Some(transitions) = summary.transitions { dt { "Transitions" } dd { (digits(&transitions.into())) } }
                dt { "Initial states" }
                dd { (number(&summary.initial_states)) @if summary.dropped_initial_states != BigUint::ZERO { ", of which the supervisor " strong { "excludes " (number(&summary.dropped_initial_states)) } } }
                @for (heading, controllable) in [("Never enabled", true), ("Uncontrollable events that never happen", false)] {
                    @let events = never(names, summary, controllable);
                    @if !events.is_empty() { dt { (heading) } dd { (codes(&events)) } } @else if controllable { dt { (heading) } dd { "no event" } }
                }
            }
        }
    }
}

pub fn emptiness(renderer: Renderer, why: &Part<Emptiness>, warnings: &[Diagnostic]) -> Markup {
    let why @ Emptiness { conflict, initial_states, reason, core } = match why {
        Ok(why) => why,
        Err(failure) => return left_out("the conflict", failure, "explain"),
    };
    let Some(reason) = reason else {
        return html! { p { "The model has no initial state. Look at the " code { "initial" } " predicates, the initial values and the plant invariants." } };
    };
    let in_core = Renderer { names: Names { system: core, ..renderer.names }, ..renderer };
    html! {
        p { (conflict_heading(conflict.len())) }
        (bullets(&Vec::from_iter(conflict.iter().map(|&demand| html! { (renderer.demand(demand)) (renderer.warnings_about(demand, warnings)) }))))
        @if why.is_for_a_part_of(renderer.names.system) { p { (ONLY_THE_CONFLICT) } }
        @if *initial_states == BigUint::ONE {
            p { "The system starts in its one initial state." }
        } @else {
            p { "Synthesis removes all " (number(initial_states)) " initial states. Take this one:" }
            (in_core.run(Some(&cifmodal_core::synthesis::Trace::at(reason.start.clone()))))
        }
        (in_core.chain(reason))
    }
}

pub fn warnings(renderer: Renderer, warnings: &[Diagnostic], allowed: &[Diagnostic]) -> Markup {
    let row = |(warning, is_allowed): (&Diagnostic, bool)| {
        html! {
            div.row {
                p { span.badge { @if is_allowed { "allowed: " } (warning.code.name()) } " " (prose(&warning.message)) }
                @for (span, label) in &warning.labels { p { (renderer.quotation(*span)) " " (label) } }
                (advice(warning))
            }
        }
    };
    let all = Vec::from_iter(allowed.iter().map(|it| (it, true)).chain(warnings.iter().map(|it| (it, false))).map(row));
    html! { @if all.is_empty() { p { "There are none." } } @else { (rows("warnings", &all)) } }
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
    }
}

pub fn signature(title: &str, findings: &[Finding]) -> Markup {
    html! {
        @if findings.is_empty() { p { "I have reviewed the report \u{201c}" (title) "\u{201d}. " (NO_FINDINGS) } }
        @else { p { "I have reviewed the report \u{201c}" (title) "\u{201d}, and taken note of the following:" } (list(findings)) }
        p.signature { span { "Reviewed by" } span { "Date" } span { "Signature" } }
    }
}

pub fn terms() -> Markup {
    html! {
        p.quiet {
            "A " strong { "marked" } " state is one in which the model says that the machine has finished its work and may rest. "
            "Synthesis removes unsafe states in " strong { "rounds" } ": round 0 those that violate a requirement or a range, and each later round those that can no longer meet an objective. "
            "With them go the states from which uncontrollable events lead there."
        }
    }
}
