//! Runs the supervisors of one model against the plants of another.
//!
//! A name that both models have means the plant model's. The others are copied, as far as the supervisors use them.

use rustc_hash::FxHashMap;

use super::{
    Automaton, AutomatonId, Channel, Communication, Component, Declaration, Edge, Enumeration, EnumerationId, Event,
    EventId, Expr, ExprId, Exprs, Form, Invariant, Kind, Location, Model, ROOT, Role, Type, Update, Variable,
    VariableId,
};
use crate::source::{Diagnostic, Span};

type Outcome<T> = Result<T, Diagnostic>;

struct Adoption<'a> {
    model: &'a mut Model,
    file: &'a Model,
    /// By absolute name: what the plant model has, and what has been copied.
    values: FxHashMap<String, (ExprId, Type)>,
    automata: FxHashMap<String, AutomatonId>,
    events: FxHashMap<String, EventId>,
    first_copy: AutomatonId,
    /// Automata that have their place in the model, but no edges yet.
    pending: Vec<(AutomatonId, AutomatonId)>,
    copies: FxHashMap<ExprId, ExprId>,
    mapped_events: FxHashMap<EventId, EventId>,
}

fn mismatch(name: &str, span: Span, how: &str) -> Diagnostic {
    Diagnostic::error(format!("`{name}` {how}"))
        .at(span)
        .help("a name in both files must mean the same thing; is this the supervisor of another version of the model?")
}

impl Model {
    /// Adds the supervisor automata, the supervisor invariants and the `initial` predicates of `file`.
    pub fn adopt_supervisors(&mut self, file: &Model) -> Outcome<()> {
        let mut adoption = Adoption::new(self, file);
        let supervisors: Vec<_> =
            file.automata.indices().filter(|&id| file.automata[id].kind == Kind::Supervisor).collect();
        let invariants: Vec<_> =
            file.invariants.iter().filter(|invariant| invariant.kind == Kind::Supervisor).collect();
        if supervisors.is_empty() && invariants.is_empty() {
            let error = Diagnostic::error("this file has no supervisor").at(file.components[ROOT].declaration.span);
            return Err(error.help("give an automaton or an invariant the kind `supervisor`"));
        }
        for id in supervisors {
            let adopted = adoption.automaton(id);
            if std::mem::replace(&mut adoption.model.automata[adopted].kind, Kind::Supervisor) == Kind::Plant {
                let span = file.components[file.automata[id].component].declaration.span;
                return Err(mismatch(&file.automaton_name(id), span, "is a supervisor here, but a plant in the model"));
            }
        }
        invariants.into_iter().try_for_each(|invariant| adoption.invariant(invariant))?;
        for &predicate in
            file.components.iter().filter(|group| group.automaton.is_none()).flat_map(|group| &group.initial)
        {
            let predicate = adoption.expr(predicate)?;
            adoption.model.components[ROOT].initial.push(predicate);
        }
        while let Some((original, copy)) = adoption.pending.pop() {
            adoption.fill(original, copy)?;
        }
        Ok(())
    }
}

impl<'a> Adoption<'a> {
    fn new(model: &'a mut Model, file: &'a Model) -> Self {
        let mut values = FxHashMap::default();
        for id in model.variables.indices() {
            values.insert(model.variable_name(id), (model.read(id), model.variables[id].ty));
        }
        for (id, definition) in model.definitions.iter_enumerated() {
            let named = model.exprs.add(Expr::Named(id, definition.value));
            values.insert(model.absolute_name(&definition.declaration), (named, definition.ty));
        }
        for automaton in &model.automata {
            for (location, index) in automaton.locations.iter().zip(0..) {
                let at = model.exprs.add(Expr::At(automaton.pointer, index));
                values.insert(model.absolute_name(&location.declaration), (at, Type::Bool));
            }
        }
        let automata = model.automata.indices().map(|id| (model.automaton_name(id), id)).collect();
        let events = model.events.iter_enumerated().map(|(id, e)| (model.absolute_name(&e.declaration), id)).collect();
        let (pending, copies, mapped_events) = Default::default();
        Self {
            first_copy: model.automata.next_idx(),
            model,
            file,
            values,
            automata,
            events,
            pending,
            copies,
            mapped_events,
        }
    }

    /// Only messages use the name, so it can stand whole at the top level.
    fn declaration(&self, original: &Declaration) -> Declaration {
        Declaration { name: self.file.absolute_name(original), span: original.span, ..Declaration::default() }
    }

    fn event(&mut self, id: EventId) -> Outcome<EventId> {
        if let Some(&mapped) = self.mapped_events.get(&id) {
            return Ok(mapped);
        }
        let original = &self.file.events[id];
        let declaration = self.declaration(&original.declaration);
        let mapped = match self.events.get(&declaration.name) {
            Some(&known) if self.model.events[known].controllable == original.controllable => known,
            Some(_) => {
                return Err(mismatch(&declaration.name, declaration.span, "is controllable in only one of the files"));
            }
            None => {
                let channel = original.channel.map(|channel| match channel {
                    Channel::Of(ty) => Channel::Of(self.ty(ty)),
                    Channel::Void => channel,
                });
                self.model.events.push(Event { declaration, controllable: original.controllable, channel })
            }
        };
        self.mapped_events.insert(id, mapped);
        Ok(mapped)
    }

    fn ty(&mut self, ty: Type) -> Type {
        if let Type::Enumeration(id) = ty { Type::Enumeration(self.enumeration(id)) } else { ty }
    }

    /// Enumerations with the same literals are one type.
    fn enumeration(&mut self, id: EnumerationId) -> EnumerationId {
        let original = &self.file.enumerations[id];
        let known = self.model.enumerations.position(|enumeration| enumeration.literals == original.literals);
        let declaration = self.declaration(&original.declaration);
        let copy = || Enumeration { declaration, literals: original.literals.clone(), ..Default::default() };
        known.unwrap_or_else(|| self.model.enumerations.push(copy()))
    }

    fn automaton(&mut self, id: AutomatonId) -> AutomatonId {
        let original = &self.file.automata[id];
        let declaration = self.declaration(&self.file.components[original.component].declaration);
        if let Some(&known) = self.automata.get(&declaration.name) {
            return known;
        }
        let (component, copy) = (self.model.components.next_idx(), self.model.automata.next_idx());
        self.automata.insert(declaration.name.clone(), copy);
        let pointer = Variable { declaration: declaration.clone(), ty: Type::Location(copy), role: Role::Pointer };
        let pointer = self.model.variables.push(pointer);
        let outline = |location: &Location| Location {
            declaration: Declaration { scope: component, annotations: Vec::new(), ..location.declaration.clone() },
            marked: Exprs::TRUE,
            ..Location::default()
        };
        let (locations, (alphabet, monitors)) = (original.locations.iter().map(outline).collect(), Default::default());
        self.model.components.push(Component { declaration, automaton: Some(copy), ..Component::default() });
        self.pending.push((id, copy));
        self.model.automata.push(Automaton {
            component,
            kind: Kind::Supervisor,
            pointer,
            locations,
            alphabet,
            monitors,
        })
    }

    fn fill(&mut self, original: AutomatonId, copy: AutomatonId) -> Outcome<()> {
        let original = &self.file.automata[original];
        let initial = self.file.components[original.component].initial.iter().map(|&predicate| self.expr(predicate));
        let initial = initial.collect::<Outcome<_>>()?;
        self.model.components[self.model.automata[copy].component].initial = initial;
        self.model.automata[copy].alphabet =
            original.alphabet.iter().map(|&e| self.event(e)).collect::<Outcome<_>>()?;
        self.model.automata[copy].monitors =
            original.monitors.iter().map(|&e| self.event(e)).collect::<Outcome<_>>()?;
        for (index, location) in original.locations.iter().enumerate() {
            let (initial, edges) = (self.expr(location.initial)?, location.edges.iter().map(|edge| self.edge(edge)));
            let edges = edges.collect::<Outcome<_>>()?;
            let location = &mut self.model.automata[copy].locations[index];
            (location.initial, location.edges) = (initial, edges);
        }
        Ok(())
    }

    fn edge(&mut self, edge: &Edge) -> Outcome<Edge> {
        if edge.events.iter().any(|&(_, communication)| communication != Communication::Synchronize) {
            let error = Diagnostic::error("a supervisor in a file of its own cannot send or receive").at(edge.span);
            return Err(error.help("let it synchronize on the channel, without `!` or `?`"));
        }
        let events = edge.events.iter().map(|&(event, how)| Ok((self.event(event)?, how))).collect::<Outcome<_>>()?;
        let (guard, updates) = (self.expr(edge.guard)?, self.updates(&edge.updates, edge.span)?);
        Ok(Edge { events, guard, updates, target: edge.target, span: edge.span, ..Edge::default() })
    }

    fn updates(&mut self, updates: &[Update], span: Span) -> Outcome<Vec<Update>> {
        let copy = |update: &Update| match update {
            Update::Assign(variable, value) => {
                let read = self.variable(*variable)?;
                match self.model.exprs[read] {
                    Expr::Variable(target, _) => Ok(Update::Assign(target, self.expr(*value)?)),
                    _ => Err(mismatch(&self.file.variable_name(*variable), span, "is not a variable in the model")),
                }
            }
            Update::If { branches, otherwise } => {
                let branches = branches.iter().map(|(test, body)| Ok((self.expr(*test)?, self.updates(body, span)?)));
                Ok(Update::If {
                    branches: branches.collect::<Outcome<_>>()?,
                    otherwise: self.updates(otherwise, span)?,
                })
            }
        };
        updates.iter().map(copy).collect()
    }

    fn invariant(&mut self, original: &Invariant) -> Outcome<()> {
        let form = match original.form {
            Form::State => Form::State,
            Form::Needs(event) => Form::Needs(self.event(event)?),
            Form::Disables(event) => Form::Disables(self.event(event)?),
        };
        let mut declaration = Declaration { scope: ROOT, annotations: Vec::new(), ..original.declaration.clone() };
        let mut location = None;
        if let Some((owner, index)) = self.file.components[original.declaration.scope].automaton.zip(original.location)
        {
            let (adopted, index) = self.location(owner, index)?;
            (declaration.scope, location) = (self.model.automata[adopted].component, Some(index));
        }
        let predicate = self.expr(original.predicate)?;
        self.model.invariants.push(Invariant { declaration, kind: Kind::Supervisor, location, form, predicate });
        Ok(())
    }

    fn location(&mut self, owner: AutomatonId, index: u32) -> Outcome<(AutomatonId, u32)> {
        let (adopted, wanted) =
            (self.automaton(owner), &self.file.automata[owner].locations[index as usize].declaration);
        let locations = &self.model.automata[adopted].locations;
        let candidates = [index as usize].into_iter().chain(0..locations.len());
        let mut found = candidates.filter(|&at| locations.get(at).is_some_and(|l| l.declaration.name == wanted.name));
        let missing = || mismatch(&self.file.absolute_name(wanted), wanted.span, "is not a location in the model");
        Ok((adopted, found.next().ok_or_else(missing)? as u32))
    }

    /// What the model has by the name of a declaration, if its type fits.
    fn known(&mut self, declaration: &Declaration, ty: Type) -> Outcome<Option<ExprId>> {
        let name = self.file.absolute_name(declaration);
        let Some(&(known, known_type)) = self.values.get(&name) else { return Ok(None) };
        let fits = match (ty, known_type) {
            (Type::Bool, Type::Bool) | (Type::Int(_), Type::Int(_)) => true,
            (Type::Enumeration(a), Type::Enumeration(b)) => {
                self.file.enumerations[a].literals == self.model.enumerations[b].literals
            }
            _ => false,
        };
        if fits { Ok(Some(known)) } else { Err(mismatch(&name, declaration.span, "has another type in the model")) }
    }

    fn variable(&mut self, id: VariableId) -> Outcome<ExprId> {
        let original = &self.file.variables[id];
        if let Some(known) = self.known(&original.declaration, original.ty)? {
            return Ok(known);
        }
        let (declaration, ty) = (self.declaration(&original.declaration), self.ty(original.ty));
        if let Some(owner) = self.file.components[original.declaration.scope].automaton
            && matches!(original.role, Role::Discrete { .. })
            && self.automaton(owner) < self.first_copy
        {
            return Err(mismatch(&declaration.name, declaration.span, "is not a variable in the model"));
        }
        let name = declaration.name.clone();
        let copy = self.model.variables.push(Variable { declaration, ty, role: original.role.clone() });
        let read = self.model.read(copy);
        self.values.insert(name, (read, ty));
        if let Role::Discrete { initial: Some(values) } = &original.role {
            let initial = Some(values.iter().map(|&value| self.expr(value)).collect::<Outcome<_>>()?);
            self.model.variables[copy].role = Role::Discrete { initial };
        }
        Ok(read)
    }

    fn expr(&mut self, id: ExprId) -> Outcome<ExprId> {
        if let Some(&copy) = self.copies.get(&id) {
            return Ok(copy);
        }
        let file = self.file;
        let copy = match file.exprs[id] {
            Expr::Variable(variable, _) => self.variable(variable)?,
            Expr::At(pointer, index) if let Type::Location(owner) = file.variables[pointer].ty => {
                let (adopted, index) = self.location(owner, index)?;
                self.model.exprs.add(Expr::At(self.model.automata[adopted].pointer, index))
            }
            Expr::Named(definition, value) => {
                let definition = &file.definitions[definition];
                self.known(&definition.declaration, definition.ty)?.map_or_else(|| self.expr(value), Ok)?
            }
            Expr::Literal(enumeration, index) => {
                let enumeration = self.enumeration(enumeration);
                self.model.exprs.add(Expr::Literal(enumeration, index))
            }
            ref expr => {
                let mut operands = Vec::new();
                expr.for_each_operand(|operand| operands.push(operand));
                operands.into_iter().try_for_each(|operand| self.expr(operand).map(drop))?;
                self.model.exprs.add_foreign(&file.exprs, id, |operand| self.copies[&operand])
            }
        };
        self.copies.insert(id, copy);
        Ok(copy)
    }
}
