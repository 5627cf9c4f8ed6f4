//! The sizes at which the engines change their ways. No answer depends on them.
//!
//! A model that is small enough for brute force stays below them all. So in a debug build, `CIFMODAL_SHRINK=SEED`
//! shrinks a random half of them, and the property tests take the paths of large models.

use std::sync::LazyLock;

pub struct Thresholds {
    /// The words of nodes at which garbage is first collected. Dead nodes are often needed again, and these are 32 MB.
    /// With none, it is collected at every chance.
    pub garbage_words: usize,
    /// The operations between two looks at the clock and at the reference lane: about 0.2 ms.
    pub poll_interval: u64,
    /// The operations before the second lane starts. Most of ESCET's benchmarks are done by then, on one core.
    pub head_start: u64,
    /// The operations of the first attempts in a race. The largest locks and tunnels at hand fit in it.
    pub first_allowance: u64,
    /// How many attempts the second lane passes over. If any, the first lane makes none, so that those get their turn.
    pub skipped_plans: usize,
    /// A variable with more values has several digits. It is all that a node's mask holds.
    pub digit_values: u64,
    /// The bits of each low digit. Counters measured best with 4.
    pub digit_bits: u32,
    /// A condition with this many nodes is a precondition. The widest `needs` of ESCET's benchmarks stay below it.
    pub precondition_nodes: usize,
    /// How many stages the levels have together before relations no longer pass a level that has its share. The bridge of
    /// ESCET's benchmarks takes a third of the work with these, and a road tunnel six times as much without a bound.
    pub stages: usize,
    /// A predicate that climbs this often is built from the outside in. With fewer levels its parts are small, and worth
    /// keeping for other predicates.
    pub climbs: u32,
    /// A term of a sum with more values is not listed by value, and the sum is computed bit by bit. A table of a day's
    /// minutes fits.
    pub term_values: usize,
    /// The operations that simplifying guards may take, before each event adds its share. About 10 ms.
    pub guard_allowance: u64,
    /// Beyond this many intervals, a guard reads an integer digit by digit: about a page of text.
    pub guard_intervals: usize,
    /// So many boxes may stand for the states in guards, even if their diagram is shorter.
    pub free_boxes: usize,
    /// The operations for the breadth-first layers of a run, and for each approach from its goal: about 0.1 s. After an
    /// approach fails, the next count.
    pub trace_allowances: [u64; 2],
    /// The operations for the set of all states in which a phase of a PLC's cycle is over. A lock complex takes a fifth.
    pub idle_allowance: u64,
    /// So many independent sensors are updated in one search. With fewer, the walks through the states cost more than it saves.
    pub clusters_per_batch: usize,
    /// A diagram that a model has written out with this many edges gets an attempt in its own order. Smaller ones take
    /// under a second in any.
    pub written_edges: usize,
    /// Steps are fused if there is an end for so many actions. With fewer, lifting the result costs more than it saves.
    pub actions_per_end: usize,
    /// An independent part with so many bits may need a race of its own. Smaller ones are quick in any order.
    pub part_bits: f64,
    /// From this many nodes on one level, a guard of one digit is looked for in all states at once.
    pub guard_width: usize,
    /// So many faults that are not free are tried in one synthesis.
    pub faults_together: usize,
}

pub static THRESHOLDS: LazyLock<Thresholds> = LazyLock::new(|| {
    let seed = cfg!(debug_assertions).then(|| std::env::var("CIFMODAL_SHRINK").ok()?.parse().ok()).flatten();
    let mut random = seed.map(fastrand::Rng::with_seed);
    let mut shrinks = || random.as_mut().is_some_and(fastrand::Rng::bool);
    let (head_start, first_allowance) = if shrinks() { (0, 40) } else { (100_000, 600_000) };
    let (digit_values, digit_bits) = if shrinks() { (2, 1) } else { (64, 4) };
    Thresholds {
        garbage_words: if shrinks() { 0 } else { 1 << 23 },
        poll_interval: if head_start == 0 { 1 << 4 } else { 1 << 12 },
        head_start,
        first_allowance,
        skipped_plans: if shrinks() { seed.map_or(0, |seed| seed as usize % 5) } else { 0 },
        digit_values,
        digit_bits,
        precondition_nodes: if shrinks() { 1 } else { 64 },
        stages: if shrinks() { 0 } else { 1 << 14 },
        climbs: if shrinks() { 1 } else { 5 },
        term_values: if shrinks() { 2 } else { 1 << 11 },
        guard_allowance: if shrinks() { 0 } else { 200_000 },
        guard_intervals: if shrinks() { 1 } else { 1 << 10 },
        trace_allowances: if shrinks() { [10, 30] } else { [1_000_000, 5_000_000] },
        free_boxes: if shrinks() { 64 } else { 0 },
        idle_allowance: if shrinks() { 0 } else { 1_000_000 },
        clusters_per_batch: if shrinks() { 1 } else { 16 },
        written_edges: if shrinks() { 1 } else { 20_000 },
        actions_per_end: if head_start == 0 { 1 << 10 } else { 8 },
        part_bits: if shrinks() { 1.0 } else { 16.0 },
        guard_width: if shrinks() { 0 } else { 2_000 },
        faults_together: if shrinks() { 1 } else { 4 },
    }
});
