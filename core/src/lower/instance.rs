//! Instantiates definitions, and gives components, variables and events their places in the model, in source order.

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::{Declared, ScopeId, Status, Symbol, SymbolId};
use super::{Checked, Lowering, Reported};
use crate::limits::Limited;
use crate::model::{
    Automaton, Component, Declaration, Enumeration, Event, EventId, Kind, Location, Role, Type, Variable,
};
use crate::source::{Diagnostic, Span};
use crate::syntax::{self, ItemKind, MAX_NESTING, Name, ParameterKind, VariableKind};

const MAX_INSTANCES: usize = 200_000;
/// A limit on the text that the model would have with every instance written out.
const MAX_INSTANTIATED_MEGABYTES: usize = 128;

/// Definitions are known by the span of their name, which all instances around them share.
#[derive(Default)]
pub struct Instances {
    count: usize,
    bytes: usize,
    used: FxHashSet<Span>,
    /// The instantiations under way, each with its definition.
    open: Vec<(Span, Span)>,
    depth: usize,
    /// Instances without arguments, which serve only to check unused definitions.
    specimens: FxHashMap<Span, SymbolId>,
}

impl Instances {
    pub fn exhausted(&self) -> bool {
        self.count > MAX_INSTANCES || self.bytes > MAX_INSTANTIATED_MEGABYTES << 20
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn build(&mut self, scope: ScopeId) {
        for index in 0..self.scopes[scope].members.len() {
            let symbol = self.scopes[scope].members[index];
            if let Some(index) = self.merge.is_under_way.then(|| self.shared_index(symbol)).flatten() {
                self.symbols[symbol].index = index;
                continue;
            }
            self.symbols[symbol].index = match self.symbols[symbol].declared {
                Declared::Component(inner) => self.build_component(symbol, inner),
                Declared::Instantiation(definition, arguments) => {
                    self.instantiate(symbol, definition, arguments).unwrap_or(0)
                }
                Declared::Event(_) => self.add_event(symbol).index(),
                Declared::Variable(VariableKind::Discrete | VariableKind::Input, ..) => self.add_variable(symbol),
                Declared::Variable(VariableKind::Continuous, ..) if self.mapping.is_some() => self.add_variable(symbol),
                Declared::Enumeration(literals) => {
                    let literals = literals.iter().map(|(_, name)| name.text.to_string()).collect();
                    let enumeration =
                        Enumeration { declaration: self.declaration(symbol), literals, ..Default::default() };
                    self.model.enumerations.push(enumeration).index()
                }
                _ => 0,
            };
        }
        self.collect_equations(scope);
    }

    pub(super) fn add_variable(&mut self, symbol: SymbolId) -> usize {
        let variable = Variable { declaration: self.declaration(symbol), ty: Type::Bool, role: Role::Input };
        self.model.variables.push(variable).index()
    }

    pub(super) fn add_event(&mut self, symbol: SymbolId) -> EventId {
        self.model.events.push(Event { declaration: self.declaration(symbol), controllable: false, channel: None })
    }

    fn build_component(&mut self, symbol: SymbolId, scope: ScopeId) -> usize {
        let declaration = self.declaration(symbol);
        let automaton = self.scopes[scope].syntax.filter(|syntax| !syntax.locations.is_empty());
        let shared = self.shared_component(symbol, automaton.is_some());
        let component = shared.unwrap_or_else(|| self.model.components.push(Component::default()));
        let automaton = automaton.map(|syntax| {
            let ty = Type::Location(self.model.automata.next_idx());
            let pointer =
                self.model.variables.push(Variable { declaration: declaration.clone(), ty, role: Role::Pointer });
            let kind = self.kind(syntax.kind, syntax.name.span, "an automaton", "automaton");
            // Patterns need the names of the locations before those are lowered.
            let named = |name: &syntax::Name| Declaration {
                name: name.text.to_string(),
                scope: component,
                span: name.span,
                ..Default::default()
            };
            let declarations =
                syntax.locations.iter().map(|location| location.name.as_ref().map(named).unwrap_or_default());
            let locations = declarations.map(|declaration| Location { declaration, ..Default::default() }).collect();
            self.model.automata.push(Automaton {
                component,
                kind,
                pointer,
                locations,
                alphabet: Vec::new(),
                monitors: Vec::new(),
            })
        });
        if shared.is_none() || automaton.is_some() {
            self.model.components[component] = Component { declaration, automaton, ..Default::default() };
        }
        (self.scopes[scope].component, self.scopes[scope].automaton) = (component, automaton);
        self.instances.depth += 1;
        self.build(scope);
        self.instances.depth -= 1;
        component.index()
    }

    pub(super) fn kind(&mut self, kind: Option<syntax::Kind>, span: Span, noun: &str, keyword: &str) -> Kind {
        match kind {
            Some(syntax::Kind::Plant) => Kind::Plant,
            Some(syntax::Kind::Requirement) => Kind::Requirement,
            Some(syntax::Kind::Supervisor) => Kind::Supervisor,
            None if self.mapping.is_some() => Kind::Plant,
            None => {
                let way_out = format!("declare it as a `plant {keyword}` or a `requirement {keyword}`");
                self.report.refuse(span, format!("{noun} without a supervisory kind"), way_out);
                Kind::Plant
            }
        }
    }

    fn instantiate(&mut self, symbol: SymbolId, name: &'a Name, arguments: &'a [syntax::Expr]) -> Checked<usize> {
        let definition = self.look_up(self.symbols[symbol].scope, name, false)?;
        let Declared::Definition(syntax, _) = self.symbols[definition].declared else {
            return self.misused(name, definition, "a component definition");
        };
        let expected: usize = syntax.parameters.iter().flatten().map(|parameters| parameters.names.len()).sum();
        if expected != arguments.len() {
            return self.fail(
                name.span,
                format!("`{}` takes {expected} argument(s), but gets {}", name.text, arguments.len()),
            );
        }
        if let Some(&(first, _)) = self.instances.open.iter().find(|open| open.1 == syntax.name.span) {
            let error = Diagnostic::error(format!("definition `{}` is instantiated inside itself", name.text));
            return Err(self.report.add(error.at(name.span).label(first, "as part of this instance")));
        }
        self.expand(symbol, definition, arguments)
    }

    /// Turns a symbol into an instance of a definition.
    fn expand(&mut self, symbol: SymbolId, definition: SymbolId, arguments: &'a [syntax::Expr]) -> Checked<usize> {
        let Symbol { declared: Declared::Definition(syntax, text), scope: outer, annotations, .. } =
            self.symbols[definition]
        else {
            return Err(Reported);
        };
        let Symbol { name, scope: caller, .. } = self.symbols[symbol];
        self.instances.used.insert(syntax.name.span);
        self.count_instance(name.span, text)?;
        let scope = self.inner_scope(outer, Some(syntax));
        self.scopes[scope].annotations.extend(annotations);
        let mut arguments = arguments.iter().map(|argument| (argument, caller));
        for parameters in syntax.parameters.iter().flatten() {
            let annotations =
                if let ParameterKind::Algebraic(annotations, _) = &parameters.kind { &annotations[..] } else { &[] };
            for (name, flags) in &parameters.names {
                self.declare(scope, name, annotations, Declared::Parameter(&parameters.kind, flags, arguments.next()));
            }
        }
        self.declare_body(scope, syntax);
        self.symbols[symbol].declared = Declared::Component(scope);
        self.instances.open.push((name.span, syntax.name.span));
        let component = self.build_component(symbol, scope);
        self.instances.open.pop();
        Ok(component)
    }

    fn count_instance(&mut self, span: Span, text: Span) -> Checked<()> {
        if self.instances.exhausted() {
            return Err(Reported);
        }
        if self.instances.depth >= MAX_NESTING {
            return self.fail(span, format!("this instance nests deeper than the limit of {MAX_NESTING} levels"));
        }
        self.instances.count += 1;
        self.instances.bytes += (text.end - text.start) as usize;
        if self.instances.exhausted() {
            let message = format!(
                "the model grows past the limit of {MAX_INSTANCES} instances or {MAX_INSTANTIATED_MEGABYTES} MB of instantiated text"
            );
            return Err(self.report.advise(
                span,
                message,
                "look for definitions that each instantiate the next several times",
            ));
        }
        Ok(())
    }

    /// An instance of a definition whose parameters stand for anything of their type.
    pub(super) fn specimen(&mut self, definition: SymbolId) -> Checked<SymbolId> {
        let Symbol { name, scope, declared, .. } = self.symbols[definition];
        if let Some(&specimen) = self.instances.specimens.get(&name.span) {
            return Ok(specimen);
        }
        let symbol = self.symbols.push(Symbol {
            name,
            scope,
            annotations: &[],
            declared,
            index: 0,
            status: Status::Pending,
            is_used: true,
        });
        self.symbols[symbol].index = self.expand(symbol, definition, &[])?;
        self.instances.specimens.insert(name.span, symbol);
        Ok(symbol)
    }

    pub(super) fn unused_definitions(&self, first_symbol: usize) -> Vec<SymbolId> {
        let unused = |symbol: &Symbol| {
            matches!(symbol.declared, Declared::Definition(..)) && !self.instances.used.contains(&symbol.name.span)
        };
        (first_symbol..self.symbols.len()).map(SymbolId::new).filter(|&symbol| unused(&self.symbols[symbol])).collect()
    }

    pub(super) fn check_unused_definitions(&mut self) -> Limited<()> {
        let (mut first_symbol, mut first_scope) = (0, self.scopes.len());
        while (first_symbol < self.symbols.len() || first_scope < self.scopes.len()) && !self.instances.exhausted() {
            let unused = self.unused_definitions(first_symbol);
            first_symbol = self.symbols.len();
            unused.into_iter().for_each(|definition| _ = self.specimen(definition));
            first_scope = self.lower_scopes(first_scope, &[])?;
        }
        Ok(())
    }

    fn collect_equations(&mut self, scope: ScopeId) {
        let own = self.scopes[scope].items.clone().into_iter().map(|items| (None, items));
        let locations = self.scopes[scope].syntax.into_iter().flat_map(|syntax| &syntax.locations);
        for (location, items) in
            own.chain(locations.zip(0..).map(|(location, index)| (Some(index), &location.items[..])))
        {
            for item in items {
                let ItemKind::Equations(equations) = &item.kind else { continue };
                for equation in equations {
                    let syntax::Equation { name, derivative, .. } = equation;
                    let symbol = self.scopes[scope]
                        .names
                        .get(&*name.text)
                        .map(|&symbol| (symbol, self.symbols[symbol].declared));
                    if let Some((symbol, _)) = symbol {
                        self.mention(name.span, symbol);
                    }
                    match (symbol, derivative) {
                        (Some((symbol, Declared::Variable(VariableKind::Algebraic, ..))), false)
                        | (Some((symbol, Declared::Variable(VariableKind::Continuous, ..))), true) => {
                            self.equations.entry(symbol).or_default().push((location, equation));
                        }
                        (None, _) if self.report.may_have_lost(&name.text) => {}
                        _ => {
                            let kind = if *derivative { "a continuous" } else { "an algebraic" };
                            self.report.error(
                                name.span,
                                format!(
                                    "`{}` is not {kind} variable of this component, so it cannot have this equation",
                                    name.text
                                ),
                            );
                        }
                    }
                }
            }
        }
    }
}
