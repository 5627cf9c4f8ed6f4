//! Questions about a diagram that make no nodes.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::{Kernel, Level, Node, TRUE};

/// To clear the bits for so many words of the store takes about as long as to hash one node.
const WORDS_PER_HASH: usize = 1 << 11;

/// The inner nodes that a walk has met: hashed while they are few, and then as a bit for each word of the store.
struct Seen {
    few: FxHashSet<usize>,
    many: FixedBitSet,
    words: usize,
}

impl Seen {
    fn new(words: usize) -> Self {
        Self { few: FxHashSet::default(), many: FixedBitSet::new(), words }
    }

    /// Whether it is an inner node, and new.
    #[inline]
    fn insert(&mut self, node: Node) -> bool {
        if self.many.is_empty() && self.few.len() > self.words / WORDS_PER_HASH {
            self.many.grow(self.words);
            self.many.extend(self.few.drain());
        }
        !node.is_terminal()
            && if self.many.is_empty() { self.few.insert(node.offset()) } else { !self.many.put(node.offset()) }
    }
}

impl<'k> Kernel<'k> {
    /// The inner nodes under some roots, from the top level down.
    pub fn nodes(&self, roots: &[Node<'k>]) -> Vec<Node<'k>> {
        let (mut seen, mut found) = (Seen::new(self.store.words.len()), Vec::new());
        found.extend(roots.iter().copied().filter(|&root| seen.insert(root)));
        let mut next = 0;
        while let Some(&node) = found.get(next) {
            for child in self.children(node) {
                if seen.insert(child) {
                    found.push(child);
                }
            }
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

    /// Whether a set has the member with these digits.
    pub fn has_digits(&self, mut set: Node<'k>, digit_at: impl Fn(Level) -> u32) -> bool {
        while !set.is_terminal() {
            let level = self.level(set);
            let (row, digit) = (self.row(set, level), digit_at(level));
            if row.mask >> digit & 1 == 0 {
                return false;
            }
            set = self.child(row, digit);
        }
        set == TRUE
    }

    /// The digits of the least member of a set.
    pub fn first(&self, set: Node<'k>) -> Option<Vec<u32>> {
        self.member(set, vec![0; self.digits()])
    }
}
