//! Patterns: absolute names with `*` for any text, read from left to right, where a leading `-` removes.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::{ComponentId, Exprs, Member, Model, ROOT, Role, Type};

/// What a pattern chooses from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Universe {
    Components,
    Labels,
    State,
    /// Boolean variables and locations.
    Conditions,
}

/// By absolute name. That of the top level is empty.
pub struct Candidates(IndexMap<String, Member>);

/// A part of a pattern that matches nothing.
pub struct Unmatched<'a> {
    pub part: &'a str,
    /// The part without its `-` and `$`.
    pub name: String,
}

impl Universe {
    pub fn candidates(self, model: &Model) -> Candidates {
        let variables = |wanted: fn(&Role) -> bool| {
            model
                .variables
                .iter_enumerated()
                .filter(move |(_, variable)| wanted(&variable.role))
                .map(|(id, _)| Member::Variable(id))
        };
        let members: Vec<_> = match self {
            Universe::Components => model.components.indices().map(Member::Component).collect(),
            Universe::Labels => {
                model.events.indices().map(Member::Event).chain(variables(|role| matches!(role, Role::Input))).collect()
            }
            Universe::State => {
                let algebraic = model.definitions.indices().filter(|&id| !model.definitions[id].constant);
                variables(|_| true).chain(algebraic.map(Member::Definition)).collect()
            }
            Universe::Conditions => {
                let booleans = model.variables.iter_enumerated().filter(|(_, variable)| variable.ty == Type::Bool);
                let algebraic =
                    model.definitions.iter_enumerated().filter(|(_, it)| !it.constant && it.ty == Type::Bool);
                let locations = model.automata.iter_enumerated().flat_map(|(id, automaton)| {
                    let named = automaton.locations.iter().zip(0..).filter(|(it, _)| !it.declaration.name.is_empty());
                    named.map(move |(_, index)| Member::Location(id, index))
                });
                (booleans.map(|(id, _)| Member::Variable(id)))
                    .chain(algebraic.map(|(id, _)| Member::Definition(id)))
                    .chain(locations)
                    .collect()
            }
        };
        let named = |member| (model.absolute_name(model.member_declaration(member)), member);
        Candidates(members.into_iter().map(named).collect())
    }

    /// The words that stand for all events of a kind, each with whether those are controllable.
    pub fn words(self) -> &'static [(&'static str, bool)] {
        if self == Universe::Labels { &[("controllable", true), ("uncontrollable", false)] } else { &[] }
    }
}

impl Candidates {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// What a pattern chooses, in the order of the model. A group stands for all that is in it.
    pub fn matching<'a>(
        &self,
        pattern: &'a str,
        universe: Universe,
        model: &Model,
    ) -> Result<Vec<Member>, Unmatched<'a>> {
        let mut chosen = BTreeSet::new();
        for part in pattern.split(',').map(str::trim) {
            let name = part.strip_prefix('-').unwrap_or(part).trim_start().replace('$', "");
            let all = self.0.iter().enumerate();
            let mut found: BTreeSet<_> = if name.contains('*') {
                all.filter(|(_, (candidate, _))| matches(&name, candidate)).map(|(index, _)| index).collect()
            } else if let Some(index) = self.0.get_index_of(&name).filter(|_| !name.is_empty()) {
                [index].into()
            } else if let Some(&(_, wanted)) = universe.words().iter().find(|(word, _)| *word == name) {
                let is_controllable =
                    |member| matches!(member, Member::Event(event) if model.events[event].controllable);
                all.filter(|(_, (_, member))| is_controllable(**member) == wanted).map(|(index, _)| index).collect()
            } else {
                BTreeSet::new()
            };
            if found.is_empty() {
                return Err(Unmatched { part, name });
            }
            if universe == Universe::Components {
                // A group comes before what is in it.
                let mut inside = FxHashSet::from_iter(found.iter().map(|&index| self.0[index]));
                for (id, component) in model.components.iter_enumerated() {
                    inside.extend(
                        inside
                            .contains(&Member::Component(component.declaration.scope))
                            .then_some(Member::Component(id)),
                    );
                }
                found.extend(self.0.values().enumerate().filter(|(_, it)| inside.contains(it)).map(|(index, _)| index));
            }
            if part.starts_with('-') {
                found.iter().for_each(|index| _ = chosen.remove(index))
            } else {
                chosen.extend(found)
            }
        }
        Ok(chosen.into_iter().map(|index| self.0[index]).collect())
    }
}

impl Model {
    /// The top level and the groups around the `chosen` components, as far as they have marker predicates and are not chosen.
    pub fn markers_around(&self, chosen: &[ComponentId]) -> Vec<ComponentId> {
        let mut around = BTreeSet::new();
        for &component in chosen {
            let mut scope = self.components[component].declaration.scope;
            while around.insert(scope) {
                scope = self.components[scope].declaration.scope;
            }
        }
        chosen.iter().for_each(|component| _ = around.remove(component));
        around.into_iter().filter(|&it| self.components[it].marked.iter().any(|&it| it != Exprs::TRUE)).collect()
    }

    /// Those of them that no `-` in the pattern for `chosen` removes.
    pub fn overlooked_markers(&self, pattern: &str, chosen: &[ComponentId]) -> Vec<ComponentId> {
        let (mut around, universe) = (self.markers_around(chosen), Universe::Components);
        if !around.is_empty() {
            let candidates = universe.candidates(self);
            for part in pattern.split(',').filter_map(|part| part.trim().strip_prefix('-')) {
                let removed = candidates.matching(part, universe, self).unwrap_or_default();
                around.retain(|&it| !removed.contains(&Member::Component(it)));
            }
        }
        around
    }

    /// A pattern that chooses just these, by their names.
    pub fn listing(&self, members: &[Member]) -> String {
        let name = |&member: &Member| self.absolute_name(self.member_declaration(member));
        let Some(Member::Component(_)) = members.first() else {
            let listed = Vec::from_iter(members.iter().map(name));
            return if listed.is_empty() { "*, -*".into() } else { listed.join(", ") };
        };
        let chosen = FxHashSet::from_iter(members);
        let is_chosen = |component| chosen.contains(&Member::Component(component));
        let parts = self.components.iter_enumerated().filter_map(|(id, component)| {
            match (is_chosen(id), is_chosen(component.declaration.scope)) {
                (true, _) if id == ROOT => Some("*".to_owned()),
                (true, false) => Some(self.component_name(id)),
                (false, true) => Some(format!("-{}", self.component_name(id))),
                _ => None,
            }
        });
        Vec::from_iter(parts).join(", ")
    }
}

fn matches(pattern: &str, name: &str) -> bool {
    let mut parts = pattern.split('*');
    let (first, last) = (parts.next().unwrap_or(""), parts.next_back().unwrap_or(""));
    let middle = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    middle.and_then(|middle| parts.try_fold(middle, |rest, part| Some(rest.split_once(part)?.1))).is_some()
}
