//! The few values that a variable with a wide range really takes, as a set point or a flow that is on or off does.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::model::{BinaryOp, Expr, ExprId, Exprs, Label, Type, VariableId};
use crate::sorting::set_of;
use crate::system::System;

/// Listing the values pays once they are this many times fewer than the range has. With fewer than that in the range,
/// there is nothing to gain.
const SPARSENESS: u64 = 4;

/// For some integers, all values that they have in any run.
pub type Values = FxHashMap<VariableId, BTreeSet<i64>>;

/// Finds the variables that start at constants, and are only ever given constants.
pub fn sparse_values(system: &System) -> Values {
    let (exprs, mut values) = (&system.exprs, Values::default());
    for start in exprs.conjuncts(system.initial) {
        let options = if let Expr::Or(options) = &exprs[start] { &options[..] } else { &[start] };
        let option = |&option: &ExprId| match exprs[option] {
            Expr::Binary(BinaryOp::Equal, read, value) => match exprs[read] {
                Expr::Variable(variable, _) => Some((variable, exprs.constant(value)?)),
                _ => None,
            },
            _ => None,
        };
        if let Some(options) = options.iter().map(option).collect::<Option<Vec<_>>>()
            && let [(variable, _), ..] = options[..]
            && options.iter().all(|option| option.0 == variable)
            && matches!(system.types[variable], Type::Int(range) if range.size() >= SPARSENESS)
        {
            values.insert(variable, options.iter().map(|option| option.1).collect());
        }
    }
    for action in &system.actions {
        if let Label::Input(variable) = action.label {
            values.remove(&variable);
        }
        for &(variable, value) in action.parts.iter().flat_map(|part| &part.moves).flat_map(|step| &step.assignments) {
            if values.get_mut(&variable).is_some_and(|known| !add_outcomes(exprs, variable, value, known)) {
                values.remove(&variable);
            }
        }
    }
    values.retain(|&variable, known| known.len() as u64 * SPARSENESS <= system.ranges[variable].size());
    values
}

/// Adds what an assignment can give. False if that is not just constants and the variable's own value.
fn add_outcomes(exprs: &Exprs, variable: VariableId, value: ExprId, known: &mut BTreeSet<i64>) -> bool {
    let mut pending = set_of([value]);
    while let Some(id) = pending.pop_last() {
        match (exprs.constant(id), &exprs[id]) {
            (Some(constant), _) => known.extend([constant]),
            (_, &Expr::Variable(read, _)) if read == variable => {}
            (_, &Expr::Named(_, value)) => pending.extend([value]),
            (_, Expr::If(branches, otherwise)) => pending.extend(branches.iter().map(|arm| arm.1).chain([*otherwise])),
            (_, &Expr::Lookup(table, _)) => {
                known.extend(exprs.tables[table].values.iter().flatten().map(|&v| i64::from(v)))
            }
            _ => return false,
        }
    }
    true
}
