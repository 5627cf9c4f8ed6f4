//! Finds a short predicate that holds on one set and fails on another.
//!
//! From the top down, the values of a variable are grouped wherever the two sets stay disjoint within a group. A variable
//! whose values all end up in one group is not read at all. That gives the few tests of an interlock, where the diagram
//! has the whole plant.

use rustc_hash::FxHashMap;

use super::formula::{Case, Formulas, Subject};
use crate::diagram::{FALSE, Kernel, MAX_VALUES, Node};
use crate::limits::Limited;
use crate::model::{ExprId, Exprs, Range, Type};
use crate::symbolic::encoder::Encoder;
use crate::symbolic::layout::Digit;
use crate::thresholds::THRESHOLDS;

/// How many groups a value tries to join: all that one digit can have.
const MAX_TRIES: usize = MAX_VALUES as usize;

/// Where a predicate has to hold, and where it has to fail.
pub type Sides<'k> = (Node<'k>, Node<'k>);

pub struct Separator<'a, 'm, 'k> {
    pub formulas: &'a mut Formulas<'m>,
    known: FxHashMap<Sides<'k>, ExprId>,
}

impl<'a, 'm, 'k> Separator<'a, 'm, 'k> {
    pub fn new(formulas: &'a mut Formulas<'m>) -> Self {
        Self { formulas, known: FxHashMap::default() }
    }

    /// The two sets are disjoint.
    pub fn separate(&mut self, encoder: &mut Encoder<'_, 'k>, sides: Sides<'k>) -> Limited<ExprId> {
        self.recurse(encoder, sides, MAX_TRIES)
    }

    /// A predicate for just this set.
    pub fn exactly(&mut self, encoder: &mut Encoder<'_, 'k>, set: Node<'k>) -> Limited<ExprId> {
        let complement = encoder.kernel.not(set)?;
        self.recurse(encoder, (set, complement), 0)
    }

    /// The children of a node, each with a test that picks it, given that the state is in the node's set.
    pub fn edges(&mut self, encoder: &mut Encoder<'_, 'k>, node: Node<'k>) -> Limited<Vec<(ExprId, Node<'k>)>> {
        let (subject, intervals) = self.split(encoder, (node, FALSE));
        let groups = group(encoder.kernel, intervals, 0)?;
        let tests =
            self.formulas.tests_between(subject, &Vec::from_iter(groups.iter().map(|group| (&group.0[..], true))))?;
        Ok(tests.into_iter().zip(&groups).map(|(test, group)| (test, group.1.0)).collect())
    }

    fn recurse(&mut self, encoder: &mut Encoder<'_, 'k>, sides: Sides<'k>, tries: usize) -> Limited<ExprId> {
        if sides.0 == FALSE || sides.1 == FALSE {
            return Ok(if sides.1 == FALSE { Exprs::TRUE } else { Exprs::FALSE });
        }
        if let Some(&known) = self.known.get(&sides) {
            return Ok(known);
        }
        let (subject, intervals) = self.split(encoder, sides);
        encoder.kernel.tick_for(intervals.len())?;
        let mut cases = Vec::new();
        for (values, sides) in group(encoder.kernel, intervals, tries)? {
            cases.push(Case { values, then: self.recurse(encoder, sides, tries)? });
        }
        let formula = self.formulas.choice(subject, cases)?;
        self.known.insert(sides, formula);
        Ok(formula)
    }

    /// What to read first, and what is left of the two sets for each interval of its values.
    fn split(&self, encoder: &Encoder<'_, 'k>, sides: Sides<'k>) -> (Subject, Vec<(Range, Sides<'k>)>) {
        let digit = encoder.layout.digit_at(encoder.kernel.level(sides.0).min(encoder.kernel.level(sides.1)));
        let is_integer = matches!(self.formulas.model.variables[digit.variable].ty, Type::Int(_));
        let limit = if is_integer { THRESHOLDS.guard_intervals } else { usize::MAX };
        let mut walk = Walk { kernel: encoder.kernel, intervals: Vec::new(), limit };
        let range = encoder.system.ranges[digit.variable];
        if walk.descend(encoder.layout.digits_of(digit.variable), range, sides) {
            return (Subject::Variable(digit.variable), walk.intervals);
        }
        (walk.intervals, walk.limit) = (Vec::new(), usize::MAX);
        walk.descend(&[Digit { shift: 0, ..digit }], Range::indices(digit.size as usize), sides);
        (Subject::Digit(digit), walk.intervals)
    }
}

struct Walk<'a, 'k> {
    kernel: &'a Kernel<'k>,
    intervals: Vec<(Range, Sides<'k>)>,
    limit: usize,
}

impl<'k> Walk<'_, 'k> {
    /// Lists the intervals of `range`, whose values differ in `digits` only. False if that cannot be done.
    fn descend(&mut self, digits: &[Digit], range: Range, (holds, fails): Sides<'k>) -> bool {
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
fn group<'k>(
    kernel: &mut Kernel<'k>,
    intervals: Vec<(Range, Sides<'k>)>,
    tries: usize,
) -> Limited<Vec<(Vec<Range>, Sides<'k>)>> {
    let mut groups: Vec<(Vec<Range>, Sides<'k>)> = Vec::new();
    let mut placed = FxHashMap::<Sides<'k>, usize>::default();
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
