//! What the operators compute, on values and on ranges.
//!
//! Operators are total: division by zero gives 0, and a result beyond 32 bits saturates. CIF calls both a runtime
//! error; the system rules out the states and steps in which one occurs.

use crate::syntax::Infix;

/// The integers from `low` up to and including `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub const BOOL: Range = Range { low: 0, high: 1 };
    pub const INT: Range = Range { low: i32::MIN as i64, high: i32::MAX as i64 };

    pub fn only(value: i64) -> Self {
        Self { low: value, high: value }
    }

    pub fn indices(count: usize) -> Self {
        Self { low: 0, high: count as i64 - 1 }
    }

    pub fn size(self) -> u64 {
        (self.high - self.low + 1) as u64
    }

    pub fn contains(self, value: i64) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn covers(self, other: Range) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn hull(self, other: Range) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn saturated(self) -> Self {
        Self { low: saturate(self.low), high: saturate(self.high) }
    }

    fn magnitude(self) -> i64 {
        self.low.abs().max(self.high.abs())
    }

    fn verdict(always: bool, never: bool) -> Self {
        Self { low: i64::from(always), high: i64::from(!never) }
    }
}

fn saturate(value: i64) -> i64 {
    value.clamp(Range::INT.low, Range::INT.high)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Not,
    Negate,
    Abs,
}

impl UnaryOp {
    pub fn apply(self, operand: i64) -> i64 {
        saturate(match self {
            UnaryOp::Not => 1 - operand,
            UnaryOp::Negate => -operand,
            UnaryOp::Abs => operand.abs(),
        })
    }

    /// The range of the result before it saturates.
    pub fn bounds(self, operand: Range) -> Range {
        match self {
            UnaryOp::Not => Range { low: 1 - operand.high, high: 1 - operand.low },
            UnaryOp::Negate => Range { low: -operand.high, high: -operand.low },
            UnaryOp::Abs => Range { low: operand.low.max(-operand.high).max(0), high: operand.magnitude() },
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Implies,
    Iff,
    Equal,
    Unequal,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Add,
    Subtract,
    Multiply,
    /// Rounds towards zero.
    Divide,
    /// Takes the sign of the dividend.
    Modulo,
    Min,
    Max,
}

impl BinaryOp {
    /// How CIF writes each operator that is not a function.
    pub const INFIXES: [(BinaryOp, Infix); 13] = [
        (BinaryOp::Implies, Infix::Implies),
        (BinaryOp::Iff, Infix::Iff),
        (BinaryOp::Equal, Infix::Equal),
        (BinaryOp::Unequal, Infix::Unequal),
        (BinaryOp::Less, Infix::Less),
        (BinaryOp::LessEqual, Infix::LessEqual),
        (BinaryOp::Greater, Infix::Greater),
        (BinaryOp::GreaterEqual, Infix::GreaterEqual),
        (BinaryOp::Add, Infix::Add),
        (BinaryOp::Subtract, Infix::Subtract),
        (BinaryOp::Multiply, Infix::Multiply),
        (BinaryOp::Divide, Infix::IntegerDivide),
        (BinaryOp::Modulo, Infix::Modulo),
    ];

    /// Whether its result is a boolean.
    pub fn compares(self) -> bool {
        use BinaryOp::{Add, Divide, Max, Min, Modulo, Multiply, Subtract};
        !matches!(self, Add | Subtract | Multiply | Divide | Modulo | Min | Max)
    }

    pub fn apply(self, left: i64, right: i64) -> i64 {
        saturate(match self {
            BinaryOp::Implies | BinaryOp::LessEqual => i64::from(left <= right),
            BinaryOp::Iff | BinaryOp::Equal => i64::from(left == right),
            BinaryOp::Unequal => i64::from(left != right),
            BinaryOp::Less => i64::from(left < right),
            BinaryOp::Greater => i64::from(left > right),
            BinaryOp::GreaterEqual => i64::from(left >= right),
            BinaryOp::Add => left + right,
            BinaryOp::Subtract => left - right,
            BinaryOp::Multiply => left * right,
            BinaryOp::Divide => left.checked_div(right).unwrap_or(0),
            BinaryOp::Modulo => left.checked_rem(right).unwrap_or(0),
            BinaryOp::Min => left.min(right),
            BinaryOp::Max => left.max(right),
        })
    }

    /// The range of the result before it saturates.
    pub fn bounds(self, left: Range, right: Range) -> Range {
        let corners = |op: fn(i64, i64) -> i64| {
            let row = |a| Range::only(op(a, right.low)).hull(Range::only(op(a, right.high)));
            row(left.low).hull(row(left.high))
        };
        match self {
            BinaryOp::Implies | BinaryOp::LessEqual => Range::verdict(left.high <= right.low, left.low > right.high),
            BinaryOp::Iff | BinaryOp::Equal => {
                Range::verdict(left.hull(right).size() == 1, left.high < right.low || right.high < left.low)
            }
            BinaryOp::Unequal => UnaryOp::Not.bounds(BinaryOp::Equal.bounds(left, right)),
            BinaryOp::Less => UnaryOp::Not.bounds(BinaryOp::LessEqual.bounds(right, left)),
            BinaryOp::Greater => BinaryOp::Less.bounds(right, left),
            BinaryOp::GreaterEqual => BinaryOp::LessEqual.bounds(right, left),
            BinaryOp::Add => corners(|a, b| a + b),
            BinaryOp::Subtract => corners(|a, b| a - b),
            BinaryOp::Multiply => corners(|a, b| a * b),
            BinaryOp::Divide if right.contains(0) => Range { low: -left.magnitude(), high: left.magnitude() },
            BinaryOp::Divide => corners(|a, b| a / b),
            BinaryOp::Modulo if left.size() == 1 && right.size() == 1 => Range::only(self.apply(left.low, right.low)),
            BinaryOp::Modulo => {
                let largest = (right.magnitude() - 1).max(0);
                Range { low: left.low.clamp(-largest, 0), high: left.high.clamp(0, largest) }
            }
            BinaryOp::Min => corners(i64::min),
            BinaryOp::Max => corners(i64::max),
        }
    }
}
