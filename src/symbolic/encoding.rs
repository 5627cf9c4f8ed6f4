//! A system in one layout: its nodes, its relations, and the searches that need nothing else.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::encoder::{Encoder, Memo};
use super::layout::{Block, Layout};
use super::values::{Values, sparse_values};
use crate::diagram::{Diagram, FALSE, Forest, Kernel, Node, Relation, Relations, Runner, TRUE, Work, values};
use crate::limits::Budget;
use crate::model::ExprId;
use crate::space::Direction;
use crate::system::{ActionId, System};

pub struct Encoding {
    pub system: Arc<System>,
    pub layout: Layout,
    pub forest: Forest,
    pub relations: IndexVec<ActionId, Relation>,
    blocks: Vec<Block>,
    values: Arc<Values>,
    memo: Memo,
}

/// Relations, and their two directions once they are needed.
pub struct Moves {
    relations: Vec<Relation>,
    directed: [Mutex<Option<Relations>>; 2],
}

impl Moves {
    /// Does some work with the relations in one direction. They remember the stages that it finds.
    pub fn with<T>(
        &self,
        forest: &mut Forest,
        direction: Direction,
        work: impl FnOnce(&mut Forest, &mut Relations) -> Work<T>,
    ) -> Work<T> {
        let mut slot = locked(&self.directed[direction as usize]);
        let backward = direction == Direction::Backward;
        let relations = match &mut *slot {
            Some(relations) => relations,
            empty => empty.insert(forest.work(|kernel| Relations::new(kernel, &self.relations, backward))?),
        };
        work(forest, relations)
    }
}

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Encoding {
    pub fn new(
        system: &Arc<System>,
        values: &Arc<Values>,
        blocks: Vec<Block>,
        budget: Budget,
        runner: Runner,
    ) -> Work<Self> {
        let layout = Layout::new(&system.ranges, &blocks);
        let forest = Forest::new(layout.digits.iter().map(|digit| digit.size), budget, runner);
        let (relations, memo) = Default::default();
        let mut encoding =
            Self { system: system.clone(), layout, forest, relations, blocks, values: values.clone(), memo };
        for action in &system.actions {
            let relation = encoding.encode(|encoder| encoder.relation(action))?;
            encoding.relations.push(relation);
            encoding.forest.collect_garbage()?;
        }
        Ok(encoding)
    }

    /// See [`Symbolic::switch_to`](super::Symbolic::switch_to).
    pub fn switch_to(&mut self, system: &Arc<System>) -> Work<()> {
        let before = std::mem::replace(&mut self.system, system.clone());
        let values = std::mem::replace(&mut self.values, sparse_values(system).into());
        self.memo.forget_from(before.exprs.len());
        let mut relations = IndexVec::new();
        for (id, action) in system.actions.iter_enumerated() {
            let is_same = before.actions.get(id) == Some(action) && values == self.values;
            relations.push(if is_same {
                self.relations[id].clone()
            } else {
                self.encode(|encoder| encoder.relation(action))?
            });
        }
        self.relations = relations;
        Ok(())
    }

    /// The same system with its blocks upside down.
    pub fn mirrored(&self) -> Work<Self> {
        let blocks = self.blocks.iter().rev().cloned().collect();
        Self::new(&self.system, &self.values, blocks, self.forest.budget().clone(), self.forest.runner().companion())
    }

    pub fn encode<T>(&mut self, work: impl for<'k> FnOnce(&mut Encoder<'_, 'k>) -> T) -> T {
        let Self { system, layout, forest, memo, values, .. } = self;
        forest.work(|kernel| {
            work(&mut Encoder { kernel, layout, system, exprs: &system.exprs, values, memo, stepped: &[] })
        })
    }

    /// Work whose result is kept, while all else may go.
    pub fn make(&mut self, work: impl for<'k> FnOnce(&mut Encoder<'_, 'k>) -> Work<Node<'k>>) -> Work<Diagram> {
        let result = self.encode(|encoder| work(encoder).map(|node| encoder.kernel.keep(node)))?;
        self.forest.collect_garbage()?;
        Ok(result)
    }

    /// The steps of these actions that keep the value of each expression in `keep`.
    pub fn moves(&mut self, actions: &[ActionId], keep: &[ExprId]) -> Work<Moves> {
        let mut relations: Vec<_> = actions.iter().map(|&action| self.relations[action].clone()).collect();
        if !keep.is_empty() {
            let mut readers = index_vec![Vec::new(); self.system.ranges.len()];
            for &member in keep {
                self.system.exprs.support([member]).into_iter().for_each(|variable| readers[variable].push(member));
            }
            for (&action, relation) in actions.iter().zip(&mut relations) {
                let written = self.system.actions[action].writes();
                let at_stake = written.iter().flat_map(|&variable| &readers[variable]).copied();
                relation.diagram = self.make(|encoder| {
                    let keeps = encoder.keeps(at_stake, &written)?;
                    encoder.kernel.and(encoder.kernel.root(&relation.diagram), keeps)
                })?;
            }
        }
        Ok(Moves { relations, directed: Default::default() })
    }

    /// A set of the [mirrored](Self::mirrored) encoding, as one of this.
    pub fn reflect(&mut self, mirror: &Encoding, set: &Diagram) -> Work<Diagram> {
        let Self { layout, forest, .. } = self;
        mirror.forest.look(|theirs| forest.make(|kernel| reflect(kernel, layout, theirs, &mirror.layout, set)))
    }
}

/// The ways down to each node of a set make a set in the opposite order, to which each level adds at the top.
fn reflect<'k, 'm>(
    kernel: &mut Kernel<'k>,
    layout: &Layout,
    theirs: &Kernel<'m>,
    their_layout: &Layout,
    set: &Diagram,
) -> Work<Node<'k>> {
    let mut ways = FxHashMap::<Node<'m>, Node<'k>>::from_iter([(theirs.root(set), TRUE)]);
    for node in theirs.nodes(&[theirs.root(set)]) {
        let (digit, here) = (their_layout.digit_at(theirs.level(node)), ways[&node]);
        let own = layout.digits_of(digit.variable).iter().find(|own| own.shift == digit.shift);
        let level = own.expect("both layouts have the same digits").level;
        let mut edges: Vec<_> = theirs.children(node).zip(values(theirs.row(node, digit.level).mask)).collect();
        edges.sort_unstable();
        kernel.tick_for(edges.len())?;
        for same in edges.chunk_by(|a, b| a.0 == b.0) {
            let test = kernel.select(level, same.iter().fold(0, |mask, edge| mask | 1 << edge.1), TRUE)?;
            let (way, known) = (kernel.and(test, here)?, ways.entry(same[0].0).or_insert(FALSE));
            *known = kernel.or(*known, way)?;
        }
    }
    Ok(ways.get(&TRUE).copied().unwrap_or(FALSE))
}
