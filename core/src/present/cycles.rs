//! What goes wrong in the cycles of a PLC, in words.

use serde::Serialize;

use super::names::{Names, Valuation, target_word, valuation_text};
use super::runs::{Step, step_lines};
use super::text::MAX_ITEMS;
use super::wording::{abridged, counted};
use crate::model::{EventId, Kind, Label, VariableId};
use crate::pipeline::Unsupported;
use crate::source::{Code, Diagnostic, Span};
use crate::space::State;
use crate::synthesis::Trace;
use crate::system::{Rule, Scan};

/// One cycle of a counterexample.
#[derive(Serialize)]
pub struct Cycle {
    /// The inputs and timers that have changed.
    pub inputs: Valuation,
    pub steps: Vec<Step>,
    /// Those that change.
    pub outputs: Valuation,
}

impl Names<'_> {
    /// A new cycle starts with a reading after an event, and with an uncontrollable event after a controllable one.
    pub fn cycles(self, scan: &Scan, trace: &Trace) -> Vec<Cycle> {
        let stage = |label: Label| match label.event() {
            Some(event) if !scan.is_reading(label) => 1 + usize::from(self.model.events[event].controllable),
            _ => 0,
        };
        let (mut before, mut named, mut cycles) = (&trace.start, self.steps(trace).into_iter(), Vec::new());
        let output_names = Vec::from_iter(scan.outputs.iter().map(|&output| self.expr(output)));
        for cycle in trace.steps.chunk_by(|one, next| stage(one.0) <= stage(next.0)) {
            let (readings, after) = (cycle.partition_point(|it| stage(it.0) == 0), &cycle[cycle.len() - 1].1);
            let inputs = named.by_ref().take(readings).flat_map(|step| step.changes).collect();
            let mut steps = Vec::from_iter(named.by_ref().take(cycle.len() - readings));
            steps.iter_mut().for_each(|step| step.changes.retain(|name, _| !output_names.contains(name)));
            let value = |output, state: &State| self.system.exprs.evaluate(output, state);
            let changed =
                scan.outputs.iter().zip(&output_names).filter(|&(&it, _)| value(it, before) != value(it, after));
            let outputs =
                changed.map(|(&it, name)| (name.clone(), self.value(self.type_of(it), value(it, after)))).collect();
            cycles.push(Cycle { inputs, steps, outputs });
            before = after;
        }
        cycles
    }

    /// A counterexample, cycle by cycle.
    pub fn cycle_lines(self, scan: &Scan, trace: &Trace) -> Vec<String> {
        let (cycles, mut first) = (self.cycles(scan, trace), 1);
        let is_input = |it: VariableId| !self.system.actions_of(Label::Input(it)).is_empty();
        let set = self.valuation(&trace.start, |it| is_input(it) && trace.start[it] != self.system.ranges[it].low);
        let with = if set.is_empty() { String::new() } else { format!(", with {}", valuation_text(&set, MAX_ITEMS)) };
        if cycles.is_empty() {
            return vec![format!("counterexample: the first cycle, in which no input changes{with}")];
        }
        let mut lines = vec![format!("counterexample, from the start of the PLC{with}:")];
        for (Cycle { inputs, steps, outputs }, number) in cycles.iter().zip(1..) {
            lines.push(format!("  cycle {number}: {}", reading(inputs)));
            lines.extend(step_lines(steps, first).map(|line| format!("  {line}")));
            lines
                .extend((!outputs.is_empty()).then(|| format!("    outputs: {}", valuation_text(outputs, usize::MAX))));
            first += steps.len();
        }
        lines
    }

    pub(super) fn blocking_in_cycles(self, task: usize, racing: &[VariableId]) -> String {
        let objective = self.objective(task);
        let conditions = [
            objective.steps.map(|cycles| format!(" within {}", counted(cycles, "cycle"))),
            objective.confines().then(|| " without leaving the mode".into()),
            objective.events.is_some().then(|| " with only the `events` of the objective".into()),
        ];
        let timers = Vec::from_iter(racing.iter().map(|&timer| self.model.variable_name(timer)));
        let race = (!timers.is_empty()).then(|| {
            format!(
                "; that depends on which of the timers {} expires first, and their durations are not used",
                timers.join(", ")
            )
        });
        format!(
            "no choice of inputs is sure to end a cycle in a {} state{}{}",
            target_word(objective),
            String::from_iter(conditions.into_iter().flatten()),
            race.unwrap_or_default()
        )
    }

    pub(super) fn masked_input(self, event: EventId, rule: Rule, run: Option<&Trace>) -> Diagnostic {
        let what = if matches!(rule, Rule::Automaton(_)) { "guard" } else { "plant invariant" };
        let message =
            format!("this {what} can keep out `{}` while the hardware offers it", self.model.event_name(event));
        let span = run.map_or(rule.span(self.model), |run| self.blocked_at(rule, Label::Event(event), run.end()));
        let cycles = run.zip(self.system.scan.as_ref()).map(|(run, scan)| self.cycles(scan, run));
        let told = cycles.iter().flatten().zip(1..).map(|(cycle, number)| {
            let events = Vec::from_iter(cycle.steps.iter().map(|step| step.event.clone()));
            let events = if events.is_empty() { "no event".into() } else { abridged(&events, MAX_ITEMS) };
            format!("cycle {number}: {}; {events}\n", reading(&cycle.inputs))
        });
        let gates = self.system.gates_of(event).iter().filter(|gate| gate.kind == Kind::Plant);
        let read = self.system.exprs.support(gates.map(|gate| gate.allows));
        let end = run
            .map(|run| format!("it is kept out with {}\n", valuation_text(&self.values(run.end(), &read), MAX_ITEMS)));
        let effect =
            "the code then ignores a real sensor; drop the assumption from the model, unless the machine guarantees it";
        Diagnostic::warning(Code::MaskedInput, message).at(span).help(String::from_iter(told.chain(end)) + effect)
    }

    pub(super) fn written_outside(self, variable: VariableId) -> Diagnostic {
        let message =
            format!("`{}` is read and never assigned, so it counts as an input", self.model.variable_name(variable));
        (Diagnostic::warning(Code::WrittenOutside, message).at(self.model.variables[variable].declaration.span)).help(
            "that is right if something else, such as SCADA, writes it between two cycles; otherwise make it a `const`",
        )
    }
}

fn reading(inputs: &Valuation) -> String {
    if inputs.is_empty() {
        "no input changes".into()
    } else {
        format!("the PLC reads {}", valuation_text(inputs, usize::MAX))
    }
}

pub(super) fn beyond_plcgen(span: Span, what: &Unsupported) -> Diagnostic {
    let (what, help) = match what {
        Unsupported::Function => ("a function", "use an algebraic variable, or generate the code with `cifcodegen`"),
        Unsupported::Timer => ("this timer", "give it `der -1`, set it to its duration, and test it with `<= 0`"),
    };
    Diagnostic::warning(Code::PlcgenUnsupported, format!("`cifplcgen` does not take {what}")).at(span).help(help)
}

pub(super) fn long_cycle(events: u64) -> Diagnostic {
    let message = format!("a cycle may take {events} events of one kind, but the C code of ESCET 5.0 stops at 1,000");
    Diagnostic::warning(Code::LongCycle, message).help("compile that code with a larger `MAX_NUM_EVENTS`")
}
