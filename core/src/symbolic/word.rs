//! Integer arithmetic on vectors of predicates, one for each bit.

use crate::diagram::{FALSE, Kernel, Node, Note, TRUE, Work};
use crate::model::Range;

/// An integer in two's complement, lowest bit first. The last bit is the sign, and repeats.
#[derive(Clone, Debug)]
pub struct Word<'k>(Vec<Node<'k>>);

/// The bits that the values of a range need, with the sign.
fn width(range: Range) -> usize {
    let bits = |value: i64| 65 - (value ^ (value >> 63)).leading_zeros() as usize;
    bits(range.low).max(bits(range.high))
}

impl<'k> Word<'k> {
    pub fn constant(value: i64) -> Self {
        Self((0..width(Range::only(value))).map(|bit| Node::from(value >> bit & 1 == 1)).collect())
    }

    pub fn unsigned(mut bits: Vec<Node<'k>>) -> Self {
        bits.push(FALSE);
        Self(bits)
    }

    pub fn note(&self, kernel: &Kernel<'k>) -> Box<[Note]> {
        self.0.iter().map(|&bit| kernel.note(bit)).collect()
    }

    pub fn recall(kernel: &Kernel<'k>, notes: &[Note]) -> Option<Self> {
        notes.iter().map(|&note| kernel.recall(note)).collect::<Option<_>>().map(Self)
    }

    /// Each value that it takes, with where it does, unless there are more than `limit`.
    pub fn cases(&self, kernel: &mut Kernel<'k>, limit: usize) -> Work<Option<Vec<(Node<'k>, i64)>>> {
        let mut cases = vec![(TRUE, 0)];
        for (index, &bit) in self.0.iter().enumerate().rev() {
            let weight = if index == self.0.len() - 1 { -1 << index } else { 1 << index };
            for (case, value) in std::mem::take(&mut cases) {
                let halves = [(kernel.minus(case, bit)?, value), (kernel.and(case, bit)?, value + weight)];
                cases.extend(halves.into_iter().filter(|half| half.0 != FALSE));
            }
            if cases.len() > limit {
                return Ok(None);
            }
        }
        Ok(Some(cases))
    }

    pub fn bit(&self, index: usize) -> Node<'k> {
        self.0[index.min(self.0.len() - 1)]
    }

    fn sign(&self) -> Node<'k> {
        self.bit(usize::MAX)
    }

    /// Drops the bits that values in `range` do not need.
    pub fn narrow(mut self, range: Range) -> Self {
        self.0.truncate(width(range));
        if range.low >= 0 && self.0.len() == width(range) {
            self.0[width(range) - 1] = FALSE;
        }
        self.trimmed()
    }

    fn trimmed(mut self) -> Self {
        while matches!(self.0[..], [.., below, sign] if below == sign) {
            self.0.pop();
        }
        self
    }

    fn common_width(&self, other: &Word<'k>) -> usize {
        self.0.len().max(other.0.len())
    }

    pub fn choose(
        kernel: &mut Kernel<'k>,
        condition: Node<'k>,
        then: &Word<'k>,
        otherwise: &Word<'k>,
    ) -> Work<Word<'k>> {
        let bit = |index| kernel.if_then_else(condition, then.bit(index), otherwise.bit(index));
        Ok(Word((0..then.common_width(otherwise)).map(bit).collect::<Work<_>>()?))
    }

    pub fn add(&self, kernel: &mut Kernel<'k>, other: &Word<'k>) -> Work<Word<'k>> {
        self.ripple(kernel, other, FALSE)
    }

    pub fn subtract(&self, kernel: &mut Kernel<'k>, other: &Word<'k>) -> Work<Word<'k>> {
        self.ripple(kernel, other, TRUE)
    }

    /// Adds `other`, or subtracts it where `negated` holds.
    fn ripple(&self, kernel: &mut Kernel<'k>, other: &Word<'k>, negated: Node<'k>) -> Work<Word<'k>> {
        let (mut bits, mut carry) = (Vec::new(), negated);
        for index in 0..=self.common_width(other) {
            let addend = kernel.xor(other.bit(index), negated)?;
            let differ = kernel.xor(self.bit(index), addend)?;
            bits.push(kernel.xor(differ, carry)?);
            carry = kernel.if_then_else(differ, carry, addend)?;
        }
        Ok(Word(bits).trimmed())
    }

    pub fn negate_where(&self, kernel: &mut Kernel<'k>, condition: Node<'k>) -> Work<Word<'k>> {
        Word::constant(0).ripple(kernel, self, condition)
    }

    pub fn abs(&self, kernel: &mut Kernel<'k>) -> Work<Word<'k>> {
        self.negate_where(kernel, self.sign())
    }

    pub fn multiply(&self, kernel: &mut Kernel<'k>, other: &Word<'k>) -> Work<Word<'k>> {
        let mut product = Word::constant(0);
        for (shift, &factor) in other.0.iter().enumerate().filter(|&(_, &factor)| factor != FALSE) {
            let mut term = vec![FALSE; shift];
            for &bit in &self.0 {
                term.push(kernel.and(bit, factor)?);
            }
            let is_sign = shift == other.0.len() - 1;
            product = product.ripple(kernel, &Word(term), is_sign.into())?;
        }
        Ok(product)
    }

    /// The quotient, rounded towards zero, and the remainder. Both are 0 for a divisor of 0.
    pub fn divide(&self, kernel: &mut Kernel<'k>, other: &Word<'k>) -> Work<(Word<'k>, Word<'k>)> {
        let zero = Word::constant(0);
        let by_zero = other.equal(kernel, &zero)?;
        let (dividend, divisor) = (self.abs(kernel)?, other.abs(kernel)?);
        let (dividend, divisor) = (
            Word::choose(kernel, by_zero, &zero, &dividend)?,
            Word::choose(kernel, by_zero, &Word::constant(1), &divisor)?,
        );
        let (mut quotient, mut remainder) = (Vec::new(), zero);
        for &bit in dividend.0.iter().rev() {
            remainder.0.insert(0, bit);
            let difference = remainder.subtract(kernel, &divisor)?;
            quotient.insert(0, kernel.not(difference.sign())?);
            remainder = Word::choose(kernel, difference.sign(), &remainder, &difference)?.trimmed();
        }
        let opposite_signs = kernel.xor(self.sign(), other.sign())?;
        Ok((
            Word::unsigned(quotient).negate_where(kernel, opposite_signs)?,
            remainder.negate_where(kernel, self.sign())?,
        ))
    }

    pub fn equal(&self, kernel: &mut Kernel<'k>, other: &Word<'k>) -> Work<Node<'k>> {
        (0..self.common_width(other)).try_fold(TRUE, |equal, index| {
            let differ = kernel.xor(self.bit(index), other.bit(index))?;
            kernel.minus(equal, differ)
        })
    }

    pub fn less(&self, kernel: &mut Kernel<'k>, other: &Word<'k>) -> Work<Node<'k>> {
        let width = self.common_width(other);
        (0..width).try_fold(FALSE, |less, index| {
            let differ = kernel.xor(self.bit(index), other.bit(index))?;
            let decides = if index == width - 1 { self.bit(index) } else { other.bit(index) };
            kernel.if_then_else(differ, decides, less)
        })
    }

    pub fn min(&self, kernel: &mut Kernel<'k>, other: &Word<'k>) -> Work<Word<'k>> {
        let less = self.less(kernel, other)?;
        Word::choose(kernel, less, self, other)
    }

    pub fn max(&self, kernel: &mut Kernel<'k>, other: &Word<'k>) -> Work<Word<'k>> {
        let less = self.less(kernel, other)?;
        Word::choose(kernel, less, other, self)
    }

    /// Brings a result whose exact values lie in `range` within 32 bits.
    pub fn saturate(self, kernel: &mut Kernel<'k>, range: Range) -> Work<Word<'k>> {
        if Range::INT.covers(range) {
            return Ok(self);
        }
        self.min(kernel, &Word::constant(Range::INT.high))?.max(kernel, &Word::constant(Range::INT.low))
    }
}
