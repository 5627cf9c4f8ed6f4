//! Compares tuples and lists of variables part by part, where a table would list every combination of their values.

use crate::lower::Lowering;
use crate::lower::value::{Body, Operation, Standard, Term, Ty, Value};
use crate::model::{BinaryOp, Expr, ExprId, Exprs};
use crate::syntax::Infix;

/// The size of a set compares each pair of its elements.
const MAX_ELEMENTS: usize = 1000;

/// A value that is written out.
enum Structure {
    Single(ExprId),
    Parts(Vec<Structure>),
}

impl Lowering<'_> {
    /// `=`, `!=`, `in` or the size of a set. No operand may fail, since the result does not evaluate them all.
    pub(super) fn by_parts(&mut self, operation: Operation, operands: &[Term]) -> Option<ExprId> {
        match (operation, operands) {
            (Operation::Infix(infix @ (Infix::Equal | Infix::Unequal)), [left, right]) => {
                let (left, right, exprs) = (self.structure(left)?, self.structure(right)?, &mut self.model.exprs);
                let equal = equality(exprs, &left, &right);
                Some(if infix == Infix::Equal { equal } else { exprs.not(equal) })
            }
            (Operation::Infix(Infix::In), [element, collection]) => {
                let (element, members) = (self.structure(element)?, self.written_members(collection)?);
                Some(is_among(&mut self.model.exprs, &element, &members))
            }
            (Operation::Standard(Standard::Size), [set]) if matches!(set.ty, Ty::Set(_)) => {
                let members = self.written_members(set).filter(|members| members.len() <= MAX_ELEMENTS)?;
                let exprs = &mut self.model.exprs;
                let [zero, one] = [0, 1].map(|count| exprs.add(Expr::Int(count)));
                // Each element counts unless it repeats an earlier one.
                Some((1..members.len()).fold(one, |size, index| {
                    let repeats = is_among(exprs, &members[index], &members[..index]);
                    let count = exprs.add(Expr::If([(repeats, zero)].into(), one));
                    exprs.add(Expr::Binary(BinaryOp::Add, size, count))
                }))
            }
            _ => None,
        }
    }

    fn written_members(&mut self, collection: &Term) -> Option<Vec<Structure>> {
        let element = collection.ty.parts().first()?;
        match &collection.body {
            Body::Known(Value::Map(entries)) => entries.keys().map(|key| self.known_structure(key, element)).collect(),
            Body::Known(list) => list.elements().iter().map(|value| self.known_structure(value, element)).collect(),
            Body::Apply(written) if matches!(written.operation, Operation::Sequence | Operation::Set) => {
                written.operands.iter().map(|member| self.structure(member)).collect()
            }
            _ => None,
        }
    }

    fn structure(&mut self, term: &Term) -> Option<Structure> {
        match (term.flat, &term.body) {
            (_, Body::Known(value)) => self.known_structure(value, &term.ty),
            (Some(flat), Body::State) => Some(Structure::Single(flat)),
            (_, Body::Apply(written)) if matches!(written.operation, Operation::Sequence) => {
                written.operands.iter().map(|part| self.structure(part)).collect::<Option<_>>().map(Structure::Parts)
            }
            _ => None,
        }
    }

    fn known_structure(&mut self, value: &Value, ty: &Ty) -> Option<Structure> {
        match value {
            Value::Finite(value) => self.literal(ty, *value).map(Structure::Single),
            Value::Sequence(parts) => {
                let parts =
                    parts.iter().zip(ty.parts().iter().cycle()).map(|(part, ty)| self.known_structure(part, ty));
                parts.collect::<Option<_>>().map(Structure::Parts)
            }
            _ => None,
        }
    }
}

fn equality(exprs: &mut Exprs, left: &Structure, right: &Structure) -> ExprId {
    match (left, right) {
        (&Structure::Single(left), &Structure::Single(right)) => exprs.add(Expr::Binary(BinaryOp::Equal, left, right)),
        (Structure::Parts(left), Structure::Parts(right)) if left.len() == right.len() => {
            let parts = Vec::from_iter(left.iter().zip(right).map(|(left, right)| equality(exprs, left, right)));
            exprs.and(parts)
        }
        _ => Exprs::FALSE,
    }
}

fn is_among(exprs: &mut Exprs, element: &Structure, members: &[Structure]) -> ExprId {
    let tests = Vec::from_iter(members.iter().map(|member| equality(exprs, element, member)));
    exprs.or(tests)
}
