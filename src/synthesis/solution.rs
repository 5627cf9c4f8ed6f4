//! A problem with its supervisor, and what the questions about it so far have found out.

use rustc_hash::FxHashMap;

use super::algorithm::{Round, Supervised, supervise, supervise_keeping};
use super::objective::Problem;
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
pub struct Rival<Set> {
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
    /// The indices of the tasks that it meets.
    enforced: Vec<usize>,
    rounds: Option<Vec<Round<S::Set>>>,
    /// By round and task.
    failing: FxHashMap<(usize, usize), S::Set>,
    /// By task: its region before anything is removed, and the part of that which can finish.
    finishing: FxHashMap<usize, (S::Set, S::Set)>,
    tracer: Option<Tracer<S>>,
    rival: Option<Rival<S::Set>>,
}

impl<S: Space> Solution<S> {
    /// Synthesizes for the tasks with these indices.
    pub fn new(mut problem: Problem<S>, enforced: Vec<usize>) -> Limited<Self> {
        let Supervised { states, good, rounds } = supervise(&mut problem, &enforced)?;
        let (failing, finishing) = Default::default();
        Ok(Self { problem, states, good, enforced, rounds, failing, finishing, tracer: None, rival: None })
    }

    /// One that keeps all admitted states, and has explored none.
    pub fn as_given(problem: Problem<S>) -> Self {
        let (states, (enforced, failing, finishing)) = (problem.admitted.clone(), Default::default());
        Self {
            problem,
            good: states.clone(),
            states,
            enforced,
            rounds: None,
            failing,
            finishing,
            tracer: None,
            rival: None,
        }
    }

    /// Asks about the supervisor for the tasks as they are now, and then goes back to the states that it had.
    pub fn afresh<T>(&mut self, question: impl FnOnce(&mut Self) -> Limited<T>) -> Limited<T> {
        let other = supervise_keeping(&mut self.problem, &self.enforced, usize::MAX)?;
        let own = self.replace(other);
        let answer = question(self);
        self.replace(own);
        answer
    }

    fn replace(&mut self, Supervised { states, good, rounds }: Supervised<S::Set>) -> Supervised<S::Set> {
        (self.failing, self.finishing, self.tracer) = Default::default();
        Supervised {
            states: std::mem::replace(&mut self.states, states),
            good: std::mem::replace(&mut self.good, good),
            rounds: std::mem::replace(&mut self.rounds, rounds),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.problem.space.is_empty(&self.states)
    }

    pub fn rival(&mut self) -> Limited<Rival<S::Set>> {
        if let Some(rival) = &self.rival {
            return Ok(rival.clone());
        }
        let problem = &mut self.problem;
        let mut tasks = problem.declared();
        tasks.retain(|&task| !problem.task(task).objective.notion.replaces_standard());
        let rival = if tasks.len() < problem.system.tasks.len() {
            tasks.push(problem.add_task(problem.system.standard_task()));
            let states = supervise(problem, &tasks)?.states;
            Rival { is_standard: true, reached: states.clone(), allowed: states }
        } else {
            Rival { is_standard: false, reached: problem.explored()?, allowed: problem.universe.clone() }
        };
        Ok(self.rival.insert(rival).clone())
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
            self.rounds = supervise_keeping(&mut self.problem, &self.enforced, usize::MAX)?.rounds;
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
        let (explored, removed) = (self.problem.explored()?, self.removed_before(round)?);
        let good = self.problem.space.minus(&explored, &removed)?;
        if let [task] = self.enforced[..] {
            return Ok(Batch { round, cause: Cause::Blocking(task), states: states.clone() });
        }
        for &task in &self.enforced {
            let inside = self.problem.region(task, states)?;
            if self.problem.space.is_empty(&inside) {
                continue;
            }
            if !self.failing.contains_key(&(round, task)) {
                let region = self.problem.region(task, &good)?;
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
            let explored = self.problem.explored()?;
            let region = self.problem.region(task, &explored)?;
            let finishing = self.problem.finishing(task, &region)?;
            self.finishing.insert(task, (region, finishing));
        }
        Ok(self.finishing[&task].clone())
    }
}
