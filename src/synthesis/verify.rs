//! Verifies a plant under its supervisors, from the definitions.

use std::collections::BTreeMap;

use super::bundle::bundles;
use super::objective::Problem;
use super::trace::{Trace, Tracer};
use crate::limits::Limited;
use crate::model::{Label, Objective};
use crate::space::Direction::{Backward, Forward};
use crate::space::Space;
use crate::system::Rule;
use crate::thresholds::THRESHOLDS;

/// The states near the start get this share of the work that a shortest run may take: about 10 ms.
const NEAR_SHARE: u64 = 10;

/// Reachable states in which something goes wrong, or can with the next step.
#[derive(Clone)]
pub struct Case<Set> {
    pub states: Set,
    pub next: Next<Set>,
}

#[derive(Clone)]
pub enum Next<Set> {
    /// The state itself is what is wrong.
    Nothing,
    Step(Label),
    /// An uncontrollable step to one of these states, which a supervisor's invariant excludes.
    StepInto(Set),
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
    pub broken: BTreeMap<Rule, Vec<Case<Set>>>,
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

    /// One that knows only the states within some steps of the start. What it finds broken is so, but more may be.
    pub fn near_start(mut problem: Problem<S>) -> Limited<Self> {
        let Problem { space, initial, admitted, all, .. } = &mut problem;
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

    pub fn broken(&mut self) -> Limited<BTreeMap<Rule, Vec<Case<S::Set>>>> {
        let exposed = self.problem.exposed(&self.reachable)?;
        let Problem { space, system, universe, admitted, uncontrollable, .. } = &mut self.problem;
        let predicates: Vec<_> = system.hazards.iter().map(|hazard| hazard.states).collect();
        let mut broken = BTreeMap::<_, Vec<_>>::new();
        for (hazard, is_met) in system.hazards.iter().zip(space.each_holds_somewhere(&self.reachable, &predicates)?) {
            let case = if is_met {
                let next = hazard.event.map_or(Next::Nothing, |event| Next::Step(Label::Event(event)));
                Case { states: space.filter(&self.reachable, hazard.states)?, next }
            } else if hazard.event.is_none() && !space.is_empty(&exposed) {
                let excluded = space.filter(universe, hazard.states)?;
                let excluded = space.minus(&excluded, admitted)?;
                Case {
                    states: space.image(Backward, &excluded, &exposed, uncontrollable)?,
                    next: Next::StepInto(excluded),
                }
            } else {
                continue;
            };
            if !space.is_empty(&case.states) {
                broken.entry(hazard.rule).or_default().push(case);
            }
        }
        Ok(broken)
    }

    fn failing(&mut self) -> Limited<BTreeMap<usize, S::Set>> {
        let (problem, mut failing) = (&mut self.problem, BTreeMap::new());
        for bundle in bundles(problem, &problem.declared()) {
            if bundle.len() > 1 && problem.failing_some(&bundle, &self.reachable)? == problem.space.empty() {
                continue;
            }
            for task in bundle {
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
        let (beyond, targets) = (problem.space.minus(&problem.admitted, near)?, problem.targets(task)?);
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

    /// The nearest of some cases with a run to it, or without a run the first. There is at least one.
    pub fn witness(&mut self, cases: &[&Case<S::Set>], with_run: bool) -> Limited<Witness> {
        let mut trace = None;
        if with_run {
            let space = &mut self.problem.space;
            let all = cases[1..].iter().try_fold(cases[0].states.clone(), |all, case| space.or(&all, &case.states))?;
            trace = self.run_to(&all)?;
        }
        let Problem { space, system, uncontrollable, .. } = &mut self.problem;
        let end = trace.as_ref().map(|trace| trace.end().clone()).or_else(|| space.pick(&cases[0].states));
        let end = end.expect("a case has a state");
        let (here, mut case) = (space.singleton(&end)?, 0);
        while !space.meets(&here, &cases[case].states)? {
            case += 1;
        }
        let next = match &cases[case].next {
            Next::Nothing => None,
            &Next::Step(label) => Some(label),
            Next::StepInto(excluded) => {
                let targets = space.image(Forward, &here, excluded, uncontrollable)?;
                let actions = system.actions_where(|action| !action.controllable);
                Some(self.problem.step_into(&actions, &end, &targets)?.0)
            }
        };
        Ok(Witness { case, trace, next })
    }
}
