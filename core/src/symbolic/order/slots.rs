//! Variables that stand for the places of an index, such as the slots of a ring buffer or the calls of a lift.
//!
//! Each event may treat them all alike, so that nothing else says which are neighbours. But the index moves from one
//! place to the next, and so the sets on the way are about ranges of places.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{BinaryOp, Expr, ExprId, Exprs, VariableId};

/// A slot is filled at one value of the index, and perhaps emptied at the next. What goes with more serves all places.
const MAX_PLACES: usize = 2;

#[derive(Default)]
pub struct Slots {
    /// For an index and a variable, the values of the index at which that variable counts.
    places: BTreeMap<(VariableId, VariableId), BTreeSet<i64>>,
    /// The variables that get a value that depends on their own.
    pub moving: BTreeSet<VariableId>,
}

/// What an index picks from.
pub struct Row {
    pub index: VariableId,
    /// The variables of each place, in order.
    pub slots: Vec<Vec<VariableId>>,
    /// The variables that count at many places, such as what a crane carries.
    pub shared: Vec<VariableId>,
}

/// The index and the value that a predicate gives it, if it is such a test.
pub fn place(exprs: &Exprs, test: ExprId) -> Option<(VariableId, i64)> {
    let Expr::Binary(BinaryOp::Equal | BinaryOp::Unequal, read, value) = exprs[test] else { return None };
    let Expr::Variable(index, _) = exprs[read] else { return None };
    Some((index, exprs.constant(value)?))
}

impl Slots {
    /// Notes that some variables count at a place.
    pub fn note(&mut self, (index, value): (VariableId, i64), variables: impl IntoIterator<Item = VariableId>) {
        for variable in variables.into_iter().filter(|&variable| variable != index) {
            let places = self.places.entry((index, variable)).or_default();
            places.extend((places.len() <= MAX_PLACES).then_some(value));
        }
    }

    /// The row of each index that moves, and has slots at `least` places.
    pub fn rows(self, least: usize) -> impl Iterator<Item = Row> {
        let mut rows = BTreeMap::<_, (BTreeMap<i64, Vec<_>>, Vec<_>)>::new();
        for ((index, variable), places) in self.places.into_iter().filter(|((index, _), _)| self.moving.contains(index))
        {
            let (slots, shared) = rows.entry(index).or_default();
            match places.first().filter(|_| places.len() <= MAX_PLACES) {
                Some(&place) => slots.entry(place).or_default().push(variable),
                None => shared.push(variable),
            }
        }
        let rows = rows.into_iter().filter(move |(_, (slots, _))| slots.len() >= least);
        rows.map(|(index, (slots, shared))| Row { index, slots: slots.into_values().collect(), shared })
    }
}
