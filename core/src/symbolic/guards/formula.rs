//! Writes a choice between the values of a variable the way a person would.

use rustc_hash::FxHashMap;

use crate::limits::{Limit, Limited};
use crate::model::{BinaryOp, Expr, ExprId, Exprs, Model, Range, Type, VariableId};
use crate::sorting::Sort;
use crate::symbolic::layout::Digit;

/// Up to this many intervals, a test knows each value that it need not exclude. Beyond, that would take quadratic time.
const FEW_INTERVALS: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject {
    Variable(VariableId),
    Digit(Digit),
}

/// Values that are in no case do not matter.
pub struct Case {
    /// In order.
    pub values: Vec<Range>,
    pub then: ExprId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Connective {
    And,
    Or,
}

pub struct Formulas<'a> {
    pub model: &'a Model,
    pub exprs: Exprs,
    /// By subject, the values of both sides, and where the second side starts. A few serve all nodes of a level.
    known_tests: FxHashMap<(Subject, Vec<Range>, usize), ExprId>,
}

fn in_order<'a>(values: impl IntoIterator<Item = &'a Range>) -> Vec<Range> {
    let mut values: Vec<_> = values.into_iter().copied().collect();
    values.order_by_key(|range| range.low);
    values
}

fn values_of<'a>(cases: impl IntoIterator<Item = &'a Case>) -> Vec<Range> {
    in_order(cases.into_iter().flat_map(|case| &case.values))
}

fn count(values: &[Range]) -> u64 {
    values.iter().map(|range| range.size()).sum()
}

impl<'a> Formulas<'a> {
    /// An expression, its place in the arena's table, and its operands.
    pub const BYTES_PER_EXPRESSION: usize = 96;

    /// `exprs` extends the model's.
    pub fn new(model: &'a Model, exprs: &Exprs) -> Self {
        Self { model, exprs: exprs.clone(), known_tests: FxHashMap::default() }
    }

    /// How many tests a predicate takes to write, with its shared parts written once.
    pub fn tests(&self, root: ExprId) -> usize {
        let connects = |id: ExprId| matches!(self.exprs[id], Expr::And(_) | Expr::Or(_) | Expr::Unary(..));
        let (mut operands, mut inner) = (1, 0);
        for id in self.exprs.subexpressions([root]).into_iter().filter(|&id| connects(id)) {
            self.exprs[id].for_each_operand(|_| operands += 1);
            inner += 1;
        }
        operands - inner
    }

    /// Whether a predicate has only `and`, or only `or`.
    pub fn is_chain(&self, root: ExprId) -> bool {
        let parts = self.exprs.subexpressions([root]);
        !parts.iter().any(|&id| matches!(self.exprs[id], Expr::And(_)))
            || !parts.iter().any(|&id| matches!(self.exprs[id], Expr::Or(_)))
    }

    pub fn choice(&mut self, subject: Subject, mut cases: Vec<Case>) -> Limited<ExprId> {
        cases.order_by_key(|case| case.then);
        let merge = |same: &[Case]| Case { values: values_of(same), then: same[0].then };
        let mut cases: Vec<_> = cases.chunk_by(|a, b| a.then == b.then).map(merge).collect();
        if let [only] = &cases[..] {
            return Ok(only.then);
        }
        cases.order_by_key(|case| case.values[0].low);
        let sets: Vec<_> = cases.iter().map(|case| (&case.values[..], case.then != Exprs::TRUE)).collect();
        let tests = self.tests_between(subject, &sets)?;
        let options: Vec<_> =
            tests.into_iter().zip(&cases).map(|(test, case)| self.exprs.and([test, case.then])).collect();
        Ok(self.exprs.or(options))
    }

    /// For each of some disjoint sets of values, a test that holds on it, and fails on all others that are marked.
    pub fn tests_between(&mut self, subject: Subject, sets: &[(&[Range], bool)]) -> Limited<Vec<ExprId>> {
        let excluded = in_order(sets.iter().filter(|set| set.1).flat_map(|set| set.0));
        let test = |&(own, _): &(&[Range], bool)| {
            let (mut others, mut rest) = (Vec::new(), &excluded[..]);
            for next in own.iter().map(Some).chain([None]) {
                let (gap, beyond) =
                    rest.split_at(next.map_or(rest.len(), |next| rest.partition_point(|r| r.low < next.low)));
                match gap {
                    [first, .., last] if excluded.len() > FEW_INTERVALS => others.push(first.hull(*last)),
                    _ => others.extend(gap),
                }
                rest = &beyond[usize::from(next.is_some() && beyond.first() == next)..];
            }
            self.test(subject, own, &others)
        };
        sets.iter().map(test).collect()
    }

    fn join(&mut self, connective: Connective, operands: impl IntoIterator<Item = ExprId>) -> ExprId {
        match connective {
            Connective::And => self.exprs.and(operands),
            Connective::Or => self.exprs.or(operands),
        }
    }

    /// A predicate that holds for the values `yes` and fails for the values `no`.
    pub fn test(&mut self, subject: Subject, yes: &[Range], no: &[Range]) -> Limited<ExprId> {
        if no.is_empty() {
            return Ok(Exprs::TRUE);
        }
        let key = (subject, [yes, no].concat(), yes.len());
        if let Some(&known) = self.known_tests.get(&key) {
            return Ok(known);
        }
        let test = self.new_test(subject, yes, no)?;
        self.known_tests.insert(key, test);
        Ok(test)
    }

    fn new_test(&mut self, subject: Subject, yes: &[Range], no: &[Range]) -> Limited<ExprId> {
        let (Subject::Variable(variable) | Subject::Digit(Digit { variable, .. })) = subject;
        let ty = self.model.variables[variable].ty;
        let read = self.exprs.add(Expr::Variable(variable, self.model.range(ty)));
        let negated = count(no) < count(yes);
        let listed = if negated { no } else { yes }.iter().flat_map(|range| range.low..=range.high).map(|v| v as u32);
        Ok(match (ty, subject) {
            (Type::Int(range), Subject::Digit(digit)) => {
                let digit = self.digit(read, range, digit)?;
                self.intervals(digit, yes, no)
            }
            (Type::Int(_), _) => self.intervals(read, yes, no),
            (Type::Bool, _) if yes[0].low == 1 => read,
            (Type::Bool, _) => self.exprs.not(read),
            (Type::Location(_), _) => {
                let locations: Vec<_> = listed.map(|location| self.exprs.add(Expr::At(variable, location))).collect();
                let any = self.exprs.or(locations);
                if negated { self.exprs.not(any) } else { any }
            }
            (Type::Enumeration(enumeration), _) => {
                let (op, connective) =
                    if negated { (BinaryOp::Unequal, Connective::And) } else { (BinaryOp::Equal, Connective::Or) };
                let compare = |index| {
                    let literal = self.exprs.add(Expr::Literal(enumeration, index));
                    self.exprs.add(Expr::Binary(op, read, literal))
                };
                let comparisons: Vec<_> = listed.map(compare).collect();
                self.join(connective, comparisons)
            }
        })
    }

    fn with_constant(&mut self, op: BinaryOp, left: ExprId, constant: i64) -> ExprId {
        let constant = self.exprs.add(Expr::Int(constant));
        self.exprs.add(Expr::Binary(op, left, constant))
    }

    fn digit(&mut self, mut read: ExprId, range: Range, digit: Digit) -> Limited<ExprId> {
        if !Range::INT.contains(range.high - range.low) {
            return Err(Limit::Size("a guard needs the digits of a variable with more than 2^31 values".into()));
        }
        for (op, constant, neutral) in [(BinaryOp::Subtract, range.low, 0), (BinaryOp::Divide, 1 << digit.shift, 1)] {
            read = if constant == neutral { read } else { self.with_constant(op, read, constant) };
        }
        Ok(self.with_constant(BinaryOp::Modulo, read, 1 << digit.bits()))
    }

    /// Lists the runs of `yes` or excludes those of `no`, whichever takes fewer comparisons.
    fn intervals(&mut self, read: ExprId, yes: &[Range], no: &[Range]) -> ExprId {
        let mut all: Vec<_> =
            yes.iter().map(|&range| (range, true)).chain(no.iter().map(|&range| (range, false))).collect();
        all.order_by_key(|(range, _)| range.low);
        let hull = |run: &[(Range, bool)]| (run[0].0.hull(run[run.len() - 1].0), run[0].1);
        let runs: Vec<_> = all.chunk_by(|a, b| a.1 == b.1).map(hull).collect();

        // The outermost runs are open-ended, so each needs one comparison.
        let comparisons = |index: usize, wanted: bool| {
            let Range { low, high } = runs[index].0;
            let [equal, at_least, at_most] = match wanted {
                true => [BinaryOp::Equal, BinaryOp::GreaterEqual, BinaryOp::LessEqual],
                false => [BinaryOp::Unequal, BinaryOp::Less, BinaryOp::Greater],
            };
            match index {
                _ if low == high => vec![(equal, low)],
                0 => vec![(at_most, high)],
                _ if index == runs.len() - 1 => vec![(at_least, low)],
                _ => vec![(at_least, low), (at_most, high)],
            }
        };
        let [listed, excluded] = [true, false].map(|wanted| {
            (0..runs.len())
                .filter(|&index| runs[index].1 == wanted)
                .map(|index| comparisons(index, wanted))
                .collect::<Vec<_>>()
        });
        let (runs, outer, inner) = match listed.concat().len() <= excluded.concat().len() {
            true => (listed, Connective::Or, Connective::And),
            false => (excluded, Connective::And, Connective::Or),
        };
        let mut operands = Vec::new();
        for run in runs {
            let tests: Vec<_> = run.into_iter().map(|(op, constant)| self.with_constant(op, read, constant)).collect();
            operands.push(self.join(inner, tests));
        }
        self.join(outer, operands)
    }
}
