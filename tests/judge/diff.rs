//! Two controlled systems side by side, pair by pair.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::expr::{Expr, State};
use super::generate::generate_predicate;
use super::model::{EVENTS, Fields, Form, Invariant, Model, Type};
use super::objectives::Graph;

/// The kind of a difference or its event, and the side that has it.
pub type Key = (String, usize);

#[derive(Default)]
pub struct Comparison {
    pub states: [usize; 2],
    pub pairs: BTreeSet<[State; 2]>,
    /// Each with the pairs that it shows in. Those of a start have that state twice.
    pub differences: BTreeMap<Key, BTreeSet<[State; 2]>>,
    pub has_choices: bool,
}

/// The two have the same slots. Those that are `named` have the same name on both sides.
pub fn compare(models: [&Model; 2], named: &dyn Fn(usize) -> bool) -> Comparison {
    let graphs = models.map(Graph::for_synthesis);
    let states = graphs.each_ref().map(Graph::supervised);
    let mut found = Comparison { states: states.each_ref().map(BTreeSet::len), ..Comparison::default() };
    let is_input = |slot: usize| models[0].slots[slot].owner.is_none();
    let inputs = |state: &State| Vec::from_iter((0..state.len()).filter(|&it| is_input(it)).map(|it| state[it]));
    let agree = |[old, new]: [&State; 2]| (0..old.len()).all(|slot| !named(slot) || old[slot] == new[slot]);
    // Those with the same inputs are the options of one choice.
    let pair_up = |found: &mut Comparison, options: [BTreeSet<&State>; 2], what: &str, source: Option<&[State; 2]>| {
        let mut partners = Vec::new();
        for side in 0..2 {
            for &state in &options[side] {
                let rivals =
                    options.each_ref().map(|all| Vec::from_iter(all.iter().filter(|it| inputs(it) == inputs(state))));
                let is_choice = rivals.iter().any(|rivals| rivals.len() > 1);
                found.has_choices |= is_choice;
                let pairs =
                    rivals[1 - side].iter().map(|&&other| if side == 0 { [state, other] } else { [other, state] });
                let pairs = Vec::from_iter(pairs.filter(|&pair| !is_choice || agree(pair)));
                if pairs.is_empty() {
                    let place = source.cloned().unwrap_or_else(|| [state.clone(), state.clone()]);
                    found.differences.entry((what.into(), side)).or_default().insert(place);
                }
                partners.extend(pairs.into_iter().map(|pair| pair.map(State::clone)));
            }
        }
        partners
    };
    let starts = [0, 1].map(|side| states[side].iter().copied().filter(|it| graphs[side].distance[*it] == 0).collect());
    let mut pending = pair_up(&mut found, starts, "start", None);
    while let Some(pair) = pending.pop() {
        if !found.pairs.insert(pair.clone()) {
            continue;
        }
        let marked = [0, 1].map(|side| models[side].is_target(&Fields::default(), &pair[side]));
        if marked[0] != marked[1] {
            found.differences.entry(("marking".into(), usize::from(marked[1]))).or_default().insert(pair.clone());
        }
        let steps = [0, 1].map(|side| {
            let steps = graphs[side].steps[&pair[side]].iter();
            Vec::from_iter(steps.filter(|step| graphs[side].takes(step) && states[side].contains(&step.target)))
        });
        for label in BTreeSet::from_iter(steps.iter().flatten().map(|step| &step.label)) {
            let outcomes =
                steps.each_ref().map(|it| it.iter().filter(|it| it.label == *label).map(|it| &it.target).collect());
            pending.extend(pair_up(&mut found, outcomes, label, Some(&pair)));
        }
    }
    found
}

/// The model after one edit, which may change nothing.
pub fn edited(model: &Model, seed: u64) -> Model {
    let (mut rng, mut model, predicate) = (Rng::with_seed(seed), model.clone(), generate_predicate(seed, model));
    let index = rng.usize(..model.automata.len());
    let (automaton, slot) = (&mut model.automata[index], rng.usize(..model.slots.len()));
    let (edge, location) = (rng.usize(..automaton.edges.len().max(1)), rng.usize(..automaton.marked.len()));
    match (rng.usize(..9), automaton.edges.get_mut(edge)) {
        (0, Some(edge)) => edge.guard = Expr::truth(false),
        (1 | 2, Some(edge)) => edge.target = location as i64,
        (3, Some(edge)) => edge.updates.clear(),
        (4, _) => automaton.marked[location] = Expr::truth(rng.bool()),
        (5, _) if model.slots[slot].owner.is_some() => {
            let slot = &mut model.slots[slot];
            slot.initial = vec![rng.i64(slot.ty.values())];
        }
        (6, _) if let Type::Int(_, high) = &mut model.slots[slot].ty => *high += 1,
        (7, _) => model.declarations.clear(),
        _ => {
            let form = Form::Needs(EVENTS[rng.usize(..3)]);
            model.invariants.push(Invariant { name: "Added".into(), requirement: true, form, predicate, inside: None });
        }
    }
    model.is_reversed = rng.bool();
    model
}
