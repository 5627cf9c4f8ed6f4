//! What synthesis says of a model, as the editor shows it.

use std::time::Duration;

use indexmap::IndexMap;

use super::hover::Paragraph;
use super::snapshot::Snapshot;
use crate::limits::{Budget, Limit, Limited};
use crate::model::{EventId, Exprs, Label};
use crate::pipeline::{Budgeted, Failure, Intent, Settings, Solved, Where};
use crate::present::wording::{abridged, counted};
use crate::present::{Names, explanation};
use crate::source::{Code, Diagnostic, Severity};

/// How many events or demands a message names.
const MAX_NAMED: usize = 8;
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
        Self { summary: format!("No live results: {reason}"), is_final: true, ..Self::default() }
    }

    fn end_at(&mut self, failure: Failure, budget: &Budget) {
        match failure {
            Failure::Limit(limit) => {
                let setting = if limit == Limit::Memory { "liveMegabytes" } else { "liveSeconds" };
                let outcome = if self.summary.is_empty() { "No live results" } else { " More is not known" };
                self.summary += &format!("{outcome}: {} (setting `{setting}`).", limit.message(budget));
            }
            // The text is valid, so what synthesis refuses is no error in it.
            Failure::Invalid(errors) => {
                *self = Self::none(errors.first().map_or("", |error| &error.message));
                let slips = errors.into_iter().filter(|error| error.code == Code::Nondeterministic);
                self.findings.extend(slips.map(|error| Diagnostic { severity: Severity::Warning, ..error }));
            }
        }
    }
}

/// Solves a model. `tell` gets the summary as soon as that is known, and the rest when it is.
pub fn solve(model: &Snapshot, budget: Budget, tell: impl Fn(&Results)) -> Option<Solved> {
    let (settings, mut results) =
        (Settings { budget, ..Settings::default() }, Results { was_tried: true, ..Results::default() });
    let mut solved = Solved::new(&model.analysis.model, &settings, Intent::Write)
        .map_err(|it| results.end_at(it, &settings.budget))
        .ok();
    if let Some(Err(failure)) = solved.as_mut().map(|solved| examine(model, solved, &mut results, &tell)) {
        results.end_at(failure, &settings.budget);
    }
    results.is_final = true;
    tell(&results);
    solved
}

fn examine(
    model: &Snapshot,
    solved: &mut Solved,
    results: &mut Results,
    tell: impl Fn(&Results),
) -> Result<(), Failure> {
    let system = solved.system.clone();
    let names = Names { model: &model.analysis.model, system: &system, sources: &model.sources };
    if solved.is_empty() {
        results.summary = "The supervisor is empty.".into();
        tell(results);
        results.findings.extend(names.warnings(&solved.concerns()?));
        results.findings.extend(conflict(names, solved)?);
    } else {
        results.summary = format!("The supervised system has {}.", counted(solved.states()?, "state"));
        tell(results);
        results.findings.extend(never_happening(names, solved)?);
        let concerns = names.warnings(&solved.concerns()?);
        results.findings.extend(concerns.into_iter().filter(|concern| concern.code != Code::IdleEvent));
    }
    Ok(())
}

/// A warning at each of the requirements and objectives that leave no supervisor between them.
fn conflict(names: Names, solved: &mut Solved) -> Result<Vec<Diagnostic>, Failure> {
    let why = solved.why_empty()?;
    let text = explanation::emptiness(names, &why);
    let places: Vec<_> =
        why.conflict.iter().filter_map(|&demand| Some((names.span(demand)?, names.title(demand)))).collect();
    let warning = Diagnostic::warning(Code::Conflict, text.trim_end());
    let at = |index: usize| {
        let others = places.iter().enumerate().filter(|&(other, _)| other != index).take(MAX_NAMED);
        others.fold(warning.clone().at(places[index].0), |warning, (_, (span, title))| warning.label(*span, title))
    };
    Ok(if places.is_empty() { vec![warning.clone()] } else { (0..places.len()).map(at).collect() })
}

/// The instances of a definition share the place where their event is declared.
fn never_happening(names: Names, solved: &mut Solved) -> Limited<Vec<Diagnostic>> {
    let mut places = IndexMap::<_, Vec<_>>::new();
    for &event in solved.never_happening()? {
        let name = format!("`{}`", names.model.event_name(event));
        places.entry(names.model.events[event].declaration.span).or_default().push(name);
    }
    let warning = |(span, events): (_, Vec<_>)| {
        let message = format!("{} can never happen under the supervisor", abridged(&events, MAX_NAMED));
        Diagnostic::warning(Code::NeverHappens, message).at(span)
    };
    Ok(places.into_iter().map(warning).collect())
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
