//! Whether the inner parts of a predicate read the upper levels, so that it is better [built from the outside
//! in](super::outside_in).

use std::cmp::Reverse;

use crate::diagram::Level;
use crate::thresholds::THRESHOLDS;

/// How a predicate is put together from `and`, `or` and `not`.
#[derive(Clone, Copy)]
pub struct Nesting {
    /// The first and last level that it reads.
    pub top: Level,
    pub bottom: Level,
    pub is_compound: bool,
    /// For its negation and for itself.
    pub ways: [Way; 2],
    /// Whether it is a conjunction of several climbing parts, which one walk serves together.
    pub is_whole: bool,
}

/// The way inwards: through all operands of a union, and through the topmost one of an intersection.
#[derive(Clone, Copy, Default)]
pub struct Way {
    /// How often, at most, it goes on in a compound part that starts above one of its siblings.
    pub climbs: u32,
    /// Whether somewhere two climbing parts on the same levels both have to hold.
    forks: bool,
    /// The operand that it goes on in, for an intersection.
    pub through: Option<u32>,
}

impl Way {
    pub fn is_worthwhile(self) -> bool {
        self.climbs >= THRESHOLDS.climbs && !self.forks
    }
}

pub fn union_way(parts: &[Nesting], side: usize) -> Way {
    let ways = || parts.iter().map(|part| part.ways[side]);
    Way { climbs: ways().map(|way| way.climbs).max().unwrap_or(0), forks: ways().any(|way| way.forks), through: None }
}

pub fn intersection_way(parts: &[Nesting], side: usize) -> Way {
    let topmost = parts.iter().zip(0..).min_by_key(|(part, _)| (part.top, Reverse(part.ways[side].climbs)));
    let Some((first, index)) = topmost else { return Way::default() };
    let mut others = parts.iter().zip(0..).filter(|&(_, other)| other != index).map(|(part, _)| part);
    let climbs = first.is_compound && others.clone().any(|part| part.top > first.top && part.top != Level::BOTTOM);
    let forks = others.any(|part| part.top <= first.bottom && part.ways[side].climbs >= THRESHOLDS.climbs);
    let inner = first.ways[side];
    Way { climbs: inner.climbs + u32::from(climbs), forks: inner.forks || forks, through: Some(index) }
}
