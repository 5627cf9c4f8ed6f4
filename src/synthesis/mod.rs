//! Synthesis, verification and explanation, written once for every engine.

mod algorithm;
mod explain;
mod family;
mod objective;
mod slips;
mod trace;
mod verify;

pub use algorithm::{Cause, Removal, Supervised, supervise, supervise_for};
pub use explain::{Chain, Cut, DeadEnd, Ending, Explainer, Obstacle, irreducible};
pub use family::Selection;
pub use objective::Problem;
pub use slips::Slip;
pub use trace::{Trace, Tracer};
pub use verify::{Verifier, Witness};
