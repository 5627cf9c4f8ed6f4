//! The states of a small model, with what synthesis made of each.

use indexmap::{IndexMap, IndexSet};

use super::Subject;
use crate::emit::picture::{Arrow, Drawing, Node};
use crate::limits::Limited;
use crate::model::{Model, Type, VariableId};
use crate::pipeline::engine::{Analysis, analyse};
use crate::pipeline::narration::{equation, rule_title, valuation};
use crate::pipeline::{Failure, Settings};
use crate::source::Sources;
use crate::space::Direction::Forward;
use crate::space::{Space, State};
use crate::synthesis::{Cause, Explainer, Problem};
use crate::system::System;

/// The states that the plant can reach, up to the first that breaks a rule. `None` if there are more than `most`.
pub fn draw(model: &Model, sources: &Sources, most: usize, settings: &Settings) -> Result<Option<Drawing>, Failure> {
    let subject = Subject::new(model, sources, settings)?;
    Ok(analyse(&subject.system(&[])?, settings, &Survey { subject: &subject, most })?)
}

struct Survey<'a> {
    subject: &'a Subject<'a>,
    most: usize,
}

impl Analysis for Survey<'_> {
    type Output = Option<Drawing>;

    fn run<S: Space>(&self, problem: &mut Problem<S>) -> Limited<Option<Drawing>> {
        let Some((depths, edges)) = self.walk(problem)? else { return Ok(None) };
        let (model, system) = (&self.subject.model, problem.system);
        let mut explainer = self.subject.explainer(problem)?;
        let (mut modes, mut nodes) = (IndexSet::new(), Vec::new());
        for (state, depth) in depths {
            nodes.push(Node {
                state: valuation(model, &state, |_| true),
                caption: self.caption(&state),
                depth,
                marked: system.holds(system.marked, &state),
                modes: self.modes(system, &state).into_iter().map(|mode| modes.insert_full(mode).0).collect(),
                removed: self.fate(&mut explainer, &state)?,
            });
        }
        Ok(Some(Drawing { modes: modes.into_iter().collect(), nodes, edges }))
    }
}

/// The states with their depths, and the steps between them.
type Walk = (IndexMap<State, usize>, Vec<Arrow>);

impl Survey<'_> {
    fn walk<S: Space>(&self, problem: &mut Problem<S>) -> Limited<Option<Walk>> {
        let system = problem.system;
        let Some(initial) = self.listed(&mut problem.space, problem.initial.clone())? else { return Ok(None) };
        let mut depths: IndexMap<_, _> = initial.into_iter().map(|state| (state, 0)).collect();
        let (mut edges, mut source) = (Vec::new(), 0);
        let all = system.actions_where(|_| true);
        while let Some((state, depth)) = depths.get_index(source).map(|(state, &depth)| (state.clone(), depth)) {
            let here = problem.space.singleton(&state)?;
            let here = problem.space.and(&here, &problem.admitted)?;
            let next = problem.space.image(Forward, &here, &problem.universe, &problem.all)?;
            let Some(successors) = self.listed(&mut problem.space, next)? else { return Ok(None) };
            for successor in successors {
                let actions = system.actions_between(&all, &state, &successor);
                let labels: IndexSet<_> = actions.map(|action| (action.label, action.controllable)).collect();
                let entry = depths.entry(successor);
                let target = entry.index();
                entry.or_insert(depth + 1);
                edges.extend(labels.into_iter().map(|(label, controllable)| Arrow {
                    source,
                    target,
                    event: self.subject.model.label_name(label),
                    controllable,
                }));
            }
            if depths.len() > self.most {
                return Ok(None);
            }
            source += 1;
        }
        Ok(Some((depths, edges)))
    }

    /// The states of a set in an order that does not depend on the engine, unless they are too many.
    fn listed<S: Space>(&self, space: &mut S, mut set: S::Set) -> Limited<Option<Vec<State>>> {
        let mut states = Vec::new();
        while let Some(state) = space.pick(&set) {
            if states.len() == self.most {
                return Ok(None);
            }
            let one = space.singleton(&state)?;
            set = space.minus(&set, &one)?;
            states.push(state);
        }
        states.sort_by(|a, b| a.raw.cmp(&b.raw));
        Ok(Some(states))
    }

    fn caption(&self, state: &State) -> Vec<String> {
        let model = &self.subject.model;
        let varies = |&variable: &VariableId| model.range(model.variables[variable].ty).size() > 1;
        match &model.variables.indices().filter(varies).collect::<Vec<_>>()[..] {
            &[only] if matches!(model.variables[only].ty, Type::Location(_)) => {
                valuation(model, state, |_| true).into_values().collect()
            }
            shown => shown.iter().map(|&id| equation(model, self.subject.reads[id.index()], state[id])).collect(),
        }
    }

    /// The names of the modes that a state lies in.
    fn modes(&self, system: &System, state: &State) -> Vec<String> {
        let objectives = system.tasks.iter().map(|task| &task.objective);
        let modes = objectives
            .filter(|objective| objective.notion.replaces_standard() && system.holds(objective.within, state));
        let member = |&member| equation(&self.subject.model, member, system.exprs.evaluate(member, state));
        modes
            .map(|mode| match mode.each.iter().map(member).collect::<Vec<_>>().join(" and ") {
                values if values.is_empty() => mode.title(),
                values => format!("{}: {values}", mode.title()),
            })
            .collect()
    }

    /// Why the supervisor does not reach a state.
    fn fate<S: Space>(&self, explainer: &mut Explainer<S>, state: &State) -> Limited<Option<String>> {
        let (system, space) = (explainer.problem.system, &mut explainer.problem.space);
        let here = space.singleton(state)?;
        if space.and(&here, &explainer.supervised.states)? == here {
            return Ok(None);
        }
        if let Some(hazard) = system.hazards.iter().find(|hazard| system.holds(hazard.states, state)) {
            return Ok(Some(format!("round 0: breaks {}", rule_title(&self.subject.model, hazard.rule).0)));
        }
        Ok(Some(match explainer.last_batch(&here)?.map(|batch| (batch.round, batch.cause)) {
            Some((round, Cause::Blocking(task))) => {
                format!("round {round}: fails {}", system.tasks[task].objective.title())
            }
            Some((round, Cause::Exposed | Cause::Uncontrollable)) => format!("round {round}: uncontrollable"),
            None => "no longer reached".into(),
        }))
    }
}
