//! Sets of states: all that synthesis, verification and explanation ask of an engine.

use index_vec::IndexVec;
use num_bigint::BigUint;

use crate::limits::{Budget, Limited};
use crate::model::{ExprId, VariableId};
use crate::system::ActionId;

/// The value of each variable.
pub type State = IndexVec<VariableId, i64>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

/// How far a job has come, in the order in which it gets there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Milestone {
    /// The reachable states of the plant are known.
    Explored,
    /// So are the good states, and only the search for the supervisor's is left.
    FixedPoint,
}

/// A backward search for `targets`, in at most `bound` steps.
pub struct Search<'a, Set, Steps> {
    pub targets: &'a Set,
    pub steps: &'a Steps,
    pub bound: Option<u32>,
}

/// The states and steps of one [`System`](crate::system::System).
pub trait Space {
    /// Equal sets compare equal.
    type Set: Clone + PartialEq;
    /// Some of the steps, prepared for searches in either direction.
    type Steps;

    fn budget(&self) -> &Budget;

    /// Has later work go by another budget. An engine that reached a limit can go on after this.
    fn set_budget(&mut self, budget: Budget);

    /// The operations spent so far, for an engine on which a breadth-first search can cost far more than `reach`.
    fn effort(&self) -> u64 {
        0
    }

    /// The result of some work without unbounded searches, unless that takes more [effort](Self::effort) than this.
    fn at_most<T>(&mut self, _effort: u64, work: impl FnOnce(&mut Self) -> Limited<T>) -> Limited<Option<T>> {
        work(self).map(Some)
    }

    /// Says how far a job has come, to an engine that is one of several attempts at it.
    fn pass(&self, _milestone: Milestone) {}

    /// Whether synthesis should find the reachable states before it removes any. The others cannot change the result, and
    /// are mostly far more costly. But where the plant's states count things that its safe states do not, it is the other
    /// way round.
    fn explores_first(&self) -> bool {
        true
    }

    /// Whether synthesis should look for steps that leave a range only among the states that it has explored. A net of
    /// counters has such a step for each event, and over all states their sources make a far larger set than it reaches.
    fn defers_ranges(&self) -> bool {
        false
    }

    /// Valid states only, and at least those that a run from an initial state meets up to and including its first state
    /// that is not admitted. Every set is a part of it. Steps from any other state may be missing, and from that last one too.
    fn universe(&mut self) -> Limited<Self::Set>;

    /// The states of `set` in which a predicate holds.
    fn filter(&mut self, set: &Self::Set, predicate: ExprId) -> Limited<Self::Set> {
        self.filter_value(set, predicate, 1)
    }

    /// Whether a predicate holds in some state of `set`.
    fn holds_somewhere(&mut self, set: &Self::Set, predicate: ExprId) -> Limited<bool> {
        let states = self.filter(set, predicate)?;
        Ok(!self.is_empty(&states))
    }

    /// [`Space::holds_somewhere`] for many predicates.
    fn each_holds_somewhere(&mut self, set: &Self::Set, predicates: &[ExprId]) -> Limited<Vec<bool>> {
        predicates.iter().map(|&predicate| self.holds_somewhere(set, predicate)).collect()
    }

    /// For each of some expressions, whether it has its value in some state of `set`.
    fn each_is_taken(&mut self, set: &Self::Set, values: &[(ExprId, i64)]) -> Limited<Vec<bool>> {
        values.iter().map(|&(expr, value)| self.filter_value(set, expr, value).map(|it| !self.is_empty(&it))).collect()
    }

    /// A set that is narrowed by one expression after another takes least work if the deepest comes first.
    fn depth(&self, _expr: ExprId) -> usize {
        0
    }

    /// The states of `set` in which an expression has this value.
    fn filter_value(&mut self, set: &Self::Set, expr: ExprId, value: i64) -> Limited<Self::Set>;

    /// The states of `set` in which each of some expressions has its value.
    fn filter_values(&mut self, set: &Self::Set, values: &[(ExprId, i64)]) -> Limited<Self::Set> {
        values.iter().try_fold(set.clone(), |set, &(expr, value)| self.filter_value(&set, expr, value))
    }

    /// The states of `within` in which `members` have the same values as in some state of `set`.
    fn alike(&mut self, set: &Self::Set, within: &Self::Set, members: &[ExprId]) -> Limited<Self::Set>;

    fn and(&mut self, left: &Self::Set, right: &Self::Set) -> Limited<Self::Set>;

    fn or(&mut self, left: &Self::Set, right: &Self::Set) -> Limited<Self::Set>;

    fn minus(&mut self, left: &Self::Set, right: &Self::Set) -> Limited<Self::Set>;

    fn meets(&mut self, left: &Self::Set, right: &Self::Set) -> Limited<bool> {
        let both = self.and(left, right)?;
        Ok(!self.is_empty(&both))
    }

    fn empty(&mut self) -> Self::Set;

    fn is_empty(&self, set: &Self::Set) -> bool;

    /// The steps of these actions that keep the value of each expression in `keep`.
    fn steps(&mut self, actions: &[ActionId], keep: &[ExprId]) -> Limited<Self::Steps>;

    /// The states of `within` that are one step from `from`.
    fn image(
        &mut self,
        direction: Direction,
        from: &Self::Set,
        within: &Self::Set,
        steps: &Self::Steps,
    ) -> Limited<Self::Set>;

    /// The states of a set that have no step inside it.
    fn without_step(&mut self, states: &Self::Set, steps: &Self::Steps) -> Limited<Self::Set> {
        let busy = self.image(Direction::Backward, states, states, steps)?;
        self.minus(states, &busy)
    }

    /// For each of some actions, whether it has a step that starts and ends in `set`, if that is easy to see. `all` has all
    /// actions.
    fn evident_steps(
        &mut self,
        _set: &Self::Set,
        actions: &[ActionId],
        _all: &Self::Steps,
    ) -> Limited<Vec<Option<bool>>> {
        Ok(vec![None; actions.len()])
    }

    /// The states that `from ∩ within` is connected to inside `within`, in at most `bound` steps.
    fn reach(
        &mut self,
        direction: Direction,
        from: &Self::Set,
        within: &Self::Set,
        steps: &Self::Steps,
        bound: Option<u32>,
    ) -> Limited<Self::Set>;

    /// The states of `set` that lie in one of `modes`, and cannot reach a target inside `set` and that mode.
    fn blocking(
        &mut self,
        set: &Self::Set,
        modes: &[ExprId],
        search: Search<Self::Set, Self::Steps>,
    ) -> Limited<Self::Set> {
        let mut blocking = self.empty();
        for &mode in modes {
            let region = self.filter(set, mode)?;
            let finishing = self.reach(Direction::Backward, search.targets, &region, search.steps, search.bound)?;
            let stuck = self.minus(&region, &finishing)?;
            blocking = self.or(&blocking, &stuck)?;
        }
        Ok(blocking)
    }

    /// One state of a set, the same on every run.
    fn pick(&mut self, set: &Self::Set) -> Option<State>;

    /// One that tends to have the values of `like`, on an engine that counts its [effort](Self::effort).
    fn pick_near(&mut self, set: &Self::Set, _like: &State) -> Option<State> {
        self.pick(set)
    }

    fn contains(&mut self, set: &Self::Set, state: &State) -> bool;

    /// Empty for a state outside the universe.
    fn singleton(&mut self, state: &State) -> Limited<Self::Set>;

    fn count(&mut self, set: &Self::Set) -> Limited<BigUint>;
}
