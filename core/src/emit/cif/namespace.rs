//! Moves a model into a namespace, so that it can be merged with the original: they then share only their events.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Annotation, Argument, Component, ComponentId, Declaration, Member, Model, Piece, ROOT, Verbatim};
use crate::source::Diagnostic;

/// Wraps all but the events in nested groups. The events keep their absolute names. After an error the model is of no use.
pub fn wrap_in_namespace(model: &mut Model, namespace: &[String]) -> Result<(), Diagnostic> {
    if namespace.is_empty() {
        return Ok(());
    }
    name_modes(model);
    let originals: Vec<_> =
        model.components.iter().map(|it| (it.declaration.scope, it.declaration.name.clone())).collect();
    let events = std::mem::take(&mut model.events);

    // The groups go in front, so the old top level becomes the last of them.
    let shift = namespace.len();
    let parents = (0..shift).map(|index| index.saturating_sub(1));
    let names = [""].into_iter().chain(namespace.iter().map(String::as_str));
    let mut groups: Vec<_> = parents.zip(names).map(|(parent, name)| group(ComponentId::new(parent), name)).collect();
    Shift(shift).model(model);
    let top = std::mem::replace(
        &mut model.components[ROOT].declaration,
        group(ComponentId::new(shift - 1), &namespace[shift - 1]).declaration,
    );
    groups[0].declaration.annotations = top.annotations;
    model.components.raw.splice(..0, groups);

    let taken: FxHashSet<_> = model.declared_names().map(|(scope, name)| (scope, name.to_owned())).collect();
    let open = model.components.iter_enumerated().filter(|(_, component)| component.automaton.is_none());
    let mut groups: FxHashMap<_, _> =
        open.map(|(id, it)| ((it.declaration.scope, it.declaration.name.clone()), id)).collect();
    for mut event in events {
        let declaration = &mut event.declaration;
        let conflict = || {
            let error =
                Diagnostic::error(format!("namespace `{}` clashes with the name of this event", namespace.join(".")));
            error.at(declaration.span).help("choose a namespace that the model does not use as a name")
        };
        let around = std::iter::successors(Some(declaration.scope), |scope| Some(originals[scope.index()].0));
        let path: Vec<_> = around.take_while(|&scope| scope != ROOT).map(|scope| &originals[scope.index()].1).collect();
        let mut scope = ROOT;
        for name in path.into_iter().rev() {
            let key = (scope, name.clone());
            if taken.contains(&key) && !groups.contains_key(&key) {
                return Err(conflict());
            }
            scope = *groups.entry(key).or_insert_with(|| model.components.push(group(scope, name)));
        }
        if taken.contains(&(scope, declaration.name.clone())) {
            return Err(conflict());
        }
        declaration.scope = scope;
        Shift(shift).annotations(&mut declaration.annotations);
        model.events.push(event);
    }
    Ok(())
}

fn group(scope: ComponentId, name: &str) -> Component {
    Component { declaration: Declaration { name: name.to_owned(), scope, ..Default::default() }, ..Default::default() }
}

/// A bare `@mode` takes the absolute name of its variable, which is about to change.
fn name_modes(model: &mut Model) {
    let is_bare = |annotation: &Annotation| annotation.name == "mode" && annotation.arguments.is_empty();
    for id in model.definitions.indices() {
        while let Some(index) = model.definitions[id].declaration.annotations.iter().position(is_bare) {
            let name = model.absolute_name(&model.definitions[id].declaration);
            model.definitions[id].declaration.annotations[index].arguments.push((None, Argument::Text(name)));
        }
    }
}

/// Adds to every id of a component.
struct Shift(usize);

impl Shift {
    fn model(&self, model: &mut Model) {
        model.components.iter_mut().for_each(|component| self.declaration(&mut component.declaration));
        model.variables.iter_mut().for_each(|variable| self.declaration(&mut variable.declaration));
        model.definitions.iter_mut().for_each(|definition| self.declaration(&mut definition.declaration));
        model.invariants.iter_mut().for_each(|invariant| self.declaration(&mut invariant.declaration));
        model.exprs.tables.iter_mut().for_each(|table| self.verbatim(&mut table.source));
        model
            .objectives
            .iter_mut()
            .flat_map(|objective| objective.marking.iter_mut().flatten())
            .for_each(|id| *id += self.0);
        for enumeration in &mut model.enumerations {
            self.declaration(&mut enumeration.declaration);
            enumeration.literal_annotations.iter_mut().for_each(|annotations| self.annotations(annotations));
        }
        for auxiliary in &mut model.auxiliaries {
            self.declaration(&mut auxiliary.declaration);
            self.verbatim(&mut auxiliary.text);
        }
        for automaton in &mut model.automata {
            automaton.component += self.0;
            for location in &mut automaton.locations {
                self.declaration(&mut location.declaration);
                location.edges.iter_mut().for_each(|edge| self.annotations(&mut edge.annotations));
            }
        }
    }

    fn declaration(&self, declaration: &mut Declaration) {
        declaration.scope += self.0;
        self.annotations(&mut declaration.annotations);
    }

    fn annotations(&self, annotations: &mut [Annotation]) {
        for (_, argument) in annotations.iter_mut().flat_map(|annotation| &mut annotation.arguments) {
            match argument {
                Argument::Verbatim(verbatim) => self.verbatim(verbatim),
                Argument::Pattern(text, members) => {
                    *text = None;
                    for member in members {
                        if let Member::Component(component) = member {
                            *component += self.0;
                        }
                    }
                }
                Argument::Expr(_) | Argument::Text(_) => {}
            }
        }
    }

    fn verbatim(&self, verbatim: &mut Verbatim) {
        for piece in &mut verbatim.pieces {
            if let Piece::Reference(scope, _) = piece {
                *scope += self.0;
            }
        }
    }
}
