//! Fixed points of relations, constrained by a set.
//!
//! A node is *saturated* in a stage if nothing that is left to fire there leads out of it, inside the constraint.
//! Working from the bottom up keeps the diagrams close to their final size (Ciardo, Lüttgen and Siminiceanu, 2001;
//! the constrained form is due to Zhao and Ciardo, 2009).
//!
//! # A worked example
//!
//! A machine `m` (idle, busy) lies above a buffer `b` (0, 1, 2). `refill` adds a part to the buffer, so its top is `b`.
//! `start` takes one and makes the machine busy, so its top is `m`. The search starts from `m(idle: b{0})`, where
//! `b{0}` is the node for the set of states with an empty buffer.
//!
//! | Step | What happens | The open node of `m` |
//! | --- | --- | --- |
//! | [`Kernel::close`] at `m` | opens the node, and first saturates its child | idle: `b{0}` |
//! | [`Kernel::close`] at `b` | [`Kernel::settle`] fires `refill` from 0 and from 1 | idle: `b{0, 1, 2}` |
//! | [`Kernel::settle`] at `m` | fires `start` from idle: its shift to busy has a fan that lowers `b` | busy: `b{0, 1}` |
//! | busy is pending | its child is saturated before anything fires from it | busy: `b{0, 1, 2}` |
//! | nothing is pending | [`Kernel::seal`] finds all children full, and skips both levels | `TRUE` |
//!
//! A breadth-first search takes five rounds over the whole diagram for this, and one more for each further place in the
//! buffer. Here `start` fired once, and with a thousand machines above, the cache would have the work at `b` for all.

use super::stage::{IDLE, Relations, StageId};
use super::{Diagram, FALSE, Forest, Kernel, Level, Node, Row, Work, values};

impl Forest {
    /// All that `from ∩ within` reaches inside `within`.
    pub fn saturate(&mut self, relations: &mut Relations, from: &Diagram, within: &Diagram) -> Work<Diagram> {
        let kernel = &mut self.0;
        let (from, within) = (kernel.root(from), kernel.root(within));
        let from = kernel.and(from, within)?;
        let reached = kernel.close(relations, relations.first, from, FALSE, within)?;
        let reached = kernel.keep(reached);
        self.collect_garbage()?;
        Ok(reached)
    }
}

/// These collect garbage, so only the forest can call them. What they hold is on the stack, or a part of the constraint.
impl Kernel<'static> {
    /// Saturates `set ⊆ within` in a stage. `done` is a part of it that is saturated already, and needs no work.
    #[inline]
    fn close(
        &mut self,
        relations: &mut Relations,
        id: StageId,
        set: Node<'static>,
        mut done: Node<'static>,
        within: Node<'static>,
    ) -> Work<Node<'static>> {
        if set == done || set == within || id == IDLE {
            return Ok(set);
        }
        let tag = relations.stage(id).tag;
        if let Some(known) = self.cache.get(([set, within], tag)) {
            return Ok(known);
        }
        self.tick()?;
        let stage = relations.unfolded(self, id)?;
        let level = stage.level.min(self.level(set)).min(self.level(within));
        while self.level(done) < level {
            done = self.first_child(done);
        }
        self.stack.push(set);
        let result = match stage.at_any_value.filter(|_| stage.level == level && self.level(within) > level) {
            Some(below) => {
                let row = self.row(set, level);
                let any = values(row.mask).try_fold(FALSE, |any, value| self.or(any, self.child(row, value)))?;
                let done = if self.level(done) > level { done } else { FALSE };
                self.close(relations, below, any, done, within)?
            }
            None => self.close_by_value(relations, id, level, [set, done, within])?,
        };
        self.stack.pop();
        // The result comes back as a part of the next union, and must not be saturated again.
        self.cache.put(([result, within], tag), result);
        Ok(self.cache.put(([set, within], tag), result))
    }

    #[inline(always)]
    fn close_by_value(
        &mut self,
        relations: &mut Relations,
        id: StageId,
        level: Level,
        [set, done, within]: [Node<'static>; 3],
    ) -> Work<Node<'static>> {
        let (row, done, bounds) = (self.row(set, level), self.row(done, level), self.row(within, level));
        let stage = relations.stage(id);
        let (base, mut present, mut grown) = (self.open(level), row.mask, 0);
        for value in values(row.mask) {
            let (child, done, below) =
                (self.child(row, value), self.child(done, value), relations.outlet(id, level, value).below);
            self.stack[base + value as usize] = self.close(relations, below, child, done, self.child(bounds, value))?;
            grown |= u64::from(child != done) << value;
        }
        if stage.level == level && grown & stage.sources != 0 {
            present |= self.settle(relations, id, grown & stage.sources, base, bounds)?;
        }
        self.seal(level, present, base)
    }

    /// Fires a stage on an open node with saturated children, starting from the values `pending`, until nothing
    /// changes. Gives the values that gained.
    ///
    /// An image is saturated only after it has joined what was known. Most images add nothing, and the closure of a
    /// small part of a set is often a far larger diagram than the set.
    fn settle(
        &mut self,
        relations: &mut Relations,
        id: StageId,
        mut pending: u64,
        base: usize,
        bounds: Row<'static>,
    ) -> Work<u64> {
        let (level, mut gained) = (relations.stage(id).level, 0);
        // A second row has each child as it was when it was last saturated.
        let width = self.stack.len() - base;
        self.stack.extend_from_within(base..);
        while pending != 0 {
            self.collect_if_due()?;
            for from in values(pending) {
                let (place, outlet) = (base + from as usize, relations.outlet(id, level, from));
                let (set, done) = (self.stack[place], self.stack[place + width]);
                let closed = self.close(relations, outlet.below, set, done, self.child(bounds, from))?;
                (self.stack[place], self.stack[place + width]) = (closed, closed);
                pending &= !(1 << from);
                for firing in outlet.firings {
                    let firing = relations.firings[firing as usize];
                    let grown = self.follow_where(relations, firing, self.stack[place], bounds, base)?;
                    (pending, gained) = (pending | grown, gained | grown);
                }
            }
        }
        Ok(gained)
    }
}
