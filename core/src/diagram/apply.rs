//! Operations on sets. Each has one shape: terminal cases, cache, recursion, reduction.

use super::cache::Operation;
use super::{FALSE, Kernel, Level, MAX_VALUES, Node, Row, TRUE, Work, values};
use crate::sorting::Sort;

const AND: u32 = Operation::And as u32;
const OR: u32 = Operation::Or as u32;
const MINUS: u32 = Operation::Minus as u32;
const XOR: u32 = Operation::Xor as u32;

/// Finding where operands end takes a walk over each, which only a long list repays: one for each value of a digit is not.
const FEW_OPERANDS: usize = MAX_VALUES as usize;

/// The result, or else the operands in the order that the cache has them.
#[inline]
fn terminal_case<'k, const OP: u32>(left: Node<'k>, right: Node<'k>) -> Result<Node<'k>, (Node<'k>, Node<'k>)> {
    let (left, right) = if OP != MINUS && left.0 > right.0 { (right, left) } else { (left, right) };
    Ok(match OP {
        AND if left == FALSE => FALSE,
        AND if left == TRUE || left == right => right,
        OR if left == TRUE => TRUE,
        OR if left == FALSE || left == right => right,
        MINUS if left == FALSE || right == TRUE || left == right => FALSE,
        MINUS if right == FALSE => left,
        XOR if left == right => FALSE,
        XOR if left == FALSE => right,
        _ => return Err((left, right)),
    })
}

impl<'k> Kernel<'k> {
    #[inline]
    pub fn and(&mut self, left: Node<'k>, right: Node<'k>) -> Work<Node<'k>> {
        self.apply::<AND>(left, right)
    }

    #[inline]
    pub fn or(&mut self, left: Node<'k>, right: Node<'k>) -> Work<Node<'k>> {
        self.apply::<OR>(left, right)
    }

    #[inline]
    pub fn minus(&mut self, left: Node<'k>, right: Node<'k>) -> Work<Node<'k>> {
        self.apply::<MINUS>(left, right)
    }

    pub fn xor(&mut self, left: Node<'k>, right: Node<'k>) -> Work<Node<'k>> {
        self.apply::<XOR>(left, right)
    }

    pub fn not(&mut self, node: Node<'k>) -> Work<Node<'k>> {
        self.minus(TRUE, node)
    }

    pub fn if_then_else(&mut self, condition: Node<'k>, then: Node<'k>, otherwise: Node<'k>) -> Work<Node<'k>> {
        if then == otherwise {
            return Ok(then);
        }
        let (then, otherwise) = (self.and(condition, then)?, self.minus(otherwise, condition)?);
        self.or(then, otherwise)
    }

    pub fn and_all(&mut self, operands: Vec<Node<'k>>) -> Work<Node<'k>> {
        self.fold::<AND>(operands, TRUE)
    }

    pub fn or_all(&mut self, operands: Vec<Node<'k>>) -> Work<Node<'k>> {
        self.fold::<OR>(operands, FALSE)
    }

    /// Joins neighbours in the order first, so that the many early results are small.
    fn fold<const OP: u32>(&mut self, mut operands: Vec<Node<'k>>, neutral: Node<'k>) -> Work<Node<'k>> {
        if operands.len() > FEW_OPERANDS {
            // Many conditions on one shared variable all start there, and differ only in where they end.
            let placed = operands.iter().map(|&node| Ok((self.extent(node)?, node)));
            let mut placed: Vec<_> = placed.collect::<Work<_>>()?;
            placed.order_by_key(|&(extent, _)| extent);
            operands = placed.into_iter().map(|(_, node)| node).collect();
        } else {
            operands.order_by(|&one, &other| self.level(one).cmp(&self.level(other)));
        }
        while operands.len() > 1 {
            for pair in 0..operands.len().div_ceil(2) {
                let right = operands.get(2 * pair + 1).copied().unwrap_or(neutral);
                operands[pair] = self.apply::<OP>(operands[2 * pair], right)?;
            }
            operands.truncate(operands.len().div_ceil(2));
        }
        Ok(operands.pop().unwrap_or(neutral))
    }

    #[inline]
    fn apply<const OP: u32>(&mut self, left: Node<'k>, right: Node<'k>) -> Work<Node<'k>> {
        terminal_case::<OP>(left, right).or_else(|(left, right)| self.descend::<OP>(left, right))
    }

    fn descend<const OP: u32>(&mut self, left: Node<'k>, right: Node<'k>) -> Work<Node<'k>> {
        let key = ([left, right], OP);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.tick()?;
        let (level, left, right, mask) = self.align::<OP>(left, right);
        let result = self.build(level, mask, |kernel, value| {
            kernel.apply::<OP>(kernel.child(left, value), kernel.child(right, value))
        })?;
        Ok(self.cache.put(key, result))
    }

    /// The first level of two nodes, their rows there, and the values for which the result can have a child.
    #[inline(always)]
    fn align<const OP: u32>(&self, left: Node<'k>, right: Node<'k>) -> (Level, Row<'k>, Row<'k>, u64) {
        let level = self.level(left).min(self.level(right));
        let (left, right) = (self.row(left, level), self.row(right, level));
        let mask = match OP {
            AND => left.mask & right.mask,
            MINUS => left.mask,
            _ => left.mask | right.mask,
        };
        (level, left, right, mask)
    }

    /// Whether two sets have a member in common. Makes no nodes.
    pub fn meets(&mut self, left: Node<'k>, right: Node<'k>) -> Work<bool> {
        self.has_member::<AND>(left, right)
    }

    /// Whether `left` has a member that `right` has not. Makes no nodes.
    pub fn exceeds(&mut self, left: Node<'k>, right: Node<'k>) -> Work<bool> {
        self.has_member::<MINUS>(left, right)
    }

    fn has_member<const OP: u32>(&mut self, left: Node<'k>, right: Node<'k>) -> Work<bool> {
        let (left, right) = match terminal_case::<OP>(left, right) {
            Ok(result) => return Ok(result != FALSE),
            Err(operands) => operands,
        };
        let key = ([left, right], if OP == AND { Operation::Meets } else { Operation::Exceeds } as u32);
        if let Some(known) = self.cache.get(key) {
            return Ok(known == TRUE);
        }
        self.tick()?;
        let (_, left, right, mask) = self.align::<OP>(left, right);
        let mut found = mask & !right.mask != 0;
        for value in values(mask) {
            found = found || self.has_member::<OP>(self.child(left, value), self.child(right, value))?;
        }
        self.cache.put(key, found.into());
        Ok(found)
    }

    /// The parts of `set` inside and outside `divider`, with the levels below `last` forgotten, and never built.
    pub fn divide_above(&mut self, set: Node<'k>, divider: Node<'k>, last: Level) -> Work<(Node<'k>, Node<'k>)> {
        Ok((self.clipped::<AND>(set, divider, last)?, self.clipped::<MINUS>(set, divider, last)?))
    }

    fn clipped<const OP: u32>(&mut self, left: Node<'k>, right: Node<'k>, last: Level) -> Work<Node<'k>> {
        if left == FALSE || self.level(left).min(self.level(right)) > last {
            return Ok(self.has_member::<OP>(left, right)?.into());
        }
        let key = ([left, right], Operation::Clipped as u32 + last.now().0 + u32::from(OP == AND));
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.tick()?;
        let (level, left, right, mask) = self.align::<OP>(left, right);
        let result = self.build(level, mask, |kernel, value| {
            kernel.clipped::<OP>(kernel.child(left, value), kernel.child(right, value), last)
        })?;
        Ok(self.cache.put(key, result))
    }

    /// For each of a set's [cuts](Self::cuts): the states in which each digit from there on has a value that it has
    /// somewhere in the set.
    pub fn hulls(&mut self, cuts: &[Vec<Node<'k>>]) -> Work<Vec<Node<'k>>> {
        let mut hulls = vec![TRUE; cuts.len()];
        for level in self.levels().rev() {
            let mask = cuts[level.digit()].iter().fold(0, |mask, &node| mask | self.row(node, level).mask);
            hulls[level.digit()] = self.select(level, mask, hulls[level.digit() + 1])?;
        }
        Ok(hulls)
    }

    /// The first and last level that a set reads, if any.
    pub fn extent(&mut self, set: Node<'k>) -> Work<Option<(Level, Level)>> {
        let lowest = self.lowest(set)?;
        Ok((!set.is_terminal()).then(|| (self.level(set), self.level(lowest))))
    }

    /// A node of a set that no other lies below.
    fn lowest(&mut self, set: Node<'k>) -> Work<Node<'k>> {
        let key = ([set, set], Operation::Lowest as u32);
        if let Some(known) = self.cache.get(key).or(set.is_terminal().then_some(set)) {
            return Ok(known);
        }
        self.tick()?;
        let (row, mut lowest) = (self.row(set, self.level(set)), set);
        for value in values(row.mask) {
            let below = self.lowest(self.child(row, value))?;
            lowest = if !below.is_terminal() && self.level(below) > self.level(lowest) { below } else { lowest };
        }
        Ok(self.cache.put(key, lowest))
    }

    /// A chain of nodes that names some levels, for [`Kernel::project`]. The levels are in order.
    pub fn level_set(&mut self, levels: impl DoubleEndedIterator<Item = Level>) -> Work<Node<'k>> {
        levels.rev().try_fold(TRUE, |below, level| self.select(level, 1, below))
    }

    /// Forgets every level that is not in a [`Kernel::level_set`].
    pub fn project(&mut self, set: Node<'k>, mut kept: Node<'k>) -> Work<Node<'k>> {
        let level = self.level(set);
        while !set.is_terminal() && self.level(kept) < level {
            kept = self.first_child(kept);
        }
        if set.is_terminal() || kept == TRUE {
            return Ok(set.min(TRUE));
        }
        let key = ([set, kept], Operation::Exists as u32);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.tick()?;
        let row = self.row(set, level);
        let result = if self.level(kept) == level {
            self.build(level, row.mask, |kernel, value| kernel.project(kernel.child(row, value), kept))?
        } else {
            values(row.mask).try_fold(FALSE, |union, value| {
                let part = if union == TRUE { TRUE } else { self.project(self.child(row, value), kept)? };
                self.or(union, part)
            })?
        };
        Ok(self.cache.put(key, result))
    }
}
