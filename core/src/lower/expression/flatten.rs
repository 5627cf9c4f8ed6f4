//! Turns an operation on terms into a value, an expression of the model, or a table.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::Context;
use crate::lower::value::{Application, Body, Failure, Machine, Operation, Standard, Term, Ty, Value};
use crate::lower::{Checked, Lowering, Reported};
use crate::model::{BinaryOp, Expr, ExprId, Table, UnaryOp};
use crate::source::Span;
use crate::syntax::{Infix, MAX_NESTING, Prefix};

const MAX_TABLE_ENTRIES: u64 = 1 << 20;
/// A larger table is the last resort.
const SMALL_TABLE_ENTRIES: u64 = 1 << 10;
/// By how many operations an expression may outgrow its text. `switch` and `in` repeat their left operand.
const MAX_GROWTH: u32 = 10_000_000;

impl Lowering<'_> {
    pub(in crate::lower) fn apply(
        &mut self,
        context: Context,
        operation: Operation,
        operands: Vec<Term>,
        ty: Ty,
        span: Span,
    ) -> Checked<Term> {
        let mut term = Term::unknown(ty, Body::Opaque);
        term.dynamic = operands.iter().any(|operand| operand.dynamic);
        if operands.iter().any(|operand| matches!(operand.body, Body::Opaque)) || self.types_only && term.dynamic {
            return Ok(term);
        }
        if matches!(term.ty, Ty::Unknown) {
            let help = "cast the empty collection to its type, as in `<list int>[]`";
            return Err(self.report.advise(span, "the type of this cannot be determined", help));
        }
        if let Some(part) = selected_part(operation, &operands) {
            return Ok(Term { ty: term.ty, dynamic: term.dynamic, ..part.clone() });
        }
        let in_function = self.scopes[context.scope].is_function;
        let is_closed = operands.iter().all(|operand| matches!(operand.body, Body::Known(_) | Body::Fails(..)));
        term.flat = self.native(operation, &operands, &term.ty);
        if term.flat.is_some() {
            term.size = written_size(operation, &operands);
            if term.size > MAX_GROWTH.saturating_add(span.end - span.start) {
                let help = "name what each `switch` or `in` tests with an algebraic variable";
                return Err(self.report.advise(
                    span,
                    "this expression grows too large when its cases are written out",
                    help,
                ));
            }
        }
        // A function may call one whose body is yet to be checked, so its calls wait until it runs.
        if is_closed && !(in_function && matches!(operation, Operation::Call)) {
            term.body = self.evaluate(operation, &operands, &term.ty, span)?;
            term.flat = term.flat.or_else(|| term.value().and_then(|value| self.literal(&term.ty, value.finite())));
        } else if term.flat.is_some() {
            term.body = Body::State;
        }
        if term.flat.is_none() && term.ty.flat().is_some() && !in_function {
            term.flat = Some(self.tabulate(operation, &operands, &term.ty, span)?);
            term.body = if is_closed { term.body } else { Body::State };
        } else if matches!(term.body, Body::Opaque) {
            let depth = |operand: &Term| if let Body::Apply(inner) = &operand.body { inner.depth } else { 0 };
            let depth = 1 + operands.iter().map(depth).max().unwrap_or(0);
            if depth > MAX_NESTING {
                return self.fail(span, format!("this nests deeper than the limit of {MAX_NESTING} operations"));
            }
            term.body = Body::Apply(Rc::new(Application { operation, operands, depth }));
        }
        Ok(term)
    }

    pub(super) fn literal(&mut self, ty: &Ty, value: i64) -> Option<ExprId> {
        let literal = match *ty {
            Ty::Bool => Expr::Bool(value != 0),
            Ty::Int(_) => Expr::Int(value),
            Ty::Enumeration { id, .. } => Expr::Literal(id, value as u32),
            _ => return None,
        };
        Some(self.model.exprs.add(literal))
    }

    /// The operation as the model has it, if it does.
    fn native(&mut self, operation: Operation, operands: &[Term], ty: &Ty) -> Option<ExprId> {
        ty.flat()?;
        if let (Operation::Infix(Infix::In), [element, collection]) = (operation, operands) {
            return self.membership(element, collection);
        }
        let flat: Vec<_> = operands.iter().map(|operand| operand.flat).collect::<Option<_>>()?;
        let exprs = &mut self.model.exprs;
        let expr = match (operation, &flat[..]) {
            (Operation::All, _) => return Some(exprs.and(flat)),
            (Operation::Any, _) => return Some(exprs.or(flat)),
            (Operation::Prefix(Prefix::Not), &[operand]) => return Some(exprs.not(operand)),
            (Operation::Prefix(Prefix::Plus), &[only]) | (Operation::If, &[only]) | (Operation::Switch, &[_, only]) => {
                return Some(only);
            }
            (Operation::Prefix(Prefix::Minus), &[operand]) => match exprs[operand] {
                Expr::Int(value) if value >= 0 => Expr::Int(-value),
                _ => Expr::Unary(UnaryOp::Negate, operand),
            },
            (Operation::Standard(Standard::Abs), &[operand]) => Expr::Unary(UnaryOp::Abs, operand),
            (Operation::Standard(Standard::Min), &[left, right]) => Expr::Binary(BinaryOp::Min, left, right),
            (Operation::Standard(Standard::Max), &[left, right]) => Expr::Binary(BinaryOp::Max, left, right),
            (Operation::Infix(infix), &[left, right]) => {
                Expr::Binary(BinaryOp::INFIXES.iter().find(|pair| pair.1 == infix)?.0, left, right)
            }
            (Operation::If, [cases @ .., otherwise]) => {
                Expr::If(cases.chunks(2).map(|case| (case[0], case[1])).collect(), *otherwise)
            }
            (Operation::Switch, [control, cases @ .., otherwise]) => {
                let branch = |case: &[ExprId]| (exprs.add(Expr::Binary(BinaryOp::Equal, *control, case[0])), case[1]);
                Expr::If(cases.chunks(2).map(branch).collect(), *otherwise)
            }
            _ => return None,
        };
        Some(exprs.add(expr))
    }

    fn membership(&mut self, element: &Term, collection: &Term) -> Option<ExprId> {
        let subject = element.flat.filter(|_| element.value().is_none() || collection.value().is_none())?;
        let mut literal = |value: &Value| self.literal(&element.ty, value.finite());
        let members: Vec<_> = match &collection.body {
            Body::Known(Value::Map(entries)) => entries.keys().map(literal).collect::<Option<_>>()?,
            Body::Known(list) => list.elements().iter().map(&mut literal).collect::<Option<_>>()?,
            Body::Apply(literal) if matches!(literal.operation, Operation::Sequence | Operation::Set) => {
                literal.operands.iter().map(|member| member.flat).collect::<Option<_>>()?
            }
            _ => return None,
        };
        let exprs = &mut self.model.exprs;
        let tests: Vec<_> =
            members.into_iter().map(|member| exprs.add(Expr::Binary(BinaryOp::Equal, subject, member))).collect();
        Some(exprs.or(tests))
    }

    /// The body of an operation on operands that do not depend on the state.
    fn evaluate(&mut self, operation: Operation, operands: &[Term], ty: &Ty, span: Span) -> Checked<Body> {
        if matches!(operation, Operation::Call) {
            self.check_functions();
        }
        match self.machine.evaluate(&self.model, operation, operands, ty) {
            Ok(value) => Ok(Body::Known(value)),
            Err(Failure::Error(reason)) => {
                let inner =
                    operands.iter().find(|operand| matches!(operand.body, Body::Fails(inner, _) if inner == reason));
                Ok(inner.map_or(Body::Fails(reason, span), |operand| operand.body.clone()))
            }
            Err(failure) => Err(self.give_up(failure, span)),
        }
    }

    fn give_up(&mut self, failure: Failure, span: Span) -> Reported {
        match failure {
            // A function with an error cannot run, and once the steps are spent nothing can.
            _ if self.report.has_errors() => Reported,
            Failure::Limit => {
                let (steps, depth, size) = (Machine::MAX_STEPS, Machine::MAX_DEPTH, Machine::MAX_VALUE_SIZE);
                let message =
                    format!("evaluating this goes past the limit of {steps} steps, {depth} levels or {size} elements");
                self.report.advise(
                    span,
                    message,
                    "look for an endless loop or recursion, or narrow the ranges of the arguments",
                )
            }
            _ => self.report.refuse(span, "calling an external function", "write the function in CIF"),
        }
    }

    /// A call as a decision diagram. A table that changes nothing stands around that, and keeps the text for the output.
    fn unfolded(&mut self, operands: &[Term], ty: &Ty, span: Span) -> Option<ExprId> {
        let diagram = self.machine.unfold(&mut self.model, operands, ty)?;
        let range = Some(self.model.exprs.bounds(diagram)).filter(|range| range.size() <= MAX_TABLE_ENTRIES)?;
        let values = (range.low..=range.high).map(|value| Some(value as i32)).collect();
        let table = Table { arguments: vec![range], values, ty: ty.flat(), source: self.capture(span) };
        let table = self.model.exprs.tables.push(table);
        Some(self.model.exprs.add(Expr::Lookup(table, [diagram].into())))
    }

    /// Lists the result of an operation for all values of what it reads from the state.
    fn tabulate(&mut self, operation: Operation, operands: &[Term], ty: &Ty, span: Span) -> Checked<ExprId> {
        let arguments: IndexSet<_> = state_terms(operands).into_iter().map(Term::expr).collect();
        if !arguments.is_empty() {
            self.check_functions();
        }
        let ranges: Vec<_> = arguments.iter().map(|&argument| self.model.exprs.bounds(argument)).collect();
        let entries = ranges.iter().fold(1, |entries: u64, range| entries.saturating_mul(range.size()));
        if entries > SMALL_TABLE_ENTRIES && !self.model.exprs.may_fail(arguments.iter().copied()) {
            let are_predicates = state_terms(operands).iter().all(|term| matches!(term.ty, Ty::Bool));
            let direct = match operation {
                Operation::Call if are_predicates => self.unfolded(operands, ty, span),
                _ => self.by_parts(operation, operands),
            };
            if let Some(direct) = direct {
                return Ok(direct);
            }
        }
        if entries > MAX_TABLE_ENTRIES {
            let construct = format!(
                "a function, collection or real number over more than {MAX_TABLE_ENTRIES} combinations of values"
            );
            return Err(self.report.refuse(
                span,
                construct,
                "narrow the ranges of its arguments, or write it with operators and `if`",
            ));
        }
        let mut values = Vec::with_capacity(entries as usize);
        for entry in 0..entries {
            let mut rest = entry;
            for (&argument, range) in arguments.iter().zip(&ranges).rev() {
                self.machine.state.insert(argument, range.low + (rest % range.size()) as i64);
                rest /= range.size();
            }
            values.push(match self.machine.evaluate(&self.model, operation, operands, ty) {
                Ok(value) => Some(value.finite() as i32),
                Err(Failure::Error(_)) => None,
                Err(failure) => return Err(self.give_up(failure, span)),
            });
        }
        let source = self.capture(span);
        let source = if matches!(operation, Operation::Infix(_)) { source.parenthesized() } else { source };
        let table = self.model.exprs.tables.push(Table { arguments: ranges, values, ty: ty.flat(), source });
        Ok(self.model.exprs.add(Expr::Lookup(table, arguments.into_iter().collect())))
    }
}

/// The part of a written tuple or list that a known index selects.
fn selected_part(operation: Operation, operands: &[Term]) -> Option<&Term> {
    match (operation, operands) {
        (Operation::Project, [Term { body: Body::Apply(whole), .. }, index])
            if matches!(whole.operation, Operation::Sequence) =>
        {
            whole.operands.get(usize::try_from(index.value()?.finite()).ok()?)
        }
        _ => None,
    }
}

/// The parts of some operands that read the state.
fn state_terms(operands: &[Term]) -> Vec<&Term> {
    let (mut arguments, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending: Vec<_> = operands.iter().rev().collect();
    while let Some(term) = pending.pop() {
        match &term.body {
            Body::State => arguments.push(term),
            Body::Apply(inner) if seen.insert(Rc::as_ptr(inner)) => pending.extend(inner.operands.iter().rev()),
            _ => {}
        }
    }
    arguments
}

fn written_size(operation: Operation, operands: &[Term]) -> u32 {
    let total = |terms: &[Term]| terms.iter().fold(1, |size: u32, term| size.saturating_add(term.size));
    let (repeats, members) = match (operation, operands.last().map(|last| &last.body)) {
        (Operation::Switch, _) => (operands.len() / 2 - 1, 0),
        (Operation::Infix(Infix::In), Some(Body::Apply(members))) => (members.operands.len(), total(&members.operands)),
        (Operation::Infix(Infix::In), Some(Body::Known(Value::Map(members)))) => (members.len(), 0),
        (Operation::Infix(Infix::In), Some(Body::Known(members))) => (members.elements().len(), 0),
        _ => (1, 0),
    };
    operands[0].size.saturating_mul(repeats as u32).saturating_add(members).saturating_add(total(&operands[1..]))
}
