//! Predicates on the state after a step, as predicates on the state before it.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::definedness::compare;
use super::{Builder, Move, Part};
use crate::limits::{Limit, Limited};
use crate::model::{BinaryOp, Expr, ExprId, Exprs, VariableId};

const MAX_COMBINATIONS: usize = 1 << 14;

/// A deterministic share of a step: where it is enabled, and the values that it gives.
#[derive(Clone, Default)]
struct Choice {
    conditions: Vec<ExprId>,
    values: BTreeMap<VariableId, ExprId>,
}

impl Builder<'_> {
    /// Where the parts that can change `afterwards` have moves that make it true.
    pub(super) fn can_establish(&mut self, parts: &[Part], afterwards: ExprId) -> Limited<ExprId> {
        let read = self.system.exprs.support([afterwards]);
        let mut combinations = vec![Choice::default()];
        for part in parts {
            let relevant: Vec<_> = part.writes().into_iter().filter(|v| read.binary_search(v).is_ok()).collect();
            if relevant.is_empty() {
                continue;
            }
            let choices: Vec<_> =
                layers(part).iter().map(|layer| self.choice(part.pointer, layer, &relevant)).collect();
            if combinations.len() * choices.len() > MAX_COMBINATIONS {
                let what = "one event has too many combinations of edges that bear on a state invariant";
                return Err(Limit::Size(format!("{what}: over {MAX_COMBINATIONS}").into()));
            }
            let join = |earlier: &Choice, choice: &Choice| {
                let mut both = earlier.clone();
                both.conditions.extend(&choice.conditions);
                both.values.extend(&choice.values);
                both
            };
            combinations = combinations.iter().flat_map(|a| choices.iter().map(move |b| join(a, b))).collect();
        }

        let exprs = &mut self.system.exprs;
        let mut options = Vec::new();
        for Choice { conditions, values } in combinations {
            let established = after_assignments(exprs, afterwards, &|variable| values.get(&variable).copied());
            options.push(exprs.and(conditions.into_iter().chain([established])));
        }
        Ok(exprs.or(options))
    }

    fn choice(&mut self, pointer: VariableId, layer: &[&Move], variables: &[VariableId]) -> Choice {
        let mut guards = Vec::new();
        for step in layer {
            let here = step.source.map_or(Exprs::TRUE, |source| self.at(pointer, source));
            guards.push(self.system.exprs.and([here, step.guard]));
        }
        let exprs = &mut self.system.exprs;
        let mut values = BTreeMap::new();
        for &variable in variables {
            let assigned = |step: &Move| step.assignments.iter().find(|&&(target, _)| target == variable).copied();
            let cases = layer.iter().zip(&guards).filter_map(|(step, &guard)| Some((guard, assigned(step)?.1)));
            let kept = exprs.add(Expr::Variable(variable, self.system.ranges[variable]));
            values.insert(variable, exprs.add(Expr::If(cases.collect(), kept)));
        }
        Choice { conditions: vec![exprs.or(guards)], values }
    }
}

/// The first move of each location, the second of each, and so on. The moves of one layer exclude each other.
fn layers(part: &Part) -> Vec<Vec<&Move>> {
    let mut layers: Vec<Vec<&Move>> = Vec::new();
    for siblings in part.moves.chunk_by(|a, b| a.source == b.source) {
        layers.resize_with(layers.len().max(siblings.len()), Vec::new);
        layers.iter_mut().zip(siblings).for_each(|(layer, step)| layer.push(step));
    }
    layers
}

/// What an expression will be once some variables have got new values.
pub(super) fn after_assignments(exprs: &mut Exprs, root: ExprId, new: &dyn Fn(VariableId) -> Option<ExprId>) -> ExprId {
    substitute(exprs, root, &|exprs, leaf| match *leaf {
        Expr::Variable(variable, _) => new(variable),
        Expr::At(pointer, at) => Some(compare(exprs, BinaryOp::Equal, new(pointer)?, at.into())),
        _ => None,
    })
}

/// Replaces the subexpressions for which `replace` has something, all at once.
pub(super) fn substitute(
    exprs: &mut Exprs,
    root: ExprId,
    replace: &dyn Fn(&mut Exprs, &Expr) -> Option<ExprId>,
) -> ExprId {
    let mut results = FxHashMap::default();
    for id in exprs.subexpressions([root]) {
        let expr = exprs[id].map_operands(|operand| results[&operand]);
        let result = replace(exprs, &expr).unwrap_or_else(|| exprs.add(expr));
        results.insert(id, result);
    }
    results[&root]
}
