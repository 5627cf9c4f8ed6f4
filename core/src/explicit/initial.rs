//! The initial states, found by halving ranges of values until the predicates rule them out or one value is left.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use super::compile::Program;
use super::values::Test;
use crate::limits::{Budget, Limited};
use crate::model::{BinaryOp, Expr, ExprId, Exprs, Range, VariableId};
use crate::sorting::Sort;
use crate::system::System;

/// Predicates such as `x < y and y < x` would narrow a range one value at a time. Halving a range of
/// 32 bits takes this many.
const NARROWINGS_PER_VARIABLE: usize = 32;

struct Search<'a> {
    exprs: &'a Exprs,
    /// The values that the predicates on a variable alone leave it.
    domains: IndexVec<VariableId, Test>,
    /// Each of the other predicates, as its subexpressions in order.
    constraints: Vec<Vec<ExprId>>,
    readers: IndexVec<VariableId, Vec<usize>>,
    /// The values under consideration.
    ranges: IndexVec<VariableId, Range>,
    bounds: IndexVec<ExprId, Range>,
}

/// Shows `visit` each valid initial state, packed, until it breaks off.
pub fn for_each_initial(
    program: &mut Program,
    budget: &Budget,
    mut visit: impl FnMut(&[u64]) -> Limited<ControlFlow<()>>,
) -> Limited<()> {
    let system = program.system.clone();
    let mut search = Search::new(program, &system);
    if !search.narrow() {
        return Ok(());
    }
    // Variables that nothing constrains come last, so that no dead end is met once for each of their values.
    let mut order: Vec<_> = search.ranges.indices().filter(|&variable| search.ranges[variable].size() > 1).collect();
    order.order_by_key(|&variable| {
        let first_reader = search.readers[variable].first().copied();
        (first_reader.is_none(), search.domains[variable].count(), first_reader)
    });
    let widest = search.ranges.clone();

    // Each entry gives a range to the last of that many variables in the order.
    let mut pending = vec![(0, Range::BOOL)];
    let (mut deepest, mut found, mut tried) = (0, 0, 0u64);
    while let Some((depth, range)) = pending.pop() {
        tried += 1;
        if tried % 4096 == 0 {
            budget.poll(found, "states", 0)?;
        }
        order[depth.min(deepest)..deepest].iter().for_each(|&variable| search.ranges[variable] = widest[variable]);
        deepest = depth;
        if let Some(&variable) = order[..depth].last() {
            if !search.allows(variable, range) {
                continue;
            }
            if range.size() > 1 {
                let middle = range.low + (range.high - range.low) / 2;
                pending.extend([(depth, Range { low: middle + 1, ..range }), (depth, Range { high: middle, ..range })]);
                continue;
            }
        }
        if let Some(&next) = order.get(depth) {
            pending.extend(search.domains[next].intervals.iter().rev().map(|&interval| (depth + 1, interval)));
            continue;
        }
        found += 1;
        if visit(&program.layout.pack(search.ranges.iter().map(|range| range.low)))?.is_break() {
            break;
        }
    }
    Ok(())
}

fn conjuncts(exprs: &Exprs, mut pending: Vec<ExprId>) -> Vec<ExprId> {
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    while let Some(id) = pending.pop() {
        match &exprs[id] {
            _ if !seen.insert(id) => {}
            expr @ (Expr::And(_) | Expr::Named(..)) => expr.for_each_operand(|operand| pending.push(operand)),
            _ => found.push(id),
        }
    }
    found
}

impl<'a> Search<'a> {
    fn new(program: &mut Program, system: &'a System) -> Self {
        let mut excluded: IndexVec<VariableId, _> = index_vec![Vec::new(); system.ranges.len()];
        let (mut constraints, mut readers) = (Vec::new(), index_vec![Vec::new(); system.ranges.len()]);
        for conjunct in conjuncts(&system.exprs, vec![system.initial, system.valid]) {
            let term = program.compile(conjunct);
            if let Some(test) = program.implied(term) {
                excluded[test.variable].extend(test.complement().intervals);
            }
            if program.as_test(term).is_none() {
                system.exprs.support([conjunct]).into_iter().for_each(|read| readers[read].push(constraints.len()));
                constraints.push(system.exprs.subexpressions([conjunct]));
            }
        }
        let domain = |(variable, excluded)| Test::new(variable, system.ranges[variable], excluded).complement();
        let domains = excluded.into_iter_enumerated().map(domain).collect();
        let bounds = index_vec![Range::BOOL; system.exprs.len()];
        Self { exprs: &system.exprs, domains, constraints, readers, ranges: system.ranges.clone(), bounds }
    }

    /// Takes off the ends of each domain that the constraints rule out. False if that shows that there is no state.
    fn narrow(&mut self) -> bool {
        if !self.ranges.indices().all(|variable| self.restrict(variable, self.ranges[variable])) {
            return false;
        }
        let mut pending: VecDeque<_> = self.ranges.indices().collect();
        let mut waiting: IndexVec<VariableId, _> = index_vec![true; self.ranges.len()];
        let mut narrowings: IndexVec<VariableId, _> = index_vec![0; self.ranges.len()];
        while let Some(variable) = pending.pop_front() {
            waiting[variable] = false;
            let range = self.ranges[variable];
            if range.size() == 1 || narrowings[variable] == NARROWINGS_PER_VARIABLE {
                continue;
            }
            let low = range.low + self.margin(variable, range, |width| Range { high: range.low + width, ..range });
            let high = range.high - self.margin(variable, range, |width| Range { low: range.high - width, ..range });
            if !self.restrict(variable, Range { low, high }) {
                return false;
            }
            if self.ranges[variable] != range {
                narrowings[variable] += 1;
                let read = self.readers[variable].iter().flat_map(|&reader| self.constraints[reader].last().copied());
                let neighbours = self.exprs.support(read).into_iter();
                pending.extend(neighbours.filter(|&other| !std::mem::replace(&mut waiting[other], true)));
            }
        }
        (0..self.constraints.len()).all(|constraint| self.may_hold(constraint))
    }

    /// How many values at one end of a range are ruled out, where `end(n)` is the outermost `n + 1` of them.
    fn margin(&mut self, variable: VariableId, range: Range, end: impl Fn(i64) -> Range) -> i64 {
        let (mut least, mut most) = (0, range.size() as i64);
        while least < most {
            let middle = (least + most) / 2;
            if self.allows(variable, end(middle)) { most = middle } else { least = middle + 1 }
        }
        least
    }

    /// Cuts a domain down to a range. False if nothing is left.
    fn restrict(&mut self, variable: VariableId, range: Range) -> bool {
        let domain = &mut self.domains[variable];
        *domain = Test::new(variable, range, std::mem::take(&mut domain.intervals));
        let hull = domain.intervals.iter().copied().reduce(Range::hull);
        hull.inspect(|&hull| self.ranges[variable] = hull).is_some()
    }

    /// Gives a variable a range, and says whether all constraints on it may still hold.
    fn allows(&mut self, variable: VariableId, range: Range) -> bool {
        self.ranges[variable] = range;
        (0..self.readers[variable].len()).all(|index| self.may_hold(self.readers[variable][index]))
    }

    fn may_hold(&mut self, constraint: usize) -> bool {
        let mut last = Range::BOOL;
        for &id in &self.constraints[constraint] {
            last = self.bounds_of(id);
            self.bounds[id] = last;
        }
        last.high != 0
    }

    /// A range around the values of an expression, which is exact once each variable has one value.
    fn bounds_of(&self, id: ExprId) -> Range {
        let bounds = |operand: &ExprId| self.bounds[*operand];
        match &self.exprs[id] {
            Expr::Variable(variable, _) => self.ranges[*variable],
            Expr::At(pointer, at) => BinaryOp::Equal.bounds(self.ranges[*pointer], Range::only((*at).into())),
            Expr::If(branches, otherwise) => {
                let certain = branches.iter().position(|(condition, _)| bounds(condition).low != 0);
                let last = certain.map_or(otherwise, |index| &branches[index].1);
                let earlier = branches[..certain.unwrap_or(branches.len())].iter();
                let possible = earlier.filter(|(condition, _)| bounds(condition).high != 0);
                possible.map(|(_, value)| bounds(value)).fold(bounds(last), Range::hull)
            }
            Expr::Lookup(table, arguments) if arguments.iter().all(|argument| bounds(argument).size() == 1) => {
                let entry = self.exprs.tables[*table].get(arguments.iter().map(|argument| bounds(argument).low));
                Range::only(entry.unwrap_or(0).into())
            }
            Expr::Lookup(..) => self.exprs.bounds(id).hull(Range::only(0)),
            Expr::Binary(op, left, right) if bounds(left).size() == 1 && bounds(right).size() == 1 => {
                Range::only(op.apply(bounds(left).low, bounds(right).low))
            }
            expr => self.exprs.bounds_from(expr, bounds),
        }
    }
}
