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
use crate::diagram::{Diagram, FALSE, Node, Work};
use crate::limits::{Limit, Limited};
use crate::model::{EventId, ExprId, Exprs, Model};
use crate::space::Direction;
use paths::Paths;
use separator::Separator;
use window::Windows;

/// The operations that simplifying may take: so many, and more for each node of the supervisor and for each event.
const ALLOWANCE: u64 = 200_000;
const ALLOWANCE_PER_NODE: u64 = 8;
const ALLOWANCE_PER_EVENT: u64 = 1_000;
const ALLOWANCE_TO_FLATTEN: u64 = 20_000;
/// A guard with at most this many tests was worth its work, so that counts for less, and a longer one's for more.
const LONG_GUARD: usize = 500;
const DISCOUNT: u64 = 10;
const PENALTY: u64 = 2;

pub struct Guards {
    /// Extends the model's expressions.
    pub exprs: Exprs,
    /// In the order of the system's controls.
    pub events: Vec<(EventId, ExprId)>,
    pub never_enabled: Vec<EventId>,
    /// Which of the model's initial states remain.
    pub initial: ExprId,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum GuardForm {
    #[default]
    Shortest,
    /// Conjunctive normal form, however long.
    Conjunctive,
    /// Disjunctive normal form, however long.
    Disjunctive,
    /// What `Shortest` falls back on, which small models never need.
    #[cfg(test)]
    Paths,
}

/// `states` are the reachable states under the supervisor, and `initial` the model's initial states.
pub fn guards(
    space: &mut Symbolic,
    model: &Model,
    states: &Diagram,
    initial: &Diagram,
    form: GuardForm,
) -> Limited<Guards> {
    let mut separator = Separator::new(model);
    let steps = Steps::new(space.relations.raw.clone());
    let backward = steps.directed(&mut space.kernel, Direction::Backward)?;
    let windows = Windows::new(space, states.node(), backward);
    let mut allowance = ALLOWANCE + ALLOWANCE_PER_NODE * windows.size();
    let deadline = |space: &Symbolic, allowance: u64| match form {
        GuardForm::Shortest => space.kernel.operations() + allowance + ALLOWANCE_PER_EVENT,
        GuardForm::Conjunctive | GuardForm::Disjunctive => u64::MAX,
        #[cfg(test)]
        GuardForm::Paths => 0,
    };

    let kept = space.kernel.and(initial.node(), states.node())?;
    let dropped = space.kernel.minus(initial.node(), kept)?;
    let ceiling = deadline(space, allowance);
    let short = simplified(space, &mut separator, form, ceiling, |_| Ok((kept, dropped)))?;
    let initial = short.map_or_else(|| separator.exactly(space, kept), Ok)?;

    let (mut events, mut never_enabled, mut paths) = (Vec::new(), Vec::new(), Paths::new(states.node()));
    for control in &space.system.clone().controls {
        let parts = windows.parts(space, control)?;
        let (stays, leaves) = parts.outcomes(&mut space.kernel)?;
        never_enabled.extend((!stays).then_some(control.event));
        let guard = if stays && leaves {
            let (start, deadline) = (space.kernel.operations(), deadline(space, allowance));
            let sides = |space: &mut Symbolic| windows.disjoint_sides(space, control, &parts);
            let short = simplified(space, &mut separator, form, deadline, sides)?;
            let is_short = short.is_some_and(|guard| separator.formulas.tests(guard) <= LONG_GUARD);
            let work = space.kernel.operations() - start;
            let spent = if is_short { work / DISCOUNT } else { work * PENALTY };
            allowance = (allowance + ALLOWANCE_PER_EVENT).saturating_sub(spent);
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

/// A predicate that tells two sets apart, unless the kernel's count of operations passes `deadline` first.
fn simplified(
    space: &mut Symbolic,
    separator: &mut Separator,
    form: GuardForm,
    deadline: u64,
    sides: impl FnOnce(&mut Symbolic) -> Work<(Node, Node)>,
) -> Limited<Option<ExprId>> {
    let mut best = None;
    // Any one operation can blow up, such as the union of two small diagrams, so the kernel itself keeps the deadline.
    space.kernel.give_up_at(deadline);
    let attempt = || {
        let sides = sides(space)?;
        if sides.1 != FALSE && matches!(form, GuardForm::Conjunctive | GuardForm::Disjunctive) {
            best = cover::normal_form(space, &mut separator.formulas, sides, form == GuardForm::Conjunctive, None)?;
        } else {
            let nested = *best.insert(separator.separate(space, sides)?);
            space.kernel.give_up_at(deadline.min(space.kernel.operations() + ALLOWANCE_TO_FLATTEN));
            best = Some(cover::flattened(space, &mut separator.formulas, sides, nested)?);
        }
        Ok(())
    };
    let outcome = attempt();
    space.kernel.give_up_at(u64::MAX);
    match outcome {
        Ok(()) | Err(Limit::Abandoned) => Ok(best),
        Err(limit) => Err(limit),
    }
}
