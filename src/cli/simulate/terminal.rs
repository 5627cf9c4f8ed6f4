//! `simulate` on a terminal, with line editing, history and completion.

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Context, Editor};

use super::session::{Reply, Session};
use crate::cli::console::Console;
use crate::cli::progress;
use cifmodal_core::model::Role;
use cifmodal_core::pipeline::Failure;
use cifmodal_core::present::Names;
use cifmodal_core::present::scenario::{WORDS, without_comment};
use cifmodal_core::source::Diagnostic;

/// The names that can be typed.
struct Vocabulary {
    enabled: Vec<String>,
    events: Vec<String>,
    /// Each with its values, unless those are integers.
    inputs: Vec<(String, Vec<String>)>,
    variables: Vec<String>,
    /// What a predicate can read besides: locations, constants and algebraic variables.
    others: Vec<String>,
}

pub fn converse(session: &mut Session, console: &Console) -> Result<(), Failure> {
    let broken = |error: ReadlineError| Failure::from(Diagnostic::error(format!("cannot use the terminal: {error}")));
    let config = Config::builder().completion_type(CompletionType::List).auto_add_history(true).build();
    let mut editor = Editor::<Vocabulary, DefaultHistory>::with_config(config).map_err(broken)?;
    editor.set_helper(Some(Vocabulary::new(session.names(console))));
    progress::stop();
    console.print("`enabled` shows what can happen, and `help` all commands. Tab completes a name.")?;
    loop {
        let enabled = session.simulation.enabled()?;
        editor.helper_mut().into_iter().for_each(|it| it.enabled = session.names(console).events(&enabled));
        let line = match editor.readline("> ") {
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(broken(error)),
        };
        match session.execute(without_comment(&line), console) {
            Ok(Reply::Done(text) | Reply::Refused(text) | Reply::Breaks(text)) => console.print_early(|| text)?,
            Ok(Reply::Quit) => return Ok(()),
            Err(Failure::Invalid(errors)) => console.report(&errors),
            Err(limit) => return Err(limit),
        }
    }
}

impl Vocabulary {
    fn new(names: Names) -> Self {
        let model = names.model;
        let inputs = model.variables.indices().filter(|&it| matches!(model.variables[it].role, Role::Input));
        let locations = model.automata.iter().flat_map(|automaton| &automaton.locations).map(|it| &it.declaration);
        let others =
            locations.chain(model.definitions.iter().map(|it| &it.declaration)).filter(|it| !it.name.is_empty());
        Self {
            enabled: Vec::new(),
            events: model.events.indices().map(|event| model.event_name(event)).collect(),
            inputs: inputs.map(|input| (model.variable_name(input), names.value_names(input))).collect(),
            variables: names.varying().map(|variable| model.variable_name(variable)).collect(),
            others: others.map(|declaration| model.absolute_name(declaration)).collect(),
        }
    }

    /// What can follow the `earlier` words of a line.
    fn after(&self, earlier: &[&str]) -> Vec<&str> {
        let lists: Vec<&[String]> = match earlier {
            [] => return self.enabled.iter().map(String::as_str).chain(WORDS).collect(),
            ["set"] => return self.inputs.iter().map(|(name, _)| name.as_str()).collect(),
            ["set", input] => {
                self.inputs.iter().filter(|(name, _)| name == input).map(|(_, values)| &values[..]).collect()
            }
            ["why" | "enabled"] | ["expect", "enabled" | "disabled"] => vec![&self.events],
            ["expect", ..] => vec![&self.variables, &self.others],
            ["state" | "start", ..] | [_, "where", ..] => vec![&self.variables],
            _ => Vec::new(),
        };
        let words: &[&str] = if earlier == ["expect"] { &["enabled", "disabled"] } else { &[] };
        lists.into_iter().flatten().map(String::as_str).chain(words.iter().copied()).collect()
    }
}

impl Completer for Vocabulary {
    type Candidate = String;

    /// One part of a dotted name at a time, so that a large model gives a short list.
    fn complete(&self, line: &str, position: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..position].trim_end_matches(|it: char| it.is_alphanumeric() || "_.'".contains(it)).len();
        let (typed, earlier) = (&line[start..position], Vec::from_iter(line[..start].split_whitespace()));
        let up_to_dot = |name: &str| {
            name[..name[typed.len()..].find('.').map_or(name.len(), |dot| typed.len() + dot + 1)].to_owned()
        };
        let mut candidates =
            Vec::from_iter(self.after(&earlier).into_iter().filter(|name| name.starts_with(typed)).map(up_to_dot));
        candidates.sort_unstable();
        candidates.dedup();
        Ok((start, candidates))
    }
}

impl rustyline::hint::Hinter for Vocabulary {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Vocabulary {}

impl rustyline::validate::Validator for Vocabulary {}

impl rustyline::Helper for Vocabulary {}
