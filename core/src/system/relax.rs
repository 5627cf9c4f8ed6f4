//! What it means to leave a requirement out of a model, or a supervisor.

use crate::sorting::set_of;

use super::Rule;
use crate::model::{
    Automaton, AutomatonId, Communication, EventId, ExprId, Exprs, Form, Invariant, Kind, Model, VariableId,
};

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

/// Those of its alphabet, and the channels that it sends or receives on.
fn events_of(automaton: &Automaton) -> impl Iterator<Item = EventId> {
    let edges = automaton.locations.iter().flat_map(|location| &location.edges);
    automaton.alphabet.iter().copied().chain(edges.flat_map(|edge| edge.events.iter().map(|&(event, _)| event)))
}

/// The last supervisor that has the form that synthesis writes: no state, and a say in every controllable event in use.
pub fn guard_automaton(model: &Model) -> Option<AutomatonId> {
    let in_use = model.automata.iter().flat_map(events_of);
    let controls = set_of(in_use.filter(|&event| model.events[event].controllable));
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
    let untested = model.automata.iter_enumerated().filter(|&(id, _)| !tested.contains(&Rule::Automaton(id)));
    let others = set_of(untested.flat_map(|(_, automaton)| events_of(automaton)));
    for rule in tested {
        let &Rule::Automaton(id) = rule else { continue };
        let automaton = &mut model.automata[id];
        // An event that no plant has is always possible, unless the supervisor declares it for itself.
        automaton
            .alphabet
            .retain(|&event| model.events[event].declaration.scope != automaton.component && !others.contains(&event));
        automaton.monitors.clone_from(&automaton.alphabet);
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

/// The model in which only the plants have a say. The other automata watch, or else stand still.
pub fn plant_alone(model: &Model, others_watch: bool) -> Model {
    let mut model = with_all_starts(model);
    model.invariants.retain(|invariant| invariant.kind == Kind::Plant);
    for automaton in model.automata.iter_mut().filter(|automaton| automaton.kind != Kind::Plant) {
        for location in &mut automaton.locations {
            if automaton.kind == Kind::Supervisor && location.initial != Exprs::FALSE {
                location.initial = Exprs::TRUE;
            }
            location.edges.retain(|_| others_watch);
        }
        automaton.alphabet.retain(|_| others_watch);
        automaton.monitors.clone_from(&automaton.alphabet);
    }
    model
}
