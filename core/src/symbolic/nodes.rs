//! The variables in one order, and all nodes over them. They serve any system that has those variables.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use index_vec::{IndexVec, index_vec};

use super::layout::{Block, Layout};
use crate::diagram::{Forest, Meter, Packing};
use crate::limits::{Budget, locked};
use crate::model::{Range, VariableId};

pub struct Nodes {
    pub layout: Layout,
    pub ranges: IndexVec<VariableId, Range>,
    pub blocks: Vec<Block>,
    forest: Mutex<Forest>,
    meter: Arc<dyn Meter>,
    mirror: OnceLock<Arc<Nodes>>,
    packing: OnceLock<Mutex<Packing>>,
}

impl Nodes {
    pub fn new(
        ranges: &IndexVec<VariableId, Range>,
        blocks: Vec<Block>,
        budget: &Budget,
        meter: Arc<dyn Meter>,
    ) -> Arc<Self> {
        let layout = Layout::new(ranges, &blocks);
        let forest = Forest::new(layout.digits.iter().map(|digit| digit.size), budget.clone(), meter.clone()).into();
        Arc::new(Self {
            layout,
            ranges: ranges.clone(),
            blocks,
            forest,
            meter,
            mirror: OnceLock::new(),
            packing: OnceLock::new(),
        })
    }

    /// For work that goes by a budget.
    pub fn forest(&self, budget: &Budget) -> MutexGuard<'_, Forest> {
        let mut forest = locked(&self.forest);
        forest.set_budget(budget.clone());
        forest
    }

    /// The same order, with no node yet and nothing in the cache.
    pub fn blank(&self, budget: &Budget) -> Arc<Self> {
        Self::new(&self.ranges, self.blocks.clone(), budget, self.meter.clone())
    }

    /// Those of the order whose blocks are upside down.
    pub fn mirror(&self, budget: &Budget) -> Arc<Self> {
        let upside_down = || self.blocks.iter().rev().cloned().collect();
        self.mirror.get_or_init(|| Self::new(&self.ranges, upside_down(), budget, self.meter.clone())).clone()
    }

    /// Adds a packing, with one digit for the neighbours that are in one group.
    pub fn pack(&self, groups: &[Vec<VariableId>], budget: &Budget) {
        let mut group_of = index_vec![None; self.ranges.len()];
        for (number, group) in groups.iter().enumerate() {
            group.iter().for_each(|&member| group_of[member] = Some(number));
        }
        let runs =
            self.layout.digits.chunk_by(|a, b| group_of[a.variable].is_some_and(|it| Some(it) == group_of[b.variable]));
        let runs = Vec::from_iter(runs.map(|run| run[0].level.digit()..run[0].level.digit() + run.len()));
        if runs.len() < self.layout.digits.len() {
            let packing =
                self.forest(budget).look(|kernel| Packing::new(kernel, runs, budget.clone(), self.meter.clone()));
            self.packing.get_or_init(|| packing.into());
        }
    }

    /// For work that goes by a budget.
    pub fn packing(&self, budget: &Budget) -> Option<MutexGuard<'_, Packing>> {
        let mut packing = locked(self.packing.get()?);
        packing.forest.set_budget(budget.clone());
        Some(packing)
    }

    /// With those in the mirror and in the packing.
    pub fn operations(&self) -> u64 {
        let packed = self.packing.get().map_or(0, |packing| locked(packing).forest.operations());
        locked(&self.forest).operations() + packed + self.mirror.get().map_or(0, |mirror| mirror.operations())
    }
}
