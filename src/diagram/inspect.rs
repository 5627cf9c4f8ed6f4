//! Questions about a diagram that make no nodes.

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{FALSE, Kernel, Node, TRUE};

impl<'k> Kernel<'k> {
    /// The inner nodes under some roots, from the top level down.
    pub fn nodes(&self, roots: &[Node<'k>]) -> Vec<Node<'k>> {
        let mut seen = FxHashSet::from_iter([FALSE, TRUE]);
        let mut found: Vec<_> = roots.iter().copied().filter(|&root| seen.insert(root)).collect();
        let mut next = 0;
        while let Some(&node) = found.get(next) {
            found.extend(self.children(node).filter(|&child| seen.insert(child)));
            next += 1;
        }
        found.sort_by_cached_key(|&node| self.level(node));
        found
    }

    /// Whether a set has at least `count` inner nodes. It looks at no more.
    pub fn has_nodes(&self, set: Node<'k>, count: usize) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![set]);
        while let Some(node) = pending.pop().filter(|_| seen.len() < count) {
            if !node.is_terminal() && seen.insert(node) {
                pending.extend(self.children(node));
            }
        }
        seen.len() >= count
    }

    /// For each digit, and past the last: what can be left of a set once all digits above have their values.
    pub fn cuts(&self, set: Node<'k>) -> Vec<Vec<Node<'k>>> {
        let mut cuts = vec![vec![set]];
        for level in self.levels() {
            let mut next = Vec::new();
            for &node in &cuts[cuts.len() - 1] {
                if self.level(node) == level { next.extend(self.children(node)) } else { next.push(node) }
            }
            next.sort_unstable();
            next.dedup();
            cuts.push(next);
        }
        cuts
    }

    /// The number of members of a set.
    pub fn count(&self, set: Node<'k>) -> BigUint {
        let size = |level| self.all_values(level).count_ones();
        // Each node counts as a set over all digits, so that skipped levels need no correction.
        let everything: BigUint = self.levels().map(size).product();
        let mut counts = FxHashMap::from_iter([(FALSE, BigUint::ZERO), (TRUE, everything)]);
        for node in self.nodes(&[set]).into_iter().rev() {
            let sum: BigUint = self.children(node).map(|child| &counts[&child]).sum();
            counts.insert(node, sum / size(self.level(node)));
        }
        counts.remove(&set).unwrap_or_default()
    }

    /// The value of each digit in the least member of a set.
    pub fn first(&self, mut set: Node<'k>) -> Option<Vec<u32>> {
        let mut digits = vec![0; self.digits()];
        while !set.is_terminal() {
            let level = self.level(set);
            digits[level.digit()] = self.row(set, level).mask.trailing_zeros();
            set = self.first_child(set);
        }
        (set == TRUE).then_some(digits)
    }
}
