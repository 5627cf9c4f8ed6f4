//! Whole jobs, from a loaded model to an answer. Prints nothing and opens no file for writing.

mod check;
mod determinism;
mod engine;
mod explain;
mod explicit;
mod guarded;
mod lints;
mod maximality;
mod modes;
mod narration;
mod synthesize;
mod warnings;

pub use check::{Verdict, Verification, check};
pub use engine::Engine;
pub use explain::{
    Changes, Disabling, Emptiness, Example, Explanation, Part, Reason, Where, briefly_why_empty, draw, explain,
};
pub use explicit::product;
pub use lints::Lint;
pub use modes::census;
pub use narration::{Story, Valuation};
pub use synthesize::{Summary, Synthesis, synthesize};

pub use crate::symbolic::GuardForm;

use crate::limits::{Budget, Limit};
use crate::model::{Kind, Model, Notion, Objective, ROOT};
use crate::source::{Code, Diagnostic};

/// Why a job gave no answer.
#[derive(Debug)]
pub enum Failure {
    Invalid(Vec<Diagnostic>),
    Limit(Limit),
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        Failure::Limit(limit)
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Failure::Invalid(vec![diagnostic])
    }
}

/// What all jobs are told, besides the model.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub engine: Engine,
    /// Adds ordinary nonblocking to what the model declares.
    pub standard: bool,
    /// Drops modes and `@@nonblocking`.
    pub ignore_modes: bool,
    pub budget: Budget,
    /// The most states that the explicit engine may explore.
    pub max_states: Option<usize>,
}

/// How a supervisor is written.
#[derive(Clone, Debug, Default)]
pub struct Style {
    /// By default the first of `sup`, `sup2`, … that is free.
    pub name: Option<String>,
    /// The groups to wrap all but the events in, outermost first.
    pub namespace: Vec<String>,
    pub guard_form: GuardForm,
    /// What the names of the shared parts of guards start with. By default `p`.
    pub prefix: Option<String>,
    /// Has the explicit engine leave out the `@state` annotations.
    pub omits_states: bool,
    /// Has the explicit engine merge the states that have the same future, marking and modes.
    pub minimize: bool,
}

impl Settings {
    /// The objectives to enforce or verify.
    pub fn objectives(&self, model: &Model) -> Vec<Objective> {
        let replaces_standard = |objective: &Objective| objective.notion.replaces_standard();
        let mut objectives = model.objectives.clone();
        objectives.retain(|objective| !(self.ignore_modes && replaces_standard(objective)));
        if self.standard || !objectives.iter().any(replaces_standard) {
            objectives.insert(0, Objective::new("standard", Notion::Standard));
        }
        objectives
    }
}

fn require_plant(model: &Model) -> Result<(), Diagnostic> {
    if model.automata.iter().any(|automaton| automaton.kind == Kind::Plant) {
        return Ok(());
    }
    let help = "declare what is to be controlled, as in `plant Machine: … end`, or import the file that does";
    Err(Diagnostic::error("the model has no plant automaton")
        .code(Code::NoPlant)
        .at(model.components[ROOT].declaration.span)
        .help(help))
}
