//! The controlled system as a model: the plants, the requirements turned into supervisors, and one automaton of guards.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use crate::model::{
    Automaton, Communication, Component, ComponentId, Declaration, Definition, Edge, EventId, Expr, ExprId, Exprs,
    Kind, Location, Model, ROOT, Role, Type, Variable,
};

/// A part of a guard that is used again gets a name once that saves this many tests.
const MIN_SAVING: usize = 8;
/// A part that nests deeper gets a name too, for people and for parsers.
const MAX_DEPTH: usize = 12;

/// The names that the top level declares, enumeration literals included.
pub fn top_level_names(model: &Model) -> FxHashSet<&str> {
    model.declared_names().filter(|&(scope, _)| scope == ROOT).map(|(_, name)| name).collect()
}

/// `exprs` extends the model's expressions with those of the guards. The names are the automaton's, and what those of
/// its shared parts start with.
pub fn supervised_model(
    model: &Model,
    (name, prefix): (&str, &str),
    exprs: &Exprs,
    guards: &[(EventId, ExprId)],
    initial: ExprId,
) -> Model {
    let mut model = model.clone();
    model.change_kind(Kind::Requirement, Kind::Supervisor);

    let (component, automaton) = (model.components.next_idx(), model.automata.next_idx());
    let roots: Vec<_> = guards.iter().map(|&(_, guard)| guard).chain([initial]).collect();
    let copies = copy_with_sharing(&mut model, (component, prefix), exprs, &roots);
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

/// The predicates of the automaton that [`supervised_model`] added, as text, each with what it is for.
pub fn listed_guards(model: &Model) -> Vec<(String, String)> {
    let Some(supervisor) = model.automata.last() else { return Vec::new() };
    let edges = supervisor.locations.iter().flat_map(|location| &location.edges);
    let guards = edges.map(|edge| (model.event_name(edge.events[0].0), edge.guard));
    let initial = model.components[supervisor.component].initial.iter().map(|&initial| ("initial".into(), initial));
    let shared = model.definitions.iter().filter(|part| part.declaration.scope == supervisor.component);
    let shared = shared.map(|part| (model.absolute_name(&part.declaration), part.value));
    guards.chain(initial).chain(shared).map(|(name, expr)| (name, super::cif::expr_text(model, expr))).collect()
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
    let parts = exprs.subexpressions(roots.iter().copied());
    let mut uses = vec![0; exprs.len()];
    roots.iter().for_each(|root| uses[root.index()] += 1);
    parts.iter().for_each(|&part| exprs[part].for_each_operand(|operand| uses[operand.index()] += 1));

    let mut copies = index_vec![Exprs::TRUE; exprs.len()];
    model.exprs.reserve(parts.len());
    let (mut tests, mut depths) = (vec![1; exprs.len()], vec![0; exprs.len()]);
    let first_definition = model.definitions.len();
    for part in parts {
        let expr = &exprs[part];
        let mut copy = model.exprs.add(expr.map_operands(|operand| copies[operand]));
        let (mut own_tests, mut depth) = (0, 0);
        expr.for_each_operand(|operand| {
            let chained = std::mem::discriminant(expr) == std::mem::discriminant(&exprs[operand]);
            own_tests += tests[operand.index()];
            depth = depth.max(depths[operand.index()] + usize::from(!chained));
        });
        match expr {
            Expr::And(_) | Expr::Or(_)
                if (uses[part.index()] - 1) * (own_tests - 1) >= MIN_SAVING || depth > MAX_DEPTH =>
            {
                let name = format!("{prefix}{}", model.definitions.len() - first_definition + 1);
                let shared =
                    Definition { declaration: declaration(&name, scope), constant: false, ty: Type::Bool, value: copy };
                copy = model.exprs.add(Expr::Named(model.definitions.push(shared), copy));
            }
            Expr::And(_) | Expr::Or(_) | Expr::Unary(..) => {
                (tests[part.index()], depths[part.index()]) = (own_tests, depth)
            }
            _ => {}
        }
        copies[part] = copy;
    }
    copies
}
