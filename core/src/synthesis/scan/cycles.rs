//! The states that the cycles reach, in each of their phases.

use crate::limits::Limited;
use crate::model::{ExprId, Label, VariableId};
use crate::space::Direction::{Backward, Forward};
use crate::space::{Milestone, Space, State};
use crate::synthesis::objective::Problem;
use crate::system::ActionId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// The inputs and timers have just been read. A supervisor's invariant may exclude such a state.
    Read,
    Uncontrollable,
    /// The uncontrollable events are over.
    Updated,
    Controllable,
    End,
}

/// Some actions, prepared for searches.
pub struct Actions<S: Space> {
    pub ids: Vec<ActionId>,
    pub steps: S::Steps,
}

pub struct Cycles<S: Space> {
    /// For each number of cycles, the states of each phase that so many or fewer reach.
    pub(super) layers: Vec<[S::Set; 5]>,
    pub(super) starts: S::Set,
    /// One of those.
    pub origin: State,
    pub uncontrollable: Actions<S>,
    pub controllable: Actions<S>,
    /// The steps of timers.
    pub(super) ticks: Actions<S>,
    pub(super) inputs: Vec<VariableId>,
    /// The expressions that read the other variables.
    pub stored: Vec<ExprId>,
}

impl<S: Space> Actions<S> {
    fn new(space: &mut S, ids: Vec<ActionId>) -> Limited<Self> {
        Ok(Self { steps: space.steps(&ids, &[])?, ids })
    }

    /// The states of a set that have no step inside it.
    fn ends(&self, space: &mut S, states: &S::Set) -> Limited<S::Set> {
        let busy = space.image(Backward, states, states, &self.steps)?;
        space.minus(states, &busy)
    }
}

impl<S: Space> Cycles<S> {
    /// `None` if there is no initial state.
    ///
    /// A system without a [scan](crate::system::System::scan) has no hardware that says when an uncontrollable event
    /// happens. Then any number of them may, before the controller responds.
    pub fn new(problem: &mut Problem<S>) -> Limited<Option<Self>> {
        let Problem { space, system, initial, admitted, universe, .. } = problem;
        let (scan, starts) = (system.scan.clone().unwrap_or_default(), space.and(initial, admitted)?);
        let Some(origin) = space.pick(&starts) else { return Ok(None) };
        let is_input = |&id: &VariableId| !system.actions_of(Label::Input(id)).is_empty();
        let (inputs, stored): (Vec<_>, Vec<_>) = system.ranges.indices().partition(is_input);
        let stored =
            Vec::from_iter(stored.into_iter().filter(|&it| system.ranges[it].size() > 1).map(|it| system.reads[it]));
        let mut cycles = Self {
            uncontrollable: Actions::new(
                space,
                system.actions_where(|it| !it.controllable && !scan.is_reading(it.label)),
            )?,
            controllable: Actions::new(space, system.actions_where(|it| it.controllable))?,
            ticks: Actions::new(
                space,
                system.actions_where(|it| it.label.event().is_some() && scan.is_reading(it.label)),
            )?,
            layers: Vec::new(),
            starts: starts.clone(),
            origin,
            inputs,
            stored,
        };
        let mut resting = starts;
        loop {
            space.budget().progress().question = Some(format!("cycle {}", cycles.layers.len() + 1));
            let read = space.alike(&resting, universe, &cycles.stored)?;
            let read = space.reach(Forward, &read, universe, &cycles.ticks.steps, None)?;
            let last = cycles.layers.last();
            if last.is_some_and(|last| last[Phase::Read as usize] == read) {
                break;
            }
            let mut grow = |from: &S::Set, phase: Phase, actions: &Actions<S>, is_exhaustive: bool| -> Limited<_> {
                let from = last.map_or_else(|| Ok(from.clone()), |last| space.or(from, &last[phase as usize]))?;
                let states = space.reach(Forward, &from, admitted, &actions.steps, None)?;
                Ok((if is_exhaustive { actions.ends(space, &states)? } else { states.clone() }, states))
            };
            let (updated, sensing) = grow(&read, Phase::Uncontrollable, &cycles.uncontrollable, system.scan.is_some())?;
            let (ends, responding) = grow(&updated, Phase::Controllable, &cycles.controllable, true)?;
            resting = space.or(&ends, &cycles.starts)?;
            cycles.layers.push([read, sensing, updated, responding, ends]);
        }
        space.budget().progress().question = None;
        space.pass(Milestone::Explored);
        Ok(Some(cycles))
    }

    pub fn states(&self, phase: Phase) -> &S::Set {
        &self.layers[self.layers.len() - 1][phase as usize]
    }

    /// Those of one of the two phases that have events.
    pub fn actions(&self, phase: Phase) -> &Actions<S> {
        if phase == Phase::Controllable { &self.controllable } else { &self.uncontrollable }
    }

    /// A variable other than an input that has several initial values, if there is one.
    pub fn undecided_at_start(&self, problem: &mut Problem<S>) -> Limited<Option<VariableId>> {
        let origin = problem.space.singleton(&self.origin)?;
        let alike = problem.space.alike(&origin, &self.starts, &self.stored)?;
        let others = problem.space.minus(&self.starts, &alike)?;
        let Some(other) = problem.space.pick(&others) else { return Ok(None) };
        Ok(other.indices().find(|it| other[*it] != self.origin[*it] && !self.inputs.contains(it)))
    }
}
