//! Relations in the form that images and saturation use: arcs between values, over only the levels that matter.
//!
//! A level that a relation skips keeps its value. Equal tails are stored once, so events share cache entries.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{BOTTOM, Diagram, FALSE, Halt, Kernel, Level, Node, TRUE, Work, values};

/// A relation as a diagram over the levels of now and after.
#[derive(Clone)]
pub struct Relation {
    pub diagram: Diagram,
    /// The levels of now whose value it sets, in order. It keeps the others, and does not mention their next level.
    pub written: Vec<Level>,
}

pub(super) type FanId = u32;
pub(super) const IDENTITY: FanId = 0;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Arc {
    pub from: u8,
    pub to: u8,
    pub rest: FanId,
}

/// The arcs of a relation at one level.
pub(super) struct Fan {
    pub level: Level,
    pub sources: u64,
    /// It changes no value, here or below.
    pub only_reads: bool,
    /// Here or below, it can move a value on from where it has just moved it to, as a counter does.
    pub repeats: bool,
    /// Sorted. Those from the `n`th source start at `starts[n]`.
    arcs: Box<[Arc]>,
    starts: Box<[u32]>,
}

impl Fan {
    fn new(level: Level, arcs: Box<[Arc]>, fans: &[Fan]) -> Self {
        let sources = arcs.iter().fold(0, |mask, arc| mask | 1 << arc.from);
        let start = |source| arcs.partition_point(|arc| u32::from(arc.from) < source) as u32;
        let starts = values(sources).map(start).chain([arcs.len() as u32]).collect();
        let only_reads = arcs.iter().all(|arc| arc.from == arc.to && fans[arc.rest as usize].only_reads);
        let moves = arcs.iter().filter(|arc| arc.from != arc.to);
        let (left, entered) =
            moves.fold((0_u64, 0), |(left, entered), arc| (left | 1 << arc.from, entered | 1 << arc.to));
        let repeats =
            left & entered != 0 || arcs.iter().any(|arc| arc.from == arc.to && fans[arc.rest as usize].repeats);
        Self { level, sources, only_reads, repeats, arcs, starts }
    }

    #[inline]
    pub fn arcs_from(&self, source: u32) -> &[Arc] {
        let rank = (self.sources & ((1 << source) - 1)).count_ones() as usize;
        &self.arcs[self.starts[rank] as usize..self.starts[rank + 1] as usize]
    }
}

/// Some relations, in one direction, filed under their top levels.
pub struct Relations {
    pub(super) fans: Vec<Fan>,
    /// The first fan of each relation, or `None` for an empty one.
    pub(super) roots: Vec<Option<FanId>>,
    /// For each level that is the top of a relation, from the top down: the arcs of all those relations.
    pub(super) tops: Vec<Fan>,
    /// For each digit and the one past the last, the first of `tops` that is not above it.
    next_top: Vec<u32>,
    first_tag: u32,
}

/// What a cache entry about a fan or a top holds.
#[derive(Clone, Copy)]
pub(super) enum Use {
    Fire,
    Repeat,
    Image,
    Saturate,
}

impl Relations {
    /// The index in `tops` and the level of the first top at or below `level`.
    #[inline]
    pub(super) fn top_from(&self, level: Level) -> (u32, Level) {
        let index = self.next_top[level as usize / 2];
        (index, self.tops.get(index as usize).map_or(BOTTOM, |top| top.level))
    }

    #[inline]
    pub(super) fn tag(&self, purpose: Use, index: u32) -> u32 {
        self.first_tag + 4 * index + purpose as u32
    }

    /// The first and last level that one of the relations reads or writes, if any.
    pub fn extent(&self, index: usize) -> Option<(Level, Level)> {
        let root = self.roots[index].filter(|&root| root != IDENTITY)?;
        let (mut pending, mut last) = (std::collections::BTreeSet::from([root]), 0);
        while let Some(fan) = pending.pop_last().filter(|&fan| fan != IDENTITY) {
            last = last.max(self.fans[fan as usize].level);
            pending.extend(self.fans[fan as usize].arcs.iter().map(|arc| arc.rest));
        }
        Some((self.fans[root as usize].level, last))
    }
}

struct Converter<'a> {
    kernel: &'a mut Kernel,
    backward: bool,
    fans: IndexSet<(Level, Box<[Arc]>), FxBuildHasher>,
    /// By node and the number of written levels still to come, for one relation.
    converted: FxHashMap<(Node, usize), FanId>,
}

impl Converter<'_> {
    fn convert(&mut self, node: Node, written: &[Level]) -> Work<FanId> {
        if node == TRUE && written.is_empty() {
            return Ok(IDENTITY);
        }
        if let Some(&fan) = self.converted.get(&(node, written.len())) {
            return Ok(fan);
        }
        self.kernel.tick()?;
        let level = (self.kernel.level(node) & !1).min(written.first().copied().unwrap_or(BOTTOM));
        let (now, mut arcs) = (self.kernel.row(node, level), Vec::new());
        for from in values(now.mask) {
            let child = self.kernel.child(now, from);
            if written.first() != Some(&level) {
                arcs.push(Arc { from: from as u8, to: from as u8, rest: self.convert(child, written)? });
                continue;
            }
            let after = self.kernel.row(child, level + 1);
            for to in values(after.mask) {
                let rest = self.convert(self.kernel.child(after, to), &written[1..])?;
                let (from, to) = if self.backward { (to, from) } else { (from, to) };
                arcs.push(Arc { from: from as u8, to: to as u8, rest });
            }
        }
        arcs.sort_unstable();
        let keeps_all = arcs.len() == self.kernel.all_values(level).count_ones() as usize
            && arcs.iter().all(|arc| arc.from == arc.to && arc.rest == arcs[0].rest);
        let fan = if keeps_all { arcs[0].rest } else { self.fans.insert_full((level, arcs.into())).0 as FanId };
        self.converted.insert((node, written.len()), fan);
        Ok(fan)
    }
}

impl Kernel {
    pub fn relations(&mut self, relations: &[Relation], backward: bool) -> Work<Relations> {
        let fans = IndexSet::from_iter([(BOTTOM, Box::default())]);
        let mut converter = Converter { kernel: self, backward, fans, converted: FxHashMap::default() };
        let mut roots = Vec::new();
        for Relation { diagram, written } in relations {
            converter.converted = FxHashMap::default();
            roots.push((diagram.node() != FALSE).then(|| converter.convert(diagram.node(), written)).transpose()?);
        }
        let mut fans = Vec::new();
        for (level, arcs) in converter.fans {
            fans.push(Fan::new(level, arcs, &fans));
        }

        let mut moving: Vec<_> = roots.iter().flatten().map(|&root| &fans[root as usize]).collect();
        moving.sort_by_key(|fan| fan.level);
        moving.retain(|fan| fan.level != BOTTOM);
        let merge = |same_level: &[&Fan]| {
            let mut arcs: Vec<_> = same_level.iter().flat_map(|fan| &fan.arcs).copied().collect();
            arcs.sort_unstable();
            arcs.dedup();
            Fan::new(same_level[0].level, arcs.into(), &fans)
        };
        let tops: Vec<_> = moving.chunk_by(|a, b| a.level == b.level).map(merge).collect();
        let next_top = (0..=self.levels()).step_by(2).map(|level| tops.partition_point(|top| top.level < level) as u32);
        let next_top = next_top.collect();
        let first_tag = self.next_tag;
        self.next_tag = u32::try_from(first_tag as usize + 4 * fans.len()).map_err(|_| Halt::Memory)?;
        Ok(Relations { fans, roots, tops, next_top, first_tag })
    }
}
