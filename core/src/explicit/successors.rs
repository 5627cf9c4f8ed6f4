//! The steps from one state, found through a table for each automaton.

use super::compile::Program;
use super::dispatch::{ByValue, Dispatch};
use super::evaluate::{Term, View};
use super::layout::Field;
use super::store::reserve;
use super::values::Test;
use crate::limits::{Limit, Limited};
use crate::model::{Label, Range};
use crate::system::{Action, Move, Part};

struct Edge {
    guard: Term,
    assignments: Box<[(Field, Term)]>,
}

/// The edges of one automaton for one action.
struct Component {
    by_location: ByValue<Edge>,
    anywhere: Box<[Edge]>,
}

enum Command {
    Event { guard: Term, components: Box<[Component]> },
    Input(Field, Range),
}

/// The actions of a system, compiled.
pub struct Commands {
    commands: Vec<Command>,
    dispatch: Dispatch,
    valid: Term,
}

/// The distinct steps from one state, sorted by action.
pub struct Successors<'c> {
    commands: &'c Commands,
    pub actions: Vec<u32>,
    /// Packed, one after the other.
    pub targets: Vec<u64>,
    /// The most words that `targets` may hold.
    room: usize,
    candidates: Vec<usize>,
    /// The enabled edges of one action, each with the index of its component.
    enabled: Vec<(usize, &'c Edge)>,
}

impl Edge {
    fn new(program: &mut Program, step: &Move) -> Self {
        let assign = |&(variable, value)| (program.field(variable), program.compile(value));
        Self { assignments: step.assignments.iter().map(assign).collect(), guard: program.compile(step.guard) }
    }

    #[inline]
    fn apply(&self, source: &View, target: &mut [u64]) {
        self.assignments.iter().for_each(|&(field, value)| field.set(target, source.value(value)));
    }
}

impl Component {
    /// Adds to `needs` the tests that must pass for it to move.
    fn new(program: &mut Program, part: &Part, needs: &mut Vec<Test>) -> Self {
        let (mut placed, mut anywhere) = (Vec::new(), Vec::new());
        for step in &part.moves {
            let edge = Edge::new(program, step);
            match step.source {
                _ if edge.guard == Term::FALSE => {}
                Some(source) => placed.push((i64::from(source), edge)),
                None => anywhere.push(edge),
            }
        }
        if anywhere.is_empty() {
            let sources = placed.iter().map(|&(source, _)| Range::only(source));
            needs.push(Test::new(part.pointer, program.system.ranges[part.pointer], sources));
            let guards: Option<Vec<_>> = placed.iter().map(|(_, edge)| program.implied(edge.guard)).collect();
            needs.extend(guards.and_then(|guards| Test::union(&guards)));
        }
        Self { by_location: ByValue::new(program.field(part.pointer), placed), anywhere: anywhere.into() }
    }
}

impl Command {
    /// Also gives the tests that must pass for it to be enabled.
    fn new(program: &mut Program, action: &Action) -> (Self, Vec<Test>) {
        if let Label::Input(variable) = action.label {
            return (Self::Input(program.field(variable), program.system.ranges[variable]), Vec::new());
        }
        let guard = program.compile(action.guard);
        let mut needs = Vec::from_iter(program.implied(guard).cloned());
        let components = action.parts.iter().map(|part| Component::new(program, part, &mut needs)).collect();
        (Self::Event { guard, components }, needs)
    }
}

impl Commands {
    pub fn new(program: &mut Program) -> Self {
        let system = program.system.clone();
        let (commands, needs): (Vec<_>, Vec<_>) =
            system.actions.iter().map(|action| Command::new(program, action)).unzip();
        Self { commands, dispatch: Dispatch::new(&program.layout, needs.iter()), valid: program.compile(system.valid) }
    }
}

impl<'c> Successors<'c> {
    /// The steps of one state may take up to `bytes`.
    pub fn new(commands: &'c Commands, bytes: usize) -> Self {
        let (actions, targets, candidates, enabled) = Default::default();
        Self { commands, actions, targets, room: bytes / size_of::<u64>(), candidates, enabled }
    }

    pub fn clear(&mut self) {
        self.actions.clear();
        self.targets.clear();
    }

    pub fn add_all(&mut self, program: &Program, state: &[u64]) -> Limited<()> {
        let (source, commands) = (program.view(state), self.commands);
        self.candidates.clear();
        commands.dispatch.candidates(state).for_each(|action| self.candidates.push(action));
        self.candidates.sort_unstable();
        for index in 0..self.candidates.len() {
            let (action, start) = (self.candidates[index], self.targets.len());
            match &commands.commands[action] {
                Command::Event { guard, components } => {
                    if !(self.find_enabled(&source, components) && source.holds(*guard)) {
                        continue;
                    }
                    self.targets.extend(state.iter().copied());
                    if self.enabled.len() == components.len() {
                        self.enabled.iter().for_each(|(_, edge)| edge.apply(&source, &mut self.targets[start..]));
                    } else {
                        self.fork(&source, start)?;
                    }
                }
                &Command::Input(field, range) => {
                    self.make_room(range.size() as usize * state.len())?;
                    for (value, place) in (range.low..=range.high).zip((start..).step_by(state.len())) {
                        self.targets.extend_from_slice(state);
                        field.set(&mut self.targets[place..], value);
                    }
                }
            }
            self.keep_valid(program, action as u32, start);
        }
        Ok(())
    }

    /// Whether each component has an enabled edge.
    #[inline]
    fn find_enabled(&mut self, source: &View, components: &'c [Component]) -> bool {
        self.enabled.clear();
        components.iter().enumerate().all(|(index, component)| {
            let before = self.enabled.len();
            for edges in [component.by_location.get(source.state), &component.anywhere] {
                for edge in edges.iter().filter(|edge| source.holds(edge.guard)) {
                    self.enabled.push((index, edge));
                }
            }
            self.enabled.len() > before
        })
    }

    /// Replaces the state at `start` with the results of all combinations of the enabled edges.
    fn fork(&mut self, source: &View, start: usize) -> Limited<()> {
        let (words, enabled) = (source.state.len(), std::mem::take(&mut self.enabled));
        for choices in enabled.chunk_by(|a, b| a.0 == b.0) {
            // Components assign different variables, so only edges of the same one can have equal results.
            let mut distinct = rustc_hash::FxHashSet::default();
            let earlier = self.targets.split_off(start);
            for (_, edge) in choices {
                let mut result = source.state.to_vec();
                edge.apply(source, &mut result);
                if distinct.insert(result) {
                    self.make_room(earlier.len())?;
                    let first = self.targets.len();
                    self.targets.extend_from_slice(&earlier);
                    self.targets[first..].chunks_exact_mut(words).for_each(|target| edge.apply(source, target));
                }
            }
        }
        self.enabled = enabled;
        Ok(())
    }

    fn make_room(&mut self, words: usize) -> Limited<()> {
        if self.targets.len() + words > self.room {
            return Err(Limit::Memory);
        }
        reserve(&mut self.actions, words)?;
        reserve(&mut self.targets, words)
    }

    /// Labels the targets from `start` on with their action, and drops those that are no states.
    #[inline]
    fn keep_valid(&mut self, program: &Program, action: u32, start: usize) {
        let (words, valid) = (program.layout.words, self.commands.valid);
        let (mut next, mut kept) = (start, start);
        while next < self.targets.len() {
            if valid == Term::TRUE || program.view(&self.targets[next..next + words]).holds(valid) {
                if kept < next {
                    self.targets.copy_within(next..next + words, kept);
                }
                self.actions.push(action);
                kept += words;
            }
            next += words;
        }
        self.targets.truncate(kept);
    }
}
