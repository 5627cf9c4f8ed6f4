//! The kernel against plain sets of tuples.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Counted, Diagram, FALSE, Forest, Halt, Kernel, Level, Meter, Packing, Relation, Relations, TRUE, Work};
use crate::limits::Budget;

type Tuple = Vec<u32>;
type Tuples = BTreeSet<Tuple>;

struct Unbounded;

impl Meter for Unbounded {
    fn charge(&self, _: u64) -> Work<()> {
        Ok(())
    }

    fn hold(&self, _: usize, now: usize) -> usize {
        now
    }
}

struct World {
    random: fastrand::Rng,
    sizes: Vec<u32>,
    all: Vec<Tuple>,
    forest: Forest,
}

impl World {
    fn new(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let sizes: Vec<_> = (0..random.usize(1..6)).map(|_| random.u32(2..5)).collect();
        let extend = |tuples: Vec<Tuple>, &size: &u32| {
            tuples.iter().flat_map(|tuple| (0..size).map(move |value| [&tuple[..], &[value]].concat())).collect()
        };
        let all = sizes.iter().fold(vec![Vec::new()], extend);
        let forest = Forest::new(sizes.iter().copied(), Budget::default(), Arc::new(Unbounded));
        Self { random, sizes, all, forest }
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
        self.forest.work(|kernel| {
            let mut union = FALSE;
            for mut row in rows {
                row.sort_unstable();
                let select =
                    |below, &(level, value): &(usize, u32)| kernel.select(Level(level as u32), 1 << value, below);
                let cube = row.iter().rev().try_fold(TRUE, select).unwrap();
                union = kernel.or(union, cube).unwrap();
            }
            kernel.keep(union)
        })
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
        let precondition = self.random.bool().then(|| self.random_set(0.7));
        pairs.retain(|(source, _)| precondition.as_ref().is_none_or(|precondition| precondition.contains(source)));
        let precondition = precondition.map(|precondition| self.diagram(&precondition));
        (Relation { diagram, written: written.iter().copied().map(Level::of_digit).collect(), precondition }, pairs)
    }

    /// It turns one digit round, or nearly so, whatever the others are.
    fn turntable(&mut self) -> (Relation, Vec<(Tuple, Tuple)>) {
        let digit = self.random.usize(..self.sizes.len());
        let (size, gap) = (self.sizes[digit], u32::from(self.random.u8(..5) == 0));
        let diagram = self.union((gap..size).map(|from| vec![(2 * digit, from), (2 * digit + 1, (from + 1) % size)]));
        let turned = |it: &Tuple| [&it[..digit], &[(it[digit] + 1) % size], &it[digit + 1..]].concat();
        let pairs = self.all.iter().filter(|it| it[digit] >= gap).map(|it| (it.clone(), turned(it))).collect();
        (Relation { diagram, written: vec![Level::of_digit(digit)], precondition: None }, pairs)
    }
}

fn step(pairs: &[Vec<(Tuple, Tuple)>], backward: bool, [from, within]: [&Tuples; 2]) -> Tuples {
    let arcs = pairs.iter().flatten().map(|(a, b)| if backward { (b, a) } else { (a, b) });
    arcs.filter(|(a, b)| from.contains(*a) && within.contains(*b)).map(|(_, b)| b.clone()).collect()
}

fn reach(pairs: &[Vec<(Tuple, Tuple)>], backward: bool, [from, within]: [&Tuples; 2]) -> Tuples {
    let wider = |known: &Tuples| Some(known | &step(pairs, backward, [known, within])).filter(|wider| wider != known);
    std::iter::successors(Some(from & within), wider).last().unwrap()
}

#[test]
fn a_packed_search_is_exact_or_says_that_a_run_is_broken() {
    let (mut exact, mut refused) = (0, 0);
    for seed in 0..2000 {
        let mut world = World::new(seed);
        let ends = (1..world.sizes.len()).filter(|_| world.random.u8(..3) == 0).chain([world.sizes.len()]);
        let runs = Vec::from_iter(ends.scan(0, |start, end| Some(std::mem::replace(start, end)..end)));
        let is_intact =
            |tuple: &Tuple| runs.iter().all(|run| run.len() == 1 || tuple[run.clone()].iter().sum::<u32>() <= 1);
        let backward = world.random.bool();
        let (relations, pairs): (Vec<_>, Vec<_>) = (0..3).map(|_| world.random_relation()).unzip();
        let [from, within] = [0.4, 0.8].map(|density| {
            let keeps_all = world.random.u8(..3) == 0;
            Tuples::from_iter(world.random_set(density).into_iter().filter(|it| keeps_all || is_intact(it)))
        });
        let reached = reach(&pairs, backward, [&from, &within]);
        let must_succeed = within.iter().all(is_intact);
        let has_moved = reached != &from & &within && runs.len() < world.sizes.len();

        let [from, within, reached] = [&from, &within, &reached].map(|set| world.diagram(set));
        let forest = &mut world.forest;
        let mut packing =
            forest.look(|kernel| Packing::new(kernel, runs.clone(), Budget::default(), Arc::new(Unbounded)));
        let mut relations = forest.look(|kernel| packing.relations(kernel, &relations, backward)).unwrap();
        packing.forest.collect_eagerly();
        let found = packing.saturate(forest, &mut relations, [&from, &within]).unwrap();
        assert!(found.as_ref().map_or(!must_succeed, |found| *found == reached), "seed {seed}");
        (exact, refused) = (exact + usize::from(found.is_some() && has_moved), refused + usize::from(found.is_none()));
    }
    assert!(exact > 50 && refused > 50, "{exact} exact, {refused} refused");
}

#[test]
fn a_step_inside_a_set_is_found_if_there_is_one() {
    for seed in 0..500 {
        let mut world = World::new(seed);
        let (backward, (relation, pairs), set) = (world.random.bool(), world.random_relation(), world.random_set(0.4));
        let (has_step, set) = (!step(&[pairs], false, [&set, &set]).is_empty(), world.diagram(&set));
        world.forest.work(|kernel| {
            let (relations, cuts) =
                (Relations::new(kernel, &[relation], backward).unwrap(), kernel.cuts(kernel.root(&set)));
            assert_eq!(kernel.has_step_inside(&relations, 0, &cuts), Ok(has_step), "seed {seed}");
        });
    }
}

#[test]
fn a_step_out_of_a_set_is_found_if_there_is_one() {
    for seed in 0..500 {
        let mut world = World::new(seed);
        let ((relation, pairs), from, to) = (world.random_relation(), world.random_set(0.4), world.random_set(0.9));
        if relation.precondition.is_none() {
            let has_step = pairs.iter().any(|(source, target)| from.contains(source) && !to.contains(target));
            let [from, to] = [&from, &to].map(|set| world.diagram(set));
            world.forest.work(|kernel| {
                let relations = Relations::new(kernel, &[relation], true).unwrap();
                let found = kernel.has_step_out(&relations, 0, kernel.root(&from), kernel.root(&to));
                assert_eq!(found, Ok(has_step), "seed {seed}");
            });
        }
    }
}

#[test]
fn set_operations_match_plain_sets() {
    for seed in 0..300 {
        let mut world = World::new(seed);
        let (left, right, kept) = (world.random_set(0.5), world.random_set(0.5), world.some_digits());
        let agree = |x: &Tuple, y: &Tuple| kept.iter().all(|&digit| x[digit] == y[digit]);
        let projected = world.all.iter().filter(|x| left.iter().any(|y| agree(x, y))).cloned().collect();
        let matters = |&digit: &usize| {
            let changed = |x: &Tuple, value| [&x[..digit], &[value], &x[digit + 1..]].concat();
            left.iter().any(|x| (0..world.sizes[digit]).any(|value| !left.contains(&changed(x, value))))
        };
        let read: Vec<_> = (0..world.sizes.len()).filter(matters).map(Level::of_digit).collect();
        let operands = [&left, &right].map(|set| world.diagram(set));
        let results = [&left & &right, &left | &right, &left - &right, &left ^ &right, projected];
        let results = results.map(|set| world.diagram(&set));
        world.forest.work(|kernel| {
            let [a, b] = operands.each_ref().map(|set| kernel.root(set));
            assert_eq!(kernel.count(a), left.len().into(), "seed {seed}");
            assert_eq!(kernel.first(a).as_ref(), left.first(), "seed {seed}");
            assert_eq!(kernel.meets(a, b), Ok(!left.is_disjoint(&right)), "seed {seed}");
            assert_eq!(kernel.exceeds(a, b), Ok(!left.is_subset(&right)), "seed {seed}");
            assert_eq!(kernel.extent(a), Ok(read.first().copied().zip(read.last().copied())), "seed {seed}");
            let members = world.all.iter().filter(|x| kernel.member(a, x.to_vec()).as_ref() == Some(x));
            assert!(members.eq(&left), "seed {seed}");
            let size = kernel.nodes(&[a]).len();
            assert!(kernel.has_nodes(a, size) && !kernel.has_nodes(a, size + 1), "seed {seed}");
            let above = kernel.level_set([Level::TOP].into_iter()).unwrap();
            let parts =
                [kernel.and(a, b), kernel.minus(a, b)].map(|part| kernel.project(part.unwrap(), above).unwrap());
            assert_eq!(kernel.divide_above(a, b, Level::TOP), Ok(parts.into()), "seed {seed}");
            let levels = kernel.level_set(kept.iter().copied().map(Level::of_digit)).unwrap();
            let computed =
                [kernel.and(a, b), kernel.or(a, b), kernel.minus(a, b), kernel.xor(a, b), kernel.project(a, levels)];
            assert_eq!(computed, results.each_ref().map(|set| Ok(kernel.root(set))), "seed {seed}");
        });
    }
}

#[test]
fn a_collection_frees_all_but_the_diagrams_and_forgets_the_notes() {
    let mut world = (0..).map(World::new).find(|world| world.sizes.len() > 2).unwrap();
    let sets = [2, 3].map(|step| Tuples::from_iter(world.all.iter().step_by(step).skip(1).cloned()));
    let [kept, dropped] = sets.each_ref().map(|set| world.diagram(set));
    let (note, size) =
        world.forest.look(|kernel| (kernel.note(kernel.root(&dropped)), kernel.nodes(&[kernel.root(&kept)]).len()));
    drop(dropped);
    assert!(world.forest.look(|kernel| kernel.recall(note).is_some() && kernel.store.nodes > size));
    world.forest.collect_eagerly();
    for collections in 1..3 {
        world.forest.collect_garbage().unwrap();
        assert_eq!((world.forest.0.store.nodes, world.forest.0.garbage.collections), (size, collections));
    }
    assert!(world.forest.look(|kernel| kernel.recall(note).is_none()));
    assert_eq!(world.diagram(&sets[0]), kept);
}

#[test]
#[cfg(debug_assertions)]
#[should_panic = "a freed node is in use"]
fn a_freed_node_is_poisoned() {
    let mut forest = World::new(0).forest;
    let stale = forest.0.select(Level::TOP, 1, TRUE).unwrap();
    forest.collect_eagerly();
    forest.collect_garbage().unwrap();
    forest.0.level(stale);
}

#[test]
fn images_and_saturation_match_a_plain_search_while_garbage_is_collected() {
    for seed in 0..3000 {
        let mut world = World::new(seed);
        let backward = world.random.bool();
        let relation = |index| if index < seed % 3 { world.turntable() } else { world.random_relation() };
        let (relations, pairs): (Vec<_>, Vec<_>) = (0..4).map(relation).unzip();
        let (from, within) = (world.random_set(0.2), world.random_set(0.8));
        let (image, reached) = (step(&pairs, backward, [&from, &within]), reach(&pairs, backward, [&from, &within]));

        let [image, reached, from, within] = [&image, &reached, &from, &within].map(|set| world.diagram(set));
        let (forest, context) = (&mut world.forest, format!("seed {seed}"));
        let mut relations = forest.work(|kernel| Relations::new(kernel, &relations, backward)).unwrap();
        forest.collect_eagerly();
        let stepped = forest.make(|kernel| kernel.image(&mut relations, kernel.root(&from), kernel.root(&within)));
        assert_eq!(stepped, Ok(image), "{context}");
        assert_eq!(forest.saturate(&mut relations, &from, &within), Ok(reached), "{context}");
    }
}

#[test]
fn a_ceiling_ends_only_the_call_that_set_it() {
    let spend = |operations: u64| move |kernel: &mut Kernel| (0..operations).try_for_each(|_| kernel.tick());
    World::new(0).forest.work(|kernel| {
        assert_eq!(kernel.at_most(10, spend(10)), Ok(Some(())));
        assert_eq!(kernel.at_most(10, spend(11)), Ok(None));
        assert_eq!(kernel.at_most(10, |kernel| kernel.at_most(5, spend(20))), Ok(Some(None)));
        assert_eq!(kernel.at_most(5, |kernel| kernel.at_most(10, spend(20))), Ok(None));
        assert_eq!(kernel.at_most(10, |kernel| kernel.at_most(5, spend(20)).and_then(|_| spend(20)(kernel))), Ok(None));
        assert_eq!(kernel.at_most(10, |_| Work::<()>::Err(Halt::Abandoned)), Err(Halt::Abandoned));
        assert_eq!(spend(100)(kernel), Ok(()));
    });
}
