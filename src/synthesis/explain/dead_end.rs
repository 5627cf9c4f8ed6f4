//! What keeps a state from finishing a task, even if no state were removed.

use indexmap::IndexSet;

use crate::limits::Limited;
use crate::model::{ComponentId, Label, VariableId};
use crate::space::Direction::Forward;
use crate::space::{Space, State};
use crate::synthesis::solution::Solution;
use crate::system::{Action, ActionId, Rule, System};

/// More of either kind would not be read.
const MAX_OBSTACLES: usize = 4;

pub struct DeadEnd {
    pub task: usize,
    /// No reachable state of the task's region with the same values for these can finish.
    pub variables: Vec<VariableId>,
    /// The components whose marking counts, and that never get marked from here.
    pub unmarked: Vec<ComponentId>,
    /// The steps that might help, and why they do not.
    pub obstacles: Vec<(Label, Obstacle)>,
}

pub enum Obstacle {
    /// A rule disables it for good. It reads these variables, which keep their values.
    Disabled(Rule, Vec<VariableId>),
    LeavesMode,
    NotChosen,
    /// It leads to a hazard of this rule.
    Breaks(Rule),
}

impl<S: Space> Solution<S> {
    pub(super) fn dead_end(
        &mut self,
        task: usize,
        state: &State,
        region: &S::Set,
        finishing: &S::Set,
    ) -> Limited<DeadEnd> {
        let system = &self.problem.system.clone();
        let objective = &self.problem.task(task).objective.clone();
        let here = self.problem.space.singleton(state)?;
        // What never happens from here does not happen within a bound either, and takes no breadth-first search.
        let trap = self.problem.along(task, Forward, &here, region, None)?;

        let unmarked = self.problem.never_marked(task, &trap)?;
        let wanted = unmarked.iter().map(|&component| system.markings[component]).chain([objective.goal]);
        let wanted = system.exprs.support(wanted);
        let stuck = self.frozen(wanted.clone(), state, &trap)?;
        let mut obstacles = self.disabled_for_good(stuck.clone(), state, &trap)?;

        // Many sets of values tell this state from those that finish. The later a variable comes, the likelier it stays.
        let members = system.exprs.support(objective.each.iter().copied());
        let guarding: Vec<_> = obstacles.iter().map(|(_, obstacle)| obstacle.reads()).collect();
        let read = |variable| guarding.iter().any(|read| read.contains(&variable));
        let mut order: Vec<_> = system.ranges.indices().collect();
        order.sort_by_key(|variable| (stuck.contains(variable), members.contains(variable), read(*variable)));
        let reads: Vec<_> = order.iter().map(|&variable| system.reads[variable]).collect();
        let cube = self.problem.cover(here, finishing, &reads, 1)?.cubes.concat();
        let mut variables = system.exprs.support(cube.iter().map(|&(read, _)| read));
        if variables.is_empty() {
            variables = wanted;
        }
        variables.extend(guarding.first().copied().filter(|read| read.len() <= 2).unwrap_or_default());

        if objective.steps.is_none() {
            let stranded = self.problem.space.minus(region, finishing)?;
            let unchosen = |label| objective.events.as_ref().is_some_and(|events| !events.contains(&label));
            let mut exits =
                self.exits(task, system.actions_where(|action| unchosen(action.label)), &trap, &stranded)?;
            if exits.is_empty() {
                let matters = |action: &Action| action.writes().iter().any(|variable| variables.contains(variable));
                exits = self.exits(task, system.actions_where(matters), &trap, &stranded)?;
            }
            obstacles.extend(exits);
        }
        Ok(DeadEnd { task, variables, unmarked, obstacles })
    }

    /// Those of some variables that have their value of `state` all over `trap`.
    fn frozen(&mut self, variables: Vec<VariableId>, state: &State, trap: &S::Set) -> Limited<Vec<VariableId>> {
        let mut frozen = Vec::new();
        for variable in variables {
            let same = self.problem.space.filter_value(trap, self.problem.system.reads[variable], state[variable])?;
            frozen.extend((same == *trap).then_some(variable));
        }
        Ok(frozen)
    }

    /// The events that would change `stuck` variables but are disabled all over `trap`, and so on for what disables them.
    fn disabled_for_good(
        &mut self,
        stuck: Vec<VariableId>,
        state: &State,
        trap: &S::Set,
    ) -> Limited<Vec<(Label, Obstacle)>> {
        let system = &self.problem.system.clone();
        let (mut stuck, mut obstacles, mut next) = (IndexSet::<_>::from_iter(stuck), Vec::new(), 0);
        while let Some(&variable) = stuck.get_index(next) {
            next += 1;
            for action in system.actions.iter().filter(|action| would_change(system, action, variable, state)) {
                if obstacles.len() == MAX_OBSTACLES || obstacles.iter().any(|&(label, _)| label == action.label) {
                    continue;
                }
                for gate in system.gates.iter().filter(|gate| Label::Event(gate.event) == action.label) {
                    if !self.problem.space.holds_somewhere(trap, gate.allows)? {
                        let read = self.frozen(system.exprs.support([gate.allows]), state, trap)?;
                        stuck.extend(&read);
                        obstacles.push((action.label, Obstacle::Disabled(gate.rule, read)));
                        break;
                    }
                }
            }
        }
        Ok(obstacles)
    }

    /// Steps of these actions out of `trap`, other than to states that are `stranded` too.
    fn exits(
        &mut self,
        task: usize,
        actions: Vec<ActionId>,
        trap: &S::Set,
        stranded: &S::Set,
    ) -> Limited<Vec<(Label, Obstacle)>> {
        let system = &self.problem.system.clone();
        let elsewhere = self.problem.space.minus(&self.problem.universe, stranded)?;
        let mut exits = Vec::new();
        for action in actions {
            let label = system.actions[action].label;
            if exits.len() == MAX_OBSTACLES || exits.iter().any(|&(other, _)| other == label) {
                continue;
            }
            let steps = self.problem.space.steps(&[action], &[])?;
            let beyond = self.problem.space.image(Forward, trap, &elsewhere, &steps)?;
            let Some(target) = self.problem.space.pick(&beyond) else { continue };
            let chosen = self.problem.task(task).objective.events.as_ref().is_none_or(|events| events.contains(&label));
            let obstacle = match system.hazards.iter().find(|hazard| system.holds(hazard.states, &target)) {
                _ if !chosen => Obstacle::NotChosen,
                Some(hazard) => Obstacle::Breaks(hazard.rule),
                None => Obstacle::LeavesMode,
            };
            exits.push((label, obstacle));
        }
        Ok(exits)
    }
}

impl Obstacle {
    fn reads(&self) -> &[VariableId] {
        if let Obstacle::Disabled(_, read) = self { read } else { &[] }
    }
}

/// Whether an action has a move that changes a variable, from a location of `state`.
fn would_change(system: &System, action: &Action, variable: VariableId, state: &State) -> bool {
    let changes = |&(target, value): &_| target == variable && system.exprs.evaluate(value, state) != state[variable];
    action.parts.iter().any(|part| {
        let mut moves = part.moves.iter().filter(|step| step.source.map(i64::from) == Some(state[part.pointer]));
        moves.any(|step| step.assignments.iter().any(changes))
    })
}
