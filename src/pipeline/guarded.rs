//! Synthesis on the symbolic engine, where the supervisor is a guard for each controllable event.

use super::synthesize::{Job, Synthesis};
use super::{Failure, Settings};
use crate::diagram::Diagram;
use crate::emit;
use crate::limits::Limited;
use crate::model::{Label, Model};
use crate::source::Diagnostic;
use crate::space::Space;
use crate::symbolic::{self, Symbolic};
use crate::synthesis::{Problem, Supervised, supervise};
use crate::system::System;

pub(super) fn synthesize(job: &Job) -> Result<Synthesis, Failure> {
    let (mut problem, supervised) = solve(job.model, job.system, job.settings)?;
    let mut synthesis = job.outcome(&mut problem, &supervised)?;
    if problem.space.is_empty(&supervised.states) {
        return Ok(synthesis);
    }

    job.settings.budget.enter("guards");
    let guards = symbolic::guards(&mut problem.space, job.model, &supervised.states, &problem.initial)?;
    synthesis.summary.never_enabled = job.event_names(&guards.never_enabled);
    let mut controlled = emit::supervised_model(job.model, &job.name, &guards.exprs, &guards.events, guards.initial);
    if !job.style.namespace.is_empty() {
        emit::cif::wrap_in_namespace(&mut controlled, &job.style.namespace)?;
    }
    let header = job.header();
    synthesis.writer = Some(Box::new(move |mut out| emit::cif::write_model(&controlled, &header, &mut out)));
    Ok(synthesis)
}

pub(super) fn solve<'a>(
    model: &Model,
    system: &'a System,
    settings: &Settings,
) -> Result<(Problem<'a, Symbolic<'a>>, Supervised<Diagram>), Failure> {
    symbolic::solve(system, &settings.budget, |mut space| {
        let refusals = nondeterminism(model, system, &mut space)?;
        if !refusals.is_empty() {
            return Ok(Err(Failure::Invalid(refusals)));
        }
        let mut problem = Problem::new(space, system)?;
        let supervised = supervise(&mut problem, |_| {})?;
        Ok(Ok((problem, supervised)))
    })?
}

/// A guard cannot choose between two edges of one event, so a controllable event may not have two at once.
fn nondeterminism(model: &Model, system: &System, space: &mut Symbolic) -> Limited<Vec<Diagnostic>> {
    let universe = space.universe()?;
    let mut refusals = Vec::new();
    for control in &system.controls {
        for &(span, overlap) in &control.overlaps {
            if space.holds_somewhere(&universe, overlap)? {
                let name = model.label_name(Label::Event(control.event));
                let error = Diagnostic::error(format!("the controllable event `{name}` is nondeterministic"))
                    .label(span, "this edge can be enabled together with another one for that event")
                    .help("give the edges guards that exclude each other, or an event each");
                refusals.push(error);
                break;
            }
        }
    }
    Ok(refusals)
}
