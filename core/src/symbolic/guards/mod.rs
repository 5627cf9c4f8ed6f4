//! Turns the states of a supervisor into a guard for each controllable event.
//!
//! A guard has to tell two sets apart: the reachable states in which the event stays inside the supervisor's, and those
//! in which the model allows it but it does not. Everywhere else it is free, and that freedom keeps it short.
//!
//! There are five forms. The [`separator`] gives nested choices. A flat [`cover`] replaces those where it is no longer.
//! The model's own [`requirement`]s, as they read after the step, are taken where they are shorter. Where simplifying
//! costs too much, all events share one description of the supervisor's states: a few [`boxes`] if that is shorter, and
//! else the [`paths`] of its diagram.

mod after;
mod allowance;
mod boxes;
mod condition;
mod cover;
mod formula;
mod packing;
mod partial;
mod paths;
mod requirement;
mod separator;
mod shared;
mod window;
mod writer;

use std::collections::BTreeMap;

use super::engine::Symbolic;
use crate::diagram::{Diagram, Relations};
use crate::limits::Limited;
use crate::model::{EventId, ExprId, Exprs, Model};
pub use condition::condition;
use formula::Formulas;
use requirement::Requirements;
pub use writer::GuardForm;
use writer::{Sets, Writer};

pub struct Guards {
    /// Extends the model's expressions.
    pub exprs: Exprs,
    /// In the order of the system's controls.
    pub events: Vec<(EventId, ExprId)>,
    pub never_enabled: Vec<EventId>,
    /// Which of the model's initial states remain.
    pub initial: ExprId,
    /// For each expression of the model that would fail under the supervisor: where it can be evaluated.
    pub defined: BTreeMap<ExprId, ExprId>,
}

/// How guards are written.
#[derive(Clone, Copy, Debug, Default)]
pub struct GuardStyle {
    pub form: GuardForm,
    /// Guards are false outside the reachable states, for tools that look at all states.
    pub strict: bool,
}

/// The sets are the reachable states under the supervisor, the good states, and the model's initial states. The good
/// ones may be more than the first, but nothing more that a step from those can lead to.
pub fn guards(space: &Symbolic, model: &Model, sets: [&Diagram; 3], style: GuardStyle) -> Limited<Guards> {
    let ([states, _, initial], system) = (sets, space.encoding.system.clone());
    let drops_none = || space.encoding.forest().work(|it| it.exceeds(it.root(initial), it.root(states))).map(|it| !it);
    if system.controls.is_empty() && system.is_total() && !style.strict && drops_none()? {
        let (exprs, (events, never_enabled, defined)) = (system.exprs.clone(), Default::default());
        return Ok(Guards { exprs, events, never_enabled, initial: Exprs::TRUE, defined });
    }
    // The allowances count what the cache does not have, so earlier questions would change the guards.
    let (mut encoding, sets) = space.encoding.afresh(sets)?;
    let backward = encoding.forest().work(|kernel| Relations::new(kernel, &encoding.relations.raw, true))?;
    let mut formulas = Formulas::new(model, &system.exprs);
    let requirements = Requirements::new(&system, &mut formulas.exprs);
    let (mut events, mut never_enabled, mut allowance) = (Vec::new(), Vec::new(), None);
    let (start, bounds, defined) = loop {
        // A writer holds nodes, so each collection takes a new one.
        let rest = encoding.encode(|encoder| {
            let [states, good, initial] = sets.each_ref().map(|set| encoder.kernel.root(set));
            let sets = Sets { states, good, initial };
            let mut writer =
                Writer::new(encoder, &mut formulas, &requirements, &backward, sets, style.form, &mut allowance);
            for control in &system.controls[events.len()..] {
                let (guard, happens) = writer.guard(control)?;
                events.push((control.event, guard));
                never_enabled.extend((!happens).then_some(control.event));
                if writer.is_littered() {
                    return Limited::Ok(None);
                }
            }
            let bounds = if style.strict { writer.reachable()? } else { Exprs::TRUE };
            Ok(Some((writer.initial()?, bounds, partial::conditions(&mut writer, model)?)))
        })?;
        if let Some(rest) = rest {
            break rest;
        }
        encoding.forest().collect_garbage()?;
    };
    let mut exprs = formulas.exprs;
    events.iter_mut().for_each(|(_, guard)| *guard = exprs.and([*guard, bounds]));
    Ok(Guards { exprs, events, never_enabled, initial: start, defined })
}
