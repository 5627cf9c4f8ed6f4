//! Verification.

use super::diagnostic::{Diagnostic, Error, Failure, Place, Warnings};
use super::model::{Model, run};
use super::options::Options;
use super::run::Run;
use cifmodal_core::pipeline::{self, Checked, Questions};
use cifmodal_core::present::Names;
use cifmodal_core::present::lookup::events_matching_any;

/// What to verify, besides the plain verdicts. Start from [`Checks::default`], and set what differs.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Checks<'a> {
    /// As `--supervisor`: its supervisors run against the model.
    pub supervisor: Option<&'a Model>,
    /// As further `--supervisor` options: all run together.
    pub supervisors: &'a [&'a Model],
    /// As `--must-enable`: patterns of the events that must be able to happen.
    pub must_enable: &'a [&'a str],
    /// As `--enforce-requirements`.
    pub enforce_requirements: bool,
    /// As `--maximal`.
    pub maximal: bool,
    /// As `--controller`.
    pub controller: bool,
}

/// What holds of a model under its supervisors.
#[derive(Clone, Debug)]
pub struct Verification {
    states: String,
    verdicts: Vec<Verdict>,
    warnings: Warnings,
}

/// Whether one property holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// What was asked, as in `range of Buffer.parts`.
    pub property: String,
    /// Where it is declared or, for controllability, the supervisor that cuts a step.
    pub place: Option<Place>,
    /// `None` if it holds.
    pub violation: Option<Violation>,
}

/// How a property is seen to fail.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// From an initial state. `None` if it is too long to give, or if what is wrong is that there is none.
    pub run: Option<Run>,
    /// What goes wrong at its end.
    pub reason: String,
    /// The event that would come next, if that is what goes wrong.
    pub event: Option<String>,
    /// For a family, a predicate of the modes that fail.
    pub modes: Option<String>,
    /// For a family, the smallest combinations of faults that it fails with, up to 200: members with their values.
    pub minimal_faults: Vec<Vec<(String, String)>>,
    /// How the run goes on: by a cycle of controllable events, by two orders of them, or by a way that the controller preempts.
    pub sequels: Vec<Run>,
    /// The loops or conflicts of order that are independent of this one.
    pub further: Vec<Violation>,
}

impl Model {
    /// Does what `cifmodal check` does.
    pub fn check(&self, options: &Options) -> Result<Verification, Error> {
        Ok(self.verify(&Checks::default(), options)?)
    }

    /// The same, with the options of `cifmodal check`, and with a failure as data.
    pub fn verify(&self, checks: &Checks, options: &Options) -> Result<Verification, Failure> {
        let supervisors = checks.supervisor.iter().chain(checks.supervisors).copied();
        let (sources, supervision) = self.under(supervisors, checks.enforce_requirements);
        run(options, &sources, |settings| {
            let must_enable = events_matching_any(&self.flat, checks.must_enable)?;
            let questions =
                Questions { must_enable, maximal: checks.maximal, controller: checks.controller, traces: usize::MAX };
            let Checked { model, system, states, verdicts, concerns, .. } =
                pipeline::check(&self.flat, &supervision, &questions, settings, None)?;
            let names = Names { model: &model, system: &system, sources: &sources };
            Ok(Verification {
                states: states.to_string(),
                verdicts: verdicts.iter().map(|verdict| Verdict::new(verdict, names)).collect(),
                warnings: self.vouch(
                    names.warnings(&concerns),
                    verdicts.iter().all(|it| it.holds()),
                    options,
                    &sources,
                )?,
            })
        })
    }
}

impl Verdict {
    pub(super) fn new(verdict: &pipeline::Verdict, names: Names) -> Self {
        Self {
            property: names.property(&verdict.property),
            place: names.verdict_span(verdict).map(|span| Place::new(span, names.sources)),
            violation: verdict.violation.as_ref().map(|violation| Violation::new(violation, names)),
        }
    }
}

impl Violation {
    fn new(violation: &pipeline::Violation, names: Names) -> Self {
        Self {
            run: violation.run.trace().map(|trace| Run::new(trace, names)),
            reason: names.flaw(&violation.flaw),
            event: violation.flaw.next().map(|label| names.label(label)),
            modes: violation.modes.as_ref().map(|modes| names.selection(modes)),
            minimal_faults: (violation.minimal_faults.iter().flat_map(|cut_sets| &cut_sets.sets))
                .map(|set| set.iter().map(|&fault| (names.expr(fault.0), names.fault_value(fault))).collect())
                .collect(),
            sequels: violation.flaw.sequels().iter().map(|sequel| Run::new(sequel, names)).collect(),
            further: violation.further.iter().map(|further| Self::new(further, names)).collect(),
        }
    }
}

impl Verification {
    /// Whether every verdict holds.
    pub fn holds(&self) -> bool {
        self.violated().next().is_none()
    }

    /// The exact number of reachable states, in decimal digits.
    pub fn states(&self) -> String {
        self.states.clone()
    }

    /// The properties that are violated.
    pub fn violated(&self) -> impl Iterator<Item = &str> {
        self.verdicts.iter().filter(|verdict| verdict.violation.is_some()).map(|verdict| verdict.property.as_str())
    }

    /// Controllability, each requirement and range, each objective, and what else was asked for.
    pub fn verdicts(&self) -> &[Verdict] {
        &self.verdicts
    }

    /// The warnings from verification, as text.
    pub fn warnings(&self) -> &[String] {
        &self.warnings.texts
    }

    /// The same, as data.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.warnings.diagnostics
    }
}
