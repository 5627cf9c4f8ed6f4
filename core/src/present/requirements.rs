//! What `requirements` says.

use std::collections::BTreeMap;

use serde::Serialize;

use super::names::{Names, Part};
use super::runs::NamedTrace;
use super::text::{MAX_ITEMS, Text};
use super::wording::{abridged, counted};
use crate::pipeline::{Demand, Harm, Necessity, Redundancy, RequirementReview};
use crate::sorting::Sort;
use crate::synthesis::Trace;
use crate::system::Rule;

/// The fields of `--json`.
#[derive(Serialize)]
pub struct Fields {
    result: &'static str,
    requirements: Vec<Line>,
}

#[derive(Serialize)]
struct Line {
    #[serde(flatten)]
    requirement: Part,
    verdict: &'static str,
    run: Option<NamedTrace>,
    reason: String,
    cause: Option<&'static str>,
    implied_by: Vec<Part>,
}

pub fn verdict(necessity: &Necessity) -> &'static str {
    if let Necessity::Needed(..) = necessity { "needed" } else { "redundant" }
}

impl Names<'_> {
    /// What a requirement prevents, or why it makes no difference.
    pub fn necessity(self, rule: Rule, necessity: &Necessity) -> String {
        let hazards = self.system.hazards.iter().filter(|hazard| hazard.rule == rule);
        let read = self.system.exprs.support(hazards.map(|hazard| hazard.states));
        match necessity {
            Necessity::Needed(None, Harm::Step(label)) => {
                format!("without it, {} could happen where it forbids that", self.label(*label))
            }
            Necessity::Needed(run, Harm::Step(label)) => {
                let before =
                    run.as_ref().map(|run| Trace { steps: run.steps[..run.steps.len() - 1].to_vec(), ..run.clone() });
                format!(
                    "without it, {} could happen {}",
                    self.label(*label),
                    self.when(before.as_ref(), Some(*label), &read)
                )
            }
            Necessity::Needed(run, Harm::State) => {
                format!("without it, the system could violate it {}", self.when(run.as_ref(), None, &read))
            }
            Necessity::Needed(run, Harm::Later) => {
                format!(
                    "without it, the supervisor would allow the state {}, from which a violation can follow",
                    self.when(run.as_ref(), None, &read)
                )
            }
            Necessity::Redundant(Redundancy::Implied(others)) if others.is_empty() => {
                "the plant never violates it".into()
            }
            Necessity::Redundant(Redundancy::Implied(others)) => {
                let cited = Vec::from_iter(others.iter().map(|&other| self.cite_rule(other)));
                let together = if others.len() > 1 { ", together," } else { "" };
                format!("it is implied{together} by {}", abridged(&cited, MAX_ITEMS))
            }
            Necessity::Redundant(Redundancy::Objectives) => "the objectives already rule out what it forbids".into(),
            Necessity::Redundant(Redundancy::Unknown) => {
                "leaving it out changes nothing; the search for the reason ran out of time".into()
            }
        }
    }
}

pub fn fields(names: Names, verdicts: &BTreeMap<Rule, Necessity>) -> Fields {
    let part = |&rule: &Rule| names.part(Demand::Requirement(rule));
    let lines = verdicts.iter().map(|(rule, necessity)| Line {
        requirement: part(rule),
        verdict: verdict(necessity),
        run: necessity.run().map(|run| names.named_trace(run)),
        reason: names.necessity(*rule, necessity),
        cause: match necessity {
            Necessity::Needed(..) | Necessity::Redundant(Redundancy::Unknown) => None,
            Necessity::Redundant(Redundancy::Implied(others)) if others.is_empty() => Some("never_forbids"),
            Necessity::Redundant(Redundancy::Implied(_)) => Some("implied"),
            Necessity::Redundant(Redundancy::Objectives) => Some("objectives"),
        },
        implied_by: match necessity {
            Necessity::Redundant(Redundancy::Implied(others)) => others.iter().map(part).collect(),
            _ => Vec::new(),
        },
    });
    Fields { result: "supervisor", requirements: lines.collect() }
}

/// The redundant ones come last, where a terminal shows them.
pub fn text(names: Names, verdicts: &BTreeMap<Rule, Necessity>) -> String {
    let (mut text, mut sorted) = (Text::default(), Vec::from_iter(verdicts));
    sorted.order_by_key(|(_, necessity)| matches!(necessity, Necessity::Redundant(_)));
    for (&rule, necessity) in sorted {
        text.verbatim(format!(
            "{:<10} {}",
            verdict(necessity),
            names.placed(names.rule(rule), Some(rule.span(names.model)))
        ));
        text.line(11, names.necessity(rule, necessity));
    }
    text.to_string()
}

pub fn conclusion(verdicts: &BTreeMap<Rule, Necessity>) -> String {
    let redundant = verdicts.values().filter(|necessity| matches!(necessity, Necessity::Redundant(_))).count();
    let (all, needed) = (counted(verdicts.len(), "requirement"), verdicts.len() - redundant);
    let advice = "\nEach verdict is for leaving out just that one. Two may imply each other, so drop one at a time, and ask again.";
    format!("{all}: {needed} needed, {redundant} redundant.{}", if redundant > 1 { advice } else { "" })
}

/// The requirements that a limit left without a verdict.
pub fn unanswered(names: Names, review: &RequirementReview) -> Vec<String> {
    review
        .requirements
        .iter()
        .filter(|rule| !review.verdicts.contains_key(rule))
        .map(|&rule| names.cite_rule(rule))
        .collect()
}
