//! The symbolic engine: sets of states as decision diagrams.

mod copies;
mod encoder;
mod guards;
mod layout;
mod order;
mod race;
mod transitions;
mod word;

use std::sync::{Arc, OnceLock};

use index_vec::{IndexVec, index_vec};
use num_bigint::BigUint;

pub use guards::{GuardForm, guards};
pub use race::solve;

use crate::diagram::{Diagram, FALSE, Kernel, Node, Relation, Relations, Runner, Work};
use crate::limits::{Budget, Limited};
use crate::model::{ExprId, VariableId};
use crate::space::{Direction, Search, Space, State};
use crate::system::{ActionId, System};
use encoder::{Encoder, Memo, Moment};
use layout::Layout;

pub struct Symbolic {
    system: Arc<System>,
    layout: Layout,
    kernel: Kernel,
    memo: Memo,
    relations: IndexVec<ActionId, Relation>,
    universe: Diagram,
    max_copies: usize,
}

/// Relations, and their two directions once they are needed.
pub struct Steps {
    relations: Vec<Relation>,
    directed: [OnceLock<Relations>; 2],
}

impl Steps {
    fn new(relations: Vec<Relation>) -> Self {
        Self { relations, directed: Default::default() }
    }

    fn directed(&self, kernel: &mut Kernel, direction: Direction) -> Work<&Relations> {
        let slot = &self.directed[direction as usize];
        if let Some(relations) = slot.get() {
            return Ok(relations);
        }
        let relations = kernel.relations(&self.relations, direction == Direction::Backward)?;
        Ok(slot.get_or_init(|| relations))
    }
}

impl Symbolic {
    fn new(system: &Arc<System>, order: &[Vec<VariableId>], budget: Budget, runner: Runner) -> Work<Self> {
        let layout = Layout::new(&system.ranges, order);
        let mut kernel = Kernel::new(layout.digits.iter().map(|digit| digit.size), budget, runner);
        let mut memo = Memo::default();
        let mut encoder = Encoder { kernel: &mut kernel, layout: &layout, system, memo: &mut memo, stepped: &[] };
        let relations = system.actions.iter().map(|action| encoder.relation(action)).collect::<Work<_>>()?;
        let mut conditions: Vec<_> =
            order.iter().flatten().map(|&variable| encoder.in_range(variable)).collect::<Work<_>>()?;
        conditions.push(encoder.predicate(system.valid)?);
        let universe = kernel.and_all(conditions)?;
        let universe = kernel.keep(universe);
        Ok(Self { system: system.clone(), layout, kernel, memo, relations, universe, max_copies: 1 })
    }

    /// Lets it search modes together. That is mostly less work, but their diagrams can also multiply.
    fn with_copies(self) -> Self {
        Self { max_copies: copies::capacity(&self.kernel).max(1), ..self }
    }

    /// Goes on with another system, and keeps its sets and steps. That has the same variables and valid states, and
    /// its expressions extend those of the present one.
    pub fn switch_to(&mut self, system: &Arc<System>) -> Limited<()> {
        let before = std::mem::replace(&mut self.system, system.clone());
        let relation = |(id, action): (ActionId, _)| match before.actions.get(id) == Some(action) {
            true => Ok(self.relations[id].clone()),
            false => self.encoder().relation(action),
        };
        self.relations = system.actions.iter_enumerated().map(relation).collect::<Work<_>>()?;
        Ok(())
    }

    fn encoder(&mut self) -> Encoder<'_> {
        let Self { system, layout, kernel, memo, .. } = self;
        memo.refresh(kernel);
        Encoder { kernel, layout, system, memo, stepped: &[] }
    }

    /// Ends an operation: its result is kept, and all else may go.
    fn finish(&mut self, result: Work<Node>) -> Limited<Diagram> {
        let result = self.kernel.keep(result?);
        self.kernel.collect_garbage()?;
        Ok(result)
    }

    /// For each predicate, a copy of the states of `set` in which it holds. No step leads from one copy to another, and
    /// a set of plain states counts as a part of each.
    fn copies(&mut self, set: &Diagram, predicates: &[ExprId]) -> Limited<Diagram> {
        if let [predicate] = *predicates {
            return self.filter(set, predicate);
        }
        let mut encoder = self.encoder();
        let predicates = predicates.iter().map(|&predicate| encoder.predicate(predicate)).collect::<Work<_>>()?;
        let tagged = copies::tagged(&mut self.kernel, predicates)?;
        let result = self.kernel.and(set.node(), tagged);
        self.finish(result)
    }

    fn bounded_reach(
        &mut self,
        relations: &Relations,
        from: &Diagram,
        within: &Diagram,
        bound: u32,
    ) -> Limited<Diagram> {
        let mut reached = self.and(from, within)?;
        for _ in 0..bound {
            let next = self.kernel.image(relations, reached.node(), within.node())?;
            let next = self.kernel.or(next, reached.node())?;
            if next == reached.node() {
                break;
            }
            reached = self.finish(Ok(next))?;
        }
        Ok(reached)
    }
}

impl Space for Symbolic {
    type Set = Diagram;
    type Steps = Steps;

    fn effort(&self) -> u64 {
        self.kernel.operations()
    }

    fn budget(&self) -> &Budget {
        self.kernel.budget()
    }

    fn set_budget(&mut self, budget: Budget) {
        self.kernel.set_budget(budget);
    }

    fn universe(&mut self) -> Limited<Diagram> {
        Ok(self.universe.clone())
    }

    fn filter_value(&mut self, set: &Diagram, expr: ExprId, value: i64) -> Limited<Diagram> {
        if set.node() == FALSE {
            return Ok(set.clone());
        }
        let condition = self.encoder().equals(expr, value)?;
        let result = self.kernel.and(set.node(), condition);
        self.finish(result)
    }

    fn holds_somewhere(&mut self, set: &Diagram, predicate: ExprId) -> Limited<bool> {
        let condition = self.encoder().predicate(predicate)?;
        Ok(self.kernel.meets(set.node(), condition)?)
    }

    fn each_holds_somewhere(&mut self, set: &Diagram, predicates: &[ExprId]) -> Limited<Vec<bool>> {
        let (cuts, mut answers) = (self.kernel.cuts(set.node()), Vec::new());
        for &predicate in predicates {
            // Starting where the predicate does saves each one the way down to there.
            let condition = self.encoder().predicate(predicate)?;
            let parts = &cuts[self.kernel.level(condition).min(self.kernel.levels()) as usize / 2];
            let meets = |found, &part| Work::Ok(found || self.kernel.meets(part, condition)?);
            answers.push(parts.iter().try_fold(false, meets)?);
        }
        Ok(answers)
    }

    fn alike(&mut self, set: &Diagram, within: &Diagram, members: &[ExprId]) -> Limited<Diagram> {
        let read = self.system.exprs.support(members.iter().copied());
        let written = self.layout.levels(read.iter().copied());
        let kept = self.kernel.level_set(written.iter().copied())?;
        let patterns = self.kernel.project(set.node(), kept)?;
        let diagram = self.encoder().keeps(members.iter().copied(), &read)?;
        let diagram = self.kernel.keep(diagram);
        let relations = self.kernel.relations(&[Relation { diagram, written }], false)?;
        let result = self.kernel.image(&relations, patterns, within.node());
        self.finish(result)
    }

    fn stranded(&mut self, set: &Diagram, modes: &[ExprId], search: Search<Diagram, Steps>) -> Limited<Diagram> {
        let mut stranded = self.empty();
        for modes in modes.chunks(self.max_copies) {
            let regions = self.copies(set, modes)?;
            let finishing = self.reach(Direction::Backward, search.targets, &regions, search.steps, search.bound)?;
            let mut stuck = self.minus(&regions, &finishing)?;
            if modes.len() > 1 {
                let originals = copies::untagged(&mut self.kernel, stuck.node());
                stuck = self.finish(originals)?;
            }
            stranded = self.or(&stranded, &stuck)?;
        }
        Ok(stranded)
    }

    fn meets(&mut self, left: &Diagram, right: &Diagram) -> Limited<bool> {
        Ok(self.kernel.meets(left.node(), right.node())?)
    }

    fn and(&mut self, left: &Diagram, right: &Diagram) -> Limited<Diagram> {
        let result = self.kernel.and(left.node(), right.node());
        self.finish(result)
    }

    fn or(&mut self, left: &Diagram, right: &Diagram) -> Limited<Diagram> {
        let result = self.kernel.or(left.node(), right.node());
        self.finish(result)
    }

    fn minus(&mut self, left: &Diagram, right: &Diagram) -> Limited<Diagram> {
        let result = self.kernel.minus(left.node(), right.node());
        self.finish(result)
    }

    fn empty(&mut self) -> Diagram {
        self.kernel.keep(FALSE)
    }

    fn is_empty(&self, set: &Diagram) -> bool {
        set.node() == FALSE
    }

    fn steps(&mut self, actions: &[ActionId], keep: &[ExprId]) -> Limited<Steps> {
        let mut readers = index_vec![Vec::new(); self.system.ranges.len()];
        for &member in keep {
            self.system.exprs.support([member]).into_iter().for_each(|variable| readers[variable].push(member));
        }
        let mut relations = Vec::new();
        for &action in actions {
            let mut relation = self.relations[action].clone();
            if !keep.is_empty() {
                let written = self.system.actions[action].writes();
                let at_stake = written.iter().flat_map(|&variable| &readers[variable]).copied();
                let keeps = self.encoder().keeps(at_stake, &written)?;
                let diagram = self.kernel.and(relation.diagram.node(), keeps)?;
                relation.diagram = self.kernel.keep(diagram);
            }
            relations.push(relation);
        }
        Ok(Steps::new(relations))
    }

    fn image(&mut self, direction: Direction, from: &Diagram, within: &Diagram, steps: &Steps) -> Limited<Diagram> {
        if from.node() == FALSE {
            return Ok(from.clone());
        }
        let relations = steps.directed(&mut self.kernel, direction)?;
        let result = self.kernel.image(relations, from.node(), within.node());
        self.finish(result)
    }

    fn reach(
        &mut self,
        direction: Direction,
        from: &Diagram,
        within: &Diagram,
        steps: &Steps,
        bound: Option<u32>,
    ) -> Limited<Diagram> {
        if from.node() == FALSE {
            return Ok(from.clone());
        }
        let relations = steps.directed(&mut self.kernel, direction)?;
        if let Some(bound) = bound {
            return self.bounded_reach(relations, from, within, bound);
        }
        let result = self.kernel.saturate(relations, from, within);
        self.finish(result)
    }

    fn pick(&mut self, set: &Diagram) -> Option<State> {
        let mut state: State = self.system.ranges.iter().map(|range| range.low).collect();
        for (digit, value) in self.layout.digits.iter().zip(self.kernel.first(set.node())?) {
            state[digit.variable] += i64::from(value) << digit.shift;
        }
        Some(state)
    }

    fn singleton(&mut self, state: &State) -> Limited<Diagram> {
        let mut encoder = self.encoder();
        let values = state.iter_enumerated().map(|(variable, &value)| encoder.is(variable, value, Moment::Now));
        let values = values.collect::<Work<_>>()?;
        let state = self.kernel.and_all(values)?;
        let result = self.kernel.and(state, self.universe.node());
        self.finish(result)
    }

    fn count(&mut self, set: &Diagram) -> Limited<BigUint> {
        Ok(self.kernel.count(set.node()))
    }
}
