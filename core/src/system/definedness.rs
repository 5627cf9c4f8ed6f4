//! Where an expression can be evaluated: no division by zero, no overflow, no failing lookup.
//!
//! `and`, `or`, `=>` and `if` evaluate from left to right and stop early, so `y > 0 and x div y = 1` is always defined.

use rustc_hash::FxHashMap;

use super::Builder;
use crate::model::{BinaryOp, Expr, ExprId, Exprs, Range, Table, TableId};

pub(super) type Known = FxHashMap<ExprId, ExprId>;

impl Builder<'_> {
    /// Where a predicate can be evaluated and is true.
    pub(super) fn holds(&mut self, predicate: ExprId) -> ExprId {
        let defined = self.defined(predicate);
        self.system.exprs.and([defined, predicate])
    }

    pub(super) fn undefined(&mut self, id: ExprId) -> ExprId {
        let defined = self.defined(id);
        self.system.exprs.not(defined)
    }

    fn defined(&mut self, id: ExprId) -> ExprId {
        Definedness { exprs: &mut self.system.exprs, known: &mut self.defined }.defined(id)
    }
}

/// Where a predicate can be evaluated and is true.
pub fn where_true(exprs: &mut Exprs, predicate: ExprId) -> ExprId {
    let defined = Definedness { exprs, known: &mut Known::default() }.defined(predicate);
    exprs.and([defined, predicate])
}

struct Definedness<'a> {
    exprs: &'a mut Exprs,
    known: &'a mut Known,
}

impl Definedness<'_> {
    fn defined(&mut self, id: ExprId) -> ExprId {
        if let Some(&known) = self.known.get(&id) {
            return known;
        }
        let defined = match self.exprs[id].clone() {
            Expr::Named(_, value) => self.defined(value),
            Expr::And(operands) => self.defined_until(&operands, false),
            Expr::Or(operands) => self.defined_until(&operands, true),
            Expr::Binary(BinaryOp::Implies, left, right) => self.defined_until(&[left, right], false),
            Expr::If(branches, otherwise) => {
                let mut rest = self.defined(otherwise);
                for &(condition, value) in branches.iter().rev() {
                    let (tested, taken) = (self.defined(condition), self.defined(value));
                    if taken != rest {
                        rest = self.exprs.add(Expr::If([(condition, taken)].into(), rest));
                    }
                    rest = self.exprs.and([tested, rest]);
                }
                rest
            }
            expr @ (Expr::Unary(..) | Expr::Binary(..) | Expr::Lookup(..)) => {
                let mut conditions = Vec::new();
                expr.for_each_operand(|operand| conditions.push(self.defined(operand)));
                conditions.push(operation_succeeds(self.exprs, id));
                self.exprs.and(conditions)
            }
            _ => return Exprs::TRUE,
        };
        self.known.insert(id, defined);
        defined
    }

    /// Where the operands are defined up to the first that is `decisive`.
    fn defined_until(&mut self, operands: &[ExprId], decisive: bool) -> ExprId {
        let mut rest = Exprs::TRUE;
        for &operand in operands.iter().rev() {
            let defined = self.defined(operand);
            let exprs = &mut *self.exprs;
            if rest != Exprs::TRUE {
                let decides = if decisive { operand } else { exprs.not(operand) };
                rest = exprs.or([decides, rest]);
            }
            rest = exprs.and([defined, rest]);
        }
        rest
    }
}

/// Where an operation on defined operands has a result. Overflow shows in that a saturated result cannot be undone.
fn operation_succeeds(exprs: &mut Exprs, id: ExprId) -> ExprId {
    match exprs[id].clone() {
        Expr::Unary(op, operand) if !Range::INT.covers(op.bounds(exprs.bounds(operand))) => {
            compare(exprs, BinaryOp::Unequal, operand, Range::INT.low)
        }
        Expr::Binary(BinaryOp::Modulo, _, divisor) => compare(exprs, BinaryOp::Unequal, divisor, 0),
        Expr::Binary(BinaryOp::Divide, dividend, divisor) => {
            let nonzero = compare(exprs, BinaryOp::Unequal, divisor, 0);
            let fits = [(dividend, Range::INT.low), (divisor, -1)]
                .map(|(operand, value)| compare(exprs, BinaryOp::Unequal, operand, value));
            let fits = exprs.or(fits);
            exprs.and([nonzero, fits])
        }
        Expr::Binary(op, left, right) if !Range::INT.covers(op.bounds(exprs.bounds(left), exprs.bounds(right))) => {
            let inverse = match op {
                BinaryOp::Add => BinaryOp::Subtract,
                BinaryOp::Subtract => BinaryOp::Add,
                _ => BinaryOp::Divide,
            };
            let undone = exprs.add(Expr::Binary(inverse, id, right));
            let exact = exprs.add(Expr::Binary(BinaryOp::Equal, undone, left));
            let by_zero = compare(exprs, BinaryOp::Equal, right, 0);
            exprs.or([by_zero, exact])
        }
        Expr::Lookup(table, arguments) => has_entry(exprs, table, arguments),
        _ => Exprs::TRUE,
    }
}

fn has_entry(exprs: &mut Exprs, table: TableId, arguments: Box<[ExprId]>) -> ExprId {
    let table = &exprs.tables[table];
    if table.values.iter().all(Option::is_some) {
        return Exprs::TRUE;
    }
    let values = table.values.iter().map(|value| Some(value.is_some().into())).collect();
    let entries = exprs.tables.push(Table { values, ..table.clone() });
    exprs.add(Expr::Lookup(entries, arguments))
}

/// A comparison with a constant, or its plain truth value where the bounds decide it.
pub(super) fn compare(exprs: &mut Exprs, op: BinaryOp, operand: ExprId, constant: i64) -> ExprId {
    let outcomes = op.bounds(exprs.bounds(operand), Range::only(constant));
    if outcomes.size() == 1 {
        return exprs.add(Expr::Bool(outcomes.low == 1));
    }
    let constant = exprs.add(Expr::Int(constant));
    exprs.add(Expr::Binary(op, operand, constant))
}
