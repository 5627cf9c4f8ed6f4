//! Runs that lead to a set of states.
//!
//! Breadth-first layers from the start serve all questions, but on diagrams they soon grow large. From there on, a goal
//! is approached backwards, which involves only the variables that matter to it. The last resort is to go on from the
//! start by one action at a time, which no longer gives a shortest run.

use std::ops::Range;

use super::objective::Problem;
use crate::limits::{Limit, Limited};
use crate::model::Label;
use crate::space::Direction::{Backward, Forward};
use crate::space::{Space, State};
use crate::system::ActionId;
use crate::thresholds::THRESHOLDS;

/// The engine's operations for the last resort: some seconds.
const FOR_SINGLE_ACTIONS: u64 = 30_000_000;
/// No one reads a longer run, and each of its steps costs a set.
const MAX_LAYERS: usize = 20_000;

const NO_SUCH_STEP: &str = "the engine has a run, but not one of its steps";

#[derive(Clone, Debug)]
pub struct Trace {
    pub start: State,
    /// Each step with the state after it.
    pub steps: Vec<(Label, State)>,
    pub shortest: bool,
}

impl Trace {
    /// Without a step.
    pub fn at(start: State) -> Self {
        Self { start, steps: Vec::new(), shortest: true }
    }

    pub fn end(&self) -> &State {
        self.steps.last().map_or(&self.start, |(_, state)| state)
    }
}

impl<S: Space> Problem<S> {
    /// A step of some actions from a state to one of `targets`, which the engine gave as its successors.
    pub fn step_into(&mut self, actions: &[ActionId], source: &State, targets: &S::Set) -> Limited<(Label, State)> {
        let target = self.space.pick(targets).ok_or(Limit::Internal(NO_SUCH_STEP))?;
        Ok((self.system.replayed(actions, source, &target)?, target))
    }
}

/// A search from one set of states. Later questions reuse what earlier ones explored.
pub struct Tracer<S: Space> {
    within: S::Set,
    actions: Vec<ActionId>,
    steps: S::Steps,
    /// Growing sets, each one step from the one before.
    layers: Vec<S::Set>,
    /// How many layers are breadth-first. Each later one takes a single action, which is far cheaper on diagrams.
    breadth_first: usize,
    /// On the layers.
    spent: u64,
    failed_approaches: usize,
    turn: usize,
}

impl<S: Space> Tracer<S> {
    pub fn new(problem: &mut Problem<S>, from: &S::Set, within: &S::Set, actions: Vec<ActionId>) -> Limited<Self> {
        let (steps, start) = (problem.space.steps(&actions, &[])?, problem.space.and(from, within)?);
        Ok(Self {
            within: within.clone(),
            actions,
            steps,
            layers: vec![start],
            breadth_first: 1,
            spent: 0,
            failed_approaches: 0,
            turn: 0,
        })
    }

    /// A search from the initial states, with all actions.
    pub fn from_initial(problem: &mut Problem<S>, within: &S::Set) -> Limited<Self> {
        let (initial, actions) = (problem.initial.clone(), problem.system.actions_where(|_| true));
        Self::new(problem, &initial, within, actions)
    }

    /// `None` if there is no run to `goal`, or only a very long one.
    pub fn to(&mut self, problem: &mut Problem<S>, goal: &S::Set) -> Limited<Option<Trace>> {
        let (space, mut rest) = (&mut problem.space, Vec::new());
        let met = loop {
            let met = space.and(&self.layers[self.layers.len() - 1], rest.last().unwrap_or(goal))?;
            if !space.is_empty(&met) {
                break met;
            }
            match self.allowance() {
                Some(allowance) if self.spent >= allowance => {
                    rest = self.approach(space, goal, allowance)?;
                    self.failed_approaches += usize::from(rest.is_empty());
                }
                _ if self.extend(space)? => {}
                _ => return Ok(None),
            }
        };
        let mut trace = self.back_from(problem, &met)?;
        for nearer in rest.iter().rev().skip(1) {
            let here = problem.space.singleton(trace.end())?;
            let targets = problem.space.image(Forward, &here, nearer, &self.steps)?;
            trace.steps.push(problem.step_into(&self.actions, trace.end(), &targets)?);
        }
        Ok(Some(trace))
    }

    /// `None` once only single actions are left.
    fn allowance(&self) -> Option<u64> {
        THRESHOLDS.trace_allowances.get(self.failed_approaches).copied()
    }

    /// Growing sets around a goal, each one step from the one before, of which the last meets the layers. None if that
    /// takes too much.
    fn approach(&self, space: &mut S, goal: &S::Set, allowance: u64) -> Limited<Vec<S::Set>> {
        let (mut sets, deadline) = (vec![space.and(goal, &self.within)?], space.effort() + allowance);
        while space.effort() < deadline && sets.len() < MAX_LAYERS {
            let known = &sets[sets.len() - 1];
            let sources = space.image(Backward, known, &self.within, &self.steps)?;
            let (met, wider) = (space.and(&sources, &self.layers[self.layers.len() - 1])?, space.or(known, &sources)?);
            if wider == *known {
                break;
            }
            sets.push(wider);
            if !space.is_empty(&met) {
                return Ok(sets);
            }
        }
        Ok(Vec::new())
    }

    /// A run to one of some states of the last layer.
    fn back_from(&self, problem: &mut Problem<S>, states: &S::Set) -> Limited<Trace> {
        let (mut depth, states) = self.earliest(&mut problem.space, states, 0..self.layers.len() - 1)?;
        let mut state = problem.space.pick(&states).ok_or(Limit::Internal(NO_SUCH_STEP))?;
        let (shortest, mut steps) = (depth < self.breadth_first, Vec::new());
        while depth > 0 {
            let here = problem.space.singleton(&state)?;
            let sources = problem.space.image(Backward, &here, &self.layers[depth - 1], &self.steps)?;
            let earliest;
            let first = if depth <= self.breadth_first { depth - 1 } else { 0 };
            (depth, earliest) = self.earliest(&mut problem.space, &sources, first..depth - 1)?;
            let source = problem.space.pick(&earliest).ok_or(Limit::Internal(NO_SUCH_STEP))?;
            let label = problem.system.replayed(&self.actions, &source, &state)?;
            steps.push((label, std::mem::replace(&mut state, source)));
        }
        steps.reverse();
        Ok(Trace { start: state, steps, shortest })
    }

    /// The first layer that has some of `states`, and those that it has. The layer after `candidates` has them all.
    fn earliest(&self, space: &mut S, states: &S::Set, candidates: Range<usize>) -> Limited<(usize, S::Set)> {
        let (mut first, mut last, mut found) = (candidates.start, candidates.end, states.clone());
        while first < last {
            let middle = (first + last) / 2;
            let met = space.and(&self.layers[middle], states)?;
            if space.is_empty(&met) { first = middle + 1 } else { (last, found) = (middle, met) }
        }
        Ok((last, found))
    }

    /// Adds a layer, if there is a state left to reach, and work left to spend.
    fn extend(&mut self, space: &mut S) -> Limited<bool> {
        let known = self.layers[self.layers.len() - 1].clone();
        let affordable = self.allowance().is_some();
        let tries = if affordable { 1 } else { self.actions.len() };
        for _ in 0..if self.layers.len() < MAX_LAYERS && self.spent < FOR_SINGLE_ACTIONS { tries } else { 0 } {
            let before = space.effort();
            let image = if affordable {
                space.image(Forward, &known, &self.within, &self.steps)?
            } else {
                self.turn = (self.turn + 1) % self.actions.len();
                let single = space.steps(&[self.actions[self.turn]], &[])?;
                space.image(Forward, &known, &self.within, &single)?
            };
            let layer = space.or(&known, &image)?;
            self.spent += space.effort() - before;
            if layer != known {
                self.layers.push(layer);
                self.breadth_first += usize::from(affordable);
                return Ok(true);
            }
        }
        Ok(false)
    }
}
