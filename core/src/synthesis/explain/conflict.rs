//! Shrinks a set of parts that conflict.

use std::collections::BTreeSet;

/// A subset of `parts`, which conflict, that still does and from which no single part can be left out.
///
/// It leaves out halves, then quarters, and so on. A subset of parts that get along may conflict, since a requirement
/// can keep the plant from a blocking state. So single parts are tried until a whole pass leaves out none.
pub fn irreducible<T: Copy + Ord, E>(
    mut parts: Vec<T>,
    mut conflicts: impl FnMut(&[T]) -> Result<bool, E>,
) -> Result<Vec<T>, E> {
    let mut compatible = BTreeSet::new();
    let mut size = parts.len().div_ceil(2).max(1);
    loop {
        let (before, mut first) = (parts.len(), 0);
        while first < parts.len() {
            let rest = [&parts[..first], &parts[parts.len().min(first + size)..]].concat();
            if !compatible.contains(&rest) && conflicts(&rest)? {
                parts = rest;
            } else {
                compatible.insert(rest);
                first += size;
            }
        }
        if size == 1 && parts.len() == before {
            return Ok(parts);
        }
        size = size.min(parts.len()).div_ceil(2).max(1);
    }
}

#[cfg(test)]
mod tests {
    use super::irreducible;

    #[test]
    fn no_part_can_be_left_out_whatever_conflicts() {
        for seed in 0..500 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let table: Vec<_> = (0..128).map(|subset| subset == 127 || rng.u8(..3) == 0).collect();
            let conflicts = |parts: &[usize]| table[parts.iter().map(|part| 1 << part).sum::<usize>()];
            let found = irreducible((0..7).collect(), |parts| Ok::<_, ()>(conflicts(parts))).unwrap();
            assert!(conflicts(&found));
            assert!((0..found.len()).all(|index| !conflicts(&[&found[..index], &found[index + 1..]].concat())));
        }
    }

    #[test]
    fn two_among_a_thousand_take_few_tries() {
        let mut tries = 0;
        let found = irreducible((0..1000).collect(), |parts| {
            tries += 1;
            Ok::<_, ()>(parts.contains(&123) && parts.contains(&877))
        });
        assert_eq!(found, Ok(vec![123, 877]));
        assert!(tries < 50, "{tries}");
    }
}
