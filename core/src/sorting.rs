//! One stable sort for all lists that are not on a hot path.
//!
//! The standard library compiles its sort anew for each call, at about 8 kB each, which would be a tenth of the program
//! and of the time to build it. It also does so wherever a `BTreeSet` is collected, and [`set_of`] does not.

use std::cmp::Ordering;
use std::collections::BTreeSet;

/// Lists of up to so many items are sorted in place.
const SHORT: usize = 12;

pub fn set_of<T: Ord>(items: impl IntoIterator<Item = T>) -> BTreeSet<T> {
    let mut set = BTreeSet::new();
    set.extend(items);
    set
}

/// Sorted, and each only once.
pub fn in_order<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.order();
    items.dedup();
    items
}

pub trait Sort<T> {
    fn order(&mut self)
    where
        T: Ord,
    {
        self.order_by(T::cmp);
    }

    /// Keeps equal items in their order, and computes each key once.
    fn order_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K);

    /// Keeps equal items in their order.
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);
}

impl<T> Sort<T> for [T] {
    fn order_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K) {
        if self.len() > 1 {
            let keys = Vec::from_iter(self.iter().map(key));
            let sources = sorted_indices(keys.len(), &|one, other| keys[one].cmp(&keys[other]));
            permute(sources, &mut |one, other| self.swap(one, other));
        }
    }

    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        if self.len() <= SHORT {
            for mut place in 1..self.len() {
                while place > 0 && compare(&self[place - 1], &self[place]).is_gt() {
                    self.swap(place - 1, place);
                    place -= 1;
                }
            }
            return;
        }
        let sources = sorted_indices(self.len(), &|one, other| compare(&self[one], &self[other]));
        permute(sources, &mut |one, other| self.swap(one, other));
    }
}

#[inline(never)]
fn sorted_indices(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut indices = Vec::from_iter(0..count);
    indices.sort_by(|&one, &other| compare(one, other));
    indices
}

/// Brings the item at `sources[place]` to each place, one cycle after the other.
#[inline(never)]
fn permute(mut sources: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..sources.len() {
        let mut place = start;
        while sources[place] != start {
            swap(place, sources[place]);
            place = std::mem::replace(&mut sources[place], place);
        }
        sources[place] = place;
    }
}

#[cfg(test)]
mod tests {
    use super::Sort;

    #[test]
    fn it_sorts_as_the_standard_library_does() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 0..60 {
            let items = Vec::from_iter((0..length).map(|index| (random.u8(..8), index)));
            let [mut expected, mut by_key, mut by_comparison] = [(); 3].map(|()| items.clone());
            expected.sort_by_key(|item| item.0);
            by_key.order_by_key(|item| item.0);
            by_comparison.order_by(|one, other| one.0.cmp(&other.0));
            assert_eq!([&by_key, &by_comparison], [&expected; 2]);
        }
    }
}
