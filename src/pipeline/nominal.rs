//! The nominal values of the members of families, which follow from the initial states.

use std::sync::Arc;

use crate::limits::{Budget, Limited};
use crate::model::{Model, Objective};
use crate::symbolic;
use crate::synthesis::Problem;
use crate::system::System;

/// Gives the `wanted` families their nominal values. What a supervisor makes of the initial states does not count.
pub fn find(
    model: &Model,
    objectives: &mut [Objective],
    wanted: impl Fn(&Objective) -> bool,
    budget: &Budget,
) -> Limited<()> {
    let mut families =
        Vec::from_iter(objectives.iter_mut().filter(|it| it.nominal.len() < it.each.len() && wanted(it)));
    if families.is_empty() {
        return Ok(());
    }
    let system = Arc::new(System::of_starts(model));
    let values = symbolic::solve(&system, &budget.unwatched(), |space| {
        let mut problem = Problem::new(space, &system)?;
        families.iter().map(|family| problem.nominal_values(&family.each)).collect::<Limited<Vec<_>>>()
    })?;
    families.iter_mut().zip(values).for_each(|(family, values)| family.nominal = values);
    Ok(())
}

/// The objectives, with the nominal values that their `faults` fields need.
pub fn bounded(model: &Model, objectives: &[Objective], budget: &Budget) -> Limited<Vec<Objective>> {
    let mut objectives = objectives.to_vec();
    find(model, &mut objectives, |objective| objective.faults.is_some(), budget)?;
    Ok(objectives)
}
