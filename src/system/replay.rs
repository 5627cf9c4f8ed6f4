//! Single steps between given states.

use super::{ActionId, Move, System};
use crate::model::{ExprId, Label, VariableId};

type Valuation = index_vec::IndexSlice<VariableId, [i64]>;

impl System {
    pub fn holds(&self, predicate: ExprId, state: &Valuation) -> bool {
        self.exprs.evaluate(predicate, state) != 0
    }

    /// Whether an action has a step from one valid state to another.
    pub fn connects(&self, action: ActionId, source: &Valuation, target: &Valuation) -> bool {
        let action = &self.actions[action];
        let writes = action.writes();
        if source.indices().any(|variable| source[variable] != target[variable] && !writes.contains(&variable)) {
            return false;
        }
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
