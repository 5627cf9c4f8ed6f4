//! Modes and the other notions of nonblocking, all in one form.

use super::{ComponentId, EventId, ExprId, Exprs, VariableId};
use crate::source::Span;

/// What a step is named after.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Label {
    Event(EventId),
    Input(VariableId),
}

impl Label {
    pub fn event(self) -> Option<EventId> {
        if let Label::Event(event) = self { Some(event) } else { None }
    }
}

/// How an objective was declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notion {
    /// Ordinary nonblocking, where nothing else is declared or on request.
    Standard,
    Mode,
    Family,
    Nonblocking,
    /// ESCET's `@@requirement:reachable`, which leaves the standard objective on.
    Reachable,
}

impl Notion {
    /// Whether declaring it switches ordinary nonblocking off.
    pub fn replaces_standard(self) -> bool {
        !matches!(self, Notion::Standard | Notion::Reachable)
    }
}

/// From every reachable state that satisfies `from` and `within`, a target can be reached through states that satisfy
/// `within`, keeping the values of `each`, by `events`, in at most `steps` steps.
#[derive(Clone, Debug)]
pub struct Objective {
    pub name: String,
    pub notion: Notion,
    /// The annotations that make it up.
    pub declarations: Vec<Span>,
    pub from: ExprId,
    pub within: ExprId,
    /// A target satisfies this and the marking.
    pub goal: ExprId,
    /// The components whose own marked locations and marker predicates count. `None` is all of them.
    pub marking: Option<Vec<ComponentId>>,
    /// An automaton stands here as the expression that reads its location pointer.
    pub each: Vec<ExprId>,
    /// Of the modes of `each`, only those with at most so many faults.
    pub faults: Option<u32>,
    /// The members that can have a fault. `None` until that has been looked into, or if nothing says which they are.
    pub fallible: Option<Vec<Fallible>>,
    /// `None` is all events and input variables.
    pub events: Option<Vec<Label>>,
    pub steps: Option<u32>,
}

/// One argument of `@@fault`.
#[derive(Clone, Debug)]
pub struct FaultDeclaration {
    pub span: Span,
    /// Several, for a pattern.
    pub predicates: Vec<ExprId>,
}

/// A member of a family that can have a fault.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fallible {
    pub member: ExprId,
    pub faulty: Faulty,
}

/// Which values of a member are faults.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Faulty {
    /// All but this one, which all initial states give it.
    Unless(i64),
    /// Those that make one of these predicates of `@@fault` true.
    Where(Vec<ExprId>),
}

impl Fallible {
    /// The expressions with the values that they have if the member has no fault.
    pub fn healthy(&self) -> Vec<(ExprId, i64)> {
        match &self.faulty {
            &Faulty::Unless(nominal) => vec![(self.member, nominal)],
            Faulty::Where(predicates) => predicates.iter().map(|&predicate| (predicate, 0)).collect(),
        }
    }
}

impl Objective {
    /// An objective with every field at its default, which asks for ordinary nonblocking.
    pub fn new(name: impl Into<String>, notion: Notion) -> Self {
        Self {
            name: name.into(),
            notion,
            declarations: Vec::new(),
            from: Exprs::TRUE,
            within: Exprs::TRUE,
            goal: Exprs::TRUE,
            marking: None,
            each: Vec::new(),
            faults: None,
            fallible: None,
            events: None,
            steps: None,
        }
    }

    /// Whether a way to its target has to stay in a mode.
    pub fn confines(&self) -> bool {
        self.within != Exprs::TRUE || !self.each.is_empty()
    }

    pub fn standard() -> Self {
        Self::new("standard", Notion::Standard)
    }
}
