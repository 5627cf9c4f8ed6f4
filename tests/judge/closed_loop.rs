//! Runs the supervisors of a written file beside a model, each with a state of its own.

use super::expr::State;
use super::model::{Model, is_controllable};
use super::objectives::Graph;
use super::steps::{Step, apply};
use super::written::Written;

#[derive(Debug, PartialEq)]
pub struct Judgement {
    pub holds: bool,
    pub states: usize,
}

/// What the run has met so far.
#[derive(Default)]
struct Notes {
    cuts_uncontrollable: bool,
    has_choice: bool,
}

impl Written {
    /// `None` if a supervisor has a choice, which it makes together with a requirement that is the same.
    pub fn judge(&self, model: &Model) -> Option<Judgement> {
        let own = self.slots.iter().map(|slot| (slot.initial.len() == 1).then(|| slot.initial[0]));
        let own = own.collect::<Option<State>>()?;
        let starts = model.initial_states().into_iter().map(|start| [start, own.clone()].concat());
        let starts = starts.filter(|start| self.keeps_start(start) && self.allows(None, start)).collect();
        let mut notes = Notes::default();
        let graph = Graph::explore(model, true, starts, |state| {
            model.steps(state).into_iter().filter_map(|step| self.supervised(state, step, &mut notes)).collect()
        });
        let is_safe = graph.steps.iter().all(|(state, steps)| {
            model.objections(true, None, state).is_empty()
                && steps.iter().all(|step| step.in_range && step.breaks.is_empty())
        });
        let is_live = model.objectives().iter().all(|objective| graph.failing(objective, &graph.states()).is_empty());
        let holds = is_safe && is_live && !notes.cuts_uncontrollable;
        (!notes.has_choice).then_some(Judgement { holds, states: graph.steps.len() })
    }

    fn allows(&self, event: Option<&str>, state: &State) -> bool {
        !self.invariants.iter().any(|invariant| invariant.forbids(event, state))
    }

    /// A step of the model with the supervisors' share in it, unless they cut it.
    fn supervised(&self, state: &State, mut step: Step, notes: &mut Notes) -> Option<Step> {
        let (event, mut is_allowed) = (step.label.as_str(), self.allows(Some(&step.label), state));
        for (pointer, automaton) in self.automata.iter().filter(|(_, it)| it.alphabet.contains(&event)) {
            let edges = automaton.edges.iter().filter(|edge| edge.event == event && edge.source == state[*pointer]);
            match Vec::from_iter(edges.filter(|edge| edge.guard.holds(state)))[..] {
                [] => is_allowed &= automaton.monitors.contains(&event),
                [edge] => {
                    step.target[*pointer] = edge.target;
                    edge.updates.iter().for_each(|update| apply(update, state, 0, &mut step.target));
                }
                _ => notes.has_choice = true,
            }
        }
        let mut own = self.slots.iter().rev().zip(step.target.iter().rev());
        step.in_range &= own.all(|(slot, value)| slot.ty.values().contains(value));
        // An overflow is met before the state invariants are.
        is_allowed &= !step.in_range || self.allows(None, &step.target);
        notes.cuts_uncontrollable |= !is_allowed && !is_controllable(event);
        is_allowed.then_some(step)
    }
}
