//! Why a state is removed, and why a step is disabled.

use serde::Serialize;

use super::names::{Names, Part, Valuation, objective_failure, valuation_text};
use super::runs::{NamedTrace, Step};
use super::text::{MAX_ITEMS, Text};
use super::wording::abridged;
use crate::model::{Label, Notion, ROOT, Type, VariableId};
use crate::pipeline::Demand;
use crate::synthesis::{Chain, Cut, DeadEnd, Ending, Obstacle};
use crate::system::Rule;

/// The most steps that are shown at either end of a run, and runs at either end of a chain.
const MAX_AT_END: (usize, usize) = (4, 2);

/// A chain, as the fields of `--json`.
#[derive(Default, Serialize)]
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
    pub trace: Option<NamedTrace>,
    pub event: String,
    pub reason: Reason,
}

/// What an obstacle does to an event, by which rule, and what that reads.
fn hindrance(obstacle: &Obstacle) -> (&'static str, Option<Rule>, &[VariableId]) {
    match obstacle {
        Obstacle::Disabled(rule, read) => ("stays disabled by", Some(*rule), read),
        Obstacle::Breaks(rule) => ("would violate", Some(*rule), &[]),
        Obstacle::LeavesMode => ("would leave the mode", None, &[]),
        Obstacle::NotChosen => ("is not among the `events` of the objective", None, &[]),
    }
}

impl Names<'_> {
    /// What the last state of a chain fails or breaks.
    pub fn culprit(self, chain: &Chain) -> Option<Demand> {
        match &chain.ending {
            Ending::Unknown => None,
            Ending::DeadEnd(dead_end) => Some(Demand::Objective(dead_end.task)),
            &Ending::Hazard(index) => Some(Demand::Requirement(self.system.hazards[index].rule)),
        }
    }

    /// What is wrong with the last state of a chain, and the values that matter.
    pub fn problem(self, chain: &Chain) -> (String, Valuation) {
        match &chain.ending {
            Ending::Unknown => ("the rest of the trace is too long to show".into(), Valuation::new()),
            Ending::DeadEnd(DeadEnd { task, variables, .. }) => {
                (objective_failure(self.objective(*task)), self.values(chain.end(), variables))
            }
            &Ending::Hazard(index) => {
                let hazard = &self.system.hazards[index];
                let read = self.system.exprs.support([hazard.states]);
                (self.breach(hazard.rule, hazard.event.map(Label::Event)), self.values(chain.end(), &read))
            }
        }
    }

    pub fn reason(self, chain: &Chain) -> Reason {
        let links = (chain.links.iter())
            .map(|link| Link { objective: link.task.map(|task| self.task(task)), steps: self.steps(&link.trace) });
        let (problem, values) = self.problem(chain);
        let mut reason = Reason {
            start: self.valuation(&chain.start, |_| true),
            links: links.collect(),
            culprit: self.culprit(chain).map(|culprit| self.part(culprit)),
            problem,
            values,
            ..Reason::default()
        };
        if let Ending::DeadEnd(DeadEnd { task, unmarked, obstacles, .. }) = &chain.ending {
            reason.mode =
                self.members(*task, chain.end()).map(|(member, value)| self.equation(member, value)).collect();
            reason.never_marked = unmarked.iter().map(|&component| self.component(component)).collect();
            for (label, obstacle) in obstacles {
                let (why, rule, read) = hindrance(obstacle);
                let (event, rule) = (
                    self.label(*label),
                    rule.map(|rule| Part {
                        name: self.rule(rule),
                        place: Some(self.sources.place(self.blocked_at(rule, *label, chain.end()))),
                    }),
                );
                reason.obstacles.push(Hindrance { event, why, rule, values: self.values(chain.end(), read) });
            }
        }
        reason
    }

    pub fn example(self, cut: &Cut) -> Example {
        let trace = cut.run.as_ref().map(|run| self.named_trace(run));
        Example { trace, event: self.label(cut.label), reason: self.reason(&cut.chain) }
    }

    /// What the runs of a chain stand for.
    pub fn link_heading(self, task: Option<usize>) -> String {
        match task {
            None => "no supervisor can prevent these uncontrollable events:".into(),
            Some(task) => format!(
                "every way to meet {} passes a state that the supervisor has to avoid, as this one does:",
                self.task(task)
            ),
        }
    }

    /// How a chain ends, with the values that matter.
    pub fn outcome(self, chain: &Chain) -> Vec<String> {
        let ((problem, values), state) =
            (self.problem(chain), if chain.links.is_empty() { "this" } else { "the resulting" });
        let ending = match self.culprit(chain) {
            Some(Demand::Objective(task)) if self.objective(task).notion == Notion::Standard => {
                format!("{state} state is blocking: {problem}")
            }
            Some(mode @ Demand::Objective(_)) => format!("{} is blocking in {state} state: {problem}", self.cite(mode)),
            Some(rule) => format!("{} is violated in {state} state: {problem}", self.cite(rule)),
            None => problem,
        };
        let values =
            (!values.is_empty()).then(|| format!("the values that matter: {}", valuation_text(&values, MAX_ITEMS)));
        [ending].into_iter().chain(values).collect()
    }

    /// What keeps the last state of a chain from finishing.
    pub fn obstacles(self, chain: &Chain) -> Vec<String> {
        let Ending::DeadEnd(DeadEnd { task, unmarked, obstacles, .. }) = &chain.ending else { return Vec::new() };
        let (mut lines, members) = (Vec::new(), Vec::from_iter(self.members(*task, chain.end())));
        let is_off = |&(member, value): &(_, i64)| value == 0 && self.type_of(member) == Type::Bool;
        let listed = |wanted: &dyn Fn(&(_, i64)) -> bool| {
            let equations = members.iter().filter(|it| wanted(it)).map(|&(member, value)| self.equation(member, value));
            abridged(&Vec::from_iter(equations), MAX_ITEMS)
        };
        let off = Vec::from_iter(members.iter().filter(|it| is_off(it)).map(|&(member, _)| self.expr(member)));
        lines.extend((!members.is_empty()).then(|| match off.len() {
            0..=2 => format!("in the mode with {}", listed(&|_| true)),
            count if count == members.len() => format!("in the mode in which {} are false", abridged(&off, 2)),
            _ => format!("in the mode with {}, in which {} are false", listed(&|it| !is_off(it)), abridged(&off, 2)),
        }));
        let names = Vec::from_iter(unmarked.iter().filter(|&&it| it != ROOT).map(|&it| self.component(it)));
        if !names.is_empty() {
            lines.push(format!("cannot get back to a marked location: {}", abridged(&names, MAX_ITEMS)));
        }
        lines.extend(unmarked.contains(&ROOT).then(|| "the marker predicates at the top level stay false".into()));
        let telling = self.problem(chain).1;
        for (label, obstacle) in obstacles {
            let (why, rule, read) = hindrance(obstacle);
            let rule =
                rule.map(|rule| format!(" {}", self.cite_blocking(rule, *label, chain.end()))).unwrap_or_default();
            let mut read = self.values(chain.end(), read);
            read.sort_by_cached_key(|name, _| !telling.contains_key(name));
            let with = if read.is_empty() { "" } else { ", with " };
            lines.push(format!("{} {why}{rule}{with}{}", self.label(*label), valuation_text(&read, 2)));
        }
        lines
    }
}

impl Text {
    /// The runs of a chain, and how it ends.
    pub(super) fn chain(&mut self, names: Names, chain: &Chain) {
        let telling = names.problem(chain).1;
        self.ends(&chain.links, MAX_AT_END.1, "more trace", |text, link| {
            text.line(2, names.link_heading(link.task));
            let steps = names.steps(&link.trace);
            let width = steps.iter().map(|step| step.event.len()).max().unwrap_or(0);
            text.ends(&steps, MAX_AT_END.0, "more step", |text, step| {
                let mut changes = step.changes.clone();
                if changes.keys().any(|name| telling.contains_key(name)) {
                    changes.retain(|name, _| telling.contains_key(name));
                }
                text.line(4, format!("{:<width$}  {}", step.event, valuation_text(&changes, 2)));
            });
        });
        names.outcome(chain).iter().zip([2, 4]).for_each(|(line, indent)| self.line(indent, line));
    }

    /// A chain with all that is known of its end.
    pub(super) fn reason(&mut self, names: Names, chain: &Chain) {
        self.chain(names, chain);
        names.obstacles(chain).iter().for_each(|line| self.line(4, line));
    }

    pub(super) fn example(&mut self, names: Names, cut: &Cut) {
        let when = names.when(cut.run.as_ref(), Some(cut.label), &[]);
        self.line(2, format!("suppose that {} happens {when};", names.label(cut.label)));
        self.reason(names, &cut.chain);
    }
}
