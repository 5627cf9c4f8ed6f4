//! Annotations to paste: one that declares the help that an objective needs, and those that forbid some of it.

use crate::emit::cif::{escape_identifier, expr_text};
use crate::model::{BinaryOp, Expr, Label, Model, Notion, Objective, Type, VariableId};
use crate::pipeline::{Assumptions, Ban, Need, Reliance};
use crate::present::annotation::annotation_with_events;
use crate::present::lookup::labels;
use crate::present::names::Names;

/// The objective with only the labels that `is_left`. `pattern` says that in words that fit an objective without `events`.
fn narrowed(
    names: Names,
    objective: &Objective,
    name: String,
    pattern: String,
    is_left: impl Fn(Label) -> bool,
) -> String {
    let all = objective.events.clone().unwrap_or_else(|| labels(names.model).collect());
    let events = Some(all.into_iter().filter(|&label| is_left(label)).collect());
    let objective = Objective { name, declarations: Vec::new(), events, ..objective.clone() };
    annotation_with_events(names, &objective, String::new(), Some(pattern))
}

/// The start of the name of an annotation that is made from an objective.
fn stem(names: Names, objective: &Objective) -> String {
    let is_placed = objective.declarations.first().is_some_and(|&it| names.sources.short_place(it) == objective.name);
    if is_placed || objective.notion == Notion::Standard { "finish".into() } else { objective.name.clone() }
}

/// The objective with no more help than its needs.
pub fn help_annotation(names: Names, found: &Assumptions, reliance: &Reliance) -> String {
    let (objective, help) = (&found.declared[reliance.task], Vec::from_iter(reliance.needs.iter().map(|it| it.label)));
    let is_controllable = |label: Label| label.event().is_some_and(|event| names.model.events[event].controllable);
    let has_controllable = names.model.events.iter().any(|event| event.controllable);
    let parts = has_controllable.then(|| "controllable".to_owned()).into_iter();
    let pattern = Vec::from_iter(parts.chain(help.iter().map(|&label| names.label(label)))).join(", ");
    let name = format!("{} as assumed", stem(names, objective));
    let line = narrowed(names, objective, name, pattern, |label| is_controllable(label) || help.contains(&label));
    keeping_standard(found, line, objective.notion == Notion::Standard)
}

/// The first mode or `@@nonblocking` of a model switches ordinary nonblocking off, so a second line switches it on.
fn keeping_standard(found: &Assumptions, line: String, implies_standard: bool) -> String {
    let is_first = found.declared.iter().all(|it| !it.notion.replaces_standard());
    if is_first && !implies_standard { line + "\n@@nonblocking" } else { line }
}

/// That a variable has a value, in CIF.
fn predicate(model: &Model, variable: VariableId, value: i64) -> String {
    let mut model = model.clone();
    let read = model.read(variable);
    let predicate = match model.variables[variable].ty {
        Type::Bool => model.differs(read, 1 - value),
        Type::Location(automaton) => model.at(automaton, value as u32),
        ty => {
            let constant = model.constant(ty, value);
            model.exprs.add(Expr::Binary(BinaryOp::Equal, read, constant))
        }
    };
    expr_text(&model, predicate)
}

/// What to add to the model, so that an objective also holds without any of the labels of which a need is one.
pub fn ban_annotation(names: Names, found: &Assumptions, task: usize, need: &Need, ban: &Ban) -> String {
    let (objective, banned, listed) = (&found.declared[task], &need.one_of, names.labels(&need.one_of));
    let line = match ban.mode {
        Some((variable, value)) => {
            // Two declarations of one name would make one mode.
            let mut name = format!("no_{}", listed[0].replace('.', "_"));
            while names.model.objectives.iter().any(|it| it.name == name) {
                name += "_either";
            }
            let predicate = predicate(names.model, variable, value);
            format!("@@mode({}: {predicate})", escape_identifier(&name))
        }
        None => {
            let name = format!("{} without {}", stem(names, objective), names.either(need));
            narrowed(names, objective, name, format!("*, -{}", listed.join(", -")), |label| !banned.contains(&label))
        }
    };
    keeping_standard(found, line, objective.notion == Notion::Standard && ban.mode.is_none())
}
