//! Whether correct supervisors allow all that they could: they are held against a fresh synthesis.

use super::check::{Verdict, Violation};
use super::narration::{Story, valuation};
use super::{Failure, GuardForm, Settings, guarded};
use crate::model::{AutomatonId, EventId, Expr, ExprId, Exprs, Kind, Model};
use crate::space::Space;
use crate::symbolic;
use crate::synthesis::{Problem, Verifier};
use crate::system::{Purpose, System};

/// What the maximally permissive supervisor allows, as predicates of the closed loop's system.
struct Permitted {
    initial: ExprId,
    /// Where it lets an event happen and the closed loop does not.
    withheld: Vec<(EventId, ExprId)>,
    /// The variables that are not the supervisors' own.
    shared: Vec<ExprId>,
}

/// `closed_loop` extends `model`, with supervisors from another file if `adopted`. `system` is built from it.
pub(super) fn verdict(
    model: &Model,
    adopted: bool,
    closed_loop: &Model,
    mut system: System,
    settings: &Settings,
) -> Result<Verdict, Failure> {
    let permitted = permitted(model, adopted, &mut system, settings)?;
    let violation = symbolic::solve(&system, &settings.budget, |space| {
        let mut problem = Problem::new(space, &system)?;
        let mut verifier = Verifier::new(&mut problem)?;
        if let Some(witness) =
            verifier.nearest(permitted.withheld.iter().map(|&(event, states)| (Some(event), states)))?
        {
            let reason = |event: Option<&str>| {
                format!("{} is disabled, although it could be allowed", event.unwrap_or_default())
            };
            return Ok(Some(Violation::new(closed_loop, &witness, reason)));
        }
        let Problem { space, universe, initial, admitted, .. } = &mut problem;
        let (kept, possible) = (space.and(initial, admitted)?, space.filter(universe, permitted.initial)?);
        let covered = space.alike(&kept, &possible, &permitted.shared)?;
        let missing = space.minus(&possible, &covered)?;
        Ok(space.pick(&missing).map(|state| {
            let start = valuation(closed_loop, &state, |variable| variable < model.variables.next_idx());
            let story = Some(Story { start, steps: Vec::new(), shortest: true });
            Violation {
                reason: "this initial state is dropped, although it could be kept".into(),
                event: None,
                modes: None,
                story,
            }
        }))
    })?;
    Ok(Verdict { property: "maximal permissiveness".into(), place: None, violation })
}

fn permitted(model: &Model, adopted: bool, system: &mut System, settings: &Settings) -> Result<Permitted, Failure> {
    let (open_loop, tested) = without_supervisors(model, adopted);
    let reference = System::new(&open_loop, &settings.objectives(model), Purpose::Synthesis)?;
    let (mut problem, supervised) = guarded::solve(&open_loop, &reference, settings)?;
    let guards =
        symbolic::guards(&mut problem.space, &open_loop, &supervised.states, &problem.initial, GuardForm::Shortest)?;

    let exprs = &mut system.exprs;
    let mut withheld = Vec::new();
    for (control, &(event, guard)) in reference.controls.iter().zip(&guards.events) {
        let actual = system.controls.binary_search_by_key(&event, |control| control.event);
        let disabled = actual.map_or(Exprs::TRUE, |index| exprs.not(system.controls[index].allowed));
        let conditions =
            [exprs.import(&reference.exprs, control.allowed), exprs.import(&guards.exprs, guard), disabled];
        withheld.push((event, exprs.and(conditions)));
    }
    let conditions = [exprs.import(&reference.exprs, reference.initial), exprs.import(&guards.exprs, guards.initial)];
    let is_own = |variable| tested.iter().any(|&automaton| model.owner(variable) == Some(automaton));
    let shared = model.variables.indices().filter(|&variable| !is_own(variable));
    let shared = shared.map(|variable| exprs.add(Expr::Variable(variable, system.ranges[variable]))).collect();
    Ok(Permitted { initial: exprs.and(conditions), withheld, shared })
}

/// The model with the supervisors under test made idle, and those.
///
/// What synthesis writes has no requirements left: they became supervisors, beside one automaton of guards. Only that
/// one is under test then, and the others stand for the requirements that they were.
fn without_supervisors(model: &Model, adopted: bool) -> (Model, Vec<AutomatonId>) {
    let mut tested: Vec<_> =
        model.automata.indices().filter(|&id| model.automata[id].kind == Kind::Supervisor).collect();
    let mut kinds =
        model.automata.iter().map(|a| a.kind).chain(model.invariants.iter().map(|invariant| invariant.kind));
    let synthesized = !adopted && kinds.all(|kind| kind != Kind::Requirement);
    let guards = tested.iter().rfind(|&&id| synthesized && model.automata[id].locations.len() == 1).copied();

    let mut open_loop = model.clone();
    if let Some(guards) = guards {
        tested = vec![guards];
        open_loop.change_kind(Kind::Supervisor, Kind::Requirement);
    }
    open_loop.invariants.retain(|invariant| invariant.kind != Kind::Supervisor);
    for &id in &tested {
        let automaton = &mut open_loop.automata[id];
        (automaton.alphabet, automaton.monitors) = Default::default();
        for (index, location) in automaton.locations.iter_mut().enumerate() {
            (location.initial, location.marked) = (if index == 0 { Exprs::TRUE } else { Exprs::FALSE }, Exprs::TRUE);
            location.edges.clear();
        }
        let component = &mut open_loop.components[automaton.component];
        (component.initial, component.marked) = Default::default();
    }
    (open_loop, tested)
}
