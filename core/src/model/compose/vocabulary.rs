//! The names by which one of two compared models is known to the other.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::namesakes::Namesakes;
use crate::model::{Declaration, EnumerationId, EventId, Label, Model, Type, VariableId};
use crate::source::{Code, Diagnostic, closest};

/// An absolute name of the old model, and the one that it has in the new model.
pub type Rename = (String, String);

#[derive(Clone)]
pub struct Vocabulary {
    pub events: IndexVec<EventId, String>,
    /// A location pointer has the name of its automaton.
    pub variables: IndexVec<VariableId, String>,
    /// The locations or literals of each variable. A Boolean or an integer has none.
    pub values: IndexVec<VariableId, Vec<String>>,
}

impl Vocabulary {
    /// Those of the old and the new model. Only a `supervised` one can have a namespace that synthesis added.
    pub fn of(models: [&Model; 2], supervised: [bool; 2], renames: &[Rename]) -> Result<[Self; 2], Diagnostic> {
        let [old, new] = [0, 1].map(|side| {
            let namesakes = supervised[side].then(|| Namesakes::new(models[1 - side], models[side]).ok()).flatten();
            move |it: &Declaration| namesakes.as_ref().map_or_else(|| models[side].absolute_name(it), |by| by.name(it))
        });
        if !renames.is_empty() {
            let known = [all_names(models[0], &old), all_names(models[1], &new)];
            check(renames, &known)?;
        }
        let old = Self::new(models[0], &old, renames);
        old.require_distinct().map(|()| [old, Self::new(models[1], &new, &[])])
    }

    fn new(model: &Model, name: &dyn Fn(&Declaration) -> String, renames: &[Rename]) -> Self {
        let last = |it: &Declaration| match it.name.is_empty() {
            true => String::new(),
            false => renamed(&name(it), renames).rsplit('.').next().unwrap_or_default().to_owned(),
        };
        let values = model.variables.iter().map(|variable| match variable.ty {
            Type::Bool | Type::Int(_) => Vec::new(),
            Type::Location(id) => model.automata[id].locations.iter().map(|it| last(&it.declaration)).collect(),
            Type::Enumeration(id) => literals(model, id).map(|it| last(&it)).collect(),
        });
        Self {
            events: model.events.indices().map(|id| renamed(&model.event_name(id), renames)).collect(),
            variables: model.variables.iter().map(|it| renamed(&name(&it.declaration), renames)).collect(),
            values: values.collect(),
        }
    }

    /// Fails if renaming has given two things one name.
    fn require_distinct(&self) -> Result<(), Diagnostic> {
        let lists = [&self.events.raw, &self.variables.raw].into_iter().chain(&self.values);
        let mut repeated = lists.filter_map(|names| {
            let mut seen = FxHashSet::default();
            names.iter().find(|name| !seen.insert(*name))
        });
        repeated.next().map_or(Ok(()), |name| {
            let error = Diagnostic::error(format!("after renaming, the old model has the name `{name}` twice"));
            Err(error.help("rename the other one too; all renamings apply at once, so two names can be swapped"))
        })
    }

    pub fn label(&self, label: Label) -> &str {
        match label {
            Label::Event(event) => &self.events[event],
            Label::Input(input) => &self.variables[input],
        }
    }

    pub fn variables_by_name(&self) -> FxHashMap<&str, VariableId> {
        self.variables.iter_enumerated().map(|(id, name)| (name.as_str(), id)).collect()
    }
}

fn literals(model: &Model, id: EnumerationId) -> impl Iterator<Item = Declaration> {
    let (enumeration, scope) = (&model.enumerations[id], model.enumerations[id].declaration.scope);
    enumeration.literals.iter().map(move |name| Declaration { name: name.clone(), scope, ..Declaration::default() })
}

fn all_names(model: &Model, name: &dyn Fn(&Declaration) -> String) -> Vec<String> {
    let locations = model.automata.iter().flat_map(|it| &it.locations).map(|it| &it.declaration);
    let declarations = model.variables.iter().map(|it| &it.declaration).chain(locations);
    (model.events.indices().map(|id| model.event_name(id)))
        .chain(declarations.filter(|it| !it.name.is_empty()).map(name))
        .chain(model.enumerations.indices().flat_map(|id| literals(model, id)).map(|it| name(&it)))
        .collect()
}

/// What is left of a name after itself, or after a component that holds it.
fn within<'a>(name: &'a str, scope: &str) -> Option<&'a str> {
    name.strip_prefix(scope).filter(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// The most specific renaming counts.
fn renamed(name: &str, renames: &[Rename]) -> String {
    let fitting = renames.iter().filter_map(|(from, to)| Some((within(name, from)?, to)));
    fitting.min_by_key(|(rest, _)| rest.len()).map_or_else(|| name.to_owned(), |(rest, to)| format!("{to}{rest}"))
}

fn check(renames: &[Rename], known: &[Vec<String>; 2]) -> Result<(), Diagnostic> {
    for (index, (from, to)) in renames.iter().enumerate() {
        if renames[..index].iter().any(|earlier| earlier.0 == *from && earlier.1 != *to) {
            return Err(Diagnostic::error(format!("`{from}` is renamed twice")).help("give it one new name"));
        }
        for ((name, known), age) in [from, to].into_iter().zip(known).zip(["old", "new"]) {
            if !known.iter().any(|it| within(it, name).is_some()) {
                let near = closest(name, known.iter().map(String::as_str));
                let hint = near.map(|near| format!(", such as `{near}`")).unwrap_or_default();
                let message = format!("cannot rename `{from}` to `{to}`: the {age} model has no `{name}`");
                let help = format!("give the absolute name of an event, a variable, a location or a component{hint}");
                return Err(Diagnostic::error(message).code(Code::UnknownName).help(help));
            }
        }
    }
    Ok(())
}
