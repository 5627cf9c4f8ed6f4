//! The synchronous product of a model.

use std::sync::Arc;

use super::concerns::Concern;
use super::determinism::explore_deterministic;
use super::settings::{Failure, Settings};
use super::supervisor::{Form, free_name};
use crate::emit::{AutomatonFile, Heading};
use crate::model::{Kind, Model};
use crate::space::Space;
use crate::system::{Purpose, Rule, System};

pub struct Product {
    pub system: Arc<System>,
    pub states: usize,
    pub transitions: u64,
    pub concerns: Vec<Concern>,
    /// `None` if there is no initial state.
    pub form: Option<Form>,
}

pub fn product(model: &Model, settings: &Settings) -> Result<Product, Failure> {
    settings.budget.enter("preparing");
    let system = Arc::new(System::new(model, &settings.objectives(model), Purpose::Product)?);
    let mut space = explore_deterministic(model, &system, settings)?;
    let (all, mut concerns) = (space.universe()?, Vec::new());
    if space.is_empty(&all) {
        return Ok(Product { system, states: 0, transitions: 0, concerns, form: None });
    }
    // A step that fails is not in the product. That hides a fault if nothing can disable the step.
    for hazard in &system.hazards {
        if let (Some(event), Rule::Range(_) | Rule::Evaluation(_)) = (hazard.event, hazard.rule)
            && !space.filter_value(&all, hazard.states, 1)?.is_clear()
        {
            concerns.push(Concern::FailingStep(event, hazard.rule));
        }
    }
    let automaton = space.automaton(&all, false)?;
    let mut kinds = model.automata.iter().map(|automaton| automaton.kind);
    let heading = Heading {
        kind: kinds.next().filter(|&first| kinds.all(|kind| kind == first)).unwrap_or(Kind::Plant),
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
