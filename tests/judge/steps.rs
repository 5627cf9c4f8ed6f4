//! The initial states of a model, and what the plant can do in a state.

use super::expr::State;
use super::model::{EVENTS, Edge, Form, Invariant, Model, Role, Update, is_channel};

pub struct Step {
    /// An event, or an input variable.
    pub label: String,
    pub target: State,
    /// The requirement automata and invariants that forbid it, and the variables that it takes out of range.
    pub breaks: Vec<String>,
    pub in_range: bool,
}

/// The edges that happen together, with their automata.
type Choice<'a> = Vec<(usize, &'a Edge)>;

/// Each of `prefixes`, followed by each of `options`.
fn extend<T: Clone>(prefixes: Vec<Vec<T>>, options: &[T]) -> Vec<Vec<T>> {
    let longer =
        |prefix: Vec<T>| options.iter().map(move |option| [&prefix[..], std::slice::from_ref(option)].concat());
    prefixes.into_iter().flat_map(longer).collect()
}

impl Invariant {
    /// An event in a state or, without an event, the state.
    pub fn forbids(&self, event: Option<&str>, state: &State) -> bool {
        self.inside.is_none_or(|(automaton, location)| state[automaton] == location)
            && match self.form {
                Form::State => event.is_none() && !self.predicate.holds(state),
                Form::Needs(own) => event == Some(own) && !self.predicate.holds(state),
                Form::Disables(own) => event == Some(own) && self.predicate.holds(state),
            }
    }
}

impl Model {
    pub fn initial_states(&self) -> Vec<State> {
        let mut states = self.slots.iter().fold(vec![Vec::new()], |states, slot| extend(states, &slot.initial));
        states.retain(|state| self.initial.iter().all(|initial| initial.holds(state)) && self.plant_can_be_in(state));
        states
    }

    /// The invariants of plants or of requirements that forbid an event in a state or, without an event, the state.
    pub fn objections(&self, requirement: bool, event: Option<&str>, state: &State) -> Vec<String> {
        let objecting = self.invariants.iter().filter(|it| it.requirement == requirement && it.forbids(event, state));
        objecting.map(|invariant| invariant.name.clone()).collect()
    }

    fn plant_can_be_in(&self, state: &State) -> bool {
        self.objections(false, None, state).is_empty()
    }

    pub fn steps(&self, state: &State) -> Vec<Step> {
        let mut steps: Vec<_> = EVENTS.iter().flat_map(|event| self.event_steps(event, state)).collect();
        for (index, input) in self.slots.iter().enumerate().filter(|(_, slot)| slot.owner.is_none()) {
            for value in input.ty.values().filter(|&value| value != state[index]) {
                let mut target = state.clone();
                target[index] = value;
                if self.plant_can_be_in(&target) {
                    steps.push(Step { label: input.name.clone(), target, breaks: Vec::new(), in_range: true });
                }
            }
        }
        steps
    }

    fn event_steps(&self, event: &str, state: &State) -> Vec<Step> {
        let in_use = is_channel(event) || self.automata.iter().any(|automaton| automaton.alphabet.contains(&event));
        if !in_use || !self.objections(false, Some(event), state).is_empty() {
            return Vec::new();
        }
        let edges = self.automata.iter().enumerate().flat_map(|(index, a)| a.edges.iter().map(move |e| (index, e)));
        let enabled: Choice = edges
            .filter(|&(index, edge)| edge.event == event && edge.source == state[index] && edge.guard.holds(state))
            .collect();
        let those = |keep: &dyn Fn(usize, &Role) -> bool| -> Choice {
            enabled.iter().copied().filter(|(index, edge)| keep(*index, &edge.role)).collect()
        };
        let (mut choices, mut forbidding) = (vec![Vec::new()], self.objections(true, Some(event), state));
        if is_channel(event) {
            choices = extend(choices, &those(&|_, role| matches!(role, Role::Send(_))));
            choices = extend(choices, &those(&|_, role| matches!(role, Role::Receive)));
        }
        for (index, automaton) in self.automata.iter().enumerate().filter(|(_, a)| a.alphabet.contains(&event)) {
            match those(&|own, _| own == index) {
                options if !options.is_empty() => choices = extend(choices, &options),
                _ if automaton.monitors.contains(&event) => {}
                _ if automaton.requirement => forbidding.push(self.slots[index].name.clone()),
                _ => return Vec::new(),
            }
        }
        choices.iter().filter_map(|choice| self.take(event, choice, state, &forbidding)).collect()
    }

    fn take(&self, event: &str, choice: &Choice, state: &State, forbidding: &[String]) -> Option<Step> {
        let received = match choice.first().map(|(_, edge)| &edge.role) {
            Some(Role::Send(value)) => value.value(state, 0),
            _ => 0,
        };
        let mut target = state.clone();
        for &(automaton, edge) in choice {
            target[automaton] = edge.target;
            edge.updates.iter().for_each(|update| apply(update, state, received, &mut target));
        }
        let slots = self.slots.iter().zip(&target);
        let overflows: Vec<_> = slots.filter(|(slot, value)| !slot.ty.values().contains(value)).map(|p| p.0).collect();
        let in_range = overflows.is_empty();
        let breaks = forbidding.iter().cloned().chain(overflows.iter().map(|slot| slot.name.clone())).collect();
        // An overflow is met before the invariants of the plant are.
        (!in_range || self.plant_can_be_in(&target)).then(|| Step { label: event.into(), target, breaks, in_range })
    }
}

pub fn apply(update: &Update, state: &State, received: i64, target: &mut State) {
    match update {
        Update::Assign(slot, value) => target[*slot] = value.value(state, received),
        Update::If(condition, then, _) if condition.holds(state) => apply(then, state, received, target),
        Update::If(_, _, otherwise) => otherwise.iter().for_each(|update| apply(update, state, received, target)),
    }
}
