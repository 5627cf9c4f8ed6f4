//! What the modes changed against standard synthesis or, without modes, what the supervisor restricts.

use std::time::{Duration, Instant};

use num_bigint::BigUint;

use crate::limits::Limited;
use crate::model::{EventId, Kind, Label, Model};
use crate::pipeline::engine::{Budgeted, ask};
use crate::pipeline::settings::Failure;
use crate::pipeline::solved::Solved;
use crate::space::Space;
use crate::synthesis::{Chain, Cut, Restriction, Solution};
use crate::system::Rule;

pub struct Changes {
    /// Whether the comparison is with standard synthesis, and not with the model without a supervisor.
    pub against_standard: bool,
    pub states: BigUint,
    pub states_before: BigUint,
    pub lost_states: BigUint,
    pub gained_states: BigUint,
    pub dropped_initial_states: BigUint,
    /// Why one of those is dropped.
    pub dropped_reason: Option<Chain>,
    /// The events that happened before, and no longer do.
    pub impossible: Vec<Label>,
    /// Each with an example, once that is found.
    pub restricted: Vec<(Restriction, Option<Cut>)>,
    /// The events that did not happen before either. Each with why, once that is found.
    pub dormant: Vec<(EventId, Option<Dormancy>)>,
}

/// Why an event never happens.
pub enum Dormancy {
    /// The supervisor disables it, or a step that would have to come first.
    Cut(Cut),
    /// These requirements forbid it wherever the plant allows it.
    Forbidden(Vec<Rule>),
    /// The plant does not get to where it could take it.
    Unreached,
}

impl Solved {
    /// The supervisor must not be empty. The examples are left to [`Solved::illustrate`].
    pub fn changes(&mut self) -> Limited<Changes> {
        self.settings.budget.enter("explaining");
        let never = self.never_happening()?.to_vec();
        ask!(&mut self.solution, |solution| changes(solution, &never))
    }

    /// Finds examples, the most telling first, for as long as `time` allows.
    pub fn illustrate(&mut self, changes: &mut Changes, time: Option<Duration>) -> Result<(), Failure> {
        let (start, model) = (Instant::now(), self.model.clone());
        let left = || time.map_or(Duration::MAX, |time| time.saturating_sub(start.elapsed()));
        let leading = changes.restricted.len().min(1);
        let (first, others) = changes.restricted.split_at_mut(leading);
        let illustrated = self.within(left(), |solved| {
            ask!(&mut solved.solution, |solution| {
                for (restriction, example) in first {
                    *example = solution.cut_against_rival(restriction.label)?;
                }
                let dropped = solution.dropped_against_rival()?;
                changes.dropped_reason = solution.chain(&dropped)?;
                for (event, why) in &mut changes.dormant {
                    solution.problem.space.budget().check()?;
                    *why = Some(dormancy(solution, &model, *event)?);
                }
                for (restriction, example) in others {
                    solution.problem.space.budget().check()?;
                    *example = solution.cut_against_rival(restriction.label)?;
                }
            });
            Limited::Ok(())
        });
        illustrated.map(drop)
    }

    /// Why an event that never happens does not.
    pub fn dormancy(&mut self, event: EventId) -> Limited<Dormancy> {
        ask!(&mut self.solution, |solution| dormancy(solution, &self.model, event))
    }
}

fn changes<S: Space>(solution: &mut Solution<S>, never: &[EventId]) -> Limited<Changes> {
    let (reference, dropped) = (solution.reference()?, solution.dropped_against_rival()?);
    solution.problem.space.budget().enter("explaining");
    let (impossible, restrictions) = solution.restrictions(never)?;
    let (space, states) = (&mut solution.problem.space, &solution.states);
    let (lost, gained) = (space.minus(&reference.reached, states)?, space.minus(states, &reference.reached)?);
    let dormant = never.iter().filter(|&&event| !impossible.contains(&Label::Event(event)));
    Ok(Changes {
        against_standard: reference.is_standard,
        states: space.count(states)?,
        states_before: space.count(&reference.reached)?,
        lost_states: space.count(&lost)?,
        gained_states: space.count(&gained)?,
        dropped_initial_states: space.count(&dropped)?,
        dropped_reason: None,
        dormant: dormant.map(|&event| (event, None)).collect(),
        impossible,
        restricted: restrictions.into_iter().map(|restriction| (restriction, None)).collect(),
    })
}

fn dormancy<S: Space>(solution: &mut Solution<S>, model: &Model, event: EventId) -> Limited<Dormancy> {
    let (label, problem) = (Label::Event(event), &mut solution.problem);
    let outside = problem.space.minus(&problem.universe, &solution.states)?;
    let sources = problem.sources(label, &solution.states, &outside)?;
    if let Some(cut) = solution.cut(Some(label), &sources, &outside)? {
        return Ok(Dormancy::Cut(cut));
    }
    let (space, gates) = (&mut solution.problem.space, solution.problem.system.gates_of(event));
    let (of_plant, of_requirements): (Vec<_>, Vec<_>) =
        gates.iter().partition(|gate| gate.rule.kind(model) == Some(Kind::Plant));
    let possible =
        of_plant.iter().try_fold(solution.states.clone(), |states, gate| space.filter(&states, gate.allows))?;
    let (mut allowed, mut forbidding) = (possible.clone(), Vec::new());
    for gate in of_requirements {
        let own = space.filter(&possible, gate.allows)?;
        if space.is_empty(&own) && own != possible {
            return Ok(Dormancy::Forbidden(vec![gate.rule]));
        }
        let narrower = space.and(&allowed, &own)?;
        forbidding.extend((std::mem::replace(&mut allowed, narrower.clone()) != narrower).then_some(gate.rule));
    }
    if !forbidding.is_empty() && space.is_empty(&allowed) {
        return Ok(Dormancy::Forbidden(forbidding));
    }
    Ok(solution.cut_before(label)?.map_or(Dormancy::Unreached, Dormancy::Cut))
}
