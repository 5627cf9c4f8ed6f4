//! Locations from which an automaton can never be marked again, such as the error state of a converted model.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Location, ruled_out, target};
use crate::sorting::{in_order, set_of};
use crate::system::System;

/// Those that an edge enters, and in which every state fails a task. In order.
pub fn dead_ends(system: &System) -> Vec<Location> {
    let mut sources = FxHashMap::<Location, Vec<Option<u32>>>::default();
    for part in system.actions.iter().flat_map(|action| &action.parts) {
        for step in &part.moves {
            if let Some(target) = target(system, part.pointer, step) {
                sources.entry((part.pointer, target)).or_default().push(step.source);
            }
        }
    }
    let mut found = Vec::new();
    for wanted in set_of(system.tasks.iter().filter(|task| task.is_unconditional()).map(|task| task.target)) {
        let mut dead = FxHashSet::from_iter(ruled_out(system, wanted));
        let mut pending = Vec::from_iter(sources.keys().copied().filter(|location| !dead.contains(location)));
        while let Some(location @ (pointer, _)) = pending.pop() {
            for &source in sources.get(&location).into_iter().flatten() {
                let sources = source.map_or(0..system.ranges[pointer].size() as u32, |source| source..source + 1);
                pending.extend(sources.map(|source| (pointer, source)).filter(|source| dead.remove(source)));
            }
        }
        found.extend(dead.into_iter().filter(|location| sources.contains_key(location)));
    }
    in_order(found)
}
