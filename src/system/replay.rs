//! Single steps between given states.

use super::{Action, ActionId, Move, System};
use crate::model::{ExprId, Label, VariableId};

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

    /// The label of the first of some actions that has a step from one valid state to another.
    pub fn label_between(&self, actions: &[ActionId], source: &Valuation, target: &Valuation) -> Option<Label> {
        self.actions_between(actions, source, target).next().map(|action| action.label)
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
                        step.source.is_none_or(|location| source[part.pointer] == i64::from(location))
                            && self.holds(step.guard, source)
                            && writes.iter().all(|&variable| after(step, variable) == target[variable])
                    })
                })
    }
}
