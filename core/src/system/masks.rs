//! Where the plant model keeps out an uncontrollable event that the hardware offers.

use super::{Gate, Rule, System};
use crate::model::{AutomatonId, Edge, EventId, Expr, ExprId, Exprs, Extent, Form, Kind, Label, Model};

/// A plant invariant, or the guards of a plant, with the states in which that is so.
pub struct Mask {
    pub event: EventId,
    pub rule: Rule,
    /// For a state invariant, these count only where the event has no step.
    pub states: ExprId,
}

/// `unmapped` is the extent of the model without its hardware mapping.
pub fn masks(model: &Model, system: &mut System, unmapped: Extent) -> Vec<Mask> {
    let is_hardware = |gate: &Gate| match gate.rule {
        Rule::Automaton(id) => id.index() >= unmapped.automata,
        Rule::Invariant(id) => id.index() >= unmapped.invariants,
        _ => false,
    };
    let invariants =
        model.invariants.iter_enumerated().filter(|(_, it)| (it.kind, it.form) == (Kind::Plant, Form::State));
    let invariants = Vec::from_iter(invariants.map(|(id, it)| (id, model.exprs.support([it.predicate]))));
    let mut masks = Vec::new();
    for event in model.events.indices().take(unmapped.events).filter(|&event| !model.events[event].controllable) {
        let gates = system.gates_of(event).iter().filter(|gate| gate.kind == Kind::Plant).cloned();
        let (hardware, plant): (Vec<_>, Vec<_>) = gates.partition(is_hardware);
        let offered = system.exprs.and(hardware.iter().map(|gate| gate.allows));
        if offered == Exprs::TRUE {
            continue;
        }
        let automata =
            plant.iter().filter_map(|gate| if let Rule::Automaton(id) = gate.rule { Some(id) } else { None });
        let expecting = Vec::from_iter(automata.map(|id| expects(model, &mut system.exprs, id, event)));
        let due = system.exprs.and([offered].into_iter().chain(expecting));
        for gate in &plant {
            let refuses = system.exprs.not(gate.allows);
            masks.push(Mask { event, rule: gate.rule, states: system.exprs.and([due, refuses]) });
        }
        let actions = system.actions_of(Label::Event(event));
        let written = Vec::from_iter(actions.into_iter().flat_map(|action| system.actions[action].writes()));
        let states = system.enabling(event).unwrap_or(Exprs::FALSE);
        let at_stake = invariants.iter().filter(|(_, read)| written.iter().any(|it| read.contains(it)));
        masks.extend(at_stake.map(|&(id, _)| Mask { event, rule: Rule::Invariant(id), states }));
    }
    masks.retain(|mask| mask.states != Exprs::FALSE);
    masks
}

/// Where an automaton has an edge for an event, whatever its guard assumes of the rest of the plant.
fn expects(model: &Model, exprs: &mut Exprs, id: AutomatonId, event: EventId) -> ExprId {
    let automaton = &model.automata[id];
    if automaton.monitors.contains(&event) {
        return Exprs::TRUE;
    }
    // A guard on what its edge sets to a constant only remembers that the event has happened, as a location does.
    let is_memory = |edge: &Edge, condition: ExprId| {
        let is_set = |read| edge.assignments().any(|(it, value)| it == read && model.exprs.constant(value).is_some());
        model.exprs.support([condition]).into_iter().all(is_set)
    };
    let mut options = Vec::new();
    for (source, edge) in automaton.edges().filter(|(_, edge)| edge.has(event)) {
        let here = exprs.add(Expr::At(automaton.pointer, source));
        let conditions = match &model.exprs[edge.guard] {
            Expr::And(parts) => parts.to_vec(),
            _ => vec![edge.guard],
        };
        options.push(exprs.and(conditions.into_iter().filter(|&it| is_memory(edge, it)).chain([here])));
    }
    exprs.or(options)
}
