//! The words that the text, the report and the library share.

use indexmap::IndexMap;

use crate::model::{Label, ROOT, Type, VariableId};
use crate::pipeline::{Assumptions, Cost, Nature, Need, Reliance, Run, Standing, plant_writes};
use crate::present::names::{Names, objective_failure};
use crate::present::text::MAX_ITEMS;
use crate::present::wording::{abridged, counted, factored};
use crate::synthesis::Trace;

/// Ordinary needs that some components have alike.
pub struct Folded {
    pub components: Vec<String>,
    /// Without the name of the component, where they start with it.
    pub events: Vec<String>,
}

impl Names<'_> {
    pub fn labels(self, labels: &[Label]) -> Vec<String> {
        labels.iter().map(|&label| self.label(label)).collect()
    }

    /// The labels of which a need is one.
    pub fn either(self, need: &Need) -> String {
        let listed = self.labels(&need.one_of);
        match listed.len().saturating_sub(MAX_ITEMS) {
            0 | 1 => listed.join(" or "),
            hidden => format!("{} or one of {hidden} more", listed[..MAX_ITEMS].join(" or ")),
        }
    }

    /// Why a need is shown first, as what follows [`Self::either`].
    pub fn suspicion(self, need: &Need) -> String {
        format!("{} {}", if need.is_essential() { "which" } else { "of which the first" }, self.nature(need.nature))
    }

    /// What a label does, as a predicate of a sentence.
    pub fn nature(self, nature: Nature) -> String {
        let start = |variable: VariableId| match self.model.variables[variable].ty {
            Type::Location(_) => "location",
            _ => "value",
        };
        match nature {
            Nature::LeavesMarked(part) => format!("takes {} out of a marked state", self.component(part)),
            Nature::LeavesInitial(it) => {
                format!("takes {} away from its initial {}", self.model.variable_name(it), start(it))
            }
            Nature::Setback(part) => format!("sets {} back on its way to a marked state", self.component(part)),
            Nature::LeavesMode(task) => format!("leaves the states of {}", self.task(task)),
            Nature::Signal => "is caused by no controllable event".into(),
            Nature::ChangesMember(member) => format!("changes {}, a member of a family", self.expr(member)),
            Nature::Restores(it) => {
                format!("brings {} back to its initial {}", self.model.variable_name(it), start(it))
            }
            Nature::ChangesMarked(it) => format!("changes {} in a marked state", self.model.variable_name(it)),
            Nature::Input => "is an input".into(),
            Nature::Returns => "brings a part back to a marked state".into(),
            Nature::Response => "is a response to controllable events".into(),
        }
    }

    /// Where a need is needed, once its run is known.
    pub fn needed(self, need: &Need) -> Option<String> {
        let when = || self.when(need.run.trace(), None, &plant_writes(self.model, self.system, need.label));
        (!matches!(need.run, Run::NotAsked)).then(|| format!("It is needed {}.", when()))
    }

    /// The component at the top level that declares a label, or else the first that it changes.
    fn home(self, label: Label) -> String {
        let model = self.model;
        let declared = match label {
            Label::Event(event) => model.events[event].declaration.scope,
            Label::Input(variable) => model.variables[variable].declaration.scope,
        };
        let changed = plant_writes(model, self.system, label).into_iter().find_map(|it| model.owner(it));
        let mut home = changed.filter(|_| declared == ROOT).map_or(declared, |it| model.automata[it].component);
        while model.components[home].declaration.scope != ROOT {
            home = model.components[home].declaration.scope;
        }
        self.component(home)
    }
}

/// What follows the name of an objective.
pub fn heading(reliance: &Reliance) -> String {
    let (suspects, all) = (reliance.suspects().count(), reliance.needs.len());
    let ordinary = counted(all - suspects, "ordinary event");
    match (&reliance.standing, suspects) {
        (Standing::Open, _) if all == 0 => "has no answer yet".into(),
        (Standing::Open, 0) => format!("relies on at least {ordinary}"),
        (Standing::Open, _) => "relies on at least these".into(),
        (Standing::Vacuous, _) => "applies to no reachable state".into(),
        (Standing::Violated(_), _) => "is violated, even with all uncontrollable events".into(),
        (Standing::Holds, _) if all == 0 => "relies on no uncontrollable event".into(),
        (Standing::Holds, 0) => format!("relies only on {ordinary}"),
        (Standing::Holds, _) if all == suspects => "holds".into(),
        (Standing::Holds, _) => format!("relies on {ordinary}, and holds"),
    }
}

/// The ordinary needs by what they are, with a line for each component.
pub fn folded(names: Names, reliance: &Reliance) -> Vec<(&'static str, Vec<Folded>)> {
    let of = |nature| {
        let mut by_component = IndexMap::<_, Vec<_>>::new();
        for need in reliance.needs.iter().filter(|need| need.nature == nature) {
            let (home, name) = (names.home(need.label), names.label(need.label));
            let short = name.strip_prefix(&format!("{home}.")).unwrap_or(&name).to_owned();
            by_component.entry(home).or_default().push(short);
        }
        let mut by_events = IndexMap::<_, Vec<_>>::new();
        for (component, events) in by_component {
            let events = factored(&Vec::from_iter(events.iter().map(String::as_str)));
            by_events.entry(events).or_default().push(component);
        }
        Vec::from_iter(by_events.into_iter().map(|(events, components)| Folded { components, events }))
    };
    let kinds = [
        ("changes of inputs", Nature::Input),
        ("parts that return to a marked state by themselves", Nature::Returns),
        ("responses to controllable events", Nature::Response),
    ];
    kinds.into_iter().map(|(title, nature)| (title, of(nature))).filter(|(_, lines)| !lines.is_empty()).collect()
}

/// What introduces the lines to paste.
pub fn how_to_ban(found: &Assumptions) -> &'static str {
    match found.ignores_modes {
        true => "To rule that out, replace the modes of the model by:",
        false => "To rule that out, start the model with:",
    }
}

/// What the ban of a need costs, in sentences.
pub fn cost(names: Names, found: &Assumptions, need: &Need, cost: &Cost) -> String {
    let (left, all) = (counted(&cost.states, "state"), counted(&found.states, "state"));
    let lost = factored(&Vec::from_iter(names.events(&cost.lost_events).iter().map(String::as_str)));
    let supervisor = if found.is_synthesized { "the supervisor" } else { "a stricter form of the given supervisor" };
    let whole = match cost.lost_events.len() {
        _ if cost.is_fatal() && found.is_synthesized => "That costs the supervisor: none exists then.".into(),
        _ if cost.is_fatal() => "That costs the supervisor: no stricter form of the given one meets it.".into(),
        0 => format!("That costs no event: {supervisor} then has {left} instead of {all}."),
        count => format!(
            "That costs {}, which {supervisor} then rules out: {}.",
            counted(count, "event"),
            abridged(&lost, MAX_ITEMS)
        ),
    };
    if need.is_essential() { whole } else { whole + " To rule out only some of them costs nothing." }
}

/// The questions that a limit left open.
pub fn unanswered(names: Names, found: &Assumptions) -> Vec<String> {
    let open = |reliance: &Reliance| {
        let task = names.task(reliance.task);
        if let Standing::Open = reliance.standing {
            Some(format!("what else {task} relies on"))
        } else if reliance.suspects().any(|need| need.ban.is_none()) {
            Some(format!("the other traces and costs for {task}"))
        } else {
            let is_traced = reliance.needs.iter().all(|need| !matches!(need.run, Run::NotAsked));
            (!is_traced).then(|| format!("the other traces for {task}"))
        }
    };
    found.objectives.iter().filter(|_| found.stopped.is_some()).filter_map(open).collect()
}

/// The traces, each with what it is about and what is so at its end.
pub fn runs<'a>(names: Names<'a>, found: &'a Assumptions) -> impl Iterator<Item = (String, &'a Trace, String)> {
    found.objectives.iter().flat_map(move |Reliance { task, standing, needs }| {
        let (title, failure) = (names.task(*task), objective_failure(names.objective(*task)));
        let violation = if let Standing::Violated(run) = standing { run.trace() } else { None };
        let mut runs = Vec::from_iter(violation.map(|run| (format!("{title} is violated"), run, failure.clone())));
        for (need, run) in needs.iter().filter_map(|need| Some((need, need.run.trace()?))) {
            let either = names.either(need);
            runs.push((format!("{title} relies on {either}"), run, format!("without {either}, {failure}")));
        }
        runs
    })
}
