//! All that `assumptions` does, for every front end. A limit leaves what was found before it.

mod answer;
mod nature;
mod search;

pub use answer::{Assumptions, Ban, Need, Reliance, Standing};
pub use nature::{Nature, plant_writes};
use search::Inquiry;

use super::engine::ask;
use super::settings::Failure;
use super::solved::Solved;
use crate::limits::Limited;
use crate::space::Space;
use crate::system::Purpose;

/// What is asked.
#[derive(Clone, Copy, Default)]
pub struct Survey<'a> {
    /// The indices of the tasks, unless it is all of them.
    pub tasks: Option<&'a [usize]>,
    /// Whether the ordinary needs get a run too.
    pub all_runs: bool,
}

/// The controlled system must not be empty. `tell` hears of the sets, before their runs and bans are looked for.
pub fn assumptions(
    solved: &mut Solved,
    survey: Survey,
    tell: &dyn Fn(&Assumptions) -> Result<(), Failure>,
) -> Result<Assumptions, Failure> {
    let tasks = survey.tasks.map_or_else(|| Vec::from_iter(0..solved.objectives.len()), <[_]>::to_vec);
    let open = |task| Reliance { task, standing: Standing::Open, needs: Vec::new() };
    let mut found = Assumptions {
        states: solved.states()?,
        is_synthesized: solved.system.purpose == Purpose::Synthesis,
        ignores_modes: solved.settings.ignore_modes
            && solved.model.objectives.iter().any(|it| it.notion.replaces_standard()),
        declared: solved.objectives.clone(),
        objectives: tasks.into_iter().map(open).collect(),
        stopped: None,
    };
    let (model, budget) = (solved.model.clone(), solved.settings.budget.clone());
    ask!(&mut solved.solution, |solution| {
        budget.enter("assumptions");
        let mut inquiry = Inquiry::new(solution, &model);
        let sets = found.objectives.iter_mut().try_for_each(|it| inquiry.sets(it));
        tell(&found)?;
        found.stopped = sets.and_then(|()| details(&mut inquiry, &mut found, survey)).err().map(Failure::from);
    });
    budget.progress().question = None;
    // The engine has contradicted itself, so nothing that it found stands.
    found.stopped.take_if(|failure| failure.is_internal()).map_or(Ok(found), Err)
}

/// The most telling come first, since a limit may come at any time.
fn details<S: Space>(inquiry: &mut Inquiry<S>, found: &mut Assumptions, survey: Survey) -> Limited<()> {
    for is_ordinary in [false, true] {
        for Reliance { task, needs, .. } in &mut found.objectives {
            for need in needs.iter_mut().filter(|need| need.nature.is_ordinary() == is_ordinary) {
                if !is_ordinary || survey.all_runs {
                    need.run = inquiry.run(*task, need)?;
                }
                if !is_ordinary {
                    need.ban = Some(inquiry.ban(*task, need)?);
                }
            }
        }
    }
    Ok(())
}
