//! Actions as relations, each over only the variables that it touches.

use super::encoder::{Encoder, Memo, Moment};
use crate::diagram::{FALSE, Node, Relation, TRUE, Work};
use crate::model::{BinaryOp, Expr, ExprId, Exprs, VariableId};
use crate::sorting::set_of;
use crate::system::{Action, Part};
use crate::thresholds::THRESHOLDS;

/// Enough for a condition around a value that is clamped on both sides. Shared choices would double with each further one.
const SPLITS: u32 = 4;

impl<'k> Encoder<'_, 'k> {
    pub fn relation(&mut self, action: &Action) -> Work<Relation> {
        let (mut conditions, mut guards) = (Vec::new(), self.conditions(action.guard)?);
        for part in &action.parts {
            let common = self.common_conditions(part)?;
            conditions.push(self.part(part, &common)?);
            guards.extend(common);
        }
        let (diagram, precondition) = self.sorted_by_width(conditions, guards)?;
        let precondition = (precondition != TRUE).then(|| self.kernel.keep(precondition));
        Ok(Relation { diagram: self.kernel.keep(diagram), written: self.layout.levels(action.writes()), precondition })
    }

    /// The conjuncts of a guard, in order. One that climbs is better built whole.
    pub fn conditions(&mut self, guard: ExprId) -> Work<Vec<ExprId>> {
        let (mut pending, mut found) = (set_of([guard]), Vec::new());
        while let Some(id) = pending.pop_last() {
            match self.exprs[id] {
                Expr::Named(_, value) => pending.extend([value]),
                Expr::And(ref operands) if !self.nesting(id)?.is_whole => pending.extend(operands),
                _ => found.extend((id != Exprs::TRUE).then_some(id)),
            }
        }
        found.reverse();
        Ok(found)
    }

    /// The intersection of some sets with the small ones of some conditions, and that of the large ones.
    pub fn sorted_by_width(
        &mut self,
        mut narrow: Vec<Node<'k>>,
        conditions: Vec<ExprId>,
    ) -> Work<(Node<'k>, Node<'k>)> {
        let mut wide = Vec::new();
        for condition in conditions {
            let node = self.predicate(condition)?;
            if self.kernel.has_nodes(node, THRESHOLDS.precondition_nodes) { &mut wide } else { &mut narrow }.push(node);
        }
        let narrow = self.kernel.and_all(narrow)?;
        Ok((narrow, if narrow == FALSE { TRUE } else { self.kernel.and_all(wide)? }))
    }

    /// What the guards of all moves of a part ask, in order.
    fn common_conditions(&mut self, part: &Part) -> Work<Vec<ExprId>> {
        let mut moves = part.moves.iter();
        let mut common = moves.next().map_or(Ok(Vec::new()), |first| self.conditions(first.guard))?;
        while let Some(step) = moves.next().filter(|_| !common.is_empty()) {
            let own = self.conditions(step.guard)?;
            common.retain(|condition| own.binary_search(condition).is_ok());
        }
        Ok(common)
    }

    /// The moves of a part, without the conditions `apart`.
    fn part(&mut self, part: &Part, apart: &[ExprId]) -> Work<Node<'k>> {
        let (writes, mut options) = (part.writes(), Vec::new());
        for step in &part.moves {
            let guards = self.conditions(step.guard)?.into_iter().filter(|own| apart.binary_search(own).is_err());
            let mut conditions: Vec<_> = guards.map(|guard| self.predicate(guard)).collect::<Work<_>>()?;
            if let Some(source) = step.source {
                conditions.push(self.is(part.pointer, source.into(), Moment::Now)?);
            }
            for &variable in &writes {
                conditions.push(
                    match (step.assignments.iter().find(|&&(target, _)| target == variable), step.source) {
                        (Some(&(_, value)), _) => self.assigns(variable, value, SPLITS)?,
                        (None, Some(source)) if variable == part.pointer => {
                            self.is(variable, source.into(), Moment::After)?
                        }
                        (None, _) => self.unchanged(variable)?,
                    },
                );
            }
            options.push(self.kernel.and_all(conditions)?);
        }
        self.kernel.or_all(options)
    }

    /// Where a variable gets a value. Choices are taken apart `splits` deep, so that the sums in them stay sums.
    fn assigns(&mut self, variable: VariableId, value: ExprId, splits: u32) -> Work<Node<'k>> {
        let is_wide = self.layout.digits_of(variable).len() > 1;
        match self.exprs[value] {
            _ if let Some(constant) = self.exprs.constant(value) => self.is(variable, constant, Moment::After),
            Expr::Named(_, value) => self.assigns(variable, value, splits),
            Expr::If(ref branches, otherwise) if is_wide && splits > 0 => {
                let otherwise = self.assigns(variable, otherwise, splits - 1)?;
                branches.iter().rev().try_fold(otherwise, |rest, &(condition, value)| {
                    let (condition, then) = (self.predicate(condition)?, self.assigns(variable, value, splits - 1)?);
                    self.kernel.if_then_else(condition, then, rest)
                })
            }
            Expr::Binary(op @ (BinaryOp::Min | BinaryOp::Max), left, right) if is_wide && splits > 0 => {
                let wins = if op == BinaryOp::Min { BinaryOp::Less } else { BinaryOp::Greater };
                let wins = self.comparison(wins, left, right)?;
                let (left, right) =
                    (self.assigns(variable, left, splits - 1)?, self.assigns(variable, right, splits - 1)?);
                self.kernel.if_then_else(wins, left, right)
            }
            _ => self.becomes(variable, value),
        }
    }

    pub fn unchanged(&mut self, variable: VariableId) -> Work<Node<'k>> {
        self.layout.digits_of(variable).iter().rev().try_fold(TRUE, |below, digit| {
            let all = self.kernel.all_values(digit.level);
            self.kernel.build(digit.level, all, |kernel, value| kernel.select(digit.level.after(), 1 << value, below))
        })
    }

    /// The steps that change the variables `written`, in order, and keep the value of each of `members`.
    pub fn keeps(&mut self, members: impl IntoIterator<Item = ExprId>, written: &[VariableId]) -> Work<Node<'k>> {
        let (mut conditions, mut memo) = (Vec::new(), Memo::default());
        for member in members {
            let now = self.word(member)?;
            let after =
                Encoder { kernel: &mut *self.kernel, memo: &mut memo, stepped: written, ..*self }.word(member)?;
            conditions.push(now.equal(self.kernel, &after)?);
        }
        self.kernel.and_all(conditions)
    }
}
