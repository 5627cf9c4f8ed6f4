//! What each declaration means, worked out when it is first needed.

use super::expression::Context;
use super::parameter::EventUse;
use super::scope::{Declared, Status, Symbol, SymbolId};
use super::value::{Body, Fit, Operation, Term, Ty, Value};
use super::{Checked, Lowering, Reported};
use crate::model::{Auxiliary, Channel, Definition, EnumerationId, EventId, Expr, ExprId, Role, VariableId, Verbatim};
use crate::sorting::Sort;
use crate::source::{Diagnostic, Span};
use crate::syntax::{self, VariableKind};

#[derive(Clone)]
pub enum Meaning {
    Value(Term),
    Type(Ty),
    Event(EventUse),
    /// A parameter that stands for this location or component.
    Argument(SymbolId),
    Other,
}

impl Meaning {
    pub fn local(slot: u32, ty: Ty) -> Self {
        Meaning::Value(Term::unknown(ty, Body::Local(slot)))
    }
}

/// The value of a constant or an algebraic variable, with its text if the model cannot hold it.
pub struct Defined {
    pub term: Term,
    pub text: Verbatim,
}

impl<'a> Lowering<'a> {
    /// Lowers a declaration that may have no use, for its errors and its place in the model.
    pub(super) fn settle(&mut self, symbol: SymbolId) {
        let Symbol { declared, index, scope, .. } = self.symbols[symbol];
        if !matches!(declared, Declared::Location(_) | Declared::Literal(..)) {
            let meaning = self.meaning(symbol);
            // A variable is known by its type alone, so its initial value is no part of its meaning.
            if let (Declared::Variable(VariableKind::Discrete, _, variable), Ok(Meaning::Value(term))) =
                (declared, meaning)
            {
                let initial = self.initial_values(Context::of(scope), variable, &term.ty);
                self.model.variables[VariableId::new(index)].role = Role::Discrete { initial: initial.unwrap_or(None) };
            }
        }
    }

    pub(super) fn meaning(&mut self, symbol: SymbolId) -> Checked<Meaning> {
        match &self.symbols[symbol].status {
            Status::Done(meaning) => return meaning.clone(),
            Status::Open => return Err(self.cycle(symbol)),
            Status::Pending => {}
        }
        self.symbols[symbol].status = Status::Open;
        self.open.push(symbol);
        let outer_references = std::mem::take(&mut self.references);
        let meaning = self.nested(self.symbols[symbol].name.span, |lowering| lowering.work_out(symbol));
        self.references = outer_references;
        self.open.pop();
        self.symbols[symbol].status = Status::Done(meaning.clone());
        meaning
    }

    fn cycle(&mut self, symbol: SymbolId) -> Reported {
        let name = self.symbols[symbol].name;
        let mut error = Diagnostic::error(format!("`{}` is defined in terms of itself", name.text)).at(name.span);
        for &step in self.open.iter().rev().take_while(|&&open| open != symbol).take(3) {
            error = error.label(self.symbols[step].name.span, "by way of this");
        }
        self.report.add(error)
    }

    fn work_out(&mut self, symbol: SymbolId) -> Checked<Meaning> {
        let Symbol { declared, scope, index, name, .. } = self.symbols[symbol];
        let context = Context::of(scope);
        if self.original(symbol) != symbol {
            return self.merged_meaning(symbol, self.original(symbol));
        }
        Ok(match declared {
            Declared::Variable(kind, ty, variable) => Meaning::Value(match kind {
                VariableKind::Constant | VariableKind::Algebraic => self.definition(symbol, kind, ty, variable)?,
                VariableKind::Discrete | VariableKind::Input => self.state_variable(symbol, ty)?,
                VariableKind::Continuous if self.mapping.is_some() => {
                    self.declare_timer(symbol, variable)?;
                    Term::unknown(Ty::Real, Body::Opaque)
                }
                VariableKind::Continuous => {
                    let way_out = "keep it in a simulation model or a hardware mapping, which is merged with the supervisor afterwards";
                    self.report.refuse(name.span, format!("continuous variable `{}`", name.text), way_out);
                    Term::unknown(Ty::Real, Body::Opaque)
                }
            }),
            Declared::Parameter(kind, flags, argument) => self.parameter(symbol, kind, flags, argument)?,
            Declared::Event(ty) => Meaning::Event(self.event(symbol, ty)?),
            Declared::Type(syntax) => {
                let ty = self.ty(context, syntax)?;
                let text =
                    self.named(Verbatim::default().text("type"), symbol).text(" = ").then(self.capture(syntax.span));
                self.add_auxiliary(symbol, text.text(";"));
                Meaning::Type(ty)
            }
            Declared::Enumeration(literals) => {
                let id = EnumerationId::new(index);
                let names = literals.iter().map(|(_, name)| &*name.text).collect();
                Meaning::Type(Ty::Enumeration { id, alike: *self.enumeration_types.entry(names).or_insert(id) })
            }
            Declared::Literal(enumeration, literal) => match self.meaning(enumeration)? {
                Meaning::Type(ty) => Meaning::Value(self.known(ty, Value::Finite(literal.into()))),
                _ => Meaning::Other,
            },
            Declared::Function(function, _) => Meaning::Value(self.signature(symbol, function)?),
            _ => Meaning::Other,
        })
    }

    pub(super) fn add_auxiliary(&mut self, symbol: SymbolId, text: Verbatim) {
        self.symbols[symbol].index = self.model.auxiliaries.len();
        self.model.auxiliaries.push(Auxiliary { declaration: self.declaration(symbol), text });
    }

    /// Appends the name that a symbol declares.
    fn named(&self, text: Verbatim, symbol: SymbolId) -> Verbatim {
        text.text(" ").text(self.sources.snippet(self.symbols[symbol].name.span))
    }

    fn event(&mut self, symbol: SymbolId, syntax: &syntax::EventType) -> Checked<EventUse> {
        let Symbol { scope, index, name, .. } = self.symbols[symbol];
        if syntax.controllable.is_none() {
            let construct = format!("event `{}`, which is neither controllable nor uncontrollable,", name.text);
            self.report.refuse(name.span, construct, "declare it `controllable` or `uncontrollable`");
        }
        let event = self.event_use(scope, EventId::new(index), syntax)?;
        let channel = match &event.data {
            Some(Ty::Void) => Some(Channel::Void),
            Some(ty) if ty.flat().is_none() => {
                self.report.refuse(
                    name.span,
                    format!("a channel of type `{}`", self.shown(ty)),
                    "send a bool, an int or an enumeration",
                );
                None
            }
            data => data.as_ref().and_then(Ty::flat).map(Channel::Of),
        };
        let declared = &mut self.model.events[event.id];
        (declared.controllable, declared.channel) = (syntax.controllable == Some(true), channel);
        Ok(event)
    }

    fn state_variable(&mut self, symbol: SymbolId, syntax: &syntax::Type) -> Checked<Term> {
        let Symbol { scope, index, name, .. } = self.symbols[symbol];
        let ty = self.ty(Context::of(scope), syntax)?;
        let Some(flat) = ty.flat().filter(|_| !matches!(ty, Ty::Int(None))) else {
            let way_out = match ty {
                Ty::Int(_) => "give it a range, as in `int[0..9]`",
                _ => "use variables of type bool, int with a range, or an enumeration",
            };
            self.report.refuse(name.span, format!("variable `{}` of type `{}`", name.text, self.shown(&ty)), way_out);
            return Ok(Term::unknown(ty, Body::Opaque));
        };
        let variable = VariableId::new(index);
        self.model.variables[variable].ty = flat;
        Ok(Term::state(ty, self.model.read(variable)))
    }

    fn initial_values(
        &mut self,
        context: Context,
        variable: &syntax::Variable,
        ty: &Ty,
    ) -> Checked<Option<Vec<ExprId>>> {
        self.references.clear();
        let mut values =
            self.all(&variable.values, |lowering, value| lowering.fitting(context, value, ty, Fit::Within))?;
        if values.is_empty() && ty.flat().is_some() {
            values.extend(ty.default_value().map(|value| self.known(ty.clone(), value)));
        }
        Ok((!variable.any).then(|| values.iter().map(Term::expr).collect()))
    }

    fn definition(
        &mut self,
        symbol: SymbolId,
        kind: VariableKind,
        syntax: &syntax::Type,
        variable: &'a syntax::Variable,
    ) -> Checked<Term> {
        let context = Context::of(self.symbols[symbol].scope);
        let (ty, ty_text) = self.type_with_text(context, syntax)?;
        let equations = self.equations.remove(&symbol).unwrap_or_default();
        let values = variable.values.iter().map(|value| (None, variable.name.span, value));
        let values: Vec<_> = values
            .chain(equations.iter().map(|(location, equation)| (*location, equation.name.span, &equation.value)))
            .collect();
        let defined = match values[..] {
            [(None, _, value)] => self.defined(context, value, &ty)?,
            _ => self.by_location(context, &variable.name, values, &ty)?,
        };
        let constant = kind == VariableKind::Constant;
        if constant {
            self.static_value(&defined.term, variable.values[0].span)?;
        }
        // As in ESCET, a plain `int` takes the range of its value.
        let narrowed = if matches!(ty, Ty::Int(None)) { defined.term.ty.clone() } else { ty.clone() };
        Ok(Term { ty: narrowed, ..self.define(symbol, constant, (ty, ty_text), defined) })
    }

    pub(super) fn type_with_text(&mut self, context: Context, syntax: &syntax::Type) -> Checked<(Ty, Verbatim)> {
        let ty = self.ty(context, syntax)?;
        let is_flat = ty.flat().is_some();
        Ok((ty, if is_flat { Verbatim::default() } else { self.capture(syntax.span) }))
    }

    pub(super) fn defined(&mut self, context: Context, value: &syntax::Expr, ty: &Ty) -> Checked<Defined> {
        let term = self.fitting(context, value, ty, Fit::Within)?;
        Ok(Defined { term, text: if ty.flat().is_some() { Verbatim::default() } else { self.capture(value.span) } })
    }

    /// Adds a constant or an algebraic variable to the model, and gives the term that uses it.
    pub(super) fn define(
        &mut self,
        symbol: SymbolId,
        constant: bool,
        (ty, ty_text): (Ty, Verbatim),
        value: Defined,
    ) -> Term {
        let used = Term { ty: ty.clone(), dynamic: !constant, size: 1, ..value.term };
        if self.clocks.contains_key(&symbol) {
            return Term::unknown(ty, Body::Opaque);
        }
        let Some(ty) = ty.flat() else {
            let head = Verbatim::default().text(if constant { "const " } else { "alg " }).then(ty_text);
            self.add_auxiliary(symbol, self.named(head, symbol).text(" = ").then(value.text).text(";"));
            return used;
        };
        let value = used.expr();
        let definition =
            self.model.definitions.push(Definition { declaration: self.declaration(symbol), constant, ty, value });
        self.symbols[symbol].index = definition.index();
        Term { flat: Some(self.model.exprs.add(Expr::Named(definition, value))), ..used }
    }

    /// The value of an algebraic variable that has an equation in each location.
    fn by_location(
        &mut self,
        context: Context,
        name: &syntax::Name,
        mut values: Vec<(Option<u32>, Span, &syntax::Expr)>,
        ty: &Ty,
    ) -> Checked<Defined> {
        values.order_by_key(|value| value.0);
        if let Some(pair) = values.windows(2).find(|pair| pair[0].0.is_none() || pair[0].0 == pair[1].0) {
            return Err(self.report.duplicate(
                pair[1].1,
                pair[0].1,
                format!("`{}` has more than one value", name.text),
            ));
        }
        let locations = self.scopes[context.scope].syntax.map_or(&[][..], |syntax| &syntax.locations);
        if self.report.may_have_lost(&name.text) {
            return Err(Reported);
        } else if values.is_empty() {
            return Err(self.report.advise(
                name.span,
                format!("`{}` has no value", name.text),
                "give it one here, or in an equation",
            ));
        }
        if let Some(bare) =
            (0..locations.len()).find(|&index| values.get(index).is_none_or(|value| value.0 != Some(index as u32)))
        {
            let error = Diagnostic::error(format!("`{}` has an equation in some locations only", name.text));
            return Err(self.report.add(error.at(name.span).label(locations[bare].span, "it has none here")));
        }
        let mut values = self.all(values, |lowering, (_, _, value)| lowering.defined(context, value, ty))?;
        let last = values.pop().ok_or(Reported)?;
        if values.is_empty() {
            return Ok(last);
        }
        let merged = values.iter().fold(last.term.ty.clone(), |merged, value| merged.merge(&value.term.ty));
        let (mut operands, mut text) = (Vec::new(), Verbatim::default());
        for ((value, location), index) in values.into_iter().zip(locations).zip(0..) {
            let place = location.name.as_ref().map_or("true", |name| self.sources.snippet(name.span));
            text = text.text(if index == 0 { "if " } else { " elif " }).text(place).text(": ").then(value.text);
            operands.extend([self.at(context.scope, index), value.term]);
        }
        operands.push(last.term);
        let term = self.apply(context, Operation::If, operands, merged, name.span)?;
        Ok(Defined { term, text: text.text(" else ").then(last.text).text(" end") })
    }
}
