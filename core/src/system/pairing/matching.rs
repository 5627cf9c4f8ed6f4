//! Guesses which variables of two systems always have corresponding values.
//!
//! Two that do need only one level of a diagram. No answer depends on the guess, which the comparison checks.

use std::hash::{BuildHasher, Hash};

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Side;
use crate::model::{Exprs, Label, Role, Type, VariableId};

/// A chain of locations that all have the same events takes a round for each. Beyond this, their order decides.
const MAX_ROUNDS: usize = 64;

/// A variable of the old system, and one of the new.
#[derive(Clone, PartialEq)]
pub struct Match {
    pub variables: [VariableId; 2],
    /// The locations or literals that correspond. A Boolean or an integer corresponds to itself.
    pub values: Vec<[i64; 2]>,
}

fn hash(value: impl Hash) -> u64 {
    let hash = FxBuildHasher.hash_one(value);
    // Sums of these must not cancel, and the hash is nearly linear.
    (hash ^ hash >> 31).wrapping_mul(0x9E37_79B9_7F4A_7C15) ^ hash >> 17
}

impl Side<'_> {
    pub(super) fn is_input(&self, variable: VariableId) -> bool {
        matches!(self.model.variables[variable].role, Role::Input)
    }

    fn kind(&self, variable: VariableId) -> (std::mem::Discriminant<Type>, bool) {
        (std::mem::discriminant(&self.system.types[variable]), self.is_input(variable))
    }

    /// For each variable, a hash of the events that assign it and the constants that they give it.
    fn signatures(&self) -> IndexVec<VariableId, u64> {
        let (system, mut facts) = (self.system, index_vec![FxHashSet::default(); self.system.ranges.len()]);
        for action in &system.actions {
            let Label::Event(event) = action.label else { continue };
            let moves = action.parts.iter().flat_map(|part| &part.moves);
            for &(variable, value) in moves.flat_map(|step| &step.assignments) {
                let constant = system.exprs.constant(value).filter(|_| self.words.values[variable].is_empty());
                facts[variable].insert(hash((&self.words.events[event], constant)));
            }
        }
        let signature = |(id, facts): (VariableId, FxHashSet<u64>)| {
            let range = system.ranges[id];
            facts.into_iter().fold(hash((self.kind(id), range.low, range.high)), u64::wrapping_add)
        };
        facts.into_iter_enumerated().map(signature).collect()
    }

    /// For each value of a variable, a hash that no name of a location has a part in. Literals all get the same.
    fn colours(&self, variable: VariableId) -> Vec<u64> {
        let Type::Location(id) = self.system.types[variable] else { return vec![0; self.words.values[variable].len()] };
        let locations = &self.model.automata[id].locations;
        let mut colours = Vec::from_iter(locations.iter().map(|it| hash(it.initial != Exprs::FALSE)));
        for _ in 0..locations.len().min(MAX_ROUNDS) {
            let mut next = colours.clone();
            for (source, location) in locations.iter().enumerate() {
                for edge in location.edges.iter().filter(|edge| edge.target as usize != source) {
                    for (event, target) in edge.events.iter().map(|it| (&self.words.events[it.0], edge.target as usize))
                    {
                        next[source] = next[source].wrapping_add(hash((0, event, colours[target])));
                        next[target] = next[target].wrapping_add(hash((1, event, colours[source])));
                    }
                }
            }
            colours = next.into_iter().map(hash).collect();
        }
        colours
    }
}

/// Pairs items that have the same key: first those that also have the same name, and then the others in order.
fn paired<T: Copy>([old, new]: [Vec<(T, u64, &str)>; 2]) -> Vec<[T; 2]> {
    let mut by_name = FxHashMap::from_iter(new.iter().map(|&(item, key, name)| ((key, name), item)));
    let (mut pairs, mut left) = (Vec::new(), Vec::new());
    for &(item, key, name) in &old {
        match by_name.remove(&(key, name)) {
            Some(other) => pairs.push([item, other]),
            None => left.push((item, key)),
        }
    }
    let mut by_key = FxHashMap::<_, Vec<_>>::default();
    for &(item, key, _) in new.iter().rev().filter(|it| by_name.contains_key(&(it.1, it.2))) {
        by_key.entry(key).or_default().push(item);
    }
    pairs.extend(left.into_iter().filter_map(|(item, key)| Some([item, by_key.get_mut(&key)?.pop()?])));
    pairs
}

/// The variables that both sides have by name and kind, with the values that both have by name.
pub fn namesakes(sides: [Side; 2]) -> Vec<Match> {
    let known = sides[1].words.variables_by_name();
    let pair = |(old, name): (VariableId, &String)| {
        let new = known.get(name.as_str()).copied().filter(|&new| sides[0].kind(old) == sides[1].kind(new))?;
        let positions = FxHashMap::from_iter(sides[1].words.values[new].iter().zip(0..));
        let values = sides[0].words.values[old].iter().zip(0..);
        let values = values.filter_map(|(value, index)| Some([index, *positions.get(value)?]));
        Some(Match { variables: [old, new], values: values.collect() })
    };
    sides[0].words.variables.iter_enumerated().filter_map(pair).collect()
}

/// The namesakes that agree only if they have the same value. That leaves out automata of which each has a location
/// that the other has not.
pub fn by_name(sides: [Side; 2]) -> Vec<Match> {
    let mut matches = namesakes(sides);
    matches.retain(|Match { variables, values }| {
        let varies = |side: usize| sides[side].system.ranges[variables[side]].size() > 1;
        let is_covered = |side: usize| sides[side].words.values[variables[side]].len() == values.len();
        let is_pointer = matches!(sides[0].system.types[variables[0]], Type::Location(_));
        sides[0].is_input(variables[0]) || (varies(0) || varies(1)) && (!is_pointer || is_covered(0) || is_covered(1))
    });
    matches
}

/// The variables that the same events change in the same way, whatever they are called, and other namesakes.
pub fn by_structure(sides: [Side; 2]) -> Vec<Match> {
    let candidates = sides.map(|side| {
        let signatures = side.signatures().into_iter_enumerated();
        let varying = signatures.filter(|&(id, _)| side.system.ranges[id].size() > 1 && !side.is_input(id));
        Vec::from_iter(varying.map(|(id, signature)| (id, signature, side.words.variables[id].as_str())))
    });
    let with_values = |variables: [VariableId; 2]| {
        let values = [0, 1].map(|side| {
            let (colours, names) = (sides[side].colours(variables[side]), &sides[side].words.values[variables[side]]);
            Vec::from_iter((0..).zip(colours).zip(names).map(|((value, key), name)| (value, key, name.as_str())))
        });
        let (count, values) = (values[0].len(), paired(values));
        (values.len() == count).then_some(Match { variables, values })
    };
    let mut matches = Vec::from_iter(paired(candidates).into_iter().filter_map(with_values));
    let taken = [0, 1].map(|side| FxHashSet::from_iter(matches.iter().map(|it| it.variables[side])));
    let is_free = |it: &Match| !taken[0].contains(&it.variables[0]) && !taken[1].contains(&it.variables[1]);
    matches.extend(by_name(sides).into_iter().filter(is_free));
    matches
}
