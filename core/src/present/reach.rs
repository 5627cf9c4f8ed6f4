//! What `explain --reach` says.

use serde::Serialize;

use super::chain::Example;
use super::names::{Names, Part};
use super::runs::NamedTrace;
use super::text::Text;
use super::wording::counted;
use crate::pipeline::{Barrier, Reached};

pub const UNREACHABLE: &str = "No: the controlled system reaches no such state.";

/// The fields of `--json`.
#[derive(Default, Serialize)]
pub struct Fields {
    reachable: bool,
    states: String,
    trace: Option<NamedTrace>,
    cause: Option<&'static str>,
    kept_out_by: Vec<Part>,
    example: Option<Example>,
}

pub fn reached_fields(names: Names, Reached { states, run, .. }: &Reached) -> Fields {
    let trace = run.as_ref().map(|run| names.named_trace(run));
    Fields { reachable: true, states: states.to_string(), trace, ..Fields::default() }
}

/// Without a barrier, for as long as that is not known.
pub fn barrier_fields(names: Names, barrier: Option<&Barrier>) -> Fields {
    let cause = barrier.map(|barrier| match barrier {
        Barrier::Plant => "plant",
        Barrier::Supervisors => "supervisors",
        Barrier::Demands(demands, _) if demands.is_empty() => "ranges",
        Barrier::Demands(..) => "demands",
    });
    let mut fields = Fields { states: "0".into(), cause, ..Fields::default() };
    if let Some(Barrier::Demands(demands, example)) = barrier {
        fields.kept_out_by = demands.iter().map(|&demand| names.part(demand)).collect();
        fields.example = example.as_ref().map(|cut| names.example(cut));
    }
    fields
}

pub fn reached(names: Names, Reached { predicate, states, run }: &Reached) -> String {
    let mut text = Text::default();
    text.line(0, format!("Yes: the controlled system reaches {}.", counted(states, "such state")));
    match run {
        None => text.line(0, "The trace that leads there is too long to show."),
        Some(run) => {
            let read = names.system.exprs.support([*predicate]);
            if run.steps.is_empty() {
                text.line(0, format!("That is so {}.", names.when(Some(run), None, &read)));
            } else {
                names.titled_run("A trace", run, None, &[]).iter().for_each(|line| text.verbatim(line));
            }
        }
    }
    text.to_string()
}

/// What follows [`UNREACHABLE`].
pub fn barrier(names: Names, barrier: &Barrier) -> String {
    let mut text = Text::default();
    match barrier {
        Barrier::Plant => text.line(0, "The plant never gets there, even without requirements and supervisors."),
        Barrier::Supervisors => text.line(0, "The plant can get there, but the supervisors keep it out."),
        Barrier::Demands(demands, example) => {
            let by = match demands.len() {
                0 => {
                    "the supervisor keeps it out even without requirements and objectives, since a variable could \
                      leave its range or an expression could fail to evaluate."
                }
                1 => "this keeps it out, even by itself:",
                _ => "these keep it out together, and no longer do if any one is left out:",
            };
            text.line(0, format!("The plant can get there, but {by}"));
            demands.iter().for_each(|&demand| text.line(2, names.cite(demand)));
            if let Some(cut) = example {
                text.paragraph(format!("The supervisor disables {} on the way there:", names.label(cut.label)));
                text.example(names, cut);
            }
        }
    }
    text.to_string()
}
