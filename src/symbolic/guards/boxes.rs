//! Guards that share a few boxes, whose union is the supervisor's states. See [`super::packing`].

use super::packing::{Masks, diagram};
use super::separator::Separator;
use super::window::{Parts, Windows};
use crate::diagram::{FALSE, Level};
use crate::limits::Limited;
use crate::model::{ExprId, Exprs};
use crate::symbolic::encoder::Encoder;

pub struct Boxes(Vec<Written>);

/// A box with its predicates.
struct Written {
    masks: Masks,
    /// A test for each block of variables that it restricts, with the first level of that.
    tests: Vec<(Level, ExprId)>,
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
            let mut tests = Vec::new();
            for block in masks.chunk_by(|a, b| layout.block_at(a.0) == layout.block_at(b.0)) {
                let values = diagram(encoder.kernel, block)?;
                tests.push((block[0].0, separator.exactly(encoder, values)?));
            }
            let whole = separator.formulas.exprs.and(tests.iter().map(|test| test.1));
            boxes.push(Written { masks, tests, whole });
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
        for Written { masks, tests, whole } in &self.0 {
            let (kernel, window) = (&mut *encoder.kernel, parts.top..=parts.bottom);
            kernel.tick_for(masks.len())?;
            let inside = diagram(kernel, &Vec::from_iter(masks.iter().copied().filter(|it| window.contains(&it.0))))?;
            let entering = windows.entering(encoder, parts.event, inside, parts.allowed)?;
            if entering == FALSE {
                continue;
            }
            // An event that enters a box only from within can ask for all of it, as other events do.
            let (context, candidates) = if encoder.kernel.exceeds(entering, inside)? {
                let exprs = &mut separator.formulas.exprs;
                let above = chain(exprs, tests.iter().take_while(|test| test.0 < parts.top));
                let below = chain(exprs, tests.iter().rev().take_while(|test| test.0 > parts.bottom));
                (exprs.and([above, below]), parts.allowed)
            } else {
                (*whole, encoder.kernel.and(parts.allowed, inside)?)
            };
            let others = encoder.kernel.minus(candidates, entering)?;
            let enters = separator.separate(encoder, (entering, others))?;
            options.push(separator.formulas.exprs.and([enters, context]));
        }
        options.sort_unstable();
        options.dedup();
        Ok(separator.formulas.exprs.or(options))
    }
}

/// A conjunction that shares its start with each longer one.
fn chain<'a>(exprs: &mut Exprs, tests: impl Iterator<Item = &'a (Level, ExprId)>) -> ExprId {
    tests.fold(Exprs::TRUE, |earlier, &(_, test)| exprs.and([earlier, test]))
}
