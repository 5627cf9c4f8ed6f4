//! Questions about a diagram that make no nodes.

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{FALSE, Kernel, Node, TRUE};

impl Kernel {
    pub fn children(&self, node: Node) -> &[Node] {
        if node <= TRUE { &[] } else { self.store.children(node) }
    }

    /// The inner nodes under some roots, from the top level down.
    pub fn nodes(&self, roots: &[Node]) -> Vec<Node> {
        let mut seen = FxHashSet::from_iter([FALSE, TRUE]);
        let mut found: Vec<_> = roots.iter().copied().filter(|&root| seen.insert(root)).collect();
        let mut next = 0;
        while let Some(&node) = found.get(next) {
            found.extend(self.children(node).iter().filter(|&&child| seen.insert(child)));
            next += 1;
        }
        found.sort_by_cached_key(|&node| self.level(node));
        found
    }

    /// For each digit, and past the last: what can be left of a set once all digits above have their values.
    pub fn cuts(&self, set: Node) -> Vec<Vec<Node>> {
        let mut cuts = vec![vec![set]];
        for level in (0..self.levels()).step_by(2) {
            let mut next = Vec::new();
            for node in &cuts[cuts.len() - 1] {
                next.extend(if self.level(*node) == level { self.children(*node) } else { std::slice::from_ref(node) });
            }
            next.sort_unstable();
            next.dedup();
            cuts.push(next);
        }
        cuts
    }

    /// The number of members of a set.
    pub fn count(&self, set: Node) -> BigUint {
        let size = |level| self.all_values(level).count_ones();
        // Each node counts as a set over all digits, so that skipped levels need no correction.
        let everything: BigUint = (0..self.levels()).step_by(2).map(size).product();
        let mut counts = FxHashMap::from_iter([(FALSE, BigUint::ZERO), (TRUE, everything)]);
        for node in self.nodes(&[set]).into_iter().rev() {
            let sum: BigUint = self.children(node).iter().map(|child| &counts[child]).sum();
            counts.insert(node, sum / size(self.level(node)));
        }
        counts.remove(&set).unwrap_or_default()
    }

    /// The value of each digit in the least member of a set.
    pub fn first(&self, mut set: Node) -> Option<Vec<u32>> {
        let mut digits = vec![0; self.full.len() / 2];
        while set > TRUE {
            let level = self.level(set);
            digits[level as usize / 2] = self.row(set, level).mask.trailing_zeros();
            set = self.children(set)[0];
        }
        (set == TRUE).then_some(digits)
    }
}
