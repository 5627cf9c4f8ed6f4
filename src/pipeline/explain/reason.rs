//! Chains and disabled steps, put into words.

use serde::Serialize;

use super::Subject;
use crate::model::{Objective, ROOT, VariableId};
use crate::pipeline::check::breach;
use crate::pipeline::narration::{Step, Story, Valuation, equation, rule_title, story, valuation};
use crate::space::State;
use crate::synthesis::{Chain, Cut, DeadEnd, Ending, Obstacle};
use crate::system::{Rule, System};

/// An objective or a rule.
#[derive(Clone, PartialEq, Serialize)]
pub struct Part {
    pub name: String,
    pub place: Option<String>,
}

/// Why a state is removed.
#[derive(Serialize)]
pub struct Reason {
    pub start: Valuation,
    /// Runs, each from where the one before ends.
    pub links: Vec<Link>,
    /// What the last state fails or breaks.
    pub culprit: Option<Part>,
    pub problem: String,
    /// The values of the last state that matter.
    pub values: Valuation,
    /// For a family, the mode of the last state: a predicate for each member.
    pub mode: Vec<String>,
    pub never_marked: Vec<String>,
    pub obstacles: Vec<Hindrance>,
}

#[derive(Serialize)]
pub struct Link {
    /// The objective that the run sets out to meet. `None` for a run of uncontrollable steps.
    pub objective: Option<String>,
    pub steps: Vec<Step>,
}

/// Why an event does not help a state to finish.
#[derive(Serialize)]
pub struct Hindrance {
    pub event: String,
    pub why: &'static str,
    pub rule: Option<Part>,
    pub values: Valuation,
}

/// A step that the supervisor disables.
#[derive(Serialize)]
pub struct Example {
    pub trace: Option<Story>,
    pub event: String,
    pub reason: Reason,
}

impl Subject<'_> {
    pub(super) fn rule(&self, rule: Rule) -> Part {
        let (name, span) = rule_title(&self.model, rule);
        Part { name, place: Some(self.sources.place(span)) }
    }

    pub(super) fn objective(&self, objective: &Objective) -> Part {
        Part { name: objective.title(), place: objective.declarations.first().map(|&span| self.sources.place(span)) }
    }

    pub(super) fn values(&self, state: &State, variables: &[VariableId]) -> Valuation {
        valuation(&self.model, state, |variable| variables.contains(&variable))
    }

    pub(super) fn example(&self, system: &System, cut: &Cut) -> Example {
        Example {
            trace: cut.run.as_ref().map(|run| story(&self.model, run)),
            event: self.model.label_name(cut.label),
            reason: self.reason(system, &cut.chain),
        }
    }

    pub(super) fn reason(&self, system: &System, chain: &Chain) -> Reason {
        let links = chain.links.iter().map(|link| Link {
            objective: link.task.map(|task| system.tasks[task].objective.title()),
            steps: story(&self.model, &link.trace).steps,
        });
        let mut reason = Reason {
            start: valuation(&self.model, &chain.start, |_| true),
            links: links.collect(),
            culprit: None,
            problem: "the rest of the chain is too long to show".into(),
            values: Valuation::new(),
            mode: Vec::new(),
            never_marked: Vec::new(),
            obstacles: Vec::new(),
        };
        match &chain.ending {
            Ending::Unknown => {}
            Ending::DeadEnd(dead_end) => self.end_in(dead_end, system, chain.end(), &mut reason),
            &Ending::Hazard(index) => {
                let hazard = &system.hazards[index];
                let event = hazard.event.map(|event| self.model.event_name(event));
                reason.culprit = Some(self.rule(hazard.rule));
                reason.problem = breach(hazard.rule, event.as_deref());
                reason.values = self.values(chain.end(), &system.exprs.support([hazard.states]));
            }
        }
        reason
    }

    fn end_in(&self, dead_end: &DeadEnd, system: &System, state: &State, reason: &mut Reason) {
        let (model, objective) = (&self.model, &system.tasks[dead_end.task].objective);
        reason.culprit = Some(self.objective(objective));
        reason.problem = objective.failure();
        reason.values = self.values(state, &dead_end.variables);
        let member = |&member| equation(model, member, system.exprs.evaluate(member, state));
        reason.mode = objective.each.iter().map(member).collect();
        for &component in &dead_end.unmarked {
            let name = model.component_name(component);
            reason.never_marked.push(if component == ROOT { "the top level".into() } else { name });
        }
        for (label, obstacle) in &dead_end.obstacles {
            let (why, rule, read) = match obstacle {
                Obstacle::Disabled(rule, read) => ("stays disabled by", Some(*rule), &read[..]),
                Obstacle::Breaks(rule) => ("would break", Some(*rule), &[][..]),
                Obstacle::LeavesMode => ("leaves the mode", None, &[][..]),
                Obstacle::NotChosen => ("is not one of the chosen events", None, &[][..]),
            };
            let (event, rule) = (model.label_name(*label), rule.map(|rule| self.rule(rule)));
            reason.obstacles.push(Hindrance { event, why, rule, values: self.values(state, read) });
        }
    }
}
