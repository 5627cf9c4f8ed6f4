//! An objective in cycles: one player chooses the inputs, and the other the order of the events and which timer expires.
//!
//! With bounded response every phase ends. So a reading is sure to end well if no way from it leads to something bad.

use super::cycles::{Cycles, Layer};
use super::phase::Phase;
use crate::limits::Limited;
use crate::model::{ExprId, Label, VariableId};
use crate::space::Direction::Backward;
use crate::space::Space;
use crate::synthesis::objective::Problem;
use crate::system::Influence;

struct Game<'a, S: Space> {
    cycles: &'a Cycles<S>,
    /// The uncontrollable phase is searched among all these, since those that it reaches are a far larger diagram.
    admitted: S::Set,
    /// The ends of cycles that lie in the task's region.
    ends: S::Set,
    /// For the uncontrollable and the controllable phase: the states outside the region, or with a step that may not serve.
    spoiling: [S::Set; 2],
    /// What a reading that serves the task leaves as it is.
    kept: Vec<ExprId>,
    /// The step of each timer.
    ticks: Vec<S::Steps>,
    /// The states in which some timer runs, and the inputs can be such that no event happens meanwhile.
    waiting: S::Set,
}

impl<S: Space> Cycles<S> {
    /// The ends of cycles that fail a task, and the timers whose order decides that for some. It takes bounded response.
    pub fn failing(&self, problem: &mut Problem<S>, task: usize) -> Limited<(S::Set, Vec<VariableId>)> {
        let game = Game::new(self, problem, task)?;
        let failing = game.failing(problem, task, false)?;
        if problem.space.is_empty(&failing) || game.ticks.is_empty() {
            return Ok((failing, Vec::new()));
        }
        let anyway = game.failing(problem, task, true)?;
        if !problem.space.is_empty(&anyway) {
            return Ok((anyway, Vec::new()));
        }
        let (space, mut running) = (&mut problem.space, Vec::new());
        for tick in &game.ticks {
            running.push(space.image(Backward, &problem.universe, &failing, tick)?);
        }
        let mut racing = Vec::new();
        for (index, &(timer, _)) in problem.system.scan.iter().flat_map(|scan| &scan.timers).enumerate() {
            for (_, other) in running.iter().enumerate().filter(|&(other, _)| other != index) {
                if space.meets(&running[index], other)? && racing.last() != Some(&timer) {
                    racing.push(timer);
                }
            }
        }
        Ok((failing, racing))
    }
}

impl<'a, S: Space> Game<'a, S> {
    fn new(cycles: &'a Cycles<S>, problem: &mut Problem<S>, task: usize) -> Limited<Self> {
        let (system, objective) = (problem.system.clone(), problem.task(task).objective.clone());
        let serves = |label: Label| objective.events.as_ref().is_none_or(|labels| labels.contains(&label));
        let (influence, admitted) = (Influence::new(&system), problem.admitted()?);
        let mut spoiling = |phase: Phase, states: &S::Set| -> Limited<S::Set> {
            let actions = &cycles.actions(phase).ids;
            let region = problem.region(task, states)?;
            let unchosen = Vec::from_iter(actions.iter().copied().filter(|&it| !serves(system.actions[it].label)));
            let unchosen = problem.space.steps(&unchosen, &[])?;
            let outside = problem.space.minus(states, &region)?;
            let straying = problem.space.image(Backward, states, &region, &unchosen)?;
            let mut spoiling = problem.space.or(&outside, &straying)?;
            for &member in &objective.each {
                let writers =
                    Vec::from_iter(system.exprs.support([member]).into_iter().flat_map(|it| influence.writers(it)));
                let writers = Vec::from_iter(actions.iter().copied().filter(|action| writers.contains(&action)));
                let steps = problem.space.steps(&writers, &[])?;
                for (_, class) in if writers.is_empty() { Vec::new() } else { problem.by_value(states, member)? } {
                    let others = problem.space.minus(states, &class)?;
                    let leaving = problem.space.image(Backward, &others, &class, &steps)?;
                    spoiling = problem.space.or(&spoiling, &leaving)?;
                }
            }
            Ok(spoiling)
        };
        let spoiling =
            [spoiling(Phase::Uncontrollable, &admitted)?, spoiling(Phase::Controllable, &cycles.last().responding)?];
        let frozen = cycles.inputs.iter().filter(|&&input| !serves(Label::Input(input))).map(|&it| system.reads[it]);
        let timers = system.scan.iter().flat_map(|scan| &scan.timers);
        let ticks = timers.map(|&(_, event)| problem.space.steps(&system.actions_of(Label::Event(event)), &[]));
        let ticks = ticks.collect::<Limited<Vec<_>>>()?;
        let kept = Vec::from_iter(cycles.stored.iter().chain(&objective.each).copied().chain(frozen));
        let (sensing, ends) = (cycles.states(Phase::Uncontrollable), problem.region(task, cycles.states(Phase::End))?);
        let mut waiting = problem.space.image(Backward, sensing, sensing, &cycles.ticks.steps)?;
        if !ticks.is_empty() {
            let idle = problem.space.and(&ends, cycles.states(Phase::Updated))?;
            waiting = problem.space.alike(&idle, &waiting, &kept)?;
        }
        Ok(Self { cycles, admitted, ends, spoiling, kept, ticks, waiting })
    }

    /// With `chooses_timers`, the player of the inputs also says which timer expires.
    fn failing(&self, problem: &mut Problem<S>, task: usize, chooses_timers: bool) -> Limited<S::Set> {
        let (objective, targets) = (problem.task(task).objective.clone(), problem.targets(task)?);
        let space = &mut problem.space;
        let (subject, mut finishing) = (space.filter(&self.ends, objective.from)?, space.and(&self.ends, &targets)?);
        for round in 0..objective.steps.unwrap_or(u32::MAX) {
            if space.minus(&subject, &finishing)? == space.empty() {
                break;
            }
            space.budget().progress().question = Some(format!("{} cycles from a target", round + 1));
            let readings = self.readings(space, &finishing, chooses_timers)?;
            let nearer = space.alike(&readings, &self.ends, &self.kept)?;
            let wider = space.or(&finishing, &nearer)?;
            if std::mem::replace(&mut finishing, wider) == finishing {
                break;
            }
        }
        space.budget().progress().question = None;
        space.minus(&subject, &finishing)
    }

    /// The states with new inputs from which the cycle is sure to end in `goal`, at once or after a wait for a timer.
    fn readings(&self, space: &mut S, goal: &S::Set, chooses_timers: bool) -> Limited<S::Set> {
        let (cycles, Layer { updated, responding, ends, .. }) = (self.cycles, self.cycles.last());
        let missing = space.minus(ends, goal)?;
        let missing = space.or(&missing, &self.spoiling[1])?;
        let missing = space.reach(Backward, &missing, responding, &cycles.controllable.steps, None)?;
        let missing = space.and(&missing, updated)?;
        let missing = space.and(&missing, cycles.settled())?;
        let missing = space.or(&missing, &self.spoiling[0])?;
        let missing = space.reach(Backward, &missing, &self.admitted, &cycles.uncontrollable.steps, None)?;
        let sure = space.minus(&self.admitted, &missing)?;
        let waiting = match chooses_timers {
            true => {
                let lucky = self.after_ticks(space, &sure)?;
                space.and(&self.waiting, &lucky)?
            }
            false => {
                let risky = self.after_ticks(space, &missing)?;
                space.minus(&self.waiting, &risky)?
            }
        };
        space.or(&sure, &waiting)
    }

    /// The states from which one or more timers lead to `goal`, each by passing its next threshold.
    fn after_ticks(&self, space: &mut S, goal: &S::Set) -> Limited<S::Set> {
        let (mut any, mut some) = (goal.clone(), space.empty());
        for tick in &self.ticks {
            let earlier = space.image(Backward, &any, self.cycles.states(Phase::Uncontrollable), tick)?;
            (any, some) = (space.or(&any, &earlier)?, space.or(&some, &earlier)?);
        }
        Ok(some)
    }
}
