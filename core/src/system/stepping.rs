//! The steps from one state, without an engine.

use index_vec::{IndexSlice, IndexVec};

use super::{Move, System};
use crate::model::{Evaluation, EventId, Label, VariableId};
use crate::sorting::Sort;

impl System {
    /// The values of all that decides which steps a state has.
    pub fn evaluation(&self, state: &IndexSlice<VariableId, [i64]>) -> Evaluation {
        let moves = self.actions.iter().flat_map(|action| &action.parts).flat_map(|part| &part.moves);
        let of_moves = moves.flat_map(|step| step.assignments.iter().map(|it| it.1).chain([step.guard]));
        let guards = self.actions.iter().map(|action| action.guard).chain(self.enablings.iter().map(|it| it.1));
        Evaluation::new(&self.exprs, guards.chain(of_moves), state)
    }

    /// The states that an event leads to, in order, whether or not they are valid. `None` if it has over `most`
    /// combinations of moves.
    pub fn targets(&self, event: EventId, here: &Evaluation, most: usize) -> Option<Vec<IndexVec<VariableId, i64>>> {
        let mut targets = Vec::new();
        let actions = self.actions_of(Label::Event(event)).into_iter().map(|action| &self.actions[action]);
        for action in actions.filter(|action| here.holds(action.guard)) {
            let mut states = vec![here.state().to_vec()];
            for part in &action.parts {
                let is_here = |step: &Move| step.source.is_none_or(|it| here.state()[part.pointer] == i64::from(it));
                let moves = || part.moves.iter().filter(|step| is_here(step) && here.holds(step.guard));
                let (before, count) = (states.len(), moves().count());
                if targets.len() + before * count > most {
                    return None;
                }
                states.truncate(before * count);
                (1..count).for_each(|_| states.extend_from_within(..before));
                for (step, copies) in moves().zip(states.chunks_mut(before.max(1))) {
                    for &(variable, value) in &step.assignments {
                        copies.iter_mut().for_each(|state| state[variable] = here.value(value));
                    }
                }
            }
            targets.append(&mut states);
        }
        targets.order_by(|one, other| one.raw.cmp(&other.raw));
        targets.dedup();
        Some(targets)
    }
}
