//! Synthesis, verification and explanation, written once for every engine.

mod algorithm;
mod family;
mod objective;
mod slips;
mod trace;
mod verify;

pub use algorithm::{Cause, Removal, Supervised, supervise};
pub use family::Selection;
pub use objective::Problem;
pub use slips::Slip;
pub use trace::{Trace, Tracer};
pub use verify::{Verifier, Witness};
