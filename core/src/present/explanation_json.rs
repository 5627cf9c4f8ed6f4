//! Explanations, as the fields of `--json`.

use serde::Serialize;

use super::chain::{Example, Reason};
use super::explanation::dormancy;
use super::names::{Names, Part, Valuation};
use super::reach;
use crate::model::Label;
use crate::pipeline::{Changes, Demand, Disabling, Dormancy, Emptiness};

/// The answer to one question.
#[derive(Serialize)]
#[serde(tag = "question", rename_all = "snake_case")]
pub enum Explanation {
    Empty {
        conflict: Vec<Part>,
        initial_states: String,
        reason: Option<Reason>,
    },
    Changes {
        against_standard: bool,
        states: String,
        states_before: String,
        lost_states: String,
        gained_states: String,
        dropped_initial_states: String,
        dropped_reason: Option<Reason>,
        impossible: Vec<String>,
        restricted: Vec<Restricted>,
        dormant: Vec<Dormant>,
    },
    Event {
        event: String,
        states: String,
        enabled: String,
        rules: Vec<Prohibition>,
        without_step: String,
        by_supervisor: String,
        example: Option<Example>,
    },
    Reach(reach::Fields),
}

#[derive(Serialize)]
pub struct Restricted {
    #[serde(flatten)]
    example: Example,
    prevents: Vec<String>,
    /// There was no time for the example, so its reason is blank.
    left_out: bool,
}

#[derive(Serialize)]
pub struct Dormant {
    event: String,
    why: Option<String>,
    rules: Vec<Part>,
    example: Option<Example>,
}

#[derive(Serialize)]
pub struct Prohibition {
    #[serde(flatten)]
    rule: Part,
    states: String,
    values: Valuation,
}

pub fn emptiness(names: Names, Emptiness { conflict, initial_states, reason, core }: &Emptiness) -> Explanation {
    Explanation::Empty {
        conflict: conflict.iter().map(|&demand| names.part(demand)).collect(),
        initial_states: initial_states.to_string(),
        reason: reason.as_ref().map(|chain| Names { system: core, ..names }.reason(chain)),
    }
}

pub fn changes(names: Names, changes: &Changes) -> Explanation {
    let labels = |labels: &[Label]| labels.iter().map(|&label| names.label(label)).collect();
    let restricted = changes.restricted.iter().map(|(restriction, cut)| {
        let blank = || {
            let reason = Reason { problem: "the example was left out".into(), ..Reason::default() };
            Example { trace: None, event: names.label(restriction.label), reason }
        };
        let example = cut.as_ref().map_or_else(blank, |cut| names.example(cut));
        Restricted { example, prevents: labels(&restriction.prevents), left_out: cut.is_none() }
    });
    let dormant = changes.dormant.iter().map(|(event, why)| Dormant {
        event: names.model.event_name(*event),
        why: why.as_ref().map(|why| dormancy(names, Label::Event(*event), why)),
        rules: match why {
            Some(Dormancy::Forbidden(rules)) => rules.iter().map(|&it| names.part(Demand::Requirement(it))).collect(),
            _ => Vec::new(),
        },
        example: if let Some(Dormancy::Cut(cut)) = why { Some(names.example(cut)) } else { None },
    });
    Explanation::Changes {
        against_standard: changes.against_standard,
        states: changes.states.to_string(),
        states_before: changes.states_before.to_string(),
        lost_states: changes.lost_states.to_string(),
        gained_states: changes.gained_states.to_string(),
        dropped_initial_states: changes.dropped_initial_states.to_string(),
        dropped_reason: changes.dropped_reason.as_ref().map(|chain| names.reason(chain)),
        impossible: labels(&changes.impossible),
        restricted: restricted.collect(),
        dormant: dormant.collect(),
    }
}

pub fn disabling(names: Names, disabling: &Disabling) -> Explanation {
    let rules = disabling.prohibitions.iter().map(|prohibition| Prohibition {
        rule: names.part(Demand::Requirement(prohibition.gate.rule)),
        states: prohibition.states.to_string(),
        values: names.read_by(&prohibition.gate, &prohibition.example),
    });
    Explanation::Event {
        event: names.label(disabling.label),
        states: disabling.states.to_string(),
        enabled: disabling.enabled.to_string(),
        rules: rules.collect(),
        without_step: disabling.without_step.to_string(),
        by_supervisor: disabling.by_supervisor.to_string(),
        example: disabling.example.as_ref().map(|cut| names.example(cut)),
    }
}
