//! Runs, told by what changes.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::names::{Names, Valuation, valuation_text};
use crate::model::{Exprs, Label, Role, VariableId};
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

    /// The variables that can start with several values, and that decide whether the events of a run or `next` can happen.
    fn chosen_at_start(self, trace: &Trace, next: Option<Label>, read: &[VariableId]) -> Vec<VariableId> {
        let events =
            FxHashSet::from_iter(trace.steps.iter().map(|&(label, _)| label).chain(next).filter_map(Label::event));
        let gates = events.into_iter().flat_map(|event| self.system.gates_of(event));
        let guarding = self.system.exprs.support(gates.map(|gate| gate.allows));
        let is_chosen = |&variable: &VariableId| match &self.model.variables[variable].role {
            Role::Pointer => self.model.owner(variable).is_some_and(|owner| {
                self.model.automata[owner].locations.iter().filter(|it| it.initial != Exprs::FALSE).count() > 1
            }),
            Role::Discrete { initial: Some(values) } => values.len() > 1,
            _ => true,
        };
        guarding.into_iter().chain(read.iter().copied()).filter(is_chosen).collect()
    }

    /// The values of the start that matter, and then a line for each step. `next` and `read` decide at its end.
    pub fn run_lines(self, trace: &Trace, next: Option<Label>, read: &[VariableId]) -> Vec<String> {
        self.titled_run("counterexample", trace, next, read)
    }

    /// The same under another title.
    pub fn titled_run(self, title: &str, trace: &Trace, next: Option<Label>, read: &[VariableId]) -> Vec<String> {
        let changes = |variable| trace.steps.iter().any(|(_, state)| state[variable] != trace.start[variable]);
        let chosen = self.chosen_at_start(trace, next, &[]);
        let mut start = self.valuation(&trace.start, |it| read.contains(&it));
        start.extend(self.valuation(&trace.start, |it| chosen.contains(&it) || changes(it)));
        let note = if trace.shortest { "" } else { " (a shorter one may exist)" };
        let heading = match trace.steps.is_empty() {
            true => format!("{title}: the system starts in an initial state{},", with(&start)),
            false => format!("{title}{note}, from an initial state{}:", with(&start)),
        };
        [heading].into_iter().chain(step_lines(&self.steps(trace), 1)).collect()
    }

    /// When a run ends, as part of a sentence. `next` and `read` decide at its end.
    pub fn when(self, trace: Option<&Trace>, next: Option<Label>, read: &[VariableId]) -> String {
        let Some(trace) = trace else { return "after a trace that is too long to show".into() };
        let events: Vec<_> = trace.steps.iter().map(|&(label, _)| self.label(label)).collect();
        let values = with(&self.values(&trace.start, &self.chosen_at_start(trace, next, read)));
        let start = if values.is_empty() { String::new() } else { format!(", from an initial state{values}") };
        match events.len() {
            0 => format!("in an initial state{values}"),
            1..=MAX_STEPS_IN_LINE => format!("after {}{start}", events.join(", ")),
            count => format!("after {count} steps that end in {}{start}", events[count - 3..].join(", ")),
        }
    }
}

/// What follows "an initial state".
fn with(start: &Valuation) -> String {
    if start.is_empty() { String::new() } else { format!(" with {}", valuation_text(start, MAX_START_VALUES)) }
}

/// Numbered from `first`.
pub fn step_lines(steps: &[Step], first: usize) -> impl Iterator<Item = String> {
    let width = steps.iter().map(|step| step.event.len()).max().unwrap_or(0);
    steps.iter().zip(first..).map(move |(step, number)| {
        let changes = valuation_text(&step.changes, usize::MAX);
        format!("{number:>4}. {:<width$}  {changes}", step.event).trim_end().to_owned()
    })
}
