//! Expressions over bounded integers, in an arena that stores equal expressions once.
//!
//! An operand always has a lower id than the expression that uses it, so a walk needs no recursion.

mod evaluate;
mod operator;

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

pub use evaluate::Evaluation;
pub use operator::{BinaryOp, Range, UnaryOp};

use super::{DefinitionId, EnumerationId, VariableId, Verbatim};
use crate::sorting::{Sort, set_of};

index_vec::define_index_type! { pub struct ExprId = u32; DEFAULT = Exprs::TRUE; }
index_vec::define_index_type! { pub struct TableId = u32; }

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Bool(bool),
    Int(i64),
    Literal(EnumerationId, u32),
    Variable(VariableId, Range),
    /// Whether a location pointer is at a location.
    At(VariableId, u32),
    /// The `?` of a receiving edge, with the range of the channel.
    Received(Range),
    /// A use of a constant or an algebraic variable, with its value.
    Named(DefinitionId, ExprId),
    Unary(UnaryOp, ExprId),
    Binary(BinaryOp, ExprId, ExprId),
    And(Box<[ExprId]>),
    Or(Box<[ExprId]>),
    /// Conditions with their values, and the value where none holds.
    If(Box<[(ExprId, ExprId)]>, ExprId),
    /// Anything else that depends on the state, such as a call of the model's own function.
    Lookup(TableId, Box<[ExprId]>),
}

/// A function, listed for all values of its arguments.
#[derive(Clone, Debug, Default)]
pub struct Table {
    /// Each covers the bounds of its argument. The last argument varies fastest in `values`.
    pub arguments: Vec<Range>,
    /// `None` where evaluation fails, as for an index out of bounds.
    pub values: Vec<Option<i32>>,
    /// The type of the values.
    pub ty: Option<super::Type>,
    /// The expression that was tabulated, arguments and all.
    pub source: Verbatim,
}

impl Table {
    pub fn get(&self, arguments: impl IntoIterator<Item = i64>) -> Option<i32> {
        let mut index = 0;
        for (range, value) in self.arguments.iter().zip(arguments) {
            if !range.contains(value) {
                return None;
            }
            index = index * range.size() + (value - range.low) as u64;
        }
        self.values[index as usize]
    }
}

#[derive(Clone, Debug)]
pub struct Exprs {
    nodes: IndexSet<Expr, FxBuildHasher>,
    bounds: IndexVec<ExprId, Range>,
    pub tables: IndexVec<TableId, Table>,
}

impl Default for Exprs {
    fn default() -> Self {
        let mut exprs = Self { nodes: IndexSet::default(), bounds: IndexVec::new(), tables: IndexVec::new() };
        exprs.add(Expr::Bool(false));
        exprs.add(Expr::Bool(true));
        exprs
    }
}

impl std::ops::Index<ExprId> for Exprs {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.nodes[id.index()]
    }
}

impl Expr {
    pub fn for_each_operand(&self, mut visit: impl FnMut(ExprId)) {
        match self {
            Expr::Bool(_)
            | Expr::Int(_)
            | Expr::Literal(..)
            | Expr::Variable(..)
            | Expr::At(..)
            | Expr::Received(_) => {}
            Expr::Named(_, operand) | Expr::Unary(_, operand) => visit(*operand),
            Expr::Binary(_, left, right) => [*left, *right].into_iter().for_each(visit),
            Expr::And(operands) | Expr::Or(operands) | Expr::Lookup(_, operands) => {
                operands.iter().copied().for_each(visit);
            }
            Expr::If(branches, otherwise) => {
                branches.iter().flat_map(|&(condition, value)| [condition, value]).chain([*otherwise]).for_each(visit);
            }
        }
    }

    /// The same operation on other operands.
    pub fn map_operands(&self, mut map: impl FnMut(ExprId) -> ExprId) -> Expr {
        let mut all = |operands: &[ExprId]| operands.iter().map(|&operand| map(operand)).collect();
        match self {
            Expr::And(operands) => Expr::And(all(operands)),
            Expr::Or(operands) => Expr::Or(all(operands)),
            Expr::Lookup(table, operands) => Expr::Lookup(*table, all(operands)),
            Expr::Named(definition, value) => Expr::Named(*definition, map(*value)),
            Expr::Unary(op, operand) => Expr::Unary(*op, map(*operand)),
            Expr::Binary(op, left, right) => Expr::Binary(*op, map(*left), map(*right)),
            Expr::If(branches, otherwise) => Expr::If(
                branches.iter().map(|&(condition, value)| (map(condition), map(value))).collect(),
                map(*otherwise),
            ),
            leaf => leaf.clone(),
        }
    }
}

impl Exprs {
    pub const FALSE: ExprId = ExprId::from_raw_unchecked(0);
    pub const TRUE: ExprId = ExprId::from_raw_unchecked(1);

    /// Stores an expression as it is.
    pub fn add(&mut self, expr: Expr) -> ExprId {
        let (index, new) = self.nodes.insert_full(expr);
        if new {
            self.bounds.push(self.bounds_from(&self.nodes[index], |id| self.bounds[*id]));
        }
        ExprId::new(index)
    }

    pub fn find(&self, expr: &Expr) -> Option<ExprId> {
        self.nodes.get_index_of(expr).map(ExprId::new)
    }

    /// Stores one expression of another arena, given the copies of its operands.
    pub fn add_foreign(&mut self, other: &Exprs, id: ExprId, copy: impl FnMut(ExprId) -> ExprId) -> ExprId {
        let mut expr = other[id].map_operands(copy);
        if let Expr::Lookup(table, _) = &mut expr {
            // The text of a table with arguments would name things of the other model.
            let original = other.tables[*table].clone();
            let source = if original.arguments.is_empty() { original.source.clone() } else { Verbatim::default() };
            *table = self.tables.push(Table { source, ..original });
        }
        self.add(expr)
    }

    /// Copies an expression from another arena over the same variables.
    pub fn import(&mut self, other: &Exprs, root: ExprId) -> ExprId {
        let mut copies = rustc_hash::FxHashMap::default();
        for id in other.subexpressions([root]) {
            copies.insert(id, self.add_foreign(other, id, |operand| copies[&operand]));
        }
        copies[&root]
    }

    /// How many expressions, from the first on, mean the same in another arena.
    pub fn shared_with(&self, other: &Exprs) -> usize {
        let is_same = |(own, theirs): &(&Expr, &Expr)| match own {
            &&Expr::Lookup(id, _) if own == theirs => {
                let [own, theirs] = [self, other].map(|exprs| &exprs.tables[id]);
                own.arguments == theirs.arguments && own.values == theirs.values
            }
            _ => own == theirs,
        };
        self.nodes.iter().zip(&other.nodes).take_while(is_same).count()
    }

    pub fn reserve(&mut self, more: usize) {
        self.nodes.reserve(more);
    }

    #[expect(clippy::len_without_is_empty, reason = "it always has the constants")]
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// A range that holds every value of the expression.
    pub fn bounds(&self, id: ExprId) -> Range {
        self.bounds[id]
    }

    /// The value of the expression, if its bounds leave only one.
    pub fn constant(&self, id: ExprId) -> Option<i64> {
        let bounds = self.bounds[id];
        (bounds.low == bounds.high).then_some(bounds.low)
    }

    /// A range that holds every value of an operation, given such ranges for its operands.
    pub fn bounds_from(&self, expr: &Expr, bounds: impl Fn(&ExprId) -> Range + Copy) -> Range {
        match expr {
            Expr::Bool(value) => Range::only(i64::from(*value)),
            Expr::Int(value) => Range::only(*value),
            Expr::Literal(_, index) => Range::only(i64::from(*index)),
            Expr::Variable(_, range) | Expr::Received(range) => *range,
            Expr::At(..) => Range::BOOL,
            Expr::Named(_, value) => bounds(value),
            Expr::Unary(op, operand) => op.bounds(bounds(operand)).saturated(),
            Expr::Binary(op, left, right) => op.bounds(bounds(left), bounds(right)).saturated(),
            Expr::And(operands) => operands.iter().map(bounds).fold(Range::only(1), |a, b| BinaryOp::Min.bounds(a, b)),
            Expr::Or(operands) => operands.iter().map(bounds).fold(Range::only(0), |a, b| BinaryOp::Max.bounds(a, b)),
            Expr::If(branches, otherwise) => {
                branches.iter().map(|(_, value)| bounds(value)).fold(bounds(otherwise), Range::hull)
            }
            Expr::Lookup(table, _) => {
                let values = self.tables[*table].values.iter().map(|value| Range::only(value.unwrap_or(0).into()));
                values.reduce(Range::hull).unwrap_or(Range::only(0))
            }
        }
    }

    /// The conjunction, without the operands that are plainly true.
    pub fn and(&mut self, operands: impl IntoIterator<Item = ExprId>) -> ExprId {
        self.connect(operands, Self::TRUE, Self::FALSE, Expr::And)
    }

    /// The disjunction, without the operands that are plainly false.
    pub fn or(&mut self, operands: impl IntoIterator<Item = ExprId>) -> ExprId {
        self.connect(operands, Self::FALSE, Self::TRUE, Expr::Or)
    }

    fn connect(
        &mut self,
        operands: impl IntoIterator<Item = ExprId>,
        neutral: ExprId,
        absorbing: ExprId,
        connective: fn(Box<[ExprId]>) -> Expr,
    ) -> ExprId {
        let operands: Vec<_> = operands.into_iter().filter(|&operand| operand != neutral).collect();
        match operands[..] {
            [] => neutral,
            [only] => only,
            _ if operands.contains(&absorbing) => absorbing,
            _ => self.add(connective(operands.into())),
        }
    }

    pub fn not(&mut self, operand: ExprId) -> ExprId {
        match self[operand] {
            Expr::Bool(value) => self.add(Expr::Bool(!value)),
            Expr::Unary(UnaryOp::Not, negated) => negated,
            _ => self.add(Expr::Unary(UnaryOp::Not, operand)),
        }
    }

    /// The roots and all that they are made of, operands first.
    pub fn subexpressions(&self, roots: impl IntoIterator<Item = ExprId>) -> Vec<ExprId> {
        let mut seen = FxHashSet::default();
        let mut found: Vec<_> = roots.into_iter().filter(|&root| seen.insert(root)).collect();
        let mut next = 0;
        while let Some(&id) = found.get(next) {
            self[id].for_each_operand(|operand| found.extend(seen.insert(operand).then_some(operand)));
            next += 1;
        }
        found.order();
        found
    }

    /// The operands of nested conjunctions, each once.
    pub fn conjuncts(&self, predicate: ExprId) -> Vec<ExprId> {
        let (mut pending, mut found) = (set_of([predicate]), Vec::new());
        while let Some(id) = pending.pop_last() {
            match self[id] {
                Expr::And(ref operands) => pending.extend(operands),
                Expr::Named(_, value) => pending.extend([value]),
                _ => found.extend((id != Self::TRUE).then_some(id)),
            }
        }
        found.reverse();
        found
    }

    /// Whether one of some expressions might fail to evaluate, as far as ranges tell.
    pub fn may_fail(&self, roots: impl IntoIterator<Item = ExprId>) -> bool {
        self.subexpressions(roots).into_iter().any(|id| self.operation_may_fail(id))
    }

    /// The same for the outermost operation alone.
    pub fn operation_may_fail(&self, id: ExprId) -> bool {
        match self[id] {
            Expr::Unary(op, operand) => !Range::INT.covers(op.bounds(self.bounds(operand))),
            Expr::Binary(BinaryOp::Divide | BinaryOp::Modulo, _, divisor) if self.bounds(divisor).contains(0) => true,
            Expr::Binary(op, left, right) => !Range::INT.covers(op.bounds(self.bounds(left), self.bounds(right))),
            Expr::Lookup(table, _) => self.tables[table].values.contains(&None),
            _ => false,
        }
    }

    /// The variables that the expressions read, in order.
    pub fn support(&self, roots: impl IntoIterator<Item = ExprId>) -> Vec<VariableId> {
        let read = |id| match self[id] {
            Expr::Variable(variable, _) | Expr::At(variable, _) => Some(variable),
            _ => None,
        };
        let mut variables: Vec<_> = self.subexpressions(roots).into_iter().filter_map(read).collect();
        variables.order();
        variables.dedup();
        variables
    }
}
