//! The supervisor of a solved problem, in the form that its engine writes.

use std::io;

use index_vec::{IndexVec, index_vec};
use num_bigint::BigUint;

use super::concerns::Concern;
use super::coverage::Exclusion;
use super::engine::{OnEngine, ask};
use super::fallible;
use super::settings::{Engine, Failure};
use super::solved::Solved;
use crate::emit::{self, AutomatonFile, Heading};
use crate::explicit::Explicit;
use crate::limits::Limited;
use crate::model::{EventId, Kind, Model};
use crate::portfolio::Reachable;
use crate::sorting::Sort;
use crate::source::Diagnostic;
use crate::space::Space;
use crate::symbolic::{self, GuardStyle, Symbolic};
use crate::synthesis::Solution;

/// How a supervisor is written.
#[derive(Clone, Debug, Default)]
pub struct Style {
    /// By default the first of `sup`, `sup2`, … that is free.
    pub name: Option<String>,
    /// The groups to wrap all but the events in, outermost first.
    pub namespace: Vec<String>,
    pub guards: GuardStyle,
    /// Leaves out the requirements' state invariants. The guards enforce them anyway.
    pub drops_state_invariants: bool,
    /// What the names of the shared parts of guards start with. By default `p`.
    pub prefix: Option<String>,
    /// Has the explicit engine leave out the `@state` annotations.
    pub omits_states: bool,
    /// Has the explicit engine merge the states that have the same future, marking and modes.
    pub minimize: bool,
}

/// A supervisor in numbers.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// If so, `states`, `never_happening` and `never_entered` are not known.
    pub is_uncounted: bool,
    /// The reachable states of the controlled system.
    pub states: BigUint,
    /// Only the explicit engine counts them.
    pub transitions: Option<u64>,
    /// The states and transitions of the product that the explicit engine explored.
    pub explored: Option<(usize, usize)>,
    /// The locations and edges of a minimized supervisor.
    pub minimized: Option<(usize, u64)>,
    pub initial_states: BigUint,
    pub dropped_initial_states: BigUint,
    /// The events that are in use, but never happen under the supervisor.
    pub never_happening: Vec<EventId>,
    /// The tasks that apply to no state under the supervisor.
    pub never_entered: Vec<usize>,
    pub excluded: Vec<Exclusion>,
}

pub struct Supervisor {
    pub summary: Summary,
    pub concerns: Vec<Concern>,
    /// `None` if it is empty.
    pub form: Option<Form>,
}

pub enum Form {
    /// The controlled system, whose last automaton has a guard for each controllable event.
    Guards(Box<Model>),
    Automaton(Box<AutomatonFile>),
}

impl Form {
    /// Writes it as CIF, under a comment.
    pub fn write(&self, comment: &str, out: &mut dyn io::Write) -> io::Result<()> {
        match self {
            Form::Guards(model) => emit::cif::write_model(model, comment, out),
            Form::Automaton(file) => file.write(comment, out),
        }
    }
}

impl Style {
    /// Finds what it cannot do for a model, before that is solved for nothing.
    pub fn check(&self, model: &Model, engine: Engine) -> Result<(), Diagnostic> {
        let is_taken = |group: &&String| emit::top_level_names(model).contains(group.as_str());
        match (engine, self.namespace.first().filter(is_taken)) {
            (Engine::Symbolic, _) if self.minimize => {
                Err(Diagnostic::error("only an explicit automaton can be minimized").help("use `--engine explicit`"))
            }
            (Engine::Explicit, Some(group)) => {
                let message = format!("the namespace cannot start with `{group}`: the model uses that name");
                Err(Diagnostic::error(message).help("choose another namespace"))
            }
            _ => Ok(()),
        }
    }
}

/// The first of `stem`, `stem2`, `stem3`, … that the top level does not use.
pub(super) fn free_name(model: &Model, stem: &str) -> String {
    let taken = emit::top_level_names(model);
    let mut candidates = [stem.to_owned()].into_iter().chain((2..).map(|number| format!("{stem}{number}")));
    candidates.find(|name| !taken.contains(name.as_str())).unwrap_or_default()
}

impl Solved {
    /// The reachable states of the controlled system.
    pub fn states(&mut self) -> Limited<BigUint> {
        ask!(&mut self.solution, |it| it.problem.space.count(&it.states))
    }

    /// It must have been solved with [`Intent::Write`](super::solved::Intent::Write), or its form without a count.
    pub fn supervisor(&mut self, style: &Style) -> Result<Supervisor, Failure> {
        self.settings.budget.enter("counting");
        let is_uncounted = self.reachable_states == Reachable::Optional;
        let mut summary = ask!(&mut self.solution, |solution| counts(solution, is_uncounted))?;
        let (model, name) = (self.model.clone(), free_name(&self.model, style.name.as_deref().unwrap_or("sup")));
        let renamed = style.name.clone().filter(|wanted| *wanted != name);
        let mut concerns = Vec::from_iter(renamed.map(|wanted| Concern::Renamed { wanted, name: name.clone() }));
        concerns.extend(self.concerns()?);
        summary.never_entered = if self.is_empty() || is_uncounted { Vec::new() } else { self.never_entered()? };
        summary.excluded = self.exclusions()?;
        let form = match &mut self.solution {
            OnEngine::Symbolic(solution) if solution.is_empty() => None,
            OnEngine::Symbolic(solution) => Some(guards(solution, &model, (&name, style), &mut summary)?),
            OnEngine::Explicit(solution) => automaton(solution, &model, (&name, style), &mut summary)?,
        };
        self.advise(&mut concerns)?;
        Ok(Supervisor { summary, concerns, form })
    }
}

fn counts<S: Space>(solution: &mut Solution<S>, is_uncounted: bool) -> Limited<Summary> {
    let (space, initial) = (&mut solution.problem.space, &solution.problem.initial);
    let dropped = space.minus(initial, &solution.states)?;
    Ok(Summary {
        is_uncounted,
        states: if is_uncounted { BigUint::ZERO } else { space.count(&solution.states)? },
        initial_states: space.count(initial)?,
        dropped_initial_states: space.count(&dropped)?,
        ..Summary::default()
    })
}

fn guards(
    Solution { problem, states, good, .. }: &mut Solution<Symbolic>,
    model: &Model,
    (name, style): (&str, &Style),
    summary: &mut Summary,
) -> Result<Form, Failure> {
    problem.space.budget().enter("guards");
    let guards = symbolic::guards(&problem.space, model, [states, good, &problem.initial], style.guards)?;
    if !summary.is_uncounted {
        summary.never_happening = problem.never_happening(states, |event| !model.events[event].controllable)?;
        summary.never_happening.extend(&guards.never_enabled);
        summary.never_happening.order();
    }
    let names = (name, style.prefix.as_deref().unwrap_or("p"));
    let mut controlled =
        emit::supervised_model(model, names, &guards.exprs, &guards.events, guards.initial, &guards.defined);
    fallible::declare(&mut controlled, &Vec::from_iter(problem.system.tasks.iter().map(|it| it.objective.clone())));
    controlled.strategy = Some(problem.space.strategy());
    if style.drops_state_invariants {
        controlled
            .invariants
            .retain(|it| it.kind != crate::model::Kind::Supervisor || it.form != crate::model::Form::State);
    }
    if !style.namespace.is_empty() {
        emit::cif::wrap_in_namespace(&mut controlled, &style.namespace)?;
    }
    Ok(Form::Guards(controlled.into()))
}

fn automaton(
    Solution { problem, states, .. }: &mut Solution<Explicit>,
    model: &Model,
    (name, style): (&str, &Style),
    summary: &mut Summary,
) -> Limited<Option<Form>> {
    (summary.explored, summary.transitions) = (Some(problem.space.size()), Some(0));
    if problem.space.is_empty(states) {
        return Ok(None);
    }
    let automaton = problem.space.automaton(states, style.minimize)?;
    let mut occurrences: IndexVec<EventId, u64> = index_vec![0; model.events.len()];
    automaton.transitions().for_each(|event| occurrences[event] += 1);
    let in_use = problem.system.enablings.iter().map(|&(event, _)| event);
    summary.never_happening = in_use.filter(|&event| occurrences[event] == 0).collect();
    summary.transitions = Some(occurrences.iter().sum());
    summary.minimized = style.minimize.then(|| (automaton.locations(), automaton.edge_count()));
    let heading = Heading {
        kind: Some(Kind::Supervisor),
        name: name.into(),
        namespace: style.namespace.clone(),
        alphabet: problem.system.alphabet(),
        keeps_channels: true,
        shows_states: !style.omits_states,
    };
    Ok(Some(Form::Automaton(AutomatonFile::new(model, automaton, heading).into())))
}
