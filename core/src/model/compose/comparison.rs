//! Finds what a guest and its host have in common.
//!
//! It supposes that each automaton of the guest has the state of its namesake, and translates it under that supposition,
//! into a copy of the host. If the result is the namesake's own behaviour, and all that it reads passes the same test,
//! then by induction over the steps the two never differ, provided that they make the same choices.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::composition::{Behaviour, Composition, Outcome};
use super::likeness::Likeness;
use super::namesakes::Namesakes;
use crate::model::{AutomatonId, Communication, Expr, ExprId, Exprs, Invariant, Kind, Model, Role, Update, VariableId};
use crate::sorting::set_of;

pub struct Comparison<'a> {
    trial: Composition<'a>,
    likeness: Likeness,
    /// The discrete variables of each automaton, in the host and in the guest.
    owned: [FxHashMap<AutomatonId, Vec<VariableId>>; 2],
}

impl<'a> Comparison<'a> {
    pub fn new(namesakes: &'a Namesakes<'a>) -> Self {
        let owned = [namesakes.host, namesakes.guest].map(|model| {
            let mut owned = FxHashMap::<_, Vec<_>>::default();
            for (id, _) in model.variables.iter_enumerated().filter(|(_, it)| !matches!(it.role, Role::Pointer)) {
                model.owner(id).into_iter().for_each(|owner| owned.entry(owner).or_default().push(id));
            }
            owned
        });
        let trial = Composition::new(namesakes.host.clone(), namesakes, namesakes.automata());
        Self { trial, likeness: Likeness::default(), owned }
    }

    /// The automata of the guest that are the same as their namesakes, with those. The `given` ones are shared anyway.
    pub fn twins(&mut self, given: &BTreeMap<AutomatonId, AutomatonId>) -> BTreeMap<AutomatonId, AutomatonId> {
        let mut twins = self.trial.shared.clone();
        twins.retain(|&id, &mut namesake| self.is_alike(id, namesake, given.contains_key(&id)).unwrap_or(false));
        let read: FxHashMap<_, _> = twins.keys().map(|&id| (id, self.read_by(id))).collect();
        loop {
            let before = set_of(twins.keys().copied());
            twins.retain(|id, _| read[id].iter().all(|other| before.contains(other) || given.contains_key(other)));
            if twins.len() == before.len() {
                return twins;
            }
        }
    }

    fn is_alike(&mut self, id: AutomatonId, namesake: AutomatonId, is_given: bool) -> Outcome<bool> {
        let (host, guest) = (self.trial.namesakes.host, self.trial.guest);
        let automaton = &host.automata[namesake];
        if guest.automata[id].locations.len() != automaton.locations.len() {
            return Ok(false);
        }
        let own = Behaviour {
            alphabet: automaton.alphabet.clone(),
            monitors: automaton.monitors.clone(),
            initial: host.components[automaton.component].initial.clone(),
            locations: automaton.locations.clone(),
        };
        let owned = |side: usize, owner| self.owned[side].get(&owner).map_or(&[][..], Vec::as_slice);
        let own_variables =
            Vec::from_iter(owned(0, namesake).iter().map(|&it| (it, initial_values(host, it).cloned())));
        let variables = self.trial.all(owned(1, id), |trial, &it| {
            let values = initial_values(guest, it).map(|values| trial.all(values, |trial, &value| trial.expr(value)));
            Ok((trial.variable(it)?, values.transpose()?))
        })?;
        let sides = [(own, own_variables), (self.trial.behaviour(id)?, variables)];
        let exprs = &self.trial.model.exprs;
        let [first, second] = sides.map(|(mut behaviour, variables)| {
            // Only the host's version of this one runs, so it is compared for the sake of a warning alone.
            for location in behaviour.locations.iter_mut().filter(|_| is_given) {
                location.initial = unconditioned(exprs, location.initial);
                location.edges.iter_mut().for_each(|edge| edge.guard = unconditioned(exprs, edge.guard));
            }
            self.likeness.automaton(exprs, &behaviour, &variables)
        });
        Ok(first == second)
    }

    /// The automata whose state decides what one of the guest does.
    fn read_by(&self, id: AutomatonId) -> BTreeSet<AutomatonId> {
        let (guest, automaton) = (self.trial.guest, &self.trial.guest.automata[id]);
        let mut roots = guest.components[automaton.component].initial.clone();
        roots
            .extend(self.owned[1].get(&id).into_iter().flatten().filter_map(|&it| initial_values(guest, it)).flatten());
        for location in &automaton.locations {
            roots.push(location.initial);
            for edge in &location.edges {
                roots.push(edge.guard);
                roots.extend(
                    edge.events.iter().filter_map(|it| if let Communication::Send(sent) = it.1 { sent } else { None }),
                );
                list_expressions(&edge.updates, &mut roots);
            }
        }
        guest.exprs.support(roots).into_iter().filter_map(|variable| guest.owner(variable)).collect()
    }

    /// The plant invariants that only the guest has, and those that only the host has.
    pub fn other_plant_invariants(&mut self) -> [Vec<&'a Invariant>; 2] {
        let Namesakes { host, guest, .. } = *self.trial.namesakes;
        let of = |model: &'a Model| model.invariants.iter().filter(|it| it.kind == Kind::Plant);
        let translated = Vec::from_iter(of(guest).map(|it| (it, self.trial.invariant(it).ok())));
        let exprs = &self.trial.model.exprs;
        let mut number = |it: &Invariant| {
            self.likeness.invariant(exprs, &Invariant { predicate: unconditioned(exprs, it.predicate), ..it.clone() })
        };
        let guests =
            Vec::from_iter(translated.iter().map(|(it, translation)| (*it, translation.as_ref().map(&mut number))));
        let hosts = Vec::from_iter(of(host).map(|it| (it, Some(number(it)))));
        [(&guests, &hosts), (&hosts, &guests)].map(|(own, others)| {
            let others = set_of(others.iter().map(|it| it.1));
            own.iter().filter(|it| !others.contains(&it.1)).map(|it| it.0).collect()
        })
    }
}

fn initial_values(model: &Model, variable: VariableId) -> Option<&Vec<ExprId>> {
    if let Role::Discrete { initial } = &model.variables[variable].role { initial.as_ref() } else { None }
}

fn list_expressions(updates: &[Update], list: &mut Vec<ExprId>) {
    for update in updates {
        match update {
            Update::Assign(_, value) => list.push(*value),
            Update::If { branches, otherwise } => {
                list.extend(branches.iter().map(|branch| branch.0));
                branches.iter().map(|branch| &branch.1).chain([otherwise]).for_each(|it| list_expressions(it, list));
            }
        }
    }
}

/// A predicate without the condition that synthesis puts in front of one that could fail.
fn unconditioned(exprs: &Exprs, predicate: ExprId) -> ExprId {
    match &exprs[predicate] {
        Expr::If(only, rest)
            if only.len() == 1 && matches!(exprs[*rest], Expr::Bool(_)) && exprs.may_fail([only[0].1]) =>
        {
            only[0].1
        }
        _ => predicate,
    }
}
