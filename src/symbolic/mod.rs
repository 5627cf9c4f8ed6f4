//! The symbolic engine: sets of states as decision diagrams.

mod copies;
mod encoder;
mod encoding;
mod engine;
mod guards;
mod layout;
mod linear;
mod nesting;
mod order;
mod questions;
mod race;
mod search;
mod transitions;
mod values;
mod word;

pub use engine::Symbolic;
pub use guards::{GuardForm, GuardStyle, guards};
pub use race::solve;
