//! Expressions: their text and their value.

use std::fmt;

/// A value for each slot of a model. Booleans, literals and locations are numbered from 0.
pub type State = Vec<i64>;

pub const COLOURS: [&str; 3] = ["red", "green", "blue"];

#[derive(Clone, Copy, PartialEq)]
pub enum Op {
    And,
    Or,
    Implies,
    Equal,
    Unequal,
    Less,
    AtLeast,
    Plus,
    Minus,
    Times,
    Div,
    Mod,
    Min,
    Max,
}

#[derive(Clone)]
pub enum Expr {
    Constant(i64, String),
    Slot(usize, String),
    /// An automaton is in a location.
    At(usize, i64),
    Received,
    Not(Box<Expr>),
    Abs(Box<Expr>),
    Binary(Op, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
}

impl Expr {
    pub fn truth(value: bool) -> Self {
        Expr::Constant(value.into(), value.to_string())
    }

    pub fn number(value: i64) -> Self {
        Expr::Constant(value, format!("({value})"))
    }

    pub fn negated(self) -> Self {
        Expr::Not(Box::new(self))
    }

    pub fn with(self, op: Op, right: Expr) -> Self {
        Expr::Binary(op, Box::new([self, right]))
    }

    pub fn holds(&self, state: &State) -> bool {
        self.value(state, 0) != 0
    }

    pub fn value(&self, state: &State, received: i64) -> i64 {
        let value = |expr: &Expr| expr.value(state, received);
        match self {
            Expr::Constant(constant, _) => *constant,
            Expr::Slot(slot, _) => state[*slot],
            Expr::At(automaton, location) => (state[*automaton] == *location).into(),
            Expr::Received => received,
            Expr::Not(operand) => 1 - value(operand),
            Expr::Abs(operand) => value(operand).abs(),
            Expr::If(parts) => value(&parts[if value(&parts[0]) != 0 { 1 } else { 2 }]),
            Expr::Binary(op, operands) => {
                let (left, right) = (value(&operands[0]), || value(&operands[1]));
                match op {
                    Op::And => (left != 0 && right() != 0).into(),
                    Op::Or => (left != 0 || right() != 0).into(),
                    Op::Implies => (left == 0 || right() != 0).into(),
                    Op::Equal => (left == right()).into(),
                    Op::Unequal => (left != right()).into(),
                    Op::Less => (left < right()).into(),
                    Op::AtLeast => (left >= right()).into(),
                    Op::Plus => left + right(),
                    Op::Minus => left - right(),
                    Op::Times => left * right(),
                    Op::Div => left / right(),
                    Op::Mod => left % right(),
                    Op::Min => left.min(right()),
                    Op::Max => left.max(right()),
                }
            }
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Expr::Constant(_, text) | Expr::Slot(_, text) => write!(out, "{text}"),
            Expr::At(automaton, location) => write!(out, "A{automaton}.l{location}"),
            Expr::Received => write!(out, "?"),
            Expr::Not(operand) => write!(out, "(not {operand})"),
            Expr::Abs(operand) => write!(out, "abs({operand})"),
            Expr::If(parts) => write!(out, "if {}: {} else {} end", parts[0], parts[1], parts[2]),
            Expr::Binary(op, operands) => {
                let [left, right] = &**operands;
                let sign = match op {
                    Op::Min => return write!(out, "min({left}, {right})"),
                    Op::Max => return write!(out, "max({left}, {right})"),
                    Op::And => "and",
                    Op::Or => "or",
                    Op::Implies => "=>",
                    Op::Equal => "=",
                    Op::Unequal => "!=",
                    Op::Less => "<",
                    Op::AtLeast => ">=",
                    Op::Plus => "+",
                    Op::Minus => "-",
                    Op::Times => "*",
                    Op::Div => "div",
                    Op::Mod => "mod",
                };
                write!(out, "({left} {sign} {right})")
            }
        }
    }
}
