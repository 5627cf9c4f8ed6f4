//! Exit statuses.

/// What a command that ran to its end found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Answer {
    Positive = 0,
    Negative = 1,
}

pub const BAD_INPUT: u8 = 2;
pub const LIMIT_REACHED: u8 = 3;

impl From<bool> for Answer {
    fn from(is_positive: bool) -> Self {
        if is_positive { Answer::Positive } else { Answer::Negative }
    }
}
