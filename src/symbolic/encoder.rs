//! Expressions as diagrams.

use rustc_hash::FxHashMap;

use super::layout::Layout;
use super::word::Word;
use crate::diagram::{FALSE, Kernel, Level, Node, TRUE, Work};
use crate::model::{BinaryOp, Expr, ExprId, Range, Table, UnaryOp, VariableId};
use crate::system::System;

/// The diagrams of the expressions seen so far. Garbage collection makes them invalid.
#[derive(Default)]
pub struct Memo {
    predicates: FxHashMap<ExprId, Node>,
    words: FxHashMap<ExprId, Word>,
    collections: usize,
}

impl Memo {
    pub fn refresh(&mut self, kernel: &Kernel) {
        if self.collections != kernel.collections() {
            *self = Self { collections: kernel.collections(), ..Self::default() };
        }
    }
}

/// Whether a variable is read before or after a step. It is the distance to the level that holds it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    Now = 0,
    After = 1,
}

/// On the spare codes of a variable with several digits, the diagram of an expression may be anything.
pub struct Encoder<'a> {
    pub kernel: &'a mut Kernel,
    pub layout: &'a Layout,
    pub system: &'a System,
    pub memo: &'a mut Memo,
    /// The variables to read after the step, in order.
    pub stepped: &'a [VariableId],
}

impl Encoder<'_> {
    fn moment(&self, variable: VariableId) -> Moment {
        if self.stepped.binary_search(&variable).is_ok() { Moment::After } else { Moment::Now }
    }

    pub fn predicate(&mut self, id: ExprId) -> Work<Node> {
        let exprs = &self.system.exprs;
        if let Some(value) = exprs.constant(id) {
            return Ok(if value == 0 { FALSE } else { TRUE });
        }
        if let Some(&known) = self.memo.predicates.get(&id) {
            return Ok(known);
        }
        let node = match exprs[id] {
            Expr::At(pointer, location) => self.is(pointer, location.into(), self.moment(pointer))?,
            Expr::Variable(variable, _) => self.is(variable, 1, self.moment(variable))?,
            Expr::Named(_, value) => self.predicate(value)?,
            Expr::Unary(UnaryOp::Not, operand) => {
                let operand = self.predicate(operand)?;
                self.kernel.not(operand)?
            }
            Expr::And(ref operands) => {
                let operands = operands.iter().map(|&operand| self.predicate(operand)).collect::<Work<_>>()?;
                self.kernel.and_all(operands)?
            }
            Expr::Or(ref operands) => {
                let operands = operands.iter().map(|&operand| self.predicate(operand)).collect::<Work<_>>()?;
                self.kernel.or_all(operands)?
            }
            Expr::Binary(op, left, right) if op.compares() => self.comparison(op, left, right)?,
            _ => self.word(id)?.bit(0),
        };
        self.memo.predicates.insert(id, node);
        Ok(node)
    }

    fn comparison(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> Work<Node> {
        let exprs = &self.system.exprs;
        if let (&Expr::Variable(variable, range), Some(constant)) = (&exprs[left], exprs.constant(right))
            && let [digit] = self.layout.digits_of(variable)
        {
            let holds = |value: u32| op.apply(range.low + i64::from(value), constant) as u64;
            let mask = (0..digit.size).fold(0, |mask, value| mask | holds(value) << value);
            return self.kernel.select(digit.level + self.moment(variable) as Level, mask, TRUE);
        }
        let (left, right) = (self.word(left)?, self.word(right)?);
        let (node, negated) = match op {
            BinaryOp::Less => (left.less(self.kernel, &right)?, false),
            BinaryOp::Greater => (right.less(self.kernel, &left)?, false),
            BinaryOp::GreaterEqual => (left.less(self.kernel, &right)?, true),
            BinaryOp::LessEqual | BinaryOp::Implies => (right.less(self.kernel, &left)?, true),
            _ => (left.equal(self.kernel, &right)?, op == BinaryOp::Unequal),
        };
        self.kernel.xor(node, negated.into())
    }

    pub fn word(&mut self, id: ExprId) -> Work<Word> {
        let exprs = &self.system.exprs;
        if let Some(value) = exprs.constant(id) {
            return Ok(Word::constant(value));
        }
        if let Some(known) = self.memo.words.get(&id) {
            return Ok(known.clone());
        }
        let word = match exprs[id] {
            Expr::Variable(variable, _) => self.variable(variable, self.moment(variable))?,
            Expr::Named(_, value) => self.word(value)?,
            Expr::Unary(op @ (UnaryOp::Negate | UnaryOp::Abs), operand) => {
                let word = self.word(operand)?;
                let word =
                    if op == UnaryOp::Abs { word.abs(self.kernel)? } else { word.negate_where(self.kernel, TRUE)? };
                word.saturate(self.kernel, op.bounds(exprs.bounds(operand)))?
            }
            Expr::Binary(op, left, right) if !op.compares() => {
                let range = op.bounds(exprs.bounds(left), exprs.bounds(right));
                self.arithmetic(op, left, right)?.saturate(self.kernel, range)?
            }
            Expr::If(ref branches, otherwise) => {
                branches.iter().rev().try_fold(self.word(otherwise)?, |rest, &(condition, value)| {
                    let (condition, value) = (self.predicate(condition)?, self.word(value)?);
                    Word::choose(self.kernel, condition, &value, &rest)
                })?
            }
            Expr::Lookup(table, ref arguments) => {
                let table = &exprs.tables[table];
                let mut cases = Vec::new();
                for (&argument, range) in arguments.iter().zip(&table.arguments) {
                    cases
                        .push((range.low..=range.high).map(|value| self.equals(argument, value)).collect::<Work<_>>()?);
                }
                self.lookup(table, &cases, 0)?
            }
            _ => Word::unsigned(vec![self.predicate(id)?]),
        };
        let word = word.narrow(exprs.bounds(id));
        self.memo.words.insert(id, word.clone());
        Ok(word)
    }

    fn arithmetic(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> Work<Word> {
        let (left, right) = (self.word(left)?, self.word(right)?);
        match op {
            BinaryOp::Add => left.add(self.kernel, &right),
            BinaryOp::Subtract => left.subtract(self.kernel, &right),
            BinaryOp::Multiply => left.multiply(self.kernel, &right),
            BinaryOp::Divide => Ok(left.divide(self.kernel, &right)?.0),
            BinaryOp::Modulo => Ok(left.divide(self.kernel, &right)?.1),
            BinaryOp::Min => left.min(self.kernel, &right),
            _ => left.max(self.kernel, &right),
        }
    }

    /// One `row` of a table. `cases` has, for each argument still to come, where it has each of its values.
    fn lookup(&mut self, table: &Table, cases: &[Vec<Node>], row: usize) -> Work<Word> {
        let Some((first, rest)) = cases.split_first() else {
            return Ok(Word::constant(table.values[row].unwrap_or(0).into()));
        };
        first.iter().enumerate().try_fold(Word::constant(0), |others, (index, &case)| {
            let value = self.lookup(table, rest, row * first.len() + index)?;
            Word::choose(self.kernel, case, &value, &others)
        })
    }

    /// Where an expression has a value.
    pub fn equals(&mut self, id: ExprId, value: i64) -> Work<Node> {
        if value == 1 && Range::BOOL.covers(self.system.exprs.bounds(id)) {
            return self.predicate(id);
        }
        self.word(id)?.equal(self.kernel, &Word::constant(value))
    }

    /// Where a variable has a value.
    pub fn is(&mut self, variable: VariableId, value: i64, moment: Moment) -> Work<Node> {
        let range = self.system.ranges[variable];
        if !range.contains(value) {
            return Ok(FALSE);
        }
        self.layout.digits_of(variable).iter().rev().try_fold(TRUE, |below, digit| {
            self.kernel.select(digit.level + moment as Level, 1 << digit.of((value - range.low) as u64), below)
        })
    }

    /// The distance of a variable from the low end of its range.
    pub fn offset(&mut self, variable: VariableId, moment: Moment) -> Work<Word> {
        let mut bits = Vec::new();
        for digit in self.layout.digits_of(variable).iter().rev() {
            for bit in 0..digit.bits() {
                let mask = (0..digit.size).fold(0, |mask, value| mask | u64::from(value >> bit & 1) << value);
                bits.push(self.kernel.select(digit.level + moment as Level, mask, TRUE)?);
            }
        }
        Ok(Word::unsigned(bits))
    }

    fn variable(&mut self, variable: VariableId, moment: Moment) -> Work<Word> {
        let offset = self.offset(variable, moment)?;
        match self.system.ranges[variable].low {
            0 => Ok(offset),
            low => offset.add(self.kernel, &Word::constant(low)),
        }
    }

    /// Where the digits of a variable spell a value of its range.
    pub fn in_range(&mut self, variable: VariableId) -> Work<Node> {
        if self.layout.digits_of(variable).len() <= 1 {
            return Ok(TRUE);
        }
        let size = Word::constant(self.system.ranges[variable].size() as i64);
        self.offset(variable, Moment::Now)?.less(self.kernel, &size)
    }
}
