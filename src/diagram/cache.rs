//! Results of earlier operations. A new one overwrites whatever is in its slot.

use super::{BOTTOM, Node, pages};

/// The operations on sets. Higher numbers belong to relations.
#[derive(Clone, Copy)]
pub(super) enum Operation {
    And = 1,
    Or,
    Minus,
    Xor,
    Meets,
    Exceeds,
    Exists,
    /// The first of one number for each level.
    Clipped,
}

pub(super) const FIRST_FREE_TAG: u32 = Operation::Clipped as u32 + BOTTOM;

/// A key is some nodes, and last a tag: a number that says which operation it is and holds its other arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Entry<const WORDS: usize> {
    key: [u32; WORDS],
    result: Node,
}

impl<const WORDS: usize> Default for Entry<WORDS> {
    fn default() -> Self {
        Self { key: [0; WORDS], result: 0 }
    }
}

pub(super) struct Cache<const WORDS: usize> {
    entries: Vec<Entry<WORDS>>,
    /// How far a hash is shifted to give a slot.
    shift: u32,
    writes_since_growth: usize,
}

impl<const WORDS: usize> Cache<WORDS> {
    pub fn new() -> Self {
        let bits = 12;
        Self { entries: vec![Entry::default(); 1 << bits], shift: 64 - bits, writes_since_growth: 0 }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
    }

    #[inline]
    fn slot(&self, key: [u32; WORDS]) -> usize {
        let pair = |words: &[u32]| words.iter().fold(0, |pair, &word| pair << 32 | u64::from(word));
        let first = pair(&key[..2]).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        ((first.rotate_left(29) ^ pair(&key[2..])).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> self.shift) as usize
    }

    #[inline]
    pub fn get(&self, key: [u32; WORDS]) -> Option<Node> {
        let entry = &self.entries[self.slot(key)];
        (entry.key == key).then_some(entry.result)
    }

    #[inline]
    pub fn put(&mut self, key: [u32; WORDS], result: Node) -> Node {
        let slot = self.slot(key);
        self.entries[slot] = Entry { key, result };
        self.writes_since_growth += 1;
        result
    }

    /// Doubles once it has missed twice as often as it has slots: a run that is short pays for no large table.
    pub fn adapt(&mut self, max_bytes: usize) {
        if self.writes_since_growth < 2 * self.entries.len() || self.bytes() * 2 > max_bytes {
            return;
        }
        let Some(larger) = pages::blank(2 * self.entries.len()) else { return };
        self.shift -= 1;
        for entry in std::mem::replace(&mut self.entries, larger) {
            if entry != Entry::default() {
                self.put(entry.key, entry.result);
            }
        }
        self.writes_since_growth = 0;
    }

    pub fn retain(&mut self, alive: impl Fn(Node) -> bool) {
        for entry in &mut self.entries {
            if !(entry.key[..WORDS - 1].iter().all(|&node| alive(node)) && alive(entry.result)) {
                *entry = Entry::default();
            }
        }
    }
}
