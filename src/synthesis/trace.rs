//! Runs that lead to a set of states.

use super::Problem;
use crate::limits::Limited;
use crate::model::Label;
use crate::space::Direction::{Backward, Forward};
use crate::space::{Space, State};
use crate::system::ActionId;

/// The engine's operations that a search for shortest runs may take.
const AFFORDABLE: u64 = 4_000_000;
/// No one reads a longer run, and each of its steps costs a set.
const MAX_LAYERS: usize = 20_000;

#[derive(Clone, Debug)]
pub struct Trace {
    pub start: State,
    /// Each step with the state after it.
    pub steps: Vec<(Label, State)>,
    pub shortest: bool,
}

impl Trace {
    pub fn end(&self) -> &State {
        self.steps.last().map_or(&self.start, |(_, state)| state)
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
    spent: u64,
    turn: usize,
}

impl<S: Space> Tracer<S> {
    pub fn new(problem: &mut Problem<S>, from: &S::Set, within: &S::Set, actions: Vec<ActionId>) -> Limited<Self> {
        let (steps, start) = (problem.space.steps(&actions, &[])?, problem.space.and(from, within)?);
        Ok(Self { within: within.clone(), actions, steps, layers: vec![start], breadth_first: 1, spent: 0, turn: 0 })
    }

    /// A search from the initial states, with all actions.
    pub fn from_initial(problem: &mut Problem<S>, within: &S::Set) -> Limited<Self> {
        let (initial, actions) = (problem.initial.clone(), problem.system.actions_where(|_| true));
        Self::new(problem, &initial, within, actions)
    }

    /// `None` if there is no run to `goal`, or only a very long one.
    pub fn to(&mut self, problem: &mut Problem<S>, goal: &S::Set) -> Limited<Option<Trace>> {
        let mut depth = 0;
        let mut state = loop {
            if depth == self.layers.len() && !self.extend(&mut problem.space)? {
                return Ok(None);
            }
            let met = problem.space.and(&self.layers[depth], goal)?;
            match problem.space.pick(&met) {
                Some(state) => break state,
                None => depth += 1,
            }
        };

        let (shortest, mut steps) = (depth < self.breadth_first, Vec::new());
        while depth > 0 {
            let here = problem.space.singleton(&state)?;
            let sources = problem.space.image(Backward, &here, &self.layers[depth - 1], &self.steps)?;
            let earliest;
            (depth, earliest) = self.earliest(&mut problem.space, &sources, depth - 1)?;
            let Some(source) = problem.space.pick(&earliest) else { return Ok(None) };
            let connects = |&&action: &&ActionId| problem.system.connects(action, &source, &state);
            let Some(&action) = self.actions.iter().find(connects) else { return Ok(None) };
            steps.push((problem.system.actions[action].label, std::mem::replace(&mut state, source)));
        }
        steps.reverse();
        Ok(Some(Trace { start: state, steps, shortest }))
    }

    /// The first layer that has some of `states`, which layer `last` has all of, and those that it has.
    fn earliest(&self, space: &mut S, states: &S::Set, mut last: usize) -> Limited<(usize, S::Set)> {
        let mut found = states.clone();
        let mut first = if last < self.breadth_first { last } else { 0 };
        while first < last {
            let middle = (first + last) / 2;
            let met = space.and(&self.layers[middle], states)?;
            if space.is_empty(&met) { first = middle + 1 } else { (last, found) = (middle, met) }
        }
        Ok((last, found))
    }

    /// Adds a layer, if there is a state left to reach.
    fn extend(&mut self, space: &mut S) -> Limited<bool> {
        let known = self.layers[self.layers.len() - 1].clone();
        let affordable = self.spent < AFFORDABLE;
        let tries = if affordable { 1 } else { self.actions.len() };
        for _ in 0..if self.layers.len() < MAX_LAYERS { tries } else { 0 } {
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
