//! What is valid but probably not meant, as far as it takes sets of states to find. Both engines find the same.

use std::sync::Arc;

use super::engine::satisfiable;
use super::fallible;
use crate::limits::{Budget, Limited};
use crate::model::{AutomatonId, ComponentId, EventId, ExprId, Exprs, Kind, Model, Objective, OtherPlant, VariableId};
use crate::portfolio;
use crate::source::Span;
use crate::space::Direction::Forward;
use crate::space::{Space, State};
use crate::symbolic::Symbolic;
use crate::synthesis::{NoTarget, Problem, Trace, irreducible};
use crate::system::{Doubt, Influence, Purpose, Rule, System, Usage, plant_alone};

/// An objective with a smaller marking, to go with ordinary nonblocking.
pub struct Remedy {
    pub objective: Objective,
    /// The events that are lost if only what is never marked is left out of the marking. `None` if no supervisor exists then.
    pub plain_loss: Option<Vec<EventId>>,
    /// What else the objective leaves out, so as to lose nothing.
    pub given_up: Vec<ComponentId>,
}

pub enum Unsupported {
    Function,
    Timer,
}

pub enum Concern {
    /// With the places of conditions that no valid state meets together.
    NoInitialState(Vec<Span>),
    /// With a component that is marked in no state, if there is one.
    NoMarkedState(Option<ComponentId>),
    /// The model enables it in no state at all.
    IdleEvent(EventId),
    /// The task with this index applies to no state that the plant can reach by itself.
    EmptyObjective(usize),
    /// An argument of `@@fault`, with those of its predicates that are about no member of a family.
    FaultOutsideFamily(Span, Vec<ExprId>),
    NoTarget(usize, NoTarget, Option<Box<Remedy>>),
    /// No marked state can be reached from `state`, although all objectives hold.
    Blocking {
        start: State,
        state: State,
    },
    /// With a state in which it fails.
    FailingPredicate(Doubt, State),
    Renamed {
        wanted: String,
        name: String,
    },
    /// The product lacks the steps of an event that break this rule.
    FailingStep(EventId, Rule, State),
    /// The product lacks the task with this index.
    DroppedObjective(usize),
    /// The plant model can keep out this event while the hardware offers it, as at the end of the trace.
    MaskedInput(EventId, Rule, Option<Trace>),
    /// This variable of a hardware mapping counts as an input.
    WrittenOutside(VariableId),
    /// Only `cifplcgen` refuses what stands here.
    BeyondPlcgen(Span, Unsupported),
    /// One phase of a cycle can take this many events, which is more than ESCET's C code does.
    LongCycle(u64),
    MaximalityUnchecked,
    OtherPlant(OtherPlant),
    /// Violated requirements that stand in the supervisor's own file.
    Unenforced(Vec<Rule>),
    DisjointGroup(AutomatonId),
    EmptyAlphabet(AutomatonId),
    MarkedDeadlock(Span),
    SingleUse(EventId, AutomatonId),
}

/// Asks about all valid states, on an engine of its own unless `space` is one that has them.
fn anywhere(
    predicates: &[ExprId],
    system: &Arc<System>,
    space: Option<&mut Symbolic>,
    budget: &Budget,
) -> Limited<Vec<bool>> {
    match space {
        _ if predicates.is_empty() => Ok(Vec::new()),
        Some(space) => satisfiable(space, predicates),
        None => portfolio::solve(system, budget, |mut space| satisfiable(&mut space, predicates)),
    }
}

/// What ESCET warns about too: no initial state, no marked state, and events that the model itself never enables.
pub fn about_model(system: &Arc<System>, space: Option<&mut Symbolic>, budget: &Budget) -> Limited<Vec<Concern>> {
    let mut questions = vec![(system.initial, Concern::NoInitialState(Vec::new()))];
    if system.tasks.iter().any(|task| task.objective.marking.is_none()) {
        let culprit = system.markings.position(|&marking| marking == Exprs::FALSE);
        questions.push((system.marked, Concern::NoMarkedState(culprit)));
    }
    questions.extend(system.enablings.iter().map(|&(event, enabled)| (enabled, Concern::IdleEvent(event))));
    let (predicates, concerns): (Vec<_>, Vec<_>) = questions.into_iter().unzip();
    let answers = anywhere(&predicates, system, space, budget)?;
    let found = concerns.into_iter().zip(answers).filter(|(_, holds)| !holds);
    let placed = |(concern, _)| {
        if let Concern::NoInitialState(_) = concern { no_initial_state(system, budget) } else { Ok(concern) }
    };
    found.map(placed).collect()
}

/// Why a system has no initial state that it admits.
pub fn no_initial_state(system: &Arc<System>, budget: &Budget) -> Limited<Concern> {
    let conflict = portfolio::solve(system, &budget.unwatched(), |mut space| {
        let universe = space.universe()?;
        let admitted = space.filter(&universe, system.admitted)?;
        irreducible(system.initial_conditions.clone(), |some| {
            let starts = space.filter_values(&admitted, &Vec::from_iter(some.iter().map(|&(_, it)| (it, 1))))?;
            Ok(space.is_empty(&starts))
        })
    })?;
    Ok(Concern::NoInitialState(conflict.into_iter().map(|(span, _)| span).collect()))
}

/// The objectives without a target, and the predicates that fail in a reachable state.
pub fn about_states<S: Space>(problem: &mut Problem<S>, reachable: &S::Set) -> Limited<Vec<Concern>> {
    let mut concerns = failing_predicates(problem, reachable, |usage| usage != Usage::Initial)?;
    concerns
        .extend(problem.without_target(reachable)?.into_iter().map(|(task, lack)| Concern::NoTarget(task, lack, None)));
    Ok(concerns)
}

pub fn failing_predicates<S: Space>(
    problem: &mut Problem<S>,
    states: &S::Set,
    wanted: impl Fn(Usage) -> bool,
) -> Limited<Vec<Concern>> {
    let (system, mut concerns) = (problem.system.clone(), Vec::new());
    for doubt in system.doubts.iter().filter(|doubt| wanted(doubt.usage)) {
        let failing = problem.space.filter(states, doubt.states)?;
        let reads = Vec::from_iter(system.exprs.support([doubt.predicate]).into_iter().map(|it| system.reads[it]));
        concerns.extend(
            problem.least(&failing, &reads, None)?.map(|state| Concern::FailingPredicate(doubt.clone(), state)),
        );
    }
    Ok(concerns)
}

/// What the states of a system do not show: which starts fail to evaluate, and which of the tasks that it has `not_entered`
/// the plant of its model cannot enter either.
pub fn beyond_states(
    model: &Model,
    system: &Arc<System>,
    objectives: &[Objective],
    not_entered: &[usize],
    budget: &Budget,
) -> Limited<Vec<Concern>> {
    let mut concerns = Vec::new();
    if system.doubts.iter().any(|doubt| doubt.usage == Usage::Initial) {
        concerns = portfolio::solve(system, &budget.unwatched(), |space| {
            let mut problem = Problem::new(space, system)?;
            let universe = problem.universe.clone();
            failing_predicates(&mut problem, &universe, |usage| usage == Usage::Initial)
        })?;
    }
    let outside = fallible::outside_families(model, objectives).into_iter();
    concerns.extend(outside.map(|(span, faults)| Concern::FaultOutsideFamily(span, faults)));
    if !not_entered.is_empty() {
        let asked = Vec::from_iter(not_entered.iter().map(|&task| objectives[task].clone()));
        let empty = beyond_the_plant(model, &asked, false, budget)?;
        concerns.extend(empty.into_iter().map(|index| Concern::EmptyObjective(not_entered[index])));
    }
    Ok(concerns)
}

/// The indices of the objectives that apply to no state of the plant by itself. Only the steps that can matter are taken.
pub(super) fn beyond_the_plant(
    model: &Model,
    objectives: &[Objective],
    others_watch: bool,
    budget: &Budget,
) -> Limited<Vec<usize>> {
    let system = Arc::new(System::new(&plant_alone(model, others_watch), objectives, Purpose::Verification)?);
    let counted = objectives.iter().filter(|it| it.faults.is_some()).flat_map(|it| it.each.iter().copied());
    let (influence, mut read) =
        (Influence::new(&system), system.exprs.support(system.tasks.iter().map(|it| it.applies).chain(counted)));
    let actions = influence.cone(read.iter().flat_map(|&variable| influence.writers(variable)).copied(), |_| true);

    read.extend(actions.iter().flat_map(|&action| influence.touched(action)));
    let is_not_plants = |&variable: &_| model.owner(variable).is_some_and(|it| model.automata[it].kind != Kind::Plant);
    if !others_watch && read.iter().any(is_not_plants) {
        return beyond_the_plant(model, objectives, true, budget);
    }
    portfolio::solve(&system, &budget.unwatched(), |space| {
        let mut problem = Problem::new(space, &system)?;
        let steps = problem.space.steps(&actions, &[])?;
        let reached = problem.space.reach(Forward, &problem.initial, &problem.universe, &steps, None)?;
        problem.never_entered(&problem.declared(), &reached)
    })
}

/// Whether a supervisor that reaches `states`, and meets all tasks, is blocking in the ordinary sense. A model without any
/// marked state does not ask for that.
pub fn blocking<S: Space>(problem: &mut Problem<S>, states: &S::Set) -> Limited<Option<Concern>> {
    let (system, blocking) = (problem.system.clone(), problem.blocking(states, &problem.declared())?);
    if problem.space.is_empty(&blocking) {
        return Ok(None);
    }
    if blocking == *states && anywhere(&[system.marked], &system, None, &problem.space.budget().unwatched())? == [false]
    {
        return Ok(None);
    }
    let starts = problem.space.and(&problem.initial, states)?;
    let start = problem.least(&starts, &system.sort_keys, None)?;
    let state = problem.least(&blocking, &system.sort_keys, start.as_ref())?;
    Ok(start.zip(state).map(|(start, state)| Concern::Blocking { start, state }))
}
