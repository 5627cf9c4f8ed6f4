//! All that `explain` does, for every front end.

use std::time::Duration;

use super::{Barrier, Changes, Disabling, Emptiness, Nowhere, Reached, Where};
use crate::model::{ExprId, Label};
use crate::pipeline::settings::Failure;
use crate::pipeline::solved::Solved;

/// The time for the examples of all restricted events together: about what one waits for more, with an answer in sight.
const FOR_EXAMPLES: Duration = Duration::from_secs(2);

#[derive(Clone, Copy)]
pub enum Question<'a> {
    /// What the modes changed, with an example for every event however long that takes, or not.
    Changes {
        all_examples: bool,
    },
    Event(Label, Where<'a>),
    /// Whether a state can be reached that satisfies a predicate of the model, which never fails to evaluate.
    Reach(ExprId),
}

/// The part of an answer that is known well before the rest.
pub enum Early<'a> {
    /// Without their examples.
    Changes(&'a Changes),
    /// Without what keeps the system out.
    Unreachable,
}

pub enum Explained {
    /// The answer to any question, if there is no supervisor.
    Empty(Emptiness),
    Changes(Changes),
    Event(Disabling),
    /// No automaton has the event.
    Unused(Label),
    Nowhere(Nowhere),
    Reached(Reached),
    Unreachable(Barrier),
}

impl Solved {
    pub fn explain(
        &mut self,
        question: Question,
        tell: impl FnOnce(Early) -> Result<(), Failure>,
    ) -> Result<Explained, Failure> {
        Ok(match question {
            Question::Event(label, _) if self.system.actions_of(label).is_empty() => Explained::Unused(label),
            _ if self.is_empty() => Explained::Empty(self.why_empty()?),
            Question::Event(label, place) => {
                self.why_disabled(label, place)?.map_or_else(Explained::Nowhere, Explained::Event)
            }
            Question::Reach(predicate) => match self.run_to(predicate)? {
                Some(reached) => Explained::Reached(reached),
                None => {
                    tell(Early::Unreachable)?;
                    Explained::Unreachable(self.barrier(predicate)?)
                }
            },
            Question::Changes { all_examples } => {
                let mut changes = self.changes()?;
                tell(Early::Changes(&changes))?;
                self.illustrate(&mut changes, (!all_examples).then_some(FOR_EXAMPLES))?;
                Explained::Changes(changes)
            }
        })
    }
}
