//! What each fault of a family costs, and how many at once it tolerates.

use num_bigint::BigUint;

use crate::diagram::{Counted, Diagram, Kernel};
use crate::limits::Limited;
use crate::model::{EventId, Fallible};
use crate::space::Space;
use crate::symbolic::Symbolic;
use crate::synthesis::{Chain, Cut, CutSets, Duty, Fault, Problem, Solution, tighten};
use crate::thresholds::THRESHOLDS;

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

/// Gives one family more modes. Each supervisor is a part of one in hand, and is found from that.
pub(super) struct Trial<'a, S: Space> {
    baseline: &'a mut Solution<S>,
    task: usize,
    members: Vec<Fallible>,
    /// Under the baseline.
    never: &'a [EventId],
}

impl<'a, S: Space> Trial<'a, S> {
    pub fn new(baseline: &'a mut Solution<S>, task: usize, never: &'a [EventId]) -> Self {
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

    /// The two sets have the states without a fault, and those with at most one.
    fn cost_alone(&mut self, (member, value): Fault, [sound, single]: [&S::Set; 2], states: &S::Set) -> Limited<Cost> {
        let space = &mut self.baseline.problem.space;
        let mode = space.filter_value(single, member, value)?;
        let scope = space.or(sound, &mode)?;
        let fewer = self.supervised(scope, states)?;
        self.cost(&fewer)
    }

    /// The first fault that is not free shows what each takes by itself. If `together` does the others for less, it is used.
    pub fn cells(mut self, cells: &mut Vec<Cell>, together: Option<Together<S>>) -> Limited<()> {
        let (states, problem) = (self.baseline.states.clone(), &mut self.baseline.problem);
        let (explored, applies) = (problem.explored()?, problem.task(self.task).applies);
        let (sound, single) = (problem.with_at_most(&self.members, 0)?, problem.with_at_most(&self.members, 1)?);
        // One search tells all the free faults from the others.
        let failing = self.failing(single.clone(), &states)?;
        let faults = self.baseline.problem.faults_in(&explored, &self.members)?;
        let space = &mut self.baseline.problem.space;
        let (alone, covered) = (space.and(&explored, &single)?, space.filter(&explored, applies)?);
        let sets = [&failing, &alone, &covered, &space.and(&covered, &single)?];
        let [is_costly, occurs_alone, is_covered, is_covered_alone] = sets.map(|it| space.each_is_taken(it, &faults));
        let (is_costly, occurs_alone, is_covered) = (is_costly?, occurs_alone?, [is_covered?, is_covered_alone?]);

        let costly = Vec::from_iter(faults.iter().zip(&is_costly).filter_map(|(&fault, &is)| is.then_some(fault)));
        let mut together = together.filter(|_| costly.len() > THRESHOLDS.faults_together);
        let mut known = Vec::new().into_iter();
        for (index, &fault) in faults.iter().enumerate() {
            let mut cost = is_costly[index].then(|| known.next()).flatten();
            if is_costly[index] && cost.is_none() {
                let before = self.baseline.problem.space.effort();
                cost = Some(self.cost_alone(fault, [&sound, &single], &states)?);
                if let Some(together) = together.take() {
                    let (each, others) = (self.baseline.problem.space.effort() - before, &costly[1..]);
                    let allowance = each.saturating_mul(others.len() as u64).saturating_add(THRESHOLDS.poll_interval);
                    known = together(&self, [&sound, &single], others, allowance)?.unwrap_or_default().into_iter();
                }
            }
            let occurs_alone = occurs_alone[index];
            let is_excluded = !is_covered[usize::from(occurs_alone)][index];
            cells.push(Cell { task: self.task, fault, cost, occurs_alone, is_excluded });
        }
        Ok(())
    }

    /// More faults never gain an event, so it looks at all of them, and then halves the range that is left.
    pub fn tolerance(mut self) -> Limited<Tolerance> {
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

/// What each of some faults costs by itself, unless that takes more than so much effort. The sets have the states without
/// a fault, and those with at most one.
pub(super) type Together<S> = fn(&Trial<S>, [&<S as Space>::Set; 2], &[Fault], u64) -> Limited<Option<Vec<Cost>>>;

/// One synthesis serves all faults: each has a variant of the baseline's states, and those share all that it leaves alone.
pub(super) fn costs_together(
    Trial { baseline, task, never, .. }: &Trial<Symbolic>,
    [sound, single]: [&Diagram; 2],
    faults: &[Fault],
    effort: u64,
) -> Limited<Option<Vec<Cost>>> {
    let system = &baseline.problem.system;
    let mut problem = Problem::new(baseline.problem.space.for_variants()?, system)?;
    let Some(variants) = problem.space.variants(faults)? else { return Ok(None) };
    let events = Vec::from_iter(system.enablings.iter().map(|it| it.0).filter(|it| never.binary_search(it).is_err()));
    Counted::at_most(&mut problem, effort, |problem| {
        let mode = problem.space.and(single, &variants.chosen)?;
        let (scope, states) = (problem.space.or(sound, &mode)?, problem.space.and(&baseline.states, &variants.all)?);
        let fewer = tighten(problem, &problem.duties_with(*task, scope), &states)?;
        let lost = problem.space.missing_events(&variants, &fewer, &events, &problem.all)?;
        let counts = problem.space.counts(&variants, &fewer);
        Ok(counts.into_iter().zip(lost).map(|(states, lost_events)| Cost { states, lost_events }).collect())
    })
}

impl Counted for Problem<Symbolic> {
    fn with_kernel<T>(&mut self, access: impl FnOnce(&mut Kernel) -> T) -> T {
        self.space.with_kernel(access)
    }
}
