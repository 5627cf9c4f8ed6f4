//! The answers of `requirements` and `check --controller`, as far as there was time for them.

use std::sync::Arc;

use maud::{Markup, html};

use super::pieces::{Part, Renderer, badge, bullets, left_out, prose, rows};
use cifmodal_core::model::{Kind, Model};
use cifmodal_core::pipeline::{
    Demand, Flaw, Necessity, Property, Redundancy, RequirementReview, Run, Verdict, Violation,
};
use cifmodal_core::present::Names;
use cifmodal_core::present::controller::BEYOND_A_SCAN;
use cifmodal_core::present::requirements;
use cifmodal_core::present::wording::counted;
use cifmodal_core::system::{Rule, System, rules_of_kind};

pub struct Controller {
    /// The plant under its supervisor.
    pub model: Arc<Model>,
    pub system: Arc<System>,
    pub verdicts: Vec<(Property, Part<Verdict>)>,
}

/// Without verdicts, as for an empty supervisor, it only lists them.
pub fn requirements(renderer: Renderer, found: Option<&Part<RequirementReview>>) -> Markup {
    let (all, known) =
        (rules_of_kind(renderer.names.model, Kind::Requirement), found.and_then(|found| found.as_ref().ok()));
    if all.is_empty() {
        return html! { p { "The model has none." } };
    }
    let verdict = |rule: &Rule| known.and_then(|known| known.verdicts.get(rule));
    let row = |rule: &Rule| {
        html! {
            div.row {
                p {
                    @match verdict(rule) {
                        Some(verdict) => (badge(requirements::verdict(verdict), matches!(verdict, Necessity::Needed(..)))),
                        None => @if found.is_some() { span.badge.quiet { "left out" } },
                    }
                    " " (renderer.demand(Demand::Requirement(*rule)))
                }
                @match verdict(rule) {
                    Some(Necessity::Redundant(Redundancy::Implied(others))) if !others.is_empty() => {
                        div.quiet { "It is implied by:" (bullets(&Vec::from_iter(others.iter().map(|&other| renderer.demand(Demand::Requirement(other)))))) }
                    }
                    Some(verdict) => {
                        p.quiet { (renderer.names.necessity(*rule, verdict)) }
                        @if let Some(run) = verdict.run() { details { summary { "The trace" } (renderer.run(Some(run))) } }
                    }
                    None => {}
                }
            }
        }
    };
    let count =
        |word| all.iter().filter(|rule| verdict(rule).is_some_and(|it| requirements::verdict(it) == word)).count();
    html! {
        @if let Some(found) = found {
            p {
                "Of " (counted(all.len(), "requirement")) ", " (count("needed")) " found needed and " (count("redundant")) " redundant. Each verdict is for leaving out just that one, so two redundant ones may imply each other."
            }
            @if let Some(failure) = found.as_ref().map_or_else(Some, |found| found.stopped.as_ref()) {
                (left_out(&format!("the verdicts on {}", counted(all.len() - count("needed") - count("redundant"), "requirement")), failure, "requirements"))
            }
        }
        (rows("requirements", &Vec::from_iter(all.iter().map(row))))
    }
}

pub fn controller(renderer: Renderer, found: &Part<Controller>) -> Markup {
    let Controller { model, system, verdicts } = match found {
        Ok(found) => found,
        Err(failure) => return left_out("the controller's verdicts", failure, "check --controller"),
    };
    let renderer = Renderer { names: Names { model, system, ..renderer.names }, ..renderer };
    let row = |(property, verdict): &(Property, Part<Verdict>)| {
        html! {
            div.row {
                h3 {
                    @if let Ok(verdict) = verdict { (badge(if verdict.holds() { "holds" } else { "violated" }, verdict.holds())) " " }
                    (renderer.names.property(property))
                }
                p.quiet {
                    @match property {
                        Property::FiniteResponse => "It asks that every sequence of controllable events comes to an end.",
                        Property::Confluence => "It asks that the order of the controllable events makes no difference to the state in which they end.",
                        _ => "It asks that the objective still holds when the plant moves only once no controllable event is enabled.",
                    }
                }
                @match verdict {
                    Ok(verdict) => @for found in verdict.violation.iter().flat_map(Violation::all) { (violation(renderer, found)) },
                    Err(failure) => (left_out("this verdict", failure, "check --controller")),
                }
            }
        }
    };
    html! {
        p { "A supervisor only allows events. An ideal controller takes every controllable event that is allowed, until none is, and reacts after each single uncontrollable event. Synthesis does not promise what follows. Nor do these verdicts hold for generated code, which reads all its inputs at once." }
        (rows("verdicts", &Vec::from_iter(verdicts.iter().map(row))))
    }
}

pub(super) fn violation(
    renderer: Renderer,
    Violation { flaw, run, modes, is_beyond_a_scan, .. }: &Violation,
) -> Markup {
    let headings = match flaw {
        Flaw::Cycles(..) => ["The loop:"; 2],
        Flaw::Diverges(..) => ["One order:", "The other order:"],
        _ => ["The way there, up to that point:"; 2],
    };
    html! {
        p { "At the end of the counterexample below, " (prose(&renderer.names.flaw(flaw))) "." }
        @if let Some(modes) = modes.as_ref().filter(|modes| !modes.is_all()) { p { "That is so in the modes where " code { (renderer.names.selection(modes)) } "." } }
        @if *is_beyond_a_scan { p { (BEYOND_A_SCAN) } }
        details {
            summary { "The counterexample" }
            @match (&renderer.names.system.scan, run) {
                (Some(scan), Run::Found(trace)) => pre { (renderer.names.cycle_lines(scan, trace).join("\n")) },
                (_, Run::NotAsked) => p { "Only the first few have the trace that leads there." },
                _ => (renderer.run(run.trace())),
            }
            @for (sequel, heading) in flaw.sequels().iter().zip(headings) { p { (heading) } (renderer.sequel(sequel)) }
        }
    }
}
