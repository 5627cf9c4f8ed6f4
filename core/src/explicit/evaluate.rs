//! Compiled expressions, and their values in one packed state.

use std::cell::Cell;
use std::sync::Arc;

use super::dispatch::Dispatch;
use super::layout::Field;
use super::values::Test;
use crate::model::{BinaryOp, Table, UnaryOp};

/// A node, or the negation of a boolean one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term(u32);

impl Term {
    /// The first node is the constant 0.
    pub const FALSE: Term = Term(0);
    pub const TRUE: Term = Term(1);

    pub fn of(node: usize) -> Self {
        Self(2 * node as u32)
    }

    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }
}

impl std::ops::Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        Term(self.0 ^ 1)
    }
}

pub enum Node {
    Constant(i64),
    Read(Field),
    /// A test on a small variable, with a bit for each code.
    Among(Field, u64),
    Within(Field, Arc<Test>),
    Any(Box<[Term]>, Option<Box<Dispatch>>),
    /// There is one more value than there are conditions.
    If {
        conditions: Box<[Term]>,
        values: Box<[Term]>,
        dispatch: Option<Box<Dispatch>>,
    },
    Unary(UnaryOp, Term),
    Binary(BinaryOp, Term, Term),
    Lookup(Box<Table>, Box<[Term]>),
    /// A term, with the stamp of the last view that asked for it and its value there.
    Remembered(Term, Cell<(u64, i64)>),
}

/// The terms of a program in one state.
pub struct View<'v> {
    pub nodes: &'v [Node],
    pub state: &'v [u64],
    /// No two views have the same.
    pub stamp: u64,
}

impl View<'_> {
    #[inline]
    pub fn holds(&self, term: Term) -> bool {
        term == Term::TRUE || self.value(term) != 0
    }

    #[inline]
    pub fn value(&self, term: Term) -> i64 {
        // The two commonest nodes cost no call.
        let value = match &self.nodes[term.node()] {
            Node::Constant(value) => *value,
            Node::Among(field, codes) => self.among(*field, *codes),
            node => self.compute(node),
        };
        value ^ i64::from(term.is_negated())
    }

    #[inline]
    fn among(&self, field: Field, codes: u64) -> i64 {
        (codes >> field.code(self.state) & 1) as i64
    }

    fn compute(&self, node: &Node) -> i64 {
        match node {
            Node::Constant(value) => *value,
            Node::Read(field) => field.get(self.state),
            Node::Among(field, codes) => self.among(*field, *codes),
            Node::Within(field, test) => test.contains(field.get(self.state)).into(),
            Node::Any(operands, None) => operands.iter().any(|&operand| self.holds(operand)).into(),
            Node::Any(operands, Some(dispatch)) => {
                dispatch.candidates(self.state).any(|index| self.holds(operands[index])).into()
            }
            Node::If { conditions, values, dispatch } => {
                let holds = |index: &usize| self.holds(conditions[*index]);
                let first = match dispatch {
                    None => (0..conditions.len()).find(holds),
                    Some(dispatch) => dispatch.candidates(self.state).filter(holds).min(),
                };
                self.value(values[first.unwrap_or(conditions.len())])
            }
            Node::Unary(op, operand) => op.apply(self.value(*operand)),
            Node::Binary(op, left, right) => op.apply(self.value(*left), self.value(*right)),
            Node::Lookup(table, arguments) => {
                table.get(arguments.iter().map(|&argument| self.value(argument))).unwrap_or(0).into()
            }
            Node::Remembered(term, last) => {
                if last.get().0 != self.stamp {
                    last.set((self.stamp, self.value(*term)));
                }
                last.get().1
            }
        }
    }
}
