//! Explanations of a synthesis, in the model's own names.

mod changes;
mod drawing;
mod emptiness;
mod event;
mod reason;

use serde::Serialize;

pub use changes::Changes;
pub use drawing::draw;
pub use emptiness::{Emptiness, briefly_why_empty};
pub use event::{Disabling, Where};
pub use reason::{Example, Part, Reason};

use super::synthesize::check_preconditions;
use super::{Failure, Settings};
use crate::limits::Limited;
use crate::model::{ExprId, Model, Objective, VariableId};
use crate::source::Sources;
use crate::space::Space;
use crate::synthesis::{Explainer, Problem};
use crate::system::{Purpose, System};

/// The answer to one question. These are the fields of `--json`.
#[derive(Serialize)]
#[serde(tag = "question", rename_all = "snake_case")]
pub enum Explanation {
    Empty(Emptiness),
    Changes(Changes),
    Event(Disabling),
}

/// A model, ready to be explained.
struct Subject<'a> {
    model: Model,
    sources: &'a Sources,
    /// The objectives that synthesis enforces.
    objectives: Vec<Objective>,
    /// The expression that reads each variable.
    reads: Vec<ExprId>,
    /// The variables that the model's own expressions read.
    observed: Vec<VariableId>,
}

impl<'a> Subject<'a> {
    fn new(model: &Model, sources: &'a Sources, settings: &Settings) -> Result<Self, Failure> {
        check_preconditions(model)?;
        let observed = model.exprs.support((0..model.exprs.len()).map(ExprId::new));
        let mut model = model.clone();
        let reads = model.variables.indices().map(|variable| model.read(variable)).collect();
        Ok(Self { objectives: settings.objectives(&model), model, sources, reads, observed })
    }

    /// Its tasks are the objectives, and then `others`, which are not enforced.
    fn system(&self, others: &[Objective]) -> Limited<System> {
        System::new(&self.model, &[&self.objectives, others].concat(), Purpose::Synthesis)
    }

    fn explainer<'p, 's, S: Space>(&'p self, problem: &'p mut Problem<'s, S>) -> Limited<Explainer<'p, 's, S>> {
        Explainer::new(problem, &self.reads, &Vec::from_iter(0..self.objectives.len()))
    }
}

/// Says why the supervisor is empty, if it is. Otherwise it says why an event is disabled, or what is restricted.
pub fn explain(
    model: &Model,
    sources: &Sources,
    event: Option<(&str, Where)>,
    settings: &Settings,
) -> Result<Explanation, Failure> {
    let subject = Subject::new(model, sources, settings)?;
    let answer = match event {
        Some((name, place)) => event::why_disabled(&subject, name, place, settings)?.map(Explanation::Event),
        None => changes::what_changed(&subject, settings)?.map(Explanation::Changes),
    };
    match answer {
        Some(explanation) => Ok(explanation),
        None => Ok(Explanation::Empty(emptiness::why_empty(&subject, settings)?)),
    }
}
