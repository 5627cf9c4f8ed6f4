//! Puts a model on the engine that the user chose.

use std::sync::Arc;
use std::time::Duration;

use super::determinism::{explore_deterministic, nondeterminism};
use super::reduced;
use super::settings::{Engine, Failure, Settings};
use crate::diagram::Diagram;
use crate::explicit::Explicit;
use crate::limits::{Budget, Limit, Limited};
use crate::model::{ExprId, Model, Objective};
use crate::portfolio::{self, Reachable, Terms};
use crate::space::Space;
use crate::symbolic::Symbolic;
use crate::synthesis::{Problem, Supervised};
use crate::system::{Parts, Purpose, System};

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

    fn purpose(&self) -> Purpose;

    /// Whether it writes a supervisor, which cannot make every choice that a model can have.
    fn needs_determinism(&self) -> bool {
        false
    }

    fn reachable_states(&self) -> Reachable {
        Reachable::Needed
    }

    /// Adds the expressions that later questions will ask about.
    fn prepare(&mut self, _model: &Model, _system: &mut System) {}

    fn run<S: Space>(&self, problem: Problem<S>) -> Limited<Self::Output<S>>;

    /// What takes the place of `run` on decision diagrams, if that only finds the supervisor for the declared tasks.
    fn shortcut(&self) -> Option<Shortcut<Self>> {
        None
    }
}

/// Makes the result of a job from a supervisor, which may have been found on a [reduced](super::reduced) system.
pub type Shortcut<J> = fn(Problem<Symbolic>, Supervised<Diagram>) -> <J as Job>::Output<Symbolic>;

pub type Outcome<J> = OnEngine<<J as Job>::Output<Symbolic>, <J as Job>::Output<Explicit>>;

/// The one way from a model to a solved system.
pub fn solve<J: Job>(
    model: &Model,
    objectives: &[Objective],
    settings: &Settings,
    job: &mut J,
) -> Result<(Arc<System>, Outcome<J>), Failure>
where
    J::Output<Symbolic>: Send,
{
    let (budget, mut system) = (&settings.budget, System::new(model, objectives, job.purpose())?);
    job.prepare(model, &mut system);
    let (system, job) = (Arc::new(system), &*job);
    let outcome = match settings.engine {
        Engine::Symbolic => OnEngine::Symbolic(on_diagrams(model, &system, budget, job)?),
        Engine::Explicit => {
            let space = match job.needs_determinism() {
                true => explore_deterministic(model, &system, settings)?,
                false => Explicit::explore(&system, budget, settings.max_states)?,
            };
            OnEngine::Explicit(job.run(Problem::new(space, &system)?)?)
        }
    };
    Ok((system, outcome))
}

fn on_diagrams<J: Job>(
    model: &Model,
    system: &Arc<System>,
    budget: &Budget,
    job: &J,
) -> Result<J::Output<Symbolic>, Failure>
where
    J::Output<Symbolic>: Send,
{
    let (reachable, shortcut) = (job.reachable_states(), job.shortcut());
    let pose = |mut space| {
        let refusals = if job.needs_determinism() { nondeterminism(model, system, &mut space)? } else { Vec::new() };
        Limited::Ok(if refusals.is_empty() {
            Ok(Problem::new(space, system)?)
        } else {
            Err(Failure::Invalid(refusals))
        })
    };
    let parts = shortcut.and_then(|_| Parts::of(system));
    let terms = Terms { reachable, may_reduce: shortcut.is_some(), is_brief: parts.is_some() };
    let outcome = portfolio::race(system, terms, budget, |space, reduction| match (pose(space)?, shortcut) {
        (Err(refusal), _) => Ok(Err(refusal)),
        (Ok(problem), None) => job.run(problem).map(Ok),
        (Ok(mut problem), Some(shortcut)) => {
            let supervised = reduced::supervised(&mut problem, reduction, reachable)?;
            Ok(Ok(shortcut(problem, supervised)))
        }
    });
    match (outcome, parts.zip(shortcut)) {
        (Err(Limit::Abandoned), Some((parts, shortcut))) => {
            let (space, supervised) = reduced::by_parts(system, &parts, reachable, budget)?;
            Ok(shortcut(pose(space)??, supervised))
        }
        (outcome, _) => outcome?,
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
