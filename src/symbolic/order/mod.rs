//! The order of the variables, from the structure of the model and never from its names.

mod graph;
mod sifting;

use crate::model::{Expr, ExprId, Exprs, VariableId};
use crate::system::{Action, System};
use graph::{Hypergraph, Link};
use sifting::Arrangement;

/// One way to compute an order.
#[derive(Clone, Copy, Debug)]
pub struct Strategy {
    pub seed: u64,
    /// How much it counts that an event starts low, against that it spans little.
    pub gravity: f64,
    /// The steps to spend on it.
    pub work: f64,
}

pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

impl Strategy {
    pub fn from_env() -> Self {
        Self { seed: knob("SEED", 0.0) as u64, gravity: knob("GRAV", 0.5), work: knob("WORK", 1e5) }
    }
}

/// Which variables are used together.
pub struct Structure {
    variables: Vec<VariableId>,
    graph: Hypergraph,
}

fn conjuncts(exprs: &Exprs, roots: impl IntoIterator<Item = ExprId>) -> Vec<ExprId> {
    let (mut pending, mut found) = (std::collections::BTreeSet::from_iter(roots), Vec::new());
    while let Some(id) = pending.pop_last() {
        match &exprs[id] {
            Expr::And(operands) => pending.extend(operands),
            Expr::Named(_, value) => pending.extend([value]),
            _ => found.push(id),
        }
    }
    found
}

fn touched(system: &System, action: &Action) -> Vec<VariableId> {
    let moves = action.parts.iter().flat_map(|part| &part.moves);
    let read = moves.flat_map(|step| step.assignments.iter().map(|&(_, value)| value).chain([step.guard]));
    let mut variables = system.exprs.support(read.chain([action.guard]));
    variables.extend(action.writes());
    for part in &action.parts {
        let free =
            part.moves.len() as u64 == system.ranges[part.pointer].size()
                && part.moves.iter().zip(0..).all(|(step, at)| {
                    step.source == Some(at) && step.guard == Exprs::TRUE && step.assignments.is_empty()
                });
        variables.extend((!free).then_some(part.pointer));
    }
    variables
}

impl Structure {
    pub fn new(system: &System) -> Self {
        let variables: Vec<_> = system.ranges.indices().filter(|&v| system.ranges[v].size() > 1).collect();
        let bits = variables.iter().map(|&variable| (system.ranges[variable].size() as f64).log2()).collect();
        let mut links = Vec::new();
        let norm = knob("NORM", 0.0);
        let mut link = |members: Vec<VariableId>, weight: f64, sinks: bool| {
            let members: Vec<u32> =
                members.iter().filter_map(|v| variables.binary_search(v).ok()).map(|index| index as u32).collect();
            let mut members = members;
            members.sort_unstable();
            members.dedup();
            let weight = weight / (members.len() as f64).powf(norm);
            if members.len() > 1 && weight > 0.0 {
                links.push(Link { members, weight, sink: if sinks { weight } else { 0.0 } });
            }
        };
        let (ww, wp) = (knob("WW", 1.0), knob("WP", 1.0));
        for action in &system.actions {
            link(touched(system, action), 1.0, true);
            link(action.writes(), ww, false);
        }
        let invariants = system.hazards.iter().filter(|hazard| hazard.event.is_none()).map(|hazard| hazard.states);
        let targets = system.tasks.iter().map(|task| task.target);
        for predicate in conjuncts(&system.exprs, invariants.chain(targets).chain([system.valid, system.initial])) {
            link(system.exprs.support([predicate]), wp, false);
        }
        let mut graph = Hypergraph::new(bits, links);
        let damp = knob("DAMP", 1.0);
        for link in &mut graph.links {
            let f = link.weight.powf(damp) / link.weight;
            link.weight *= f;
            link.sink *= f;
        }
        Self { variables, graph }
    }

    /// From the top down.
    pub fn order(&self, strategy: Strategy) -> Vec<VariableId> {
        let mut random = fastrand::Rng::with_seed(strategy.seed);
        let mut order = Vec::new();
        let components = self.graph.components();
        let total: f64 = components.iter().map(|(_, graph)| graph.sweep_cost()).sum();
        for (members, graph) in components {
            let mut work = strategy.work * graph.sweep_cost() / total;
            let mut best: Option<Arrangement> = None;
            while best.is_none() || (work > 0.0 && graph.len() > 2) {
                let arrangement = Arrangement::multilevel(&graph, strategy.gravity, &mut random, &mut work);
                best = best.filter(|best| best.cost <= arrangement.cost).or(Some(arrangement));
            }
            order.extend(
                best.iter().flat_map(|best| &best.order).map(|&at| self.variables[members[at as usize] as usize]),
            );
        }
        order
    }
}
