//! The kernel against plain sets of tuples.

use std::collections::BTreeSet;

use super::{Diagram, FALSE, Kernel, Level, Race, Relation, TRUE};
use crate::limits::Budget;

type Tuple = Vec<u32>;
type Tuples = BTreeSet<Tuple>;

struct World {
    random: fastrand::Rng,
    sizes: Vec<u32>,
    all: Vec<Tuple>,
    kernel: Kernel,
}

impl World {
    fn new(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let sizes: Vec<_> = (0..random.usize(1..6)).map(|_| random.u32(2..5)).collect();
        let extend = |tuples: Vec<Tuple>, &size: &u32| {
            tuples.iter().flat_map(|tuple| (0..size).map(move |value| [&tuple[..], &[value]].concat())).collect()
        };
        let all = sizes.iter().fold(vec![Vec::new()], extend);
        let kernel = Kernel::new(sizes.iter().copied(), Budget::default(), Race::new(0).runner(0, u64::MAX));
        Self { random, sizes, all, kernel }
    }

    fn some_digits(&mut self) -> Vec<usize> {
        (0..self.sizes.len()).filter(|_| self.random.bool()).collect()
    }

    /// Depends on only some digits, so that levels get skipped.
    fn random_set(&mut self, density: f64) -> Tuples {
        let digits = self.some_digits();
        let pattern = |tuple: &Tuple| digits.iter().map(|&digit| tuple[digit]).collect::<Tuple>();
        let patterns: Tuples = self.all.iter().map(pattern).collect();
        let chosen: Tuples = patterns.into_iter().filter(|_| self.random.f64() < density).collect();
        self.all.iter().filter(|tuple| chosen.contains(&pattern(tuple))).cloned().collect()
    }

    /// The union of rows of levels and their values.
    fn union(&mut self, rows: impl Iterator<Item = Vec<(usize, u32)>>) -> Diagram {
        let mut union = FALSE;
        for mut row in rows {
            row.sort_unstable();
            let select = |below, &(level, value): &(usize, u32)| self.kernel.select(level as Level, 1 << value, below);
            let cube = row.iter().rev().try_fold(TRUE, select).unwrap();
            union = self.kernel.or(union, cube).unwrap();
        }
        self.kernel.keep(union)
    }

    fn diagram(&mut self, set: &Tuples) -> Diagram {
        self.union(set.iter().map(|tuple| (0..).step_by(2).zip(tuple.iter().copied()).collect()))
    }

    fn random_relation(&mut self) -> (Relation, Vec<(Tuple, Tuple)>) {
        let (written, sources) = (self.some_digits(), self.random_set(0.4));
        let mut pairs = Vec::new();
        for _ in 0..self.random.usize(1..3) {
            let shifts: Vec<_> = written.iter().map(|_| (self.random.u32(0..2), self.random.u32(0..4))).collect();
            for source in &sources {
                let mut target = source.clone();
                for (&digit, &(factor, shift)) in written.iter().zip(&shifts) {
                    target[digit] = (factor * source[digit] + shift) % self.sizes[digit];
                }
                pairs.push((source.clone(), target));
            }
        }
        let row = |(source, target): &(Tuple, Tuple)| {
            let after = written.iter().map(|&digit| (2 * digit + 1, target[digit]));
            (0..).step_by(2).zip(source.iter().copied()).chain(after).collect()
        };
        let diagram = self.union(pairs.iter().map(row));
        (Relation { diagram, written: written.iter().map(|&digit| 2 * digit as Level).collect() }, pairs)
    }
}

#[test]
fn set_operations_match_plain_sets() {
    for seed in 0..300 {
        let mut world = World::new(seed);
        let (left, right, kept) = (world.random_set(0.5), world.random_set(0.5), world.some_digits());
        let (a, b) = (world.diagram(&left).node(), world.diagram(&right).node());
        let agree = |x: &Tuple, y: &Tuple| kept.iter().all(|&digit| x[digit] == y[digit]);
        let projected = world.all.iter().filter(|x| left.iter().any(|y| agree(x, y))).cloned().collect();
        let kernel = &mut world.kernel;
        assert_eq!(kernel.count(a), left.len().into(), "seed {seed}");
        assert_eq!(kernel.first(a).as_ref(), left.first(), "seed {seed}");
        assert_eq!(kernel.meets(a, b), Ok(!left.is_disjoint(&right)), "seed {seed}");
        assert_eq!(kernel.exceeds(a, b), Ok(!left.is_subset(&right)), "seed {seed}");
        let above = kernel.level_set([0].into_iter()).unwrap();
        let parts = [kernel.and(a, b), kernel.minus(a, b)].map(|part| kernel.project(part.unwrap(), above).unwrap());
        assert_eq!(kernel.divide_above(a, b, 0), Ok(parts.into()), "seed {seed}");
        let levels = kernel.level_set(kept.iter().map(|&digit| 2 * digit as Level)).unwrap();
        let cases = [
            (kernel.and(a, b), &left & &right),
            (kernel.or(a, b), &left | &right),
            (kernel.minus(a, b), &left - &right),
            (kernel.xor(a, b), &left ^ &right),
            (kernel.project(a, levels), projected),
        ];
        for (computed, expected) in cases {
            assert_eq!(computed, Ok(world.diagram(&expected).node()), "seed {seed}");
        }
    }
}

#[test]
fn images_and_saturation_match_a_plain_search_while_garbage_is_collected() {
    for seed in 0..1500 {
        let mut world = World::new(seed);
        let backward = world.random.bool();
        let (relations, pairs): (Vec<_>, Vec<_>) = (0..4).map(|_| world.random_relation()).unzip();
        let (from, within) = (world.random_set(0.2), world.random_set(0.8));
        let step = |set: &Tuples| -> Tuples {
            let arcs = pairs.iter().flatten().map(|(a, b)| if backward { (b, a) } else { (a, b) });
            arcs.filter(|(a, b)| set.contains(*a) && within.contains(*b)).map(|(_, b)| b.clone()).collect()
        };
        let mut reached = &from & &within;
        while !step(&reached).is_subset(&reached) {
            reached = &reached | &step(&reached);
        }

        let [image, reached, from, within] = [&step(&from), &reached, &from, &within].map(|set| world.diagram(set));
        let relations = world.kernel.relations(&relations, backward).unwrap();
        assert_eq!(world.kernel.image(&relations, from.node(), within.node()), Ok(image.node()), "seed {seed}");
        world.kernel.collect_eagerly();
        assert_eq!(world.kernel.saturate(&relations, &from, &within), Ok(reached.node()), "seed {seed}");
    }
}
