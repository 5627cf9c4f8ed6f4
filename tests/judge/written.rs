//! Reads the supervisors of a written file, so that the judge can run them. All else in it goes by its name in a model.

use std::collections::BTreeMap;

use super::expr::{COLOURS, Expr, State};
use super::model::{Automaton, EVENTS, Edge, Form, Invariant, Model, Role, Slot, Type, Update};

#[derive(Default)]
pub struct Written {
    /// They follow those of the model in a state.
    pub slots: Vec<Slot>,
    /// Each with the slot of its location.
    pub automata: Vec<(usize, Automaton)>,
    pub invariants: Vec<Invariant>,
    /// The `initial` predicates inside supervisors.
    pub initial: Vec<Expr>,
    /// Whether a supervisor uses the name that the model has lost.
    pub is_stale: bool,
}

/// How the text of a model departs from the judge's own names.
#[derive(Default)]
pub struct Spelling {
    /// A name, or a part of dotted names, that the model no longer has.
    pub lost: Option<String>,
    /// Whether the first two colours have traded names.
    pub trades_colours: bool,
}

pub struct Reader<'a> {
    pub model: &'a Model,
    pub spelling: &'a Spelling,
    /// The last comes first.
    pub tokens: Vec<String>,
    /// What the file declares itself. A first reading finds the names that are used before that.
    pub own: BTreeMap<String, Expr>,
    pub is_first_reading: bool,
    /// The automaton that is being read, and the location.
    pub scope: String,
    pub location: Option<String>,
    pub written: Written,
}

impl Written {
    /// The file may be in the namespace `N`.
    pub fn read(model: &Model, file: &str, spelling: &Spelling) -> Self {
        let lines = file.lines().map(str::trim).filter(|line| !line.starts_with("//") && !line.starts_with('@'));
        let mut text = Vec::from_iter(lines).join(" ").replace("..", " ").replace(":=", " becomes ");
        for sign in ["(", ")", "[", "]", "{", "}", ",", ";", ":", "-"] {
            text = text.replace(sign, &format!(" {sign} "));
        }
        let (tokens, own, scope, location, written) = Default::default();
        let mut reader = Reader { model, spelling, tokens, own, is_first_reading: true, scope, location, written };
        for is_first_reading in [true, false] {
            reader.tokens = text.split_whitespace().rev().map(str::to_owned).collect();
            (reader.is_first_reading, reader.written) = (is_first_reading, Written::default());
            reader.file();
        }
        reader.written
    }

    /// Only the automaton of guards. It then reads the model's own requirements.
    pub fn guards(model: &Model, file: &str) -> Self {
        let text = &file[file.find("supervisor automaton sup:").expect("a supervisor")..];
        Self::read(model, &text[..text.find("\nend").unwrap() + 4], &Spelling::default())
    }

    pub fn guard(&self, event: &str) -> &Expr {
        &self.automata.last().unwrap().1.edges.iter().find(|edge| edge.event == event).unwrap().guard
    }

    pub fn keeps_start(&self, state: &State) -> bool {
        self.initial.iter().all(|initial| initial.holds(state))
    }
}

impl Reader<'_> {
    fn file(&mut self) {
        while let Some(word) = self.tokens.pop() {
            match word.as_str() {
                "supervisor" if self.takes("invariant") => self.invariant(),
                kind @ ("plant" | "supervisor") if self.takes("automaton") => self.automaton(kind == "supervisor"),
                _ => {}
            }
        }
    }

    fn automaton(&mut self, is_supervisor: bool) {
        self.scope = self.next();
        let pointer = self.model.slots.len() + self.written.slots.len();
        if is_supervisor {
            self.add_slot(self.scope.clone(), Type::Location(0), Vec::new());
        }
        let (mut automaton, mut alphabet, mut source) = (Automaton::default(), None, -1);
        self.next();
        loop {
            match self.next().as_str() {
                "end" => break,
                "supervisor" if self.takes("invariant") => self.invariant(),
                "location" => {
                    let name = if self.takes(":") { String::new() } else { [self.next(), self.next()][0].clone() };
                    source += 1;
                    if is_supervisor {
                        self.written.slots[pointer - self.model.slots.len()].ty = Type::Location(source + 1);
                        self.own.insert(format!("{}.{name}", self.scope), Expr::At(pointer, source));
                    }
                    self.location = Some(name);
                }
                word if !is_supervisor || word == "marked" => while word != ";" && self.next() != ";" {},
                "alphabet" => alphabet = Some(self.events()),
                "monitor" => automaton.monitors = self.events(),
                "disc" => self.variable(),
                "alg" => {
                    let [_, name, _] = [(); 3].map(|()| self.next());
                    let value = self.until(";");
                    self.own.insert(format!("{}.{name}", self.scope), value);
                }
                "initial" if self.takes(";") => {
                    self.written.slots[pointer - self.model.slots.len()].initial.push(source)
                }
                "initial" => {
                    let predicate = self.until(";");
                    self.written.initial.push(predicate);
                }
                "edge" => automaton.edges.push(self.edge(source)),
                word => panic!("`{word}` in {}", self.scope),
            }
        }
        automaton.alphabet = alphabet.unwrap_or_else(|| automaton.edges.iter().map(|edge| edge.event).collect());
        self.written.automata.extend(is_supervisor.then_some((pointer, automaton)));
        (self.scope, self.location) = Default::default();
    }

    fn add_slot(&mut self, name: String, ty: Type, initial: Vec<i64>) {
        self.own.insert(name.clone(), Expr::Slot(self.model.slots.len() + self.written.slots.len(), name.clone()));
        self.written.slots.push(Slot { name, ty, owner: None, initial });
    }

    fn variable(&mut self) {
        let (ty, default) = match self.next().as_str() {
            "bool" => (Type::Bool, 0),
            "int" => {
                self.next();
                let [low, high] = [(); 2].map(|()| self.operand().value(&Vec::new(), 0));
                self.next();
                (Type::Int(low, high), 0.clamp(low, high))
            }
            _ => (Type::Colour, self.named(COLOURS[0]).value(&Vec::new(), 0)),
        };
        let (name, mut initial) = (self.next(), Vec::new());
        loop {
            match self.next().as_str() {
                "=" | "{" | "," => initial.push(self.infix(0).value(&Vec::new(), 0)),
                "any" => initial.extend(ty.values()),
                ";" => break,
                _ => {}
            }
        }
        self.add_slot(format!("{}.{name}", self.scope), ty, if initial.is_empty() { vec![default] } else { initial });
    }

    fn event(&mut self) -> &'static str {
        let name = self.next();
        self.note_use(&name);
        EVENTS.into_iter().find(|&event| event == name.trim_start_matches('.')).expect(&name)
    }

    fn events(&mut self) -> Vec<&'static str> {
        let mut events = Vec::new();
        while !self.takes(";") {
            events.push(self.event());
            self.takes(",");
        }
        events
    }

    fn edge(&mut self, source: i64) -> Edge {
        let event = self.event();
        let guard = if self.takes("when") { self.infix(0) } else { Expr::truth(true) };
        let mut updates = Vec::new();
        while self.takes("do") || self.takes(",") {
            updates.push(self.update());
        }
        let target = self.takes("goto").then(|| self.operand());
        assert_eq!(self.next(), ";");
        let target = if let Some(Expr::At(_, target)) = target { target } else { source };
        Edge { source, event, role: Role::Synchronize, guard, updates, target }
    }

    fn update(&mut self) -> Update {
        if self.takes("if") {
            let (test, then) = (self.until(":"), Box::new(self.update()));
            let otherwise = self.takes("else").then(|| Box::new(self.update()));
            assert_eq!(self.next(), "end");
            return Update::If(test, then, otherwise);
        }
        let Expr::Slot(slot, _) = self.until("becomes") else { panic!("no variable") };
        Update::Assign(slot, self.infix(0))
    }

    fn invariant(&mut self) {
        let [name, _] = [self.next(), self.next()];
        let (form, predicate) = if self.tokens[self.tokens.len() - 2] == "needs" {
            let (event, _) = (self.event(), self.next());
            (Form::Needs(event), self.infix(0))
        } else {
            let predicate = self.infix(0);
            (if self.takes("disables") { Form::Disables(self.event()) } else { Form::State }, predicate)
        };
        assert_eq!(self.next(), ";");
        let inside = self.location.clone().map(|location| self.named(&location));
        let inside = if let Some(Expr::At(slot, location)) = inside { Some((slot, location)) } else { None };
        self.written.invariants.push(Invariant { name, requirement: false, form, predicate, inside });
    }
}
