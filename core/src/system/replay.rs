//! Single steps between given states.

use super::{Action, ActionId, Move, Part, System};
use crate::limits::{Limit, Limited};
use crate::model::{EventId, ExprId, Label, VariableId};

type Valuation = index_vec::IndexSlice<VariableId, [i64]>;

impl System {
    pub fn holds(&self, predicate: ExprId, state: &Valuation) -> bool {
        self.exprs.evaluate(predicate, state) != 0
    }

    /// Those of some actions that have a step from one valid state to another.
    pub fn actions_between(
        &self,
        actions: &[ActionId],
        source: &Valuation,
        target: &Valuation,
    ) -> impl Iterator<Item = &Action> {
        let changed: Vec<_> = source.indices().filter(|&variable| source[variable] != target[variable]).collect();
        let connects = move |action: &&Action| {
            let writes = action.writes();
            changed.iter().all(|variable| writes.contains(variable)) && self.gives(action, source, target)
        };
        actions.iter().map(|&action| &self.actions[action]).filter(connects)
    }

    /// The label of the first of some actions that has a step that an engine has found.
    pub fn replayed(&self, actions: &[ActionId], source: &Valuation, target: &Valuation) -> Limited<Label> {
        let label = self.actions_between(actions, source, target).next().map(|action| action.label);
        label.ok_or(Limit::Internal("the engine has a step that the model does not have"))
    }

    /// Whether an event may have more than one outcome in a state.
    pub fn may_fork(&self, event: EventId, state: &Valuation) -> bool {
        let moves = |part: &Part| part.moves.iter().filter(|step| self.is_enabled(part, step, state)).count();
        let outcomes = |action: &Action| action.parts.iter().map(moves).fold(1, usize::saturating_mul);
        let actions = self.actions_of(Label::Event(event));
        actions.into_iter().map(|action| outcomes(&self.actions[action])).fold(0, usize::saturating_add) > 1
    }

    /// The values that an event's action gives if each part takes the move that it rates highest. The state that they lead
    /// to need not be valid.
    pub fn best_step(
        &self,
        action: &Action,
        state: &Valuation,
        rating: impl Fn(&[(VariableId, i64)]) -> i64,
    ) -> Option<Vec<(VariableId, i64)>> {
        let values = |step: &Move| {
            Vec::from_iter(step.assignments.iter().map(|&(it, value)| (it, self.exprs.evaluate(value, state))))
        };
        let best = |part: &Part| {
            part.moves.iter().filter(|step| self.is_enabled(part, step, state)).map(values).max_by_key(|it| rating(it))
        };
        let parts = action.parts.iter().map(best).collect::<Option<Vec<_>>>()?;
        self.holds(action.guard, state).then(|| parts.concat())
    }

    fn is_enabled(&self, part: &Part, step: &Move, state: &Valuation) -> bool {
        step.source.is_none_or(|location| state[part.pointer] == i64::from(location)) && self.holds(step.guard, state)
    }

    /// Whether an action can give the variables that it writes their values of `target`.
    fn gives(&self, action: &Action, source: &Valuation, target: &Valuation) -> bool {
        matches!(action.label, Label::Input(_))
            || self.holds(action.guard, source)
                && action.parts.iter().all(|part| {
                    let writes = part.writes();
                    let after = |step: &Move, variable: VariableId| {
                        let assigned = step.assignments.iter().find(|&&(target, _)| target == variable);
                        assigned.map_or(source[variable], |&(_, value)| self.exprs.evaluate(value, source))
                    };
                    part.moves.iter().any(|step| {
                        self.is_enabled(part, step, source)
                            && writes.iter().all(|&variable| after(step, variable) == target[variable])
                    })
                })
    }
}
