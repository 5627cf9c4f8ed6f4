//! A model that declares some events of another, under the same absolute names, and nothing else.

use rustc_hash::FxHashMap;

use crate::model::{
    Annotation, Argument, Channel, Component, ComponentId, Declaration, Enumeration, Event, EventId, Model, ROOT, Type,
};

/// The automata that declare the events become groups. Channels take their enumerations along.
pub fn event_model(model: &Model, events: &[EventId], keep_channels: bool) -> Model {
    let mut copier = Copier { model, copy: Model::default(), groups: FxHashMap::default() };
    copier.group(ROOT);
    let mut enumerations = FxHashMap::default();
    for event in events.iter().map(|&event| &model.events[event]) {
        let mut channel = event.channel.filter(|_| keep_channels);
        if let Some(Channel::Of(Type::Enumeration(id))) = &mut channel {
            *id = *enumerations.entry(*id).or_insert_with(|| {
                let Enumeration { declaration, literals, .. } = &model.enumerations[*id];
                let enumeration = Enumeration {
                    declaration: copier.declaration(declaration),
                    literals: literals.clone(),
                    ..Enumeration::default()
                };
                copier.copy.enumerations.push(enumeration)
            });
        }
        let declaration = copier.declaration(&event.declaration);
        copier.copy.events.push(Event { declaration, controllable: event.controllable, channel });
    }
    copier.copy
}

struct Copier<'a> {
    model: &'a Model,
    copy: Model,
    groups: FxHashMap<ComponentId, ComponentId>,
}

impl Copier<'_> {
    fn group(&mut self, id: ComponentId) -> ComponentId {
        if let Some(&group) = self.groups.get(&id) {
            return group;
        }
        let original = &self.model.components[id].declaration;
        let declaration = if id == ROOT { documented(original, ROOT) } else { self.declaration(original) };
        let group = Component { declaration, ..Component::default() };
        *self.groups.entry(id).or_insert(self.copy.components.push(group))
    }

    fn declaration(&mut self, original: &Declaration) -> Declaration {
        documented(original, self.group(original.scope))
    }
}

/// Only documentation, and what the user has allowed, still make sense without the rest of the model.
fn documented(original: &Declaration, scope: ComponentId) -> Declaration {
    let is_text = |(_, argument): &(_, Argument)| matches!(argument, Argument::Text(_));
    let documents = |annotation: &&Annotation| {
        matches!(&*annotation.name, "doc" | "allow") && annotation.arguments.iter().all(is_text)
    };
    let annotations = original.annotations.iter().filter(documents).cloned().collect();
    Declaration { name: original.name.clone(), scope, span: original.span, annotations }
}
