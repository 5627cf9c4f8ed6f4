//! A model, solved once, and the questions to it. Answers are ids, enums and numbers; `present/` puts them into words.

mod assumptions;
mod census;
mod check;
mod closed_loop;
mod concerns;
mod controller;
mod coverage;
mod determinism;
mod diff;
mod engine;
mod explain;
mod fallible;
mod faults;
mod lints;
mod maximality;
mod plc;
mod preview;
mod product;
mod reduced;
mod refusals;
mod remedy;
mod requirements;
mod review;
mod settings;
mod simulation;
mod solved;
mod starts;
mod supervision;
mod supervisor;
#[cfg(test)]
mod tests;
mod tolerance;
mod verdict;
mod verified;

pub use assumptions::{Assumptions, Ban, Nature, Need, Reliance, Standing, Survey, assumptions, plant_writes};
pub use census::Census;
pub use check::{Checked, Observer, Questions, check};
pub use closed_loop::ClosedLoop;
pub use concerns::{Concern, Remedy, Unsupported};
pub use coverage::{Coverage, Exclusion};
pub use diff::{Aspect, Diff, Difference, Reason, Version};
pub use engine::Budgeted;
pub use explain::{
    Barrier, Changes, Demand, Disabling, Dormancy, Early, Emptiness, Explained, Fate, Nowhere, Question, Reached,
    StateSpace, Where,
};
pub use lints::Lint;
pub use plc::{Bounds, Scanned, scan};
pub use product::product;
pub use requirements::{Harm, Necessity, Redundancy};
pub use review::{FaultReview, RequirementReview, review_faults, review_requirements};
pub use settings::{Engine, Failure, Settings, no_start};
pub use simulation::{Refusal, Settling, Simulation, Walk};
pub use solved::{Intent, Solved};
pub use supervision::Supervision;
pub use supervisor::{Form, Style, Summary, Supervisor};
pub use tolerance::{Cell, Cost, Loss, Tolerance};
pub use verdict::{Flaw, Property, Run, Verdict, Violation};

pub use crate::symbolic::{GuardForm, GuardStyle};
