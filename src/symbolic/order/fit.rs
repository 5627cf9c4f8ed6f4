//! How well an order suits guards that were written from a diagram.
//!
//! Each part of such a guard tests a variable, and leaves to another part what lies either all above or all below it.
//! In the order that they were written in, the parts are nodes. In most others, they are too large to build.

use index_vec::index_vec;

use crate::model::{Expr, ExprId};
use crate::symbolic::layout::Block;
use crate::system::System;

/// The share of the tests that lie amid a part that they are joined with. `guards` has all their expressions, in order.
pub fn misfit(system: &System, guards: &[ExprId], blocks: &[Block]) -> f64 {
    let mut places = index_vec![None; system.ranges.len()];
    for (place, block) in blocks.iter().enumerate() {
        block.iter().for_each(|&variable| places[variable] = Some((place, place)));
    }
    // The first and last block that each expression reads.
    let (mut extents, mut tests, mut amid) = (vec![None; system.exprs.len()], 0, 0);
    for &id in guards {
        let (mut extent, mut parts) = (None, Vec::<(usize, usize)>::new());
        match system.exprs[id] {
            Expr::Variable(variable, _) | Expr::At(variable, _) => extent = places[variable],
            ref expr => expr.for_each_operand(|operand| parts.extend(extents[operand.index()])),
        }
        if let (Expr::And(_) | Expr::Or(_), Some(&(first, last))) =
            (&system.exprs[id], parts.iter().max_by_key(|(first, last)| last - first))
        {
            for (place, _) in parts.iter().filter(|part| part.0 == part.1 && first < last) {
                tests += 1;
                amid += usize::from(first < *place && *place < last);
            }
        }
        extents[id.index()] = extent.or(parts.into_iter().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))));
    }
    amid as f64 / tests.max(1) as f64
}

#[cfg(test)]
mod tests {
    use super::misfit;
    use crate::lower::load_text;
    use crate::model::VariableId;
    use crate::source::Sources;
    use crate::system::{Purpose, System};

    #[test]
    fn nested_choices_fit_their_own_order_and_its_mirror() {
        let text = "input bool a, b, c, d;
            alg bool low = c and d;
            alg bool middle = b and low or not b and not low;
            plant P: controllable e; location: initial; marked; edge e when a and middle; end";
        let model = load_text("m.cif", text, &mut Sources::default()).0.unwrap();
        let system = System::new(&model, &[], Purpose::Verification).unwrap();
        let moves = system.actions.iter().flat_map(|action| &action.parts).flat_map(|part| &part.moves);
        let guards = system.exprs.subexpressions(moves.map(|step| step.guard));
        let inputs: Vec<VariableId> = system.exprs.support(guards.iter().copied());
        let of = |order: [usize; 4]| misfit(&system, &guards, &order.map(|index| vec![inputs[index]]));
        assert_eq!([of([0, 1, 2, 3]), of([3, 2, 1, 0]), of([0, 1, 3, 2])], [0.0; 3]);
        assert_eq!([of([1, 0, 2, 3]), of([0, 2, 1, 3])], [1.0 / 3.0, 2.0 / 3.0]);
    }
}
