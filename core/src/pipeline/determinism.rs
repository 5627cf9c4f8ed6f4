//! The choices that a written supervisor cannot make.
//!
//! One automaton over events cannot follow input variables, several initial states or nondeterministic steps.

use std::sync::Arc;

use super::settings::{Failure, Settings};
use crate::explicit::{self, Explicit, Fork};
use crate::limits::Limited;
use crate::model::{Edge, Label, Model, Role, Type, VariableId};
use crate::source::{Code, Diagnostic, Span};
use crate::space::{Space, State};
use crate::symbolic::Symbolic;
use crate::system::System;

const OTHER_ENGINE: &str = "`cifmodal synthesize --engine symbolic` writes guards, which see the whole state";

/// The product of a system whose state follows from the events so far.
pub(super) fn explore_deterministic(
    model: &Model,
    system: &Arc<System>,
    settings: &Settings,
) -> Result<Explicit, Failure> {
    if let Some(input) = model.variables.position(|variable| matches!(variable.role, Role::Input)) {
        let name = model.variable_name(input);
        let error = Diagnostic::error(format!("the explicit engine cannot follow the input variable `{name}`"));
        return Err(error
            .label(model.variables[input].declaration.span, "it changes without an event")
            .help(OTHER_ENGINE)
            .into());
    }
    if let Some(states) = explicit::two_initial_states(system, &settings.budget)? {
        return Err(several_initial_states(model, &states).into());
    }
    let space = Explicit::explore(system, &settings.budget, settings.max_states)?;
    match space.fork() {
        Some(fork) => Err(nondeterministic_step(model, &fork).into()),
        None => Ok(space),
    }
}

/// The first variable in which two different states differ.
fn difference([first, second]: &[State; 2]) -> VariableId {
    first.indices().find(|&variable| first[variable] != second[variable]).expect("the states are different")
}

fn several_initial_states(model: &Model, states: &[State; 2]) -> Diagnostic {
    let id = difference(states);
    let (span, what) = match model.variables[id].ty {
        Type::Location(automaton) => {
            (model.automata[automaton].locations[states[1][id] as usize].declaration.span, "location")
        }
        _ => (model.variables[id].declaration.span, "value"),
    };
    Diagnostic::error("the explicit engine needs a single initial state")
        .label(span, format!("`{}` has more than one initial {what}", model.variable_name(id)))
        .help(OTHER_ENGINE)
}

fn nondeterministic_step(model: &Model, fork: &Fork) -> Diagnostic {
    let (name, variable) = (model.label_name(fork.label), difference(&fork.targets));
    let help = match fork.label {
        Label::Event(event) if model.events[event].controllable => {
            "give the edges guards that exclude each other, or an event each; \
             `--engine symbolic` takes nondeterminism, but only in uncontrollable events"
        }
        _ => OTHER_ENGINE,
    };
    let text = format!("in a reachable state, it has two outcomes for `{}`", model.variable_name(variable));
    Diagnostic::error(format!("the explicit engine cannot follow the nondeterministic event `{name}`"))
        .code(Code::Nondeterministic)
        .label(forking_edge(model, fork, variable), text)
        .help(help)
}

/// An edge that takes part in a fork, of the automaton that owns a variable with two outcomes.
fn forking_edge(model: &Model, fork: &Fork, variable: VariableId) -> Span {
    let takes_part = |edge: &&Edge| {
        edge.events.iter().any(|&(event, _)| Label::Event(event) == fork.label)
            && model.exprs.evaluate(edge.guard, &fork.source) != 0
    };
    let edge = model.owner(variable).map(|id| &model.automata[id]).and_then(|automaton| {
        automaton.locations[fork.source[automaton.pointer] as usize].edges.iter().rfind(takes_part)
    });
    edge.map_or(model.variables[variable].declaration.span, |edge| edge.span)
}

/// A guard cannot choose between two edges of one event, so a controllable event may not have two at once.
pub(super) fn nondeterminism(model: &Model, system: &System, space: &mut Symbolic) -> Limited<Vec<Diagnostic>> {
    let universe = space.universe()?;
    let mut refusals = Vec::new();
    for control in &system.controls {
        for &(span, overlap) in &control.overlaps {
            if space.holds_somewhere(&universe, overlap)? {
                let name = model.event_name(control.event);
                let error = Diagnostic::error(format!("the controllable event `{name}` is nondeterministic"))
                    .code(Code::Nondeterministic)
                    .label(span, "this edge can be enabled together with another one for that event")
                    .help("give the edges guards that exclude each other, or an event each");
                refusals.push(error);
                break;
            }
        }
    }
    Ok(refusals)
}
