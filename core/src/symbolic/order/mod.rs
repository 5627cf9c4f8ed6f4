//! The order of the variables, from the structure of the model and never from its names.

mod band;
mod canon;
mod graph;
mod hubs;
mod sifting;
mod slots;
mod usage;
mod written;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::layout::Block;
use super::values::sparse_values;
use crate::diagram::MAX_RUN;
use crate::limits::{Budget, Limited};
use crate::model::{Type, VariableId};
use crate::sorting::{Sort, in_order, set_of};
use crate::system::{Diligence, System, exclusive_groups};
use crate::thresholds::THRESHOLDS;
use graph::{Hypergraph, Link};
use sifting::Arrangement;
use usage::{Group, Usage};

/// A line of this many variables takes a whole allowance if it is searched against its flow.
const MANY_VARIABLES: usize = 400;

/// Groups of exclusive variables pay for their packing if they save more than one digit for so many variables: in a first
/// attempt, and once that has failed. ESCET's cluster tool lies in between, and is quicker without.
const VARIABLES_PER_SAVED: [usize; 2] = [2, 4];

/// What an order aims at, besides that each event spans few bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aims {
    /// That events start low, so that saturation does its work in the small diagrams near the bottom. Nets in which
    /// tokens flow need it.
    pub gravity: f64,
    /// That an event reads nothing above what it writes. What lies below is saturated by the time that it fires, so a
    /// guard on it makes no passing correlations. Bridges, locks and tunnels need it.
    pub direction: f64,
    /// An event over `n` variables counts as `n` to the power of minus this, for protocols with a few wide events.
    pub discount: f64,
    /// An event counts for less the more events its variables have. However many events a shared resource takes part
    /// in, it passes on no more than its own bits, and should not pull the components that use it apart. Nets with shared
    /// pools need it.
    pub spares_hubs: bool,
    /// Not only the index of a table or a queue goes above its slots, but also an index that only guards read, and what
    /// its slots share, such as the load of a crane in a rack.
    pub lifts_shared: bool,
    /// The variables of a diagram that the model has [written](written) out keep their order.
    pub follows_written: bool,
    /// The [resources](hubs) that most parts move through go below all of those.
    pub sinks_hubs: bool,
}

/// How the variables with more than one value hang together. They go by their [canonical](canon) numbers.
pub struct Structure {
    variables: Vec<VariableId>,
    bits: Vec<f64>,
    /// Each with how often it occurs.
    groups: Vec<(Group<u32>, u32)>,
    /// Each index with what it selects.
    selections: Vec<(u32, Vec<u32>)>,
    /// See [`Usage::shared`].
    shared: Vec<(u32, Vec<u32>)>,
    /// Wide integers whose values meet, directly or through others.
    related: Vec<Vec<u32>>,
    /// See [`System::counterparts`].
    counterparts: Vec<[u32; 2]>,
    /// See [`written::written_order`].
    written: Vec<u32>,
    is_supervised: bool,
    /// Each goes by the number of its first member.
    exclusive: Vec<Vec<VariableId>>,
}

impl Structure {
    pub fn new(system: &System) -> Self {
        Self::with_groups(system, Vec::new())
    }

    /// One in which each group of exclusive variables counts as one variable, if that makes them a good deal fewer.
    pub fn grouped(&self, system: &System, diligence: Diligence, budget: &Budget) -> Limited<Option<Self>> {
        let groups = exclusive_groups(system, MAX_RUN, diligence, budget)?;
        let saved: usize = groups.iter().map(|group| group.len() - 1).sum();
        Ok((saved * VARIABLES_PER_SAVED[diligence as usize] > self.variables.len())
            .then(|| Self::with_groups(system, groups)))
    }

    fn with_groups(system: &System, exclusive: Vec<Vec<VariableId>>) -> Self {
        let (usage, values) = (Usage::of(system), sparse_values(system));
        let mut sizes: IndexVec<VariableId, _> = system.ranges.iter().map(|range| range.size()).collect();
        values.iter().for_each(|(&variable, values)| sizes[variable] = values.len().max(2) as u64);
        for group in &exclusive {
            group.iter().for_each(|&member| sizes[member] = 1);
            sizes[group[0]] = group.len() as u64 + 1;
        }
        let size = |variable: VariableId| sizes[variable];
        let numbers = |variables: &[VariableId]| {
            let mut numbers = index_vec![None; system.ranges.len()];
            variables.iter().zip(0..).for_each(|(&variable, number)| numbers[variable] = Some(number));
            exclusive.iter().for_each(|group| group.iter().for_each(|&member| numbers[member] = numbers[group[0]]));
            move |members: &[VariableId]| {
                in_order(members.iter().filter_map(|&member| numbers[member]).collect::<Vec<u32>>())
            }
        };
        let groups = |number: &dyn Fn(&[VariableId]) -> Vec<u32>| {
            let group = |(Group { touched, written }, &count): (&Group<_>, _)| {
                (Group { touched: number(touched), written: written.as_deref().map(number) }, count)
            };
            let mut groups: Vec<(Group<u32>, u32)> =
                usage.groups.iter().map(group).filter(|it| it.0.touched.len() > 1).collect();
            groups.order();
            groups.dedup_by(|later, first| {
                first.1 += if later.0 == first.0 { later.1 } else { 0 };
                later.0 == first.0
            });
            groups
        };
        let declared: Vec<_> = system.ranges.indices().filter(|&v| size(v) > 1).collect();
        let canonical = canon::numbering(declared.iter().map(|&v| size(v)).collect(), &groups(&numbers(&declared)));
        let variables: Vec<_> = canonical.iter().map(|&old| declared[old as usize]).collect();
        let (number, bits) = (numbers(&variables), Vec::from_iter(variables.iter().map(|&v| (size(v) as f64).log2())));

        let numbered = |lists: &BTreeMap<VariableId, BTreeSet<VariableId>>| {
            let list = |(&head, below): (_, &BTreeSet<_>)| {
                (number(&[head])[0], number(&Vec::from_iter(below.iter().copied())))
            };
            in_order(lists.iter().map(list).collect())
        };
        let is_wide = |&v: &VariableId| {
            matches!(system.types[v], Type::Int(_))
                && size(v).min(system.ranges[v].size()) > THRESHOLDS.digit_values
                && !usage.selections.contains_key(&v)
        };
        let meetings = usage.meetings.iter().map(|met| number(&Vec::from_iter(met.iter().copied().filter(is_wide))));
        let meetings = meetings.filter(|met| met.len() > 1).map(|members| Link { members, weight: 1.0, sink: 0.0 });
        let related = Hypergraph::new(bits.clone(), meetings).components().into_iter().map(|(members, _)| members);
        let related = related.filter(|members| members.len() > 1).collect();
        let counterparts = system
            .counterparts
            .iter()
            .filter_map(|&[one, other]| Some([*number(&[one]).first()?, *number(&[other]).first()?]));
        let (counterparts, groups) = (counterparts.filter(|[one, other]| one != other).collect(), groups(&number));
        let (selections, shared) = (numbered(&usage.selections), numbered(&usage.shared));
        Self {
            counterparts,
            groups,
            selections,
            shared,
            related,
            written: written::written_order(&system.exprs).iter().flat_map(|&it| number(&[it])).collect(),
            is_supervised: usage.has_derived_guards,
            variables,
            bits,
            exclusive,
        }
    }

    pub fn exclusive(&self) -> &[Vec<VariableId>] {
        &self.exclusive
    }

    /// Whether something can flow a long way: through many variables, or through a wide counter.
    pub fn is_long(&self) -> bool {
        self.bits.len() > MANY_VARIABLES || self.has_wide_variable()
    }

    pub fn has_wide_variable(&self) -> bool {
        self.bits.iter().any(|&bits| bits.exp2() > THRESHOLDS.digit_values as f64)
    }

    /// Whether the model has guards that follow the diagram of a supervisor.
    pub fn is_supervised(&self) -> bool {
        self.is_supervised
    }

    pub fn has_written_diagram(&self) -> bool {
        !self.written.is_empty()
    }

    fn graph(&self, aims: Aims) -> Hypergraph {
        let mut uses = vec![0.0; self.bits.len()];
        for (group, count) in &self.groups {
            group.touched.iter().for_each(|&member| uses[member as usize] += f64::from(*count));
        }
        let mut links = Vec::new();
        for (Group { touched, written }, count) in &self.groups {
            let mut count = f64::from(*count);
            if aims.spares_hubs {
                // A link needs two ends, so the second largest share bounds what it carries.
                let mut shares: Vec<_> = touched.iter().map(|&v| self.bits[v as usize] / uses[v as usize]).collect();
                count *= *shares.select_nth_unstable_by(1, |a, b| b.total_cmp(a)).1;
            }
            let weight = |members: &[u32]| count / (members.len() as f64).powf(aims.discount);
            let mut sink = if written.is_some() { aims.gravity * weight(touched) } else { 0.0 };
            if let Some(written) = written.as_ref().filter(|written| !written.is_empty()) {
                // The two sinks add up to the distance from the event's top down to the first variable that it writes.
                let pull = aims.direction * weight(touched);
                sink += pull;
                links.push(Link { members: written.clone(), weight: weight(written), sink: -pull });
            }
            links.push(Link { members: touched.clone(), weight: weight(touched), sink });
        }
        Hypergraph::new(self.bits.clone(), links)
    }

    /// The blocks of variables from the top down, and the steps spent. It starts anew until it has spent `steps`.
    pub fn order(&self, aims: Aims, seed: u64, steps: u64, budget: &Budget) -> Limited<(Vec<Block>, u64)> {
        let mut random = fastrand::Rng::with_seed(seed);
        let hubs = aims.sinks_hubs.then(|| hubs::hubs(&self.bits, &self.groups)).flatten();
        let graph = self.graph(aims);
        let mut components = hubs.as_ref().map(|hubs| graph.divided(hubs)).unwrap_or(graph).components();
        if let Some(hubs) = hubs {
            components.order_by_key(|(members, _)| (hubs[members[0] as usize], Reverse(members.len())));
        }
        let total: f64 = components.iter().map(|(_, graph)| graph.sweep_cost()).sum();
        let (mut order, mut spent) = (Vec::new(), 0.0);
        for (members, graph) in components {
            let due = spent + steps as f64 * graph.sweep_cost() / total;
            let mut best = Arrangement::multilevel(&graph, &mut random, &mut spent, budget)?;
            if let Some(band) = band::straightened(&graph, &best.order) {
                let other = Arrangement::sifted(&graph, band, &mut random, &mut spent, budget)?;
                best = if other.cost < best.cost { other } else { best };
            }
            while spent < due && graph.len() > 3 {
                let other = Arrangement::multilevel(&graph, &mut random, &mut spent, budget)?;
                best = if other.cost < best.cost { other } else { best };
            }
            order.extend(best.order.iter().map(|&vertex| members[vertex as usize]));
        }
        lift(&self.selections, &mut order);
        if aims.lifts_shared {
            lift(&self.shared, &mut order);
        }
        if aims.follows_written {
            let is_written = set_of(&self.written);
            let places = order.iter_mut().filter(|member| is_written.contains(&**member));
            places.zip(&self.written).for_each(|(place, &member)| *place = member);
        }
        // Each pair that is apart would double the width of all levels in between.
        for &[one, other] in &self.counterparts {
            order.retain(|&member| member != other);
            order.insert(order.iter().position(|&member| member == one).map_or(0, |place| place + 1), other);
        }
        Ok((self.blocks(&order), spent as u64))
    }

    /// Interleaves wide integers that meet, in the place of the last of them. Apart, `x := y` takes a node for each value,
    /// as in a vessel with a dose. Together, each of them can double the width of a diagram, with a bound or a carry of its own.
    fn blocks(&self, order: &[u32]) -> Vec<Block> {
        let mut places = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &member)| places[member as usize] = place);
        let mut blocks: Vec<_> = order.iter().map(|&member| vec![self.variables[member as usize]]).collect();
        for members in &self.related {
            let bits = members.iter().map(|&member| self.bits[member as usize]).fold(0.0, f64::max);
            if members.len() as f64 <= bits {
                let places = in_order(members.iter().map(|&member| places[member as usize]).collect());
                blocks[places[places.len() - 1]] =
                    places.iter().flat_map(|&place| std::mem::take(&mut blocks[place])).collect();
            }
        }
        let groups = FxHashMap::from_iter(self.exclusive.iter().map(|group| (group[0], group)));
        let spread = |block: Block| match block.first().and_then(|first| groups.get(first)) {
            Some(group) => group.iter().map(|&member| vec![member]).collect(),
            None => vec![block],
        };
        blocks.into_iter().flat_map(spread).collect()
    }
}

/// Moves each of some variables above all that it comes with.
fn lift(lists: &[(u32, Vec<u32>)], order: &mut [u32]) {
    for (head, below) in lists {
        let place = order.iter().position(|member| member == head).unwrap_or(0);
        let first = order[..place].iter().position(|member| below.binary_search(member).is_ok());
        order[first.unwrap_or(place)..=place].rotate_right(1);
    }
}

#[cfg(test)]
mod tests;
