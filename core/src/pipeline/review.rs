//! All that `faults` and `requirements` do, for every front end. A limit leaves what was found before it.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use num_bigint::BigUint;

use super::concerns::Concern;
use super::engine::OnEngine;
use super::faults::Baseline;
use super::requirements::{Necessity, Review};
use super::settings::{Failure, Settings};
use super::solved::{Intent, Solved};
use super::tolerance::{Cell, Tolerance};
use crate::model::{Kind, Model, Objective};
use crate::system::{Rule, System, rules_of_kind};

/// The time for the example of what one more fault loses. It takes a synthesis of its own.
const FOR_AN_EXAMPLE: Duration = Duration::from_secs(8);

pub struct FaultReview {
    /// That of the baseline, in which no fault has to be tolerated.
    pub system: Arc<System>,
    pub states: BigUint,
    pub concerns: Vec<Concern>,
    /// The objectives as the model declares them, and the indices of those that have members.
    pub declared: Vec<Objective>,
    pub families: Vec<usize>,
    pub cells: Vec<Cell>,
    /// How many families have all their cells.
    pub tabulated: usize,
    pub tolerances: Vec<Tolerance>,
    /// Why the rest is missing.
    pub stopped: Option<Failure>,
}

/// Gives the baseline instead if that is empty. `tell` hears of the concerns, and then of the cells once all are known.
pub fn review_faults(
    model: &Arc<Model>,
    settings: &Settings,
    mut tell: impl FnMut(&FaultReview) -> Result<(), Failure>,
) -> Result<Result<FaultReview, Box<Solved>>, Failure> {
    let mut baseline = Baseline::new(model, settings)?;
    if baseline.solved.is_empty() {
        return Ok(Err(baseline.solved.into()));
    }
    let mut review = FaultReview {
        system: baseline.solved.system.clone(),
        states: baseline.solved.states()?,
        concerns: baseline.solved.concerns()?,
        declared: baseline.objectives.clone(),
        families: baseline.families(),
        cells: Vec::new(),
        tabulated: 0,
        tolerances: Vec::new(),
        stopped: None,
    };
    tell(&review)?;
    let mut answer = |review: &mut FaultReview| {
        for task in review.families.clone() {
            baseline.cells(task, &mut review.cells)?;
            review.tabulated += 1;
        }
        tell(review)?;
        review.families.iter().try_for_each(|&task| baseline.tolerance(task).map(|it| review.tolerances.push(it)))?;
        Ok(())
    };
    review.stopped = answer(&mut review).err();
    // The answer stands without its examples, and says where one is missing.
    let examples = review.tolerances.iter_mut().try_for_each(|it| baseline.explain(it, FOR_AN_EXAMPLE));
    review.stopped = review.stopped.or(examples.err().filter(Failure::is_internal));
    Ok(Ok(review))
}

pub struct RequirementReview {
    pub requirements: Vec<Rule>,
    pub verdicts: BTreeMap<Rule, Necessity>,
    /// Why the other verdicts are missing.
    pub stopped: Option<Failure>,
}

/// The supervisor must not be empty. It takes decision diagrams, so a model on the explicit engine is solved again.
pub fn review_requirements(solved: &mut Solved) -> RequirementReview {
    let (requirements, mut verdicts) = (rules_of_kind(&solved.model, Kind::Requirement), BTreeMap::new());
    let mut judge = |solved: &mut Solved| Review::new(solved)?.verdicts(&mut verdicts);
    let outcome = match solved.solution {
        OnEngine::Symbolic(_) => judge(solved),
        OnEngine::Explicit(_) => {
            Solved::new(&solved.model, &solved.settings.symbolic(), Intent::Write).and_then(|mut it| judge(&mut it))
        }
    };
    RequirementReview { requirements, verdicts, stopped: outcome.err() }
}
