//! Puts a system on the engine that the user chose.

use std::sync::Arc;
use std::time::Duration;

use super::settings::{Engine, Failure, Settings};
use crate::explicit::Explicit;
use crate::limits::{Budget, Limit, Limited};
use crate::model::ExprId;
use crate::portfolio;
use crate::space::Space;
use crate::symbolic::Symbolic;
use crate::synthesis::Problem;
use crate::system::System;

/// A value on one engine or the other.
pub enum OnEngine<A, B> {
    Symbolic(A),
    Explicit(B),
}

/// Evaluates the same code on whichever engine holds a value.
macro_rules! ask {
    ($holder:expr, |$value:pat_param| $question:expr) => {
        match $holder {
            $crate::pipeline::engine::OnEngine::Symbolic($value) => $question,
            $crate::pipeline::engine::OnEngine::Explicit($value) => $question,
        }
    };
}
pub(super) use ask;

/// The work that decides the race between variable orders. It may be started several times, on two threads, so it has
/// no effects. Its result keeps the winning engine for all questions that follow.
pub trait Job: Sync {
    type Output<S: Space>;

    fn run<S: Space>(&self, problem: Problem<S>) -> Limited<Self::Output<S>>;
}

pub fn start<J: Job>(
    system: &Arc<System>,
    settings: &Settings,
    job: &J,
) -> Limited<OnEngine<J::Output<Symbolic>, J::Output<Explicit>>>
where
    J::Output<Symbolic>: Send,
{
    let budget = &settings.budget;
    match settings.engine {
        Engine::Symbolic => {
            portfolio::solve(system, budget, |space| job.run(Problem::new(space, system)?)).map(OnEngine::Symbolic)
        }
        Engine::Explicit => {
            let space = Explicit::explore(system, budget, settings.max_states)?;
            job.run(Problem::new(space, system)?).map(OnEngine::Explicit)
        }
    }
}

/// For each predicate, whether it holds in some valid state, reachable or not. Only decision diagrams hold those.
pub fn satisfiable(space: &mut Symbolic, predicates: &[ExprId]) -> Limited<Vec<bool>> {
    let universe = space.universe()?;
    predicates.iter().map(|&predicate| space.holds_somewhere(&universe, predicate)).collect()
}

/// A value whose questions can be given less time than the whole run has.
pub trait Budgeted: Sized {
    fn budget(&self) -> &Budget;

    fn set_budget(&mut self, budget: Budget);

    /// The answer to a question, unless that takes longer than `time`.
    fn within<T, E: Into<Failure>>(
        &mut self,
        time: Duration,
        question: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<Option<T>, Failure> {
        let whole = self.budget().clone();
        self.set_budget(whole.at_most(time));
        let answer = question(self).map_err(Into::into);
        self.set_budget(whole.clone());
        match answer {
            Err(Failure::Limit(Limit::Time)) => whole.check().map(|()| None).map_err(Failure::from),
            answer => answer.map(Some),
        }
    }
}
