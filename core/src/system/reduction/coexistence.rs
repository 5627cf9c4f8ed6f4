//! Which two locations can be current at once, as far as edges tell without their guards.
//!
//! It is the least relation that has the initial pairs and that every step keeps: the mutexes of planning (Haslum and
//! Geffner, 2000). That is enough to see that a robot works for one part at a time.

use fixedbitset::FixedBitSet;
use index_vec::IndexVec;

use super::{Charge, Location, MAX_STEPS, ruled_out, target};
use crate::limits::Limited;
use crate::model::VariableId;
use crate::system::{Action, System};

/// The table is quadratic. Beyond so many locations, those of different automata are all taken to go together.
const MAX_LOCATIONS: usize = 1 << 11;
/// What a sweep over all moves takes for each.
const STEPS_PER_MOVE: usize = 8;
const LOCATIONS_PER_STEP: usize = 256;

pub struct Coexistence {
    /// The number of each pointer's first location. The others follow.
    firsts: IndexVec<VariableId, usize>,
    /// For each location, those that it can be current with. That has itself, if it can be current at all.
    rows: Vec<FixedBitSet>,
}

/// For each part of an action, its moves between the numbers of locations.
type Shifts = Vec<Vec<(usize, usize)>>;

impl Coexistence {
    pub fn new(system: &System, charge: Charge) -> Limited<Self> {
        let (mut firsts, mut locations) = (IndexVec::new(), Vec::new());
        for (variable, range) in system.ranges.iter_enumerated() {
            firsts.push(locations.len());
            if system.is_pointer(variable) {
                locations.extend((0..range.size() as u32).map(|location| (variable, location)));
            }
        }
        if locations.len() > MAX_LOCATIONS {
            return Ok(Self { firsts, rows: Vec::new() });
        }
        let mut table = Self { firsts, rows: vec![FixedBitSet::with_capacity(locations.len()); locations.len()] };
        let not_initial = ruled_out(system, system.initial);
        locations.retain(|location| not_initial.binary_search(location).is_err());
        for &one in &locations {
            let others = locations.iter().filter(|other| other.0 != one.0 || other.1 == one.1);
            let (row, others) = (table.number(one), Vec::from_iter(others.map(|&other| table.number(other))));
            table.rows[row].extend(others);
        }
        let actions = Vec::from_iter(system.actions.iter().map(|action| table.shifts(system, action)));
        let moves: usize = actions.iter().flat_map(|(shifts, _)| shifts).map(Vec::len).sum();
        let sweep = (1 + moves * (STEPS_PER_MOVE + table.rows.len() / LOCATIONS_PER_STEP)) as u64;
        for _ in 0..MAX_STEPS / sweep {
            charge(sweep)?;
            let grew = actions.iter().chain(actions.iter().rev()).filter(|(shifts, own)| table.add_step(shifts, own));
            if grew.count() == 0 {
                return Ok(table);
            }
        }
        Ok(Self { rows: Vec::new(), ..table })
    }

    pub fn allows(&self, one: Location, other: Location) -> bool {
        match self.rows.get(self.number(one)) {
            Some(row) => row[self.number(other)],
            None => one.0 != other.0 || one.1 == other.1,
        }
    }

    fn number(&self, (pointer, location): Location) -> usize {
        self.firsts[pointer] + location as usize
    }

    /// Gives with them all locations of the automata that take part.
    fn shifts(&self, system: &System, action: &Action) -> (Shifts, FixedBitSet) {
        let (mut shifts, mut own) = (Vec::new(), FixedBitSet::with_capacity(self.rows.len()));
        for part in action.parts.iter().filter(|part| system.is_pointer(part.pointer)) {
            let (all, first) = (0..system.ranges[part.pointer].size() as u32, self.firsts[part.pointer]);
            own.insert_range(first..first + all.len());
            let pairs = part.moves.iter().flat_map(|step| {
                let (sources, to) =
                    (step.source.map_or(all.clone(), |it| it..it + 1), target(system, part.pointer, step));
                sources.map(move |from| (first + from as usize, first + to.unwrap_or(from) as usize))
            });
            shifts.push(pairs.collect());
        }
        (shifts, own)
    }

    /// Adds the pairs that a step can make, and says whether one was new.
    fn add_step(&mut self, shifts: &Shifts, own: &FixedBitSet) -> bool {
        // What can be current while every part has a move.
        let mut context = FixedBitSet::with_capacity(self.rows.len());
        context.insert_range(..);
        for moves in shifts {
            let mut beside = FixedBitSet::with_capacity(self.rows.len());
            moves.iter().filter(|shift| context[shift.0]).for_each(|shift| beside.union_with(&self.rows[shift.0]));
            context.intersect_with(&beside);
        }
        let mut grew = false;
        for (index, moves) in shifts.iter().enumerate() {
            for &(from, to) in moves.iter().filter(|shift| context[shift.0]) {
                let mut new = context.clone();
                new.intersect_with(&self.rows[from]);
                let partners = shifts[..index].iter().flatten().filter(|shift| new[shift.0]).map(|shift| shift.1);
                let partners = Vec::from_iter(partners.chain([to]));
                new.difference_with(own);
                new.extend(partners);
                new.difference_with(&self.rows[to]);
                new.ones().for_each(|other| self.rows[other].insert(to));
                self.rows[to].union_with(&new);
                grew |= !new.is_clear();
            }
        }
        grew
    }
}
