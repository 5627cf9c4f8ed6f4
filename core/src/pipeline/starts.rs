//! The initial states that supervisors drop.

use crate::limits::Limited;
use crate::model::{ExprId, Exprs, Form, Kind, Model, Role, VariableId};
use crate::space::{Space, State};
use crate::symbolic::Symbolic;
use crate::system::System;

/// The initial states of a model if its supervisors agreed to all, as a predicate that is added to its system. `None` if
/// they plainly do.
pub(super) fn unsupervised(model: &Model, system: &mut System) -> Option<ExprId> {
    let supervisors = || model.automata.indices().filter(|&id| model.automata[id].kind == Kind::Supervisor);
    let varies = |&expr: &ExprId| !model.exprs.support([expr]).is_empty();
    let has_dependent_start = |&id: &VariableId| {
        is_of_supervisor(model, id)
            && matches!(&model.variables[id].role, Role::Discrete { initial: Some(values) } if values.iter().any(varies))
    };
    let dependent = Vec::from_iter(model.variables.indices().filter(has_dependent_start));
    let has_condition = supervisors().map(|id| &model.automata[id]).any(|automaton| {
        !model.components[automaton.component].initial.is_empty()
            || automaton.locations.iter().all(|location| location.initial != Exprs::TRUE)
    });
    if !has_condition && dependent.is_empty() {
        let excludes_states = model.invariants.iter().any(|it| it.kind == Kind::Supervisor && it.form == Form::State);
        return excludes_states.then_some(system.initial);
    }
    let mut open = model.clone();
    for id in supervisors() {
        let locations = open.automata[id].locations.iter_mut();
        locations.filter(|it| it.initial != Exprs::FALSE).for_each(|location| location.initial = Exprs::TRUE);
    }
    dependent.into_iter().for_each(|id| open.variables[id].role = Role::Discrete { initial: None });
    let starts = System::of_starts(&open);
    Some(system.exprs.import(&starts.exprs, starts.initial))
}

pub(super) fn is_of_supervisor(model: &Model, variable: VariableId) -> bool {
    model.owner(variable).is_some_and(|owner| model.automata[owner].kind == Kind::Supervisor)
}

/// A state in which `wanted` holds, and that no initial state of a closed loop matches on the `shared` values.
pub(super) fn missing(
    space: &mut Symbolic,
    system: &System,
    wanted: ExprId,
    shared: &[ExprId],
) -> Limited<Option<State>> {
    let universe = space.universe()?;
    let (initial, wanted) = (space.filter(&universe, system.initial)?, space.filter(&universe, wanted)?);
    let kept = space.filter(&initial, system.admitted)?;
    let lacking = space.minus(&wanted, &kept)?;
    if space.is_empty(&lacking) {
        return Ok(None);
    }
    let covered = space.alike(&kept, &lacking, shared)?;
    let missing = space.minus(&lacking, &covered)?;
    Ok(space.pick(&missing))
}
