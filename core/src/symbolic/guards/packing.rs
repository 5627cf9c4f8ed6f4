//! Looks for a few *boxes* that together are the supervisor's states. A box restricts each level by itself.
//!
//! A board that is filled in can be finished if each cell is empty or agrees with one solution, so it has a box for
//! each solution. A diagram needs a node for each *set* of solutions that are still open, which are far more.

use rustc_hash::FxHashMap;

use super::window::Size;
use crate::diagram::{Counted, FALSE, Halt, Kernel, Level, Node, TRUE, Work, values};
use crate::sorting::Sort;
use crate::thresholds::THRESHOLDS;

/// A search that gets on takes a few operations for each edge of the diagram.
const OPERATIONS_PER_EDGE: u64 = 4;
/// So many boxes tell how large the others will be.
const SAMPLE: usize = 4;

/// The values that a box has at some levels, from the top.
pub type Masks = Vec<(Level, u64)>;

pub fn diagram<'k>(kernel: &mut Kernel<'k>, masks: &[(Level, u64)]) -> Work<Node<'k>> {
    masks.iter().rev().try_fold(TRUE, |below, &(level, mask)| kernel.select(level, mask, below))
}

/// Boxes in `bounds` that have all of `states`, if some are found that beat a diagram of this size: they take fewer
/// tests than it has edges, and are fewer than it is wide.
pub fn few_boxes<'k>(
    kernel: &mut Kernel<'k>,
    states: Node<'k>,
    bounds: Node<'k>,
    size: Size,
) -> Work<Option<Vec<Masks>>> {
    let allowance = OPERATIONS_PER_EDGE * (size.edges + 4 * THRESHOLDS.free_boxes * kernel.digits()) as u64;
    let shares = shares(kernel, states);
    kernel.at_most(allowance, |kernel| {
        let mut search = Search { kernel, states, bounds, size, shares, boxes: Vec::new(), tests: 0, volume: 0.0 };
        search.cover()?;
        Ok(search.boxes.into_iter().map(|found| found.masks).collect())
    })
}

struct Search<'a, 'k> {
    kernel: &'a mut Kernel<'k>,
    states: Node<'k>,
    bounds: Node<'k>,
    size: Size,
    /// For each node of the states, the part of all valuations that it has.
    shares: FxHashMap<Node<'k>, f64>,
    boxes: Vec<Found>,
    tests: usize,
    /// The sum of the boxes' shares.
    volume: f64,
}

struct Found {
    /// Of the levels that it restricts.
    masks: Masks,
    by_digit: Vec<u64>,
}

impl<'k> Search<'_, 'k> {
    /// Taking out one box walks most of the diagram, so each round takes out many.
    fn cover(&mut self) -> Work<()> {
        let mut uncovered = self.states;
        while uncovered != FALSE {
            let known = self.boxes.len();
            self.follow(&mut Vec::new(), self.states, uncovered)?;
            let found = self.boxes[known..].iter().map(|it| diagram(self.kernel, &it.masks)).collect::<Work<_>>()?;
            let found = self.kernel.or_all(found)?;
            uncovered = self.kernel.minus(uncovered, found)?;
        }
        Ok(())
    }

    /// Goes on from a `path`, which has a mask for each level so far, and leads to `set` and its part `uncovered`. Gives
    /// the boxes around the paths that it took.
    ///
    /// A state that leaves few choices is in few boxes, and one of those is needed. So the values that leave the least
    /// go first, and a value that their boxes have too waits for the next round.
    fn follow(&mut self, path: &mut Vec<u64>, set: Node<'k>, uncovered: Node<'k>) -> Work<Vec<usize>> {
        self.kernel.tick()?;
        if path.len() == self.kernel.digits() {
            return Ok(vec![self.box_around(path)?]);
        }
        let level = Level::of_digit(path.len());
        let (row, open) = (self.kernel.row(set, level), self.kernel.row(uncovered, level));
        let mut choices = Vec::from_iter(values(open.mask).map(|value| (value, self.kernel.child(row, value))));
        choices.order_by(|a, b| self.shares[&a.1].total_cmp(&self.shares[&b.1]));
        let (mut around, mut touched) = (Vec::new(), 0);
        for (value, child) in choices {
            if touched >> value & 1 == 0 {
                let alike = values(row.mask).filter(|&other| self.kernel.child(row, other) == child);
                path.push(alike.fold(0, |mask, value| mask | 1 << value));
                let found = self.follow(path, child, self.kernel.child(open, value))?;
                path.pop();
                touched = found.iter().fold(touched, |mask, &index| mask | self.boxes[index].by_digit[level.digit()]);
                around.extend(found);
            }
        }
        Ok(around)
    }

    fn box_around(&mut self, path: &[u64]) -> Work<usize> {
        self.kernel.tick_for(self.boxes.len())?;
        let has_path = |found: &Found| path.iter().zip(&found.by_digit).all(|(own, its)| own & !its == 0);
        if let Some(known) = self.boxes.iter().position(has_path) {
            return Ok(known);
        }
        let by_digit = widened(self.kernel, path, self.bounds)?;
        let masks = self.kernel.levels().zip(by_digit.iter().copied());
        let masks = Vec::from_iter(masks.filter(|&(level, mask)| mask != self.kernel.all_values(level)));
        self.tests += masks.len();
        self.volume += masks.iter().map(|&(level, mask)| share_of(self.kernel, level, mask)).product::<f64>();
        self.boxes.push(Found { masks, by_digit });

        // At this rate, they might not be enough even without overlapping.
        let spent = (self.tests as f64 / self.size.edges as f64).max(self.boxes.len() as f64 / self.size.width as f64);
        let is_hopeless =
            spent > 1.0 || (self.boxes.len() >= SAMPLE && self.volume <= spent * self.shares[&self.states]);
        if is_hopeless && self.boxes.len() > THRESHOLDS.free_boxes {
            Err(Halt::Ceiling)
        } else {
            Ok(self.boxes.len() - 1)
        }
    }
}

fn share_of(kernel: &Kernel, level: Level, mask: u64) -> f64 {
    f64::from(mask.count_ones()) / f64::from(kernel.all_values(level).count_ones())
}

fn shares<'k>(kernel: &Kernel<'k>, set: Node<'k>) -> FxHashMap<Node<'k>, f64> {
    let mut shares = FxHashMap::from_iter([(TRUE, 1.0)]);
    for node in kernel.nodes(&[set]).into_iter().rev() {
        let sum: f64 = kernel.children(node).map(|child| shares[&child]).sum();
        shares.insert(node, sum * share_of(kernel, kernel.level(node), 1));
    }
    shares
}

/// Grows a box in `bounds`, from the top down, until no level can have another value.
fn widened<'k>(kernel: &mut Kernel<'k>, seed: &[u64], mut bounds: Node<'k>) -> Work<Vec<u64>> {
    let mut rests = vec![TRUE; seed.len() + 1];
    for level in kernel.levels().rev() {
        rests[level.digit()] = kernel.select(level, seed[level.digit()], rests[level.digit() + 1])?;
    }
    let mut masks = seed.to_vec();
    for ((level, mask), &rest) in kernel.levels().zip(&mut masks).zip(&rests[1..]) {
        let row = kernel.row(bounds, level);
        bounds = TRUE;
        for value in values(row.mask) {
            let child = kernel.child(row, value);
            if *mask >> value & 1 != 0 || !kernel.exceeds(rest, child)? {
                *mask |= 1 << value;
                bounds = kernel.and(bounds, child)?;
            }
        }
    }
    Ok(masks)
}
