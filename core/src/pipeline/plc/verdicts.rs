//! The verdicts on the cycles of a PLC.

use std::collections::BTreeMap;

use crate::limits::{Limit, Limited};
use crate::model::{Extent, Kind, Model};
use crate::pipeline::closed_loop::rules_with_verdicts;
use crate::pipeline::concerns::Concern;
use crate::pipeline::controller::{conflicts, loops};
use crate::pipeline::engine::Job;
use crate::pipeline::verdict::{Flaw, Property, Run, Verdict, Violation};
use crate::space::Space;
use crate::synthesis::{Breach, Controller, Cycles, Phase, Problem, Route, Verifier};
use crate::system::{Mask, Purpose, Rule, Scan, System, masks, satellites};

/// The most events of each kind in one cycle, or somewhat more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    pub uncontrollable: u64,
    pub controllable: u64,
}

pub struct Explore {
    pub scan: Scan,
    pub unmapped: Extent,
    pub masks: Vec<Mask>,
}

pub struct Explored<S: Space> {
    pub verifier: Verifier<S>,
    pub cycles: Cycles<S>,
    controller: Controller<S>,
}

impl Job for Explore {
    /// `None` without an initial state.
    type Output<S: Space> = Option<Explored<S>>;

    fn purpose(&self) -> Purpose {
        Purpose::Verification
    }

    fn prepare(&mut self, model: &Model, system: &mut System) {
        system.scan = Some(self.scan.clone());
        system.counterparts = satellites(system, self.unmapped.variables);
        self.masks = masks(model, system, self.unmapped);
    }

    fn run<S: Space>(&self, mut problem: Problem<S>) -> Limited<Option<Explored<S>>> {
        problem.space.budget().enter("exploring");
        let Some(cycles) = Cycles::new(&mut problem)? else { return Ok(None) };
        let mut verifier = Verifier::of(problem, cycles.states(Phase::End).clone());
        Ok(Some(Explored { controller: Controller::new(&mut verifier)?, verifier, cycles }))
    }
}

impl<S: Space> Explored<S> {
    pub fn masked(&mut self, masks: &[Mask]) -> Limited<Vec<Concern>> {
        // What the end of the phase still has, the code has ignored.
        let (problem, updated, mut found) =
            (&mut self.verifier.problem, self.cycles.states(Phase::Updated), Vec::new());
        let are_met = problem.space.each_holds_somewhere(updated, &Vec::from_iter(masks.iter().map(|it| it.states)))?;
        for (mask, _) in masks.iter().zip(are_met).filter(|&(_, is_met)| is_met) {
            let run = self.cycles.run_where(problem, mask.states, Phase::Updated)?;
            found.push(Concern::MaskedInput(mask.event, mask.rule, run));
        }
        Ok(found)
    }

    /// On controllability, the requirements and the ranges. The first `runs` violations get a trace.
    pub fn rules(&mut self, model: &Model, runs: usize) -> Limited<Vec<Verdict>> {
        let (problem, cycles) = (&mut self.verifier.problem, &self.cycles);
        let broken: BTreeMap<Rule, Breach> = cycles.breaches(problem)?;
        let mut verdicts = vec![Verdict { property: Property::Controllability, violation: None }];
        if let Some((&rule, &breach)) = broken.iter().find(|(rule, _)| rule.kind(model) == Some(Kind::Supervisor)) {
            let (run, next) = cycles.witness(problem, breach, true)?;
            let next = next.or(run.as_ref().and_then(|run| Some(run.steps.last()?.0)));
            verdicts[0].violation = Some(Violation::new(Flaw::Cuts(rule, next), Run::new(run, true)));
        }
        let mut violated = 0;
        for rule in rules_with_verdicts(model, &problem.system, |rule| broken.contains_key(rule)) {
            let mut violation = None;
            if let Some(&breach) = broken.get(&rule) {
                let (run, next) = cycles.witness(problem, breach, violated < runs)?;
                violation = Some(Violation::new(Flaw::Breaks(rule, next), Run::new(run, violated < runs)));
                violated += 1;
            }
            verdicts.push(Verdict { property: Property::Rule(rule), violation });
        }
        Ok(verdicts)
    }

    /// The bounds, or else the loops.
    pub fn response(&mut self) -> Limited<Result<Bounds, Vec<Violation>>> {
        let Self { verifier, cycles, controller } = self;
        let (mut bounds, mut found) = (Vec::new(), Vec::new());
        for phase in [Phase::Uncontrollable, Phase::Controllable] {
            match controller.bound(verifier, cycles, phase)? {
                Some(bound) => bounds.push(bound),
                None => found.extend(loops(controller, verifier, &Route::Scan(cycles, phase))?),
            }
        }
        Ok(match bounds[..] {
            [uncontrollable, controllable] => Ok(Bounds { uncontrollable, controllable }),
            _ if found.is_empty() => return Err(Limit::Internal("a phase has no bound, and no loop")),
            _ => Err(found),
        })
    }

    pub fn confluence(&mut self) -> Limited<Option<Violation>> {
        let route = Route::Scan(&self.cycles, Phase::Controllable);
        conflicts(&mut self.controller, &mut self.verifier, &route).map(Violation::of_all)
    }

    pub fn in_cycles(&mut self, task: usize) -> Limited<Option<Violation>> {
        let (problem, cycles) = (&mut self.verifier.problem, &self.cycles);
        let (failing, racing) = cycles.failing(problem, task)?;
        if problem.space.is_empty(&failing) {
            return Ok(None);
        }
        let run = cycles.run_to(problem, &failing, Phase::End)?;
        let mut violation = Violation::new(Flaw::BlocksInCycles(task, racing), Run::new(run, true));
        let members = problem.task(task).objective.each.clone();
        if !members.is_empty() {
            let region = problem.region(task, cycles.states(Phase::End))?;
            violation.modes = Some(problem.modes_meeting(&failing, &region, &members)?);
        }
        Ok(Some(violation))
    }
}
