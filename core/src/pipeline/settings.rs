//! What all jobs are told, what they ask of a model, and how they fail.

use crate::limits::{Budget, Limit};
use crate::model::{Kind, Model, Objective, ROOT};
use crate::source::{Code, Diagnostic};
use crate::system::{Rule, rules_of_kind};

/// More refusals of one kind say nothing new.
const MAX_REFUSALS: usize = 10;

/// How sets of states are held.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// As decision diagrams. The supervisor is a guard for each controllable event.
    #[default]
    Symbolic,
    /// One by one. The supervisor is an automaton with a location for each state.
    Explicit,
}

/// Why a job gave no answer.
#[derive(Debug)]
pub enum Failure {
    Invalid(Vec<Diagnostic>),
    Limit(Limit),
}

impl Failure {
    /// Whether it casts doubt on what was found before it.
    pub fn is_internal(&self) -> bool {
        matches!(self, Failure::Limit(Limit::Internal(_)))
    }

    /// Keeps a command from writing a model, or from saying that all holds, on a guess. `warnings` are those not allowed.
    pub fn at_doubts(warnings: impl IntoIterator<Item = Diagnostic>) -> Result<(), Failure> {
        let doubts = warnings.into_iter().filter(|warning| warning.code.stops_success());
        let errors = Vec::from_iter(doubts.map(Diagnostic::into_refusal));
        if errors.is_empty() { Ok(()) } else { Err(Failure::Invalid(errors)) }
    }
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        Failure::Limit(limit)
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Failure::Invalid(vec![diagnostic])
    }
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub engine: Engine,
    /// Adds ordinary nonblocking to what the model declares.
    pub standard: bool,
    /// Drops modes and `@@nonblocking`.
    pub ignore_modes: bool,
    pub budget: Budget,
    /// The most states that the explicit engine may explore.
    pub max_states: Option<usize>,
}

impl Settings {
    /// The objectives to enforce or verify.
    pub fn objectives(&self, model: &Model) -> Vec<Objective> {
        let replaces_standard = |objective: &Objective| objective.notion.replaces_standard();
        let mut objectives = model.objectives.clone();
        objectives.retain(|objective| !(self.ignore_modes && replaces_standard(objective)));
        if self.standard || !objectives.iter().any(replaces_standard) {
            objectives.insert(0, Objective::standard());
        }
        objectives
    }

    /// The codes of the warnings about what these settings drop.
    pub fn moot_warnings(&self) -> &'static [Code] {
        if self.ignore_modes { &[Code::NearMissMode, Code::PatternStart, Code::DroppedMarking] } else { &[] }
    }

    /// For a question that only decision diagrams answer.
    pub fn symbolic(&self) -> Self {
        Self { engine: Engine::Symbolic, ..self.clone() }
    }
}

pub(super) fn require_plant(model: &Model) -> Result<(), Diagnostic> {
    if model.automata.iter().any(|automaton| automaton.kind == Kind::Plant) {
        return Ok(());
    }
    let help = "declare what is to be controlled, as in `plant Machine: … end`, or import the file that does";
    let error = Diagnostic::error("the model has no plant automaton").code(Code::NoPlant);
    Err(error.at(model.components[ROOT].declaration.span).help(help))
}

/// For a model under given supervisors.
pub fn no_start() -> Diagnostic {
    Diagnostic::error("there is no initial state to start in")
        .help("look at the `initial` predicates and the state invariants")
}

/// A model to synthesize from has plants, and no supervisor yet.
pub(super) fn require_open_loop(model: &Model) -> Result<(), Failure> {
    let refuse = |rule: Rule| {
        let what = if matches!(rule, Rule::Automaton(_)) { "automaton" } else { "invariant" };
        Diagnostic::error(format!("synthesis does not take a supervisor {what}"))
            .code(Code::Unsupported)
            .at(rule.span(model))
            .help("make it a `requirement` to have it enforced, or verify it with `cifmodal check`")
    };
    let mut errors: Vec<_> =
        rules_of_kind(model, Kind::Supervisor).into_iter().take(MAX_REFUSALS).map(refuse).collect();
    errors.extend(require_plant(model).err());
    if errors.is_empty() { Ok(()) } else { Err(Failure::Invalid(errors)) }
}
