//! The flat model: what a CIF specification means once imports, definitions and names are resolved.
//!
//! Every value is an integer: a boolean is 0 or 1, a literal or a location is its index. A state gives a value to each
//! [`Variable`], and the location of an automaton is a variable like any other.

mod code;
mod compose;
mod expr;
mod names;
mod objective;
mod pattern;
mod timer;
mod verbatim;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

pub use compose::{Extent, Mapping, OtherPlant, Rename, Resemblance, SupervisorFile, Vocabulary};
pub use expr::{BinaryOp, Evaluation, Expr, ExprId, Exprs, Range, Table, TableId, UnaryOp};
pub use objective::{Fallible, FaultDeclaration, Faulty, Label, Notion, Objective};
pub use pattern::{Candidates, Universe, Unmatched};
pub use timer::{Threshold, Timer, real_literal};
pub use verbatim::{Annotation, Argument, Auxiliary, Member, Piece, Verbatim};

use crate::source::{Code, Diagnostic, FileId, Span};

index_vec::define_index_type! { pub struct ComponentId = u32; DEFAULT = ROOT; }
index_vec::define_index_type! { pub struct AutomatonId = u32; }
index_vec::define_index_type! { pub struct VariableId = u32; }
index_vec::define_index_type! { pub struct EventId = u32; }
index_vec::define_index_type! { pub struct EnumerationId = u32; }
index_vec::define_index_type! { pub struct DefinitionId = u32; }
index_vec::define_index_type! { pub struct InvariantId = u32; }

/// What the comment with a [`Model::strategy`] starts with.
pub const STRATEGY_COMMENT: &str = "// Strategy: ";

/// The top level of the specification.
pub const ROOT: ComponentId = ComponentId::from_raw_unchecked(0);

#[derive(Clone, Debug, Default)]
pub struct Model {
    /// Parents come before their children, so [`ROOT`] is the first.
    pub components: IndexVec<ComponentId, Component>,
    pub automata: IndexVec<AutomatonId, Automaton>,
    pub variables: IndexVec<VariableId, Variable>,
    pub events: IndexVec<EventId, Event>,
    pub enumerations: IndexVec<EnumerationId, Enumeration>,
    pub definitions: IndexVec<DefinitionId, Definition>,
    pub invariants: IndexVec<InvariantId, Invariant>,
    /// What the model declares. The standard objective is not added here.
    pub objectives: Vec<Objective>,
    /// The arguments of `@@fault`.
    pub faults: Vec<FaultDeclaration>,
    /// The codes that `@@allow` names.
    pub allowed: Vec<Code>,
    /// The warnings from reading it that `@@allow` or an option silenced. A report names them.
    pub allowed_warnings: Vec<Diagnostic>,
    /// Where the `initial` and `marked` predicates of components stand.
    pub predicate_spans: FxHashMap<(ComponentId, ExprId), Span>,
    pub exprs: Exprs,
    pub auxiliaries: Vec<Auxiliary>,
    /// Only a hardware mapping has these.
    pub timers: Vec<Timer>,
    /// For a requirement automaton, a supervisor from another file that is the same. That has no state or edges of its
    /// own: it allows what the requirement does.
    pub twins: std::collections::BTreeMap<AutomatonId, AutomatonId>,
    /// How its supervisor was found, if a comment at the top of its file says so. It is only a hint.
    pub strategy: Option<String>,
}

/// What all named things have.
#[derive(Clone, Debug, Default)]
pub struct Declaration {
    /// Without a `$`. Empty for the top level.
    pub name: String,
    /// The component that it is declared in. The top level is its own scope.
    pub scope: ComponentId,
    pub span: Span,
    pub annotations: Vec<Annotation>,
}

/// The top level, a group or an automaton.
#[derive(Clone, Debug, Default)]
pub struct Component {
    pub declaration: Declaration,
    pub automaton: Option<AutomatonId>,
    pub initial: Vec<ExprId>,
    pub marked: Vec<ExprId>,
}

/// The supervisory kind of an automaton or an invariant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Plant,
    Requirement,
    Supervisor,
}

impl Kind {
    pub fn keyword(self) -> &'static str {
        match self {
            Kind::Plant => "plant",
            Kind::Requirement => "requirement",
            Kind::Supervisor => "supervisor",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Automaton {
    pub component: ComponentId,
    pub kind: Kind,
    /// Holds the index of the current location.
    pub pointer: VariableId,
    pub locations: Vec<Location>,
    /// The events that it synchronizes on, declared or implied. Sending and receiving do not count.
    pub alphabet: Vec<EventId>,
    /// The part of the alphabet that it never blocks.
    pub monitors: Vec<EventId>,
}

#[derive(Clone, Debug, Default)]
pub struct Location {
    /// The name is empty for a nameless location.
    pub declaration: Declaration,
    /// False where the location has no `initial`.
    pub initial: ExprId,
    /// False where the location has no `marked`.
    pub marked: ExprId,
    pub edges: Vec<Edge>,
    /// Only the output has a use for urgency.
    pub urgent: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Edge {
    /// The edge can be taken with any one of these.
    pub events: Vec<(EventId, Communication)>,
    pub guard: ExprId,
    pub updates: Vec<Update>,
    pub target: u32,
    pub span: Span,
    pub urgent: bool,
    pub annotations: Vec<Annotation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Communication {
    Synchronize,
    /// A void channel carries no value.
    Send(Option<ExprId>),
    Receive,
}

#[derive(Clone, Debug)]
pub enum Update {
    Assign(VariableId, ExprId),
    If { branches: Vec<(ExprId, Vec<Update>)>, otherwise: Vec<Update> },
}

impl Edge {
    pub fn has(&self, event: EventId) -> bool {
        self.events.iter().any(|&(own, _)| own == event)
    }

    /// All its updates, with those inside an `if`.
    pub fn all_updates(&self) -> Vec<&Update> {
        let (mut all, mut next) = (Vec::from_iter(&self.updates), 0);
        while let Some(update) = all.get(next) {
            if let Update::If { branches, otherwise } = update {
                all.extend(branches.iter().flat_map(|(_, body)| body).chain(otherwise));
            }
            next += 1;
        }
        all
    }

    /// Its guard, and all other expressions that it evaluates.
    pub fn reads(&self) -> Vec<ExprId> {
        let sent = self.events.iter().filter_map(|it| if let Communication::Send(value) = it.1 { value } else { None });
        let updating = self.all_updates().into_iter().flat_map(|update| match update {
            Update::Assign(_, value) => vec![*value],
            Update::If { branches, .. } => branches.iter().map(|branch| branch.0).collect(),
        });
        sent.chain(updating).chain([self.guard]).collect()
    }

    /// Each variable that it may assign, with a value that it may get.
    pub fn assignments(&self) -> impl Iterator<Item = (VariableId, ExprId)> {
        let assignment =
            |update: &Update| if let &Update::Assign(it, value) = update { Some((it, value)) } else { None };
        self.all_updates().into_iter().filter_map(assignment)
    }
}

impl Automaton {
    /// Each with its source.
    pub fn edges(&self) -> impl Iterator<Item = (u32, &Edge)> {
        self.locations.iter().zip(0..).flat_map(|(location, source)| location.edges.iter().map(move |it| (source, it)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Bool,
    Int(Range),
    Enumeration(EnumerationId),
    Location(AutomatonId),
}

/// A part of the state. A location pointer has the name and scope of its automaton.
#[derive(Clone, Debug)]
pub struct Variable {
    pub declaration: Declaration,
    pub ty: Type,
    pub role: Role,
}

#[derive(Clone, Debug)]
pub enum Role {
    Pointer,
    /// It starts at any one of `initial`, or at any value at all for `None`.
    Discrete {
        initial: Option<Vec<ExprId>>,
    },
    Input,
}

#[derive(Clone, Debug)]
pub struct Event {
    pub declaration: Declaration,
    pub controllable: bool,
    pub channel: Option<Channel>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    Void,
    Of(Type),
}

#[derive(Clone, Debug, Default)]
pub struct Enumeration {
    pub declaration: Declaration,
    pub literals: Vec<String>,
    /// For each literal, or empty.
    pub literal_annotations: Vec<Vec<Annotation>>,
}

/// A constant or an algebraic variable.
#[derive(Clone, Debug)]
pub struct Definition {
    pub declaration: Declaration,
    pub constant: bool,
    pub ty: Type,
    pub value: ExprId,
}

#[derive(Clone, Debug)]
pub struct Invariant {
    /// The name is empty for a nameless invariant.
    pub declaration: Declaration,
    pub kind: Kind,
    /// It counts only in this location of the automaton that it is declared in.
    pub location: Option<u32>,
    pub form: Form,
    pub predicate: ExprId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    State,
    Needs(EventId),
    Disables(EventId),
}

impl Form {
    pub fn event(self) -> Option<EventId> {
        match self {
            Form::State => None,
            Form::Needs(event) | Form::Disables(event) => Some(event),
        }
    }
}

impl Model {
    /// Takes the hint from the comments that the text of its file starts with.
    pub fn read_strategy(&mut self, text: &str) {
        let mut comments = text.lines().take_while(|line| line.starts_with("//"));
        self.strategy =
            comments.find_map(|line| line.strip_prefix(STRATEGY_COMMENT)).map(|hint| hint.trim().to_owned());
    }

    /// Gives the automata and invariants of one kind another.
    pub fn change_kind(&mut self, from: Kind, to: Kind) {
        let kinds = self.automata.iter_mut().map(|automaton| &mut automaton.kind);
        let kinds = kinds.chain(self.invariants.iter_mut().map(|invariant| &mut invariant.kind));
        kinds.filter(|kind| **kind == from).for_each(|kind| *kind = to);
    }

    /// The same model, as far as it can supervise another, once its files are numbered from `first`.
    pub fn with_files_from(&self, first: FileId) -> Model {
        let mut model = self.clone();
        let shift = |span: &mut Span| span.file += first;
        for location in model.automata.iter_mut().flat_map(|automaton| &mut automaton.locations) {
            location
                .edges
                .iter_mut()
                .map(|edge| &mut edge.span)
                .chain([&mut location.declaration.span])
                .for_each(shift);
        }
        (model.components.iter_mut().map(|it| &mut it.declaration))
            .chain(model.variables.iter_mut().map(|it| &mut it.declaration))
            .chain(model.events.iter_mut().map(|it| &mut it.declaration))
            .chain(model.enumerations.iter_mut().map(|it| &mut it.declaration))
            .chain(model.definitions.iter_mut().map(|it| &mut it.declaration))
            .chain(model.invariants.iter_mut().map(|it| &mut it.declaration))
            .for_each(|declaration| shift(&mut declaration.span));
        model.timers.iter_mut().flat_map(|timer| &mut timer.unlike_plc_timer).for_each(shift);
        model
    }

    /// The automaton that can change a variable.
    pub fn owner(&self, variable: VariableId) -> Option<AutomatonId> {
        match &self.variables[variable] {
            Variable { role: Role::Input, .. } => None,
            Variable { ty: Type::Location(automaton), .. } => Some(*automaton),
            Variable { declaration, .. } => self.components[declaration.scope].automaton,
        }
    }

    /// The integers that stand for the values of a type.
    pub fn range(&self, ty: Type) -> Range {
        match ty {
            Type::Bool => Range::BOOL,
            Type::Int(range) => range,
            Type::Enumeration(enumeration) => Range::indices(self.enumerations[enumeration].literals.len()),
            Type::Location(automaton) => Range::indices(self.automata[automaton].locations.len()),
        }
    }

    /// The type of an expression of `exprs`, which extends the model's.
    pub fn type_of(&self, exprs: &Exprs, expr: ExprId) -> Type {
        match exprs[expr] {
            Expr::Variable(variable, _) => self.variables[variable].ty,
            Expr::Named(definition, _) => self.definitions[definition].ty,
            Expr::Literal(enumeration, _) => Type::Enumeration(enumeration),
            Expr::If(_, otherwise) => self.type_of(exprs, otherwise),
            Expr::Bool(_) | Expr::At(..) | Expr::And(_) | Expr::Or(_) | Expr::Unary(UnaryOp::Not, _) => Type::Bool,
            Expr::Binary(op, ..) if op.compares() => Type::Bool,
            Expr::Lookup(table, _) => exprs.tables[table].ty.unwrap_or(Type::Int(Range::INT)),
            Expr::Int(_) | Expr::Received(_) | Expr::Unary(..) | Expr::Binary(..) => Type::Int(Range::INT),
        }
    }

    /// The predicate that says that an expression does not have a value.
    pub fn differs(&mut self, expr: ExprId, value: i64) -> ExprId {
        let constant = match self.type_of(&self.exprs, expr) {
            Type::Bool if value == 0 => return expr,
            Type::Bool => return self.exprs.not(expr),
            Type::Location(automaton) => {
                let there = self.exprs.add(Expr::At(self.automata[automaton].pointer, value as u32));
                return self.exprs.not(there);
            }
            Type::Enumeration(enumeration) => self.exprs.add(Expr::Literal(enumeration, value as u32)),
            Type::Int(_) => self.exprs.add(Expr::Int(value)),
        };
        self.exprs.add(Expr::Binary(BinaryOp::Unequal, expr, constant))
    }

    /// A value of a type other than that of a location pointer.
    pub fn constant(&mut self, ty: Type, value: i64) -> ExprId {
        self.exprs.add(match ty {
            Type::Bool => Expr::Bool(value != 0),
            Type::Enumeration(enumeration) => Expr::Literal(enumeration, value as u32),
            Type::Int(_) | Type::Location(_) => Expr::Int(value),
        })
    }

    /// The predicate that says that an automaton is in a location.
    pub fn at(&mut self, automaton: AutomatonId, location: u32) -> ExprId {
        let Automaton { pointer, locations, .. } = &self.automata[automaton];
        if locations.len() == 1 { Exprs::TRUE } else { self.exprs.add(Expr::At(*pointer, location)) }
    }

    /// The expression that reads a variable.
    pub fn read(&mut self, variable: VariableId) -> ExprId {
        self.exprs.add(Expr::Variable(variable, self.range(self.variables[variable].ty)))
    }
}
