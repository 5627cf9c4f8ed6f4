//! Multi-valued decision diagrams with saturation. Knows nothing of CIF.
//!
//! A *digit* has up to 64 values and two levels: `2 * digit` for its value now, and the next level for its value after
//! a step. Diagrams are fully reduced: a level that a diagram skips may have any value. A node stores a mask of the
//! values that do not lead to [`FALSE`], and children for those only, so sparse levels stay cheap.
//!
//! A [`Node`] is valid until the next [`Kernel::collect_garbage`] or [`Kernel::saturate`]; a [`Diagram`] outlives both.

mod apply;
mod cache;
mod effort;
mod garbage;
mod inspect;
mod pages;
mod relation;
mod saturation;
mod store;

use std::sync::{Arc, Weak};

pub use effort::{Halt, Race, Runner, Work};
pub use relation::{Relation, Relations};
pub use store::Row;

use crate::limits::Budget;

/// The offset of a node in the store.
pub type Node = u32;
pub type Level = u32;

pub const FALSE: Node = 0;
pub const TRUE: Node = 1;
/// The level of the two terminals, below all others.
pub const BOTTOM: Level = (1 << 24) - 2;
pub const MAX_VALUES: u32 = u64::BITS;

/// A node that garbage collection leaves alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagram(Arc<Node>);

impl Diagram {
    pub fn node(&self) -> Node {
        *self.0
    }
}

pub struct Kernel {
    /// For each level, the mask of all its values.
    full: Vec<u64>,
    store: store::Store,
    cache: cache::Cache<3>,
    /// For the one operation on three nodes.
    wide_cache: cache::Cache<4>,
    next_tag: u32,
    /// The children of the nodes under construction. Garbage collection keeps them.
    stack: Vec<Node>,
    roots: Vec<Weak<Node>>,
    garbage: garbage::Schedule,
    effort: effort::Effort,
}

impl Kernel {
    /// `sizes` has the number of values of each digit, from the top down.
    pub fn new(sizes: impl IntoIterator<Item = u32>, budget: Budget, runner: Runner) -> Self {
        Self {
            full: sizes.into_iter().flat_map(|size| [u64::MAX >> (MAX_VALUES - size); 2]).collect(),
            store: store::Store::new(),
            cache: cache::Cache::new(),
            wide_cache: cache::Cache::new(),
            next_tag: cache::FIRST_FREE_TAG,
            stack: Vec::new(),
            roots: Vec::new(),
            garbage: garbage::Schedule::new(&budget),
            effort: effort::Effort::new(budget, runner),
        }
    }

    pub fn levels(&self) -> Level {
        self.full.len() as Level
    }

    /// The mask of all values of a level.
    pub fn all_values(&self, level: Level) -> u64 {
        self.full[level as usize]
    }

    pub fn keep(&mut self, node: Node) -> Diagram {
        if self.roots.len() == self.roots.capacity() {
            self.roots.retain(|root| root.strong_count() > 0);
            self.roots.reserve(self.roots.len());
        }
        let root = Arc::new(node);
        self.roots.push(Arc::downgrade(&root));
        Diagram(root)
    }
}

/// The positions of the bits of a mask, from low to high.
pub fn values(mut mask: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let value = (mask != 0).then(|| mask.trailing_zeros());
        mask &= mask.wrapping_sub(1);
        value
    })
}

#[cfg(test)]
mod tests;
