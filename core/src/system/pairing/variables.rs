//! The variables of two systems in one list, with names that tell them apart.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Side;
use super::embedding::Place;
use super::matching::Match;
use crate::model::{
    Automaton, Component, Declaration, Enumeration, Kind, Location, Model, Role, Type, Variable, VariableId,
};

pub struct Joint {
    pub model: Model,
    pub places: [IndexVec<VariableId, Place>; 2],
    pub is_hosted: bool,
}

/// A joint variable, before it is declared.
struct Draft {
    name: String,
    /// Only its kind counts, and the range of an integer.
    ty: Type,
    values: Vec<String>,
    /// The side that gave it its name.
    side: usize,
}

pub fn join(sides: [Side; 2], shared: &[Match], host: usize, may_host: bool) -> Joint {
    let draft = |side: usize, id: VariableId| {
        let Side { system, words, .. } = sides[side];
        Draft { name: words.variables[id].clone(), ty: system.types[id], values: words.values[id].clone(), side }
    };
    let (guest, ranges) = (1 - host, &sides[1 - host].system.ranges);
    let mut drafts =
        IndexVec::<VariableId, _>::from_iter(sides[host].system.ranges.indices().map(|id| draft(host, id)));
    let mut places = [0, 1].map(|side| IndexVec::from_iter(sides[side].system.ranges.indices().map(Place::Same)));
    let (mut is_shared, mut is_hosted) = (index_vec![false; ranges.len()], may_host && !drafts.is_empty());
    for Match { variables, values } in shared {
        let (id, other) = (variables[host], draft(guest, variables[guest]));
        let (joint, before) = (&mut drafts[id], sides[host].system.ranges[id]);
        let known = FxHashMap::from_iter(values.iter().map(|pair| (pair[guest], pair[host])));
        let mut numbers = Vec::new();
        for (name, value) in other.values.into_iter().zip(0..) {
            numbers.push(known.get(&value).copied().unwrap_or(joint.values.len() as i64));
            match joint.values.get_mut(numbers[value as usize] as usize) {
                // The new model names what both have.
                Some(own) if guest == 1 => *own = name,
                Some(_) => {}
                None => joint.values.push(name),
            }
        }
        if let (Type::Int(own), Type::Int(other)) = (&mut joint.ty, other.ty) {
            *own = own.hull(other);
            is_hosted &= *own == before;
        }
        is_hosted &= joint.values.len() == sides[host].words.values[id].len();
        (joint.name, joint.side) = (sides[1].words.variables[variables[1]].clone(), 1);
        let is_same = numbers.iter().zip(0..).all(|(&number, own)| number == own);
        places[guest][variables[guest]] = if is_same { Place::Same(id) } else { Place::Renumbered(id, numbers) };
        is_shared[variables[guest]] = true;
    }
    let rest = Vec::from_iter(ranges.indices().filter(|&id| !is_shared[id]));
    is_hosted &= rest.iter().all(|&id| ranges[id].size() == 1);
    for id in rest {
        places[guest][id] =
            if is_hosted { Place::Constant(ranges[id].low) } else { Place::Same(drafts.push(draft(guest, id))) };
    }
    Joint { model: declared(drafts.raw), places, is_hosted }
}

/// A variable of the old side gets `old.` in front if another has its name.
fn declared(drafts: Vec<Draft>) -> Model {
    let taken = FxHashSet::from_iter(drafts.iter().filter(|it| it.side == 1).map(|it| it.name.clone()));
    let mut model = Model::default();
    model.components.push(Component::default());
    for Draft { name, ty, values, side } in drafts {
        let name = if side == 0 && taken.contains(&name) { format!("old.{name}") } else { name };
        let declaration = Declaration { name, ..Declaration::default() };
        let ty = match ty {
            Type::Bool | Type::Int(_) => ty,
            Type::Enumeration(_) => {
                Type::Enumeration(model.enumerations.push(Enumeration { literals: values, ..Enumeration::default() }))
            }
            Type::Location(_) => {
                let automaton = Some(model.automata.next_idx());
                let component = Component { declaration: declaration.clone(), automaton, ..Component::default() };
                let component = model.components.push(component);
                let location = |name| Location {
                    declaration: Declaration { name, scope: component, ..Declaration::default() },
                    ..Location::default()
                };
                Type::Location(model.automata.push(Automaton {
                    component,
                    kind: Kind::Plant,
                    pointer: model.variables.next_idx(),
                    locations: values.into_iter().map(location).collect(),
                    alphabet: Vec::new(),
                    monitors: Vec::new(),
                }))
            }
        };
        model.variables.push(Variable { declaration, ty, role: Role::Discrete { initial: None } });
    }
    model
}
