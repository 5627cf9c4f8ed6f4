//! A part of the product as a deterministic automaton. It keeps the product's own rows, and copies no transition.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::Explicit;
use super::explore::Product;
use super::layout::Layout;
use super::minimize::Partition;
use super::store::filled;
use crate::limits::Limited;
use crate::model::{EventId, Label, Notion};
use crate::space::Space;

const OUTSIDE: u32 = u32::MAX;

/// Locations are numbered from 0, the initial one. Each stands for one state, or for several equivalent ones.
pub struct Automaton {
    layout: Layout,
    product: Arc<Product>,
    /// The event of each action.
    events: Vec<EventId>,
    /// The location of each state.
    locations: Vec<u32>,
    /// The states, by location.
    members: Vec<u32>,
    starts: Vec<u32>,
    marked: FixedBitSet,
    modes: Vec<(String, FixedBitSet)>,
}

impl Explicit {
    /// The automaton on `set`, which is connected to the only initial state. The system has no input variable or fork.
    pub fn automaton(&mut self, set: &FixedBitSet, minimize: bool) -> Limited<Automaton> {
        let system = self.program.system.clone();
        let objectives = || system.tasks.iter().map(|task| &task.objective);
        let event = |label| match label {
            Label::Event(event) => event,
            Label::Input(_) => unreachable!("a system with an input variable has no automaton"),
        };
        let events: Vec<_> = system.actions.iter().map(|action| event(action.label)).collect();
        let marked = self.filter(set, system.marked)?;
        let mut modes = Vec::new();
        for mode in objectives().filter(|objective| objective.notion == Notion::Mode) {
            modes.push((mode.name.clone(), self.filter(set, mode.within)?));
        }

        let mut locations = filled(OUTSIDE, self.product.states.len())?;
        if minimize {
            self.budget.enter("minimizing");
            let families = objectives().filter(|objective| objective.notion == Notion::Family);
            let members: Vec<_> = families.flat_map(|family| family.each.iter().copied()).collect();
            let mut partition = Partition::new(set, self.classes(set, &members)?);
            modes.iter().map(|(_, states)| states).chain([&marked]).for_each(|states| partition.split(states.ones()));
            partition.refine(&self.product, &events, &self.budget)?;
            partition.number(&mut locations);
        } else {
            set.ones().zip(0..).for_each(|(state, location)| locations[state] = location);
        }

        let mut members: Vec<_> = set.ones().map(|state| state as u32).collect();
        members.sort_unstable_by_key(|&state| (locations[state as usize], state));
        let location_of = |index: usize| members.get(index).map(|&state| locations[state as usize]);
        let starts = (0..=members.len()).filter(|&index| index == 0 || location_of(index) != location_of(index - 1));
        let starts = starts.map(|index| index as u32).collect();
        let (layout, product) = (Layout::new(&system.ranges), self.product.clone());
        Ok(Automaton { layout, product, events, locations, members, starts, marked, modes })
    }
}

impl Automaton {
    pub fn locations(&self) -> usize {
        self.starts.len() - 1
    }

    /// The values of all variables, in each state that a location stands for.
    pub fn states(&self, location: usize) -> impl Iterator<Item = impl Iterator<Item = i64>> {
        let members = &self.members[self.starts[location] as usize..self.starts[location + 1] as usize];
        members.iter().map(|&state| {
            let packed = self.product.states.get(state as usize);
            self.layout.fields.iter().map(|field| field.get(packed))
        })
    }

    pub fn is_marked(&self, location: usize) -> bool {
        self.marked.contains(self.representative(location))
    }

    pub fn mode_names(&self) -> impl Iterator<Item = &str> {
        self.modes.iter().map(|(name, _)| name.as_str())
    }

    /// The indices of the modes that a location is in.
    pub fn modes(&self, location: usize) -> impl Iterator<Item = usize> {
        let state = self.representative(location);
        self.modes.iter().enumerate().filter(move |(_, (_, states))| states.contains(state)).map(|(index, _)| index)
    }

    /// The event and target of each edge, in the order of the events.
    pub fn edges(&self, location: usize) -> impl Iterator<Item = (EventId, usize)> {
        self.steps(self.representative(location))
    }

    pub fn edge_count(&self) -> u64 {
        (0..self.locations()).map(|location| self.edges(location).count() as u64).sum()
    }

    /// The event of each transition between the states that the locations stand for.
    pub fn transitions(&self) -> impl Iterator<Item = EventId> {
        self.members.iter().flat_map(|&state| self.steps(state as usize)).map(|(event, _)| event)
    }

    fn representative(&self, location: usize) -> usize {
        self.members[self.starts[location] as usize] as usize
    }

    /// Several senders or receivers of a channel may all make the same step, which counts once.
    fn steps(&self, state: usize) -> impl Iterator<Item = (EventId, usize)> {
        let mut previous = None;
        self.product.forward.row(state).filter_map(move |(place, target)| {
            let (event, location) = (self.events[self.product.forward.action(place)], self.locations[target]);
            (location != OUTSIDE && previous.replace(event) != Some(event)).then_some((event, location as usize))
        })
    }
}
