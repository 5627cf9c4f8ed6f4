//! The steps that a supervisor takes away.

use super::{Chain, Explainer};
use crate::limits::Limited;
use crate::model::Label;
use crate::space::Direction::{Backward, Forward};
use crate::space::Space;
use crate::synthesis::{Trace, Tracer};

/// A step that the supervisor disables.
pub struct Cut {
    /// From an initial state, under the supervisor. `None` if it is too long to give.
    pub run: Option<Trace>,
    pub label: Label,
    /// From the state after the step.
    pub chain: Chain,
}

/// An event that the supervisor disables where another would not.
pub struct Restriction {
    pub cut: Cut,
    /// The events that never happen, and that could after such a step, if it is not one of them itself.
    pub prevents: Vec<Label>,
}

impl<S: Space> Explainer<'_, '_, S> {
    /// The states of `from` with a step of this label to a state of `to`.
    pub fn sources(&mut self, label: Label, from: &S::Set, to: &S::Set) -> Limited<S::Set> {
        let steps = self.problem.space.steps(&self.problem.system.actions_of(label), &[])?;
        self.problem.space.image(Backward, to, from, &steps)
    }

    /// An example of a step from one of `sources`, which the supervisor reaches, to one of `lost`, which it does not.
    pub fn cut(&mut self, label: Option<Label>, sources: &S::Set, lost: &S::Set) -> Limited<Option<Cut>> {
        if self.problem.space.is_empty(sources) {
            return Ok(None);
        }
        let tracer = match &mut self.tracer {
            Some(tracer) => tracer,
            empty => empty.insert(Tracer::from_initial(self.problem, &self.supervised.states)?),
        };
        let run = tracer.to(self.problem, sources)?;
        let (space, system) = (&mut self.problem.space, self.problem.system);
        let Some(source) = run.as_ref().map(|run| run.end().clone()).or_else(|| space.pick(sources)) else {
            return Ok(None);
        };
        let here = space.singleton(&source)?;
        let chosen = label.map(|label| space.steps(&system.actions_of(label), &[])).transpose()?;
        let targets = space.image(Forward, &here, lost, chosen.as_ref().unwrap_or(&self.problem.all))?;
        let Some(chain) = self.chain(&targets)? else { return Ok(None) };
        let label = label.or_else(|| system.label_between(&system.actions_where(|_| true), &source, &chain.start));
        Ok(label.map(|label| Cut { run, label, chain }))
    }

    /// A disabled step on the way to the states in which the model allows a label.
    pub fn cut_before(&mut self, label: Label) -> Limited<Option<Cut>> {
        let lost = self.problem.space.minus(&self.supervised.explored, &self.supervised.states)?;
        let allowing = self.sources(label, &lost, &self.problem.universe.clone())?;
        let (space, all) = (&mut self.problem.space, &self.problem.all);
        let way = space.reach(Backward, &allowing, &lost, all, None)?;
        let sources = space.image(Backward, &way, &self.supervised.states, all)?;
        self.cut(None, &sources, &way)
    }

    /// Compares with another supervisor, whose steps go from `reached` to `allowed`. Gives the labels that happen only
    /// under that one, and the restrictions, of which those that prevent most come first.
    pub fn restrictions(&mut self, reached: &S::Set, allowed: &S::Set) -> Limited<(Vec<Label>, Vec<Restriction>)> {
        let (system, states) = (self.problem.system, self.supervised.states.clone());
        let lost = self.problem.space.minus(allowed, &states)?;
        let shared = self.problem.space.and(reached, &states)?;
        let (mut impossible, mut cuts) = (Vec::new(), Vec::new());
        for actions in system.actions.raw.chunk_by(|a, b| a.label == b.label) {
            let (label, space) = (actions[0].label, &mut self.problem.space);
            let steps = space.steps(&system.actions_of(label), &[])?;
            let kept = space.image(Backward, &states, &states, &steps)?;
            if space.is_empty(&kept) {
                let before = space.image(Backward, allowed, reached, &steps)?;
                impossible.extend((!space.is_empty(&before)).then_some((label, before)));
            }
            if actions[0].controllable {
                let sources = space.image(Backward, &lost, &shared, &steps)?;
                cuts.extend((!space.is_empty(&sources)).then_some((label, sources, steps)));
            }
        }

        let is_impossible = |label| impossible.iter().any(|&(other, _)| other == label);
        let indirect: Vec<_> = impossible.iter().filter(|(label, _)| cuts.iter().all(|cut| cut.0 != *label)).collect();
        let mut restrictions = Vec::new();
        for (label, sources, steps) in &cuts {
            let (space, mut prevents) = (&mut self.problem.space, Vec::new());
            if !indirect.is_empty() {
                let targets = space.image(Forward, sources, &lost, steps)?;
                let beyond = space.reach(Forward, &targets, &lost, &self.problem.all, None)?;
                for (other, before) in &indirect {
                    let met = space.and(&beyond, before)?;
                    prevents.extend((!space.is_empty(&met)).then_some(*other));
                }
            }
            restrictions.extend(self.cut(Some(*label), sources, &lost)?.map(|cut| Restriction { cut, prevents }));
        }
        restrictions.sort_by_key(|it| (!is_impossible(it.cut.label), std::cmp::Reverse(it.prevents.len())));
        Ok((impossible.into_iter().map(|(label, _)| label).collect(), restrictions))
    }
}
