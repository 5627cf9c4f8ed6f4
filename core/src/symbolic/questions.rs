//! Whether predicates hold somewhere in a set, without building more than that takes.

use super::encoder::Encoder;
use super::encoding::{Encoding, Moves};
use crate::diagram::{Counted, Diagram, FALSE, Kernel, Node, Relations, TRUE, Work};
use crate::model::ExprId;
use crate::space::Direction::Forward;
use crate::system::ActionId;
use crate::thresholds::THRESHOLDS;

/// A predicate that takes more than this many operations for each digit walks through much of the set.
const OPERATIONS_PER_DIGIT: u64 = 16;
/// After so many of those, the others are likely to do the same.
const PATIENCE: usize = 4;

/// Two sets that a predicate is the intersection of: of its small conditions, and of its large ones.
type Halves<'k> = [Node<'k>; 2];

/// Gives those of each predicate, by its number.
type Questions<'a> = &'a dyn for<'k> Fn(&mut Encoder<'_, 'k>, usize) -> Work<Halves<'k>>;

impl Encoding {
    pub fn each_holds_somewhere(&mut self, set: &Diagram, predicates: &[ExprId]) -> Work<Vec<bool>> {
        self.each_meets(set, predicates.len(), &|encoder, index| encoder.halves(predicates[index]))
    }

    pub fn each_is_taken(&mut self, set: &Diagram, values: &[(ExprId, i64)]) -> Work<Vec<bool>> {
        self.each_meets(set, values.len(), &|encoder, it| Ok([encoder.equals(values[it].0, values[it].1)?, TRUE]))
    }

    fn each_meets(&mut self, set: &Diagram, count: usize, halves: Questions) -> Work<Vec<bool>> {
        if count == 0 {
            return Ok(Vec::new());
        }
        let (nodes, budget) = (self.nodes.clone(), self.budget.clone());
        let mut packing = nodes.packing(&budget);
        self.encode(|encoder| {
            let halves = (0..count).map(|index| halves(encoder, index)).collect::<Work<Vec<_>>>()?;
            match packing.as_mut().and_then(|packing| Some((packing.packed(set)?, packing))) {
                Some((set, packing)) => packing.with_sets(encoder.kernel, halves.as_flattened(), |kernel, halves| {
                    each_meets(kernel, kernel.root(&set), halves.as_chunks().0)
                }),
                None => each_meets(encoder.kernel, encoder.kernel.root(set), &halves),
            }
        })
    }

    /// See [`Space::evident_steps`](crate::space::Space::evident_steps).
    pub fn evident_steps(&self, set: &Diagram, actions: &[ActionId], moves: &Moves) -> Work<Vec<Option<bool>>> {
        if actions.is_empty() {
            return Ok(Vec::new());
        } else if let Some(mut packing) = self.nodes.packing(&self.budget)
            && let Some(set) = packing.packed(set)
        {
            return moves.with_packed(self, &mut packing, Forward, |packing, relations| {
                packing.forest.work(|kernel| evident_steps(kernel, kernel.root(&set), actions, relations))
            });
        }
        moves.with(self, Forward, |forest, relations| {
            forest.work(|kernel| evident_steps(kernel, kernel.root(set), actions, relations))
        })
    }
}

impl<'k> Encoder<'_, 'k> {
    pub fn holds_somewhere(&mut self, set: Node<'k>, predicate: ExprId) -> Work<bool> {
        let halves = self.halves(predicate)?;
        meets_both(self.kernel, set, halves)
    }

    fn halves(&mut self, predicate: ExprId) -> Work<Halves<'k>> {
        let conditions = self.conditions(predicate)?;
        self.sorted_by_width(Vec::new(), conditions).map(Halves::from)
    }
}

fn evident_steps<'k>(
    kernel: &mut Kernel<'k>,
    set: Node<'k>,
    actions: &[ActionId],
    all: &Relations,
) -> Work<Vec<Option<bool>>> {
    let (cuts, mut evident, mut hard) = (kernel.cuts(set), Vec::new(), 0);
    for &action in actions {
        let has_step = |kernel: &mut Kernel<'k>| kernel.has_step_inside(all, action.index(), &cuts);
        evident.push(kernel.at_most(allowance(hard, &cuts), has_step)?);
        hard += usize::from(evident.last() == Some(&None));
    }
    Ok(evident)
}

/// The operations for one question about a set with these cuts, after so many were too hard.
fn allowance(hard: usize, cuts: &[Vec<Node>]) -> u64 {
    THRESHOLDS.poll_interval / 16 + if hard < PATIENCE { OPERATIONS_PER_DIGIT * cuts.len() as u64 } else { 0 }
}

fn each_meets<'k>(kernel: &mut Kernel<'k>, set: Node<'k>, predicates: &[Halves<'k>]) -> Work<Vec<bool>> {
    let cuts = kernel.cuts(set);
    let (hulls, mut answers, mut hard) = (kernel.hulls(&cuts)?, vec![false; predicates.len()], Vec::new());
    for (&[narrow, wide], answer) in predicates.iter().zip(&mut answers) {
        // Starting where the predicate does saves each one the way down to there.
        let top = kernel.level(narrow).digit().min(kernel.digits());
        if !kernel.meets(hulls[top], narrow)? {
            continue;
        } else if wide != TRUE {
            *answer = meets_both(kernel, set, [narrow, wide])?;
            continue;
        }
        match kernel.at_most(allowance(hard.len(), &cuts), |kernel| meets_any(kernel, &cuts[top], narrow))? {
            Some(found) => *answer = found,
            None => hard.push((narrow, &cuts[top], answer)),
        }
    }

    // Most often these are hazards that are never met, which one walk shows for all.
    if hard.len() > PATIENCE {
        let allowance = OPERATIONS_PER_DIGIT * cuts.iter().map(Vec::len).sum::<usize>() as u64;
        let found = kernel.at_most(allowance, |kernel| {
            let any = kernel.or_all(hard.iter().map(|hard| hard.0).collect())?;
            kernel.meets(set, any)
        })?;
        if found == Some(false) {
            hard.clear();
        }
    }
    for (predicate, parts, answer) in hard {
        *answer = meets_any(kernel, parts, predicate)?;
    }
    Ok(answers)
}

fn meets_any<'k>(kernel: &mut Kernel<'k>, parts: &[Node<'k>], set: Node<'k>) -> Work<bool> {
    parts.iter().try_fold(false, |found, &part| Ok(found || kernel.meets(part, set)?))
}

/// Many predicates share their wide conditions, so the cache has the set within those.
fn meets_both<'k>(kernel: &mut Kernel<'k>, set: Node<'k>, [narrow, wide]: Halves<'k>) -> Work<bool> {
    if narrow == FALSE || narrow == TRUE {
        return Ok(narrow == TRUE && kernel.meets(set, wide)?);
    }
    let set = kernel.and(set, wide)?;
    kernel.meets(set, narrow)
}
