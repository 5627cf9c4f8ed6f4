//! What `diff` says.

mod declarations;
mod text;

use serde::Serialize;

pub use declarations::Change;
pub use text::text;

use super::explanation::WITHOUT_STEP;
use super::names::{Names, Part};
use super::runs::NamedTrace;
use crate::emit::cif::{escape_name, expr_text};
use crate::model::{ExprId, Exprs, Model};
use crate::pipeline::{Aspect, Demand, Diff, Difference, Reason};
use crate::source::{Sources, Span};
use crate::system::Rule;

const AGES: [&str; 2] = ["old", "new"];

/// A comparison, with the files of both sides.
#[derive(Clone, Copy)]
pub struct Wording<'a> {
    pub diff: &'a Diff,
    pub sources: [&'a Sources; 2],
}

/// The fields of `--json`.
#[derive(Serialize)]
pub struct Fields {
    result: &'static str,
    old: Version,
    new: Version,
    differences: Vec<Entry>,
    may_be_due_to_names: bool,
    objectives: Vec<Change>,
    controllability: Vec<String>,
    rename_hints: Vec<String>,
}

#[derive(Serialize)]
struct Version {
    supervisor: &'static str,
    states: Option<String>,
}

#[derive(Serialize)]
struct Entry {
    kind: &'static str,
    event: Option<String>,
    only_in: &'static str,
    condition: Option<String>,
    causes: Vec<Listed>,
    trace: Option<NamedTrace>,
}

#[derive(Serialize)]
struct Listed {
    #[serde(flatten)]
    rule: Part,
    side: &'static str,
    reason: String,
}

/// What makes a difference.
pub struct Cause {
    /// The side that it is a part of.
    pub side: usize,
    pub name: String,
    pub span: Option<Span>,
    /// A sentence that cites it.
    pub reason: String,
}

impl<'a> Wording<'a> {
    pub fn names(self, side: usize) -> Names<'a> {
        let solved = &self.diff.versions[side].solved;
        Names { model: &solved.model, system: &solved.system, sources: self.sources[side] }
    }

    /// As the new model calls it, if that has it.
    pub fn event(self, difference: &Difference) -> Option<String> {
        let Aspect::Step(label) = difference.aspect else { return None };
        let (side, own) = [1, 0].into_iter().find_map(|it| Some((it, self.diff.pairing.own_label(it, label)?)))?;
        Some(self.diff.words[side].label(own).to_owned())
    }

    pub fn condition(self, difference: &Difference) -> Option<String> {
        difference.account.as_ref()?.condition.as_ref().map(|condition| self.predicate(condition))
    }

    fn predicate(self, (exprs, predicate): &(Exprs, ExprId)) -> String {
        let mut model = Model { exprs: exprs.clone(), ..self.diff.pairing.model.clone() };
        // These have their absolute names, in which the printer sees no keywords.
        let variables = model.variables.iter_mut().map(|it| &mut it.declaration.name);
        let names = variables.chain(model.components.iter_mut().map(|it| &mut it.declaration.name));
        names.for_each(|name| *name = escape_name(name));
        expr_text(&model, *predicate)
    }

    /// What the difference is, as the title of a trace.
    pub fn title(self, difference: &Difference) -> String {
        let subject = match difference.aspect {
            Aspect::Start => "this initial state".into(),
            Aspect::Marking => "the last state is marked".into(),
            Aspect::Step(_) => format!("{} is possible", self.event(difference).unwrap_or_default()),
        };
        format!("only in the {} model: {subject}", AGES[difference.side])
    }

    pub fn causes(self, difference: &Difference) -> Vec<Cause> {
        let reasons = difference.account.iter().flat_map(|account| &account.reasons);
        reasons.map(|reason| self.cause(difference, reason)).collect()
    }

    fn cause(self, difference: &Difference, reason: &Reason) -> Cause {
        let side = if let Reason::Fails(_) = reason { difference.side } else { 1 - difference.side };
        let (names, age, is_start) = (self.names(side), AGES[side], difference.aspect == Aspect::Start);
        let cause =
            |name: String, span, what: &str| Cause { side, name, span, reason: format!("in the {age} model, {what}") };
        let cited =
            |name: String, span, what: &str| cause(name.clone(), span, &format!("{} {what}", names.placed(name, span)));
        let by_rule = |rule: Rule, span: Span, what: &str| match rule {
            Rule::Invariant(id) if names.model.invariants[id].declaration.name.is_empty() => {
                let kind = names.model.invariants[id].kind.keyword();
                cause(names.rule(rule), Some(span), &format!("{kind} {} {what}", text::quotation(names, rule)))
            }
            _ => cited(names.rule(rule), Some(span), what),
        };
        let state = if is_start { "it" } else { "the next state" };
        match reason {
            Reason::Undeclared => cause("not declared".into(), None, "it is not declared"),
            Reason::Unused => cause("not in use".into(), None, "no automaton takes part in it"),
            Reason::NoTransition => {
                cause("no transition".into(), None, &format!("it has no transition: {WITHOUT_STEP}"))
            }
            Reason::Empty if self.diff.versions[side].is_synthesized() => {
                cause("empty supervisor".into(), None, "the supervisor is empty")
            }
            Reason::Empty => cause("no initial state".into(), None, "there is no initial state"),
            Reason::Disables(rule, label, state) => {
                by_rule(*rule, names.blocked_at(*rule, *label, state), "disables it")
            }
            &Reason::Excludes(rule) => by_rule(rule, rule.span(names.model), &format!("rules {state} out")),
            &Reason::Fails(rule) => by_rule(rule, rule.span(names.model), "is violated by it, so it has no next state"),
            Reason::Removed(chain) => match names.culprit(chain) {
                Some(culprit @ Demand::Objective(_)) => {
                    let what =
                        format!("would be blocking {} {state}", if chain.links.is_empty() { "in" } else { "after" });
                    cited(names.title(culprit), names.span(culprit), &what)
                }
                Some(Demand::Requirement(rule)) => {
                    by_rule(rule, rule.span(names.model), &format!("could be violated from {state}"))
                }
                None => cause("the supervisor".into(), None, &format!("the supervisor avoids {state}")),
            },
            &Reason::Initial(span) => cited("the initial condition".into(), Some(span), "rules it out"),
            &Reason::Unmarked(id) => {
                let span = names.model.components[id].declaration.span;
                cited(names.component(id), Some(span), "is not marked there")
            }
            Reason::NoPartner => {
                let noun = if is_start { "initial state" } else { "outcome" };
                cause("no partner".into(), None, &format!("no {noun} agrees with it on the locations and variables"))
            }
        }
    }

    pub fn fields(self) -> Fields {
        let [old, new] = self.diff.versions.each_ref().map(|version| Version {
            supervisor: if version.is_synthesized() { "synthesized" } else { "given" },
            states: version.states.as_ref().map(ToString::to_string),
        });
        let listed = |Cause { side, name, span, reason }| Listed {
            rule: Part { name, place: span.map(|span| self.sources[side].place(span)) },
            side: AGES[side],
            reason,
        };
        let entry = |difference: &Difference| Entry {
            kind: match difference.aspect {
                Aspect::Start => "start",
                Aspect::Step(_) => "event",
                Aspect::Marking => "marking",
            },
            event: self.event(difference),
            only_in: AGES[difference.side],
            condition: self.condition(difference),
            causes: self.causes(difference).into_iter().map(listed).collect(),
            trace: difference.trace().map(|trace| self.names(difference.side).named_trace(trace)),
        };
        Fields {
            result: if self.diff.is_same() { "same" } else { "different" },
            old,
            new,
            differences: self.diff.differences.iter().map(entry).collect(),
            may_be_due_to_names: self.diff.may_be_due_to_names(),
            objectives: self.objectives(),
            controllability: self.other_controllability(),
            rename_hints: self.rename_hints(),
        }
    }
}
