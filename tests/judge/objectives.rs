//! Objectives and the maximally permissive supervisor, on the graph of all that a model can reach.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::expr::{Expr, Op, State};
use super::model::{Declaration, Fields, Model, Pattern, is_controllable};
use super::steps::Step;

pub struct Objective {
    /// Its name, or else its line in the file. The standard objective has neither.
    pub key: String,
    pub fields: Fields,
}

impl Model {
    pub fn objectives(&self) -> Vec<Objective> {
        let (mut objectives, mut modes) = (Vec::new(), BTreeMap::<_, Expr>::new());
        for declaration in &self.declarations {
            let mut add = |key: &str, fields| objectives.push(Objective { key: key.into(), fields });
            let mut narrow = |name: &String, predicate: Expr| {
                let earlier = modes.remove(name).unwrap_or(Expr::truth(true));
                modes.insert(name.clone(), earlier.with(Op::And, predicate));
            };
            let line = declaration.header().unwrap_or_default();
            match declaration {
                Declaration::Mode(name, predicate) | Declaration::AlgebraicMode(name, predicate) => {
                    narrow(name, predicate.clone());
                }
                Declaration::LocationMode(name, automaton, locations) => {
                    let tests = locations.iter().map(|&location| Expr::At(*automaton, location));
                    narrow(name, tests.fold(Expr::truth(false), |any, test| any.with(Op::Or, test)));
                }
                Declaration::Family(members) => add(&line, Fields { each: members.clone(), ..Fields::default() }),
                Declaration::NamedFamily(name, slots) => {
                    add(
                        name,
                        Fields { each: slots.iter().map(|&slot| self.slot(slot)).collect(), ..Fields::default() },
                    );
                }
                Declaration::Nonblocking(name, fields) => add(name, (**fields).clone()),
                Declaration::Reachable(goal) => add(&line, Fields { goal: Some(goal.clone()), ..Fields::default() }),
            }
        }
        for (key, within) in modes {
            objectives.push(Objective { key, fields: Fields { within: Some(within), ..Fields::default() } });
        }
        if self.declarations.iter().all(|declaration| matches!(declaration, Declaration::Reachable(_))) {
            objectives.push(Objective { key: String::new(), fields: Fields::default() });
        }
        objectives
    }

    pub fn is_target(&self, fields: &Fields, state: &State) -> bool {
        let counts = |name: &str| fields.marking.as_ref().map_or(fields.goal.is_none(), |names| names.matches(name));
        let automata = self.automata.iter().enumerate().filter(|&(index, _)| counts(&self.slots[index].name));
        let own = automata.flat_map(|(index, a)| a.marker.iter().chain([&a.marked[state[index] as usize]]));
        own.chain(self.marker.iter().filter(|_| counts(""))).chain(&fields.goal).all(|marker| marker.holds(state))
    }
}

impl Objective {
    /// The same, if it may not use some events and inputs.
    pub fn without(&self, banned: &BTreeSet<&str>) -> Objective {
        let mut events = self.fields.events.clone().unwrap_or(Pattern { all_but: true, names: Vec::new() });
        match events.all_but {
            true => events.names.extend(banned.iter().map(|&name| name.to_owned())),
            false => events.names.retain(|name| !banned.contains(name.as_str())),
        }
        Objective { key: self.key.clone(), fields: Fields { events: Some(events), ..self.fields.clone() } }
    }

    /// Which mode of a family a state lies in.
    pub fn mode(&self, state: &State) -> Vec<i64> {
        self.fields.each.iter().map(|member| member.value(state, 0)).collect()
    }
}

/// The states that a model reaches.
pub struct Graph<'a> {
    pub model: &'a Model,
    /// Whether requirements only watch, as in verification. In synthesis, a step that breaks one is not taken.
    watching: bool,
    pub steps: BTreeMap<State, Vec<Step>>,
    /// The fewest steps from an initial state.
    pub distance: BTreeMap<State, usize>,
}

impl<'a> Graph<'a> {
    pub fn for_synthesis(model: &'a Model) -> Self {
        Self::new(model, false)
    }

    pub fn for_verification(model: &'a Model) -> Self {
        Self::new(model, true)
    }

    pub fn takes(&self, step: &Step) -> bool {
        if self.watching { step.in_range } else { step.breaks.is_empty() && self.admits(&step.target) }
    }

    fn admits(&self, state: &State) -> bool {
        self.watching || self.model.objections(true, None, state).is_empty()
    }

    fn new(model: &'a Model, watching: bool) -> Self {
        Self::explore(model, watching, model.initial_states(), |state| model.steps(state))
    }

    /// The states may have more slots than the model.
    pub fn explore(
        model: &'a Model,
        watching: bool,
        starts: Vec<State>,
        mut steps_of: impl FnMut(&State) -> Vec<Step>,
    ) -> Self {
        let mut graph = Graph { model, watching, steps: BTreeMap::new(), distance: BTreeMap::new() };
        let mut queue: VecDeque<_> =
            starts.into_iter().filter(|state| graph.admits(state)).map(|state| (state, 0)).collect();
        while let Some((state, distance)) = queue.pop_front() {
            if !graph.steps.contains_key(&state) {
                let steps = steps_of(&state);
                let taken = steps.iter().filter(|step| graph.takes(step));
                queue.extend(taken.map(|step| (step.target.clone(), distance + 1)));
                graph.distance.insert(state.clone(), distance);
                graph.steps.insert(state, steps);
            }
        }
        graph
    }

    pub fn states(&self) -> BTreeSet<&State> {
        self.steps.keys().collect()
    }

    /// The states of `among` that fail an objective, if all other states are taken away.
    pub fn failing<'s>(&self, objective: &Objective, among: &BTreeSet<&'s State>) -> BTreeSet<&'s State> {
        let fields = &objective.fields;
        let within = among.iter().copied().filter(|state| fields.within.iter().all(|within| within.holds(state)));
        let (mut done, mut open): (BTreeSet<_>, BTreeSet<_>) = within.partition(|s| self.model.is_target(fields, s));
        for _ in 0..fields.steps.unwrap_or(usize::MAX) {
            let helps = |state, step: &Step| {
                self.takes(step)
                    && done.contains(&step.target)
                    && fields.events.iter().all(|events| events.matches(&step.label))
                    && objective.mode(state) == objective.mode(&step.target)
            };
            let nearer: Vec<_> = open.extract_if(.., |s| self.steps[*s].iter().any(|step| helps(*s, step))).collect();
            if nearer.is_empty() {
                break;
            }
            done.extend(nearer);
        }
        open.retain(|state| fields.from.iter().all(|from| from.holds(state)));
        open
    }

    /// The reachable states under the maximally permissive supervisor.
    pub fn supervised(&self) -> BTreeSet<&State> {
        let (mut good, objectives) = (self.states(), self.model.objectives());
        let stays = |good: &BTreeSet<&State>, step: &Step| self.takes(step) && good.contains(&step.target);
        loop {
            let escapes =
                |state: &State| self.steps[state].iter().any(|s| !is_controllable(&s.label) && !stays(&good, s));
            let mut bad: BTreeSet<_> = good.iter().copied().filter(|state| escapes(state)).collect();
            if bad.is_empty() {
                bad.extend(objectives.iter().flat_map(|objective| self.failing(objective, &good)));
            }
            if bad.is_empty() {
                break;
            }
            good.retain(|state| !bad.contains(state));
        }
        let mut reached = BTreeSet::new();
        let mut stack: Vec<_> = good.iter().copied().filter(|&state| self.distance[state] == 0).collect();
        while let Some(state) = stack.pop() {
            if reached.insert(state) {
                stack.extend(self.steps[state].iter().filter(|step| stays(&good, step)).map(|step| &step.target));
            }
        }
        reached
    }
}
