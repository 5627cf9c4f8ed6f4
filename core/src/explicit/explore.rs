//! The synchronous product, explored breadth first from the initial states.

use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;

use super::compile::Program;
use super::graph::Graph;
use super::initial::for_each_initial;
use super::store::{Store, reserve};
use super::successors::{Commands, Successors};
use crate::limits::{Budget, Limit, Limited};

/// What searches, numbering and minimization add for each state: up to eight numbers of 32 bits.
const WORKING_BYTES_PER_STATE: usize = 32;
/// About this many targets are looked up together, so that their cache misses overlap. It is several times
/// what a processor has under way at once.
const BATCH: usize = 128;
/// The budget is asked after this many states and transitions: about every millisecond.
pub const POLL_INTERVAL: usize = 1 << 14;

/// States are numbered as they are found, so the initial ones come first.
pub struct Product {
    pub states: Store,
    /// Only the states that are admitted have transitions.
    pub admitted: FixedBitSet,
    pub forward: Graph,
    pub backward: Graph,
}

impl Product {
    pub fn explore(program: &mut Program, budget: &Budget, max_states: Option<usize>) -> Limited<Self> {
        let graph = || Graph::new(program.system.actions.len());
        let states = Store::new(program.layout.words);
        let mut product = Self { states, admitted: FixedBitSet::new(), forward: graph(), backward: graph() };
        match product.fill(program, budget, max_states.unwrap_or(usize::MAX).min(Store::CAPACITY)) {
            Ok(()) => Ok(product),
            Err(Limit::Memory) => Err(product.too_large("does not fit in memory")),
            Err(limit) => Err(limit),
        }
    }

    /// All that the engine will hold for a product of this size.
    pub fn bytes(&self) -> usize {
        self.states.bytes() + 2 * self.forward.bytes() + self.states.len() * WORKING_BYTES_PER_STATE
    }

    fn fill(&mut self, program: &mut Program, budget: &Budget, max_states: usize) -> Limited<()> {
        for_each_initial(program, budget, |state| {
            self.add(state, budget, max_states).map(|_| ControlFlow::Continue(()))
        })?;
        let (commands, admitted) = (Commands::new(program), program.compile(program.system.admitted));
        let mut successors = Successors::new(&commands, budget.memory() / 8);
        let (mut rows, mut ends, mut next, mut work) = (Vec::new(), Vec::new(), 0, 0);
        while next < self.states.len() {
            successors.clear();
            rows.clear();
            while next < self.states.len() && rows.len() + successors.actions.len() < BATCH {
                let (state, start) = (self.states.get(next), successors.actions.len());
                if program.view(state).holds(admitted) {
                    self.admitted.grow_and_insert(next);
                    successors.add_all(program, state)?;
                }
                rows.push(start..successors.actions.len());
                next += 1;
            }
            self.states.prefetch(&successors.targets);
            ends.clear();
            for target in successors.targets.chunks_exact(program.layout.words) {
                ends.push(self.add(target, budget, max_states)?);
            }
            if self.forward.transitions() + ends.len() > Graph::CAPACITY {
                return Err(self.too_large("has more transitions than the explicit engine can number"));
            }
            for row in &rows {
                self.forward.push_row(&successors.actions[row.clone()], &ends[row.clone()])?;
            }
            work += rows.len() + ends.len();
            if work >= POLL_INTERVAL {
                work = 0;
                self.poll(budget)?;
            }
        }
        self.poll(budget)?;
        self.admitted.grow(self.states.len());
        self.backward = self.forward.reversed()?;
        // The sets of a search cannot fail politely, so see now that there is room for them.
        let mut working = Vec::<u8>::new();
        reserve(&mut working, self.states.len() * WORKING_BYTES_PER_STATE)?;
        std::hint::black_box(working);
        Ok(())
    }

    #[inline]
    fn add(&mut self, state: &[u64], budget: &Budget, max_states: usize) -> Limited<u32> {
        let known = self.states.len();
        let number = self.states.intern(state)?;
        if number as usize == known {
            if known == max_states {
                return Err(self.too_large(&format!("has more than {max_states} states")));
            }
            if known.is_multiple_of(POLL_INTERVAL) {
                self.poll(budget)?;
            }
        }
        Ok(number)
    }

    pub fn poll(&self, budget: &Budget) -> Limited<()> {
        budget.poll(self.states.len(), "states", self.bytes())
    }

    #[cold]
    fn too_large(&self, how: &str) -> Limit {
        let (states, transitions) = (self.states.len(), self.forward.transitions());
        let message = format!(
            "the product {how}: stopped at {states} states and {transitions} transitions. \
             `--max-states` and `--max-memory` set the limits, and the symbolic engine does not list states"
        );
        Limit::Size(message.into())
    }
}
