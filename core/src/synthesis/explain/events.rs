//! The steps that a supervisor takes away.

use super::chain::Chain;
use crate::limits::Limited;
use crate::model::{EventId, Label};
use crate::sorting::Sort;
use crate::space::Direction::{Backward, Forward};
use crate::space::Space;
use crate::synthesis::solution::Solution;
use crate::synthesis::trace::Trace;

/// A step that the supervisor disables.
pub struct Cut {
    /// From an initial state, under the supervisor. `None` if it is too long to give.
    pub run: Option<Trace>,
    pub label: Label,
    /// From the state after the step.
    pub chain: Chain,
}

impl Cut {
    /// From an initial state, through the disabled step, to the end of its chain.
    pub fn whole_run(&self) -> Option<Trace> {
        let mut run = self.run.clone()?;
        run.steps.push((self.label, self.chain.start.clone()));
        Some(run.then(&self.chain.run()))
    }
}

/// An event that the supervisor disables where another would not.
pub struct Restriction {
    pub label: Label,
    /// Whether it never happens at all.
    pub always: bool,
    /// The events that never happen, and that could after such a step, if it is not one of them itself.
    pub prevents: Vec<Label>,
}

impl<S: Space> Solution<S> {
    /// An example of a step from one of `sources`, which the supervisor reaches, to one of `lost`, which it does not.
    pub fn cut(&mut self, label: Option<Label>, sources: &S::Set, lost: &S::Set) -> Limited<Option<Cut>> {
        if self.problem.space.is_empty(sources) {
            return Ok(None);
        }
        let run = self.run_to(sources)?;
        let (space, system) = (&mut self.problem.space, self.problem.system.clone());
        let Some(source) = run.as_ref().map(|run| run.end().clone()).or_else(|| space.pick(sources)) else {
            return Ok(None);
        };
        let here = space.singleton(&source)?;
        let chosen = label.map(|label| space.steps(&system.actions_of(label), &[])).transpose()?;
        let targets = space.image(Forward, &here, lost, chosen.as_ref().unwrap_or(&self.problem.all))?;
        let Some(chain) = self.chain(&targets)? else { return Ok(None) };
        let actions = label.map_or_else(|| system.actions_where(|_| true), |label| system.actions_of(label));
        Ok(Some(Cut { run, label: system.replayed(&actions, &source, &chain.start)?, chain }))
    }

    /// A disabled step on the way to the states in which the model allows a label.
    pub fn cut_before(&mut self, label: Label) -> Limited<Option<Cut>> {
        let explored = self.problem.explored()?;
        self.cut_on_the_way(label, &explored)
    }

    /// The same, for the states `among` some that have all of the supervisor's.
    pub fn cut_on_the_way(&mut self, label: Label, among: &S::Set) -> Limited<Option<Cut>> {
        let lost = self.problem.space.minus(among, &self.states)?;
        let allowing = self.problem.sources(label, &lost, &self.problem.universe.clone())?;
        self.cut_towards(&allowing, among)
    }

    /// A disabled step on the way to a `goal` that the supervisor does not reach, through the states `among` some.
    pub fn cut_towards(&mut self, goal: &S::Set, among: &S::Set) -> Limited<Option<Cut>> {
        let (space, all) = (&mut self.problem.space, &self.problem.all);
        let lost = space.minus(among, &self.states)?;
        let way = space.reach(Backward, goal, &lost, all, None)?;
        let sources = space.image(Backward, &way, &self.states, all)?;
        self.cut(None, &sources, &way)
    }

    /// The states that both supervisors reach, and those that only the reference may enter.
    fn shared_and_lost(&mut self) -> Limited<(S::Set, S::Set)> {
        let (reference, space) = (self.reference()?, &mut self.problem.space);
        Ok((space.and(&reference.reached, &self.states)?, space.minus(&reference.allowed, &self.states)?))
    }

    /// The initial states that the reference keeps, and this supervisor does not.
    pub fn dropped_against_rival(&mut self) -> Limited<S::Set> {
        let (_, lost) = self.shared_and_lost()?;
        self.problem.space.and(&self.problem.initial, &lost)
    }

    /// An example of a step that the reference takes, and this supervisor does not.
    pub fn cut_against_rival(&mut self, label: Label) -> Limited<Option<Cut>> {
        let (shared, lost) = self.shared_and_lost()?;
        let sources = self.problem.sources(label, &shared, &lost)?;
        self.cut(Some(label), &sources, &lost)
    }

    /// Of the events that `never` happen, those that do under the reference. And the restrictions, of which those that
    /// prevent most come first.
    pub fn restrictions(&mut self, never: &[EventId]) -> Limited<(Vec<Label>, Vec<Restriction>)> {
        let (shared, lost) = self.shared_and_lost()?;
        let reference = self.reference()?;
        let (problem, mut impossible, mut cuts) = (&mut self.problem, Vec::new(), Vec::new());
        let system = problem.system.clone();
        for label in never.iter().map(|&event| Label::Event(event)) {
            let before = problem.sources(label, &reference.reached, &reference.allowed)?;
            impossible.extend((!problem.space.is_empty(&before)).then_some((label, before)));
        }
        // All events at once cost about as much as one, and mostly leave few states to look at for each.
        let brink = problem.space.image(Backward, &lost, &shared, &problem.all)?;
        for label in system.controls.iter().map(|control| Label::Event(control.event)) {
            let sources = problem.sources(label, &brink, &lost)?;
            cuts.extend((!problem.space.is_empty(&sources)).then_some((label, sources)));
        }

        let indirect: Vec<_> = impossible.iter().filter(|(label, _)| cuts.iter().all(|cut| cut.0 != *label)).collect();
        let mut restrictions = Vec::new();
        for &(label, ref sources) in &cuts {
            let (space, mut prevents) = (&mut problem.space, Vec::new());
            if !indirect.is_empty() {
                let steps = space.steps(&system.actions_of(label), &[])?;
                let targets = space.image(Forward, sources, &lost, &steps)?;
                let beyond = space.reach(Forward, &targets, &lost, &problem.all, None)?;
                for (other, before) in &indirect {
                    prevents.extend(space.meets(&beyond, before)?.then_some(*other));
                }
            }
            restrictions.push(Restriction { label, always: impossible.iter().any(|it| it.0 == label), prevents });
        }
        restrictions.order_by_key(|it| (!it.always, std::cmp::Reverse(it.prevents.len())));
        Ok((impossible.into_iter().map(|(label, _)| label).collect(), restrictions))
    }
}
