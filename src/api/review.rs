//! The safety review: which faults are tolerated, and which requirements matter.

use super::analysis::Analysis;
use super::diagnostic::{Diagnostic, Failure, Place};
use super::model::Model;
use super::options::Options;
use super::run::Run;
use cifmodal_core::limits::Budget;
use cifmodal_core::pipeline::{
    self, Cost, FaultReview, Intent, Necessity, Redundancy, Tolerance, review_faults, review_requirements,
};
use cifmodal_core::present::annotation::tolerating;
use cifmodal_core::present::{Names, faults, requirements};

/// An answer that a limit may have cut short.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Partial<T> {
    /// What was found. All of it is exact.
    pub found: T,
    /// The questions that are left.
    pub unanswered: Vec<String>,
    /// Why they are.
    pub stopped: Option<Failure>,
}

impl<T> Partial<T> {
    /// The answer, if it is whole.
    pub fn whole(self) -> Result<T, Failure> {
        self.stopped.map_or(Ok(self.found), Err)
    }

    pub(super) fn new(
        found: T,
        unanswered: Vec<String>,
        stopped: Option<pipeline::Failure>,
        names: Names,
        budget: &Budget,
    ) -> Self {
        Self { found, unanswered, stopped: stopped.map(|failure| Failure::new(failure, names.sources, budget)) }
    }
}

/// What `cifmodal faults` finds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Faults {
    /// The states under the supervisor if no fault has to be tolerated, in decimal digits.
    pub states: String,
    /// Each family, and each objective with `each`.
    pub families: Vec<Family>,
    /// The warnings from solving the model without faults.
    pub diagnostics: Vec<Diagnostic>,
}

/// The faults of one family, while the others have none.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Family {
    /// Its name.
    pub objective: String,
    /// Each by itself.
    pub faults: Vec<Fault>,
    /// The most faults at once under which every event can still happen.
    pub tolerates: usize,
    /// The most faults that the plant ever has at once where the objective applies. Nothing is known about more.
    pub reachable_faults: usize,
    /// The events that one more fault loses.
    pub lost_events: Vec<String>,
    /// An annotation that declares just what is tolerated.
    pub annotation: String,
}

/// A member of a family with a value that is a fault, and what it costs to finish with it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// In CIF.
    pub member: String,
    /// A value, or for an automaton a location.
    pub value: String,
    /// Whether it costs anything.
    pub severity: Severity,
    /// Whether the objective's `within` or `from` excludes it. It is then free, but nothing is guaranteed with it.
    pub is_excluded: bool,
    /// The states under the supervisor that tolerates it, in decimal digits.
    pub states: String,
    /// The events that can no longer happen then.
    pub lost_events: Vec<String>,
}

/// What it costs to tolerate a fault, or to do without an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// Nothing.
    Free,
    /// Some states.
    Costly,
    /// No supervisor exists.
    Fatal,
}

impl Severity {
    pub(super) fn of(cost: Option<&Cost>) -> Self {
        match cost {
            None => Severity::Free,
            Some(cost) if cost.is_fatal() => Severity::Fatal,
            Some(_) => Severity::Costly,
        }
    }
}

/// What leaving out one requirement does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Requirement {
    /// As `cifmodal check` lists it.
    pub name: String,
    /// Where it is declared.
    pub place: Place,
    /// Whether the supervisor allows more without it.
    pub is_needed: bool,
    /// What it prevents, or why it is redundant.
    pub reason: String,
    /// A run that only it prevents.
    pub run: Option<Run>,
    /// The indices of the requirements that imply it together.
    pub implied_by: Vec<usize>,
}

impl Model {
    /// Does what `cifmodal faults` does. `None` if no supervisor exists even without faults.
    pub fn faults(&self, options: &Options) -> Result<Option<Faults>, Failure> {
        self.analysis(options).faults()?.map(Partial::whole).transpose()
    }

    /// Does what `cifmodal requirements` does. `None` if no supervisor exists.
    pub fn requirements(&self, options: &Options) -> Result<Option<Vec<Requirement>>, Failure> {
        self.analysis(options).requirements()?.map(Partial::whole).transpose()
    }
}

impl Analysis {
    /// As [`Model::faults`], but a limit leaves the families that were done. It takes a synthesis of its own, without faults.
    pub fn faults(&self) -> Result<Option<Partial<Faults>>, Failure> {
        let (model, sources) = (&self.0.model, &*self.0.sources);
        self.work(|settings| {
            let Ok(review) = review_faults(&model.flat, settings, |_| Ok(()))? else { return Ok(None) };
            let names = Names { model: &model.flat, system: &review.system, sources };
            let found = Faults {
                states: review.states.to_string(),
                families: review.tolerances.iter().map(|tolerance| Family::new(names, &review, tolerance)).collect(),
                diagnostics: model
                    .vouch(names.warnings(&review.concerns), false, &self.0.options, sources)?
                    .diagnostics,
            };
            let unanswered = faults::unanswered(names, &review);
            Ok(Some(Partial::new(found, unanswered, review.stopped, names, &settings.budget)))
        })
    }

    /// As [`Model::requirements`], but a limit leaves the verdicts that were reached.
    pub fn requirements(&self) -> Result<Option<Partial<Vec<Requirement>>>, Failure> {
        self.ask(Intent::Ask, |solved, names| {
            if solved.is_empty() {
                return Ok(None);
            }
            let review = review_requirements(solved);
            let judged = Vec::from_iter(review.verdicts.keys());
            let found = review.verdicts.iter().map(|(&rule, necessity)| Requirement {
                name: names.rule(rule),
                place: Place::new(rule.span(names.model), names.sources),
                is_needed: matches!(necessity, Necessity::Needed(..)),
                reason: names.necessity(rule, necessity),
                run: necessity.run().map(|run| Run::new(run, names)),
                implied_by: match necessity {
                    Necessity::Redundant(Redundancy::Implied(others)) => {
                        others.iter().flat_map(|other| judged.binary_search(&other)).collect()
                    }
                    _ => Vec::new(),
                },
            });
            let (found, unanswered) = (found.collect(), requirements::unanswered(names, &review));
            Ok(Some(Partial::new(found, unanswered, review.stopped, names, &solved.settings.budget)))
        })
    }
}

impl Family {
    fn new(names: Names, review: &FaultReview, tolerance: &Tolerance) -> Self {
        let lost = |cost: &Option<Cost>| cost.as_ref().map(|cost| names.events(&cost.lost_events)).unwrap_or_default();
        let faults = review.cells.iter().filter(|cell| cell.task == tolerance.task).map(|cell| Fault {
            member: names.expr(cell.fault.0),
            value: names.fault_value(cell.fault),
            severity: Severity::of(cell.cost.as_ref()),
            is_excluded: cell.is_excluded,
            states: cell.cost.as_ref().map_or(&review.states, |cost| &cost.states).to_string(),
            lost_events: lost(&cell.cost),
        });
        Self {
            objective: names.objective(tolerance.task).name.clone(),
            faults: faults.collect(),
            tolerates: tolerance.tolerates,
            reachable_faults: tolerance.reachable,
            lost_events: lost(&tolerance.beyond),
            annotation: tolerating(names, review, tolerance),
        }
    }
}
