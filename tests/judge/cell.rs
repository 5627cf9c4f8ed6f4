//! Work cells: two machines whose commands have an uncontrollable end. Some share a robot or a buffer, some share nothing,
//! and many have one detail that watches or disturbs a machine while it runs.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::expr::{Expr, Op};
use super::generate::generate_predicate;
use super::model::{Automaton, Declaration, Edge, Fields, Form, Invariant, Model, Pattern, Role, Slot, Type, Update};

const STARTS: [&str; 2] = ["c0", "c1"];
const ENDS: [&str; 2] = ["u0", "u1"];
const ALL: [&str; 5] = ["c0", "c1", "c2", "u0", "u1"];
const RUNNING: i64 = 1;

fn edge(source: i64, event: &'static str, target: i64) -> Edge {
    Edge { source, event, role: Role::Synchronize, guard: Expr::truth(true), updates: Vec::new(), target }
}

fn add_automaton(model: &mut Model, locations: i64, edges: Vec<Edge>) {
    let (index, marked) = (model.automata.len(), (0..locations).map(|it| Expr::truth(it == 0)).collect());
    model.slots.push(Slot {
        name: format!("A{index}"),
        ty: Type::Location(locations),
        owner: Some(index),
        initial: vec![0],
    });
    model.automata.push(Automaton { marked, edges, ..Automaton::default() });
}

pub fn generate_cell(seed: u64) -> Model {
    let (mut random, mut model) = (Rng::with_seed(seed), Model::default());
    for machine in 0..2 {
        // It may have to be reset, and may have an error state.
        let (start, end, done) = (STARTS[machine], ENDS[machine], 2 * random.i64(0..=1));
        let mut edges = vec![edge(0, start, RUNNING), edge(RUNNING, end, done)];
        edges.push(edge(
            2,
            [["c2", start], [start, start]][machine][random.usize(..2)],
            [0, 0, RUNNING, 3][random.usize(..4)],
        ));
        add_automaton(&mut model, 4, edges);
    }
    let sharing = random.u8(..5);
    if sharing & 1 != 0 {
        add_automaton(&mut model, 2, (0..2).flat_map(|it| [edge(0, STARTS[it], 1), edge(1, ENDS[it], 0)]).collect());
    }
    if sharing & 2 != 0 {
        let mut edges = vec![edge(0, "u0", 1), edge(1, ALL[random.usize(1..5)], 0)];
        edges.extend(random.bool().then(|| edge(random.i64(0..2), ALL[random.usize(..5)], random.i64(0..2))));
        add_automaton(&mut model, 2, edges);
        let buffer = model.automata.last_mut().unwrap();
        buffer.requirement = random.u8(..4) > 0;
        buffer.monitors.extend((random.u8(..4) == 0).then_some("u0"));
    }
    let first_counter = model.slots.len();
    for machine in 0..2 {
        let name = format!("A{machine}.v{}", model.slots.len());
        model.slots.push(Slot { name, ty: Type::Int(0, 2), owner: Some(machine), initial: vec![0] });
    }
    for machine in 0..2 {
        for index in 0..3 {
            let (own, read) =
                (first_counter + machine, first_counter + (machine + usize::from(random.u8(..12) == 0)) % 2);
            let more = model.slot(read).with(Op::Plus, Expr::number(1));
            let values = [more.clone(), more.with(Op::Mod, Expr::number(3)), Expr::number(0)];
            let update = values.get(random.usize(..6)).map(|value| Update::Assign(own, value.clone()));
            model.automata[machine].edges[index].updates.extend(update);
        }
    }
    for _ in 0..random.usize(..3) {
        add_detail(&mut model, &mut random);
    }
    for automaton in &mut model.automata {
        // A supervisor cannot choose between the edges of one event.
        let mut commands = BTreeSet::new();
        automaton.edges.retain(|edge| ENDS.contains(&edge.event) || commands.insert((edge.source, edge.event)));
        automaton.alphabet =
            ALL.into_iter().filter(|&it| automaton.edges.iter().any(|edge| edge.event == it)).collect();
    }
    model
}

fn add_detail(model: &mut Model, random: &mut Rng) {
    let predicate = |random: &mut Rng| match random.u8(..4) {
        0 => generate_predicate(random.u64(..), model),
        1 => model.has(random.usize(..2), RUNNING).negated(),
        _ => {
            let slot = random.usize(..model.slots.len());
            let has = model.has(slot, random.i64(model.slots[slot].ty.values()));
            if random.bool() { has } else { has.negated() }
        }
    };
    let (one, other) = (predicate(random), predicate(random));
    let (machine, name) = (random.usize(..2), format!("d{}", model.invariants.len() + model.declarations.len()));
    let mut objective = |fields| model.declarations.push(Declaration::Nonblocking(name.clone(), Box::new(fields)));
    match random.u8(..16) {
        0 => objective(Fields { within: Some(one), ..Fields::default() }),
        1 => objective(Fields { from: Some(one), goal: Some(other), ..Fields::default() }),
        2 => objective(Fields { goal: Some(one.with(Op::And, other)), ..Fields::default() }),
        3 => objective(Fields { each: vec![one], ..Fields::default() }),
        4 => objective(Fields { steps: Some(random.usize(1..6)), ..Fields::default() }),
        5 => {
            let events = Some(Pattern { all_but: true, names: vec![ENDS[machine].into()] });
            objective(Fields { events, goal: Some(one), ..Fields::default() });
        }
        6..9 => {
            let (requirement, predicate) = (random.u8(..3) > 0, one.with(Op::Or, other));
            let form =
                if random.bool() { Form::State } else { Form::Needs([STARTS, ENDS][random.usize(..2)][machine]) };
            model.invariants.push(Invariant { name, requirement, form, predicate, inside: None });
        }
        9..12 => model.automata[machine].edges[random.usize(..3)].guard = one,
        12 => model.automata[machine].marked[random.usize(1..4)] = Expr::truth(true),
        13 => model.slots[machine].initial = vec![0, random.i64(1..3)],
        _ => {
            let extra = edge(random.i64(0..4), ALL[random.usize(..5)], random.i64(0..4));
            model.automata[machine].edges.push(Edge { guard: one, ..extra });
        }
    }
}
