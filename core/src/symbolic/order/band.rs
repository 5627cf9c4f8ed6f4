//! A second start for a long line of components, which clusters of unlike density can tear apart.

use super::graph::{Hypergraph, WINDOW};

/// Closing a ring takes a few long links under any order that does not fold it, and a folded one is no better.
const FEW_LINKS: usize = 8;

/// The vertices of a connected graph from one end to the other, if that keeps every link short, and `torn` has links
/// that are too long for sifting to straighten.
pub fn straightened(graph: &Hypergraph, torn: &[u32]) -> Option<Vec<u32>> {
    if links_beyond(WINDOW, graph, torn) <= FEW_LINKS {
        return None;
    }
    let end = *breadth_first(graph, 0).last()?;
    Some(breadth_first(graph, end)).filter(|band| links_beyond(WINDOW / 2, graph, band) == 0)
}

fn links_beyond(length: usize, graph: &Hypergraph, order: &[u32]) -> usize {
    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &vertex)| places[vertex as usize] = place);
    let spans = graph.links.iter().filter_map(|link| {
        let own = link.members.iter().map(|&member| places[member as usize]);
        Some(own.clone().max()? - own.min()?)
    });
    spans.filter(|&span| span > length).count()
}

fn breadth_first(graph: &Hypergraph, start: u32) -> Vec<u32> {
    let (mut seen, mut followed) = (vec![false; graph.len()], vec![false; graph.links.len()]);
    let (mut order, mut next) = (vec![start], 0);
    seen[start as usize] = true;
    while let Some(&vertex) = order.get(next) {
        next += 1;
        for &link in &graph.incident[vertex as usize] {
            if !std::mem::replace(&mut followed[link as usize], true) {
                let members = graph.links[link as usize].members.iter();
                order.extend(members.filter(|&&member| !std::mem::replace(&mut seen[member as usize], true)));
            }
        }
    }
    order
}
