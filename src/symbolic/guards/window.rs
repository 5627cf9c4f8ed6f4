//! Looks at an event through a window of levels around it.
//!
//! A step leaves all levels above its top alone, so it can be judged on the parts of the supervisor's diagram that hang
//! below that level. A guard then reads what is near its event, and costs time for only that.

use crate::diagram::{FALSE, Kernel, Level, Node, Relations, TRUE, Work};
use crate::model::{EventId, Label};
use crate::symbolic::encoder::Encoder;

/// A window widens by this many digits, and then by four times as many each time, so that the tries cost about as much
/// as the last one.
const FIRST_GROWTH: usize = 2;

pub struct Windows<'a, 'k> {
    /// Of the supervisor's states.
    cuts: Vec<Vec<Node<'k>>>,
    nodes: u64,
    backward: &'a Relations,
}

/// What an event does from the parts below one level.
pub struct Parts<'k> {
    pub event: EventId,
    /// The states that count.
    pub allowed: Node<'k>,
    pub top: Level,
    bottom: Level,
    pub sides: Vec<Part<'k>>,
}

pub struct Part<'k> {
    pub states: Node<'k>,
    /// Those in which the model allows the event.
    pub possible: Node<'k>,
    /// All from which it ends in `states`.
    pub entering: Node<'k>,
}

impl<'a, 'k> Windows<'a, 'k> {
    pub fn new(kernel: &Kernel<'k>, states: Node<'k>, backward: &'a Relations) -> Self {
        let cuts = kernel.cuts(states);
        let branching = |(cut, level): (&Vec<_>, _)| cut.iter().filter(|&&node| kernel.level(node) == level).count();
        let nodes = cuts.iter().zip(kernel.levels()).map(branching).sum::<usize>() as u64;
        Self { cuts, nodes, backward }
    }

    /// The same events, on another set.
    pub fn onto(&self, kernel: &Kernel<'k>, states: Node<'k>) -> Self {
        Self::new(kernel, states, self.backward)
    }

    pub fn size(&self) -> u64 {
        self.nodes
    }

    /// Through the narrowest window, which has what the event reads and writes, and what `allowed` reads.
    pub fn parts(&self, encoder: &mut Encoder<'_, 'k>, event: EventId, allowed: Node<'k>) -> Work<Parts<'k>> {
        let mut extents = Vec::from_iter(encoder.kernel.extent(allowed)?);
        for action in encoder.system.actions_of(Label::Event(event)) {
            extents.extend(self.backward.extent(encoder.kernel, action.index())?);
        }
        let Some((top, bottom)) = extents.into_iter().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else {
            // It is the same in every state: it stays put, it never happens, or it runs into an error.
            let sides =
                vec![Part { states: TRUE, possible: allowed, entering: self.entering(encoder, event, TRUE, TRUE)? }];
            return Ok(Parts { event, allowed, top: Level::BOTTOM, bottom: Level::TOP, sides });
        };
        self.parts_between(encoder, event, allowed, (top, bottom))
    }

    fn parts_between(
        &self,
        encoder: &mut Encoder<'_, 'k>,
        event: EventId,
        allowed: Node<'k>,
        (top, bottom): (Level, Level),
    ) -> Work<Parts<'k>> {
        let (top, bottom, mut sides) = (encoder.layout.block_at(top).0, encoder.layout.block_at(bottom).1, Vec::new());
        for &states in &self.cuts[top.digit()] {
            let possible = encoder.kernel.and(states, allowed)?;
            if possible != FALSE {
                sides.push(Part { states, possible, entering: self.entering(encoder, event, states, TRUE)? });
            }
        }
        Ok(Parts { event, allowed, top, bottom, sides })
    }

    /// The part of `within` from which the event can end in `states`.
    pub fn entering(
        &self,
        encoder: &mut Encoder<'_, 'k>,
        event: EventId,
        states: Node<'k>,
        within: Node<'k>,
    ) -> Work<Node<'k>> {
        let actions = encoder.system.actions_of(Label::Event(event));
        let sources =
            actions.iter().map(|action| encoder.kernel.image_by(self.backward, action.index(), states, within));
        let sources = sources.collect::<Work<_>>()?;
        encoder.kernel.or_all(sources)
    }

    /// The two sets that a guard has to tell apart, through a window that widens until they are disjoint.
    pub fn disjoint_sides(&self, encoder: &mut Encoder<'_, 'k>, narrowest: &Parts<'k>) -> Work<(Node<'k>, Node<'k>)> {
        let (mut wider, mut growth) = (None, FIRST_GROWTH);
        loop {
            let &Parts { event, allowed, top, bottom, ref sides } = wider.as_ref().unwrap_or(narrowest);
            let (kernel, mut staying, mut leaving) = (&mut *encoder.kernel, Vec::new(), Vec::new());
            for part in sides {
                let (stays, leaves) = kernel.divide_above(part.possible, part.entering, bottom)?;
                staying.push(stays);
                leaving.push(leaves);
            }
            let (stays, leaves) = (kernel.or_all(staying)?, kernel.or_all(leaving)?);
            if !kernel.meets(stays, leaves)? {
                return Ok((stays, leaves));
            }
            let (top, bottom) =
                (top.digit().saturating_sub(growth), (bottom.digit() + growth).min(kernel.digits() - 1));
            wider =
                Some(self.parts_between(encoder, event, allowed, (Level::of_digit(top), Level::of_digit(bottom)))?);
            growth *= 4;
        }
    }
}

impl<'k> Parts<'k> {
    /// Whether the event ever stays inside the supervisor's states, and whether it ever leaves them.
    pub fn outcomes(&self, kernel: &mut Kernel<'k>) -> Work<(bool, bool)> {
        self.sides.iter().try_fold((false, false), |(stays, leaves), part| {
            Ok((
                stays || kernel.meets(part.possible, part.entering)?,
                leaves || kernel.exceeds(part.possible, part.entering)?,
            ))
        })
    }
}
