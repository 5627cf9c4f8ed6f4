//! The modes and objectives of a model, with their sizes.

use num_bigint::BigUint;

use super::engine::{Analysis, analyse};
use super::{Failure, Settings, warnings};
use crate::limits::Limited;
use crate::model::{Model, Objective};
use crate::source::Diagnostic;
use crate::space::Space;
use crate::synthesis::Problem;
use crate::system::{Purpose, System};

/// All counts are of the states that the model can reach without breaking a requirement.
pub struct Census {
    pub states: BigUint,
    pub entries: Vec<Entry>,
    /// The states that no mode, family or `@@nonblocking` asks anything of.
    pub outside: BigUint,
    pub warnings: Vec<Diagnostic>,
}

pub struct Entry {
    pub objective: Objective,
    pub states: BigUint,
    /// Those of its states that are a target.
    pub marked: BigUint,
}

pub fn census(model: &Model, settings: &Settings) -> Result<Census, Failure> {
    super::require_plant(model)?;
    let system = System::new(model, &settings.objectives(model), Purpose::Synthesis)?;
    Ok(analyse(&system, settings, &Count { model })?)
}

struct Count<'a> {
    model: &'a Model,
}

impl Analysis for Count<'_> {
    type Output = Census;

    fn run<S: Space>(&self, problem: &mut Problem<S>) -> Limited<Census> {
        problem.space.budget().enter("exploring");
        let reachable = problem.reachable(&problem.admitted.clone())?;
        problem.space.budget().enter("counting");
        let (mut outside, mut entries) = (reachable.clone(), Vec::new());
        for (index, task) in problem.system.tasks.iter().enumerate() {
            let (region, targets) = (problem.region(index, &reachable)?, problem.targets(index)?);
            let space = &mut problem.space;
            if task.objective.notion.replaces_standard() {
                let owing = space.filter(&region, task.objective.from)?;
                outside = space.minus(&outside, &owing)?;
            }
            let marked = space.and(&region, &targets)?;
            entries.push(Entry {
                objective: task.objective.clone(),
                states: space.count(&region)?,
                marked: space.count(&marked)?,
            });
        }
        let warnings = warnings::slips(self.model, problem, &reachable)?;
        Ok(Census {
            states: problem.space.count(&reachable)?,
            entries,
            outside: problem.space.count(&outside)?,
            warnings,
        })
    }
}
