//! What `simulate` says.

use indexmap::IndexMap;

use super::explanation::WITHOUT_STEP;
use super::names::{Names, valuation_text};
use super::runs::step_lines;
use super::text::{MAX_ITEMS, Text};
use super::wording::counted;
use crate::model::{EventId, Label, Role};
use crate::pipeline::Refusal;
use crate::space::State;
use crate::synthesis::Trace;
use crate::system::Rule;

/// A longer list is grouped by the component that declares each name.
const MAX_UNGROUPED: usize = 12;

/// Whether a name holds every word of a filter, in any letter case. A `*` stands for any text.
fn passes(name: &str, filter: &str) -> bool {
    let name = name.to_lowercase();
    filter.to_lowercase().split(|it: char| it.is_whitespace() || it == '*').all(|word| name.contains(word))
}

impl Text {
    /// Each item is an absolute name, and what follows it.
    fn grouped(&mut self, items: &[(String, String)]) {
        if items.len() <= MAX_UNGROUPED {
            return items.iter().for_each(|(name, rest)| self.line(2, format!("{name}{rest}")));
        }
        let mut groups = IndexMap::<_, Vec<_>>::new();
        for (name, rest) in items {
            let (scope, own) = name.rsplit_once('.').unwrap_or(("", name));
            groups.entry(scope).or_default().push(format!("{own}{rest}"));
        }
        for (scope, members) in groups {
            self.line(2, format!("{scope}{}{}", if scope.is_empty() { "" } else { ": " }, members.join(", ")));
        }
    }
}

pub fn state(names: Names, state: &State, modes: &[usize], filter: &str) -> String {
    let (mut text, mut values) = (Text::default(), names.valuation(state, |_| true));
    values.retain(|name, _| passes(name, filter));
    text.line(0, if values.is_empty() { "State: nothing to show" } else { "State:" });
    text.grouped(&Vec::from_iter(values.into_iter().map(|(name, value)| (name, format!(" = {value}")))));
    if names.system.tasks.iter().any(|task| task.objective.notion.replaces_standard()) {
        text.line(0, if modes.is_empty() { "The state lies in no mode." } else { "The state lies in:" });
        modes.iter().for_each(|&task| text.line(2, names.mode(task, state)));
    }
    text.line(
        0,
        if names.system.holds(names.system.marked, state) {
            "The state is marked."
        } else {
            "The state is not marked."
        },
    );
    text.to_string()
}

pub fn enabled(names: Names, events: &[EventId], filter: &str) -> String {
    let (mut text, model) = (Text::default(), names.model);
    let of_kind = |controllable| {
        Vec::from_iter(
            events.iter().filter(|&&it| model.events[it].controllable == controllable).map(|&it| model.event_name(it)),
        )
    };
    let inputs = model.variables.indices().filter(|&it| matches!(model.variables[it].role, Role::Input));
    let inputs = Vec::from_iter(inputs.map(|input| model.variable_name(input)));
    for (heading, all) in
        [("Controllable", of_kind(true)), ("Uncontrollable", of_kind(false)), ("Inputs to `set`", inputs)]
    {
        let shown =
            Vec::from_iter(all.iter().filter(|name| passes(name, filter)).map(|name| (name.clone(), String::new())));
        match (all.len(), shown.len()) {
            (0, _) if heading == "Controllable" => text.line(0, "Controllable: none, so the controller is at rest"),
            (0, _) => {}
            (count, listed) if listed < count => text.line(0, format!("{heading}, {listed} of {count}:")),
            _ => text.line(0, format!("{heading}:")),
        }
        text.grouped(&shown);
    }
    text.to_string()
}

/// The steps of a run from the one with this index on.
pub fn steps(names: Names, run: &Trace, first: usize) -> String {
    let start = first.checked_sub(1).map_or(&run.start, |index| &run.steps[index].1).clone();
    let steps = names.steps(&Trace { start, steps: run.steps[first..].to_vec(), shortest: true });
    Vec::from_iter(step_lines(&steps, first + 1)).join("\n")
}

/// What each outcome of an event changes.
pub fn outcomes(names: Names, event: EventId, before: &State, outcomes: &[State]) -> String {
    let (mut text, name) = (Text::default(), names.model.event_name(event));
    text.line(0, format!("{name} has {}:", counted(outcomes.len(), "outcome")));
    for (after, number) in outcomes.iter().zip(1..) {
        let changes = valuation_text(&names.valuation(after, |it| before[it] != after[it]), MAX_ITEMS);
        text.line(2, format!("{name} {number}  {}", if changes.is_empty() { "no change" } else { &changes }));
    }
    text.to_string()
}

/// Why a step is not possible in a state, without saying that it is not.
pub fn refusal(names: Names, label: Label, state: &State, Refusal { gates, invariant, chain }: &Refusal) -> String {
    let mut text = Text::default();
    for gate in gates {
        let values = valuation_text(&names.read_by(gate, state), MAX_ITEMS);
        let rule = match gate.rule {
            Rule::Invariant(_) => {
                format!(
                    "{} invariant {}",
                    gate.rule.kind(names.model).map_or("", |kind| kind.keyword()),
                    names.wording(gate.rule)
                )
            }
            rule => names.cite_blocking(rule, label, state),
        };
        text.line(2, format!("{rule} disables it{}{values}", if values.is_empty() { "" } else { ", with " }));
    }
    match (invariant, chain, label) {
        (Some(rule), _, _) => text.line(2, format!("it would violate {}", names.cite_rule(*rule))),
        (_, Some(chain), _) => {
            text.line(2, "the supervisor disables it, because of the state that it leads to:");
            text.reason(names, chain);
        }
        _ if !gates.is_empty() => {}
        (_, _, Label::Input(_)) => text.line(2, "a plant invariant rules that value out"),
        (_, _, Label::Event(event)) if !names.system.is_in_use(event) => text.line(2, "no automaton takes part in it"),
        (_, _, Label::Event(_)) => text.line(2, format!("it has no transition: {WITHOUT_STEP}")),
    }
    text.to_string()
}

pub fn failure(names: Names, event: EventId, rule: Rule) -> String {
    format!(
        "{} is enabled, but violates {}, and so has no next state",
        names.model.event_name(event),
        names.cite_rule(rule)
    )
}
