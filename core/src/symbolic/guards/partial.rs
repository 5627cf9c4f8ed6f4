//! The model's own expressions that would fail under the supervisor, as by dividing by zero.
//!
//! The supervisor keeps every *step* from failing. But a tool that runs the file evaluates the guards of all edges and
//! the marking before it knows which steps the supervisor allows, and invariants in states that it then rejects. So each
//! such expression gets a condition in front. That is made from a diagram, and so cannot fail itself.

use std::collections::BTreeMap;

use super::writer::Writer;
use crate::diagram::TRUE;
use crate::limits::Limited;
use crate::model::{ExprId, Form, Model, Role};
use crate::symbolic::encoder::Moment;

/// For each expression that would fail: where it can be evaluated.
pub fn conditions(writer: &mut Writer, model: &Model) -> Limited<BTreeMap<ExprId, ExprId>> {
    // Each with the location that it is evaluated in, and the states.
    let mut uses = Vec::new();
    let reachable = writer.sets.states;
    for component in &model.components {
        uses.extend(component.marked.iter().map(|&marked| (marked, None, reachable)));
        uses.extend(component.initial.iter().map(|&initial| (initial, None, TRUE)));
    }
    for (id, automaton) in model.automata.iter_enumerated() {
        for (location, index) in automaton.locations.iter().zip(0..) {
            let guards = location.edges.iter().map(|edge| edge.guard).chain([location.marked]);
            uses.extend(guards.map(|guard| (guard, Some((id, index)), reachable)));
            uses.push((location.initial, None, TRUE));
        }
    }
    for invariant in &model.invariants {
        let place = model.components[invariant.declaration.scope].automaton.zip(invariant.location);
        uses.push((invariant.predicate, place, if invariant.form == Form::State { TRUE } else { reachable }));
    }
    for variable in &model.variables {
        if let Role::Discrete { initial: Some(values) } = &variable.role {
            uses.extend(values.iter().map(|&value| (value, None, TRUE)));
        }
    }

    let mut conditions = BTreeMap::default();
    for (expr, place, states) in uses {
        let Some(defined) = writer.encoder.system.where_defined(expr).filter(|_| !conditions.contains_key(&expr))
        else {
            continue;
        };
        let encoder = &mut *writer.encoder;
        let (defined, here) = (encoder.predicate(defined)?, place.map(|(id, at)| (model.automata[id].pointer, at)));
        let here = here.map_or(Ok(TRUE), |(pointer, at)| encoder.is(pointer, at.into(), Moment::Now))?;
        let failing = encoder.kernel.minus(here, defined)?;
        if encoder.kernel.meets(states, failing)? {
            let undefined = encoder.kernel.not(defined)?;
            conditions.insert(expr, writer.separate((defined, undefined))?);
        }
    }
    Ok(conditions)
}
