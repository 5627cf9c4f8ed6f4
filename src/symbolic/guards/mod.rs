//! Turns the states of a supervisor into a guard for each controllable event.
//!
//! A guard has to tell two sets apart: the reachable states in which the event stays inside the supervisor's, and those
//! in which the model allows it but it does not. Everywhere else it is free, and that freedom keeps it short.

mod formula;
mod separator;

use super::{Steps, Symbolic};
use crate::diagram::{BOTTOM, Diagram, FALSE, Kernel, Level, Node, Relations, TRUE, Work};
use crate::limits::Limited;
use crate::model::{EventId, ExprId, Exprs, Label, Model};
use crate::space::Direction;
use crate::system::Control;
use separator::Separator;

pub struct Guards {
    /// Extends the model's expressions.
    pub exprs: Exprs,
    /// False exactly for the events that are never enabled although the model allows them somewhere.
    pub events: Vec<(EventId, ExprId)>,
    pub never_enabled: Vec<EventId>,
    /// Which of the model's initial states remain.
    pub initial: ExprId,
}

/// `states` are the reachable states under the supervisor, and `initial` the model's initial states.
pub fn guards(space: &mut Symbolic, model: &Model, states: &Diagram, initial: &Diagram) -> Limited<Guards> {
    let mut separator = Separator::new(model);
    let kept = space.kernel.and(initial.node(), states.node())?;
    let dropped = space.kernel.minus(initial.node(), kept)?;
    let initial = separator.separate(space, kept, dropped)?;

    let cuts = cuts(&space.kernel, states.node());
    let steps = Steps::new(space.relations.raw.clone());
    let backward = steps.directed(&mut space.kernel, Direction::Backward)?;
    let (mut events, mut never_enabled) = (Vec::new(), Vec::new());
    for control in &space.system.controls {
        let (stays, leaves) = sides(space, &cuts, backward, control)?;
        never_enabled.extend((stays == FALSE).then_some(control.event));
        events.push((control.event, separator.separate(space, stays, leaves)?));
        space.kernel.collect_garbage();
    }
    Ok(Guards { exprs: separator.into_exprs(), events, never_enabled, initial })
}

/// For each digit, and past the last: what is left of a set once all digits above have their values.
fn cuts(kernel: &Kernel, set: Node) -> Vec<Vec<Node>> {
    let mut cuts = vec![vec![set]];
    for level in (0..kernel.levels()).step_by(2) {
        let mut next = Vec::new();
        for &node in &cuts[cuts.len() - 1] {
            if kernel.level(node) == level { next.extend(kernel.children(node)) } else { next.push(node) }
        }
        next.sort_unstable();
        next.dedup();
        cuts.push(next);
    }
    cuts
}

/// The two sets that a guard has to tell apart, seen through a window of levels around its event.
///
/// The window widens until the two are disjoint. So a guard reads what is near its event, and costs time for only that.
fn sides(space: &mut Symbolic, cuts: &[Vec<Node>], backward: &Relations, control: &Control) -> Work<(Node, Node)> {
    let allowed = space.encoder().predicate(control.allowed)?;
    let Symbolic { kernel, layout, system, .. } = space;
    let actions = system.actions_of(Label::Event(control.event));
    let read = kernel.nodes(&[allowed]).into_iter().map(|node| (kernel.level(node), kernel.level(node)));
    let extents = actions.iter().filter_map(|action| backward.extent(action.index())).chain(read);
    let (mut top, mut bottom) =
        extents.fold((BOTTOM, 0), |(top, bottom), (first, last)| (top.min(first), bottom.max(last)));
    if top == BOTTOM {
        // It reads and writes nothing.
        return Ok((allowed, FALSE));
    }
    let mut growth = 2;
    loop {
        let variable_at = |level: Level| layout.digits_of(layout.digit_at(level).variable);
        top = variable_at(top)[0].level;
        bottom = variable_at(bottom).last().map_or(bottom, |digit| digit.level);
        let (mut staying, mut leaving) = (Vec::new(), Vec::new());
        for &part in &cuts[top as usize / 2] {
            let mut stays = FALSE;
            for action in &actions {
                let by_action = kernel.image_by(backward, action.index(), part, part)?;
                stays = kernel.or(stays, by_action)?;
            }
            let possible = kernel.and(part, allowed)?;
            let leaves = kernel.minus(possible, stays)?;
            staying.extend((stays != FALSE).then_some(stays));
            leaving.extend((leaves != FALSE).then_some(leaves));
        }
        if staying.is_empty() || leaving.is_empty() {
            let whole = |parts: Vec<Node>| if parts.is_empty() { FALSE } else { TRUE };
            return Ok((whole(staying), whole(leaving)));
        }

        let window = kernel.level_set((top / 2..=bottom / 2).map(|digit| 2 * digit))?;
        let mut seen = |parts: Vec<Node>| {
            let parts = parts.into_iter().map(|part| kernel.project(part, window)).collect::<Work<_>>()?;
            kernel.or_all(parts)
        };
        let (stays, leaves) = (seen(staying)?, seen(leaving)?);
        if !kernel.meets(stays, leaves)? {
            return Ok((stays, leaves));
        }
        (top, bottom) = (top.saturating_sub(growth), (bottom + growth).min(kernel.levels() - 2));
        growth *= 4;
    }
}
