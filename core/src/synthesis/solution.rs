//! A problem with its supervisor, and what the questions about it so far have found out.

use std::mem::swap;

use rustc_hash::FxHashMap;

use super::algorithm::{Round, Supervised, supervise, supervise_keeping};
use super::objective::{Duty, Problem};
use super::trace::{Trace, Tracer};
use crate::limits::{Limit, Limited};
use crate::space::Space;

/// Why a state was removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// One uncontrollable step takes it to a hazard.
    Exposed,
    /// It fails the task with this index.
    Blocking(usize),
    /// Uncontrollable steps take it to a state that the same round removed for another cause.
    Uncontrollable,
}

/// States that were removed together.
pub struct Batch<Set> {
    pub round: usize,
    pub cause: Cause,
    pub states: Set,
}

/// What a supervisor is compared with: standard synthesis or, if it has no modes, the plant with its requirements.
#[derive(Clone)]
pub struct Reference<Set> {
    pub is_standard: bool,
    /// Its steps go from these states to the `allowed` ones.
    pub reached: Set,
    pub allowed: Set,
}

pub struct Solution<S: Space> {
    pub problem: Problem<S>,
    /// The reachable states under the supervisor. Empty if there is none.
    pub states: S::Set,
    /// See [`Supervised::good`].
    pub good: S::Set,
    enforced: Vec<Duty<S::Set>>,
    /// What the rounds start from, unless that is the explored states.
    start: Option<S::Set>,
    rounds: Option<Vec<Round<S::Set>>>,
    /// By round and task.
    failing: FxHashMap<(usize, usize), S::Set>,
    /// By task: its region before anything is removed, and the part of that which can finish.
    finishing: FxHashMap<usize, (S::Set, S::Set)>,
    tracer: Option<Tracer<S>>,
    reference: Option<Reference<S::Set>>,
}

impl<S: Space> Solution<S> {
    pub fn new(mut problem: Problem<S>, enforced: Vec<Duty<S::Set>>) -> Limited<Self> {
        let supervised = supervise(&mut problem, &enforced)?;
        Ok(Self::of(problem, enforced, supervised))
    }

    /// With the supervisor for the declared tasks.
    pub fn declared(problem: Problem<S>, supervised: Supervised<S::Set>) -> Self {
        let enforced = problem.duties();
        Self::of(problem, enforced, supervised)
    }

    /// One that keeps all admitted states, and has explored none.
    pub fn as_given(mut problem: Problem<S>) -> Limited<Self> {
        let states = problem.admitted()?;
        Ok(Self::of(problem, Vec::new(), Supervised { good: states.clone(), states, rounds: None }))
    }

    fn of(problem: Problem<S>, enforced: Vec<Duty<S::Set>>, supervised: Supervised<S::Set>) -> Self {
        let (Supervised { states, good, rounds }, (failing, finishing)) = (supervised, Default::default());
        Self { problem, states, good, enforced, start: None, rounds, failing, finishing, tracer: None, reference: None }
    }

    /// Leaves only the reachable ones in `states`.
    pub fn narrow(&mut self) -> Limited<()> {
        self.problem.space.budget().enter("exploring");
        self.states = self.problem.reachable(&self.states)?;
        Ok(())
    }

    /// Asks about the supervisor for other duties, whose rounds start from `start`. This one is as before afterwards.
    pub fn supposing<T>(
        &mut self,
        mut enforced: Vec<Duty<S::Set>>,
        start: S::Set,
        question: impl FnOnce(&mut Self) -> Limited<T>,
    ) -> Limited<T> {
        let mut other = supervise_keeping(&mut self.problem, &enforced, start.clone(), usize::MAX)?;
        let (mut start, mut failing, mut finishing, mut tracer) =
            (Some(start), Default::default(), Default::default(), None);
        let mut exchange = |own: &mut Self| {
            swap(&mut own.states, &mut other.states);
            swap(&mut own.good, &mut other.good);
            swap(&mut own.rounds, &mut other.rounds);
            swap(&mut own.enforced, &mut enforced);
            swap(&mut own.start, &mut start);
            swap(&mut own.failing, &mut failing);
            swap(&mut own.finishing, &mut finishing);
            swap(&mut own.tracer, &mut tracer);
        };
        exchange(self);
        let answer = question(self);
        exchange(self);
        answer
    }

    pub(super) fn enforced(&self) -> Vec<Duty<S::Set>> {
        self.enforced.clone()
    }

    fn start(&mut self) -> Limited<S::Set> {
        self.start.clone().map_or_else(|| self.problem.explored(), Ok)
    }

    pub fn is_empty(&self) -> bool {
        self.problem.space.is_empty(&self.states)
    }

    pub fn reference(&mut self) -> Limited<Reference<S::Set>> {
        if let Some(reference) = &self.reference {
            return Ok(reference.clone());
        }
        let problem = &mut self.problem;
        let mut tasks = problem.duties();
        tasks.retain(|duty| !problem.task(duty.task).objective.notion.replaces_standard());
        let reference = if tasks.len() < problem.system.tasks.len() {
            tasks.push(problem.standard_duty());
            let states = supervise(problem, &tasks)?.states;
            Reference { is_standard: true, reached: states.clone(), allowed: states }
        } else {
            Reference { is_standard: false, reached: problem.explored()?, allowed: problem.universe.clone() }
        };
        Ok(self.reference.insert(reference).clone())
    }

    /// A run under the supervisor, unless it is too long to give.
    pub fn run_to(&mut self, goal: &S::Set) -> Limited<Option<Trace>> {
        let tracer = match &mut self.tracer {
            Some(tracer) => tracer,
            empty => empty.insert(Tracer::from_initial(&mut self.problem, &self.states)?.for_many_goals()),
        };
        tracer.to(&mut self.problem, goal)
    }

    /// What each round removed, with the engine to look at it.
    pub(super) fn rounds(&mut self) -> Limited<(&[Round<S::Set>], &mut S)> {
        if self.rounds.is_none() {
            let start = self.start()?;
            self.rounds = supervise_keeping(&mut self.problem, &self.enforced, start, usize::MAX)?.rounds;
        }
        Ok((self.rounds.as_deref().unwrap_or_default(), &mut self.problem.space))
    }

    /// The states that the rounds before this one removed.
    pub(super) fn removed_before(&mut self, round: usize) -> Limited<S::Set> {
        let (rounds, space) = self.rounds()?;
        let none = space.empty();
        rounds[..round].iter().try_fold(none, |removed, round| space.or(&removed, &round.doomed))
    }

    /// Those of `states` that were removed last, and for one cause.
    pub fn last_batch(&mut self, states: &S::Set) -> Limited<Option<Batch<S::Set>>> {
        for round in (0..self.rounds()?.0.len()).rev() {
            let (rounds, space) = self.rounds()?;
            let removed = space.and(&rounds[round].doomed, states)?;
            if space.is_empty(&removed) {
                continue;
            }
            let forced = space.minus(&removed, &rounds[round].bad)?;
            return Ok(Some(match round {
                _ if !space.is_empty(&forced) => Batch { round, cause: Cause::Uncontrollable, states: forced },
                0 => Batch { round, cause: Cause::Exposed, states: removed },
                _ => self.blamed(round, &removed)?,
            }));
        }
        Ok(None)
    }

    /// Those of some states that fail the first task that any of them failed in a round.
    fn blamed(&mut self, round: usize, states: &S::Set) -> Limited<Batch<S::Set>> {
        let (explored, removed) = (self.start()?, self.removed_before(round)?);
        let good = self.problem.space.minus(&explored, &removed)?;
        if let [Duty { task, .. }] = self.enforced[..] {
            return Ok(Batch { round, cause: Cause::Blocking(task), states: states.clone() });
        }
        for duty @ &Duty { task, .. } in &self.enforced {
            let inside = self.problem.region_of(duty, states)?;
            if self.problem.space.is_empty(&inside) {
                continue;
            }
            if !self.failing.contains_key(&(round, task)) {
                let region = self.problem.region_of(duty, &good)?;
                self.failing.insert((round, task), self.problem.failing(task, &region)?);
            }
            let states = self.problem.space.and(&self.failing[&(round, task)], states)?;
            if !self.problem.space.is_empty(&states) {
                return Ok(Batch { round, cause: Cause::Blocking(task), states });
            }
        }
        Err(Limit::Internal("a state was removed, but fails no objective"))
    }

    /// The region of a task before anything is removed, and the part of it that can finish.
    pub(super) fn finishing(&mut self, task: usize) -> Limited<(S::Set, S::Set)> {
        if !self.finishing.contains_key(&task) {
            let (start, enforced) = (self.start()?, self.enforced.iter().find(|duty| duty.task == task));
            let duty = enforced.cloned().unwrap_or_else(|| self.problem.duty(task));
            let region = self.problem.region_of(&duty, &start)?;
            let finishing = self.problem.finishing(task, &region)?;
            self.finishing.insert(task, (region, finishing));
        }
        Ok(self.finishing[&task].clone())
    }
}
