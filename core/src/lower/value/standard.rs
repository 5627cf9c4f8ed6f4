//! The standard library: the type and the value of each call.

use super::operation::{ILL_TYPED, position};
use super::{Evaluated, Failure, Term, Ty, Value, format};
use crate::model::{BinaryOp, Model, Range, UnaryOp};

#[derive(Clone, Copy, Debug)]
pub enum Standard {
    Abs,
    Min,
    Max,
    Power,
    Sign,
    Size,
    Empty,
    Delete,
    Pop,
    Format,
    Scale,
    Rounding(fn(f64) -> f64),
    OfReal(fn(f64) -> f64),
}

impl Standard {
    /// `None` for the distributions.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "abs" => Self::Abs,
            "min" => Self::Min,
            "max" => Self::Max,
            "pow" => Self::Power,
            "sign" => Self::Sign,
            "size" => Self::Size,
            "empty" => Self::Empty,
            "del" => Self::Delete,
            "pop" => Self::Pop,
            "fmt" => Self::Format,
            "scale" => Self::Scale,
            "ceil" => Self::Rounding(f64::ceil),
            "floor" => Self::Rounding(f64::floor),
            "round" => Self::Rounding(|x| if x - x.floor() < 0.5 { x.floor() } else { x.ceil() }),
            "acos" => Self::OfReal(f64::acos),
            "acosh" => Self::OfReal(f64::acosh),
            "asin" => Self::OfReal(f64::asin),
            "asinh" => Self::OfReal(f64::asinh),
            "atan" => Self::OfReal(f64::atan),
            "atanh" => Self::OfReal(f64::atanh),
            "cos" => Self::OfReal(f64::cos),
            "cosh" => Self::OfReal(f64::cosh),
            "sin" => Self::OfReal(f64::sin),
            "sinh" => Self::OfReal(f64::sinh),
            "tan" => Self::OfReal(f64::tan),
            "tanh" => Self::OfReal(f64::tanh),
            "cbrt" => Self::OfReal(f64::cbrt),
            "sqrt" => Self::OfReal(f64::sqrt),
            "exp" => Self::OfReal(f64::exp),
            "ln" => Self::OfReal(f64::ln),
            "log" => Self::OfReal(f64::log10),
            _ => return None,
        })
    }

    /// The type of the result, or `None` if the arguments do not suit the function.
    pub fn result(self, arguments: &[&Ty]) -> Option<Ty> {
        let shorter =
            |size: &Option<Range>| size.map(|size| Range { low: (size.low - 1).max(0), high: (size.high - 1).max(0) });
        let numbers = arguments.iter().all(|argument| argument.is_number());
        Some(match (self, arguments) {
            (Self::Abs, [Ty::Int(range)]) => Ty::Int(range.map(|range| UnaryOp::Abs.bounds(range))),
            (Self::Min, [Ty::Int(a), Ty::Int(b)]) => Ty::Int(a.zip(*b).map(|(a, b)| BinaryOp::Min.bounds(a, b))),
            (Self::Max, [Ty::Int(a), Ty::Int(b)]) => Ty::Int(a.zip(*b).map(|(a, b)| BinaryOp::Max.bounds(a, b))),
            (Self::Power, [Ty::Int(Some(base)), Ty::Int(Some(exponent))]) if exponent.low >= 0 => {
                Ty::Int(Some(power_range(*base, *exponent)))
            }
            (Self::Abs | Self::OfReal(_), [_]) if numbers => Ty::Real,
            (Self::Rounding(_), [_]) if numbers => Ty::Int(None),
            (Self::Min | Self::Max | Self::Power, [_, _]) | (Self::Scale, [_, _, _, _, _]) if numbers => Ty::Real,
            (Self::Sign, [Ty::Int(Some(range))]) => {
                Ty::Int(Some(Range { low: range.low.signum(), high: range.high.signum() }))
            }
            (Self::Sign, [_]) if numbers => Ty::Int(Some(Range { low: -1, high: 1 })),
            (Self::Size, [Ty::List(_, size)]) => Ty::Int(*size),
            (Self::Size, [Ty::String | Ty::Set(_) | Ty::Dict(_)]) => Ty::Int(None),
            (Self::Empty, [Ty::List(..) | Ty::Set(_) | Ty::Dict(_)]) => Ty::Bool,
            (Self::Delete, [Ty::List(_, Some(size)), Ty::Int(Some(index))]) if index.low >= size.high => return None,
            (Self::Delete, [Ty::List(element, size), Ty::Int(_)]) => Ty::List(element.clone(), shorter(size)),
            (Self::Pop, [Ty::List(element, size)]) => {
                Ty::tuple([element[0].clone(), Ty::List(element.clone(), shorter(size))])
            }
            (Self::Format, [Ty::String, ..]) => Ty::String,
            _ => return None,
        })
    }

    pub(super) fn compute(self, values: &[Value], operands: &[Term], ty: &Ty, model: &Model) -> Evaluated {
        let number = |result: f64| if matches!(ty, Ty::Real) { Value::real(result) } else { Value::int(result as i64) };
        let size = |value: &Value| match value {
            Value::String(text) => text.chars().count(),
            Value::Map(entries) => entries.len(),
            _ => value.elements().len(),
        };
        match (self, values) {
            (Self::Abs, [x]) => number(x.number().abs()),
            (Self::Min, [x, y]) => number(x.number().min(y.number())),
            (Self::Max, [x, y]) => number(x.number().max(y.number())),
            (Self::Power, [x, y]) => number(x.number().powf(y.number())),
            (Self::Sign, [x]) => number(if x.number() == 0.0 { 0.0 } else { x.number().signum() }),
            (Self::Rounding(function) | Self::OfReal(function), [x]) => number(function(x.number())),
            (Self::Size, [subject]) => Value::int(size(subject) as i64),
            (Self::Empty, [subject]) => Ok(Value::bool(size(subject) == 0)),
            (Self::Delete, [Value::Sequence(list), index]) => {
                position(index, list.len()).map(|at| Value::Sequence([&list[..at], &list[at + 1..]].concat().into()))
            }
            (Self::Pop, [list]) => {
                let (first, rest) = list.elements().split_first().ok_or(Failure::Error("`pop` gets an empty list"))?;
                Ok(Value::Sequence([first.clone(), Value::Sequence(rest.into())].into()))
            }
            (Self::Format, [Value::String(pattern), values @ ..]) => {
                format::format(pattern, values, &operands[1..], model)
            }
            (Self::Scale, [value, from_low, from_high, low, high]) => {
                let fraction = (value.number() - from_low.number()) / (from_high.number() - from_low.number());
                number(low.number() + fraction * (high.number() - low.number()))
            }
            _ => Err(ILL_TYPED),
        }
    }
}

/// The range of an integer power. Powers that overflow only at run time count as the largest integer.
fn power_range(base: Range, exponent: Range) -> Range {
    let bases = [base.low, base.high, -1, 0, 1].into_iter().filter(|&x| base.contains(x));
    let exponents = [exponent.low, exponent.low + 1, exponent.high - 1, exponent.high];
    let powers = bases
        .flat_map(|x| exponents.into_iter().filter(|&y| exponent.contains(y)).map(move |y| x.saturating_pow(y as u32)));
    powers.map(Range::only).reduce(Range::hull).unwrap_or(base).saturated()
}
