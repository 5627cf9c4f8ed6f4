//! Runs.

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
        Self { start: named_trace.start.into_iter().collect(), steps: steps.collect(), shortest: named_trace.shortest }
    }
}
