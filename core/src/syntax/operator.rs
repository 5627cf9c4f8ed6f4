//! The operators of expressions.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    Not,
    Minus,
    Plus,
    Sample,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Implies,
    Iff,
    Or,
    And,
    Equal,
    Unequal,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    In,
    Subset,
    Add,
    Subtract,
    Multiply,
    Divide,
    IntegerDivide,
    Modulo,
}

impl Infix {
    /// Each operator in the order above, with its text and its precedence.
    const TABLE: [(Infix, &str, u8); 18] = [
        (Infix::Implies, "=>", 0),
        (Infix::Iff, "<=>", 0),
        (Infix::Or, "or", 1),
        (Infix::And, "and", 2),
        (Infix::Equal, "=", 3),
        (Infix::Unequal, "!=", 3),
        (Infix::Less, "<", 3),
        (Infix::LessEqual, "<=", 3),
        (Infix::Greater, ">", 3),
        (Infix::GreaterEqual, ">=", 3),
        (Infix::In, "in", 3),
        (Infix::Subset, "sub", 3),
        (Infix::Add, "+", 4),
        (Infix::Subtract, "-", 4),
        (Infix::Multiply, "*", 5),
        (Infix::Divide, "/", 5),
        (Infix::IntegerDivide, "div", 5),
        (Infix::Modulo, "mod", 5),
    ];

    pub(super) fn parse(text: &str) -> Option<Self> {
        Self::TABLE.iter().find(|entry| entry.1 == text).map(|entry| entry.0)
    }

    pub fn text(self) -> &'static str {
        Self::TABLE[self as usize].1
    }

    /// Higher binds tighter. Operators of precedence 0 do not chain.
    pub fn precedence(self) -> u8 {
        Self::TABLE[self as usize].2
    }
}
