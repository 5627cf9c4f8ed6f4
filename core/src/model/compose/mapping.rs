//! Merges a hardware mapping into a controlled system, as `cifmerge` does after synthesis.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::composition::{Composition, Outcome};
use super::misfits::Misfits;
use super::namesakes::Namesakes;
use super::supervisors::{SupervisorFile, lies_in};
use crate::model::{
    AutomatonId, Component, Declaration, Expr, Invariant, Kind, Label, Model, ROOT, Role, Timer, VariableId,
};
use crate::source::{Diagnostic, FileId, Sources};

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
        // The text tells, whatever path leads to it.
        let texts: FxHashSet<_> = model.files().into_iter().map(|file| sources.text(file)).collect();
        let mut borrowed = content.files();
        borrowed.retain(|file| !given.contains(file) && texts.contains(sources.text(*file)));
        let automata = content.automata.iter().map(|it| (it.kind, &content.components[it.component].declaration));
        let rules = automata.chain(content.invariants.iter().map(|it| (it.kind, &it.declaration)));
        let homes = rules.filter(|(kind, _)| *kind == Kind::Supervisor).map(|(_, it)| it.span.file);
        let homes = Vec::from_iter(homes.filter(|file| !given.contains(file) && !borrowed.contains(file)));
        borrowed.extend(&homes);
        let file = || SupervisorFile::new(content.clone(), model, sources, enforces).only_in(borrowed.clone());
        let supervisors = (!homes.is_empty()).then(file);
        Self { content, borrowed, supervisors }
    }

    /// Adds it to `closed`, which is `model` under its supervisors. Its automata are plants that are marked everywhere.
    pub fn merge_into(&self, model: &Model, closed: &Model) -> Outcome<Model> {
        let mapping = &*self.content;
        let is_own = |it: &Declaration| !lies_in(&self.borrowed, mapping, it);
        let namesakes = Namesakes::among(model, mapping, &|it| !is_own(it))?;
        let misfits = Misfits { namesakes: &namesakes, closed, is_own: &is_own };
        misfits.refuse()?;
        let mut closed = closed.clone();
        add_groups(&mut closed, mapping, is_own);

        let declaration = |id: AutomatonId| &mapping.components[mapping.automata[id].component].declaration;
        let (own, borrowed): (Vec<_>, Vec<_>) = mapping.automata.indices().partition(|&id| is_own(declaration(id)));
        let mut composition = Composition::new(closed, &namesakes, namesakes.automata());
        for &id in &own {
            let copy = composition.automaton(id);
            composition.model.automata[copy].kind = Kind::Plant;
        }
        for (id, variable) in mapping.variables.iter_enumerated() {
            if !matches!(variable.role, Role::Pointer) && is_own(&variable.declaration) {
                composition.read(id)?;
            }
        }
        // Outputs are often algebraic variables, which nothing reads.
        for (id, definition) in mapping.definitions.iter_enumerated().filter(|(_, it)| is_own(&it.declaration)) {
            mapping.exprs.find(&Expr::Named(id, definition.value)).map(|it| composition.expr(it)).transpose()?;
        }
        for original in mapping.invariants.iter().filter(|it| is_own(&it.declaration)) {
            let invariant = composition.invariant(original)?;
            composition.model.invariants.push(Invariant { kind: Kind::Plant, ..invariant });
        }
        for (scope, component) in mapping.components.iter_enumerated().filter(|(_, it)| it.automaton.is_none()) {
            let span = |predicate| mapping.predicate_spans.get(&(scope, predicate)).copied().unwrap_or_default();
            for &predicate in component
                .initial
                .iter()
                .filter(|&&it| is_own(&Declaration { scope, span: span(it), ..Declaration::default() }))
            {
                let predicate = composition.expr(predicate)?;
                composition.model.components[ROOT].initial.push(predicate);
            }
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
        added.events.iter().try_for_each(|&event| misfits.refuse_outdated(event))?;
        Ok(merged)
    }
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
