//! Which faults the supervisor covers, and which other supervisors could.

use maud::{Markup, html};
use num_bigint::BigUint;

use super::pieces::{Part, Renderer, badge, bullets, codes, left_out, prose, states};
use cifmodal_core::pipeline::{Cost, Coverage, FaultReview, Loss, Tolerance};
use cifmodal_core::present::Names;
use cifmodal_core::present::faults;
use cifmodal_core::present::wording::counted;

pub fn section(
    renderer: Renderer,
    coverage: Option<&Part<Vec<Coverage>>>,
    review: &Part<Option<FaultReview>>,
) -> Markup {
    html! {
        @if let Some(coverage) = coverage {
            h3 { "What this supervisor covers" }
            @match coverage {
                Ok(families) => @for family in families { (covered(renderer.names, family)) },
                Err(failure) => (left_out("the faults that it covers", failure, "modes")),
            }
        }
        h3 { "What a supervisor could tolerate" }
        @match review {
            Ok(Some(review)) => (possible(Renderer { names: Names { system: &review.system, ..renderer.names }, ..renderer }, review)),
            Ok(None) => p { "Even if no fault has to be tolerated, no supervisor exists." },
            Err(failure) => (left_out("the table of faults", failure, "faults")),
        }
    }
}

fn covered(names: Names, Coverage { task, covered_at_once, at_once, uncovered }: &Coverage) -> Markup {
    let extent = match covered_at_once {
        0 => "only while there is no fault".to_owned(),
        1 => "with at most one fault at a time".to_owned(),
        most => format!("with at most {most} faults at once"),
    };
    html! {
        p {
            "It guarantees " (names.task(*task)) " " strong { (extent) } ". "
            @if at_once > covered_at_once { "The system can have " (counted(at_once, "fault")) " at once. With more than are covered, this objective guarantees nothing." }
            @else { "The system never has more of these faults at once, so nothing is known about more." }
        }
        dl {
            dt { "Faults" } dd { (codes(&names.faults(*task))) }
            @if !uncovered.is_empty() { dt { "Not covered at all" } dd { (codes(&Vec::from_iter(uncovered.iter().map(|&it| names.cut_set(&[it]))))) } }
        }
    }
}

fn possible(renderer: Renderer, review: &FaultReview) -> Markup {
    let (names, FaultReview { states: baseline, cells, tolerances, stopped, .. }) = (renderer.names, review);
    html! {
        p {
            "The rest of this section is " strong { "not about the supervisor that was written" } ", but about others that could be synthesized for this plant. "
            "If no fault had to be tolerated, the supervisor would reach " (states(baseline)) ". The table gives the cost of tolerating each permanent fault."
        }
        @for cells in cells.chunk_by(|one, other| one.task == other.task) {
            h4 { (names.task(cells[0].task)) }
            table {
                thead { tr { th { "Fault" } th.short { "Verdict" } th { "Cost" } } }
                tbody {
                    @for cell in cells {
                        tr {
                            td { code { (names.cut_set(&[cell.fault])) } }
                            td { (badge(faults::shown_verdict(cell), cell.cost.is_none() && !cell.is_excluded)) }
                            td { @if let Some(it) = &cell.cost { (cost(names, it, baseline)) } @else if cell.is_excluded { "not known, since the objective does not apply with this fault" } @else if cell.occurs_alone { "nothing" } @else { "nothing, since it never occurs without another fault" } }
                        }
                    }
                }
            }
            @if let Some(found) = tolerances.iter().find(|it| it.task == cells[0].task) {
                (tolerance(renderer, found, baseline))
                @for (sentence, line) in faults::advice(names, review, found) { p { (prose(&sentence)) } pre { code { (line) } } }
            }
        }
        @match stopped {
            None if cells.is_empty() => p { "The model reaches no fault." },
            None => {}
            Some(failure) => (left_out(&faults::unanswered(names, review).join(", and "), failure, "faults")),
        }
    }
}

fn cost(names: Names, cost: &Cost, baseline: &BigUint) -> Markup {
    html! {
        @if cost.is_fatal() { "no supervisor exists" } @else {
            "loses " (states(&(baseline - &cost.states)))
            @if cost.lost_events.is_empty() { ", and no event" } @else { ", and " (counted(cost.lost_events.len(), "event")) ": " (codes(&names.events(&cost.lost_events))) }
        }
    }
}

fn tolerance(renderer: Renderer, tolerance: &Tolerance, baseline: &BigUint) -> Markup {
    let names = renderer.names;
    html! {
        p { (prose(&names.tolerance(tolerance))) @if tolerance.shown() > 0 { " That takes a supervisor that is made for it." } }
        dl {
            @if let Some(beyond) = &tolerance.beyond { dt { "With one more" } dd { (cost(names, beyond, baseline)) } }
            @if let Some(failing) = &tolerance.failing {
                dt { "Minimal cut sets" }
                dd { (bullets(&Vec::from_iter(failing.sets.iter().map(|set| html! { code { (names.cut_set(set)) } })))) @if !failing.complete { p { "There are more than these." } } }
            }
        }
        @match &tolerance.why {
            Some(Loss::Step(cut)) => details { summary { "Why one more is too many" } (renderer.example(cut)) },
            Some(Loss::Everything(chain)) => details { summary { "Why one more is too many" } p { "The system is in an initial state." } (renderer.chain(chain)) },
            None => {}
        }
    }
}
