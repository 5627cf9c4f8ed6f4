//! Stepping through a controlled system.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::analysis::Analysis;
use super::diagnostic::Failure;
use super::model::Model;
use super::options::Options;
use super::run::{Run, Value};
use cifmodal_core::model::{EventId, Label, Type, VariableId};
use cifmodal_core::pipeline::{self, Intent, Settling, Solved, Walk};
use cifmodal_core::present::{Names, simulation};
use cifmodal_core::system::System;

/// A state of a model under its supervisors, and the run that led there. Names are absolute.
pub struct Simulation {
    analysis: Analysis,
    walk: Walk,
    model: Arc<cifmodal_core::model::Model>,
    system: Arc<System>,
    /// To spell a name takes longer than a step.
    events: FxHashMap<String, EventId>,
    event_names: Vec<String>,
    variables: Vec<(VariableId, String)>,
}

impl Model {
    /// Starts what `cifmodal simulate` does, under the supervisors of `supervisor` or else as that does without one.
    /// `None` if there is no initial state, or no supervisor.
    pub fn simulate(&self, supervisor: Option<&Model>, options: &Options) -> Result<Option<Simulation>, Failure> {
        self.analysis(options).simulate_under(supervisor.as_slice())
    }
}

impl Analysis {
    /// Starts a simulation under the maximally permissive supervisor. `None` if there is none.
    pub fn simulate(&self) -> Result<Option<Simulation>, Failure> {
        self.ask(Intent::Ask, |solved, names| {
            let Some(walk) = solved.walk()? else { return Ok(None) };
            let (model, system) = (solved.model.clone(), solved.system.clone());
            let event_names = names.events(&Vec::from_iter(model.events.indices()));
            let events = event_names.iter().cloned().zip(model.events.indices()).collect();
            let variables = names.varying().map(|it| (it, model.variable_name(it))).collect();
            Ok(Some(Simulation { analysis: self.clone(), walk, model, system, events, event_names, variables }))
        })
    }

    /// As [`Model::simulate`], with any number of supervisors' files.
    pub fn simulate_under(&self, supervisors: &[&Model]) -> Result<Option<Simulation>, Failure> {
        let model = &self.0.model.flat;
        self.under(supervisors, |supervision, settings| Solved::under(model, supervision, settings))?.simulate()
    }
}

impl Simulation {
    fn names(&self) -> Names<'_> {
        Names { model: &self.model, system: &self.system, sources: &self.analysis.0.sources }
    }

    fn ask<T: Send>(
        &mut self,
        question: impl FnOnce(&mut pipeline::Simulation, Names) -> Result<T, pipeline::Failure> + Send,
    ) -> Result<T, Failure> {
        let walk = &mut self.walk;
        self.analysis.ask(Intent::Ask, |solved, names| question(&mut pipeline::Simulation { solved, walk }, names))
    }

    /// For a question that needs no large stack. To change threads takes longer than a step.
    fn ask_here<T>(
        &mut self,
        question: impl FnOnce(&mut pipeline::Simulation, Names) -> Result<T, pipeline::Failure>,
    ) -> Result<T, Failure> {
        let (analysis, walk) = (&self.analysis, &mut self.walk);
        analysis.work_here(|settings| {
            analysis.answer(Intent::Ask, settings, |solved, names| {
                question(&mut pipeline::Simulation { solved, walk }, names)
            })
        })
    }

    /// The variables and automata that have more than one value, with their values or locations.
    pub fn state(&self) -> Vec<(String, String)> {
        self.names().valuation(self.walk.run.end(), |_| true).into_iter().collect()
    }

    /// The same, with the types of the values.
    pub fn values(&self) -> impl Iterator<Item = (&str, Value)> {
        let state = self.walk.run.end();
        self.variables.iter().map(|(variable, name)| {
            let value = match self.model.variables[*variable].ty {
                Type::Bool => Value::Bool(state[*variable] != 0),
                Type::Int(_) => Value::Int(state[*variable]),
                ty => Value::Name(self.names().value(ty, state[*variable])),
            };
            (name.as_str(), value)
        })
    }

    /// Whether the state is marked.
    pub fn is_marked(&self) -> bool {
        self.system.holds(self.system.marked, self.walk.run.end())
    }

    /// The controllable events that are in use, whether or not they are enabled.
    pub fn controllable(&self) -> Vec<String> {
        self.system.controls.iter().map(|control| self.model.event_name(control.event)).collect()
    }

    /// The requirements that the run has violated so far. Given supervisors may let that happen.
    pub fn violated(&mut self) -> Result<Vec<String>, Failure> {
        self.ask_here(|inner, names| {
            let mut broken = inner.broken_at_start();
            broken.extend(inner.broken(0));
            Ok(broken.into_iter().map(|rule| names.cite_rule(rule)).collect())
        })
    }

    /// Starts again, in an initial state in which some variables and automata have these values. Says whether there is one.
    pub fn restart(&mut self, values: &[(&str, &str)]) -> Result<bool, Failure> {
        self.ask(|inner, names| {
            let value = |&(name, value): &(&str, &str)| {
                names.variable_named(name).and_then(|variable| Ok((variable, names.value_named(variable, value)?)))
            };
            Ok(inner.restart(&values.iter().map(value).collect::<Result<Vec<_>, _>>()?)?)
        })
    }

    /// The steps so far.
    pub fn run(&self) -> Run {
        Run { shortest: false, ..Run::new(&self.walk.run, self.names()) }
    }

    /// The names of the modes, families and objectives that the state lies in.
    pub fn modes(&mut self) -> Result<Vec<String>, Failure> {
        self.ask(|inner, names| Ok(inner.modes()?.into_iter().map(|task| names.objective(task).name.clone()).collect()))
    }

    /// The events that can happen.
    pub fn enabled(&mut self) -> Result<Vec<String>, Failure> {
        let enabled = self.ask_here(|inner, _| Ok(inner.enabled()?))?;
        Ok(enabled.iter().map(|event| self.event_names[event.index()].clone()).collect())
    }

    /// Takes an event, with the outcome that has this index. Says whether it had that.
    pub fn take(&mut self, event: &str, outcome: usize) -> Result<bool, Failure> {
        let known = self.events.get(event).copied();
        self.ask_here(|inner, names| {
            let event = known.map_or_else(|| names.event_named(event), Ok)?;
            let state = inner.outcomes(event)?.into_iter().nth(outcome);
            Ok(state.map(|state| inner.take(Label::Event(event), state)).is_some())
        })
    }

    /// Changes an input variable. Says whether it can get that value.
    pub fn set(&mut self, input: &str, value: &str) -> Result<bool, Failure> {
        self.ask_here(|inner, names| {
            let input = names.input_named(input)?;
            let state = inner.with_input(input, names.value_named(input, value)?)?;
            Ok(state.map(|state| inner.take(Label::Input(input), state)).is_some())
        })
    }

    /// Takes controllable events, the first by name each time, until there is none. If they would repeat for ever, it
    /// takes none, and gives `false`. It also gives `false` when it stops at an event that would leave a range.
    pub fn settle(&mut self) -> Result<bool, Failure> {
        self.ask(|inner, _| Ok(matches!(inner.settle()?, Settling::AtRest(_))))
    }

    /// Undoes the last step or [`restart`](Self::restart), or all steps of the last [`settle`](Self::settle). Says whether there was one.
    pub fn back(&mut self) -> bool {
        self.walk.back()
    }

    /// What disables an event, in words. `None` if it is enabled.
    pub fn why(&mut self, event: &str) -> Result<Option<String>, Failure> {
        self.ask(|inner, names| {
            let event = names.event_named(event)?;
            let is_disabled = inner.outcomes(event)?.is_empty() && inner.failure(event, inner.state()).is_none();
            let refusal = is_disabled.then(|| inner.refusal(Label::Event(event), None)).transpose()?;
            Ok(refusal.map(|refusal| simulation::refusal(names, Label::Event(event), inner.state(), &refusal)))
        })
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Simulation").field("state", &self.state()).finish_non_exhaustive()
    }
}
