//! The warnings of ESCET's event-based synthesis that are given only on request.

use index_vec::{IndexVec, index_vec};

use super::concerns::Concern;
use crate::model::{AutomatonId, EventId, Exprs, Model};

#[derive(Clone, Copy, Debug)]
pub enum Lint {
    DisjointGroups,
    EmptyAlphabet,
    MarkedDeadlock,
    SingleUseControllable,
}

impl Lint {
    pub fn concerns(self, model: &Model) -> Vec<Concern> {
        match self {
            Lint::DisjointGroups => group_leaders(model).into_iter().skip(1).map(Concern::DisjointGroup).collect(),
            Lint::EmptyAlphabet => {
                let silent = model.automata.indices().filter(|&id| model.automata[id].alphabet.is_empty());
                silent.map(Concern::EmptyAlphabet).collect()
            }
            Lint::MarkedDeadlock => (model.automata.iter().flat_map(|automaton| &automaton.locations))
                .filter(|location| location.marked != Exprs::FALSE && location.edges.is_empty())
                .map(|location| Concern::MarkedDeadlock(location.declaration.span))
                .collect(),
            Lint::SingleUseControllable => (users(model).iter_enumerated())
                .filter(|&(event, users)| model.events[event].controllable && users.len() == 1)
                .map(|(event, users)| Concern::SingleUse(event, users[0]))
                .collect(),
        }
    }
}

/// For each event, the automata that have it in their alphabet.
fn users(model: &Model) -> IndexVec<EventId, Vec<AutomatonId>> {
    let mut users = index_vec![Vec::new(); model.events.len()];
    for (id, automaton) in model.automata.iter_enumerated() {
        automaton.alphabet.iter().for_each(|&event| users[event].push(id));
    }
    users
}

/// The first automaton of each group that events connect.
fn group_leaders(model: &Model) -> Vec<AutomatonId> {
    let (mut users, mut seen) = (users(model), vec![false; model.automata.len()]);
    let mut leaders = Vec::new();
    for leader in model.automata.indices() {
        leaders.extend((!seen[leader.index()]).then_some(leader));
        let mut pending = vec![leader];
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut seen[id.index()], true) {
                model.automata[id].alphabet.iter().for_each(|&event| pending.append(&mut users[event]));
            }
        }
    }
    leaders
}
