//! Predicates whose inner parts read the upper levels, such as the shared parts of guards that follow a diagram down.
//!
//! Built from the inside out, each part would be a diagram of its own, with a new level at the *bottom*, and share no
//! node with the others. So these are built from the outside in: each part is handed what must hold below it, and only
//! ever adds to the top of that.

use std::collections::BTreeMap;

use super::encoder::Encoder;
use super::nesting::{Nesting, Way, intersection_way, union_way};
use crate::diagram::{FALSE, Level, Node, TRUE, Work};
use crate::model::{Expr, ExprId, Exprs, UnaryOp};

/// A predicate, and whether it has to hold or to fail.
type Part = (ExprId, bool);

/// What is asked beside a part: the intersection of a test and a set, which is often never built.
type Ask<'k> = (Node<'k>, Node<'k>);

/// Without the names and negations around it.
fn bare(exprs: &Exprs, (id, holds): Part) -> Part {
    match exprs[id] {
        Expr::Named(_, value) => bare(exprs, (value, holds)),
        Expr::Unary(UnaryOp::Not, operand) => bare(exprs, (operand, !holds)),
        _ => (id, holds),
    }
}

fn operands(exprs: &Exprs, id: ExprId) -> &[ExprId] {
    if let Expr::And(operands) | Expr::Or(operands) = &exprs[id] { operands } else { &[] }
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
                Nesting { ways: [inner.ways[1], inner.ways[0]], is_whole: false, ..inner }
            }
            Expr::And(ref operands) | Expr::Or(ref operands) => {
                let parts: Vec<_> = operands.iter().map(|&operand| self.nesting(operand)).collect::<Work<_>>()?;
                let is_and = matches!(self.exprs[id], Expr::And(_));
                let way = |side| if side == usize::from(is_and) { intersection_way } else { union_way }(&parts, side);
                let (ways, failing) = ([0, 1].map(way), parts.iter().filter(|part| part.ways[0].is_worthwhile()));
                Nesting {
                    top: parts.iter().map(|part| part.top).min().unwrap_or(Level::BOTTOM),
                    bottom: parts.iter().map(|part| part.bottom).max().unwrap_or(Level::TOP),
                    is_compound: true,
                    ways,
                    is_whole: is_and && ways[0].is_worthwhile() && failing.count() > 1,
                }
            }
            _ => {
                let node = self.predicate(id)?;
                let (top, bottom) = self.kernel.extent(node)?.unwrap_or((Level::BOTTOM, Level::TOP));
                Nesting { top, bottom, is_compound: false, ways: Default::default(), is_whole: false }
            }
        };
        self.memo.nestings.resize(self.memo.nestings.len().max(id.index() + 1), None);
        self.memo.nestings[id.index()] = Some(nesting);
        Ok(nesting)
    }

    /// A climbing predicate, unless it forks.
    pub fn outside_in(&mut self, root: ExprId) -> Work<Option<Node<'k>>> {
        let (exprs, ways) = (self.exprs, self.nesting(root)?.ways);
        let sides = [false, true].into_iter().filter(|&side| ways[usize::from(side)].is_worthwhile());
        let Some(side) = sides.max_by_key(|&side| ways[usize::from(side)].climbs) else { return Ok(None) };
        // The result is the union of each part with what is asked beside it.
        let (mut pending, mut found) = (BTreeMap::new(), Vec::new());
        pending.insert((root, side), vec![(TRUE, TRUE)]);
        while let Some((part @ (id, holds), asks)) = pending.pop_last() {
            self.kernel.tick_for(asks.len())?;
            let (asked, way) = (self.united(asks)?, self.way(part)?);
            if asked == FALSE || way.climbs == 0 || pending.is_empty() && self.recall(id).is_some() {
                found.push(self.narrow(asked, part)?);
                continue;
            }
            let options = if way.through.is_some() { std::slice::from_ref(&id) } else { operands(exprs, id) };
            for &option in options {
                let (inner, ask) = self.inwards(bare(exprs, (option, holds)), asked)?;
                pending.entry(inner).or_default().push(ask);
            }
        }
        let union = self.kernel.or_all(found)?;
        if side { Ok(union) } else { self.kernel.not(union) }.map(Some)
    }

    fn way(&mut self, (id, holds): Part) -> Work<Way> {
        Ok(self.nesting(id)?.ways[usize::from(holds)])
    }

    /// For a climbing intersection, the operand to go on in, with the others added to what is asked.
    fn inwards(&mut self, part @ (id, holds): Part, mut asked: Node<'k>) -> Work<(Part, Ask<'k>)> {
        let (way, operands, mut test) = (self.way(part)?, operands(self.exprs, id), TRUE);
        let Some(through) = way.through.filter(|_| way.climbs > 0) else { return Ok((part, (TRUE, asked))) };
        for (&operand, _) in operands.iter().zip(0..).filter(|&(_, index)| index != through) {
            let mut lower = self.narrow(TRUE, (operand, holds))?;
            if self.kernel.level(lower) < self.kernel.level(test) {
                std::mem::swap(&mut lower, &mut test);
            }
            asked = self.kernel.and(asked, lower)?;
        }
        Ok((bare(self.exprs, (operands[through as usize], holds)), (test, asked)))
    }

    /// Where the tests are of one level above their sets, as for the edges of a node, this makes just that node.
    fn united(&mut self, asks: Vec<Ask<'k>>) -> Work<Node<'k>> {
        let kernel = &mut *self.kernel;
        let level = asks.iter().map(|&(test, _)| kernel.level(test)).min().unwrap_or(Level::BOTTOM);
        if asks.iter().any(|&(_, set)| kernel.level(set) <= level) {
            let sets = asks.into_iter().map(|(test, set)| kernel.and(test, set)).collect::<Work<_>>()?;
            return kernel.or_all(sets);
        }
        let mask = asks.iter().fold(0, |mask, &(test, _)| mask | kernel.row(test, level).mask);
        kernel.build(level, mask, |kernel, value| {
            asks.iter().try_fold(FALSE, |union, &(test, set)| {
                let own = kernel.and(kernel.child(kernel.row(test, level), value), set)?;
                kernel.or(union, own)
            })
        })
    }

    /// The part of a set in which a predicate holds, or does not.
    fn narrow(&mut self, set: Node<'k>, (predicate, holds): Part) -> Work<Node<'k>> {
        let predicate = if set == FALSE { FALSE } else { self.predicate(predicate)? };
        if holds { self.kernel.and(set, predicate) } else { self.kernel.minus(set, predicate) }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use num_bigint::BigUint;

    use crate::diagram::Diagram;
    use crate::limits::Budget;
    use crate::lower::load_text;
    use crate::model::{Expr, ExprId, Exprs, UnaryOp};
    use crate::portfolio::solve;
    use crate::source::Sources;
    use crate::space::Space;
    use crate::symbolic::Symbolic;
    use crate::system::{Purpose, System};

    const INPUTS: usize = 10;

    /// Layers of parts. Most add a test of the next input to parts of the layer before, and a few are wild.
    fn layered(random: &mut fastrand::Rng) -> String {
        let mut text = String::from_iter((0..INPUTS).map(|input| format!("input bool x{input};")));
        text += "alg bool p0_0 = x0, p0_1 = not x0, p0_2 = true;";
        let (inner, outer) = if random.bool() { ("and", "or") } else { ("or", "and") };
        for (layer, part) in (1..INPUTS).flat_map(|layer| (0..3).map(move |part| (layer, part))) {
            let mut option = |_| {
                let input = if random.u8(..12) == 0 { random.usize(..INPUTS) } else { layer };
                let signs = [2, 30].map(|odds| if random.u8(..odds) == 0 { "not" } else { "" });
                format!("({} x{input} {inner} {} p{}_{})", signs[0], signs[1], layer - 1, random.u8(..3))
            };
            text += &format!("alg bool p{layer}_{part} = {};", [0, 1].map(&mut option).join(outer));
        }
        // The line of events leaves the order of the inputs, or its mirror.
        text += &String::from_iter((1..INPUTS).map(|input| format!("controllable e{input};")));
        let edges =
            String::from_iter((1..INPUTS).map(|input| format!("edge e{input} when x{} = x{input};", input - 1)));
        text + &format!("plant P: location: initial; marked p{}_0; {edges} end", INPUTS - 1)
    }

    /// By one operation on sets for each operand.
    fn plainly(space: &mut Symbolic, exprs: &Exprs, root: ExprId) -> Diagram {
        let (all, mut sets) = (space.universe().unwrap(), std::collections::BTreeMap::<_, Diagram>::new());
        for id in exprs.subexpressions([root]) {
            let set = match &exprs[id] {
                Expr::Named(_, value) => Ok(sets[value].clone()),
                Expr::Unary(UnaryOp::Not, operand) => space.minus(&all, &sets[operand]),
                Expr::And(operands) => operands.iter().try_fold(all.clone(), |set, it| space.and(&set, &sets[it])),
                Expr::Or(operands) => operands.iter().try_fold(space.empty(), |set, it| space.or(&set, &sets[it])),
                _ => space.filter(&all, id),
            };
            sets.insert(id, set.unwrap());
        }
        sets[&root].clone()
    }

    #[test]
    fn a_predicate_is_the_same_set_from_the_outside_in() {
        let is_telling = |&seed: &u64| {
            let text = layered(&mut fastrand::Rng::with_seed(seed));
            let model = load_text("m.cif", &text, &mut Sources::default()).0.unwrap();
            let system = Arc::new(System::new(&model, &[], Purpose::Verification).unwrap());
            let compare = |mut space: Symbolic| {
                let built = space.encoding.encode(|encoder| {
                    let (id, holds) = super::bare(&system.exprs, (system.marked, true));
                    let set = encoder.outside_in(id).unwrap()?;
                    let set = if holds { set } else { encoder.kernel.not(set).unwrap() };
                    Some(encoder.kernel.keep(set))
                });
                let Some(built) = built else { return Ok(false) };
                assert_eq!(built, plainly(&mut space, &system.exprs, system.marked), "{text}");
                Ok((BigUint::from(1_u8)..BigUint::from(1_u8) << INPUTS).contains(&space.count(&built)?))
            };
            solve(&system, &Budget::default(), compare).unwrap()
        };
        let telling = (0..300).filter(is_telling).count();
        assert!(telling >= 50, "{telling}");
    }
}
