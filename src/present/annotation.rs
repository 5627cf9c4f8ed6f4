//! An objective as an annotation that can stand at the top of its model.

use std::collections::BTreeSet;

use super::names::Names;
use crate::emit::cif::string_literal;
use crate::model::{Expr, ExprId, Exprs, Label, Member, Objective, ROOT, Type, Universe};

/// The objective for only the modes with at most so many faults.
pub fn tolerating(names: Names, objective: &Objective, faults: usize) -> String {
    let is_placed =
        objective.declarations.first().is_some_and(|&span| names.sources.short_place(span) == objective.name);
    let mut fields = vec![("name", string_literal(if is_placed { "faults" } else { &objective.name }))];
    for (field, predicate) in [("from", objective.from), ("within", objective.within), ("goal", objective.goal)] {
        fields.extend((predicate != Exprs::TRUE).then(|| (field, names.expr(predicate))));
    }
    match (&objective.marking, objective.goal != Exprs::TRUE) {
        (None, false) => {}
        (Some(none), true) if none.is_empty() => {}
        (None, true) => fields.push(("marking", string_literal("*"))),
        (Some(components), _) => {
            fields.push((
                "marking",
                pattern(names, Universe::Components, components.iter().map(|&it| Member::Component(it))),
            ));
        }
    }
    fields.extend([("each", members(names, &objective.each)), ("faults", faults.to_string())]);
    if let Some(labels) = &objective.events {
        let member = |label: &Label| match *label {
            Label::Event(event) => Member::Event(event),
            Label::Input(variable) => Member::Variable(variable),
        };
        fields.push(("events", pattern(names, Universe::Labels, labels.iter().map(member))));
    }
    fields.extend(objective.steps.map(|steps| ("steps", steps.to_string())));
    format!(
        "@@nonblocking({})",
        Vec::from_iter(fields.iter().map(|(field, value)| format!("{field}: {value}"))).join(", ")
    )
}

/// A pattern if they all have names, and else a tuple.
fn members(names: Names, each: &[ExprId]) -> String {
    let named = |&member: &ExprId| match names.system.exprs[member] {
        Expr::Variable(variable, _) => Some(Member::Variable(variable)),
        Expr::Named(definition, _) if !names.model.definitions[definition].constant => {
            Some(Member::Definition(definition))
        }
        _ => None,
    };
    if let Some(members) = each.iter().map(named).collect::<Option<Vec<_>>>() {
        return pattern(names, Universe::State, members);
    }
    // A tuple cannot hold an automaton, so the index of its location stands for it.
    let value = |&member: &ExprId| match names.type_of(member) {
        Type::Location(id) if let count @ 2.. = names.model.automata[id].locations.len() => {
            let cases = (1..count as i64).map(|index| format!("{}: {index}", names.equation(member, index)));
            format!("if {} else 0 end", Vec::from_iter(cases).join(" elif "))
        }
        Type::Location(_) => "0".into(),
        _ => names.expr(member),
    };
    match &Vec::from_iter(each.iter().map(value))[..] {
        [only] => only.clone(),
        several => format!("({})", several.join(", ")),
    }
}

/// The shortest of a few patterns that match just these.
fn pattern(names: Names, universe: Universe, members: impl IntoIterator<Item = Member>) -> String {
    let (model, members) = (names.model, Vec::from_iter(members));
    let candidates = universe.candidates(model);
    let name = |&member: &Member| model.absolute_name(model.member_declaration(member));
    let (listed, wanted) = (Vec::from_iter(members.iter().map(name)), BTreeSet::from_iter(members.iter().map(name)));
    let others = candidates.names().filter(|other| !wanted.contains(*other)).map(|other| format!(", -{other}"));
    let mut forms = vec![format!("*{}", String::from_iter(others)), "*, -*".into()];
    forms.extend(universe.words().iter().map(|&(word, _)| word.to_owned()));
    if let [first, _, ..] = &listed[..] {
        let head =
            (0..=first.len()).rev().find(|&end| listed.iter().all(|it| it.starts_with(&first[..end]))).unwrap_or(0);
        let tail = (head..=first.len()).find(|&start| listed.iter().all(|it| it[head..].ends_with(&first[start..])));
        forms.push(format!("{}*{}", &first[..head], &first[tail.unwrap_or(first.len())..]));
    }
    let is_exact = |form: &String| {
        candidates
            .matching(form, universe, model)
            .is_ok_and(|found| BTreeSet::from_iter(found.iter().map(name)) == wanted)
    };
    // The top level has no name, so only `*` gives it.
    let plain = (!members.contains(&Member::Component(ROOT))).then(|| listed.join(", ")).filter(|it| !it.is_empty());
    string_literal(
        &plain.into_iter().chain(forms.into_iter().filter(is_exact)).min_by_key(String::len).unwrap_or_default(),
    )
}
