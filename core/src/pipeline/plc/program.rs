//! The model that a PLC runs: a controlled system with its hardware mapping.

use std::sync::Arc;

use crate::model::{
    BinaryOp, Communication, Declaration, Edge, Event, EventId, Expr, Extent, Form, Invariant, Kind, Label, Mapping,
    Model, Objective, Piece, Range, Role, Update, VariableId,
};
use crate::pipeline::closed_loop::ClosedLoop;
use crate::pipeline::concerns::{Concern, Unsupported};
use crate::pipeline::settings::{Failure, Settings};
use crate::pipeline::solved::{Intent, Solved};
use crate::pipeline::supervision::Supervision;
use crate::pipeline::supervisor::{self, Style};
use crate::sorting::set_of;
use crate::source::{Code, Diagnostic, Span};
use crate::system::Scan;

pub struct Program {
    /// As the generated code has it.
    pub merged: Model,
    /// Of the part of that which no composition has added, and of all but the mapping.
    pub own: Extent,
    pub unmapped: Extent,
    pub concerns: Vec<Concern>,
}

fn refusal(span: Span, what: &str, way_out: &str) -> Failure {
    let error = Diagnostic::error(format!("{what} is not supported in the code of a PLC"));
    error.code(Code::Unsupported).at(span).help(way_out).into()
}

impl Program {
    /// Gives the solved model instead if there is no supervisor.
    pub fn new(
        model: &Arc<Model>,
        supervision: &Supervision,
        mapping: Option<&Mapping>,
        settings: &Settings,
    ) -> Result<Result<Self, Box<Solved>>, Failure> {
        [&**model].into_iter().chain(mapping.map(|it| &*it.content)).try_for_each(refuse_urgency)?;
        let (mut own, symbolic) = (Extent::of(model), settings.symbolic());
        let (closed, concerns) = if supervision.synthesizes(model) {
            let mut solved = Solved::new(model, &symbolic, Intent::Write)?;
            let found = solved.supervisor(&Style { drops_state_invariants: true, ..Style::default() })?;
            let Some(supervisor::Form::Guards(mut controlled)) = found.form else { return Ok(Err(solved.into())) };
            // The guards are verified against the requirements as any others are.
            controlled.invariants.extend(model.invariants.iter().filter(|it| it.kind == Kind::Requirement).cloned());
            own = Extent::of(&controlled);
            (*controlled, found.concerns)
        } else {
            supervision.require_behaviour(model)?;
            let mut closed = ClosedLoop::new(model, supervision, &symbolic)?;
            (Model::clone(&closed.model), closed.concerns()?)
        };
        let unmapped = Extent::of(&closed);
        let merged = match mapping {
            Some(mapping) => mapping.merge_into(model, &closed)?,
            None => closed,
        };
        Ok(Ok(Self { merged, own, unmapped, concerns }))
    }

    /// The model to verify: its timers have steps, and what is written from outside is an input.
    pub fn abstracted(&mut self) -> Result<(Model, Scan), Failure> {
        // The strategy of the supervisor says nothing about its cycles.
        let mut model = Model { strategy: None, ..self.merged.clone() };
        let edges = || self.merged.automata.iter().flat_map(|automaton| automaton.edges()).map(|(_, edge)| edge);
        let assigned = set_of(edges().flat_map(Edge::assignments).map(|(variable, _)| variable));
        let exprs = edges().flat_map(Edge::reads).chain(model.invariants.iter().map(|it| it.predicate));
        let used = set_of(model.exprs.subexpressions(exprs));
        let definitions = model.definitions.iter().map(|definition| definition.value);
        let read = model.exprs.support(used.iter().copied().chain(definitions));

        let mut outputs = Vec::new();
        for id in model.variables.indices().skip(self.unmapped.variables) {
            let (is_read, is_assigned) = (read.binary_search(&id).is_ok(), assigned.contains(&id));
            if !matches!(model.variables[id].role, Role::Discrete { .. }) || model.timer(id).is_some() {
                continue;
            } else if is_read && !is_assigned {
                model.variables[id].role = Role::Input;
                self.concerns.push(Concern::WrittenOutside(id));
            } else if !is_read {
                outputs.push(model.read(id));
            }
        }
        for id in model.definitions.indices().skip(self.unmapped.definitions) {
            let named = model.exprs.add(Expr::Named(id, model.definitions[id].value));
            outputs.extend((!used.contains(&named) && !model.definitions[id].constant).then_some(named));
        }
        // The code evaluates its outputs, so each that can fail gets a requirement that says nothing else.
        for &output in &outputs {
            if let (&Expr::Named(id, _), true) = (&model.exprs[output], model.exprs.may_fail([output])) {
                let (declaration, predicate) = (
                    model.definitions[id].declaration.clone(),
                    model.exprs.add(Expr::Binary(BinaryOp::Equal, output, output)),
                );
                model.invariants.push(Invariant {
                    declaration,
                    kind: Kind::Requirement,
                    location: None,
                    form: Form::State,
                    predicate,
                });
            }
        }
        refuse_invariants_on_readings(&model)?;
        let timers = (0..model.timers.len()).map(|timer| add_ticks(&mut model, timer)).collect();
        self.concerns.extend(beyond_plcgen(&self.merged));
        Ok((model, Scan { timers, outputs }))
    }

    /// The `events` of an objective do not bind what only the mapping declares.
    pub fn with_hardware(&self, model: &Model, mut objectives: Vec<Objective>) -> Vec<Objective> {
        let labels = model.events.indices().map(Label::Event).chain(model.variables.indices().map(Label::Input));
        let added = Vec::from_iter(labels.filter(|&label| !self.unmapped.has(label)));
        objectives.iter_mut().flat_map(|objective| &mut objective.events).for_each(|labels| labels.extend(&added));
        objectives
    }
}

fn refuse_urgency(model: &Model) -> Result<(), Failure> {
    let locations = model.automata.iter().flat_map(|automaton| &automaton.locations);
    let edges = locations.clone().flat_map(|location| &location.edges).filter(|it| it.urgent).map(|it| it.span);
    let mut urgent = locations.filter(|it| it.urgent).map(|it| it.declaration.span).chain(edges);
    urgent
        .next()
        .map_or(Ok(()), |span| Err(refusal(span, "urgency", "remove it: a PLC takes every event as soon as it can")))
}

fn refuse_invariants_on_readings(model: &Model) -> Result<(), Failure> {
    for invariant in model.invariants.iter().filter(|it| it.kind == Kind::Plant && it.form == Form::State) {
        let is_reading =
            |&it: &VariableId| matches!(model.variables[it].role, Role::Input) || model.timer(it).is_some();
        if model.exprs.support([invariant.predicate]).iter().any(is_reading) {
            let way_out = "a PLC reads whatever its inputs are; remove the assumption, or make it a requirement";
            return Err(refusal(
                invariant.declaration.span,
                "a plant state invariant that reads an input or a timer",
                way_out,
            ));
        }
    }
    Ok(())
}

/// Gives a timer an event by which it passes its next threshold.
fn add_ticks(model: &mut Model, timer: usize) -> (VariableId, EventId) {
    let (timer, exprs) = (model.timers[timer].clone(), &mut model.exprs);
    let (variable, last) = (timer.variable, timer.thresholds.len() as i64);
    let declaration = Declaration { annotations: Vec::new(), ..model.variables[variable].declaration.clone() };
    let read = exprs.add(Expr::Variable(variable, Range { low: 0, high: last }));
    let mut apply = |op, constant| {
        let constant = exprs.add(Expr::Int(constant));
        exprs.add(Expr::Binary(op, read, constant))
    };
    let rising = (apply(BinaryOp::Less, last), apply(BinaryOp::Add, 1));
    let falling = (apply(BinaryOp::Greater, 0), apply(BinaryOp::Subtract, 1));
    let (span, owner) = (declaration.span, model.owner(variable).expect("a timer is declared in an automaton"));
    let event = model.events.push(Event { declaration, controllable: false, channel: None });
    let automaton = &mut model.automata[owner];
    automaton.alphabet.push(event);
    for ((location, &rate), target) in automaton.locations.iter_mut().zip(&timer.rates).zip(0..) {
        let (guard, value) = if rate > 0.0 { rising } else { falling };
        let (events, updates) = (vec![(event, Communication::Synchronize)], vec![Update::Assign(variable, value)]);
        location.edges.extend((rate != 0.0 && last > 0).then(|| Edge {
            events,
            guard,
            updates,
            target,
            span,
            ..Edge::default()
        }));
    }
    (variable, event)
}

fn beyond_plcgen(model: &Model) -> impl Iterator<Item = Concern> {
    let is_function = |pieces: &[Piece]| matches!(pieces.first(), Some(Piece::Text(text)) if text.starts_with("func"));
    let functions = model.auxiliaries.iter().filter(move |it| is_function(&it.text.pieces));
    let timers = model.timers.iter().filter_map(|timer| timer.unlike_plc_timer);
    (functions.map(|function| Concern::BeyondPlcgen(function.declaration.span, Unsupported::Function)))
        .chain(timers.map(|span| Concern::BeyondPlcgen(span, Unsupported::Timer)))
}

pub fn several_starts(model: &Model, variable: VariableId) -> Failure {
    let what = format!("more than one initial value of `{}`", model.variable_name(variable));
    refusal(
        model.variables[variable].declaration.span,
        &what,
        "a PLC starts in one state: give it one initial location or value, and let events follow the inputs from there",
    )
}
