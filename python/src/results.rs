//! The library's answers as the classes of `cifmodal._results`.

use cifmodal::{
    Ban, Census, Diagnostic, Diff, Difference, DifferenceKind, Drawing, Explanation, Failure, Family, Fault, Faults,
    Guard, GuardKind, Need, Objective, Place, Plc, Product, Reliance, Requirement, Run, Severity, Side, Step,
    Synthesis, Value, Verdict, Verification, Violation,
};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{Count, Dict, Object, ToPython};

/// Makes the class with the name of a type. A field without an expression is the type's own.
macro_rules! records {
    (@value $it:ident $field:ident) => { $it.$field };
    (@value $it:ident $field:ident $value:expr) => { $value };
    ($($type:ident |$it:ident| { $($field:ident $(: $value:expr)?),* $(,)? })*) => {$(
        impl ToPython for $type {
            fn to_python<'py>(&self, py: Python<'py>) -> Object<'py> {
                let ($it, fields) = (self, PyDict::new(py));
                $(fields.set_item(stringify!($field), records!(@value $it $field $($value)?).to_python(py)?)?;)*
                py.import("cifmodal._results")?.getattr(stringify!($type))?.call((), Some(&fields))
            }
        }
    )*};
}

records! {
    Place |it| { file, line, column }
    Diagnostic |it| { is_error, code, message, place, help, text: it.to_string() }
    Run |it| {
        start: values(it, &it.start),
        events: Vec::from_iter(it.steps.iter().map(|step| &step.event)),
        changes: Vec::from_iter(it.steps.iter().map(|Step { changes, .. }| values(it, changes))),
    }
    Supervisor |it| {
        states: Count(&it.synthesis.states()),
        never_enabled: it.synthesis.never_enabled(),
        never_happening: it.synthesis.never_happening(),
        guards: Dict::from_iter(it.conditions(GuardKind::Event)),
        initial: it.conditions(GuardKind::Initial).next().map(|(_, condition)| condition),
        definitions: Dict::from_iter(it.conditions(GuardKind::Definition)),
        cif,
        text: it.synthesis.to_string(),
    }
    Violation |it| {
        reason, run, event, modes, sequels, further,
        minimal_faults: Vec::from_iter(it.minimal_faults.iter().map(|set| cut_set(set))),
    }
    Verdict |it| { property, place, violation }
    Verification |it| { states: Count(&it.states()), verdicts: it.verdicts() }
    Plc |it| { states: Count(&it.states), verdicts, bounds, cif }
    Explanation |it| { text, causes, runs, is_reachable }
    Ban |it| { annotation, severity, states: Count(&it.states), lost_events }
    Need |it| { event, is_essential, is_ordinary, alternatives, one_of, run, ban }
    Reliance |it| { objective, place, holds, needs, annotation, counterexample }
    Fault |it| { member, value: Value::from(&*it.value), severity, is_excluded, states: Count(&it.states), lost_events }
    Family |it| { objective, faults, tolerates, reachable_faults, lost_events, annotation }
    Faults |it| { states: Count(&it.states), families }
    Requirement |it| { name, place, is_needed, reason, run, implied_by }
    Difference |it| {
        kind: match it.kind {
            DifferenceKind::Event(_) => "event",
            DifferenceKind::Marking => "marking",
            _ => "start",
        },
        event: if let DifferenceKind::Event(event) = &it.kind { Some(event) } else { None },
        only_in: if it.only_in == Side::Old { "old" } else { "new" },
        condition, causes, run,
    }
    Diff |it| {
        differences: it.differences(),
        old_states: Count(&it.states(Side::Old)),
        new_states: Count(&it.states(Side::New)),
        may_be_due_to_names: it.may_be_due_to_names(),
        text: it.to_string(),
    }
    Objective |it| { name, kind, states: Count(&it.states), marked_states: Count(&it.marked_states), places }
    Census |it| { states: Count(&it.states), outside_modes: Count(&it.outside_modes), objectives }
    Drawing |it| { dot, html }
    Product |it| { states, transitions, cif }
}

impl ToPython for Severity {
    fn to_python<'py>(&self, py: Python<'py>) -> Object<'py> {
        match self {
            Severity::Free => "free".to_python(py),
            Severity::Costly => "costly".to_python(py),
            Severity::Fatal => "fatal".to_python(py),
        }
    }
}

fn values<'a>(run: &Run, pairs: &'a [(String, String)]) -> Dict<'a, Value> {
    pairs.iter().map(|pair| (pair.0.as_str(), run.value(pair))).collect()
}

fn cut_set(faults: &[(String, String)]) -> Dict<'_, Value> {
    faults.iter().map(|(member, value)| (member.as_str(), value.as_str().into())).collect()
}

/// A synthesis with its texts, which may take long to write.
pub struct Supervisor {
    pub synthesis: Synthesis,
    guards: Vec<Guard>,
    cif: Option<String>,
}

impl Supervisor {
    pub fn new(synthesis: Synthesis) -> Result<Self, Failure> {
        // The text fails only if no thread can be started.
        let cif = synthesis.to_cif().map_err(|error| Failure::Limit(error.to_string()))?;
        Ok(Self { guards: synthesis.guards()?, cif, synthesis })
    }

    fn conditions(&self, kind: GuardKind) -> impl Iterator<Item = (&str, &str)> {
        self.guards.iter().filter(move |it| it.kind == kind).map(|it| (&*it.name, &*it.condition))
    }
}
