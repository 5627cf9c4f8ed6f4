//! States, runs, rules and modes in the model's own names.

use indexmap::IndexMap;
use serde::Serialize;

use crate::emit::cif::expr_text;
use crate::model::{Expr, ExprId, Model, Range, Type, VariableId};
use crate::source::Span;
use crate::space::State;
use crate::synthesis::{Selection, Trace};
use crate::system::Rule;

/// Values by the names of their variables. An automaton stands for its location.
pub type Valuation = IndexMap<String, String>;

/// A run, told by what changes.
#[derive(Clone, Debug, Serialize)]
pub struct Story {
    pub start: Valuation,
    pub steps: Vec<Step>,
    pub shortest: bool,
}

#[derive(Clone, Debug, Serialize)]
pub struct Step {
    pub event: String,
    pub changes: Valuation,
}

fn value_text(model: &Model, ty: Type, value: i64) -> String {
    match ty {
        Type::Bool => (value != 0).to_string(),
        Type::Int(_) => value.to_string(),
        Type::Enumeration(enumeration) => model.enumerations[enumeration].literals[value as usize].clone(),
        Type::Location(automaton) => model.automata[automaton].locations[value as usize].declaration.name.clone(),
    }
}

/// The values of the `shown` variables, without those that have only one.
pub fn valuation(model: &Model, state: &State, shown: impl Fn(VariableId) -> bool) -> Valuation {
    let variables = model.variables.iter_enumerated().filter(|&(id, v)| shown(id) && model.range(v.ty).size() > 1);
    variables.map(|(id, variable)| (model.variable_name(id), value_text(model, variable.ty, state[id]))).collect()
}

pub fn story(model: &Model, trace: &Trace) -> Story {
    let before = [&trace.start].into_iter().chain(trace.steps.iter().map(|(_, state)| state));
    let steps = trace.steps.iter().zip(before).map(|((label, after), before)| Step {
        event: model.label_name(*label),
        changes: valuation(model, after, |variable| before[variable] != after[variable]),
    });
    Story { start: valuation(model, &trace.start, |_| true), steps: steps.collect(), shortest: trace.shortest }
}

/// What messages call a rule, and where it stands.
pub fn rule_title(model: &Model, rule: Rule) -> (String, Span) {
    match rule {
        Rule::Automaton(id) => {
            let automaton = &model.automata[id];
            let span = model.components[automaton.component].declaration.span;
            (format!("{} {}", automaton.kind.keyword(), model.automaton_name(id)), span)
        }
        Rule::Invariant(id) => {
            let invariant = &model.invariants[id];
            let subject = match invariant.form.event() {
                _ if !invariant.declaration.name.is_empty() => {
                    format!(" {}", model.absolute_name(&invariant.declaration))
                }
                Some(event) => format!(" on {}", model.event_name(event)),
                None => String::new(),
            };
            (format!("{} invariant{subject}", invariant.kind.keyword()), invariant.declaration.span)
        }
        Rule::Range(id) => (format!("range of {}", model.variable_name(id)), model.variables[id].declaration.span),
        Rule::Evaluation(span) => ("evaluation of an expression".into(), span),
    }
}

/// A predicate that says that an expression has a value.
pub fn equation(model: &Model, expr: ExprId, value: i64) -> String {
    comparison(model, expr, value, true)
}

fn comparison(model: &Model, expr: ExprId, value: i64, equal: bool) -> String {
    let subject = || match model.exprs[expr] {
        Expr::Variable(..) | Expr::At(..) | Expr::Named(..) => expr_text(model, expr),
        _ => format!("({})", expr_text(model, expr)),
    };
    let (holds, predicate) = match type_of(model, expr) {
        Type::Bool => (equal == (value != 0), subject()),
        Type::Location(id) => (equal, model.absolute_name(&model.automata[id].locations[value as usize].declaration)),
        ty => return format!("{} {} {}", subject(), if equal { "=" } else { "!=" }, value_text(model, ty, value)),
    };
    if holds { predicate } else { format!("not {predicate}") }
}

fn type_of(model: &Model, expr: ExprId) -> Type {
    use crate::model::UnaryOp::Not;
    match model.exprs[expr] {
        Expr::Variable(variable, _) => model.variables[variable].ty,
        Expr::Named(definition, _) => model.definitions[definition].ty,
        Expr::Literal(enumeration, _) => Type::Enumeration(enumeration),
        Expr::If(_, otherwise) => type_of(model, otherwise),
        Expr::Bool(_) | Expr::At(..) | Expr::And(_) | Expr::Or(_) | Expr::Unary(Not, _) => Type::Bool,
        Expr::Binary(op, ..) if op.compares() => Type::Bool,
        Expr::Lookup(table, _) => model.exprs.tables[table].ty.unwrap_or(Type::Int(Range::INT)),
        Expr::Int(_) | Expr::Received(_) | Expr::Unary(..) | Expr::Binary(..) => Type::Int(Range::INT),
    }
}

/// Some modes of a family, as a predicate.
pub fn selection_text(model: &Model, selection: &Selection) -> String {
    let Selection { cubes, negated, complete } = selection;
    let (inner, outer) = if *negated { (" or ", " and ") } else { (" and ", " or ") };
    let cube_text = |cube: &Vec<(ExprId, i64)>| {
        let tests: Vec<_> = cube.iter().map(|&(member, value)| comparison(model, member, value, !negated)).collect();
        match tests.len() {
            0 => (!negated).to_string(),
            2.. if cubes.len() > 1 => format!("({})", tests.join(inner)),
            _ => tests.join(inner),
        }
    };
    let mut parts: Vec<_> = cubes.iter().map(cube_text).collect();
    parts.extend((!complete).then(|| "…".to_owned()));
    parts.join(outer)
}
