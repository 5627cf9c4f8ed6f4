//! Images and fixed points of relations, constrained by a set.
//!
//! A node is *saturated* at a level if no relation whose top is there or below leads out of it, inside the constraint.
//! Working from the bottom up keeps the diagrams close to their final size (Ciardo, Lüttgen and Siminiceanu, 2001;
//! the constrained form is due to Zhao and Ciardo, 2009).

use super::relation::{Arc, Fan, FanId, IDENTITY, Relations, Use};
use super::{BOTTOM, Diagram, FALSE, Kernel, Level, Node, Row, Work, values};

impl Kernel {
    /// All that `from ∩ within` reaches inside `within`.
    pub fn saturate(&mut self, relations: &Relations, from: &Diagram, within: &Diagram) -> Work<Node> {
        let from = self.and(from.node(), within.node())?;
        self.close(relations, from, FALSE, within.node(), 0)
    }

    /// The part of `within` that is one step from `from`, by any of the relations.
    pub fn image(&mut self, relations: &Relations, from: Node, within: Node) -> Work<Node> {
        let moved = self.image_below(relations, from, within, 0)?;
        let stayed = if relations.roots.contains(&Some(IDENTITY)) { self.and(from, within)? } else { FALSE };
        self.or(moved, stayed)
    }

    /// The part of `within` that is one step from `from`, by one of the relations.
    pub fn image_by(&mut self, relations: &Relations, index: usize, from: Node, within: Node) -> Work<Node> {
        relations.roots[index].map_or(Ok(FALSE), |root| self.fire(relations, root, from, within))
    }

    /// Saturates `set ⊆ within` at `level`. `done` is a part of it that is saturated already, and needs no work.
    #[inline]
    fn close(&mut self, relations: &Relations, set: Node, mut done: Node, within: Node, level: Level) -> Work<Node> {
        let (top, top_level) = relations.top_from(level);
        if set == done || set == within || top_level == BOTTOM {
            return Ok(set);
        }
        let tag = relations.tag(Use::Saturate, top);
        if let Some(known) = self.cache.get([set, within, tag]) {
            return Ok(known);
        }
        self.tick()?;
        let level = top_level.min(self.level(set)).min(self.level(within));
        while self.level(done) < level {
            done = self.children(done)[0];
        }
        let (row, done, bounds) = (self.row(set, level), self.row(done, level), self.row(within, level));
        self.stack.push(set);
        let (base, mut present, mut grown) = (self.open(level), row.mask, 0);
        for value in values(row.mask) {
            let (child, done) = (self.child(row, value), self.child(done, value));
            self.stack[base + value as usize] =
                self.close(relations, child, done, self.child(bounds, value), level + 2)?;
            grown |= u64::from(child != done) << value;
        }
        if top_level == level {
            present |= self.settle(relations, &relations.tops[top as usize], grown, base, bounds)?;
        }
        let result = self.seal(level, present, base)?;
        self.stack.pop();
        // The result comes back as a part of the next union, and must not be saturated again.
        self.cache.put([result, within, tag], result);
        Ok(self.cache.put([set, within, tag], result))
    }

    /// Fires the relations of a top on an open node with saturated children, starting from the values `fresh`, until
    /// nothing changes. Gives the values that gained.
    ///
    /// An image is saturated only after it has joined what was known. Most images add nothing, and the closure of a
    /// small part of a set is often a far larger diagram than the set.
    fn settle(&mut self, relations: &Relations, top: &Fan, fresh: u64, base: usize, bounds: Row) -> Work<u64> {
        let (mut pending, mut gained) = (fresh & top.sources, 0);
        // A second row has each child as it was when it was last saturated.
        let width = self.stack.len() - base;
        self.stack.extend_from_within(base..);
        while pending != 0 {
            self.collect_garbage()?;
            for from in values(pending) {
                let place = base + from as usize;
                let (set, done) = (self.stack[place], self.stack[place + width]);
                let closed = self.close(relations, set, done, self.child(bounds, from), top.level + 2)?;
                (self.stack[place], self.stack[place + width]) = (closed, closed);
                pending &= !(1 << from);
                for arc in if top.sources >> from & 1 == 0 { &[] } else { top.arcs_from(from) } {
                    let grown = self.exhaust(relations, arc, bounds, base)?;
                    (pending, gained) = (pending | grown, gained | grown);
                }
            }
        }
        Ok(gained)
    }

    /// Follows an arc within an open node: as often as it goes if it is a loop, and else once.
    #[inline]
    fn exhaust(&mut self, relations: &Relations, arc: &Arc, bounds: Row, base: usize) -> Work<u64> {
        let set = self.stack[base + usize::from(arc.from)];
        if arc.from != arc.to || !relations.fans[arc.rest as usize].repeats {
            return self.follow(relations, arc, set, bounds, base);
        }
        let closed = self.repeat(relations, arc.rest, set, self.child(bounds, arc.to.into()))?;
        self.stack[base + usize::from(arc.to)] = closed;
        Ok(u64::from(closed != set) << arc.to)
    }

    /// The closure of `set ⊆ within` under one fan. The low digits of a counter go through the same values under each
    /// value of the high ones, so with the cache it counts to `n` in about `log n` operations.
    fn repeat(&mut self, relations: &Relations, id: FanId, set: Node, within: Node) -> Work<Node> {
        if set == within {
            return Ok(set);
        }
        let key = [set, within, relations.tag(Use::Repeat, id)];
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.tick()?;
        let fan = &relations.fans[id as usize];
        let level = fan.level.min(self.level(set)).min(self.level(within));
        let (row, bounds) = (self.row(set, level), self.row(within, level));
        self.stack.push(set);
        let (base, mut present) = (self.open(level), row.mask);
        for value in values(row.mask) {
            let (child, bound) = (self.child(row, value), self.child(bounds, value));
            let closed = if fan.level == level { child } else { self.repeat(relations, id, child, bound)? };
            self.stack[base + value as usize] = closed;
        }
        let mut pending = if fan.level == level { present & fan.sources } else { 0 };
        while let Some(from) = values(pending).next() {
            self.collect_garbage()?;
            pending &= !(1 << from);
            for arc in fan.arcs_from(from) {
                let grown = self.exhaust(relations, arc, bounds, base)?;
                (present, pending) = (present | grown, pending | grown & fan.sources);
            }
        }
        let result = self.seal(level, present, base)?;
        self.stack.pop();
        self.cache.put([result, within, key[2]], result);
        Ok(self.cache.put(key, result))
    }

    fn fire(&mut self, relations: &Relations, id: FanId, set: Node, within: Node) -> Work<Node> {
        if id == IDENTITY || set == FALSE || within == FALSE {
            return self.and(set, within);
        }
        let key = [set, within, relations.tag(Use::Fire, id)];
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
                kernel.fire(relations, id, kernel.child(row, value), kernel.child(bounds, value))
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
    #[inline]
    fn spread(&mut self, relations: &Relations, fan: &Fan, row: Row, bounds: Row, base: usize) -> Work<u64> {
        let mut grown = 0;
        for from in values(row.mask & fan.sources) {
            for arc in fan.arcs_from(from) {
                grown |= self.follow(relations, arc, self.child(row, from), bounds, base)?;
            }
        }
        Ok(grown)
    }

    /// As [`Self::spread`], for one arc and the child that it starts from.
    #[inline]
    fn follow(&mut self, relations: &Relations, arc: &Arc, set: Node, bounds: Row, base: usize) -> Work<u64> {
        let (known, bound) = (self.stack[base + usize::from(arc.to)], self.child(bounds, arc.to.into()));
        let union = self.fire_into(relations, arc.rest, set, known, bound)?;
        self.stack[base + usize::from(arc.to)] = union;
        Ok(u64::from(union != known) << arc.to)
    }

    /// `known ⊆ within`, together with the image of `set` inside `within`.
    #[inline]
    fn fire_into(&mut self, relations: &Relations, id: FanId, set: Node, known: Node, within: Node) -> Work<Node> {
        let fan = &relations.fans[id as usize];
        if known == within || (known == set && fan.only_reads) {
            Ok(known)
        } else if known == FALSE || id == IDENTITY {
            let image = self.fire(relations, id, set, within)?;
            self.or(known, image)
        } else {
            self.merge(relations, id, set, known, within)
        }
    }

    /// Takes the image and the union in one walk. Most images add nothing, and then this makes no node.
    fn merge(&mut self, relations: &Relations, id: FanId, set: Node, known: Node, within: Node) -> Work<Node> {
        let key = [set, known, within, relations.tag(Use::Fire, id)];
        if let Some(known) = self.wide_cache.get(key) {
            return Ok(known);
        }
        self.tick()?;
        let fan = &relations.fans[id as usize];
        let level = fan.level.min(self.level(set)).min(self.level(known)).min(self.level(within));
        let (row, old, bounds) = (self.row(set, level), self.row(known, level), self.row(within, level));
        let base = self.open(level);
        values(old.mask).for_each(|value| self.stack[base + value as usize] = self.child(old, value));
        let mut grown = 0;
        if fan.level == level {
            grown = self.spread(relations, fan, row, bounds, base)?;
        } else {
            for value in values(row.mask & bounds.mask) {
                let stay = Arc { from: value as u8, to: value as u8, rest: id };
                grown |= self.follow(relations, &stay, self.child(row, value), bounds, base)?;
            }
        }
        let result = if grown == 0 {
            self.stack.truncate(base);
            known
        } else {
            self.seal(level, old.mask | grown, base)?
        };
        Ok(self.wide_cache.put(key, result))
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
