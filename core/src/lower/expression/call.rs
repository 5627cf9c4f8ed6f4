//! Calls of the model's own functions, and of those of the standard library.

use super::Context;
use crate::lower::value::{Body, Fit, Operation, Standard, Term, Ty, format_suits, unformatted};
use crate::lower::{Checked, Lowering};
use crate::source::{Code, Span};
use crate::syntax::{self, ExprKind, Name};

impl Lowering<'_> {
    pub(super) fn call(&mut self, context: Context, parts: &[syntax::Expr], span: Span) -> Checked<Term> {
        let mut terms = self.terms(context, parts)?;
        let Ty::Function(signature) = terms[0].ty.clone() else {
            return self
                .fail(parts[0].span, format!("this has type `{}`, so it cannot be called", self.shown(&terms[0].ty)));
        };
        if signature.len() != terms.len() {
            return self.fail(
                span,
                format!("the function takes {} argument(s), but gets {}", signature.len() - 1, terms.len() - 1),
            );
        }
        self.all(1..terms.len(), |lowering, index| {
            lowering.fit(context, &mut terms[index], &signature[index], Fit::Within, parts[index].span)
        })?;
        Ok(Term { dynamic: true, ..self.apply(context, Operation::Call, terms, signature[0].clone(), span)? })
    }

    pub(super) fn standard_call(
        &mut self,
        context: Context,
        name: &Name,
        arguments: &[syntax::Expr],
        span: Span,
    ) -> Checked<Term> {
        let terms = self.terms(context, arguments)?;
        let Some(function) = Standard::named(&name.text) else {
            self.report.refuse(
                span,
                format!("the distribution `{}`", name.text),
                "model chance by uncontrollable events",
            );
            return Ok(Term::unknown(Ty::Distribution([Ty::Unknown].into()), Body::Opaque));
        };
        if matches!(function, Standard::Format)
            && !arguments.first().is_some_and(|pattern| matches!(pattern.kind, ExprKind::String(_)))
        {
            return self.fail(span, "the first argument of `fmt` must be a string literal");
        }
        let ty = function.result(&terms.iter().map(|term| &term.ty).collect::<Vec<_>>());
        let ty = self.operation_type(ty, &name.text, &terms, span)?;
        if matches!(function, Standard::Format) && !format_suits(&terms, &self.model) {
            return self.fail(span, "this pattern is malformed, or does not suit its values");
        }
        if let (Standard::Format, ExprKind::String(pattern)) = (function, &arguments[0].kind) {
            for index in unformatted(pattern, arguments.len() - 1) {
                self.report.warn(Code::Unused, arguments[index + 1].span, "the pattern does not use this value");
            }
        }
        self.apply(context, Operation::Standard(function), terms, ty, span)
    }
}
