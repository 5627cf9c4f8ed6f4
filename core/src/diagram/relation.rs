//! Relations in the form that images and saturation use: shifts between values, over only the levels that matter.
//!
//! A level that a relation skips keeps its value. Equal tails are stored once, so events share cache entries.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Diagram, Kernel, Level, Node, TRUE, Work, values};

/// A relation as a diagram over the levels of now and after.
#[derive(Clone)]
pub struct Relation {
    pub diagram: Diagram,
    /// The levels of now whose value it sets, in order. It keeps the others, and does not mention their next level.
    pub written: Vec<Level>,
    /// A set that each step starts in. Within `diagram`, a wide condition would be copied for each relation.
    pub precondition: Option<Diagram>,
}

pub(super) type FanId = u32;
pub(super) const IDENTITY: FanId = 0;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Shift {
    pub from: u8,
    pub to: u8,
    pub rest: FanId,
}

/// The shifts of a relation at one level.
pub(super) struct Fan {
    pub level: Level,
    /// The last level that it reads or writes.
    pub bottom: Level,
    pub sources: u64,
    /// It changes no value, here or below.
    pub only_reads: bool,
    /// Here or below, it can move a value on from where it has just moved it to, as a counter does.
    pub repeats: bool,
    /// Sorted. Those from the `n`th source start at `starts[n]`.
    pub shifts: Box<[Shift]>,
    starts: Box<[u32]>,
}

impl Fan {
    fn new(level: Level, shifts: Box<[Shift]>, fans: &[Fan]) -> Self {
        let sources = shifts.iter().fold(0, |mask, shift| mask | 1 << shift.from);
        let start = |source| shifts.partition_point(|shift| u32::from(shift.from) < source) as u32;
        let starts = values(sources).map(start).chain([shifts.len() as u32]).collect();
        let rest = |shift: &Shift| &fans[shift.rest as usize];
        let bottoms = shifts.iter().filter(|shift| shift.rest != IDENTITY).map(|shift| rest(shift).bottom);
        let only_reads = shifts.iter().all(|shift| shift.from == shift.to && rest(shift).only_reads);
        let moves = shifts.iter().filter(|shift| shift.from != shift.to);
        let (left, entered) =
            moves.fold((0_u64, 0), |(left, entered), shift| (left | 1 << shift.from, entered | 1 << shift.to));
        let repeats = left & entered != 0 || shifts.iter().any(|shift| shift.from == shift.to && rest(shift).repeats);
        Self { level, bottom: bottoms.fold(level, Level::max), sources, only_reads, repeats, shifts, starts }
    }

    #[inline]
    pub fn shifts_from(&self, source: u32) -> &[Shift] {
        let rank = (self.sources & ((1 << source) - 1)).count_ones() as usize;
        &self.shifts[self.starts[rank] as usize..self.starts[rank + 1] as usize]
    }
}

struct Converter<'a, 'k> {
    kernel: &'a mut Kernel<'k>,
    backward: bool,
    fans: IndexSet<(Level, Box<[Shift]>), FxBuildHasher>,
    /// By node and the number of written levels still to come, for one relation.
    converted: FxHashMap<(Node<'k>, usize), FanId>,
}

impl<'k> Converter<'_, 'k> {
    fn convert(&mut self, node: Node<'k>, written: &[Level]) -> Work<FanId> {
        if node == TRUE && written.is_empty() {
            return Ok(IDENTITY);
        }
        if let Some(&fan) = self.converted.get(&(node, written.len())) {
            return Ok(fan);
        }
        let level = self.kernel.level(node).now().min(written.first().copied().unwrap_or(Level::BOTTOM));
        let (now, mut shifts) = (self.kernel.row(node, level), Vec::new());
        for from in values(now.mask) {
            let child = self.kernel.child(now, from);
            if written.first() != Some(&level) {
                shifts.push(Shift { from: from as u8, to: from as u8, rest: self.convert(child, written)? });
                continue;
            }
            let after = self.kernel.row(child, level.after());
            for to in values(after.mask) {
                let rest = self.convert(self.kernel.child(after, to), &written[1..])?;
                let (from, to) = if self.backward { (to, from) } else { (from, to) };
                shifts.push(Shift { from: from as u8, to: to as u8, rest });
            }
        }
        self.kernel.tick_for(shifts.len())?;
        shifts.sort_unstable();
        let keeps_all = shifts.len() == self.kernel.all_values(level).count_ones() as usize
            && shifts.iter().all(|shift| shift.from == shift.to && shift.rest == shifts[0].rest);
        let fan = if keeps_all { shifts[0].rest } else { self.fans.insert_full((level, shifts.into())).0 as FanId };
        self.converted.insert((node, written.len()), fan);
        Ok(fan)
    }
}

/// The fans of some relations, and the first of each, or `None` for an empty one.
pub(super) fn fans(
    kernel: &mut Kernel,
    relations: &[Relation],
    backward: bool,
) -> Work<(Vec<Fan>, Vec<Option<FanId>>)> {
    let fans = IndexSet::from_iter([(Level::BOTTOM, Box::default())]);
    let mut converter = Converter { kernel, backward, fans, converted: FxHashMap::default() };
    let mut roots = Vec::new();
    for Relation { diagram, written, .. } in relations {
        converter.converted = FxHashMap::default();
        let root = converter.kernel.root(diagram);
        roots.push((!diagram.is_empty()).then(|| converter.convert(root, written)).transpose()?);
    }
    let mut fans = Vec::new();
    for (level, shifts) in converter.fans {
        fans.push(Fan::new(level, shifts, &fans));
    }
    Ok((fans, roots))
}
