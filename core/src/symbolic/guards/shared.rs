//! The description of the supervisor's states that all long guards share.

use super::boxes::Boxes;
use super::packing::few_boxes;
use super::paths::Paths;
use super::separator::Separator;
use super::window::{Parts, Windows};
use crate::diagram::Node;
use crate::limits::Limited;
use crate::model::ExprId;
use crate::symbolic::encoder::Encoder;

pub enum Shared<'a, 'k> {
    Boxes(Boxes),
    /// With windows onto the good states, if it follows those: those of a cluster tool take an eighth of the text.
    Paths(Paths<'k>, Option<Windows<'a, 'k>>),
}

impl<'a, 'k> Shared<'a, 'k> {
    /// The shortest that is found. `windows` are onto `states`.
    pub fn new(
        encoder: &mut Encoder<'_, 'k>,
        separator: &mut Separator<'_, '_, 'k>,
        windows: &Windows<'a, 'k>,
        [states, good]: [Node<'k>; 2],
    ) -> Limited<Self> {
        let kernel = &mut *encoder.kernel;
        let is_smaller = good != states && !kernel.has_nodes(good, windows.size.nodes);
        let (set, onto_good) = if is_smaller { (good, Some(windows.onto(kernel, good))) } else { (states, None) };
        let size = onto_good.as_ref().unwrap_or(windows).size;
        let found = few_boxes(kernel, states, good, size)?;
        Ok(match found {
            Some(boxes) => Self::Boxes(Boxes::new(encoder, separator, boxes)?),
            None => Self::Paths(Paths::new(set), onto_good),
        })
    }

    pub fn guard(
        &mut self,
        encoder: &mut Encoder<'_, 'k>,
        separator: &mut Separator<'_, '_, 'k>,
        windows: &Windows<'a, 'k>,
        mut parts: Parts<'k>,
    ) -> Limited<ExprId> {
        match self {
            Self::Boxes(boxes) => boxes.guard(encoder, separator, windows, &parts),
            Self::Paths(paths, onto_good) => {
                if let Some(windows) = onto_good {
                    parts = windows.parts(encoder, parts.event, parts.allowed)?;
                }
                let (top, windows) = (parts.top, onto_good.as_ref().unwrap_or(windows));
                let sides = windows.sides(encoder, &mut parts)?;
                paths.guard(encoder, separator, top, sides)
            }
        }
    }
}
