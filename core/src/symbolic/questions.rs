//! Whether predicates hold somewhere in a set, without building more than that takes.

use super::encoder::Encoder;
use crate::diagram::{Counted, FALSE, Kernel, Node, TRUE, Work};
use crate::model::ExprId;
use crate::thresholds::THRESHOLDS;

/// A predicate that takes more than this many operations for each digit walks through much of the set.
const OPERATIONS_PER_DIGIT: u64 = 16;
/// After so many of those, the others are likely to do the same.
const PATIENCE: usize = 4;

fn meets_any<'k>(kernel: &mut Kernel<'k>, parts: &[Node<'k>], set: Node<'k>) -> Work<bool> {
    parts.iter().try_fold(false, |found, &part| Ok(found || kernel.meets(part, set)?))
}

impl<'k> Encoder<'_, 'k> {
    pub fn holds_somewhere(&mut self, set: Node<'k>, predicate: ExprId) -> Work<bool> {
        let (narrow, wide) = self.narrow_and_wide(predicate)?;
        self.meets_both(set, narrow, wide)
    }

    pub fn each_holds_somewhere(&mut self, set: Node<'k>, predicates: &[ExprId]) -> Work<Vec<bool>> {
        let cuts = self.kernel.cuts(set);
        let (mut answers, mut hard) = (vec![false; predicates.len()], Vec::new());
        for (&predicate, answer) in predicates.iter().zip(&mut answers) {
            let (narrow, wide) = self.narrow_and_wide(predicate)?;
            if wide != TRUE {
                *answer = self.meets_both(set, narrow, wide)?;
                continue;
            }
            // Starting where the predicate does saves each one the way down to there.
            let parts = &cuts[self.kernel.level(narrow).digit().min(self.kernel.digits())];
            let allowance = if hard.len() < PATIENCE { OPERATIONS_PER_DIGIT * cuts.len() as u64 } else { 0 };
            let allowance = allowance + THRESHOLDS.poll_interval / 16;
            match self.kernel.at_most(allowance, |kernel| meets_any(kernel, parts, narrow))? {
                Some(found) => *answer = found,
                None => hard.push((narrow, parts, answer)),
            }
        }

        // Most often these are hazards that are never met, which one walk shows for all.
        if hard.len() > PATIENCE {
            let allowance = OPERATIONS_PER_DIGIT * cuts.iter().map(Vec::len).sum::<usize>() as u64;
            let found = self.kernel.at_most(allowance, |kernel| {
                let any = kernel.or_all(hard.iter().map(|hard| hard.0).collect())?;
                kernel.meets(set, any)
            })?;
            if found == Some(false) {
                hard.clear();
            }
        }
        for (predicate, parts, answer) in hard {
            *answer = meets_any(self.kernel, parts, predicate)?;
        }
        Ok(answers)
    }

    /// Many predicates share their wide conditions, so the cache has the set within those.
    fn meets_both(&mut self, set: Node<'k>, narrow: Node<'k>, wide: Node<'k>) -> Work<bool> {
        if narrow == FALSE || narrow == TRUE {
            return Ok(narrow == TRUE && self.kernel.meets(set, wide)?);
        }
        let set = self.kernel.and(set, wide)?;
        self.kernel.meets(set, narrow)
    }

    /// Two sets that a predicate is the intersection of: of its small conditions, and of its large ones.
    fn narrow_and_wide(&mut self, predicate: ExprId) -> Work<(Node<'k>, Node<'k>)> {
        let conditions = self.conditions(predicate)?;
        self.sorted_by_width(Vec::new(), conditions)
    }
}
