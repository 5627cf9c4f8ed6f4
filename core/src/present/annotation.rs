//! An objective as an annotation that can stand at the top of its model.

use super::names::{Names, objective_title};
use crate::emit::cif::{expr_text, string_literal};
use crate::model::{Expr, ExprId, Exprs, Label, Member, Objective, Universe};
use crate::pipeline::{Cell, FaultReview, Tolerance};
use crate::sorting::set_of;

/// So many names still fit on a line.
const MAX_LISTED: usize = 6;

/// How many faults at once the offered annotation covers, and the faults that it excludes by its `within`.
pub fn offer<'a>(review: &'a FaultReview, tolerance: &Tolerance) -> (usize, Vec<&'a Cell>) {
    let own =
        review.cells.iter().filter(|cell| cell.task == tolerance.task && tolerance.tolerates == 0 && !cell.is_excluded);
    let (free, costly): (Vec<_>, Vec<_>) = own.partition(|cell| cell.cost.is_none());
    let faults = if free.is_empty() { tolerance.shown() } else { tolerance.reachable.min(1) };
    (faults, if faults > 0 { costly } else { Vec::new() })
}

/// Where an annotation goes that takes the place of an objective, as the end of a sentence.
pub fn replacing(names: Names, objective: &Objective) -> String {
    let title = names.placed(objective_title(objective), objective.declarations.first().copied());
    match objective.declarations[..] {
        [only] if names.sources.snippet(only).starts_with("@@") => format!("replace {title} by this line:"),
        _ => format!("remove each `@mode:each` of {title}, and start the model with this line:"),
    }
}

/// The objective for only the modes that are tolerated. If some single fault is not, those are the modes of the free ones.
pub fn tolerating(names: Names, review: &FaultReview, tolerance: &Tolerance) -> String {
    let (objective, (faults, costly)) = (&review.declared[tolerance.task], offer(review, tolerance));
    let mut model = names.model.clone();
    let excluded = costly.iter().map(|cell| {
        let predicate = model.differs(cell.fault.0, cell.fault.1);
        let text = expr_text(&model, predicate);
        if matches!(model.exprs[predicate], Expr::Variable(..) | Expr::At(..) | Expr::Named(..))
            || predicate != cell.fault.0
        {
            text
        } else {
            format!("({text})")
        }
    });
    let bounded = Objective { faults: Some(faults as u32), ..objective.clone() };
    annotation(names, &bounded, Vec::from_iter(excluded).join(" and "))
}

/// `narrower` is a predicate that narrows the objective's `within`, or empty.
pub fn annotation(names: Names, objective: &Objective, narrower: String) -> String {
    annotation_with_events(names, objective, narrower, None)
}

/// The same, with the pattern `preferred` for its `events` if that matches just those.
pub fn annotation_with_events(
    names: Names,
    objective: &Objective,
    narrower: String,
    preferred: Option<String>,
) -> String {
    let is_placed =
        objective.declarations.first().is_some_and(|&span| names.sources.short_place(span) == objective.name);
    let name = if is_placed { objective.faults.map(|_| "faults") } else { Some(&*objective.name) };
    let mut fields = Vec::from_iter(name.map(|name| ("name", string_literal(name))));
    let given = |predicate| (predicate != Exprs::TRUE).then(|| names.expr(predicate));
    let within = match (given(objective.within), narrower) {
        (within, excluded) if excluded.is_empty() => within,
        (None, excluded) => Some(excluded),
        (Some(within), excluded) => Some(format!("({within}) and {excluded}")),
    };
    for (field, predicate) in [("from", given(objective.from)), ("within", within), ("goal", given(objective.goal))] {
        fields.extend(predicate.map(|predicate| (field, predicate)));
    }
    match (&objective.marking, objective.goal != Exprs::TRUE) {
        (None, false) => {}
        (Some(none), true) if none.is_empty() => {}
        (None, true) => fields.push(("marking", string_literal("*"))),
        (Some(components), _) => {
            let listed = pattern(names, Universe::Components, components.iter().map(|&it| Member::Component(it)), None);
            // This form says that the marker predicates around them are left out on purpose.
            let start = if names.model.overlooked_markers(&listed, components).is_empty() { "" } else { "*, -*, " };
            fields.push(("marking", string_literal(&format!("{start}{listed}"))));
        }
    }
    fields.extend((!objective.each.is_empty()).then(|| ("each", members(names, &objective.each))));
    fields.extend(objective.faults.map(|faults| ("faults", faults.to_string())));
    if let Some(labels) = &objective.events {
        let member = |label: &Label| match *label {
            Label::Event(event) => Member::Event(event),
            Label::Input(variable) => Member::Variable(variable),
        };
        fields
            .push(("events", string_literal(&pattern(names, Universe::Labels, labels.iter().map(member), preferred))));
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
        return string_literal(&pattern(names, Universe::State, members, None));
    }
    match &Vec::from_iter(each.iter().map(|&member| names.expr(member)))[..] {
        [only] => only.clone(),
        several => format!("({})", several.join(", ")),
    }
}

/// A pattern that matches just these: the `preferred` one, or else the shortest of a few.
fn pattern(
    names: Names,
    universe: Universe,
    members: impl IntoIterator<Item = Member>,
    preferred: Option<String>,
) -> String {
    let (model, members) = (names.model, Vec::from_iter(members));
    let candidates = universe.candidates(model);
    let name = |&member: &Member| model.absolute_name(model.member_declaration(member));
    let (listed, wanted) = (Vec::from_iter(members.iter().map(name)), set_of(members.iter().map(name)));
    let is_few = listed.len() <= MAX_LISTED;
    let others = candidates.names().filter(|other| !wanted.contains(*other)).map(|other| format!(", -{other}"));
    // What is added to the model later would match "all but these", so that form is only for long lists.
    let all_but = format!("*{}", String::from_iter(others));
    let mut forms = Vec::from_iter((!is_few || all_but == "*").then_some(all_but));
    forms.push("*, -*".into());
    forms.extend(universe.words().iter().map(|&(word, _)| word.to_owned()));
    if let [first, _, ..] = &listed[..] {
        let head =
            (0..=first.len()).rev().find(|&end| listed.iter().all(|it| it.starts_with(&first[..end]))).unwrap_or(0);
        let tail = (head..=first.len()).find(|&start| listed.iter().all(|it| it[head..].ends_with(&first[start..])));
        forms.push(format!("{}*{}", &first[..head], &first[tail.unwrap_or(first.len())..]));
    }
    let is_exact = |form: &String| {
        candidates.matching(form, universe, model).is_ok_and(|found| set_of(found.iter().map(name)) == wanted)
    };
    if let Some(preferred) = preferred.filter(is_exact) {
        return preferred;
    }
    [model.listing(&members)]
        .into_iter()
        .chain(forms.into_iter().filter(is_exact))
        .min_by_key(String::len)
        .unwrap_or_default()
}
