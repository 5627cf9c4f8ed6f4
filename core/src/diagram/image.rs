//! One step of relations, constrained by a set.

use super::relation::{FanId, IDENTITY, Shift};
use super::stage::{Firing, IDLE, Relations, StageId};
use super::{FALSE, Kernel, Level, Node, Row, TRUE, Work, values};

impl<'k> Kernel<'k> {
    /// The part of `within` that is one step from `from`, by any of the relations.
    pub fn image(&mut self, relations: &mut Relations, from: Node<'k>, within: Node<'k>) -> Work<Node<'k>> {
        let moved = self.image_from(relations, relations.first, from, within)?;
        let loops = relations.roots.iter().flatten().filter(|&&(root, _)| root == IDENTITY);
        let looping = self.or_all(loops.map(|&(_, precondition)| precondition).collect())?;
        let looping = self.and(looping, from)?;
        let stayed = self.and(looping, within)?;
        self.or(moved, stayed)
    }

    /// The part of `within` that is one step from `from` by one of the relations.
    pub fn image_by(
        &mut self,
        relations: &Relations,
        index: usize,
        from: Node<'k>,
        within: Node<'k>,
    ) -> Work<Node<'k>> {
        relations.roots[index].map_or(Ok(FALSE), |root| self.fire_where_into(relations, root, from, FALSE, within))
    }

    /// Whether one of the relations has a step from a state of a set to another, or to the same. It makes no nodes, but for a
    /// precondition. `cuts` are those of the set: a step keeps all above its top.
    pub fn has_step_inside(&mut self, relations: &Relations, index: usize, cuts: &[Vec<Node<'k>>]) -> Work<bool> {
        let Some((root, precondition)) = relations.roots[index] else { return Ok(false) };
        let top = relations.fans[root as usize].level.min(self.level(precondition));
        for &part in &cuts[top.digit().min(self.digits())] {
            let sources = self.and(part, precondition)?;
            let (from, to) = if relations.backward { (part, sources) } else { (sources, part) };
            if self.connects(relations, root, from, to)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn connects(&mut self, relations: &Relations, id: FanId, from: Node<'k>, to: Node<'k>) -> Work<bool> {
        if id == IDENTITY || from == FALSE || to == FALSE {
            return self.meets(from, to);
        }
        // No merge has nothing known.
        let key = ([from, FALSE, to], relations.first_tag + id);
        if let Some(known) = self.wide_cache.get(key) {
            return Ok(known == TRUE);
        }
        self.tick()?;
        let fan = &relations.fans[id as usize];
        let level = fan.level.min(self.level(from)).min(self.level(to));
        let (sources, targets, mut found) = (self.row(from, level), self.row(to, level), false);
        for value in values(sources.mask & if fan.level == level { fan.sources } else { targets.mask }) {
            let stay = [Shift { from: value as u8, to: value as u8, rest: id }];
            for shift in if fan.level == level { fan.shifts_from(value) } else { &stay } {
                let (from, to) = (self.child(sources, value), self.child(targets, shift.to.into()));
                found = found || self.connects(relations, shift.rest, from, to)?;
            }
        }
        self.wide_cache.put(key, found.into());
        Ok(found)
    }

    /// Whether one of some backward relations has a step from a state of `from` to one outside `to`, but for its
    /// precondition. It makes no nodes.
    pub fn has_step_out(&mut self, relations: &Relations, index: usize, from: Node<'k>, to: Node<'k>) -> Work<bool> {
        debug_assert!(relations.backward);
        relations.roots[index].map_or(Ok(false), |(root, _)| self.escapes(relations, root, from, to))
    }

    fn escapes(&mut self, relations: &Relations, id: FanId, from: Node<'k>, to: Node<'k>) -> Work<bool> {
        if id == IDENTITY || from == FALSE || to == TRUE {
            return self.exceeds(from, to);
        }
        // No merge has an empty set.
        let key = ([FALSE, from, to], relations.first_tag + id);
        if let Some(known) = self.wide_cache.get(key) {
            return Ok(known == TRUE);
        }
        self.tick()?;
        let fan = &relations.fans[id as usize];
        let level = fan.level.min(self.level(from)).min(self.level(to));
        let (sources, targets, mut found) = (self.row(from, level), self.row(to, level), false);
        if fan.level == level {
            for shift in &fan.shifts {
                let (from, to) = (self.child(sources, shift.to.into()), self.child(targets, shift.from.into()));
                found = found || from != FALSE && self.escapes(relations, shift.rest, from, to)?;
            }
        } else {
            for value in values(sources.mask) {
                found = found || self.escapes(relations, id, self.child(sources, value), self.child(targets, value))?;
            }
        }
        self.wide_cache.put(key, found.into());
        Ok(found)
    }

    fn image_from(
        &mut self,
        relations: &mut Relations,
        id: StageId,
        set: Node<'k>,
        within: Node<'k>,
    ) -> Work<Node<'k>> {
        if set == FALSE || within == FALSE || id == IDLE {
            return Ok(FALSE);
        }
        let key = ([set, within], relations.stage(id).tag + 1);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.tick()?;
        let level = relations.unfolded(self, id)?.level.min(self.level(set)).min(self.level(within));
        let (row, bounds) = (self.row(set, level), self.row(within, level));
        let (base, mut present) = (self.open(level), 0);
        for value in values(row.mask & bounds.mask) {
            let below = relations.outlet(id, level, value).below;
            let image = self.image_from(relations, below, self.child(row, value), self.child(bounds, value))?;
            self.stack[base + value as usize] = image;
            present |= u64::from(image != FALSE) << value;
        }
        for value in values(row.mask) {
            for firing in relations.outlet(id, level, value).firings {
                let firing = relations.firings[firing as usize];
                present |= self.follow_where(relations, firing, self.child(row, value), bounds, base)?;
            }
        }
        let result = self.seal(level, present, base)?;
        Ok(self.cache.put(key, result))
    }

    fn fire(&mut self, relations: &Relations, id: FanId, set: Node<'k>, within: Node<'k>) -> Work<Node<'k>> {
        if id == IDENTITY || set == FALSE || within == FALSE {
            return self.and(set, within);
        }
        let key = ([set, within], relations.first_tag + id);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.tick()?;
        let fan = &relations.fans[id as usize];
        let level = fan.level.min(self.level(set)).min(self.level(within));
        let (row, bounds) = (self.row(set, level), self.row(within, level));
        let result = if fan.level == level {
            let base = self.open(level);
            let present = self.spread(relations, id, row, bounds, base)?;
            self.seal(level, present, base)?
        } else {
            self.build(level, row.mask & bounds.mask, |kernel, value| {
                kernel.fire(relations, id, kernel.child(row, value), kernel.child(bounds, value))
            })?
        };
        Ok(self.cache.put(key, result))
    }

    /// Adds the image of a row under a fan to an open node, and gives the values that gained.
    #[inline(always)]
    fn spread(&mut self, relations: &Relations, id: FanId, row: Row<'k>, bounds: Row<'k>, base: usize) -> Work<u64> {
        let (fan, mut grown) = (&relations.fans[id as usize], 0);
        for from in values(row.mask & fan.sources) {
            for &shift in fan.shifts_from(from) {
                grown |= self.follow(relations, shift, self.child(row, from), bounds, base)?;
            }
        }
        Ok(grown)
    }

    /// As [`Self::spread`], for one shift and the child that it starts from.
    #[inline(always)]
    fn follow(
        &mut self,
        relations: &Relations,
        shift: Shift,
        set: Node<'k>,
        bounds: Row<'k>,
        base: usize,
    ) -> Work<u64> {
        let (known, bound) = (self.stack[base + usize::from(shift.to)], self.child(bounds, shift.to.into()));
        let union = self.fire_into(relations, shift.rest, set, known, bound)?;
        self.stack[base + usize::from(shift.to)] = union;
        Ok(u64::from(union != known) << shift.to)
    }

    /// As [`Self::follow`], for a shift that may have a precondition.
    #[inline(always)]
    pub(super) fn follow_where(
        &mut self,
        relations: &Relations,
        Firing { shift, condition }: Firing,
        set: Node<'k>,
        bounds: Row<'k>,
        base: usize,
    ) -> Work<u64> {
        let (known, bound) = (self.stack[base + usize::from(shift.to)], self.child(bounds, shift.to.into()));
        let union = self.fire_where_into(relations, (shift.rest, condition), set, known, bound)?;
        self.stack[base + usize::from(shift.to)] = union;
        Ok(u64::from(union != known) << shift.to)
    }

    /// As [`Self::fire_into`], for the steps that start in `precondition`.
    #[inline]
    fn fire_where_into(
        &mut self,
        relations: &Relations,
        (id, precondition): (FanId, Node<'k>),
        set: Node<'k>,
        known: Node<'k>,
        within: Node<'k>,
    ) -> Work<Node<'k>> {
        if precondition == TRUE || known == within {
            self.fire_into(relations, id, set, known, within)
        } else if relations.backward {
            let sources = self.and(within, precondition)?;
            let image = self.fire(relations, id, set, sources)?;
            self.or(known, image)
        } else {
            let sources = self.and(set, precondition)?;
            if sources == FALSE { Ok(known) } else { self.fire_into(relations, id, sources, known, within) }
        }
    }

    /// `known ⊆ within`, together with the image of `set` inside `within`.
    #[inline(always)]
    fn fire_into(
        &mut self,
        relations: &Relations,
        id: FanId,
        set: Node<'k>,
        known: Node<'k>,
        within: Node<'k>,
    ) -> Work<Node<'k>> {
        if known == within || (known == set && relations.fans[id as usize].only_reads) {
            Ok(known)
        } else if known == FALSE || id == IDENTITY {
            let image = self.fire(relations, id, set, within)?;
            self.or(known, image)
        } else {
            self.merge(relations, id, set, known, within)
        }
    }

    /// Takes the image and the union in one walk. Most images add nothing, and then this makes no node.
    fn merge(
        &mut self,
        relations: &Relations,
        id: FanId,
        set: Node<'k>,
        known: Node<'k>,
        within: Node<'k>,
    ) -> Work<Node<'k>> {
        let key = ([set, known, within], relations.first_tag + id);
        if let Some(known) = self.wide_cache.get(key) {
            return Ok(known);
        }
        self.tick()?;
        let fan = &relations.fans[id as usize];
        let level = fan.level.min(self.level(set)).min(self.level(known)).min(self.level(within));
        let (row, old, bounds) = (self.row(set, level), self.row(known, level), self.row(within, level));
        let base = self.open(level);
        for value in values(old.mask) {
            self.stack[base + value as usize] = self.child(old, value);
        }
        let mut grown = 0;
        if fan.level == level {
            grown = self.spread(relations, id, row, bounds, base)?;
        } else {
            for value in values(row.mask & bounds.mask) {
                let stay = Shift { from: value as u8, to: value as u8, rest: id };
                grown |= self.follow(relations, stay, self.child(row, value), bounds, base)?;
            }
        }
        let result = if grown == 0 {
            self.pop_to(base);
            known
        } else {
            self.seal(level, old.mask | grown, base)?
        };
        Ok(self.wide_cache.put(key, result))
    }

    /// Starts an open node: a place on the stack for each value of the level.
    #[inline(always)]
    pub(super) fn open(&mut self, level: Level) -> usize {
        let base = self.stack.len();
        for _ in 0..self.all_values(level).trailing_ones() {
            self.stack.push(FALSE);
        }
        base
    }

    /// Ends an open node, whose children are empty but for the values `present`.
    #[inline(always)]
    pub(super) fn seal(&mut self, level: Level, present: u64, base: usize) -> Work<Node<'k>> {
        let mut end = base;
        for value in values(present) {
            self.stack[end] = self.stack[base + value as usize];
            end += 1;
        }
        self.pop_to(end);
        self.reduce(level, present, base)
    }
}
