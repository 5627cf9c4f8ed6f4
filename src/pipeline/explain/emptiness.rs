//! Why there is no supervisor.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use serde::Serialize;

use super::{Part, Reason, Subject};
use crate::limits::{Limit, Limited};
use crate::model::{AutomatonId, Communication, Exprs, Form, Invariant, InvariantId, Kind, Model};
use crate::pipeline::engine::{Analysis, analyse};
use crate::pipeline::{Engine, Settings};
use crate::source::Sources;
use crate::space::Space;
use crate::synthesis::{Chain, Ending, Obstacle, Problem, irreducible, supervise};
use crate::system::{Rule, System};

/// The short form may take this many times as long as the run so far, and at least this long.
const BRIEF: (u32, Duration) = (4, Duration::from_secs(2));
/// A plant without its requirements can be far larger. The explicit engine gives way at this multiple, or this number.
const GROWTH: (usize, usize) = (4, 100_000);

#[derive(Serialize)]
pub struct Emptiness {
    /// These admit no supervisor, and do so no longer if any one is left out.
    pub conflict: Vec<Part>,
    pub initial_states: String,
    /// Why one initial state is removed if only the conflict counts. `None` if there is no initial state.
    pub reason: Option<Reason>,
}

/// Something that a model asks of its supervisor.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Demand {
    Automaton(AutomatonId),
    Invariant(InvariantId),
    Objective(usize),
}

/// The reason that one initial state is removed, unless finding it takes long or hits a limit.
pub fn briefly_why_empty(model: &Model, sources: &Sources, settings: &Settings) -> Option<Reason> {
    let spent = settings.budget.progress().phases.first().map_or(Duration::ZERO, |(_, start)| start.elapsed());
    // Reaching the user's deadline would turn an answer into a failure.
    let left = settings.budget.deadline().map(|deadline| deadline.saturating_duration_since(Instant::now()));
    let allowance = (spent * BRIEF.0).max(BRIEF.1).min(left.map_or(Duration::MAX, |left| left / 2));
    if allowance < spent {
        return None;
    }
    let settings = Settings { budget: settings.budget.ending_in(allowance), ..settings.clone() };
    let subject = Subject::new(model, sources, &settings).ok()?;
    let system = subject.system(&[]).ok()?;
    let chain = analyse(&system, &settings, &FirstLoss(&subject)).ok()?.chain?;
    Some(subject.reason(&system, &chain))
}

pub(super) fn why_empty(subject: &Subject, settings: &Settings) -> Limited<Emptiness> {
    let system = subject.system(&[])?;
    let loss = analyse(&system, settings, &FirstLoss(subject))?;
    let most = loss.explored.saturating_mul(GROWTH.0).max(GROWTH.1).min(settings.max_states.unwrap_or(usize::MAX));
    let settings = &Settings { max_states: Some(most), ..settings.clone() };
    let conflicts = |demands: &[Demand]| on_some_engine(&subject.with_only(demands).system(&[])?, settings, &IsEmpty);

    let (mut all, suspects) = (subject.demands(), suspects(&system, loss.chain.as_ref()));
    all.sort_by_key(|demand| suspects.contains(demand));
    let likely: Vec<_> = all.iter().copied().filter(|demand| suspects.contains(demand)).collect();
    let mut conflict = irreducible(if conflicts(&likely)? { likely } else { all }, conflicts)?;
    conflict.sort_by_key(|&demand| (!matches!(demand, Demand::Objective(_)), demand));

    let core = subject.with_only(&conflict);
    let system = core.system(&[])?;
    let loss = on_some_engine(&system, settings, &FirstLoss(&core))?;
    let parts = conflict.iter().map(|&demand| match demand {
        Demand::Objective(index) => subject.objective(&subject.objectives[index]),
        Demand::Automaton(id) => subject.rule(Rule::Automaton(id)),
        Demand::Invariant(id) => subject.rule(Rule::Invariant(id)),
    });
    let reason = loss.chain.map(|chain| core.reason(&system, &chain));
    Ok(Emptiness { conflict: parts.collect(), initial_states: loss.initial_states, reason })
}

fn on_some_engine<A: Analysis>(system: &System, settings: &Settings, analysis: &A) -> Limited<A::Output> {
    match analyse(system, settings, analysis) {
        Err(Limit::Size(_)) if settings.engine == Engine::Explicit => {
            analyse(system, &Settings { engine: Engine::Symbolic, ..settings.clone() }, analysis)
        }
        outcome => outcome,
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
    let rules = rules.into_iter().filter_map(|rule| match rule {
        Rule::Automaton(id) => Some(Demand::Automaton(id)),
        Rule::Invariant(id) => Some(Demand::Invariant(id)),
        Rule::Range(_) | Rule::Evaluation(_) => None,
    });
    tasks.into_iter().map(Demand::Objective).chain(rules).collect()
}

impl Subject<'_> {
    fn demands(&self) -> Vec<Demand> {
        let automata = self.model.automata.iter_enumerated().map(|(id, it)| (Demand::Automaton(id), it.kind));
        let invariants = self.model.invariants.iter_enumerated().map(|(id, it)| (Demand::Invariant(id), it.kind));
        let requirements = automata.chain(invariants).filter(|&(_, kind)| kind == Kind::Requirement);
        requirements.map(|(demand, _)| demand).chain((0..self.objectives.len()).map(Demand::Objective)).collect()
    }

    /// The same model without the other demands. An automaton stays, as a marked monitor, since others may read it.
    fn with_only(&self, kept: &[Demand]) -> Self {
        let (kept, mut model) = (BTreeSet::from_iter(kept), self.model.clone());
        let mut objectives = Vec::new();
        for demand in self.demands() {
            match (demand, kept.contains(&demand)) {
                (Demand::Objective(index), true) => objectives.push(self.objectives[index].clone()),
                (Demand::Objective(_), false) | (_, true) => {}
                (Demand::Automaton(id), false) => {
                    let automaton = &mut model.automata[id];
                    automaton.monitors.clone_from(&automaton.alphabet);
                    automaton.locations.iter_mut().for_each(|location| location.marked = Exprs::TRUE);
                    model.components[automaton.component].marked.clear();
                    // A monitor that no one reads and that cannot fail only multiplies the states.
                    let mut edges = automaton.locations.iter().flat_map(|location| &location.edges);
                    let is_plain = edges.all(|edge| {
                        edge.guard == Exprs::TRUE
                            && edge.updates.is_empty()
                            && edge.events.iter().all(|&(_, how)| how == Communication::Synchronize)
                    });
                    let has_invariant =
                        |it: &Invariant| it.location.is_some() && it.declaration.scope == automaton.component;
                    if is_plain
                        && !self.observed.contains(&automaton.pointer)
                        && !model.invariants.iter().any(has_invariant)
                    {
                        automaton.locations.iter_mut().for_each(|location| location.edges.clear());
                    }
                }
                (Demand::Invariant(id), false) => {
                    let invariant = &mut model.invariants[id];
                    let disables = matches!(invariant.form, Form::Disables(_));
                    invariant.predicate = if disables { Exprs::FALSE } else { Exprs::TRUE };
                }
            }
        }
        Self { model, objectives, sources: self.sources, reads: self.reads.clone(), observed: self.observed.clone() }
    }
}

struct IsEmpty;

impl Analysis for IsEmpty {
    type Output = bool;

    fn run<S: Space>(&self, problem: &mut Problem<S>) -> Limited<bool> {
        let states = supervise(problem)?.states;
        Ok(problem.space.is_empty(&states))
    }
}

/// Finds the chain of an initial state, given that all are removed.
struct FirstLoss<'a>(&'a Subject<'a>);

struct Loss {
    chain: Option<Chain>,
    initial_states: String,
    explored: usize,
}

impl Analysis for FirstLoss<'_> {
    type Output = Loss;

    fn run<S: Space>(&self, problem: &mut Problem<S>) -> Limited<Loss> {
        let initial = problem.initial.clone();
        let mut explainer = self.0.explainer(problem)?;
        let chain = explainer.chain(&initial)?;
        let space = &mut explainer.problem.space;
        let explored = space.count(&explainer.supervised.explored)?.try_into().unwrap_or(usize::MAX);
        Ok(Loss { chain, initial_states: space.count(&initial)?.to_string(), explored })
    }
}
