//! A smaller system, whose good states tell those of the original. docs/theory.md has the arguments.

mod coexistence;
mod confluence;
mod dead_ends;
mod fusion;

use std::sync::Arc;

use super::{ActionId, Move, System};
use crate::limits::Limited;
use crate::model::{Expr, ExprId, VariableId};
use crate::sorting::Sort;

/// A pointer with one of its values.
type Location = (VariableId, u32);

/// Takes a number of steps, each about as long as to look at one value of a variable.
type Charge<'a> = &'a dyn Fn(u64) -> Limited<()>;

/// The steps for the table of locations, and again for the conditions on ends: some tenths of a second each.
const MAX_STEPS: u64 = 1 << 24;

/// It has the same variables as the original, and serves only its declared tasks.
pub struct Reduction {
    pub system: Arc<System>,
    /// The original's actions that are fused with those before them. A state that the original reaches is good just if
    /// these lead from it to a good state of `system`.
    pub ends: Vec<ActionId>,
    /// How many locations `system` does not admit because they can never finish.
    pub dead_ends: usize,
}

impl Reduction {
    /// Whether a glance at the edges leaves it possible that a system has one.
    pub fn is_likely(original: &System) -> bool {
        !(confluence::candidates(original).is_empty() && dead_ends::dead_ends(original).is_empty())
    }

    /// Of a system for synthesis, unless there is nothing to gain. `charge` hears of the work, and may stop it.
    pub fn of(original: &System, charge: Charge) -> Limited<Option<Self>> {
        let (ends, dead_ends) = (confluence::ends(original, charge)?, dead_ends::dead_ends(original));
        if ends.is_empty() && dead_ends.is_empty() {
            return Ok(None);
        }
        let mut system = original.clone();
        let Some(actions) = fusion::fused_actions(original, &ends, &mut system.exprs) else { return Ok(None) };
        let (exprs, mut conditions) = (&mut system.exprs, original.exprs.conjuncts(original.admitted));
        for (pointer, location) in ends.iter().map(|end| end.key).chain(dead_ends.iter().copied()) {
            let here = exprs.add(Expr::At(pointer, location));
            conditions.push(exprs.not(here));
        }
        (system.admitted, system.actions) = (exprs.and(conditions), actions);
        let (ends, dead_ends) = (ends.iter().map(|end| end.action).collect(), dead_ends.len());
        Ok(Some(Self { system: system.into(), ends, dead_ends }))
    }
}

/// An uncontrollable action that is certain to follow once its `key` is entered, and that nothing can tell from having
/// followed at once.
struct End {
    action: ActionId,
    key: Location,
}

/// The location that a move goes to, unless it stays.
fn target(system: &System, pointer: VariableId, step: &Move) -> Option<u32> {
    let &(_, value) = step.assignments.iter().find(|&&(variable, _)| variable == pointer)?;
    system.exprs.constant(value).map(|location| location as u32)
}

/// The locations that a predicate rules out by what it says of their pointer alone, in order.
fn ruled_out(system: &System, predicate: ExprId) -> Vec<Location> {
    let (mut state, mut found) = (system.lowest_state(), Vec::new());
    for condition in system.exprs.conjuncts(predicate) {
        if let [pointer] = system.exprs.support([condition])[..]
            && system.is_pointer(pointer)
        {
            for location in 0..system.ranges[pointer].size() as u32 {
                state[pointer] = location.into();
                found.extend((system.exprs.evaluate(condition, &state) == 0).then_some((pointer, location)));
            }
        }
    }
    found.order();
    found
}
