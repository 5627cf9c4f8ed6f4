//! Why synthesis removes states, and what follows from that.

mod chain;
mod conflict;
mod dead_end;
mod events;

pub use chain::{Chain, Ending};
pub use conflict::irreducible;
pub use dead_end::{DeadEnd, Obstacle};
pub use events::Cut;

use rustc_hash::FxHashMap;

use super::{Cause, Problem, Removal, Supervised, Tracer, supervise_for};
use crate::limits::Limited;
use crate::model::ExprId;
use crate::space::Space;

/// States that were removed together.
pub struct Batch<Set> {
    pub round: usize,
    pub cause: Cause,
    /// No earlier batch has any of these.
    pub states: Set,
}

/// A synthesis with the record of all that it removed.
pub struct Explainer<'p, 'a, S: Space> {
    pub problem: &'p mut Problem<'a, S>,
    pub supervised: Supervised<S::Set>,
    batches: Vec<Batch<S::Set>>,
    /// The expression that reads each variable.
    reads: &'p [ExprId],
    /// Runs under the supervisor.
    tracer: Option<Tracer<S>>,
    /// For each task so far, what [`Self::finishing`] gave.
    finishing: FxHashMap<usize, (S::Set, S::Set)>,
}

impl<'p, 'a, S: Space> Explainer<'p, 'a, S> {
    /// Synthesizes for the `enforced` tasks.
    pub fn new(problem: &'p mut Problem<'a, S>, reads: &'p [ExprId], enforced: &[usize]) -> Limited<Self> {
        let (mut observed, none) = (Vec::new(), problem.space.empty());
        let supervised = supervise_for(problem, enforced, |Removal { round, cause, states }| {
            observed.extend((*states != none).then(|| Batch { round, cause, states: states.clone() }));
        })?;
        problem.space.budget().enter("explaining");
        let mut batches = Vec::new();
        for round in observed.chunk_by(|a, b| a.round == b.round) {
            let mut seen = none.clone();
            for batch in round {
                let states = problem.space.minus(&batch.states, &seen)?;
                seen = problem.space.or(&seen, &states)?;
                batches.extend((states != none).then_some(Batch { states, ..*batch }));
            }
        }
        Ok(Self { problem, supervised, batches, reads, tracer: None, finishing: FxHashMap::default() })
    }

    pub fn is_empty(&self) -> bool {
        self.problem.space.is_empty(&self.supervised.states)
    }

    /// The last batch that has some of `states`, and those that it has.
    pub fn last_batch(&mut self, states: &S::Set) -> Limited<Option<Batch<S::Set>>> {
        for batch in self.batches.iter().rev() {
            let met = self.problem.space.and(&batch.states, states)?;
            if !self.problem.space.is_empty(&met) {
                return Ok(Some(Batch { states: met, ..*batch }));
            }
        }
        Ok(None)
    }

    /// The states that were removed by the batches that are `wanted`.
    fn removed(&mut self, wanted: impl Fn(&Batch<S::Set>) -> bool) -> Limited<S::Set> {
        let (space, mut batches) = (&mut self.problem.space, self.batches.iter().filter(|batch| wanted(batch)));
        let none = space.empty();
        batches.try_fold(none, |removed, batch| space.or(&removed, &batch.states))
    }
}
