//! Actions as relations, each over only the variables that it touches.

use super::encoder::{Encoder, Memo, Moment};
use super::word::Word;
use crate::diagram::{Node, Relation, TRUE, Work};
use crate::model::{ExprId, VariableId};
use crate::system::{Action, Part};

impl Encoder<'_> {
    pub fn relation(&mut self, action: &Action) -> Work<Relation> {
        let mut conditions = vec![self.predicate(action.guard)?];
        for part in &action.parts {
            conditions.push(self.part(part)?);
        }
        let diagram = self.kernel.and_all(conditions)?;
        Ok(Relation { diagram: self.kernel.keep(diagram), written: self.layout.levels(action.writes()) })
    }

    fn part(&mut self, part: &Part) -> Work<Node> {
        let (writes, mut options) = (part.writes(), Vec::new());
        for step in &part.moves {
            let mut conditions = vec![self.predicate(step.guard)?];
            if let Some(source) = step.source {
                conditions.push(self.is(part.pointer, source.into(), Moment::Now)?);
            }
            for &variable in &writes {
                conditions.push(
                    match (step.assignments.iter().find(|&&(target, _)| target == variable), step.source) {
                        (Some(&(_, value)), _) => self.assigns(variable, value)?,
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

    fn assigns(&mut self, variable: VariableId, value: ExprId) -> Work<Node> {
        if let Some(constant) = self.system.exprs.constant(value) {
            return self.is(variable, constant, Moment::After);
        }
        let low = Word::constant(self.system.ranges[variable].low);
        let offset = self.word(value)?.subtract(self.kernel, &low)?;
        self.offset(variable, Moment::After)?.equal(self.kernel, &offset)
    }

    fn unchanged(&mut self, variable: VariableId) -> Work<Node> {
        self.layout.digits_of(variable).iter().rev().try_fold(TRUE, |below, digit| {
            let all = self.kernel.all_values(digit.level);
            self.kernel.build(digit.level, all, |kernel, value| kernel.select(digit.level + 1, 1 << value, below))
        })
    }

    /// The steps that change the variables `written`, in order, and keep the value of each of `members`.
    pub fn keeps(&mut self, members: impl IntoIterator<Item = ExprId>, written: &[VariableId]) -> Work<Node> {
        let (mut conditions, mut memo) = (Vec::new(), Memo::default());
        for member in members {
            let now = self.word(member)?;
            let (kernel, layout, system) = (&mut *self.kernel, self.layout, self.system);
            let after = Encoder { kernel, layout, system, memo: &mut memo, stepped: written }.word(member)?;
            conditions.push(now.equal(self.kernel, &after)?);
        }
        self.kernel.and_all(conditions)
    }
}
