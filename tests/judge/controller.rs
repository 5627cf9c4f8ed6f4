//! What a controller makes of a closed loop, state by state.

use std::collections::BTreeSet;

use super::expr::State;
use super::model::is_controllable;
use super::objectives::{Graph, Objective};
use super::steps::Step;

/// The steps of a graph between some of its states.
pub struct Loop<'a> {
    pub graph: &'a Graph<'a>,
    pub states: BTreeSet<&'a State>,
}

impl<'a> Loop<'a> {
    pub fn steps(&self, state: &State) -> impl Iterator<Item = &'a Step> {
        self.graph.steps[state].iter().filter(|step| self.graph.takes(step) && self.states.contains(&step.target))
    }

    /// Every step, with its source.
    pub fn transitions(&self) -> BTreeSet<(&'a State, &'a str, &'a State)> {
        let of = |&state: &&'a State| self.steps(state).map(move |step| (state, step.label.as_str(), &step.target));
        self.states.iter().flat_map(of).collect()
    }

    fn controllables(&self, state: &State) -> impl Iterator<Item = &'a State> {
        self.steps(state).filter(|step| is_controllable(&step.label)).map(|step| &step.target)
    }

    pub fn is_at_rest(&self, state: &State) -> bool {
        self.controllables(state).next().is_none()
    }

    /// Where one or more controllable events lead.
    fn ahead(&self, state: &State) -> BTreeSet<&'a State> {
        let (mut seen, mut pending) = (BTreeSet::new(), Vec::from_iter(self.controllables(state)));
        while let Some(next) = pending.pop() {
            if seen.insert(next) {
                pending.extend(self.controllables(next));
            }
        }
        seen
    }

    pub fn has_finite_response(&self) -> bool {
        self.states.iter().all(|state| !self.ahead(state).contains(state))
    }

    pub fn is_confluent(&self) -> bool {
        self.states.iter().all(|state| self.ahead(state).into_iter().filter(|end| self.is_at_rest(end)).count() <= 1)
    }

    pub fn failing_under_control(&self, objective: &Objective) -> BTreeSet<&'a State> {
        let fields = &objective.fields;
        let within = self.states.iter().copied().filter(|state| fields.within.iter().all(|within| within.holds(state)));
        let (mut done, mut open): (BTreeSet<_>, BTreeSet<_>) =
            within.partition(|state| self.is_at_rest(state) && self.graph.model.is_target(fields, state));
        for _ in 0..fields.steps.unwrap_or(self.states.len()) {
            let helps = |state: &State, step: &Step| {
                done.contains(&step.target)
                    && (is_controllable(&step.label) || self.is_at_rest(state))
                    && fields.events.iter().all(|events| events.matches(&step.label))
                    && objective.mode(state) == objective.mode(&step.target)
            };
            let nearer = Vec::from_iter(open.extract_if(.., |state| self.steps(state).any(|step| helps(state, step))));
            if nearer.is_empty() {
                break;
            }
            done.extend(nearer);
        }
        open.retain(|state| fields.from.iter().all(|from| from.holds(state)));
        open
    }
}
