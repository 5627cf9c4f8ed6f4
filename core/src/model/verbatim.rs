//! What the output keeps of a model, although the engines never see it.

use super::{AutomatonId, ComponentId, Declaration, DefinitionId, EventId, ExprId, VariableId};

/// An annotation, kept so that the output has it too.
#[derive(Clone, Debug)]
pub struct Annotation {
    pub name: String,
    pub arguments: Vec<(Option<String>, Argument)>,
}

#[derive(Clone, Debug)]
pub enum Argument {
    Expr(ExprId),
    Text(String),
    Verbatim(Verbatim),
    /// A pattern with what it matches. It has no text where that could match something else in the output.
    Pattern(Option<String>, Vec<Member>),
}

/// What a pattern can match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Member {
    Component(ComponentId),
    Event(EventId),
    Variable(VariableId),
    Definition(DefinitionId),
    /// By its index.
    Location(AutomatonId, u32),
}

/// CIF text without comments, whose names are resolved so that it can be written in any scope.
#[derive(Clone, Debug, Default)]
pub struct Verbatim {
    pub pieces: Vec<Piece>,
    /// The names that the text itself declares, which hide those outside it.
    pub locals: Vec<String>,
}

#[derive(Clone, Debug)]
pub enum Piece {
    Text(String),
    /// A name, with the component that declares it.
    Reference(ComponentId, String),
}

/// A type, a function, or a constant or algebraic variable whose values are not integers.
#[derive(Clone, Debug)]
pub struct Auxiliary {
    pub declaration: Declaration,
    /// The whole declaration, without its annotations.
    pub text: Verbatim,
}

impl Verbatim {
    pub fn text(mut self, text: impl Into<String>) -> Self {
        self.pieces.push(Piece::Text(text.into()));
        self
    }

    pub fn parenthesized(self) -> Self {
        Self::default().text("(").then(self).text(")")
    }

    pub fn then(mut self, more: Verbatim) -> Self {
        self.pieces.extend(more.pieces);
        self
    }
}
