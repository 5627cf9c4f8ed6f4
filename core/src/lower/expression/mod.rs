//! Checks expressions, and lowers them to terms.

mod call;
mod choice;
mod flatten;
mod operator;
mod structure;
mod types;

use super::declaration::Meaning;
use super::scope::{Declared, ScopeId, SymbolId};
use super::value::{Body, Fit, Operation, Term, Ty, Value};
use super::{Checked, Lowering, Reported};
use crate::model::{Expr, ExprId, Range};
use crate::source::{Code, Span};
use crate::syntax::{self, ExprKind, Name, ParameterKind, VariableKind};

/// Where an expression stands.
#[derive(Clone, Copy)]
pub struct Context<'t> {
    pub scope: ScopeId,
    /// The type of `?`, in the updates of an edge that receives.
    pub received: Option<&'t Ty>,
}

impl Context<'_> {
    pub fn of(scope: ScopeId) -> Self {
        Self { scope, received: None }
    }
}

impl Lowering<'_> {
    pub(super) fn term(&mut self, context: Context, expr: &syntax::Expr) -> Checked<Term> {
        self.nested(expr.span, |lowering| match &expr.kind {
            // These are the forms that long chains of declarations recur through, so they keep to a small stack frame.
            ExprKind::Name(name) => lowering.name(context, name),
            ExprKind::Chain(first, rest) => lowering.chain(context, first, rest),
            ExprKind::Prefix(prefix, operand) => lowering.prefix(context, *prefix, operand, expr.span),
            ExprKind::If(branches) => lowering.if_expression(context, branches, expr.span),
            kind => lowering.other_term(context, kind, expr.span),
        })
    }

    #[inline(never)]
    fn other_term(&mut self, context: Context, kind: &ExprKind, span: Span) -> Checked<Term> {
        match kind {
            ExprKind::Bool(value) => Ok(self.known(Ty::Bool, Value::bool(*value))),
            ExprKind::Int(Some(value)) => Ok(self.integer((*value).into())),
            ExprKind::Int(None) => self.fail(span, format!("this integer is larger than {}", i32::MAX)),
            ExprKind::Real(value) => match Value::real(*value) {
                Ok(value) => Ok(self.known(Ty::Real, value)),
                Err(_) => self.fail(span, "this real number is too large"),
            },
            ExprKind::String(text) => Ok(self.known(Ty::String, Value::String((**text).into()))),
            ExprKind::Time if self.scopes[context.scope].is_function => self.fail(span, "a function cannot use `time`"),
            ExprKind::Time => {
                self.read_time(span);
                Ok(Term::unknown(Ty::Real, Body::Opaque))
            }
            ExprKind::Received => self.received(context, span),
            ExprKind::Derivative(name) => {
                let symbol = self.resolve(context.scope, name)?;
                if self.is_timer(symbol) {
                    self.refuse_use_of_timer(span);
                }
                match self.symbols[symbol].declared {
                    Declared::Variable(VariableKind::Continuous, ..) => Ok(Term::unknown(Ty::Real, Body::Opaque)),
                    _ => self.misused(name, symbol, "a continuous variable"),
                }
            }
            ExprKind::List(elements)
            | ExprKind::Set(elements)
            | ExprKind::Dict(elements)
            | ExprKind::Tuple(elements) => self.collection(context, kind, elements, span),
            ExprKind::Cast(ty, operand) => self.cast(context, ty, operand, span),
            ExprKind::Switch(parts) => self.switch(context, parts, span),
            ExprKind::Project(subject, index) => {
                let subject = self.term(context, subject)?;
                let (index, ty) = self.index(context, &subject.ty, index)?;
                self.apply(context, Operation::Project, vec![subject, index], ty, span)
            }
            ExprKind::Slice(subject, begin, end) => {
                self.slice(context, subject, [begin.as_deref(), end.as_deref()], span)
            }
            ExprKind::Call(parts) => self.call(context, parts, span),
            ExprKind::Standard(call) => self.standard_call(context, &call.0, &call.1, span),
            _ => self.fail(span, "`self` is a value only in a `switch`, or in a cast to a string, inside an automaton"),
        }
    }

    pub(super) fn terms(&mut self, context: Context, exprs: &[syntax::Expr]) -> Checked<Vec<Term>> {
        self.all(exprs, |lowering, expr| lowering.term(context, expr))
    }

    /// An expression whose type must fit another.
    pub(super) fn fitting(&mut self, context: Context, expr: &syntax::Expr, ty: &Ty, fit: Fit) -> Checked<Term> {
        let mut term = self.term(context, expr)?;
        self.fit(context, &mut term, ty, fit, expr.span).map(|()| term)
    }

    fn fit(&mut self, context: Context, term: &mut Term, ty: &Ty, fit: Fit, span: Span) -> Checked<()> {
        self.widen(context, term, ty, span)?;
        self.expect(ty, &term.ty, fit, span)
    }

    /// An integer serves where a real number is expected.
    fn widen(&mut self, context: Context, term: &mut Term, expected: &Ty, span: Span) -> Checked<()> {
        if let Some(ty) = term.ty.widened(expected) {
            *term = self.apply(context, Operation::Cast, vec![term.clone()], ty, span)?;
        }
        Ok(())
    }

    fn expect(&mut self, wanted: &Ty, given: &Ty, fit: Fit, span: Span) -> Checked<()> {
        if wanted.accepts(given, fit) {
            return Ok(());
        }
        let message =
            format!("expected a value of type `{}`, but this has type `{}`", self.shown(wanted), self.shown(given));
        match wanted.accepts(given, Fit::Overlap) {
            true => Err(self.report.advise(span, message, "here the whole range of the value must fit")),
            false => self.fail(span, message),
        }
    }

    /// The conjunction of some predicates.
    pub(super) fn condition(&mut self, context: Context, exprs: &[syntax::Expr]) -> Checked<Term> {
        let mut terms = self.all(exprs, |lowering, expr| lowering.fitting(context, expr, &Ty::Bool, Fit::Any))?;
        match exprs {
            [] => Ok(self.known(Ty::Bool, Value::bool(true))),
            [_] => terms.pop().ok_or(Reported),
            [first, .., last] => self.apply(context, Operation::All, terms, Ty::Bool, first.span.to(last.span)),
        }
    }

    /// A predicate of the model. One with an error counts as true, since that model is not kept.
    pub(super) fn predicate(&mut self, context: Context, exprs: &[syntax::Expr]) -> ExprId {
        self.condition(context, exprs).map(|term| self.in_model(&term)).unwrap_or_default()
    }

    pub(super) fn in_model(&mut self, term: &Term) -> ExprId {
        if let Body::Fails(reason, span) = term.body {
            self.report.warn(Code::NoValue, span, format!("this has no value in any state: {reason}"));
        }
        term.expr()
    }

    /// The value of what CIF requires to be a constant.
    pub(super) fn static_value(&mut self, term: &Term, span: Span) -> Checked<Value> {
        match &term.body {
            Body::Known(value) if !term.dynamic => Ok(value.clone()),
            Body::Fails(reason, span) if !term.dynamic => {
                self.fail(*span, format!("this cannot be evaluated: {reason}"))
            }
            _ => {
                let help = "it cannot use variables, algebraic parameters, locations or the model's own functions";
                Err(self.report.advise(span, "this must be a constant value", help))
            }
        }
    }

    pub(super) fn known(&mut self, ty: Ty, value: Value) -> Term {
        let flat = self.literal(&ty, value.finite());
        Term { ty, body: Body::Known(value), flat, dynamic: false, size: 1 }
    }

    pub(super) fn integer(&mut self, value: i64) -> Term {
        self.known(Ty::Int(Some(Range::only(value))), Value::Finite(value))
    }

    /// Whether the automaton of a scope is at a location.
    pub(super) fn at(&mut self, scope: ScopeId, location: u32) -> Term {
        match self.scopes[scope].automaton {
            Some(automaton) => {
                Term::state(Ty::Bool, self.model.exprs.add(Expr::At(self.model.automata[automaton].pointer, location)))
            }
            None => Term::unknown(Ty::Bool, Body::Opaque),
        }
    }

    pub(super) fn shown(&self, ty: &Ty) -> String {
        ty.text(&self.model).chars().take(200).collect()
    }

    fn name(&mut self, context: Context, name: &Name) -> Checked<Term> {
        let symbol = self.resolve(context.scope, name)?;
        if self.scopes[context.scope].is_function && self.is_state(symbol) {
            return self.misused(name, symbol, "something that a function can use: pass it as an argument");
        }
        if self.is_timer(symbol) {
            self.refuse_use_of_timer(name.span);
        }
        match self.symbols[symbol].declared {
            Declared::Location(location) => Ok(self.at(self.symbols[symbol].scope, location)),
            _ => self.value_of(symbol)?.map_or_else(|| self.misused(name, symbol, "a value"), Ok),
        }
    }

    /// Reads what a symbol declares, if that has a value.
    pub(super) fn value_of(&mut self, symbol: SymbolId) -> Checked<Option<Term>> {
        let Meaning::Value(term) = self.meaning(symbol)? else { return Ok(None) };
        if let Some(&time) = self.clocks.get(&self.original(symbol)) {
            self.read_time(time);
        }
        Ok(Some(term))
    }

    fn is_state(&self, symbol: SymbolId) -> bool {
        match self.symbols[symbol].declared {
            Declared::Variable(kind, ..) => kind != VariableKind::Constant,
            Declared::Location(_) | Declared::Parameter(ParameterKind::Algebraic(..) | ParameterKind::Location, ..) => {
                true
            }
            _ => false,
        }
    }

    fn received(&mut self, context: Context, span: Span) -> Checked<Term> {
        match context.received {
            None => self.fail(span, "`?` has a value only in the updates of an edge that receives"),
            Some(Ty::Void) => self.fail(span, "a channel of type `void` carries no value"),
            Some(ty) => Ok(match ty.flat() {
                Some(flat) => Term::state(ty.clone(), self.model.exprs.add(Expr::Received(self.model.range(flat)))),
                None => Term::unknown(ty.clone(), Body::Opaque),
            }),
        }
    }

    /// The one type that holds the terms at some indices, which are widened to it.
    fn common_type(
        &mut self,
        context: Context,
        terms: &mut [Term],
        at: impl Iterator<Item = (usize, Span)> + Clone,
    ) -> Checked<Ty> {
        let mut common = Ty::Unknown;
        for (index, span) in at.clone() {
            let given = &terms[index].ty;
            common = common.widened(given).unwrap_or(common);
            self.expect(&common, given.widened(&common).as_ref().unwrap_or(given), Fit::Any, span)?;
            common = common.merge(given);
        }
        at.into_iter().try_for_each(|(index, span)| self.widen(context, &mut terms[index], &common, span))?;
        Ok(common)
    }

    fn collection(
        &mut self,
        context: Context,
        kind: &ExprKind,
        elements: &[syntax::Expr],
        span: Span,
    ) -> Checked<Term> {
        let mut terms = self.terms(context, elements)?;
        let places = elements.iter().map(|element| element.span).enumerate();
        let mut common = |skip, step| self.common_type(context, &mut terms, places.clone().skip(skip).step_by(step));
        let (operation, ty) = match kind {
            ExprKind::List(_) => {
                (Operation::Sequence, Ty::list(common(0, 1)?, Some(Range::only(elements.len() as i64))))
            }
            ExprKind::Set(_) => (Operation::Set, Ty::Set([common(0, 1)?].into())),
            ExprKind::Dict(_) => (Operation::Dict, Ty::Dict([common(0, 2)?, common(1, 2)?].into())),
            _ => (Operation::Sequence, Ty::tuple(terms.iter().map(|term| term.ty.clone()))),
        };
        let ty = self.well_formed(ty, span)?;
        self.apply(context, operation, terms, ty, span)
    }
}
