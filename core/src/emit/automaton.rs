//! An explicit automaton as CIF, streamed: the events in use, and one automaton with a location for each state.

use std::io::{self, Write};

use index_vec::{IndexVec, index_vec};

use super::cif::{self, escape_identifier, escape_name, string_literal};
use super::events::event_model;
use crate::explicit::Automaton;
use crate::model::{Declaration, EventId, Kind, Model, Range, Type, VariableId};

/// Text goes out in pieces of this many bytes.
const PIECE: usize = 1 << 18;

/// How an automaton is introduced.
pub struct Heading {
    pub kind: Option<Kind>,
    pub name: String,
    /// The groups around it, outermost first.
    pub namespace: Vec<String>,
    pub alphabet: Vec<EventId>,
    /// An automaton that runs beside the model shares its channels. One that replaces the model has plain events.
    pub keeps_channels: bool,
    pub shows_states: bool,
}

/// One argument of `@state`.
enum Argument {
    /// The whole text, for each value from 0 up.
    Listed(Vec<String>),
    /// The text before the number.
    Integer(String),
}

/// All text but the numbers, made once.
pub struct AutomatonFile {
    automaton: Automaton,
    declarations: Model,
    shows_states: bool,
    opening: String,
    closing: String,
    arguments: IndexVec<VariableId, Argument>,
    edges: IndexVec<EventId, String>,
    modes: Vec<String>,
}

impl AutomatonFile {
    pub fn new(model: &Model, automaton: Automaton, heading: Heading) -> Self {
        let events: Vec<_> = heading.alphabet.iter().map(|&event| reference(model, event, &heading)).collect();
        let mut edges = index_vec![String::new(); model.events.len()];
        heading.alphabet.iter().zip(&events).for_each(|(&event, name)| edges[event] = format!("    edge {name}"));
        let groups: String =
            heading.namespace.iter().map(|group| format!("group {}:\n", escape_identifier(group))).collect();
        let (kind, name) =
            (heading.kind.map_or(String::new(), |it| format!("{} ", it.keyword())), escape_identifier(&heading.name));
        let alphabet = format!("alphabet {}", events.join(", "));
        Self {
            declarations: event_model(model, &heading.alphabet, heading.keeps_channels),
            opening: format!("{groups}{kind}automaton {name}:\n  {};\n", alphabet.trim_end()),
            closing: "end\n".repeat(heading.namespace.len() + 1),
            shows_states: heading.shows_states,
            arguments: model.variables.indices().map(|variable| argument(model, variable)).collect(),
            edges,
            modes: automaton.mode_names().map(string_literal).collect(),
            automaton,
        }
    }

    pub fn write(&self, comment: &str, out: &mut dyn Write) -> io::Result<()> {
        cif::write_model(&self.declarations, comment, out)?;
        let mut text = self.opening.clone();
        for location in 0..self.automaton.locations() {
            for state in self.automaton.states(location) {
                if text.len() >= PIECE {
                    out.write_all(text.as_bytes())?;
                    text.clear();
                }
                if self.shows_states {
                    self.push_state(&mut text, state);
                }
            }
            self.push_modes(&mut text, location);
            self.push_location(&mut text, location);
        }
        text.push_str(&self.closing);
        out.write_all(text.as_bytes())
    }

    fn push_state(&self, text: &mut String, values: impl Iterator<Item = i64>) {
        text.push_str("  @state(");
        for (argument, value) in self.arguments.iter().zip(values) {
            match argument {
                Argument::Listed(texts) => text.push_str(&texts[value as usize]),
                // CIF has no literal for the lowest integer.
                Argument::Integer(name) if value == Range::INT.low => text.extend([name, "-2147483647 - 1"]),
                Argument::Integer(name) => text.extend([name, itoa::Buffer::new().format(value)]),
            }
        }
        text.push_str(")\n");
    }

    fn push_modes(&self, text: &mut String, location: usize) {
        let mut modes = self.automaton.modes(location).map(|mode| self.modes[mode].as_str());
        if let Some(first) = modes.next() {
            text.extend(["  @mode(", first]);
            modes.for_each(|mode| text.extend([", ", mode]));
            text.push_str(")\n");
        }
    }

    fn push_location(&self, text: &mut String, location: usize) {
        let mut digits = itoa::Buffer::new();
        let (initial, marked) = (location == 0, self.automaton.is_marked(location));
        let is_bare = !initial && !marked && self.automaton.edges(location).next().is_none();
        text.extend(["  location s", digits.format(location + 1), if is_bare { ";\n" } else { ":\n" }]);
        text.extend(initial.then_some("    initial;\n"));
        text.extend(marked.then_some("    marked;\n"));
        for (event, target) in self.automaton.edges(location) {
            text.push_str(&self.edges[event]);
            if target != location {
                text.push_str(" goto s");
                text.push_str(digits.format(target + 1));
            }
            text.push_str(";\n");
        }
    }
}

fn absolute_name(model: &Model, declaration: &Declaration) -> String {
    escape_name(&model.absolute_name(declaration))
}

/// The name of an event inside the automaton, which starts at the root if a location or a group could hide it.
fn reference(model: &Model, event: EventId, heading: &Heading) -> String {
    let name = absolute_name(model, &model.events[event].declaration);
    let first = name.split('.').next().unwrap_or_default();
    let like_location = first.strip_prefix('s').is_some_and(|rest| rest.parse::<usize>().is_ok());
    if like_location || !heading.namespace.is_empty() { format!(".{name}") } else { name }
}

fn argument(model: &Model, id: VariableId) -> Argument {
    let variable = &model.variables[id];
    let name = format!("{}{}: ", if id.index() == 0 { "" } else { ", " }, absolute_name(model, &variable.declaration));
    let text = |value: &str| format!("{name}{}", string_literal(if value.is_empty() { "*" } else { value }));
    Argument::Listed(match variable.ty {
        Type::Int(_) => return Argument::Integer(name),
        Type::Bool => [false, true].map(|value| format!("{name}{value}")).into(),
        Type::Enumeration(id) => model.enumerations[id].literals.iter().map(|literal| text(literal)).collect(),
        Type::Location(id) => model.automata[id].locations.iter().map(|at| text(&at.declaration.name)).collect(),
    })
}
