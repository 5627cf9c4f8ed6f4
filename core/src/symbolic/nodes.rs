//! The variables in one order, and all nodes over them. They serve any system that has those variables.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use index_vec::IndexVec;

use super::layout::{Block, Layout};
use crate::diagram::{Forest, Meter};
use crate::limits::{Budget, locked};
use crate::model::{Range, VariableId};

pub struct Nodes {
    pub layout: Layout,
    pub ranges: IndexVec<VariableId, Range>,
    blocks: Vec<Block>,
    forest: Mutex<Forest>,
    meter: Arc<dyn Meter>,
    mirror: OnceLock<Arc<Nodes>>,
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
        Arc::new(Self { layout, ranges: ranges.clone(), blocks, forest, meter, mirror: OnceLock::new() })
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

    /// With those in the mirror.
    pub fn operations(&self) -> u64 {
        locked(&self.forest).operations() + self.mirror.get().map_or(0, |mirror| mirror.operations())
    }
}
