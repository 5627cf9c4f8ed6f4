//! The synchronous product of a model.

use std::sync::Arc;

use super::concerns::{self, Concern};
use super::engine::{Job, OnEngine, solve};
use super::settings::{Engine, Failure, Settings};
use super::supervisor::{Form, free_name};
use crate::emit::{AutomatonFile, Heading};
use crate::limits::Limited;
use crate::model::{Model, Notion};
use crate::space::Space;
use crate::synthesis::Problem;
use crate::system::{Purpose, Rule, System, Usage};

pub struct Product {
    pub system: Arc<System>,
    pub states: usize,
    pub transitions: u64,
    pub concerns: Vec<Concern>,
    /// `None` if there is no initial state.
    pub form: Option<Form>,
}

struct Compose;

impl Job for Compose {
    type Output<S: Space> = Problem<S>;

    fn purpose(&self) -> Purpose {
        Purpose::Product
    }

    fn needs_determinism(&self) -> bool {
        true
    }

    fn run<S: Space>(&self, problem: Problem<S>) -> Limited<Problem<S>> {
        Ok(problem)
    }
}

pub fn product(model: &Model, settings: &Settings) -> Result<Product, Failure> {
    settings.budget.enter("preparing");
    let objectives = settings.objectives(model);
    let explicit = Settings { engine: Engine::Explicit, ..settings.clone() };
    let (system, OnEngine::Explicit(mut problem)) = solve(model, &objectives, &explicit, &mut Compose)? else {
        unreachable!("it was asked for")
    };
    let all = problem.universe.clone();
    if problem.space.is_empty(&all) {
        return Ok(Product { system, states: 0, transitions: 0, concerns: Vec::new(), form: None });
    }
    let mut concerns = concerns::failing_predicates(&mut problem, &all, |usage| usage != Usage::Initial)?;
    concerns.extend(concerns::beyond_states(model, &system, &[], &[], &settings.budget)?);
    for hazard in &system.hazards {
        if let (Some(event), Rule::Range(_) | Rule::Evaluation(_)) = (hazard.event, hazard.rule) {
            let sources = problem.space.filter(&all, hazard.states)?;
            concerns.extend(problem.space.pick(&sources).map(|state| Concern::FailingStep(event, hazard.rule, state)));
        }
    }
    // The file has its modes on its locations, and no place for anything else.
    let not_entered = problem.never_entered(&problem.declared(), &all)?;
    let is_kept = |task: &usize| match objectives[*task].notion {
        Notion::Standard => true,
        notion => notion == Notion::Mode && !not_entered.contains(task),
    };
    concerns.extend(problem.declared().into_iter().filter(|task| !is_kept(task)).map(Concern::DroppedObjective));

    let automaton = problem.space.automaton(&all, false)?;
    let mut kinds = model.automata.iter().map(|it| it.kind).chain(model.invariants.iter().map(|it| it.kind));
    let heading = Heading {
        kind: kinds.next().filter(|&first| kinds.all(|kind| kind == first)),
        name: free_name(model, "product"),
        namespace: Vec::new(),
        alphabet: system.alphabet(),
        keeps_channels: false,
        shows_states: true,
    };
    let (states, transitions) = (automaton.locations(), automaton.edge_count());
    let form = Some(Form::Automaton(AutomatonFile::new(model, automaton, heading).into()));
    Ok(Product { system, states, transitions, concerns, form })
}
