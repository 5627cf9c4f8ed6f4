//! The resources that many parts move through, as the wafers of a scanner do.
//!
//! Between the parts, they make a diagram remember both which parts are above and which are still to come. Below all
//! parts, they only confirm what those have taken.

use super::usage::Group;
use crate::sorting::{Sort, in_order};

/// Fewer parts gain nothing by it, and fewer resources cost little wherever they are.
const MIN_PARTS: usize = 3;
const MIN_HUBS: usize = 4;

/// For each variable, whether it has events with most of the parts: the largest variables that have none with each other.
pub fn hubs(bits: &[f64], groups: &[(Group<u32>, u32)]) -> Option<Vec<bool>> {
    let events = Vec::from_iter(groups.iter().filter(|it| it.0.written.is_some()).map(|it| &it.0.touched));
    let mut events_of = vec![Vec::new(); bits.len()];
    for (event, touched) in events.iter().enumerate() {
        touched.iter().for_each(|&member| events_of[member as usize].push(event));
    }
    let mut by_size = Vec::from_iter(0..bits.len());
    by_size.order_by(|&one, &other| bits[other].total_cmp(&bits[one]));
    let (mut owners, mut parts) = (vec![None; events.len()], 0);
    for own in by_size.into_iter().map(|variable| &events_of[variable]) {
        if !own.is_empty() && own.iter().all(|&event| owners[event].is_none()) {
            own.iter().for_each(|&event| owners[event] = Some(parts));
            parts += 1;
        }
    }
    let is_hub = |own: &Vec<usize>| {
        let users = in_order(own.iter().filter_map(|&event| owners[event]).collect());
        users.len() >= MIN_PARTS && 4 * users.len() > 3 * parts
    };
    let hubs = Vec::from_iter(events_of.iter().map(is_hub));
    (hubs.iter().filter(|&&it| it).count() >= MIN_HUBS).then_some(hubs)
}
