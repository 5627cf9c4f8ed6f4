//! How many operations the search for a short guard may take.

use crate::thresholds::THRESHOLDS;

/// Beside [`THRESHOLDS`]`.guard_allowance`, simplifying may take so many operations for each node of the supervisor,
/// which is about what finding it took.
const ALLOWANCE_PER_NODE: u64 = 8;
/// Each event adds this part of that allowance. It is enough for a guard that reads a few neighbours.
const EVENTS_PER_ALLOWANCE: u64 = 200;
/// The search for a flat form gets this part of it. One that takes longer is too long to be read.
const FLATTENINGS_PER_ALLOWANCE: u64 = 10;
/// A guard with at most this many tests, a few lines, was worth its work, so that counts for less, and a longer one's
/// for more. So a model of many short guards never runs out, and one of long guards does at once.
const LONG_GUARD: usize = 500;
const DISCOUNT: u64 = 10;
const PENALTY: u64 = 4;
/// One guard may take this part of what is left, so that a hopeless one does not take it all.
const GUARDS_PER_ALLOWANCE: u64 = 4;
/// Before a guard takes more than this part of the allowance, it pays to see whether a few boxes describe the states.
/// Eight queens then take a ninth of the text.
const TRIALS_PER_ALLOWANCE: u64 = 16;
/// It also pays after a guard with more tests than this, which nobody will read.
const UNREADABLE_GUARD: usize = 100;
/// The search for a guard of one digit is given up after so many events that have none.
const MAX_MISSES: usize = 3;

pub struct Allowance {
    left: u64,
    /// The most tests of a guard so far.
    longest: usize,
    /// How often a guard of one digit was looked for in vain.
    misses: usize,
}

impl Allowance {
    pub fn new(nodes: usize) -> Self {
        let whole = THRESHOLDS.guard_allowance;
        let left = whole + whole.min(ALLOWANCE_PER_NODE) * nodes as u64;
        Self { left, longest: 0, misses: 0 }
    }

    /// What any search may take, even if nothing is left.
    pub fn per_event() -> u64 {
        THRESHOLDS.guard_allowance / EVENTS_PER_ALLOWANCE
    }

    pub fn per_flattening() -> u64 {
        THRESHOLDS.guard_allowance / FLATTENINGS_PER_ALLOWANCE
    }

    /// For one guard.
    pub fn share(&self) -> u64 {
        self.left / GUARDS_PER_ALLOWANCE
    }

    /// What a guard may take before boxes are looked for. `None` if its share is no more than that.
    pub fn trial(&self) -> Option<u64> {
        let trial = THRESHOLDS.guard_allowance / TRIALS_PER_ALLOWANCE;
        (self.share() > trial).then_some(if self.longest > UNREADABLE_GUARD { 0 } else { trial })
    }

    /// Takes off the work for an event, which gave a guard with so many tests, or none.
    pub fn charge(&mut self, work: u64, tests: Option<usize>) {
        let tests = tests.unwrap_or(usize::MAX);
        let spent = if tests <= LONG_GUARD { work / DISCOUNT } else { work * PENALTY };
        self.left = (self.left + Self::per_event()).saturating_sub(spent);
        self.longest = self.longest.max(tests);
    }

    /// Whether to look for a guard of one digit first, in a diagram of this width.
    pub fn tries_one_digit(&self, width: usize) -> bool {
        width >= THRESHOLDS.guard_width && self.misses < MAX_MISSES
    }

    pub fn note_miss(&mut self) {
        self.misses += 1;
    }

    pub fn end(&mut self) {
        self.left = 0;
    }
}
