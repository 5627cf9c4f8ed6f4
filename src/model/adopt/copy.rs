//! Copies the parts of a supervisor's file into another model, as far as they are used.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{
    Automaton, AutomatonId, Channel, Communication, Component, Declaration, Edge, Enumeration, EnumerationId, Event,
    EventId, Expr, ExprId, Exprs, Form, Invariant, Kind, Location, Model, ROOT, Range, Role, Type, Update, Variable,
    VariableId,
};
use crate::source::{Diagnostic, Span};

pub type Outcome<T> = Result<T, Diagnostic>;

pub struct Adoption<'a> {
    pub model: &'a mut Model,
    file: &'a Model,
    /// The kinds of the file that restrict.
    restricting: &'a [Kind],
    /// What the model has, by absolute name.
    values: FxHashMap<String, (ExprId, Type)>,
    events: FxHashMap<String, EventId>,
    taken: FxHashSet<String>,
    /// The file's automata that are the model's, and those that have been copied.
    automata: BTreeMap<AutomatonId, AutomatonId>,
    first_copy: AutomatonId,
    /// Automata that have their place in the model, but no edges yet.
    pending: Vec<(AutomatonId, AutomatonId)>,
    variables: FxHashMap<VariableId, ExprId>,
    copies: FxHashMap<ExprId, ExprId>,
    mapped_events: FxHashMap<EventId, EventId>,
}

pub fn mismatch(name: &str, span: Span, how: &str) -> Diagnostic {
    Diagnostic::error(format!("`{name}` {how}"))
        .at(span)
        .help("a name in both files must mean the same thing; is this the supervisor of another version of the model?")
}

impl<'a> Adoption<'a> {
    pub fn new(
        model: &'a mut Model,
        file: &'a Model,
        restricting: &'a [Kind],
        automata: BTreeMap<AutomatonId, AutomatonId>,
    ) -> Self {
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
        let taken = model.automata.indices().map(|id| model.automaton_name(id)).collect();
        let events = model.events.iter_enumerated().map(|(id, e)| (model.absolute_name(&e.declaration), id)).collect();
        let (pending, variables, copies, mapped_events) = Default::default();
        Self {
            first_copy: model.automata.next_idx(),
            model,
            file,
            restricting,
            values,
            taken,
            variables,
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

    pub fn automaton(&mut self, id: AutomatonId) -> AutomatonId {
        let original = &self.file.automata[id];
        if let Some(&known) = self.automata.get(&id) {
            return known;
        }
        let mut declaration = self.declaration(&self.file.components[original.component].declaration);
        // It runs beside its namesake, and runs have to tell the two apart.
        declaration.name.extend(self.taken.contains(&declaration.name).then_some('\''));
        let (component, copy) = (self.model.components.next_idx(), self.model.automata.next_idx());
        self.automata.insert(id, copy);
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

    /// Gives each automaton that was copied its edges, which may copy more.
    pub fn finish(mut self) -> Outcome<()> {
        while let Some((original, copy)) = self.pending.pop() {
            self.fill(original, copy)?;
        }
        Ok(())
    }

    fn fill(&mut self, original: AutomatonId, copy: AutomatonId) -> Outcome<()> {
        let original = &self.file.automata[original];
        let initial = self.file.components[original.component].initial.iter().map(|&predicate| self.expr(predicate));
        let initial = initial.collect::<Outcome<_>>()?;
        self.model.components[self.model.automata[copy].component].initial = initial;
        self.model.automata[copy].alphabet =
            original.alphabet.iter().map(|&e| self.event(e)).collect::<Outcome<_>>()?;
        let only_watches = original.kind == Kind::Requirement && !self.restricting.contains(&original.kind);
        let monitors = if only_watches { &original.alphabet } else { &original.monitors };
        self.model.automata[copy].monitors = monitors.iter().map(|&e| self.event(e)).collect::<Outcome<_>>()?;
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

    pub fn invariant(&mut self, original: &Invariant) -> Outcome<()> {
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

    /// A function is listed only for the values that its arguments have in the file.
    fn check_arguments(&self, listed: &[Range], originals: &[ExprId], copies: &[ExprId]) -> Outcome<()> {
        let mut arguments = listed.iter().zip(originals).zip(copies);
        let wider = arguments.find(|&((range, _), &copy)| !range.covers(self.model.exprs.bounds(copy)));
        let Some(((_, &original), _)) = wider else { return Ok(()) };
        let read = self.file.exprs.support([original]);
        let is_wider = |id: &&VariableId| {
            let copy = self.variables.get(id).map(|&copy| self.model.exprs.bounds(copy));
            copy.is_some_and(|copy| !self.file.range(self.file.variables[**id].ty).covers(copy))
        };
        let declaration = read.iter().find(is_wider).map(|&id| &self.file.variables[id].declaration);
        let declaration = declaration.unwrap_or(&self.file.components[ROOT].declaration);
        Err(mismatch(&self.file.absolute_name(declaration), declaration.span, "has a wider range in the model"))
    }

    fn variable(&mut self, id: VariableId) -> Outcome<ExprId> {
        if let Some(&read) = self.variables.get(&id) {
            return Ok(read);
        }
        let original = &self.file.variables[id];
        let (mut declaration, ty) = (self.declaration(&original.declaration), self.ty(original.ty));
        let owner = self.file.owner(id).map(|owner| self.automaton(owner));
        if let Some(owner) = owner.filter(|&owner| owner >= self.first_copy) {
            declaration = Declaration { name: original.declaration.name.clone(), ..declaration };
            declaration.scope = self.model.automata[owner].component;
        } else if let Some(known) = self.known(&original.declaration, original.ty)? {
            self.variables.insert(id, known);
            return Ok(known);
        } else if owner.is_some() {
            return Err(mismatch(&declaration.name, declaration.span, "is not a variable in the model"));
        }
        let copy = self.model.variables.push(Variable { declaration, ty, role: original.role.clone() });
        let read = self.model.read(copy);
        self.variables.insert(id, read);
        if let Role::Discrete { initial: Some(values) } = &original.role {
            let initial = Some(values.iter().map(|&value| self.expr(value)).collect::<Outcome<_>>()?);
            self.model.variables[copy].role = Role::Discrete { initial };
        }
        Ok(read)
    }

    pub fn expr(&mut self, id: ExprId) -> Outcome<ExprId> {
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
            Expr::Named(_, value) => self.expr(value)?,
            Expr::Literal(enumeration, index) => {
                let enumeration = self.enumeration(enumeration);
                self.model.exprs.add(Expr::Literal(enumeration, index))
            }
            ref expr => {
                let mut operands = Vec::new();
                expr.for_each_operand(|operand| operands.push(operand));
                let copies = operands.iter().map(|&operand| self.expr(operand)).collect::<Outcome<Vec<_>>>()?;
                if let Expr::Lookup(table, _) = *expr {
                    self.check_arguments(&file.exprs.tables[table].arguments, &operands, &copies)?;
                }
                self.model.exprs.add_foreign(&file.exprs, id, |operand| self.copies[&operand])
            }
        };
        self.copies.insert(id, copy);
        Ok(copy)
    }
}
