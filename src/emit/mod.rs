//! Writes results for people and for other tools.

pub mod cif;
mod supervised;

pub use supervised::{supervised_model, top_level_names};
