//! The uncontrollable phase, a few sensors at a time.
//!
//! Halfway through the phase, the states tie each new input to an old state, and are many times the diagram that they are at
//! its end. But actions that do not disturb each other commute. So one batch of them can come to its end before the next
//! starts, and an input that nothing else reads can then be forgotten.

use super::phase::Actions;
use crate::limits::Limited;
use crate::model::{ExprId, Label, VariableId};
use crate::sorting::set_of;
use crate::space::Direction::Forward;
use crate::space::Space;
use crate::synthesis::objective::Problem;
use crate::system::{ActionId, Influence, System};
use crate::thresholds::THRESHOLDS;

pub struct Sensing<S: Space> {
    /// Each with the expressions that read all but the sensor inputs that are done with after it.
    batches: Vec<(Actions<S>, Vec<ExprId>)>,
}

impl<S: Space> Sensing<S> {
    pub fn new(
        problem: &mut Problem<S>,
        influence: &Influence,
        actions: &[ActionId],
        sensor_inputs: &[VariableId],
    ) -> Limited<Self> {
        let system = problem.system.clone();
        // Buttons go first. The ends of cycles tie them to all guards, and their new values to nothing.
        let is_free = |cluster: &Vec<ActionId>| {
            let mut disturbing = cluster.iter().flat_map(|&action| influence.disturbing(action));
            disturbing.all(|other| !system.actions[other].controllable)
        };
        let (free, bound): (Vec<_>, Vec<_>) = influence.clusters(actions).into_iter().partition(is_free);
        let size = THRESHOLDS.clusters_per_batch;
        let (mut batches, mut spent) = (Vec::new(), set_of(sensor_inputs.iter().copied()));
        for clusters in free.chunks(size).chain(bound.chunks(size)).rev() {
            let (ids, kept) = (clusters.concat(), all_but(&system, |variable| spent.contains(&variable)));
            ids.iter().flat_map(|&action| influence.touched(action)).for_each(|variable| _ = spent.remove(variable));
            batches.push((Actions::exhaustive(problem, ids)?, kept));
        }
        batches.reverse();
        Ok(Self { batches })
    }

    /// The states in which the phase can end. If it `forgets`, the sensor inputs have any values in those.
    pub fn ends(&self, problem: &mut Problem<S>, read: &S::Set, forgets: bool) -> Limited<S::Set> {
        let (admitted, space) = (&problem.admitted()?, &mut problem.space);
        let mut states = space.and(read, admitted)?;
        for (actions, kept) in &self.batches {
            states = space.reach(Forward, &states, admitted, &actions.steps, None)?;
            states = actions.ends(space, &states)?;
            if forgets {
                states = space.alike(&states, admitted, kept)?;
            }
        }
        Ok(states)
    }
}

/// The expressions that read the variables, apart from some.
pub fn all_but(system: &System, is_left_out: impl Fn(VariableId) -> bool) -> Vec<ExprId> {
    let kept = system.ranges.indices().filter(|&it| system.ranges[it].size() > 1 && !is_left_out(it));
    kept.map(|variable| system.reads[variable]).collect()
}

/// Those of the inputs that matter to uncontrollable events alone: not to a response, a rule on states or an objective.
pub fn sensor_inputs(system: &System, influence: &Influence, inputs: &[VariableId]) -> Vec<VariableId> {
    let mut asked = vec![system.valid, system.admitted];
    let hazards = system.hazards.iter().filter(|it| it.event.is_none_or(|event| system.control(event).is_some()));
    asked.extend(hazards.map(|hazard| hazard.states));
    for task in &system.tasks {
        let objective = &task.objective;
        asked.extend([task.applies, task.target, objective.from, objective.within].iter().chain(&objective.each));
        asked.extend(objective.fallible.iter().flatten().flat_map(|it| it.healthy()).map(|(expr, _)| expr));
    }
    let mut read = set_of(system.exprs.support(asked));
    read.extend(system.actions_where(|it| it.controllable).into_iter().flat_map(|action| influence.touched(action)));
    let is_frozen = |input| {
        system.tasks.iter().flat_map(|it| &it.objective.events).any(|labels| !labels.contains(&Label::Input(input)))
    };
    inputs.iter().copied().filter(|&input| !read.contains(&input) && !is_frozen(input)).collect()
}
