//! Synthesis, verification and explanation, written once for every engine.

mod algorithm;
mod bundle;
mod controller;
mod explain;
mod family;
mod faults;
mod greedy;
mod guide;
mod happening;
mod help;
mod objective;
mod sample;
mod scan;
mod solution;
mod trace;
mod vacuity;
mod verify;

pub use algorithm::{Supervised, good_states, supervise, tighten};
pub use controller::{BlockingCause, Controller, Route};
pub use explain::{Chain, Cut, DeadEnd, Ending, Obstacle, Restriction, irreducible};
pub use family::Selection;
pub use faults::{CutSets, Fault};
pub use help::in_groups;
pub use objective::{Duty, Problem};
pub use scan::{Breach, Cycles, Phase};
pub use solution::{Cause, Solution};
pub use trace::{Trace, Tracer};
pub use vacuity::NoTarget;
pub use verify::{Case, Findings, Next, Verifier};
