//! The supervisor that has to tolerate no fault, which all questions about faults start from.

use std::sync::Arc;
use std::time::Duration;

use super::engine::{Budgeted, OnEngine, ask};
use super::fallible;
use super::settings::{Failure, Settings, require_open_loop};
use super::solved::{Intent, Solved};
use super::tolerance::{Cell, Loss, Tolerance, Trial, costs_together};
use crate::limits::{Budget, Limited};
use crate::model::{EventId, Label, Model, Objective};
use crate::source::Diagnostic;
use crate::space::Space;
use crate::synthesis::Solution;

/// A model whose families have only their modes without faults.
pub struct Baseline {
    pub solved: Solved,
    /// As the model declares them.
    pub objectives: Vec<Objective>,
}

impl Baseline {
    pub fn new(model: &Arc<Model>, settings: &Settings) -> Result<Self, Failure> {
        require_open_loop(model)?;
        let mut objectives = settings.objectives(model);
        if objectives.iter().all(|objective| objective.each.is_empty()) {
            let error = fallible::no_family(model);
            let is_ignored = model.objectives.iter().any(|objective| !objective.each.is_empty());
            let ignored = Diagnostic::error("the model has no faults to ask about")
                .help("`--ignore-modes` drops the families that declare them");
            return Err(if is_ignored { ignored } else { error }.into());
        }
        fallible::find(model, &mut objectives, |_| true, &settings.budget)?;
        let sound = |it: &Objective| Objective { faults: (!it.each.is_empty()).then_some(0), ..it.clone() };
        let solved =
            Solved::with_objectives(model, &Vec::from_iter(objectives.iter().map(sound)), settings, Intent::Ask)?;
        Ok(Self { solved, objectives })
    }

    /// The indices of the tasks that have members.
    pub fn families(&self) -> Vec<usize> {
        (0..self.objectives.len()).filter(|&task| !self.objectives[task].each.is_empty()).collect()
    }

    /// Adds each fault of a family that the model can reach, as far as the budget goes. The baseline must not be empty.
    pub fn cells(&mut self, task: usize, cells: &mut Vec<Cell>) -> Limited<()> {
        let never = self.enter("single faults")?;
        match &mut self.solved.solution {
            OnEngine::Symbolic(it) => Trial::new(it, task, &never).cells(cells, Some(costs_together)),
            OnEngine::Explicit(it) => Trial::new(it, task, &never).cells(cells, None),
        }
    }

    pub fn tolerance(&mut self, task: usize) -> Limited<Tolerance> {
        let never = self.enter("faults at once")?;
        let tolerance = ask!(&mut self.solved.solution, |it| Trial::new(it, task, &never).tolerance());
        self.budget().progress().question = None;
        tolerance
    }

    /// Finds why one more fault is not tolerated, unless that takes longer than `time`.
    pub fn explain(&mut self, tolerance: &mut Tolerance, time: Duration) -> Result<(), Failure> {
        let Some(beyond) = &tolerance.beyond else { return Ok(()) };
        self.budget().enter("explaining");
        let why = self.within(time, |baseline| {
            ask!(&mut baseline.solved.solution, |solution| {
                let (problem, states) = (&mut solution.problem, solution.states.clone());
                let scope = problem.modes_with_at_most(tolerance.task, tolerance.tolerates + 1)?;
                let (duties, explored) = (problem.duties_with(tolerance.task, scope), problem.explored()?);
                solution.supposing(duties, explored, |solution| loss(solution, &states, &beyond.lost_events))
            })
        })?;
        tolerance.why = why.flatten();
        Ok(())
    }

    /// Starts on a question, and gives the events that never happen under the baseline.
    fn enter(&mut self, phase: &'static str) -> Limited<Vec<EventId>> {
        let never = self.solved.never_happening()?.to_vec();
        self.budget().enter(phase);
        Ok(never)
    }
}

impl Budgeted for Baseline {
    fn budget(&self) -> &Budget {
        self.solved.budget()
    }

    fn set_budget(&mut self, budget: Budget) {
        self.solved.set_budget(budget);
    }
}

fn loss<S: Space>(solution: &mut Solution<S>, baseline: &S::Set, lost_events: &[EventId]) -> Limited<Option<Loss>> {
    if solution.is_empty() {
        let starts = solution.problem.space.and(&solution.problem.initial, baseline)?;
        return Ok(solution.chain(&starts)?.map(Loss::Everything));
    }
    let outside = solution.problem.space.minus(baseline, &solution.states)?;
    let mut labels = lost_events.iter().map(|&event| Label::Event(event));
    for label in labels.clone() {
        let sources = solution.problem.sources(label, &solution.states, &outside)?;
        if let Some(cut) = solution.cut(Some(label), &sources, &outside)? {
            return Ok(Some(Loss::Step(cut)));
        }
    }
    let Some(first) = labels.next() else { return Ok(None) };
    Ok(solution.cut_on_the_way(first, baseline)?.map(Loss::Step))
}
