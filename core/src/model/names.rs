//! What the parts of a model are called.

use std::collections::BTreeSet;

use super::{AutomatonId, ComponentId, Declaration, EventId, Label, Member, Model, ROOT, VariableId};
use crate::source::FileId;

impl Model {
    /// The dotted name from the top level, without `$`.
    pub fn absolute_name(&self, declaration: &Declaration) -> String {
        let mut parts = vec![declaration.name.as_str()];
        let mut scope = declaration.scope;
        while scope != ROOT {
            let parent = &self.components[scope].declaration;
            parts.push(&parent.name);
            scope = parent.scope;
        }
        parts.reverse();
        parts.join(".")
    }

    fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        let locations = self.automata.iter().flat_map(|automaton| &automaton.locations);
        (self.components.iter().map(|component| &component.declaration))
            .chain(locations.map(|location| &location.declaration))
            .chain(self.variables.iter().map(|variable| &variable.declaration))
            .chain(self.events.iter().map(|event| &event.declaration))
            .chain(self.enumerations.iter().map(|enumeration| &enumeration.declaration))
            .chain(self.definitions.iter().map(|definition| &definition.declaration))
            .chain(self.invariants.iter().map(|invariant| &invariant.declaration))
            .chain(self.auxiliaries.iter().map(|auxiliary| &auxiliary.declaration))
    }

    /// The files that declare something of it.
    pub fn files(&self) -> BTreeSet<FileId> {
        self.declarations().map(|declaration| declaration.span.file).collect()
    }

    /// Every name that the model declares, with the component that declares it.
    pub fn declared_names(&self) -> impl Iterator<Item = (ComponentId, &str)> {
        let literals = self.enumerations.iter().flat_map(|enumeration| {
            enumeration.literals.iter().map(|literal| (enumeration.declaration.scope, literal.as_str()))
        });
        self.declarations().map(|declaration| (declaration.scope, declaration.name.as_str())).chain(literals)
    }

    pub fn member_declaration(&self, member: Member) -> &Declaration {
        match member {
            Member::Component(component) => &self.components[component].declaration,
            Member::Event(event) => &self.events[event].declaration,
            Member::Variable(variable) => &self.variables[variable].declaration,
            Member::Definition(definition) => &self.definitions[definition].declaration,
            Member::Location(automaton, index) => &self.automata[automaton].locations[index as usize].declaration,
        }
    }

    pub fn component_name(&self, component: ComponentId) -> String {
        self.absolute_name(&self.components[component].declaration)
    }

    pub fn automaton_name(&self, automaton: AutomatonId) -> String {
        self.component_name(self.automata[automaton].component)
    }

    pub fn event_name(&self, event: EventId) -> String {
        self.absolute_name(&self.events[event].declaration)
    }

    pub fn variable_name(&self, variable: VariableId) -> String {
        self.absolute_name(&self.variables[variable].declaration)
    }

    /// The location with this index, of the automaton that has this pointer.
    pub fn location_name(&self, pointer: VariableId, index: u32) -> String {
        let location = self.owner(pointer).map(|owner| &self.automata[owner].locations[index as usize]);
        location.map(|location| self.absolute_name(&location.declaration)).unwrap_or_default()
    }

    pub fn label_name(&self, label: Label) -> String {
        match label {
            Label::Event(event) => self.event_name(event),
            Label::Input(variable) => self.variable_name(variable),
        }
    }
}
