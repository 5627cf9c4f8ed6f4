//! Runs.

use cifmodal_core::model::{Type, VariableId};
use cifmodal_core::present::Names;
use cifmodal_core::synthesis::Trace;

/// Steps from a state, told by what changes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// The absolute names of the variables and automata that have more than one value, with their values or locations.
    pub start: Vec<(String, String)>,
    /// In order.
    pub steps: Vec<Step>,
    /// Whether no shorter run shows the same.
    pub shortest: bool,
    /// The variables that have a literal or a location called `$true` or `$false`.
    pub(super) lookalikes: Vec<String>,
}

/// The value of a variable, or the location of an automaton.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// Of a `bool`.
    Bool(bool),
    /// Of an `int`.
    Int(i64),
    /// A literal of an enumeration, or a location.
    Name(String),
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        (text.parse().map(Value::Bool).ok())
            .or_else(|| text.parse().map(Value::Int).ok())
            .unwrap_or_else(|| Value::Name(text.into()))
    }
}

/// A step of a [`Run`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The absolute name of an event, or of an input variable that changes.
    pub event: String,
    /// What has another value after it, with that value.
    pub changes: Vec<(String, String)>,
}

impl Run {
    pub(super) fn new(trace: &Trace, names: Names) -> Self {
        let named_trace = names.named_trace(trace);
        let steps =
            named_trace.steps.into_iter().map(|it| Step { event: it.event, changes: it.changes.into_iter().collect() });
        let is_lookalike = |&variable: &VariableId| {
            names.model.variables[variable].ty != Type::Bool
                && names.value_names(variable).iter().any(|name| name.parse::<bool>().is_ok())
        };
        Self {
            start: named_trace.start.into_iter().collect(),
            steps: steps.collect(),
            shortest: named_trace.shortest,
            lookalikes: names.varying().filter(is_lookalike).map(|it| names.model.variable_name(it)).collect(),
        }
    }

    /// With its type, what one of the pairs in this run or in its steps says.
    pub fn value(&self, (variable, text): &(String, String)) -> Value {
        if self.lookalikes.contains(variable) { Value::Name(text.clone()) } else { text.as_str().into() }
    }
}
