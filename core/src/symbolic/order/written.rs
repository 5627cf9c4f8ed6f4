//! The order of a decision diagram that a model has written out, as `cifdatasynth -t nodes` does with its guards.
//!
//! In that order each of its nodes becomes one of ours. In any other, each becomes a diagram of its own.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{Expr, ExprId, Exprs, VariableId};
use crate::thresholds::THRESHOLDS;

/// The variables that a large diagram tests, from its top down.
pub fn written_order(exprs: &Exprs) -> Vec<VariableId> {
    let node = |id: ExprId| match exprs[id] {
        Expr::If(ref branches, low) if branches.len() == 1 => Some((branches[0].0, [branches[0].1, low])),
        _ => None,
    };
    let (mut below, mut edges) = (BTreeMap::<_, BTreeSet<_>>::new(), 0);
    for (test, children) in (0..exprs.len()).map(ExprId::new).filter_map(node) {
        for (next, _) in children.into_iter().filter_map(node) {
            below.entry(test).or_default().insert(next);
            below.entry(next).or_default();
            edges += 1;
        }
    }
    if edges < THRESHOLDS.written_edges {
        return Vec::new();
    }
    // Tests that follow each other in both ways belong to no ordered diagram, and are left out.
    let mut upwards = indexmap::IndexSet::<ExprId>::default();
    while let Some((&test, _)) = below.iter().find(|(_, next)| next.iter().all(|it| upwards.contains(it))) {
        below.remove(&test);
        upwards.insert(test);
    }
    let variables = upwards.into_iter().rev().flat_map(|test| exprs.support([test]));
    Vec::from_iter(indexmap::IndexSet::<_>::from_iter(variables))
}
