//! Predicates on a single variable, as sets of its values.

use crate::model::{Range, VariableId};
use crate::sorting::Sort;

/// Whether a variable has one of some values.
#[derive(Clone, Debug)]
pub struct Test {
    pub variable: VariableId,
    pub domain: Range,
    /// Ascending, apart from each other, and inside the domain.
    pub intervals: Vec<Range>,
}

impl Test {
    /// The intervals may overlap, be empty or leave the domain.
    pub fn new(variable: VariableId, domain: Range, intervals: impl IntoIterator<Item = Range>) -> Self {
        let clip = |interval: Range| Range { low: interval.low.max(domain.low), high: interval.high.min(domain.high) };
        let mut intervals: Vec<_> = intervals.into_iter().map(clip).filter(|part| part.low <= part.high).collect();
        intervals.order_by_key(|interval| interval.low);
        intervals.dedup_by(|next, kept| {
            let touches = next.low <= kept.high + 1;
            if touches {
                *kept = kept.hull(*next);
            }
            touches
        });
        Self { variable, domain, intervals }
    }

    /// The disjunction, if there are tests and all are on one variable.
    pub fn union(tests: &[&Test]) -> Option<Self> {
        let first = tests.first()?;
        let intervals = tests.iter().flat_map(|test| test.intervals.iter().copied());
        tests
            .iter()
            .all(|test| test.variable == first.variable)
            .then(|| Self::new(first.variable, first.domain, intervals))
    }

    pub fn complement(&self) -> Self {
        let lows = [self.domain.low].into_iter().chain(self.intervals.iter().map(|interval| interval.high + 1));
        let highs = self.intervals.iter().map(|interval| interval.low - 1).chain([self.domain.high]);
        Self::new(self.variable, self.domain, lows.zip(highs).map(|(low, high)| Range { low, high }))
    }

    pub fn contains(&self, value: i64) -> bool {
        let first = self.intervals.partition_point(|interval| interval.high < value);
        self.intervals.get(first).is_some_and(|interval| interval.low <= value)
    }

    pub fn values(&self) -> impl Iterator<Item = i64> {
        self.intervals.iter().flat_map(|interval| interval.low..=interval.high)
    }

    pub fn count(&self) -> u64 {
        self.intervals.iter().map(|interval| interval.size()).sum()
    }

    /// The part of the domain that passes.
    pub fn share(&self) -> f64 {
        self.count() as f64 / self.domain.size() as f64
    }
}
