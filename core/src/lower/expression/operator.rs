//! The types of operators, with the ranges that ESCET gives them.

use super::Context;
use crate::lower::value::{Body, Fit, Operation, Term, Ty, slice_bounds};
use crate::lower::{Checked, Lowering};
use crate::model::{BinaryOp, Range, UnaryOp};
use crate::source::Span;
use crate::syntax::{self, ExprKind, Infix, Prefix};

impl Lowering<'_> {
    pub(super) fn prefix(
        &mut self,
        context: Context,
        prefix: Prefix,
        operand: &syntax::Expr,
        span: Span,
    ) -> Checked<Term> {
        let operands = vec![self.term(context, operand)?];
        let (text, ty) = match (prefix, &operands[0].ty) {
            (Prefix::Not, ty) => ("not", matches!(ty, Ty::Bool).then_some(Ty::Bool)),
            (Prefix::Minus, Ty::Int(range)) => ("-", Some(Ty::Int(range.map(|range| UnaryOp::Negate.bounds(range))))),
            (Prefix::Minus | Prefix::Plus, ty) => {
                (if prefix == Prefix::Plus { "+" } else { "-" }, ty.is_number().then(|| ty.clone()))
            }
            (Prefix::Sample, ty @ Ty::Distribution(sample)) => {
                self.report.refuse(span, "`sample`", "model chance by uncontrollable events");
                return Ok(Term::unknown(Ty::tuple([sample[0].clone(), ty.clone()]), Body::Opaque));
            }
            (Prefix::Sample, _) => ("sample", None),
        };
        let ty = self.operation_type(ty, text, &operands, span)?;
        self.apply(context, Operation::Prefix(prefix), operands, ty, span)
    }

    pub(super) fn chain(
        &mut self,
        context: Context,
        first: &syntax::Expr,
        rest: &[(Infix, syntax::Expr)],
    ) -> Checked<Term> {
        self.check_location_test(context.scope, first, &rest[0])?;
        if let (Some(_), [only]) = (&self.mapping, rest)
            && let Some(comparison) = self.timer_comparison(context, first, only)?
        {
            return Ok(comparison);
        }
        let mut left = self.term(context, first);
        if let (Ok(Term { ty: Ty::Bool, .. }), Infix::And | Infix::Or) = (&left, rest[0].0) {
            let mut operands =
                self.all(rest, |lowering, (_, operand)| lowering.fitting(context, operand, &Ty::Bool, Fit::Any))?;
            operands.insert(0, left?);
            let operation = if rest[0].0 == Infix::And { Operation::All } else { Operation::Any };
            return self.apply(context, operation, operands, Ty::Bool, first.span.to(rest[rest.len() - 1].1.span));
        }
        for (infix, operand) in rest {
            let right = self.term(context, operand);
            left = left.and_then(|left| self.infix(context, *infix, [left, right?], first.span.to(operand.span)));
        }
        left
    }

    #[inline(never)]
    fn infix(&mut self, context: Context, infix: Infix, [mut left, mut right]: [Term; 2], span: Span) -> Checked<Term> {
        if infix == Infix::In {
            self.widen(context, &mut left, right.ty.parts().first().unwrap_or(&Ty::Unknown), span)?;
        } else {
            self.widen(context, &mut left, &right.ty, span)?;
            self.widen(context, &mut right, &left.ty, span)?;
        }
        let operands = vec![left, right];
        if let (Infix::IntegerDivide | Infix::Modulo, Ty::Int(Some(_)), Ty::Int(Some(Range { low: 0, high: 0 }))) =
            (infix, &operands[0].ty, &operands[1].ty)
        {
            return self.fail(span, "this divides by zero");
        }
        let ty =
            self.operation_type(infix_type(infix, &operands[0].ty, &operands[1].ty), infix.text(), &operands, span)?;
        self.apply(context, Operation::Infix(infix), operands, ty, span)
    }

    /// The type of an operation, or the error that it has none or that its range overflows.
    pub(super) fn operation_type(&mut self, ty: Option<Ty>, name: &str, operands: &[Term], span: Span) -> Checked<Ty> {
        let types = || {
            operands
                .iter()
                .map(|operand| format!("`{}`", self.shown(&operand.ty)))
                .take(6)
                .collect::<Vec<_>>()
                .join(" and ")
        };
        let message = match ty {
            Some(Ty::Int(Some(range)) | Ty::List(_, Some(range))) if !Range::INT.covers(range) => {
                format!("`{name}` on {} can overflow, since integers have 32 bits", types())
            }
            Some(ty) => return Ok(ty),
            None if operands.is_empty() => format!("`{name}` needs arguments"),
            None => format!("`{name}` does not apply to {}", types()),
        };
        match name {
            "not" => {
                Err(self.report.advise(span, message, "`not` binds tighter than a comparison, so write `not(x = 1)`"))
            }
            _ => self.fail(span, message),
        }
    }

    pub(super) fn cast(
        &mut self,
        context: Context,
        ty: &syntax::Type,
        operand: &syntax::Expr,
        span: Span,
    ) -> Checked<Term> {
        let ty = self.ty(context, ty)?;
        if let (Ty::String, Some(automaton)) = (&ty, self.automaton_named(context, operand)?) {
            return self.location_name(context, automaton, span);
        }
        let mut operand = self.term(context, operand)?;
        self.widen(context, &mut operand, &ty, span)?;
        // A collection takes the ranges of the type that it is cast to.
        let fit = if ty.parts().is_empty() { Fit::Exact } else { Fit::Within };
        match (&operand.ty, &ty) {
            (from, to) if to.accepts(from, fit) => Ok(Term { ty, ..operand }),
            (Ty::String, Ty::Bool | Ty::Int(None) | Ty::Real) | (Ty::Bool | Ty::Int(_) | Ty::Real, Ty::String) => {
                self.apply(context, Operation::Cast, vec![operand], ty, span)
            }
            (from, to) => self
                .fail(span, format!("a value of type `{}` cannot be cast to `{}`", self.shown(from), self.shown(to))),
        }
    }

    /// An index into a value of some type, with the type of the part that it selects.
    pub(in crate::lower) fn index(
        &mut self,
        context: Context,
        subject: &Ty,
        index: &syntax::Expr,
    ) -> Checked<(Term, Ty)> {
        if let (Ty::Tuple(fields, names), ExprKind::Name(name)) = (subject, &index.kind)
            && let Some(field) = names.iter().position(|field| *field == name.text)
        {
            return Ok((self.integer(field as i64), fields[field].clone()));
        }
        let key = match subject {
            Ty::Dict(parts) => &parts[0],
            Ty::List(..) | Ty::Tuple(..) | Ty::String => &Ty::Int(None),
            _ => return self.fail(index.span, format!("a value of type `{}` cannot be indexed", self.shown(subject))),
        };
        let term = self.fitting(context, index, key, Fit::Any)?;
        let part = match (subject, &term.ty) {
            (Ty::List(_, Some(size)), Ty::Int(Some(range))) if range.low >= size.high || range.high < -size.high => {
                None
            }
            (Ty::Tuple(fields, _), _) => {
                usize::try_from(self.static_value(&term, index.span)?.finite()).ok().and_then(|field| fields.get(field))
            }
            _ => subject.parts().last().or(Some(subject)),
        };
        match part {
            Some(part) => Ok((term, part.clone())),
            None => self.fail(index.span, format!("this index is out of bounds for a `{}`", self.shown(subject))),
        }
    }

    pub(super) fn slice(
        &mut self,
        context: Context,
        subject: &syntax::Expr,
        bounds: [Option<&syntax::Expr>; 2],
        span: Span,
    ) -> Checked<Term> {
        let subject = self.term(context, subject);
        let mut operands =
            self.all(bounds.into_iter().zip([0, Range::INT.high]), |lowering, (bound, default)| match bound {
                Some(bound) => lowering.fitting(context, bound, &Ty::Int(None), Fit::Any),
                None => Ok(lowering.integer(default)),
            })?;
        operands.insert(0, subject?);
        let exact = |bound: &Term| {
            if let Ty::Int(Some(range)) = bound.ty { (range.size() == 1).then_some(range.low) } else { None }
        };
        let size = |whole: Range| match exact(&operands[1]).zip(exact(&operands[2])) {
            Some((begin, end)) if whole.size() == 1 || begin.min(end) >= 0 => {
                let taken = |len| Range::only(slice_bounds(len, begin, end).len() as i64);
                taken(whole.low).hull(taken(whole.high))
            }
            _ => Range { low: 0, ..whole },
        };
        let ty = match &operands[0].ty {
            Ty::String => Ty::String,
            Ty::List(element, whole) => Ty::List(element.clone(), whole.map(size)),
            other => return self.fail(span, format!("a value of type `{}` cannot be sliced", self.shown(other))),
        };
        self.apply(context, Operation::Slice, operands, ty, span)
    }
}

fn infix_type(infix: Infix, left: &Ty, right: &Ty) -> Option<Ty> {
    let alike = left.accepts(right, Fit::Any);
    let numbers = left.is_number() && right.is_number();
    let ranged =
        |a: &Option<Range>, b: &Option<Range>, range: fn(Range, Range) -> Range| a.zip(*b).map(|(a, b)| range(a, b));
    Some(match (infix, left, right) {
        (Infix::Implies | Infix::Iff, Ty::Bool, Ty::Bool) => Ty::Bool,
        (Infix::Equal | Infix::Unequal, ..) if alike && left.has_equality() => Ty::Bool,
        (Infix::Less | Infix::LessEqual | Infix::Greater | Infix::GreaterEqual, ..) if numbers => Ty::Bool,
        (Infix::In, _, Ty::List(parts, _) | Ty::Set(parts) | Ty::Dict(parts))
            if parts[0].accepts(left, Fit::Any) && left.has_equality() =>
        {
            Ty::Bool
        }
        (Infix::Subset, Ty::Set(_), Ty::Set(_)) if alike => Ty::Bool,
        (Infix::Add, Ty::Int(a), Ty::Int(b)) => Ty::Int(ranged(a, b, |a, b| BinaryOp::Add.bounds(a, b))),
        (Infix::Subtract, Ty::Int(a), Ty::Int(b)) => Ty::Int(ranged(a, b, |a, b| BinaryOp::Subtract.bounds(a, b))),
        (Infix::Multiply, Ty::Int(a), Ty::Int(b)) => Ty::Int(ranged(a, b, |a, b| BinaryOp::Multiply.bounds(a, b))),
        (Infix::IntegerDivide, Ty::Int(a), Ty::Int(b)) => Ty::Int(ranged(a, b, quotient_range)),
        (Infix::Modulo, Ty::Int(a), Ty::Int(b)) => Ty::Int(ranged(a, b, remainder_range)),
        (Infix::Add | Infix::Subtract | Infix::Multiply | Infix::Divide, ..) if numbers => Ty::Real,
        (Infix::Add, Ty::List(x, a), Ty::List(y, b)) if alike => {
            Ty::list(x[0].merge(&y[0]), ranged(a, b, |a, b| BinaryOp::Add.bounds(a, b)))
        }
        (Infix::Add, Ty::String | Ty::Dict(_), _) | (Infix::Add, _, Ty::Dict(_)) if alike => left.merge(right),
        (Infix::And | Infix::Or | Infix::Subtract, Ty::Set(_), Ty::Set(_)) if alike => left.merge(right),
        (Infix::Subtract, Ty::Dict(parts), Ty::List(keys, _) | Ty::Set(keys) | Ty::Dict(keys))
            if parts[0].accepts(&keys[0], Fit::Any) =>
        {
            left.clone()
        }
        _ => return None,
    })
}

fn quotient_range(dividend: Range, divisor: Range) -> Range {
    let negative = Range { high: divisor.high.min(-1), ..divisor };
    let positive = Range { low: divisor.low.max(1), ..divisor };
    let halves = [negative, positive].into_iter().filter(|half| half.low <= half.high);
    halves.map(|half| BinaryOp::Divide.bounds(dividend, half)).reduce(Range::hull).unwrap_or(dividend).saturated()
}

fn remainder_range(dividend: Range, divisor: Range) -> Range {
    let largest = divisor.low.abs().max(divisor.high.abs()) - 1;
    Range { low: if dividend.low < 0 { -largest } else { 0 }, high: if dividend.high >= 0 { largest } else { 0 } }
}
