//! What an editor shows of a solved model.

use indexmap::IndexMap;
use num_bigint::BigUint;

use super::assumptions::{details, overview};
use super::explanation;
use super::names::Names;
use super::wording::{abridged, counted};
use crate::limits::{Budget, Limit};
use crate::model::EventId;
use crate::pipeline::{Assumptions, Emptiness};
use crate::source::{Code, Diagnostic};

/// How many events or demands a message names.
const MAX_NAMED: usize = 8;

pub fn summary(states: &BigUint) -> String {
    match *states == BigUint::ZERO {
        true => "The supervisor is empty.".into(),
        false => format!("The controlled system has {}.", counted(states, "state")),
    }
}

pub fn no_results(reason: &str) -> String {
    format!("No live results: {reason}")
}

/// A summary, which may be empty, with the limit that came before the rest.
pub fn cut_short(summary: &str, limit: &Limit, budget: &Budget) -> String {
    let setting = if *limit == Limit::Memory { "liveMegabytes" } else { "liveSeconds" };
    let reason = format!("{} (setting `{setting}`).", limit.message(budget));
    if summary.is_empty() { no_results(&reason) } else { format!("{summary} More is not known: {reason}") }
}

/// A summary, with the doubts that would stop `synthesize`.
pub fn stopped(summary: &str, doubts: &[Diagnostic]) -> String {
    let codes = indexmap::IndexSet::<_>::from_iter(doubts.iter().map(|doubt| format!("`{}`", doubt.code)));
    format!("{summary} No supervisor would be written, because of {}.", Vec::from_iter(codes).join(", "))
}

/// A warning at each of the requirements and objectives that leave no supervisor between them.
pub fn conflict(names: Names, why: &Emptiness) -> Vec<Diagnostic> {
    let places: Vec<_> =
        why.conflict.iter().filter_map(|&demand| Some((names.span(demand)?, names.title(demand)))).collect();
    let warning = Diagnostic::warning(Code::Conflict, explanation::emptiness(names, why).trim_end());
    let at = |index: usize| {
        let others = places.iter().enumerate().filter(|&(other, _)| other != index).take(MAX_NAMED);
        others.fold(warning.clone().at(places[index].0), |warning, (_, (span, title))| warning.label(*span, title))
    };
    if places.is_empty() { vec![warning.clone()] } else { (0..places.len()).map(at).collect() }
}

/// The instances of a definition share the place where their event is declared.
pub fn never_happening(names: Names, events: &[EventId]) -> Vec<Diagnostic> {
    let mut places = IndexMap::<_, Vec<_>>::new();
    for &event in events {
        let name = format!("`{}`", names.model.event_name(event));
        places.entry(names.model.events[event].declaration.span).or_default().push(name);
    }
    let warning = |(span, events): (_, Vec<_>)| {
        let message = format!("{} can never happen under the supervisor", abridged(&events, MAX_NAMED));
        Diagnostic::warning(Code::NeverHappens, message).at(span)
    };
    places.into_iter().map(warning).collect()
}

/// All that was found of what some objectives rely on.
pub fn assumptions(names: Names, found: &Assumptions) -> String {
    let rest =
        found.stopped.as_ref().map(|_| "\nThere was no time for more: `cifmodal assumptions` has it all.".into());
    let parts = [overview(names, found), details(names, found)].into_iter().chain(rest);
    Vec::from_iter(parts.filter(|part| !part.is_empty())).join("\n")
}
