//! Copies of a set in one diagram, so that one search serves many modes.
//!
//! A set of states leaves the odd levels free, and no step touches them. Each copy has a *tag*: a value of one such
//! level, while the others are zero. A tag lies just above what its predicate reads, so the copies share all that lies
//! above and below. Searched one by one, each mode would rebuild all levels above its own, as with a mode for each of
//! a thousand pumps.

use crate::diagram::{FALSE, Kernel, Level, Node, TRUE, Work, values};
use crate::sorting::Sort;

type Tag = (Level, u32);

/// From the top down.
fn tags(kernel: &Kernel) -> impl Iterator<Item = Tag> {
    let of_level = |level| values(kernel.all_values(level) & !1).map(move |value| (level, value));
    kernel.levels().map(Level::after).flat_map(of_level)
}

pub fn capacity(kernel: &Kernel) -> usize {
    tags(kernel).count()
}

/// The union of the predicates, each under a tag of its own.
pub fn tagged<'k>(kernel: &mut Kernel<'k>, mut predicates: Vec<Node<'k>>) -> Work<Node<'k>> {
    let tags: Vec<_> = tags(kernel).collect();
    predicates.order_by_key(|&predicate| kernel.level(predicate));
    let (mut placed, mut free) = (Vec::new(), tags.len());
    for (waiting, &predicate) in predicates.iter().enumerate().rev() {
        let above = tags[..free].partition_point(|&(level, _)| level < kernel.level(predicate));
        free = above.saturating_sub(1).max(waiting);
        placed.push((tags[free], predicate));
    }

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
