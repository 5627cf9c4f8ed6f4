//! Writes results for people and for other tools.

mod automaton;
pub mod cif;
mod events;
pub mod picture;
mod starter;
mod supervised;

pub use automaton::{AutomatonFile, Heading};
pub use starter::{Starter, starter};
pub use supervised::{ListedGuards, listed_guards, supervised_model, top_level_names};

/// How the comment on top of a supervisor's file starts.
pub const SYNTHESIZED: &str = "Synthesized by cifmodal";

/// The comment on top of a product.
pub const PRODUCT: &str = "The synchronous product, computed by cifmodal.";

/// How the comment on top of a file for the code generators starts.
pub const FOR_CODE: &str = "Verified by cifmodal";
