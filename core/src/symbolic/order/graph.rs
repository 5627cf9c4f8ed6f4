//! Variables, or clusters of them, and the links that events make between them.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::sorting::Sort;

/// How far a vertex moves at most in one step of sifting. It keeps a sweep linear; coarser levels make the long moves.
pub const WINDOW: usize = 96;
/// Links with more members say little about which two belong together, and have over 2,000 pairs.
const MAX_PAIRING_MEMBERS: usize = 64;

#[derive(Clone)]
pub struct Link {
    /// In order.
    pub members: Vec<u32>,
    /// How much its span counts.
    pub weight: f64,
    /// How much the height of its top counts.
    pub sink: f64,
}

pub struct Hypergraph {
    /// The size of each vertex.
    pub bits: Vec<f64>,
    pub links: Vec<Link>,
    /// The links of each vertex.
    pub incident: Vec<Vec<u32>>,
}

impl Hypergraph {
    /// Links with the same members become one.
    pub fn new(bits: Vec<f64>, links: impl IntoIterator<Item = Link>) -> Self {
        let mut merged: IndexMap<Vec<u32>, (f64, f64), FxBuildHasher> = IndexMap::default();
        for Link { mut members, weight, sink } in links {
            members.order();
            members.dedup();
            let sums = merged.entry(members).or_default();
            *sums = (sums.0 + weight, sums.1 + sink);
        }
        let links: Vec<_> =
            merged.into_iter().map(|(members, (weight, sink))| Link { members, weight, sink }).collect();
        let mut incident = vec![Vec::new(); bits.len()];
        for (link, index) in links.iter().zip(0..) {
            link.members.iter().for_each(|&member| incident[member as usize].push(index));
        }
        Self { bits, links, incident }
    }

    pub fn len(&self) -> usize {
        self.bits.len()
    }

    pub fn links_of(&self, vertex: u32) -> impl Iterator<Item = &Link> {
        self.incident[vertex as usize].iter().map(|&link| &self.links[link as usize])
    }

    /// About the steps that it takes to sift every vertex once. The constant keeps tiny parts from counting as free.
    pub fn sweep_cost(&self) -> f64 {
        let sizes = self.links.iter().map(|link| link.members.len().pow(2));
        (self.len() * self.len().min(2 * WINDOW) + sizes.sum::<usize>() + 20) as f64
    }

    /// With each link cut in two: for the vertices of one side, and for the others.
    pub fn divided(&self, sides: &[bool]) -> Self {
        let halves = self.links.iter().flat_map(|link| {
            let on = |side| link.members.iter().copied().filter(|&it| sides[it as usize] == side).collect();
            [false, true].map(|side| Link { members: on(side), ..*link })
        });
        Self::new(self.bits.clone(), halves.filter(|link| !link.members.is_empty()))
    }

    /// The connected parts, each with the vertices that it has here.
    pub fn components(&self) -> Vec<(Vec<u32>, Hypergraph)> {
        let (mut local, mut followed) = (vec![None; self.len()], vec![false; self.links.len()]);
        let mut components = Vec::new();
        for start in 0..self.len() {
            if local[start].is_some() {
                continue;
            }
            local[start] = Some(0);
            let (mut vertices, mut links, mut next) = (vec![start as u32], Vec::new(), 0);
            while let Some(&vertex) = vertices.get(next) {
                next += 1;
                for &index in &self.incident[vertex as usize] {
                    if !std::mem::replace(&mut followed[index as usize], true) {
                        let link = &self.links[index as usize];
                        let visit = |&member: &u32| {
                            *local[member as usize].get_or_insert_with(|| {
                                vertices.push(member);
                                vertices.len() as u32 - 1
                            })
                        };
                        links.push(Link { members: link.members.iter().map(visit).collect(), ..*link });
                    }
                }
            }
            let bits = vertices.iter().map(|&vertex| self.bits[vertex as usize]).collect();
            components.push((vertices, Hypergraph::new(bits, links)));
        }
        components
    }

    /// Joins vertices to the neighbour that they are most tightly linked to. Gives the members of each cluster.
    pub fn coarsen(&self, random: &mut fastrand::Rng) -> (Vec<Vec<u32>>, Hypergraph) {
        let (mut attraction, mut neighbours, mut offers) = (vec![0.0; self.len()], Vec::new(), Vec::new());
        for vertex in 0..self.len() as u32 {
            for link in self.links_of(vertex).filter(|link| link.members.len() <= MAX_PAIRING_MEMBERS) {
                for &other in link.members.iter().filter(|&&other| other > vertex) {
                    neighbours.extend((attraction[other as usize] == 0.0).then_some(other));
                    attraction[other as usize] += link.weight / (link.members.len() - 1) as f64;
                }
            }
            for other in neighbours.drain(..) {
                // The noise breaks ties, and lets each new start join other pairs of about the same strength.
                let size = self.bits[vertex as usize] + self.bits[other as usize];
                let strength = std::mem::take(&mut attraction[other as usize]) / size * (1.0 + 0.3 * random.f64());
                offers.push((strength, vertex, other));
            }
        }
        offers.order_by(|a, b| b.0.total_cmp(&a.0));

        // A vertex whose good partners are taken waits for the next round, so as not to glue distant parts together.
        let mut strongest = vec![0.0; self.len()];
        let (mut cluster_of, mut clusters) = (vec![u32::MAX; self.len()], Vec::new());
        for (strength, a, b) in offers {
            let willing = [a, b].map(|vertex| {
                let best = &mut strongest[vertex as usize];
                *best = strength.max(*best);
                cluster_of[vertex as usize] == u32::MAX && 2.0 * strength >= *best
            });
            if willing == [true; 2] {
                (cluster_of[a as usize], cluster_of[b as usize]) = (clusters.len() as u32, clusters.len() as u32);
                clusters.push(vec![a, b]);
            }
        }
        for (cluster, vertex) in cluster_of.iter_mut().zip(0..).filter(|(cluster, _)| **cluster == u32::MAX) {
            *cluster = clusters.len() as u32;
            clusters.push(vec![vertex]);
        }

        let bits =
            clusters.iter().map(|members| members.iter().map(|&member| self.bits[member as usize]).sum()).collect();
        let lift =
            |link: &Link| Link { members: link.members.iter().map(|&m| cluster_of[m as usize]).collect(), ..*link };
        let coarse = Hypergraph::new(bits, self.links.iter().map(lift));
        (clusters, coarse)
    }
}
