//! A system on some nodes: its relations, and the diagrams of its expressions so far.

use std::sync::{Arc, Mutex, MutexGuard};

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::encoder::{Encoder, Memo};
use super::layout::Layout;
use super::nodes::Nodes;
use super::values::{Values, sparse_values};
use crate::diagram::{
    Copies, Counted, Diagram, FALSE, Forest, Kernel, Node, Packing, Relation, Relations, TRUE, Work, values,
};
use crate::limits::{Budget, locked};
use crate::model::ExprId;
use crate::sorting::Sort;
use crate::space::Direction;
use crate::system::{Action, ActionId, System};

pub struct Encoding {
    pub nodes: Arc<Nodes>,
    pub system: Arc<System>,
    pub budget: Budget,
    pub relations: IndexVec<ActionId, Relation>,
    values: Values,
    memo: Memo,
}

/// Relations, and their two directions once they are needed.
pub struct Moves {
    relations: Vec<Relation>,
    directed: [Mutex<Option<Box<Relations>>>; 2],
    /// The same for the [packing](Nodes::packing).
    packed: [Mutex<Option<Box<Relations>>>; 2],
}

impl Moves {
    /// Does some work with the relations in one direction. They remember the stages that it finds.
    pub fn with<T>(
        &self,
        encoding: &Encoding,
        direction: Direction,
        work: impl FnOnce(&mut Forest, &mut Relations) -> Work<T>,
    ) -> Work<T> {
        let (mut slot, mut forest) = (locked(&self.directed[direction as usize]), encoding.forest());
        let backward = direction == Direction::Backward;
        let relations = match &mut *slot {
            Some(relations) => relations,
            empty => empty.insert(forest.work(|kernel| Relations::new(kernel, &self.relations, backward))?.into()),
        };
        work(&mut forest, relations)
    }

    /// The same on the packing of the encoding.
    pub fn with_packed<T>(
        &self,
        encoding: &Encoding,
        packing: &mut Packing,
        direction: Direction,
        work: impl FnOnce(&mut Packing, &mut Relations) -> Work<T>,
    ) -> Work<T> {
        let (mut slot, backward) = (locked(&self.packed[direction as usize]), direction == Direction::Backward);
        let relations = match &mut *slot {
            Some(relations) => relations,
            empty => empty
                .insert(encoding.forest().look(|theirs| packing.relations(theirs, &self.relations, backward))?.into()),
        };
        work(packing, relations)
    }

    /// All that `from ∩ within` is connected to inside `within`.
    pub fn saturate(&self, encoding: &Encoding, direction: Direction, [from, within]: [&Diagram; 2]) -> Work<Diagram> {
        if !encoding.forest().work(|kernel| kernel.exceeds(kernel.root(within), kernel.root(from)))? {
            return Ok(within.clone());
        } else if let Some(mut packing) = encoding.nodes.packing(&encoding.budget)
            && let Some(reached) = self.with_packed(encoding, &mut packing, direction, |packing, relations| {
                packing.saturate(&mut encoding.forest(), relations, [from, within])
            })?
        {
            return Ok(reached);
        }
        self.with(encoding, direction, |forest, relations| forest.saturate(relations, from, within))
    }
}

impl Counted for Encoding {
    fn with_kernel<T>(&mut self, access: impl FnOnce(&mut Kernel) -> T) -> T {
        self.forest().work(access)
    }
}

impl Encoding {
    pub fn new(nodes: Arc<Nodes>, system: &Arc<System>, budget: &Budget) -> Work<Self> {
        Self::without_relations(nodes, system, budget).with_relations(|_, _| None)
    }

    fn without_relations(nodes: Arc<Nodes>, system: &Arc<System>, budget: &Budget) -> Self {
        assert!(nodes.ranges == system.ranges, "the nodes are over the variables of the system");
        let (system, budget, (relations, memo)) = (system.clone(), budget.clone(), Default::default());
        Self { values: sparse_values(&system), nodes, system, budget, relations, memo }
    }

    fn with_relations(mut self, known: impl Fn(ActionId, &Action) -> Option<Relation>) -> Work<Self> {
        for (id, action) in self.system.clone().actions.iter_enumerated() {
            let relation = known(id, action).map_or_else(|| self.encode(|encoder| encoder.relation(action)), Ok)?;
            self.relations.push(relation);
            self.forest().collect_garbage()?;
        }
        Ok(self)
    }

    /// Another system on the same nodes. It takes over what the two have in common.
    pub fn for_system(&self, system: &Arc<System>) -> Work<Self> {
        let mut other = Self::without_relations(self.nodes.clone(), system, &self.budget);
        let (shared, has_same_values) = (self.system.exprs.shared_with(&system.exprs), other.values == self.values);
        other.memo = self.memo.before(shared);
        other.with_relations(|id, action| {
            let is_same = self.system.actions.get(id) == Some(action) && last_expression(action).index() < shared;
            (is_same && has_same_values).then(|| self.relations[id].clone())
        })
    }

    /// The same system with its blocks upside down.
    pub fn mirrored(&self) -> Work<Self> {
        Self::new(self.nodes.mirror(&self.budget), &self.system, &self.budget)
    }

    /// Some sets and the controllable steps, on nodes of their own. No earlier work has left a trace there: in the cache,
    /// in the numbers of the nodes, or in the time of the next collection.
    pub fn afresh<const N: usize>(&self, sets: [&Diagram; N]) -> Work<(Self, [Diagram; N])> {
        let mut fresh = Self::without_relations(self.nodes.blank(&self.budget), &self.system, &self.budget);
        let (relations, sets) = self.forest().look(|theirs| {
            fresh.forest().work(|kernel| {
                let (mut copies, none) = (Copies::of(theirs), kernel.keep(FALSE));
                let mut copy = |set| kernel.copy(theirs, theirs.root(set), &mut copies).map(|node| kernel.keep(node));
                let mut relations = IndexVec::new();
                for (Relation { diagram, written, precondition }, action) in
                    self.relations.iter().zip(&self.system.actions)
                {
                    let diagram = if action.controllable { copy(diagram)? } else { none.clone() };
                    let precondition =
                        precondition.as_ref().filter(|_| action.controllable).map(&mut copy).transpose()?;
                    relations.push(Relation { diagram, written: written.clone(), precondition });
                }
                Work::Ok((relations, sets.into_iter().map(copy).collect::<Work<Vec<_>>>()?))
            })
        })?;
        fresh.relations = relations;
        Ok((fresh, std::array::from_fn(|index| sets[index].clone())))
    }

    pub fn forest(&self) -> MutexGuard<'_, Forest> {
        self.nodes.forest(&self.budget)
    }

    pub fn encode<T>(&mut self, work: impl for<'k> FnOnce(&mut Encoder<'_, 'k>) -> T) -> T {
        let Self { nodes, system, budget, memo, values, .. } = self;
        let layout = &nodes.layout;
        nodes.forest(budget).work(|kernel| {
            work(&mut Encoder { kernel, layout, system, exprs: &system.exprs, values, memo, stepped: &[] })
        })
    }

    /// Work whose result is kept, while all else may go.
    pub fn make(&mut self, work: impl for<'k> FnOnce(&mut Encoder<'_, 'k>) -> Work<Node<'k>>) -> Work<Diagram> {
        let result = self.encode(|encoder| work(encoder).map(|node| encoder.kernel.keep(node)))?;
        self.forest().collect_garbage()?;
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
        Ok(Moves { relations, directed: Default::default(), packed: Default::default() })
    }

    /// A set of the [mirrored](Self::mirrored) encoding, as one of this.
    pub fn reflect(&self, mirror: &Encoding, set: &Diagram) -> Work<Diagram> {
        let [own, other] = [self, mirror].map(|encoding| &encoding.nodes.layout);
        mirror.forest().look(|theirs| self.forest().make(|kernel| reflect(kernel, own, theirs, other, set)))
    }
}

fn last_expression(action: &Action) -> ExprId {
    let moves = action.parts.iter().flat_map(|part| &part.moves);
    let values = moves.clone().flat_map(|step| &step.assignments).map(|&(_, value)| value);
    moves.map(|step| step.guard).chain(values).fold(action.guard, ExprId::max)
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
        edges.order();
        kernel.tick_for(edges.len())?;
        for same in edges.chunk_by(|a, b| a.0 == b.0) {
            let test = kernel.select(level, same.iter().fold(0, |mask, edge| mask | 1 << edge.1), TRUE)?;
            let (way, known) = (kernel.and(test, here)?, ways.entry(same[0].0).or_insert(FALSE));
            *known = kernel.or(*known, way)?;
        }
    }
    Ok(ways.get(&TRUE).copied().unwrap_or(FALSE))
}
