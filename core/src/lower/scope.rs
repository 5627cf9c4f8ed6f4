//! Scopes, and the names that they declare.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::declaration::Meaning;
use super::value::Ty;
use super::{Checked, Lowering};
use crate::model::{AutomatonId, ComponentId, Declaration};
use crate::source::Span;
use crate::syntax::{self, Annotation, Item, ItemKind, Name, ParameterKind, VariableKind};

index_vec::define_index_type! { pub struct ScopeId = u32; DEFAULT = TOP; }
index_vec::define_index_type! { pub struct SymbolId = u32; }

pub const TOP: ScopeId = ScopeId::from_raw_unchecked(0);

/// The top level, a group, an automaton, an instance or a function.
#[derive(Default)]
pub struct Scope<'a> {
    /// Where the search for a name goes on: for an instance, that is where its definition stands.
    pub outer: Option<ScopeId>,
    /// Where a name that starts with a dot is looked up.
    pub root: ScopeId,
    /// The same for a name that starts with `^`.
    pub top: ScopeId,
    pub names: FxHashMap<&'a str, SymbolId>,
    pub members: Vec<SymbolId>,
    /// Several files can add to one group.
    pub items: Vec<&'a [Item]>,
    /// The annotations whose names resolve in this scope.
    pub annotations: Vec<&'a Annotation>,
    pub syntax: Option<&'a syntax::Component>,
    pub component: ComponentId,
    pub automaton: Option<AutomatonId>,
    pub is_function: bool,
}

pub struct Symbol<'a> {
    pub name: &'a Name,
    pub scope: ScopeId,
    pub annotations: &'a [Annotation],
    pub declared: Declared<'a>,
    /// Its index in the model, among things of its kind.
    pub index: usize,
    pub status: Status,
    pub is_used: bool,
}

pub enum Status {
    Pending,
    Open,
    Done(Checked<Meaning>),
}

#[derive(Clone, Copy)]
pub enum Declared<'a> {
    Component(ScopeId),
    /// It becomes a component once it has been instantiated.
    Instantiation(&'a Name, &'a [syntax::Expr]),
    Definition(&'a syntax::Component, Span),
    /// With its flags, and with its argument and the scope of that, unless the definition is unused.
    Parameter(&'a ParameterKind, &'a str, Option<(&'a syntax::Expr, ScopeId)>),
    Location(u32),
    Event(&'a syntax::EventType),
    Variable(VariableKind, &'a syntax::Type, &'a syntax::Variable),
    Type(&'a syntax::Type),
    Enumeration(&'a [(Vec<Annotation>, Name)]),
    Literal(SymbolId, u32),
    Function(&'a syntax::Function, Span),
    /// A parameter or a variable of a function.
    Local,
    Invariant,
}

impl Scope<'_> {
    pub fn is_instance(&self) -> bool {
        self.syntax.is_some_and(|component| component.parameters.is_some())
    }
}

impl Declared<'_> {
    pub fn noun(self) -> &'static str {
        match self {
            Declared::Component(_) | Declared::Instantiation(..) => "a component",
            Declared::Parameter(ParameterKind::Component(_), ..) => "a component",
            Declared::Definition(..) => "a component definition",
            Declared::Location(_) | Declared::Parameter(ParameterKind::Location, ..) => "a location",
            Declared::Event(_) | Declared::Parameter(ParameterKind::Event(_), ..) => "an event",
            Declared::Variable(VariableKind::Constant, ..) => "a constant",
            Declared::Variable(VariableKind::Algebraic, ..) | Declared::Parameter(..) => "an algebraic variable",
            Declared::Variable(VariableKind::Input, ..) => "an input variable",
            Declared::Variable(VariableKind::Discrete, ..) => "a discrete variable",
            Declared::Variable(VariableKind::Continuous, ..) => "a continuous variable",
            Declared::Type(_) | Declared::Enumeration(_) => "a type",
            Declared::Literal(..) => "an enumeration literal",
            Declared::Function(..) => "a function",
            Declared::Local => "a variable of a function",
            Declared::Invariant => "an invariant",
        }
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn top_scope(&mut self) -> ScopeId {
        let top = self.scopes.next_idx();
        self.scopes.push(Scope { root: top, top, ..Scope::default() })
    }

    pub(super) fn inner_scope(&mut self, outer: ScopeId, syntax: Option<&'a syntax::Component>) -> ScopeId {
        let Scope { root, top, component, .. } = self.scopes[outer];
        let mut scope = Scope { outer: Some(outer), root, top, component, syntax, ..Scope::default() };
        if scope.is_instance() {
            scope.root = self.scopes.next_idx();
        }
        self.scopes.push(scope)
    }

    pub(super) fn declare(
        &mut self,
        scope: ScopeId,
        name: &'a Name,
        annotations: &'a [Annotation],
        declared: Declared<'a>,
    ) -> SymbolId {
        let symbol = self.symbols.push(Symbol {
            name,
            scope,
            annotations,
            declared,
            index: 0,
            status: Status::Pending,
            is_used: false,
        });
        self.scopes[scope].members.push(symbol);
        match self.scopes[scope].names.entry(&name.text) {
            Entry::Vacant(entry) => _ = entry.insert(symbol),
            Entry::Occupied(first) => {
                let first = self.symbols[*first.get()].name.span;
                self.report.duplicate(name.span, first, format!("`{}` is declared twice in one scope", name.text));
            }
        }
        symbol
    }

    pub(super) fn declare_body(&mut self, scope: ScopeId, component: &'a syntax::Component) {
        self.note_body(component.span, scope);
        self.declare_items(scope, &component.items);
        for (index, location) in component.locations.iter().enumerate() {
            if let Some(name) = &location.name {
                self.declare(scope, name, &[], Declared::Location(index as u32));
            }
            location.items.iter().for_each(|item| self.declare_item(scope, item));
        }
    }

    pub(super) fn declare_items(&mut self, scope: ScopeId, items: &'a [Item]) {
        self.scopes[scope].items.push(items);
        items.iter().for_each(|item| self.declare_item(scope, item));
    }

    fn declare_item(&mut self, scope: ScopeId, item: &'a Item) {
        self.put_aside(scope, item);
        let mut declare = |name, declared| self.declare(scope, name, &item.annotations, declared);
        match &item.kind {
            ItemKind::Component(definition) if definition.parameters.is_some() => {
                declare(&definition.name, Declared::Definition(definition, item.span));
            }
            ItemKind::Component(component) => self.declare_component(scope, component, &item.annotations),
            ItemKind::Instantiation { name, definition, arguments } => {
                _ = declare(name, Declared::Instantiation(definition, arguments))
            }
            ItemKind::Events(ty, names) => names.iter().for_each(|name| _ = declare(name, Declared::Event(ty))),
            ItemKind::Variables(kind, ty, variables) => {
                variables
                    .iter()
                    .for_each(|variable| _ = declare(&variable.name, Declared::Variable(*kind, ty, variable)));
            }
            ItemKind::Types(types) => types.iter().for_each(|(name, ty)| _ = declare(name, Declared::Type(ty))),
            ItemKind::Enumeration(name, literals) => {
                let enumeration = declare(name, Declared::Enumeration(literals));
                for (index, (annotations, name)) in literals.iter().enumerate() {
                    self.declare(scope, name, annotations, Declared::Literal(enumeration, index as u32));
                }
            }
            ItemKind::Function(function) => _ = declare(&function.name, Declared::Function(function, item.span)),
            ItemKind::Invariants(_, invariants) => {
                invariants
                    .iter()
                    .filter_map(|invariant| invariant.name.as_ref())
                    .for_each(|name| _ = declare(name, Declared::Invariant));
            }
            _ => {}
        }
    }

    /// Groups of one name are one group if they are in different files.
    fn declare_component(&mut self, scope: ScopeId, component: &'a syntax::Component, annotations: &'a [Annotation]) {
        let merges = |earlier: &syntax::Component| {
            earlier.locations.is_empty()
                && component.locations.is_empty()
                && earlier.name.span.file != component.name.span.file
        };
        let inner =
            match self.scopes[scope].names.get(&*component.name.text).map(|&symbol| self.symbols[symbol].declared) {
                Some(Declared::Component(earlier)) if self.scopes[earlier].syntax.is_some_and(merges) => {
                    self.mention(component.name.span, self.scopes[scope].names[&*component.name.text]);
                    earlier
                }
                _ => {
                    let inner = self.inner_scope(scope, None);
                    self.declare(scope, &component.name, &[], Declared::Component(inner));
                    inner
                }
            };
        self.scopes[inner].syntax = Some(component);
        self.scopes[inner].annotations.extend(annotations);
        self.declare_body(inner, component);
    }

    pub(super) fn declare_local(&mut self, scope: ScopeId, name: &'a Name, meaning: Checked<(u32, Ty)>) {
        let symbol = self.declare(scope, name, &[], Declared::Local);
        self.symbols[symbol].status = Status::Done(meaning.map(|(slot, ty)| Meaning::local(slot, ty)));
    }

    /// A symbol as the model declares it, as yet without annotations.
    pub(super) fn declaration(&self, symbol: SymbolId) -> Declaration {
        let Symbol { name, scope, .. } = self.symbols[symbol];
        Declaration {
            name: name.text.to_string(),
            scope: self.scopes[scope].component,
            span: name.span,
            annotations: Vec::new(),
        }
    }
}
