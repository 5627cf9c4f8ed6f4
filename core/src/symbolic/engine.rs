//! The trait for sets of states, on diagrams.

use std::sync::Arc;

use num_bigint::BigUint;

use super::copies;
use super::encoder::Moment;
use super::encoding::Encoding;
use super::layout::Block;
use super::nodes::Nodes;
use super::search::{Alternating, Query, Steps};
use crate::diagram::{Copies, Counted, Diagram, FALSE, Forest, Kernel, Meter, Node, Relation, Relations, TRUE, Work};
use crate::limits::{Budget, Limited};
use crate::model::{Expr, ExprId, VariableId};
use crate::space::{Direction, Milestone, Search, Space, State};
use crate::system::{ActionId, System};

/// One system, on [`Nodes`] that it may share with others.
pub struct Symbolic {
    pub(super) encoding: Encoding,
    universe: Diagram,
    alternating: Option<Alternating>,
    /// How many tags its searches may use. Zero if its sets have their own.
    max_copies: usize,
    tactics: Tactics,
    referee: Arc<dyn Referee>,
}

/// How an engine searches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tactics {
    /// It follows guards down to where their events write. That saves work on timers and protocols, and costs a road
    /// tunnel five times as much.
    pub follows_guards: bool,
    /// It takes turns between the [ways to search](super::search).
    pub alternates: bool,
    /// See [`Space::explores_first`].
    pub explores_first: bool,
    /// See [`Space::defers_ranges`].
    pub defers_ranges: bool,
}

/// Whoever has chosen the order and the tactics of an engine, and decides how long it may go on.
pub trait Referee: Meter {
    /// That choice, in words.
    fn strategy(&self) -> String;

    /// Hears that a search starts or ends.
    fn note_search(&self);

    fn pass(&self, milestone: Milestone);
}

impl Symbolic {
    /// It searches faster where at most one variable of each `exclusive` group is off its first value, by one.
    pub fn new(
        system: &Arc<System>,
        order: Vec<Block>,
        exclusive: &[Vec<VariableId>],
        tactics: Tactics,
        budget: &Budget,
        referee: Arc<dyn Referee>,
    ) -> Limited<Self> {
        let nodes = Nodes::new(&system.ranges, order, budget, referee.clone());
        nodes.forest(budget).follow_guards(tactics.follows_guards);
        nodes.pack(exclusive, budget);
        let mut encoding = Encoding::new(nodes, system, budget)?;
        let max_copies = encoding.forest().look(copies::capacity).max(1);
        let (universe, alternating) = (valid_states(&mut encoding)?, tactics.alternates.then(Alternating::default));
        Ok(Self { encoding, universe, alternating, max_copies, tactics, referee })
    }

    /// The space of another system with the same variables. A set of either is one of both.
    ///
    /// It is made sooner if the expressions of that system extend those of this one.
    pub fn for_system(&self, system: &Arc<System>) -> Limited<Self> {
        let mut encoding = self.encoding.for_system(system)?;
        let alternating = self.alternating.as_ref().map(|it| it.for_system(system)).transpose()?;
        let (universe, referee) = (valid_states(&mut encoding)?, self.referee.clone());
        Ok(Self { encoding, universe, alternating, referee, ..*self })
    }

    /// The same system, for sets that are [variants](super::variants).
    pub fn for_variants(&self) -> Limited<Self> {
        let encoding = self.encoding.for_system(&self.encoding.system)?;
        let (universe, referee) = (self.universe.clone(), self.referee.clone());
        Ok(Self { encoding, universe, alternating: None, max_copies: 0, referee, ..*self })
    }

    /// The space of a system whose variables are those of some parts, and the products of a few sets of each. It searches
    /// in the way of the part that took most work.
    pub fn product<const N: usize>(
        system: &Arc<System>,
        parts: &[(Self, [Diagram; N])],
        budget: &Budget,
    ) -> Limited<(Self, [Diagram; N])> {
        let (hardest, _) = parts.iter().max_by_key(|(part, _)| part.effort()).expect("a system has parts");
        let order = parts.iter().flat_map(|(part, _)| part.encoding.nodes.blocks.clone()).collect();
        let whole = Self::new(system, order, &[], hardest.tactics, budget, hardest.referee.clone())?;
        let mut forest = whole.encoding.forest();
        let (mut products, mut first) = forest.work(|it| (std::array::from_fn(|_| it.keep(TRUE)), it.digits()));
        for (part, sets) in parts.iter().rev() {
            first -= part.encoding.nodes.layout.digits.len();
            for (product, set) in products.iter_mut().zip(sets) {
                *product = part.encoding.forest().look(|theirs| {
                    forest.make(|kernel| {
                        kernel.copy(theirs, theirs.root(set), &mut Copies::above(theirs, first, kernel.root(product)))
                    })
                })?;
            }
        }
        drop(forest);
        Ok((whole, products))
    }

    /// See [`Referee::strategy`].
    pub fn strategy(&self) -> String {
        self.referee.strategy()
    }

    fn state(&self, digits: Vec<u32>) -> State {
        let mut state = self.encoding.system.lowest_state();
        for (digit, value) in self.encoding.nodes.layout.digits.iter().zip(digits) {
            state[digit.variable] += i64::from(value) << digit.shift;
        }
        state
    }

    fn apply(
        &mut self,
        [left, right]: [&Diagram; 2],
        operation: impl for<'k> FnOnce(&mut Kernel<'k>, Node<'k>, Node<'k>) -> Work<Node<'k>>,
    ) -> Limited<Diagram> {
        Ok(self.encoding.forest().make(|kernel| operation(kernel, kernel.root(left), kernel.root(right)))?)
    }

    /// The states of `set` that lie in one of several modes and cannot finish inside it, by one search of [`copies`].
    fn blocking_together(
        &mut self,
        set: &Diagram,
        modes: &[ExprId],
        search: &Search<Diagram, Steps>,
    ) -> Limited<Diagram> {
        let regions = self.encoding.make(|encoder| {
            let modes = modes.iter().map(|&mode| encoder.predicate(mode)).collect::<Work<Vec<_>>>()?;
            let tagged = copies::tagged(encoder.kernel, &copies::tags_for(encoder.kernel, &modes), &modes)?;
            encoder.kernel.and(encoder.kernel.root(set), tagged)
        })?;
        // Tags have no place in the mirror, nor in a packing.
        let query =
            Query { direction: Direction::Backward, from: search.targets, within: &regions, steps: search.steps };
        let finishing = self.search(query, search.bound, |space| query.saturate(&space.encoding))?;
        self.apply([&regions, &finishing], |kernel, regions, finishing| {
            let stuck = kernel.minus(regions, finishing)?;
            copies::untagged(kernel, stuck)
        })
    }

    fn search(
        &mut self,
        query: Query,
        bound: Option<u32>,
        saturate: impl FnOnce(&mut Self) -> Work<Diagram>,
    ) -> Limited<Diagram> {
        self.referee.note_search();
        let reached = match bound {
            _ if query.from.is_empty() => query.from.clone(),
            Some(bound) => self.bounded_reach(query, bound)?,
            None => saturate(self)?,
        };
        self.referee.note_search();
        Ok(reached)
    }

    fn bounded_reach(&mut self, Query { direction, from, within, steps }: Query, bound: u32) -> Limited<Diagram> {
        let mut reached = self.and(from, within)?;
        for _ in 0..bound {
            let next = self.image(direction, &reached, within, steps)?;
            let next = self.or(&next, &reached)?;
            if next == reached {
                break;
            }
            reached = next;
        }
        Ok(reached)
    }
}

fn valid_states(encoding: &mut Encoding) -> Work<Diagram> {
    encoding.make(|encoder| {
        let variables = encoder.system.ranges.indices();
        let mut conditions: Vec<_> = variables.map(|variable| encoder.in_range(variable)).collect::<Work<_>>()?;
        conditions.push(encoder.predicate(encoder.system.valid)?);
        encoder.kernel.and_all(conditions)
    })
}

impl Counted for Symbolic {
    fn with_kernel<T>(&mut self, access: impl FnOnce(&mut Kernel) -> T) -> T {
        self.encoding.with_kernel(access)
    }
}

impl Space for Symbolic {
    type Set = Diagram;
    type Steps = Steps;

    fn effort(&self) -> u64 {
        self.encoding.nodes.operations()
    }

    fn at_most<T>(&mut self, effort: u64, work: impl FnOnce(&mut Self) -> Limited<T>) -> Limited<Option<T>> {
        Counted::at_most(self, effort, work)
    }

    fn pass(&self, milestone: Milestone) {
        self.referee.pass(milestone);
    }

    fn budget(&self) -> &Budget {
        &self.encoding.budget
    }

    fn set_budget(&mut self, budget: Budget) {
        self.encoding.budget = budget;
    }

    fn explores_first(&self) -> bool {
        self.tactics.explores_first
    }

    fn defers_ranges(&self) -> bool {
        self.tactics.defers_ranges
    }

    fn universe(&mut self) -> Limited<Diagram> {
        Ok(self.universe.clone())
    }

    fn filter_value(&mut self, set: &Diagram, expr: ExprId, value: i64) -> Limited<Diagram> {
        self.filter_values(set, &[(expr, value)])
    }

    fn filter_values(&mut self, set: &Diagram, values: &[(ExprId, i64)]) -> Limited<Diagram> {
        if set.is_empty() {
            return Ok(set.clone());
        }
        Ok(self.encoding.make(|encoder| {
            let conditions = values.iter().map(|&(expr, value)| encoder.equals(expr, value)).collect::<Work<_>>()?;
            let condition = encoder.kernel.and_all(conditions)?;
            encoder.kernel.and(encoder.kernel.root(set), condition)
        })?)
    }

    fn holds_somewhere(&mut self, set: &Diagram, predicate: ExprId) -> Limited<bool> {
        Ok(self.encoding.encode(|encoder| encoder.holds_somewhere(encoder.kernel.root(set), predicate))?)
    }

    fn each_holds_somewhere(&mut self, set: &Diagram, predicates: &[ExprId]) -> Limited<Vec<bool>> {
        Ok(self.encoding.each_holds_somewhere(set, predicates)?)
    }

    fn each_is_taken(&mut self, set: &Diagram, values: &[(ExprId, i64)]) -> Limited<Vec<bool>> {
        Ok(self.encoding.each_is_taken(set, values)?)
    }

    fn depth(&self, expr: ExprId) -> usize {
        let read = self.encoding.system.exprs.support([expr]);
        self.encoding.nodes.layout.levels(read).first().map_or(0, |level| level.digit())
    }

    fn alike(&mut self, set: &Diagram, within: &Diagram, members: &[ExprId]) -> Limited<Diagram> {
        Ok(self.encoding.make(|encoder| {
            let read = encoder.exprs.support(members.iter().copied());
            let written = encoder.layout.levels(read.iter().copied());
            let kept = encoder.kernel.level_set(written.iter().copied())?;
            let patterns = encoder.kernel.project(encoder.kernel.root(set), kept)?;
            if members.iter().all(|&member| matches!(encoder.exprs[member], Expr::Variable(..))) {
                return encoder.kernel.and(patterns, encoder.kernel.root(within));
            }
            let (keeps, kernel) = (encoder.keeps(members.iter().copied(), &read)?, &mut *encoder.kernel);
            let relation = Relation { diagram: kernel.keep(keeps), written, precondition: None };
            let mut relations = Relations::new(kernel, &[relation], false)?;
            kernel.image(&mut relations, patterns, kernel.root(within))
        })?)
    }

    fn blocking(&mut self, set: &Diagram, modes: &[ExprId], search: Search<Diagram, Steps>) -> Limited<Diagram> {
        let mut blocking = self.empty();
        for modes in modes.chunks(self.max_copies.max(1)) {
            let stuck = if let [mode] = *modes {
                let region = self.filter(set, mode)?;
                let finishing = self.reach(Direction::Backward, search.targets, &region, search.steps, search.bound)?;
                self.minus(&region, &finishing)?
            } else {
                self.blocking_together(set, modes, &search)?
            };
            blocking = self.or(&blocking, &stuck)?;
        }
        Ok(blocking)
    }

    fn and(&mut self, left: &Diagram, right: &Diagram) -> Limited<Diagram> {
        self.apply([left, right], |kernel, left, right| kernel.and(left, right))
    }

    fn or(&mut self, left: &Diagram, right: &Diagram) -> Limited<Diagram> {
        self.apply([left, right], |kernel, left, right| kernel.or(left, right))
    }

    fn minus(&mut self, left: &Diagram, right: &Diagram) -> Limited<Diagram> {
        self.apply([left, right], |kernel, left, right| kernel.minus(left, right))
    }

    fn meets(&mut self, left: &Diagram, right: &Diagram) -> Limited<bool> {
        Ok(self.encoding.forest().work(|kernel| kernel.meets(kernel.root(left), kernel.root(right)))?)
    }

    fn empty(&mut self) -> Diagram {
        self.encoding.forest().work(|kernel| kernel.keep(FALSE))
    }

    fn is_empty(&self, set: &Diagram) -> bool {
        set.is_empty()
    }

    fn steps(&mut self, actions: &[ActionId], keep: &[ExprId]) -> Limited<Steps> {
        Ok(Steps::new(&mut self.encoding, actions, keep)?)
    }

    fn image(&mut self, direction: Direction, from: &Diagram, within: &Diagram, steps: &Steps) -> Limited<Diagram> {
        if from.is_empty() {
            return Ok(from.clone());
        }
        Ok(steps.moves.with(&self.encoding, direction, |forest, relations| {
            forest.make(|kernel| kernel.image(relations, kernel.root(from), kernel.root(within)))
        })?)
    }

    fn evident_steps(&mut self, set: &Diagram, actions: &[ActionId], all: &Steps) -> Limited<Vec<Option<bool>>> {
        Ok(self.encoding.evident_steps(set, actions, &all.moves)?)
    }

    fn reach(
        &mut self,
        direction: Direction,
        from: &Diagram,
        within: &Diagram,
        steps: &Steps,
        bound: Option<u32>,
    ) -> Limited<Diagram> {
        let query = Query { direction, from, within, steps };
        self.search(query, bound, |space| match &mut space.alternating {
            _ if space.max_copies == 0 => query.saturate(&space.encoding),
            Some(alternating) => alternating.reach(&mut space.encoding, query),
            None => steps.moves.saturate(&space.encoding, direction, [from, within]),
        })
    }

    fn pick(&mut self, set: &Diagram) -> Option<State> {
        self.encoding.forest().look(|kernel| kernel.first(kernel.root(set))).map(|digits| self.state(digits))
    }

    fn pick_near(&mut self, set: &Diagram, like: &State) -> Option<State> {
        let (layout, ranges, forest) =
            (&self.encoding.nodes.layout, &self.encoding.nodes.ranges, self.encoding.forest());
        let wanted = layout.digits.iter().map(|it| it.of((like[it.variable] - ranges[it.variable].low) as u64));
        forest.look(|kernel| kernel.member(kernel.root(set), wanted.collect())).map(|digits| self.state(digits))
    }

    fn contains(&mut self, set: &Diagram, state: &State) -> bool {
        let (layout, ranges) = (&self.encoding.nodes.layout, &self.encoding.system.ranges);
        let digit_at = |level| {
            let digit = layout.digit_at(level);
            digit.of((state[digit.variable] - ranges[digit.variable].low) as u64)
        };
        state.len() == ranges.len()
            && ranges.iter().zip(state).all(|(range, &value)| range.contains(value))
            && self.encoding.forest().look(|kernel| kernel.has_digits(kernel.root(set), digit_at))
    }

    fn singleton(&mut self, state: &State) -> Limited<Diagram> {
        Ok(self.encoding.make(|encoder| {
            let values = state.iter_enumerated().map(|(variable, &value)| encoder.is(variable, value, Moment::Now));
            let values = values.collect::<Work<_>>()?;
            let state = encoder.kernel.and_all(values)?;
            encoder.kernel.and(state, encoder.kernel.root(&self.universe))
        })?)
    }

    fn count(&mut self, set: &Diagram) -> Limited<BigUint> {
        let count = |forest: &Forest, set| forest.look(|kernel| kernel.count(kernel.root(&set)));
        let packed = self.encoding.nodes.packing(self.budget()).and_then(|it| Some(count(&it.forest, it.packed(set)?)));
        Ok(packed.unwrap_or_else(|| count(&self.encoding.forest(), set.clone())))
    }
}
