//! States packed into machine words.

use index_vec::IndexVec;

use crate::model::{Range, VariableId};
use crate::space::State;

/// The bits of one variable, which hold its distance from its lowest value. They never straddle two words.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    word: u32,
    shift: u32,
    mask: u32,
    low: i32,
}

impl Field {
    #[inline]
    pub fn code(self, state: &[u64]) -> u32 {
        (state[self.word as usize] >> self.shift) as u32 & self.mask
    }

    #[inline]
    pub fn get(self, state: &[u64]) -> i64 {
        i64::from(self.code(state)) + i64::from(self.low)
    }

    #[inline]
    pub fn set(self, state: &mut [u64], value: i64) {
        let word = &mut state[self.word as usize];
        *word = *word & !(u64::from(self.mask) << self.shift) | u64::from(self.encode(value)) << self.shift;
    }

    #[inline]
    pub fn encode(self, value: i64) -> u32 {
        (value - i64::from(self.low)) as u32
    }
}

pub struct Layout {
    pub fields: IndexVec<VariableId, Field>,
    /// The length of a state, at least 1.
    pub words: usize,
}

impl Layout {
    pub fn new(ranges: &IndexVec<VariableId, Range>) -> Self {
        let (mut word, mut used) = (0, 0);
        let place = |range: &Range| {
            let bits = range.size().next_power_of_two().trailing_zeros();
            if used + bits > u64::BITS {
                (word, used) = (word + 1, 0);
            }
            let field =
                Field { word, shift: used % u64::BITS, mask: ((1u64 << bits) - 1) as u32, low: range.low as i32 };
            used += bits;
            field
        };
        let fields = ranges.iter().map(place).collect();
        Self { fields, words: word as usize + 1 }
    }

    /// Each value must be in the range of its variable.
    pub fn pack(&self, values: impl IntoIterator<Item = i64>) -> Vec<u64> {
        let mut state = vec![0; self.words];
        self.fields.iter().zip(values).for_each(|(field, value)| field.set(&mut state, value));
        state
    }

    pub fn unpack(&self, state: &[u64]) -> State {
        self.fields.iter().map(|field| field.get(state)).collect()
    }
}
