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
        // Each node counts over the digits from its own on. `below` has the number of all their valuations.
        let mut below = vec![BigUint::from(1_u8); self.digits() + 1];
        for level in self.levels().rev() {
            below[level.digit()] = &below[level.digit() + 1] * self.all_values(level).count_ones();
        }
        let mut counts = FxHashMap::from_iter([(FALSE, BigUint::ZERO), (TRUE, BigUint::from(1_u8))]);
        let mut skipped = FxHashMap::default();
        let mut add =
            |sum: &mut BigUint, count: &BigUint, from: usize, node| match self.level(node).digit().min(self.digits()) {
                to if to == from => *sum += count,
                to => *sum += count * &*skipped.entry((from, to)).or_insert_with(|| &below[from] / &below[to]),
            };
        for node in self.nodes(&[set]).into_iter().rev() {
            let mut sum = BigUint::ZERO;
            self.children(node).for_each(|child| add(&mut sum, &counts[&child], self.level(node).digit() + 1, child));
            counts.insert(node, sum);
        }
        let mut total = BigUint::ZERO;
        add(&mut total, &counts[&set], 0, set);
        total
    }

    /// The digits of a member of a set. From the top down, each is the `wanted` one if it can be, and else the lowest.
    pub fn member(&self, mut set: Node<'k>, mut wanted: Vec<u32>) -> Option<Vec<u32>> {
        while !set.is_terminal() {
            let level = self.level(set);
            let (row, digit) = (self.row(set, level), &mut wanted[level.digit()]);
            if row.mask >> *digit & 1 == 0 {
                *digit = row.mask.trailing_zeros();
            }
            set = self.child(row, *digit);
        }
        (set == TRUE).then_some(wanted)
    }

    /// The digits of the least member of a set.
    pub fn first(&self, set: Node<'k>) -> Option<Vec<u32>> {
        self.member(set, vec![0; self.digits()])
    }
}
