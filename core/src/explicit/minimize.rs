//! Hopcroft's minimization, for automata in which not every state has every event.

use fixedbitset::FixedBitSet;

use super::explore::{POLL_INTERVAL, Product};
use super::store::reserve;
use crate::limits::{Budget, Limited};
use crate::model::EventId;

/// A stretch of `Partition::states`. Those before `unmarked` are about to be split off.
#[derive(Clone, Copy)]
struct Block {
    start: u32,
    unmarked: u32,
    end: u32,
}

pub struct Partition<'a> {
    set: &'a FixedBitSet,
    states: Vec<u32>,
    /// For each state, its place in `states` and its block.
    places: Vec<u32>,
    block_of: Vec<u32>,
    blocks: Vec<Block>,
    touched: Vec<u32>,
}

impl<'a> Partition<'a> {
    /// The classes of the states in the set are numbered from 0 without gaps.
    pub fn new(set: &'a FixedBitSet, classes: Vec<u32>) -> Self {
        let mut states: Vec<_> = set.ones().map(|state| state as u32).collect();
        states.sort_unstable_by_key(|&state| classes[state as usize]);
        let mut places = vec![0; classes.len()];
        states.iter().zip(0..).for_each(|(&state, place)| places[state as usize] = place);
        let block = |class: &[u32]| {
            let start = places[class[0] as usize];
            Block { start, unmarked: start, end: start + class.len() as u32 }
        };
        let blocks = states.chunk_by(|&a, &b| classes[a as usize] == classes[b as usize]).map(block).collect();
        Self { set, states, places, block_of: classes, blocks, touched: Vec::new() }
    }

    /// Parts these states from the others. Of each block that splits, the smaller half becomes a new block.
    pub fn split(&mut self, states: impl Iterator<Item = usize>) {
        for state in states {
            let block = &mut self.blocks[self.block_of[state] as usize];
            let place = self.places[state];
            if place >= block.unmarked {
                if block.unmarked == block.start {
                    self.touched.push(self.block_of[state]);
                }
                self.places.swap(state, self.states[block.unmarked as usize] as usize);
                self.states.swap(place as usize, block.unmarked as usize);
                block.unmarked += 1;
            }
        }
        for index in self.touched.drain(..) {
            let Block { start, unmarked, end } = self.blocks[index as usize];
            let mut halves =
                [(start, unmarked), (unmarked, end)].map(|(start, end)| Block { start, unmarked: start, end });
            halves.sort_by_key(|half| half.end - half.start);
            let [smaller, larger] = halves;
            self.blocks[index as usize] = larger;
            if smaller.start < smaller.end {
                let moved = &self.states[smaller.start as usize..smaller.end as usize];
                moved.iter().for_each(|&state| self.block_of[state as usize] = self.blocks.len() as u32);
                self.blocks.push(smaller);
            }
        }
    }

    /// Splits until the states of a block have the same events into the same blocks. `events` has one for each action.
    ///
    /// Every block is a splitter once, the first ones all: a missing edge sets two states apart too.
    pub fn refine(&mut self, product: &Product, events: &[EventId], budget: &Budget) -> Limited<()> {
        let mut sources = vec![Vec::new(); events.iter().max().map_or(0, |last| last.index() + 1)];
        let (mut seen, mut next, mut visited) = (Vec::new(), 0, 0);
        while let Some(splitter) = self.blocks.get(next).filter(|_| self.blocks.len() < self.states.len()) {
            for &target in &self.states[splitter.start as usize..splitter.end as usize] {
                if visited % POLL_INTERVAL == 0 {
                    product.poll(budget)?;
                }
                visited += 1;
                for (place, source) in product.backward.row(target as usize).filter(|step| self.set.contains(step.1)) {
                    let event = events[product.backward.action(place)].index();
                    if sources[event].is_empty() {
                        seen.push(event);
                    }
                    reserve(&mut sources[event], 1)?;
                    sources[event].push(source as u32);
                }
            }
            for event in seen.drain(..) {
                self.split(sources[event].drain(..).map(|source| source as usize));
            }
            next += 1;
        }
        Ok(())
    }

    /// Gives each state of the set the number of its block, counting blocks in the order of their first states.
    pub fn number(&self, numbers: &mut [u32]) {
        let (mut known, mut count) = (vec![None; self.blocks.len()], 0);
        for state in self.set.ones() {
            numbers[state] = *known[self.block_of[state] as usize].get_or_insert_with(|| {
                count += 1;
                count - 1
            });
        }
    }
}
