//! Packed states, numbered in the order in which they come, behind a flat hash table.

use std::hint::black_box;

use crate::limits::{Limit, Limited};

/// Makes room without aborting. A quarter at a time, since doubling would leave half of a memory limit unused.
#[inline]
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> Limited<()> {
    if items.capacity() - items.len() >= more {
        return Ok(());
    }
    items.try_reserve_exact(more.max(items.len() / 4).max(64)).map_err(|_| Limit::Memory)
}

pub fn filled<T: Clone>(value: T, length: usize) -> Limited<Vec<T>> {
    let mut items = Vec::new();
    reserve(&mut items, length)?;
    items.resize(length, value);
    Ok(items)
}

/// A slot keeps the hash beside the number, so that neither a miss nor growth has to read a state.
#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    number: u32,
}

const VACANT: Slot = Slot { hash: 0, number: u32::MAX };

pub struct Store {
    words: usize,
    packed: Vec<u64>,
    count: usize,
    /// A power of two of them, probed linearly.
    slots: Vec<Slot>,
}

impl Store {
    /// As many as 32-bit hashes can spread.
    pub const CAPACITY: usize = 1 << 31;

    pub fn new(words: usize) -> Self {
        Self { words, packed: Vec::new(), count: 0, slots: vec![VACANT; 16] }
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn bytes(&self) -> usize {
        // While the table grows, the old one is there too.
        self.packed.capacity() * size_of::<u64>() + self.slots.len() * size_of::<Slot>() * 3 / 2
    }

    #[inline]
    pub fn get(&self, number: usize) -> &[u64] {
        &self.packed[number * self.words..][..self.words]
    }

    pub fn find(&self, state: &[u64]) -> Option<u32> {
        self.probe(state, hash(state)).ok()
    }

    /// Draws what a search for each of these states reads into the cache, so that the misses overlap.
    #[inline]
    pub fn prefetch(&self, states: &[u64]) {
        let Some(last) = self.packed.len().checked_sub(1) else { return };
        let number = |state| self.slots[self.home(hash(state))].number as usize;
        // Neither loop branches on what it reads.
        for state in states.chunks_exact(self.words) {
            black_box(number(state));
        }
        for state in states.chunks_exact(self.words) {
            black_box(self.packed[number(state).saturating_mul(self.words).min(last)]);
        }
    }

    /// The number of a state, which is the next one if the state is new.
    #[inline]
    pub fn intern(&mut self, state: &[u64]) -> Limited<u32> {
        let hash = hash(state);
        self.probe(state, hash).or_else(|vacancy| {
            let number = self.count as u32;
            reserve(&mut self.packed, self.words)?;
            self.packed.extend_from_slice(state);
            self.slots[vacancy] = Slot { hash, number };
            self.count += 1;
            if self.count * 3 > self.slots.len() * 2 {
                self.grow()?;
            }
            Ok(number)
        })
    }

    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    /// The number of the state, or the slot where it belongs.
    #[inline]
    fn probe(&self, state: &[u64], hash: u32) -> Result<u32, usize> {
        let mut index = self.home(hash);
        loop {
            let slot = self.slots[index];
            if slot.number == VACANT.number {
                return Err(index);
            }
            if slot.hash == hash && self.get(slot.number as usize).iter().zip(state).all(|(a, b)| a == b) {
                return Ok(slot.number);
            }
            index = (index + 1) & (self.slots.len() - 1);
        }
    }

    #[cold]
    fn grow(&mut self) -> Limited<()> {
        let larger = filled(VACANT, self.slots.len() * 2)?;
        for slot in std::mem::replace(&mut self.slots, larger) {
            if slot.number != VACANT.number {
                let mut index = self.home(slot.hash);
                while self.slots[index].number != VACANT.number {
                    index = (index + 1) & (self.slots.len() - 1);
                }
                self.slots[index] = slot;
            }
        }
        Ok(())
    }
}

#[inline]
fn hash(state: &[u64]) -> u32 {
    const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
    let mix = |hash: u64, &word: &u64| {
        let product = u128::from(hash ^ word) * u128::from(GOLDEN);
        product as u64 ^ (product >> 64) as u64
    };
    (state.iter().fold(GOLDEN, mix).wrapping_mul(GOLDEN) >> 32) as u32
}
