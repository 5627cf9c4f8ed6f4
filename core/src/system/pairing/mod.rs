//! Two systems side by side, over one list of variables.
//!
//! A joint step is a step of each with the same label. Where the two share a variable both steps assign it, so there is
//! a joint step only if they agree on its value.

mod embedding;
mod matching;
mod variables;

use std::sync::Arc;

use index_vec::IndexVec;
use indexmap::IndexSet;

use embedding::Embedding;
pub use matching::{Match, by_name, by_structure};

use super::{Action, Builder, Move, Part, Purpose, System};
use crate::model::{
    BinaryOp, Declaration, Event, EventId, Expr, ExprId, Exprs, Label, Model, Type, VariableId, Vocabulary,
};
use crate::sorting::Sort;

#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub model: &'a Model,
    pub system: &'a System,
    pub words: &'a Vocabulary,
}

/// Each array has the old side, and then the new.
pub struct Pairing {
    /// Only the names and types of the joint variables and events.
    pub model: Model,
    pub embeddings: [Embedding; 2],
    /// Each side by itself. All three systems have the same expressions.
    pub sides: [Arc<System>; 2],
    pub joint: Arc<System>,
    /// The variables that only one side has.
    pub own: [Vec<VariableId>; 2],
    /// That the namesakes which are not shared agree.
    pub agreement: ExprId,
    /// Whether the joint variables are just those of the host.
    pub is_hosted: bool,
}

impl Pairing {
    /// The variables of the side `host` keep their ids. `may_host` says that this side has an engine to offer.
    /// The `separated` variables were shared until they turned out to differ.
    pub fn new(sides: [Side; 2], [shared, separated]: [&[Match]; 2], host: usize, may_host: bool) -> Self {
        let variables::Joint { mut model, places, is_hosted } = variables::join(sides, shared, host, may_host);
        let mut names = IndexSet::new();
        let mut events = [IndexVec::new(), IndexVec::new()];
        for side in [host, 1 - host] {
            events[side] = sides[side].words.events.iter().map(|it| EventId::new(names.insert_full(it).0)).collect();
        }
        let ranges = model.variables.iter().map(|variable| model.range(variable.ty)).collect();
        let (mut exprs, mut embeddings) = (Exprs::default(), Vec::new());
        for side in [host, 1 - host] {
            let maps = (places[side].clone(), events[side].clone());
            embeddings.push(Embedding::new(sides[side].system, maps, &ranges, &mut exprs));
        }
        embeddings.rotate_left(host);
        let embeddings: [Embedding; 2] = embeddings.try_into().unwrap_or_else(|_| unreachable!("there are two sides"));
        let agreement = agreement(sides, &embeddings, shared, &mut exprs);

        let mut blank = Builder::blank(&model, exprs, Purpose::Product);
        let mut exprs = std::mem::take(&mut blank.exprs);
        let systems = [0, 1].map(|side| embeddings[side].system(sides[side].system, &blank, &mut exprs));
        let own = [0, 1].map(|side| {
            let others = IndexSet::<_>::from_iter(places[1 - side].iter().filter_map(|it| it.variable()));
            Vec::from_iter(places[side].iter().filter_map(|it| it.variable()).filter(|it| !others.contains(it)))
        });
        let mut joint = joint(&systems, &own, blank, &mut exprs);
        let alike =
            separated.iter().cloned().chain(matching::namesakes(sides)).filter_map(|Match { variables, .. }| {
                Some([places[host][variables[host]].variable()?, places[1 - host][variables[1 - host]].variable()?])
            });
        joint.counterparts =
            alike.filter(|pair| own[host].contains(&pair[0]) && own[1 - host].contains(&pair[1])).collect();
        joint.strategy = sides.iter().rev().find_map(|side| side.system.strategy.clone());
        let declaration = |name: &String| Declaration { name: name.clone(), ..Declaration::default() };
        let event = |name| Event { declaration: declaration(name), controllable: false, channel: None };
        model.events = names.into_iter().map(event).collect();
        let complete = |system| Arc::new(System { exprs: exprs.clone(), ..system });
        Self { model, embeddings, sides: systems.map(complete), joint: complete(joint), own, agreement, is_hosted }
    }

    /// The labels that some side has steps for, in order.
    pub fn labels(&self) -> Vec<Label> {
        let mut labels = Vec::from_iter(self.sides.iter().flat_map(|side| &side.actions).map(|action| action.label));
        labels.order();
        labels.dedup();
        labels
    }

    /// What a joint label is on one side, if that has it.
    pub fn own_label(&self, side: usize, label: Label) -> Option<Label> {
        let Embedding { events, places, .. } = &self.embeddings[side];
        match label {
            Label::Event(event) => events.position(|&it| it == event).map(Label::Event),
            Label::Input(input) => places.position(|it| it.variable() == Some(input)).map(Label::Input),
        }
    }
}

fn agreement(sides: [Side; 2], embeddings: &[Embedding; 2], shared: &[Match], exprs: &mut Exprs) -> ExprId {
    let (shared, mut conditions) = (IndexSet::<_>::from_iter(shared.iter().map(|it| it.variables)), Vec::new());
    for Match { variables, values } in matching::namesakes(sides) {
        let (ty, has_one_value) =
            (sides[0].system.types[variables[0]], |side: usize| sides[side].system.ranges[variables[side]].size() == 1);
        if shared.contains(&variables) || matches!(ty, Type::Location(_)) && has_one_value(0) && has_one_value(1) {
            continue;
        }
        let mut both = |op, values: [i64; 2]| {
            let [old, new] = [0, 1].map(|it| embeddings[it].has(sides[it].system, variables[it], values[it], exprs));
            exprs.add(Expr::Binary(op, old, new))
        };
        match ty {
            Type::Location(_) => conditions.extend(values.into_iter().map(|values| both(BinaryOp::Iff, values))),
            Type::Enumeration(_) => {
                // The lesser of two truth values is their conjunction.
                let options = Vec::from_iter(values.into_iter().map(|values| both(BinaryOp::Min, values)));
                conditions.push(exprs.or(options));
            }
            Type::Bool | Type::Int(_) => {
                let [old, new] = [0, 1].map(|it| embeddings[it].exprs[sides[it].system.reads[variables[it]]]);
                conditions.push(exprs.add(Expr::Binary(BinaryOp::Equal, old, new)));
            }
        }
    }
    exprs.and(conditions)
}

/// The steps that both sides take together. Its hazards and tasks only guide the order of the variables.
fn joint([old, new]: &[System; 2], own: &[Vec<VariableId>; 2], blank: System, exprs: &mut Exprs) -> System {
    let mut actions = IndexVec::new();
    for first in &old.actions {
        for second in new.actions_of(first.label).into_iter().map(|id| &new.actions[id]) {
            let mut parts = first.parts.clone();
            parts.extend(second.parts.iter().filter(|part| !first.parts.contains(part)).cloned());
            // A shared variable that one side leaves alone must keep its value on the other side too.
            let writes = [first.writes(), second.writes()];
            for side in 0..2 {
                let is_kept = |it: &&VariableId| !own[side].contains(it) && !writes[1 - side].contains(it);
                parts.extend(writes[side].iter().filter(is_kept).map(|&variable| {
                    let assignments = vec![(variable, blank.reads[variable])];
                    Part { pointer: variable, moves: vec![Move { source: None, guard: Exprs::TRUE, assignments }] }
                }));
            }
            actions.push(Action { guard: exprs.and([first.guard, second.guard]), parts, ..*first });
        }
    }
    System {
        valid: exprs.and([old.valid, new.valid]),
        initial: exprs.and([old.initial, new.initial]),
        actions,
        hazards: [&old.hazards[..], &new.hazards].concat(),
        tasks: [&old.tasks[..], &new.tasks].concat(),
        ..blank
    }
}
