//! Random Petri nets: two cycles of places with a token each, and often a flaw that breaks that pattern.

use fastrand::Rng;

use super::expr::{Expr, Op};
use super::generate::generate_predicate;
use super::model::{Automaton, Declaration, EVENTS, Edge, Form, Invariant, Model, Role, Slot, Type, Update};

const PLACES: usize = 5;

pub fn generate_net(seed: u64) -> Model {
    let (mut random, mut model) = (Rng::with_seed(seed), Model::default());
    let (first_cycle, are_counters) = (random.usize(2..=4), random.bool());
    model.slots.push(Slot { name: "A0".into(), ty: Type::Location(1), owner: Some(0), initial: vec![0] });
    for place in 1..=PLACES {
        let ty = if are_counters { Type::Int(0, random.i64(1..=2)) } else { Type::Bool };
        let has_token = place == 1 || place == first_cycle + 1;
        let initial = if random.u8(..12) == 0 { vec![0, 1] } else { vec![has_token.into()] };
        model.slots.push(Slot { name: format!("A0.v{place}"), ty, owner: Some(0), initial });
    }
    let change = |place: usize, by: i64| match are_counters {
        true => Update::Assign(place, model.slot(place).with(Op::Plus, Expr::number(by))),
        false => Update::Assign(place, Expr::truth(by > 0)),
    };
    let mut events = EVENTS[..PLACES].to_vec();
    random.shuffle(&mut events);
    let edge = |(&event, place): (&&'static str, usize)| {
        let next = if place == first_cycle {
            1
        } else if place == PLACES {
            first_cycle + 1
        } else {
            place + 1
        };
        let (other, mut guard) = (random.usize(1..=PLACES), model.has(place, 0).negated());
        let mut updates = if next == place { Vec::new() } else { vec![change(place, -1), change(next, 1)] };
        match random.u8(..12) {
            0 => updates.truncate(1),
            1 if next != place => drop(updates.remove(0)),
            2 if other != place && other != next => updates.push(change(other, 1)),
            3..6 => guard = guard.with(Op::And, model.has(other, random.i64(0..=1))),
            _ => {}
        }
        Edge { source: 0, event, role: Role::Synchronize, guard, updates, target: 0 }
    };
    let edges = events.iter().zip(1..).map(edge).collect();
    let marked = vec![model.has(random.usize(1..=PLACES), 0)];
    model.automata.push(Automaton { alphabet: events, marked, edges, ..Automaton::default() });

    let predicate = generate_predicate(seed, &model);
    match random.u8(..6) {
        0 => model.declarations.push(Declaration::Mode("m".into(), predicate)),
        1 => model.declarations.push(Declaration::Family(vec![model.slot(PLACES)])),
        2 | 3 => {
            let predicate = model.has(2, 0).with(Op::Or, model.has(PLACES, 0));
            model.invariants.push(Invariant {
                name: "apart".into(),
                requirement: true,
                form: Form::State,
                predicate,
                inside: None,
            });
        }
        _ => {}
    }
    model
}
