//! Images and fixed points of relations, constrained by a set.
//!
//! A node is *saturated* at a level if no relation whose top is there or below leads out of it, inside the constraint.
//! Working from the bottom up keeps the diagrams close to their final size (Ciardo, Lüttgen and Siminiceanu, 2001;
//! the constrained form is due to Zhao and Ciardo, 2009).

use super::relation::{Fan, FanId, IDENTITY, Relations, Use};
use super::{BOTTOM, Diagram, FALSE, Kernel, Level, Node, Row, Work, values};

impl Kernel {
    /// All that `from ∩ within` reaches inside `within`.
    pub fn saturate(&mut self, relations: &Relations, from: &Diagram, within: &Diagram) -> Work<Node> {
        let from = self.and(from.node(), within.node())?;
        let from = self.keep(from);
        self.close(relations, from.node(), within.node(), 0, BOTTOM)
    }

    /// The part of `within` that is one step from `from`, by any of the relations.
    pub fn image(&mut self, relations: &Relations, from: Node, within: Node) -> Work<Node> {
        let moved = self.image_below(relations, from, within, 0)?;
        let stayed = if relations.roots.contains(&Some(IDENTITY)) { self.and(from, within)? } else { FALSE };
        self.or(moved, stayed)
    }

    /// The part of `within` that is one step from `from`, by one of the relations.
    pub fn image_by(&mut self, relations: &Relations, index: usize, from: Node, within: Node) -> Work<Node> {
        relations.roots[index].map_or(Ok(FALSE), |root| self.fire_once(relations, root, from, within))
    }

    /// Saturates `set ⊆ within` at `level`, given that it is saturated at `settled` and skips the levels between.
    fn close(&mut self, relations: &Relations, set: Node, within: Node, level: Level, settled: Level) -> Work<Node> {
        let (top, top_level) = relations.top_from(level);
        if set == FALSE || set == within || top_level >= settled {
            return Ok(set);
        }
        let key = [set, within, relations.tag(Use::Saturate, top)];
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.tick()?;
        let level = top_level.min(self.level(set)).min(self.level(within));
        let (row, bounds, base) = (self.row(set, level), self.row(within, level), self.open(level));
        for value in values(row.mask) {
            let closed =
                self.close(relations, self.child(row, value), self.child(bounds, value), level + 2, settled)?;
            self.stack[base + value as usize] = closed;
        }
        let result = self.settle(relations, level, row.mask, base, bounds)?;
        Ok(self.cache.put(key, result))
    }

    /// The image of `set` inside `within`, saturated at `level`. The set is saturated there inside `source_bound`.
    #[inline]
    fn fire(
        &mut self,
        relations: &Relations,
        fan: FanId,
        (set, source_bound): (Node, Node),
        within: Node,
        level: Level,
    ) -> Work<Node> {
        if fan == IDENTITY && source_bound == within {
            return Ok(set);
        }
        let first = relations.fans[fan as usize].level.min(self.level(set)).min(self.level(within));
        let (image, settled) = if fan == IDENTITY {
            (self.and(set, within)?, BOTTOM)
        } else {
            (self.fire_at(relations, fan, (set, source_bound), within, first)?, first)
        };
        self.stack.push(image);
        let closed = self.close(relations, image, within, level, settled)?;
        self.stack.pop();
        Ok(closed)
    }

    /// As [`Self::fire`], for the first level that the relation, the set or the constraint has.
    fn fire_at(
        &mut self,
        relations: &Relations,
        id: FanId,
        (set, source_bound): (Node, Node),
        within: Node,
        level: Level,
    ) -> Work<Node> {
        let key = [set, within, relations.tag(Use::FireAndSaturate, id)];
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.tick()?;
        let (row, bounds) = (self.row(set, level), self.row(within, level));
        // The source's constraint only serves a shortcut, so it is dropped where it does not line up.
        let source_bounds = self.row(if self.level(source_bound) < level { FALSE } else { source_bound }, level);
        let source = |kernel: &Self, value| (kernel.child(row, value), kernel.child(source_bounds, value));
        let fan = &relations.fans[id as usize];
        let (base, mut present) = (self.open(level), 0);
        if fan.level == level {
            for from in values(row.mask & fan.sources) {
                for arc in fan.arcs_from(from).iter().filter(|arc| bounds.mask >> arc.to & 1 != 0) {
                    let bound = self.child(bounds, arc.to.into());
                    let image = self.fire(relations, arc.rest, source(self, from), bound, level + 2)?;
                    present |= self.absorb(base, arc.to.into(), image)?;
                }
            }
        } else {
            for value in values(row.mask & bounds.mask) {
                let image = self.fire(relations, id, source(self, value), self.child(bounds, value), level + 2)?;
                present |= self.absorb(base, value, image)?;
            }
        }
        let result = self.settle(relations, level, present, base, bounds)?;
        Ok(self.cache.put(key, result))
    }

    /// Fires the relations whose top is `level` on an open node with saturated children, until nothing changes.
    fn settle(
        &mut self,
        relations: &Relations,
        level: Level,
        mut present: u64,
        base: usize,
        bounds: Row,
    ) -> Work<Node> {
        let (top, top_level) = relations.top_from(level);
        if top_level == level {
            let top = &relations.tops[top as usize];
            let mut pending = present & top.sources;
            while pending != 0 {
                self.collect_garbage();
                for from in values(pending) {
                    pending &= !(1 << from);
                    for arc in top.arcs_from(from) {
                        let (set, known) = (self.stack[base + from as usize], self.stack[base + usize::from(arc.to)]);
                        let bound = self.child(bounds, arc.to.into());
                        if known == bound || (known == set && relations.fans[arc.rest as usize].only_reads) {
                            continue;
                        }
                        let image =
                            self.fire(relations, arc.rest, (set, self.child(bounds, from)), bound, level + 2)?;
                        let grown = self.absorb(base, arc.to.into(), image)?;
                        present |= grown;
                        pending |= grown & top.sources;
                    }
                }
            }
        }
        self.seal(level, present, base)
    }

    fn fire_once(&mut self, relations: &Relations, id: FanId, set: Node, within: Node) -> Work<Node> {
        if id == IDENTITY || set == FALSE || within == FALSE {
            return self.and(set, within);
        }
        let key = [set, within, relations.tag(Use::FireOnce, id)];
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.tick()?;
        let fan = &relations.fans[id as usize];
        let level = fan.level.min(self.level(set)).min(self.level(within));
        let (row, bounds) = (self.row(set, level), self.row(within, level));
        let result = if fan.level == level {
            let base = self.open(level);
            let present = self.spread(relations, fan, row, bounds, base)?;
            self.seal(level, present, base)?
        } else {
            self.build(level, row.mask & bounds.mask, |kernel, value| {
                kernel.fire_once(relations, id, kernel.child(row, value), kernel.child(bounds, value))
            })?
        };
        Ok(self.cache.put(key, result))
    }

    /// The image by the relations whose top is at `level` or below.
    fn image_below(&mut self, relations: &Relations, set: Node, within: Node, level: Level) -> Work<Node> {
        let (top, top_level) = relations.top_from(level);
        if set == FALSE || within == FALSE || top_level == BOTTOM {
            return Ok(FALSE);
        }
        let key = [set, within, relations.tag(Use::Image, top)];
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.tick()?;
        let level = top_level.min(self.level(set)).min(self.level(within));
        let (row, bounds) = (self.row(set, level), self.row(within, level));
        let (base, mut present) = (self.open(level), 0);
        for value in values(row.mask & bounds.mask) {
            let image = self.image_below(relations, self.child(row, value), self.child(bounds, value), level + 2)?;
            present |= self.absorb(base, value, image)?;
        }
        if top_level == level {
            present |= self.spread(relations, &relations.tops[top as usize], row, bounds, base)?;
        }
        let result = self.seal(level, present, base)?;
        Ok(self.cache.put(key, result))
    }

    /// Adds the image of a row under a fan to an open node, and gives the values that gained.
    fn spread(&mut self, relations: &Relations, fan: &Fan, row: Row, bounds: Row, base: usize) -> Work<u64> {
        let mut grown = 0;
        for from in values(row.mask & fan.sources) {
            for arc in fan.arcs_from(from) {
                let bound = self.child(bounds, arc.to.into());
                if self.stack[base + usize::from(arc.to)] != bound {
                    let image = self.fire_once(relations, arc.rest, self.child(row, from), bound)?;
                    grown |= self.absorb(base, arc.to.into(), image)?;
                }
            }
        }
        Ok(grown)
    }

    /// Starts an *open* node: a place on the stack for each value of the level.
    #[inline]
    fn open(&mut self, level: Level) -> usize {
        let base = self.stack.len();
        self.stack.resize(base + self.all_values(level).trailing_ones() as usize, FALSE);
        base
    }

    /// Adds a set to one child of an open node. Gives the value's bit if that grew.
    #[inline]
    fn absorb(&mut self, base: usize, value: u32, set: Node) -> Work<u64> {
        let known = self.stack[base + value as usize];
        let union = self.or(known, set)?;
        self.stack[base + value as usize] = union;
        Ok(u64::from(union != known) << value)
    }

    #[inline]
    fn seal(&mut self, level: Level, present: u64, base: usize) -> Work<Node> {
        let mut end = base;
        for value in values(present) {
            self.stack[end] = self.stack[base + value as usize];
            end += 1;
        }
        self.stack.truncate(end);
        self.reduce(level, present, base)
    }
}
