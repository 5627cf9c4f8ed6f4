//! Runs that lead to a set of states.
//!
//! Breadth-first layers from the start serve all questions, but on diagrams they soon grow large. From there on, a goal
//! is approached backwards, which involves only the variables that matter to it, such as one tank among 200 wheels. What
//! follows no longer gives a shortest run: a [`greedy_trace`], and a search with only the actions that a [`Guide`] finds.

use super::greedy::greedy_trace;
use super::guide::Guide;
use super::objective::Problem;
use crate::limits::{Limit, Limited};
use crate::model::Label;
use crate::space::Direction::{Backward, Forward};
use crate::space::{Space, State};
use crate::system::ActionId;
use crate::thresholds::THRESHOLDS;

/// The share of its first allowance that a search for many goals gives to the layers, before it asks a guide: about
/// 10 ms. A lock with 200 requirements takes a run for each.
const SHARE_FOR_MANY_GOALS: u64 = 10;
/// The engine's operations for more layers, once all other searches have failed: some seconds.
const FOR_LAST_RESORT: u64 = 30_000_000;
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
    /// It, and then another from where it ends.
    pub fn then(&self, later: &Trace) -> Trace {
        Trace { start: self.start.clone(), steps: [&self.steps[..], &later.steps].concat(), shortest: false }
    }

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
    /// The changes of inputs, if those do not count as steps. Layers that count them must remember how each input began.
    free: Option<(Vec<ActionId>, S::Steps)>,
    /// Growing sets, each one step from the one before.
    layers: Vec<S::Set>,
    /// On the layers.
    spent: u64,
    failed_approaches: usize,
    has_many_goals: bool,
    may_guide: bool,
    gives_up_early: bool,
    guide: Option<Guide<S::Set>>,
}

impl<S: Space> Tracer<S> {
    pub fn new(problem: &mut Problem<S>, from: &S::Set, within: &S::Set, actions: Vec<ActionId>) -> Limited<Self> {
        let (steps, start) = (problem.space.steps(&actions, &[])?, problem.space.and(from, within)?);
        Ok(Self {
            within: within.clone(),
            actions,
            steps,
            free: None,
            layers: vec![start],
            spent: 0,
            failed_approaches: 0,
            has_many_goals: false,
            may_guide: true,
            gives_up_early: false,
            guide: None,
        })
    }

    /// A search from the initial states, with all actions.
    pub fn from_initial(problem: &mut Problem<S>, within: &S::Set) -> Limited<Self> {
        let (initial, actions) = (problem.initial.clone(), problem.system.actions_where(|_| true));
        Self::new(problem, &initial, within, actions)
    }

    /// Has it settle sooner for runs that may not be shortest.
    pub fn for_many_goals(self) -> Self {
        Self { has_many_goals: true, ..self }
    }

    /// Has it give up after its first approach, for a goal that may not be reachable.
    pub fn without_last_resort(self) -> Self {
        Self { gives_up_early: true, may_guide: false, ..self }
    }

    /// Whether the layers meet a set. With a large set, that is much of what they cost.
    fn meets(&mut self, space: &mut S, set: &S::Set) -> Limited<bool> {
        let before = space.effort();
        let meets = space.meets(&self.layers[self.layers.len() - 1], set)?;
        self.spent += if meets || self.allowance().is_none() { 0 } else { space.effort() - before };
        Ok(meets)
    }

    /// `None` if there is no run to `goal`, or only a very long one.
    pub fn to(&mut self, problem: &mut Problem<S>, goal: &S::Set) -> Limited<Option<Trace>> {
        let (mut rest, mut may_guide) = (Vec::new(), self.may_guide);
        while !self.meets(&mut problem.space, rest.last().unwrap_or(goal))? {
            if self.gives_up_early && self.failed_approaches > 0 {
                return Ok(None);
            }
            let is_costly = self.failed_approaches > 0
                || self.has_many_goals && self.spent >= THRESHOLDS.trace_allowances[0] / SHARE_FOR_MANY_GOALS;
            if is_costly
                && std::mem::take(&mut may_guide)
                && let Some(trace) = self.guided(problem, goal)?
            {
                return Ok(Some(trace));
            }
            match self.allowance() {
                Some(allowance) if self.spent >= allowance => {
                    // One step back from a large goal can cost many allowances.
                    let approach = |space: &mut S| self.approach(space, goal, allowance);
                    rest = problem.space.at_most(2 * allowance, approach)?.unwrap_or_default();
                    self.failed_approaches += usize::from(rest.is_empty());
                    let Problem { space, system, .. } = problem;
                    if rest.is_empty()
                        && let Some(start) = space.pick(&self.layers[0])
                        && let Some(steps) =
                            greedy_trace(space, system, &self.actions, &start, [goal, &self.within], MAX_LAYERS)?
                    {
                        return Ok(Some(Trace { start, steps, shortest: false }));
                    }
                }
                _ if self.extend(&mut problem.space)? => {}
                _ => return Ok(None),
            }
        }
        let met = rest.last().unwrap_or(goal);
        let mut trace = self.back_from(problem, met)?;
        for nearer in rest.iter().rev().skip(1) {
            let here = problem.space.singleton(trace.end())?;
            let targets = problem.space.image(Forward, &here, nearer, &self.steps)?;
            trace.steps.push(problem.step_into(&self.actions, trace.end(), &targets)?);
        }
        Ok(Some(trace))
    }

    fn guided(&mut self, problem: &mut Problem<S>, goal: &S::Set) -> Limited<Option<Trace>> {
        let guide = self.guide.get_or_insert_with(|| Guide::new(&problem.system, &self.actions));
        let Some((actions, reached)) = guide.towards(problem, &self.layers[0], &self.within, goal)? else {
            return Ok(None);
        };
        let inputs = guide.inputs.clone();
        let free =
            (!inputs.is_empty()).then(|| problem.space.steps(&inputs, &[]).map(|it| (inputs, it))).transpose()?;
        let mut narrow = Self { may_guide: false, free, ..Self::new(problem, &self.layers[0], &reached, actions)? };
        let Some(mut trace) = narrow.to(problem, goal)? else { return Ok(None) };
        if trace.steps.iter().any(|(label, _)| label.event().is_none()) {
            trace = narrow.without_inputs(problem, &trace, goal)?.unwrap_or(trace);
        }
        Ok(Some(Trace { shortest: false, ..trace }))
    }

    /// A run to the goal by just the events of another, if the inputs can start with the values that those need.
    fn without_inputs(mut self, problem: &mut Problem<S>, trace: &Trace, goal: &S::Set) -> Limited<Option<Trace>> {
        self.free = None;
        self.layers.truncate(1);
        for &(label, _) in trace.steps.iter().filter(|(label, _)| label.event().is_some()) {
            self.layers.push(problem.successors(label, &self.layers[self.layers.len() - 1], &self.within)?);
        }
        self.meets(&mut problem.space, goal)?.then(|| self.back_from(problem, goal)).transpose()
    }

    /// `None` once only more layers are left.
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

    /// A run to one of some states, of which the last layer has one.
    fn back_from(&self, problem: &mut Problem<S>, states: &S::Set) -> Limited<Trace> {
        let space = &mut problem.space;
        let (mut first, mut depth) = (0, self.layers.len() - 1);
        while first < depth {
            let middle = first.midpoint(depth);
            if space.meets(&self.layers[middle], states)? { depth = middle } else { first = middle + 1 }
        }
        let ends = space.and(&self.layers[depth], states)?;
        let mut state = space.pick(&ends).ok_or(Limit::Internal(NO_SUCH_STEP))?;
        let mut steps = Vec::new();
        for layer in self.layers[..depth].iter().rev() {
            if let Some(free) = &self.free {
                let changes = self.changes_of_inputs(problem, free, layer, &state)?;
                steps.extend(changes.steps.into_iter().rev());
                state = changes.start;
            }
            let space = &mut problem.space;
            let here = space.singleton(&state)?;
            let sources = space.image(Backward, &here, layer, &self.steps)?;
            let source = space.pick(&sources).ok_or(Limit::Internal(NO_SUCH_STEP))?;
            let label = problem.system.replayed(&self.actions, &source, &state)?;
            steps.push((label, std::mem::replace(&mut state, source)));
        }
        steps.reverse();
        Ok(Trace { start: state, steps, shortest: true })
    }

    /// A run of only those to `state`, from a state that is one step from `layer`.
    fn changes_of_inputs(
        &self,
        problem: &mut Problem<S>,
        (inputs, free): &(Vec<ActionId>, S::Steps),
        layer: &S::Set,
        state: &State,
    ) -> Limited<Trace> {
        let space = &mut problem.space;
        let here = space.singleton(state)?;
        let around = space.reach(Backward, &here, &self.within, free, None)?;
        let entered = space.image(Forward, layer, &around, &self.steps)?;
        let nearest = space.pick_near(&entered, state).ok_or(Limit::Internal(NO_SUCH_STEP))?;
        let nearest = space.singleton(&nearest)?;
        let mut changes = Self { may_guide: false, ..Self::new(problem, &nearest, &around, inputs.clone())? };
        changes.to(problem, &here)?.ok_or(Limit::Internal(NO_SUCH_STEP))
    }

    /// Adds a layer, if there is a state left to reach, and work left to spend.
    fn extend(&mut self, space: &mut S) -> Limited<bool> {
        if self.layers.len() >= MAX_LAYERS || self.spent >= FOR_LAST_RESORT {
            return Ok(false);
        }
        let (known, before) = (&self.layers[self.layers.len() - 1], space.effort());
        let image = space.image(Forward, known, &self.within, &self.steps)?;
        let mut layer = space.or(known, &image)?;
        if let Some((_, free)) = &self.free {
            layer = space.reach(Forward, &layer, &self.within, free, None)?;
        }
        self.spent += space.effort() - before;
        let grows = layer != *known;
        self.layers.extend(grows.then_some(layer));
        Ok(grows)
    }
}
