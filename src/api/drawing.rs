//! The drawing of a small model.

use super::analysis::Analysis;
use super::diagnostic::Failure;
use cifmodal_core::emit::picture::dot;
use cifmodal_core::pipeline::Intent;

/// The states and steps of a model, with those that synthesis removes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Drawing {
    /// For Graphviz.
    pub dot: String,
    /// An element with the report's drawing and its key, which loads nothing. `None` if it does not fit a page.
    #[cfg(feature = "cli")]
    pub html: Option<String>,
}

impl Analysis {
    /// Does what `cifmodal graph` does. `None` if there are over `max_nodes` states.
    pub fn graph(&self, max_nodes: usize) -> Result<Option<Drawing>, Failure> {
        self.ask(Intent::Ask, |solved, names| {
            let drawing = solved.state_space(max_nodes)?.map(|states| names.drawing(&states));
            Ok(drawing.map(|drawing| Drawing {
                dot: dot(&drawing),
                #[cfg(feature = "cli")]
                html: crate::report::embedded_state_space(&drawing),
            }))
        })
    }
}
