//! The scan cycle of several random devices with inputs, state by state. Few of them disturb each other.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use fastrand::Rng;

use super::scan::Answer;

/// The first slots are sensors, then come actuators, and the last are inputs.
const SENSORS: usize = 3;
const STORED: usize = 5;
const SLOTS: usize = 8;

pub type State = [u8; SLOTS];
/// A slot and a value.
type Test = (usize, u8);

struct Command {
    tests: Vec<Test>,
    assignment: Test,
}

pub struct Wired {
    commands: Vec<Command>,
    /// What each requirement forbids.
    forbidden: Vec<[Test; 2]>,
    marked: Test,
    /// An objective holds it fixed, or forbids that it changes.
    fixed: Option<(usize, bool)>,
}

fn values(slot: usize) -> u8 {
    if slot < SENSORS { 3 } else { 2 }
}

fn holds(tests: &[Test], state: &State) -> bool {
    tests.iter().all(|&(slot, value)| state[slot] == value)
}

fn text(tests: &[Test]) -> String {
    Vec::from_iter(tests.iter().map(|(slot, value)| format!("x{slot} = {value}"))).join(" and ")
}

impl Command {
    fn is_controllable(&self) -> bool {
        self.assignment.0 >= SENSORS
    }

    fn after(&self, state: &State) -> Option<State> {
        let mut next = *state;
        next[self.assignment.0] = self.assignment.1;
        holds(&self.tests, state).then_some(next)
    }
}

impl Wired {
    pub fn generate(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let test = |rng: &mut Rng, slots: std::ops::Range<usize>| {
            let slot = rng.usize(slots);
            (slot, rng.u8(..values(slot)))
        };
        let mut commands = Vec::new();
        for slot in 0..STORED {
            // One value of a trigger leads up and another down, so that few phases loop.
            let triggers = if slot < SENSORS || rng.u8(..6) == 0 { STORED..SLOTS } else { 0..SENSORS };
            let trigger = rng.usize(triggers);
            for (low, is_up) in (0..values(slot) - 1).flat_map(|low| [(low, true), (low, false)]) {
                let (from, to) = if is_up { (low, low + 1) } else { (low + 1, low) };
                let mut tests = vec![(slot, from), (trigger, u8::from(is_up || rng.u8(..40) == 0))];
                tests.extend(rng.bool().then(|| test(rng, SENSORS..STORED)));
                tests.extend((rng.u8(..8) == 0).then(|| test(rng, 0..SLOTS)));
                commands.push(Command { tests, assignment: (slot, to) });
            }
        }
        let read = if rng.u8(..4) == 0 { SLOTS } else { STORED };
        let forbidden = (0..3).map(|_| [test(rng, 0..read), test(rng, SENSORS..STORED)]).collect();
        let fixed = (rng.u8(..4) == 0).then(|| (rng.usize(STORED..SLOTS), rng.bool()));
        Self { commands, forbidden, marked: test(rng, 0..read), fixed }
    }

    /// Its supervisor allows everything. Requirement `n` is called `Rn`.
    pub fn cif(&self) -> String {
        let events = Vec::from_iter((0..self.commands.len()).map(|number| format!("P.e{number}")));
        let mut model = match self.fixed {
            None => String::new(),
            Some((slot, true)) => format!("@@nonblocking(each: P.x{slot})\n"),
            Some((slot, false)) => {
                let others = (STORED..SLOTS).filter(|&other| other != slot).map(|other| format!("P.x{other}"));
                format!("@@nonblocking(events: \"{}\")\n", Vec::from_iter(events.into_iter().chain(others)).join(", "))
            }
        };
        model += "plant P:\n";
        for slot in 0..SLOTS {
            let kind = if slot < STORED { "disc" } else { "input" };
            writeln!(model, "  {kind} int[0..{}] x{slot};", values(slot) - 1).unwrap();
        }
        let mut edges = String::new();
        for (number, command @ Command { tests, assignment: (slot, value) }) in self.commands.iter().enumerate() {
            writeln!(model, "  {}controllable e{number};", if command.is_controllable() { "" } else { "un" }).unwrap();
            writeln!(edges, "    edge e{number} when {} do x{slot} := {value};", text(tests)).unwrap();
        }
        for (number, tests) in self.forbidden.iter().enumerate() {
            writeln!(model, "  requirement invariant R{number}: not ({});", text(tests)).unwrap();
        }
        let marked = text(&[self.marked]);
        format!(
            "{model}  location: initial; marked {marked};\n{edges}end\nsupervisor S: location: initial; marked; end\n"
        )
    }

    fn successors(&self, state: &State, controllable: bool) -> Vec<State> {
        let commands = self.commands.iter().filter(|command| command.is_controllable() == controllable);
        commands.filter_map(|command| command.after(state)).collect()
    }

    /// Where one or more steps of a phase lead.
    fn ahead(&self, state: &State, controllable: bool) -> BTreeSet<State> {
        let (mut seen, mut pending) = (BTreeSet::new(), self.successors(state, controllable));
        while let Some(next) = pending.pop() {
            if seen.insert(next) {
                pending.extend(self.successors(&next, controllable));
            }
        }
        seen
    }

    /// With whether each requirement is broken.
    pub fn answer(&self) -> (Answer, Vec<bool>) {
        let readings = |state: State| {
            (0..1 << (SLOTS - STORED)).map(move |bits: u8| -> State {
                std::array::from_fn(|slot| if slot < STORED { state[slot] } else { bits >> (slot - STORED) & 1 })
            })
        };
        let (mut is_bounded, mut is_confluent, mut broken) = (true, true, vec![false; self.forbidden.len()]);
        let (mut outcomes, mut ends, mut resting) = (BTreeMap::new(), BTreeSet::new(), vec![[0; SLOTS]]);
        while !resting.is_empty() {
            let mut phase = |state: State, controllable: bool| {
                let all = Vec::from_iter(self.ahead(&state, controllable).into_iter().chain([state]));
                is_bounded &= all.iter().all(|it| !self.ahead(it, controllable).contains(it));
                for (tests, is_broken) in self.forbidden.iter().zip(&mut broken) {
                    *is_broken |= all.iter().any(|it| holds(tests, it));
                }
                let ends = Vec::from_iter(all.into_iter().filter(|it| self.successors(it, controllable).is_empty()));
                is_confluent &= !controllable || BTreeSet::from_iter(&ends).len() <= 1;
                ends
            };
            for read in std::mem::take(&mut resting).into_iter().flat_map(readings) {
                outcomes.entry(read).or_insert_with(|| {
                    let reached = BTreeSet::from_iter(phase(read, false).into_iter().flat_map(|it| phase(it, true)));
                    resting.extend(reached.iter().filter(|&&end| ends.insert(end)));
                    reached
                });
            }
        }
        let mut done = BTreeSet::from_iter(ends.iter().copied().filter(|end| holds(&[self.marked], end)));
        loop {
            let serves = |end: &State, read: &State| self.fixed.is_none_or(|(slot, _)| end[slot] == read[slot]);
            let is_nearer = |end: &State| readings(*end).any(|it| serves(end, &it) && outcomes[&it].is_subset(&done));
            let Some(&nearer) = ends.difference(&done).find(|end| is_nearer(end)) else { break };
            done.insert(nearer);
        }
        (Answer { ends: ends.len(), is_confluent, finishes: is_bounded.then_some(done == ends) }, broken)
    }

    /// Where a counterexample ends. It panics unless a PLC can take it.
    pub fn replay(&self, verdict: &serde_json::Value) -> State {
        let mut state = [0; SLOTS];
        let set = |state: &mut State, values: &serde_json::Value| {
            for (name, value) in values.as_object().unwrap() {
                state[name["P.x".len()..].parse::<usize>().unwrap()] = value.as_str().unwrap().parse().unwrap();
            }
        };
        set(&mut state, &verdict["trace"]["start"]);
        assert_eq!(state[..STORED], [0; STORED]);
        for (number, cycle) in verdict["cycles"].as_array().unwrap().iter().enumerate() {
            assert!(number == 0 || self.successors(&state, true).is_empty(), "a response is cut short: {verdict}");
            set(&mut state, &cycle["inputs"]);
            let mut responds = false;
            for step in cycle["steps"].as_array().unwrap() {
                let command = &self.commands[step["event"].as_str().unwrap()["P.e".len()..].parse::<usize>().unwrap()];
                assert!(responds || !command.is_controllable() || self.successors(&state, false).is_empty());
                assert!(!responds || command.is_controllable());
                responds = command.is_controllable();
                state = command.after(&state).unwrap_or_else(|| panic!("a step is not enabled: {verdict}"));
            }
            let is_last = verdict["cycles"].get(number + 1).is_none();
            assert!(is_last || responds || self.successors(&state, false).is_empty(), "{verdict}");
        }
        state
    }

    pub fn breaks(&self, requirement: usize, state: &State) -> bool {
        holds(&self.forbidden[requirement], state)
    }
}
