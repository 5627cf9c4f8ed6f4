//! What the host has under the names of a guest.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::model::{AutomatonId, Declaration, DefinitionId, EventId, Kind, Model, ROOT, Role, VariableId};
use crate::source::Diagnostic;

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
    pub fn new(host: &'a Model, guest: &'a Model) -> Result<Self, Diagnostic> {
        Self::among(host, guest, &|_| true)
    }

    /// Only what `may_be_wrapped` can lie in a namespace that synthesis added.
    pub fn among(
        host: &'a Model,
        guest: &'a Model,
        may_be_wrapped: &dyn Fn(&Declaration) -> bool,
    ) -> Result<Self, Diagnostic> {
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
        namesakes.namespace = namesakes.added_namespace(may_be_wrapped)?;
        Ok(namesakes)
    }

    /// Of the groups around all automata and inputs of the guest, the outermost ones without which most names are found.
    fn added_namespace(&self, counts: &dyn Fn(&Declaration) -> bool) -> Result<String, Diagnostic> {
        let guest = self.guest;
        let inputs = guest.variables.indices().filter(|&id| matches!(guest.variables[id].role, Role::Input));
        let inputs = inputs.filter(|&id| counts(&guest.variables[id].declaration));
        let automata =
            guest.automata.indices().filter(|&id| counts(&guest.variables[guest.automata[id].pointer].declaration));
        let (plants, others): (Vec<_>, Vec<_>) = automata.partition(|&id| guest.automata[id].kind == Kind::Plant);
        let plants = plants.into_iter().map(|id| guest.automaton_name(id));
        let names = Vec::from_iter(plants.chain(inputs.map(|id| guest.variable_name(id))));
        let others = Vec::from_iter(others.into_iter().map(|id| guest.automaton_name(id)));
        let Some(first) = names.first() else { return Ok(String::new()) };
        let is_known = |name: &str| self.automata.contains_key(name) || self.value_named(name).is_some();
        let found = |prefix: &&str| names.iter().filter(|name| is_known(&name[prefix.len()..])).count();
        let prefixes = first.rmatch_indices('.').map(|(dot, _)| &first[..=dot]).chain([""]);
        let is_common = |prefix: &&str| names.iter().chain(&others).all(|name| name.starts_with(prefix));
        let common = Vec::from_iter(prefixes.filter(is_common));
        // Of equally good ones this takes the last, which is the shortest.
        let best = common.iter().copied().max_by_key(found).unwrap_or_default();
        // Under a namespace like a group of the host, the guest has that group once more inside it.
        let doubtful = |(name, other): &(&String, &str)| {
            let rest = &name[other.len()..];
            *other != best
                && is_known(rest)
                && is_known(&name[best.len()..])
                && !names.contains(&format!("{best}{rest}"))
        };
        let readings = names.iter().flat_map(|name| common.iter().map(move |&other| (name, other)));
        let Some((name, other)) = readings.into_iter().find(doubtful) else { return Ok(best.to_owned()) };
        let [one, other] = [best, other].map(|prefix| &name[prefix.len()..]);
        Err(Diagnostic::error(format!("`{name}` in this file can be `{one}` or `{other}` of the model"))
            .at(guest.components[ROOT].declaration.span)
            .help("declare the supervisor outside all groups and namespaces, or synthesize it again"))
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
