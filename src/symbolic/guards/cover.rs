//! Guards as a flat list: of patterns that forbid an event, or of patterns that allow it.

use rustc_hash::FxHashMap;

use super::formula::{Formulas, Subject};
use crate::diagram::{FALSE, Kernel, Level, Node, TRUE, Work, values};
use crate::limits::Limited;
use crate::model::{ExprId, Range};
use crate::symbolic::Symbolic;

/// Each pattern takes a few walks over the diagram that it has to avoid.
const MAX_NODES: usize = 1_500;
/// A longer list is not worth looking for.
const MAX_TESTS: usize = 300;

/// The values that a pattern has at some levels, in order.
type Cube = Vec<(Level, u64)>;

/// A flat form of a guard that tells `holds` from `fails`, if one has no more tests than `nested`.
pub fn flattened(
    space: &mut Symbolic,
    formulas: &mut Formulas,
    (holds, fails): (Node, Node),
    nested: ExprId,
) -> Limited<ExprId> {
    let (mut best, mut tests) = (nested, formulas.tests(nested));
    if tests <= 3 {
        return Ok(best);
    }
    for (covered, avoided, forbids) in [(fails, holds, true), (holds, fails, false)] {
        let Some(cubes) = cover(space, covered, avoided, tests.min(MAX_TESTS))? else { continue };
        let mut patterns = Vec::new();
        for cube in cubes {
            let mut literals = Vec::new();
            for (level, mask) in cube {
                let variable = space.layout.digit_at(level).variable;
                let value = |offset| Range::only(space.system.ranges[variable].low + i64::from(offset));
                let [yes, no] = [mask, space.kernel.all_values(level) & !mask]
                    .map(|mask| values(mask).map(value).collect::<Vec<_>>());
                let (yes, no) = if forbids { (no, yes) } else { (yes, no) };
                literals.push(formulas.test(Subject::Variable(variable), &yes, &no)?);
            }
            patterns.push(if forbids { formulas.exprs.or(literals) } else { formulas.exprs.and(literals) });
        }
        patterns.sort_by_key(|&pattern| formulas.tests(pattern));
        let flat = if forbids { formulas.exprs.and(patterns) } else { formulas.exprs.or(patterns) };
        if formulas.tests(flat) <= tests {
            (best, tests) = (flat, formulas.tests(flat) - 1);
        }
    }
    Ok(best)
}

/// Patterns that together have all of `covered`, and each nothing of `avoided`, with at most `limit` levels in all.
fn cover(space: &mut Symbolic, covered: Node, avoided: Node, limit: usize) -> Work<Option<Vec<Cube>>> {
    let Symbolic { kernel, layout, .. } = space;
    let nodes = kernel.nodes(&[avoided]);
    let is_wide = |&node: &Node| layout.digits_of(layout.digit_at(kernel.level(node)).variable).len() > 1;
    if nodes.len() > MAX_NODES || nodes.iter().any(is_wide) {
        return Ok(None);
    }
    let obstacle = Obstacle::new(kernel, &nodes);
    let (mut cubes, mut uncovered, mut size) = (Vec::new(), covered, 0);
    while let Some(member) = kernel.first(uncovered) {
        let cube = obstacle.widest(|level| member[level as usize / 2]);
        size += cube.len();
        // Some will turn out to be redundant.
        if size > limit + limit / 2 {
            return Ok(None);
        }
        let diagram = cube.iter().rev().try_fold(TRUE, |below, &(level, mask)| kernel.select(level, mask, below))?;
        uncovered = kernel.minus(uncovered, diagram)?;
        cubes.push((cube, diagram));
    }

    cubes.sort_by_key(|(cube, _)| cube.len());
    for index in (0..cubes.len()).rev() {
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
    fn new(kernel: &Kernel, nodes: &[Node]) -> Self {
        let numbers: FxHashMap<_, _> = nodes.iter().copied().chain([TRUE]).zip(0..).collect();
        let (mut levels, mut first) = (Vec::new(), 0);
        for row in nodes.chunk_by(|&a, &b| kernel.level(a) == kernel.level(b)) {
            let level = kernel.level(row[0]);
            levels.push((level, kernel.all_values(level), first..first + row.len()));
            first += row.len();
        }
        let edges = |&node: &Node| {
            let taken = values(kernel.row(node, kernel.level(node)).mask);
            taken.zip(kernel.children(node)).map(|(value, child)| (1 << value, numbers[child])).collect()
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
