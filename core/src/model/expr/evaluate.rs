//! The values of expressions in one state.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexSlice, IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::{Expr, ExprId, Exprs};
use crate::model::VariableId;

type Valuation = IndexSlice<VariableId, [i64]>;

/// Up to so many operations, evaluating takes less time than keeping track of what is done.
const SMALL_TREE: usize = 200;

impl Exprs {
    /// Meant for a few states; an engine that evaluates millions compiles its expressions.
    pub fn evaluate(&self, root: ExprId, state: &Valuation) -> i64 {
        let left = Cell::new(SMALL_TREE);
        let value = self.evaluate_tree(root, state, &left);
        if left.get() > 0 {
            return value;
        }
        let mut values = FxHashMap::default();
        for id in self.subexpressions([root]) {
            values.insert(id, self.apply(id, state, |operand| values[operand]));
        }
        values[&root]
    }

    /// Evaluates a shared part each time that it is used. The value means nothing once no operations are `left`.
    fn evaluate_tree(&self, id: ExprId, state: &Valuation, left: &Cell<usize>) -> i64 {
        match left.replace(left.get().saturating_sub(1)) {
            0 => self.bounds(id).low,
            _ => self.apply(id, state, |&operand| self.evaluate_tree(operand, state, left)),
        }
    }

    /// The outermost operation, on the values of its operands.
    fn apply(&self, id: ExprId, state: &Valuation, value: impl Fn(&ExprId) -> i64) -> i64 {
        match &self[id] {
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
            Expr::Lookup(table, arguments) => self.tables[*table].get(arguments.iter().map(value)).unwrap_or(0).into(),
        }
    }
}

/// The values of many expressions in a state that changes a little at a time.
pub struct Evaluation {
    state: IndexVec<VariableId, i64>,
    values: IndexVec<ExprId, i64>,
    readers: IndexVec<VariableId, Vec<ExprId>>,
    parents: IndexVec<ExprId, Vec<ExprId>>,
}

impl Evaluation {
    pub fn new(exprs: &Exprs, roots: impl IntoIterator<Item = ExprId>, state: &Valuation) -> Self {
        let (mut values, mut parents) = (index_vec![0; exprs.len()], index_vec![Vec::new(); exprs.len()]);
        let mut readers = index_vec![Vec::new(); state.len()];
        for id in exprs.subexpressions(roots) {
            values[id] = exprs.apply(id, state, |&operand| values[operand]);
            exprs[id].for_each_operand(|operand| parents[operand].push(id));
            if let Expr::Variable(variable, _) | Expr::At(variable, _) = exprs[id] {
                readers[variable].push(id);
            }
        }
        Self { state: state.to_vec(), values, readers, parents }
    }

    /// Evaluates again only what has an operand that changes.
    pub fn move_to(&mut self, exprs: &Exprs, state: &Valuation) {
        if self.state.raw == state.raw {
            return;
        }
        let changed = state.indices().filter(|&variable| state[variable] != self.state[variable]);
        let mut stale = BinaryHeap::from_iter(changed.flat_map(|it| &self.readers[it]).map(|&id| Reverse(id)));
        self.state.raw.copy_from_slice(&state.raw);
        // An operand has a lower id than its parents.
        while let Some(Reverse(id)) = stale.pop() {
            let value = exprs.apply(id, state, |&operand| self.values[operand]);
            if std::mem::replace(&mut self.values[id], value) != value {
                stale.extend(self.parents[id].iter().map(|&parent| Reverse(parent)));
            }
        }
    }

    pub fn state(&self) -> &Valuation {
        &self.state
    }

    /// Of one of the roots.
    pub fn value(&self, root: ExprId) -> i64 {
        self.values[root]
    }

    pub fn holds(&self, root: ExprId) -> bool {
        self.value(root) != 0
    }
}
