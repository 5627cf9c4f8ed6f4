//! Violations that show before all reachable states are known.
//!
//! One run is enough for a violation, while a verdict that holds and the count need all states. So an attempt of the race
//! that does not explore first looks for such runs, and tells of each at once.

use crate::sorting::set_of;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::verdict::{Flaw, Property, Run, Verdict, Violation};
use super::verified::Verified;
use crate::limits::Limited;
use crate::model::Model;
use crate::space::Space;
use crate::synthesis::{Findings, Problem, Trace, Tracer, Verifier};
use crate::system::System;

/// Hears of violations while the states are explored, from any thread. Each is among the final verdicts too.
pub type Listener<'a> = &'a (dyn Fn(&Model, &System, Verdict) + Sync);

pub(super) struct Preview<'a> {
    model: &'a Model,
    listener: Listener<'a>,
    /// Whether it has told of a broken rule, and of a failing objective.
    has_told: [AtomicBool; 2],
}

impl<'a> Preview<'a> {
    pub fn new(model: &'a Model, listener: Listener<'a>) -> Self {
        Self { model, listener, has_told: Default::default() }
    }

    fn tell(&self, system: &System, verdict: Verdict) {
        if !self.has_told[usize::from(matches!(verdict.property, Property::Objective(_)))].swap(true, Relaxed) {
            (self.listener)(self.model, system, verdict);
        }
    }

    /// Tells of a broken rule and of a failing objective, if it finds one and has not told of any.
    pub fn look<S: Space>(&self, problem: Problem<S>) -> Limited<Problem<S>> {
        if self.has_told[1].load(Relaxed) {
            return Ok(problem);
        }
        let mut verifier = Verifier::near_start(problem)?;
        let findings = Findings { broken: verifier.broken()?, failing: Default::default() };
        let mut near = Verified { verifier, findings, controller: None, cycles: None };
        let system = near.verifier.problem.system.clone();
        self.broken_rule(&mut near)?.into_iter().for_each(|verdict| self.tell(&system, verdict));
        if let Some((task, trace)) = failing_task(&mut near.verifier)? {
            let violation = Some(Violation::new(Flaw::Fails(task), Run::Found(trace)));
            self.tell(&system, Verdict { property: Property::Objective(task), violation });
        }
        Ok(near.verifier.problem)
    }

    fn broken_rule<S: Space>(&self, near: &mut Verified<S>) -> Limited<Option<Verdict>> {
        let controllability = near.controllability(self.model)?;
        if !controllability.holds() {
            return Ok(Some(controllability));
        }
        let first = set_of(near.findings.broken.keys().copied().take(1));
        Ok(near.rules(&first, 1)?.pop())
    }
}

/// A task with a run to a state that fails it: in a trap near the start, or else by a search back through all states.
fn failing_task<S: Space>(near: &mut Verifier<S>) -> Limited<Option<(usize, Trace)>> {
    for task in near.problem.declared() {
        let trapped = near.trapped(task)?;
        if !near.problem.space.is_empty(&trapped) {
            return Ok(near.run_to(&trapped)?.map(|trace| (task, trace)));
        }
    }
    let problem = &mut near.problem;
    let admitted = problem.admitted()?;
    let mut tracer = Tracer::from_initial(problem, &admitted)?.without_last_resort();
    for task in problem.declared() {
        // No run leaves the reachable states, so those fail among all states just as among themselves.
        let region = problem.region(task, &admitted)?;
        let failing = problem.failing(task, &region)?;
        if !problem.space.is_empty(&failing)
            && let Some(trace) = tracer.to(problem, &failing)?
        {
            return Ok(Some((task, trace)));
        }
    }
    Ok(None)
}
