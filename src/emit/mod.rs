//! Writes results for people and for other tools.

mod automaton;
pub mod cif;
mod events;
pub mod picture;
mod supervised;

pub use automaton::{AutomatonFile, Heading};
pub use supervised::{listed_guards, supervised_model, top_level_names};

/// How the comment on top of a supervisor's file starts.
pub const SYNTHESIZED: &str = "Synthesized by cifmodal";

/// The comment on top of a product.
pub const PRODUCT: &str = "The synchronous product, computed by cifmodal.";
