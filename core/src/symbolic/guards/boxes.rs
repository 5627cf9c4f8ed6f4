//! Guards that share a few boxes, whose union is the supervisor's states. See [`super::packing`].

use super::packing::{Masks, diagram};
use super::separator::Separator;
use super::window::{Parts, Windows};
use crate::diagram::{FALSE, Level};
use crate::limits::Limited;
use crate::model::{ExprId, Exprs};
use crate::sorting::Sort;
use crate::symbolic::encoder::Encoder;

pub struct Boxes(Vec<Written>);

/// A box with its predicates.
struct Written {
    masks: Masks,
    /// The first level of each block of variables that it restricts.
    blocks: Vec<Level>,
    /// For each number of those blocks, a test of that many from the top, and one of that many from the bottom.
    above: Vec<ExprId>,
    below: Vec<ExprId>,
    whole: ExprId,
}

impl Boxes {
    pub fn new<'k>(
        encoder: &mut Encoder<'_, 'k>,
        separator: &mut Separator<'_, '_, 'k>,
        cover: Vec<Masks>,
    ) -> Limited<Self> {
        let (layout, mut boxes) = (encoder.layout, Vec::new());
        for masks in cover {
            let (mut blocks, mut tests) = (Vec::new(), Vec::new());
            for block in masks.chunk_by(|a, b| layout.block_at(a.0) == layout.block_at(b.0)) {
                let values = diagram(encoder.kernel, block)?;
                blocks.push(block[0].0);
                tests.push(separator.exactly(encoder, values)?);
            }
            let exprs = &mut separator.formulas.exprs;
            let (above, below) = (chain(exprs, tests.iter()), chain(exprs, tests.iter().rev()));
            boxes.push(Written { masks, blocks, above, below, whole: exprs.and(tests) });
        }
        Ok(Self(boxes))
    }

    /// Where the event leads into some box.
    pub fn guard<'k>(
        &self,
        encoder: &mut Encoder<'_, 'k>,
        separator: &mut Separator<'_, '_, 'k>,
        windows: &Windows<'_, 'k>,
        parts: &Parts<'k>,
    ) -> Limited<ExprId> {
        let mut options = Vec::new();
        for Written { masks, blocks, above, below, whole } in &self.0 {
            encoder.kernel.tick()?;
            let near = masks.partition_point(|it| it.0 < parts.top)..masks.partition_point(|it| it.0 <= parts.bottom);
            let inside = diagram(encoder.kernel, &masks[near])?;
            let entering = windows.entering(encoder, parts.event, inside, parts.allowed)?;
            if entering == FALSE {
                continue;
            }
            // An event that enters a box only from within can ask for all of it, as other events do.
            let (context, candidates) = if encoder.kernel.exceeds(entering, inside)? {
                let above = above[blocks.partition_point(|&level| level < parts.top)];
                let below = below[blocks.len() - blocks.partition_point(|&level| level <= parts.bottom)];
                (separator.formulas.exprs.and([above, below]), parts.allowed)
            } else {
                (*whole, encoder.kernel.and(parts.allowed, inside)?)
            };
            let others = encoder.kernel.minus(candidates, entering)?;
            let enters = separator.separate(encoder, (entering, others))?;
            options.push(separator.formulas.exprs.and([enters, context]));
        }
        options.order();
        options.dedup();
        Ok(separator.formulas.exprs.or(options))
    }
}

/// The conjunctions of none, one and more of some tests, each of which shares the one before.
fn chain<'a>(exprs: &mut Exprs, tests: impl Iterator<Item = &'a ExprId>) -> Vec<ExprId> {
    let mut chain = vec![Exprs::TRUE];
    tests.for_each(|&test| chain.push(exprs.and([chain[chain.len() - 1], test])));
    chain
}
