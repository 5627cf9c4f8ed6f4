//! Makes one action of a start and the end that follows it.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{End, Location};
use crate::model::{BinaryOp, Expr, ExprId, Exprs, Range};
use crate::sorting::Sort;
use crate::system::successor::after_assignments;
use crate::system::{Action, ActionId, Move, Part, System};

/// A start becomes an action for each combination of the edges that its ends depend on, up to so many.
const MAX_COMBINATIONS: usize = 1 << 8;

/// All actions but the ends, each followed by the ends whose keys it enters. `None` if those are too many.
pub fn fused_actions(system: &System, ends: &[End], exprs: &mut Exprs) -> Option<IndexVec<ActionId, Action>> {
    let by_key = FxHashMap::<Location, _>::from_iter(ends.iter().map(|end| (end.key, &system.actions[end.action])));
    let (ends, mut fused) = (FxHashSet::from_iter(ends.iter().map(|end| end.action)), IndexVec::new());
    for (_, action) in system.actions.iter_enumerated().filter(|(id, _)| !ends.contains(id)) {
        let (first, mut pending) = (fused.len(), vec![action.clone()]);
        while let Some(mut start) = pending.pop() {
            let entered = |part: &Part| {
                let targets = part.moves.iter().flat_map(|step| &step.assignments).filter(|it| it.0 == part.pointer);
                targets.filter_map(|it| by_key.get(&(it.0, exprs.constant(it.1)? as u32))).next().copied()
            };
            let Some(end) = start.parts.iter().find_map(entered) else {
                fused.push(start);
                continue;
            };
            let touched = end.touches(exprs);
            let is_open = |part: &Part| {
                let mut own = part.writes().into_iter().chain([part.pointer]);
                part.moves.len() != 1 && own.any(|it| touched.contains(&it))
            };
            match start.parts.iter().position(is_open) {
                Some(open) => {
                    for step in std::mem::take(&mut start.parts[open].moves) {
                        start.parts[open].moves = vec![step];
                        pending.push(start.clone());
                    }
                }
                None => pending.push(followed(system, start, end, exprs)),
            }
            if fused.len() - first + pending.len() > MAX_COMBINATIONS {
                return None;
            }
        }
    }
    Some(fused)
}

/// Each part of `start` that bears on `end` has one move.
fn followed(system: &System, mut start: Action, end: &Action, exprs: &mut Exprs) -> Action {
    let moves = start.parts.iter().flat_map(|part| &part.moves);
    let values = moves.flat_map(|step| &step.assignments);
    let values = FxHashMap::from_iter(values.map(|&(it, value)| (it, clamped(exprs, value, system.ranges[it]))));
    let after = |exprs: &mut Exprs, expr| after_assignments(exprs, expr, &|variable| values.get(&variable).copied());
    let guard = after(exprs, end.guard);
    start.guard = exprs.and([start.guard, guard]);
    for &Part { pointer, ref moves } in &end.parts {
        let stay = Move { source: None, guard: Exprs::TRUE, assignments: Vec::new() };
        let own = start.parts.iter().position(|part| part.pointer == pointer);
        let first = own.map_or(stay, |own| start.parts.remove(own).moves.remove(0));
        let between = values.get(&pointer).and_then(|&it| exprs.constant(it)).map(|it| it as u32).or(first.source);
        let mut both = Vec::new();
        for second in moves.iter().filter(|it| it.source.zip(between).is_none_or(|(source, at)| source == at)) {
            let source = if between.is_some() { first.source } else { second.source };
            let mut assignments = first.assignments.clone();
            assignments.retain(|earlier| second.assignments.iter().all(|later| later.0 != earlier.0));
            assignments.extend(second.assignments.iter().map(|&(variable, value)| (variable, after(exprs, value))));
            let is_back = |value| source.is_some_and(|source| exprs[value] == Expr::Int(source.into()));
            assignments.retain(|&(variable, value)| variable != pointer || !is_back(value));
            let guard = after(exprs, second.guard);
            both.push(Move { source, guard: exprs.and([first.guard, guard]), assignments });
        }
        both.order_by_key(|step| step.source);
        start.parts.push(Part { pointer, moves: both });
    }
    start
}

/// The start has a step only if a value is in range. Within wider bounds, what the end computes from it could be huge.
fn clamped(exprs: &mut Exprs, value: ExprId, range: Range) -> ExprId {
    if range.covers(exprs.bounds(value)) {
        return value;
    }
    [(BinaryOp::Max, range.low), (BinaryOp::Min, range.high)].into_iter().fold(value, |value, (op, bound)| {
        let bound = exprs.add(Expr::Int(bound));
        exprs.add(Expr::Binary(op, value, bound))
    })
}
