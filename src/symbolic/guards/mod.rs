//! Turns the states of a supervisor into a guard for each controllable event.
//!
//! A guard has to tell two sets apart: the reachable states in which the event stays inside the supervisor's, and those
//! in which the model allows it but it does not. Everywhere else it is free, and that freedom keeps it short.
//!
//! There are three forms. The [`separator`] gives nested choices. A flat [`cover`] replaces those where it is no
//! longer. Where simplifying costs too much, [`paths`] write the supervisor's diagram once, for all events to share.

mod cover;
mod formula;
mod paths;
mod separator;
mod window;

use super::{Steps, Symbolic};
use crate::diagram::{Diagram, Node};
use crate::limits::Limited;
use crate::model::{EventId, ExprId, Exprs, Model};
use crate::space::Direction;
use paths::Paths;
use separator::Separator;
use window::Windows;

/// The operations for simplifying: so many in all, so many for each node of the supervisor, and so many for each event.
const ALLOWANCE: (u64, u64, u64) = (200_000, 8, 1_000);
/// Only the work on a guard with more tests than this is taken from the allowance. A shorter one was worth it.
const LONG_GUARD: usize = 500;

pub struct Guards {
    /// Extends the model's expressions.
    pub exprs: Exprs,
    /// In the order of the system's controls.
    pub events: Vec<(EventId, ExprId)>,
    pub never_enabled: Vec<EventId>,
    /// Which of the model's initial states remain.
    pub initial: ExprId,
}

/// `states` are the reachable states under the supervisor, and `initial` the model's initial states.
pub fn guards(space: &mut Symbolic, model: &Model, states: &Diagram, initial: &Diagram) -> Limited<Guards> {
    guards_within(space, model, states, initial, ALLOWANCE)
}

fn guards_within(
    space: &mut Symbolic,
    model: &Model,
    states: &Diagram,
    initial: &Diagram,
    (fixed, per_node, per_event): (u64, u64, u64),
) -> Limited<Guards> {
    let mut separator = Separator::new(model);
    let steps = Steps::new(space.relations.raw.clone());
    let backward = steps.directed(&mut space.kernel, Direction::Backward)?;
    let windows = Windows::new(space, states.node(), backward);
    let mut allowance = fixed + per_node * windows.size();

    let kept = space.kernel.and(initial.node(), states.node())?;
    let dropped = space.kernel.minus(initial.node(), kept)?;
    let short = simplified(space, &mut separator, (kept, dropped), space.kernel.operations() + allowance)?;
    let initial = short.map_or_else(|| separator.exactly(space, kept), Ok)?;

    let (mut events, mut never_enabled, mut paths) = (Vec::new(), Vec::new(), Paths::new(states.node()));
    for control in &space.system.controls {
        let parts = windows.parts(space, control)?;
        let (stays, leaves) = parts.outcomes(&mut space.kernel)?;
        never_enabled.extend((!stays).then_some(control.event));
        let guard = if stays && leaves {
            let deadline = space.kernel.operations() + allowance + per_event;
            let sides = windows.disjoint_sides(space, control, &parts, deadline)?;
            let short = sides.map(|sides| simplified(space, &mut separator, sides, deadline)).transpose()?.flatten();
            if short.is_none_or(|guard| separator.formulas.tests(guard) > LONG_GUARD) {
                allowance = deadline.saturating_sub(space.kernel.operations());
            }
            short.map_or_else(|| paths.guard(space, &mut separator, &parts), Ok)?
        } else if leaves {
            Exprs::FALSE
        } else {
            Exprs::TRUE
        };
        events.push((control.event, guard));
        space.kernel.collect_garbage()?;
    }
    Ok(Guards { exprs: separator.formulas.exprs, events, never_enabled, initial })
}

/// The shortest form that tells two sets apart, unless the kernel's count of operations passes `deadline` first.
fn simplified(
    space: &mut Symbolic,
    separator: &mut Separator,
    sides: (Node, Node),
    deadline: u64,
) -> Limited<Option<ExprId>> {
    let nested = separator.separate(space, sides, deadline)?;
    nested.map(|nested| cover::flattened(space, &mut separator.formulas, sides, nested)).transpose()
}
