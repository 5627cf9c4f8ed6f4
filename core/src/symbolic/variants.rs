//! Many variants of a set as [copies] in one diagram, through a whole synthesis, and what each has in the end.

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use num_bigint::BigUint;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::copies::{self, Tag};
use super::engine::Symbolic;
use super::search::Steps;
use crate::diagram::{Diagram, FALSE, Kernel, Level, Node, Relations, TRUE, Work, values};
use crate::limits::Limited;
use crate::model::{EventId, ExprId, Label};
use crate::sorting::Sort;
use crate::space::Direction::Backward;

/// One for each of some expressions with a value.
pub struct Variants {
    /// All states, in each variant.
    pub all: Diagram,
    /// In each variant, the states in which its expression has its value.
    pub chosen: Diagram,
    tags: Vec<Tag>,
}

/// These take a space [for variants](Symbolic::for_variants).
impl Symbolic {
    /// `None` if there are not that many tags.
    pub fn variants(&mut self, values: &[(ExprId, i64)]) -> Limited<Option<Variants>> {
        self.encoding.encode(|encoder| {
            if values.len() > copies::capacity(encoder.kernel) {
                return Ok(None);
            }
            let chosen = values.iter().map(|&(expr, value)| encoder.equals(expr, value)).collect::<Work<Vec<_>>>()?;
            let (tags, kernel) = (copies::tags_for(encoder.kernel, &chosen), &mut *encoder.kernel);
            let all = copies::tagged(kernel, &tags, &vec![TRUE; tags.len()])?;
            let chosen = copies::tagged(kernel, &tags, &chosen)?;
            Ok(Some(Variants { all: kernel.keep(all), chosen: kernel.keep(chosen), tags }))
        })
    }

    /// The states of each variant of a set.
    pub fn counts(&self, variants: &Variants, set: &Diagram) -> Vec<BigUint> {
        let mut counts = self.encoding.forest().look(|kernel| kernel.count_by_tag(kernel.root(set)));
        variants.tags.iter().map(|tag| counts.remove(tag).unwrap_or_default()).collect()
    }

    /// For each variant of a set, those of some events that have no step inside it. `all` has all actions.
    pub fn missing_events(
        &self,
        variants: &Variants,
        set: &Diagram,
        events: &[EventId],
        all: &Steps,
    ) -> Limited<Vec<Vec<EventId>>> {
        let actions = events.iter().map(|&event| self.encoding.system.actions_of(Label::Event(event)));
        let actions = actions.enumerate().flat_map(|(event, own)| own.into_iter().map(move |it| (event, it.index())));
        let (actions, numbers) = (Vec::from_iter(actions), variants.tags.iter().copied().zip(0..).collect());
        let mut having = vec![FixedBitSet::with_capacity(variants.tags.len()); events.len()];
        all.moves.with(&self.encoding, Backward, |forest, relations| {
            forest.work(|kernel| {
                let set = kernel.root(set);
                Sweep { kernel, numbers, below: FxHashMap::default() }.run(set, relations, &actions, &mut having)
            })
        })?;
        let mut missing = vec![Vec::new(); variants.tags.len()];
        for (&event, having) in events.iter().zip(having) {
            having.zeroes().for_each(|variant| missing[variant].push(event));
        }
        Ok(missing)
    }
}

/// Goes down a diagram once, and looks at each action where it starts. So the work on it does not grow with what is above.
struct Sweep<'a, 'k> {
    kernel: &'a mut Kernel<'k>,
    numbers: FxHashMap<Tag, usize>,
    /// The variants whose tag is in a node.
    below: FxHashMap<Node<'k>, FixedBitSet>,
}

impl<'k> Sweep<'_, 'k> {
    /// Each action comes with its place in `having`, which gets the variants in which it has a step.
    fn run(
        &mut self,
        set: Node<'k>,
        backward: &Relations,
        actions: &[(usize, usize)],
        having: &mut [FixedBitSet],
    ) -> Work<()> {
        let mut waiting = Vec::new();
        for &(place, action) in actions {
            waiting.push((backward.extent(self.kernel, action)?.map_or(Level::TOP, |extent| extent.0), place, action));
        }
        waiting.order();
        // What is left of the set below the levels so far, each with the variants whose tag is on a way to it.
        let (mut level, mut parts) = (Level::TOP, vec![(set, FixedBitSet::new())]);
        for (top, place, action) in waiting {
            while level < top {
                parts = self.past(level, parts)?;
                level = if level == level.now() { level.after() } else { Level::of_digit(level.digit() + 1) };
            }
            for (part, above) in &parts {
                if !(above.is_subset(&having[place]) && self.tags_in(*part).is_subset(&having[place])) {
                    let sources = self.kernel.image_by(backward, action, *part, *part)?;
                    if sources != FALSE {
                        having[place].union_with(above);
                        having[place].union_with(self.tags_in(sources));
                    }
                }
            }
        }
        Ok(())
    }

    fn past(&mut self, level: Level, parts: Vec<(Node<'k>, FixedBitSet)>) -> Work<Vec<(Node<'k>, FixedBitSet)>> {
        self.kernel.tick_for(parts.len())?;
        let mut lower = IndexMap::<_, FixedBitSet, FxBuildHasher>::default();
        for (part, above) in parts {
            if self.kernel.level(part) != level {
                lower.entry(part).or_default().union_with(&above);
                continue;
            }
            for (value, child) in values(self.kernel.row(part, level).mask).zip(self.kernel.children(part)) {
                let known = lower.entry(child).or_default();
                known.union_with(&above);
                self.numbers.get(&(level, value)).into_iter().for_each(|&variant| known.grow_and_insert(variant));
            }
        }
        Ok(lower.into_iter().collect())
    }

    fn tags_in(&mut self, node: Node<'k>) -> &FixedBitSet {
        if !node.is_terminal() && !self.below.contains_key(&node) {
            let (level, mut tags) = (self.kernel.level(node), FixedBitSet::new());
            let row = self.kernel.row(node, level);
            for value in values(row.mask) {
                match self.numbers.get(&(level, value)) {
                    Some(&variant) => tags.grow_and_insert(variant),
                    None => tags.union_with(self.tags_in(self.kernel.child(row, value))),
                }
            }
            self.below.insert(node, tags);
        }
        self.below.entry(node).or_default()
    }
}
