//! The states of a small model, as something to draw.

use indexmap::IndexSet;

use super::names::Names;
use crate::emit::picture::{Arrow, Drawing, Node};
use crate::model::Type;
use crate::pipeline::{Fate, StateSpace};
use crate::space::State;
use crate::synthesis::Cause;

impl Names<'_> {
    pub fn drawing(self, StateSpace { states, steps }: &StateSpace) -> Drawing {
        let mut modes = IndexSet::new();
        let nodes = states.iter().map(|visited| Node {
            state: self.valuation(&visited.state, |_| true),
            caption: self.caption(&visited.state),
            depth: visited.depth,
            marked: self.system.holds(self.system.marked, &visited.state),
            modes: visited.tasks.iter().map(|&task| modes.insert_full(self.mode(task, &visited.state)).0).collect(),
            removed: match visited.fate {
                Fate::Kept => None,
                Fate::Breaks(rule) => Some(format!("removed in round 0: violates {}", self.rule(rule))),
                Fate::Removed(round, Cause::Blocking(task)) => {
                    Some(format!("removed in round {round}: blocking for {}", self.task(task)))
                }
                Fate::Removed(round, Cause::Exposed | Cause::Uncontrollable) => {
                    Some(format!("removed in round {round}: uncontrollable events lead to a removed state"))
                }
                Fate::Unreached => Some("unreachable under the supervisor".into()),
            },
        });
        let nodes = nodes.collect();
        let edges = steps.iter().map(|&(source, label, target)| Arrow {
            source,
            target,
            event: self.label(label),
            controllable: label.event().is_some_and(|event| self.model.events[event].controllable),
        });
        Drawing { modes: modes.into_iter().collect(), nodes, edges: edges.collect() }
    }

    fn caption(self, state: &State) -> Vec<String> {
        match &self.varying().collect::<Vec<_>>()[..] {
            &[only] if matches!(self.model.variables[only].ty, Type::Location(_)) => {
                self.valuation(state, |_| true).into_values().collect()
            }
            shown => shown.iter().map(|&id| self.equation(self.system.reads[id], state[id])).collect(),
        }
    }

    /// The mode of a task that a state lies in.
    pub fn mode(self, task: usize, state: &State) -> String {
        let values: Vec<_> = self.members(task, state).map(|(member, value)| self.equation(member, value)).collect();
        if values.is_empty() { self.task(task) } else { format!("{}: {}", self.task(task), values.join(" and ")) }
    }
}
