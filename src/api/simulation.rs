//! Stepping through a controlled system.

use std::fmt;
use std::sync::Arc;

use super::analysis::Analysis;
use super::diagnostic::Failure;
use super::model::Model;
use super::options::Options;
use super::run::Run;
use cifmodal_core::model::Label;
use cifmodal_core::pipeline::{self, Intent, Settling, Solved, Walk};
use cifmodal_core::present::{Names, simulation};
use cifmodal_core::system::System;

/// A state of a model under its supervisors, and the run that led there. Names are absolute.
pub struct Simulation {
    analysis: Analysis,
    walk: Walk,
    model: Arc<cifmodal_core::model::Model>,
    system: Arc<System>,
}

impl Model {
    /// Starts what `cifmodal simulate` does, under the supervisors of `supervisor` or else as that does without one.
    /// `None` if there is no initial state, or no supervisor.
    pub fn simulate(&self, supervisor: Option<&Model>, options: &Options) -> Result<Option<Simulation>, Failure> {
        let (sources, supervision) = self.under(supervisor, false);
        let analysis = Analysis::new(self, sources, options);
        if !supervision.synthesizes(&self.flat) {
            analysis.assume(analysis.work(|settings| Solved::under(&self.flat, &supervision, settings))?);
        }
        analysis.simulate()
    }
}

impl Analysis {
    /// Starts a simulation under the maximally permissive supervisor. `None` if there is none.
    pub fn simulate(&self) -> Result<Option<Simulation>, Failure> {
        self.ask(Intent::Ask, |solved, _| {
            let (model, system) = (solved.model.clone(), solved.system.clone());
            Ok(solved.walk()?.map(|walk| Simulation { analysis: self.clone(), walk, model, system }))
        })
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

    /// The variables and automata that have more than one value, with their values or locations.
    pub fn state(&self) -> Vec<(String, String)> {
        self.names().valuation(self.walk.run.end(), |_| true).into_iter().collect()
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
        self.ask(|inner, names| Ok(names.events(&inner.enabled()?)))
    }

    /// Takes an event, with the outcome that has this index. Says whether it had that.
    pub fn take(&mut self, event: &str, outcome: usize) -> Result<bool, Failure> {
        self.ask(|inner, names| {
            let event = names.event_named(event)?;
            let state = inner.outcomes(event)?.into_iter().nth(outcome);
            Ok(state.map(|state| inner.take(Label::Event(event), state)).is_some())
        })
    }

    /// Changes an input variable. Says whether it can get that value.
    pub fn set(&mut self, input: &str, value: &str) -> Result<bool, Failure> {
        self.ask(|inner, names| {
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

    /// Undoes the last step, or all steps of the last [`settle`](Self::settle). Says whether there was one.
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
