//! Multi-valued decision diagrams with saturation. Knows nothing of CIF.
//!
//! # Glossary
//!
//! | Word | Meaning |
//! | --- | --- |
//! | digit | a part of a state, with up to 64 values |
//! | [`Level`] | a place in the order; a digit has one for its value now, and the next for its value after a step |
//! | [`Node`] | a set: a level, a mask of the values that some member has there, and a child for each of those |
//! | skipped | a level that a path leaves out may have any value; equal sets are the same node |
//! | [`Row`] | the children of a node at one level, skipped or not |
//! | open node | a row on the stack, whose children can still grow |
//! | [`Diagram`] | a node that survives garbage collection |
//! | [`Relation`] | the steps of one action; a level that it skips keeps its value |
//! | fan | a relation at one level: *shifts* from one value to another, each with a fan for the levels below |
//! | top | the first level of a relation |
//! | precondition | a wide condition on the source of a step, which is kept apart from its relation |
//! | stage | all that can fire from some level down, given the values above: the unit of saturation |
//! | operation | one step of a recursion that the cache did not have: the unit of work |
//!
//! `saturation.rs` has a worked example.
//!
//! # Garbage
//!
//! A [`Forest`] owns the nodes, and lends its [`Kernel`] to one piece of work at a time. The work has to be written for
//! every lifetime `'k`, so the compiler lets no `Node<'k>` out of it, and only the forest can collect garbage. So a node
//! that is held across a collection is a [`Diagram`]. Only saturation collects in the middle of its work, and it keeps
//! what it holds on the kernel's stack.
//!
//! # Inlining
//!
//! The release profile has no LTO, so it inlines only what is marked `#[inline]`. `Vec::truncate`, `resize`, `extend`, `zip`
//! and `array::map` are not, or call what is not. So the code that runs for each operation uses plain loops.

mod apply;
mod cache;
mod choices;
mod counting;
mod effort;
mod garbage;
mod handle;
mod image;
mod inspect;
mod packing;
mod pages;
mod relation;
mod saturation;
mod stage;
mod store;

use std::sync::{Arc, Weak};

pub use effort::{Counted, Halt, Meter, Work};
pub use handle::{Diagram, FALSE, Level, Node, Note, TRUE};
pub use packing::{MAX_RUN, Packing};
pub use relation::Relation;
pub use stage::Relations;
pub use store::{Copies, Row};

use crate::limits::Budget;

/// One for each bit of a mask.
pub const MAX_VALUES: u32 = u64::BITS;

/// The owner of all nodes.
pub struct Forest(Kernel<'static>);

/// The operations on nodes.
pub struct Kernel<'k> {
    /// For each level, the mask of all its values.
    full: Vec<u64>,
    store: store::Store,
    cache: cache::Cache<2>,
    /// For the one operation on three nodes.
    wide_cache: cache::Cache<3>,
    next_tag: u32,
    /// The children of the nodes under construction. Garbage collection keeps them.
    stack: Vec<Node<'k>>,
    roots: Vec<Weak<u32>>,
    garbage: garbage::Schedule,
    effort: effort::Effort,
    follows_guards: bool,
}

impl Forest {
    /// `sizes` has the number of values of each digit, from the top down.
    pub fn new(sizes: impl IntoIterator<Item = u32>, budget: Budget, meter: Arc<dyn Meter>) -> Self {
        Self(Kernel {
            full: sizes.into_iter().flat_map(|size| [u64::MAX >> (MAX_VALUES - size); 2]).collect(),
            store: store::Store::new(),
            cache: cache::Cache::new(),
            wide_cache: cache::Cache::new(),
            next_tag: cache::FIRST_FREE_TAG,
            stack: Vec::new(),
            roots: Vec::new(),
            garbage: garbage::Schedule::new(&budget),
            effort: effort::Effort::new(budget, meter),
            follows_guards: true,
        })
    }

    /// Whether searches follow guards on their way down, as far as a level has room for their [stages](stage).
    pub fn follow_guards(&mut self, follows: bool) {
        self.0.follows_guards = follows;
    }

    pub fn work<T>(&mut self, work: impl for<'k> FnOnce(&mut Kernel<'k>) -> T) -> T {
        work(&mut self.0)
    }

    pub fn look<T>(&self, look: impl for<'k> FnOnce(&Kernel<'k>) -> T) -> T {
        look(&self.0)
    }

    /// Work whose result is kept, while all else may go.
    pub fn make(&mut self, work: impl for<'k> FnOnce(&mut Kernel<'k>) -> Work<Node<'k>>) -> Work<Diagram> {
        let result = work(&mut self.0)?;
        let result = self.0.keep(result);
        self.collect_garbage()?;
        Ok(result)
    }
}

impl Kernel<'_> {
    pub fn digits(&self) -> usize {
        self.full.len() / 2
    }

    /// The level of each digit's value now, from the top down.
    pub fn levels(&self) -> impl DoubleEndedIterator<Item = Level> + use<> {
        (0..self.digits()).map(Level::of_digit)
    }

    /// The mask of all values of a level.
    #[inline]
    pub fn all_values(&self, level: Level) -> u64 {
        self.full[level.0 as usize]
    }
}

/// The positions of the bits of a mask, from low to high.
#[inline]
pub fn values(mut mask: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let value = (mask != 0).then(|| mask.trailing_zeros());
        mask &= mask.wrapping_sub(1);
        value
    })
}

#[cfg(test)]
mod tests;
