//! The commands of `simulate`: read from a line, and written for a run.

use super::lookup::{label_named, named};
use super::names::{Names, valuation_text};
use crate::model::{EventId, Label, Role, Type, VariableId};
use crate::source::Diagnostic;
use crate::space::State;
use crate::synthesis::Trace;

/// The first words that are not events. An event with such a name is written with a `$`.
pub const WORDS: [&str; 11] =
    ["back", "enabled", "expect", "help", "quit", "save", "set", "settle", "start", "state", "why"];

pub const HELP: &str = "\
EVENT [N]                take an event, or its outcome N; `EVENT where x = 1, A = on` picks one by values
set INPUT VALUE          change an input variable
settle                   take controllable events until there is none
state [TEXT]             show the values and the modes, or only the names that hold TEXT
enabled [TEXT]           show what can happen, or only the names that hold TEXT
why EVENT                say what disables an event
back                     undo the last step, `settle` or `start`
start x = 1, A = on      start again, in an initial state with these values
save FILE                write the commands so far, to be replayed
expect PREDICATE         fail unless it is true
expect enabled EVENT     fail unless it can happen; `disabled` for the opposite
expect no start x = 1    fail if an initial state has these values
quit";

pub type Values = Vec<(VariableId, i64)>;

pub enum Command<'a> {
    Take(EventId, Choice),
    Set(VariableId, i64),
    Settle,
    State(&'a str),
    Enabled(&'a str),
    Why(EventId),
    Back,
    Start(Values),
    Save(&'a str),
    Expect(&'a str),
    ExpectEnabled(EventId, bool),
    ExpectNoStart(Values),
    Help,
    Quit,
}

/// Which of the outcomes of an event.
pub enum Choice {
    Unsaid,
    /// Counted from 1.
    Numbered(usize),
    With(Values),
}

/// What the first state of a saved run is to the supervisor.
#[derive(Clone, Copy)]
pub enum Opening {
    Only,
    /// One of several initial states.
    Chosen,
    /// An initial state that it does not keep.
    Dropped,
}

impl Opening {
    pub fn kept(has_several_starts: bool) -> Self {
        if has_several_starts { Opening::Chosen } else { Opening::Only }
    }
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()))
}

/// A line without its comment, and the space around it.
pub fn without_comment(line: &str) -> &str {
    let is_outside_string = |at: &usize| line[..*at].matches('"').count().is_multiple_of(2);
    let comment = line.match_indices("//").map(|(at, _)| at).find(is_outside_string);
    line[..comment.unwrap_or(line.len())].trim_start_matches('\u{feff}').trim()
}

impl Names<'_> {
    /// `line` is not empty, and has no comment.
    pub fn command(self, line: &str) -> Result<Command<'_>, Diagnostic> {
        let usage = |form: &str| Diagnostic::error("this command is not understood").help(format!("write `{form}`"));
        Ok(match first_word(line) {
            ("settle", "") => Command::Settle,
            ("back", "") => Command::Back,
            ("help", _) => Command::Help,
            ("quit" | "exit", "") => Command::Quit,
            (word @ ("settle" | "back" | "quit"), _) => return Err(usage(word)),
            ("state", filter) => Command::State(filter),
            ("enabled", filter) => Command::Enabled(filter),
            ("why", "") => return Err(usage("why EVENT")),
            ("why", event) => Command::Why(self.event_named(event)?),
            ("start", values) => Command::Start(self.values_named(values)?),
            ("save", "") => return Err(usage("save FILE")),
            ("save", file) => Command::Save(file.trim_matches('"')),
            ("expect", "") => return Err(usage("expect PREDICATE")),
            ("expect", rest) => match first_word(rest) {
                (word @ ("enabled" | "disabled"), event)
                    if !event.is_empty() && !event.contains(char::is_whitespace) =>
                {
                    Command::ExpectEnabled(self.event_named(event)?, word == "enabled")
                }
                ("no", rest) if let ("start", values) = first_word(rest) => {
                    Command::ExpectNoStart(self.values_named(values)?)
                }
                _ => Command::Expect(rest),
            },
            ("set", rest) => match first_word(rest) {
                (_, "") => return Err(usage("set INPUT VALUE")),
                (name, value) => {
                    let input = self.input_named(name)?;
                    Command::Set(input, self.value_named(input, value.trim_start_matches([':', '=', ' ']))?)
                }
            },
            (name, rest) => {
                let event = self.event_named(name)?;
                Command::Take(
                    event,
                    match (first_word(rest), rest.parse()) {
                        (("", _), _) => Choice::Unsaid,
                        (("where", values), _) => Choice::With(self.values_named(values)?),
                        (_, Ok(number @ 1..)) => Choice::Numbered(number),
                        _ => return Err(usage(&format!("{name}`, or for its second outcome `{name} 2"))),
                    },
                )
            }
        })
    }

    pub fn event_named(self, name: &str) -> Result<EventId, Diagnostic> {
        label_named(self.model, name)?.event().ok_or_else(|| {
            Diagnostic::error(format!("`{name}` is an input variable"))
                .help(format!("change it with `set {name} VALUE`"))
        })
    }

    pub fn input_named(self, name: &str) -> Result<VariableId, Diagnostic> {
        let inputs = self.model.variables.indices().filter(|&it| matches!(self.model.variables[it].role, Role::Input));
        named(inputs.map(|it| (self.model.variable_name(it), it)), name, "input variable")
    }

    /// As in `x = 1, A = on`.
    fn values_named(self, text: &str) -> Result<Values, Diagnostic> {
        let pair = |pair: &str| {
            let unclear = || Diagnostic::error(format!("`{pair}` gives no value")).help("write `NAME = VALUE`");
            let (name, value) = pair.split_once('=').ok_or_else(unclear)?;
            let variable = self.variable_named(name.trim())?;
            Ok((variable, self.value_named(variable, value.trim())?))
        };
        text.split(',').map(str::trim).filter(|pair| !pair.is_empty()).map(pair).collect()
    }

    pub fn variable_named(self, name: &str) -> Result<VariableId, Diagnostic> {
        named(
            self.model.variables.indices().map(|it| (self.model.variable_name(it), it)),
            name,
            "variable or automaton",
        )
    }

    pub fn value_named(self, variable: VariableId, text: &str) -> Result<i64, Diagnostic> {
        let (ty, range) = (self.model.variables[variable].ty, self.system.ranges[variable]);
        let (value, possible) = if let Type::Int(_) = ty {
            (text.parse().ok().filter(|&value| range.contains(value)), format!("{} to {}", range.low, range.high))
        } else {
            let (values, last) = (self.value_names(variable), text.rsplit('.').next().unwrap_or(text).replace('$', ""));
            (values.iter().position(|value| *value == last).map(|index| index as i64), values.join(", "))
        };
        value.ok_or_else(|| {
            Diagnostic::error(format!("`{}` has no value `{text}`", self.model.variable_name(variable)))
                .help(format!("it has {possible}"))
        })
    }

    /// The values of a variable that is no integer.
    pub fn value_names(self, variable: VariableId) -> Vec<String> {
        match self.model.variables[variable].ty {
            Type::Int(_) => Vec::new(),
            ty => (0..=self.system.ranges[variable].high).map(|value| self.value(ty, value)).collect(),
        }
    }

    /// The command for a step.
    fn step_command(self, before: &State, label: Label, after: &State) -> String {
        let name = self.label(label);
        let event = match label {
            Label::Input(input) => {
                return format!("set {name} {}", self.value(self.model.variables[input].ty, after[input]));
            }
            Label::Event(event) => event,
        };
        let name = if WORDS.contains(&name.as_str()) || name == "exit" { format!("${name}") } else { name };
        if !self.system.may_fork(event, before) {
            return name;
        }
        let written =
            Vec::from_iter(self.system.actions_of(label).into_iter().flat_map(|it| self.system.actions[it].writes()));
        match valuation_text(&self.values(after, &written), usize::MAX) {
            none if none.is_empty() => name,
            values => format!("{name} where {values}"),
        }
    }

    /// A file for `simulate` that replays a run, between comments.
    pub fn scenario(self, heading: &[String], run: &Trace, opening: Opening, ending: &str) -> String {
        let comment = |text: &str| {
            Vec::from_iter(text.split(['\n', '\r']).filter(|it| !it.is_empty()).map(|line| format!("// {line}")))
        };
        let mut lines = Vec::from_iter(heading.iter().flat_map(|line| comment(line)));
        let start = valuation_text(&self.valuation(&run.start, |_| true), usize::MAX);
        lines.extend(match opening {
            Opening::Only => None,
            Opening::Chosen => Some(format!("start {start}")),
            Opening::Dropped => Some(format!("expect no start {start}")),
        });
        let before = [&run.start].into_iter().chain(run.steps.iter().map(|(_, state)| state));
        lines.extend(
            run.steps.iter().zip(before).map(|((label, after), before)| self.step_command(before, *label, after)),
        );
        // A scenario without any command is refused.
        lines.extend((run.steps.is_empty() && matches!(opening, Opening::Only)).then(|| "state".into()));
        lines.extend(comment(ending));
        lines.join("\n") + "\n"
    }
}
