//! Which events can happen in a set of states.

use index_vec::index_vec;

use super::objective::Problem;
use crate::limits::Limited;
use crate::model::{EventId, Exprs, Label};
use crate::space::Direction::{Backward, Forward};
use crate::space::Space;

impl<S: Space> Problem<S> {
    /// The states of `from` with a step of this label to a state of `to`.
    pub fn sources(&mut self, label: Label, from: &S::Set, to: &S::Set) -> Limited<S::Set> {
        let steps = self.space.steps(&self.system.actions_of(label), &[])?;
        self.space.image(Backward, to, from, &steps)
    }

    /// The states of `to` that a step of this label leads to from `from`. An input has to change for that.
    pub fn successors(&mut self, label: Label, from: &S::Set, to: &S::Set) -> Limited<S::Set> {
        let steps = self.space.steps(&self.system.actions_of(label), &[])?;
        let Label::Input(variable) = label else { return self.space.image(Forward, from, to, &steps) };
        let (space, mut rest) = (&mut self.space, from.clone());
        let mut successors = space.empty();
        while let Some(state) = space.pick(&rest) {
            let sources = space.filter_value(&rest, self.system.reads[variable], state[variable])?;
            let targets = space.image(Forward, &sources, to, &steps)?;
            let changed = space.minus(&targets, &sources)?;
            (rest, successors) = (space.minus(&rest, &sources)?, space.or(&successors, &changed)?);
        }
        Ok(successors)
    }

    /// Those of the `wanted` events in use that never happen under a supervisor that reaches `states`.
    pub fn never_happening(&mut self, states: &S::Set, wanted: impl Fn(EventId) -> bool) -> Limited<Vec<EventId>> {
        let system = self.system.clone();
        let actions = system.actions_where(|action| action.label.event().is_some_and(&wanted));
        let mut has_step = index_vec![None; system.actions.len()];
        for (&action, evident) in actions.iter().zip(self.space.evident_steps(states, &actions, &self.all)?) {
            has_step[action] = evident;
        }
        let evident = |event| system.actions_of(Label::Event(event)).into_iter().map(|action| has_step[action]);
        let is_open = |&(event, _): &(EventId, _)| wanted(event) && !evident(event).any(|it| it == Some(true));
        let (events, enabling): (Vec<_>, Vec<_>) = system.enablings.iter().copied().filter(is_open).unzip();
        let mut never = Vec::new();
        for (event, is_enabled) in events.into_iter().zip(self.space.each_holds_somewhere(states, &enabling)?) {
            // Only a plant invariant can take an uncontrollable step away that is enabled.
            let is_sure = system.valid == Exprs::TRUE && system.control(event).is_none();
            let has_none = evident(event).all(|it| it == Some(false));
            if !is_enabled
                || !is_sure && (has_none || self.sources(Label::Event(event), states, states)? == self.space.empty())
            {
                never.push(event);
            }
        }
        Ok(never)
    }
}
