//! Groups, automata and their declarations.

use std::io;

use index_vec::IndexVec;

use super::printer::Printer;
use crate::model::{
    Annotation, Auxiliary, Channel, ComponentId, Definition, Enumeration, Event, Expr, ExprId, Form, Invariant, Model,
    ROOT, Role, Timer, Variable, real_literal,
};
use crate::sorting::Sort;

/// What is declared in one component.
#[derive(Clone, Default)]
struct Contents<'m> {
    enumerations: Vec<&'m Enumeration>,
    auxiliaries: Vec<&'m Auxiliary>,
    events: Vec<&'m Event>,
    variables: Vec<&'m Variable>,
    timers: Vec<&'m Timer>,
    definitions: Vec<&'m Definition>,
    invariants: Vec<&'m Invariant>,
    children: Vec<ComponentId>,
}

pub struct Writer<'m, 'o> {
    pub printer: Printer<'m>,
    pub level: usize,
    out: &'o mut dyn io::Write,
    contents: IndexVec<ComponentId, Contents<'m>>,
    /// At the top level, a blank line sets each component apart.
    wants_gap: bool,
    has_written: bool,
}

impl<'m, 'o> Writer<'m, 'o> {
    pub fn new(model: &'m Model, out: &'o mut dyn io::Write, after_header: bool) -> Self {
        let mut contents: IndexVec<_, _> = model.components.iter().map(|_| Contents::default()).collect();
        model.enumerations.iter().for_each(|it| contents[it.declaration.scope].enumerations.push(it));
        model.auxiliaries.iter().for_each(|it| contents[it.declaration.scope].auxiliaries.push(it));
        model.events.iter().for_each(|it| contents[it.declaration.scope].events.push(it));
        for (id, variable) in model.variables.iter_enumerated() {
            let contents = &mut contents[variable.declaration.scope];
            match model.timer(id) {
                Some(timer) => contents.timers.push(timer),
                None => contents.variables.push(variable),
            }
        }
        model.definitions.iter().for_each(|it| contents[it.declaration.scope].definitions.push(it));
        model.invariants.iter().for_each(|it| contents[it.declaration.scope].invariants.push(it));
        model
            .components
            .iter_enumerated()
            .skip(1)
            .for_each(|(id, it)| contents[it.declaration.scope].children.push(id));
        Self {
            printer: Printer::new(model),
            level: 0,
            out,
            contents,
            wants_gap: after_header,
            has_written: after_header,
        }
    }

    pub fn specification(&mut self) -> io::Result<()> {
        let Some(top) = self.printer.model.components.get(ROOT) else { return Ok(()) };
        // What ESCET's controller checker found for the model need not hold for the result.
        self.annotations(
            "@@",
            top.declaration.annotations.iter().filter(|annotation| annotation.name != "controller:properties"),
        )?;
        self.set_apart();
        self.body(ROOT)
    }

    fn set_apart(&mut self) {
        self.wants_gap = self.has_written && self.level == 0;
    }

    /// Ends the statement that the printer has, and writes it.
    pub fn end(&mut self, ending: &str) -> io::Result<()> {
        if std::mem::take(&mut self.wants_gap) {
            self.out.write_all(b"\n")?;
        }
        self.has_written = true;
        self.printer.put(ending).write(self.level, self.out)
    }

    pub fn annotations(&mut self, sign: &str, annotations: impl IntoIterator<Item = &'m Annotation>) -> io::Result<()> {
        annotations.into_iter().try_for_each(|annotation| {
            self.printer.annotation(sign, annotation);
            self.end("")
        })
    }

    fn component(&mut self, id: ComponentId) -> io::Result<()> {
        let model = self.printer.model;
        let component = &model.components[id];
        self.set_apart();
        // The names in a component's annotations resolve inside it.
        self.printer.scope = id;
        self.annotations("@", &component.declaration.annotations)?;
        match component.automaton {
            Some(automaton) => self.printer.put(model.automata[automaton].kind.keyword()).put(" automaton "),
            None => self.printer.put("group "),
        };
        self.printer.identifier(&component.declaration.name);
        self.end(":")?;
        self.level += 1;
        self.body(id)?;
        self.level -= 1;
        self.printer.scope = component.declaration.scope;
        self.end("end")?;
        self.set_apart();
        Ok(())
    }

    fn body(&mut self, id: ComponentId) -> io::Result<()> {
        let model = self.printer.model;
        let (component, mut contents) = (&model.components[id], std::mem::take(&mut self.contents[id]));
        contents.enumerations.iter().try_for_each(|enumeration| self.enumeration(enumeration))?;
        contents.auxiliaries.iter().try_for_each(|auxiliary| self.auxiliary(auxiliary))?;
        let alike = |a: &&Event, b: &&Event| {
            (a.controllable, a.channel) == (b.controllable, b.channel)
                && a.declaration.annotations.is_empty()
                && b.declaration.annotations.is_empty()
        };
        contents.events.chunk_by(alike).try_for_each(|events| self.events(events))?;
        contents.variables.iter().try_for_each(|variable| self.variable(variable))?;
        contents.timers.iter().try_for_each(|timer| self.timer(timer))?;
        contents.definitions.iter().try_for_each(|definition| self.definition(definition))?;
        contents.children.iter().try_for_each(|&child| self.component(child))?;
        component.initial.iter().try_for_each(|&predicate| self.predicate("initial ", predicate))?;
        component.marked.iter().try_for_each(|&predicate| self.predicate("marked ", predicate))?;
        contents.invariants.order_by_key(|invariant| invariant.location);
        let (own, in_locations) =
            contents.invariants.split_at(contents.invariants.partition_point(|invariant| invariant.location.is_none()));
        own.iter().try_for_each(|invariant| self.invariant(invariant))?;
        component.automaton.map_or(Ok(()), |automaton| self.automaton(&model.automata[automaton], in_locations))
    }

    pub fn predicate(&mut self, keyword: &str, predicate: ExprId) -> io::Result<()> {
        self.printer.put(keyword).expr(predicate);
        self.end(";")
    }

    fn enumeration(&mut self, enumeration: &'m Enumeration) -> io::Result<()> {
        self.annotations("@", &enumeration.declaration.annotations)?;
        self.printer.put("enum ").identifier(&enumeration.declaration.name).put(" = ");
        self.printer.list(enumeration.literals.iter().enumerate(), |printer, (index, literal)| {
            for annotation in enumeration.literal_annotations.get(index).into_iter().flatten() {
                printer.annotation("@", annotation).put(" ");
            }
            printer.identifier(literal);
        });
        self.end(";")
    }

    fn auxiliary(&mut self, auxiliary: &'m Auxiliary) -> io::Result<()> {
        self.annotations("@", &auxiliary.declaration.annotations)?;
        self.printer.verbatim(&auxiliary.text);
        self.end("")
    }

    fn events(&mut self, events: &[&'m Event]) -> io::Result<()> {
        self.annotations("@", &events[0].declaration.annotations)?;
        self.printer.put(if events[0].controllable { "controllable " } else { "uncontrollable " });
        match events[0].channel {
            None => {}
            Some(Channel::Void) => _ = self.printer.put("void "),
            Some(Channel::Of(ty)) => _ = self.printer.ty(ty, false).put(" "),
        }
        self.printer.list(events, |printer, event| _ = printer.identifier(&event.declaration.name));
        self.end(";")
    }

    fn variable(&mut self, variable: &'m Variable) -> io::Result<()> {
        let keyword = match variable.role {
            Role::Pointer => return Ok(()),
            Role::Discrete { .. } => "disc ",
            Role::Input => "input ",
        };
        self.annotations("@", &variable.declaration.annotations)?;
        let printer = self.printer.put(keyword).ty(variable.ty, true).put(" ").identifier(&variable.declaration.name);
        let model = printer.model;
        let range = model.range(variable.ty);
        let is_default = |value: ExprId| {
            matches!(model.exprs[value], Expr::Bool(_) | Expr::Int(_) | Expr::Literal(..))
                && model.exprs.constant(value) == Some(0.clamp(range.low, range.high))
        };
        if let Role::Discrete { initial } = &variable.role {
            match initial.as_deref() {
                None => printer.put(" in any"),
                Some(&[value]) if is_default(value) => printer,
                Some(&[value]) => printer.put(" = ").expr(value),
                Some(values) => printer.put(" in {").list(values, |printer, &value| _ = printer.expr(value)).put("}"),
            };
        }
        self.end(";")
    }

    fn timer(&mut self, Timer { variable, initial, rates, .. }: &Timer) -> io::Result<()> {
        let (model, usual) = (self.printer.model, rates[0]);
        let printer = self.printer.put("cont ").identifier(&model.variables[*variable].declaration.name);
        printer.put(" = ").put(&real_literal(*initial)).put(" der ");
        let locations = model.owner(*variable).into_iter().flat_map(|owner| &model.automata[owner].locations);
        let others = Vec::from_iter(locations.zip(rates).filter(|&(_, &rate)| rate != usual));
        for (index, &(location, &rate)) in others.iter().enumerate() {
            printer.put(if index == 0 { "if " } else { "\telif " }).name_of(&location.declaration);
            printer.put(": ").put(&real_literal(rate));
        }
        printer.put(if others.is_empty() { "" } else { "\telse " }).put(&real_literal(usual));
        self.end(if others.is_empty() { ";" } else { " end;" })
    }

    fn definition(&mut self, definition: &'m Definition) -> io::Result<()> {
        self.annotations("@", &definition.declaration.annotations)?;
        self.printer.put(if definition.constant { "const " } else { "alg " }).ty(definition.ty, false).put(" ");
        self.printer.identifier(&definition.declaration.name);
        self.predicate(" = ", definition.value)
    }

    pub fn invariant(&mut self, invariant: &'m Invariant) -> io::Result<()> {
        self.annotations(if invariant.location.is_some() { "@@" } else { "@" }, &invariant.declaration.annotations)?;
        let printer = self.printer.put(invariant.kind.keyword()).put(" invariant ");
        if !invariant.declaration.name.is_empty() {
            printer.identifier(&invariant.declaration.name).put(": ");
        }
        let events = &printer.model.events;
        match invariant.form {
            Form::State => printer.expr(invariant.predicate),
            Form::Needs(event) => printer.name_of(&events[event].declaration).put(" needs\t").expr(invariant.predicate),
            Form::Disables(event) => {
                printer.expr(invariant.predicate).put("\tdisables ").name_of(&events[event].declaration)
            }
        };
        self.end(";")
    }
}
