//! Finds the needs of an objective. More help never makes it fail, so one search clears a whole group of events.

use super::answer::{Ban, Need, Reliance, Standing};
use super::nature::{Nature, natures, plant_writes};
use crate::limits::{Limit, Limited};
use crate::model::{EventId, Label, Model, Notion, VariableId};
use crate::pipeline::tolerance::Cost;
use crate::pipeline::verdict::Run;
use crate::sorting::Sort;
use crate::space::Direction::Forward;
use crate::space::Space;
use crate::synthesis::{Problem, Solution, in_groups, irreducible};
use crate::system::Purpose;

/// A variable with more values is a counter, and one value of it makes no mode.
const MAX_MODE_VALUES: u64 = 64;
/// To try more labels one by one costs more than to halve them all.
const MAX_EXITS: usize = 8;

pub struct Inquiry<'a, S: Space> {
    solution: &'a mut Solution<S>,
    model: &'a Model,
    natures: Option<Vec<(Nature, Label)>>,
    /// For each task, the states that need a label, until they have their run.
    needy: Vec<Vec<(Label, S::Set)>>,
    /// The events that never happen in the controlled system.
    never: Option<Vec<EventId>>,
}

impl<'a, S: Space> Inquiry<'a, S> {
    pub fn new(solution: &'a mut Solution<S>, model: &'a Model) -> Self {
        let needy = vec![Vec::new(); solution.problem.system.tasks.len()];
        Self { solution, model, natures: None, needy, never: None }
    }

    fn note(&self, task: usize, what: String) {
        let tasks = self.solution.problem.system.tasks.len();
        let objective = if tasks > 1 { format!("objective {} of {tasks}, ", task + 1) } else { String::new() };
        self.solution.problem.space.budget().progress().question = Some(objective + &what);
    }

    /// The states that fail a task without some labels, if there are any.
    fn failing(&mut self, task: usize, region: &S::Set, banned: &[Label]) -> Limited<Option<S::Set>> {
        let failing = self.solution.problem.failing_without(task, region, banned)?;
        Ok((!self.solution.problem.space.is_empty(&failing)).then_some(failing))
    }

    /// The labels that may help a task, the most suspect first.
    fn candidates(&mut self, task: usize) -> Limited<Vec<(Nature, Label)>> {
        let Solution { problem, states, .. } = &mut *self.solution;
        let natures = match &mut self.natures {
            Some(natures) => natures,
            empty => empty.insert(natures(problem, self.model, states)?),
        };
        let allowed = problem.task(task).objective.events.as_ref();
        Ok(natures.iter().copied().filter(|(_, label)| allowed.is_none_or(|it| it.contains(label))).collect())
    }

    /// Settles whether an objective holds, and finds its needs with their alternatives.
    pub fn sets(&mut self, Reliance { task, standing, needs }: &mut Reliance) -> Limited<()> {
        let (task, Solution { problem, states, .. }) = (*task, &mut *self.solution);
        let region = problem.region(task, states)?;
        if !problem.space.holds_somewhere(&region, problem.task(task).applies)? {
            *standing = Standing::Vacuous;
            return Ok(());
        }
        if problem.system.purpose != Purpose::Synthesis
            && let Some(failing) = self.failing(task, &region, &[])?
        {
            *standing = Standing::Violated(Run::new(self.solution.run_to(&failing)?, true));
            return Ok(());
        }
        let candidates = self.candidates(task)?;
        let labels = |some: &[(Nature, Label)]| Vec::from_iter(some.iter().map(|&(_, label)| label));
        let need = |(nature, label)| Need {
            label,
            nature,
            one_of: vec![label],
            alternatives: Vec::new(),
            run: Run::NotAsked,
            ban: None,
        };
        in_groups(&candidates, |group| {
            let done = candidates.partition_point(|&it| it < group[0]);
            self.note(task, format!("event {} of {}", done + 1, candidates.len()));
            let Some(failing) = self.failing(task, &region, &labels(group))? else { return Ok(true) };
            if let [only] = *group {
                self.needy[task].push((only.1, failing));
                needs.push(need(only));
            }
            Limited::Ok(false)
        })?;

        // The suspect ones are dropped while all ordinary ones are still there to take their place.
        let others = Vec::from_iter(candidates.iter().copied().filter(|it| needs.iter().all(|own| own.label != it.1)));
        let (mut dropped, mut chosen) = (labels(&others), Vec::new());
        self.note(task, "a sufficient set".into());
        if !others.is_empty() && self.failing(task, &region, &dropped)?.is_some() {
            dropped.clear();
            in_groups(&others, |group| {
                let Some(stuck) = self.failing(task, &region, &[&dropped[..], &labels(group)].concat())? else {
                    dropped.extend(labels(group));
                    return Ok(true);
                };
                if let [only] = *group {
                    chosen.push((need(only), dropped.len(), stuck));
                }
                Limited::Ok(false)
            })?;
        }
        let mut replaceable = Vec::new();
        for (mut need, earlier, stuck) in chosen {
            self.note(task, format!("alternatives to {}", self.model.label_name(need.label)));
            self.find_group(task, &region, (&dropped, earlier), &stuck, &mut need)?;
            replaceable.push(need);
        }
        needs.extend(replaceable);
        needs.order_by_key(|need| (need.nature, need.label));
        *standing = Standing::Holds;
        Ok(())
    }

    /// For a need that is not essential. The `dropped` labels are those outside the sufficient set. Without the need and
    /// the `earlier` first of those, the `stuck` states fail.
    fn find_group(
        &mut self,
        task: usize,
        region: &S::Set,
        (dropped, earlier): (&[Label], usize),
        stuck: &S::Set,
        need: &mut Need,
    ) -> Limited<()> {
        let (label, blamed) = (need.label, &dropped[..earlier]);
        // Each group has all alternatives. Mostly it has no more, and they are among the few ways out of those states.
        let exits = self.exits(region, stuck, blamed)?;
        need.alternatives = self.replacing(task, region, dropped, label, &exits[..exits.len().min(MAX_EXITS)])?;
        need.one_of = [&[label], &need.alternatives[..]].concat();
        let mut needy = self.failing(task, region, &need.one_of)?;
        if needy.is_none() {
            // The least suspect ones are the first to be cleared.
            let mut group = irreducible(blamed.iter().rev().copied().collect(), |some| {
                self.failing(task, region, &[some, &[label]].concat()).map(|failing| failing.is_some())
            })?;
            group.reverse();
            need.alternatives = self.replacing(task, region, dropped, label, &group)?;
            need.one_of = [&[label], &group[..]].concat();
            needy = self.failing(task, region, &need.one_of)?;
        }
        self.needy[task].push((label, needy.ok_or(Limit::Internal("a set suffices without an event that it needs"))?));
        Ok(())
    }

    /// Those of some labels that have a step from the `stuck` states to the rest of the region.
    fn exits(&mut self, region: &S::Set, stuck: &S::Set, labels: &[Label]) -> Limited<Vec<Label>> {
        let Problem { space, system, .. } = &mut self.solution.problem;
        let (rest, mut exits) = (space.minus(region, stuck)?, Vec::new());
        for &label in labels {
            let steps = space.steps(&system.actions_of(label), &[])?;
            let entered = space.image(Forward, stuck, &rest, &steps)?;
            exits.extend((!space.is_empty(&entered)).then_some(label));
        }
        Ok(exits)
    }

    /// Those `among` the `dropped` labels that can take the place of another in the sufficient set.
    fn replacing(
        &mut self,
        task: usize,
        region: &S::Set,
        dropped: &[Label],
        label: Label,
        among: &[Label],
    ) -> Limited<Vec<Label>> {
        let mut alternatives = Vec::new();
        for &other in among {
            let banned = Vec::from_iter(dropped.iter().map(|&it| if it == other { label } else { it }));
            alternatives.extend(self.failing(task, region, &banned)?.is_none().then_some(other));
        }
        Ok(alternatives)
    }

    /// Each need has one run.
    pub fn run(&mut self, task: usize, need: &Need) -> Limited<Run> {
        self.note(task, format!("a trace for {}", self.model.label_name(need.label)));
        self.solution.problem.space.budget().check()?;
        let index = self.needy[task].iter().position(|it| it.0 == need.label);
        let (_, needy) = self.needy[task].swap_remove(index.ok_or(Limit::Internal("no state needs an event"))?);
        Ok(Run::new(self.solution.run_to(&needy)?, true))
    }

    pub fn ban(&mut self, task: usize, need: &Need) -> Limited<Ban> {
        self.note(task, format!("the cost of doing without {}", self.model.label_name(need.label)));
        let is_plain = self.solution.problem.task(task).objective.notion == Notion::Standard;
        let mode = if is_plain && need.is_essential() { self.mode_left_by(need.label)? } else { None };
        let Solution { problem, states, .. } = &mut *self.solution;
        let scope = problem.with_values(mode.map(|(variable, value)| (problem.system.reads[variable], value)))?;
        let banned = if mode.is_some() { &[] } else { &need.one_of[..] };
        let fewer = problem.tightened_without(task, &scope, banned, states)?;
        let never = match &mut self.never {
            Some(never) => never,
            empty => empty.insert(problem.never_happening(states, |_| true)?),
        };
        let lost_events = problem.never_happening(&fewer, |event| never.binary_search(&event).is_err())?;
        Ok(Ban { mode, cost: Cost { states: problem.space.count(&fewer)?, lost_events } })
    }

    /// A value that nothing but a label changes, if that is all that the label does. To finish without leaving that mode
    /// is to finish without the label.
    fn mode_left_by(&mut self, label: Label) -> Limited<Option<(VariableId, i64)>> {
        let Solution { problem, states, .. } = &mut *self.solution;
        let system = problem.system.clone();
        let [action] = system.actions_of(label)[..] else { return Ok(None) };
        let [variable] = system.actions[action].writes()[..] else { return Ok(None) };
        let is_of_plant = !plant_writes(self.model, &system, label).is_empty();
        if !is_of_plant || system.ranges[variable].size() > MAX_MODE_VALUES {
            return Ok(None);
        }
        let others = system.actions_where(|other| other.label != label && other.writes().contains(&variable));
        let (steps, mut modes) =
            ([problem.space.steps(&[action], &[])?, problem.space.steps(&others, &[])?], Vec::new());
        for (value, mode) in problem.by_value(states, system.reads[variable])? {
            let (space, mut exits) = (&mut problem.space, [false; 2]);
            let outside = space.minus(states, &mode)?;
            for (steps, exits) in steps.iter().zip(&mut exits) {
                let entered = space.image(Forward, &mode, &outside, steps)?;
                *exits = !space.is_empty(&entered);
            }
            modes.extend(exits[0].then_some((value, exits[1])));
        }
        Ok(if let [(value, false)] = modes[..] { Some((variable, value)) } else { None })
    }
}
