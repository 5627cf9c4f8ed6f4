//! Stepping through a controlled system. The model gives the steps of a state, and the engine says which of them are kept.

use std::sync::Arc;

use indexmap::IndexSet;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::engine::ask;
use super::settings::{Failure, Settings};
use super::solved::Solved;
use super::supervision::Supervision;
use crate::limits::{Limit, Limited, STACK_BYTES};
use crate::model::{Evaluation, EventId, Exprs, Kind, Label, Model, VariableId};
use crate::sorting::Sort;
use crate::space::{Space, State};
use crate::synthesis::{Chain, Solution, Trace};
use crate::system::{Gate, Purpose, Rule};

/// More outcomes of one step cannot be told apart by their number.
const MAX_OUTCOMES: usize = 1000;

/// Where a simulation is. Several can share a solved model.
pub struct Walk {
    /// Whether it runs under the maximally permissive supervisor, and not under given ones.
    pub is_synthesized: bool,
    pub run: Trace,
    /// The runs before each command that changed it. Only a new start needs more than their length.
    history: Vec<(usize, Option<Trace>)>,
    /// In the state that was last asked about.
    evaluation: Evaluation,
}

pub struct Simulation<'a> {
    pub solved: &'a mut Solved,
    pub walk: &'a mut Walk,
}

/// Why an event cannot happen, or an input cannot get a value.
pub struct Refusal {
    /// The automata and invariants that disable it.
    pub gates: Vec<Gate>,
    /// The state invariant of a given supervisor that the step would break.
    pub invariant: Option<Rule>,
    /// Why the maximally permissive supervisor disables it.
    pub chain: Option<Chain>,
}

/// How `settle` ends.
pub enum Settling {
    /// After this many steps.
    AtRest(usize),
    /// These steps would repeat for ever, so none was taken.
    Cycle(Trace),
    /// After this many steps, the next one would leave a range or fail to evaluate.
    Fails(usize, EventId, Rule),
}

impl Solved {
    /// A model under given supervisors, or none, to step through.
    pub fn under(model: &Arc<Model>, supervision: &Supervision, settings: &Settings) -> Result<Self, Failure> {
        supervision.require_behaviour(model)?;
        Solved::as_given(model, &supervision.close(model)?.model, settings)
    }

    /// `None` if there is no initial state to start in.
    pub fn walk(&mut self) -> Limited<Option<Walk>> {
        let (start, is_synthesized) =
            (ask!(&mut self.solution, |solution| start(solution, &[]))?, self.system.purpose == Purpose::Synthesis);
        Ok(start.map(|start| Walk {
            is_synthesized,
            evaluation: self.system.evaluation(&start),
            run: Trace::at(start),
            history: Vec::new(),
        }))
    }
}

impl Walk {
    /// Undoes the last command that changed the run. Says whether there was one.
    pub fn back(&mut self) -> bool {
        match self.history.pop() {
            Some((_, Some(run))) => self.run = run,
            Some((steps, None)) => self.run.steps.truncate(steps),
            None => return false,
        }
        true
    }
}

impl Simulation<'_> {
    pub fn state(&self) -> &State {
        self.walk.run.end()
    }

    pub fn initial_states(&mut self) -> Limited<BigUint> {
        ask!(&mut self.solved.solution, |Solution { problem, states, .. }| {
            let starts = problem.space.and(&problem.initial, states)?;
            problem.space.count(&starts)
        })
    }

    /// Whether some initial state has these values.
    pub fn can_start(&mut self, values: &[(VariableId, i64)]) -> Limited<bool> {
        Ok(ask!(&mut self.solved.solution, |solution| start(solution, values))?.is_some())
    }

    /// Starts again, in an initial state with these values. Says whether there is one.
    pub fn restart(&mut self, values: &[(VariableId, i64)]) -> Limited<bool> {
        let Some(start) = ask!(&mut self.solved.solution, |solution| start(solution, values))? else {
            return Ok(false);
        };
        self.walk.history.push((0, Some(std::mem::replace(&mut self.walk.run, Trace::at(start)))));
        Ok(true)
    }

    /// The states that an event can lead to, in order.
    pub fn outcomes(&mut self, event: EventId) -> Limited<Vec<State>> {
        outcomes(self.solved, &mut self.walk.evaluation, self.walk.run.end(), event)
    }

    /// The range or the expression that an event fails on, although no plant or given supervisor disables it.
    pub fn failure(&self, event: EventId, state: &State) -> Option<Rule> {
        let Solved { model, system, .. } = &*self.solved;
        let is_allowed = !self.walk.is_synthesized && system.enabling(event).is_some_and(|it| system.holds(it, state));
        let hazards = system.hazards.iter().filter(|it| is_allowed && it.event == Some(event));
        hazards.filter(|it| it.rule.kind(model).is_none()).find(|it| system.holds(it.states, state)).map(|it| it.rule)
    }

    /// The state with another value of an input, if the plant has that.
    pub fn with_input(&mut self, input: VariableId, value: i64) -> Limited<Option<State>> {
        let mut state = self.state().clone();
        state[input] = value;
        let is_allowed = ask!(&mut self.solved.solution, |it| it.problem.space.contains(&it.states, &state));
        Ok(is_allowed.then_some(state))
    }

    /// Takes a step that [`Self::outcomes`] or [`Self::with_input`] gave.
    pub fn take(&mut self, label: Label, state: State) {
        self.walk.history.push((self.walk.run.steps.len(), None));
        self.walk.run.steps.push((label, state));
    }

    /// The events that can happen, in the order of the model.
    pub fn enabled(&mut self) -> Limited<Vec<EventId>> {
        let (system, mut enabled) = (self.solved.system.clone(), Vec::new());
        self.walk.evaluation.move_to(&system.exprs, self.walk.run.end());
        // A synthesized supervisor cuts no uncontrollable step, and only a plant's state invariant could.
        let keeps_uncontrollable = self.walk.is_synthesized && system.valid == Exprs::TRUE;
        for &(event, enabling) in &system.enablings {
            let is_enabled = self.walk.evaluation.holds(enabling)
                && (keeps_uncontrollable && !self.solved.model.events[event].controllable
                    || !self.outcomes(event)?.is_empty()
                    || self.failure(event, self.state()).is_some());
            enabled.extend(is_enabled.then_some(event));
        }
        Ok(enabled)
    }

    /// Takes controllable events, the first by name each time, until there is none.
    pub fn settle(&mut self) -> Limited<Settling> {
        let mut controllable = Vec::from_iter(self.solved.system.controls.iter().map(|control| control.event));
        controllable.order_by_key(|&event| self.solved.model.event_name(event));
        let (mut way, mut seen) = (Trace::at(self.state().clone()), FxHashMap::default());
        'steps: loop {
            self.solved.settings.budget.check()?;
            if let Some(first) = seen.insert(way.end().clone(), way.steps.len()) {
                return Ok(Settling::Cycle(Trace {
                    steps: way.steps[first..].to_vec(),
                    ..Trace::at(way.end().clone())
                }));
            }
            let mut failure = None;
            for &event in &controllable {
                if let Some(state) =
                    outcomes(self.solved, &mut self.walk.evaluation, way.end(), event)?.into_iter().next()
                {
                    way.steps.push((Label::Event(event), state));
                    continue 'steps;
                }
                failure = self.failure(event, way.end()).map(|rule| (event, rule));
                if failure.is_some() {
                    break;
                }
            }
            let count = way.steps.len();
            self.walk.history.push((self.walk.run.steps.len(), None));
            self.walk.run.steps.extend(way.steps);
            return Ok(failure.map_or(Settling::AtRest(count), |(event, rule)| Settling::Fails(count, event, rule)));
        }
    }

    /// The tasks that the state lies in, of those that are more than ordinary nonblocking.
    pub fn modes(&mut self) -> Limited<Vec<usize>> {
        let state = self.walk.run.end();
        ask!(&mut self.solved.solution, |solution| solution.problem.modes_of(state))
    }

    /// The requirements that the steps from this index on have broken. They only watch given supervisors.
    pub fn broken(&self, first: usize) -> IndexSet<Rule> {
        let (system, steps, mut broken) = (&self.solved.system, &self.walk.run.steps, IndexSet::new());
        for (index, (label, after)) in steps.iter().enumerate().skip(first).filter(|_| !self.walk.is_synthesized) {
            let before = index.checked_sub(1).map_or(&self.walk.run.start, |index| &steps[index].1);
            let met = system.hazards.iter().filter(|hazard| match hazard.event {
                None => system.holds(hazard.states, after),
                Some(event) => *label == Label::Event(event) && system.holds(hazard.states, before),
            });
            broken.extend(met.map(|hazard| hazard.rule));
        }
        broken
    }

    pub fn broken_at_start(&self) -> IndexSet<Rule> {
        let system = &self.solved.system;
        let of_states = system.hazards.iter().filter(|hazard| hazard.event.is_none());
        of_states.filter(|hazard| system.holds(hazard.states, &self.walk.run.start)).map(|hazard| hazard.rule).collect()
    }

    /// Why a label has no step. For an input, `target` is the state that was asked for.
    pub fn refusal(&mut self, label: Label, target: Option<&State>) -> Limited<Refusal> {
        let (model, system, state) = (self.solved.model.clone(), self.solved.system.clone(), self.walk.run.end());
        let restricts = |gate: &&Gate| self.walk.is_synthesized || gate.rule.kind(&model) != Some(Kind::Requirement);
        let gates = label.event().into_iter().flat_map(|event| system.gates_of(event)).filter(restricts);
        let gates = Vec::from_iter(gates.filter(|gate| !system.holds(gate.allows, state)).cloned());
        let mut refusal = Refusal { gates, invariant: None, chain: None };
        ask!(&mut self.solved.solution, |solution| {
            let problem = &mut solution.problem;
            let mut beyond = problem.space.singleton(target.unwrap_or(state))?;
            if target.is_none() {
                beyond = problem.successors(label, &beyond, &problem.universe.clone())?;
            }
            if self.walk.is_synthesized {
                refusal.chain = solution.chain(&beyond)?;
            } else if let Some(state) = problem.space.pick(&beyond) {
                let cuts = |rule: Rule| rule.kind(&model) == Some(Kind::Supervisor);
                let mut hazards = system.hazards.iter().filter(|hazard| hazard.event.is_none() && cuts(hazard.rule));
                refusal.invariant =
                    hazards.find(|hazard| system.holds(hazard.states, &state)).map(|hazard| hazard.rule);
            }
        });
        Ok(refusal)
    }
}

/// The least initial state with some values.
fn start<S: Space>(
    Solution { problem, states, .. }: &mut Solution<S>,
    values: &[(VariableId, i64)],
) -> Limited<Option<State>> {
    let mut starts = problem.space.and(&problem.initial, states)?;
    for &(variable, value) in values {
        starts = problem.space.filter_value(&starts, problem.system.reads[variable], value)?;
    }
    let reads = if problem.space.count(&starts)? > 1_u8.into() { problem.system.sort_keys.clone() } else { Vec::new() };
    problem.least(&starts, &reads, None)
}

/// A caller needs no large stack for this.
fn outcomes(solved: &mut Solved, here: &mut Evaluation, state: &State, event: EventId) -> Limited<Vec<State>> {
    here.move_to(&solved.system.exprs, state);
    if !solved.system.enabling(event).is_some_and(|enabling| here.holds(enabling)) {
        return Ok(Vec::new());
    }
    if let Some(mut targets) = solved.system.targets(event, here, MAX_OUTCOMES) {
        targets.retain(|target| ask!(&mut solved.solution, |it| it.problem.space.contains(&it.states, target)));
        return Ok(targets);
    }
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, || {
        ask!(&mut solved.solution, |Solution { problem, states, .. }| {
            let here = problem.space.singleton(state)?;
            let next = problem.successors(Label::Event(event), &here, states)?;
            let too_many = || Limit::Size(format!("an event has over {MAX_OUTCOMES} outcomes in one state").into());
            problem.listed(&next, MAX_OUTCOMES)?.ok_or_else(too_many)
        })
    })
}
