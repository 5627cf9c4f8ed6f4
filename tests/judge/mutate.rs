//! Changes a model in one place, as its engineer might after a supervisor has gone into service.

use fastrand::Rng;

use super::expr::{Expr, Op};
use super::generate::generate_predicate;
use super::model::{Declaration, EVENTS, Form, Invariant, Model, Slot, Type, is_controllable};
use super::written::Spelling;

pub struct Mutant {
    pub model: Model,
    pub spelling: Spelling,
    /// What its text has in place of what, in turn.
    replacements: Vec<(String, String)>,
    random: Rng,
}

/// `None` if the model has no place for it.
type Change = fn(&mut Mutant) -> Option<()>;

pub const CHANGES: [(&str, Change); 23] = [
    ("nothing", |_| Some(())),
    ("a guard", |it| {
        let (guard, (automaton, edge)) = (it.predicate(), it.edge()?);
        it.model.automata[automaton].edges[edge].guard = guard;
        Some(())
    }),
    ("a target", |it| {
        let (automaton, edge) = it.edge()?;
        it.model.automata[automaton].edges[edge].target = it.random.i64(it.model.slots[automaton].ty.values());
        Some(())
    }),
    ("an update", |it| {
        it.edge().and_then(|(automaton, edge)| it.model.automata[automaton].edges[edge].updates.pop()).map(drop)
    }),
    ("an edge", |it| it.edge().map(|(automaton, edge)| drop(it.model.automata[automaton].edges.remove(edge)))),
    ("a monitor", |it| it.model.automata.iter_mut().find_map(|automaton| automaton.monitors.pop()).map(drop)),
    ("a marking", |it| {
        it.model.marker = Some(it.predicate());
        Some(())
    }),
    ("an objective", |it| {
        let mode = Declaration::Mode("new".into(), it.predicate());
        it.model.declarations.push(mode);
        Some(())
    }),
    ("a new invariant", |it| {
        let (event, predicate, requirement) = (it.random.choice(EVENTS)?, it.predicate(), it.random.bool());
        let form = it.random.choice([Form::State, Form::Needs(event), Form::Disables(event)])?;
        it.model.invariants.push(Invariant { name: "added".into(), requirement, form, predicate, inside: None });
        Some(())
    }),
    ("an invariant less", |it| it.model.invariants.pop().map(drop)),
    ("the predicate of an invariant", |it| {
        let more = it.predicate();
        it.model.invariants.first_mut().map(|first| first.predicate = first.predicate.clone().with(Op::And, more))
    }),
    ("the kind of an invariant", |it| it.model.invariants.first_mut().map(|first| first.requirement ^= true)),
    ("an `initial` predicate less", |it| it.model.initial.take().map(drop)),
    ("an initial value", |it| {
        let slot =
            it.random.choice(it.model.slots.iter_mut().filter(|slot| slot.owner.is_some()).collect::<Vec<_>>())?;
        slot.initial.push(slot.ty.values().find(|value| !slot.initial.contains(value))?);
        Some(())
    }),
    ("a range", |it| {
        let (slot, low, high) = it.model.slots.iter_mut().rev().find_map(|slot| match slot.ty {
            Type::Int(low, high) => Some((slot, low, high)),
            _ => None,
        })?;
        slot.ty = Type::Int(low, high + 1);
        slot.initial.push(high + 1);
        Some(())
    }),
    ("the order of declarations", |it| {
        it.model.is_reversed = true;
        Some(())
    }),
    ("the order of literals", |it| it.replace(&[("red, green, blue;", "blue, red, green;")])),
    ("the names of two literals", |it| {
        it.spelling.trades_colours = true;
        it.replace(&[("red", "\0"), ("green", "red"), ("\0", "green")])
    }),
    ("the name of an event", |it| it.rename(&["c0", "c1", "u0", "u1"])),
    ("the name of an input", |it| it.rename(&["sensor"])),
    ("the name of a variable", |it| it.rename(&["v0", "v1"])),
    ("the name of a location", |it| it.rename(&["l0", "l1"])),
    ("the name of an automaton", |it| it.rename(&["A0", "A1", "A2"])),
];

impl Model {
    /// Adds what few random models have, and what a change can then upset: an `initial` predicate that rules out
    /// starts, and requirement automata that tell the literals of an input apart.
    pub fn prepare_for_change(&mut self) {
        self.initial = Some(self.has(0, self.slots[0].initial[0]));
        self.slots[0].initial = self.slots[0].ty.values().collect();
        if self.slots.iter().all(|slot| slot.owner.is_some()) {
            self.slots.push(Slot { name: "sensor".into(), ty: Type::Colour, owner: None, initial: vec![0, 1, 2] });
            let is_not_red = self.has(self.slots.len() - 1, 0).negated();
            let edges = self.automata.iter_mut().filter(|it| it.requirement).flat_map(|it| &mut it.edges);
            for edge in edges.filter(|edge| is_controllable(edge.event)) {
                edge.guard = edge.guard.clone().with(Op::And, is_not_red.clone());
            }
        }
    }
}

impl Mutant {
    pub fn new(model: &Model, seed: u64, change: Change) -> Option<Self> {
        let (model, (spelling, replacements)) = (model.clone(), Default::default());
        let mut mutant = Self { model, spelling, replacements, random: Rng::with_seed(seed) };
        change(&mut mutant).map(|()| mutant)
    }

    pub fn text(&self) -> String {
        self.replacements.iter().fold(self.model.to_string(), |text, (old, new)| text.replace(old, new))
    }

    fn predicate(&mut self) -> Expr {
        generate_predicate(self.random.u64(..), &self.model)
    }

    /// The index of an automaton, and that of one of its edges.
    fn edge(&mut self) -> Option<(usize, usize)> {
        let automaton = self.random.usize(..self.model.automata.len());
        Some((automaton, self.random.choice(0..self.model.automata[automaton].edges.len())?))
    }

    fn replace(&mut self, pairs: &[(&str, &str)]) -> Option<()> {
        self.replacements.extend(pairs.iter().map(|&(old, new)| (old.into(), new.into())));
        (self.text() != self.model.to_string()).then_some(())
    }

    fn rename(&mut self, names: &[&str]) -> Option<()> {
        let name = *self.random.choice(names)?;
        self.spelling.lost = Some(name.into());
        self.replace(&[(name, &format!("{name}new"))])
    }
}
