//! What goes wrong for an ideal controller, in words.

use indexmap::IndexSet;

use super::names::{Names, objective_failure, target_word, valuation_text};
use super::text::MAX_ITEMS;
use super::wording::abridged;
use crate::model::{EventId, Form, Kind, Label, VariableId};
use crate::pipeline::Flaw;
use crate::synthesis::{BlockingCause, Trace};
use crate::system::{Gate, Rule};

/// What the verdicts on a controller do not say.
pub const CAVEAT: &str = "The controller is an ideal one, which reacts after each single uncontrollable step. `cifmodal plc` verifies the code.";

pub const BEYOND_A_SCAN: &str =
    "No PLC gets to such a state, since a PLC finishes its response before it reads its inputs again.";

impl Names<'_> {
    pub(super) fn cycling(self, event: Label, cycle: Option<&Trace>) -> String {
        let Some(cycle) = cycle else {
            return format!("{} can repeat for ever, among other events of its kind", self.label(event));
        };
        let events = Vec::from_iter(self.events_of(cycle).into_iter().map(|label| self.label(label)));
        let events = abridged(&events, MAX_ITEMS);
        match event.event().is_some_and(|event| self.model.events[event].controllable) {
            true => format!("the controller can repeat {events} for ever"),
            false => format!("the code can repeat {events} for ever, since no input has to change for that"),
        }
    }

    fn events_of(self, trace: &Trace) -> IndexSet<Label> {
        trace.steps.iter().map(|&(label, _)| label).collect()
    }

    /// The events of a loop, or those by which two orders part, each with the rules that have a say in it and allow it.
    ///
    /// Those are requirements and supervisors for a controllable event, and plants for an uncontrollable one.
    pub fn allowing(self, flaw: &Flaw) -> Vec<(Label, Vec<Rule>)> {
        let events = match flaw {
            Flaw::Cycles(_, Some(cycle)) => self.events_of(cycle),
            Flaw::Diverges(_, Some(orders)) => {
                orders.iter().filter_map(|order| Some(order.steps.get(shared_ends(orders).0)?.0)).collect()
            }
            _ => IndexSet::new(),
        };
        let rules = |event: EventId| {
            let gates = self.system.gates_of(event).iter().filter(|it| self.system.exprs.constant(it.allows).is_none());
            let counts = |gate: &&Gate| (gate.kind == Kind::Plant) != self.model.events[event].controllable;
            gates.filter(counts).map(|gate| gate.rule).collect()
        };
        events.into_iter().filter_map(|label| Some((label, rules(label.event()?)))).collect()
    }

    /// The same rules, each once, and the events that have none.
    pub fn allowing_lines(self, flaw: &Flaw) -> Vec<String> {
        let (free, ruled): (Vec<_>, Vec<_>) = self.allowing(flaw).into_iter().partition(|(_, rules)| rules.is_empty());
        let rules = IndexSet::<_>::from_iter(
            ruled.iter().flat_map(|(_, rules)| rules).map(|&rule| format!("  {}", self.wording(rule))),
        );
        let free = Vec::from_iter(free.into_iter().map(|(label, _)| self.label(label)));
        let heading =
            if let Flaw::Cycles(..) = flaw { "the loop is allowed by:" } else { "the two orders are allowed by:" };
        ((!rules.is_empty()).then(|| heading.to_owned()).into_iter().chain(rules))
            .chain((!free.is_empty()).then(|| format!("no requirement restricts {}", abridged(&free, MAX_ITEMS))))
            .collect()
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
                format!("`{text}` ({})", self.sources.place(span))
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
            "the controller comes to rest with {first}, or with {second}, depending on the order of the controllable events"
        )
    }

    pub(super) fn blocking_under_control(self, task: usize, why: &BlockingCause) -> String {
        let objective = self.objective(task);
        let failure = objective_failure(objective);
        match *why {
            BlockingCause::Anyway => format!("{failure}, with or without a controller"),
            BlockingCause::NeverAtRest(event) => {
                let means = if objective.events.is_some() { " with only the `events` of the objective" } else { "" };
                let stays = if objective.confines() { " inside the mode" } else { "" };
                format!("the controller never comes to rest{stays}{means}: {} is still enabled", self.label(event))
            }
            BlockingCause::Preempted { next: Some(next), controllable: event, .. } => format!(
                "under control, {failure}: the way there needs {}, but the controller preempts that with {}",
                self.label(next),
                self.label(event)
            ),
            BlockingCause::Preempted { next: None, controllable: event, .. } => format!(
                "under control, {failure}: the controller does not rest in the {} state, but goes on with {}",
                target_word(objective),
                self.label(event)
            ),
            BlockingCause::Unknown => format!("under control, {failure}"),
        }
    }
}

/// Of two orders from one state: how many events both start with, and how many both end with.
pub fn shared_ends([first, second]: &[Trace; 2]) -> (usize, usize) {
    let (first, second) = (&first.steps, &second.steps);
    let head = first.iter().zip(second).take_while(|(one, other)| one == other).count();
    let rests = first[head..].iter().rev().zip(second[head..].iter().rev());
    // Each order keeps a step, since its first one is where they part.
    let most = (first.len().min(second.len()) - head).saturating_sub(1);
    (head, rests.take_while(|(one, other)| one.0 == other.0).count().min(most))
}
