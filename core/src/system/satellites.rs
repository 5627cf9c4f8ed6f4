//! Which variable of a model each variable of its hardware mapping goes with.
//!
//! An input mostly agrees with its sensor, and an output with its actuator. Each such pair that lies apart in a diagram
//! doubles the width of all levels in between, although only a few events tie it.

use index_vec::index_vec;

use super::{Influence, System};
use crate::model::VariableId;
use crate::sorting::Sort;

/// Each variable after the first `own`, behind that one of those which its actions write most often, if they write any.
pub fn satellites(system: &System, own: usize) -> Vec<[VariableId; 2]> {
    let (influence, mut written) = (Influence::new(system), index_vec![Vec::new(); system.ranges.len()]);
    for (id, action) in system.actions.iter_enumerated() {
        let mut hosts = action.writes();
        hosts.retain(|&host| host.index() < own && system.ranges[host].size() > 1);
        let mut touched = influence.touched(id).to_vec();
        touched.order();
        touched.dedup();
        touched.into_iter().for_each(|variable| written[variable].extend_from_slice(&hosts));
    }
    let pair = |(satellite, mut hosts): (VariableId, Vec<VariableId>)| {
        hosts.order();
        let most = hosts.chunk_by(|one, other| one == other).rev().max_by_key(|same| same.len())?;
        Some([most[0], satellite])
    };
    written.into_iter_enumerated().skip(own).filter_map(pair).collect()
}
