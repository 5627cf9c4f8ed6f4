//! The value of an expression in one state.

use index_vec::IndexSlice;
use rustc_hash::FxHashMap;

use super::{Expr, ExprId, Exprs};
use crate::model::VariableId;

impl Exprs {
    /// Meant for a few states; an engine that evaluates millions compiles its expressions.
    pub fn evaluate(&self, root: ExprId, state: &IndexSlice<VariableId, [i64]>) -> i64 {
        let mut values = FxHashMap::default();
        for id in self.subexpressions([root]) {
            let value = |operand: &ExprId| -> i64 { values[operand] };
            let result = match &self[id] {
                Expr::Bool(_) | Expr::Int(_) | Expr::Literal(..) | Expr::Received(_) => self.bounds(id).low,
                Expr::Variable(variable, _) => state[*variable],
                Expr::At(pointer, location) => i64::from(state[*pointer] == i64::from(*location)),
                Expr::Named(_, named) => value(named),
                Expr::Unary(op, operand) => op.apply(value(operand)),
                Expr::Binary(op, left, right) => op.apply(value(left), value(right)),
                Expr::And(operands) => operands.iter().map(value).min().unwrap_or(1),
                Expr::Or(operands) => operands.iter().map(value).max().unwrap_or(0),
                Expr::If(branches, otherwise) => {
                    value(branches.iter().find(|(test, _)| value(test) != 0).map_or(otherwise, |(_, taken)| taken))
                }
                Expr::Lookup(table, arguments) => {
                    self.tables[*table].get(arguments.iter().map(value)).unwrap_or(0).into()
                }
            };
            values.insert(id, result);
        }
        values[&root]
    }
}
