//! What the host has under the names of a guest.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{AutomatonId, Declaration, DefinitionId, EventId, Kind, Model, Role, VariableId};

/// Something of the host that has a value.
#[derive(Clone, Copy)]
pub enum Value {
    Variable(VariableId),
    Definition(DefinitionId),
    Location(AutomatonId, u32),
}

pub struct Namesakes<'a> {
    pub host: &'a Model,
    pub guest: &'a Model,
    /// What synthesis put in front of all the guest's names but those of events, with its dot.
    namespace: String,
    events: FxHashMap<String, EventId>,
    automata: FxHashMap<String, AutomatonId>,
    values: FxHashMap<String, Value>,
}

impl<'a> Namesakes<'a> {
    pub fn new(host: &'a Model, guest: &'a Model) -> Self {
        let variables = host.variables.iter_enumerated().filter(|(_, it)| !matches!(it.role, Role::Pointer));
        let variables = variables.map(|(id, it)| (&it.declaration, Value::Variable(id)));
        let definitions = host.definitions.iter_enumerated().map(|(id, it)| (&it.declaration, Value::Definition(id)));
        let mut namesakes = Self {
            host,
            guest,
            namespace: String::new(),
            events: host.events.indices().map(|id| (host.event_name(id), id)).collect(),
            automata: host.automata.indices().map(|id| (host.automaton_name(id), id)).collect(),
            values: variables.chain(definitions).map(|(it, value)| (host.absolute_name(it), value)).collect(),
        };
        namesakes.namespace = namesakes.added_namespace();
        namesakes
    }

    /// Of the groups around all plants and inputs of the guest, the outermost ones without which most names are found.
    fn added_namespace(&self) -> String {
        let guest = self.guest;
        let plants = guest.automata.indices().filter(|&id| guest.automata[id].kind == Kind::Plant);
        let inputs = guest.variables.indices().filter(|&id| matches!(guest.variables[id].role, Role::Input));
        let names =
            Vec::from_iter(plants.map(|id| guest.automaton_name(id)).chain(inputs.map(|id| guest.variable_name(id))));
        let Some(first) = names.first() else { return String::new() };
        // An event keeps its name, and so shows what the automaton that declares it was called.
        let declarers: FxHashSet<_> =
            guest.events.iter().map(|it| guest.component_name(it.declaration.scope)).collect();
        let found = |prefix: &&str| {
            let rests = || names.iter().map(|name| &name[prefix.len()..]);
            let known = rests().filter(|&rest| self.automata.contains_key(rest) || self.value_named(rest).is_some());
            (known.count(), rests().filter(|&rest| declarers.contains(rest)).count())
        };
        let prefixes = first.rmatch_indices('.').map(|(dot, _)| &first[..=dot]).chain([""]);
        let common = prefixes.filter(|prefix| names.iter().all(|name| name.starts_with(prefix)));
        // Of equally good ones this takes the last, which is the shortest.
        common.max_by_key(found).unwrap_or_default().to_owned()
    }

    /// The name that the host would have for something of the guest, other than an event.
    pub fn name(&self, declaration: &Declaration) -> String {
        let name = self.guest.absolute_name(declaration);
        name.strip_prefix(&self.namespace).unwrap_or(&name).to_owned()
    }

    pub fn event(&self, id: EventId) -> Option<EventId> {
        self.events.get(&self.guest.event_name(id)).copied()
    }

    pub fn automaton(&self, id: AutomatonId) -> Option<AutomatonId> {
        let component = &self.guest.components[self.guest.automata[id].component];
        self.automata.get(&self.name(&component.declaration)).copied()
    }

    /// Each automaton of the guest that has a namesake, with that.
    pub fn automata(&self) -> BTreeMap<AutomatonId, AutomatonId> {
        self.guest.automata.indices().filter_map(|id| Some((id, self.automaton(id)?))).collect()
    }

    pub fn value(&self, declaration: &Declaration) -> Option<Value> {
        self.value_named(&self.name(declaration))
    }

    fn value_named(&self, name: &str) -> Option<Value> {
        self.values.get(name).copied().or_else(|| {
            let (automaton, location) = name.rsplit_once('.')?;
            let automaton = *self.automata.get(automaton)?;
            let index =
                self.host.automata[automaton].locations.iter().position(|it| it.declaration.name == location)?;
            Some(Value::Location(automaton, index as u32))
        })
    }
}
