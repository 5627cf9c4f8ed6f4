//! Expressions as diagrams.

use rustc_hash::FxHashMap;

use super::layout::Layout;
use super::linear::{Constraint, Partial, Sum, Term};
use super::nesting::Nesting;
use super::values::Values;
use super::word::Word;
use crate::diagram::{FALSE, Kernel, Level, Node, Note, TRUE, Work};
use crate::model::{BinaryOp, Expr, ExprId, Exprs, Range, Table, UnaryOp, VariableId};
use crate::system::System;
use crate::thresholds::THRESHOLDS;

/// The diagrams of the expressions seen so far, as far as garbage collection has left them.
#[derive(Clone, Default)]
pub struct Memo {
    predicates: FxHashMap<ExprId, Note>,
    words: FxHashMap<ExprId, Box<[Note]>>,
    pub nestings: Vec<Option<Nesting>>,
    /// For each sum, and whether it is in an equation: comparisons with different constants share nearly all nodes.
    sums: FxHashMap<(Vec<(ExprId, i64)>, bool), Partial>,
}

impl Memo {
    /// What it has on the expressions below some number.
    pub fn before(&self, first: usize) -> Self {
        let mut memo = self.clone();
        memo.predicates.retain(|id, _| id.index() < first);
        memo.nestings.truncate(first);
        memo.words.retain(|id, _| id.index() < first);
        memo.sums.retain(|(multiples, _), _| multiples.iter().all(|(id, _)| id.index() < first));
        memo
    }
}

/// Whether a variable is read before or after a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    Now,
    After,
}

impl Moment {
    fn of(self, level: Level) -> Level {
        if self == Moment::After { level.after() } else { level }
    }
}

/// On the spare codes of a variable with several digits, the diagram of an expression may be anything.
pub struct Encoder<'a, 'k> {
    pub kernel: &'a mut Kernel<'k>,
    pub layout: &'a Layout,
    pub system: &'a System,
    /// The system's expressions, or an extension of them.
    pub exprs: &'a Exprs,
    pub values: &'a Values,
    pub memo: &'a mut Memo,
    /// The variables to read after the step, in order.
    pub stepped: &'a [VariableId],
}

impl<'k> Encoder<'_, 'k> {
    fn moment(&self, variable: VariableId) -> Moment {
        if self.stepped.binary_search(&variable).is_ok() { Moment::After } else { Moment::Now }
    }

    pub fn recall(&self, predicate: ExprId) -> Option<Node<'k>> {
        self.memo.predicates.get(&predicate).and_then(|&note| self.kernel.recall(note))
    }

    pub fn predicate(&mut self, id: ExprId) -> Work<Node<'k>> {
        let exprs = self.exprs;
        if let Some(value) = exprs.constant(id) {
            return Ok(if value == 0 { FALSE } else { TRUE });
        }
        if let Some(known) = self.recall(id) {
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
            Expr::And(_) | Expr::Or(_) if let Some(node) = self.outside_in(id)? => node,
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
        self.memo.predicates.insert(id, self.kernel.note(node));
        Ok(node)
    }

    pub fn comparison(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> Work<Node<'k>> {
        let exprs = self.exprs;
        if let (&Expr::Variable(variable, range), Some(constant)) = (&exprs[left], exprs.constant(right))
            && let [digit] = self.layout.digits_of(variable)
        {
            let holds = |value: u32| op.apply(range.low + i64::from(value), constant) as u64;
            let mask = (0..digit.size).fold(0, |mask, value| mask | holds(value) << value);
            return self.kernel.select(self.moment(variable).of(digit.level), mask, TRUE);
        }
        if !Range::BOOL.covers(exprs.bounds(left).hull(exprs.bounds(right)))
            && let Some(node) = self.linear_comparison(op, left, right)?
        {
            return Ok(node);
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

    fn linear_comparison(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> Work<Option<Node<'k>>> {
        let Sum { constant, multiples } = Sum::of(self.exprs, [(left, 1), (right, -1)]);
        let Some((terms, offset)) = self.terms(&multiples, &Values::default())? else { return Ok(None) };
        let is_equation = matches!(op, BinaryOp::Equal | BinaryOp::Unequal);
        let bound = -(constant + offset) - i64::from(matches!(op, BinaryOp::Less | BinaryOp::GreaterEqual));
        let known = self.memo.sums.entry((multiples, is_equation)).or_default();
        let node = Constraint::new(self.kernel, terms, is_equation).node(self.kernel, bound, known)?;
        let negated = matches!(op, BinaryOp::Unequal | BinaryOp::Greater | BinaryOp::GreaterEqual);
        if negated { self.kernel.not(node) } else { Ok(node) }.map(Some)
    }

    /// Where a variable has, after a step, the value that an expression has now. It may be false where a variable has a
    /// value that it never takes.
    pub fn becomes(&mut self, variable: VariableId, value: ExprId) -> Work<Node<'k>> {
        let (Sum { constant, multiples }, low) = (Sum::of(self.exprs, [(value, 1)]), self.system.ranges[variable].low);
        if let Some((mut terms, offset)) = self.terms(&multiples, self.values)? {
            terms.extend(self.digit_terms(variable, Moment::After, -1));
            let equation = Constraint::new(self.kernel, terms, true);
            return equation.node(self.kernel, low - constant - offset, &mut Partial::default());
        }
        let offset = self.word(value)?.subtract(self.kernel, &Word::constant(low))?;
        self.offset(variable, Moment::After)?.equal(self.kernel, &offset)
    }

    /// The terms of a sum, and a constant to add. `None` where vectors of bits do better.
    fn terms(&mut self, multiples: &[(ExprId, i64)], values: &Values) -> Work<Option<(Vec<Term<'k>>, i64)>> {
        let (mut terms, mut offset) = (Vec::new(), 0);
        for &(id, factor) in multiples {
            match self.exprs[id] {
                Expr::Variable(variable, _) if let Some(values) = values.get(&variable) => {
                    let case = |&value| Ok((self.is(variable, value, Moment::Now)?, factor * value));
                    terms.push(Term::Cases(values.iter().map(case).collect::<Work<_>>()?));
                }
                Expr::Variable(variable, range) => {
                    offset += factor * range.low;
                    terms.extend(self.digit_terms(variable, self.moment(variable), factor));
                }
                _ if multiples.len() == 1 => return Ok(None),
                _ => {
                    let Some(cases) = self.word(id)?.cases(self.kernel, THRESHOLDS.term_values)? else {
                        return Ok(None);
                    };
                    let cases = cases.into_iter().map(|(case, value)| (case, factor * value)).collect();
                    terms.push(Term::of_cases(self.kernel, cases));
                }
            }
        }
        Ok(Some((terms, offset)))
    }

    /// A multiple of a variable's distance from the low end of its range.
    fn digit_terms(&self, variable: VariableId, moment: Moment, factor: i64) -> impl Iterator<Item = Term<'k>> {
        self.layout.digits_of(variable).iter().map(move |digit| {
            Term::Digit(
                moment.of(digit.level),
                (0..digit.size).map(|value| factor * (i64::from(value) << digit.shift)).collect(),
            )
        })
    }

    pub fn word(&mut self, id: ExprId) -> Work<Word<'k>> {
        let exprs = self.exprs;
        if let Some(value) = exprs.constant(id) {
            return Ok(Word::constant(value));
        }
        if let Some(known) = self.memo.words.get(&id).and_then(|notes| Word::recall(self.kernel, notes)) {
            return Ok(known);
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
        self.memo.words.insert(id, word.note(self.kernel));
        Ok(word)
    }

    fn arithmetic(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> Work<Word<'k>> {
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
    fn lookup(&mut self, table: &Table, cases: &[Vec<Node<'k>>], row: usize) -> Work<Word<'k>> {
        let Some((first, rest)) = cases.split_first() else {
            return Ok(Word::constant(table.values[row].unwrap_or(0).into()));
        };
        first.iter().enumerate().try_fold(Word::constant(0), |others, (index, &case)| {
            let value = self.lookup(table, rest, row * first.len() + index)?;
            Word::choose(self.kernel, case, &value, &others)
        })
    }

    /// Where an expression has a value.
    pub fn equals(&mut self, id: ExprId, value: i64) -> Work<Node<'k>> {
        if value == 1 && Range::BOOL.covers(self.exprs.bounds(id)) {
            return self.predicate(id);
        }
        self.word(id)?.equal(self.kernel, &Word::constant(value))
    }

    /// Where a variable has a value.
    pub fn is(&mut self, variable: VariableId, value: i64, moment: Moment) -> Work<Node<'k>> {
        let range = self.system.ranges[variable];
        if !range.contains(value) {
            return Ok(FALSE);
        }
        self.layout.digits_of(variable).iter().rev().try_fold(TRUE, |below, digit| {
            self.kernel.select(moment.of(digit.level), 1 << digit.of((value - range.low) as u64), below)
        })
    }

    /// The distance of a variable from the low end of its range.
    fn offset(&mut self, variable: VariableId, moment: Moment) -> Work<Word<'k>> {
        let mut bits = Vec::new();
        for digit in self.layout.digits_of(variable).iter().rev() {
            for bit in 0..digit.bits() {
                let mask = (0..digit.size).fold(0, |mask, value| mask | u64::from(value >> bit & 1) << value);
                bits.push(self.kernel.select(moment.of(digit.level), mask, TRUE)?);
            }
        }
        Ok(Word::unsigned(bits))
    }

    fn variable(&mut self, variable: VariableId, moment: Moment) -> Work<Word<'k>> {
        let offset = self.offset(variable, moment)?;
        match self.system.ranges[variable].low {
            0 => Ok(offset),
            low => offset.add(self.kernel, &Word::constant(low)),
        }
    }

    /// Where the digits of a variable spell a value of its range.
    pub fn in_range(&mut self, variable: VariableId) -> Work<Node<'k>> {
        if self.layout.digits_of(variable).len() <= 1 {
            return Ok(TRUE);
        }
        let size = Word::constant(self.system.ranges[variable].size() as i64);
        self.offset(variable, Moment::Now)?.less(self.kernel, &size)
    }
}
