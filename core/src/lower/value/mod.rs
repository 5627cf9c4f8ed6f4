//! All of CIF's types and values, and their evaluation. The model keeps only what comes down to integers.

mod format;
mod machine;
mod operation;
mod standard;
mod ty;
mod unfold;

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::rc::Rc;

pub use format::{format_suits, unformatted};
pub use machine::{Function, Machine, Statement, Target};
pub use operation::slice_bounds;
pub use standard::Standard;
pub use ty::{Fit, Ty};

use crate::model::{ExprId, Exprs};
use crate::source::Span;
use crate::syntax::{Infix, Prefix};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    /// A boolean, an integer or a literal, as in the model.
    Finite(i64),
    Real(Real),
    String(Rc<str>),
    /// A list or a tuple.
    Sequence(Rc<[Value]>),
    /// A dictionary, or a set, whose elements all map to true.
    Map(Rc<BTreeMap<Value, Value>>),
    Function(usize),
    /// A predicate of the model whose value has not mattered yet, while a call is [unfolded](unfold).
    Open(ExprId),
}

/// A finite number, never negative zero, so that it has a total order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Real(f64);

impl Eq for Real {}

impl Ord for Real {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Why an evaluation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// A runtime error of the model.
    Error(&'static str),
    /// It takes too many steps, too deep a recursion or too large a value.
    Limit,
    External,
    /// It depends on this [open](Value::Open) predicate.
    Undecided(ExprId),
}

pub type Evaluated<T = Value> = Result<T, Failure>;

impl Value {
    pub fn bool(value: bool) -> Self {
        Value::Finite(value.into())
    }

    pub fn int(value: i64) -> Evaluated {
        i32::try_from(value).map(|_| Value::Finite(value)).map_err(|_| Failure::Error("integer overflow"))
    }

    pub fn real(value: f64) -> Evaluated {
        if value.is_finite() {
            Ok(Value::Real(Real(value + 0.0)))
        } else {
            Err(Failure::Error("the result is not a finite real number"))
        }
    }

    pub fn finite(&self) -> i64 {
        if let Value::Finite(value) = self { *value } else { 0 }
    }

    pub fn number(&self) -> f64 {
        if let Value::Real(Real(value)) = self { *value } else { self.finite() as f64 }
    }

    pub fn elements(&self) -> &[Value] {
        if let Value::Sequence(elements) = self { elements } else { &[] }
    }

    /// Takes the size of the value from an allowance, and says whether it was enough.
    fn spend(&self, allowance: &mut usize) -> bool {
        let own = if let Value::String(text) = self { text.len() + 1 } else { 1 };
        let Some(left) = allowance.checked_sub(own) else { return false };
        *allowance = left;
        match self {
            Value::Map(map) => map.iter().all(|(key, value)| key.spend(allowance) && value.spend(allowance)),
            _ => self.elements().iter().all(|element| element.spend(allowance)),
        }
    }
}

/// A checked expression.
#[derive(Clone, Debug)]
pub struct Term {
    pub ty: Ty,
    pub body: Body,
    /// The same as an expression of the model, which every boolean, integer or literal outside a function has.
    pub flat: Option<ExprId>,
    /// CIF does not count it as a constant, even if its value is known.
    pub dynamic: bool,
    /// How many operations it has when written out.
    pub size: u32,
}

#[derive(Clone, Debug)]
pub enum Body {
    Known(Value),
    /// It has no value in any state.
    Fails(&'static str, Span),
    /// It depends on the state in the way that `flat` says.
    State,
    /// It reads something that was refused, or a parameter of an unused definition. Only its type counts.
    Opaque,
    /// A parameter or a variable of a function.
    Local(u32),
    Apply(Rc<Application>),
}

#[derive(Debug)]
pub struct Application {
    pub operation: Operation,
    pub operands: Vec<Term>,
    pub depth: usize,
}

#[derive(Clone, Copy, Debug)]
pub enum Operation {
    Prefix(Prefix),
    Infix(Infix),
    /// Of any number of booleans, `and` and `or`.
    All,
    Any,
    /// A list or a tuple.
    Sequence,
    Set,
    /// Keys and values in turn.
    Dict,
    Cast,
    /// Conditions and values in turn, then the value for `else`.
    If,
    /// The control value, then as for `If`, with keys for conditions.
    Switch,
    Project,
    Slice,
    Call,
    Standard(Standard),
}

impl Term {
    pub fn unknown(ty: Ty, body: Body) -> Self {
        Self { ty, body, flat: None, dynamic: true, size: 1 }
    }

    pub fn state(ty: Ty, expr: ExprId) -> Self {
        Self { flat: Some(expr), ..Self::unknown(ty, Body::State) }
    }

    /// Its expression in the model. An opaque term has none, but then the model is not kept either.
    pub fn expr(&self) -> ExprId {
        self.flat.unwrap_or(Exprs::TRUE)
    }

    pub fn value(&self) -> Option<&Value> {
        if let Body::Known(value) = &self.body { Some(value) } else { None }
    }
}
