//! Finds a short predicate that holds on one set and fails on another.
//!
//! From the top down, the values of a variable are grouped wherever the two sets stay disjoint within a group. A variable
//! whose values all end up in one group is not read at all.

use rustc_hash::FxHashMap;

use super::formula::{Case, Formulas, Subject};
use crate::diagram::{FALSE, Kernel, Node};
use crate::limits::Limited;
use crate::model::{ExprId, Exprs, Model, Range, Type};
use crate::symbolic::Symbolic;
use crate::symbolic::layout::Digit;

/// Beyond this many intervals, an integer is read digit by digit.
const MAX_INTERVALS: usize = 1 << 10;
/// How many groups a value tries to join.
const MAX_TRIES: usize = 64;

/// Where a predicate has to hold, and where it has to fail.
type Sides = (Node, Node);

pub struct Separator<'a> {
    model: &'a Model,
    formulas: Formulas<'a>,
    known: FxHashMap<Sides, ExprId>,
    collections: usize,
}

impl<'a> Separator<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, formulas: Formulas::new(model), known: FxHashMap::default(), collections: 0 }
    }

    pub fn into_exprs(self) -> Exprs {
        self.formulas.exprs
    }

    /// The two sets are disjoint.
    pub fn separate(&mut self, space: &mut Symbolic, holds: Node, fails: Node) -> Limited<ExprId> {
        if fails == FALSE || holds == FALSE {
            return Ok(if fails == FALSE { Exprs::TRUE } else { Exprs::FALSE });
        }
        if std::mem::replace(&mut self.collections, space.kernel.collections()) != self.collections {
            self.known.clear();
        }
        if let Some(&known) = self.known.get(&(holds, fails)) {
            return Ok(known);
        }
        space.kernel.tick()?;
        let (subject, intervals) = self.split(space, (holds, fails));
        let groups = group(&mut space.kernel, intervals)?;
        let mut cases = Vec::new();
        for (values, (holds, fails)) in groups {
            cases.push(Case { values, then: self.separate(space, holds, fails)? });
        }
        let formula = self.formulas.choice(subject, cases)?;
        self.known.insert((holds, fails), formula);
        Ok(formula)
    }

    /// What to read first, and what is left of the two sets for each interval of its values.
    fn split(&self, space: &Symbolic, sides: Sides) -> (Subject, Vec<(Range, Sides)>) {
        let digit = space.layout.digit_at(space.kernel.level(sides.0).min(space.kernel.level(sides.1)));
        let is_integer = matches!(self.model.variables[digit.variable].ty, Type::Int(_));
        let limit = if is_integer { MAX_INTERVALS } else { usize::MAX };
        let mut walk = Walk { kernel: &space.kernel, intervals: Vec::new(), limit };
        let range = space.system.ranges[digit.variable];
        if walk.descend(space.layout.digits_of(digit.variable), range, sides) {
            return (Subject::Variable(digit.variable), walk.intervals);
        }
        walk.intervals.clear();
        walk.descend(&[Digit { shift: 0, ..digit }], Range::indices(digit.size as usize), sides);
        (Subject::Digit(digit), walk.intervals)
    }
}

struct Walk<'a> {
    kernel: &'a Kernel,
    intervals: Vec<(Range, Sides)>,
    limit: usize,
}

impl Walk<'_> {
    /// Lists the intervals of `range`, whose values differ in `digits` only. False if there are too many.
    fn descend(&mut self, digits: &[Digit], range: Range, (holds, fails): Sides) -> bool {
        let top = self.kernel.level(holds).min(self.kernel.level(fails));
        if digits.last().is_none_or(|last| last.level < top) {
            if (holds, fails) != (FALSE, FALSE) {
                self.intervals.push((range, (holds, fails)));
            }
            return self.intervals.len() <= self.limit;
        }
        let digit = digits[0];
        let rows = (self.kernel.row(holds, digit.level), self.kernel.row(fails, digit.level));
        crate::diagram::values(rows.0.mask | rows.1.mask).all(|value| {
            let low = range.low + (i64::from(value) << digit.shift);
            let part = Range { low, high: range.high.min(low + (1 << digit.shift) - 1) };
            low > range.high
                || self.descend(
                    &digits[1..],
                    part,
                    (self.kernel.child(rows.0, value), self.kernel.child(rows.1, value)),
                )
        })
    }
}

/// Puts intervals together while the union of their sets stays disjoint.
fn group(kernel: &mut Kernel, intervals: Vec<(Range, Sides)>) -> Limited<Vec<(Vec<Range>, Sides)>> {
    let mut groups: Vec<(Vec<Range>, Sides)> = Vec::new();
    let mut placed = FxHashMap::<Sides, usize>::default();
    for (interval, (holds, fails)) in intervals {
        let mut home = placed.get(&(holds, fails)).copied();
        for index in (0..groups.len()).rev().take(if home.is_some() { 0 } else { MAX_TRIES }) {
            let (group_holds, group_fails) = groups[index].1;
            if !kernel.meets(holds, group_fails)? && !kernel.meets(fails, group_holds)? {
                groups[index].1 = (kernel.or(holds, group_holds)?, kernel.or(fails, group_fails)?);
                home = Some(index);
                break;
            }
        }
        let home = home.unwrap_or_else(|| {
            groups.push((Vec::new(), (holds, fails)));
            groups.len() - 1
        });
        placed.insert((holds, fails), home);
        groups[home].0.push(interval);
    }
    Ok(groups)
}
