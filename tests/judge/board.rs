//! Random boards: counters that only rise, and a few patterns to finish in. Their guards read every counter.

use fastrand::Rng;

use super::expr::{Expr, Op};
use super::model::{Automaton, EVENTS, Edge, Model, Role, Slot, Type, Update};

const CELLS: usize = 5;
const HIGHEST: i64 = 3;

pub fn generate_board(seed: u64) -> Model {
    let (mut random, mut model) = (Rng::with_seed(seed), Model::default());
    model.slots.push(Slot { name: "A0".into(), ty: Type::Location(1), owner: Some(0), initial: vec![0] });
    for cell in 0..CELLS {
        let initial = Vec::from_iter(0..=if cell < 3 { 0 } else { random.i64(1..=HIGHEST) });
        model.slots.push(Slot { name: format!("A0.v{cell}"), ty: Type::Int(0, HIGHEST), owner: Some(0), initial });
    }
    let edge = |(&event, own): (&&'static str, usize)| {
        let risen = model.slot(own).with(Op::Plus, Expr::number(1));
        let mut updates = vec![Update::Assign(own, risen)];
        updates.extend(random.bool().then(|| Update::Assign(random.usize(4..=CELLS), model.slot(own))));
        let guard = model.slot(own).with(Op::Less, Expr::number(HIGHEST + random.i64(0..=1)));
        Edge { source: 0, event, role: Role::Synchronize, guard, updates, target: 0 }
    };
    let edges = EVENTS[..3].iter().zip(1..).map(edge).collect();
    let pattern = |_| {
        let cell = |slot| {
            let [one, other] = [(); 2].map(|()| model.has(slot, random.i64(0..=HIGHEST)));
            one.with(Op::Or, other)
        };
        (1..=CELLS).map(cell).reduce(|all, test| all.with(Op::And, test)).unwrap()
    };
    let marked = Vec::from_iter((0..2 + seed % 7).map(pattern).reduce(|any, pattern| any.with(Op::Or, pattern)));
    model.automata.push(Automaton { alphabet: EVENTS[..3].to_vec(), marked, edges, ..Automaton::default() });
    model
}
