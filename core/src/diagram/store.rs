//! Where nodes live, each only once.
//!
//! A node is a run of words: its level and length, two words of mask, and its children.

use std::marker::PhantomData;

use super::{FALSE, Halt, Kernel, Level, MAX_VALUES, Node, TRUE, Work, pages, values};

pub(super) const HEADER: usize = 3;
/// A node has at least one child.
const LEAST_WORDS: usize = HEADER + 1;
pub(super) const MARK: u32 = 1 << 31;
pub(super) const FIRST_NODE: usize = 2;
/// The level that a debug build gives a freed node, so that any use of it is caught.
pub(super) const POISON: Level = Level((1 << Level::BITS) - 1);

pub(super) struct Store {
    pub words: Vec<u32>,
    /// Open addressing: a node's hash above its offset, or zero.
    pub table: Vec<u64>,
    pub nodes: usize,
    pub words_in_use: usize,
    /// For each number of children, a chain of freed nodes, linked through their second word.
    pub free: [u32; MAX_VALUES as usize + 1],
}

/// The children of a node at some level, which the node may skip.
#[derive(Clone, Copy)]
pub struct Row<'k> {
    /// The values whose child is not `FALSE`.
    pub mask: u64,
    node: Node<'k>,
    skipped: bool,
}

/// For each node of one forest its copy in another, or `FALSE`. Only the pages that are written take memory.
pub struct Copies<'t, 'k> {
    known: Vec<u32>,
    first_digit: usize,
    below: Node<'k>,
    theirs: PhantomData<Node<'t>>,
}

impl<'t, 'k> Copies<'t, 'k> {
    /// For a forest with the same digits.
    pub fn of(theirs: &Kernel<'t>) -> Self {
        Self::above(theirs, 0, TRUE)
    }

    /// For a forest that has those digits from `first_digit` on. Each copy is the product with a set of lower ones.
    pub fn above(theirs: &Kernel<'t>, first_digit: usize, below: Node<'k>) -> Self {
        let known = vec![FALSE.0; theirs.store.words.len().div_ceil(LEAST_WORDS)];
        Self { known, first_digit, below, theirs: PhantomData }
    }
}

impl Store {
    pub fn new() -> Self {
        // Enough for the smallest of ESCET's benchmarks. Both double when they are full.
        let mut words = Vec::with_capacity(1 << 16);
        words.extend([Level::BOTTOM.0; FIRST_NODE]);
        Self { words, table: vec![0; 1 << 11], nodes: 0, words_in_use: 0, free: [0; MAX_VALUES as usize + 1] }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..]) + size_of_val(&self.table[..])
    }

    #[inline]
    pub fn arity(&self, node: Node) -> usize {
        ((self.words[node.offset()] & !MARK) >> Level::BITS) as usize
    }

    #[inline]
    pub fn children<'k>(&self, node: Node<'k>) -> impl ExactSizeIterator<Item = Node<'k>> {
        let first = node.offset() + HEADER;
        let words = if node.is_terminal() { &[] } else { &self.words[first..first + self.arity(node)] };
        words.iter().map(|&child| Node::at(child))
    }

    #[inline]
    fn intern<'k>(&mut self, Level(level): Level, mask: u64, children: &[Node<'k>]) -> Work<Node<'k>> {
        /// The golden ratio, as in Fibonacci hashing.
        const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;
        let header = [level | (children.len() as u32) << Level::BITS, mask as u32, (mask >> 32) as u32];
        let mut hash = (mask.rotate_left(24) ^ u64::from(level)).wrapping_mul(SPREAD);
        for &child in children {
            hash = (hash.rotate_left(26) ^ u64::from(child.0)).wrapping_mul(SPREAD);
        }
        let hash = hash >> 32;
        let mut slot = self.home(hash);
        while self.table[slot] != 0 {
            let entry = self.table[slot];
            if entry >> 32 == hash {
                let stored = &self.words[entry as u32 as usize..];
                if stored[..HEADER] == header && (0..children.len()).all(|at| stored[HEADER + at] == children[at].0) {
                    return Ok(Node::at(entry as u32));
                }
            }
            slot = (slot + 1) & (self.table.len() - 1);
        }
        let node = self.allocate(header, children)?;
        self.table[slot] = hash << 32 | u64::from(node);
        self.nodes += 1;
        // Linear probing slows down sharply beyond two thirds.
        if self.nodes * 8 > self.table.len() * 5 {
            self.rebuild_table(self.table.len() * 2, |_, _| true)?;
        }
        Ok(Node::at(node))
    }

    /// Taken from the high bits, so that a rebuild reads and writes the table in order.
    #[inline]
    fn home(&self, hash: u64) -> usize {
        ((hash * self.table.len() as u64) >> 32) as usize
    }

    #[inline]
    fn allocate(&mut self, header: [u32; HEADER], children: &[Node]) -> Work<u32> {
        self.words_in_use += HEADER + children.len();
        let freed = self.free[children.len()];
        if freed == 0 {
            let node = u32::try_from(self.words.len()).map_err(|_| Halt::Memory)?;
            if self.words.capacity() - self.words.len() < HEADER + children.len() {
                self.grow()?;
            }
            for &word in &header {
                self.words.push(word);
            }
            for child in children {
                self.words.push(child.0);
            }
            return Ok(node);
        }
        let words = &mut self.words[freed as usize..][..HEADER + children.len()];
        self.free[children.len()] = words[1];
        words[..HEADER].copy_from_slice(&header);
        for at in 0..children.len() {
            words[HEADER + at] = children[at].0;
        }
        Ok(freed)
    }

    #[cold]
    fn grow(&mut self) -> Work<()> {
        let mut larger = pages::allocate(2 * self.words.capacity()).ok_or(Halt::Memory)?;
        larger.extend_from_slice(&self.words);
        self.words = larger;
        Ok(())
    }

    #[cold]
    pub fn rebuild_table(&mut self, slots: usize, keep: impl Fn(&Self, Node) -> bool) -> Work<()> {
        for entry in std::mem::replace(&mut self.table, pages::blank(slots).ok_or(Halt::Memory)?) {
            if entry != 0 && keep(self, Node::at(entry as u32)) {
                let mut slot = self.home(entry >> 32);
                while self.table[slot] != 0 {
                    slot = (slot + 1) & (slots - 1);
                }
                self.table[slot] = entry;
            }
        }
        Ok(())
    }
}

impl<'k> Kernel<'k> {
    #[inline]
    pub fn level(&self, node: Node<'k>) -> Level {
        let level = Level(self.store.words[node.offset()] & ((1 << Level::BITS) - 1));
        debug_assert!(level != POISON, "a freed node is in use");
        level
    }

    /// Those that are not `FALSE`, by value.
    #[inline]
    pub fn children(&self, node: Node<'k>) -> impl ExactSizeIterator<Item = Node<'k>> {
        self.store.children(node)
    }

    /// Of a node that is no terminal.
    #[inline]
    pub fn first_child(&self, node: Node<'k>) -> Node<'k> {
        Node::at(self.store.words[node.offset() + HEADER])
    }

    /// `level` is the node's or above it.
    #[inline]
    pub fn row(&self, node: Node<'k>, level: Level) -> Row<'k> {
        if self.level(node) == level {
            let mask = &self.store.words[node.offset() + 1..][..2];
            Row { mask: u64::from(mask[0]) | u64::from(mask[1]) << 32, node, skipped: false }
        } else {
            Row { mask: if node == FALSE { 0 } else { self.all_values(level) }, node, skipped: true }
        }
    }

    #[inline]
    pub fn child(&self, row: Row<'k>, value: u32) -> Node<'k> {
        if row.skipped {
            row.node
        } else if row.mask >> value & 1 == 0 {
            FALSE
        } else {
            let rank = (row.mask & ((1 << value) - 1)).count_ones();
            Node::at(self.store.words[row.node.offset() + HEADER + rank as usize])
        }
    }

    /// The node whose children are on the stack from `base` on, one for each value of `mask`. Pops them.
    #[inline]
    pub(super) fn reduce(&mut self, level: Level, mask: u64, base: usize) -> Work<Node<'k>> {
        let children = &self.stack[base..];
        let node = if mask == 0 {
            FALSE
        } else if mask == self.all_values(level) && children.iter().all(|&child| child == children[0]) {
            children[0]
        } else {
            self.store.intern(level, mask, children)?
        };
        self.pop_to(base);
        Ok(node)
    }

    /// Shortens the stack, in what compiles to one store.
    #[inline(always)]
    pub(super) fn pop_to(&mut self, length: usize) {
        while self.stack.len() > length {
            self.stack.pop();
        }
    }

    /// The node with `child(value)` for each value of `mask`, and `FALSE` for the others.
    #[inline]
    pub fn build(
        &mut self,
        level: Level,
        mask: u64,
        mut child: impl FnMut(&mut Self, u32) -> Work<Node<'k>>,
    ) -> Work<Node<'k>> {
        let (base, mut present) = (self.stack.len(), 0);
        for value in values(mask) {
            let node = child(self, value)?;
            if node != FALSE {
                self.stack.push(node);
                present |= 1 << value;
            }
        }
        self.reduce(level, present, base)
    }

    /// A node of another forest. `copies` has those that were copied before.
    pub fn copy<'t>(&mut self, theirs: &Kernel<'t>, node: Node<'t>, copies: &mut Copies<'t, 'k>) -> Work<Node<'k>> {
        let place = node.offset() / LEAST_WORDS;
        if node.is_terminal() {
            return Ok(if node == FALSE { FALSE } else { copies.below });
        } else if copies.known[place] != FALSE.0 || copies.below == FALSE {
            return Ok(Node::at(copies.known[place]));
        }
        self.tick()?;
        let (level, row) = (theirs.level(node).lowered(copies.first_digit), theirs.row(node, theirs.level(node)));
        let copy =
            self.build(level, row.mask, |kernel, value| kernel.copy(theirs, theirs.child(row, value), copies))?;
        copies.known[place] = copy.0;
        Ok(copy)
    }

    /// The node that leads to `below` for the values of `mask`.
    pub fn select(&mut self, level: Level, mask: u64, below: Node<'k>) -> Work<Node<'k>> {
        self.build(level, mask & self.all_values(level), |_, _| Ok(below))
    }
}
