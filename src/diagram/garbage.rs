//! Frees the nodes that nothing uses. Nodes never move.

use super::store::{FIRST_NODE, HEADER, MARK, Store};
use super::{Kernel, Node, TRUE, Work};
use crate::limits::Budget;

/// When to collect. Dead nodes are often needed again, so collection is rare while memory is plentiful.
pub(super) struct Schedule {
    due_at_words: usize,
    /// Up to here the threshold doubles each time, whatever survived.
    generous_words: usize,
    collections: usize,
}

impl Schedule {
    pub fn new(budget: &Budget) -> Self {
        let generous_words = (budget.planned_memory() / 32).min(1 << 27);
        Self { due_at_words: generous_words.min(1 << 23), generous_words, collections: 0 }
    }
}

impl Store {
    fn is_marked(&self, node: Node) -> bool {
        node <= TRUE || self.words[node as usize] & MARK != 0
    }

    fn mark(&mut self, mut pending: Vec<Node>) {
        while let Some(node) = pending.pop() {
            if !self.is_marked(node) {
                self.words[node as usize] |= MARK;
                pending.extend(self.children(node));
            }
        }
    }

    fn sweep(&mut self) {
        (self.nodes, self.words_in_use) = (0, 0);
        self.free.fill(0);
        let mut offset = FIRST_NODE;
        while offset < self.words.len() {
            let (node, arity) = (offset as Node, self.arity(offset as Node));
            if self.is_marked(node) {
                self.words[offset] &= !MARK;
                self.nodes += 1;
                self.words_in_use += HEADER + arity;
            } else {
                self.words[offset + 1] = std::mem::replace(&mut self.free[arity], node);
            }
            offset += HEADER + arity;
        }
    }
}

impl Kernel {
    /// Collects if enough has piled up.
    #[inline]
    pub fn collect_garbage(&mut self) -> Work<()> {
        if self.store.words_in_use > self.garbage.due_at_words { self.collect_now() } else { Ok(()) }
    }

    /// While this stays the same, every [`Node`] stays valid.
    pub fn collections(&self) -> usize {
        self.garbage.collections
    }

    #[cold]
    fn collect_now(&mut self) -> Work<()> {
        let kept = self.roots.iter().filter_map(|root| root.upgrade()).map(|root| *root);
        self.store.mark(kept.chain(self.stack.iter().copied()).collect());
        self.cache.retain(|node| self.store.is_marked(node));
        self.wide_cache.retain(|node| self.store.is_marked(node));
        self.store.rebuild_table(self.store.table.len(), Store::is_marked)?;
        self.store.sweep();
        let Schedule { due_at_words, generous_words, .. } = self.garbage;
        self.garbage.collections += 1;
        self.garbage.due_at_words = (2 * due_at_words).min(generous_words).max(2 * self.store.words_in_use);
        Ok(())
    }

    /// Makes every chance to collect count, to bring out a node that was not protected.
    #[cfg(test)]
    pub(super) fn collect_eagerly(&mut self) {
        self.garbage = Schedule { due_at_words: 0, generous_words: 0, ..self.garbage };
    }
}
