//! A model, solved once, and the questions to it. Answers are ids, enums and numbers; `present/` puts them into words.

mod census;
mod closed_loop;
mod concerns;
mod determinism;
mod engine;
mod explain;
mod lints;
mod maximality;
mod product;
mod settings;
mod solved;
mod supervisor;
#[cfg(test)]
mod tests;
mod verdict;

pub use census::Census;
pub use closed_loop::{Checking, ClosedLoop};
pub use concerns::Concern;
pub use engine::Budgeted;
pub use explain::{Changes, Demand, Disabling, Dormancy, Emptiness, Fate, Nowhere, StateSpace, Where};
pub use lints::Lint;
pub use product::product;
pub use settings::{Engine, Failure, Settings};
pub use solved::{Intent, Solved};
pub use supervisor::{Form, Style, Summary, Supervisor};
pub use verdict::{Flaw, Property, Run, Verdict, Violation};

pub use crate::symbolic::{GuardForm, GuardStyle};
