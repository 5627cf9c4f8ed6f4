//! What the guarantees rely on.

use indexmap::IndexSet;
use maud::{Markup, html};

use super::pieces::{Part, Renderer, badge, codes, left_out, rows};
use cifmodal_core::pipeline::{Assumptions, Demand, Need, Reliance, Run};
use cifmodal_core::present::Names;
use cifmodal_core::present::assumptions::{Folded, ban_annotation, cost, folded, heading, how_to_ban};
use cifmodal_core::present::faults::verdict;

/// For the verdict: the needs that are not ordinary, if there are any.
pub fn in_short(names: Names, found: Option<&Part<Assumptions>>) -> Markup {
    let suspects = found.into_iter().flatten().flat_map(|it| &it.objectives).flat_map(Reliance::suspects);
    let suspects = Vec::from_iter(IndexSet::<_>::from_iter(suspects.map(|need| names.either(need))));
    html! {
        @if !suspects.is_empty() {
            div { "To finish, it " a href="#assumptions" { "relies on" } " events that no controller can bring about: " (codes(&suspects)) }
        }
    }
}

pub fn section(renderer: Renderer, found: &Part<Assumptions>) -> Markup {
    let (names, found) = match found {
        Ok(found) => (renderer.names, found),
        Err(failure) => return left_out("what the objectives rely on", failure, "assumptions"),
    };
    let suspect = |task, need: &Need| {
        html! {
            p { "Only with " code { (names.either(need)) } ", " (names.suspicion(need)) "." }
            @if !matches!(need.run, Run::NotAsked) {
                details {
                    summary { "A trace to a state that needs it, and how to rule that out" }
                    (renderer.run(need.run.trace()))
                    @if let Some(ban) = &need.ban {
                        p { (how_to_ban(found)) }
                        pre { code { (ban_annotation(names, found, task, need, ban)) } }
                        p { (badge(verdict(Some(&ban.cost)), false)) " " (cost(names, found, need, &ban.cost)) }
                    }
                }
            }
        }
    };
    let row = |reliance: &Reliance| {
        let kinds = folded(names, reliance);
        html! {
            div.row {
                h3 { (names.cite(Demand::Objective(reliance.task))) " " (heading(reliance)) }
                @for need in reliance.suspects() { (suspect(reliance.task, need)) }
                @if !kinds.is_empty() {
                    details {
                        summary { "The ordinary events" }
                        @for (title, lines) in &kinds {
                            p { "These are " (title) ":" }
                            dl { @for Folded { components, events } in lines { dt { (components.join(", ")) } dd { (codes(events)) } } }
                        }
                    }
                }
            }
        }
    };
    html! {
        p { "An objective says that the machine can finish, perhaps only if certain uncontrollable events happen. Those below suffice, and none of them can be left out. Faults, repairs and buttons come first." }
        @if let Some(failure) = &found.stopped { (left_out("the rest of this answer", failure, "assumptions")) }
        (rows("objectives", &Vec::from_iter(found.objectives.iter().map(row))))
    }
}
