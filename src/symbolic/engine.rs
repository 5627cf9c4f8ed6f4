//! The trait for sets of states, on diagrams.

use std::sync::Arc;

use num_bigint::BigUint;

use super::copies;
use super::encoder::Moment;
use super::encoding::Encoding;
use super::search::{Query, Steps, Versatile};
use crate::diagram::{Diagram, FALSE, Kernel, Node, Relation, Relations, Work};
use crate::limits::{Budget, Limit, Limited};
use crate::model::ExprId;
use crate::space::{Direction, Search, Space, State};
use crate::system::{ActionId, System};

pub struct Symbolic {
    pub(super) encoding: Encoding,
    universe: Diagram,
    versatile: Option<Versatile>,
    max_copies: usize,
    explores_first: bool,
    /// That of its last search.
    heading: Option<Direction>,
}

/// How an engine searches. What suits a model is left to the race.
#[derive(Clone, Copy, Debug)]
pub struct Tactics {
    /// It searches modes together. That is mostly less work, but their diagrams can also multiply.
    pub copies: bool,
    /// It follows guards down to where their events write. That takes a bridge a third of the work, and a road tunnel
    /// five times as much.
    pub follows_guards: bool,
    /// It takes turns between the [ways to search](super::search).
    pub versatile: bool,
    /// See [`Space::explores_first`].
    pub explores_first: bool,
}

impl Symbolic {
    pub(super) fn new(mut encoding: Encoding, tactics: Tactics) -> Work<Self> {
        encoding.forest.follow_guards(tactics.follows_guards);
        let universe = encoding.make(|encoder| {
            let variables = encoder.system.ranges.indices();
            let mut conditions: Vec<_> = variables.map(|variable| encoder.in_range(variable)).collect::<Work<_>>()?;
            conditions.push(encoder.predicate(encoder.system.valid)?);
            encoder.kernel.and_all(conditions)
        })?;
        let max_copies = if tactics.copies { encoding.forest.look(copies::capacity).max(1) } else { 1 };
        Ok(Self {
            encoding,
            universe,
            versatile: tactics.versatile.then(Versatile::default),
            max_copies,
            explores_first: tactics.explores_first,
            heading: None,
        })
    }

    /// Goes on with a system that has the same variables and valid states, and extends the expressions. Sets stay valid,
    /// and steps stay those of their own system.
    pub fn switch_to(&mut self, system: &Arc<System>) -> Limited<()> {
        self.versatile.iter_mut().try_for_each(|versatile| versatile.switch_to(system))?;
        Ok(self.encoding.switch_to(system)?)
    }

    fn state(&self, digits: Vec<u32>) -> State {
        let mut state: State = self.encoding.system.ranges.iter().map(|range| range.low).collect();
        for (digit, value) in self.encoding.layout.digits.iter().zip(digits) {
            state[digit.variable] += i64::from(value) << digit.shift;
        }
        state
    }

    fn apply(
        &mut self,
        [left, right]: [&Diagram; 2],
        operation: impl for<'k> FnOnce(&mut Kernel<'k>, Node<'k>, Node<'k>) -> Work<Node<'k>>,
    ) -> Limited<Diagram> {
        Ok(self.encoding.forest.make(|kernel| operation(kernel, kernel.root(left), kernel.root(right)))?)
    }

    /// The states of `set` that lie in one of several modes and cannot finish inside it, by one search of [`copies`].
    fn stranded_together(
        &mut self,
        set: &Diagram,
        modes: &[ExprId],
        search: &Search<Diagram, Steps>,
    ) -> Limited<Diagram> {
        let regions = self.encoding.make(|encoder| {
            let modes = modes.iter().map(|&mode| encoder.predicate(mode)).collect::<Work<_>>()?;
            let tagged = copies::tagged(encoder.kernel, modes)?;
            encoder.kernel.and(encoder.kernel.root(set), tagged)
        })?;
        // Tags have no place in the mirror.
        let versatile = self.versatile.take();
        let finishing = self.reach(Direction::Backward, search.targets, &regions, search.steps, search.bound);
        self.versatile = versatile;
        self.apply([&regions, &finishing?], |kernel, regions, finishing| {
            let stuck = kernel.minus(regions, finishing)?;
            copies::untagged(kernel, stuck)
        })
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

impl Space for Symbolic {
    type Set = Diagram;
    type Steps = Steps;

    fn effort(&self) -> u64 {
        self.encoding.forest.operations() + self.versatile.as_ref().map_or(0, Versatile::operations)
    }

    fn up_to<T>(&mut self, ceiling: u64, work: impl FnOnce(&mut Self) -> Limited<T>) -> Limited<Option<T>> {
        let left = ceiling.saturating_sub(self.effort());
        self.encoding.forest.give_up_at(self.encoding.forest.operations().saturating_add(left));
        let outcome = work(self);
        self.encoding.forest.give_up_at(u64::MAX);
        match outcome {
            Err(Limit::Abandoned) if self.effort() > ceiling => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    fn budget(&self) -> &Budget {
        self.encoding.forest.budget()
    }

    fn set_budget(&mut self, budget: Budget) {
        self.versatile.iter_mut().for_each(|versatile| versatile.set_budget(budget.clone()));
        self.encoding.forest.set_budget(budget);
    }

    fn explores_first(&self) -> bool {
        self.explores_first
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
        Ok(self.encoding.encode(|encoder| encoder.each_holds_somewhere(encoder.kernel.root(set), predicates))?)
    }

    fn alike(&mut self, set: &Diagram, within: &Diagram, members: &[ExprId]) -> Limited<Diagram> {
        Ok(self.encoding.make(|encoder| {
            let read = encoder.exprs.support(members.iter().copied());
            let (written, keeps) =
                (encoder.layout.levels(read.iter().copied()), encoder.keeps(members.iter().copied(), &read)?);
            let kernel = &mut *encoder.kernel;
            let kept = kernel.level_set(written.iter().copied())?;
            let patterns = kernel.project(kernel.root(set), kept)?;
            let relation = Relation { diagram: kernel.keep(keeps), written, gate: None };
            let mut relations = Relations::new(kernel, &[relation], false)?;
            kernel.image(&mut relations, patterns, kernel.root(within))
        })?)
    }

    fn stranded(&mut self, set: &Diagram, modes: &[ExprId], search: Search<Diagram, Steps>) -> Limited<Diagram> {
        let mut stranded = self.empty();
        for modes in modes.chunks(self.max_copies) {
            let stuck = if let [mode] = *modes {
                let region = self.filter(set, mode)?;
                let finishing = self.reach(Direction::Backward, search.targets, &region, search.steps, search.bound)?;
                self.minus(&region, &finishing)?
            } else {
                self.stranded_together(set, modes, &search)?
            };
            stranded = self.or(&stranded, &stuck)?;
        }
        Ok(stranded)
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
        Ok(self.encoding.forest.work(|kernel| kernel.meets(kernel.root(left), kernel.root(right)))?)
    }

    fn empty(&mut self) -> Diagram {
        self.encoding.forest.work(|kernel| kernel.keep(FALSE))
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
        Ok(steps.moves.with(&mut self.encoding.forest, direction, |forest, relations| {
            forest.make(|kernel| kernel.image(relations, kernel.root(from), kernel.root(within)))
        })?)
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
        let runner = self.encoding.forest.runner();
        runner.renew_allowance();
        if self.heading.replace(direction).is_some_and(|before| before != direction) {
            runner.pass_milestone();
            // After the fixed point, only the search for the supervisor's states is left.
            if direction == Direction::Forward {
                runner.extend_allowance();
            }
        }
        let reached = match (bound, &mut self.versatile) {
            _ if from.is_empty() => Ok(from.clone()),
            (Some(bound), _) => self.bounded_reach(query, bound),
            (None, Some(versatile)) => Ok(versatile.reach(&mut self.encoding, query)?),
            (None, None) => Ok(query.saturate(&mut self.encoding)?),
        };
        self.encoding.forest.runner().renew_allowance();
        reached
    }

    fn pick(&mut self, set: &Diagram) -> Option<State> {
        self.encoding.forest.look(|kernel| kernel.first(kernel.root(set))).map(|digits| self.state(digits))
    }

    fn pick_near(&mut self, set: &Diagram, like: &State) -> Option<State> {
        let Encoding { system, layout, forest, .. } = &self.encoding;
        let wanted = layout.digits.iter().map(|it| it.of((like[it.variable] - system.ranges[it.variable].low) as u64));
        forest.look(|kernel| kernel.member(kernel.root(set), wanted.collect())).map(|digits| self.state(digits))
    }

    fn contains(&mut self, set: &Diagram, state: &State) -> bool {
        self.pick_near(set, state).as_ref() == Some(state)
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
        Ok(self.encoding.forest.look(|kernel| kernel.count(kernel.root(set))))
    }
}
