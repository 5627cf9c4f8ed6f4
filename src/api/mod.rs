//! What a program can call. It is a promise, so it holds plain data, and nothing of how that was computed.

mod analysis;
mod assumptions;
mod census;
mod diagnostic;
mod diff;
mod drawing;
mod explanation;
mod lint;
mod model;
mod options;
mod plc;
mod product;
mod review;
mod run;
mod simulation;
mod synthesis;
mod verification;

pub use analysis::Analysis;
pub use assumptions::{Ban, Need, Reliance};
pub use census::{Census, Objective};
pub use diagnostic::{Diagnostic, Error, Failure, Place};
pub use diff::{Diff, Difference, DifferenceKind, Side};
pub use drawing::Drawing;
pub use explanation::Explanation;
pub use lint::lint;
pub use model::Model;
pub use options::Options;
pub use plc::Plc;
pub use product::Product;
pub use review::{Family, Fault, Faults, Partial, Requirement, Severity};
pub use run::{Run, Step, Value};
pub use simulation::Simulation;
pub use synthesis::{Guard, GuardKind, Synthesis};
pub use verification::{Checks, Verdict, Verification, Violation};
