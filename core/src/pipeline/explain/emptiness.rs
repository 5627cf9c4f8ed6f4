//! Why there is no supervisor.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use num_bigint::BigUint;

use crate::limits::{Limit, Limited};
use crate::model::{Kind, Model, Objective, VariableId};
use crate::pipeline::engine::{Budgeted, ask};
use crate::pipeline::settings::{Engine, Failure, Settings};
use crate::pipeline::solved::{Intent, Solved};
use crate::sorting::{Sort, set_of};
use crate::space::Space;
use crate::synthesis::{Chain, Ending, Obstacle, irreducible};
use crate::system::{Rule, System, dropping, observed, rules_of_kind};

/// The short form may take this share of the run so far, and at least this long: about what a user who asked for
/// something else will wait.
const BRIEF: (u32, Duration) = (2, Duration::from_secs(2));
/// A plant without its requirements can be far larger. The explicit engine gives way at this multiple, or at this number,
/// which it explores in a tenth of a second.
const GROWTH: (usize, usize) = (4, 100_000);

pub struct Emptiness {
    /// These admit no supervisor, and do so no longer if any one is left out.
    pub conflict: Vec<Demand>,
    pub initial_states: BigUint,
    /// Why one initial state is removed if only the conflict counts. `None` if there is no initial state.
    pub reason: Option<Chain>,
    /// The system with only the conflict, whose tasks and hazards the reason refers to.
    pub core: Arc<System>,
}

/// Something that a model asks of its supervisor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Demand {
    Requirement(Rule),
    /// The task with this index.
    Objective(usize),
}

impl Emptiness {
    /// Whether its reason is for less than all that `whole` asks.
    pub fn is_for_a_part_of(&self, whole: &System) -> bool {
        !std::ptr::eq(&*self.core, whole)
    }
}

impl Solved {
    /// Why an initial state is removed, given that all are.
    pub fn first_loss(&mut self) -> Limited<Option<Chain>> {
        self.settings.budget.enter("explaining");
        ask!(&mut self.solution, |solution| solution.chain(&solution.problem.initial.clone()))
    }

    /// The same, unless finding it takes long or hits a limit.
    pub fn briefly_why_empty(&mut self) -> Result<Option<Chain>, Failure> {
        let budget = &self.settings.budget;
        let spent = budget.progress().phases.first().map_or(Duration::ZERO, |(_, start)| start.elapsed());
        // Reaching the user's deadline would turn an answer into a failure.
        let left = budget.deadline().map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let allowance = (spent / BRIEF.0).max(BRIEF.1).min(left.map_or(Duration::MAX, |left| left / 2));
        budget.enter("explaining");
        let chain = |solved: &mut Self| {
            // Its own searches count as explaining too.
            solved.set_budget(solved.budget().unwatched());
            ask!(&mut solved.solution, |solution| solution.chain_of_start())
        };
        match self.within(allowance, chain) {
            Err(Failure::Limit(Limit::Time | Limit::Memory | Limit::Size(_))) => Ok(None),
            chain => chain.map(Option::flatten),
        }
    }

    /// The supervisor must be empty. Each try to leave out some demands is a synthesis of its own.
    pub fn why_empty(&mut self) -> Result<Emptiness, Failure> {
        let chain = self.first_loss()?;
        let initial_states = ask!(&mut self.solution, |it| it.problem.space.count(&it.problem.initial))?;
        let trials = Trials::new(self)?;
        let conflict = trials.irreducible(chain.as_ref(), |solved| Ok(solved.is_empty()))?;
        if conflict.len() == trials.demands().len() {
            return Ok(Emptiness { conflict, initial_states, reason: chain, core: self.system.clone() });
        }
        let mut core = trials.with_only(&conflict)?;
        Ok(Emptiness { conflict, initial_states, reason: core.first_loss()?, core: core.system })
    }
}

/// The demands that a chain names.
fn suspects(system: &System, chain: Option<&Chain>) -> BTreeSet<Demand> {
    let Some(chain) = chain else { return BTreeSet::new() };
    let mut tasks: Vec<_> = chain.links.iter().filter_map(|link| link.task).collect();
    let mut rules = Vec::new();
    match &chain.ending {
        Ending::Unknown => {}
        &Ending::Hazard(index) => rules.push(system.hazards[index].rule),
        Ending::DeadEnd(dead_end) => {
            tasks.push(dead_end.task);
            rules.extend(dead_end.obstacles.iter().filter_map(|(_, obstacle)| match obstacle {
                Obstacle::Disabled(rule, _) | Obstacle::Breaks(rule) => Some(*rule),
                Obstacle::LeavesMode | Obstacle::NotChosen => None,
            }));
        }
    }
    tasks.into_iter().map(Demand::Objective).chain(rules.into_iter().map(Demand::Requirement)).collect()
}

/// Solves a model with only some of its demands.
pub(super) struct Trials<'a> {
    model: &'a Model,
    system: &'a System,
    /// As they were solved, which for a baseline is not as the model declares them.
    objectives: &'a [Objective],
    observed: Vec<VariableId>,
    settings: Settings,
}

impl<'a> Trials<'a> {
    pub fn new(solved: &'a mut Solved) -> Limited<Self> {
        let explored = ask!(&mut solved.solution, |solution| {
            let explored = solution.problem.explored()?;
            solution.problem.space.count(&explored)?
        });
        let most = usize::try_from(explored * GROWTH.0).unwrap_or(usize::MAX).max(GROWTH.1);
        let Solved { model, system, objectives, settings, .. } = solved;
        let max_states = Some(most.min(settings.max_states.unwrap_or(usize::MAX)));
        let settings = Settings { max_states, ..settings.clone() };
        Ok(Self { model, system, objectives, observed: observed(model), settings })
    }

    /// Demands that have an effect which all of them have, and no longer if any one is left out. Those that a chain
    /// names are tried first.
    pub fn irreducible(
        &self,
        chain: Option<&Chain>,
        has_effect: impl Fn(&mut Solved) -> Limited<bool>,
    ) -> Result<Vec<Demand>, Failure> {
        let conflicts = |demands: &[Demand]| Ok::<_, Failure>(has_effect(&mut self.with_only(demands)?)?);
        let (mut all, suspects) = (self.demands(), suspects(self.system, chain));
        all.order_by_key(|demand| suspects.contains(demand));
        let likely: Vec<_> = all.iter().copied().filter(|demand| suspects.contains(demand)).collect();
        let mut conflict = irreducible(if conflicts(&likely)? { likely } else { all }, conflicts)?;
        conflict.order_by_key(|&demand| (!matches!(demand, Demand::Objective(_)), demand));
        Ok(conflict)
    }

    fn demands(&self) -> Vec<Demand> {
        let requirements = rules_of_kind(self.model, Kind::Requirement).into_iter().map(Demand::Requirement);
        requirements.chain((0..self.system.tasks.len()).map(Demand::Objective)).collect()
    }

    fn with_only(&self, kept: &[Demand]) -> Result<Solved, Failure> {
        let (kept, mut left_out) = (set_of(kept), rules_of_kind(self.model, Kind::Requirement));
        left_out.retain(|&rule| !kept.contains(&Demand::Requirement(rule)));
        let model = Arc::new(dropping(self.model, &left_out, &self.observed));
        let objectives = self.objectives.iter().cloned().enumerate();
        let objectives = objectives.filter_map(|(task, it)| kept.contains(&Demand::Objective(task)).then_some(it));
        let objectives: Vec<_> = objectives.collect();
        match Solved::with_objectives(&model, &objectives, &self.settings, Intent::Ask) {
            Err(Failure::Limit(Limit::Size(_))) if self.settings.engine == Engine::Explicit => {
                Solved::with_objectives(&model, &objectives, &self.settings.symbolic(), Intent::Ask)
            }
            outcome => outcome,
        }
    }
}
