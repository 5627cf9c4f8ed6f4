//! Numbers the variables by their place in the structure, so that the order of declarations does not decide an order.
//!
//! Variables get a colour from their size and, round after round, from the colours around them (colour refinement).
//! Then they are numbered outwards from a rare colour. Where all that leaves a tie, the two are most often symmetric.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::usage::Group;
use crate::sorting::set_of;

/// A long line would take a round for each station. Numbering outwards tells those apart anyway.
const MAX_ROUNDS: usize = 6;
/// Numbering a variable touches each of its neighbours, so larger groups would take quadratic time.
const MAX_MEMBERS: usize = 64;

fn mix(values: impl std::hash::Hash) -> u64 {
    let hash = FxBuildHasher.hash_one(values);
    // Sums of these must not cancel, and the hash is nearly linear.
    (hash ^ hash >> 31).wrapping_mul(0x9E37_79B9_7F4A_7C15) ^ hash >> 17
}

/// The variables in the order of their new numbers. `colours` has what each is by itself.
pub fn numbering(mut colours: Vec<u64>, groups: &[(Group<u32>, u32)]) -> Vec<u32> {
    let writes =
        |group: &Group<u32>, member| group.written.as_ref().map(|written| written.binary_search(&member).is_ok());
    let mut group_colours = vec![0; groups.len()];
    for _ in 0..MAX_ROUNDS {
        let mut around = colours.clone();
        for ((group, count), own) in groups.iter().zip(&mut group_colours) {
            let members = group.touched.iter().map(|&member| mix((colours[member as usize], writes(group, member))));
            *own = members.fold(u64::from(*count), u64::wrapping_add);
            for &member in &group.touched {
                around[member as usize] = around[member as usize].wrapping_add(mix((*own, writes(group, member))));
            }
        }
        colours = around.into_iter().map(mix).collect();
    }

    let (mut incident, mut frequency) = (vec![Vec::new(); colours.len()], FxHashMap::<u64, u32>::default());
    for (index, (group, _)) in groups.iter().enumerate().filter(|(_, (group, _))| group.touched.len() <= MAX_MEMBERS) {
        group.touched.iter().for_each(|&member| incident[member as usize].push(index));
    }
    colours.iter().for_each(|&colour| *frequency.entry(colour).or_default() += 1);
    // First by the number of the first neighbour, if there is one yet.
    let mut keys: Vec<_> =
        colours.iter().zip(0..).map(|(colour, own)| (u32::MAX, frequency[colour], *colour, own)).collect();
    let (mut waiting, mut numbered) = (set_of(keys.iter().copied()), Vec::new());
    while let Some((.., variable)) = waiting.pop_first() {
        let (number, mut touches) = (numbered.len() as u32, Vec::new());
        numbered.push(variable);
        for &index in &incident[variable as usize] {
            let group = &groups[index].0;
            let touch =
                |&member| (member, mix((number, group_colours[index], writes(group, variable), writes(group, member))));
            touches.extend(group.touched.iter().map(touch));
        }
        touches.sort_unstable();
        for same in touches.chunk_by(|a, b| a.0 == b.0) {
            let key = &mut keys[same[0].0 as usize];
            if waiting.remove(key) {
                (key.0, key.2) =
                    (key.0.min(number), same.iter().fold(key.2, |colour, touch| colour.wrapping_add(touch.1)));
                waiting.insert(*key);
            }
        }
    }
    numbered
}
