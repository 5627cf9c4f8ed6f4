//! Transitions in compressed rows, at six bytes each.

use std::ops::Range;

use super::store::{filled, reserve};
use crate::limits::Limited;

/// For each state, its transitions in one direction: the action, and the state at the other end.
pub struct Graph {
    starts: Vec<u32>,
    ends: Vec<u32>,
    actions: Vec<u16>,
    /// The upper halves of the actions, only for a system that has that many.
    upper: Option<Vec<u16>>,
}

impl Graph {
    pub const CAPACITY: usize = u32::MAX as usize;

    pub fn new(actions: usize) -> Self {
        Self { starts: vec![0], ends: Vec::new(), actions: Vec::new(), upper: (actions > 1 << 16).then(Vec::new) }
    }

    pub fn transitions(&self) -> usize {
        self.ends.len()
    }

    pub fn bytes(&self) -> usize {
        let halves = self.actions.capacity() + self.upper.as_ref().map_or(0, Vec::capacity);
        (self.starts.capacity() + self.ends.capacity()) * size_of::<u32>() + halves * size_of::<u16>()
    }

    /// Adds the row of the next state.
    pub fn push_row(&mut self, actions: &[u32], ends: &[u32]) -> Limited<()> {
        reserve(&mut self.starts, 1)?;
        reserve(&mut self.ends, ends.len())?;
        reserve(&mut self.actions, ends.len())?;
        self.ends.extend_from_slice(ends);
        self.actions.extend(actions.iter().map(|&action| action as u16));
        if let Some(upper) = &mut self.upper {
            reserve(upper, ends.len())?;
            upper.extend(actions.iter().map(|&action| (action >> 16) as u16));
        }
        self.starts.push(self.ends.len() as u32);
        Ok(())
    }

    #[inline]
    fn span(&self, state: usize) -> Range<usize> {
        self.starts[state] as usize..self.starts[state + 1] as usize
    }

    /// The places of a state's transitions, each with its other end.
    #[inline]
    pub fn row(&self, state: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.span(state).zip(&self.ends[self.span(state)]).map(|(place, &end)| (place, end as usize))
    }

    #[inline]
    pub fn action(&self, place: usize) -> usize {
        usize::from(self.actions[place]) | self.upper.as_ref().map_or(0, |upper| usize::from(upper[place]) << 16)
    }

    pub fn reversed(&self) -> Limited<Self> {
        let (states, transitions) = (self.starts.len() - 1, self.transitions());
        // Each entry starts as the end of its row, and comes down to the start as the row fills.
        let mut starts = filled(0u32, states + 1)?;
        self.ends.iter().for_each(|&end| starts[end as usize] += 1);
        (1..=states).for_each(|state| starts[state] += starts[state - 1]);
        let (mut ends, mut actions) = (filled(0, transitions)?, filled(0, transitions)?);
        let mut upper = self.upper.as_ref().map(|_| filled(0, transitions)).transpose()?;
        for state in (0..states).rev() {
            for (place, end) in self.row(state) {
                starts[end] -= 1;
                let mirror = starts[end] as usize;
                (ends[mirror], actions[mirror]) = (state as u32, self.actions[place]);
                if let Some(upper) = &mut upper {
                    upper[mirror] = (self.action(place) >> 16) as u16;
                }
            }
        }
        Ok(Self { starts, ends, actions, upper })
    }
}
