//! What points into diagrams: levels, and three kinds of reference to a node.

use std::marker::PhantomData;
use std::sync::Arc;

use super::Kernel;

/// A place in the order of a diagram. Each digit has two: its value now, and below that its value after a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Level(pub(super) u32);

impl Level {
    /// The same level of a later digit.
    pub(super) fn lowered(self, digits: usize) -> Self {
        Self(self.0 + Self::of_digit(digits).0)
    }

    pub const TOP: Level = Level(0);
    /// Of the two terminals, below all others.
    pub const BOTTOM: Level = Level((1 << Self::BITS) - 2);
    /// What a node's first word has left beside its number of children and its mark.
    pub(super) const BITS: u32 = 24;

    /// Where the digit with this number, counted from the top, has its value now.
    pub fn of_digit(digit: usize) -> Self {
        Self(2 * digit as u32)
    }

    #[inline]
    pub fn digit(self) -> usize {
        self.0 as usize / 2
    }

    #[inline]
    pub fn now(self) -> Self {
        Self(self.0 & !1)
    }

    #[inline]
    pub fn after(self) -> Self {
        Self(self.0 | 1)
    }
}

/// A node, for the one piece of work that `'k` stands for. No garbage is collected during that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node<'k>(pub(super) u32, PhantomData<&'k ()>);

pub const FALSE: Node<'static> = Node::at(0);
pub const TRUE: Node<'static> = Node::at(1);

impl Node<'_> {
    #[inline]
    pub(super) const fn at(offset: u32) -> Self {
        Self(offset, PhantomData)
    }

    #[inline]
    pub(super) fn offset(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn is_terminal(self) -> bool {
        self.0 <= TRUE.0
    }
}

impl From<bool> for Node<'_> {
    fn from(value: bool) -> Self {
        Self::at(value.into())
    }
}

/// A node that garbage collection leaves alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagram(Arc<u32>);

impl Diagram {
    pub fn is_empty(&self) -> bool {
        *self.0 == FALSE.0
    }
}

/// A node that is forgotten at the next collection, for results that can be computed again.
#[derive(Clone, Copy, Debug)]
pub struct Note {
    offset: u32,
    collections: u32,
}

impl<'k> Kernel<'k> {
    pub fn keep(&mut self, node: Node<'k>) -> Diagram {
        if self.roots.len() == self.roots.capacity() {
            self.roots.retain(|root| root.strong_count() > 0);
            self.roots.reserve(self.roots.len());
        }
        let root = Arc::new(node.0);
        self.roots.push(Arc::downgrade(&root));
        Diagram(root)
    }

    pub fn root(&self, diagram: &Diagram) -> Node<'k> {
        Node::at(*diagram.0)
    }

    pub fn note(&self, node: Node<'k>) -> Note {
        Note { offset: node.0, collections: self.garbage.collections }
    }

    pub fn recall(&self, note: Note) -> Option<Node<'k>> {
        (note.collections == self.garbage.collections).then_some(Node::at(note.offset))
    }
}
