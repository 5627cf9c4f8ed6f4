//! What it means to leave a requirement out of a model, or a supervisor.

use std::collections::BTreeSet;

use super::Rule;
use crate::model::{AutomatonId, Communication, ExprId, Exprs, Form, Invariant, Kind, Model, VariableId};

/// The automata and invariants of one kind, in the order in which they are listed.
pub fn rules_of_kind(model: &Model, kind: Kind) -> Vec<Rule> {
    let automata = model.automata.indices().map(Rule::Automaton);
    automata
        .chain(model.invariants.indices().map(Rule::Invariant))
        .filter(|rule| rule.kind(model) == Some(kind))
        .collect()
}

/// The model without some requirements. An automaton stays, as a monitor that is marked everywhere.
pub fn leaving_out(model: &Model, requirements: impl IntoIterator<Item = Rule>) -> Model {
    let mut model = model.clone();
    for rule in requirements {
        match rule {
            Rule::Automaton(id) => {
                let automaton = &mut model.automata[id];
                automaton.monitors.clone_from(&automaton.alphabet);
                automaton.locations.iter_mut().for_each(|location| location.marked = Exprs::TRUE);
                model.components[automaton.component].marked.clear();
            }
            Rule::Invariant(id) => {
                let invariant = &mut model.invariants[id];
                let disables = matches!(invariant.form, Form::Disables(_));
                invariant.predicate = if disables { Exprs::FALSE } else { Exprs::TRUE };
            }
            Rule::Range(_) | Rule::Evaluation(_) => {}
        }
    }
    model
}

/// The variables that the model's own expressions read.
pub fn observed(model: &Model) -> Vec<VariableId> {
    model.exprs.support((0..model.exprs.len()).map(ExprId::new))
}

/// As [`leaving_out`], but a monitor that nothing has `observed` and that cannot fail stands still. It would only
/// multiply the states.
pub fn dropping(model: &Model, requirements: &[Rule], observed: &[VariableId]) -> Model {
    let mut model = leaving_out(model, requirements.iter().copied());
    for rule in requirements {
        let &Rule::Automaton(id) = rule else { continue };
        let automaton = &mut model.automata[id];
        let is_plain = automaton.locations.iter().flat_map(|location| &location.edges).all(|edge| {
            edge.guard == Exprs::TRUE
                && edge.updates.is_empty()
                && edge.events.iter().all(|&(_, how)| how == Communication::Synchronize)
        });
        let has_invariant = |it: &Invariant| it.location.is_some() && it.declaration.scope == automaton.component;
        if is_plain && !observed.contains(&automaton.pointer) && !model.invariants.iter().any(has_invariant) {
            automaton.locations.iter_mut().for_each(|location| location.edges.clear());
        }
    }
    model
}

/// The last supervisor that has the form that synthesis writes: no state, and a say in every controllable event in use.
pub fn guard_automaton(model: &Model) -> Option<AutomatonId> {
    let edges = model.automata.iter().flat_map(|automaton| &automaton.locations).flat_map(|location| &location.edges);
    let on_edges = edges.flat_map(|edge| edge.events.iter().map(|&(event, _)| event));
    let in_use = model.automata.iter().flat_map(|automaton| automaton.alphabet.iter().copied()).chain(on_edges);
    let controls: BTreeSet<_> = in_use.filter(|&event| model.events[event].controllable).collect();
    model.automata.indices().rfind(|&id| {
        let automaton = &model.automata[id];
        automaton.kind == Kind::Supervisor
            && automaton.locations.len() == 1
            && controls.is_subset(&automaton.alphabet.iter().copied().collect())
            && model.variables.indices().all(|it| it == automaton.pointer || model.owner(it) != Some(id))
    })
}

/// The model that `tested` supervisors would be synthesized from. Those stand idle, and the others become requirements.
pub fn open_loop(model: &Model, tested: &[Rule]) -> Model {
    let mut model = leaving_out(model, tested.iter().copied());
    model.change_kind(Kind::Supervisor, Kind::Requirement);
    for rule in tested {
        let &Rule::Automaton(id) = rule else { continue };
        let automaton = &mut model.automata[id];
        (automaton.alphabet, automaton.monitors) = Default::default();
        for (index, location) in automaton.locations.iter_mut().enumerate() {
            location.initial = if index == 0 { Exprs::TRUE } else { Exprs::FALSE };
            location.edges.clear();
        }
        model.components[automaton.component].initial.clear();
    }
    model
}

/// The model with the initial states that it has before its supervisors drop any.
pub fn with_all_starts(model: &Model) -> Model {
    let mut model = model.clone();
    for automaton in model.automata.iter().filter(|automaton| automaton.kind == Kind::Supervisor) {
        model.components[automaton.component].initial.clear();
    }
    model
}
