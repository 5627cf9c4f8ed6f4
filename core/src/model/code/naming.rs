//! Names for what a composition has added. That has them whole and at the top level, and perhaps with a `'`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Component, ComponentId, Declaration, Extent, Model, ROOT, Role};

struct Scopes {
    /// By the names that the composition has for them, with whether they are automata.
    components: FxHashMap<String, (ComponentId, bool)>,
    taken: FxHashSet<(ComponentId, String)>,
}

impl Scopes {
    fn free(&mut self, scope: ComponentId, stem: &str) -> String {
        let mut candidates = [stem.to_owned()].into_iter().chain((2..).map(|number| format!("{stem}{number}")));
        candidates.find(|name| self.taken.insert((scope, name.clone()))).unwrap_or_default()
    }

    /// A component can only go into a group that comes before it.
    fn place(&mut self, declaration: &mut Declaration, component: Option<ComponentId>) {
        let name = declaration.name.trim_end_matches('\'');
        let fits = |&&(scope, is_automaton): &&(_, bool)| component.is_none_or(|id| scope < id && !is_automaton);
        let inside =
            name.rsplit_once('.').and_then(|(path, own)| Some((self.components.get(path).filter(fits)?.0, own)));
        let (scope, name) = inside.unwrap_or((declaration.scope, name));
        (declaration.name, declaration.scope) = (self.free(scope, &name.replace('.', "_").replace('\'', "")), scope);
    }
}

impl Model {
    pub(super) fn give_plain_names(&mut self, own: Extent) {
        self.invariants.iter_mut().skip(own.invariants).for_each(|invariant| invariant.declaration.name.clear());
        let mut before = self.clone();
        before.variables.truncate(own.variables);
        before.events.truncate(own.events);
        before.enumerations.truncate(own.enumerations);
        before.definitions.truncate(own.definitions);
        before.components.truncate(own.components);
        let named = |(id, it): (_, &Component)| (self.component_name(id), (id, it.automaton.is_some()));
        let mut scopes = Scopes {
            components: self.components.iter_enumerated().map(named).collect(),
            taken: before.declared_names().map(|(scope, name)| (scope, name.to_owned())).collect(),
        };

        // The inputs and outputs of a mapping come last, and have the first claim to their names.
        let variables = self.variables.iter_mut().skip(own.variables).filter(|it| !matches!(it.role, Role::Pointer));
        (variables.map(|it| &mut it.declaration))
            .chain(self.definitions.iter_mut().skip(own.definitions).rev().map(|it| &mut it.declaration))
            .chain(self.events.iter_mut().skip(own.events).map(|it| &mut it.declaration))
            .for_each(|declaration| scopes.place(declaration, None));
        for (id, component) in self.components.iter_mut_enumerated().skip(own.components).rev() {
            scopes.place(&mut component.declaration, Some(id));
            if let Some(automaton) = component.automaton {
                self.variables[self.automata[automaton].pointer].declaration = component.declaration.clone();
            }
        }
        // Literals are declared beside their enumeration, so each gets a group of its own.
        for enumeration in self.enumerations.iter_mut().skip(own.enumerations) {
            let declaration = Declaration { name: scopes.free(ROOT, "Types"), ..Declaration::default() };
            enumeration.declaration.scope = self.components.push(Component { declaration, ..Component::default() });
            enumeration.declaration.name = enumeration.declaration.name.replace('.', "_");
        }
    }
}
