//! All that `check` does, for every front end.

use std::sync::{Arc, Mutex, PoisonError};

use num_bigint::BigUint;

use super::closed_loop::ClosedLoop;
use super::concerns::Concern;
use super::coverage::Exclusion;
use super::settings::{Failure, Settings};
use super::supervision::Supervision;
use super::verdict::{Property, Verdict};
use crate::limits::Limit;
use crate::model::{EventId, Model};
use crate::space::State;
use crate::system::System;

/// What is asked besides controllability, the requirements, the ranges and the objectives.
#[derive(Default)]
pub struct Questions {
    /// The events that must be able to happen.
    pub must_enable: Vec<EventId>,
    pub maximal: bool,
    pub controller: bool,
    /// How many violations of rules, and how many of objectives, get a counterexample.
    pub traces: usize,
}

/// The answer, as far as it is known.
pub struct Checked {
    /// The model with all supervisors.
    pub model: Arc<Model>,
    pub system: Arc<System>,
    /// The reachable states.
    pub states: BigUint,
    pub has_several_starts: bool,
    /// One of the plant's initial states that the supervisors drop.
    pub dropped_start: Option<State>,
    /// The tasks that apply to no reachable state.
    pub never_entered: Vec<usize>,
    pub excluded: Vec<Exclusion>,
    pub concerns: Vec<Concern>,
    pub verdicts: Vec<Verdict>,
    /// The properties that have no verdict yet.
    pub unanswered: Vec<Property>,
}

impl Checked {
    pub fn holds(&self) -> bool {
        self.unanswered.is_empty() && self.verdicts.iter().all(Verdict::holds)
    }
}

/// Hears of each part of the answer when it is found, and so keeps that if a limit is reached later.
pub trait Observer: Sync {
    /// The violations that have shown while the states are still being explored. It is called from any thread.
    fn previewed(&self, _model: &Model, _system: &System, _violations: &[Verdict]) {}

    /// The verdicts from `first_new` on are new. At 0, so is all else. A failure ends the check.
    fn answered(&self, _so_far: &Checked, _first_new: usize) -> Result<(), Failure> {
        Ok(())
    }
}

pub fn check(
    model: &Arc<Model>,
    supervision: &Supervision,
    questions: &Questions,
    settings: &Settings,
    observer: Option<&dyn Observer>,
) -> Result<Checked, Failure> {
    // ESCET's controller checker takes even a model without an automaton.
    if !questions.controller {
        supervision.require_behaviour(model)?;
    }
    let previews = Mutex::new(Vec::new());
    let listener = |model: &Model, system: &System, verdict: Verdict| {
        let mut previews = previews.lock().unwrap_or_else(PoisonError::into_inner);
        previews.push(verdict);
        observer.inspect(|observer| observer.previewed(model, system, &previews));
    };
    let mut closed = ClosedLoop::with_listener(model, supervision, settings, observer.and(Some(&listener)))?;
    let mut checked = Checked {
        model: closed.model.clone(),
        system: closed.system.clone(),
        states: closed.states()?,
        has_several_starts: closed.has_several_starts()?,
        dropped_start: closed.dropped_start()?,
        never_entered: closed.never_entered()?,
        excluded: closed.exclusions()?,
        concerns: closed.concerns()?,
        verdicts: closed.verdicts(questions.traces)?,
        unanswered: Vec::new(),
    };
    let is_final = |early: &Verdict| checked.verdicts.iter().any(|it| it.property == early.property && !it.holds());
    if !previews.into_inner().unwrap_or_else(PoisonError::into_inner).iter().all(is_final) {
        return Err(Limit::Internal("a violation that was found early is not among the verdicts").into());
    }

    if !questions.must_enable.is_empty() {
        checked.unanswered.push(Property::MustEnable(questions.must_enable.clone()));
    }
    match (questions.maximal, closed.is_correct()) {
        (true, true) => checked.unanswered.push(closed.under_test()),
        (true, false) => checked.concerns.push(Concern::MaximalityUnchecked),
        (false, _) => {}
    }
    checked.unanswered.extend(closed.controller_properties().filter(|_| questions.controller));
    let mut first_new = 0;
    loop {
        observer.map_or(Ok(()), |observer| observer.answered(&checked, first_new))?;
        let Some(property) = checked.unanswered.first() else { return Ok(checked) };
        first_new = checked.verdicts.len();
        checked.verdicts.push(closed.verdict(property)?);
        checked.unanswered.remove(0);
    }
}
