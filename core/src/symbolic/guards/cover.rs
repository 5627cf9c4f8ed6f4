//! Guards as a flat list: of patterns that forbid an event, or of patterns that allow it.
//!
//! For vehicles that keep out of each other's zones, that is a line for each conflict, and far shorter than nested choices.

use rustc_hash::FxHashMap;

use super::formula::{Formulas, Subject};
use crate::diagram::{FALSE, Kernel, Level, Node, TRUE, Work, values};
use crate::limits::{Limit, Limited};
use crate::model::{ExprId, Range, VariableId};
use crate::sorting::Sort;
use crate::symbolic::encoder::Encoder;

/// Each pattern takes a few walks over the diagram that it has to avoid: 20 µs at this size.
const MAX_NODES: usize = 1_500;
/// A longer list fills more than a page, and reads no better than nested choices.
const MAX_TESTS: usize = 300;
/// A chain is flat already. Looking for a shorter one takes work that is quadratic in its tests.
const LONG_CHAIN: usize = 30;
/// Listing the values of a variable takes a millisecond at this size.
const MAX_INTERVALS: u64 = 1 << 17;

/// The values that a pattern has at some levels, in order.
type Cube = Vec<(Level, u64)>;

/// A flat form of a guard that tells two sets apart, if one has no more tests than `nested`.
pub fn flattened<'k>(
    encoder: &mut Encoder<'_, 'k>,
    formulas: &mut Formulas,
    sides: (Node<'k>, Node<'k>),
    nested: ExprId,
) -> Limited<ExprId> {
    let (mut best, mut tests) = (nested, formulas.tests(nested));
    if tests > LONG_CHAIN && formulas.is_chain(nested) {
        return Ok(nested);
    }
    for conjunctive in [true, false] {
        if tests > 3
            && let Some(flat) = normal_form(encoder, formulas, sides, conjunctive, Some(tests.min(MAX_TESTS)))?
            && formulas.tests(flat) <= tests
        {
            (best, tests) = (flat, formulas.tests(flat) - 1);
        }
    }
    Ok(best)
}

/// A normal form that holds on one set and fails on the other. With a `limit` on its tests, there may be none.
pub fn normal_form<'k>(
    encoder: &mut Encoder<'_, 'k>,
    formulas: &mut Formulas,
    (holds, fails): (Node<'k>, Node<'k>),
    conjunctive: bool,
    limit: Option<usize>,
) -> Limited<Option<ExprId>> {
    let (covered, avoided) = if conjunctive { (fails, holds) } else { (holds, fails) };
    let Some(cubes) = cover(encoder.kernel, covered, avoided, limit)? else { return Ok(None) };
    let mut patterns = Vec::new();
    for cube in cubes {
        let variable = |&(level, _): &(Level, u64)| encoder.layout.digit_at(level).variable;
        let mut literals = Vec::new();
        for digits in cube.chunk_by(|a, b| variable(a) == variable(b)) {
            let Some((inside, outside)) = intervals(encoder, variable(&digits[0]), digits) else {
                let message = "a normal form would list too many values of one variable; use `-t normal`";
                return limit.map(|_| None).ok_or(Limit::Size(message.into()));
            };
            let (yes, no) = if conjunctive { (outside, inside) } else { (inside, outside) };
            literals.push(formulas.test(Subject::Variable(variable(&digits[0])), &yes, &no)?);
        }
        patterns.push(if conjunctive { formulas.exprs.or(literals) } else { formulas.exprs.and(literals) });
    }
    patterns.order_by_key(|&pattern| formulas.tests(pattern));
    Ok(Some(if conjunctive { formulas.exprs.and(patterns) } else { formulas.exprs.or(patterns) }))
}

/// The values of a variable that some of its digits' masks select, and the others. `None` if those are too many.
fn intervals(encoder: &Encoder, variable: VariableId, masks: &[(Level, u64)]) -> Option<(Vec<Range>, Vec<Range>)> {
    let (range, digit_at) = (encoder.system.ranges[variable], |level| encoder.layout.digit_at(level));
    let stride = 1 << masks.last().map_or(0, |&(level, _)| digit_at(level).shift);
    let offsets = (range.size() / stride <= MAX_INTERVALS).then(|| (0..range.size()).step_by(stride as usize))?;
    let (mut inside, mut outside) = (Vec::new(), Vec::new());
    for offset in offsets {
        let selected = masks.iter().all(|&(level, mask)| mask >> digit_at(level).of(offset) & 1 != 0);
        let low = range.low + offset as i64;
        if selected { &mut inside } else { &mut outside }
            .push(Range { low, high: range.high.min(low + stride as i64 - 1) });
    }
    Some((inside, outside))
}

/// Patterns that together have all of `covered`, and each nothing of `avoided`, with about `limit` levels in all.
fn cover<'k>(
    kernel: &mut Kernel<'k>,
    covered: Node<'k>,
    avoided: Node<'k>,
    limit: Option<usize>,
) -> Work<Option<Vec<Cube>>> {
    let nodes = kernel.nodes(&[avoided]);
    if limit.is_some() && nodes.len() > MAX_NODES {
        return Ok(None);
    }
    let obstacle = Obstacle::new(kernel, &nodes);
    let (mut cubes, mut uncovered, mut size) = (Vec::new(), covered, 0);
    while let Some(member) = kernel.first(uncovered) {
        kernel.tick_for(if limit.is_some() { 0 } else { nodes.len() })?;
        let cube = obstacle.widest(|level| member[level.digit()]);
        size += cube.len();
        // Some will turn out to be redundant.
        if limit.is_some_and(|limit| size > limit + limit / 2) {
            return Ok(None);
        }
        let diagram = cube.iter().rev().try_fold(TRUE, |below, &(level, mask)| kernel.select(level, mask, below))?;
        uncovered = kernel.minus(uncovered, diagram)?;
        cubes.push((cube, diagram));
    }

    cubes.order_by_key(|(cube, _)| cube.len());
    for index in (0..cubes.len()).rev().take(MAX_TESTS * 2) {
        let mut own = kernel.and(covered, cubes[index].1)?;
        for (_, (_, other)) in cubes.iter().enumerate().filter(|&(other, _)| other != index) {
            own = kernel.minus(own, *other)?;
        }
        if own == FALSE {
            cubes.remove(index);
        }
    }
    Ok(Some(cubes.into_iter().map(|(cube, _)| cube).collect()))
}

/// A diagram that patterns have to stay clear of. Its nodes are numbered from the top, and the last is `TRUE`.
struct Obstacle {
    /// Each level that it has, with all its values and its nodes.
    levels: Vec<(Level, u64, std::ops::Range<usize>)>,
    /// For each node: values, and the child for those.
    edges: Vec<Vec<(u64, usize)>>,
}

impl Obstacle {
    fn new<'k>(kernel: &Kernel<'k>, nodes: &[Node<'k>]) -> Self {
        let numbers: FxHashMap<_, _> = nodes.iter().copied().chain([TRUE]).zip(0..).collect();
        let (mut levels, mut first) = (Vec::new(), 0);
        for row in nodes.chunk_by(|&a, &b| kernel.level(a) == kernel.level(b)) {
            let level = kernel.level(row[0]);
            levels.push((level, kernel.all_values(level), first..first + row.len()));
            first += row.len();
        }
        let edges = |&node: &Node<'k>| {
            let taken = values(kernel.row(node, kernel.level(node)).mask);
            taken.zip(kernel.children(node)).map(|(value, child)| (1 << value, numbers[&child])).collect()
        };
        Self { levels, edges: nodes.iter().map(edges).collect() }
    }

    /// Grows a state that is clear of the obstacle into a pattern that cannot grow further.
    fn widest(&self, value_at: impl Fn(Level) -> u32) -> Cube {
        let mut masks: Vec<u64> = self.levels.iter().map(|&(level, ..)| 1 << value_at(level)).collect();
        // Whole levels go first: a few more values here could make another level indispensable.
        for partly in [false, true] {
            let mut hit = vec![true; self.edges.len() + 1];
            for ((_, _, nodes), mask) in self.levels.iter().zip(&masks).rev() {
                for node in nodes.clone() {
                    hit[node] = self.edges[node].iter().any(|&(value, child)| value & mask != 0 && hit[child]);
                }
            }
            let mut entered = vec![false; self.edges.len() + 1];
            entered[0] = true;
            for ((_, all, nodes), mask) in self.levels.iter().zip(&mut masks) {
                let edges = nodes.clone().filter(|&node| entered[node]).flat_map(|node| &self.edges[node]);
                let clear = edges.filter(|&&(_, child)| hit[child]).fold(*all, |clear, &(value, _)| clear & !value);
                *mask = if partly || clear == *all { clear } else { *mask };
                for node in nodes.clone() {
                    for &(value, child) in &self.edges[node] {
                        entered[child] |= entered[node] && value & *mask != 0;
                    }
                }
            }
        }
        let literals = self.levels.iter().zip(masks).filter(|((_, all, _), mask)| mask != all);
        literals.map(|(&(level, ..), mask)| (level, mask)).collect()
    }
}
