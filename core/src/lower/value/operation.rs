//! What the operators compute.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::{Evaluated, Failure, Operation, Real, Term, Ty, Value, format};
use crate::model::Model;
use crate::syntax::{Infix, Prefix};

const OUT_OF_BOUNDS: Failure = Failure::Error("an index is out of bounds");
const NO_KEY: Failure = Failure::Error("the dictionary does not have the key");
const BY_ZERO: Failure = Failure::Error("division by zero");
/// What a checked term never meets.
pub const ILL_TYPED: Failure = Failure::Error("a value has the wrong type");

/// An operation on the values of its operands.
pub fn compute(operation: Operation, values: Vec<Value>, operands: &[Term], ty: &Ty, model: &Model) -> Evaluated {
    match (operation, &values[..]) {
        (Operation::Prefix(Prefix::Not), [value]) => Ok(Value::bool(value.finite() == 0)),
        (Operation::Prefix(Prefix::Minus), [Value::Finite(value)]) => Value::int(-value),
        (Operation::Prefix(Prefix::Minus), [value]) => Value::real(-value.number()),
        (Operation::Prefix(_), [value]) => Ok(value.clone()),
        (Operation::Infix(infix), [left, right]) => binary(infix, left, right),
        (Operation::Sequence, _) => Ok(Value::Sequence(values.into())),
        (Operation::Set, _) => Ok(map(values.into_iter().map(|element| (element, Value::bool(true))))),
        (Operation::Dict, _) => {
            let entries: BTreeMap<_, _> =
                values.chunks_exact(2).map(|pair| (pair[0].clone(), pair[1].clone())).collect();
            if entries.len() * 2 < values.len() {
                Err(Failure::Error("a dictionary has a key twice"))
            } else {
                Ok(map(entries))
            }
        }
        (Operation::Cast, [value]) => cast(value, &operands[0].ty, ty, model),
        (Operation::Project, [subject, index]) => project(subject, index),
        (Operation::Slice, [subject, begin, end]) => Ok(slice(subject, begin.finite(), end.finite())),
        (Operation::Standard(function), _) => function.compute(&values, operands, ty, model),
        _ => Err(ILL_TYPED),
    }
}

fn map(entries: impl IntoIterator<Item = (Value, Value)>) -> Value {
    Value::Map(Rc::new(entries.into_iter().collect()))
}

fn binary(infix: Infix, left: &Value, right: &Value) -> Evaluated {
    let keep = |entries: &BTreeMap<Value, Value>, wanted: &dyn Fn(&Value) -> bool| {
        map(entries.iter().filter(|(key, _)| wanted(key)).map(|(key, value)| (key.clone(), value.clone())))
    };
    Ok(match (infix, left, right) {
        (Infix::Equal | Infix::Iff, ..) => Value::bool(left == right),
        (Infix::Unequal, ..) => Value::bool(left != right),
        (Infix::Less, ..) => Value::bool(left.number() < right.number()),
        (Infix::LessEqual, ..) => Value::bool(left.number() <= right.number()),
        (Infix::Greater, ..) => Value::bool(left.number() > right.number()),
        (Infix::GreaterEqual, ..) => Value::bool(left.number() >= right.number()),
        (Infix::In, _, Value::Map(entries)) => Value::bool(entries.contains_key(left)),
        (Infix::In, ..) => Value::bool(right.elements().contains(left)),
        (Infix::Subset, Value::Map(a), Value::Map(b)) => Value::bool(a.keys().all(|key| b.contains_key(key))),
        (Infix::And, Value::Map(a), Value::Map(b)) => keep(a, &|key| b.contains_key(key)),
        (Infix::Or | Infix::Add, Value::Map(a), Value::Map(b)) => map((**a).clone().into_iter().chain((**b).clone())),
        (Infix::Subtract, Value::Map(a), Value::Map(b)) => keep(a, &|key| !b.contains_key(key)),
        (Infix::Subtract, Value::Map(a), Value::Sequence(b)) => {
            let removed: BTreeSet<_> = b.iter().collect();
            keep(a, &|key| !removed.contains(key))
        }
        (Infix::Add, Value::Sequence(a), Value::Sequence(b)) => Value::Sequence([&a[..], b].concat().into()),
        (Infix::Add, Value::String(a), Value::String(b)) => Value::String([&**a, b].concat().into()),
        _ => return arithmetic(infix, left, right),
    })
}

fn arithmetic(infix: Infix, left: &Value, right: &Value) -> Evaluated {
    let (x, y) = (left.number(), right.number());
    match (infix, left, right) {
        (Infix::Divide | Infix::IntegerDivide | Infix::Modulo, ..) if y == 0.0 => Err(BY_ZERO),
        (Infix::Add, Value::Finite(a), Value::Finite(b)) => Value::int(a + b),
        (Infix::Subtract, Value::Finite(a), Value::Finite(b)) => Value::int(a - b),
        (Infix::Multiply, Value::Finite(a), Value::Finite(b)) => Value::int(a * b),
        (Infix::IntegerDivide, Value::Finite(a), Value::Finite(b)) => Value::int(a / b),
        (Infix::Modulo, Value::Finite(a), Value::Finite(b)) => Value::int(a % b),
        (Infix::Add, ..) => Value::real(x + y),
        (Infix::Subtract, ..) => Value::real(x - y),
        (Infix::Multiply, ..) => Value::real(x * y),
        (Infix::Divide, ..) => Value::real(x / y),
        _ => Err(ILL_TYPED),
    }
}

fn cast(value: &Value, from: &Ty, to: &Ty, model: &Model) -> Evaluated {
    let unreadable = Failure::Error("the string is not a value of the type that it is cast to");
    match (value, to) {
        (Value::String(text), Ty::Bool) => text.parse().map(Value::bool).map_err(|_| unreadable),
        (Value::String(text), Ty::Int(_)) => text.parse().map_err(|_| unreadable).and_then(Value::int),
        (Value::String(text), Ty::Real) => text.trim().parse().map_err(|_| unreadable).and_then(Value::real),
        (Value::String(_), _) => Ok(value.clone()),
        (_, Ty::String) => Ok(Value::String(format::text(value, from, model).into())),
        _ => Ok(widened(value, to)),
    }
}

/// A value with reals for its integers wherever the type has reals.
fn widened(value: &Value, ty: &Ty) -> Value {
    match (value, ty) {
        (Value::Finite(number), Ty::Real) => Value::Real(Real(*number as f64)),
        (Value::Sequence(elements), _) => Value::Sequence(
            elements.iter().zip(ty.parts().iter().cycle()).map(|(element, ty)| widened(element, ty)).collect(),
        ),
        (Value::Map(entries), Ty::Set(element)) => {
            map(entries.iter().map(|(key, value)| (widened(key, &element[0]), value.clone())))
        }
        (Value::Map(entries), Ty::Dict(parts)) => {
            map(entries.iter().map(|(key, value)| (widened(key, &parts[0]), widened(value, &parts[1]))))
        }
        _ => value.clone(),
    }
}

/// A negative index counts from the end.
pub fn position(index: &Value, len: usize) -> Evaluated<usize> {
    let index = index.finite() + if index.finite() < 0 { len as i64 } else { 0 };
    usize::try_from(index).ok().filter(|&index| index < len).ok_or(OUT_OF_BOUNDS)
}

fn project(subject: &Value, index: &Value) -> Evaluated {
    match subject {
        Value::Map(entries) => entries.get(index).cloned().ok_or(NO_KEY),
        Value::String(text) => position(index, text.chars().count()).map(|at| slice(subject, at as i64, at as i64 + 1)),
        _ => position(index, subject.elements().len()).map(|at| subject.elements()[at].clone()),
    }
}

/// The whole, with another value for the part at the end of the path.
pub fn replace(whole: &Value, path: &[Value], part: Value) -> Evaluated {
    let Some((index, deeper)) = path.split_first() else { return Ok(part) };
    let part = if deeper.is_empty() { part } else { replace(&project(whole, index)?, deeper, part)? };
    if let Value::Map(entries) = whole {
        return Ok(map((**entries).clone().into_iter().chain([(index.clone(), part)])));
    }
    let mut elements = whole.elements().to_vec();
    elements[position(index, whole.elements().len())?] = part;
    Ok(Value::Sequence(elements.into()))
}

/// The positions that a slice takes from a list of this length.
pub fn slice_bounds(len: i64, begin: i64, end: i64) -> std::ops::Range<usize> {
    let [begin, end] = [begin, end].map(|index| (if index < 0 { index + len } else { index }).clamp(0, len) as usize);
    begin.min(end)..end
}

fn slice(subject: &Value, begin: i64, end: i64) -> Value {
    if let Value::String(text) = subject {
        let taken = slice_bounds(text.chars().count() as i64, begin, end);
        return Value::String(text.chars().take(taken.end).skip(taken.start).collect::<String>().into());
    }
    Value::Sequence(subject.elements()[slice_bounds(subject.elements().len() as i64, begin, end)].into())
}
