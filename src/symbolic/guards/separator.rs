//! Finds a short predicate that holds on one set and fails on another.
//!
//! From the top down, the values of a variable are grouped wherever the two sets stay disjoint within a group. A variable
//! whose values all end up in one group is not read at all.

use rustc_hash::FxHashMap;

use super::formula::{Case, Formulas, Subject, in_order};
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
    pub formulas: Formulas<'a>,
    known: FxHashMap<Sides, ExprId>,
    collections: usize,
}

impl<'a> Separator<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, formulas: Formulas::new(model), known: FxHashMap::default(), collections: 0 }
    }

    /// The two sets are disjoint.
    pub fn separate(&mut self, space: &mut Symbolic, sides: Sides) -> Limited<ExprId> {
        self.recurse(space, sides, MAX_TRIES)
    }

    /// A predicate for just this set.
    pub fn exactly(&mut self, space: &mut Symbolic, set: Node) -> Limited<ExprId> {
        let complement = space.kernel.not(set)?;
        self.recurse(space, (set, complement), 0)
    }

    /// The children of a node, each with a test that picks it, given that the state is in the node's set.
    pub fn edges(&mut self, space: &mut Symbolic, node: Node) -> Limited<Vec<(ExprId, Node)>> {
        let (subject, intervals) = self.split(space, (node, FALSE));
        let groups = group(&mut space.kernel, intervals, 0)?;
        let edge = |(values, sides): &(Vec<Range>, Sides)| {
            let others = groups.iter().filter(|other| other.1 != *sides).flat_map(|other| &other.0);
            Ok((self.formulas.test(subject, values, &in_order(others))?, sides.0))
        };
        groups.iter().map(edge).collect()
    }

    fn recurse(&mut self, space: &mut Symbolic, sides: Sides, tries: usize) -> Limited<ExprId> {
        if sides.0 == FALSE || sides.1 == FALSE {
            return Ok(if sides.1 == FALSE { Exprs::TRUE } else { Exprs::FALSE });
        }
        if std::mem::replace(&mut self.collections, space.kernel.collections()) != self.collections {
            self.known.clear();
        }
        if let Some(&known) = self.known.get(&sides) {
            return Ok(known);
        }
        space.kernel.tick()?;
        let (subject, intervals) = self.split(space, sides);
        let mut cases = Vec::new();
        for (values, sides) in group(&mut space.kernel, intervals, tries)? {
            cases.push(Case { values, then: self.recurse(space, sides, tries)? });
        }
        let formula = self.formulas.choice(subject, cases)?;
        self.known.insert(sides, formula);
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
    /// Lists the intervals of `range`, whose values differ in `digits` only. False if that cannot be done.
    fn descend(&mut self, digits: &[Digit], range: Range, (holds, fails): Sides) -> bool {
        let top = self.kernel.level(holds).min(self.kernel.level(fails));
        if digits.last().is_none_or(|last| last.level < top) {
            if (holds, fails) != (FALSE, FALSE) {
                self.intervals.push((range, (holds, fails)));
            }
            return self.intervals.len() <= self.limit;
        }
        let digit = digits[0];
        if top < digit.level {
            // It alternates with the digits of another variable.
            return false;
        }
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

/// Puts intervals together while the union of their sets stays disjoint. Equal sets always go together.
fn group(kernel: &mut Kernel, intervals: Vec<(Range, Sides)>, tries: usize) -> Limited<Vec<(Vec<Range>, Sides)>> {
    let mut groups: Vec<(Vec<Range>, Sides)> = Vec::new();
    let mut placed = FxHashMap::<Sides, usize>::default();
    for (interval, (holds, fails)) in intervals {
        let mut home = placed.get(&(holds, fails)).copied();
        for index in (0..groups.len()).rev().take(if home.is_some() { 0 } else { tries }) {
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
