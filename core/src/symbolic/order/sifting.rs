//! Arranges a hypergraph on a line, coarse to fine, by moving one vertex at a time to its best place.
//!
//! A link costs its weight for each bit that it spans, and its sink for each bit from its top to the end of the line.

use super::graph::{Hypergraph, WINDOW};
use crate::limits::{Budget, Limited};

/// A bound on the time. Sweeps stop by themselves once one moves nothing.
const MAX_SWEEPS: usize = 6;

pub struct Arrangement {
    pub order: Vec<u32>,
    pub cost: f64,
}

impl Arrangement {
    /// Adds the steps that it takes to `spent`.
    pub fn multilevel(
        graph: &Hypergraph,
        random: &mut fastrand::Rng,
        spent: &mut f64,
        budget: &Budget,
    ) -> Limited<Self> {
        let mut order: Vec<_> = (0..graph.len() as u32).collect();
        if graph.len() > 3 {
            let (clusters, coarse) = graph.coarsen(random);
            *spent += graph.sweep_cost();
            // A round that joins under a twentieth, as around a hub, would make the recursion as deep as the graph.
            if coarse.len() * 20 <= graph.len() * 19 {
                let outline = Self::multilevel(&coarse, random, spent, budget)?.order;
                order = outline.iter().flat_map(|&cluster| &clusters[cluster as usize]).copied().collect();
            }
        }
        Self::sifted(graph, order, random, spent, budget)
    }

    /// Improves an order, or its reverse.
    pub fn sifted(
        graph: &Hypergraph,
        order: Vec<u32>,
        random: &mut fastrand::Rng,
        spent: &mut f64,
        budget: &Budget,
    ) -> Limited<Self> {
        let reversed = Line::new(graph, order.iter().rev().copied().collect());
        let mut line = Line::new(graph, order);
        if reversed.cost() < line.cost() {
            line = reversed;
        }
        let mut turns = line.order.clone();
        for _ in 0..MAX_SWEEPS {
            budget.check()?;
            random.shuffle(&mut turns);
            *spent += graph.sweep_cost();
            if turns.iter().filter(|&&vertex| line.sift(vertex)).count() == 0 {
                break;
            }
        }
        Ok(Self { cost: line.cost(), order: line.order })
    }
}

/// The summed weights of the links that start and that end at a vertex.
#[derive(Clone, Copy, Default)]
struct Ends {
    opening: f64,
    closing: f64,
}

struct Line<'a> {
    graph: &'a Hypergraph,
    order: Vec<u32>,
    position: Vec<u32>,
    /// The first and last member of each link.
    extent: Vec<(u32, u32)>,
    ends: Vec<Ends>,
    /// While a vertex is sifted: its own links, by their first and last other member.
    own: Vec<Ends>,
}

impl<'a> Line<'a> {
    fn new(graph: &'a Hypergraph, order: Vec<u32>) -> Self {
        let mut position = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&vertex, at)| position[vertex as usize] = at);
        let (ends, extent) = (vec![Ends::default(); order.len()], vec![(0, 0); graph.links.len()]);
        let mut line = Self { graph, order, position, extent, own: ends.clone(), ends };
        for link in 0..graph.links.len() {
            line.extent[link] = line.outermost(link, u32::MAX);
            line.count(link, 1.0);
        }
        line
    }

    /// The first and last member of a link, apart from one. That one itself if there is no other.
    fn outermost(&self, link: usize, apart_from: u32) -> (u32, u32) {
        let places =
            self.graph.links[link].members.iter().filter(|&&m| m != apart_from).map(|&m| self.position[m as usize]);
        match places.fold((u32::MAX, 0), |(first, last), at| (first.min(at), last.max(at))) {
            (u32::MAX, _) => (apart_from, apart_from),
            (first, last) => (self.order[first as usize], self.order[last as usize]),
        }
    }

    fn weights(&self, link: usize) -> Ends {
        let link = &self.graph.links[link];
        Ends { opening: link.weight + link.sink, closing: link.weight }
    }

    fn count(&mut self, link: usize, sign: f64) {
        let ((first, last), weights) = (self.extent[link], self.weights(link));
        self.ends[first as usize].opening += sign * weights.opening;
        self.ends[last as usize].closing += sign * weights.closing;
    }

    fn cost(&self) -> f64 {
        let (mut open, mut cost) = (0.0, 0.0);
        for &vertex in &self.order {
            open += self.ends[vertex as usize].opening;
            cost += open * self.graph.bits[vertex as usize];
            open -= self.ends[vertex as usize].closing;
        }
        cost
    }

    /// Moves a vertex to the best place nearby, and says whether that is another.
    fn sift(&mut self, vertex: u32) -> bool {
        let (graph, here) = (self.graph, self.position[vertex as usize] as usize);
        let links = || graph.incident[vertex as usize].iter().map(|&link| link as usize);
        // What it costs to pass one bit downwards: the links that start here wait, and those that end here go on.
        let mut slope = 0.0;
        for link in links() {
            self.count(link, -1.0);
            if self.extent[link].0 == vertex || self.extent[link].1 == vertex {
                self.extent[link] = self.outermost(link, vertex);
            }
            let ((first, last), weights) = (self.extent[link], self.weights(link));
            self.own[first as usize].opening += weights.opening;
            self.own[last as usize].closing += weights.closing;
            slope -= if self.position[first as usize] as usize >= here { weights.opening } else { 0.0 };
            slope += if self.position[last as usize] as usize <= here { weights.closing } else { 0.0 };
        }

        let bits = graph.bits[vertex as usize];
        let (mut best, mut best_change) = (here, -1e-6);
        let (mut downwards, mut change) = (slope, 0.0);
        for at in here + 1..self.order.len().min(here + WINDOW) {
            let other = self.order[at] as usize;
            downwards += self.own[other].opening;
            change += downwards * graph.bits[other] + bits * (self.ends[other].opening - self.ends[other].closing);
            downwards += self.own[other].closing;
            if change < best_change {
                (best, best_change) = (at, change);
            }
        }
        let (mut upwards, mut change) = (slope, 0.0);
        for at in (here.saturating_sub(WINDOW)..here).rev() {
            let other = self.order[at] as usize;
            upwards -= self.own[other].closing;
            change -= upwards * graph.bits[other] + bits * (self.ends[other].opening - self.ends[other].closing);
            upwards -= self.own[other].opening;
            if change < best_change {
                (best, best_change) = (at, change);
            }
        }

        let moved = best.min(here)..=best.max(here);
        if best < here {
            self.order[moved.clone()].rotate_right(1)
        } else {
            self.order[moved.clone()].rotate_left(1)
        }
        moved.for_each(|at| self.position[self.order[at] as usize] = at as u32);
        for link in links() {
            let (first, last) = &mut self.extent[link];
            (self.own[*first as usize], self.own[*last as usize]) = Default::default();
            if best < self.position[*first as usize] as usize {
                *first = vertex;
            }
            if best > self.position[*last as usize] as usize {
                *last = vertex;
            }
            self.count(link, 1.0);
        }
        best != here
    }
}
