//! The order of the variables, from the structure of the model and never from its names.

mod graph;
mod sifting;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::model::{Expr, ExprId, Exprs, Type, UnaryOp, VariableId};
use crate::system::{Action, Part, System};
use graph::{Hypergraph, Link};
use sifting::Arrangement;

/// An integer with more values than this is wide.
const NARROW: u64 = 2048;
/// Each variable of a block can double the width of a diagram, with a carry of its own.
const MAX_BLOCK: usize = 5;

/// What an order aims at, besides that each event spans few bits.
#[derive(Clone, Copy, Debug)]
pub struct Strategy {
    seed: u64,
    /// That events start low, so that saturation does its work in the small diagrams near the bottom.
    gravity: f64,
    /// That an event reads nothing above what it writes. What lies below is saturated by the time that it fires, so a
    /// guard on it makes no passing correlations. On locks and tunnels this is worth a factor of ten or more.
    direction: f64,
    /// An event over `n` variables counts as `n` to the power of minus this.
    discount: f64,
    /// An event counts for less the more events its variables have. However many events a shared resource takes part
    /// in, it passes on no more than its own bits, and should not pull the components that use it apart.
    spares_hubs: bool,
}

impl Strategy {
    /// The first two are the best on the most models.
    pub fn numbered(number: u64) -> Self {
        const AIMS: [(f64, f64, f64, bool); 6] = [
            (0.5, 4.0, 0.0, false),
            (0.75, 4.0, 0.0, true),
            (0.0, 1.0, 1.0, false),
            (0.2, 4.0, 0.5, true),
            (1.0, 1.0, 0.0, false),
            (1.5, 8.0, 0.0, true),
        ];
        let (gravity, direction, discount, spares_hubs) = AIMS[number as usize % AIMS.len()];
        Self { seed: number + 1, gravity, direction, discount, spares_hubs }
    }
}

/// Variables that are used together, as indices in order.
#[derive(PartialEq, Eq, Hash)]
struct Group {
    touched: Vec<u32>,
    /// `None` for a predicate on states.
    written: Option<Vec<u32>>,
}

pub struct Structure {
    /// Those with more than one value.
    variables: Vec<VariableId>,
    bits: Vec<f64>,
    wide: Vec<bool>,
    /// Each with how often it occurs.
    groups: IndexMap<Group, f64, FxBuildHasher>,
}

impl Structure {
    pub fn new(system: &System) -> Self {
        let variables: Vec<_> = system.ranges.indices().filter(|&v| system.ranges[v].size() > 1).collect();
        let bits = variables.iter().map(|&variable| (system.ranges[variable].size() as f64).log2()).collect();
        let indices = |members: Vec<VariableId>| {
            let mut indices: Vec<_> =
                members.iter().filter_map(|v| Some(variables.binary_search(v).ok()? as u32)).collect();
            indices.sort_unstable();
            indices.dedup();
            indices
        };
        let events = system.actions.iter().map(|action| (touched(system, action), Some(action.writes())));
        let predicates =
            state_predicates(system).into_iter().map(|predicate| (system.exprs.support([predicate]), None));
        let mut groups = IndexMap::default();
        for (touched, written) in events.chain(predicates) {
            let group = Group { touched: indices(touched), written: written.map(indices) };
            if group.touched.len() > 1 {
                *groups.entry(group).or_default() += 1.0;
            }
        }
        let wide = variables.iter().map(|&v| matches!(system.types[v], Type::Int(range) if range.size() > NARROW));
        Self { wide: wide.collect(), variables, bits, groups }
    }

    fn graph(&self, strategy: Strategy) -> Hypergraph {
        let mut uses = vec![0.0; self.bits.len()];
        for (group, count) in &self.groups {
            group.touched.iter().for_each(|&member| uses[member as usize] += count);
        }
        let mut links = Vec::new();
        for (Group { touched, written }, &(mut count)) in &self.groups {
            if strategy.spares_hubs {
                // A link needs two ends, so the second largest share bounds what it carries.
                let mut shares: Vec<_> = touched.iter().map(|&v| self.bits[v as usize] / uses[v as usize]).collect();
                count *= *shares.select_nth_unstable_by(1, |a, b| b.total_cmp(a)).1;
            }
            let weight = |members: &[u32]| count / (members.len() as f64).powf(strategy.discount);
            let mut sink = if written.is_some() { strategy.gravity * weight(touched) } else { 0.0 };
            if let Some(written) = written.as_ref().filter(|written| !written.is_empty()) {
                // The two sinks add up to the distance from the event's top down to the first variable that it writes.
                let pull = strategy.direction * weight(touched);
                sink += pull;
                links.push(Link { members: written.clone(), weight: weight(written), sink: -pull });
            }
            links.push(Link { members: touched.clone(), weight: weight(touched), sink });
        }
        Hypergraph::new(self.bits.clone(), links)
    }

    /// The blocks of variables from the top down, and the steps spent. It starts anew until it has spent `steps`.
    pub fn order(&self, strategy: Strategy, steps: u64) -> (Vec<Vec<VariableId>>, u64) {
        let mut random = fastrand::Rng::with_seed(strategy.seed);
        let components = self.graph(strategy).components();
        let total: f64 = components.iter().map(|(_, graph)| graph.sweep_cost()).sum();
        let (mut order, mut spent) = (Vec::new(), 0.0);
        for (members, graph) in components {
            let due = spent + steps as f64 * graph.sweep_cost() / total;
            let mut best = Arrangement::multilevel(&graph, &mut random, &mut spent);
            while spent < due && graph.len() > 3 {
                let other = Arrangement::multilevel(&graph, &mut random, &mut spent);
                best = if other.cost < best.cost { other } else { best };
            }
            order.extend(best.order.iter().map(|&vertex| members[vertex as usize]));
        }
        (self.blocks(&order), spent as u64)
    }

    /// Puts a few wide integers that are used together in one block. Apart, `x := y` takes a node for each value.
    fn blocks(&self, order: &[u32]) -> Vec<Vec<VariableId>> {
        let wide = |group: &Group| {
            let members = group.touched.iter().copied().filter(|&member| self.wide[member as usize]).collect();
            Link { members, weight: 1.0, sink: 0.0 }
        };
        let links = self.groups.keys().map(wide).filter(|link| link.members.len() > 1);
        let mut blocks: Vec<_> = self.variables.iter().map(|&variable| vec![variable]).collect();
        for (members, _) in Hypergraph::new(self.bits.clone(), links).components() {
            for &member in members[1..].iter().filter(|_| members.len() <= MAX_BLOCK) {
                let joining = std::mem::take(&mut blocks[member as usize]);
                blocks[members[0] as usize].extend(joining);
            }
        }
        order.iter().map(|&member| std::mem::take(&mut blocks[member as usize])).collect()
    }
}

fn touched(system: &System, action: &Action) -> Vec<VariableId> {
    let moves = action.parts.iter().flat_map(|part| &part.moves);
    let read = moves.flat_map(|step| step.assignments.iter().map(|&(_, value)| value).chain([step.guard]));
    let mut variables = system.exprs.support(read.chain([action.guard]));
    variables.extend(action.writes());
    variables.extend(action.parts.iter().filter(|part| !is_indifferent(system, part)).map(|part| part.pointer));
    variables
}

/// Whether an automaton has a plain self-loop in each location, and nothing else.
fn is_indifferent(system: &System, part: &Part) -> bool {
    let loops = part.moves.iter().zip(0..).all(|(step, location)| {
        step.source == Some(location) && step.guard == Exprs::TRUE && step.assignments.is_empty()
    });
    loops && part.moves.len() as u64 == system.ranges[part.pointer].size()
}

/// The independent conditions that invariants, markings and initial states are made of.
fn state_predicates(system: &System) -> Vec<ExprId> {
    let invariants = system.hazards.iter().filter(|hazard| hazard.event.is_none()).map(|hazard| (hazard.states, false));
    let wanted = system.tasks.iter().map(|task| task.target).chain([system.valid, system.initial]);
    let mut pending =
        std::collections::BTreeSet::from_iter(invariants.chain(wanted.map(|predicate| (predicate, true))));
    let mut found = Vec::new();
    while let Some((id, positive)) = pending.pop_last() {
        match (&system.exprs[id], positive) {
            (Expr::And(operands), true) | (Expr::Or(operands), false) => {
                pending.extend(operands.iter().map(|&operand| (operand, positive)));
            }
            (&Expr::Named(_, value), _) => pending.extend([(value, positive)]),
            (&Expr::Unary(UnaryOp::Not, operand), _) => pending.extend([(operand, !positive)]),
            _ => found.push(id),
        }
    }
    found
}

#[cfg(test)]
mod tests;
