//! What keeps a state from finishing a task, even if no state were removed.

use indexmap::{IndexMap, IndexSet};

use crate::limits::Limited;
use crate::model::{ComponentId, Kind, Label, VariableId};
use crate::sorting::Sort;
use crate::space::Direction::Forward;
use crate::space::{Space, State};
use crate::synthesis::objective::Problem;
use crate::synthesis::solution::Solution;
use crate::system::{Action, ActionId, Gate, Influence, Rule};

/// More of either kind would not be read.
const MAX_OBSTACLES: usize = 4;
/// The variables that are followed from what is not marked. A cause that lies farther off would not be seen as one.
const MAX_FOLLOWED: usize = 40;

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
        let mut obstacles = self.disabled_for_good([&stuck[..], &wanted].concat(), state, &trap)?;

        // Many sets of values tell this state from those that finish. The later a variable comes, the likelier it stays.
        let members = system.exprs.support(objective.each.iter().copied());
        let guarding: Vec<_> = obstacles.iter().map(|(_, obstacle)| obstacle.reads()).collect();
        let read = |variable| guarding.iter().any(|read| read.contains(&variable));
        let mut order: Vec<_> = system.ranges.indices().collect();
        order.order_by_key(|variable| (stuck.contains(variable), members.contains(variable), read(*variable)));
        let reads: Vec<_> = order.iter().map(|&variable| system.reads[variable]).collect();
        let cube = self.problem.cover(here, finishing, &reads, 1)?.cubes.concat();
        let mut variables = system.exprs.support(cube.iter().map(|&(read, _)| read));
        if variables.is_empty() {
            variables = wanted;
        }
        variables.extend(guarding.first().copied().filter(|read| read.len() <= 2).unwrap_or_default());

        if objective.steps.is_none() {
            let blocking = self.problem.space.minus(region, finishing)?;
            let unchosen = |label| objective.events.as_ref().is_some_and(|events| !events.contains(&label));
            let mut exits =
                self.exits(task, system.actions_where(|action| unchosen(action.label)), &trap, &blocking)?;
            if exits.is_empty() {
                let matters = |action: &Action| action.writes().iter().any(|variable| variables.contains(variable));
                exits = self.exits(task, system.actions_where(matters), &trap, &blocking)?;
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

    /// The rules that keep `wanted` variables from getting other values than they have in `trap`, and so on for the
    /// variables that those rules read. A plant mostly just passes the question on, so requirements have room of their own.
    fn disabled_for_good(
        &mut self,
        wanted: Vec<VariableId>,
        state: &State,
        trap: &S::Set,
    ) -> Limited<Vec<(Label, Obstacle)>> {
        let system = &self.problem.system.clone();
        let (mut wanted, mut found, mut next) = (IndexSet::<_>::from_iter(wanted), IndexMap::new(), 0);
        let (influence, mut counts) = (Influence::new(system), [0, 0]);
        while let Some(&variable) = wanted.get_index(next).filter(|_| next < MAX_FOLLOWED && counts[1] < MAX_OBSTACLES)
        {
            next += 1;
            for action in influence.writers(variable).iter().map(|&action| &system.actions[action]) {
                let Label::Event(event) = action.label else { continue };
                let sources = self.would_change(action, variable, trap)?;
                for gate in self.closed(system.gates_of(event), &sources)? {
                    let (read, count) =
                        (system.exprs.support([gate.allows]), &mut counts[usize::from(gate.kind != Kind::Plant)]);
                    if *count < MAX_OBSTACLES && !found.contains_key(&(event, gate.rule)) {
                        *count += 1;
                        found.insert((event, gate.rule), self.frozen(read.clone(), state, trap)?);
                    }
                    wanted.extend(read);
                }
            }
        }
        Ok(found
            .into_iter()
            .map(|((event, rule), read)| (Label::Event(event), Obstacle::Disabled(rule, read)))
            .collect())
    }

    /// The states of `trap` in a location from which an action would give a variable a value that it may not have there.
    fn would_change(&mut self, action: &Action, variable: VariableId, trap: &S::Set) -> Limited<S::Set> {
        let Problem { space, system, .. } = &mut self.problem;
        let mut sources = space.empty();
        for (part, step) in action.parts.iter().flat_map(|part| part.moves.iter().map(move |step| (part, step))) {
            let assigned = step.assignments.iter().find(|&&(target, _)| target == variable);
            let (Some(source), Some(&(_, value))) = (step.source, assigned) else { continue };
            let known = system.exprs.constant(value).map(|it| space.filter_value(trap, system.reads[variable], it));
            if known.transpose()?.is_none_or(|states| space.is_empty(&states)) {
                let there = space.filter_value(trap, system.reads[part.pointer], source.into())?;
                sources = space.or(&sources, &there)?;
            }
        }
        Ok(sources)
    }

    /// If the gates of an event let it happen in none of `states`: each that never does, or else those that do so together.
    fn closed<'a>(&mut self, gates: &'a [Gate], states: &S::Set) -> Limited<Vec<&'a Gate>> {
        let space = &mut self.problem.space;
        let (mut open, mut alone, mut together) = (states.clone(), Vec::new(), Vec::new());
        for gate in if space.is_empty(states) { &[] } else { gates } {
            let own = space.filter(states, gate.allows)?;
            alone.extend(space.is_empty(&own).then_some(gate));
            let narrower = space.and(&open, &own)?;
            together.extend((std::mem::replace(&mut open, narrower.clone()) != narrower).then_some(gate));
        }
        Ok(if !space.is_empty(&open) {
            Vec::new()
        } else if alone.is_empty() {
            together
        } else {
            alone
        })
    }

    /// Steps of these actions out of `trap`, other than to states that are blocking too.
    fn exits(
        &mut self,
        task: usize,
        actions: Vec<ActionId>,
        trap: &S::Set,
        blocking: &S::Set,
    ) -> Limited<Vec<(Label, Obstacle)>> {
        let system = &self.problem.system.clone();
        let elsewhere = self.problem.space.minus(&self.problem.universe, blocking)?;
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
