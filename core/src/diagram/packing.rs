//! Searches in a second forest, where each run of digits that exclude each other is one digit.
//!
//! A run is *intact* if at most one of its digits is 1 and the others are 0. Its packed digit is then 0, or the number of
//! that digit. Its last value stands for all other cases, and no step starts there. So a search that never meets that value has
//! found just what a search on the digits themselves would.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Diagram, FALSE, Forest, Kernel, Level, MAX_VALUES, Meter, Node, Relation, Relations, TRUE, Work, values};
use crate::limits::Budget;

/// The most digits of a run.
pub const MAX_RUN: usize = MAX_VALUES as usize - 2;

pub struct Packing {
    pub forest: Forest,
    runs: Runs,
    /// What the last search found, in the other forest and in this one.
    last: Option<[Diagram; 2]>,
}

struct Runs {
    /// For each packed digit, those that it stands for.
    digits: Vec<Range<usize>>,
    packed: Vec<usize>,
}

impl Runs {
    fn at(&self, level: Level) -> (Level, Range<usize>) {
        let packed = self.packed[level.digit()];
        (Level::of_digit(packed), self.digits[packed].clone())
    }
}

/// The value of a run that is not intact.
fn broken(run: &Range<usize>) -> u32 {
    run.len() as u32 + 1
}

/// What a digit of a run is at one of its values.
fn unpacked(run: &Range<usize>, value: u32, level: Level) -> u32 {
    if run.len() == 1 { value } else { u32::from(level.digit() + 1 == run.start + value as usize) }
}

impl Packing {
    /// The runs have all digits of a kernel, in order.
    pub fn new(kernel: &Kernel, runs: Vec<Range<usize>>, budget: Budget, meter: Arc<dyn Meter>) -> Self {
        let size = |run: &Range<usize>| match run.len() {
            1 => kernel.all_values(Level::of_digit(run.start)).count_ones(),
            _ => broken(run) + 1,
        };
        let mut forest = Forest::new(runs.iter().map(size), budget, meter);
        forest.follow_guards(kernel.follows_guards);
        let packed = runs.iter().enumerate().flat_map(|(packed, run)| run.clone().map(move |_| packed)).collect();
        Self { forest, runs: Runs { digits: runs, packed }, last: None }
    }

    /// The packed form of a set, if the last search found that. Most questions are about that set, and it has fewer nodes here.
    pub fn packed(&self, set: &Diagram) -> Option<Diagram> {
        self.last.as_ref().filter(|[last, _]| last == set).map(|[_, packed]| packed.clone())
    }

    /// Does some work with sets that are right where all runs are intact.
    pub fn with_sets<'t, T>(
        &mut self,
        theirs: &Kernel<'t>,
        sets: &[Node<'t>],
        work: impl for<'k> FnOnce(&mut Kernel<'k>, &[Node<'k>]) -> Work<T>,
    ) -> Work<T> {
        self.forest.work(|kernel| {
            let mut packer = Packer::new(kernel, theirs, &self.runs);
            let sets = sets.iter().map(|&set| packer.pack(set, &[])).collect::<Work<Vec<_>>>()?;
            work(kernel, &sets)
        })
    }

    /// The steps of some relations that start with all runs intact.
    pub fn relations(&mut self, theirs: &Kernel, relations: &[Relation], backward: bool) -> Work<Relations> {
        self.forest.work(|kernel| {
            let (mut packer, mut packed) = (Packer::new(kernel, theirs, &self.runs), Vec::new());
            for Relation { diagram, written, precondition } in relations {
                let mut pack =
                    |diagram, written| packer.pack(theirs.root(diagram), written).map(|node| packer.kernel.keep(node));
                let (diagram, precondition) = (pack(diagram, written)?, precondition.as_ref().map(|it| pack(it, &[])));
                let mut written = Vec::from_iter(written.iter().map(|&level| self.runs.at(level).0));
                written.dedup();
                packed.push(Relation { diagram, written, precondition: precondition.transpose()? });
            }
            Relations::new(kernel, &packed, backward)
        })
    }

    /// As [`Forest::saturate`], for the sets of another forest. `None` if the search meets a run that is not intact.
    pub fn saturate(
        &mut self,
        other: &mut Forest,
        relations: &mut Relations,
        [from, within]: [&Diagram; 2],
    ) -> Work<Option<Diagram>> {
        let (runs, known) = (&self.runs, self.packed(within));
        let sets = other.work(|theirs| {
            let (intact, within) = (intact(theirs, runs)?, theirs.root(within));
            let (from, may_break) = (theirs.and(theirs.root(from), within)?, theirs.exceeds(within, intact)?);
            // No step starts in a broken run, so a backward search could not find one.
            if theirs.exceeds(from, intact)? || (may_break && relations.backward) {
                return Ok(None);
            }
            self.forest.work(|kernel| {
                let from = Packer::new(kernel, theirs, runs).pack(from, &[])?;
                let within = match &known {
                    Some(packed) => kernel.root(packed),
                    None => Packer { may_break, ..Packer::new(kernel, theirs, runs) }.pack(within, &[])?,
                };
                Work::Ok(Some([from, within].map(|set| kernel.keep(set))))
            })
        })?;
        let Some([packed_from, packed_within]) = sets else { return Ok(None) };
        let reached = self.forest.saturate(relations, &packed_from, &packed_within)?;
        if reached == packed_within && known.is_some() {
            return Ok(Some(within.clone()));
        }
        let is_broken = self.forest.work(|kernel| {
            let mut long = runs.digits.iter().enumerate().rev().filter(|(_, run)| run.len() > 1);
            let intact = long.try_fold(TRUE, |below, (digit, run)| {
                kernel.select(Level::of_digit(digit), !(1 << broken(run)), below)
            })?;
            kernel.exceeds(kernel.root(&reached), intact)
        })?;
        if is_broken {
            return Ok(None);
        }
        let set =
            self.forest.look(|packed| other.make(|kernel| unpack(kernel, packed, runs, packed.root(&reached))))?;
        self.last = Some([set.clone(), reached]);
        Ok(Some(set))
    }
}

/// The set in which all runs are intact.
fn intact<'k>(kernel: &mut Kernel<'k>, runs: &Runs) -> Work<Node<'k>> {
    let mut long = runs.digits.iter().rev().filter(|run| run.len() > 1);
    long.try_fold(TRUE, |below, run| spread(kernel, run, |_| below, &mut FxHashMap::default()))
}

/// The node that leads to `below(value)` for each value of an intact run. `zeros` remembers each such node
/// under no, one, two or more digits that are 0.
fn spread<'k>(
    kernel: &mut Kernel<'k>,
    run: &Range<usize>,
    below: impl Fn(u32) -> Node<'k>,
    zeros: &mut FxHashMap<Node<'k>, Vec<Node<'k>>>,
) -> Work<Node<'k>> {
    let mut node = below(0);
    for digit in run.clone().rev() {
        let (mut one, later) = (below((digit - run.start) as u32 + 1), run.end - digit - 1);
        if one != FALSE {
            let chain = zeros.entry(one).or_insert_with(|| vec![one]);
            while chain.len() <= later {
                kernel.tick()?;
                chain.push(kernel.select(Level::of_digit(run.end - chain.len()), 1, chain[chain.len() - 1])?);
            }
            one = chain[later];
        }
        node = kernel.build(Level::of_digit(digit), 0b11, |_, value| Ok(if value == 0 { node } else { one }))?;
    }
    kernel.tick_for(run.len())?;
    Ok(node)
}

/// A packed set in which all runs are intact, so that it skips none.
fn unpack<'k, 'p>(kernel: &mut Kernel<'k>, packed: &Kernel<'p>, runs: &Runs, set: Node<'p>) -> Work<Node<'k>> {
    let mut known = FxHashMap::<Node<'p>, Node<'k>>::from_iter([(FALSE, FALSE), (TRUE, TRUE)]);
    for same_level in packed.nodes(&[set]).chunk_by(|&a, &b| packed.level(a) == packed.level(b)).rev() {
        let (level, mut zeros) = (packed.level(same_level[0]), FxHashMap::default());
        let run = &runs.digits[level.digit()];
        for &node in same_level {
            let row = packed.row(node, level);
            let below = |value| if row.mask >> value & 1 == 0 { FALSE } else { known[&packed.child(row, value)] };
            kernel.tick()?;
            let own = match run.len() {
                1 => kernel.build(Level::of_digit(run.start), row.mask, |_, value| Ok(below(value)))?,
                _ => spread(kernel, run, below, &mut zeros)?,
            };
            known.insert(node, own);
        }
    }
    Ok(known[&set])
}

struct Packer<'a, 'k, 't> {
    kernel: &'a mut Kernel<'k>,
    theirs: &'a Kernel<'t>,
    runs: &'a Runs,
    /// Whether a set is to have all states in which a run that it reads is broken.
    may_break: bool,
    known: FxHashMap<(Node<'t>, &'a [Level]), Node<'k>>,
}

/// A way through a run: the value after it so far, what is left of the diagram, and the written levels still to come.
type Way<'a, 't> = (u32, Node<'t>, &'a [Level]);

impl<'a, 'k, 't> Packer<'a, 'k, 't> {
    fn new(kernel: &'a mut Kernel<'k>, theirs: &'a Kernel<'t>, runs: &'a Runs) -> Self {
        Self { kernel, theirs, runs, may_break: false, known: FxHashMap::default() }
    }

    /// A set, or a relation that writes some levels.
    fn pack(&mut self, node: Node<'t>, written: &'a [Level]) -> Work<Node<'k>> {
        if node == FALSE || (node == TRUE && written.is_empty()) {
            return Ok((node == TRUE).into());
        } else if let Some(&known) = self.known.get(&(node, written)) {
            return Ok(known);
        }
        let (level, run) = self.runs.at(self.top(node, written));
        let (is_written, mut row) = (written.first().is_some_and(|it| it.digit() < run.end), Vec::new());
        for from in values(self.kernel.all_values(level)) {
            let mut child = FALSE;
            if run.len() > 1 && from == broken(&run) {
                child = self.may_break.into();
            } else if is_written {
                for (to, rest, written) in self.steps(&run, from, node, written) {
                    let rest = self.pack(rest, written)?;
                    let step = self.kernel.select(level.after(), 1 << to, rest)?;
                    child = self.kernel.or(child, step)?;
                }
            } else {
                let mut rest = node;
                while self.theirs.level(rest).digit() < run.end {
                    let level = self.theirs.level(rest);
                    rest = self.theirs.child(self.theirs.row(rest, level), unpacked(&run, from, level));
                }
                child = self.pack(rest, written)?;
            }
            row.push(child);
        }
        self.kernel.tick_for(row.len())?;
        let packed = self.kernel.build(level, self.kernel.all_values(level), |_, value| Ok(row[value as usize]))?;
        self.known.insert((node, written), packed);
        Ok(packed)
    }

    fn top(&self, node: Node<'t>, written: &[Level]) -> Level {
        self.theirs.level(node).now().min(written.first().copied().unwrap_or(Level::BOTTOM))
    }

    /// The ways of a relation through a run that has the value `from`.
    fn steps(&self, run: &Range<usize>, from: u32, node: Node<'t>, written: &'a [Level]) -> Vec<Way<'a, 't>> {
        let is_rewritten = written.iter().any(|&level| run.contains(&level.digit()) && unpacked(run, from, level) != 0);
        let (mut pending, mut ways) = (vec![(if is_rewritten { 0 } else { from }, node, written)], Vec::new());
        let (theirs, mut seen) = (self.theirs, BTreeSet::new());
        while let Some(way @ (to, node, written)) = pending.pop() {
            let level = self.top(node, written);
            if level.digit() >= run.end {
                ways.push(way);
                continue;
            }
            let rest = theirs.child(theirs.row(node, level), unpacked(run, from, level));
            if written.first() != Some(&level) {
                pending.extend((rest != FALSE).then_some((to, rest, written)));
                continue;
            }
            let after = theirs.row(rest, level.after());
            for value in values(after.mask) {
                let to = match value {
                    _ if run.len() == 1 => value,
                    0 => to,
                    1 if to == 0 => (level.digit() - run.start) as u32 + 1,
                    _ => broken(run),
                };
                let way = (to, theirs.child(after, value), &written[1..]);
                pending.extend(seen.insert((to, way.1, written.len())).then_some(way));
            }
        }
        ways
    }
}
