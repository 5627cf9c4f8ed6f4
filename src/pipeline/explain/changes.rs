//! What the modes changed against standard synthesis or, without modes, what the supervisor restricts.

use serde::Serialize;

use super::{Example, Reason, Subject};
use crate::limits::Limited;
use crate::model::{Label, Notion, Objective};
use crate::pipeline::Settings;
use crate::pipeline::engine::{Analysis, analyse};
use crate::space::Space;
use crate::synthesis::{Problem, supervise_for};

#[derive(Serialize)]
pub struct Changes {
    /// Whether the comparison is with standard synthesis, and not with the model without a supervisor.
    pub against_standard: bool,
    pub states: String,
    pub states_before: String,
    pub lost_states: String,
    pub gained_states: String,
    pub dropped_initial_states: String,
    /// Why one of those is dropped.
    pub dropped_reason: Option<Reason>,
    /// The events that happened before, and no longer do.
    pub impossible: Vec<String>,
    pub restricted: Vec<Restricted>,
}

#[derive(Serialize)]
pub struct Restricted {
    #[serde(flatten)]
    pub example: Example,
    /// The impossible events that lie beyond the steps that were taken from this one.
    pub prevents: Vec<String>,
}

/// `None` if the supervisor is empty.
pub(super) fn what_changed(subject: &Subject, settings: &Settings) -> Limited<Option<Changes>> {
    let system = subject.system(&[Objective::new("standard", Notion::Standard)])?;
    analyse(&system, settings, &Comparison(subject))
}

struct Comparison<'a>(&'a Subject<'a>);

impl Analysis for Comparison<'_> {
    type Output = Option<Changes>;

    fn run<S: Space>(&self, problem: &mut Problem<S>) -> Limited<Option<Changes>> {
        let (subject, system) = (self.0, problem.system);
        let mut explainer = subject.explainer(problem)?;
        if explainer.is_empty() {
            return Ok(None);
        }
        let is_standard = |&task: &usize| !system.tasks[task].objective.notion.replaces_standard();
        let standard: Vec<_> = (0..system.tasks.len()).filter(is_standard).collect();
        let against_standard = standard.len() < system.tasks.len();
        let (before, allowed, starts) = if against_standard {
            let before = supervise_for(explainer.problem, &standard, |_| {})?.states;
            explainer.problem.space.budget().enter("explaining");
            (before.clone(), before.clone(), explainer.problem.space.and(&before, &explainer.problem.initial)?)
        } else {
            (
                explainer.supervised.explored.clone(),
                explainer.problem.universe.clone(),
                explainer.problem.initial.clone(),
            )
        };

        let (states, space) = (explainer.supervised.states.clone(), &mut explainer.problem.space);
        let (lost, gained) = (space.minus(&before, &states)?, space.minus(&states, &before)?);
        let dropped = space.minus(&starts, &states)?;
        let dropped_reason = explainer.chain(&dropped)?.map(|chain| subject.reason(system, &chain));
        let (impossible, restrictions) = explainer.restrictions(&before, &allowed)?;

        let names = |labels: &[Label]| labels.iter().map(|&label| subject.model.label_name(label)).collect();
        let restricted = restrictions
            .iter()
            .map(|it| Restricted { example: subject.example(system, &it.cut), prevents: names(&it.prevents) });
        let mut count = |set| explainer.problem.space.count(set).map(|count| count.to_string());
        Ok(Some(Changes {
            against_standard,
            states: count(&states)?,
            states_before: count(&before)?,
            lost_states: count(&lost)?,
            gained_states: count(&gained)?,
            dropped_initial_states: count(&dropped)?,
            dropped_reason,
            impossible: names(&impossible),
            restricted: restricted.collect(),
        }))
    }
}
