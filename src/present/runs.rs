//! Runs, told by what changes.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::names::{Names, Valuation, valuation_text};
use crate::model::{Label, Role, VariableId};
use crate::synthesis::Trace;

/// The values of a start state that are shown. JSON has them all.
const MAX_START_VALUES: usize = 8;
/// A run with more steps is told by its end, where it has to fit a line.
const MAX_STEPS_IN_LINE: usize = 8;

#[derive(Clone, Debug, Serialize)]
pub struct NamedTrace {
    pub start: Valuation,
    pub steps: Vec<Step>,
    pub shortest: bool,
}

#[derive(Clone, Debug, Serialize)]
pub struct Step {
    pub event: String,
    pub changes: Valuation,
}

impl Names<'_> {
    pub fn steps(self, trace: &Trace) -> Vec<Step> {
        let before = [&trace.start].into_iter().chain(trace.steps.iter().map(|(_, state)| state));
        let steps = trace.steps.iter().zip(before).map(|((label, after), before)| Step {
            event: self.label(*label),
            changes: self.valuation(after, |variable| before[variable] != after[variable]),
        });
        steps.collect()
    }

    pub fn named_trace(self, trace: &Trace) -> NamedTrace {
        NamedTrace { start: self.valuation(&trace.start, |_| true), steps: self.steps(trace), shortest: trace.shortest }
    }

    /// The values of the start that matter, and then a line for each step. `next` and `read` decide at its end.
    pub fn run_lines(self, trace: &Trace, next: Option<Label>, read: &[VariableId]) -> Vec<String> {
        let changes = |variable| trace.steps.iter().any(|(_, state)| state[variable] != trace.start[variable]);
        let events =
            FxHashSet::from_iter(trace.steps.iter().map(|&(label, _)| label).chain(next).filter_map(Label::event));
        let gates = events.into_iter().flat_map(|event| self.system.gates_of(event));
        let guarding = self.system.exprs.support(gates.map(|gate| gate.allows));
        let is_chosen = |variable: VariableId| match &self.model.variables[variable].role {
            Role::Pointer => false,
            Role::Discrete { initial: Some(values) } => values.len() > 1,
            _ => true,
        };
        let mut start = self.valuation(&trace.start, |it| read.contains(&it));
        start.extend(self.valuation(&trace.start, |it| is_chosen(it) && guarding.contains(&it) || changes(it)));
        let note = if trace.shortest { "" } else { " (a shorter one may exist)" };
        let values = if start.is_empty() {
            String::new()
        } else {
            format!(" with {}", valuation_text(&start, MAX_START_VALUES))
        };
        [format!("counterexample{note}, from an initial state{values}:")]
            .into_iter()
            .chain(step_lines(&self.steps(trace), 1))
            .collect()
    }

    /// When a run ends, as part of a sentence.
    pub fn when(self, trace: Option<&Trace>) -> String {
        let Some(trace) = trace else { return "after a trace that is too long to show".into() };
        let events: Vec<_> = trace.steps.iter().map(|&(label, _)| self.label(label)).collect();
        match events.len() {
            0 => "in an initial state".into(),
            1..=MAX_STEPS_IN_LINE => format!("after {}", events.join(", ")),
            count => format!("after {count} steps that end in {}", events[count - 3..].join(", ")),
        }
    }
}

/// Numbered from `first`.
pub fn step_lines(steps: &[Step], first: usize) -> impl Iterator<Item = String> {
    let width = steps.iter().map(|step| step.event.len()).max().unwrap_or(0);
    steps.iter().zip(first..).map(move |(step, number)| {
        let changes = valuation_text(&step.changes, usize::MAX);
        format!("{number:>4}. {:<width$}  {changes}", step.event).trim_end().to_owned()
    })
}
