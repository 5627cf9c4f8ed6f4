//! Which digits of a diagram hold which variable.

use index_vec::{IndexVec, index_vec};

use crate::diagram::Level;
use crate::model::{Range, VariableId};
use crate::sorting::Sort;
use crate::thresholds::THRESHOLDS;

/// The sizes of alternating digits multiply, so those are smaller. Copies measured best with 2 bits, and counters with 4.
const ALTERNATING_BITS: u32 = 3;

/// Some bits of a variable's distance from the low end of its range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Digit {
    pub variable: VariableId,
    pub level: Level,
    pub size: u32,
    /// The place of its lowest bit.
    pub shift: u32,
}

impl Digit {
    pub fn bits(self) -> u32 {
        self.size.next_power_of_two().trailing_zeros()
    }

    pub fn of(self, offset: u64) -> u32 {
        (offset >> self.shift) as u32 & ((1 << self.bits()) - 1)
    }
}

/// Variables whose digits alternate, by significance. Nearly all blocks have one variable.
pub type Block = Vec<VariableId>;

pub struct Layout {
    /// From the top down.
    pub digits: Vec<Digit>,
    /// The most significant first. A variable with one value has none.
    by_variable: IndexVec<VariableId, Vec<Digit>>,
    /// For each digit, the first and last level of its block.
    blocks: Vec<(Level, Level)>,
}

impl Layout {
    pub fn new(ranges: &IndexVec<VariableId, Range>, blocks: &[Block]) -> Self {
        let mut layout =
            Self { digits: Vec::new(), by_variable: index_vec![Vec::new(); ranges.len()], blocks: Vec::new() };
        for block in blocks {
            let bits =
                if block.len() > 1 { ALTERNATING_BITS.min(THRESHOLDS.digit_bits) } else { THRESHOLDS.digit_bits };
            let first_values = if block.len() > 1 { 1 << bits } else { THRESHOLDS.digit_values };
            let mut digits = Vec::new();
            for &variable in block {
                let (largest, mut shift) = (ranges[variable].size() - 1, 0);
                while largest >> shift >= first_values {
                    digits.push((variable, 1 << bits, shift));
                    shift += bits;
                }
                digits.push((variable, (largest >> shift) as u32 + 1, shift));
            }
            digits.order_by_key(|&(_, _, shift)| std::cmp::Reverse(shift));
            let (first, end) = (layout.digits.len(), layout.digits.len() + digits.len());
            for (variable, size, shift) in digits {
                layout.blocks.push((Level::of_digit(first), Level::of_digit(end - 1)));
                let digit = Digit { variable, level: Level::of_digit(layout.digits.len()), size, shift };
                layout.digits.push(digit);
                layout.by_variable[variable].push(digit);
            }
        }
        layout
    }

    pub fn digits_of(&self, variable: VariableId) -> &[Digit] {
        &self.by_variable[variable]
    }

    /// The first and last level of the block that a level is in.
    pub fn block_at(&self, level: Level) -> (Level, Level) {
        self.blocks[level.digit()]
    }

    pub fn digit_at(&self, level: Level) -> Digit {
        self.digits[level.digit()]
    }

    /// The levels of some variables, in order.
    pub fn levels(&self, variables: impl IntoIterator<Item = VariableId>) -> Vec<Level> {
        let mut levels: Vec<_> =
            variables.into_iter().flat_map(|v| self.digits_of(v)).map(|digit| digit.level).collect();
        levels.order();
        levels
    }
}
