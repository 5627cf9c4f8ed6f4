//! Results of earlier operations. A new one overwrites whatever is in its slot.

use super::{Halt, Kernel, Level, Node, Work, pages};

/// 16 kB. A small model takes longer to get fresh pages than to miss its cache.
const FIRST_BITS: u32 = 10;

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
    Lowest,
    /// The first of one number for each level.
    Clipped,
}

pub(super) const FIRST_FREE_TAG: u32 = Operation::Clipped as u32 + Level::BOTTOM.0;

/// Some nodes and a *tag*: a number that says which operation it is, and holds its other arguments.
type Key<'k, const NODES: usize> = ([Node<'k>; NODES], u32);

#[derive(Clone, Copy, PartialEq, Eq)]
struct Entry<const NODES: usize> {
    nodes: [u32; NODES],
    tag: u32,
    result: u32,
}

impl<const NODES: usize> Default for Entry<NODES> {
    #[inline]
    fn default() -> Self {
        Self { nodes: [0; NODES], tag: 0, result: 0 }
    }
}

#[inline]
fn offsets<const NODES: usize>(nodes: [Node; NODES]) -> [u32; NODES] {
    let mut offsets = [0; NODES];
    for index in 0..NODES {
        offsets[index] = nodes[index].0;
    }
    offsets
}

pub(super) struct Cache<const NODES: usize> {
    entries: Vec<Entry<NODES>>,
    /// How far a hash is shifted to give a slot.
    shift: u32,
    writes_since_growth: usize,
}

impl Kernel<'_> {
    /// The first of some tags that nothing has used yet.
    pub(super) fn new_tags(&mut self, count: usize) -> Work<u32> {
        let next = u32::try_from(self.next_tag as usize + count).map_err(|_| Halt::Memory)?;
        Ok(std::mem::replace(&mut self.next_tag, next))
    }
}

impl<const NODES: usize> Cache<NODES> {
    pub fn new() -> Self {
        Self { entries: vec![Entry::default(); 1 << FIRST_BITS], shift: 64 - FIRST_BITS, writes_since_growth: 0 }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
    }

    #[inline]
    fn slot(&self, nodes: [u32; NODES], tag: u32) -> usize {
        // Any odd multipliers with well-mixed bits serve. The first is the golden ratio.
        let first = (u64::from(nodes[0]) << 32 | u64::from(nodes[1])).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let third = if NODES > 2 { nodes[NODES - 1] } else { 0 };
        ((first.rotate_left(29) ^ (u64::from(third) << 32 | u64::from(tag))).wrapping_mul(0xD6E8_FEB8_6659_FD93)
            >> self.shift) as usize
    }

    #[inline]
    pub fn get<'k>(&self, (nodes, tag): Key<'k, NODES>) -> Option<Node<'k>> {
        let nodes = offsets(nodes);
        let entry = &self.entries[self.slot(nodes, tag)];
        (entry.nodes == nodes && entry.tag == tag).then_some(Node::at(entry.result))
    }

    #[inline]
    pub fn put<'k>(&mut self, (nodes, tag): Key<'k, NODES>, result: Node<'k>) -> Node<'k> {
        let nodes = offsets(nodes);
        let slot = self.slot(nodes, tag);
        self.entries[slot] = Entry { nodes, tag, result: result.0 };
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
                let slot = self.slot(entry.nodes, entry.tag);
                self.entries[slot] = entry;
            }
        }
        self.writes_since_growth = 0;
    }

    pub fn retain(&mut self, alive: impl Fn(Node) -> bool) {
        for entry in &mut self.entries {
            if !(entry.nodes.iter().all(|&node| alive(Node::at(node))) && alive(Node::at(entry.result))) {
                *entry = Entry::default();
            }
        }
    }
}
