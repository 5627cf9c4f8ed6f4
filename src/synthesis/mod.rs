//! Synthesis, verification and explanation, written once for every engine.

mod algorithm;
mod bundle;
mod explain;
mod family;
mod happening;
mod objective;
mod sample;
mod slips;
mod solution;
mod trace;
mod verify;

#[cfg(test)]
pub use algorithm::supervise;
pub use explain::{Chain, Cut, DeadEnd, Ending, Obstacle, Restriction, irreducible};
pub use family::Selection;
pub use objective::Problem;
pub use slips::Slip;
pub use solution::{Cause, Solution};
pub use trace::{Trace, Tracer};
pub use verify::{Case, Findings, Next, Verifier};
