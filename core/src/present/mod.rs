//! Typed answers, put into the model's own names: as text, as the fields of JSON, and as HTML. Prints nothing.

pub mod annotation;
pub mod assumptions;
pub mod census;
pub mod chain;
pub mod concerns;
mod controller;
mod cycles;
pub mod diff;
pub mod drawing;
pub mod editor;
pub mod explained;
pub mod explanation;
pub mod explanation_json;
pub mod faults;
pub mod json;
pub mod lookup;
pub mod messages;
mod names;
pub mod plc;
pub mod reach;
#[cfg(feature = "report")]
pub mod report;
pub mod requirements;
pub mod runs;
pub mod scenario;
pub mod simulation;
pub mod summary;
mod text;
pub mod verdicts;
pub mod wording;

pub use names::{Names, Valuation, objective_title, valuation_text};
