//! The continuous variables of a hardware mapping, with their durations forgotten.

use super::{Model, VariableId};
use crate::source::Span;

/// A continuous variable that is set to constants and compared with constants.
///
/// Its variable counts the thresholds that lie below its value, so `variable > k` says that it is above threshold `k`.
#[derive(Clone, Debug)]
pub struct Timer {
    pub variable: VariableId,
    pub initial: f64,
    /// Its derivative in each location of its automaton.
    pub rates: Vec<f64>,
    /// In ascending order.
    pub thresholds: Vec<Threshold>,
    /// The first use that `cifplcgen` does not take.
    pub unlike_plc_timer: Option<Span>,
}

/// Where a comparison with a timer changes its value.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Threshold {
    pub constant: f64,
    /// Whether the constant itself lies below it, as for `<=` and `>`.
    pub is_above_constant: bool,
}

impl Threshold {
    pub fn is_below(self, value: f64) -> bool {
        value > self.constant || value == self.constant && !self.is_above_constant
    }

    /// The comparison that holds on one side of it, without its subject.
    pub fn comparison(self, is_above: bool) -> String {
        let operator = [["<", "<="], [">=", ">"]][usize::from(is_above)][usize::from(self.is_above_constant)];
        format!("{operator} {}", real_literal(self.constant))
    }
}

impl Timer {
    /// The values that lie above just so many thresholds, as in `(0.0, 5.0]`.
    pub fn interval(&self, passed: usize) -> String {
        let end = |threshold: Option<&Threshold>, infinity: &str| {
            threshold.map_or((infinity.to_owned(), None), |it| (real_literal(it.constant), Some(it.is_above_constant)))
        };
        let (low, excludes_low) = end(passed.checked_sub(1).map(|last| &self.thresholds[last]), "-inf");
        let (high, includes_high) = end(self.thresholds.get(passed), "inf");
        let (open, close) = (excludes_low == Some(false), includes_high == Some(true));
        format!("{}{low}, {high}{}", if open { '[' } else { '(' }, if close { ']' } else { ')' })
    }
}

pub fn real_literal(value: f64) -> String {
    format!("{value:?}")
}

impl Model {
    pub fn timer(&self, variable: VariableId) -> Option<&Timer> {
        self.timers.iter().find(|timer| timer.variable == variable)
    }
}
