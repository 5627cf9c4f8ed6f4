//! All that the one who signs the report has to know of: what is violated, fatal, left out or allowed.

use indexmap::IndexSet;
use maud::{Markup, html};

use super::Report;
use super::pieces::{Part, badge, prose};
use cifmodal_core::pipeline::Scanned;
use cifmodal_core::present::Names;
use cifmodal_core::present::summary::Outcome;
use cifmodal_core::present::wording::{abridged, counted};
use cifmodal_core::source::{Code, Diagnostic};

/// A finding names no more than this, and its section has the rest.
const MAX_NAMED: usize = 6;

pub struct Finding {
    /// One or two words for its kind.
    pub kind: &'static str,
    pub text: String,
    /// The id of the section that says more.
    pub section: &'static str,
}

pub fn list(findings: &[Finding]) -> Markup {
    html! { ul.findings { @for it in findings { li { (badge(it.kind, false)) " " a href={ "#" (it.section) } { (prose(&it.text)) } } } } }
}

fn is_short<T>(part: &Option<Part<T>>, inside: impl Fn(&T) -> bool) -> bool {
    part.as_ref().is_some_and(|part| part.as_ref().ok().is_none_or(inside))
}

fn codes(diagnostics: &[Diagnostic]) -> Vec<String> {
    IndexSet::<_>::from_iter(diagnostics.iter().map(|it| format!("`{}`", it.code))).into_iter().collect()
}

/// The warnings that the mapping adds to those of synthesis.
pub fn of_hardware(names: Names, scanned: &Scanned) -> Vec<Diagnostic> {
    let mut warnings = names.warnings(&scanned.concerns);
    warnings.retain(|it| {
        matches!(it.code, Code::MaskedInput | Code::WrittenOutside | Code::PlcgenUnsupported | Code::LongCycle)
    });
    warnings
}

impl Report<'_> {
    /// The gravest come first.
    pub(super) fn findings(&self) -> Vec<Finding> {
        let (names, answers, summary, mut findings) = (self.names, &self.answers, &self.supervisor.summary, Vec::new());
        let mut add = |kind, section, what: &str, items: Vec<String>, most| {
            findings.extend((!items.is_empty()).then(|| Finding {
                kind,
                text: format!("{what}{}", abridged(&items, most)),
                section,
            }));
        };
        match self.outcome {
            Outcome::Written(_) => {}
            Outcome::Empty => add("no supervisor", "empty", "", vec!["none exists, so none was written".into()], 1),
            Outcome::Lacks(events) => {
                add("not written", "events", "`--must-enable` asks in vain for ", events.to_vec(), MAX_NAMED)
            }
        }
        for controller in answers.controller.iter().flatten() {
            let names = Names { model: &controller.model, system: &controller.system, ..names };
            let violated = controller.verdicts.iter().filter(|(_, it)| it.as_ref().is_ok_and(|it| !it.holds()));
            add(
                "violated",
                "controller",
                "as a controller: ",
                violated.map(|(it, _)| names.property(it)).collect(),
                MAX_NAMED,
            );
        }
        for scanned in answers.plc.iter().flatten() {
            let names = Names { model: &scanned.model, system: &scanned.system, ..names };
            let violated = scanned.verdicts.iter().filter(|it| !it.holds()).map(|it| names.property(&it.property));
            add("violated", "plc", "on the PLC: ", violated.collect(), MAX_NAMED);
            add("warning", "plc", "on the PLC: ", codes(&of_hardware(names, scanned)), usize::MAX);
        }
        for review in answers.faults.iter().flatten().flatten() {
            let fatal = review.cells.iter().filter(|cell| cell.cost.as_ref().is_some_and(|cost| cost.is_fatal()));
            let fatal = IndexSet::<_>::from_iter(
                fatal.map(|it| Names { system: &review.system, ..names }.cut_set(&[it.fault])),
            );
            add("fatal", "faults", "no supervisor can tolerate ", fatal.into_iter().collect(), MAX_NAMED);
        }
        let partial = answers
            .coverage
            .iter()
            .flatten()
            .flatten()
            .filter(|it| it.covered_at_once < it.at_once || !it.uncovered.is_empty());
        add(
            "not covered",
            "faults",
            "the system can have faults that lie outside ",
            partial.map(|it| names.task(it.task)).collect(),
            MAX_NAMED,
        );
        let ignored = self
            .settings
            .ignore_modes
            .then(|| "the modes and `@@nonblocking` objectives, since `--ignore-modes` was given".into());
        add("not enforced", "objectives", "", Vec::from_iter(ignored), 1);
        add("allowed", "warnings", "", codes(self.allowed), usize::MAX);
        if !matches!(self.outcome, Outcome::Empty) {
            let what = format!("{} can never happen: ", counted(summary.never_happening.len(), "event"));
            add("never happens", "changes", &what, names.events(&summary.never_happening), MAX_NAMED);
            add(
                "never entered",
                "objectives",
                "",
                summary.never_entered.iter().map(|&it| names.task(it)).collect(),
                MAX_NAMED,
            );
            let dropped = (summary.dropped_initial_states.bits() > 0)
                .then(|| counted(&summary.dropped_initial_states, "initial state"));
            add("excluded", "changes", "the supervisor excludes ", Vec::from_iter(dropped), 1);
        }
        add("warning", "warnings", "", codes(self.warnings), usize::MAX);
        for (section, what, is_left_out) in [
            ("empty", "why there is no supervisor", is_short(&answers.emptiness, |_| false)),
            ("assumptions", "what the objectives rely on", is_short(&answers.assumptions, |it| it.stopped.is_some())),
            ("objectives", "the sizes of the modes", answers.sizes.is_err()),
            (
                "changes",
                "what synthesis restricts",
                is_short(&answers.changes, |it| it.restricted.iter().any(|it| it.1.is_none())),
            ),
            ("plc", "the verdicts on the PLC", is_short(&answers.plc, |_| false)),
            ("drawing", "the drawing", answers.space.is_err()),
            ("events", "what disables each event", answers.events.1.is_err()),
            (
                "requirements",
                "the verdicts on requirements",
                is_short(&answers.requirements, |it| it.stopped.is_some()),
            ),
            ("faults", "the faults that are covered", is_short(&answers.coverage, |_| false)),
            (
                "faults",
                "the cost of faults",
                is_short(&answers.faults, |it| it.as_ref().is_some_and(|it| it.stopped.is_some())),
            ),
            (
                "controller",
                "the verdicts as a controller",
                is_short(&answers.controller, |it| it.verdicts.iter().any(|it| it.1.is_err())),
            ),
        ] {
            add("left out", section, "some or all of ", Vec::from_iter(is_left_out.then(|| what.into())), 1);
        }
        findings
    }
}
