//! `if` and `switch`.

use std::collections::BTreeMap;

use super::Context;
use crate::lower::scope::{Declared, ScopeId};
use crate::lower::value::{Body, Fit, Operation, Term, Ty, Value};
use crate::lower::{Checked, Lowering, Reported};
use crate::source::{Code, Span};
use crate::syntax::{self, Branches, ExprKind};

impl Lowering<'_> {
    pub(super) fn if_expression(
        &mut self,
        context: Context,
        branches: &Branches<syntax::Expr>,
        span: Span,
    ) -> Checked<Term> {
        let mut operands = Vec::with_capacity(2 * branches.guarded.len() + 1);
        for (guards, value) in &branches.guarded {
            operands.push(self.condition(context, guards));
            operands.push(self.term(context, value));
        }
        operands.push(self.term(context, &branches.otherwise));
        let mut operands: Vec<_> = operands.into_iter().collect::<Checked<_>>()?;
        let values = branches.guarded.iter().enumerate().map(|(index, branch)| (2 * index + 1, branch.1.span));
        let values = values.chain([(operands.len() - 1, branches.otherwise.span)]);
        let ty = self.common_type(context, &mut operands, values)?;
        self.apply(context, Operation::If, operands, ty, span)
    }

    /// The scope of the automaton that an expression names, if it names one.
    pub(in crate::lower) fn automaton_named(
        &mut self,
        context: Context,
        expr: &syntax::Expr,
    ) -> Checked<Option<ScopeId>> {
        let scope = match &expr.kind {
            ExprKind::OwnAutomaton => context.scope,
            ExprKind::Name(name) => {
                let symbol = self.resolve(context.scope, name)?;
                let Declared::Component(scope) = self.symbols[symbol].declared else { return Ok(None) };
                scope
            }
            _ => return Ok(None),
        };
        Ok((self.scopes[scope].automaton.is_some() && !self.scopes[context.scope].is_function).then_some(scope))
    }

    pub(super) fn location_name(&mut self, context: Context, automaton: ScopeId, span: Span) -> Checked<Term> {
        let mut operands = Vec::new();
        for (location, index) in self.scopes[automaton].syntax.into_iter().flat_map(|syntax| &syntax.locations).zip(0..)
        {
            let name = location.name.as_ref().map_or("*", |name| &name.text);
            operands.extend([self.at(automaton, index), self.known(Ty::String, Value::String(name.into()))]);
        }
        operands.remove(operands.len() - 2);
        Ok(Term { dynamic: true, ..self.apply(context, Operation::If, operands, Ty::String, span)? })
    }

    pub(super) fn switch(&mut self, context: Context, parts: &[syntax::Expr], span: Span) -> Checked<Term> {
        let (control, cases) = (&parts[0], &parts[1..]);
        let automaton = self.automaton_named(context, control)?;
        let subject = if automaton.is_some() { None } else { Some(self.term(context, control)?) };
        if let Some(subject) = subject.as_ref().filter(|subject| !subject.ty.has_equality()) {
            return self.fail(control.span, format!("values of type `{}` cannot be compared", self.shown(&subject.ty)));
        }
        let is_value = |index: &usize| index % 2 == 1 || index + 1 == cases.len();
        let (mut keys, mut duplicates, mut all_constant) = (BTreeMap::new(), Vec::new(), true);
        let mut operands = self.all(cases.iter().enumerate(), |lowering, (index, case)| {
            if is_value(&index) {
                return lowering.term(context, case);
            }
            let (key, value) = match &subject {
                Some(subject) => lowering.value_key(context, case, &subject.ty)?,
                None => lowering.location_key(automaton.ok_or(Reported)?, case)?,
            };
            all_constant &= value.is_some();
            duplicates.extend(value.and_then(|value| keys.insert(value, case.span)).map(|first| (case.span, first)));
            Ok(key)
        })?;
        let count = match &subject {
            Some(subject) => self.value_count(&subject.ty),
            None => automaton.and_then(|scope| self.scopes[scope].syntax).map(|syntax| syntax.locations.len() as u64),
        };
        // As in ESCET, the cases are compared only where they could all be listed.
        if all_constant && count.is_some_and(|count| count <= i32::MAX as u64) {
            self.all(duplicates, |lowering, (span, first)| {
                Err::<(), _>(lowering.report.duplicate(span, first, "this `switch` has two cases for one value"))
            })?;
        }
        let values = (0..cases.len()).filter(is_value).map(|index| (index, cases[index].span));
        let ty = self.common_type(context, &mut operands, values)?;
        let listed = keys.keys().filter(|key| subject.as_ref().is_none_or(|subject| subject.ty.admits(key))).count();
        if cases.len() <= 2 {
            self.report.warn(Code::Superfluous, span, "this `switch` has only one case");
        } else if cases.len() % 2 == 1 && all_constant && count == Some(listed as u64) {
            self.report.warn(Code::Superfluous, cases[cases.len() - 1].span, "no value is left for this `else`");
        }
        if cases.len() % 2 == 0 {
            if automaton.is_some() && self.report.has_gaps() {
                return Err(Reported);
            }
            if count != Some(listed as u64) {
                return Err(self.report.advise(
                    span,
                    "this `switch` lacks a case for some value",
                    "add the missing cases, or an `else`",
                ));
            }
            operands.remove(operands.len() - 2);
        }
        match subject {
            Some(subject) => {
                self.apply(context, Operation::Switch, [subject].into_iter().chain(operands).collect(), ty, span)
            }
            None => Ok(Term { dynamic: true, ..self.apply(context, Operation::If, operands, ty, span)? }),
        }
    }

    /// The key of a case, with its value if it is a constant.
    fn value_key(&mut self, context: Context, key: &syntax::Expr, ty: &Ty) -> Checked<(Term, Option<Value>)> {
        let term = self.fitting(context, key, ty, Fit::Any)?;
        let is_constant = !term.dynamic && !matches!(term.body, Body::Opaque);
        let value = is_constant.then(|| self.static_value(&term, key.span)).transpose()?;
        Ok((term, value))
    }

    fn location_key(&mut self, automaton: ScopeId, key: &syntax::Expr) -> Checked<(Term, Option<Value>)> {
        if let ExprKind::Name(name) = &key.kind
            && let Some(&symbol) = self.scopes[automaton].names.get(&*name.text)
            && let Declared::Location(location) = self.symbols[symbol].declared
        {
            self.mention(name.span, symbol);
            return Ok((self.at(automaton, location), Some(Value::Finite(location.into()))));
        }
        if self.report.may_have_lost(self.sources.snippet(key.span)) {
            return Err(Reported);
        }
        self.fail(key.span, "a case of a `switch` on an automaton must be the plain name of one of its locations")
    }

    /// How many values a type has, if a `switch` could list them all.
    pub(in crate::lower) fn value_count(&self, ty: &Ty) -> Option<u64> {
        let power = |base: u64, exponent: u64| base.checked_pow(exponent.try_into().ok()?);
        let part = |index: usize| self.value_count(&ty.parts()[index]);
        match ty {
            Ty::Tuple(fields, _) => (0..fields.len()).try_fold(1, |count: u64, field| count.checked_mul(part(field)?)),
            Ty::List(_, Some(size)) if size.high < 64 => {
                let element = part(0)?;
                (size.low..=size.high).try_fold(0, |count: u64, len| count.checked_add(power(element, len as u64)?))
            }
            Ty::Set(_) => power(2, part(0)?),
            Ty::Dict(_) => power(part(1)?.checked_add(1)?, part(0)?),
            _ => ty.flat().map(|flat| self.model.range(flat).size()),
        }
    }
}
