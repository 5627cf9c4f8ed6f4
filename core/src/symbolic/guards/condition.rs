//! A part of a set, as a predicate for people to read.

use super::cover;
use super::formula::Formulas;
use super::separator::Separator;
use crate::diagram::{Counted, Diagram};
use crate::limits::Limited;
use crate::model::{ExprId, Exprs, Model};
use crate::symbolic::engine::Symbolic;

/// The operations for a predicate, which is about a second, and those for a flatter form of it.
const ALLOWANCES: [u64; 2] = [20_000_000, 100_000];
/// Written out, a predicate repeats its shared parts, so its text can be exponentially larger than its diagram.
const MAX_TESTS: u64 = 20_000;

/// A predicate that holds on `part` and fails on the rest of `whole`, with its expressions. `None` if it is too large.
pub fn condition(
    space: &mut Symbolic,
    model: &Model,
    part: &Diagram,
    whole: &Diagram,
) -> Limited<Option<(Exprs, ExprId)>> {
    let mut formulas = Formulas::new(model, &Exprs::default());
    let found = space.at_most(ALLOWANCES[0], |space| {
        space.encoding.encode(|encoder| {
            let [part, whole] = [part, whole].map(|set| encoder.kernel.root(set));
            let sides = (part, encoder.kernel.minus(whole, part)?);
            Separator::new(&mut formulas).separate(encoder, sides)
        })
    })?;
    let Some(nested) = found else { return Ok(None) };
    let flat = space.at_most(ALLOWANCES[1], |space| {
        space.encoding.encode(|encoder| {
            let [part, whole] = [part, whole].map(|set| encoder.kernel.root(set));
            let sides = (part, encoder.kernel.minus(whole, part)?);
            if nested == Exprs::TRUE { Ok(nested) } else { cover::flattened(encoder, &mut formulas, sides, nested) }
        })
    })?;
    let (predicate, exprs) = (flat.unwrap_or(nested), formulas.exprs);
    let mut sizes = vec![0_u64; exprs.len()];
    for id in exprs.subexpressions([predicate]) {
        let mut size = 0_u64;
        exprs[id].for_each_operand(|operand| size = size.saturating_add(sizes[operand.index()]));
        sizes[id.index()] = size.max(1);
    }
    Ok((sizes[predicate.index()] <= MAX_TESTS).then_some((exprs, predicate)))
}
