//! Verifies a plant under its supervisors, from the definitions.

use std::collections::BTreeMap;

use super::bundle::{bundles, failing_some};
use super::objective::Problem;
use super::trace::{Trace, Tracer};
use crate::limits::Limited;
use crate::model::{ExprId, Label, Objective};
use crate::space::Direction::{Backward, Forward};
use crate::space::Space;
use crate::system::Rule;
use crate::thresholds::THRESHOLDS;

/// The states near the start get this share of the work that a shortest run may take: about 10 ms.
const NEAR_SHARE: u64 = 10;

/// A way in which something goes wrong. It holds no set of states, since there may be thousands.
#[derive(Clone, Copy)]
pub struct Case {
    pub states: ExprId,
    pub next: Next,
}

#[derive(Clone, Copy)]
pub enum Next {
    /// A reachable one of the states is itself what is wrong.
    Nothing,
    /// This step from a reachable one of them is.
    Step(Label),
    /// A supervisor's invariant excludes the states, and so cuts an uncontrollable step into one.
    StepInto,
}

/// How one of some cases is seen to happen.
pub struct Witness {
    /// The index of the case.
    pub case: usize,
    /// From an initial state. `None` if it was not asked for, or is too long to give.
    pub trace: Option<Trace>,
    /// The step that would come next, if that is what goes wrong.
    pub next: Option<Label>,
}

pub struct Findings<Set> {
    /// The rules that are broken, with the ways in which they are.
    pub broken: BTreeMap<Rule, Vec<Case>>,
    /// The tasks that fail, with the states that fail them.
    pub failing: BTreeMap<usize, Set>,
}

/// A system with its reachable states.
pub struct Verifier<S: Space> {
    pub problem: Problem<S>,
    pub reachable: S::Set,
    tracer: Option<Tracer<S>>,
}

impl<S: Space> Verifier<S> {
    pub fn new(mut problem: Problem<S>) -> Limited<Self> {
        let reachable = problem.explored()?;
        problem.space.budget().enter("verifying");
        Ok(Self { problem, reachable, tracer: None })
    }

    /// One for states that were found otherwise.
    pub fn of(problem: Problem<S>, reachable: S::Set) -> Self {
        Self { problem, reachable, tracer: None }
    }

    /// One that knows only the states within some steps of the start. What it finds broken is so, but more may be.
    pub fn near_start(mut problem: Problem<S>) -> Limited<Self> {
        let admitted = &problem.admitted()?;
        let Problem { space, initial, all, .. } = &mut problem;
        let (mut near, deadline) =
            (space.and(initial, admitted)?, space.effort() + THRESHOLDS.trace_allowances[0] / NEAR_SHARE);
        loop {
            let wider = space.reach(Forward, &near, admitted, all, Some(1))?;
            if wider == std::mem::replace(&mut near, wider.clone()) || space.effort() >= deadline {
                return Ok(Self { problem, reachable: near, tracer: None });
            }
        }
    }

    pub fn findings(&mut self) -> Limited<Findings<S::Set>> {
        Ok(Findings { broken: self.broken()?, failing: self.failing()? })
    }

    pub fn broken(&mut self) -> Limited<BTreeMap<Rule, Vec<Case>>> {
        let exposed = self.problem.exposed(&self.reachable)?;
        let excluded = self.problem.forbidden_after(&exposed)?;
        let Problem { space, system, uncontrollable, .. } = &mut self.problem;
        let predicates: Vec<_> = system.hazards.iter().map(|hazard| hazard.states).collect();
        let are_met = space.each_holds_somewhere(&self.reachable, &predicates)?;
        let mut are_entered = vec![false; predicates.len()];
        if !space.is_empty(&exposed) {
            let entered = space.image(Forward, &exposed, &excluded, uncontrollable)?;
            are_entered = space.each_holds_somewhere(&entered, &predicates)?;
        }
        let mut broken = BTreeMap::<_, Vec<_>>::new();
        for (hazard, met_or_entered) in system.hazards.iter().zip(are_met.into_iter().zip(are_entered)) {
            let next = match (hazard.event, met_or_entered) {
                (Some(event), (true, _)) => Next::Step(Label::Event(event)),
                (None, (true, _)) => Next::Nothing,
                (None, (false, true)) => Next::StepInto,
                _ => continue,
            };
            broken.entry(hazard.rule).or_default().push(Case { states: hazard.states, next });
        }
        Ok(broken)
    }

    fn failing(&mut self) -> Limited<BTreeMap<usize, S::Set>> {
        let (problem, mut failing) = (&mut self.problem, BTreeMap::new());
        for bundle in bundles(problem, &problem.duties()) {
            if bundle.len() > 1 && failing_some(problem, &bundle, &self.reachable)? == problem.space.empty() {
                continue;
            }
            for task in bundle.into_iter().map(|duty| duty.task) {
                let region = problem.region(task, &self.reachable)?;
                let states = problem.failing(task, &region)?;
                failing.extend((!problem.space.is_empty(&states)).then_some((task, states)));
            }
        }
        Ok(failing)
    }

    /// For one [near the start](Self::near_start): the states that fail a task whatever lies beyond those that it knows.
    pub fn trapped(&mut self, task: usize) -> Limited<S::Set> {
        let (problem, near) = (&mut self.problem, &self.reachable);
        let admitted = problem.admitted()?;
        let (beyond, targets) = (problem.space.minus(&admitted, near)?, problem.targets(task)?);
        let exits = problem.space.image(Backward, &beyond, near, &problem.all)?;
        let (ends, region) = (problem.space.or(&exits, &targets)?, problem.region(task, near)?);
        let Objective { steps, from, .. } = problem.task(task).objective;
        let hopeful = problem.along(task, Backward, &ends, &region, steps)?;
        let stuck = problem.space.minus(&region, &hopeful)?;
        problem.space.filter(&stuck, from)
    }

    /// A run from an initial state, unless it is too long to give.
    pub fn run_to(&mut self, goal: &S::Set) -> Limited<Option<Trace>> {
        let tracer = match &mut self.tracer {
            Some(tracer) => tracer,
            empty => empty.insert(Tracer::from_initial(&mut self.problem, &self.reachable)?),
        };
        tracer.to(&mut self.problem, goal)
    }

    /// The states that are not admitted, and in which a predicate holds.
    fn excluded(&mut self, predicate: ExprId) -> Limited<S::Set> {
        let admitted = &self.problem.admitted()?;
        let Problem { space, universe, .. } = &mut self.problem;
        let states = space.filter(universe, predicate)?;
        space.minus(&states, admitted)
    }

    /// The states of `set` in which a case goes wrong, or can with the next step.
    fn states_of(&mut self, case: Case, set: &S::Set) -> Limited<S::Set> {
        let Next::StepInto = case.next else { return self.problem.space.filter(set, case.states) };
        let excluded = self.excluded(case.states)?;
        self.problem.space.image(Backward, &excluded, set, &self.problem.uncontrollable)
    }

    /// The nearest of some cases with a run to it, or without a run the first. There is at least one.
    pub fn witness(&mut self, cases: &[Case], with_run: bool) -> Limited<Witness> {
        let (reachable, mut trace, mut case) = (self.reachable.clone(), None, 0);
        if with_run {
            let mut all = self.problem.space.empty();
            for &case in cases {
                let states = self.states_of(case, &reachable)?;
                all = self.problem.space.or(&all, &states)?;
            }
            trace = self.run_to(&all)?;
        }
        if let Some(trace) = trace.as_ref().filter(|_| cases.len() > 1) {
            let here = self.problem.space.singleton(trace.end())?;
            while self.states_of(cases[case], &here)? != here {
                case += 1;
            }
        }
        let next = match cases[case].next {
            Next::Nothing => None,
            Next::Step(label) => Some(label),
            Next::StepInto => {
                let (sources, excluded) =
                    (self.states_of(cases[case], &reachable)?, self.excluded(cases[case].states)?);
                let Problem { space, system, uncontrollable, .. } = &mut self.problem;
                let end = trace.as_ref().map(|trace| trace.end().clone()).or_else(|| space.pick(&sources));
                let end = end.expect("a case has a state");
                let here = space.singleton(&end)?;
                let targets = space.image(Forward, &here, &excluded, uncontrollable)?;
                let actions = system.actions_where(|action| !action.controllable);
                Some(self.problem.step_into(&actions, &end, &targets)?.0)
            }
        };
        Ok(Witness { case, trace, next })
    }
}
