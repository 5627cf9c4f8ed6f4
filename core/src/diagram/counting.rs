//! The number of members of a set.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::{FALSE, Kernel, Level, Node, TRUE, values};

/// Each node of a set counts over the digits from its own on, or from the next if its level is one of after.
struct Census<'a, 'k> {
    kernel: &'a Kernel<'k>,
    nodes: Vec<Node<'k>>,
    counts: FxHashMap<Node<'k>, BigUint>,
    gaps: Gaps,
}

/// The valuations of the digits that an edge skips.
struct Gaps {
    /// For each digit, those from there on.
    below: Vec<BigUint>,
    known: FxHashMap<(usize, usize), BigUint>,
}

impl Gaps {
    /// Adds a count for each valuation from the digit `from` down to a level.
    fn add(&mut self, sum: &mut BigUint, count: &BigUint, from: usize, level: Level) {
        let below = &self.below;
        match (level.digit() + usize::from(level != level.now())).min(below.len() - 1) {
            to if to == from => *sum += count,
            to => *sum += count * &*self.known.entry((from, to)).or_insert_with(|| &below[from] / &below[to]),
        }
    }
}

impl<'a, 'k> Census<'a, 'k> {
    fn new(kernel: &'a Kernel<'k>, set: Node<'k>) -> Self {
        let mut below = vec![BigUint::from(1_u8); kernel.digits() + 1];
        for level in kernel.levels().rev() {
            below[level.digit()] = &below[level.digit() + 1] * kernel.all_values(level).count_ones();
        }
        let (nodes, mut gaps) = (kernel.nodes(&[set]), Gaps { below, known: FxHashMap::default() });
        let mut counts = FxHashMap::from_iter([(FALSE, BigUint::ZERO), (TRUE, BigUint::from(1_u8))]);
        counts.reserve(nodes.len());
        for &node in nodes.iter().rev() {
            let (mut sum, next) = (BigUint::ZERO, kernel.level(node).digit() + 1);
            kernel.children(node).for_each(|child| gaps.add(&mut sum, &counts[&child], next, kernel.level(child)));
            counts.insert(node, sum);
        }
        Self { kernel, nodes, counts, gaps }
    }

    /// The members of a node, over the digits from `from` on.
    fn count(&mut self, node: Node<'k>, from: usize) -> BigUint {
        let mut total = BigUint::ZERO;
        self.gaps.add(&mut total, &self.counts[&node], from, self.kernel.level(node));
        total
    }
}

impl<'k> Kernel<'k> {
    pub fn count(&self, set: Node<'k>) -> BigUint {
        Census::new(self, set).count(set, 0)
    }

    /// For a set in which each path has one value other than zero on the levels of after: the members for each of those.
    pub fn count_by_tag(&self, set: Node<'k>) -> FxHashMap<(Level, u32), BigUint> {
        let (mut census, mut counts) = (Census::new(self, set), FxHashMap::<_, BigUint>::default());
        // For each node that a path leads to before its tag, the valuations that do.
        let mut ways = FxHashMap::<_, BigUint>::default();
        census.gaps.add(ways.entry(set).or_default(), &1_u8.into(), 0, self.level(set));
        for node in std::mem::take(&mut census.nodes) {
            let (level, Some(here)) = (self.level(node), ways.remove(&node)) else { continue };
            for (value, child) in values(self.row(node, level).mask).zip(self.children(node)) {
                if level != level.now() && value > 0 {
                    *counts.entry((level, value)).or_default() += &here * census.count(child, level.digit() + 1);
                } else {
                    census.gaps.add(ways.entry(child).or_default(), &here, level.digit() + 1, self.level(child));
                }
            }
        }
        counts
    }
}
