//! From the names that a user types to ids.

use crate::lower::unmatched;
use crate::model::{EventId, Label, Member, Model, Role, Universe};
use crate::sorting::Sort;
use crate::source::{Code, Diagnostic, quoted};

/// The events and the input variables.
pub fn labels(model: &Model) -> impl Iterator<Item = Label> {
    let inputs = model.variables.iter_enumerated().filter(|(_, variable)| matches!(variable.role, Role::Input));
    model.events.indices().map(Label::Event).chain(inputs.map(|(id, _)| Label::Input(id)))
}

/// The one of some things that has an absolute name. `noun` says what they are.
pub fn named<T>(things: impl Iterator<Item = (String, T)>, name: &str, noun: &str) -> Result<T, Diagnostic> {
    let name = name.replace('$', "");
    let (ending, mut others) = (format!(".{name}"), Vec::new());
    for (other, thing) in things {
        if other == name {
            return Ok(thing);
        }
        others.push(other);
    }
    let nearest = others.iter().min_by_key(|other| (!other.ends_with(&ending), strsim::levenshtein(other, &name)));
    let hint = nearest.map(|other| format!(", such as `{other}`")).unwrap_or_default();
    let error = Diagnostic::error(format!("the model has no {noun} `{name}`")).code(Code::UnknownName);
    Err(error.help(format!("give an absolute name{hint}")))
}

pub fn label_named(model: &Model, name: &str) -> Result<Label, Diagnostic> {
    named(labels(model).map(|label| (model.label_name(label), label)), name, "event")
}

/// The events that one of some patterns matches, in order.
pub fn events_matching_any(model: &Model, patterns: &[impl AsRef<str>]) -> Result<Vec<EventId>, Diagnostic> {
    let each = patterns.iter().map(|pattern| events_matching(model, pattern.as_ref()));
    let mut events = each.collect::<Result<Vec<_>, _>>()?.concat();
    events.order();
    events.dedup();
    Ok(events)
}

/// The events that a pattern matches.
pub fn events_matching(model: &Model, pattern: &str) -> Result<Vec<EventId>, Diagnostic> {
    let candidates = Universe::Labels.candidates(model);
    let members = candidates.matching(pattern, Universe::Labels, model);
    let members = members.map_err(|part| unmatched(&part, Universe::Labels, &candidates))?;
    let events = Vec::from_iter(
        members.into_iter().filter_map(|it| if let Member::Event(event) = it { Some(event) } else { None }),
    );
    if events.is_empty() || pattern.trim_start().starts_with('-') {
        let error =
            Diagnostic::error(format!("the pattern {} does not select the events that it seems to", quoted(pattern)));
        return Err(error.help(
            "a pattern starts with an empty selection, and has to leave an event; for all but some, write `*, -NAME`",
        ));
    }
    Ok(events)
}
