//! A model as CIF text.

use std::fmt::{self, Display};

use super::expr::COLOURS;
use super::model::{Declaration, EVENTS, Edge, Form, Model, Pattern, Role, Type, Update, is_channel, is_controllable};

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn kind(requirement: bool) -> &'static str {
    if requirement { "requirement" } else { "plant" }
}

impl Display for Pattern {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.all_but {
            true => write!(out, "\"*{}\"", self.names.iter().map(|name| format!(", -{name}")).collect::<String>()),
            false => write!(out, "\"{}\"", list(&self.names)),
        }
    }
}

impl Declaration {
    /// Its line at the top of the file, if it has one.
    pub fn header(&self) -> Option<String> {
        Some(match self {
            Declaration::Mode(name, predicate) => format!("@@mode({name}: {predicate})"),
            Declaration::Family(members) => format!("@@mode:each({})", list(members)),
            Declaration::Reachable(goal) => format!("@@requirement:reachable({goal})"),
            Declaration::Nonblocking(name, fields) => {
                let mut parts = vec![format!("name: \"{name}\"")];
                for (field, predicate) in [("from", &fields.from), ("within", &fields.within), ("goal", &fields.goal)] {
                    parts.extend(predicate.as_ref().map(|predicate| format!("{field}: {predicate}")));
                }
                for (field, pattern) in [("marking", &fields.marking), ("events", &fields.events)] {
                    parts.extend(pattern.as_ref().map(|pattern| format!("{field}: {pattern}")));
                }
                parts.extend((!fields.each.is_empty()).then(|| format!("each: ({})", list(&fields.each))));
                parts.extend(fields.steps.map(|steps| format!("steps: {steps}")));
                format!("@@nonblocking({})", list(parts))
            }
            _ => return None,
        })
    }
}

impl Display for Model {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for line in self.declarations.iter().filter_map(Declaration::header) {
            writeln!(out, "{line}")?;
        }
        writeln!(out, "enum Colour = {};", list(COLOURS))?;
        for event in EVENTS {
            let prefix = if is_controllable(event) { "" } else { "un" };
            writeln!(out, "{prefix}controllable {}{event};", if is_channel(event) { "int[0..2] " } else { "" })?;
        }
        self.variables(out, None)?;
        for (index, declaration) in self.declarations.iter().enumerate() {
            if let Declaration::AlgebraicMode(name, predicate) = declaration {
                writeln!(out, "@mode(\"{name}\") alg bool part{index} = {predicate};")?;
            }
        }
        self.in_order(0..self.automata.len()).into_iter().try_for_each(|index| self.automaton(out, index))?;
        self.initial.iter().try_for_each(|predicate| writeln!(out, "initial {predicate};"))?;
        self.marker.iter().try_for_each(|predicate| writeln!(out, "marked {predicate};"))?;
        self.invariants_in(out, None)
    }
}

impl Model {
    fn in_order<T>(&self, items: impl Iterator<Item = T>) -> Vec<T> {
        let mut items = Vec::from_iter(items);
        if self.is_reversed {
            items.reverse();
        }
        items
    }

    fn families_of(&self, slot: usize) -> String {
        let annotation = |declaration: &Declaration| match declaration {
            Declaration::NamedFamily(name, slots) if slots.contains(&slot) => Some(format!("@mode:each(\"{name}\") ")),
            _ => None,
        };
        self.declarations.iter().filter_map(annotation).collect()
    }

    fn local_name(&self, slot: usize) -> &str {
        self.slots[slot].name.rsplit('.').next().unwrap()
    }

    fn variables(&self, out: &mut fmt::Formatter, owner: Option<usize>) -> fmt::Result {
        for (index, slot) in self.slots.iter().enumerate().filter(|(_, slot)| slot.owner == owner) {
            let ty = match slot.ty {
                Type::Location(_) => continue,
                Type::Bool => "bool".into(),
                Type::Int(low, high) => format!("int[{low}..{high}]"),
                Type::Colour => "Colour".into(),
            };
            let values = list(slot.initial.iter().map(|&value| slot.ty.text(value)));
            let start = match slot.initial.len() {
                _ if owner.is_none() => String::new(),
                count if count == slot.ty.values().count() => " in any".into(),
                1 => format!(" = {values}"),
                _ => format!(" in {{{values}}}"),
            };
            let keyword = if owner.is_some() { "  disc" } else { "input" };
            writeln!(out, "{}{keyword} {ty} {}{start};", self.families_of(index), self.local_name(index))?;
        }
        Ok(())
    }

    fn automaton(&self, out: &mut fmt::Formatter, index: usize) -> fmt::Result {
        let automaton = &self.automata[index];
        writeln!(out, "{}{} A{index}:", self.families_of(index), kind(automaton.requirement))?;
        writeln!(out, "  alphabet {};", list(&automaton.alphabet))?;
        if !automaton.monitors.is_empty() {
            writeln!(out, "  monitor {};", list(&automaton.monitors))?;
        }
        self.variables(out, Some(index))?;
        automaton.marker.iter().try_for_each(|predicate| writeln!(out, "  marked {predicate};"))?;
        for (marked, location) in self.in_order(automaton.marked.iter().zip(0..)) {
            let modes = list(self.declarations.iter().filter_map(|declaration| match declaration {
                Declaration::LocationMode(name, own, locations) if *own == index && locations.contains(&location) => {
                    Some(format!("\"{name}\""))
                }
                _ => None,
            }));
            if !modes.is_empty() {
                writeln!(out, "  @mode({modes})")?;
            }
            let initial = if self.slots[index].initial.contains(&location) { " initial;" } else { "" };
            writeln!(out, "  location l{location}:{initial} marked {marked};")?;
            self.invariants_in(out, Some((index, location)))?;
            automaton.edges.iter().filter(|edge| edge.source == location).try_for_each(|edge| self.edge(out, edge))?;
        }
        writeln!(out, "end")
    }

    fn edge(&self, out: &mut fmt::Formatter, edge: &Edge) -> fmt::Result {
        let role = match &edge.role {
            Role::Synchronize => String::new(),
            Role::Send(value) => format!("!{value}"),
            Role::Receive => "?".into(),
        };
        let updates = list(edge.updates.iter().map(|update| self.update(update)));
        let keyword = if updates.is_empty() { "" } else { " do " };
        writeln!(out, "    edge {}{role} when {}{keyword}{updates} goto l{};", edge.event, edge.guard, edge.target)
    }

    fn update(&self, update: &Update) -> String {
        match update {
            Update::Assign(slot, value) => format!("{} := {value}", self.local_name(*slot)),
            Update::If(condition, then, otherwise) => {
                let otherwise = otherwise.as_ref().map(|update| format!(" else {}", self.update(update)));
                format!("if {condition}: {}{} end", self.update(then), otherwise.unwrap_or_default())
            }
        }
    }

    fn invariants_in(&self, out: &mut fmt::Formatter, place: Option<(usize, i64)>) -> fmt::Result {
        for invariant in self.invariants.iter().filter(|invariant| invariant.inside == place) {
            let predicate = &invariant.predicate;
            let body = match invariant.form {
                Form::State => predicate.to_string(),
                Form::Needs(event) => format!("{event} needs {predicate}"),
                Form::Disables(event) => format!("{predicate} disables {event}"),
            };
            writeln!(out, "{} invariant {}: {body};", kind(invariant.requirement), invariant.name)?;
        }
        Ok(())
    }
}
