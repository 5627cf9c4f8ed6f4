//! Alphabets, locations and edges.

use std::io;

use rustc_hash::FxHashSet;

use super::component::Writer;
use super::printer::Printer;
use crate::model::{Automaton, Communication, Edge, EventId, Exprs, Invariant, Kind, Update};

impl<'m> Writer<'m, '_> {
    /// `invariants` are those of the locations, in their order.
    pub fn automaton(&mut self, automaton: &'m Automaton, mut invariants: &[&'m Invariant]) -> io::Result<()> {
        let events = automaton.locations.iter().flat_map(|location| &location.edges).flat_map(|edge| &edge.events);
        let implied: FxHashSet<_> =
            events.filter(|event| event.1 == Communication::Synchronize).map(|event| event.0).collect();
        let has_no_edges = automaton.locations.iter().all(|location| location.edges.is_empty());
        if implied.len() != automaton.alphabet.len() || has_no_edges && automaton.kind == Kind::Supervisor {
            self.event_list("alphabet", &automaton.alphabet)?;
        }
        if !automaton.monitors.is_empty() {
            let is_all = automaton.monitors.len() == automaton.alphabet.len();
            self.event_list("monitor", if is_all { &[] } else { &automaton.monitors })?;
        }
        for (location, index) in automaton.locations.iter().zip(0..) {
            let own;
            (own, invariants) =
                invariants.split_at(invariants.partition_point(|invariant| invariant.location == Some(index)));
            self.annotations("@", &location.declaration.annotations)?;
            self.printer
                .put(if location.declaration.name.is_empty() { "location" } else { "location " })
                .identifier(&location.declaration.name);
            let predicates = [("initial", location.initial), ("marked", location.marked)];
            let predicates = predicates.into_iter().filter(|predicate| predicate.1 != Exprs::FALSE);
            let is_empty = predicates.clone().count() + own.len() + location.edges.len() == 0 && !location.urgent;
            self.end(if is_empty { ";" } else { ":" })?;
            self.level += 1;
            for (keyword, predicate) in predicates {
                self.printer.put(keyword);
                if predicate == Exprs::TRUE { self.end(";")? } else { self.predicate(" ", predicate)? }
            }
            if location.urgent {
                self.end("urgent;")?;
            }
            own.iter().try_for_each(|invariant| self.invariant(invariant))?;
            location.edges.iter().try_for_each(|edge| self.edge(automaton, index, edge))?;
            self.level -= 1;
        }
        Ok(())
    }

    fn event_list(&mut self, keyword: &str, events: &[EventId]) -> io::Result<()> {
        self.printer.put(keyword).put(if events.is_empty() { "" } else { " " });
        self.printer.list(events, |printer, &event| _ = printer.name_of(&printer.model.events[event].declaration));
        self.end(";")
    }

    fn edge(&mut self, automaton: &'m Automaton, source: u32, edge: &'m Edge) -> io::Result<()> {
        self.annotations("@@", &edge.annotations)?;
        let printer = self.printer.put("edge ").list(&edge.events, |printer, &(event, communication)| {
            printer.name_of(&printer.model.events[event].declaration);
            match communication {
                Communication::Synchronize => printer,
                Communication::Send(None) => printer.put("!"),
                Communication::Send(Some(value)) => printer.put("!").expr(value),
                Communication::Receive => printer.put("?"),
            };
        });
        if edge.guard != Exprs::TRUE {
            printer.put("\twhen ").expr(edge.guard);
        }
        if edge.urgent {
            printer.put(" now");
        }
        if !edge.updates.is_empty() {
            updates(printer.put("\tdo "), &edge.updates);
        }
        if edge.target != source {
            printer.put("\tgoto ").identifier(&automaton.locations[edge.target as usize].declaration.name);
        }
        self.end(";")
    }
}

fn updates<'m>(printer: &mut Printer<'m>, list: &'m [Update]) {
    printer.list(list, |printer, update| match update {
        Update::Assign(variable, value) => {
            let variable = &printer.model.variables[*variable];
            let range = printer.model.range(variable.ty);
            printer.identifier(&variable.declaration.name).put(" := ").assigned_value(*value, range);
        }
        Update::If { branches, otherwise } => {
            for (index, (condition, branch)) in branches.iter().enumerate() {
                updates(printer.put(if index == 0 { "if " } else { "\telif " }).expr(*condition).put(":\t"), branch);
            }
            if !otherwise.is_empty() {
                updates(printer.put("\telse "), otherwise);
            }
            printer.put(" end");
        }
    });
}
