//! The assumptions, as the fields of `--json`.

use serde::Serialize;

use super::lines::{ban_annotation, help_annotation};
use crate::pipeline::{Assumptions, Ban, Demand, Nature, Need, Reliance, Standing};
use crate::present::faults::verdict;
use crate::present::json::Json;
use crate::present::names::Names;
use crate::present::runs::NamedTrace;

#[derive(Serialize)]
struct Fields {
    result: &'static str,
    states: String,
    objectives: Vec<ObjectiveFields>,
}

#[derive(Serialize)]
struct ObjectiveFields {
    name: String,
    place: Option<String>,
    result: &'static str,
    essential: Option<Vec<String>>,
    sufficient: Option<Vec<String>>,
    needs: Vec<NeedFields>,
    annotation: Option<String>,
    /// To a state that fails it.
    trace: Option<NamedTrace>,
}

#[derive(Serialize)]
struct NeedFields {
    event: String,
    kind: &'static str,
    ordinary: bool,
    alternatives: Vec<String>,
    one_of: Vec<String>,
    run: Option<NamedTrace>,
    ban: Option<BanFields>,
}

#[derive(Serialize)]
struct BanFields {
    annotation: String,
    verdict: &'static str,
    states: String,
    lost_events: Vec<String>,
}

fn kind(nature: Nature) -> &'static str {
    match nature {
        Nature::LeavesMarked(_) => "leaves_marked",
        Nature::LeavesInitial(_) => "leaves_initial",
        Nature::Setback(_) => "setback",
        Nature::LeavesMode(_) => "leaves_mode",
        Nature::Signal => "signal",
        Nature::ChangesMember(_) => "changes_member",
        Nature::Restores(_) => "restores",
        Nature::ChangesMarked(_) => "changes_marked",
        Nature::Input => "input",
        Nature::Returns => "return",
        Nature::Response => "response",
    }
}

pub fn fields(names: Names, found: &Assumptions) -> Json<'static> {
    Json::from(Fields {
        result: if found.is_violated() { "violated" } else { "holds" },
        states: found.states.to_string(),
        objectives: found.objectives.iter().map(|reliance| objective(names, found, reliance)).collect(),
    })
}

fn objective(names: Names, found: &Assumptions, reliance: &Reliance) -> ObjectiveFields {
    let Reliance { task, standing, needs } = reliance;
    let listed = |wanted: fn(&Need) -> bool| {
        Vec::from_iter(needs.iter().filter(|need| wanted(need)).map(|need| names.label(need.label)))
    };
    let ban = |need, ban: &Ban| BanFields {
        annotation: ban_annotation(names, found, *task, need, ban),
        verdict: verdict(Some(&ban.cost)),
        states: ban.cost.states.to_string(),
        lost_events: names.events(&ban.cost.lost_events),
    };
    let need = |need| {
        let Need { label, nature, alternatives, one_of, run, ban: own }: &Need = need;
        NeedFields {
            event: names.label(*label),
            kind: kind(*nature),
            ordinary: nature.is_ordinary(),
            alternatives: names.labels(alternatives),
            one_of: names.labels(one_of),
            run: run.trace().map(|run| names.named_trace(run)),
            ban: own.as_ref().map(|own| ban(need, own)),
        }
    };
    let (result, trace) = match standing {
        Standing::Open => ("unanswered", None),
        Standing::Holds | Standing::Vacuous => ("holds", None),
        Standing::Violated(run) => ("violated", run.trace()),
    };
    let holds = result == "holds";
    ObjectiveFields {
        name: names.objective(*task).name.clone(),
        place: names.part(Demand::Objective(*task)).place,
        result,
        essential: holds.then(|| listed(Need::is_essential)),
        sufficient: holds.then(|| listed(|_| true)),
        needs: needs.iter().map(need).collect(),
        annotation: holds.then(|| help_annotation(names, found, reliance)),
        trace: trace.map(|run| names.named_trace(run)),
    }
}
