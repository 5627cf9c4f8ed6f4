//! Results of earlier operations. A new one overwrites whatever is in its slot.

use super::{BOTTOM, Node, pages};

/// Two nodes, and a number that says which operation it is and holds its other arguments.
pub(super) type Key = [u32; 3];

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

#[derive(Clone, Copy, Default)]
#[repr(align(16))]
struct Entry {
    key: Key,
    result: Node,
}

pub(super) struct Cache {
    entries: Vec<Entry>,
    /// How far a hash is shifted to give a slot.
    shift: u32,
    misses_at_last_growth: u64,
    next_tag: u32,
}

impl Cache {
    pub fn new() -> Self {
        let bits = 12;
        let next_tag = Operation::Clipped as u32 + BOTTOM;
        Self { entries: vec![Entry::default(); 1 << bits], shift: 64 - bits, misses_at_last_growth: 0, next_tag }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
    }

    #[inline]
    fn slot(&self, [left, right, tag]: Key) -> usize {
        let nodes = (u64::from(left) << 32 | u64::from(right)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        ((nodes.rotate_left(29) ^ u64::from(tag)).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> self.shift) as usize
    }

    #[inline]
    pub fn get(&self, key: Key) -> Option<Node> {
        let entry = &self.entries[self.slot(key)];
        (entry.key == key).then_some(entry.result)
    }

    #[inline]
    pub fn put(&mut self, key: Key, result: Node) -> Node {
        let slot = self.slot(key);
        self.entries[slot] = Entry { key, result };
        result
    }

    /// Reserves numbers for the last word of keys.
    pub fn reserve_tags(&mut self, count: usize) -> Option<u32> {
        let first = self.next_tag;
        self.next_tag = first.checked_add(count.try_into().ok()?)?;
        Some(first)
    }

    /// Doubles once it has missed as often as it has slots: a run that is short pays for no large table.
    pub fn adapt(&mut self, misses: u64, max_bytes: usize) {
        if misses - self.misses_at_last_growth < self.entries.len() as u64 || self.bytes() * 2 > max_bytes {
            return;
        }
        self.misses_at_last_growth = misses;
        let Some(larger) = pages::blank(2 * self.entries.len()) else { return };
        self.shift -= 1;
        for entry in std::mem::replace(&mut self.entries, larger) {
            if entry.key != Key::default() {
                self.put(entry.key, entry.result);
            }
        }
    }

    pub fn retain(&mut self, alive: impl Fn(Node) -> bool) {
        for entry in &mut self.entries {
            if !(alive(entry.key[0]) && alive(entry.key[1]) && alive(entry.result)) {
                *entry = Entry::default();
            }
        }
    }
}
