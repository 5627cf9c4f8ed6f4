//! Traces that a PLC can take.

use super::cycles::{Actions, Cycles, Phase};
use crate::limits::{Limit, Limited};
use crate::model::Label;
use crate::space::Direction::Backward;
use crate::space::{Space, State};
use crate::synthesis::objective::Problem;
use crate::synthesis::trace::{Trace, Tracer};

const NO_SUCH_CYCLE: Limit = Limit::Internal("a state that the cycles reach has no cycle that leads to it");

impl<S: Space> Cycles<S> {
    /// A trace to one of some states of a phase, with the fewest cycles. `None` if one of those is too long to give.
    pub fn run_to(&self, problem: &mut Problem<S>, goal: &S::Set, mut phase: Phase) -> Limited<Option<Trace>> {
        let mut cycle = self.first_with(&mut problem.space, goal, phase)?;
        let nearest = problem.space.and(goal, &self.layers[cycle][phase as usize])?;
        let mut state = problem.space.pick_near(&nearest, &self.origin).ok_or(NO_SUCH_CYCLE)?;
        let mut legs = Vec::new();
        loop {
            let [read, sensing, updated, responding, _] = &self.layers[cycle];
            let stages = [(&self.controllable, updated, responding), (&self.uncontrollable, read, sensing)];
            let skipped = match phase {
                Phase::End | Phase::Controllable => 0,
                Phase::Updated | Phase::Uncontrollable => 1,
                Phase::Read => 2,
            };
            let resting = cycle.checked_sub(1).map(|before| self.layers[before][Phase::End as usize].clone());
            let resting = resting.unwrap_or_else(|| self.starts.clone());
            let before_ticks = problem.space.alike(&resting, read, &self.stored)?;
            let ticking = (!self.ticks.ids.is_empty()).then_some((&self.ticks, &before_ticks, read));
            for (actions, from, within) in stages.into_iter().skip(skipped).chain(ticking) {
                let Some(leg) = self.leg(problem, actions, [from, within], &state)? else { return Ok(None) };
                state.clone_from(&leg.start);
                legs.push(leg);
            }
            let here = problem.space.singleton(&state)?;
            let before = problem.space.alike(&here, &resting, &self.stored)?;
            let like = if cycle == 0 { &self.origin } else { &state };
            let before = problem.space.pick_near(&before, like).ok_or(NO_SUCH_CYCLE)?;
            legs.push(self.reading(&before, &state));
            if cycle == 0 {
                let steps = legs.into_iter().rev().flat_map(|leg| leg.steps).collect();
                return Ok(Some(Trace { start: before, steps, shortest: false }));
            }
            let here = problem.space.singleton(&before)?;
            (cycle, phase, state) = (self.first_with(&mut problem.space, &here, Phase::End)?, Phase::End, before);
        }
    }

    fn first_with(&self, space: &mut S, states: &S::Set, phase: Phase) -> Limited<usize> {
        let (mut first, mut last) = (0, self.layers.len() - 1);
        while first < last {
            let middle = first.midpoint(last);
            if space.meets(&self.layers[middle][phase as usize], states)? { last = middle } else { first = middle + 1 }
        }
        Ok(first)
    }

    /// The steps inside one phase that end in a state.
    fn leg(
        &self,
        problem: &mut Problem<S>,
        actions: &Actions<S>,
        [from, within]: [&S::Set; 2],
        end: &State,
    ) -> Limited<Option<Trace>> {
        if problem.space.contains(from, end) {
            return Ok(Some(Trace::at(end.clone())));
        }
        let goal = problem.space.singleton(end)?;
        let leading = problem.space.reach(Backward, &goal, within, &actions.steps, None)?;
        let sources = problem.space.and(&leading, from)?;
        let start = problem.space.pick_near(&sources, end).ok_or(NO_SUCH_CYCLE)?;
        let start = problem.space.singleton(&start)?;
        Tracer::new(problem, &start, &leading, actions.ids.clone())?.to(problem, &goal)
    }

    /// The changes of the inputs, one after the other.
    fn reading(&self, before: &State, after: &State) -> Trace {
        let (mut trace, mut state) = (Trace::at(before.clone()), before.clone());
        for &input in self.inputs.iter().filter(|&&input| before[input] != after[input]) {
            state[input] = after[input];
            trace.steps.push((Label::Input(input), state.clone()));
        }
        trace
    }
}
