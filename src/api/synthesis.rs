//! Synthesis.

use std::fmt;

use super::analysis::Analysis;
use super::diagnostic::{Diagnostic, Error, Failure, Warnings};
use super::model::Model;
use super::options::{Options, on_large_stack};
use cifmodal_core::emit::{ListedGuards, listed_guards};
use cifmodal_core::pipeline::{Form, Intent, Style};
use cifmodal_core::present::summary;

/// The maximally permissive supervisor of a model, if there is one. It displays as the summary of `cifmodal synthesize`.
pub struct Synthesis {
    form: Option<Form>,
    header: String,
    overview: String,
    states: String,
    never_enabled: Vec<String>,
    never_happening: Vec<String>,
    warnings: Warnings,
}

/// A predicate of a supervisor.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Guard {
    /// The absolute name of the controllable event that it guards. Or `initial`, for the initial states that are kept.
    /// Or the name of an algebraic variable, for a part that other guards share.
    pub name: String,
    /// In CIF, with absolute names.
    pub condition: String,
    /// Which of those three it is.
    pub kind: GuardKind,
}

/// What a predicate of a supervisor is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GuardKind {
    /// A controllable event.
    Event,
    /// The initial states.
    Initial,
    /// An algebraic variable.
    Definition,
}

impl Model {
    /// Does what `cifmodal synthesize` does, but writes no file.
    pub fn synthesize(&self, options: &Options) -> Result<Synthesis, Error> {
        Ok(self.solve(options)?)
    }

    /// The same, with a failure as data.
    pub fn solve(&self, options: &Options) -> Result<Synthesis, Failure> {
        self.analysis(options).synthesis()
    }
}

impl Analysis {
    /// Does what `cifmodal synthesize` does, but writes no file. It fails at a doubt that is not allowed.
    pub fn synthesis(&self) -> Result<Synthesis, Failure> {
        self.ask(Intent::Write, |solved, names| {
            let supervisor = solved.supervisor(&Style::default())?;
            Ok(Synthesis {
                header: summary::header(names),
                overview: summary::overview(names, &supervisor.summary, supervisor.form.is_none()),
                states: supervisor.summary.states.to_string(),
                never_enabled: summary::never(names, &supervisor.summary, true),
                never_happening: summary::never(names, &supervisor.summary, false),
                warnings: self.0.model.vouch(
                    names.warnings(&supervisor.concerns),
                    supervisor.form.is_some(),
                    &self.0.options,
                    names.sources,
                )?,
                form: supervisor.form,
            })
        })
    }
}

impl Synthesis {
    /// Whether no supervisor exists.
    pub fn is_empty(&self) -> bool {
        self.form.is_none()
    }

    /// The exact number of reachable states of the controlled system, in decimal digits.
    pub fn states(&self) -> String {
        self.states.clone()
    }

    /// The controllable events that the supervisor never enables, by their absolute names.
    pub fn never_enabled(&self) -> &[String] {
        &self.never_enabled
    }

    /// The uncontrollable events that are in use, but never happen under the supervisor.
    pub fn never_happening(&self) -> &[String] {
        &self.never_happening
    }

    /// The warnings from synthesis, as text.
    pub fn warnings(&self) -> &[String] {
        &self.warnings.texts
    }

    /// The same, as data.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.warnings.diagnostics
    }

    /// What synthesis adds to the plants and requirements. The explicit engine has no guards.
    pub fn guards(&self) -> Result<Vec<Guard>, Failure> {
        let Some(Form::Guards(model)) = &self.form else { return Ok(Vec::new()) };
        on_large_stack(|| {
            let ListedGuards { guards, initial, definitions } = listed_guards(model);
            let of_kind = |kind| move |(name, condition)| Guard { name, condition, kind };
            let initial = initial.map(|condition| ("initial".into(), condition)).map(of_kind(GuardKind::Initial));
            let guards = guards.into_iter().map(of_kind(GuardKind::Event)).chain(initial);
            Ok(guards.chain(definitions.into_iter().map(of_kind(GuardKind::Definition))).collect())
        })
    }

    /// The supervisor as a CIF file, or `None` if it is empty.
    pub fn to_cif(&self) -> Result<Option<String>, Error> {
        Ok(self.form.as_ref().map(|form| on_large_stack(|| Ok(cif_text(form, &self.header)))).transpose()?)
    }
}

pub(super) fn cif_text(form: &Form, header: &str) -> String {
    let mut bytes = Vec::new();
    form.write(header, &mut bytes).expect("memory takes all that is written");
    String::from_utf8_lossy(&bytes).into_owned()
}

impl fmt::Display for Synthesis {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}{}", self.overview, if self.is_empty() { "\nThe supervisor is empty." } else { "" })
    }
}

impl fmt::Debug for Synthesis {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        (formatter.debug_struct("Synthesis"))
            .field("states", &self.states)
            .field("never_enabled", &self.never_enabled)
            .field("warnings", &self.warnings.diagnostics)
            .finish_non_exhaustive()
    }
}
