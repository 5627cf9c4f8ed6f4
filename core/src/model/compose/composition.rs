//! Adds automata and invariants of a guest to a host, with all that they read.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::namesakes::Namesakes;
use crate::model::{
    Automaton, AutomatonId, Channel, Communication, Component, Declaration, Edge, Event, EventId, Expr, ExprId, Exprs,
    Form, Invariant, Kind, Location, Model, ROOT, Role, Type, Update, Variable, VariableId,
};
use crate::source::{Diagnostic, Span};

pub type Outcome<T> = Result<T, Diagnostic>;

pub struct Composition<'a> {
    /// The host, and what has been added. All ids of the host stay valid in it.
    pub model: Model,
    pub namesakes: &'a Namesakes<'a>,
    pub guest: &'a Model,
    /// The guest's automata whose state is that of an automaton of the host.
    pub shared: BTreeMap<AutomatonId, AutomatonId>,
    pub added: Added,
    /// The names of the automata and events of the model.
    taken: FxHashSet<String>,
    /// The guest's automata whose copies have no edges yet.
    pending: Vec<AutomatonId>,
    events: FxHashMap<EventId, EventId>,
    pub(super) reads: FxHashMap<VariableId, ExprId>,
    pub(super) translations: FxHashMap<ExprId, ExprId>,
}

/// What the host did not have, by the ids of the guest.
#[derive(Default)]
pub struct Added {
    /// With their copies, which are supervisors that are marked everywhere.
    pub automata: BTreeMap<AutomatonId, AutomatonId>,
    pub events: Vec<EventId>,
    pub inputs: Vec<VariableId>,
}

/// What an automaton of the guest does, in the terms of the composition. Its locations keep their order.
pub struct Behaviour {
    pub alphabet: Vec<EventId>,
    pub monitors: Vec<EventId>,
    pub initial: Vec<ExprId>,
    pub locations: Vec<Location>,
}

pub fn mismatch(name: &str, span: Span, how: &str) -> Diagnostic {
    Diagnostic::error(format!("`{name}` {how}"))
        .at(span)
        .help("a name in both files must mean the same thing; is this the supervisor of another version of the model?")
}

impl<'a> Composition<'a> {
    /// `model` is the host, perhaps with other guests already. Those stay out of this one's sight.
    pub fn new(model: Model, namesakes: &'a Namesakes<'a>, shared: BTreeMap<AutomatonId, AutomatonId>) -> Self {
        let automata = model.automata.indices().map(|id| model.automaton_name(id));
        let taken = automata.chain(model.events.indices().map(|id| model.event_name(id))).collect();
        let (added, pending, events, reads, translations) = Default::default();
        Self { model, namesakes, guest: namesakes.guest, shared, added, taken, pending, events, reads, translations }
    }

    /// Only messages use the name, so it can stand whole at the top level.
    pub(super) fn declaration(&self, original: &Declaration) -> Declaration {
        Declaration { name: self.guest.absolute_name(original), span: original.span, ..Declaration::default() }
    }

    /// The same, with a `'` for each namesake, since a trace has to tell them apart.
    fn distinct(&mut self, original: &Declaration) -> Declaration {
        let mut declaration = self.declaration(original);
        while !self.taken.insert(declaration.name.clone()) {
            declaration.name.push('\'');
        }
        declaration
    }

    fn event(&mut self, id: EventId) -> Outcome<EventId> {
        if let Some(&known) = self.events.get(&id) {
            return Ok(known);
        }
        let original = &self.guest.events[id];
        let event = match self.namesakes.event(id) {
            Some(known) if self.model.events[known].controllable == original.controllable => known,
            Some(_) => {
                let how = "is controllable in only one of the files";
                return Err(mismatch(&self.guest.event_name(id), original.declaration.span, how));
            }
            None => {
                let (declaration, channel) = (self.distinct(&original.declaration), self.channel(id));
                self.added.events.push(id);
                self.model.events.push(Event { declaration, controllable: original.controllable, channel })
            }
        };
        self.events.insert(id, event);
        Ok(event)
    }

    fn channel(&mut self, id: EventId) -> Option<Channel> {
        self.guest.events[id].channel.map(|channel| match channel {
            Channel::Of(ty) => Channel::Of(self.ty(ty)),
            Channel::Void => channel,
        })
    }

    /// The automaton that holds the state of one of the guest. Unless that is shared, it is a copy.
    pub fn automaton(&mut self, id: AutomatonId) -> AutomatonId {
        if let Some(&known) = self.shared.get(&id).or(self.added.automata.get(&id)) {
            return known;
        }
        let original = &self.guest.automata[id];
        let declaration = self.distinct(&self.guest.components[original.component].declaration);
        let copy = self.outline(declaration, original.locations.iter().map(|location| &location.declaration));
        self.added.automata.insert(id, copy);
        self.pending.push(id);
        copy
    }

    /// Adds a supervisor with these locations, and without an event.
    pub fn outline<'d>(
        &mut self,
        declaration: Declaration,
        locations: impl IntoIterator<Item = &'d Declaration>,
    ) -> AutomatonId {
        let (component, id) = (self.model.components.next_idx(), self.model.automata.next_idx());
        let pointer = Variable { declaration: declaration.clone(), ty: Type::Location(id), role: Role::Pointer };
        let pointer = self.model.variables.push(pointer);
        let location = |original: &Declaration| Location {
            declaration: Declaration {
                name: original.name.clone(),
                scope: component,
                span: original.span,
                ..Default::default()
            },
            initial: Exprs::TRUE,
            marked: Exprs::TRUE,
            ..Location::default()
        };
        let (locations, (alphabet, monitors)) = (locations.into_iter().map(location).collect(), Default::default());
        self.model.components.push(Component { declaration, automaton: Some(id), ..Component::default() });
        self.model.automata.push(Automaton {
            component,
            kind: Kind::Supervisor,
            pointer,
            locations,
            alphabet,
            monitors,
        })
    }

    /// Gives each copy its edges, which may read automata that are then copied too.
    pub fn finish(mut self) -> Outcome<(Model, Added)> {
        while let Some(original) = self.pending.pop() {
            let Behaviour { alphabet, monitors, initial, locations } = self.behaviour(original)?;
            let copy = &mut self.model.automata[self.added.automata[&original]];
            (copy.alphabet, copy.monitors) = (alphabet, monitors);
            self.model.components[copy.component].initial = initial;
            for (location, Location { initial, edges, .. }) in copy.locations.iter_mut().zip(locations) {
                (location.initial, location.edges) = (initial, edges);
            }
        }
        Ok((self.model, self.added))
    }

    pub fn behaviour(&mut self, id: AutomatonId) -> Outcome<Behaviour> {
        let (guest, automaton) = (self.guest, &self.guest.automata[id]);
        Ok(Behaviour {
            alphabet: self.all(&automaton.alphabet, |this, &event| this.event(event))?,
            monitors: self.all(&automaton.monitors, |this, &event| this.event(event))?,
            initial: self.all(&guest.components[automaton.component].initial, |this, &it| this.expr(it))?,
            locations: self.all(&automaton.locations, |this, location| {
                Ok(Location {
                    declaration: Declaration { name: location.declaration.name.clone(), ..Declaration::default() },
                    initial: this.expr(location.initial)?,
                    edges: this.all(&location.edges, Self::edge)?,
                    ..Location::default()
                })
            })?,
        })
    }

    pub(super) fn all<T, U>(&mut self, items: &[T], one: impl Fn(&mut Self, &T) -> Outcome<U>) -> Outcome<Vec<U>> {
        items.iter().map(|item| one(self, item)).collect()
    }

    fn edge(&mut self, edge: &Edge) -> Outcome<Edge> {
        let events = self.all(&edge.events, |this, &(original, how)| {
            let event = this.event(original)?;
            if how != Communication::Synchronize && this.channel(original) != this.model.events[event].channel {
                return Err(mismatch(&this.guest.event_name(original), edge.span, "has another type in the model"));
            }
            match how {
                Communication::Send(Some(value)) => Ok((event, Communication::Send(Some(this.expr(value)?)))),
                _ => Ok((event, how)),
            }
        })?;
        let (guard, updates) = (self.expr(edge.guard)?, self.updates(&edge.updates)?);
        Ok(Edge { events, guard, updates, target: edge.target, span: edge.span, ..Edge::default() })
    }

    fn updates(&mut self, updates: &[Update]) -> Outcome<Vec<Update>> {
        self.all(updates, |this, update| match update {
            &Update::Assign(variable, value) => Ok(Update::Assign(this.variable(variable)?, this.expr(value)?)),
            Update::If { branches, otherwise } => Ok(Update::If {
                branches: this.all(branches, |this, (test, body)| Ok((this.expr(*test)?, this.updates(body)?)))?,
                otherwise: this.updates(otherwise)?,
            }),
        })
    }

    /// The variable that has exactly the values of one of the guest.
    pub fn variable(&mut self, id: VariableId) -> Outcome<VariableId> {
        let original = &self.guest.variables[id];
        let (read, ty) = (self.read(id)?, self.ty(original.ty));
        match self.model.exprs[read] {
            Expr::Variable(variable, _) if self.model.variables[variable].ty == ty => Ok(variable),
            _ => {
                Err(mismatch(&self.guest.variable_name(id), original.declaration.span, "has another type in the model"))
            }
        }
    }

    /// An invariant of the guest in the terms of the composition. It is not added.
    pub fn invariant(&mut self, original: &Invariant) -> Outcome<Invariant> {
        let form = match original.form {
            Form::State => Form::State,
            Form::Needs(event) => Form::Needs(self.event(event)?),
            Form::Disables(event) => Form::Disables(self.event(event)?),
        };
        let Declaration { name, scope, span, .. } = &original.declaration;
        let (scope, location) = match self.guest.components[*scope].automaton.zip(original.location) {
            Some((owner, index)) => {
                let (owner, index) = self.location(owner, index)?;
                (self.model.automata[owner].component, Some(index))
            }
            None => (ROOT, None),
        };
        let declaration = Declaration { name: name.clone(), scope, span: *span, ..Declaration::default() };
        Ok(Invariant { declaration, kind: original.kind, location, form, predicate: self.expr(original.predicate)? })
    }

    /// A location goes by its name.
    pub(super) fn location(&mut self, owner: AutomatonId, index: u32) -> Outcome<(AutomatonId, u32)> {
        let wanted = &self.guest.automata[owner].locations[index as usize].declaration;
        let holder = self.automaton(owner);
        let locations = &self.model.automata[holder].locations;
        let mut candidates = [index as usize].into_iter().chain(0..locations.len());
        let found = candidates.find(|&at| locations.get(at).is_some_and(|it| it.declaration.name == wanted.name));
        let missing = || mismatch(&self.guest.absolute_name(wanted), wanted.span, "is not a location in the model");
        Ok((holder, found.ok_or_else(missing)? as u32))
    }
}
