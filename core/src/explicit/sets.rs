//! Sets of states as bit sets over the product.

use fixedbitset::FixedBitSet;
use num_bigint::BigUint;

use super::Explicit;
use super::explore::POLL_INTERVAL;
use super::graph::Graph;
use super::layout::Layout;
use super::store::{Store, filled};
use crate::limits::{Budget, Limited};
use crate::model::ExprId;
use crate::space::{Direction, Space, State};
use crate::system::ActionId;

/// The values of a predicate are kept while all of them together take less than this: a hundred
/// predicates on five million states.
const VERDICT_BYTES: usize = 64 << 20;

/// The states in which a predicate has been evaluated, and those among them in which it holds.
pub struct Verdicts {
    pub known: FixedBitSet,
    pub holding: FixedBitSet,
}

pub struct Steps {
    /// `None` is all of them.
    actions: Option<FixedBitSet>,
    /// A step must stay in the class of its source.
    classes: Option<Vec<u32>>,
}

impl Steps {
    /// The other ends of the steps of a state that are `wanted`.
    #[inline]
    fn neighbours(&self, graph: &Graph, state: usize, wanted: &mut FixedBitSet, mut visit: impl FnMut(usize)) {
        for (place, end) in graph.row(state) {
            if wanted.contains(end)
                && self.actions.as_ref().is_none_or(|actions| actions.contains(graph.action(place)))
                && self.classes.as_ref().is_none_or(|classes| classes[state] == classes[end])
            {
                wanted.remove(end);
                visit(end);
            }
        }
    }
}

impl Explicit {
    fn graph(&self, direction: Direction) -> &Graph {
        match direction {
            Direction::Forward => &self.product.forward,
            Direction::Backward => &self.product.backward,
        }
    }

    fn number(&self, state: &State) -> Option<usize> {
        let is_in_range = state.iter().zip(&self.program.system.ranges).all(|(&value, range)| range.contains(value));
        let packed = is_in_range.then(|| self.program.layout.pack(state.iter().copied()))?;
        self.product.states.find(&packed).map(|number| number as usize)
    }

    /// Visits states, with an eye on the budget.
    pub(super) fn for_each(&self, set: &FixedBitSet, mut visit: impl FnMut(usize) -> Limited<()>) -> Limited<()> {
        set.ones().enumerate().try_for_each(|(count, state)| {
            if count % POLL_INTERVAL == 0 {
                self.product.poll(&self.budget)?;
            }
            visit(state)
        })
    }

    /// Numbers the states of a set, from 0 up, so that two get the same number if all `members` have the same values.
    pub(super) fn classes(&mut self, set: &FixedBitSet, members: &[ExprId]) -> Limited<Vec<u32>> {
        let exprs = &self.program.system.exprs;
        let layout = Layout::new(&members.iter().map(|&member| exprs.bounds(member)).collect());
        let terms: Vec<_> = members.iter().map(|&member| self.program.compile(member)).collect();
        let (mut seen, mut values) = (Store::new(layout.words), vec![0; layout.words]);
        let mut classes = filled(0, self.product.states.len())?;
        self.for_each(set, |state| {
            let view = self.program.view(self.product.states.get(state));
            layout.fields.iter().zip(&terms).for_each(|(field, &term)| field.set(&mut values, view.value(term)));
            classes[state] = seen.intern(&values)?;
            Ok(())
        })?;
        Ok(classes)
    }
}

impl Space for Explicit {
    type Set = FixedBitSet;
    type Steps = Steps;

    fn budget(&self) -> &Budget {
        &self.budget
    }

    fn set_budget(&mut self, budget: Budget) {
        self.budget = budget;
    }

    fn universe(&mut self) -> Limited<FixedBitSet> {
        let mut all = self.empty();
        all.insert_range(..);
        Ok(all)
    }

    /// A mode is asked for in each round, and evaluated only in the first.
    fn filter(&mut self, set: &FixedBitSet, predicate: ExprId) -> Limited<FixedBitSet> {
        let Some(mut verdicts) = self.verdicts.remove(&predicate) else {
            let holding = self.filter_value(set, predicate, 1)?;
            if self.verdicts.len() * set.len() / 4 < VERDICT_BYTES {
                self.verdicts.insert(predicate, Verdicts { known: set.clone(), holding: holding.clone() });
            }
            return Ok(holding);
        };
        if !set.is_subset(&verdicts.known) {
            let unknown = self.minus(set, &verdicts.known)?;
            verdicts.holding.union_with(&self.filter_value(&unknown, predicate, 1)?);
            verdicts.known.union_with(&unknown);
        }
        let holding = self.and(set, &verdicts.holding);
        self.verdicts.insert(predicate, verdicts);
        holding
    }

    fn filter_value(&mut self, set: &FixedBitSet, expr: ExprId, value: i64) -> Limited<FixedBitSet> {
        if self.program.system.exprs.constant(expr) == Some(value) {
            return Ok(set.clone());
        }
        let (term, mut found) = (self.program.compile(expr), self.empty());
        self.for_each(set, |state| {
            found.set(state, self.program.view(self.product.states.get(state)).value(term) == value);
            Ok(())
        })?;
        Ok(found)
    }

    fn alike(&mut self, set: &FixedBitSet, within: &FixedBitSet, members: &[ExprId]) -> Limited<FixedBitSet> {
        let classes = self.classes(&(set | within), members)?;
        let (mut present, mut found) = (self.empty(), self.empty());
        present.extend(set.ones().map(|state| classes[state] as usize));
        found.extend(within.ones().filter(|&state| present.contains(classes[state] as usize)));
        Ok(found)
    }

    fn and(&mut self, left: &FixedBitSet, right: &FixedBitSet) -> Limited<FixedBitSet> {
        Ok(left & right)
    }

    fn or(&mut self, left: &FixedBitSet, right: &FixedBitSet) -> Limited<FixedBitSet> {
        Ok(left | right)
    }

    fn minus(&mut self, left: &FixedBitSet, right: &FixedBitSet) -> Limited<FixedBitSet> {
        let mut rest = left.clone();
        rest.difference_with(right);
        Ok(rest)
    }

    fn empty(&mut self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.product.states.len())
    }

    fn is_empty(&self, set: &FixedBitSet) -> bool {
        set.is_clear()
    }

    fn steps(&mut self, actions: &[ActionId], keep: &[ExprId]) -> Limited<Steps> {
        let mut chosen = FixedBitSet::with_capacity(self.program.system.actions.len());
        chosen.extend(actions.iter().map(|action| action.index()));
        let classes = match keep {
            [] => None,
            _ => Some(self.universe().and_then(|all| self.classes(&all, keep))?),
        };
        Ok(Steps { actions: (!chosen.is_full()).then_some(chosen), classes })
    }

    fn image(
        &mut self,
        direction: Direction,
        from: &FixedBitSet,
        within: &FixedBitSet,
        steps: &Steps,
    ) -> Limited<FixedBitSet> {
        let mut unseen = within.clone();
        self.for_each(from, |state| {
            steps.neighbours(self.graph(direction), state, &mut unseen, |_| {});
            Ok(())
        })?;
        self.minus(within, &unseen)
    }

    fn reach(
        &mut self,
        direction: Direction,
        from: &FixedBitSet,
        within: &FixedBitSet,
        steps: &Steps,
        bound: Option<u32>,
    ) -> Limited<FixedBitSet> {
        let mut unseen = self.minus(within, from)?;
        let mut layer: Vec<_> = from.intersection(within).map(|state| state as u32).collect();
        let (mut next, mut visited) = (Vec::new(), 0);
        for _ in 0..bound.unwrap_or(u32::MAX) {
            if layer.is_empty() {
                break;
            }
            for state in layer.drain(..) {
                if visited % POLL_INTERVAL == 0 {
                    self.product.poll(&self.budget)?;
                }
                visited += 1;
                steps.neighbours(self.graph(direction), state as usize, &mut unseen, |end| next.push(end as u32));
            }
            // In order, a layer reads the rows from front to back instead of all over.
            next.sort_unstable();
            std::mem::swap(&mut layer, &mut next);
        }
        self.minus(within, &unseen)
    }

    fn pick(&mut self, set: &FixedBitSet) -> Option<State> {
        set.minimum().map(|state| self.state(state))
    }

    fn contains(&mut self, set: &FixedBitSet, state: &State) -> bool {
        self.number(state).is_some_and(|number| set.contains(number))
    }

    fn singleton(&mut self, state: &State) -> Limited<FixedBitSet> {
        let mut set = self.empty();
        set.extend(self.number(state));
        Ok(set)
    }

    fn count(&mut self, set: &FixedBitSet) -> Limited<BigUint> {
        Ok(set.count_ones(..).into())
    }
}
