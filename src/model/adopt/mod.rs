//! Runs the supervisors of one model against the plants of another.
//!
//! The supervisors run as their file writes them, with its own constants, algebraic variables and functions. Only
//! events, inputs and plants are the other model's, by name.

mod copy;
mod likeness;

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{AutomatonId, Declaration, Invariant, InvariantId, Kind, Model, ROOT};
use crate::source::Diagnostic;
use copy::{Adoption, Outcome, mismatch};
use likeness::Likeness;

/// How a supervisor's file compares with the model that it was adopted by.
#[derive(Debug, Default)]
pub struct Adopted {
    /// The file's plants that the model defines differently, with that definition, or not at all.
    pub other_plants: Vec<(AutomatonId, Option<AutomatonId>)>,
    /// The model's automata and invariants for which the file itself has a requirement, by that name or on that event.
    pub repeated_automata: Vec<AutomatonId>,
    pub repeated_invariants: Vec<InvariantId>,
}

impl Model {
    /// Adds the automata and invariants of `file` that have one of the `restricting` kinds, as supervisors, and its
    /// `initial` predicates.
    pub fn adopt_supervisors(&mut self, file: &Model, restricting: &[Kind]) -> Outcome<Adopted> {
        let supervisors: Vec<_> =
            file.automata.indices().filter(|&id| restricting.contains(&file.automata[id].kind)).collect();
        let invariants: Vec<_> = file.invariants.iter().filter(|it| restricting.contains(&it.kind)).collect();
        if supervisors.is_empty() && invariants.is_empty() {
            let error = Diagnostic::error("this file has no supervisor").at(file.components[ROOT].declaration.span);
            return Err(error.help("give an automaton or an invariant the kind `supervisor`"));
        }
        let (shared, adopted) = self.compare(file);
        let mut adoption = Adoption::new(self, file, restricting, shared);
        for id in supervisors {
            let copy = adoption.automaton(id);
            if std::mem::replace(&mut adoption.model.automata[copy].kind, Kind::Supervisor) == Kind::Plant {
                let span = file.components[file.automata[id].component].declaration.span;
                return Err(mismatch(&file.automaton_name(id), span, "is a supervisor here, but a plant in the model"));
            }
        }
        invariants.into_iter().try_for_each(|invariant| adoption.invariant(invariant))?;
        for &predicate in
            file.components.iter().filter(|group| group.automaton.is_none()).flat_map(|group| &group.initial)
        {
            let predicate = adoption.expr(predicate)?;
            adoption.model.components[ROOT].initial.push(predicate);
        }
        adoption.finish().map(|()| adopted)
    }

    /// The automata of `file` that share their state with one of this model: the plants, and those that are the same.
    fn compare(&self, file: &Model) -> (BTreeMap<AutomatonId, AutomatonId>, Adopted) {
        let by_name: FxHashMap<_, _> = self.automata.indices().map(|id| (self.automaton_name(id), id)).collect();
        let namesake = |id| Some((id, *by_name.get(&file.automaton_name(id))?));
        let mut shared: BTreeMap<_, _> = file.automata.indices().filter_map(namesake).collect();
        let same = Likeness::new(self, file).same_automata(&shared);

        // Synthesis can wrap all but the events in a namespace. Those automata run beside the model's.
        let unwrapped = |id| {
            let name = file.automaton_name(id);
            let starts = [0].into_iter().chain(name.match_indices('.').map(|(dot, _)| dot + 1));
            starts.filter_map(|start| by_name.get(&name[start..])).next().copied()
        };
        let main = file.components[ROOT].declaration.span.file;
        let is_own_requirement = |kind, it: &Declaration| kind == Kind::Requirement && it.span.file == main;
        let mut adopted = Adopted::default();
        for (id, automaton) in file.automata.iter_enumerated() {
            let namesake = shared.get(&id).copied();
            if automaton.kind == Kind::Plant && !same.contains(&id) && (namesake.is_some() || unwrapped(id).is_none()) {
                adopted.other_plants.push((id, namesake));
            }
            if is_own_requirement(automaton.kind, &file.components[automaton.component].declaration) {
                adopted.repeated_automata.extend(unwrapped(id));
            }
        }
        let subject = |model: &Model, invariant: &Invariant| invariant.form.event().map(|it| model.event_name(it));
        let own = file.invariants.iter().filter(|it| is_own_requirement(it.kind, &it.declaration));
        let subjects: FxHashSet<_> = own.map(|invariant| subject(file, invariant)).collect();
        let is_repeated = |&id: &InvariantId| subjects.contains(&subject(self, &self.invariants[id]));
        adopted.repeated_invariants = self.invariants.indices().filter(is_repeated).collect();
        shared.retain(|id, namesake| same.contains(id) || self.automata[*namesake].kind == Kind::Plant);
        (shared, adopted)
    }
}
