//! The states that the cycles reach, in each of their phases.

use num_bigint::BigUint;

use super::phase::{Actions, Phase};
use super::sensing::{Sensing, all_but, sensor_inputs};
use crate::limits::Limited;
use crate::model::{ExprId, Label, VariableId};
use crate::space::Direction::Forward;
use crate::space::{Milestone, Space, State};
use crate::synthesis::objective::Problem;
use crate::system::Influence;

/// The states that so many cycles or fewer reach. The sensor inputs have any values in them.
pub(super) struct Layer<Set> {
    pub read: Set,
    pub updated: Set,
    pub responding: Set,
    pub ends: Set,
}

pub struct Cycles<S: Space> {
    /// For each number of cycles.
    pub(super) layers: Vec<Layer<S::Set>>,
    /// All states of the uncontrollable phase, and those at its end, with the values that the sensor inputs have there.
    sensing: S::Set,
    updated: S::Set,
    pub(super) starts: S::Set,
    /// One of those.
    pub origin: State,
    pub uncontrollable: Actions<S>,
    pub controllable: Actions<S>,
    /// The steps of timers.
    pub(super) ticks: Actions<S>,
    pub(super) inputs: Vec<VariableId>,
    /// See [`sensor_inputs`].
    pub(super) sensor_inputs: Vec<VariableId>,
    /// The expressions that read the variables other than inputs.
    pub stored: Vec<ExprId>,
}

impl<S: Space> Cycles<S> {
    /// `None` if there is no initial state.
    ///
    /// A system without a [scan](crate::system::System::scan) has no hardware that says when an uncontrollable event
    /// happens. Then any number of them may, before the controller responds.
    pub fn new(problem: &mut Problem<S>) -> Limited<Option<Self>> {
        let (system, admitted, universe) = (problem.system.clone(), problem.admitted()?, problem.universe.clone());
        let (scan, starts) = (system.scan.clone().unwrap_or_default(), problem.space.and(&problem.initial, &admitted)?);
        let Some(origin) = problem.space.pick(&starts) else { return Ok(None) };
        let is_input = |id: VariableId| !system.actions_of(Label::Input(id)).is_empty();
        let (inputs, stored) = (system.ranges.indices().filter(|&it| is_input(it)), all_but(&system, is_input));
        let inputs = Vec::from_iter(inputs);
        let ticks = system.actions_where(|it| it.label.event().is_some() && scan.is_reading(it.label));
        let ticks = Actions::new(problem, ticks)?;
        let controllable = Actions::exhaustive(problem, system.actions_where(|it| it.controllable))?;
        let ids = system.actions_where(|it| !it.controllable && !scan.is_reading(it.label));
        let (sensor_inputs, sensing, uncontrollable) = if system.scan.is_some() {
            let influence = Influence::new(&system);
            let sensor_inputs = sensor_inputs(&system, &influence, &inputs);
            let sensing = Sensing::new(problem, &influence, &ids, &sensor_inputs)?;
            (sensor_inputs, Some(sensing), Actions::exhaustive(problem, ids)?)
        } else {
            (Vec::new(), None, Actions::new(problem, ids)?)
        };
        let sense = |problem: &mut Problem<S>, read: &S::Set| {
            problem.space.reach(Forward, read, &admitted, &uncontrollable.steps, None)
        };
        let update = |problem: &mut Problem<S>, read: &S::Set, forgets: bool| match &sensing {
            Some(sensing) => sensing.ends(problem, read, forgets),
            None => sense(problem, read),
        };

        let (mut layers, mut resting) = (Vec::<Layer<_>>::new(), starts.clone());
        let read = loop {
            problem.space.budget().progress().question = Some(format!("cycle {}", layers.len() + 1));
            let read = problem.space.alike(&resting, &universe, &stored)?;
            let read = problem.space.reach(Forward, &read, &universe, &ticks.steps, None)?;
            if layers.last().is_some_and(|last| last.read == read) {
                break read;
            }
            let updated = update(problem, &read, true)?;
            let responding = problem.space.reach(Forward, &updated, &admitted, &controllable.steps, None)?;
            let ends = controllable.ends(&mut problem.space, &responding)?;
            resting = problem.space.or(&ends, &starts)?;
            layers.push(Layer { read, updated, responding, ends });
        };
        problem.space.budget().progress().question = None;
        problem.space.pass(Milestone::Explored);
        let (sensing, updated) = (sense(problem, &read)?, update(problem, &read, false)?);
        Ok(Some(Self {
            layers,
            sensing,
            updated,
            starts,
            origin,
            uncontrollable,
            controllable,
            ticks,
            inputs,
            sensor_inputs,
            stored,
        }))
    }

    pub(super) fn last(&self) -> &Layer<S::Set> {
        &self.layers[self.layers.len() - 1]
    }

    /// From the controllable phase on, the sensor inputs have any values in them.
    pub fn states(&self, phase: Phase) -> &S::Set {
        match phase {
            Phase::Read => &self.last().read,
            Phase::Uncontrollable => &self.sensing,
            Phase::Updated => &self.updated,
            Phase::Controllable => &self.last().responding,
            Phase::End => &self.last().ends,
        }
    }

    /// States in which the uncontrollable phase ends: all that the cycles reach, and perhaps others that keep the set small.
    pub(super) fn settled(&self) -> &S::Set {
        self.uncontrollable.idle.as_ref().unwrap_or(&self.updated)
    }

    /// How many states a cycle can end in.
    pub fn count(&self, problem: &mut Problem<S>) -> Limited<BigUint> {
        let (admitted, space) = (&problem.admitted()?, &mut problem.space);
        let responding = space.reach(Forward, &self.updated, admitted, &self.controllable.steps, None)?;
        let ends = self.controllable.ends(space, &responding)?;
        space.count(&ends)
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
