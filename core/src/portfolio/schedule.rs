//! Which attempts each lane makes, and what those may spend.

use std::iter;

use super::strategy::{ALTERNATING, BACKWARD, CAREFUL, CAUTIOUS, COMPACT, Plan, QUICK, SCANNING, Strategy, WRITTEN};
use crate::symbolic::{Structure, Tactics};
use crate::system::{Purpose, System};
use crate::thresholds::THRESHOLDS;

/// What each edge and expression of a model takes under any order, and each search of a mode for each variable, as
/// measured on lines of machines.
const OPERATIONS_PER_ITEM: u64 = 4;
/// An attempt spends this share of its allowance on its order.
const ORDERINGS_PER_JOB: u64 = 32;
/// The first attempt at any job.
const FIRST: Plan = Plan { strategy: &QUICK, seed: 1, for_ordering: 0 };
/// Nearly all supervisors are written by one of the first so many plans, or by the careful one.
const WRITERS: usize = 4;

/// Whether a job has to find the reachable states.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Reachable {
    #[default]
    Needed,
    Optional,
}

/// What a race has to know of its job.
#[derive(Clone, Copy, Default)]
pub struct Terms {
    pub reachable: Reachable,
    /// Whether it can use a [`Reduction`](crate::system::Reduction).
    pub may_reduce: bool,
    /// Whether the race is abandoned unless it is won soon, since there is another way to the result.
    pub is_brief: bool,
}

/// One try at the job.
#[derive(Clone, Copy)]
pub struct Attempt {
    pub plan: Plan,
    pub tactics: Tactics,
    /// In operations.
    pub allowance: u64,
}

pub struct Schedule<'a> {
    structure: &'a Structure,
    /// The operations that the job takes under any order.
    baseline: u64,
    /// What the model's file says that its supervisor was found with.
    hint: Option<Plan>,
    /// Whether the system runs in the cycles of a PLC.
    scans: bool,
    reachable: Reachable,
    is_brief: bool,
    has_overflows: bool,
    /// Whether a synthesis needs all that the plant reaches, since nothing is controllable.
    must_explore: bool,
}

impl<'a> Schedule<'a> {
    pub fn new(system: &System, structure: &'a Structure, Terms { reachable, is_brief, .. }: Terms) -> Self {
        let moves = system.actions.iter().flat_map(|action| &action.parts).map(|part| part.moves.len());
        let items = moves.sum::<usize>() + system.exprs.len() + 2 * system.tasks.len() * system.ranges.len();
        let baseline = OPERATIONS_PER_ITEM.min(THRESHOLDS.head_start) * items as u64;
        let (hint, has_overflows) =
            (system.strategy.as_deref().and_then(Plan::parse), !system.overflows().0.is_empty());
        let must_explore =
            system.purpose == Purpose::Synthesis && reachable == Reachable::Needed && system.controls.is_empty();
        Self {
            structure,
            baseline,
            hint,
            scans: system.scan.is_some(),
            reachable,
            is_brief,
            has_overflows,
            must_explore,
        }
    }

    /// The operations before the second lane starts.
    pub fn head_start(&self) -> u64 {
        // A search against the flow is lost from the start.
        self.baseline + THRESHOLDS.head_start / if self.structure.is_long() { 4 } else { 1 }
    }

    /// The operations after which a lane gives up.
    pub fn end(&self) -> u64 {
        if self.is_brief { self.baseline + THRESHOLDS.first_allowance } else { u64::MAX }
    }

    fn attempt(&self, plan: Plan, allowance: u64) -> Attempt {
        let (mut tactics, allowance) = (plan.strategy.tactics, self.baseline.saturating_add(allowance));
        // Guards on counters always gain by it.
        tactics.follows_guards |= self.structure.has_wide_variable();
        tactics.explores_first |= self.must_explore;
        // If that does well, it is by far, and its last search is the one that all attempts have to do.
        let allowance = if tactics.explores_first { allowance } else { allowance.saturating_mul(2) };
        Attempt { plan, tactics, allowance }
    }

    /// The strategy that the first lane stays with, and the one that is left to the second. Who does without the reachable
    /// states has found them too costly.
    fn main_and_scout(&self) -> [&'static Strategy; 2] {
        if self.reachable == Reachable::Needed { [&CAREFUL, &BACKWARD] } else { [&BACKWARD, &CAREFUL] }
    }

    /// A quick attempt, and then one without an end: on the hint, or else a thorough one.
    pub fn first_lane(&self) -> impl Iterator<Item = Attempt> {
        // Guards that follow a diagram are too large to encode in most other orders than its own.
        let (first, is_supervised) = (THRESHOLDS.first_allowance, self.structure.is_supervised());
        let hint = self.hint.filter(|&hint| is_supervised || hint != FIRST && !self.scans);
        let quick = (!is_supervised || hint.is_none()).then(|| self.attempt(FIRST, 2 * first));
        let thorough = match self.scans {
            _ if self.structure.has_written_diagram() => Plan::new(&WRITTEN, 2, 0),
            true => Plan::new(&SCANNING, 2, first),
            false => Plan::new(self.main_and_scout()[0], 2, 3 * first / ORDERINGS_PER_JOB),
        };
        let mut last = self.attempt(hint.unwrap_or(thorough), u64::MAX);
        last.tactics.explores_first |= self.reachable == Reachable::Needed;
        quick.into_iter().chain([last])
    }

    /// The scouts in turn, each time with another seed.
    pub fn second_lane(&self, may_reduce: bool) -> impl Iterator<Item = Attempt> {
        // Most often another order is all that it takes, but not where the direction of a search counts.
        let [main, scout] = self.main_and_scout();
        let (early, scouts) = match (self.structure.is_long(), may_reduce) {
            (true, _) => (None, [&ALTERNATING, scout, &COMPACT]),
            (false, false) => (Some((&COMPACT, THRESHOLDS.first_allowance / 3)), [&ALTERNATING, scout, &COMPACT]),
            // The first lane's quick attempt does without a reduction.
            (false, true) => (Some((main, THRESHOLDS.first_allowance)), [scout, &ALTERNATING, &COMPACT]),
        };
        let (early, scouts) = (early.map(|(it, allowance)| (Plan::new(it, 3, 0), allowance)), scouts.into_iter());
        let scouts = scouts.chain(self.has_overflows.then_some(&CAUTIOUS)).cycle().zip(4..).zip(allowances());
        let scouts = early.into_iter().chain(scouts.map(|((strategy, seed), allowance)| {
            (Plan::new(strategy, seed, allowance / ORDERINGS_PER_JOB), allowance)
        }));
        let attempts: Box<dyn Iterator<Item = _>> = if self.structure.is_supervised() {
            // If the hint is missing or stale, the order that the guards need is one of these, so each comes round again.
            let plans = iter::once(FIRST).chain(scouts.map(|(plan, _)| plan));
            Box::new((WRITERS..).flat_map(move |count| plans.clone().take(count)).zip(allowances()))
        } else {
            Box::new(scouts)
        };
        attempts.map(|(plan, allowance)| self.attempt(plan, allowance))
    }
}

/// They grow so that all tries together cost a few times the last one.
fn allowances() -> impl Iterator<Item = u64> + Clone {
    iter::successors(Some(THRESHOLDS.first_allowance), |before| before.checked_add(before / 5 * 2))
}
