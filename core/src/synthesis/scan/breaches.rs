//! The rules that the cycles break. A step counts only in the phase that takes it.

use std::collections::BTreeMap;

use super::cycles::Cycles;
use super::phase::Phase;
use crate::limits::Limited;
use crate::model::{ExprId, Label};
use crate::space::Direction::{Backward, Forward};
use crate::space::Space;
use crate::synthesis::objective::Problem;
use crate::synthesis::trace::Trace;
use crate::synthesis::verify::{Case, Next};
use crate::system::Rule;

/// One way in which a rule is broken.
#[derive(Clone, Copy)]
pub struct Breach(Phase, Case);

impl<S: Space> Cycles<S> {
    pub fn breaches(&self, problem: &mut Problem<S>) -> Limited<BTreeMap<Rule, Breach>> {
        let admitted = &problem.admitted()?;
        let Problem { space, system, universe, .. } = problem;
        let excluded = space.minus(universe, admitted)?;
        let entered =
            space.image(Forward, self.states(Phase::Uncontrollable), &excluded, &self.uncontrollable.steps)?;
        let mut breaches = BTreeMap::new();
        let places = [Phase::Read, Phase::Uncontrollable, Phase::Controllable].map(|it| (it, self.states(it), false));
        for (phase, states, is_entered) in places.into_iter().chain([(Phase::Uncontrollable, &entered, true)]) {
            let counts = |event: Option<_>| match (event, phase) {
                (None, _) => true,
                (Some(_), Phase::Read) => false,
                (Some(event), _) => !is_entered && system.control(event).is_some() == (phase == Phase::Controllable),
            };
            let hazards = Vec::from_iter(system.hazards.iter().filter(|hazard| counts(hazard.event)));
            let predicates = Vec::from_iter(hazards.iter().map(|hazard| hazard.states));
            for (hazard, is_met) in hazards.into_iter().zip(space.each_holds_somewhere(states, &predicates)?) {
                let next = match hazard.event {
                    Some(event) => Next::Step(Label::Event(event)),
                    None if is_entered => Next::StepInto,
                    None => Next::Nothing,
                };
                if is_met {
                    breaches.entry(hazard.rule).or_insert(Breach(phase, Case { states: hazard.states, next }));
                }
            }
        }
        Ok(breaches)
    }

    /// A trace to a breach if one is wanted and can be given, and the step that would come next if that is what is wrong.
    pub fn witness(
        &self,
        problem: &mut Problem<S>,
        Breach(phase, case): Breach,
        with_run: bool,
    ) -> Limited<(Option<Trace>, Option<Label>)> {
        let next = if let Next::Step(label) = case.next { Some(label) } else { None };
        let Next::StepInto = case.next else {
            let run = with_run.then(|| self.run_where(problem, case.states, phase)).transpose()?;
            return Ok((run.flatten(), next));
        };
        let (steps, excluded) = (&self.uncontrollable.steps, problem.space.filter(&problem.universe, case.states)?);
        let sources = problem.space.image(Backward, &excluded, self.states(phase), steps)?;
        let Some(run) = self.run_to(problem, &sources, phase)? else { return Ok((None, None)) };
        let here = problem.space.singleton(run.end())?;
        let targets = problem.space.image(Forward, &here, &excluded, steps)?;
        let (next, _) = problem.step_into(&self.uncontrollable.ids, run.end(), &targets)?;
        Ok((Some(run), Some(next)))
    }

    /// A trace to a state of a phase in which a predicate holds. There is such a state.
    pub fn run_where(&self, problem: &mut Problem<S>, predicate: ExprId, phase: Phase) -> Limited<Option<Trace>> {
        // The search back through the uncontrollable phase is the shorter the less its goal says.
        let states = match phase {
            Phase::Uncontrollable => &problem.admitted()?,
            Phase::Updated => self.settled(),
            _ => self.states(phase),
        };
        let states = problem.space.filter(states, predicate)?;
        self.run_to(problem, &states, phase)
    }
}
