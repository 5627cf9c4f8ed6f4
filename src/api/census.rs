//! The modes and objectives of a model, with their sizes.

use super::diagnostic::{Diagnostic, Failure, Place};
use super::model::{Model, run};
use super::options::Options;
use cifmodal_core::pipeline::{Intent, Solved};
use cifmodal_core::present::{Names, census};

/// What `cifmodal modes` finds. It counts, in decimal digits, the states that are reached without violating a requirement.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Census {
    /// All of them.
    pub states: String,
    /// Those that no mode, family or `@@nonblocking` applies to.
    pub outside_modes: String,
    /// In the order of the model.
    pub objectives: Vec<Objective>,
    /// The warnings about the objectives.
    pub diagnostics: Vec<Diagnostic>,
}

/// A mode, a family or another objective.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Objective {
    /// As it is declared.
    pub name: String,
    /// `standard`, `mode`, `family`, `nonblocking` or `reachable`.
    pub kind: &'static str,
    /// The states that lie in it.
    pub states: String,
    /// Those of them that are a target.
    pub marked_states: String,
    /// Where it is declared.
    pub places: Vec<Place>,
}

impl Model {
    /// Does what `cifmodal modes` does.
    pub fn modes(&self, options: &Options) -> Result<Census, Failure> {
        run(options, &self.sources, |settings| {
            let mut solved = Solved::new(&self.flat, settings, Intent::Explore)?;
            let (counts, concerns) = solved.census()?;
            let names = Names { model: &self.flat, system: &solved.system, sources: &self.sources };
            let objectives = counts.tasks.iter().zip(&names.system.tasks).map(|((states, marked), task)| Objective {
                name: task.objective.name.clone(),
                kind: census::kind(task.objective.notion),
                states: states.to_string(),
                marked_states: marked.to_string(),
                places: task.objective.declarations.iter().map(|&span| Place::new(span, names.sources)).collect(),
            });
            Ok(Census {
                states: counts.states.to_string(),
                outside_modes: counts.outside.to_string(),
                objectives: objectives.collect(),
                diagnostics: self.vouch(names.warnings(&concerns), false, options, names.sources)?.diagnostics,
            })
        })
    }
}
