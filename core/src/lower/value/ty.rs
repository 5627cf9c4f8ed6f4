//! Types, and when one fits another.

use std::rc::Rc;

use super::Value;
use crate::model::{EnumerationId, Model, Range, Type};

#[derive(Clone, Debug)]
pub enum Ty {
    Bool,
    Int(Option<Range>),
    Real,
    String,
    /// Enumerations with the same literals are one type, and have the same `alike`.
    Enumeration {
        id: EnumerationId,
        alike: EnumerationId,
    },
    /// With the range of its size.
    List(Rc<[Ty]>, Option<Range>),
    Set(Rc<[Ty]>),
    /// The key and the value.
    Dict(Rc<[Ty]>),
    /// With the names of its fields, if it has them.
    Tuple(Rc<[Ty]>, Rc<[Box<str>]>),
    /// The result, then the parameters.
    Function(Rc<[Ty]>),
    Distribution(Rc<[Ty]>),
    Void,
    /// That of the elements of `[]` and `{}`, which fits any.
    Unknown,
}

/// How the ranges of two types must relate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    Any,
    Overlap,
    Within,
    Exact,
}

const SIZES: Range = Range { low: 0, high: Range::INT.high };
/// The most parts that a type or a default value may have.
const MAX_PARTS: usize = 100_000;

impl Fit {
    fn holds(self, wanted: Range, given: Range) -> bool {
        match self {
            Fit::Any => true,
            Fit::Overlap => wanted.low <= given.high && given.low <= wanted.high,
            Fit::Within => wanted.covers(given),
            Fit::Exact => wanted == given,
        }
    }
}

impl Ty {
    pub fn list(element: Ty, size: Option<Range>) -> Self {
        Ty::List([element].into(), size)
    }

    pub fn tuple(fields: impl IntoIterator<Item = Ty>) -> Self {
        Ty::Tuple(fields.into_iter().collect(), Rc::default())
    }

    /// The same type in the model, if it has one.
    pub fn flat(&self) -> Option<Type> {
        match *self {
            Ty::Bool => Some(Type::Bool),
            Ty::Int(range) => Some(Type::Int(range.unwrap_or(Range::INT))),
            Ty::Enumeration { id, .. } => Some(Type::Enumeration(id)),
            _ => None,
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Ty::Int(_) | Ty::Real)
    }

    pub fn parts(&self) -> &[Ty] {
        match self {
            Ty::List(parts, _)
            | Ty::Set(parts)
            | Ty::Dict(parts)
            | Ty::Tuple(parts, _)
            | Ty::Function(parts)
            | Ty::Distribution(parts) => parts,
            _ => &[],
        }
    }

    pub fn has_equality(&self) -> bool {
        !matches!(self, Ty::Function(_) | Ty::Distribution(_)) && self.parts().iter().all(Ty::has_equality)
    }

    /// Types share their parts, so a few declarations can make one that no walk gets through.
    pub fn is_too_large(&self) -> bool {
        fn count(ty: &Ty, depth: usize, seen: &mut usize) -> bool {
            *seen += 1;
            *seen > MAX_PARTS || depth > 100 || ty.parts().iter().any(|part| count(part, depth + 1, seen))
        }
        count(self, 0, &mut 0)
    }

    pub fn accepts(&self, given: &Ty, fit: Fit) -> bool {
        let parts = |fit| {
            self.parts().len() == given.parts().len()
                && self.parts().iter().zip(given.parts()).all(|(a, b)| a.accepts(b, fit))
        };
        match (self, given) {
            (Ty::Unknown, _) | (_, Ty::Unknown) => true,
            (Ty::Dict(_), Ty::Set(element)) | (Ty::Set(element), Ty::Dict(_)) => matches!(element[0], Ty::Unknown),
            (Ty::Int(a), Ty::Int(b)) => fit.holds(a.unwrap_or(Range::INT), b.unwrap_or(Range::INT)),
            (Ty::Enumeration { alike: a, .. }, Ty::Enumeration { alike: b, .. }) => a == b,
            (Ty::List(element, a), Ty::List(other, b)) => {
                // `[]` takes its type from its context, size and all.
                let is_empty = fit == Fit::Exact && matches!((&element[0], &other[0]), (_, Ty::Unknown));
                is_empty || fit.holds(a.unwrap_or(SIZES), b.unwrap_or(SIZES)) && parts(fit)
            }
            _ => std::mem::discriminant(self) == std::mem::discriminant(given) && parts(fit),
        }
    }

    /// This type with reals for its integers wherever the other has reals, if that changes it.
    pub fn widened(&self, other: &Ty) -> Option<Ty> {
        let parts = || {
            let widened: Vec<_> =
                self.parts().iter().zip(other.parts()).map(|(part, other)| part.widened(other)).collect();
            let changes = widened.iter().any(Option::is_some) && self.parts().len() == other.parts().len();
            changes.then(|| {
                widened.into_iter().zip(self.parts()).map(|(new, old)| new.unwrap_or_else(|| old.clone())).collect()
            })
        };
        match (self, other) {
            (Ty::Int(_), Ty::Real) => Some(Ty::Real),
            (Ty::List(_, size), Ty::List(..)) => Some(Ty::List(parts()?, *size)),
            (Ty::Set(_), Ty::Set(_)) => Some(Ty::Set(parts()?)),
            (Ty::Dict(_), Ty::Dict(_)) => Some(Ty::Dict(parts()?)),
            (Ty::Tuple(_, names), Ty::Tuple(..)) => Some(Ty::Tuple(parts()?, names.clone())),
            _ => None,
        }
    }

    /// The smallest type that holds the values of two that fit each other.
    pub fn merge(&self, other: &Ty) -> Ty {
        let hull = |a: &Option<Range>, b: &Option<Range>| Some((*a)?.hull((*b)?));
        let parts = || self.parts().iter().zip(other.parts()).map(|(a, b)| a.merge(b)).collect();
        match (self, other) {
            (Ty::Unknown, _) | (Ty::Set(_), Ty::Dict(_)) => other.clone(),
            (Ty::Int(a), Ty::Int(b)) => Ty::Int(hull(a, b)),
            (Ty::List(_, a), Ty::List(_, b)) => Ty::List(parts(), hull(a, b)),
            (Ty::Set(_), Ty::Set(_)) => Ty::Set(parts()),
            (Ty::Dict(_), Ty::Dict(_)) => Ty::Dict(parts()),
            (Ty::Tuple(_, names), Ty::Tuple(..)) => Ty::Tuple(parts(), names.clone()),
            (Ty::Function(_), Ty::Function(_)) => Ty::Function(parts()),
            _ => self.clone(),
        }
    }

    /// Whether a value of a type that overlaps this one lies within its ranges.
    pub fn admits(&self, value: &Value) -> bool {
        match (self, value) {
            (Ty::Int(Some(range)), Value::Finite(value)) => range.contains(*value),
            (Ty::List(element, size), Value::Sequence(values)) => {
                size.is_none_or(|size| size.contains(values.len() as i64))
                    && values.iter().all(|value| element[0].admits(value))
            }
            (Ty::Tuple(fields, _), Value::Sequence(values)) => {
                fields.iter().zip(values.iter()).all(|(ty, value)| ty.admits(value))
            }
            (Ty::Set(parts) | Ty::Dict(parts), Value::Map(map)) => {
                map.iter().all(|(key, value)| parts.iter().zip([key, value]).all(|(ty, value)| ty.admits(value)))
            }
            _ => true,
        }
    }

    /// `None` for a function, a distribution or a value that is too large.
    pub fn default_value(&self) -> Option<Value> {
        let value = match self {
            Ty::Int(Some(range)) => Value::Finite(0.clamp(range.low, range.high)),
            Ty::Bool | Ty::Int(None) | Ty::Enumeration { .. } => Value::Finite(0),
            Ty::Real => Value::real(0.0).ok()?,
            Ty::String => Value::String("".into()),
            Ty::List(element, Some(size)) if size.low > 0 => {
                let size = Some(size.low as usize).filter(|&size| size <= MAX_PARTS)?;
                Value::Sequence(vec![element[0].default_value()?; size].into())
            }
            Ty::List(..) => Value::Sequence(Rc::default()),
            Ty::Set(_) | Ty::Dict(_) => Value::Map(Rc::default()),
            Ty::Tuple(fields, _) => Value::Sequence(fields.iter().map(Ty::default_value).collect::<Option<_>>()?),
            Ty::Function(_) | Ty::Distribution(_) | Ty::Void | Ty::Unknown => return None,
        };
        value.spend(&mut { MAX_PARTS + 1 }).then_some(value)
    }

    pub fn text(&self, model: &Model) -> String {
        let range =
            |range: &Option<Range>| range.map(|Range { low, high }| format!("[{low}..{high}]")).unwrap_or_default();
        let list =
            |parts: &[Ty], separator| parts.iter().map(|part| part.text(model)).collect::<Vec<_>>().join(separator);
        match self {
            Ty::Bool => "bool".into(),
            Ty::Int(bounds) => format!("int{}", range(bounds)),
            Ty::Real => "real".into(),
            Ty::String => "string".into(),
            Ty::Enumeration { id, .. } => model.absolute_name(&model.enumerations[*id].declaration),
            Ty::List(element, size) => format!("list{} {}", range(size), list(element, "")),
            Ty::Set(element) => format!("set {}", list(element, "")),
            Ty::Dict(parts) => format!("dict({})", list(parts, ": ")),
            Ty::Tuple(fields, _) => format!("tuple({})", list(fields, ", ")),
            Ty::Function(parts) => format!("func {}({})", list(&parts[..1], ""), list(&parts[1..], ", ")),
            Ty::Distribution(sample) => format!("dist {}", list(sample, "")),
            Ty::Void => "void".into(),
            Ty::Unknown => "?".into(),
        }
    }
}
