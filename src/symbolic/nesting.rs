//! Predicates whose inner parts read the upper levels, such as the shared parts of guards that follow a diagram down.
//!
//! Built from the inside out, each part would be a diagram of its own, with a new level at the *bottom*, and share no
//! node with the others. So these are built from the outside in: each part is handed what must hold below it, and only
//! ever adds to the top of that.

use std::collections::BTreeMap;

use super::encoder::Encoder;
use crate::diagram::{FALSE, Level, Node, TRUE, Work};
use crate::model::{Expr, ExprId, UnaryOp};
use crate::thresholds::THRESHOLDS;

/// How a predicate is put together from `and`, `or` and `not`.
#[derive(Clone, Copy)]
pub struct Nesting {
    top: Level,
    is_compound: bool,
    /// How often, on one way inwards, a compound part starts above one of its siblings.
    climbs: u32,
    /// For its negation and for itself: whether somewhere two climbing parts both have to hold.
    forks: [bool; 2],
    /// Likewise: how many plain parts are alternatives to climbing ones, along one way inwards. Each takes a union.
    alternatives: [u32; 2],
}

impl Nesting {
    fn is_climbing(self) -> bool {
        self.climbs >= THRESHOLDS.climbs
    }

    /// Whether a conjunction has several climbing parts, which one walk serves together.
    pub fn is_whole(self) -> bool {
        self.forks[1] && !self.forks[0]
    }
}

impl<'k> Encoder<'_, 'k> {
    pub fn nesting(&mut self, id: ExprId) -> Work<Nesting> {
        if let Some(&Some(known)) = self.memo.nestings.get(id.index()) {
            return Ok(known);
        }
        let nesting = match self.exprs[id] {
            Expr::Named(_, value) => self.nesting(value)?,
            Expr::Unary(UnaryOp::Not, operand) => {
                let inner = self.nesting(operand)?;
                let ([no, yes], [without, with]) = (inner.forks, inner.alternatives);
                Nesting { forks: [yes, no], alternatives: [with, without], ..inner }
            }
            Expr::And(ref operands) | Expr::Or(ref operands) => {
                let parts: Vec<_> = operands.iter().map(|&operand| self.nesting(operand)).collect::<Work<_>>()?;
                let tops = || parts.iter().map(|part| part.top).filter(|&top| top != Level::BOTTOM);
                let (top, lowest) = (tops().min().unwrap_or(Level::BOTTOM), tops().max().unwrap_or(Level::TOP));
                let climbs = parts.iter().map(|part| part.climbs + u32::from(part.is_compound && part.top < lowest));
                let mut forks = [0, 1].map(|side| parts.iter().any(|part| part.forks[side]));
                forks[usize::from(matches!(self.exprs[id], Expr::And(_)))] |=
                    parts.iter().filter(|part| part.is_climbing()).count() > 1;
                let mut alternatives =
                    [0, 1].map(|side| parts.iter().map(|part| part.alternatives[side]).max().unwrap_or(0));
                alternatives[usize::from(matches!(self.exprs[id], Expr::Or(_)))] +=
                    parts.iter().filter(|part| !part.is_compound).count() as u32;
                Nesting { top, is_compound: true, climbs: climbs.max().unwrap_or(0), forks, alternatives }
            }
            _ => {
                let node = self.predicate(id)?;
                Nesting {
                    top: self.kernel.level(node),
                    is_compound: false,
                    climbs: 0,
                    forks: [false; 2],
                    alternatives: [0; 2],
                }
            }
        };
        self.memo.nestings.resize(self.memo.nestings.len().max(id.index() + 1), None);
        self.memo.nestings[id.index()] = Some(nesting);
        Ok(nesting)
    }

    /// A climbing predicate, unless it forks either way.
    pub fn outside_in(&mut self, root: ExprId) -> Work<Option<Node<'k>>> {
        let nesting = self.nesting(root)?;
        let sides =
            [true, false].into_iter().filter(|&side| nesting.is_climbing() && !nesting.forks[usize::from(side)]);
        let Some(side) = sides.min_by_key(|&side| nesting.alternatives[usize::from(side)]) else { return Ok(None) };
        // The result is the union of each part, or its negation, with what is asked beside it.
        let (mut pending, mut found) = (BTreeMap::from([((root, side), TRUE)]), Vec::new());
        while let Some(((id, positive), mut asked)) = pending.pop_last() {
            self.kernel.tick()?;
            let inner = match (&self.exprs[id], positive) {
                _ if !self.nesting(id)?.is_climbing() || self.recall(id).is_some() => {
                    found.push(self.narrow(asked, id, positive)?);
                    continue;
                }
                (&Expr::Named(_, value), _) => vec![(value, positive)],
                (&Expr::Unary(_, operand), _) => vec![(operand, !positive)],
                (Expr::Or(operands), true) | (Expr::And(operands), false) => {
                    operands.iter().map(|&operand| (operand, positive)).collect()
                }
                (Expr::And(operands) | Expr::Or(operands), _) => {
                    let climbs = |&operand: &ExprId| self.memo.nestings[operand.index()].map(|it| it.climbs);
                    let deepest = operands.iter().copied().max_by_key(climbs).unwrap_or(id);
                    for &operand in operands.iter().filter(|&&operand| operand != deepest) {
                        asked = self.narrow(asked, operand, positive)?;
                    }
                    vec![(deepest, positive)]
                }
                _ => unreachable!("only compound predicates climb"),
            };
            for part in inner.into_iter().filter(|_| asked != FALSE) {
                let known = pending.entry(part).or_insert(FALSE);
                *known = self.kernel.or(*known, asked)?;
            }
        }
        let union = self.kernel.or_all(found)?;
        if side { Ok(union) } else { self.kernel.not(union) }.map(Some)
    }

    /// The part of a set in which a predicate holds, or does not.
    fn narrow(&mut self, set: Node<'k>, predicate: ExprId, holds: bool) -> Work<Node<'k>> {
        let predicate = self.predicate(predicate)?;
        if holds { self.kernel.and(set, predicate) } else { self.kernel.minus(set, predicate) }
    }
}
