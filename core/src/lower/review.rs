//! Checks that need the whole model: a cycle among initial values, and the warnings that ESCET gives too.

use fixedbitset::FixedBitSet;
use index_vec::IndexVec;

use super::report::Report;
use crate::model::{
    Automaton, AutomatonId, Communication, Declaration, Edge, Expr, ExprId, Exprs, Form, Kind, Model, Role, Type,
    Update,
};
use crate::source::{Code, Diagnostic, Sources, Span};
use crate::syntax::Tokens;

pub fn review(model: &Model, sources: &Sources, report: &mut Report) {
    initial_cycles(model, report);
    review_locations(model, 0, report);
    // A file without automata is there to be imported, and a model that is refused is not for synthesis.
    if !model.automata.is_empty() {
        idle_invariants(model, report);
    }
    if !report.has_errors() {
        plants_reading_requirements(model, report);
        events_without_plant(model, report);
    }
    if report.is_lint && !report.has_errors() {
        unmarked_automata(model, sources, report);
    }
}

/// For the automata from the `first` on.
pub fn review_locations(model: &Model, first: usize, report: &mut Report) {
    model.automata.raw[first..].iter().for_each(|automaton| unreachable_locations(model, automaton, report));
}

/// Solving finds these too. A model that marks nothing at all, or has its supervisor, is not meant to be solved.
fn unmarked_automata(model: &Model, sources: &Sources, report: &mut Report) {
    let is_marked = |automaton: &Automaton| automaton.locations.iter().any(|location| location.marked != Exprs::FALSE);
    let counts = |automaton: &&Automaton| {
        let mut own = model.objectives.iter().filter(|objective| objective.notion.replaces_standard()).peekable();
        own.peek().is_none()
            || own.any(|objective| objective.marking.as_ref().is_none_or(|all| all.contains(&automaton.component)))
    };
    if !model.automata.iter().any(is_marked)
        || model.automata.iter().any(|automaton| automaton.kind == Kind::Supervisor)
    {
        return;
    }
    for automaton in model.automata.iter().filter(|automaton| !is_marked(automaton)).filter(counts) {
        let declaration = &model.components[automaton.component].declaration;
        let message =
            format!("automaton `{}` has no marked location, so no state is marked", model.absolute_name(declaration));
        let warning = Diagnostic::warning(Code::NoMarkedLocation, message).at(declaration.span);
        let warning = warning.help("mark a location in which it may come to rest, such as the initial one");
        let start = automaton.locations.iter().find(|location| location.initial != Exprs::FALSE);
        let past_colon = start.and_then(|start| {
            let Span { file, start, .. } = start.declaration.span;
            let colon = Tokens::new(sources.text(file), start as usize).nth(1).filter(|token| token.text == ":")?;
            Some(Span { file, start: colon.end() as u32, end: colon.end() as u32 })
        });
        report.add(past_colon.into_iter().fold(warning, |warning, span| warning.fix(span, " marked;")));
    }
}

/// The variable or location that an expression reads, with the expressions that say how it starts.
fn initial_state(model: &Model, expr: ExprId) -> Option<(&Declaration, &[ExprId])> {
    match model.exprs[expr] {
        Expr::Variable(variable, _) => match &model.variables[variable].role {
            Role::Discrete { initial: Some(values) } => Some((&model.variables[variable].declaration, values)),
            _ => None,
        },
        Expr::At(pointer, location) => {
            let Type::Location(automaton) = model.variables[pointer].ty else { return None };
            let location = &model.automata[automaton].locations[location as usize];
            Some((&location.declaration, std::slice::from_ref(&location.initial)))
        }
        _ => None,
    }
}

fn initial_cycles(model: &Model, report: &mut Report) {
    let (mut open, mut seen) =
        (FixedBitSet::with_capacity(model.exprs.len()), FixedBitSet::with_capacity(model.exprs.len()));
    let starts = (0..model.exprs.len()).map(ExprId::new).filter(|&expr| initial_state(model, expr).is_some());
    let mut pending: Vec<_> = starts.map(Some).collect();
    let mut path: Vec<ExprId> = Vec::new();
    while let Some(step) = pending.pop() {
        let Some(expr) = step else {
            path.pop().into_iter().for_each(|done| open.remove(done.index()));
            continue;
        };
        if open.contains(expr.index()) {
            let on_cycle = path.iter().rev().find_map(|&expr| initial_state(model, expr));
            if let Some((declaration, _)) = on_cycle {
                report.error(
                    declaration.span,
                    format!("the initial state of `{}` depends on itself", model.absolute_name(declaration)),
                );
            }
        } else if !seen.put(expr.index()) {
            open.insert(expr.index());
            path.push(expr);
            pending.push(None);
            model.exprs[expr].for_each_operand(|operand| pending.push(Some(operand)));
            pending.extend(initial_state(model, expr).into_iter().flat_map(|(_, initial)| initial).copied().map(Some));
        }
    }
}

fn unreachable_locations(model: &Model, automaton: &Automaton, report: &mut Report) {
    let locations = &automaton.locations;
    let mut pending: Vec<_> =
        (0..locations.len()).filter(|&index| model.exprs.constant(locations[index].initial) != Some(0)).collect();
    if pending.is_empty() {
        let declaration = &model.components[automaton.component].declaration;
        return report.warn(
            Code::NoInitialLocation,
            declaration.span,
            format!("automaton `{}` has no initial location", model.absolute_name(declaration)),
        );
    }
    let mut reached = FixedBitSet::with_capacity(locations.len());
    while let Some(location) = pending.pop() {
        if !reached.put(location) {
            pending.extend(locations[location].edges.iter().map(|edge| edge.target as usize));
        }
    }
    for declaration in reached.zeroes().map(|location| &locations[location].declaration) {
        report.warn(
            Code::UnreachableLocation,
            declaration.span,
            format!("no edge leads from an initial location to `{}`", model.absolute_name(declaration)),
        );
    }
}

fn idle_invariants(model: &Model, report: &mut Report) {
    let mut used = FixedBitSet::with_capacity(model.events.len());
    for automaton in &model.automata {
        let on_edges = automaton.locations.iter().flat_map(|location| &location.edges).flat_map(|edge| &edge.events);
        used.extend(on_edges.map(|event| &event.0).chain(&automaton.alphabet).map(|event| event.index()));
    }
    for invariant in &model.invariants {
        if let Form::Needs(event) | Form::Disables(event) = invariant.form
            && !used.contains(event.index())
        {
            let name = model.event_name(event);
            report.warn(
                Code::IdleInvariant,
                invariant.declaration.span,
                format!("this invariant has no effect, since no automaton has event `{name}`"),
            );
        }
    }
}

/// Such an event is always possible in the plant, which is seldom meant. A file of only requirements is there to be merged.
fn events_without_plant(model: &Model, report: &mut Report) {
    let of_kind = |kind| model.automata.iter().filter(move |automaton| automaton.kind == kind);
    fn edges(automaton: &Automaton) -> impl Iterator<Item = &Edge> {
        automaton.locations.iter().flat_map(|location| &location.edges)
    }
    let mut known = FixedBitSet::with_capacity(model.events.len());
    for plant in of_kind(Kind::Plant) {
        let on_edges = edges(plant).flat_map(|edge| &edge.events).map(|(event, _)| event);
        known.extend(on_edges.chain(&plant.alphabet).map(|event| event.index()));
    }
    for requirement in of_kind(Kind::Requirement).filter(|_| of_kind(Kind::Plant).next().is_some()) {
        for &event in requirement.alphabet.iter().filter(|event| !known.put(event.index())) {
            let declaration = &model.components[requirement.component].declaration;
            let edge = edges(requirement).find(|edge| edge.events.iter().any(|it| it.0 == event));
            let message = format!(
                "requirement `{}` has the event `{}`, but no plant has it, so the plant can always take it",
                model.absolute_name(declaration),
                model.event_name(event)
            );
            let warning = Diagnostic::warning(Code::EventWithoutPlant, message);
            let help = "add or import the plant that says when the event can happen";
            report.add(warning.at(edge.map_or(declaration.span, |edge| edge.span)).help(help));
        }
    }
}

fn plants_reading_requirements(model: &Model, report: &mut Report) {
    let mut read = IndexVec::<ExprId, Option<AutomatonId>>::with_capacity(model.exprs.len());
    for expr in (0..model.exprs.len()).map(|index| &model.exprs[ExprId::new(index)]) {
        let mut requirement = None;
        if let Expr::Variable(variable, _) | Expr::At(variable, _) = *expr {
            requirement =
                model.owner(variable).filter(|&automaton| model.automata[automaton].kind == Kind::Requirement);
        }
        expr.for_each_operand(|operand| requirement = requirement.or(read[operand]));
        read.push(requirement);
    }
    let mut check = |span: Span, expr: ExprId| {
        if let Some(requirement) = read[expr] {
            let message =
                format!("a plant reads the state of requirement `{}` here", model.automaton_name(requirement));
            report.add(Diagnostic::warning(Code::PlantReadsRequirement, message).at(span));
        }
    };
    for invariant in model.invariants.iter().filter(|invariant| invariant.kind == Kind::Plant) {
        check(invariant.declaration.span, invariant.predicate);
    }
    for (id, variable) in model.variables.iter_enumerated() {
        if let Role::Discrete { initial: Some(values) } = &variable.role
            && model.owner(id).is_some_and(|automaton| model.automata[automaton].kind == Kind::Plant)
        {
            values.iter().for_each(|&value| check(variable.declaration.span, value));
        }
    }
    for plant in model.automata.iter().filter(|automaton| automaton.kind == Kind::Plant) {
        let component = &model.components[plant.component];
        component
            .initial
            .iter()
            .chain(&component.marked)
            .for_each(|&predicate| check(component.declaration.span, predicate));
        for location in &plant.locations {
            [location.initial, location.marked]
                .into_iter()
                .for_each(|predicate| check(location.declaration.span, predicate));
            for edge in &location.edges {
                check(edge.span, edge.guard);
                for_each_expr(&edge.updates, &mut |expr| check(edge.span, expr));
                for event in &edge.events {
                    if let Communication::Send(Some(value)) = event.1 {
                        check(edge.span, value);
                    }
                }
            }
        }
    }
}

fn for_each_expr(updates: &[Update], visit: &mut impl FnMut(ExprId)) {
    for update in updates {
        match update {
            Update::Assign(_, value) => visit(*value),
            Update::If { branches, otherwise } => {
                for (condition, updates) in branches {
                    visit(*condition);
                    for_each_expr(updates, visit);
                }
                for_each_expr(otherwise, visit);
            }
        }
    }
}
