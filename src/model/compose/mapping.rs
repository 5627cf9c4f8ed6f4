//! Merges a hardware mapping into a controlled system, as `cifmerge` does after synthesis.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::composition::{Composition, Outcome};
use super::namesakes::{Namesakes, Value};
use super::supervisors::SupervisorFile;
use crate::model::{
    AutomatonId, Component, Declaration, EventId, Expr, Invariant, Kind, Label, Model, ROOT, Role, Timer, VariableId,
};
use crate::source::{Code, Diagnostic, FileId, Sources};

#[derive(Clone)]
pub struct Mapping {
    pub content: Arc<Model>,
    /// The files that it imports, and that have supervisors or are a part of the model.
    borrowed: BTreeSet<FileId>,
    /// What it imports of supervisors.
    pub supervisors: Option<SupervisorFile>,
}

/// How much a model has of everything. What is added to it comes after that.
#[derive(Clone, Copy)]
pub struct Extent {
    pub components: usize,
    pub automata: usize,
    pub variables: usize,
    pub events: usize,
    pub enumerations: usize,
    pub definitions: usize,
    pub invariants: usize,
}

impl Extent {
    pub fn of(model: &Model) -> Self {
        Self {
            components: model.components.len(),
            automata: model.automata.len(),
            variables: model.variables.len(),
            events: model.events.len(),
            enumerations: model.enumerations.len(),
            definitions: model.definitions.len(),
            invariants: model.invariants.len(),
        }
    }

    pub fn has(&self, label: Label) -> bool {
        match label {
            Label::Event(event) => event.index() < self.events,
            Label::Input(input) => input.index() < self.variables,
        }
    }
}

impl Mapping {
    /// `given` are the files that were named as mappings.
    pub fn new(content: Arc<Model>, given: &[FileId], model: &Model, sources: &Sources, enforces: bool) -> Self {
        let automata = content.automata.iter().map(|it| (it.kind, &content.components[it.component].declaration));
        let rules = automata.chain(content.invariants.iter().map(|it| (it.kind, &it.declaration)));
        let homes = rules.filter(|(kind, _)| *kind == Kind::Supervisor).map(|(_, it)| it.span.file);
        let homes = BTreeSet::from_iter(homes.filter(|file| !given.contains(file)));
        let file = SupervisorFile::new(content.clone(), model, sources, enforces);
        let borrowed = BTreeSet::from_iter(homes.iter().chain(&file.imported).copied());
        let supervisors = (!homes.is_subset(&file.imported)).then(|| file.only_in(borrowed.clone()));
        Self { content, borrowed, supervisors }
    }

    /// Adds it to `closed`, which is `model` under its supervisors. Its automata are plants that are marked everywhere.
    pub fn merge_into(&self, model: &Model, mut closed: Model) -> Outcome<Model> {
        let mapping = &*self.content;
        let is_own = |it: &Declaration| !self.borrowed.contains(&it.span.file);
        let namesakes = Namesakes::among(model, mapping, &|it| !is_own(it))?;
        self.refuse_clashes(&namesakes, is_own)?;
        add_groups(&mut closed, mapping, is_own);

        let declaration = |id: AutomatonId| &mapping.components[mapping.automata[id].component].declaration;
        let (own, borrowed): (Vec<_>, Vec<_>) = mapping.automata.indices().partition(|&id| is_own(declaration(id)));
        let mut composition = Composition::new(closed, &namesakes, namesakes.automata());
        for &id in &own {
            let copy = composition.automaton(id);
            composition.model.automata[copy].kind = Kind::Plant;
        }
        let is_in_own = |it: &Declaration| match mapping.components[it.scope].automaton {
            Some(automaton) => own.contains(&automaton),
            None => is_own(it),
        };
        for (id, variable) in mapping.variables.iter_enumerated() {
            if !matches!(variable.role, Role::Pointer) && is_in_own(&variable.declaration) {
                composition.read(id)?;
            }
        }
        // Outputs are often algebraic variables, which nothing reads.
        for (id, definition) in mapping.definitions.iter_enumerated().filter(|(_, it)| is_in_own(&it.declaration)) {
            mapping.exprs.find(&Expr::Named(id, definition.value)).map(|it| composition.expr(it)).transpose()?;
        }
        for original in mapping.invariants.iter().filter(|it| is_in_own(&it.declaration)) {
            let invariant = composition.invariant(original)?;
            composition.model.invariants.push(Invariant { kind: Kind::Plant, ..invariant });
        }
        for timer in &mapping.timers {
            let variable: VariableId = composition.variable(timer.variable)?;
            composition.model.timers.push(Timer { variable, ..timer.clone() });
        }
        let (merged, added) = composition.finish()?;
        if let Some(&id) = borrowed.iter().find(|id| added.automata.contains_key(id)) {
            let name = mapping.automaton_name(id);
            let error = Diagnostic::error(format!("the mapping reads `{name}`, which the model does not have"));
            return Err(error
                .at(declaration(id).span)
                .help("let it read only the plants and requirements of the model"));
        }
        added.events.iter().try_for_each(|&event| refuse_outdated(&namesakes, event, is_own))?;
        Ok(merged)
    }

    /// As for `cifmerge`, only an input, an event or an equal constant may have a name that the model has too.
    fn refuse_clashes(&self, namesakes: &Namesakes, is_own: impl Fn(&Declaration) -> bool) -> Outcome<()> {
        let (mapping, model) = (&*self.content, namesakes.host);
        let clash = |it: &Declaration, reason: &str, help: &str| {
            let error = Diagnostic::error(format!("cannot merge `{}`: {reason}", mapping.absolute_name(it)));
            Err(error.code(Code::Unmergeable).at(it.span).help(help))
        };
        let rename = "rename it; to use what the model has, declare an event or an `input` of its name in a group";
        for (id, automaton) in mapping.automata.iter_enumerated() {
            let declaration = &mapping.components[automaton.component].declaration;
            if is_own(declaration) && namesakes.automaton(id).is_some() {
                return clash(declaration, "the model has this automaton too", rename);
            }
        }
        let variables = mapping.variables.iter().filter(|it| matches!(it.role, Role::Discrete { .. }));
        let definitions = mapping.definitions.iter().map(|it| (&it.declaration, it.constant));
        for (declaration, is_constant) in variables.map(|it| (&it.declaration, false)).chain(definitions) {
            match namesakes.value(declaration).filter(|_| is_own(declaration)) {
                Some(Value::Variable(id)) if matches!(model.variables[id].role, Role::Input) => {
                    let help = "leave it an input, or let the model have a sensor automaton that the mapping drives";
                    return clash(declaration, "a mapping that computes an input of the model is not supported", help);
                }
                Some(_) if !is_constant => return clash(declaration, "the model has this name too", rename),
                _ => {}
            }
        }
        Ok(())
    }
}

/// An event that the mapping uses and the model lacks is the mapping's own, unless it stands for one of the model.
fn refuse_outdated(namesakes: &Namesakes, event: EventId, is_own: impl Fn(&Declaration) -> bool) -> Outcome<()> {
    let (model, mapping) = (namesakes.host, namesakes.guest);
    let declaration = &mapping.events[event].declaration;
    let scope = mapping.component_name(declaration.scope);
    if is_own(declaration) && model.automata.indices().all(|id| model.automaton_name(id) != scope) {
        return Ok(());
    }
    let message = format!("the mapping uses the event `{}`, which the model does not have", mapping.event_name(event));
    let help = "if the model has changed, update the mapping; declare an event of its own in one of its automata";
    Err(Diagnostic::error(message).at(declaration.span).help(help))
}

/// The names of inputs and outputs stand in a table of addresses, so the file for the code must keep them.
fn add_groups(closed: &mut Model, mapping: &Model, is_own: impl Fn(&Declaration) -> bool) {
    let mut known: FxHashMap<_, _> = closed.components.indices().map(|id| (closed.component_name(id), id)).collect();
    known.insert(String::new(), ROOT);
    for (id, Component { declaration, automaton, .. }) in mapping.components.iter_enumerated().skip(1) {
        let scope = known.get(&mapping.component_name(declaration.scope)).copied();
        if let Some(scope) = scope.filter(|&it| closed.components[it].automaton.is_none())
            && automaton.is_none()
            && is_own(declaration)
        {
            let declaration = Declaration { scope, annotations: Vec::new(), ..declaration.clone() };
            let group = Component { declaration, ..Component::default() };
            known.entry(mapping.component_name(id)).or_insert_with(|| closed.components.push(group));
        }
    }
}
