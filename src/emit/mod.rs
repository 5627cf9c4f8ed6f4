//! Writes results for people and for other tools.

mod automaton;
pub mod cif;
mod events;
mod supervised;

pub use automaton::{AutomatonFile, Heading};
pub use supervised::{supervised_model, top_level_names};
