//! The solved problem: a system, the engine that won the race, and the states of the maximally permissive supervisor.

use std::sync::Arc;

use super::concerns::{self, Concern};
use super::engine::{Budgeted, Job, OnEngine, Shortcut, ask, solve};
use super::fallible;
use super::settings::{Failure, Settings, no_start, require_open_loop, require_plant};
use super::supervision::Supervision;
use crate::explicit::Explicit;
use crate::limits::{Budget, Limited};
use crate::model::{EventId, Model, Objective};
use crate::portfolio::Reachable;
use crate::space::Space;
use crate::symbolic::Symbolic;
use crate::synthesis::{Problem, Solution};
use crate::system::{Purpose, System, Usage};

/// What a model is solved for, which decides what it must be like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intent {
    /// Its supervisor, in the form that the engine writes.
    Write,
    /// Only its guards. The reachable states are left out, unless it takes them to rule out an error.
    WriteUncounted,
    /// Questions about its supervisor.
    Ask,
    /// Questions about its states before any objective removes one. It may have supervisors.
    Explore,
}

pub struct Solved {
    pub model: Arc<Model>,
    pub system: Arc<System>,
    pub settings: Settings,
    /// As the system was built from them.
    pub(super) objectives: Vec<Objective>,
    pub(super) solution: OnEngine<Solution<Symbolic>, Solution<Explicit>>,
    /// If they are optional, the solution may have more states, and serves only to write the supervisor.
    pub(super) reachable_states: Reachable,
    never_happening: Option<Vec<EventId>>,
}

impl Job for Intent {
    type Output<S: Space> = Solution<S>;

    fn purpose(&self) -> Purpose {
        Purpose::Synthesis
    }

    fn needs_determinism(&self) -> bool {
        matches!(self, Intent::Write | Intent::WriteUncounted)
    }

    fn reachable_states(&self) -> Reachable {
        if *self == Intent::WriteUncounted { Reachable::Optional } else { Reachable::Needed }
    }

    fn run<S: Space>(&self, problem: Problem<S>) -> Limited<Solution<S>> {
        let enforced = if *self == Intent::Explore { Vec::new() } else { problem.duties() };
        Solution::new(problem, enforced)
    }

    fn shortcut(&self) -> Option<Shortcut<Self>> {
        (*self != Intent::Explore).then_some(Solution::declared)
    }
}

struct AsGiven;

impl Job for AsGiven {
    type Output<S: Space> = Solution<S>;

    fn purpose(&self) -> Purpose {
        Purpose::Verification
    }

    fn run<S: Space>(&self, problem: Problem<S>) -> Limited<Solution<S>> {
        Solution::as_given(problem)
    }
}

/// As given, with only the states that it reaches.
struct Explored;

impl Job for Explored {
    type Output<S: Space> = Solution<S>;

    fn purpose(&self) -> Purpose {
        Purpose::Verification
    }

    fn run<S: Space>(&self, problem: Problem<S>) -> Limited<Solution<S>> {
        let mut solution = Solution::as_given(problem)?;
        solution.states = solution.problem.explored()?;
        Ok(solution)
    }
}

impl Solved {
    pub fn new(model: &Arc<Model>, settings: &Settings, intent: Intent) -> Result<Self, Failure> {
        match intent {
            Intent::Write | Intent::WriteUncounted | Intent::Ask => require_open_loop(model)?,
            Intent::Explore => require_plant(model)?,
        }
        Self::with_objectives(model, &settings.objectives(model), settings, intent)
    }

    pub(super) fn with_objectives(
        model: &Arc<Model>,
        objectives: &[Objective],
        settings: &Settings,
        intent: Intent,
    ) -> Result<Self, Failure> {
        Self::by(model, model, objectives, settings, intent)
    }

    /// The model under the supervisors that `closed` has added to it, with nothing explored or synthesized.
    pub(super) fn as_given(model: &Model, closed: &Arc<Model>, settings: &Settings) -> Result<Self, Failure> {
        Self::by(model, closed, &settings.objectives(model), settings, AsGiven)
    }

    /// The reachable states of a model under the supervisors that it has or is given or, without any, under the maximally
    /// permissive one. Only in that last case can they be empty. Given supervisors come with their concerns.
    pub fn controlled(
        model: &Arc<Model>,
        supervision: &Supervision,
        settings: &Settings,
    ) -> Result<(Self, Vec<Concern>), Failure> {
        if supervision.synthesizes(model) {
            return Ok((Self::new(model, settings, Intent::Ask)?, Vec::new()));
        }
        supervision.require_behaviour(model)?;
        let closed = supervision.close(model)?;
        let mut solved = Self::by(model, &closed.model, &settings.objectives(model), settings, Explored)?;
        if solved.is_empty() {
            return Err(no_start().into());
        }
        let concerns = closed.concerns.into_iter().chain(solved.concerns_of_objectives()?).collect();
        Ok((solved, concerns))
    }

    /// The faults of `objectives` are those of `open`, whatever supervisors `model` has beside it.
    fn by<J>(
        open: &Model,
        model: &Arc<Model>,
        objectives: &[Objective],
        settings: &Settings,
        mut job: J,
    ) -> Result<Self, Failure>
    where
        J: Job<Output<Symbolic> = Solution<Symbolic>> + Job<Output<Explicit> = Solution<Explicit>>,
    {
        settings.budget.enter("preparing");
        let objectives = fallible::bounded(open, objectives, &settings.budget)?;
        let (system, solution) = solve(model, &objectives, settings, &mut job)?;
        Ok(Self {
            model: model.clone(),
            system,
            settings: settings.clone(),
            objectives,
            solution,
            reachable_states: job.reachable_states(),
            never_happening: None,
        })
    }

    /// Whether no supervisor exists.
    pub fn is_empty(&self) -> bool {
        ask!(&self.solution, |solution| solution.is_empty())
    }

    /// Whether the model has more than one initial state.
    pub fn has_several_starts(&mut self) -> Limited<bool> {
        ask!(&mut self.solution, |solution| solution.problem.has_several_starts())
    }

    /// The events in use that never happen under the supervisor.
    pub fn never_happening(&mut self) -> Limited<&[EventId]> {
        if self.never_happening.is_none() {
            let never = ask!(&mut self.solution, |it| it.problem.never_happening(&it.states, |_| true))?;
            self.never_happening = Some(never);
        }
        Ok(self.never_happening.as_deref().unwrap_or_default())
    }

    /// What is valid, but probably not what was meant.
    pub fn concerns(&mut self) -> Limited<Vec<Concern>> {
        let (system, budget) = (self.system.clone(), self.settings.budget.clone());
        let mut found = concerns::about_model(&system, self.symbolic(), &budget)?;
        if self.reachable_states == Reachable::Optional {
            found.extend(self.concerns_of_good_states()?);
            return Ok(found);
        }
        found.extend(self.concerns_of_objectives()?);
        found.extend(ask!(&mut self.solution, |it| concerns::blocking(&mut it.problem, &it.states))?);
        Ok(found)
    }

    /// Those that can stop a command. It explores only to decide on what it cannot rule out for all good states.
    fn concerns_of_good_states(&mut self) -> Limited<Vec<Concern>> {
        let (system, mut found) = (self.system.clone(), Vec::new());
        let is_of_states = |usage| usage != Usage::Initial;
        let not_entered = ask!(&mut self.solution, |it| {
            if system.doubts.iter().any(|doubt| is_of_states(doubt.usage)) {
                let admitted = it.problem.admitted()?;
                if !concerns::failing_predicates(&mut it.problem, &admitted, is_of_states)?.is_empty() {
                    let explored = it.problem.explored()?;
                    found = concerns::failing_predicates(&mut it.problem, &explored, is_of_states)?;
                }
            }
            let tasks = it.problem.declared();
            if it.problem.blocking(&it.states, &tasks)? != it.problem.space.empty() {
                it.narrow()?;
                found.extend(concerns::blocking(&mut it.problem, &it.states)?);
            }
            let initial = it.problem.initial.clone();
            if it.problem.space.is_empty(&initial) { Vec::new() } else { it.problem.never_entered(&tasks, &initial)? }
        });
        let budget = &self.settings.budget;
        found.extend(concerns::beyond_states(&self.model, &system, &self.objectives, &not_entered, budget)?);
        Ok(found)
    }

    /// The modes and objectives that apply to no state under the supervisor.
    pub fn never_entered(&mut self) -> Limited<Vec<usize>> {
        ask!(&mut self.solution, |it| it.problem.never_entered(&it.problem.declared(), &it.states))
    }

    pub(super) fn concerns_of_objectives(&mut self) -> Limited<Vec<Concern>> {
        let (mut not_entered, mut found) = (self.never_entered()?, Vec::new());
        ask!(&mut self.solution, |Solution { problem, states, .. }| {
            // What the supervisor's states clear needs no look at the others, which may not have been explored.
            if problem.space.is_empty(&problem.initial) {
                not_entered.clear();
            } else if !(not_entered.is_empty()
                && problem.system.doubts.is_empty()
                && problem.suspects(states)?.is_empty())
            {
                let explored = problem.explored()?;
                not_entered = problem.never_entered(&not_entered, &explored)?;
                found = concerns::about_states(problem, &explored)?;
            }
        });
        found.extend(concerns::beyond_states(
            &self.model,
            &self.system,
            &self.objectives,
            &not_entered,
            &self.settings.budget,
        )?);
        Ok(found)
    }

    fn symbolic(&mut self) -> Option<&mut Symbolic> {
        if let OnEngine::Symbolic(solution) = &mut self.solution { Some(&mut solution.problem.space) } else { None }
    }
}

impl Budgeted for Solved {
    fn budget(&self) -> &Budget {
        &self.settings.budget
    }

    fn set_budget(&mut self, budget: Budget) {
        ask!(&mut self.solution, |solution| solution.problem.space.set_budget(budget.clone()));
        self.settings.budget = budget;
    }
}
