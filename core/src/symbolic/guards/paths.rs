//! Guards that share the supervisor's diagram, at a size that is linear in it.
//!
//! Each node gets a predicate for the way down to it, and one for the way on from it. A guard joins the two at the top
//! level of its event, so all events together write the diagram twice at most. A ring of philosophers needs that, since
//! each guard reads them all.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::separator::Separator;
use super::window::Part;
use crate::diagram::{FALSE, Level, Node, TRUE};
use crate::limits::Limited;
use crate::model::{ExprId, Exprs};
use crate::symbolic::encoder::Encoder;

pub struct Paths<'k> {
    /// The nodes whose children do not know of them yet, with their levels.
    frontier: BTreeSet<(Level, Node<'k>)>,
    /// For each node, by level from the top: where a state of the supervisor comes to it from above that level.
    arrivals: FxHashMap<Node<'k>, Vec<(Level, Vec<ExprId>)>>,
}

impl<'k> Paths<'k> {
    pub fn new(states: Node<'k>) -> Self {
        Self {
            frontier: [(Level::TOP, states)].into(),
            arrivals: FxHashMap::from_iter([(states, vec![(Level::TOP, vec![Exprs::TRUE])])]),
        }
    }

    pub fn guard(
        &mut self,
        encoder: &mut Encoder<'_, 'k>,
        separator: &mut Separator<'_, '_, 'k>,
        top: Level,
        sides: &[Part<'k>],
    ) -> Limited<ExprId> {
        self.descend(encoder, separator, top)?;
        let mut by_outcome = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        for &Part { states, possible, entering } in sides {
            let leaves = encoder.kernel.exceeds(possible, entering)?;
            let outcome = if leaves { entering } else { TRUE };
            by_outcome.entry(outcome).or_default().push(states);
        }

        // A conjunction need not list the parts that always allow the event, nor a disjunction those that never do.
        let count = |outcome| by_outcome.get(&outcome).map_or(0, Vec::len);
        let conjunctive = count(TRUE) >= count(FALSE);
        by_outcome.shift_remove(if conjunctive { &TRUE } else { &FALSE });
        let mut cases = Vec::new();
        for (outcome, nodes) in by_outcome {
            let ways: Vec<_> = nodes.into_iter().map(|node| self.arrival(separator, node, top)).collect();
            let stays = separator.exactly(encoder, outcome)?;
            let exprs = &mut separator.formulas.exprs;
            let here = exprs.or(ways);
            cases.push(if conjunctive {
                let elsewhere = exprs.not(here);
                exprs.or([elsewhere, stays])
            } else {
                exprs.and([here, stays])
            });
        }
        Ok(if conjunctive { separator.formulas.exprs.and(cases) } else { separator.formulas.exprs.or(cases) })
    }

    /// Where a state passes `level` on its way to `node`.
    fn arrival(&self, separator: &mut Separator<'_, '_, 'k>, node: Node<'k>, level: Level) -> ExprId {
        let exprs = &mut separator.formulas.exprs;
        let above = self.arrivals[&node].iter().take_while(|(below, _)| *below <= level);
        above.fold(Exprs::FALSE, |earlier, (_, ways)| exprs.or([earlier].into_iter().chain(ways.iter().copied())))
    }

    /// Follows the edges of all nodes above `level`.
    fn descend(
        &mut self,
        encoder: &mut Encoder<'_, 'k>,
        separator: &mut Separator<'_, '_, 'k>,
        level: Level,
    ) -> Limited<()> {
        while let Some(&(at, node)) = self.frontier.first().filter(|&&(at, _)| at < level) {
            self.frontier.pop_first();
            if encoder.kernel.level(node) != at {
                self.frontier.insert((encoder.kernel.level(node), node));
                continue;
            }
            encoder.kernel.tick()?;
            let here = self.arrival(separator, node, at);
            for (test, child) in separator.edges(encoder, node)? {
                let arrivals = self.arrivals.entry(child).or_default();
                if arrivals.last().is_none_or(|&(below, _)| below != at.after()) {
                    arrivals.push((at.after(), Vec::new()));
                }
                let last = arrivals.len() - 1;
                arrivals[last].1.push(separator.formulas.exprs.and([test, here]));
                self.frontier.insert((encoder.kernel.level(child), child));
            }
        }
        Ok(())
    }
}
