//! The syntax tree of one file.

use super::operator::{Infix, Prefix};
use crate::source::{Diagnostic, FileId, Span};

#[derive(Debug, Default)]
pub struct File {
    pub id: FileId,
    pub annotations: Vec<Annotation>,
    pub imports: Vec<(String, Span)>,
    /// A namespace shows here as groups around all the rest.
    pub items: Vec<Item>,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    pub gaps: Vec<Gap>,
    /// What was not understood could declare any name at all.
    pub is_cut_short: bool,
}

/// Text that a syntax error keeps from being understood. It is left out of the tree, or may be misread there.
#[derive(Clone, Copy, Debug)]
pub struct Gap {
    pub span: Span,
    pub may_declare: bool,
}

/// An identifier, or several joined by dots, perhaps after a `.` or a `^`. It has no `$`.
#[derive(Debug)]
pub struct Name {
    pub text: Box<str>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Annotation {
    pub name: Box<str>,
    pub arguments: Vec<(Option<Name>, Expr)>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Item {
    pub annotations: Vec<Annotation>,
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ItemKind {
    Component(Box<Component>),
    Instantiation { name: Name, definition: Name, arguments: Vec<Expr> },
    Events(EventType, Vec<Name>),
    Variables(VariableKind, Type, Vec<Variable>),
    Types(Vec<(Name, Type)>),
    Enumeration(Name, Vec<(Vec<Annotation>, Name)>),
    Function(Box<Function>),
    Invariants(Option<Kind>, Vec<Invariant>),
    Equations(Vec<Equation>),
    Initial(Vec<Expr>),
    Marked(Vec<Expr>),
    Alphabet(Vec<Name>),
    Monitor(Vec<Name>),
    Edge(Edge),
    Urgent,
    Io(Io),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Plant,
    Requirement,
    Supervisor,
}

/// A group or an automaton, or the definition of one.
#[derive(Debug)]
pub struct Component {
    pub name: Name,
    pub kind: Option<Kind>,
    /// Only a definition has these.
    pub parameters: Option<Vec<Parameters>>,
    pub items: Vec<Item>,
    /// Only an automaton has these, and it has at least one.
    pub locations: Vec<Location>,
    /// From its head to its `end`.
    pub span: Span,
}

/// What an SVG or print declaration reads and names.
#[derive(Debug, Default)]
pub struct Io {
    pub values: Vec<Expr>,
    pub names: Vec<Name>,
}

#[derive(Debug)]
pub struct Parameters {
    pub kind: ParameterKind,
    /// Each with the flags of an event parameter, as written.
    pub names: Vec<(Name, String)>,
}

#[derive(Debug)]
pub enum ParameterKind {
    Event(EventType),
    Location,
    Algebraic(Vec<Annotation>, Type),
    Component(Name),
}

#[derive(Debug)]
pub struct EventType {
    pub controllable: Option<bool>,
    pub data: Option<Type>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableKind {
    Constant,
    Algebraic,
    Input,
    Discrete,
    Continuous,
}

#[derive(Debug)]
pub struct Variable {
    pub name: Name,
    pub values: Vec<Expr>,
    /// It is declared `in any`.
    pub any: bool,
}

#[derive(Debug)]
pub struct Invariant {
    pub name: Option<Name>,
    pub form: InvariantForm,
    pub predicate: Expr,
    pub span: Span,
}

#[derive(Debug)]
pub enum InvariantForm {
    State,
    Needs(Vec<Name>),
    Disables(Vec<Name>),
}

#[derive(Debug)]
pub struct Equation {
    pub name: Name,
    pub derivative: bool,
    pub value: Expr,
}

#[derive(Debug)]
pub struct Location {
    pub annotations: Vec<Annotation>,
    pub name: Option<Name>,
    pub items: Vec<Item>,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct Edge {
    pub events: Vec<(Name, Communication)>,
    pub tau: Option<Span>,
    pub guards: Vec<Expr>,
    pub urgent: bool,
    pub updates: Vec<Update>,
    pub target: Option<Name>,
}

#[derive(Debug)]
pub enum Communication {
    Synchronize,
    Send(Option<Box<Expr>>),
    Receive,
}

/// Guards with what they choose, and what is left for `else`.
#[derive(Debug)]
pub struct Branches<T> {
    pub guarded: Vec<(Vec<Expr>, T)>,
    pub otherwise: T,
}

#[derive(Debug)]
pub enum Update {
    Assign(Addressable, Expr),
    If(Branches<Vec<Update>>),
}

#[derive(Debug)]
pub enum Addressable {
    /// A variable, or the part of it that the indices select.
    Variable(Name, Vec<Expr>),
    Tuple(Vec<Addressable>, Span),
}

#[derive(Debug)]
pub struct Function {
    pub name: Name,
    pub results: Vec<Type>,
    pub parameters: Vec<Locals>,
    pub variables: Vec<Locals>,
    /// `None` for an external function.
    pub body: Option<Vec<Statement>>,
}

#[derive(Debug)]
pub struct Locals {
    pub annotations: Vec<Annotation>,
    pub ty: Type,
    pub variables: Vec<Variable>,
}

#[derive(Debug)]
pub enum Statement {
    Assign(Addressable, Expr),
    If(Branches<Vec<Statement>>),
    While(Vec<Expr>, Vec<Statement>),
    Break(Span),
    Continue(Span),
    Return(Expr),
}

#[derive(Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum TypeKind {
    Void,
    Bool,
    Real,
    String,
    /// With no bound, or two.
    Int(Vec<Expr>),
    /// With no size, one, or two bounds on it.
    List(Vec<Expr>, Box<Type>),
    Set(Box<Type>),
    Dict(Box<Type>, Box<Type>),
    Tuple(Vec<(Type, Vec<Name>)>),
    /// The result, then the parameters.
    Function(Vec<Type>),
    Distribution(Box<Type>),
    Named(Name),
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// With its parentheses.
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Bool(bool),
    /// `None` where the literal is too large.
    Int(Option<i32>),
    Real(f64),
    String(Box<str>),
    Time,
    Received,
    OwnAutomaton,
    Name(Name),
    Derivative(Name),
    Prefix(Prefix, Box<Expr>),
    /// Operators of one precedence, applied from the left. A long chain makes no deep tree.
    Chain(Box<Expr>, Vec<(Infix, Expr)>),
    List(Vec<Expr>),
    Set(Vec<Expr>),
    /// Keys and values in turn.
    Dict(Vec<Expr>),
    Tuple(Vec<Expr>),
    Cast(Box<Type>, Box<Expr>),
    If(Box<Branches<Expr>>),
    /// The control value, keys and values in turn, and then the value for `else`, if any.
    Switch(Vec<Expr>),
    Project(Box<Expr>, Box<Expr>),
    Slice(Box<Expr>, Option<Box<Expr>>, Option<Box<Expr>>),
    /// The function, then the arguments.
    Call(Vec<Expr>),
    Standard(Box<(Name, Vec<Expr>)>),
}

impl Item {
    pub fn plain(kind: ItemKind, span: Span) -> Self {
        Self { annotations: Vec::new(), kind, span }
    }
}
