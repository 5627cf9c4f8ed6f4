//! Random models. A seed gives the same model on every run.

use fastrand::Rng;

use super::expr::{Expr, Op};
use super::model::{
    Automaton, Declaration, EVENTS, Edge, Fields, Form, Invariant, Model, Pattern, Role, Slot, Type, Update,
    is_channel, is_controllable,
};

/// With `deterministic`, a model has at most one initial state, no input variable, and one step for each event.
pub fn generate(seed: u64, deterministic: bool) -> Model {
    let mut generator = Generator { rng: Rng::with_seed(seed), model: Model::default(), deterministic, plant: false };
    generator.slots();
    (0..generator.model.automata.len()).for_each(|index| generator.automaton(index));
    generator.invariants();
    generator.declarations();
    generator.model
}

/// One with so few valuations that all its states can be listed many times over.
pub fn generate_small(seed: u64, deterministic: bool) -> Model {
    let is_small = |model: &Model| model.slots.iter().map(|slot| slot.ty.values().count()).product::<usize>() < 2000;
    (0..).map(|attempt| generate(seed + (attempt << 32), deterministic)).find(is_small).unwrap()
}

pub fn generate_predicate(seed: u64, model: &Model) -> Expr {
    Generator { rng: Rng::with_seed(seed), model: model.clone(), deterministic: false, plant: false }.predicate(1)
}

struct Generator {
    rng: Rng,
    model: Model,
    deterministic: bool,
    /// Whether the next expression is the plant's, and so does not read requirements.
    plant: bool,
}

impl Generator {
    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn maybe<T>(&mut self, percent: u8, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.chance(percent).then(|| make(self))
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())].clone()
    }

    /// At least one of the options.
    fn some<T: Clone>(&mut self, options: &[T]) -> Vec<T> {
        let sure = self.rng.usize(..options.len());
        (0..options.len()).filter(|&index| index == sure || self.chance(35)).map(|i| options[i].clone()).collect()
    }

    fn slots(&mut self) {
        let plants = self.rng.usize(1..=3);
        let count = plants + self.pick(&[0, 0, 1, 1, 2]).min(4 - plants);
        for index in 0..count {
            self.model.automata.push(Automaton { requirement: index >= plants, ..Automaton::default() });
            let locations = self.rng.i64(1..=3);
            self.add_slot(format!("A{index}"), Type::Location(locations), Some(index));
        }
        let narrow = [Type::Bool, Type::Colour, Type::Int(0, 2), Type::Int(0, 3), Type::Int(-2, 2), Type::Int(2, 5)];
        for index in 0..self.rng.usize(..=3) {
            // Over 64 values take another path through the engines. One such range keeps a product small.
            let types =
                if index == 0 && self.chance(25) { &[Type::Int(0, 70), Type::Int(-33, 33)] } else { &narrow[..] };
            let (ty, owner) = (self.pick(types), self.rng.usize(..count));
            self.add_slot(format!("A{owner}.v{index}"), ty, Some(owner));
        }
        if !self.deterministic && self.chance(40) {
            let ty = self.pick(&narrow[..3]);
            self.add_slot("sensor".into(), ty, None);
        }
    }

    fn add_slot(&mut self, name: String, ty: Type, owner: Option<usize>) {
        let values = Vec::from_iter(ty.values());
        let initial = match owner {
            None => values,
            Some(_) if !self.deterministic && self.chance(20) => self.some(&values),
            Some(_) => vec![self.pick(&values)],
        };
        self.model.slots.push(Slot { name, ty, owner, initial });
    }

    fn readable(&mut self, wanted: impl Fn(Type) -> bool) -> Option<usize> {
        let Model { slots, automata, .. } = &self.model;
        let hidden = |slot: &Slot| self.plant && slot.owner.is_some_and(|owner| automata[owner].requirement);
        let options = Vec::from_iter((0..slots.len()).filter(|&i| wanted(slots[i].ty) && !hidden(&slots[i])));
        self.rng.choice(options)
    }

    fn integer_variable(&mut self) -> Option<Expr> {
        self.readable(|ty| matches!(ty, Type::Int(..))).map(|slot| self.model.slot(slot))
    }

    fn integer(&mut self, depth: u8) -> Expr {
        let constant = Expr::number(self.rng.i64(-2..=4));
        let Some(variable) = self.integer_variable() else { return constant };
        match self.rng.u8(..if depth == 0 { 3 } else { 10 }) {
            0 => constant,
            1 | 2 => variable,
            3 => Expr::Abs(Box::new(self.integer(depth - 1))),
            4 => self.integer(depth - 1).with(self.pick(&[Op::Div, Op::Mod]), Expr::number(self.pick(&[2, 3, -2]))),
            5 => Expr::If(Box::new([self.predicate(0), self.integer(depth - 1), constant])),
            _ => variable.with(self.pick(&[Op::Plus, Op::Minus, Op::Times, Op::Min, Op::Max]), self.integer(depth - 1)),
        }
    }

    fn predicate(&mut self, depth: u8) -> Expr {
        let comparison = self.pick(&[Op::Unequal, Op::Less, Op::AtLeast, Op::AtLeast, Op::Equal]);
        match (self.rng.u8(..if depth == 0 { 4 } else { 8 }), self.integer_variable()) {
            (0, Some(variable)) => variable.with(comparison, self.integer(1)),
            (4, Some(_)) => self.integer(2).with(comparison, self.integer(0)),
            (5, Some(divisor)) => {
                let quotient = self.integer(1).with(self.pick(&[Op::Div, Op::Mod]), divisor.clone());
                let (test, op) = self.pick(&[(Op::Unequal, Op::And), (Op::Equal, Op::Or), (Op::Unequal, Op::Implies)]);
                divisor.with(test, Expr::number(0)).with(op, quotient.with(comparison, self.integer(0)))
            }
            (6 | 7, _) => self.predicate(depth - 1).with(self.pick(&[Op::And, Op::Or, Op::Implies]), self.predicate(0)),
            _ => {
                let slot = self.readable(|ty| ty != Type::Location(1)).unwrap_or(0);
                let value = self.rng.i64(self.model.slots[slot].ty.values());
                let test = self.model.has(slot, value);
                if self.chance(65) { test.negated() } else { test }
            }
        }
    }

    fn automaton(&mut self, index: usize) {
        let requirement = self.model.automata[index].requirement;
        self.plant = !requirement;
        let locations = self.model.slots[index].ty.values();
        let mut automaton = Automaton { requirement, ..Automaton::default() };
        for _ in locations.clone() {
            let marked = self.maybe(15, |g| g.predicate(0));
            automaton.marked.push(marked.unwrap_or(Expr::truth(self.chance(70) || locations.end() == &0)));
        }
        automaton.marker = self.maybe(10, |g| g.predicate(0));
        for event in EVENTS {
            let free = !is_controllable(event) && !self.deterministic;
            // The first two automata are the ends of the channels, and an uncontrollable one may have a third.
            let end = (is_channel(event) && !requirement && (index < 2 || free && self.rng.bool()))
                .then(|| if index < 2 { (index == 0) == is_controllable(event) } else { self.rng.bool() });
            if end.is_none() {
                if !self.chance(if is_channel(event) {
                    15
                } else if is_controllable(event) {
                    60
                } else {
                    35
                }) {
                    continue;
                }
                automaton.alphabet.push(event);
                automaton
                    .monitors
                    .extend(self.maybe(if requirement && !is_controllable(event) { 60 } else { 15 }, |_| event));
            }
            for source in locations.clone() {
                let guard = self.maybe(40, |g| g.predicate(1)).unwrap_or(Expr::truth(true));
                let other = if free { self.predicate(0) } else { guard.clone().negated() };
                let guards = [self.maybe(if end.is_some() { 45 } else { 75 }, |_| guard), self.maybe(20, |_| other)];
                for guard in guards.into_iter().flatten() {
                    let role = match end {
                        Some(true) => Role::Send(Expr::Abs(Box::new(self.integer(1))).with(Op::Mod, Expr::number(3))),
                        Some(false) => Role::Receive,
                        None => Role::Synchronize,
                    };
                    let (updates, target) = (self.updates(index, event, &role), self.rng.i64(locations.clone()));
                    automaton.edges.push(Edge { source, event, role, guard, updates, target });
                }
            }
        }
        self.model.automata[index] = automaton;
    }

    fn updates(&mut self, automaton: usize, event: &str, role: &Role) -> Vec<Update> {
        let mut updates = Vec::new();
        for slot in self.model.automata.len()..self.model.slots.len() {
            if self.model.slots[slot].owner == Some(automaton) && self.chance(55) {
                let assignment = self.assignment(slot, event, role);
                updates.push(if self.chance(20) {
                    let otherwise = self.maybe(50, |g| Box::new(g.assignment(slot, event, role)));
                    Update::If(self.predicate(0), Box::new(assignment), otherwise)
                } else {
                    assignment
                });
            }
        }
        updates
    }

    fn assignment(&mut self, slot: usize, event: &str, role: &Role) -> Update {
        let value = match self.model.slots[slot].ty {
            Type::Int(low, high) => {
                let value = match self.rng.u8(..3) {
                    _ if matches!(role, Role::Receive) => Expr::Received,
                    0 => self.integer(2),
                    _ => self.model.slot(slot).with(Op::Plus, Expr::number(self.pick(&[1, 1, -1, 2]))),
                };
                // CIF refuses a value that can never fit, and most uncontrollable overflows leave no supervisor.
                let sample = self.model.slots.iter().map(|slot| self.rng.i64(slot.ty.values())).collect();
                if (low..=high).contains(&value.value(&sample, 2)) && (is_controllable(event) || self.chance(30)) {
                    value
                } else {
                    value.with(Op::Min, Expr::number(high)).with(Op::Max, Expr::number(low))
                }
            }
            Type::Bool => self.predicate(0),
            ty => self.pick(&Vec::from_iter(ty.values().map(|value| Expr::Constant(value, ty.text(value))))),
        };
        Update::Assign(slot, value)
    }

    fn invariants(&mut self) {
        for index in 0..self.rng.usize(..=3) {
            let requirement = self.rng.bool();
            self.plant = !requirement;
            let event = self.pick(&EVENTS);
            let form = self.pick(&[Form::State, Form::Needs(event), Form::Disables(event)]);
            let place = self.readable(|ty| matches!(ty, Type::Location(_))).unwrap();
            let inside = self.maybe(40, |g| (place, g.rng.i64(g.model.slots[place].ty.values())));
            let predicate = self.predicate(1);
            self.model.invariants.push(Invariant {
                name: format!("rule{index}"),
                requirement,
                form,
                predicate,
                inside,
            });
        }
        self.plant = false;
        self.model.initial = self.maybe(if self.deterministic { 0 } else { 15 }, |g| g.predicate(0));
        self.model.marker = self.maybe(15, |g| g.predicate(0));
    }

    fn members(&mut self, with_automata: bool) -> Vec<Expr> {
        let member =
            |g: &mut Self| match (g.readable(|ty| with_automata || !matches!(ty, Type::Location(_))), g.chance(80)) {
                (Some(slot), true) => g.model.slot(slot),
                _ if g.rng.bool() => g.integer(1),
                _ => g.predicate(0),
            };
        (0..self.rng.usize(1..=2)).map(|_| member(self)).collect()
    }

    fn pattern(&mut self, names: &[String]) -> Pattern {
        Pattern { all_but: self.chance(65), names: self.some(names) }
    }

    fn declarations(&mut self) {
        let automata = Vec::from_iter((0..self.model.automata.len()).map(|index| format!("A{index}")));
        let inputs = self.model.slots.iter().filter(|slot| slot.owner.is_none()).map(|slot| slot.name.clone());
        let labels = Vec::from_iter(EVENTS.map(String::from).into_iter().chain(inputs));
        // Each form comes at most once, and the three forms of a mode may share a name.
        let (forms, count) = (0..9, self.rng.usize(..=3));
        for form in self.rng.choose_multiple(forms, count) {
            let mode = self.pick(&["automatic", "manual"]).to_owned();
            let declaration = match form {
                0 => Declaration::Mode(mode, self.predicate(1)),
                1 => Declaration::AlgebraicMode(mode, self.predicate(1)),
                2 => {
                    let automaton = self.rng.usize(..automata.len());
                    let locations = Vec::from_iter(self.model.slots[automaton].ty.values());
                    Declaration::LocationMode(mode, automaton, self.some(&locations))
                }
                3 => Declaration::Family(self.members(true)),
                4 => Declaration::NamedFamily("faults".into(), self.some(&Vec::from_iter(0..self.model.slots.len()))),
                5 => Declaration::Reachable(self.predicate(0)),
                _ => {
                    let fields = Fields {
                        from: self.maybe(35, |g| g.predicate(1)),
                        within: self.maybe(35, |g| g.predicate(1)),
                        goal: self.maybe(35, |g| g.predicate(0)),
                        marking: self.maybe(35, |g| g.pattern(&automata)),
                        each: self.maybe(25, |g| g.members(false)).unwrap_or_default(),
                        events: self.maybe(35, |g| g.pattern(&labels)),
                        steps: self.maybe(35, |g| g.rng.usize(..=4)),
                    };
                    Declaration::Nonblocking(format!("task{form}"), Box::new(fields))
                }
            };
            self.model.declarations.push(declaration);
        }
    }
}
