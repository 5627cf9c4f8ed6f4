//! A controlled system with its hardware mapping, in the form that ESCET's code generators take.

mod invariants;
mod naming;

use index_vec::IndexSlice;

use super::{Exprs, Extent, Form, Kind, Model, Role, VariableId};
use crate::source::Diagnostic;

impl Model {
    /// It has the one initial state `start`, and no state invariants. Its requirements must never be violated.
    ///
    /// `own` is the extent of the part that was not composed into it.
    pub fn for_code(mut self, own: Extent, start: &IndexSlice<VariableId, [i64]>) -> Result<Model, Diagnostic> {
        self.give_plain_names(own);
        self.invariants.retain(|invariant| invariant.kind != Kind::Requirement);
        self.change_kind(Kind::Requirement, Kind::Supervisor);
        self.guard_state_invariants()?;
        self.invariants.retain(|invariant| invariant.form != Form::State);
        self.components.iter_mut().for_each(|component| component.initial.clear());
        for automaton in &mut self.automata {
            for (location, index) in automaton.locations.iter_mut().zip(0..) {
                location.initial = if index == start[automaton.pointer] { Exprs::TRUE } else { Exprs::FALSE };
            }
        }
        for id in self.variables.indices() {
            let is_constant = |value| self.exprs.support([value]).is_empty();
            match &self.variables[id].role {
                Role::Discrete { initial: Some(values) } if matches!(values[..], [only] if is_constant(only)) => {}
                Role::Discrete { .. } => {
                    let value = self.constant(self.variables[id].ty, start[id]);
                    self.variables[id].role = Role::Discrete { initial: Some(vec![value]) };
                }
                Role::Pointer | Role::Input => {}
            }
        }
        self.strategy = None;
        Ok(self)
    }
}
