//! The scan cycle of one random plant with an input and two timers, state by state.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use fastrand::Rng;

const EVENTS: [&str; 6] = ["u0", "u1", "u2", "u3", "c0", "c1"];
const LOCATIONS: usize = 5;
/// A timer has one of these values, in halves of a second.
const TIMES: std::ops::RangeInclusive<i32> = 0..=6;

/// A timer, an operator and a constant.
type Comparison = (usize, &'static str, i32);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    location: usize,
    input: bool,
    /// Each is the least value for which all comparisons come out the same.
    timers: [i32; 2],
}

pub struct Timed {
    edges: Vec<(usize, usize, usize)>,
    marked: usize,
    steps: Option<usize>,
    /// For each uncontrollable event.
    guards: Vec<(Option<bool>, Option<Comparison>)>,
    /// The controllable event with the same index sets each timer to this.
    settings: [i32; 2],
    rates: [i32; 2],
}

pub struct Answer {
    pub ends: usize,
    pub is_confluent: bool,
    /// `None` without bounded response.
    pub finishes: Option<bool>,
}

fn compare((_, operator, constant): Comparison, value: i32) -> bool {
    let order = value.cmp(&constant);
    order.is_lt() && operator.contains('<')
        || order.is_gt() && operator.contains('>')
        || order.is_eq() && operator.contains('=')
}

impl Timed {
    pub fn generate(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let rates = [0; 2].map(|_| if rng.u8(..3) == 0 { 1 } else { -1 });
        // Uncontrollable events mostly lead up and controllable ones down, or nearly every phase would loop.
        let edges = Vec::from_iter(
            (0..12).map(|_| (rng.usize(..LOCATIONS), rng.usize(..EVENTS.len()), rng.usize(..LOCATIONS))),
        );
        let is_usual = |&(source, event, target): &(usize, usize, usize)| {
            if event < 4 { source < target } else { source > target }
        };
        let edges = Vec::from_iter(edges.into_iter().filter(|edge| is_usual(edge) || rng.u8(..30) == 0).chain([
            (0, 0, 1),
            (1, 4, 0),
            (2, 5, 1),
        ]));
        let guard = |_| {
            let comparison = (rng.usize(..2), ["<", "<=", ">", ">="][rng.usize(..4)], 2 * rng.i32(1..=2));
            (rng.bool().then(|| rng.bool()), (rng.u8(..4) > 0).then_some(comparison))
        };
        let guards = (0..4).map(guard).collect();
        let settings = rates.map(|rate| if rate > 0 { rng.i32(0..=2) } else { rng.i32(4..=6) });
        Self {
            edges,
            guards,
            rates,
            settings,
            marked: rng.usize(..LOCATIONS),
            steps: rng.bool().then(|| rng.usize(1..4)),
        }
    }

    /// The model, whose supervisor allows everything, and its mapping.
    pub fn cif(&self) -> [String; 2] {
        let events = "uncontrollable u0, u1, u2, u3; controllable c0, c1;";
        let objective = self.steps.map_or(String::new(), |steps| format!("@@nonblocking(steps: {steps})"));
        let mut model = format!("{objective}\n{events}\nplant P:\n  alphabet u0, u1, u2, u3, c0, c1;\n");
        for location in 0..LOCATIONS {
            writeln!(model, "  location l{location}: initial {}; marked {};", location == 0, location == self.marked)
                .unwrap();
            for (_, event, target) in self.edges.iter().filter(|edge| edge.0 == location) {
                writeln!(model, "    edge {} goto l{target};", EVENTS[*event]).unwrap();
            }
        }
        let mut mapping = format!("{events}\nautomaton H:\n  input bool a;\n");
        (0..2).for_each(|timer| writeln!(mapping, "  cont t{timer} = 1.5 der {};", self.rates[timer]).unwrap());
        mapping += "  location: initial;\n";
        for (event, (input, comparison)) in self.guards.iter().enumerate() {
            let input = input.map_or("true".into(), |value| format!("a = {value}"));
            let timer = comparison.map_or("true".into(), |(timer, op, it)| format!("t{timer} {op} {}", it / 2));
            writeln!(mapping, "    edge u{event} when {input}, {timer};").unwrap();
        }
        for (timer, halves) in self.settings.iter().enumerate() {
            writeln!(mapping, "    edge c{timer} do t{timer} := {halves} / 2;").unwrap();
        }
        [model + "end\nsupervisor S: location: initial; marked; end\n", mapping + "end\n"]
    }

    fn least_alike(&self, timer: usize, value: i32) -> i32 {
        let comparisons = || self.guards.iter().filter_map(|guard| guard.1).filter(|it| it.0 == timer);
        TIMES.into_iter().find(|&other| comparisons().all(|it| compare(it, other) == compare(it, value))).unwrap()
    }

    /// The value of a timer, and those that it goes on to, in order.
    fn future(&self, timer: usize, value: i32) -> Vec<i32> {
        let values = (0..7).map(|time| (value + time * self.rates[timer]).clamp(*TIMES.start(), *TIMES.end()));
        let mut values = Vec::from_iter(values.map(|value| self.least_alike(timer, value)));
        values.dedup();
        values
    }

    /// With each timer at most `most` values further.
    fn readings(&self, state: State, input: bool, most: usize) -> Vec<State> {
        let [first, second] =
            [0, 1].map(|timer| Vec::from_iter(self.future(timer, state.timers[timer]).into_iter().take(most + 1)));
        first
            .iter()
            .flat_map(|&one| second.iter().map(move |&other| State { input, timers: [one, other], ..state }))
            .collect()
    }

    fn successors(&self, state: State, controllable: bool) -> Vec<State> {
        let edges = self.edges.iter().filter(|edge| edge.0 == state.location && (edge.1 >= 4) == controllable);
        let step = |&(_, event, location): &(usize, usize, usize)| {
            let mut next = State { location, ..state };
            if let Some(&(input, comparison)) = self.guards.get(event) {
                let holds = comparison.is_none_or(|it| compare(it, state.timers[it.0]));
                return (holds && input.is_none_or(|value| value == state.input)).then_some(next);
            }
            next.timers[event - 4] = self.least_alike(event - 4, self.settings[event - 4]);
            Some(next)
        };
        edges.filter_map(step).collect()
    }

    /// Where one or more steps of a phase lead.
    fn ahead(&self, state: State, controllable: bool) -> BTreeSet<State> {
        let (mut seen, mut pending) = (BTreeSet::new(), self.successors(state, controllable));
        while let Some(next) = pending.pop() {
            if seen.insert(next) {
                pending.extend(self.successors(next, controllable));
            }
        }
        seen
    }

    pub fn answer(&self) -> Answer {
        let (mut is_bounded, mut is_confluent) = (true, true);
        let mut phase = |state: State, controllable: bool| {
            let all = Vec::from_iter(self.ahead(state, controllable).into_iter().chain([state]));
            is_bounded &= all.iter().all(|it| !self.ahead(*it, controllable).contains(it));
            let ends = BTreeSet::from_iter(all.into_iter().filter(|&it| self.successors(it, controllable).is_empty()));
            is_confluent &= !controllable || ends.len() <= 1;
            ends
        };
        let (mut outcomes, mut ends) = (BTreeMap::new(), BTreeSet::new());
        let mut pending =
            vec![State { location: 0, input: false, timers: [0, 1].map(|timer| self.least_alike(timer, 3)) }];
        while let Some(state) = pending.pop() {
            for read in [false, true].into_iter().flat_map(|input| self.readings(state, input, 7)) {
                let reached = BTreeSet::from_iter(phase(read, false).into_iter().flat_map(|it| phase(it, true)));
                pending.extend(reached.iter().filter(|&&end| ends.insert(end)));
                outcomes.insert(read, reached);
            }
        }
        let mut done = BTreeSet::from_iter(ends.iter().copied().filter(|end| end.location == self.marked));
        for _ in 0..self.steps.unwrap_or(ends.len()) {
            let is_sure =
                |reads: &[State]| !reads.is_empty() && reads.iter().all(|read| outcomes[read].is_subset(&done));
            let can_finish = |&end: &State| {
                let is_idle =
                    |input| [false, true].iter().all(|&it| self.successors(State { input, ..end }, it).is_empty());
                let can_wait = is_idle(false) || is_idle(true);
                [false, true]
                    .map(|input| self.readings(end, input, 1))
                    .iter()
                    .any(|it| is_sure(&it[..1]) || can_wait && is_sure(&it[1..]))
            };
            done = ends.iter().copied().filter(can_finish).chain(done.iter().copied()).collect();
        }
        Answer { ends: ends.len(), is_confluent, finishes: is_bounded.then_some(done == ends) }
    }
}
