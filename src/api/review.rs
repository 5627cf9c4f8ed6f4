//! The safety review: which faults are tolerated, and which requirements matter.

use std::collections::BTreeMap;

use super::diagnostic::{Failure, Place};
use super::model::{Model, run};
use super::options::Options;
use super::run::Run;
use crate::pipeline::{Baseline, Cost, Intent, Necessity, Redundancy, Review, Solved};
use crate::present::Names;
use crate::present::annotation::tolerating;

/// What `cifmodal faults` finds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Faults {
    /// The states under the supervisor if no fault has to be tolerated, in decimal digits.
    pub states: String,
    /// Each family, and each objective with `each`.
    pub families: Vec<Family>,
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
    /// The most faults that the plant ever has at once. Nothing is known about more.
    pub reachable_faults: usize,
    /// The events that one more fault loses.
    pub lost_events: Vec<String>,
    /// An annotation that declares just what is tolerated.
    pub annotation: String,
}

/// A member of a family with a value that is not nominal, and what it costs to finish with it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// In CIF.
    pub member: String,
    /// A value, or for an automaton a location.
    pub value: String,
    /// Whether it costs anything.
    pub severity: Severity,
    /// The states under the supervisor that tolerates it, in decimal digits.
    pub states: String,
    /// The events that can no longer happen then.
    pub lost_events: Vec<String>,
}

/// What it costs to tolerate a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// Nothing.
    Free,
    /// Some states.
    Costly,
    /// No supervisor exists.
    Fatal,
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
        run(options, &self.sources, |settings| {
            let mut baseline = Baseline::new(&self.flat, settings)?;
            if baseline.solved.is_empty() {
                return Ok(None);
            }
            let (system, states, mut families) =
                (baseline.solved.system.clone(), baseline.solved.states()?, Vec::new());
            let names = Names { model: &self.flat, system: &system, sources: &self.sources };
            let lost =
                |cost: &Option<Cost>| cost.as_ref().map(|cost| names.events(&cost.lost_events)).unwrap_or_default();
            for task in baseline.families() {
                let cells = baseline.cells(task)?;
                let faults = cells.iter().map(|cell| Fault {
                    member: names.expr(cell.fault.0),
                    value: names.fault_value(cell.fault),
                    severity: match &cell.cost {
                        None => Severity::Free,
                        Some(cost) if cost.is_fatal() => Severity::Fatal,
                        Some(_) => Severity::Costly,
                    },
                    states: cell.cost.as_ref().map_or(&states, |cost| &cost.states).to_string(),
                    lost_events: lost(&cell.cost),
                });
                let tolerance = baseline.tolerance(task)?;
                families.push(Family {
                    objective: names.objective(task).name.clone(),
                    faults: faults.collect(),
                    tolerates: tolerance.tolerates,
                    reachable_faults: tolerance.reachable,
                    lost_events: lost(&tolerance.beyond),
                    annotation: tolerating(names, &baseline.objectives[task], &tolerance, &cells),
                });
            }
            Ok(Some(Faults { states: states.to_string(), families }))
        })
    }

    /// Does what `cifmodal requirements` does. `None` if no supervisor exists.
    pub fn requirements(&self, options: &Options) -> Result<Option<Vec<Requirement>>, Failure> {
        run(options, &self.sources, |settings| {
            let mut solved = Solved::new(&self.flat, &settings.symbolic(), Intent::Write)?;
            if solved.is_empty() {
                return Ok(None);
            }
            let (mut review, mut verdicts) = (Review::new(&mut solved)?, BTreeMap::new());
            review.verdicts(&mut verdicts)?;
            let names = Names { model: &self.flat, system: &review.system, sources: &self.sources };
            let requirements = verdicts.iter().map(|(&rule, necessity)| Requirement {
                name: names.rule(rule),
                place: Place::new(rule.span(&self.flat), &self.sources),
                is_needed: matches!(necessity, Necessity::Needed(..)),
                reason: names.necessity(necessity),
                run: necessity.run().map(|run| Run::new(run, names)),
                implied_by: match necessity {
                    Necessity::Redundant(Redundancy::Implied(others)) => {
                        others.iter().flat_map(|other| review.requirements.binary_search(other)).collect()
                    }
                    _ => Vec::new(),
                },
            });
            Ok(Some(requirements.collect()))
        })
    }
}
