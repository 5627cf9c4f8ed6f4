//! What `check` says.

use indexmap::IndexMap;
use serde::{Serialize, Serializer};

use super::controller::{BEYOND_A_SCAN, CAVEAT, shared_ends};
use super::cycles::Cycle;
use super::faults::FaultFields;
use super::json::Json;
use super::names::{Names, Part, Valuation, objective_failure, valuation_text};
use super::runs::{NamedTrace, Step, step_lines};
use super::summary;
use super::text::MAX_ITEMS;
use super::wording::{abridged, counted};
use crate::model::{EventId, Kind, Label, OtherPlant, VariableId};
use crate::pipeline::{Checked, Demand, Flaw, Property, Run, Verdict, Violation};
use crate::sorting::Sort;
use crate::source::{Code, Diagnostic, Span};
use crate::system::{Rule, rules_of_kind};

/// More requirements and ranges that hold are only counted.
const MAX_LISTED: usize = 10;
const UNCONTROLLED: &str =
    "There is no supervisor, so this checked the uncontrolled plant. `--supervisor FILE` adds one.";

/// The fields of `--json`.
#[derive(Serialize)]
struct Fields<'a> {
    result: &'static str,
    states: String,
    verdicts: Lines<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    dropped_initial_state: Option<Valuation>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    never_entered: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    missing_events: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    excluded_faults: Vec<summary::ExcludedFields>,
}

/// Each is put into words only when it is written, since thousands of traces can outgrow the memory.
pub(super) struct Lines<'a>(pub Names<'a>, pub &'a [Verdict]);

impl Serialize for Lines<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.1.iter().map(|verdict| self.0.line(verdict, verdict.violation.as_ref())))
    }
}

#[derive(Serialize)]
struct Line {
    property: String,
    place: Option<String>,
    result: &'static str,
    reason: Option<String>,
    event: Option<String>,
    modes: Option<String>,
    trace: Option<NamedTrace>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tested: Option<Vec<Part>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    given: Option<Vec<Part>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    minimal_faults: Option<Vec<Vec<FaultFields>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    minimal_faults_complete: Option<bool>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    sequels: Vec<Vec<Step>>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    allowed_by: IndexMap<String, Vec<Part>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    differences: Vec<Valuation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cycles: Option<Vec<Cycle>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    unreachable_in_cycles: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    further: Vec<Line>,
}

pub(super) fn result(holds: bool) -> &'static str {
    if holds { "holds" } else { "violated" }
}

impl Names<'_> {
    pub fn property(self, property: &Property) -> String {
        match *property {
            Property::Controllability => "controllability".into(),
            Property::Rule(rule) => self.rule(rule),
            Property::Objective(task) => self.task(task),
            Property::MustEnable(_) => "required events".into(),
            Property::Maximality { .. } => "maximal permissiveness".into(),
            Property::FiniteResponse => "finite response".into(),
            Property::Confluence => "confluence".into(),
            Property::UnderControl(task) => format!("{} under control", self.task(task)),
            Property::BoundedResponse => "bounded response".into(),
            Property::InCycles(task) => format!("{} in cycles", self.task(task)),
        }
    }

    /// Where its property is declared or, for controllability, the supervisor that cuts a step.
    pub fn verdict_span(self, verdict: &Verdict) -> Option<Span> {
        match (&verdict.property, verdict.violation.as_ref().map(|violation| &violation.flaw)) {
            (&Property::Rule(rule), _) | (_, Some(&Flaw::Cuts(rule, _))) => Some(rule.span(self.model)),
            (&Property::Objective(task) | &Property::UnderControl(task) | &Property::InCycles(task), _) => {
                self.span(Demand::Objective(task))
            }
            _ => None,
        }
    }

    /// What goes wrong at the end of a run.
    pub fn flaw(self, flaw: &Flaw) -> String {
        let event = || flaw.next().map_or("an event".into(), |label| self.label(label));
        match *flaw {
            Flaw::Cuts(rule, _) => format!("{} disables the uncontrollable event {}", self.rule(rule), event()),
            Flaw::Breaks(rule, next) => self.breach(rule, next),
            Flaw::Fails(task) => objective_failure(self.objective(task)),
            Flaw::NeverHappens(ref events) => {
                format!("{} can never happen", abridged(&self.event_names(events), MAX_ITEMS))
            }
            Flaw::Withholds(_) => format!("{} is disabled, although it could be allowed", event()),
            Flaw::DropsStart => "the supervisor drops this initial state, although it could keep it".into(),
            Flaw::Cycles(event, ref cycle) => self.cycling(event, cycle.as_ref()),
            Flaw::Diverges(ref variables, ref ways) => self.diverging(variables[0], ways.as_ref()),
            Flaw::BlocksInCycles(task, ref racing) => self.blocking_in_cycles(task, racing),
            Flaw::BlocksUnderControl(task, ref why) => self.blocking_under_control(task, why),
        }
    }

    fn event_names(self, events: &[EventId]) -> Vec<String> {
        events.iter().map(|&event| self.model.event_name(event)).collect()
    }

    /// The plant's part of an initial state that the supervisors drop.
    fn dropped_start(self, checked: &Checked) -> Option<Valuation> {
        let is_supervisor = |owner| Rule::Automaton(owner).kind(self.model) == Some(Kind::Supervisor);
        Some(self.valuation(checked.dropped_start.as_ref()?, |it| !self.model.owner(it).is_some_and(is_supervisor)))
    }

    fn line(self, verdict: &Verdict, violation: Option<&Violation>) -> Line {
        let parts = |rules: &[Rule]| Some(rules.iter().map(|&rule| self.part(Demand::Requirement(rule))).collect());
        let (tested, given) = match &verdict.property {
            Property::Maximality { tested, given } => (parts(tested), parts(given)),
            _ => (None, None),
        };
        let (flaw, cut_sets) = (violation.map(|it| &it.flaw), violation.and_then(|it| it.minimal_faults.as_ref()));
        Line {
            property: self.property(&verdict.property),
            place: self.verdict_span(verdict).map(|span| self.sources.place(span)),
            result: result(verdict.holds()),
            reason: violation.map(|violation| self.flaw(&violation.flaw)),
            event: violation.and_then(|violation| violation.flaw.next()).map(|label| self.label(label)),
            modes: violation.and_then(|violation| violation.modes.as_ref()).map(|modes| self.selection(modes)),
            trace: violation.and_then(|violation| violation.run.trace()).map(|trace| self.named_trace(trace)),
            tested,
            given,
            minimal_faults: cut_sets.map(|cut_sets| self.cut_set_fields(cut_sets)),
            minimal_faults_complete: cut_sets.map(|cut_sets| cut_sets.complete),
            sequels: flaw.into_iter().flat_map(Flaw::sequels).map(|sequel| self.steps(sequel)).collect(),
            allowed_by: (flaw.into_iter().flat_map(|flaw| self.allowing(flaw)))
                .map(|(label, rules)| (self.label(label), parts(&rules).unwrap_or_default()))
                .collect(),
            cycles: (self.system.scan.as_ref().zip(violation.and_then(|it| it.run.trace())))
                .map(|(scan, trace)| self.cycles(scan, trace)),
            unreachable_in_cycles: violation.is_some_and(|it| it.is_beyond_a_scan),
            further: violation.iter().flat_map(|it| &it.further).map(|it| self.line(verdict, Some(it))).collect(),
            differences: match flaw {
                Some(Flaw::Diverges(_, Some(ways))) => {
                    ways.iter().map(|way| self.values(way.end(), &self.differing(ways))).collect()
                }
                _ => Vec::new(),
            },
        }
    }

    fn violation_lines(self, Violation { flaw, run, modes, minimal_faults, .. }: &Violation) -> Vec<String> {
        let mut lines = Vec::from_iter(modes.as_ref().map(|modes| match modes.is_all() {
            true => "it is blocking in each of its modes".to_owned(),
            false => format!("it is blocking in the modes where {}", self.selection(modes)),
        }));
        lines.extend(minimal_faults.iter().map(|sets| format!("minimal cut sets: {}", self.cut_sets(sets, MAX_ITEMS))));
        match run {
            Run::Found(trace) if let Some(scan) = &self.system.scan => lines.extend(self.cycle_lines(scan, trace)),
            Run::Found(trace) => lines.extend(self.run_lines(trace, flaw.next(), &self.deciding(flaw))),
            Run::TooLong => lines.push("after a counterexample that is too long to show,".into()),
            Run::NotAsked | Run::Absent => {}
        }
        lines.push(format!(
            "{}{}",
            if matches!(run, Run::NotAsked | Run::Absent) { "" } else { "then " },
            self.flaw(flaw)
        ));
        let headings = match flaw {
            Flaw::Cycles(..) => ["the loop:"; 2],
            Flaw::Diverges(..) => ["one order:", "the other order:"],
            _ => ["the way there, up to that point:"; 2],
        };
        let (head, tail) = if let Flaw::Diverges(_, Some(orders)) = flaw { shared_ends(orders) } else { (0, 0) };
        lines.extend(
            (head > 0).then(|| format!("both orders start with the same {}, and then part", counted(head, "event"))),
        );
        for (sequel, heading) in flaw.sequels().iter().zip(headings) {
            let is_numbered = |step: &&(Label, _)| self.system.scan.as_ref().is_none_or(|it| !it.is_reading(step.0));
            let earlier = run.trace().map_or(0, |run| run.steps.iter().filter(is_numbered).count());
            let (steps, first) = (self.steps(sequel), earlier + head + 1);
            lines.push(heading.into());
            lines.extend(step_lines(&steps[head..steps.len() - tail], first));
        }
        lines.extend((tail > 0).then(|| format!("both orders end with the same {}", counted(tail, "event"))));
        lines.extend(self.allowing_lines(flaw));
        lines
    }

    /// The variables that a violated rule reads, or that say which mode is blocking.
    fn deciding(self, flaw: &Flaw) -> Vec<VariableId> {
        let (system, next) = (self.system, flaw.next().and_then(Label::event));
        match *flaw {
            Flaw::Cuts(rule, _) | Flaw::Breaks(rule, _) => {
                let gate = next.iter().flat_map(|&event| system.gates_of(event)).find(|gate| gate.rule == rule);
                let hazards = system.hazards.iter().filter(|it| gate.is_none() && it.rule == rule && it.event == next);
                system.exprs.support(hazards.map(|hazard| hazard.states).chain(gate.map(|gate| gate.allows)))
            }
            Flaw::Fails(task) | Flaw::BlocksUnderControl(task, _) => system.exprs.support([system.tasks[task].applies]),
            Flaw::DropsStart => self.varying().collect(),
            _ => Vec::new(),
        }
    }

    /// A line for a verdict, and more for how it is violated.
    pub fn verdict_text(self, verdict: &Verdict) -> String {
        let title = self.placed(self.property(&verdict.property), self.verdict_span(verdict));
        let mut details = Vec::new();
        if let Property::Maximality { tested, given } = &verdict.property {
            let listed = |rules: &[Rule]| abridged(&Vec::from_iter(rules.iter().map(|&it| self.cite_rule(it))), 1);
            details.push(if tested.is_empty() {
                "there is no supervisor to test".into()
            } else {
                format!("tested: {}", listed(tested))
            });
            details.extend((!given.is_empty()).then(|| format!("taken as requirements: {}", listed(given))));
        }
        let count = verdict.violation.as_ref().map_or(0, |it| it.all().count());
        for (violation, number) in verdict.violation.iter().flat_map(Violation::all).zip(1..) {
            let noun = if matches!(violation.flaw, Flaw::Cycles(..)) { "loop" } else { "conflict" };
            details.extend((count > 1).then(|| format!("{noun} {number} of {count}:")));
            let indent = if count > 1 { "  " } else { "" };
            details.extend(self.violation_lines(violation).into_iter().map(|line| format!("{indent}{line}")));
        }
        details.extend(verdict.violation.iter().filter(|it| it.is_beyond_a_scan).map(|_| BEYOND_A_SCAN.to_owned()));
        let details = details.iter().map(|detail| format!("\n{:<9} {detail}", ""));
        [format!("{:<9} {title}", result(verdict.holds()))].into_iter().chain(details).collect()
    }
}

pub fn fields<'a>(names: Names<'a>, checked: &'a Checked) -> Json<'a> {
    let flaws = checked.verdicts.iter().filter_map(|verdict| Some(&verdict.violation.as_ref()?.flaw));
    let missing = flaws.filter_map(|flaw| if let Flaw::NeverHappens(events) = flaw { Some(events) } else { None });
    Json::from(Fields {
        result: result(checked.holds()),
        states: checked.states.to_string(),
        verdicts: Lines(names, &checked.verdicts),
        dropped_initial_state: names.dropped_start(checked),
        never_entered: checked.never_entered.iter().map(|&task| names.task(task)).collect(),
        excluded_faults: summary::excluded_fields(names, &checked.excluded),
        missing_events: missing.flat_map(|events| names.event_names(events)).collect(),
    })
}

/// The fields that are known before the states are.
#[derive(Serialize)]
pub struct Previewed<'a> {
    verdicts: Lines<'a>,
}

pub fn previewed<'a>(names: Names<'a>, verdicts: &'a [Verdict]) -> Previewed<'a> {
    Previewed { verdicts: Lines(names, verdicts) }
}

/// The last of the violations that are known before the states are.
pub fn preview(names: Names, violations: &[Verdict]) -> String {
    let heading = if violations.len() == 1 { "Found while the states are still being explored:\n" } else { "" };
    format!("{heading}{}", violations.last().map(|verdict| names.verdict_text(verdict)).unwrap_or_default())
}

/// Violations come last, where a terminal shows them, and the very last are those with a run.
pub fn text(names: Names, verdicts: &[Verdict], lists_all: bool) -> String {
    let is_met = |verdict: &&Verdict| verdict.holds() && matches!(verdict.property, Property::Rule(_));
    let met = Some(verdicts.iter().filter(is_met).count()).filter(|&count| count > MAX_LISTED && !lists_all);
    let mut sorted = Vec::from_iter(verdicts.iter().filter(|verdict| met.is_none() || !is_met(verdict)));
    sorted.order_by_key(|verdict| verdict.violation.as_ref().map(|violation| !matches!(violation.run, Run::NotAsked)));
    let count = met.map(|count| {
        format!("{:<9} {} and ranges (`--all-verdicts` lists them)", result(true), counted(count, "requirement"))
    });
    Vec::from_iter(count.into_iter().chain(sorted.into_iter().map(|verdict| names.verdict_text(verdict)))).join("\n")
}

/// The last sentence, on the verdicts in some states.
pub(super) fn outcome(verdicts: &[Verdict], states: &str) -> String {
    let violations: Vec<_> = verdicts.iter().filter_map(|verdict| verdict.violation.as_ref()).collect();
    let outcome = if violations.is_empty() { "All holds".into() } else { counted(violations.len(), "violation") };
    let left_out = violations.iter().filter(|violation| matches!(violation.run, Run::NotAsked)).count();
    let hint = (left_out > 0).then(|| format!(" `--all-runs` shows {}.", counted(left_out, "more counterexample")));
    format!("{outcome}, in {states}.{}", hint.unwrap_or_default())
}

pub fn conclusion(names: Names, checked: &Checked) -> String {
    let Checked { verdicts, states, .. } = checked;
    let dropped = names.dropped_start(checked).filter(|start| !start.is_empty()).map(|start| {
        format!("The supervisors drop initial states of the plant, such as: {}\n", valuation_text(&start, MAX_ITEMS))
    });
    let notes = [
        summary::fault_lines(names, &checked.excluded),
        summary::never_entered_line(names, &checked.never_entered),
        rules_of_kind(names.model, Kind::Supervisor).is_empty().then(|| UNCONTROLLED.into()),
    ];
    let notes = String::from_iter(notes.into_iter().flatten().map(|line| line + "\n").chain(dropped));
    let has_controller = verdicts.iter().any(|verdict| verdict.property == Property::FiniteResponse);
    let caveat = if has_controller { format!("{CAVEAT}\n") } else { String::new() };
    format!("{notes}{caveat}{}", outcome(verdicts, &counted(states, "reachable state")))
}

pub fn other_plant(OtherPlant { automaton, in_file, in_model }: &OtherPlant) -> Diagnostic {
    let message = match (automaton, in_file, in_model) {
        (Some(name), None, _) => format!("the plant `{name}` of the model is not in the supervisor's file"),
        (Some(name), _, Some(_)) => format!("the plant `{name}` of the supervisor's file differs from the model's"),
        (Some(name), _, None) => format!("the plant `{name}` of the supervisor's file is not in the model"),
        (None, Some(_), _) => "this plant invariant of the supervisor's file is not in the model".into(),
        (None, None, _) => "this plant invariant of the model is not in the supervisor's file".into(),
    };
    let warning = in_file.iter().fold(Diagnostic::warning(Code::OtherPlant, message), |it, &span| it.at(span));
    (in_model.iter().fold(warning, |it, &span| it.label(span, "this one is used")))
        .help("the verdicts are for the model's plants; is this the supervisor of another version of the model?")
}
