//! A hardware mapping to start from, with the table of inputs and outputs that `cifplcgen` reads.

mod devices;

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};

use super::cif::{escape_identifier, escape_name};
use super::top_level_names;
use crate::model::{AutomatonId, ComponentId, Declaration, EventId, Model, ROOT, Role, Type, VariableId};
use crate::sorting::set_of;
use devices::{Change, Device};

const HEADING: &str = "\
// A hardware mapping to start from. Each comment that starts with \"Guess\" marks something to check against the hardware.
// The groups at the top repeat what it uses of the model. An `input` there stands for the model's location or variable.
";

const PULSE: &str = "\
// Guess: each of these events happens once when its input becomes true, or as soon after that as the plant allows.
automaton def NAME(uncontrollable happens):
  input bool I;
  uncontrollable rearm;
  location armed: initial; edge happens when I goto fired;
  location fired: edge rearm when not I goto armed;
end
";

pub struct Starter {
    pub mapping: String,
    /// As CSV, with a placeholder for each address.
    pub table: String,
    pub inputs: usize,
    pub outputs: usize,
    pub timers: usize,
}

struct Writer<'a> {
    model: &'a Model,
    /// What the mapping declares again of each component.
    skeleton: IndexMap<ComponentId, IndexSet<String>>,
    taken: BTreeSet<String>,
    text: String,
    /// The absolute names of the inputs and of the outputs, with their types.
    signals: [Vec<(String, Type)>; 2],
    timers: usize,
}

pub fn starter(model: &Model) -> Starter {
    let taken = top_level_names(model).into_iter().map(str::to_owned).collect();
    let (skeleton, text, signals) = Default::default();
    let mut writer = Writer { model, skeleton, taken, text, signals, timers: 0 };
    let inputs = model.variables.iter().filter(|it| matches!(it.role, Role::Input));
    writer.signals[0].extend(inputs.map(|it| (model.absolute_name(&it.declaration), it.ty)));
    let (devices, rest) = devices::devices(model);
    devices.iter().for_each(|(automaton, device)| writer.device(*automaton, device));
    writer.pulses(&rest);

    let row = |area| {
        move |(name, ty): &(String, Type)| {
            if *ty == Type::Bool { format!("%{area}X?.?,BOOL,{name}\r\n") } else { format!("%{area}W?,INT,{name}\r\n") }
        }
    };
    let [inputs, outputs] = &writer.signals;
    Starter {
        mapping: format!("{HEADING}\n{}{}", writer.skeleton_of(ROOT, 0), writer.text),
        table: inputs.iter().map(row('I')).chain(outputs.iter().map(row('Q'))).collect(),
        inputs: inputs.len(),
        outputs: outputs.len(),
        timers: writer.timers,
    }
}

impl Writer<'_> {
    fn free_name(&mut self, subject: &str) -> String {
        let stem = format!("HW_{}", subject.replace('.', "_"));
        let mut candidates = [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}_{number}")));
        candidates.find(|name| self.taken.insert(name.clone())).unwrap_or_default()
    }

    /// Adds a declaration to the skeleton, and gives the name that finds it from a part of the mapping.
    fn repeat(&mut self, keywords: &str, declaration: &Declaration) -> String {
        let line = format!("{keywords} {};", escape_identifier(&declaration.name));
        self.skeleton.entry(declaration.scope).or_default().insert(line);
        let mut scope = declaration.scope;
        while scope != ROOT {
            scope = self.model.components[scope].declaration.scope;
            self.skeleton.entry(scope).or_default();
        }
        let name = self.model.absolute_name(declaration);
        let is_hidden = matches!(name.split('.').next(), Some("I" | "Q" | "t")) || name.starts_with("Q_");
        format!("{}{}", if is_hidden { "." } else { "" }, escape_name(&name))
    }

    fn skeleton_of(&self, component: ComponentId, depth: usize) -> String {
        let indent = "  ".repeat(depth);
        let own = self.skeleton.get(&component).into_iter().flatten().map(|line| format!("{indent}{line}\n"));
        let children =
            self.skeleton.keys().filter(|&&it| it != ROOT && self.model.components[it].declaration.scope == component);
        let children = set_of(children).into_iter().map(|&child| {
            let (name, inside) =
                (escape_identifier(&self.model.components[child].declaration.name), self.skeleton_of(child, depth + 1));
            let line = format!("{indent}group {name}: {} end\n", Vec::from_iter(inside.split_whitespace()).join(" "));
            if line.len() <= 120 && !line.contains(": group ") && !line.contains("; group ") {
                line
            } else {
                format!("{indent}group {name}:\n{inside}{indent}end\n")
            }
        });
        own.chain(children).collect()
    }

    fn event(&mut self, id: EventId) -> String {
        let event = &self.model.events[id];
        self.repeat(if event.controllable { "controllable" } else { "uncontrollable" }, &event.declaration)
    }

    fn location(&mut self, automaton: AutomatonId, index: u32) -> String {
        self.repeat("input bool", &self.model.automata[automaton].locations[index as usize].declaration)
    }

    fn variable(&mut self, id: VariableId) -> String {
        let variable = &self.model.variables[id];
        self.repeat(&format!("input {}", type_text(variable.ty)), &variable.declaration)
    }

    fn device(&mut self, automaton: AutomatonId, device: &Device) {
        let model = self.model;
        let (subject, locations) = (model.automaton_name(automaton), &model.automata[automaton].locations);
        let name = self.free_name(&subject);
        let mut edges = Vec::new();
        let (guess, input) = match device {
            &Device::Switch(on, [rises, falls]) => {
                edges = vec![format!("{} when I", self.event(rises)), format!("{} when not I", self.event(falls))];
                (
                    format!("the input is true in {subject}.{}", locations[on as usize].declaration.name),
                    Some(Type::Bool),
                )
            }
            Device::Level(steps) => {
                for (&(source, event), goals) in steps {
                    let (event, here) = (self.event(event), self.location(automaton, source));
                    edges.push(format!("{event} when {here} and {}", one_of(goals, locations.len() as u32 - 1)));
                }
                let meanings =
                    locations.iter().enumerate().map(|(level, it)| format!("{level} for {}", it.declaration.name));
                let range = model.range(Type::Location(automaton));
                (format!("the input is {}", Vec::from_iter(meanings).join(", ")), Some(Type::Int(range)))
            }
            &Device::Value(id, ref changes) => {
                let (variable, ty) = (self.variable(id), model.variables[id].ty);
                for &(event, change) in changes {
                    let guard = match (change, ty) {
                        (Change::Up, _) => format!("I > {variable}"),
                        (Change::Down, _) => format!("I < {variable}"),
                        (Change::To(0), Type::Bool) => format!("not I and {variable}"),
                        (Change::To(_), Type::Bool) => format!("I and not {variable}"),
                        (Change::To(value), _) => format!("I = {value} and {variable} != {value}"),
                    };
                    edges.push(format!("{} when {guard}", self.event(event)));
                }
                (format!("the input has the value that {} follows", model.variable_name(id)), Some(ty))
            }
            &Device::Timer(ref starts, timeout) => {
                edges.extend(starts.iter().map(|&start| format!("{} do t := 1.0", self.event(start))));
                edges.push(format!("{} when t <= 0.0", self.event(timeout)));
                self.timers += 1;
                (format!("{subject} is a timer of one second"), None)
            }
            Device::Actuator(locations, variables) => return self.actuator(automaton, &name, locations, variables),
        };
        let declaration = input.map_or("cont t = 0.0 der -1.0".into(), |ty| format!("input {} I", type_text(ty)));
        self.signals[0].extend(input.map(|ty| (format!("{name}.I"), ty)));
        let edges = String::from_iter(edges.iter().map(|edge| format!("    edge {edge};\n")));
        self.text += &format!(
            "\n// Guess: {guess}.\nautomaton {name}:\n  {declaration};\n  location:\n    initial;\n{edges}end\n"
        );
    }

    fn actuator(&mut self, automaton: AutomatonId, name: &str, locations: &[u32], variables: &[VariableId]) {
        let (model, mut outputs) = (self.model, Vec::new());
        for &index in locations {
            let own = &model.automata[automaton].locations[index as usize].declaration.name;
            outputs.push((own, Type::Bool, self.location(automaton, index)));
        }
        for &id in variables {
            outputs.push((&model.variables[id].declaration.name, model.variables[id].ty, self.variable(id)));
        }
        self.text += &format!(
            "\n// Guess: {} is an actuator with these outputs.\ngroup {name}:\n",
            model.automaton_name(automaton)
        );
        for (own, ty, value) in &outputs {
            let output = if outputs.len() == 1 { "Q".to_owned() } else { format!("Q_{own}") };
            self.text += &format!("  alg {} {output} = {value};\n", type_text(*ty));
            self.signals[1].push((format!("{name}.{output}"), *ty));
        }
        self.text += "end\n";
    }

    fn pulses(&mut self, events: &BTreeSet<EventId>) {
        if events.is_empty() {
            return;
        }
        let definition = self.free_name("Pulse");
        self.text += &format!("\n{}", PULSE.replace("NAME", &definition));
        for &event in events {
            let (name, event) = (self.free_name(&self.model.event_name(event)), self.event(event));
            self.text += &format!("{name}: {definition}({event});\n");
            self.signals[0].push((format!("{name}.I"), Type::Bool));
        }
    }
}

fn type_text(ty: Type) -> String {
    if let Type::Int(range) = ty { format!("int[{}..{}]", range.low, range.high) } else { "bool".into() }
}

/// The test that `I` has one of some ascending values, of those from 0 to `last`.
fn one_of(values: &[u32], last: u32) -> String {
    let runs = values.chunk_by(|one, next| one + 1 == *next).map(|run| match (run[0], run[run.len() - 1]) {
        (low, high) if low == high => format!("I = {low}"),
        (0, high) => format!("I <= {high}"),
        (low, high) if high == last => format!("I >= {low}"),
        (low, high) => format!("{low} <= I and I <= {high}"),
    });
    match &Vec::from_iter(runs)[..] {
        [only] => only.clone(),
        several => format!("({})", several.join(" or ")),
    }
}
