//! What is valid but probably not meant, as far as it takes sets of states to find. Both engines find the same.

use std::sync::Arc;

use num_bigint::BigUint;

use super::engine::satisfiable;
use crate::limits::{Budget, Limited};
use crate::model::{AutomatonId, ComponentId, EventId, ExprId, Exprs, OtherPlant};
use crate::source::Span;
use crate::space::{Space, State};
use crate::symbolic::{self, Symbolic};
use crate::synthesis::{Problem, Slip};
use crate::system::{Rule, System, Usage};

/// The explicit engine holds no more states, so beyond this an example need not be the same on both.
const MOST_EXPLICIT_STATES: u32 = u32::MAX;

pub enum Concern {
    NoInitialState,
    /// Every property holds, since there is no initial state.
    HoldsTrivially,
    /// With a component that is marked in no state, if there is one.
    NoMarkedState(Option<ComponentId>),
    /// The model enables it in no state at all.
    IdleEvent(EventId),
    /// The task with this index applies to no state at all.
    EmptyObjective(usize),
    Slip(usize, Slip),
    /// No marked state can be reached from `state`, although all objectives hold.
    Blocking {
        start: State,
        state: State,
    },
    FailingPredicate(Span, Usage),
    Renamed {
        wanted: String,
        name: String,
    },
    /// The product lacks the steps of an event that break this rule.
    FailingStep(EventId, Rule),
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
        None => symbolic::solve(system, budget, |mut space| satisfiable(&mut space, predicates)),
    }
}

/// What ESCET warns about too: no initial state, no marked state, and events that the model itself never enables.
pub fn about_model(system: &Arc<System>, space: Option<&mut Symbolic>, budget: &Budget) -> Limited<Vec<Concern>> {
    let mut questions = vec![(system.initial, Concern::NoInitialState)];
    if system.tasks.iter().any(|task| task.objective.marking.is_none()) {
        let culprit = system.markings.position(|&marking| marking == Exprs::FALSE);
        questions.push((system.marked, Concern::NoMarkedState(culprit)));
    }
    questions.extend(system.enablings.iter().map(|&(event, enabled)| (enabled, Concern::IdleEvent(event))));
    let (predicates, concerns): (Vec<_>, Vec<_>) = questions.into_iter().unzip();
    let answers = anywhere(&predicates, system, space, budget)?;
    Ok(concerns.into_iter().zip(answers).filter_map(|(concern, holds)| (!holds).then_some(concern)).collect())
}

/// The slips in objectives, and the predicates that fail in a reachable state. They are yet to be [`sharpened`].
pub fn about_states<S: Space>(problem: &mut Problem<S>, reachable: &S::Set) -> Limited<Vec<Concern>> {
    let mut concerns = Vec::new();
    for doubt in problem.system.doubts.iter().filter(|doubt| doubt.usage != Usage::Initial) {
        if problem.space.holds_somewhere(reachable, doubt.states)? {
            concerns.push(Concern::FailingPredicate(doubt.span, doubt.usage));
        }
    }
    concerns.extend(problem.slips(reachable)?.into_iter().map(|(task, slip)| Concern::Slip(task, slip)));
    Ok(concerns)
}

/// Adds what only unreachable states show: which objectives have no state at all, and which starts fail to evaluate.
pub fn sharpened(
    mut concerns: Vec<Concern>,
    system: &Arc<System>,
    space: Option<&mut Symbolic>,
    budget: &Budget,
) -> Limited<Vec<Concern>> {
    let unreached =
        |concern: &Concern| if let Concern::Slip(task, Slip::Unreachable) = *concern { Some(task) } else { None };
    let starts: Vec<_> = system.doubts.iter().filter(|doubt| doubt.usage == Usage::Initial).collect();
    let regions = concerns.iter().filter_map(unreached).map(|task| system.tasks[task].objective.within);
    let predicates: Vec<_> = regions.chain(starts.iter().map(|doubt| doubt.states)).collect();
    let mut answers = anywhere(&predicates, system, space, budget)?.into_iter();
    for concern in &mut concerns {
        if let Some(task) = unreached(concern)
            && answers.next() == Some(false)
        {
            *concern = Concern::EmptyObjective(task);
        }
    }
    let failing = starts.iter().zip(answers).filter(|&(_, fails)| fails);
    concerns.extend(failing.map(|(doubt, _)| Concern::FailingPredicate(doubt.span, doubt.usage)));
    Ok(concerns)
}

/// Whether a supervisor that reaches `states`, and has `met` these tasks, is blocking in the ordinary sense.
pub fn blocking<S: Space>(problem: &mut Problem<S>, states: &S::Set, met: &[usize]) -> Limited<Option<Concern>> {
    let blocking = problem.blocking(states, met)?;
    if problem.space.is_empty(&blocking) {
        return Ok(None);
    }
    let is_small = problem.space.count(states)? <= BigUint::from(MOST_EXPLICIT_STATES);
    let reads = if is_small { problem.system.reads.raw.clone() } else { Vec::new() };
    let starts = problem.space.and(&problem.initial, states)?;
    let start = problem.least(&starts, &reads, None)?;
    let state = problem.least(&blocking, &reads, start.as_ref())?;
    Ok(start.zip(state).map(|(start, state)| Concern::Blocking { start, state }))
}
