//! Synthesis, verification and explanation, written once for every engine.

mod algorithm;
mod objective;

pub use algorithm::{Cause, Removal, Supervised, supervise};
pub use objective::Problem;
