//! A long run of steps that each bring the state nearer to a goal, found without sets.
//!
//! A thousand philosophers are stuck once each has taken one fork. The sets of states on the way there count the forks,
//! and are far larger than any other; but no step has to be undone.

use crate::limits::Limited;
use crate::model::{Label, Type, VariableId};
use crate::space::{Space, State};
use crate::system::{ActionId, System};

/// The steps from `start` to one state of `goal`, inside `within`, unless that takes a detour or more than `limit`.
pub fn greedy_trace<S: Space>(
    space: &mut S,
    system: &System,
    actions: &[ActionId],
    start: &State,
    [goal, within]: [&S::Set; 2],
    limit: usize,
) -> Limited<Option<Vec<(Label, State)>>> {
    let goal = space.and(goal, within)?;
    let Some(end) = space.pick_near(&goal, start) else { return Ok(None) };
    let distance = |variable: VariableId, value: i64| match system.types[variable] {
        Type::Int(_) => (end[variable] - value).abs(),
        _ => i64::from(end[variable] != value),
    };
    let mut steps: Vec<(Label, State)> = Vec::new();
    loop {
        let before = steps.len();
        for action in actions.iter().map(|&action| &system.actions[action]) {
            space.budget().check()?;
            while steps.len() < limit {
                let state = steps.last().map_or(start, |(_, state)| state);
                let gain = |changes: &[(VariableId, i64)]| -> i64 {
                    changes.iter().map(|&(it, value)| distance(it, state[it]) - distance(it, value)).sum()
                };
                let changes = match action.label {
                    Label::Input(variable) => Some(vec![(variable, end[variable])]),
                    Label::Event(_) => system.best_step(action, state, gain),
                };
                let Some(changes) = changes.filter(|changes| gain(changes) > 0) else { break };
                let mut next = state.clone();
                changes.into_iter().for_each(|(variable, value)| next[variable] = value);
                if !space.contains(within, &next) {
                    break;
                }
                let has_arrived = space.contains(&goal, &next);
                steps.push((action.label, next));
                if has_arrived {
                    return Ok(Some(steps));
                }
            }
        }
        if steps.len() == before {
            return Ok(None);
        }
    }
}
