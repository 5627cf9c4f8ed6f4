//! Synthesis, verification and explanation, written once for every engine.

mod algorithm;
mod beeline;
mod bundle;
mod controller;
mod explain;
mod family;
mod faults;
mod guide;
mod happening;
mod objective;
mod sample;
mod solution;
mod trace;
mod vacuity;
mod verify;

pub use algorithm::{supervise, tighten};
pub use controller::{Controller, Spoiler};
pub use explain::{Chain, Cut, DeadEnd, Ending, Obstacle, Restriction, irreducible};
pub use family::Selection;
pub use faults::{CutSets, Fault};
pub use objective::{Duty, Problem};
pub use solution::{Cause, Solution};
pub use trace::{Trace, Tracer};
pub use vacuity::NoTarget;
pub use verify::{Case, Findings, Next, Verifier};
