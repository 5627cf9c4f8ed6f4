//! What goes wrong for an ideal controller, in words.

use indexmap::IndexSet;

use super::names::{Names, objective_failure, target_word, valuation_text};
use super::text::MAX_ITEMS;
use super::wording::abridged;
use crate::model::{Form, Kind, Label, VariableId};
use crate::synthesis::{Spoiler, Trace};
use crate::system::Rule;

/// What the verdicts on a controller do not say.
pub const CAVEAT: &str = "The controller is an ideal one, which reacts after each single uncontrollable step. Generated code may behave otherwise.";

impl Names<'_> {
    pub(super) fn cycling(self, event: Label, cycle: Option<&Trace>) -> String {
        let Some(cycle) = cycle else {
            return format!("{} can repeat for ever, among other controllable events", self.label(event));
        };
        let events = Vec::from_iter(self.events_of(cycle).into_iter().map(|label| self.label(label)));
        format!("the controller can repeat {} for ever", abridged(&events, MAX_ITEMS))
    }

    fn events_of(self, trace: &Trace) -> IndexSet<Label> {
        trace.steps.iter().map(|&(label, _)| label).collect()
    }

    /// The events of a cycle, each with the requirements and supervisors that have a say in it and let it happen.
    pub fn allowing(self, cycle: &Trace) -> Vec<(Label, Vec<Rule>)> {
        let rules = |label: Label| {
            let gates = label.event().into_iter().flat_map(|event| self.system.gates_of(event));
            let restricting = gates.filter(|gate| self.system.exprs.constant(gate.allows).is_none());
            restricting.map(|gate| gate.rule).filter(|rule| rule.kind(self.model) != Some(Kind::Plant)).collect()
        };
        self.events_of(cycle).into_iter().map(|label| (label, rules(label))).collect()
    }

    /// What a rule says: an invariant as it is written, and an automaton by its name.
    pub fn wording(self, rule: Rule) -> String {
        let span = rule.span(self.model);
        match rule {
            Rule::Invariant(id) => {
                let invariant = &self.model.invariants[id];
                let (predicate, event) = (self.expr(invariant.predicate), |event| self.model.event_name(event));
                let text = match invariant.form {
                    Form::State => predicate,
                    Form::Needs(it) => format!("{} needs {predicate}", event(it)),
                    Form::Disables(it) => format!("{predicate} disables {}", event(it)),
                };
                format!("`{text}` ({})", self.sources.short_place(span))
            }
            _ => self.cite_rule(rule),
        }
    }

    /// The variables in which the ends of two ways differ.
    pub fn differing(self, [first, second]: &[Trace; 2]) -> Vec<VariableId> {
        self.varying().filter(|&variable| first.end()[variable] != second.end()[variable]).collect()
    }

    pub(super) fn diverging(self, variable: VariableId, ways: Option<&[Trace; 2]>) -> String {
        let Some(ways) = ways else {
            return format!(
                "the controller can come to rest with two values of {}",
                self.model.variable_name(variable)
            );
        };
        let differing = self.differing(ways);
        let [first, second] = ways.each_ref().map(|way| valuation_text(&self.values(way.end(), &differing), MAX_ITEMS));
        format!(
            "the order of the controllable events decides whether the controller rests with {first}, or with {second}"
        )
    }

    pub(super) fn spoiling(self, task: usize, why: &Spoiler) -> String {
        let objective = self.objective(task);
        let failure = objective_failure(objective);
        match *why {
            Spoiler::Anyway => format!("{failure}, even if controllable events could wait"),
            Spoiler::Restless(event) => {
                let means = if objective.events.is_some() { " by the chosen events" } else { "" };
                let stays = if objective.confines() { " inside the mode" } else { "" };
                format!("the controller never comes to rest{stays}{means}: it has {} to take", self.label(event))
            }
            Spoiler::Hasty { next: Some(next), command: event, .. } => format!(
                "under control, {failure}: one way would need {}, but the controller takes {} first",
                self.label(next),
                self.label(event)
            ),
            Spoiler::Hasty { next: None, command: event, .. } => format!(
                "under control, {failure}: one way gets to a {} state, but the controller goes on with {}",
                target_word(objective),
                self.label(event)
            ),
            Spoiler::Unknown => format!("under control, {failure}"),
        }
    }
}
