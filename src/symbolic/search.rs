//! The ways to find all that a set reaches, and the choice between them.
//!
//! Saturation is nearly always best, but it depends on the direction: a line of machines or tanks takes linear work
//! only if the search flows upwards, so the two directions want opposite orders. And it runs a counter to its end, even
//! if others run on the same clock. No estimate tells these cases apart, so a versatile engine takes turns.

use std::sync::{Arc, Mutex};

use super::encoding::{Encoding, Moves, locked};
use crate::diagram::{Diagram, Halt, Work};
use crate::limits::Budget;
use crate::model::ExprId;
use crate::space::Direction;
use crate::system::{ActionId, System};
use crate::thresholds::THRESHOLDS;

/// A way's first turn is this share of an attempt's first allowance, and each later one twice the one before. What a turn
/// found stays in the cache, so turns cost little more than one long one.
const FIRST_TURNS: u64 = 32;
/// The way that did the last search in a direction gets so many times as much as the others, as it will likely do again.
const FAVOUR: u64 = 8;

/// The levels that one round of chaining may walk through. A counter to 1,000 then takes some seconds.
const MAX_ROUND: usize = 20_000;

pub struct Steps {
    system: Arc<System>,
    actions: Vec<ActionId>,
    keep: Vec<ExprId>,
    pub(super) moves: Moves,
    mirrored: Mutex<Option<Moves>>,
}

impl Steps {
    pub(super) fn new(encoding: &mut Encoding, actions: &[ActionId], keep: &[ExprId]) -> Work<Self> {
        let moves = encoding.moves(actions, keep)?;
        Ok(Self {
            system: encoding.system.clone(),
            actions: actions.to_vec(),
            keep: keep.to_vec(),
            moves,
            mirrored: Mutex::default(),
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Way {
    Saturation,
    /// Saturation with the order upside down.
    Mirror,
    Chaining,
}

/// What to search: from where, inside what, and by which steps.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub direction: Direction,
    pub from: &'a Diagram,
    pub within: &'a Diagram,
    pub steps: &'a Steps,
}

#[derive(Default)]
pub struct Versatile {
    mirror: Option<Box<Encoding>>,
    /// For each direction, the way that did the last search that took more than one turn.
    favourites: [Option<Way>; 2],
}

impl Query<'_> {
    pub fn saturate(self, encoding: &mut Encoding) -> Work<Diagram> {
        let Self { direction, from, within, steps } = self;
        steps.moves.with(&mut encoding.forest, direction, |forest, relations| forest.saturate(relations, from, within))
    }
}

impl Versatile {
    pub fn operations(&self) -> u64 {
        self.mirror.as_ref().map_or(0, |mirror| mirror.forest.operations())
    }

    pub fn set_budget(&mut self, budget: Budget) {
        self.mirror.iter_mut().for_each(|mirror| mirror.forest.set_budget(budget.clone()));
    }

    pub fn switch_to(&mut self, system: &Arc<System>) -> Work<()> {
        self.mirror.iter_mut().try_for_each(|mirror| mirror.switch_to(system))
    }

    pub fn reach(&mut self, encoding: &mut Encoding, query: Query) -> Work<Diagram> {
        let (favourite, digits) = (self.favourites[query.direction as usize], &encoding.layout.digits);
        let mut ways = vec![Way::Saturation, Way::Mirror, Way::Chaining];
        ways.sort_by_key(|&way| Some(way) != favourite);
        ways.retain(|way| match way {
            Way::Saturation => true,
            // The mirror has only the relations of the system at hand.
            Way::Mirror => Arc::ptr_eq(&query.steps.system, &encoding.system),
            // It only helps counters, and each round walks down to each relation.
            Way::Chaining => {
                digits.iter().any(|digit| digit.shift > 0) && query.steps.actions.len() * digits.len() <= MAX_ROUND
            }
        });
        let first_turn = THRESHOLDS.first_allowance / FIRST_TURNS + digits.len() as u64;
        // Preparing the relations is not to be cut short.
        query.steps.moves.with(&mut encoding.forest, query.direction, |_, _| Ok(()))?;

        let (mut turn, mut chained, mut reflected) = (first_turn, query.from.clone(), None);
        loop {
            for &way in &ways {
                let allowance = if Some(way) == favourite { turn.saturating_mul(FAVOUR) } else { turn };
                encoding.forest.give_up_at(encoding.forest.operations().saturating_add(allowance));
                let outcome = match way {
                    Way::Saturation => query.saturate(encoding),
                    Way::Mirror => self.in_mirror(encoding, query, allowance, &mut reflected),
                    Way::Chaining => {
                        query.steps.moves.with(&mut encoding.forest, query.direction, |forest, relations| {
                            forest.chain(relations, &mut chained, query.within)
                        })
                    }
                };
                encoding.forest.give_up_at(u64::MAX);
                if outcome != Err(Halt::GaveUp) {
                    if turn > first_turn || way != ways[0] {
                        self.favourites[query.direction as usize] = Some(way);
                    }
                    return outcome;
                }
            }
            turn = turn.saturating_mul(2);
        }
    }

    /// `reflected` keeps the sets of the query from turn to turn.
    fn in_mirror(
        &mut self,
        encoding: &mut Encoding,
        query: Query,
        allowance: u64,
        reflected: &mut Option<[Diagram; 2]>,
    ) -> Work<Diagram> {
        let mirror = match &mut self.mirror {
            Some(mirror) => mirror,
            empty => empty.insert(encoding.mirrored()?.into()),
        };
        let mut moves = locked(&query.steps.mirrored);
        let moves = match &mut *moves {
            Some(moves) => moves,
            empty => empty.insert(mirror.moves(&query.steps.actions, &query.steps.keep)?),
        };
        moves.with(&mut mirror.forest, query.direction, |_, _| Ok(()))?;
        mirror.forest.give_up_at(mirror.forest.operations().saturating_add(allowance));
        let mut search = || {
            let [from, within] = match reflected {
                Some(sets) => sets,
                None => {
                    reflected.insert([mirror.reflect(encoding, query.from)?, mirror.reflect(encoding, query.within)?])
                }
            };
            let reached = moves.with(&mut mirror.forest, query.direction, |forest, relations| {
                forest.saturate(relations, from, within)
            })?;
            if reached == *within { Ok(query.within.clone()) } else { encoding.reflect(mirror, &reached) }
        };
        let outcome = search();
        mirror.forest.give_up_at(u64::MAX);
        outcome
    }
}
