//! The sizes of the modes and objectives of a model.

use num_bigint::BigUint;

use super::concerns::Concern;
use super::engine::ask;
use super::solved::Solved;
use crate::limits::Limited;
use crate::space::Space;
use crate::synthesis::Problem;

/// All counts are of the states that the model can reach without breaking a requirement.
pub struct Census {
    pub states: BigUint,
    /// For each task, its states and those of them that are a target.
    pub tasks: Vec<(BigUint, BigUint)>,
    /// The states that no mode, family or `@@nonblocking` asks anything of.
    pub outside: BigUint,
}

impl Solved {
    /// With what is probably not meant in the objectives.
    pub fn census(&mut self) -> Limited<(Census, Vec<Concern>)> {
        self.settings.budget.enter("counting");
        let census = ask!(&mut self.solution, |it| it.problem.explored().and_then(|all| count(&mut it.problem, &all)))?;
        Ok((census, self.concerns_of_objectives()?))
    }

    /// The same counts, of the states under the supervisor.
    pub fn supervised_census(&mut self) -> Limited<Census> {
        ask!(&mut self.solution, |it| count(&mut it.problem, &it.states))
    }
}

fn count<S: Space>(problem: &mut Problem<S>, states: &S::Set) -> Limited<Census> {
    let (mut outside, mut tasks) = (states.clone(), Vec::new());
    for (index, task) in problem.system.clone().tasks.iter().enumerate() {
        let (region, targets) = (problem.region(index, states)?, problem.targets(index)?);
        let space = &mut problem.space;
        if task.objective.notion.replaces_standard() {
            let subject = space.filter(&region, task.objective.from)?;
            outside = space.minus(&outside, &subject)?;
        }
        let marked = space.and(&region, &targets)?;
        tasks.push((space.count(&region)?, space.count(&marked)?));
    }
    Ok(Census { states: problem.space.count(states)?, tasks, outside: problem.space.count(&outside)? })
}
