//! Synthesis on the symbolic engine, where the supervisor is a guard for each controllable event.

use std::sync::Arc;

use super::synthesize::{Job, Synthesis};
use super::{Failure, Settings};
use crate::diagram::Diagram;
use crate::emit;
use crate::limits::Limited;
use crate::model::Model;
use crate::source::{Code, Diagnostic};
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
    let guards =
        symbolic::guards(&mut problem.space, job.model, &supervised.states, &problem.initial, job.style.guard_form)?;
    synthesis.summary.never_enabled = job.event_names(&guards.never_enabled);
    let mut controlled = emit::supervised_model(
        job.model,
        (&job.name, job.style.prefix.as_deref().unwrap_or("p")),
        &guards.exprs,
        &guards.events,
        guards.initial,
    );
    if !job.style.namespace.is_empty() {
        emit::cif::wrap_in_namespace(&mut controlled, &job.style.namespace)?;
    }
    let (header, controlled) = (job.header(), Arc::new(controlled));
    synthesis.controlled = Some(controlled.clone());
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
        let supervised = supervise(&mut problem)?;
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
                let name = model.event_name(control.event);
                let error = Diagnostic::error(format!("the controllable event `{name}` is nondeterministic"))
                    .code(Code::Nondeterministic)
                    .label(span, "this edge can be enabled together with another one for that event")
                    .help("give the edges guards that exclude each other, or an event each");
                refusals.push(error);
                break;
            }
        }
    }
    Ok(refusals)
}

#[cfg(test)]
mod tests {
    use crate::lower::load_text;
    use crate::pipeline::{GuardForm, Settings, Style, check, synthesize};
    use crate::source::Sources;

    /// Two counters and a ring of locations, each spread over several digits in some cases, under a random invariant.
    fn counters(top: u32, random: &mut fastrand::Rng) -> String {
        let ring = random.choice([3, 70]).unwrap();
        let locations = (0..ring)
            .map(|at| format!("location l{at}: initial {}; marked; edge turn goto l{};", at == 0, (at + 1) % ring));
        let (modulus, rest, at) = (random.u32(2..5), random.u32(0..2), random.u32(1..ring));
        format!(
            "plant X: controllable up, leap; disc int[-2..{top}] x in {{0, 1, 2}}; location: initial; marked;
               edge up do x := x + 1; edge leap do x := x + 2; end
             plant Y: controllable up; disc int[0..{top}] y; location: initial; marked; edge up do y := (y + 1) mod 4; end
             plant R: controllable turn; {} end
             requirement (X.x + Y.y) mod {modulus} != {rest} or (R.l{at} and Y.y < 3);",
            locations.collect::<String>()
        )
    }

    #[test]
    fn an_event_that_fails_in_every_state_is_disabled() {
        for update in ["x := floor(sqrt(-1.0))", "x := 1 + 4 * (y mod 2)"] {
            let text = format!(
                "plant P: controllable e; disc int[2..4] x; disc int[0..3] y; location: initial; marked; edge e do {update}; end"
            );
            let model = load_text("m.cif", &text, &mut Sources::default()).0.unwrap();
            let synthesis = synthesize(&model, &Settings::default(), &Style::default()).unwrap();
            assert_eq!(synthesis.summary.never_enabled, ["P.e"], "{update}");
            assert!(
                check(&synthesis.controlled.unwrap(), None, true, &Settings::default()).unwrap().holds(),
                "{update}"
            );
        }
    }

    #[test]
    fn every_form_of_guard_gives_the_same_closed_loop() {
        let load = |text: &str| load_text("m.cif", text, &mut Sources::default()).0.unwrap();
        let all = [GuardForm::Shortest, GuardForm::Paths, GuardForm::Conjunctive, GuardForm::Disjunctive];
        // The widest counters alternate their digits. Their normal forms would be very long.
        let cases = [(5, &all[..]), (70, &all[..]), (2100, &all[..2])];
        for (seed, (top, forms)) in (0..9).zip(cases.into_iter().cycle()) {
            let model = load(&counters(top, &mut fastrand::Rng::with_seed(seed)));
            for &guard_form in forms {
                let synthesis =
                    synthesize(&model, &Settings::default(), &Style { guard_form, ..Style::default() }).unwrap();
                let mut text = Vec::new();
                synthesis.writer.unwrap()(&mut text).unwrap();
                // Without the invariant, the guards alone have to enforce it.
                let mut written = load(std::str::from_utf8(&text).unwrap());
                written.invariants.clear();
                let verification = check(&model, Some(&written), true, &Settings::default()).unwrap();
                assert!(verification.holds(), "seed {seed}, {guard_form:?}");
                assert_eq!(verification.states, synthesis.summary.states, "seed {seed}, {guard_form:?}");
            }
        }
    }
}
