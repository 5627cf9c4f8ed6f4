//! Where a set has one choice of values for some levels, and where it has several.

use rustc_hash::FxHashMap;

use super::{FALSE, Kernel, Level, Node, Work, values};

/// Two sets over the other levels.
#[derive(Clone, Copy)]
pub struct Choices<'k> {
    pub some: Node<'k>,
    pub several: Node<'k>,
}

type Known<'k> = FxHashMap<(Node<'k>, usize), Choices<'k>>;

impl<'k> Kernel<'k> {
    /// The `chosen` levels are in order.
    pub fn choices(&mut self, set: Node<'k>, chosen: &[Level]) -> Work<Choices<'k>> {
        self.choices_below(set, chosen, &mut Known::default())
    }

    fn choices_below(&mut self, set: Node<'k>, chosen: &[Level], known: &mut Known<'k>) -> Work<Choices<'k>> {
        let Some(&next) = chosen.first().filter(|_| set != FALSE) else {
            return Ok(Choices { some: set, several: FALSE });
        };
        if let Some(&choices) = known.get(&(set, chosen.len())) {
            return Ok(choices);
        }
        self.tick()?;
        let level = self.level(set).min(next);
        let (row, rest) = (self.row(set, level), &chosen[usize::from(level == next)..]);
        let mut children = Vec::new();
        for value in values(row.mask) {
            children.push(self.choices_below(self.child(row, value), rest, known)?);
        }
        let mut choices = Choices { some: FALSE, several: FALSE };
        if level == next {
            for Choices { some, several } in children {
                let again = self.and(choices.some, some)?;
                choices.several = self.or_all(vec![choices.several, several, again])?;
                choices.some = self.or(choices.some, some)?;
            }
        } else {
            let child = |value: u32| children[(row.mask & ((1 << value) - 1)).count_ones() as usize];
            choices.some = self.build(level, row.mask, |_, value| Ok(child(value).some))?;
            choices.several = self.build(level, row.mask, |_, value| Ok(child(value).several))?;
        }
        known.insert((set, chosen.len()), choices);
        Ok(choices)
    }
}
