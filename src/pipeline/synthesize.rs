//! Synthesis, as far as it is the same on both engines.

use std::io;
use std::sync::Arc;

use num_bigint::BigUint;

use super::{Engine, Failure, Settings, Style, explicit, guarded, warnings};
use crate::emit;
use crate::limits::Limited;
use crate::model::{EventId, Kind, Model, Objective};
use crate::source::{Code, Diagnostic, Span};
use crate::space::Space;
use crate::synthesis::{Problem, Supervised};
use crate::system::{Purpose, System};

/// What a user is told about a supervisor.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub objectives: Vec<String>,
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
    /// The controllable events that are in use, but never enabled under the supervisor.
    pub never_enabled: Vec<String>,
}

/// Writes a supervisor as CIF.
pub type Writer = Box<dyn Fn(&mut dyn io::Write) -> io::Result<()> + Send + Sync>;

pub struct Synthesis {
    pub summary: Summary,
    pub warnings: Vec<Diagnostic>,
    /// `None` if the supervisor is empty.
    pub writer: Option<Writer>,
    /// The controlled system, where the supervisor is a guard for each event.
    pub controlled: Option<Arc<Model>>,
}

/// What an engine's side of synthesis is given.
pub(super) struct Job<'a> {
    pub model: &'a Model,
    pub system: &'a System,
    pub settings: &'a Settings,
    pub style: &'a Style,
    /// The name of the supervisor automaton.
    pub name: String,
}

pub fn synthesize(model: &Model, settings: &Settings, style: &Style) -> Result<Synthesis, Failure> {
    check_preconditions(model)?;
    let name = free_name(model, style.name.as_deref().unwrap_or("sup"));
    settings.budget.enter("preparing");
    let system = System::new(model, &settings.objectives(model), Purpose::Synthesis)?;
    let job = Job { model, system: &system, settings, style, name };
    match settings.engine {
        Engine::Symbolic if style.minimize => {
            Err(Diagnostic::error("only an explicit automaton can be minimized").help("use `--engine explicit`").into())
        }
        Engine::Symbolic => guarded::synthesize(&job),
        Engine::Explicit => explicit::synthesize(&job),
    }
}

/// A model to synthesize from has plants, and no supervisor yet.
pub(super) fn check_preconditions(model: &Model) -> Result<(), Failure> {
    let automata = model.automata.iter().map(|a| (a.kind, "automaton", model.components[a.component].declaration.span));
    let invariants = model.invariants.iter().map(|invariant| (invariant.kind, "invariant", invariant.declaration.span));
    let refuse = |(_, what, span): (Kind, &str, Span)| {
        Diagnostic::error(format!("synthesis does not take a supervisor {what}"))
            .at(span)
            .help("make it a `requirement` to have it enforced, or verify it with `cifmodal check`")
    };
    let mut errors: Vec<_> =
        automata.chain(invariants).filter(|item| item.0 == Kind::Supervisor).take(10).map(refuse).collect();
    errors.extend(super::require_plant(model).err());
    if errors.is_empty() { Ok(()) } else { Err(Failure::Invalid(errors)) }
}

/// The first of `stem`, `stem2`, `stem3`, … that the top level does not use.
pub(super) fn free_name(model: &Model, stem: &str) -> String {
    let taken = emit::top_level_names(model);
    let mut candidates = [stem.to_owned()].into_iter().chain((2..).map(|number| format!("{stem}{number}")));
    candidates.find(|name| !taken.contains(name.as_str())).unwrap_or_default()
}

impl Job<'_> {
    /// The result of Algorithm 3 in numbers and warnings, without a supervisor yet.
    pub fn outcome<S: Space>(&self, problem: &mut Problem<S>, supervised: &Supervised<S::Set>) -> Limited<Synthesis> {
        self.settings.budget.enter("counting");
        let dropped = problem.space.minus(&problem.initial, &supervised.states)?;
        let summary = Summary {
            objectives: self.objectives(),
            states: problem.space.count(&supervised.states)?,
            initial_states: problem.space.count(&problem.initial)?,
            dropped_initial_states: problem.space.count(&dropped)?,
            ..Summary::default()
        };
        let mut warnings = Vec::new();
        if let Some(wanted) = self.style.name.as_ref().filter(|&wanted| *wanted != self.name) {
            warnings.push(Diagnostic::warning(
                Code::SupervisorRenamed,
                format!("the supervisor is named `{}`, since `{wanted}` is taken", self.name),
            ));
        }
        warnings.extend(warnings::model_warnings(self.model, problem)?);
        warnings.extend(warnings::slips(self.model, problem, &supervised.explored)?);
        warnings.extend(warnings::blocking(self.model, problem, &supervised.states)?);
        Ok(Synthesis { summary, warnings, writer: None, controlled: None })
    }

    fn objectives(&self) -> Vec<String> {
        self.system.tasks.iter().map(|task| &task.objective).map(Objective::title).collect()
    }

    pub fn event_names(&self, events: &[EventId]) -> Vec<String> {
        events.iter().map(|&event| self.model.event_name(event)).collect()
    }

    /// The comment on top of the supervisor's file.
    pub fn header(&self) -> String {
        let objectives = self.objectives().into_iter().map(|objective| format!("\n  - {objective}"));
        ["Synthesized by cifmodal: safe, controllable and maximally permissive, with these objectives:".to_owned()]
            .into_iter()
            .chain(objectives)
            .collect()
    }
}
