//! A model as plain data. Automaton `n` is named `An`, its locations `l0`, `l1`, …, and slot `n` holds its location.

use std::ops::RangeInclusive;

use super::expr::{COLOURS, Expr};

/// A name that starts with `c` is controllable.
pub const EVENTS: [&str; 7] = ["c0", "c1", "c2", "u0", "u1", "c_pass", "u_pass"];

pub fn is_controllable(event: &str) -> bool {
    event.starts_with('c')
}

/// A channel carries an `int[0..2]`.
pub fn is_channel(event: &str) -> bool {
    event.ends_with("_pass")
}

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Location(i64),
    Bool,
    Int(i64, i64),
    Colour,
}

impl Type {
    pub fn values(self) -> RangeInclusive<i64> {
        match self {
            Type::Location(count) => 0..=count - 1,
            Type::Bool => 0..=1,
            Type::Int(low, high) => low..=high,
            Type::Colour => 0..=2,
        }
    }

    pub fn text(self, value: i64) -> String {
        match self {
            Type::Location(_) => format!("l{value}"),
            Type::Bool => (value != 0).to_string(),
            Type::Int(..) => value.to_string(),
            Type::Colour => COLOURS[value as usize].into(),
        }
    }
}

#[derive(Clone)]
pub struct Slot {
    pub name: String,
    pub ty: Type,
    /// An input variable has none.
    pub owner: Option<usize>,
    pub initial: Vec<i64>,
}

#[derive(Clone, Default)]
pub struct Automaton {
    pub requirement: bool,
    pub alphabet: Vec<&'static str>,
    pub monitors: Vec<&'static str>,
    /// For each location, when it is marked.
    pub marked: Vec<Expr>,
    pub marker: Option<Expr>,
    pub edges: Vec<Edge>,
}

#[derive(Clone)]
pub enum Role {
    Synchronize,
    Send(Expr),
    Receive,
}

#[derive(Clone)]
pub struct Edge {
    pub source: i64,
    pub event: &'static str,
    pub role: Role,
    pub guard: Expr,
    pub updates: Vec<Update>,
    pub target: i64,
}

#[derive(Clone)]
pub enum Update {
    Assign(usize, Expr),
    If(Expr, Box<Update>, Option<Box<Update>>),
}

#[derive(Clone, Copy)]
pub enum Form {
    State,
    Needs(&'static str),
    Disables(&'static str),
}

#[derive(Clone)]
pub struct Invariant {
    pub name: String,
    pub requirement: bool,
    pub form: Form,
    pub predicate: Expr,
    /// The automaton and location that it stands in.
    pub inside: Option<(usize, i64)>,
}

/// `*` without some names, or only those names.
#[derive(Clone)]
pub struct Pattern {
    pub all_but: bool,
    pub names: Vec<String>,
}

impl Pattern {
    pub fn matches(&self, name: &str) -> bool {
        self.names.iter().any(|own| own == name) != self.all_but
    }
}

#[derive(Clone, Default)]
pub struct Fields {
    pub from: Option<Expr>,
    pub within: Option<Expr>,
    pub goal: Option<Expr>,
    pub marking: Option<Pattern>,
    pub each: Vec<Expr>,
    pub events: Option<Pattern>,
    pub steps: Option<usize>,
}

/// What a model says about modes and objectives.
#[derive(Clone)]
pub enum Declaration {
    /// `@@mode(name: predicate)`
    Mode(String, Expr),
    /// `@mode("name")` on an algebraic variable.
    AlgebraicMode(String, Expr),
    /// `@mode("name")` on some locations of an automaton.
    LocationMode(String, usize, Vec<i64>),
    /// `@@mode:each(…)`
    Family(Vec<Expr>),
    /// `@mode:each("name")` on the automata and variables of some slots.
    NamedFamily(String, Vec<usize>),
    Nonblocking(String, Box<Fields>),
    Reachable(Expr),
}

#[derive(Clone, Default)]
pub struct Model {
    pub slots: Vec<Slot>,
    pub automata: Vec<Automaton>,
    pub invariants: Vec<Invariant>,
    pub initial: Option<Expr>,
    pub marker: Option<Expr>,
    pub declarations: Vec<Declaration>,
    /// Whether its text has the automata, and their locations, from last to first.
    pub is_reversed: bool,
}

impl Model {
    pub fn slot(&self, slot: usize) -> Expr {
        Expr::Slot(slot, self.slots[slot].name.clone())
    }

    /// The predicate that a slot has a value.
    pub fn has(&self, slot: usize, value: i64) -> Expr {
        match self.slots[slot].ty {
            Type::Location(_) => Expr::At(slot, value),
            ty => self.slot(slot).with(super::Op::Equal, Expr::Constant(value, ty.text(value))),
        }
    }

    pub fn declaring(&self, declarations: Vec<Declaration>) -> Model {
        Model { declarations, ..self.clone() }
    }
}
