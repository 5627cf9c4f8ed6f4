//! What the objectives rely on.

use super::analysis::Analysis;
use super::diagnostic::{Failure, Place};
use super::model::Model;
use super::options::Options;
use super::review::{Partial, Severity};
use super::run::Run;
use cifmodal_core::pipeline::{self, Assumptions, Demand, Intent, Solved, Standing, Survey};
use cifmodal_core::present::Names;
use cifmodal_core::present::assumptions::{ban_annotation, help_annotation, unanswered};

/// The uncontrollable events and inputs that one objective relies on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reliance {
    /// Its name.
    pub objective: String,
    /// Where it is declared.
    pub place: Option<Place>,
    /// `None` if a limit came first. Its needs so far are then essential, but may not suffice.
    pub holds: Option<bool>,
    /// If it holds, a set that suffices, and from which nothing can be left out. The ordinary ones come last.
    pub needs: Vec<Need>,
    /// If it holds, an annotation that declares just that much help.
    pub annotation: Option<String>,
    /// If it does not, a run to a state that fails it.
    pub counterexample: Option<Run>,
}

/// An uncontrollable event or an input that an objective relies on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Need {
    /// Its absolute name.
    pub event: String,
    /// Whether it is in every set that suffices.
    pub is_essential: bool,
    /// Whether it is like the response of a sensor, and unlike a fault, a repair or a stop button.
    pub is_ordinary: bool,
    /// The single events that could take its place.
    pub alternatives: Vec<String>,
    /// It, and then other events. Every set that suffices has one of them, and no smaller group is like that.
    pub one_of: Vec<String>,
    /// A run to a state that needs it, unless that is too long to give.
    pub run: Option<Run>,
    /// How to forbid relying on any of `one_of`, unless it is ordinary.
    pub ban: Option<Ban>,
}

/// What to add to a model so that it does not rely on an event, and what that costs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ban {
    /// The lines to start the model with.
    pub annotation: String,
    /// Whether it costs states, or the supervisor.
    pub severity: Severity,
    /// The states of the controlled system then, in decimal digits.
    pub states: String,
    /// The events that can no longer happen then.
    pub lost_events: Vec<String>,
}

impl Model {
    /// Does what `cifmodal assumptions` does, under the supervisors of `supervisor` or else as that does without one.
    /// `None` if no supervisor exists.
    pub fn assumptions(&self, supervisor: Option<&Model>, options: &Options) -> Result<Option<Vec<Reliance>>, Failure> {
        self.analysis(options).assumptions_under(supervisor.as_slice())?.map(Partial::whole).transpose()
    }
}

impl Analysis {
    /// As [`Model::assumptions`] with any number of supervisors' files, but a limit leaves what was found.
    pub fn assumptions_under(&self, supervisors: &[&Model]) -> Result<Option<Partial<Vec<Reliance>>>, Failure> {
        let model = &self.0.model.flat;
        self.under(supervisors, |supervision, settings| Ok(Solved::controlled(model, supervision, settings)?.0))?
            .assumptions()
    }

    /// As [`Model::assumptions`] under the maximally permissive supervisor, but a limit leaves what was found.
    pub fn assumptions(&self) -> Result<Option<Partial<Vec<Reliance>>>, Failure> {
        self.ask(Intent::Ask, |solved, names| {
            if solved.is_empty() {
                return Ok(None);
            }
            let found = pipeline::assumptions(solved, Survey { tasks: None, all_runs: true }, &|_| Ok(()))?;
            let objectives = found.objectives.iter().map(|it| Reliance::new(names, &found, it)).collect();
            let unanswered = unanswered(names, &found);
            Ok(Some(Partial::new(objectives, unanswered, found.stopped, names, &solved.settings.budget)))
        })
    }
}

impl Reliance {
    fn new(names: Names, found: &Assumptions, reliance: &pipeline::Reliance) -> Self {
        let need = |need: &pipeline::Need| Need {
            event: names.label(need.label),
            is_essential: need.is_essential(),
            is_ordinary: need.nature.is_ordinary(),
            alternatives: names.labels(&need.alternatives),
            one_of: names.labels(&need.one_of),
            run: need.run.trace().map(|run| Run::new(run, names)),
            ban: need.ban.as_ref().map(|ban| Ban {
                annotation: ban_annotation(names, found, reliance.task, need, ban),
                severity: Severity::of(Some(&ban.cost)),
                states: ban.cost.states.to_string(),
                lost_events: names.events(&ban.cost.lost_events),
            }),
        };
        let (holds, counterexample) = match &reliance.standing {
            Standing::Open => (None, None),
            Standing::Holds | Standing::Vacuous => (Some(true), None),
            Standing::Violated(run) => (Some(false), run.trace().map(|run| Run::new(run, names))),
        };
        Self {
            objective: names.objective(reliance.task).name.clone(),
            place: names.span(Demand::Objective(reliance.task)).map(|span| Place::new(span, names.sources)),
            holds,
            needs: reliance.needs.iter().map(need).collect(),
            annotation: (holds == Some(true)).then(|| help_annotation(names, found, reliance)),
            counterexample,
        }
    }
}
