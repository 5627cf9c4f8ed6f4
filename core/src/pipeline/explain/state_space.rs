//! The states of a small model, with what synthesis made of each.

use indexmap::{IndexMap, IndexSet};

use crate::limits::Limited;
use crate::model::Label;
use crate::pipeline::engine::ask;
use crate::pipeline::solved::Solved;
use crate::space::Direction::Forward;
use crate::space::{Space, State};
use crate::synthesis::{Cause, Problem, Solution};
use crate::system::Rule;

pub struct StateSpace {
    /// Breadth first from the initial states.
    pub states: Vec<Visited>,
    /// Each with the indices of its source and its target.
    pub steps: Vec<(usize, Label, usize)>,
}

pub struct Visited {
    pub state: State,
    /// The steps from the nearest initial state.
    pub depth: usize,
    /// The modes, families and `@@nonblocking` objectives that it lies in.
    pub tasks: Vec<usize>,
    pub fate: Fate,
}

pub enum Fate {
    Kept,
    Breaks(Rule),
    /// In this round.
    Removed(usize, Cause),
    /// It lies only beyond removed states.
    Unreached,
}

impl Solved {
    /// The states that the plant can reach, up to the first that breaks a rule. `None` if there are more than `most`.
    pub fn state_space(&mut self, most: usize) -> Limited<Option<StateSpace>> {
        ask!(&mut self.solution, |solution| {
            let Some((depths, steps)) = walk(&mut solution.problem, most)? else { return Ok(None) };
            let states = depths.into_iter().map(|(state, depth)| visit(solution, state, depth));
            Ok(Some(StateSpace { states: states.collect::<Limited<_>>()?, steps }))
        })
    }
}

/// The states with their depths, and the steps between them.
type Walk = (IndexMap<State, usize>, Vec<(usize, Label, usize)>);

fn walk<S: Space>(problem: &mut Problem<S>, most: usize) -> Limited<Option<Walk>> {
    let (system, explored) = (problem.system.clone(), problem.explored()?);
    if problem.space.count(&explored)? > most.into() {
        return Ok(None);
    }
    let Some(initial) = problem.listed(&problem.initial.clone(), most)? else { return Ok(None) };
    let mut depths: IndexMap<_, _> = initial.into_iter().map(|state| (state, 0)).collect();
    let (mut steps, mut source) = (Vec::new(), 0);
    let all = system.actions_where(|_| true);
    while let Some((state, depth)) = depths.get_index(source).map(|(state, &depth)| (state.clone(), depth)) {
        let here = problem.space.singleton(&state)?;
        let here = problem.space.and(&here, &explored)?;
        let next = problem.space.image(Forward, &here, &problem.universe, &problem.all)?;
        let Some(successors) = problem.listed(&next, most)? else { return Ok(None) };
        for successor in successors {
            let labels: IndexSet<_> = system.actions_between(&all, &state, &successor).map(|it| it.label).collect();
            let entry = depths.entry(successor);
            let target = entry.index();
            entry.or_insert(depth + 1);
            steps.extend(labels.into_iter().map(|label| (source, label, target)));
        }
        if depths.len() > most {
            return Ok(None);
        }
        source += 1;
    }
    Ok(Some((depths, steps)))
}

fn visit<S: Space>(solution: &mut Solution<S>, state: State, depth: usize) -> Limited<Visited> {
    let problem = &mut solution.problem;
    let (system, here, tasks) = (problem.system.clone(), problem.space.singleton(&state)?, problem.modes_of(&state)?);
    let fate = if problem.space.meets(&here, &solution.states)? {
        Fate::Kept
    } else if let Some(hazard) = system.hazards.iter().find(|hazard| system.holds(hazard.states, &state)) {
        Fate::Breaks(hazard.rule)
    } else {
        solution.last_batch(&here)?.map_or(Fate::Unreached, |batch| Fate::Removed(batch.round, batch.cause))
    };
    Ok(Visited { state, depth, tasks, fate })
}
