//! Looks at an event through a window of levels around it.
//!
//! A step leaves all levels above its top alone, so it can be judged on the parts of the supervisor's diagram that hang
//! below that level. A guard then reads what is near its event, and costs time for only that, as a line of a thousand
//! machines needs.

use crate::diagram::{FALSE, Kernel, Level, Node, Relations, TRUE, Work};
use crate::model::{EventId, Label};
use crate::symbolic::encoder::Encoder;

/// A window widens by this many digits, and then by four times as many each time, so that the tries cost about as much
/// as the last one.
const FIRST_GROWTH: usize = 2;

pub struct Windows<'a, 'k> {
    /// Of the supervisor's states.
    cuts: Vec<Vec<Node<'k>>>,
    pub size: Size,
    backward: &'a Relations,
}

/// Of a diagram.
#[derive(Clone, Copy, Default)]
pub struct Size {
    pub nodes: usize,
    pub edges: usize,
    /// The most nodes that one level leads to.
    pub width: usize,
}

/// What an event does from the parts below one level.
#[derive(Clone)]
pub struct Parts<'k> {
    pub event: EventId,
    /// The states that count.
    pub allowed: Node<'k>,
    pub top: Level,
    pub bottom: Level,
    /// From the first `seen` parts. A few often settle a question.
    sides: Vec<Part<'k>>,
    seen: usize,
}

#[derive(Clone, Copy)]
pub struct Part<'k> {
    pub states: Node<'k>,
    /// Those in which the model allows the event.
    pub possible: Node<'k>,
    /// All from which it ends in `states`.
    pub entering: Node<'k>,
}

impl<'a, 'k> Windows<'a, 'k> {
    pub fn new(kernel: &Kernel<'k>, states: Node<'k>, backward: &'a Relations) -> Self {
        let (cuts, mut size) = (kernel.cuts(states), Size::default());
        for (cut, level) in cuts.iter().zip(kernel.levels()) {
            size.width = size.width.max(cut.len());
            for &node in cut.iter().filter(|&&node| kernel.level(node) == level) {
                size.nodes += 1;
                size.edges += kernel.children(node).len();
            }
        }
        Self { cuts, size, backward }
    }

    /// The same events, on another set.
    pub fn onto(&self, kernel: &Kernel<'k>, states: Node<'k>) -> Self {
        Self::new(kernel, states, self.backward)
    }

    /// Through the narrowest window, which has what the event reads and writes, and what `allowed` reads.
    pub fn parts(&self, encoder: &mut Encoder<'_, 'k>, event: EventId, allowed: Node<'k>) -> Work<Parts<'k>> {
        let mut extents = Vec::from_iter(encoder.kernel.extent(allowed)?);
        for action in encoder.system.actions_of(Label::Event(event)) {
            extents.extend(self.backward.extent(encoder.kernel, action.index())?);
        }
        let Some(window) = extents.into_iter().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else {
            // It is the same in every state: it stays put, it never happens, or it runs into an error.
            let sides =
                vec![Part { states: TRUE, possible: allowed, entering: self.entering(encoder, event, TRUE, TRUE)? }];
            return Ok(Parts { event, allowed, top: Level::BOTTOM, bottom: Level::TOP, sides, seen: 0 });
        };
        Ok(Parts::new(encoder, event, allowed, window))
    }

    /// What the event does from one of the parts in which the model allows it, if there are that many.
    fn side(&self, encoder: &mut Encoder<'_, 'k>, parts: &mut Parts<'k>, index: usize) -> Work<Option<Part<'k>>> {
        let cut = self.cuts.get(parts.top.digit()).map_or(&[][..], Vec::as_slice);
        while let Some(&states) = cut.get(parts.seen).filter(|_| parts.sides.len() <= index) {
            let possible = encoder.kernel.and(states, parts.allowed)?;
            if possible != FALSE {
                let entering = self.entering(encoder, parts.event, states, TRUE)?;
                parts.sides.push(Part { states, possible, entering });
            }
            parts.seen += 1;
        }
        Ok(parts.sides.get(index).copied())
    }

    pub fn sides<'p>(&self, encoder: &mut Encoder<'_, 'k>, parts: &'p mut Parts<'k>) -> Work<&'p [Part<'k>]> {
        self.side(encoder, parts, usize::MAX)?;
        Ok(&parts.sides)
    }

    /// Whether the event plainly needs no guard, as most do, and if so whether it ever happens. It builds no large set.
    pub fn is_free(&self, encoder: &mut Encoder<'_, 'k>, parts: &Parts<'k>) -> Work<Option<bool>> {
        let (&[action], Some(cut)) =
            (&encoder.system.actions_of(Label::Event(parts.event))[..], self.cuts.get(parts.top.digit()))
        else {
            return Ok(None);
        };
        for &part in cut {
            if encoder.kernel.has_step_out(self.backward, action.index(), part, part)? {
                return Ok(None);
            }
        }
        if self.entering(encoder, parts.event, TRUE, TRUE)? != parts.allowed {
            return Ok(None);
        }
        cut.iter().try_fold(false, |happens, &part| Ok(happens || encoder.kernel.meets(part, parts.allowed)?)).map(Some)
    }

    /// Whether the event ever stays inside the supervisor's states.
    pub fn stays(&self, encoder: &mut Encoder<'_, 'k>, parts: &mut Parts<'k>) -> Work<bool> {
        self.any(encoder, parts, Kernel::meets)
    }

    /// Whether the event ever leaves the supervisor's states.
    pub fn leaves(&self, encoder: &mut Encoder<'_, 'k>, parts: &mut Parts<'k>) -> Work<bool> {
        self.any(encoder, parts, Kernel::exceeds)
    }

    fn any(
        &self,
        encoder: &mut Encoder<'_, 'k>,
        parts: &mut Parts<'k>,
        test: impl Fn(&mut Kernel<'k>, Node<'k>, Node<'k>) -> Work<bool>,
    ) -> Work<bool> {
        let mut index = 0;
        while let Some(part) = self.side(encoder, parts, index)? {
            if test(encoder.kernel, part.possible, part.entering)? {
                return Ok(true);
            }
            index += 1;
        }
        Ok(false)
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
        let (mut parts, mut growth) = (narrowest.clone(), FIRST_GROWTH);
        loop {
            let Parts { event, allowed, top, bottom, .. } = parts;
            let (mut staying, mut leaving) = (Vec::new(), Vec::new());
            for part in self.sides(encoder, &mut parts)? {
                let (stays, leaves) = encoder.kernel.divide_above(part.possible, part.entering, bottom)?;
                staying.push(stays);
                leaving.push(leaves);
            }
            let kernel = &mut *encoder.kernel;
            let (stays, leaves) = (kernel.or_all(staying)?, kernel.or_all(leaving)?);
            if !kernel.meets(stays, leaves)? {
                return Ok((stays, leaves));
            }
            let (top, bottom) =
                (top.digit().saturating_sub(growth), (bottom.digit() + growth).min(kernel.digits() - 1));
            parts = Parts::new(encoder, event, allowed, (Level::of_digit(top), Level::of_digit(bottom)));
            growth *= 4;
        }
    }
}

impl<'k> Parts<'k> {
    fn new(encoder: &Encoder, event: EventId, allowed: Node<'k>, (top, bottom): (Level, Level)) -> Self {
        let (top, bottom) = (encoder.layout.block_at(top).0, encoder.layout.block_at(bottom).1);
        Self { event, allowed, top, bottom, sides: Vec::new(), seen: 0 }
    }
}
