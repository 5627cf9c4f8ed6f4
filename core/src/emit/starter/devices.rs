//! A guess at the hardware behind each plant automaton.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crate::model::{Automaton, AutomatonId, BinaryOp, EventId, Expr, Exprs, Kind, Model, Type, VariableId};
use crate::sorting::set_of;

const TIMER_WORDS: [&str; 5] = ["timer", "timeout", "time_out", "expire", "elapse"];
const ACTIVE_WORDS: [&str; 7] = ["on", "true", "yes", "high", "active", "pushed", "pressed"];

pub enum Device {
    /// With the location that a true input stands for, and the events into that and out of it.
    Switch(u32, [EventId; 2]),
    /// An input has the number of a location. Each edge, by its source and event, is taken for these values of it.
    Level(BTreeMap<(u32, EventId), Vec<u32>>),
    /// An input has the value that a variable follows, by events that count or set it.
    Value(VariableId, Vec<(EventId, Change)>),
    /// With the events that start it, and its time-out.
    Timer(BTreeSet<EventId>, EventId),
    /// With the locations and variables that are outputs.
    Actuator(Vec<u32>, Vec<VariableId>),
}

#[derive(Clone, Copy)]
pub enum Change {
    Up,
    Down,
    To(i64),
}

impl Device {
    fn inputs(&self) -> Vec<EventId> {
        match self {
            Device::Switch(_, events) => events.to_vec(),
            Device::Level(edges) => edges.keys().map(|&(_, event)| event).collect(),
            Device::Value(_, changes) => changes.iter().map(|&(event, _)| event).collect(),
            &Device::Timer(_, timeout) => vec![timeout],
            Device::Actuator(..) => Vec::new(),
        }
    }
}

/// The devices, and the uncontrollable events that none of them has. A channel is a matter between the plants.
pub fn devices(model: &Model) -> (Vec<(AutomatonId, Device)>, BTreeSet<EventId>) {
    let used = model.automata.iter().flat_map(|automaton| automaton.alphabet.iter().copied());
    let mut left = set_of(used.filter(|&it| !model.events[it].controllable && model.events[it].channel.is_none()));
    let plants = model.automata.iter_enumerated().filter(|(_, it)| it.kind == Kind::Plant && it.monitors.is_empty());
    // An automaton without events of its own only relates those of others, unless no automaton declares them.
    let is_own = |automaton: &Automaton, event: EventId| {
        let scope = model.events[event].declaration.scope;
        scope == automaton.component || model.components[scope].automaton.is_none()
    };
    let (mut found, mut driven) = (Vec::new(), BTreeSet::new());
    for (id, automaton) in plants {
        let (commanded, sensed): (Vec<_>, Vec<_>) =
            automaton.alphabet.iter().partition(|&&it| model.events[it].controllable);
        let mut own = Vec::from_iter(sensed.iter().filter_map(|&&event| timer(model, id, event)));
        if commanded.is_empty() {
            own.extend(by_locations(model, automaton).or_else(|| by_variable(model, automaton)));
        } else if own.is_empty() && commanded.iter().any(|&&event| is_own(automaton, event) && !driven.contains(&event))
        {
            driven.extend(commanded.into_iter().copied());
            own.extend(actuator(model, id));
        }
        for device in own {
            if device.inputs().iter().all(|&event| left.contains(&event) && is_own(automaton, event)) {
                device.inputs().iter().for_each(|event| _ = left.remove(event));
                found.push((id, device));
            }
        }
    }
    (found, left)
}

fn timer(model: &Model, id: AutomatonId, timeout: EventId) -> Option<Device> {
    let (automaton, name) = (&model.automata[id], model.event_name(timeout).to_lowercase());
    let is_running = |location| automaton.edges().any(|(source, edge)| source == location && edge.has(timeout));
    let entering = automaton.edges().filter(|(_, edge)| is_running(edge.target)).flat_map(|(_, edge)| &edge.events);
    let starts = set_of(entering.map(|it| it.0).filter(|&event| model.events[event].controllable));
    (TIMER_WORDS.iter().any(|word| name.contains(word)) && !starts.is_empty()).then_some(Device::Timer(starts, timeout))
}

/// The location that is named like one that is on, or else the first that is not initial.
fn active(model: &Model, automaton: &Automaton) -> u32 {
    let locations = || automaton.locations.iter().zip(0..);
    let named = locations().find(|(it, _)| ACTIVE_WORDS.contains(&&*it.declaration.name.to_lowercase()));
    named.or_else(|| locations().find(|(it, _)| model.exprs.constant(it.initial) == Some(0))).map_or(0, |it| it.1)
}

fn by_locations(model: &Model, automaton: &Automaton) -> Option<Device> {
    let moves =
        automaton.edges().flat_map(|(source, edge)| edge.events.iter().map(move |it| (source, it.0, edge.target)));
    let moves = Vec::from_iter(moves);
    let is_deterministic = set_of(moves.iter().map(|it| (it.0, it.1))).len() == moves.len();
    (is_deterministic && automaton.locations.len() > 1).then_some(())?;
    if let (&[one, other], 2) = (&moves[..], automaton.locations.len())
        && (one.0, one.2) == (other.2, other.0)
        && one.0 != one.2
        && one.1 != other.1
    {
        let on = active(model, automaton);
        return Some(Device::Switch(on, if one.2 == on { [one.1, other.1] } else { [other.1, one.1] }));
    }
    // Each step is on a shortest way to the location that the input names, so the steps come to an end.
    let mut edges = BTreeMap::<_, Vec<_>>::new();
    for goal in (0..automaton.locations.len()).map(|index| index as u32) {
        let (mut seen, mut pending) = (set_of([goal]), VecDeque::from([goal]));
        while let Some(nearer) = pending.pop_front() {
            for &(source, event, _) in moves.iter().filter(|it| it.2 == nearer && seen.insert(it.0)) {
                edges.entry((source, event)).or_default().push(goal);
                pending.push_back(source);
            }
        }
    }
    (!edges.is_empty()).then_some(Device::Level(edges))
}

fn by_variable(model: &Model, automaton: &Automaton) -> Option<Device> {
    let (mut subject, mut changes) = (None, Vec::new());
    for (_, edge) in automaton.edges() {
        let (&[(event, _)], &[(variable, value)]) = (&edge.events[..], &Vec::from_iter(edge.assignments())[..]) else {
            return None;
        };
        let is_step = |left, right| {
            matches!(model.exprs[left], Expr::Variable(read, _) if read == variable)
                && model.exprs.constant(right) == Some(1)
        };
        let change = match model.exprs[value] {
            Expr::Binary(BinaryOp::Add, left, right) if is_step(left, right) => Change::Up,
            Expr::Binary(BinaryOp::Subtract, left, right) if is_step(left, right) => Change::Down,
            _ => Change::To(model.exprs.constant(value)?),
        };
        (*subject.get_or_insert(variable) == variable && is_plain(model, variable)).then_some(())?;
        changes.push((event, change));
    }
    (automaton.locations.len() == 1 && changes.len() == automaton.alphabet.len())
        .then_some(Device::Value(subject?, changes))
}

fn is_plain(model: &Model, variable: VariableId) -> bool {
    matches!(model.variables[variable].ty, Type::Bool | Type::Int(_))
}

fn actuator(model: &Model, id: AutomatonId) -> Option<Device> {
    let automaton = &model.automata[id];
    let resting = automaton
        .locations
        .iter()
        .position(|it| it.initial != Exprs::FALSE && model.exprs.constant(it.initial) != Some(0));
    let locations = match automaton.locations.len() {
        2 => vec![active(model, automaton)],
        count => (0..count).filter(|&index| Some(index) != resting && count > 1).map(|index| index as u32).collect(),
    };
    let variables = model.variables.indices().filter(|&it| model.owner(it) == Some(id) && is_plain(model, it));
    let variables = Vec::from_iter(variables.filter(|_| locations.is_empty()));
    (locations.len() + variables.len() > 0).then_some(Device::Actuator(locations, variables))
}
