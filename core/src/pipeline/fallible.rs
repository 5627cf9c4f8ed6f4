//! Which values of the members of families are faults: those that `@@fault` names, or else all but the initial one.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::settings::Failure;
use crate::emit::cif::expr_text;
use crate::limits::{Budget, Limited};
use crate::model::{
    Annotation, Argument, Expr, ExprId, Exprs, Fallible, Faulty, Model, Objective, ROOT, Type, UnaryOp,
};
use crate::portfolio;
use crate::source::{Diagnostic, Span};
use crate::space::Space;
use crate::synthesis::Problem;
use crate::system::System;

/// A message names no more of the members that it is about.
const MAX_NAMED: usize = 3;

/// What is known of a member.
#[derive(Clone)]
enum Member {
    Fallible(Faulty),
    /// It takes every value without that counting.
    Free,
    /// Nothing says which of its values is the healthy one.
    Unclear,
}

type Members = IndexMap<ExprId, Member>;

/// The objectives, with the faults that their `faults` fields count.
pub fn bounded(model: &Model, objectives: &[Objective], budget: &Budget) -> Result<Vec<Objective>, Failure> {
    let mut objectives = objectives.to_vec();
    let is_done = objectives.iter().any(|objective| objective.fallible.is_some());
    if !is_done && (!model.faults.is_empty() || objectives.iter().any(|objective| objective.faults.is_some())) {
        find(model, &mut objectives, |objective| objective.faults.is_some(), budget)?;
    }
    Ok(objectives)
}

/// Gives each family its faults, where those are clear. It is an error if they are not for a `needed` one.
pub fn find(
    model: &Model,
    objectives: &mut [Objective],
    needed: impl Fn(&Objective) -> bool,
    budget: &Budget,
) -> Result<(), Failure> {
    let all = IndexSet::<_>::from_iter(model.objectives.iter().flat_map(|objective| objective.each.iter().copied()));
    if all.is_empty() && !model.faults.is_empty() {
        return Err(no_family(model).into());
    }
    let system = Arc::new(System::of_starts(model));
    let members = portfolio::solve(&system, &budget.unwatched(), |space| {
        let mut problem = Problem::new(space, &system)?;
        if model.faults.is_empty() {
            by_initial_value(&mut problem, &all).map(Ok)
        } else {
            as_declared(&mut problem, model, &all)
        }
    })??;
    for objective in objectives.iter_mut().filter(|objective| !objective.each.is_empty()) {
        let unclear =
            Vec::from_iter(objective.each.iter().copied().filter(|it| matches!(members[it], Member::Unclear)));
        if unclear.is_empty() {
            // A fault that two members show, such as a location and an algebraic variable for it, counts once.
            let mut counted = FxHashSet::default();
            let fallible = objective.each.iter().filter_map(|&member| match &members[&member] {
                Member::Fallible(Faulty::Where(predicates)) => {
                    let own = Vec::from_iter(predicates.iter().copied().filter(|&it| counted.insert(it)));
                    (!own.is_empty()).then_some(Fallible { member, faulty: Faulty::Where(own) })
                }
                Member::Fallible(faulty) => Some(Fallible { member, faulty: faulty.clone() }),
                _ => None,
            });
            objective.fallible = Some(fallible.collect());
        } else if needed(objective) {
            return Err(no_healthy_value(model, objective, &unclear, &members).into());
        }
    }
    Ok(())
}

/// The error for a model that says nothing of what must stay possible with a fault.
pub fn no_family(model: &Model) -> Diagnostic {
    const WHY: &str = "`each` keeps the faults as they are on the way to a marked state";
    let Some(first) = model.faults.first() else {
        return Diagnostic::error("the model has no faults to ask about").help(format!(
            "say what the faults are, and that the rest of the machine must be able to finish while they last\n\
             {WHY}, and `marking` leaves out the parts that are not marked when they are broken:\n\
             @@fault(Pump.broken, Valve.stuck)\n\
             @@nonblocking(each: (Pump, Valve), marking: \"*, -Pump, -Valve\")\n\
             @@nonblocking"
        ));
    };
    let (mut members, mut unmarked) = (IndexSet::new(), IndexSet::new());
    for &predicate in model.faults.iter().flat_map(|it| &it.predicates) {
        let read = if let Expr::Unary(UnaryOp::Not, inner) = model.exprs[predicate] { inner } else { predicate };
        if let Expr::At(pointer, location) = model.exprs[read]
            && let Some(owner) = model.owner(pointer)
        {
            let mut locations = model.automata[owner].locations.iter().zip(0..);
            let is_unmarked =
                locations.any(|(it, index)| (index == location) == (read == predicate) && it.marked == Exprs::FALSE);
            unmarked.extend(is_unmarked.then(|| format!(", -{}", model.automaton_name(owner))));
            members.insert(model.automaton_name(owner));
        } else {
            members.insert(expr_text(model, read));
        }
    }
    let marking = (!unmarked.is_empty()).then(|| format!(", marking: \"*{}\"", String::from_iter(unmarked)));
    let help = format!(
        "{WHY}. To ask that the machine can finish while they last, add:\n@@nonblocking(each: ({}){})\n@@nonblocking",
        Vec::from_iter(members).join(", "),
        marking.unwrap_or_default()
    );
    Diagnostic::error("the model declares faults, but no objective says what must stay possible with them")
        .at(first.span)
        .help(help)
}

/// What the patterns of `@@fault` match, and none of the families among `objectives` has as a member.
pub fn outside_families(model: &Model, objectives: &[Objective]) -> Vec<(Span, Vec<ExprId>)> {
    if objectives.iter().all(|objective| objective.fallible.is_none()) {
        return Vec::new();
    }
    let healthy = objectives.iter().flat_map(|it| it.fallible.iter().flatten()).flat_map(Fallible::healthy);
    let counted = FxHashSet::from_iter(healthy.map(|(predicate, _)| predicate));
    let is_outside = |&it: &ExprId| !counted.contains(&it) && !model.exprs.support([it]).is_empty();
    let outside =
        model.faults.iter().map(|it| (it.span, Vec::from_iter(it.predicates.iter().copied().filter(is_outside))));
    outside.filter(|(_, faults)| !faults.is_empty()).collect()
}

/// What a supervisor makes of the initial states does not count.
fn by_initial_value<S: Space>(problem: &mut Problem<S>, all: &IndexSet<ExprId>) -> Limited<Members> {
    let Some(start) = problem.space.pick(&problem.initial) else {
        return Ok(all.iter().map(|&member| (member, Member::Free)).collect());
    };
    let values = Vec::from_iter(all.iter().map(|&member| (member, problem.system.exprs.evaluate(member, &start))));
    let are_shared = problem.space.filter_values(&problem.initial, &values)? == problem.initial;
    let known = |(member, value)| {
        let is_shared = are_shared || problem.space.filter_value(&problem.initial, member, value)? == problem.initial;
        Ok((member, if is_shared { Member::Fallible(Faulty::Unless(value)) } else { Member::Unclear }))
    };
    values.into_iter().map(known).collect()
}

/// A predicate is about each member that it shares a variable with, and whose value decides it.
fn as_declared<S: Space>(
    Problem { space, universe, .. }: &mut Problem<S>,
    model: &Model,
    all: &IndexSet<ExprId>,
) -> Limited<Result<Members, Failure>> {
    let (mut readers, mut found, mut errors) =
        (FxHashMap::<_, Vec<_>>::default(), IndexMap::<_, IndexSet<_>>::new(), Vec::new());
    for &member in all {
        model.exprs.support([member]).into_iter().for_each(|it| readers.entry(it).or_default().push(member));
    }
    for declaration in &model.faults {
        let mut is_used = false;
        for &predicate in &declaration.predicates {
            let near = model.exprs.support([predicate]).into_iter().filter_map(|it| readers.get(&it)).flatten();
            for &member in IndexSet::<_>::from_iter(near) {
                let is_decided = member == predicate || {
                    let faulty = space.filter(universe, predicate)?;
                    space.alike(&faulty, universe, &[member])? == faulty
                };
                is_used |= is_decided;
                found.entry(member).or_default().extend(is_decided.then_some(predicate));
            }
        }
        errors.extend((!is_used).then(|| {
            Diagnostic::error("this fault is not about one member of a family")
                .at(declaration.span)
                .help("name what it reads in `each` or in `@@mode:each`, and give each member an argument of its own")
        }));
    }
    let known = |&member: &ExprId| match found.get(&member).filter(|predicates| !predicates.is_empty()) {
        Some(predicates) => (member, Member::Fallible(Faulty::Where(predicates.iter().copied().collect()))),
        None => (member, Member::Free),
    };
    Ok(if errors.is_empty() { Ok(all.iter().map(known).collect()) } else { Err(Failure::Invalid(errors)) })
}

fn no_healthy_value(model: &Model, objective: &Objective, unclear: &[ExprId], members: &Members) -> Diagnostic {
    const HEALTHY: [&str; 10] =
        ["ok", "good", "healthy", "alive", "ready", "available", "present", "up", "on", "working"];
    let mut model = model.clone();
    let mut predicates = Vec::new();
    for (&member, known) in members {
        let (name, bounds) = (expr_text(&model, member).to_lowercase(), model.exprs.bounds(member));
        let sounds_healthy = name.split(['.', '_']).any(|word| HEALTHY.contains(&word)) || name.ends_with("ok");
        let healthy = match known {
            _ if bounds.size() == 1 => continue,
            &Member::Fallible(Faulty::Unless(value)) => value,
            _ if sounds_healthy && model.type_of(&model.exprs, member) == Type::Bool => 1,
            _ => bounds.low,
        };
        let predicate = model.differs(member, healthy);
        predicates.push(expr_text(&model, predicate));
    }
    let mut names = Vec::from_iter(unclear.iter().take(MAX_NAMED).map(|&it| format!("`{}`", expr_text(&model, it))));
    names.extend((unclear.len() > MAX_NAMED).then(|| format!("{} more", unclear.len() - MAX_NAMED)));
    let message =
        format!("nothing says which values of {} are faults: there are several initial values", names.join(", "));
    let help = format!(
        "see whether each of these is true just when something is wrong, and start the model with:\n@@fault({})",
        predicates.join(", ")
    );
    objective.declarations.iter().take(1).fold(Diagnostic::error(message), |error, &span| error.at(span)).help(help)
}

/// Has a written supervisor say which faults it was made for, since it may have other initial states than its model.
pub fn declare(controlled: &mut Model, objectives: &[Objective]) {
    if !controlled.faults.is_empty() || objectives.iter().all(|objective| objective.faults.is_none()) {
        return;
    }
    let healthy = objectives.iter().flat_map(|it| it.fallible.iter().flatten()).flat_map(Fallible::healthy);
    let healthy = IndexSet::<_>::from_iter(healthy.filter(|&(member, _)| controlled.exprs.bounds(member).size() > 1));
    let arguments =
        Vec::from_iter(healthy.into_iter().map(|(it, value)| (None, Argument::Expr(controlled.differs(it, value)))));
    let annotation = (!arguments.is_empty()).then(|| Annotation { name: "fault".into(), arguments });
    controlled.components[ROOT].declaration.annotations.extend(annotation);
}
