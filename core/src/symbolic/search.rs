//! Saturation, in the order at hand or in turns with its mirror.
//!
//! A line of machines or tanks takes linear work only if the search flows upwards, so the two directions of search want
//! opposite orders. No estimate tells which, so an alternating search takes turns.

use std::sync::{Arc, Mutex};

use super::encoding::{Encoding, Moves};
use crate::diagram::{Counted, Diagram, Work};
use crate::limits::locked;
use crate::model::ExprId;
use crate::space::Direction;
use crate::system::{ActionId, System};
use crate::thresholds::THRESHOLDS;

/// A way's first turn is this share of an attempt's first allowance, and each later one twice the one before. What a turn
/// found stays in the cache, so turns cost little more than one long one.
const FIRST_TURNS: u64 = 32;
/// The way that did the last search in a direction gets so many times as much as the other, as it will likely do again.
const FAVOUR: u64 = 8;

pub struct Steps {
    system: Arc<System>,
    actions: Vec<ActionId>,
    keep: Vec<ExprId>,
    pub(super) moves: Moves,
    mirrored: Mutex<Option<Moves>>,
}

impl Steps {
    pub(super) fn new(encoding: &mut Encoding, actions: &[ActionId], keep: &[ExprId]) -> Work<Self> {
        let (moves, system) = (encoding.moves(actions, keep)?, encoding.system.clone());
        Ok(Self { system, actions: actions.to_vec(), keep: keep.to_vec(), moves, mirrored: Mutex::default() })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Way {
    Upright,
    Mirror,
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
pub struct Alternating {
    mirror: Option<Box<Encoding>>,
    /// For each direction, the way that did the last search that took more than one turn.
    favourites: [Option<Way>; 2],
}

impl Query<'_> {
    pub fn saturate(self, encoding: &Encoding) -> Work<Diagram> {
        let Self { direction, from, within, steps } = self;
        steps.moves.with(encoding, direction, |forest, relations| forest.saturate(relations, from, within))
    }
}

impl Alternating {
    pub fn for_system(&self, system: &Arc<System>) -> Work<Self> {
        let mirror = self.mirror.as_ref().map(|mirror| mirror.for_system(system).map(Box::new)).transpose()?;
        Ok(Self { mirror, favourites: self.favourites })
    }

    pub fn reach(&mut self, encoding: &mut Encoding, query: Query) -> Work<Diagram> {
        let Query { direction, steps, .. } = query;
        // The mirror has only the relations of this system.
        if !Arc::ptr_eq(&steps.system, &encoding.system) {
            return query.saturate(encoding);
        }
        let (favourite, digits) = (self.favourites[direction as usize], &encoding.nodes.layout.digits);
        let ways =
            if favourite == Some(Way::Mirror) { [Way::Mirror, Way::Upright] } else { [Way::Upright, Way::Mirror] };
        let first_turn = THRESHOLDS.first_allowance / FIRST_TURNS + digits.len() as u64;
        // Preparing the relations is not to be cut short.
        steps.moves.with(encoding, direction, |_, _| Ok(()))?;

        let (mut turn, mut reflected) = (first_turn, None);
        loop {
            for way in ways {
                let allowance = if Some(way) == favourite { turn.saturating_mul(FAVOUR) } else { turn };
                let reached = encoding.at_most(allowance, |encoding| match way {
                    Way::Upright => query.saturate(encoding).map(Some),
                    Way::Mirror => self.in_mirror(encoding, query, allowance, &mut reflected),
                })?;
                if let Some(reached) = reached.flatten() {
                    if turn > first_turn || way != ways[0] {
                        self.favourites[direction as usize] = Some(way);
                    }
                    return Ok(reached);
                }
            }
            turn = turn.saturating_mul(2);
        }
    }

    /// `reflected` keeps the sets of the query from turn to turn.
    fn in_mirror(
        &mut self,
        encoding: &Encoding,
        query: Query,
        allowance: u64,
        reflected: &mut Option<[Diagram; 2]>,
    ) -> Work<Option<Diagram>> {
        let mirror = match &mut self.mirror {
            Some(mirror) => mirror,
            empty => empty.insert(encoding.mirrored()?.into()),
        };
        mirror.budget = encoding.budget.clone();
        let mut moves = locked(&query.steps.mirrored);
        let moves = match &mut *moves {
            Some(moves) => moves,
            empty => empty.insert(mirror.moves(&query.steps.actions, &query.steps.keep)?),
        };
        moves.with(mirror, query.direction, |_, _| Ok(()))?;
        mirror.at_most(allowance, |mirror| {
            let [from, within] = match reflected {
                Some(sets) => sets,
                None => {
                    reflected.insert([mirror.reflect(encoding, query.from)?, mirror.reflect(encoding, query.within)?])
                }
            };
            let reached =
                moves.with(mirror, query.direction, |forest, relations| forest.saturate(relations, from, within))?;
            if reached == *within { Ok(query.within.clone()) } else { encoding.reflect(mirror, &reached) }
        })
    }
}
