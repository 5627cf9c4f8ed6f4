//! Guards that share the supervisor's diagram, at a size that is linear in it.
//!
//! Each node gets a predicate for the way down to it, and one for the way on from it. A guard joins the two at the top
//! level of its event, so all events together write the diagram twice at most.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::separator::Separator;
use super::window::Parts;
use crate::diagram::{Kernel, Level, Node};
use crate::limits::Limited;
use crate::model::{ExprId, Exprs};
use crate::symbolic::Symbolic;

pub struct Paths {
    /// The nodes whose children do not know of them yet, with their levels.
    frontier: BTreeSet<(Level, Node)>,
    /// For each node, by level from the top: where a state of the supervisor comes to it from above that level.
    arrivals: FxHashMap<Node, Vec<(Level, Vec<ExprId>)>>,
}

impl Paths {
    pub fn new(states: Node) -> Self {
        Self {
            frontier: [(0, states)].into(),
            arrivals: FxHashMap::from_iter([(states, vec![(0, vec![Exprs::TRUE])])]),
        }
    }

    pub fn guard(&mut self, space: &mut Symbolic, separator: &mut Separator, parts: &Parts) -> Limited<ExprId> {
        self.descend(space, separator, parts.top)?;
        let mut arrivals = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        for part in &parts.sides {
            if space.kernel.exceeds(part.possible, part.entering)? {
                let here = self.arrival(separator, part.states, parts.top);
                arrivals.entry(without_given(&space.kernel, part.entering, part.possible)).or_default().push(here);
            }
        }
        let mut conditions = Vec::new();
        for (entering, ways) in arrivals {
            let stays = separator.exactly(space, entering)?;
            let exprs = &mut separator.formulas.exprs;
            let here = exprs.or(ways);
            let elsewhere = exprs.not(here);
            conditions.push(exprs.or([elsewhere, stays]));
        }
        Ok(separator.formulas.exprs.and(conditions))
    }

    /// Where a state passes `level` on its way to `node`.
    fn arrival(&self, separator: &mut Separator, node: Node, level: Level) -> ExprId {
        let exprs = &mut separator.formulas.exprs;
        let above = self.arrivals[&node].iter().take_while(|(below, _)| *below <= level);
        above.fold(Exprs::FALSE, |earlier, (_, ways)| exprs.or([earlier].into_iter().chain(ways.iter().copied())))
    }

    /// Follows the edges of all nodes above `level`.
    fn descend(&mut self, space: &mut Symbolic, separator: &mut Separator, level: Level) -> Limited<()> {
        while let Some(&(at, node)) = self.frontier.first().filter(|&&(at, _)| at < level) {
            self.frontier.pop_first();
            if space.kernel.level(node) != at {
                self.frontier.insert((space.kernel.level(node), node));
                continue;
            }
            let here = self.arrival(separator, node, at);
            for (test, child) in separator.edges(space, node)? {
                let arrivals = self.arrivals.entry(child).or_default();
                if arrivals.last().is_none_or(|&(below, _)| below != at + 1) {
                    arrivals.push((at + 1, Vec::new()));
                }
                let last = arrivals.len() - 1;
                arrivals[last].1.push(separator.formulas.exprs.and([test, here]));
                self.frontier.insert((space.kernel.level(child), child));
            }
        }
        Ok(())
    }
}

/// `set` without its first tests, as far as `given` leaves them one outcome. What remains is often a node of the states.
fn without_given(kernel: &Kernel, mut set: Node, mut given: Node) -> Node {
    while kernel.level(given) <= kernel.level(set)
        && let &[rest] = kernel.children(given)
    {
        let level = kernel.level(given);
        (set, given) = (kernel.child(kernel.row(set, level), kernel.row(given, level).mask.trailing_zeros()), rest);
    }
    set
}
