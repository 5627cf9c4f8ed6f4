//! The controlled system as a model: the plants, the requirements turned into supervisors, and one automaton of guards.

use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::model::{
    Automaton, BinaryOp, Communication, Component, ComponentId, Declaration, Definition, Edge, EventId, Expr, ExprId,
    Exprs, Form, Invariant, Kind, Location, Model, ROOT, Range, Role, Type, Variable,
};

/// A part of a guard that is used again gets a name once that saves this many tests: about a line, which the
/// declaration takes.
const MIN_SAVING: usize = 8;
/// A part that nests deeper gets a name too, for people and for parsers: ESCET's recurses on each level.
const MAX_DEPTH: usize = 12;

/// The names that the top level declares, enumeration literals included.
pub fn top_level_names(model: &Model) -> FxHashSet<&str> {
    model.declared_names().filter(|&(scope, _)| scope == ROOT).map(|(_, name)| name).collect()
}

/// `exprs` extends the model's expressions with those of the guards. The names are the automaton's, and what those of
/// its shared parts start with. `defined` has, for each expression of the model that could fail, where it does not.
pub fn supervised_model(
    model: &Model,
    (name, prefix): (&str, &str),
    exprs: &Exprs,
    guards: &[(EventId, ExprId)],
    initial: ExprId,
    defined: &BTreeMap<ExprId, ExprId>,
) -> Model {
    let mut model = model.clone();
    model.change_kind(Kind::Requirement, Kind::Supervisor);

    let (component, automaton) = (model.components.next_idx(), model.automata.next_idx());
    let roots: Vec<_> =
        guards.iter().map(|&(_, guard)| guard).chain([initial]).chain(defined.values().copied()).collect();
    let copies = copy_with_sharing(&mut model, (component, prefix), exprs, &roots);
    protect(&mut model, &defined.iter().map(|(&expr, &condition)| (expr, copies[condition])).collect());
    let edge = |&(event, guard): &(EventId, ExprId)| Edge {
        events: vec![(event, Communication::Synchronize)],
        guard: copies[guard],
        updates: Vec::new(),
        target: 0,
        ..Edge::default()
    };
    let edges = guards.iter().map(edge).collect();
    let location = Location {
        declaration: declaration("", component),
        initial: Exprs::TRUE,
        marked: Exprs::TRUE,
        edges,
        urgent: false,
    };
    let pointer = Variable { declaration: declaration(name, ROOT), ty: Type::Location(automaton), role: Role::Pointer };
    model.automata.push(Automaton {
        component,
        kind: Kind::Supervisor,
        pointer: model.variables.push(pointer),
        locations: vec![location],
        alphabet: guards.iter().map(|&(event, _)| event).collect(),
        monitors: Vec::new(),
    });
    model.components.push(Component {
        declaration: declaration(name, ROOT),
        automaton: Some(automaton),
        initial: Vec::from_iter((initial != Exprs::TRUE).then_some(copies[initial])),
        marked: Vec::new(),
    });
    model
}

/// Has each predicate and initial value evaluated only under its condition, if it has one. Elsewhere it forbids.
fn protect(model: &mut Model, conditions: &BTreeMap<ExprId, ExprId>) {
    if conditions.is_empty() {
        return;
    }
    keep_failures_forbidden(model, conditions);
    let Model { exprs, components, automata, invariants, variables, .. } = model;
    let mut starts = Vec::new();
    for variable in variables {
        let Role::Discrete { initial: Some(values) } = &mut variable.role else { continue };
        // Where one value fails, it repeats another. Where all do, the state is not initial.
        let anything = match variable.ty {
            Type::Enumeration(enumeration) => Expr::Literal(enumeration, 0),
            Type::Int(range) => Expr::Int(range.low),
            Type::Bool | Type::Location(_) => Expr::Bool(false),
        };
        let sound = values.iter().copied().find(|value| !conditions.contains_key(value));
        let partial: Vec<_> = values.iter().filter_map(|value| Some((*conditions.get(value)?, *value))).collect();
        starts.extend(sound.is_none().then(|| exprs.or(partial.iter().map(|&(condition, _)| condition))));
        for value in values.iter_mut() {
            if let Some(&condition) = conditions.get(value) {
                let others = partial.iter().copied().filter(|other| sound.is_none() && other.1 != *value);
                let branches = [(condition, *value)].into_iter().chain(others).collect();
                let otherwise = sound.unwrap_or_else(|| exprs.add(anything.clone()));
                *value = exprs.add(Expr::If(branches, otherwise));
            }
        }
    }
    let mut guard = |predicate: &mut ExprId, otherwise| {
        if let Some(&condition) = conditions.get(predicate) {
            *predicate = exprs.add(Expr::If([(condition, *predicate)].into(), otherwise));
        }
    };
    let of_components = components.iter_mut().flat_map(|it| it.initial.iter_mut().chain(&mut it.marked));
    let of_locations = automata.iter_mut().flat_map(|automaton| &mut automaton.locations).flat_map(|location| {
        location.edges.iter_mut().map(|edge| &mut edge.guard).chain([&mut location.initial, &mut location.marked])
    });
    of_components.chain(of_locations).for_each(|predicate| guard(predicate, Exprs::FALSE));
    for invariant in invariants {
        guard(
            &mut invariant.predicate,
            if matches!(invariant.form, Form::Disables(_)) { Exprs::TRUE } else { Exprs::FALSE },
        );
    }
    components[ROOT].initial.extend(starts);
}

/// A plant that forbids an uncontrollable step takes it away, and a monitor that does so stays put. Either would turn
/// a failure into something harmless. So there the condition also becomes a supervisor invariant, and the plant allows.
fn keep_failures_forbidden(model: &mut Model, conditions: &BTreeMap<ExprId, ExprId>) {
    let Model { exprs, automata, invariants, events, .. } = model;
    let mut added = Vec::new();
    let mut forbid = |scope, location, form, predicate| {
        added.push(Invariant {
            declaration: declaration("", scope),
            kind: Kind::Supervisor,
            location,
            form,
            predicate,
        });
    };
    for invariant in invariants.iter_mut().filter(|it| it.kind == Kind::Plant) {
        let event = invariant.form.event();
        if let Some(&condition) = conditions.get(&invariant.predicate)
            && event.is_none_or(|event| !events[event].controllable)
        {
            forbid(invariant.declaration.scope, invariant.location, event.map_or(Form::State, Form::Needs), condition);
            let allowing = if matches!(invariant.form, Form::Disables(_)) { Exprs::FALSE } else { Exprs::TRUE };
            invariant.predicate = exprs.add(Expr::If([(condition, invariant.predicate)].into(), allowing));
        }
    }
    for automaton in automata {
        let ends = automaton.locations.iter().flat_map(|it| &it.edges).flat_map(|edge| &edge.events);
        let ends: FxHashSet<_> = ends.map(|&(event, how)| (event, how == Communication::Receive)).collect();
        // At both ends of a channel, its failure counts only with a partner, which an invariant cannot say.
        let is_plain = |&(event, _): &(EventId, _)| !(ends.contains(&(event, true)) && ends.contains(&(event, false)));
        for (location, index) in automaton.locations.iter_mut().zip(0..) {
            for edge in location.edges.iter_mut().filter(|edge| edge.events.iter().all(is_plain)) {
                let Some(&condition) = conditions.get(&edge.guard) else { continue };
                let own = || edge.events.iter().map(|&(event, _)| event);
                let is_lost = automaton.kind == Kind::Plant && own().any(|event| !events[event].controllable);
                if is_lost || own().any(|event| automaton.monitors.contains(&event)) {
                    own().for_each(|event| forbid(automaton.component, Some(index), Form::Needs(event), condition));
                    edge.guard = exprs.add(Expr::If([(condition, edge.guard)].into(), Exprs::TRUE));
                }
            }
        }
    }
    invariants.extend(added);
}

/// The predicates of the automaton that [`supervised_model`] added, as text with absolute names.
#[derive(Default, Serialize)]
pub struct ListedGuards {
    /// By controllable event.
    pub guards: IndexMap<String, String>,
    /// The initial states that are kept, if some are dropped.
    pub initial: Option<String>,
    /// The algebraic variables that those share.
    pub definitions: IndexMap<String, String>,
}

pub fn listed_guards(model: &Model) -> ListedGuards {
    let Some(supervisor) = model.automata.last() else { return ListedGuards::default() };
    let text = |expr| super::cif::expr_text(model, expr);
    let edges = supervisor.locations.iter().flat_map(|location| &location.edges);
    let shared = model.definitions.iter().filter(|part| part.declaration.scope == supervisor.component);
    ListedGuards {
        guards: edges.map(|edge| (model.event_name(edge.events[0].0), text(edge.guard))).collect(),
        initial: model.components[supervisor.component].initial.first().map(|&initial| text(initial)),
        definitions: shared.map(|part| (model.absolute_name(&part.declaration), text(part.value))).collect(),
    }
}

fn declaration(name: &str, scope: ComponentId) -> Declaration {
    Declaration { name: name.into(), scope, ..Declaration::default() }
}

/// Copies predicates into a model so that their text stays in proportion: large shared parts become algebraic variables.
fn copy_with_sharing(
    model: &mut Model,
    (scope, prefix): (ComponentId, &str),
    exprs: &Exprs,
    roots: &[ExprId],
) -> IndexVec<ExprId, ExprId> {
    let parts = written_parts(exprs, roots);
    let mut uses = vec![0; exprs.len()];
    roots.iter().for_each(|root| uses[root.index()] += 1);
    let unnamed = parts.iter().filter(|&&part| !matches!(exprs[part], Expr::Named(..)));
    unnamed.for_each(|&part| exprs[part].for_each_operand(|operand| uses[operand.index()] += 1));

    let mut copies = index_vec![Exprs::TRUE; exprs.len()];
    model.exprs.reserve(parts.len());
    let (mut tests, mut depths) = (vec![1; exprs.len()], vec![0; exprs.len()]);
    let first_definition = model.definitions.len();
    for part in parts {
        let expr = &exprs[part];
        if matches!(expr, Expr::Named(..)) {
            copies[part] = part;
            continue;
        }
        let mut copy = model.exprs.add(expr.map_operands(|operand| copies[operand]));
        let (mut own_tests, mut depth) = (0, 0);
        expr.for_each_operand(|operand| {
            let chained = std::mem::discriminant(expr) == std::mem::discriminant(&exprs[operand]);
            own_tests += tests[operand.index()];
            depth = depth.max(depths[operand.index()] + usize::from(!chained));
        });
        let ty = match expr {
            Expr::And(_) | Expr::Or(_) => Some(Type::Bool),
            Expr::Binary(op, ..) if op.compares() => Some(Type::Bool),
            // Without a range, since ESCET may find a wider one than ours.
            Expr::Binary(BinaryOp::Add | BinaryOp::Subtract, ..) => Some(Type::Int(Range::INT)),
            _ => None,
        };
        // A constant operand, as in a comparison or the digit of a variable, adds nothing to read.
        let is_plain = usize::from(matches!(*expr, Expr::Binary(_, _, right) if exprs.constant(right).is_some()));
        let (own_tests, depth) = ((own_tests - is_plain).max(1), depth.saturating_sub(is_plain));
        match ty {
            Some(ty) if (uses[part.index()] - 1) * (own_tests - 1) >= MIN_SAVING || depth > MAX_DEPTH => {
                let name = format!("{prefix}{}", model.definitions.len() - first_definition + 1);
                let shared = Definition { declaration: declaration(&name, scope), constant: false, ty, value: copy };
                copy = model.exprs.add(Expr::Named(model.definitions.push(shared), copy));
            }
            _ => (tests[part.index()], depths[part.index()]) = (own_tests, depth),
        }
        copies[part] = copy;
    }
    copies
}

/// The roots and all that is written for them, operands first. What the model has a name for is not looked into.
fn written_parts(exprs: &Exprs, roots: &[ExprId]) -> Vec<ExprId> {
    let mut wanted = index_vec![false; exprs.len()];
    roots.iter().for_each(|&root| wanted[root] = true);
    for id in wanted.indices().rev() {
        if wanted[id] && !matches!(exprs[id], Expr::Named(..)) {
            exprs[id].for_each_operand(|operand| wanted[operand] = true);
        }
    }
    wanted.indices().filter(|&id| wanted[id]).collect()
}
