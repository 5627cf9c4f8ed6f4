//! Which digits of a diagram hold which variable.

use index_vec::{IndexVec, index_vec};

use crate::diagram::{Level, MAX_VALUES};
use crate::model::{Range, VariableId};

/// The bits of each digit but the first, for a variable that needs several.
const DIGIT_BITS: u32 = 4;

/// Some bits of a variable's distance from the low end of its range.
#[derive(Clone, Copy, Debug)]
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

pub struct Layout {
    /// From the top down.
    pub digits: Vec<Digit>,
    /// The digits of a variable are neighbours, the most significant first. A variable with one value has none.
    places: IndexVec<VariableId, std::ops::Range<usize>>,
}

impl Layout {
    pub fn new(ranges: &IndexVec<VariableId, Range>, order: &[VariableId]) -> Self {
        let mut layout = Self { digits: Vec::new(), places: index_vec![0..0; ranges.len()] };
        for &variable in order {
            let (first, largest) = (layout.digits.len(), ranges[variable].size() - 1);
            if largest == 0 {
                continue;
            }
            let mut top_shift = 0;
            while largest >> top_shift >= u64::from(MAX_VALUES) {
                top_shift += DIGIT_BITS;
            }
            for shift in (0..=top_shift).rev().step_by(DIGIT_BITS as usize) {
                let size = if shift == top_shift { (largest >> shift) as u32 + 1 } else { 1 << DIGIT_BITS };
                layout.digits.push(Digit { variable, level: 2 * layout.digits.len() as Level, size, shift });
            }
            layout.places[variable] = first..layout.digits.len();
        }
        layout
    }

    pub fn digits_of(&self, variable: VariableId) -> &[Digit] {
        &self.digits[self.places[variable].clone()]
    }

    pub fn digit_at(&self, level: Level) -> Digit {
        self.digits[level as usize / 2]
    }

    /// The levels of some variables, in order.
    pub fn levels(&self, variables: impl IntoIterator<Item = VariableId>) -> Vec<Level> {
        let mut levels: Vec<_> =
            variables.into_iter().flat_map(|v| self.digits_of(v)).map(|digit| digit.level).collect();
        levels.sort_unstable();
        levels
    }
}
