//! Copies of a set in one diagram, so that one search serves many modes.
//!
//! A set of states leaves the odd levels free, and no step touches them. Each copy has a *tag*: a value of one such
//! level, while the others are zero. A tag lies just above what its predicate reads, so the copies share all that lies
//! above and below. Searched one by one, each mode would rebuild all levels above its own, as with a mode for each of
//! a thousand pumps.

use std::cmp::Reverse;

use crate::diagram::{FALSE, Kernel, Level, Node, TRUE, Work, values};
use crate::sorting::Sort;

pub type Tag = (Level, u32);

/// From the top down.
fn tags(kernel: &Kernel) -> impl Iterator<Item = Tag> {
    let of_level = |level| values(kernel.all_values(level) & !1).map(move |value| (level, value));
    kernel.levels().map(Level::after).flat_map(of_level)
}

pub fn capacity(kernel: &Kernel) -> usize {
    tags(kernel).count()
}

/// A tag for each of some predicates.
pub fn tags_for<'k>(kernel: &Kernel<'k>, predicates: &[Node<'k>]) -> Vec<Tag> {
    let (tags, mut by_level) = (Vec::from_iter(tags(kernel)), Vec::from_iter(0..predicates.len()));
    by_level.order_by_key(|&index| kernel.level(predicates[index]));
    let (mut placed, mut free) = (vec![(Level::TOP, 0); predicates.len()], tags.len());
    for (waiting, &index) in by_level.iter().enumerate().rev() {
        let above = tags[..free].partition_point(|&(level, _)| level < kernel.level(predicates[index]));
        free = above.saturating_sub(1).max(waiting);
        placed[index] = tags[free];
    }
    placed
}

/// The union of some predicates, each under its tag.
pub fn tagged<'k>(kernel: &mut Kernel<'k>, tags: &[Tag], predicates: &[Node<'k>]) -> Work<Node<'k>> {
    let mut placed = Vec::from_iter(tags.iter().copied().zip(predicates.iter().copied()));
    placed.order_by_key(|&(tag, _)| Reverse(tag));

    // Of the levels so far, from the bottom up: where all are zero, and where one has a tag whose predicate holds.
    let (mut none, mut one) = (TRUE, FALSE);
    for same_level in placed.chunk_by(|a, b| a.0.0 == b.0.0) {
        let zero = kernel.select(same_level[0].0.0, 1, TRUE)?;
        one = kernel.and(zero, one)?;
        for &((level, value), predicate) in same_level {
            let tag = kernel.select(level, 1 << value, none)?;
            let copy = kernel.and(tag, predicate)?;
            one = kernel.or(one, copy)?;
        }
        none = kernel.and(zero, none)?;
    }
    Ok(one)
}

pub fn untagged<'k>(kernel: &mut Kernel<'k>, copies: Node<'k>) -> Work<Node<'k>> {
    let states = kernel.level_set(kernel.levels())?;
    kernel.project(copies, states)
}
