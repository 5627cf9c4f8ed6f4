//! Solves a model for the editor, and hands on each result as soon as it is known.

use std::time::Duration;

use super::hover::Paragraph;
use super::snapshot::Snapshot;
use cifmodal_core::limits::Budget;
use cifmodal_core::model::{EventId, Exprs, Label};
use cifmodal_core::pipeline::{self, Budgeted, Failure, Intent, Settings, Solved, Survey, Where};
use cifmodal_core::present::{Names, editor, explanation};
use cifmodal_core::source::{Code, Diagnostic, Severity, Span};

/// A tooltip that comes later than this is no longer waited for.
const HOVER_TIME: Duration = Duration::from_secs(1);
/// Of the instances of a definition, a tooltip has room for so many.
const MAX_EXPLAINED: usize = 4;

#[derive(Clone, Default)]
pub struct Results {
    pub summary: String,
    /// Synthesis was tried, so the summary is worth a place among the diagnostics.
    pub was_tried: bool,
    pub findings: Vec<Diagnostic>,
    /// Nothing more will follow.
    pub is_final: bool,
}

impl Results {
    pub fn none(reason: &str) -> Self {
        Self { summary: editor::no_results(reason), is_final: true, ..Self::default() }
    }

    fn end_at(&mut self, failure: Failure, budget: &Budget) {
        match failure {
            Failure::Limit(limit) => self.summary = editor::cut_short(&self.summary, &limit, budget),
            // CIF that synthesis does not take is no mistake. Nor is nondeterminism one in every model.
            Failure::Invalid(errors) => {
                *self = Self::none(errors.first().map_or("", |error| &error.message));
                self.findings.extend(errors.into_iter().filter_map(|error| match error.code {
                    Code::Nondeterministic => Some(Diagnostic { severity: Severity::Warning, ..error }),
                    code => (code == Code::Invalid).then_some(error),
                }));
            }
        }
    }
}

/// Solves a model. `tell` gets the summary as soon as that is known, and the rest when it is.
pub fn solve(model: &Snapshot, allowed: &[Code], budget: Budget, tell: impl Fn(&Results)) -> Option<Solved> {
    let (settings, mut results) =
        (Settings { budget, ..Settings::default() }, Results { was_tried: true, ..Results::default() });
    let mut solved = Solved::new(&model.analysis.model, &settings, Intent::Write)
        .map_err(|it| results.end_at(it, &settings.budget))
        .ok();
    if let Some(Err(failure)) = solved.as_mut().map(|solved| examine(model, allowed, solved, &mut results, &tell)) {
        results.end_at(failure, &settings.budget);
    }
    results.is_final = true;
    tell(&results);
    solved
}

fn examine(
    model: &Snapshot,
    allowed: &[Code],
    solved: &mut Solved,
    results: &mut Results,
    tell: impl Fn(&Results),
) -> Result<(), Failure> {
    let system = solved.system.clone();
    let names = Names { model: &model.analysis.model, system: &system, sources: &model.sources };
    results.summary = editor::summary(&solved.states()?);
    tell(results);
    let mut concerns = solved.concerns()?;
    solved.advise(&mut concerns)?;
    let mut warnings = names.warnings(&concerns);
    warnings.retain(|warning| !allowed.contains(&warning.code) && !names.model.allowed.contains(&warning.code));
    if solved.is_empty() {
        results.findings = warnings;
        results.findings.extend(editor::conflict(names, &solved.why_empty()?));
        return Ok(());
    }
    if let Err(Failure::Invalid(doubts)) =
        Failure::at_doubts(model.analysis.diagnostics.iter().chain(&warnings).cloned())
    {
        results.summary = editor::stopped(&results.summary, &doubts);
        results.findings = doubts;
    }
    warnings.retain(|warning| warning.code != Code::IdleEvent && !warning.code.stops_success());
    results.findings.extend(warnings.into_iter().chain(editor::never_happening(names, solved.never_happening()?)));
    Ok(())
}

/// For each event, where it is enabled under the supervisor, and what disables it elsewhere.
pub fn explain(model: &Snapshot, solved: &mut Solved, events: &[EventId], budget: &Budget) -> Vec<Paragraph> {
    let system = solved.system.clone();
    let names = Names { model: &model.analysis.model, system: &system, sources: &model.sources };
    if solved.is_empty() {
        return Vec::new();
    }
    solved.set_budget(budget.at_most(HOVER_TIME));
    let in_use = events.iter().filter(|&&event| system.is_in_use(event)).take(MAX_EXPLAINED);
    let answers =
        in_use.map_while(|&event| solved.why_disabled(Label::Event(event), Where::Satisfying(Exprs::TRUE)).ok()?.ok());
    answers.map(|why| Paragraph::Code("text", explanation::disabling(names, &why))).collect()
}

/// What the objectives that an annotation declares rely on, as far as that is found in time.
pub fn assumptions(model: &Snapshot, solved: &mut Solved, annotation: Span, budget: &Budget) -> Vec<Paragraph> {
    let system = solved.system.clone();
    let names = Names { model: &model.analysis.model, system: &system, sources: &model.sources };
    if solved.is_empty() {
        return Vec::new();
    }
    solved.set_budget(budget.at_most(HOVER_TIME));
    let declared = (0..system.tasks.len()).filter(|&task| names.objective(task).declarations.contains(&annotation));
    let tasks = Vec::from_iter(declared.take(MAX_EXPLAINED));
    let found = pipeline::assumptions(solved, Survey { tasks: Some(&tasks), all_runs: false }, &|_| Ok(()));
    found.into_iter().map(|found| Paragraph::Code("text", editor::assumptions(names, &found))).collect()
}
