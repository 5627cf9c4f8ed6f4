//! The symbolic engine: sets of states as decision diagrams.

mod copies;
mod encoder;
mod encoding;
mod engine;
mod guards;
mod layout;
mod linear;
mod nesting;
mod nodes;
mod order;
mod outcomes;
mod outside_in;
mod questions;
mod search;
mod transitions;
mod values;
mod variants;
mod word;

pub use engine::{Referee, Symbolic, Tactics};
pub use guards::{GuardForm, GuardStyle, condition, guards};
pub use order::{Aims, Structure};
