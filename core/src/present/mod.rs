//! Typed answers, put into the model's own names: as text and as the fields of JSON. Prints nothing.

pub mod annotation;
pub mod assumptions;
pub mod census;
pub mod chain;
pub mod concerns;
pub mod controller;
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
pub mod requirements;
pub mod runs;
pub mod scenario;
pub mod simulation;
pub mod summary;
mod text;
pub mod verdicts;
pub mod wording;

pub use names::{Names, Valuation, objective_title, target_word, valuation_text};
