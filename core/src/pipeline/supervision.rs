//! Which supervisors run against a model.

use std::sync::Arc;

use super::concerns::Concern;
use super::settings::{Failure, require_plant};
use crate::emit::SYNTHESIZED;
use crate::model::{Kind, Mapping, Model, ROOT, Resemblance, SupervisorFile};
use crate::sorting::set_of;
use crate::source::Sources;
use crate::system::{Rule, guard_automaton, rules_of_kind};

/// By default, the model's own.
#[derive(Clone, Default)]
pub struct Supervision {
    /// Their supervisors join the model's own.
    files: Vec<SupervisorFile>,
    /// The model's own requirements that restrict.
    enforced: Vec<Rule>,
    /// Those that an older release of ESCET may have left in as a part of the supervisor.
    left_in: Vec<Rule>,
}

/// A model with all its supervisors.
pub(super) struct Closed {
    pub model: Arc<Model>,
    pub concerns: Vec<Concern>,
    /// The requirements that the supervisors may have been meant to enforce.
    pub unenforced: Vec<Rule>,
}

impl Supervision {
    /// With `enforce_requirements`, the requirements that stand in a supervisor's own file restrict too.
    pub fn new(model: &Model, files: &[Arc<Model>], enforce_requirements: bool, sources: &Sources) -> Self {
        if !files.is_empty() {
            let file = |it: &Arc<Model>| SupervisorFile::new(it.clone(), model, sources, enforce_requirements);
            return Self { files: files.iter().map(file).collect(), ..Self::default() };
        }
        let (supervisors, mut beside) =
            (rules_of_kind(model, Kind::Supervisor), rules_of_kind(model, Kind::Requirement));
        let (file_of, is_automaton) =
            (|rule: &Rule| rule.span(model).file, |rule: &Rule| matches!(rule, Rule::Automaton(_)));
        let mut homes = set_of(supervisors.iter().map(file_of));
        // What a file with a supervisor imports is its model, even if that has supervisors too.
        let main = model.components[ROOT].declaration.span.file;
        if homes.contains(&main) {
            homes = [main].into();
        }
        beside.retain(|rule| homes.is_empty() || homes.contains(&file_of(rule)));
        if enforce_requirements {
            return Self { enforced: beside, ..Self::default() };
        }
        // Those releases wrote guards, turned the requirement automata into supervisors, and left all invariants alone.
        let is_older_output = !beside.is_empty()
            && !beside.iter().any(is_automaton)
            && supervisors.iter().all(is_automaton)
            && homes.iter().all(|&file| !sources.text(file).trim_start_matches(['/', ' ']).starts_with(SYNTHESIZED))
            && guard_automaton(model).is_some();
        Self { left_in: if is_older_output { beside } else { Vec::new() }, ..Self::default() }
    }

    /// With the supervisors that a hardware mapping imports.
    pub fn with_mapping(mut self, mapping: Option<&Mapping>) -> Self {
        if let Some(file) = mapping.and_then(|mapping| mapping.supervisors.clone()) {
            self = Self { files: self.files.into_iter().chain([file]).collect(), ..Self::default() };
        }
        self
    }

    pub(super) fn has_files(&self) -> bool {
        !self.files.is_empty()
    }

    /// Whether it has no supervisor for a model, so that stepping through that takes a synthesis.
    pub fn synthesizes(&self, model: &Model) -> bool {
        self.files.is_empty() && self.enforced.is_empty() && rules_of_kind(model, Kind::Supervisor).is_empty()
    }

    pub(super) fn close(&self, model: &Arc<Model>) -> Result<Closed, Failure> {
        let (mut closed, mut resemblance) = (model.clone(), Resemblance::default());
        for file in &self.files {
            closed = Arc::new(file.supervise(model, Arc::unwrap_or_clone(closed), &mut resemblance)?);
        }
        for rule in &self.enforced {
            match *rule {
                Rule::Automaton(id) => Arc::make_mut(&mut closed).automata[id].kind = Kind::Supervisor,
                Rule::Invariant(id) => Arc::make_mut(&mut closed).invariants[id].kind = Kind::Supervisor,
                Rule::Range(_) | Rule::Evaluation(_) => {}
            }
        }
        let Resemblance { other_plants, repeated_automata, repeated_invariants } = resemblance;
        let unenforced = (repeated_automata.into_iter().map(Rule::Automaton))
            .chain(repeated_invariants.into_iter().map(Rule::Invariant))
            .chain(self.left_in.iter().copied());
        let concerns = other_plants.into_iter().map(Concern::OtherPlant).collect();
        Ok(Closed { model: closed, concerns, unenforced: unenforced.collect() })
    }

    /// Supervisors can be tested for conflict without a plant. Requirements alone have nothing to watch.
    pub(super) fn require_behaviour(&self, model: &Model) -> Result<(), Failure> {
        if !self.has_files() && model.automata.iter().all(|automaton| automaton.kind != Kind::Supervisor) {
            require_plant(model)?;
        }
        Ok(())
    }
}
