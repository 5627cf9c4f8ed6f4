//! Each mode and objective, and what they changed.

use maud::{Markup, html};
use num_bigint::BigUint;

use super::pieces::{Part, Renderer, bullets, codes, left_out, number, rows, states};
use cifmodal_core::model::{Exprs, Label, Objective};
use cifmodal_core::pipeline::{Census, Changes, Demand};
use cifmodal_core::present::explanation::{blame, extent};
use cifmodal_core::present::target_word;
use cifmodal_core::present::wording::counted;
use cifmodal_core::source::Diagnostic;

/// The counts without the supervisor, and under it if there is one.
pub struct Sizes {
    pub model: Census,
    pub supervised: Option<Census>,
}

pub fn objectives(renderer: Renderer, sizes: &Part<Sizes>, warnings: &[Diagnostic]) -> Markup {
    let all =
        (0..renderer.names.system.tasks.len()).map(|task| objective(renderer, task, sizes.as_ref().ok(), warnings));
    html! {
        p { "An objective says that the system " em { "can" } " get somewhere, not that it will." }
        (rows("objectives", &Vec::from_iter(all)))
        @match sizes {
            Ok(Sizes { supervised: Some(census), .. }) if census.outside != BigUint::ZERO && renderer.names.system.tasks.iter().all(|it| it.objective.notion != cifmodal_core::model::Notion::Standard) => {
                p { "Under the supervisor, " (number(&census.outside)) " of the " (states(&census.states)) " lie outside all modes, so no mode constrains them." }
            }
            Ok(_) => {}
            Err(failure) => (left_out("the numbers of states", failure, "modes")),
        }
    }
}

fn meaning(objective: &Objective) -> String {
    let start = match (objective.from != Exprs::TRUE, objective.within != Exprs::TRUE) {
        (false, false) => "From every reachable state",
        (false, true) => "From every reachable state in the mode",
        (true, false) => "From every reachable state that meets the start condition",
        (true, true) => "From every reachable state in the mode that meets the start condition",
    };
    let ways = [
        (objective.within != Exprs::TRUE).then(|| "without leaving the mode".to_owned()),
        (!objective.each.is_empty()).then(|| "while each member keeps its value".to_owned()),
        objective.events.as_ref().map(|_| "by the listed events alone".to_owned()),
        objective.steps.map(|steps| format!("in at most {}", counted(steps, "step"))),
    ];
    let ways = String::from_iter(ways.into_iter().flatten().map(|way| format!(", {way}")));
    let faults = objective.faults.map(|most| match most {
        0 => " This applies only to states without a fault.".to_owned(),
        _ => format!(" This applies only to states with at most {}.", counted(most, "fault")),
    });
    format!("{start}, a {} state can be reached{ways}.{}", target_word(objective), faults.unwrap_or_default())
}

fn objective(renderer: Renderer, task: usize, sizes: Option<&Sizes>, warnings: &[Diagnostic]) -> Markup {
    let (names, objective) = (renderer.names, renderer.names.objective(task));
    let predicates = [("Start condition", objective.from), ("Mode", objective.within), ("Goal", objective.goal)];
    let counts = |census: &Census| {
        let (all, targets) = &census.tasks[task];
        html! { (states(all)) ", of which " (number(targets)) @if *targets == BigUint::ONE { " is a " (target_word(objective)) " state" } @else { " are " (target_word(objective)) " states" } }
    };
    html! {
        div.row {
            h3 { (names.task(task)) }
            p { (meaning(objective)) }
            (renderer.warnings_about(Demand::Objective(task), warnings))
            dl {
                @if !objective.declarations.is_empty() {
                    dt { "Declared as" } dd { (bullets(&Vec::from_iter(objective.declarations.iter().map(|&span| renderer.quotation(span))))) }
                }
                @for (heading, predicate) in predicates.into_iter().filter(|it| it.1 != Exprs::TRUE) {
                    dt { (heading) } dd { code { (names.expr(predicate)) } }
                }
                @if !objective.each.is_empty() {
                    dt { (counted(objective.each.len(), "member")) } dd { (codes(&Vec::from_iter(objective.each.iter().map(|&member| names.expr(member))))) }
                }
                @if let Some(counting) = objective.marking.as_ref().filter(|counting| !counting.is_empty()) {
                    @let others = Vec::from_iter(names.model.components.indices().filter(|it| counting.binary_search(it).is_err()));
                    @let (heading, listed) = if others.len() < counting.len() { ("Need not be marked", &others) } else { ("Must be marked", counting) };
                    dt { (heading) } dd { (codes(&Vec::from_iter(listed.iter().map(|&it| names.component(it))))) }
                }
                @if let Some(events) = &objective.events {
                    dt { "Events" } dd { @if events.is_empty() { "none" } (codes(&Vec::from_iter(events.iter().map(|&it| names.label(it))))) }
                }
                @if let Some(sizes) = sizes {
                    dt { "Before synthesis" } dd { (counts(&sizes.model)) }
                    @if let Some(census) = &sizes.supervised { dt { "Under the supervisor" } dd { (counts(census)) } }
                }
            }
        }
    }
}

pub fn changes(renderer: Renderer, changes: &Part<Changes>) -> Markup {
    let changes = match changes {
        Ok(changes) => changes,
        Err(failure) => return left_out("the comparison", failure, "explain"),
    };
    let names = renderer.names;
    let labels = |labels: &[Label]| codes(&Vec::from_iter(labels.iter().map(|&label| names.label(label))));
    let reference = if changes.against_standard {
        "standard synthesis, which ignores the modes"
    } else {
        "the plant with its requirements alone"
    };
    let restricted = changes.restricted.iter().enumerate().map(|(index, (restriction, example))| html! {
        div.row {
            p { code { (names.label(restriction.label)) } " is " (extent(restriction)) " disabled" @if let Some(cut) = example { (blame(names, cut)) } "." }
            @if !restriction.prevents.is_empty() { div { "That also rules out " (labels(&restriction.prevents)) } }
            @match example {
                Some(cut) => details open[index == 0] { summary { "Why" } (renderer.example(cut)) },
                None => p.left-out { strong { "Left out: " } "the example, for lack of time. See " code { "cifmodal explain --event" } "." },
            }
        }
    });
    html! {
        p { "The supervisor reaches " (states(&changes.states)) ", against " (number(&changes.states_before)) " for " (reference) "." }
        dl {
            dt { "Removed" } dd { (states(&changes.lost_states)) }
            @if changes.against_standard { dt { "Added" } dd { (states(&changes.gained_states)) } }
            @if !changes.impossible.is_empty() { dt { "Can no longer happen" } dd { (labels(&changes.impossible)) } }
            @if changes.dropped_initial_states != BigUint::ZERO { dt { "Initial states dropped" } dd { (number(&changes.dropped_initial_states)) } }
        }
        @if let Some(chain) = &changes.dropped_reason {
            details { summary { "Why an initial state is dropped" } (renderer.run(Some(&cifmodal_core::synthesis::Trace::at(chain.start.clone())))) (renderer.chain(chain)) }
        }
        @if changes.restricted.is_empty() { p { "The supervisor disables no event that " (reference) @if changes.against_standard { "," } " would allow." } } @else { (rows("restricted events", &Vec::from_iter(restricted))) }
    }
}
