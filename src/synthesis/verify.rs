//! Verifies a plant under its supervisors, from the definitions.

use indexmap::IndexMap;
use num_bigint::BigUint;

use super::{Problem, Selection, Trace, Tracer};
use crate::limits::Limited;
use crate::model::{EventId, ExprId, Label};
use crate::space::Direction::{Backward, Forward};
use crate::space::Space;
use crate::system::Rule;

/// How a property is seen to fail.
#[derive(Clone, Debug)]
pub struct Witness {
    /// From an initial state. `None` if it is too long to give.
    pub trace: Option<Trace>,
    /// The step that would come next, if that is what goes wrong.
    pub next: Option<Label>,
    /// For a family, the modes that fail.
    pub modes: Option<Selection>,
}

pub struct Findings {
    pub states: BigUint,
    /// Each rule that is broken, once.
    pub broken: IndexMap<Rule, Witness>,
    /// For each task, how it fails, if it does.
    pub tasks: Vec<Option<Witness>>,
}

pub struct Verifier<'p, 'a, S: Space> {
    pub problem: &'p mut Problem<'a, S>,
    pub reachable: S::Set,
    tracer: Option<Tracer<S>>,
}

impl<'p, 'a, S: Space> Verifier<'p, 'a, S> {
    pub fn new(problem: &'p mut Problem<'a, S>) -> Limited<Self> {
        problem.space.budget().enter("exploring");
        let reachable = problem.reachable(&problem.admitted.clone())?;
        problem.space.budget().enter("verifying");
        Ok(Self { problem, reachable, tracer: None })
    }

    pub fn findings(&mut self) -> Limited<Findings> {
        let system = self.problem.system;
        let mut broken = IndexMap::new();
        let exposed = self.problem.exposed(&self.reachable)?;
        let mut hazards = IndexMap::<_, Vec<_>>::new();
        let predicates: Vec<_> = system.hazards.iter().map(|hazard| hazard.states).collect();
        let are_met = self.problem.space.each_holds_somewhere(&self.reachable, &predicates)?;
        for (hazard, is_met) in system.hazards.iter().zip(are_met) {
            hazards.entry(hazard.rule).or_default().push((hazard, is_met));
        }
        for (rule, hazards) in hazards {
            let met = hazards.iter().filter(|(_, is_met)| *is_met);
            let mut witness = self.nearest(met.map(|(hazard, _)| (hazard.event, hazard.states)))?;
            for (hazard, _) in hazards.iter().filter(|(hazard, _)| hazard.event.is_none()) {
                if witness.is_none() && !self.problem.space.is_empty(&exposed) {
                    witness = self.cut_before(hazard.states, &exposed)?;
                }
            }
            broken.extend(witness.map(|witness| (rule, witness)));
        }

        let mut tasks = vec![None; system.tasks.len()];
        for bundle in self.problem.bundles() {
            if bundle.len() == 1 || self.some_fails(&bundle)? {
                for task in bundle {
                    tasks[task] = self.failure(task)?;
                }
            }
        }
        Ok(Findings { states: self.problem.space.count(&self.reachable)?, broken, tasks })
    }

    fn some_fails(&mut self, bundle: &[usize]) -> Limited<bool> {
        let regions = self.problem.regions(bundle, &self.reachable)?;
        let failing = self.problem.failing(bundle[0], &regions)?;
        Ok(!self.problem.space.is_empty(&failing))
    }

    fn failure(&mut self, task: usize) -> Limited<Option<Witness>> {
        let each = &self.problem.system.tasks[task].objective.each;
        let region = self.problem.region(task, &self.reachable)?;
        let failing = self.problem.failing(task, &region)?;
        let mut witness = self.witness(&failing, None)?;
        if let Some(witness) = witness.as_mut().filter(|_| !each.is_empty()) {
            witness.modes = Some(self.problem.modes_meeting(&failing, &region, each)?);
        }
        Ok(witness)
    }

    /// A run to the nearest state in which one of some predicates holds, with the event that belongs to that one.
    pub fn nearest(&mut self, cases: impl IntoIterator<Item = (Option<EventId>, ExprId)>) -> Limited<Option<Witness>> {
        let (space, mut found) = (&mut self.problem.space, Vec::new());
        for (event, predicate) in cases {
            let states = space.filter(&self.reachable, predicate)?;
            found.extend((!space.is_empty(&states)).then(|| (event.map(Label::Event), states)));
        }
        let Some(((next, first), others)) = found.split_first() else { return Ok(None) };
        let all = others.iter().try_fold(first.clone(), |all, (_, states)| space.or(&all, states))?;
        let Some(mut witness) = self.witness(&all, *next)? else { return Ok(None) };
        if let Some(trace) = &witness.trace {
            let space = &mut self.problem.space;
            let end = space.singleton(trace.end())?;
            for (next, states) in &found {
                if space.and(&end, states)? == end {
                    witness.next = *next;
                    break;
                }
            }
        }
        Ok(Some(witness))
    }

    /// A run to an uncontrollable step that is cut because a supervisor's invariant excludes the states `excluded`.
    fn cut_before(&mut self, excluded: ExprId, exposed: &S::Set) -> Limited<Option<Witness>> {
        let Problem { space, universe, admitted, uncontrollable, .. } = &mut *self.problem;
        let excluded = space.filter(universe, excluded)?;
        let excluded = space.minus(&excluded, admitted)?;
        let sources = space.image(Backward, &excluded, exposed, uncontrollable)?;
        let Some(mut witness) = self.witness(&sources, None)? else { return Ok(None) };
        if let Some(source) = witness.trace.as_ref().map(Trace::end) {
            let Problem { space, system, uncontrollable, .. } = &mut *self.problem;
            let here = space.singleton(source)?;
            let targets = space.image(Forward, &here, &excluded, uncontrollable)?;
            let (target, actions) = (space.pick(&targets), system.actions_where(|action| !action.controllable));
            witness.next = target.and_then(|target| system.label_between(&actions, source, &target));
        }
        Ok(Some(witness))
    }

    fn witness(&mut self, states: &S::Set, next: Option<Label>) -> Limited<Option<Witness>> {
        if self.problem.space.is_empty(states) {
            return Ok(None);
        }
        let tracer = match &mut self.tracer {
            Some(tracer) => tracer,
            empty => empty.insert(Tracer::from_initial(self.problem, &self.reachable)?),
        };
        Ok(Some(Witness { trace: tracer.to(self.problem, states)?, next, modes: None }))
    }
}
