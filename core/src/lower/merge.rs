//! Merges several models as ESCET's `cifmerge` does: what has one absolute name is one thing.
//!
//! Each model keeps its own scopes, so a name means what it means in that model alone. Only the flat model is shared.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::declaration::Meaning;
use super::expression::Context;
use super::scope::{Declared, Scope, ScopeId, Status, Symbol, SymbolId};
use super::value::{Fit, Term, Ty};
use super::{Checked, Lowering, Reported};
use crate::model::{ComponentId, EventId};
use crate::source::{Code, Diagnostic, Span};
use crate::syntax::{ParameterKind, VariableKind};

#[derive(Default)]
pub struct Merge<'a> {
    /// Several models are being built.
    pub is_under_way: bool,
    /// What each model declares under an absolute name.
    namesakes: IndexMap<(ComponentId, &'a str), Vec<SymbolId>>,
    /// For each declaration that another replaces, that other.
    originals: FxHashMap<SymbolId, SymbolId>,
    lowered: FxHashSet<(ComponentId, Span)>,
}

impl Merge<'_> {
    /// The items of a file that several models import count once.
    pub fn has_had(&mut self, component: ComponentId, item: Span) -> bool {
        !self.namesakes.is_empty() && !self.lowered.insert((component, item))
    }
}

fn is_input(declared: Declared) -> bool {
    matches!(declared, Declared::Variable(VariableKind::Input, ..))
}

impl<'a> Lowering<'a> {
    /// The declaration that stands for a symbol in the merged model.
    pub(super) fn original(&self, symbol: SymbolId) -> SymbolId {
        self.merge.originals.get(&symbol).copied().unwrap_or(symbol)
    }

    fn namesakes(&self, symbol: SymbolId) -> impl Iterator<Item = &Symbol<'a>> {
        let Symbol { scope, name, .. } = self.symbols[symbol];
        let all = self.merge.namesakes.get(&(self.scopes[scope].component, &*name.text));
        all.into_iter().flatten().take_while(move |&&other| other != symbol).map(|&other| &self.symbols[other])
    }

    /// Notes a symbol under its absolute name, and gives its index in the model if it needs no place of its own yet.
    pub(super) fn shared_index(&mut self, symbol: SymbolId) -> Option<usize> {
        let Symbol { scope, name, declared, .. } = self.symbols[symbol];
        let is_alias =
            matches!(declared, Declared::Parameter(kind, ..) if !matches!(kind, ParameterKind::Algebraic(..)));
        let is_duplicate = self.scopes[scope].names[&*name.text] != symbol;
        if is_alias || is_duplicate || matches!(declared, Declared::Definition(..)) {
            return None;
        }
        self.merge.namesakes.entry((self.scopes[scope].component, &name.text)).or_default().push(symbol);
        let is_twin = |other: &&Symbol| match (declared, other.declared) {
            (Declared::Event(_), Declared::Event(_)) => true,
            (Declared::Enumeration(own), Declared::Enumeration(other)) => {
                own.iter().map(|literal| &literal.1.text).eq(other.iter().map(|literal| &literal.1.text))
            }
            _ => false,
        };
        // A later model may have the variable that an input stands for.
        self.namesakes(symbol).find(is_twin).map(|twin| twin.index).or(is_input(declared).then_some(0))
    }

    /// The component of an earlier model that a group or an automaton joins.
    pub(super) fn shared_component(&mut self, symbol: SymbolId, is_automaton: bool) -> Option<ComponentId> {
        let Declared::Component(first) = self.namesakes(symbol).next().filter(|_| self.merge.is_under_way)?.declared
        else {
            return None;
        };
        let component = &self.model.components[self.scopes[first].component];
        if is_automaton && component.automaton.is_some() {
            self.clash(symbol, component.declaration.span, "both models have this automaton");
            return None;
        }
        Some(self.scopes[first].component)
    }

    fn clash(&mut self, symbol: SymbolId, other: Span, reason: &str) -> Reported {
        let declaration = self.declaration(symbol);
        let message = format!("cannot merge `{}`: {reason}", self.model.absolute_name(&declaration));
        let error = Diagnostic::error(message).code(Code::Unmergeable).at(declaration.span);
        self.report.add(if other == declaration.span {
            error.help("two of the models have this file; import them all into one file instead, which reads it once")
        } else {
            let help =
                "rename one of the two; to use what another model has, declare an event or an `input` of its name";
            error.label(other, "the other one").help(help)
        })
    }

    /// Once all models are built, picks the one declaration for each name.
    pub(super) fn finish_merge(&mut self) {
        self.merge.is_under_way = false;
        for ((component, _), namesakes) in self.merge.namesakes.clone() {
            let is_stand_in = |declared| is_input(declared) || matches!(declared, Declared::Type(_));
            let concrete = namesakes.iter().find(|&&symbol| !is_stand_in(self.symbols[symbol].declared));
            let original = *concrete.unwrap_or(&namesakes[0]);
            for &symbol in &namesakes {
                let (own, other) = (self.symbols[symbol].declared, &self.symbols[original]);
                let is_misfit = matches!(own, Declared::Component(_) | Declared::Function(..));
                if let (true, Some(_)) = (is_misfit, self.model.components[component].automaton) {
                    let automaton = self.model.components[component].declaration.span;
                    self.clash(
                        symbol,
                        automaton,
                        &format!("its group is an automaton in another model, which cannot hold {}", own.noun()),
                    );
                } else if symbol != original {
                    match self.can_merge(own, other.declared) {
                        Some(true) => _ = self.merge.originals.insert(symbol, original),
                        Some(false) => {}
                        None => {
                            let (own, theirs) = (own.noun(), other.declared.noun());
                            let reason = if own == theirs {
                                format!("two models define it as {own}")
                            } else {
                                format!("it is {own} here, and {theirs} in another model")
                            };
                            self.clash(symbol, other.name.span, &reason);
                        }
                    }
                }
                if is_input(own) && self.original(symbol) == symbol {
                    self.symbols[symbol].index = self.add_variable(symbol);
                }
            }
        }
    }

    /// Whether the other declaration replaces this one, if the two go together at all.
    fn can_merge(&self, own: Declared, other: Declared) -> Option<bool> {
        use Declared::{Component, Enumeration, Event, Instantiation, Literal, Location, Parameter, Type, Variable};
        match (own, other) {
            (Component(_), Component(_)) | (Instantiation(..), _) | (_, Instantiation(..)) => Some(false),
            (Literal(own, _), Literal(other, _)) => {
                (self.symbols[own].name.text == self.symbols[other].name.text).then_some(false)
            }
            (Event(_), Event(_))
            | (Variable(VariableKind::Input, ..), Variable(..) | Location(_) | Parameter(..))
            | (Variable(VariableKind::Constant, ..), Variable(VariableKind::Constant, ..))
            | (Type(_), Type(_))
            | (Type(_) | Enumeration(_), Enumeration(_)) => Some(true),
            _ => None,
        }
    }

    /// The meaning of a declaration that another replaces, if the two agree.
    pub(super) fn merged_meaning(&mut self, symbol: SymbolId, original: SymbolId) -> Checked<Meaning> {
        let Symbol { declared, scope, index, .. } = self.symbols[symbol];
        let (context, other) = (Context::of(scope), self.symbols[original].name.span);
        let theirs = match self.symbols[original].declared {
            Declared::Location(location) => Meaning::Value(self.at(self.symbols[original].scope, location)),
            _ => self.meaning(original)?,
        };
        let same_type = |lowering: &mut Self, own: &Ty, theirs: &Ty| {
            // A plain `int` has taken the range of its value.
            if own.accepts(theirs, Fit::Exact) || matches!((own, theirs), (Ty::Int(None), Ty::Int(_))) {
                return Ok(());
            }
            let (own, theirs) = (lowering.shown(own), lowering.shown(theirs));
            Err(lowering.clash(symbol, other, &format!("its type is `{own}` here, and `{theirs}` in another model")))
        };
        match (declared, &theirs) {
            (Declared::Event(syntax), Meaning::Event(event)) => {
                let own = self.event_use(scope, EventId::new(index), syntax)?;
                match (&own.data, &event.data) {
                    _ if own.controllable != event.controllable => {
                        return Err(self.clash(symbol, other, "the models differ on whether it is controllable"));
                    }
                    (Some(own), Some(theirs)) => same_type(self, own, theirs)?,
                    (None, None) => {}
                    _ => return Err(self.clash(symbol, other, "it is a channel in only one of the models")),
                }
            }
            (Declared::Variable(kind, ty, variable), Meaning::Value(term)) => {
                let ty = self.ty(context, ty)?;
                same_type(self, &ty, &term.ty)?;
                if kind == VariableKind::Input {
                    return Ok(Meaning::Value(Term { dynamic: true, ..term.clone() }));
                }
                let own = self.fitting(context, &variable.values[0], &ty, Fit::Within)?;
                if !ty.has_equality() || Some(&self.static_value(&own, variable.values[0].span)?) != term.value() {
                    return Err(self.clash(symbol, other, "the models do not give it the same value"));
                }
            }
            (Declared::Type(own), Meaning::Type(ty)) => {
                self.ty(context, own).and_then(|own| same_type(self, &own, ty))?
            }
            (Declared::Enumeration(_), _) if index != self.symbols[original].index => {
                return Err(self.clash(symbol, other, "the models do not give it the same literals in the same order"));
            }
            _ => {}
        }
        Ok(theirs)
    }

    /// A scope with the names of all of these, which are one component.
    pub(super) fn united(&mut self, scopes: &[ScopeId]) -> ScopeId {
        let [first, _, ..] = *scopes else { return scopes[0] };
        let main = scopes.iter().copied().find(|&scope| self.scopes[scope].automaton.is_some()).unwrap_or(first);
        let (Scope { component, automaton, syntax, .. }, id) = (&self.scopes[main], self.scopes.next_idx());
        self.scopes.push(Scope {
            component: *component,
            automaton: *automaton,
            syntax: *syntax,
            root: id,
            top: id,
            ..Scope::default()
        });
        let mut all = IndexMap::<_, Vec<_>>::new();
        for &symbol in scopes.iter().flat_map(|&scope| &self.scopes[scope].members) {
            all.entry(&*self.symbols[symbol].name.text).or_default().push(symbol);
        }
        for (name, symbols) in all {
            let inner = |&symbol: &SymbolId| {
                if let Declared::Component(inner) = self.symbols[symbol].declared { Some(inner) } else { None }
            };
            let inner: Vec<_> = symbols.iter().filter_map(inner).collect();
            let mut symbol = self.original(symbols[0]);
            if !inner.is_empty() {
                let declared = Declared::Component(self.united(&inner));
                symbol = self.symbols.push(Symbol { declared, status: Status::Pending, ..self.symbols[symbol] });
            }
            self.scopes[id].names.insert(name, symbol);
        }
        id
    }
}
