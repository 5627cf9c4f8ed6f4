//! Explanations as text that fits a screen. JSON has all that is left out here.

use indexmap::IndexMap;
use num_bigint::BigUint;

use super::names::{Names, valuation_text};
use super::text::{MAX_ITEMS, Text};
use super::wording::{abridged, counted};
use crate::model::Label;
use crate::pipeline::{Changes, Disabling, Dormancy, Emptiness};
use crate::synthesis::{Chain, Cut, Restriction};

/// The reasons that are shown at either end of a list of them.
const MAX_REASONS_AT_END: usize = 4;

fn states(count: &BigUint) -> String {
    counted(count, "state")
}

/// What `synthesize` adds to an empty supervisor.
pub fn briefly(names: Names, chain: Option<&Chain>) -> String {
    let mut text = Text::default();
    if let Some(chain) = chain {
        text.line(0, "From an initial state:");
        text.chain(names, chain);
    }
    text.line(0, "`cifmodal explain` finds the modes and requirements that conflict with each other.");
    text.to_string()
}

/// What introduces a conflict with this many parts.
pub fn conflict_heading(parts: usize) -> &'static str {
    match parts {
        0 => "The plant alone causes that, without any objective or requirement.",
        1 => "This one cannot be met, even by itself:",
        _ => "These cannot be met together, although they can if any one is left out:",
    }
}

/// What a reader has to know of the chain for a conflict.
pub const ONLY_THE_CONFLICT: &str = "What follows is about the model without its other requirements and objectives, so it may take steps that those forbid.";

pub fn emptiness(names: Names, why: &Emptiness) -> String {
    let Emptiness { conflict, initial_states, reason, core } = why;
    let mut text = Text::default();
    let Some(reason) = reason else {
        text.line(0, "The supervisor is empty, because the model has no initial state.");
        text.line(0, "Look at the `initial` predicates, the initial values and the plant invariants.");
        return text.to_string();
    };
    text.line(0, format!("The supervisor is empty. {}", conflict_heading(conflict.len())));
    conflict.iter().for_each(|&demand| text.line(2, names.cite(demand)));
    text.line(0, "");
    if why.is_for_a_part_of(names.system) {
        text.line(0, ONLY_THE_CONFLICT);
    }
    text.line(
        0,
        match *initial_states == BigUint::ONE {
            true => "From the initial state:".to_owned(),
            false => format!("Synthesis removes all {}. From one of them:", counted(initial_states, "initial state")),
        },
    );
    text.reason(Names { system: core, ..names }, reason);
    text.to_string()
}

/// What is known before any example is.
pub fn changes(names: Names, changes: &Changes) -> String {
    let mut text = Text::default();
    let before = if changes.against_standard { "under standard synthesis" } else { "without a supervisor" };
    let (now, then) = (states(&changes.states), states(&changes.states_before));
    text.line(0, format!("The supervisor reaches {now}, against {then} {before}."));
    if changes.against_standard {
        text.line(
            0,
            format!(
                "The modes and objectives remove {} and add {}.",
                states(&changes.lost_states),
                states(&changes.gained_states)
            ),
        );
    }
    let mut list = |labels: Vec<Label>, what: &str| {
        if !labels.is_empty() {
            text.paragraph(format!("{} {what}:", counted(labels.len(), "event")));
            text.names(2, &Vec::from_iter(labels.into_iter().map(|label| names.label(label))));
        }
    };
    list(changes.impossible.clone(), "can no longer happen");
    let sometimes = Vec::from_iter(changes.restricted.iter().filter(|(it, _)| !it.always).map(|(it, _)| it.label));
    let verb = if sometimes.len() == 1 { "is" } else { "are" };
    list(sometimes, &format!("{verb} sometimes disabled"));
    let either = if changes.against_standard { "even without the modes" } else { "with or without a supervisor" };
    list(changes.dormant.iter().map(|&(event, _)| Label::Event(event)).collect(), &format!("cannot happen, {either}"));
    if changes.restricted.is_empty() {
        let than = if changes.against_standard { "standard synthesis" } else { "the model itself" };
        text.paragraph(format!("The supervisor disables no event that {than} would allow."));
    }
    text.to_string()
}

pub fn extent(restriction: &Restriction) -> &'static str {
    if restriction.always { "always" } else { "sometimes" }
}

/// What an example is disabled for, as the end of a sentence.
pub fn blame(names: Names, cut: &Cut) -> String {
    names.culprit(&cut.chain).map(|culprit| format!(" for {}", names.cite(culprit))).unwrap_or_default()
}

/// Why an event never happens, as what follows its name.
pub fn dormancy(names: Names, label: Label, why: &Dormancy) -> String {
    match why {
        Dormancy::Cut(cut) if cut.label == label => format!("always disabled{}", blame(names, cut)),
        Dormancy::Cut(cut) => {
            format!("possible only after {}, which is disabled{}", names.label(cut.label), blame(names, cut))
        }
        Dormancy::Forbidden(rules) => {
            let rules: Vec<_> = rules.iter().map(|&rule| names.cite_rule(rule)).collect();
            format!("forbidden by {}", abridged(&rules, MAX_ITEMS))
        }
        Dormancy::Unreached => {
            "not possible in any state that the plant reaches without violating a requirement".into()
        }
    }
}

/// The steps whose examples the text shows in full.
pub fn shown_cuts(changes: &Changes) -> impl Iterator<Item = &Cut> {
    let dormant =
        changes.dormant.iter().find_map(|(_, why)| if let Some(Dormancy::Cut(cut)) = why { Some(cut) } else { None });
    changes.restricted.first().and_then(|(_, example)| example.as_ref()).into_iter().chain(dormant)
}

/// What follows [`changes`]. It starts with an empty line, unless there is nothing to say.
pub fn examples(names: Names, changes: &Changes) -> String {
    let (mut text, mut left_out) = (Text::default(), 0);
    if changes.dropped_initial_states != BigUint::ZERO {
        let dropped = format!("The supervisor drops {}.", counted(&changes.dropped_initial_states, "initial state"));
        text.paragraph(if changes.dropped_reason.is_some() { dropped + " From one of them:" } else { dropped });
        changes.dropped_reason.iter().for_each(|reason| text.reason(names, reason));
    }
    let (mut groups, mut shown) = (IndexMap::<_, Vec<_>>::new(), shown_cuts(changes).peekable());
    for (restriction, example) in &changes.restricted {
        let event = names.label(restriction.label);
        match example {
            Some(cut) if shown.next_if(|&next| std::ptr::eq(next, cut)).is_some() => {
                let prevents = match Vec::from_iter(restriction.prevents.iter().map(|&label| names.label(label))) {
                    none if none.is_empty() => String::new(),
                    few if few.len() <= 3 => format!(", which also rules out {}", few.join(", ")),
                    many => format!(", which also rules out {} of those events", many.len()),
                };
                text.paragraph(format!("{event} is {} disabled{prevents}:", extent(restriction)));
                text.example(names, cut);
            }
            Some(cut) => {
                groups.entry(format!("{} disabled{}", extent(restriction), blame(names, cut))).or_default().push(event)
            }
            None => left_out += 1,
        }
    }
    for (event, why) in &changes.dormant {
        let (label, event) = (Label::Event(*event), names.model.event_name(*event));
        match why {
            Some(Dormancy::Cut(cut)) if shown.next_if(|&next| std::ptr::eq(next, cut)).is_some() => {
                let by = if cut.label == label {
                    "is always disabled"
                } else {
                    "is possible only after an event that is disabled"
                };
                text.paragraph(format!("{event} {by}:"));
                text.example(names, cut);
            }
            Some(why) => groups.entry(dormancy(names, label, why)).or_default().push(event),
            None => left_out += 1,
        }
    }
    if !groups.is_empty() {
        text.paragraph(if shown_cuts(changes).next().is_some() {
            "The other events, for each of which `--event NAME` gives an example:"
        } else {
            "The reasons:"
        });
    }
    text.ends(&Vec::from_iter(groups), MAX_REASONS_AT_END, "more reason", |text, (why, events)| {
        text.line(2, format!("{why}: {}", abridged(events, MAX_ITEMS)));
    });
    if left_out > 0 {
        let events = counted(left_out, "event");
        text.paragraph(format!(
            "There was no time for the examples of {events}. `--event NAME` gives one, and `--all-examples` all."
        ));
    }
    text.to_string()
}

pub fn disabling(names: Names, disabling: &Disabling) -> String {
    let (mut text, Disabling { states: asked, enabled, .. }) = (Text::default(), disabling);
    let share = |count: &BigUint| match (count == asked, *asked == BigUint::ONE) {
        (true, true) => "there".to_owned(),
        (true, false) => "in all of them".to_owned(),
        (false, _) => format!("in {}", states(count)),
    };
    let enabled = match *enabled == BigUint::ZERO {
        true => format!("disabled {}", share(asked)),
        false => format!("enabled {}", share(enabled)),
    };
    let event = names.label(disabling.label);
    text.line(
        0,
        format!("The supervisor reaches {} that the question applies to. {event} is {enabled}.", states(asked)),
    );
    for prohibition in &disabling.prohibitions {
        text.line(
            2,
            format!(
                "{} disables it {}",
                names.cite_blocking(prohibition.gate.rule, disabling.label, &prohibition.example),
                share(&prohibition.states)
            ),
        );
        let values = names.read_by(&prohibition.gate, &prohibition.example);
        if !values.is_empty() {
            let such = if prohibition.states == BigUint::ONE { "" } else { "such as " };
            text.line(4, format!("{such}where {}", valuation_text(&values, 4)));
        }
    }
    if disabling.without_step != BigUint::ZERO {
        text.line(2, format!("it has no transition {}: {WITHOUT_STEP}", share(&disabling.without_step)));
    }
    if let Some(example) = &disabling.example {
        text.paragraph(match disabling.by_supervisor == BigUint::ZERO {
            true => "The supervisor keeps the plant from the states in which it could happen:".to_owned(),
            false => format!("The supervisor disables it {}:", share(&disabling.by_supervisor)),
        });
        text.example(names, example);
    }
    text.to_string()
}

/// Why an event that all its automata and invariants allow may still not happen.
pub const WITHOUT_STEP: &str =
    "it would leave a range, violate a plant invariant, fail to evaluate or lack a partner on its channel";
