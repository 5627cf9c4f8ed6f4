//! Verification: one verdict for each property of a plant under its supervisors.

use std::collections::BTreeSet;

use num_bigint::BigUint;

use super::engine::{Analysis, analyse};
use super::narration::{Story, rule_title, selection_text, story};
use super::{Failure, Settings, maximality, warnings};
use crate::limits::Limited;
use crate::model::{Kind, Model, Role, Type};
use crate::source::{Code, Diagnostic, Span};
use crate::space::Space;
use crate::synthesis::{Problem, Verifier, Witness};
use crate::system::{Purpose, Rule, System};

pub struct Verification {
    /// The reachable states of the plant under its supervisors.
    pub states: BigUint,
    pub verdicts: Vec<Verdict>,
    pub warnings: Vec<Diagnostic>,
}

pub struct Verdict {
    pub property: String,
    pub place: Option<Span>,
    pub violation: Option<Violation>,
}

pub struct Violation {
    /// What goes wrong at the end of the story.
    pub reason: String,
    /// The event that would come next, if that is what goes wrong.
    pub event: Option<String>,
    /// For a family, the modes that fail.
    pub modes: Option<String>,
    pub story: Option<Story>,
}

impl Verification {
    pub fn holds(&self) -> bool {
        self.verdicts.iter().all(|verdict| verdict.violation.is_none())
    }
}

impl Violation {
    /// `reason` is given the name of the next event, if there is one.
    pub(super) fn new(model: &Model, witness: &Witness, reason: impl FnOnce(Option<&str>) -> String) -> Self {
        let event = witness.next.map(|label| model.label_name(label));
        Self {
            reason: reason(event.as_deref()),
            event,
            modes: witness.modes.as_ref().map(|modes| selection_text(model, modes)),
            story: witness.trace.as_ref().map(|trace| story(model, trace)),
        }
    }
}

/// With `maximal`, it also asks whether the supervisors allow all that they could.
pub fn check(
    model: &Model,
    supervisors: Option<&Model>,
    maximal: bool,
    settings: &Settings,
) -> Result<Verification, Failure> {
    super::require_plant(model)?;
    settings.budget.enter("preparing");
    let mut closed_loop = model.clone();
    if let Some(file) = supervisors {
        closed_loop.adopt_supervisors(file)?;
    }
    let system = System::new(&closed_loop, &settings.objectives(model), Purpose::Verification)?;
    let mut verification = analyse(&system, settings, &Check { model: &closed_loop })?;
    if maximal && verification.holds() {
        verification.verdicts.push(maximality::verdict(model, supervisors.is_some(), &closed_loop, system, settings)?);
    } else if maximal {
        let warning = Diagnostic::warning(
            Code::MaximalityUnchecked,
            "maximality is not checked, since the supervisor is not correct",
        );
        verification.warnings.push(warning.help("mend the violations first"));
    }
    Ok(verification)
}

struct Check<'a> {
    model: &'a Model,
}

impl Analysis for Check<'_> {
    type Output = Verification;

    fn run<S: Space>(&self, problem: &mut Problem<S>) -> Limited<Verification> {
        let (model, system) = (self.model, problem.system);
        let mut verifier = Verifier::new(problem)?;
        let findings = verifier.findings()?;
        let mut warnings = warnings::slips(model, verifier.problem, &verifier.reachable)?;
        if findings.states == BigUint::ZERO {
            let warning = Diagnostic::warning(
                Code::NoInitialState,
                "there is no initial state, so every property holds trivially",
            );
            warnings.push(warning.help("look at the `initial` predicates and the state invariants"));
        }

        let is_supervisor = |rule: Rule| self.kind(rule) == Some(Kind::Supervisor);
        let cuts = findings.broken.iter().filter(|&(&rule, _)| is_supervisor(rule));
        let cut = cuts.min_by_key(|(_, witness)| witness.trace.as_ref().map_or(usize::MAX, |trace| trace.steps.len()));
        let mut verdicts = vec![Verdict {
            property: "controllability".into(),
            place: cut.map(|(&rule, _)| rule_title(model, rule).1),
            violation: cut.map(|(&rule, witness)| {
                let culprit = rule_title(model, rule).0;
                Violation::new(model, witness, |event| {
                    format!("{culprit} disables the uncontrollable {}", event.unwrap_or("event"))
                })
            }),
        }];
        for rule in self.rules(system).into_iter().filter(|&rule| !is_supervisor(rule)) {
            let (property, span) = rule_title(model, rule);
            let violation =
                findings.broken.get(&rule).map(|witness| Violation::new(model, witness, |event| breach(rule, event)));
            verdicts.push(Verdict { property, place: Some(span), violation });
        }
        for (task, witness) in system.tasks.iter().zip(&findings.tasks) {
            let objective = &task.objective;
            let violation = witness.as_ref().map(|witness| Violation::new(model, witness, |_| objective.failure()));
            verdicts.push(Verdict {
                property: objective.title(),
                place: objective.declarations.first().copied(),
                violation,
            });
        }
        Ok(Verification { states: findings.states, verdicts, warnings })
    }
}

impl Check<'_> {
    fn kind(&self, rule: Rule) -> Option<Kind> {
        match rule {
            Rule::Automaton(id) => Some(self.model.automata[id].kind),
            Rule::Invariant(id) => Some(self.model.invariants[id].kind),
            Rule::Range(_) | Rule::Evaluation(_) => None,
        }
    }

    /// The requirements and the ranges, also those that plainly hold, and whatever else has a hazard.
    fn rules(&self, system: &System) -> BTreeSet<Rule> {
        let model = self.model;
        let declared =
            model.automata.indices().map(Rule::Automaton).chain(model.invariants.indices().map(Rule::Invariant));
        let counters = model
            .variables
            .iter_enumerated()
            .filter(|(_, v)| matches!((v.ty, &v.role), (Type::Int(_), Role::Discrete { .. })));
        (declared.filter(|&rule| self.kind(rule) == Some(Kind::Requirement)))
            .chain(counters.map(|(id, _)| Rule::Range(id)))
            .chain(system.hazards.iter().map(|hazard| hazard.rule))
            .collect()
    }
}

pub(super) fn breach(rule: Rule, event: Option<&str>) -> String {
    match (rule, event) {
        (Rule::Range(_), Some(event)) => format!("{event} can happen, and leaves the range"),
        (Rule::Evaluation(_), Some(event)) => format!("{event} can happen, and runs into a runtime error"),
        (Rule::Evaluation(_), None) => "it runs into a runtime error".into(),
        (_, Some(event)) => format!("{event} can happen, although the requirement forbids it"),
        (_, None) => "the invariant is false".into(),
    }
}
