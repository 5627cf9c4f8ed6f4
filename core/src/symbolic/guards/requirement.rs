//! Guards in the words of the model: the ranges and state invariants, as they read after the step.
//!
//! A limit on a sum over a hundred bins is one comparison in the model, and 13,000 nodes in a diagram.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::after::{Step, negated};
use crate::diagram::{Node, Work};
use crate::model::{BinaryOp, Expr, ExprId, Exprs, Label, Range, UnaryOp, VariableId};
use crate::sorting::set_of;
use crate::symbolic::encoder::{Encoder, Moment};
use crate::system::{Control, Rule, System};

pub struct Requirements {
    /// The independent conditions of the state invariants, by the variables that they read. `None` for one that can fail.
    readers: IndexVec<VariableId, Vec<Option<ExprId>>>,
}

impl Requirements {
    /// `exprs` extends the system's.
    pub fn new(system: &System, exprs: &mut Exprs) -> Self {
        let (mut readers, mut known) = (index_vec![Vec::new(); system.ranges.len()], FxHashMap::default());
        for broken in breaches(system) {
            let respected = exprs.not(broken);
            for condition in conditions(exprs, respected) {
                let wording = is_total(exprs, condition, &mut known).then_some(condition);
                exprs.support([condition]).into_iter().for_each(|variable| readers[variable].push(wording));
            }
        }
        Self { readers }
    }

    /// The states that break no state invariant.
    pub fn respected<'k>(&self, encoder: &mut Encoder<'_, 'k>) -> Work<Node<'k>> {
        let broken = breaches(encoder.system).map(|broken| encoder.predicate(broken)).collect::<Work<_>>()?;
        let broken = encoder.kernel.or_all(broken)?;
        encoder.kernel.not(broken)
    }

    /// Where the model allows the event in a state that breaks no state invariant, these conditions all hold exactly if
    /// the step succeeds and breaks none either. `None` if that cannot be said by expressions that never fail.
    pub fn after(&self, encoder: &mut Encoder, exprs: &mut Exprs, control: &Control) -> Work<Option<Vec<ExprId>>> {
        let system = encoder.system;
        let [action] = system.actions_of(Label::Event(control.event))[..] else { return Ok(None) };
        let (action, mut found) = (&system.actions[action], Vec::new());
        let at_stake = action.writes().into_iter().flat_map(|variable| &self.readers[variable]).copied();
        let Some(at_stake) = at_stake.collect::<Option<BTreeSet<_>>>() else { return Ok(None) };

        let allowed = encoder.predicate(control.allowed)?;
        let mut step = Step::new(exprs, system, action);
        let mut successes = system.exprs.conjuncts(action.guard);
        for part in &action.parts {
            if let [only] = &part.moves[..] {
                successes.extend(system.exprs.conjuncts(only.guard));
                continue;
            }
            let mut options = Vec::new();
            for option in &part.moves {
                let (guard, source) = (encoder.predicate(option.guard)?, option.source);
                let here = source.map(|at| encoder.is(part.pointer, at.into(), Moment::Now));
                options.push(here.map_or(Ok(guard), |here| encoder.kernel.and(here?, guard))?);
            }
            let can_move = encoder.kernel.or_all(options)?;
            if encoder.kernel.exceeds(allowed, can_move)? {
                let options: Vec<_> = part.moves.iter().map(|option| step.taken(part, option)).collect();
                found.push(step.exprs.or(options));
            }
        }
        for success in successes {
            let holds = encoder.predicate(success)?;
            if encoder.kernel.exceeds(allowed, holds)? {
                found.extend(conditions(step.exprs, success));
            }
        }
        for invariant in at_stake {
            if !step.upholds(invariant) {
                let afterwards = step.after(invariant);
                found
                    .extend(conditions(step.exprs, afterwards).into_iter().filter(|&condition| condition != invariant));
            }
        }
        let mut known = FxHashMap::default();
        let are_total = found.iter().all(|&condition| is_total(exprs, condition, &mut known));
        encoder.kernel.tick_for(known.len())?;
        Ok((are_total && !found.is_empty()).then_some(found))
    }
}

/// Where each requirement's state invariant is false.
fn breaches(system: &System) -> impl Iterator<Item = ExprId> {
    let of_states = system.hazards.iter().filter(|hazard| hazard.event.is_none());
    of_states.filter(|hazard| matches!(hazard.rule, Rule::Invariant(_))).map(|hazard| hazard.states)
}

/// The conditions that a predicate is the conjunction of.
fn conditions(exprs: &mut Exprs, predicate: ExprId) -> Vec<ExprId> {
    let (mut pending, mut found) = (set_of([(predicate, true)]), Vec::new());
    while let Some((id, positive)) = pending.pop_last() {
        match (&exprs[id], positive) {
            (Expr::And(operands), true) | (Expr::Or(operands), false) => {
                pending.extend(operands.iter().map(|&operand| (operand, positive)));
            }
            (&Expr::Unary(UnaryOp::Not, operand), _) => pending.extend([(operand, !positive)]),
            _ => found.push(if positive { id } else { negated(exprs, id) }),
        }
    }
    found.retain(|&condition| condition != Exprs::TRUE);
    found.reverse();
    found
}

/// Whether an expression has a value in every state, and can be written as it is.
fn is_total(exprs: &Exprs, id: ExprId, known: &mut FxHashMap<ExprId, bool>) -> bool {
    if let Some(&total) = known.get(&id) {
        return total;
    }
    let mut total = match exprs[id] {
        Expr::Lookup(..) | Expr::Received(_) => false,
        Expr::Unary(op, operand) => Range::INT.covers(op.bounds(exprs.bounds(operand))),
        Expr::Binary(BinaryOp::Divide | BinaryOp::Modulo, _, divisor) if exprs.bounds(divisor).contains(0) => false,
        Expr::Binary(op, left, right) => Range::INT.covers(op.bounds(exprs.bounds(left), exprs.bounds(right))),
        _ => true,
    };
    exprs[id].for_each_operand(|operand| total = total && is_total(exprs, operand, known));
    known.insert(id, total);
    total
}
