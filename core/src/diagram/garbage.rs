//! Frees the nodes that nothing uses. Nodes never move.

use super::store::{FIRST_NODE, HEADER, MARK, POISON, Store};
use super::{Forest, Kernel, Node, Work};
use crate::limits::Budget;
use crate::thresholds::THRESHOLDS;

/// While the nodes take less than an eighth of the planned memory, and than 512 MB, collections grow rarer.
const PLANNED_BYTES_PER_WORD: usize = 32;
const MAX_GENEROUS_WORDS: usize = 1 << 27;

/// When to collect. Dead nodes are often needed again, so collection is rare while memory is plentiful.
pub(super) struct Schedule {
    /// Zero stays zero: then every chance counts.
    due_at_words: usize,
    /// Up to here the threshold doubles each time, whatever survived.
    generous_words: usize,
    pub collections: u32,
}

impl Schedule {
    pub fn new(budget: &Budget) -> Self {
        let generous_words = (budget.planned_memory() / PLANNED_BYTES_PER_WORD).clamp(1, MAX_GENEROUS_WORDS);
        Self { due_at_words: generous_words.min(THRESHOLDS.garbage_words), generous_words, collections: 0 }
    }
}

impl Store {
    #[inline]
    fn is_marked(&self, node: Node) -> bool {
        node.is_terminal() || self.words[node.offset()] & MARK != 0
    }

    fn mark(&mut self, mut pending: Vec<Node>) {
        while let Some(node) = pending.pop() {
            if !self.is_marked(node) {
                self.words[node.offset()] |= MARK;
                pending.extend(self.children(node));
            }
        }
    }

    fn sweep(&mut self) {
        (self.nodes, self.words_in_use) = (0, 0);
        self.free.fill(0);
        let mut offset = FIRST_NODE;
        while offset < self.words.len() {
            let node = Node::at(offset as u32);
            let arity = self.arity(node);
            if self.is_marked(node) {
                self.words[offset] &= !MARK;
                self.nodes += 1;
                self.words_in_use += HEADER + arity;
            } else {
                self.words[offset + 1] = std::mem::replace(&mut self.free[arity], node.0);
                if cfg!(debug_assertions) {
                    self.words[offset] |= POISON.0;
                }
            }
            offset += HEADER + arity;
        }
    }
}

impl Forest {
    /// Collects if enough has piled up.
    pub fn collect_garbage(&mut self) -> Work<()> {
        self.0.collect_if_due()
    }

    /// Makes every chance to collect count, to bring out a node that was not protected.
    #[cfg(test)]
    pub(super) fn collect_eagerly(&mut self) {
        self.0.garbage.due_at_words = 0;
    }
}

impl Kernel<'_> {
    /// Whether long work should stop at its next chance, so that the forest can collect.
    #[inline]
    pub fn is_littered(&self) -> bool {
        self.store.words_in_use > self.garbage.due_at_words
    }
}

impl Kernel<'static> {
    #[inline]
    pub(super) fn collect_if_due(&mut self) -> Work<()> {
        if self.is_littered() { self.collect_now() } else { Ok(()) }
    }

    #[cold]
    fn collect_now(&mut self) -> Work<()> {
        let kept = self.roots.iter().filter_map(|root| root.upgrade()).map(|root| Node::at(*root));
        self.store.mark(kept.chain(self.stack.iter().copied()).collect());
        self.cache.retain(|node| self.store.is_marked(node));
        self.wide_cache.retain(|node| self.store.is_marked(node));
        self.store.rebuild_table(self.store.table.len(), Store::is_marked)?;
        self.store.sweep();
        let Schedule { due_at_words, generous_words, .. } = self.garbage;
        self.garbage.collections += 1;
        if due_at_words > 0 {
            self.garbage.due_at_words = (2 * due_at_words).min(generous_words).max(2 * self.store.words_in_use);
        }
        Ok(())
    }
}
