//! What can fire at each level of a search, worked out as the search gets there.
//!
//! A relation fires at its top, and the lower that is, the better. So what only *reads* the levels above is settled on
//! the way down: preconditions and guards are followed along the values, and a counter whose high digits stay goes on to its low
//! ones. What is left for the levels below is a *stage*.
//!
//! Different stages share no results, and each guard that is under way can double their number. So once a level has
//! many, relations fire there as they are, and only preconditions and counters go on.

use std::ops::Range;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::relation::{self, Fan, FanId, IDENTITY, Relation, Shift};
use super::{Diagram, FALSE, Kernel, Level, MAX_VALUES, Node, TRUE, Work, values};
use crate::sorting::Sort;
use crate::thresholds::THRESHOLDS;

pub(super) type StageId = u32;
/// The stage in which nothing is left to fire.
pub(super) const IDLE: StageId = 0;

/// A part of a precondition. It stays alive, since [`Relations`] keeps the preconditions.
pub(super) type Condition = Node<'static>;

/// A shift whose steps have to start in `condition`, as far as the levels below go.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Firing {
    pub shift: Shift,
    pub condition: Condition,
}

/// What a stage has still to do.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Agenda {
    /// The first of the waiting relations whose top is still to come.
    next: usize,
    /// What is left of each precondition that one of those has.
    preconditions: Box<[Condition]>,
    /// The relations that started above, and have changed nothing so far.
    started: Box<[(FanId, Condition)]>,
}

#[derive(Clone, Copy)]
pub(super) struct Stage {
    pub level: Level,
    /// For the cache: this one and the next.
    pub tag: u32,
    /// The values that something fires from.
    pub sources: u64,
    /// Where its entries of `outlets` start, once it is unfolded.
    outlets: Option<u32>,
    /// For a *free* level, which goes from any value to any other by itself, as an input or the index of a turntable does:
    /// the stage below it with all that can fire at some value.
    pub at_any_value: Option<StageId>,
}

/// A stage at one value of its level.
#[derive(Clone)]
pub(super) struct Outlet {
    pub below: StageId,
    pub firings: Range<u32>,
}

/// Some relations in one direction, ready for searches.
pub struct Relations {
    pub(super) backward: bool,
    pub(super) fans: Vec<Fan>,
    /// The first fan and the precondition of each relation, or `None` for an empty one.
    pub(super) roots: Vec<Option<(FanId, Condition)>>,
    /// The cache tag of the first fan.
    pub(super) first_tag: u32,
    /// The relations that touch a level, by their top: each with the number of its precondition.
    waiting: Vec<(FanId, Option<usize>)>,
    /// In the order in which they are last needed, the latest first: with how many of `waiting` that takes.
    preconditions: Vec<(Diagram, usize)>,
    agendas: IndexSet<Agenda, FxBuildHasher>,
    stages: Vec<Stage>,
    /// How many each digit has.
    unfolded: Vec<usize>,
    outlets: Vec<Outlet>,
    pub(super) firings: Vec<Firing>,
    pub(super) first: StageId,
}

impl Relations {
    pub fn new(kernel: &mut Kernel, relations: &[Relation], backward: bool) -> Work<Self> {
        let (fans, roots) = relation::fans(kernel, relations, backward)?;
        let condition = |precondition: &Diagram| Node::at(kernel.root(precondition).0);
        let mut moving: Vec<_> =
            roots.iter().zip(relations).filter_map(|(&root, of)| Some((root?, &of.precondition))).collect();
        moving.retain(|&(root, _)| root != IDENTITY);
        moving.order_by_key(|&(root, _)| fans[root as usize].level);
        let (mut preconditions, mut waiting) = (IndexMap::<_, _, FxBuildHasher>::default(), Vec::new());
        for (index, &(root, precondition)) in moving.iter().enumerate().rev() {
            let number = precondition.as_ref().map(|precondition| {
                let entry = preconditions.entry(condition(precondition));
                let number = entry.index();
                entry.or_insert_with(|| (precondition.clone(), index + 1));
                number
            });
            waiting.push((root, number));
        }
        waiting.reverse();

        let agenda = Agenda { preconditions: preconditions.keys().copied().collect(), ..Agenda::default() };
        let mut preconditions: Vec<_> = preconditions.into_values().collect();
        let unmoving = relations.iter().zip(&roots).filter(|(_, root)| **root == Some(IDENTITY));
        preconditions.extend(unmoving.filter_map(|(relation, _)| Some((relation.precondition.clone()?, 0))));
        let with_precondition =
            |(root, of): (Option<FanId>, &Relation)| Some((root?, of.precondition.as_ref().map_or(TRUE, condition)));
        let roots = roots.into_iter().zip(relations).map(with_precondition).collect();
        let first_tag = kernel.new_tags(fans.len())?;
        let (agendas, stages, outlets, firings) = Default::default();
        let mut ready = Self {
            backward,
            fans,
            roots,
            first_tag,
            waiting,
            preconditions,
            agendas,
            stages,
            unfolded: vec![0; kernel.digits()],
            outlets,
            firings,
            first: IDLE,
        };
        ready.stage_for(kernel, Agenda { next: ready.waiting.len(), ..Agenda::default() })?;
        ready.first = ready.stage_for(kernel, agenda)?;
        Ok(ready)
    }

    /// The first and last level that one of the relations reads or writes, if any.
    pub fn extent(&self, kernel: &mut Kernel, index: usize) -> Work<Option<(Level, Level)>> {
        let Some((root, precondition)) = self.roots[index] else { return Ok(None) };
        let own = (root != IDENTITY).then(|| (self.fans[root as usize].level, self.fans[root as usize].bottom));
        Ok(own.into_iter().chain(kernel.extent(precondition)?).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))))
    }

    #[inline]
    pub(super) fn stage(&self, id: StageId) -> Stage {
        self.stages[id as usize]
    }

    /// A stage with its outlets.
    #[inline]
    pub(super) fn unfolded(&mut self, kernel: &mut Kernel, id: StageId) -> Work<Stage> {
        if self.stage(id).outlets.is_none() {
            self.unfold(kernel, id)?;
        }
        Ok(self.stage(id))
    }

    /// `level` is that of an unfolded stage, or above it.
    #[inline]
    pub(super) fn outlet(&self, id: StageId, level: Level, value: u32) -> Outlet {
        match self.stage(id) {
            Stage { level: own, outlets: Some(first), .. } if own == level => {
                self.outlets[(first + value) as usize].clone()
            }
            _ => Outlet { below: id, firings: 0..0 },
        }
    }

    fn stage_for(&mut self, kernel: &mut Kernel, agenda: Agenda) -> Work<StageId> {
        kernel.tick_for(agenda.preconditions.len() + agenda.started.len())?;
        if let Some(known) = self.agendas.get_index_of(&agenda) {
            return Ok(known as StageId);
        }
        let fans = self.waiting.get(agenda.next).map(|&(root, _)| root).into_iter();
        let fans = fans.chain(agenda.started.iter().map(|&(fan, _)| fan)).map(|fan| self.fans[fan as usize].level);
        let conditions =
            agenda.preconditions.iter().copied().chain(agenda.started.iter().map(|&(_, condition)| condition));
        let level = fans.chain(conditions.map(|condition| kernel.level(condition))).fold(Level::BOTTOM, Level::min);
        kernel.hold(size_of::<(Agenda, Stage)>() + size_of_val(&*agenda.preconditions) + size_of_val(&*agenda.started));
        self.stages.push(Stage { level, tag: kernel.new_tags(2)?, sources: 0, outlets: None, at_any_value: None });
        Ok(self.agendas.insert_full(agenda).0 as StageId)
    }

    #[cold]
    fn unfold(&mut self, kernel: &mut Kernel, id: StageId) -> Work<()> {
        let (level, Agenda { next, preconditions, mut started }) =
            (self.stage(id).level, self.agendas[id as usize].clone());
        let starting = self.waiting[next..].iter().take_while(|&&(root, _)| self.fans[root as usize].level == level);
        let starting: Vec<_> = starting
            .map(|&(root, precondition)| (root, precondition.map_or(TRUE, |precondition| preconditions[precondition])))
            .collect();
        let next = next + starting.len();
        started = started.iter().copied().chain(starting).collect();
        let needed = self.preconditions.partition_point(|&(_, until)| until > next);

        self.unfolded[level.digit()] += 1;
        let room =
            if kernel.follows_guards { (THRESHOLDS.stages / kernel.digits()).min(MAX_VALUES as usize) } else { 0 };
        let is_crowded = self.unfolded[level.digit()] > room;
        let descends = |rest: &Fan| rest.repeats || !(is_crowded || rest.only_reads);
        let (mut outlets, mut sources, before) = (Vec::new(), 0, self.firings.len());
        let mut own_moves = Vec::new();
        for value in values(kernel.all_values(level)) {
            let (mut firings, mut below) = (Vec::new(), Vec::new());
            let under = |condition, value: u32| Node::at(kernel.child(kernel.row(condition, level), value).0);
            for &(id, condition) in &started {
                let fan = &self.fans[id as usize];
                let stay = [Shift { from: value as u8, to: value as u8, rest: id }];
                let shifts = match fan.level == level {
                    true if fan.sources >> value & 1 == 0 => &[],
                    true => fan.shifts_from(value),
                    false => &stay[..],
                };
                for &shift in shifts {
                    let condition = under(condition, if self.backward { shift.to } else { shift.from }.into());
                    if shift.from == shift.to && descends(&self.fans[shift.rest as usize]) {
                        below.push((shift.rest, condition));
                    } else if condition != FALSE {
                        firings.push(Firing { shift, condition });
                    }
                }
            }
            below.retain(|&(_, condition)| condition != FALSE);
            below.sort_unstable();
            below.dedup();
            firings.sort_unstable();
            firings.dedup();
            let is_own = |it: &&Firing| it.shift.rest == IDENTITY && it.condition == TRUE;
            own_moves.push(firings.iter().filter(is_own).fold(0, |mask, it| mask | 1 << it.shift.to));
            let preconditions =
                preconditions[..needed].iter().map(|&precondition| under(precondition, value)).collect();
            let below = self.stage_for(kernel, Agenda { next, preconditions, started: below.into() })?;
            sources |= u64::from(!firings.is_empty()) << value;
            let first = self.firings.len() as u32;
            self.firings.extend(firings);
            outlets.push(Outlet { below, firings: first..self.firings.len() as u32 });
        }
        let preconditions = &preconditions[..needed];
        if connects_all(&own_moves) && preconditions.iter().all(|&it| kernel.level(it) > level) {
            let descending = outlets.iter().flat_map(|it| self.agendas[it.below as usize].started.iter().copied());
            let firing = self.firings[before..].iter().map(|it| (it.shift.rest, it.condition));
            let mut anywhere = Vec::from_iter(descending.chain(firing));
            anywhere.retain(|&(fan, _)| !self.fans[fan as usize].only_reads);
            anywhere.sort_unstable();
            anywhere.dedup();
            let agenda = Agenda { next, preconditions: preconditions.into(), started: anywhere.into() };
            self.stages[id as usize].at_any_value = Some(self.stage_for(kernel, agenda)?);
        }
        kernel.hold(size_of_val(&outlets[..]) + size_of_val(&self.firings[before..]));
        let stage = &mut self.stages[id as usize];
        (stage.sources, stage.outlets) = (sources, Some(self.outlets.len() as u32));
        self.outlets.extend(outlets);
        Ok(())
    }
}

/// Whether each value leads to each other, given the mask of the successors of each.
fn connects_all(successors: &[u64]) -> bool {
    let grown = |mask: u64, backward: bool| {
        let next = |(value, &own): (usize, &u64)| match backward {
            true => u64::from(own & mask != 0) << value,
            false => own * (mask >> value & 1),
        };
        successors.iter().enumerate().map(next).fold(mask, |all, more| all | more)
    };
    !successors.contains(&0)
        && [false, true].into_iter().all(|backward| {
            let closure = successors.iter().fold(1, |mask, _| grown(mask, backward));
            closure.count_ones() as usize == successors.len()
        })
}
