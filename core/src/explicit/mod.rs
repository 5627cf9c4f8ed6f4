//! The explicit engine: the synchronous product state by state, with bit sets for sets of states.

mod automaton;
mod compile;
mod dispatch;
mod evaluate;
mod explore;
mod graph;
mod initial;
mod layout;
mod minimize;
mod sets;
mod store;
mod successors;
mod values;

use std::ops::ControlFlow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use automaton::Automaton;
use compile::Program;
use explore::Product;
use sets::Verdicts;

use crate::limits::{Budget, Limited};
use crate::model::{ExprId, Label};
use crate::space::State;
use crate::system::System;

/// The explored product of a system.
pub struct Explicit {
    program: Program,
    product: Arc<Product>,
    budget: Budget,
    verdicts: FxHashMap<ExprId, Verdicts>,
}

/// Two steps with the same label from the same state.
pub struct Fork {
    pub source: State,
    pub label: Label,
    pub targets: [State; 2],
}

impl Explicit {
    /// Stops with [`Limit::Size`](crate::limits::Limit::Size) beyond `max_states` or the memory of the budget.
    pub fn explore(system: &Arc<System>, budget: &Budget, max_states: Option<usize>) -> Limited<Self> {
        budget.enter("exploring");
        let mut program = Program::new(system);
        let product = Product::explore(&mut program, budget, max_states)?;
        let mut known = product.admitted.clone();
        known.insert_range(..);
        let verdicts = FxHashMap::from_iter([(system.admitted, Verdicts { known, holding: product.admitted.clone() })]);
        Ok(Self { program, product: Arc::new(product), budget: budget.clone(), verdicts })
    }

    /// The states and transitions that were explored.
    pub fn size(&self) -> (usize, usize) {
        (self.product.states.len(), self.product.forward.transitions())
    }

    /// The nondeterministic step that is nearest to an initial state.
    pub fn fork(&self) -> Option<Fork> {
        let graph = &self.product.forward;
        let labels: Vec<_> = self.program.system.actions.iter().map(|action| action.label).collect();
        (0..self.product.states.len()).find_map(|source| {
            let steps = graph.row(source).map(|(place, target)| (labels[graph.action(place)], target));
            let (first, second) = steps.clone().zip(steps.skip(1)).find(|(a, b)| a.0 == b.0 && a.1 != b.1)?;
            let targets = [first.1, second.1].map(|target| self.state(target));
            Some(Fork { source: self.state(source), label: first.0, targets })
        })
    }

    fn state(&self, number: usize) -> State {
        self.program.layout.unpack(self.product.states.get(number))
    }
}

/// Two initial states, if a system has that many. It explores nothing.
pub fn two_initial_states(system: &Arc<System>, budget: &Budget) -> Limited<Option<[State; 2]>> {
    let (mut program, mut found) = (Program::new(system), Vec::new());
    initial::for_each_initial(&mut program, budget, |state| {
        found.push(state.to_vec());
        Ok(if found.len() < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    })?;
    Ok(found.first_chunk().map(|pair| pair.each_ref().map(|state| program.layout.unpack(state))))
}
