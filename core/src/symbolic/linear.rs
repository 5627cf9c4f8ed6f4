//! Comparisons of sums, built in one pass from the top down.
//!
//! What the terms below a level have to satisfy depends only on the sum of those above. So there is one node for each
//! partial sum, and nothing else is ever built. As vectors of bits, a sum of 250 terms took 300 times as much.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::diagram::{FALSE, Kernel, Level, Node, Note, TRUE, Work};
use crate::model::{BinaryOp, Expr, ExprId, Exprs, Range, UnaryOp};
use crate::sorting::Sort;

/// A constant, and some multiples of expressions that are no sums.
pub struct Sum {
    pub constant: i64,
    pub multiples: Vec<(ExprId, i64)>,
}

impl Sum {
    /// The sum of some multiples of expressions. An operation that can overflow is not taken apart.
    pub fn of(exprs: &Exprs, multiples: impl IntoIterator<Item = (ExprId, i64)>) -> Self {
        let (mut pending, mut sum) = (BTreeMap::new(), Sum { constant: 0, multiples: Vec::new() });
        multiples.into_iter().for_each(|(id, factor)| *pending.entry(id).or_insert(0) += factor);
        while let Some((id, factor)) = pending.pop_last() {
            let mut add = |id, times: i64| *pending.entry(id).or_insert(0) += factor * times;
            let is_exact =
                |op: BinaryOp, left, right| Range::INT.covers(op.bounds(exprs.bounds(left), exprs.bounds(right)));
            match exprs[id] {
                _ if factor == 0 => {}
                _ if let Some(value) = exprs.constant(id) => sum.constant += factor * value,
                Expr::Named(_, value) => add(value, 1),
                Expr::Unary(UnaryOp::Negate, operand) if exprs.bounds(operand).low > Range::INT.low => add(operand, -1),
                Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Subtract), left, right) if is_exact(op, left, right) => {
                    add(left, 1);
                    add(right, if op == BinaryOp::Add { 1 } else { -1 });
                }
                Expr::Binary(op @ BinaryOp::Multiply, left, right)
                    if is_exact(op, left, right)
                        && let Some((operand, times)) = [(left, right), (right, left)]
                            .into_iter()
                            .find_map(|(a, b)| Some((a, exprs.constant(b)?))) =>
                {
                    add(operand, times);
                }
                _ => sum.multiples.push((id, factor)),
            }
        }
        sum
    }
}

/// What one term adds.
pub enum Term<'k> {
    /// For each value of a level.
    Digit(Level, Vec<i64>),
    /// In each of some disjoint sets. Outside them all, an equation is false.
    Cases(Vec<(Node<'k>, i64)>),
}

/// The node for the terms from some index on, by that index and what is left of the bound.
pub type Partial = FxHashMap<(u32, i64), Note>;

pub struct Constraint<'k> {
    /// From the top down.
    terms: Vec<Term<'k>>,
    /// What the terms from each index on can add up to.
    spans: Vec<Range>,
    is_equation: bool,
}

impl<'k> Constraint<'k> {
    pub fn new(kernel: &Kernel<'k>, mut terms: Vec<Term<'k>>, is_equation: bool) -> Self {
        terms.order_by_key(|term| match term {
            Term::Digit(level, _) => *level,
            Term::Cases(cases) => cases.iter().map(|case| kernel.level(case.0)).fold(Level::BOTTOM, Level::min),
        });
        let mut spans = vec![Range::only(0); terms.len() + 1];
        for (index, term) in terms.iter().enumerate().rev() {
            let own = match term {
                Term::Digit(_, amounts) => amounts.iter().copied().map(Range::only).reduce(Range::hull),
                Term::Cases(cases) => cases.iter().map(|case| Range::only(case.1)).reduce(Range::hull),
            };
            spans[index] = BinaryOp::Add.bounds(own.unwrap_or(Range::only(0)), spans[index + 1]);
        }
        Self { terms, spans, is_equation }
    }

    /// Where the terms add up to `bound`, or to no more than that. `known` may come from other bounds.
    pub fn node(&self, kernel: &mut Kernel<'k>, bound: i64, known: &mut Partial) -> Work<Node<'k>> {
        self.node_from(kernel, 0, bound, known)
    }

    fn node_from(&self, kernel: &mut Kernel<'k>, index: usize, bound: i64, known: &mut Partial) -> Work<Node<'k>> {
        let span = self.spans[index];
        if bound < span.low || (self.is_equation && bound > span.high) {
            return Ok(FALSE);
        }
        if index == self.terms.len() || (!self.is_equation && bound >= span.high) {
            return Ok(TRUE);
        }
        if let Some(node) = known.get(&(index as u32, bound)).and_then(|&note| kernel.recall(note)) {
            return Ok(node);
        }
        let node = match &self.terms[index] {
            &Term::Digit(level, ref amounts) => {
                kernel.tick_for(amounts.len())?;
                kernel.build(level, kernel.all_values(level), |kernel, value| {
                    // A later term may read this level too.
                    let rest = self.node_from(kernel, index + 1, bound - amounts[value as usize], known)?;
                    Ok(kernel.child(kernel.row(rest, level), value))
                })?
            }
            Term::Cases(cases) => {
                kernel.tick_for(cases.len())?;
                let mut options = Vec::new();
                for &(case, amount) in cases {
                    let rest = self.node_from(kernel, index + 1, bound - amount, known)?;
                    options.extend((rest != FALSE).then(|| kernel.and(case, rest)).transpose()?);
                }
                kernel.or_all(options)?
            }
        };
        kernel.hold(size_of::<((u32, i64), Note)>());
        known.insert((index as u32, bound), kernel.note(node));
        Ok(node)
    }
}

impl<'k> Term<'k> {
    /// A term with these cases, which cover everything.
    pub fn of_cases(kernel: &Kernel<'k>, cases: Vec<(Node<'k>, i64)>) -> Self {
        let level = kernel.level(cases[0].0);
        let is_mask = |case| kernel.level(case) == level && kernel.children(case).all(|child| child == TRUE);
        if level == Level::BOTTOM || !cases.iter().all(|case| is_mask(case.0)) {
            return Term::Cases(cases);
        }
        let mut amounts = vec![0; kernel.all_values(level).count_ones() as usize];
        for (case, amount) in cases {
            crate::diagram::values(kernel.row(case, level).mask).for_each(|value| amounts[value as usize] = amount);
        }
        Term::Digit(level, amounts)
    }
}
