//! What each fault costs, and how many faults at once a design tolerates.

use std::sync::Arc;
use std::time::Duration;

use num_bigint::BigUint;

use super::engine::{Budgeted, ask};
use super::fallible;
use super::settings::{Failure, Settings, require_open_loop};
use super::solved::{Intent, Solved};
use crate::limits::{Budget, Limited};
use crate::model::{EventId, Fallible, Label, Model, Objective};
use crate::source::Diagnostic;
use crate::space::Space;
use crate::synthesis::{Chain, Cut, CutSets, Duty, Fault, Solution, tighten};

/// A supervisor for more modes than the baseline's, held against that.
#[derive(Clone)]
pub struct Cost {
    /// Zero if there is no supervisor.
    pub states: BigUint,
    /// The events that happen under the baseline, and no longer do.
    pub lost_events: Vec<EventId>,
}

impl Cost {
    pub fn is_fatal(&self) -> bool {
        self.states == BigUint::ZERO
    }
}

/// One fault in one family.
pub struct Cell {
    pub task: usize,
    pub fault: Fault,
    /// `None` if it is free.
    pub cost: Option<Cost>,
    /// If it is never the only fault, it is free for that reason alone.
    pub occurs_alone: bool,
    /// Whether it is free only because the family's `within` or `from` is never true with it.
    pub is_excluded: bool,
}

pub struct Tolerance {
    pub task: usize,
    /// Those that can have a fault.
    pub members: usize,
    /// The most faults that the baseline ever has at once, in a state that the family applies to.
    pub reachable: usize,
    /// The smallest combinations of faults that the baseline has, and with which the family never applies.
    pub excluded: Vec<Vec<Fault>>,
    /// The most faults at once that lose no event.
    pub tolerates: usize,
    /// The states under the supervisor for that many.
    pub states: BigUint,
    /// What one more costs, unless that is all of them.
    pub beyond: Option<Cost>,
    /// The smallest combinations with one more that the supervisor for `tolerates` fails with.
    pub failing: Option<CutSets>,
    /// Why that is, once it is found.
    pub why: Option<Loss>,
}

impl Tolerance {
    /// The faults at once that are shown to be tolerated. More than occur would say nothing.
    pub fn shown(&self) -> usize {
        self.tolerates.min(self.reachable)
    }
}

pub enum Loss {
    /// The chain of an initial state.
    Everything(Chain),
    /// A step that leads to a lost event, or is one.
    Step(Cut),
}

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
        ask!(&mut self.solved.solution, |it| Trial::new(it, task, &never).cells(cells))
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

/// Gives one family more modes. Each supervisor is a part of one in hand, and is found from that.
struct Trial<'a, S: Space> {
    baseline: &'a mut Solution<S>,
    task: usize,
    members: Vec<Fallible>,
    /// Under the baseline.
    never: &'a [EventId],
}

impl<'a, S: Space> Trial<'a, S> {
    fn new(baseline: &'a mut Solution<S>, task: usize, never: &'a [EventId]) -> Self {
        Self {
            members: baseline.problem.task(task).objective.fallible.clone().unwrap_or_default(),
            baseline,
            task,
            never,
        }
    }

    /// The states under the supervisor for the modes in `scope`, given one for fewer of them.
    fn supervised(&mut self, scope: S::Set, states: &S::Set) -> Limited<S::Set> {
        let problem = &mut self.baseline.problem;
        tighten(problem, &problem.duties_with(self.task, scope), states)
    }

    /// The states of `states` that fail the family in a mode of `scope`.
    fn failing(&mut self, scope: S::Set, states: &S::Set) -> Limited<S::Set> {
        let problem = &mut self.baseline.problem;
        let region = problem.region_of(&Duty { task: self.task, scope: Some(scope) }, states)?;
        problem.failing(self.task, &region)
    }

    fn cost(&mut self, states: &S::Set) -> Limited<Cost> {
        let problem = &mut self.baseline.problem;
        let lost_events = match *states == self.baseline.states {
            true => Vec::new(),
            false => problem.never_happening(states, |event| self.never.binary_search(&event).is_err())?,
        };
        Ok(Cost { states: problem.space.count(states)?, lost_events })
    }

    fn cells(mut self, cells: &mut Vec<Cell>) -> Limited<()> {
        let (states, problem) = (self.baseline.states.clone(), &mut self.baseline.problem);
        let (explored, sound) = (problem.explored()?, problem.with_at_most(&self.members, 0)?);
        let applies = problem.task(self.task).applies;
        let single = problem.with_at_most(&self.members, 1)?;
        // One search tells all the free faults from the others.
        let failing = self.failing(single.clone(), &states)?;
        for fallible in self.members.clone() {
            let (member, problem) = (fallible.member, &mut self.baseline.problem);
            let healthy = problem.space.filter_values(&explored, &fallible.healthy())?;
            let faulty = problem.space.minus(&explored, &healthy)?;
            for (value, with_fault) in problem.by_value(&faulty, member)? {
                let space = &mut self.baseline.problem.space;
                let (mode, mut cost) = (space.filter_value(&single, member, value)?, None);
                let alone = space.and(&explored, &mode)?;
                let occurs_alone = !space.is_empty(&alone);
                let is_excluded = !space.holds_somewhere(if occurs_alone { &alone } else { &with_fault }, applies)?;
                if space.meets(&failing, &mode)? {
                    let scope = space.or(&sound, &mode)?;
                    let fewer = self.supervised(scope, &states)?;
                    cost = Some(self.cost(&fewer)?);
                }
                cells.push(Cell { task: self.task, fault: (member, value), cost, occurs_alone, is_excluded });
            }
        }
        Ok(())
    }

    /// More faults never gain an event, so it looks at all of them, and then halves the range that is left.
    fn tolerance(mut self) -> Limited<Tolerance> {
        let members = self.members.len();
        let (mut tolerates, mut states, mut beyond) = (0, self.baseline.states.clone(), None);
        let (mut too_many, mut next) = (members + 1, members);
        while tolerates + 1 < too_many {
            self.baseline.problem.space.budget().progress().question = Some(format!("{next} faults at once"));
            let scope = self.baseline.problem.with_at_most(&self.members, next)?;
            let fewer = self.supervised(scope, &states)?;
            let cost = self.cost(&fewer)?;
            if cost.lost_events.is_empty() && !cost.is_fatal() {
                (tolerates, states) = (next, fewer);
            } else {
                (too_many, beyond) = (next, Some(cost));
            }
            // Most designs tolerate all faults, none, or one.
            next = if tolerates < 2 { tolerates + 1 } else { tolerates.midpoint(too_many) };
        }
        let mut failing = None;
        if beyond.is_some() {
            let scope = self.baseline.problem.with_at_most(&self.members, too_many)?;
            let blocking = self.failing(scope, &states)?;
            failing = Some(self.baseline.problem.cut_sets(&blocking, &self.members)?);
        }
        let states = self.baseline.problem.space.count(&states)?;
        let (reachable, excluded) = self.extent()?;
        Ok(Tolerance { task: self.task, members, reachable, excluded, tolerates, states, beyond, failing, why: None })
    }

    /// The most faults at once that the family applies with, and the combinations that it never applies with.
    fn extent(&mut self) -> Limited<(usize, Vec<Vec<Fault>>)> {
        let Solution { problem, states, .. } = &mut *self.baseline;
        let covered = problem.space.filter(states, problem.task(self.task).applies)?;
        let reachable = problem.most_faults(&covered, &self.members)?;
        if covered == *states {
            return Ok((reachable, Vec::new()));
        }
        let members = Vec::from_iter(self.members.iter().map(|it| it.member));
        let (entered, sound) =
            (problem.space.alike(&covered, states, &members)?, problem.with_at_most(&self.members, 0)?);
        let outside = problem.space.minus(states, &entered)?;
        let outside = problem.space.minus(&outside, &sound)?;
        Ok((reachable, problem.cut_sets(&outside, &self.members)?.sets))
    }
}
