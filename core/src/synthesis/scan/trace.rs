//! Traces that a PLC can take. They are found from the last cycle back to the first.

use super::cycles::{Cycles, Layer};
use super::phase::{Actions, Phase};
use super::sensing::all_but;
use crate::limits::{Limit, Limited};
use crate::model::Label;
use crate::space::Direction::{Backward, Forward};
use crate::space::{Space, State};
use crate::synthesis::greedy::greedy_trace;
use crate::synthesis::objective::Problem;
use crate::synthesis::trace::{Trace, Tracer};

const NO_SUCH_CYCLE: Limit = Limit::Internal("a state that the cycles reach has no cycle that leads to it");

impl<S: Space> Cycles<S> {
    /// A trace to one of some states of a phase, with the fewest cycles. `None` if one of those is too long to give.
    ///
    /// In the controllable phase and at the end, it has the sensor inputs that lead there, whatever `goal` says of them.
    pub fn run_to(&self, problem: &mut Problem<S>, goal: &S::Set, mut phase: Phase) -> Limited<Option<Trace>> {
        let (mut goal, mut like, mut cycles) = (goal.clone(), self.origin.clone(), Vec::new());
        let start = loop {
            let Some((number, trace)) = self.cycle_to(problem, &goal, phase, &like)? else { return Ok(None) };
            let here = problem.space.singleton(&trace.start)?;
            goal = problem.space.alike(&here, self.before(number), &self.stored)?;
            (phase, like) = (Phase::End, trace.start.clone());
            cycles.push(trace);
            if number == 0 {
                break problem.space.pick_near(&goal, &self.origin).ok_or(NO_SUCH_CYCLE)?;
            }
        };
        let mut run = Trace { shortest: false, ..Trace::at(start) };
        for cycle in cycles.into_iter().rev() {
            self.read(&mut run, &cycle.start);
            run.steps.extend(cycle.steps);
        }
        Ok(Some(run))
    }

    /// Gives a trace the sensor inputs of a state. It has controllable steps only.
    pub fn with_sensors_of(&self, mut trace: Trace, other: &State) -> Trace {
        for state in trace.steps.iter_mut().map(|(_, state)| state).chain([&mut trace.start]) {
            self.sensor_inputs.iter().for_each(|&input| state[input] = other[input]);
        }
        trace
    }

    /// What a cycle starts from, if it is the first to reach some state.
    fn before(&self, number: usize) -> &S::Set {
        number.checked_sub(1).map_or(&self.starts, |earlier| &self.layers[earlier].ends)
    }

    /// The first cycle that gets to `goal`, and its steps from where it has its inputs. Those tend to be the ones of `like`.
    fn cycle_to(
        &self,
        problem: &mut Problem<S>,
        goal: &S::Set,
        phase: Phase,
        like: &State,
    ) -> Limited<Option<(usize, Trace)>> {
        let (admitted, mut goal, mut response) = (&problem.admitted()?, goal.clone(), None);
        if matches!(phase, Phase::Controllable | Phase::End) {
            let sensed = all_but(&problem.system, |it| self.sensor_inputs.contains(&it));
            let any = problem.space.alike(&goal, admitted, &sensed)?;
            let number = self.first_with(&mut problem.space, &any, |layer| &layer.responding)?;
            let Layer { updated, responding, .. } = &self.layers[number];
            let nearest = problem.space.and(&any, responding)?;
            let end = problem.space.pick_near(&nearest, like).ok_or(NO_SUCH_CYCLE)?;
            let Some(leg) = leg_to(problem, &self.controllable, [updated, responding], &end)? else { return Ok(None) };
            let here = problem.space.singleton(&leg.start)?;
            (goal, response) = (problem.space.alike(&here, self.settled(), &sensed)?, Some(leg));
        }
        let space = &mut problem.space;
        let leading = match phase {
            Phase::Read => goal.clone(),
            _ => space.reach(Backward, &goal, admitted, &self.uncontrollable.steps, None)?,
        };
        let number = self.first_with(space, &leading, |layer| &layer.read)?;
        let (read, like) = (&self.layers[number].read, response.as_ref().map_or(like, |leg| &leg.start));
        let Some(sensing) = leg(problem, &self.uncontrollable, [read, &leading, &goal], like)? else { return Ok(None) };
        let before_ticks = problem.space.alike(self.before(number), read, &self.stored)?;
        let Some(ticking) = leg_to(problem, &self.ticks, [&before_ticks, read], &sensing.start)? else {
            return Ok(None);
        };
        let mut trace = ticking.then(&sensing);
        trace.steps.extend(response.into_iter().flat_map(|leg| self.with_sensors_of(leg, sensing.end()).steps));
        Ok(Some((number, trace)))
    }

    fn first_with(&self, space: &mut S, states: &S::Set, part: fn(&Layer<S::Set>) -> &S::Set) -> Limited<usize> {
        let (mut first, mut last) = (0, self.layers.len() - 1);
        while first < last {
            let middle = first.midpoint(last);
            if space.meets(part(&self.layers[middle]), states)? { last = middle } else { first = middle + 1 }
        }
        Ok(first)
    }

    /// Changes the inputs to those of a state, one after the other.
    fn read(&self, run: &mut Trace, after: &State) {
        let mut state = run.end().clone();
        for &input in &self.inputs {
            if std::mem::replace(&mut state[input], after[input]) != after[input] {
                run.steps.push((Label::Input(input), state.clone()));
            }
        }
    }
}

/// The steps inside one phase that end in a state.
fn leg_to<S: Space>(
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
    leg(problem, actions, [from, &leading, &goal], end)
}

/// Steps from one of the states that are `leading` to a goal. It starts near `like`.
fn leg<S: Space>(
    problem: &mut Problem<S>,
    actions: &Actions<S>,
    [from, leading, goal]: [&S::Set; 3],
    like: &State,
) -> Limited<Option<Trace>> {
    let sources = problem.space.and(leading, from)?;
    let start = problem.space.pick_near(&sources, like).ok_or(NO_SUCH_CYCLE)?;
    if problem.space.contains(goal, &start) {
        return Ok(Some(Trace::at(start)));
    }
    // Most events of a phase are independent, and none has to be undone. Layers would count how many have happened.
    let Problem { space, system, .. } = problem;
    let here = space.singleton(&start)?;
    let ahead = space.reach(Forward, &here, leading, &actions.steps, None)?;
    match greedy_trace(space, system, &actions.ids, &start, [goal, &ahead], actions.ids.len())? {
        Some(steps) => Ok(Some(Trace { start, steps, shortest: false })),
        None => Tracer::new(problem, &here, &ahead, actions.ids.clone())?.to(problem, goal),
    }
}
