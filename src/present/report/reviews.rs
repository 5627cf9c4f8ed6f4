//! The answers of `faults`, `requirements` and `check --controller`, as far as there was time for them.

use std::collections::BTreeMap;
use std::sync::Arc;

use maud::{Markup, html};
use num_bigint::BigUint;

use super::pieces::{Part, Teller, badge, bullets, codes, left_out, prose, rows, states};
use crate::model::{Kind, Model};
use crate::pipeline::{Cell, Cost, Demand, Flaw, Loss, Necessity, Property, Redundancy, Tolerance, Verdict, Violation};
use crate::present::names::Names;
use crate::present::wording::counted;
use crate::present::{faults, requirements};
use crate::system::{Rule, System, rules_of_kind};

pub struct Faults {
    /// That of the baseline, in which no fault has to be tolerated.
    pub system: Arc<System>,
    pub states: BigUint,
    pub cells: Vec<Cell>,
    pub tolerances: Vec<Tolerance>,
    /// Why some of those are missing.
    pub outcome: Part<()>,
}

pub struct Requirements {
    pub system: Arc<System>,
    pub verdicts: BTreeMap<Rule, Necessity>,
    pub outcome: Part<()>,
}

pub struct Controller {
    /// The plant under its supervisor.
    pub model: Arc<Model>,
    pub system: Arc<System>,
    pub verdicts: Vec<(Property, Part<Verdict>)>,
}

fn cost(names: Names, cost: &Cost, baseline: &BigUint) -> Markup {
    html! {
        @if cost.is_fatal() { "no supervisor exists" } @else {
            "loses " (states(&(baseline - &cost.states)))
            @if cost.lost_events.is_empty() { ", and no event" } @else { ", and " (counted(cost.lost_events.len(), "event")) ": " (codes(&names.events(&cost.lost_events))) }
        }
    }
}

pub fn faults(teller: Teller, found: &Part<Faults>) -> Markup {
    let Faults { system, states: baseline, cells, tolerances, outcome } = match found {
        Ok(found) => found,
        Err(failure) => return left_out("the table of faults", failure, "faults"),
    };
    if *baseline == BigUint::ZERO {
        return html! { p { "Even if no fault has to be tolerated, no supervisor exists." } };
    }
    let teller = Teller { names: Names { system, ..teller.names }, ..teller };
    let names = teller.names;
    html! {
        p {
            "A fault is a member of a family with another value than at the start. If none had to be tolerated, the supervisor would reach "
            (states(baseline)) ". The table says what it costs to be able to finish with one fault that stays."
        }
        @for cells in cells.chunk_by(|one, other| one.task == other.task) {
            h3 { (names.task(cells[0].task)) }
            @if let Some(found) = tolerances.iter().find(|it| it.task == cells[0].task) { (tolerance(teller, found, baseline)) }
            table {
                thead { tr { th { "Fault" } th.short { "Verdict" } th { "Cost" } } }
                tbody {
                    @for cell in cells {
                        tr {
                            td { code { (names.cut_set(&[cell.fault])) } }
                            td { (badge(faults::verdict(cell.cost.as_ref()), cell.cost.is_none())) }
                            td { @if let Some(it) = &cell.cost { (cost(names, it, baseline)) } @else { "nothing" } }
                        }
                    }
                }
            }
        }
        @match outcome {
            Ok(()) if cells.is_empty() => p { "The model reaches no fault." },
            Ok(()) => {}
            Err(failure) => (left_out("the other families, and how many faults at once each tolerates where that is not said", failure, "faults")),
        }
    }
}

fn tolerance(teller: Teller, tolerance: &Tolerance, baseline: &BigUint) -> Markup {
    let names = teller.names;
    html! {
        p { strong { (names.tolerance(tolerance)) } }
        dl {
            @if let Some(beyond) = &tolerance.beyond { dt { "With one more" } dd { (cost(names, beyond, baseline)) } }
            @if let Some(failing) = &tolerance.failing {
                dt { "Combinations that call for that" }
                dd { (bullets(&Vec::from_iter(failing.sets.iter().map(|set| html! { code { (names.cut_set(set)) } })))) @if !failing.complete { p { "There are more than these." } } }
            }
        }
        @match &tolerance.why {
            Some(Loss::Step(cut)) => details { summary { "Why one more is too many" } (teller.example(cut)) },
            Some(Loss::Everything(chain)) => details { summary { "Why one more is too many" } p { "The system is in an initial state." } (teller.chain(chain)) },
            None => {}
        }
    }
}

/// Without verdicts, as for an empty supervisor, it only lists them.
pub fn requirements(teller: Teller, found: Option<&Part<Requirements>>) -> Markup {
    let (all, known) =
        (rules_of_kind(teller.names.model, Kind::Requirement), found.and_then(|found| found.as_ref().ok()));
    if all.is_empty() {
        return html! { p { "The model has none." } };
    }
    let teller =
        known.map_or(teller, |known| Teller { names: Names { system: &known.system, ..teller.names }, ..teller });
    let verdict = |rule: &Rule| known.and_then(|known| known.verdicts.get(rule));
    let row = |rule: &Rule| {
        html! {
            div.row {
                p {
                    @match verdict(rule) {
                        Some(verdict) => (badge(requirements::verdict(verdict), matches!(verdict, Necessity::Needed(..)))),
                        None => @if found.is_some() { span.badge.quiet { "left out" } },
                    }
                    " " (teller.demand(Demand::Requirement(*rule)))
                }
                @match verdict(rule) {
                    Some(Necessity::Redundant(Redundancy::Implied(others))) if !others.is_empty() => {
                        div.quiet { "It is implied by:" (bullets(&Vec::from_iter(others.iter().map(|&other| teller.demand(Demand::Requirement(other)))))) }
                    }
                    Some(verdict) => {
                        p.quiet { (teller.names.necessity(verdict)) }
                        @if let Some(run) = verdict.run() { details { summary { "The run" } (teller.run(Some(run))) } }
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
            @if let Err(failure) = found.as_ref().and_then(|found| found.outcome.as_ref()) {
                (left_out(&format!("the verdicts on {}", counted(all.len() - count("needed") - count("redundant"), "requirement")), failure, "requirements"))
            }
        }
        (rows("requirements", &Vec::from_iter(all.iter().map(row))))
    }
}

pub fn controller(teller: Teller, found: &Part<Controller>) -> Markup {
    let Controller { model, system, verdicts } = match found {
        Ok(found) => found,
        Err(failure) => return left_out("the controller's verdicts", failure, "check --controller"),
    };
    let teller = Teller { names: Names { model, system, ..teller.names }, ..teller };
    let row = |(property, verdict): &(Property, Part<Verdict>)| {
        html! {
            div.row {
                h3 {
                    @if let Ok(verdict) = verdict { (badge(if verdict.holds() { "holds" } else { "violated" }, verdict.holds())) " " }
                    (teller.names.property(property))
                }
                p.quiet {
                    @match property {
                        Property::FiniteResponse => "It asks that the commands always come to an end.",
                        Property::Confluence => "It asks that the order of the commands makes no difference to where they end.",
                        _ => "It asks that the objective still holds when the plant moves only after the commands have ended.",
                    }
                }
                @match verdict {
                    Ok(verdict) => @if let Some(found) = &verdict.violation { (violation(teller, found)) },
                    Err(failure) => (left_out("this verdict", failure, "check --controller")),
                }
            }
        }
    };
    html! {
        p { "A supervisor only allows events. Code that is generated from it gives every command that is allowed, until none is, and only then reads its inputs. Synthesis does not promise what follows; a violation matters if such code is to be made." }
        (rows("verdicts", &Vec::from_iter(verdicts.iter().map(row))))
    }
}

fn violation(teller: Teller, Violation { flaw, run, modes, .. }: &Violation) -> Markup {
    let headings = match flaw {
        Flaw::Cycles(..) => ["The cycle:"; 2],
        Flaw::Diverges(..) => ["One order:", "The other:"],
        _ => ["That way, up to there:"; 2],
    };
    html! {
        p { "After the run below, " (prose(&teller.names.flaw(flaw))) "." }
        @if let Some(modes) = modes.as_ref().filter(|modes| !modes.is_all()) { p { "That is so in the modes where " code { (teller.names.selection(modes)) } "." } }
        details {
            summary { "The run" }
            (teller.run(run.trace()))
            @for (sequel, heading) in flaw.sequels().iter().zip(headings) { p { (heading) } (teller.sequel(sequel)) }
        }
    }
}
