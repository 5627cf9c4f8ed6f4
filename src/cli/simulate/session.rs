//! Does one command of `simulate` at a time.

use std::io;
use std::sync::Arc;

use num_bigint::BigUint;

use crate::cli::console::Console;
use crate::cli::output::Destination;
use cifmodal_core::lower::Predicates;
use cifmodal_core::model::{EventId, Kind, Label, Model};
use cifmodal_core::pipeline::{Failure, Settling, Simulation};
use cifmodal_core::present::scenario::{Choice, Command, HELP};
use cifmodal_core::present::wording::counted;
use cifmodal_core::present::{Names, simulation, valuation_text};
use cifmodal_core::source::{Code, Diagnostic};
use cifmodal_core::space::State;
use cifmodal_core::system::{System, rules_of_kind, where_true};

pub enum Reply {
    Done(String),
    /// A step that cannot be taken, or something that was expected and is not so.
    Refused(String),
    /// Steps that were taken, and that break a requirement.
    Breaks(String),
    Quit,
}

pub fn unreadable(error: io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot read the commands: {error}")).code(Code::Unreadable)
}

pub struct Session<'s, 'm> {
    pub simulation: Simulation<'s>,
    model: Arc<Model>,
    system: Arc<System>,
    starts: BigUint,
    /// For the names in a predicate.
    predicates: Predicates<'m>,
    /// The commands that `save` writes, each with whether `back` undoes it.
    commands: Vec<(String, bool)>,
}

impl<'s, 'm> Session<'s, 'm> {
    pub fn new(mut simulation: Simulation<'s>, predicates: Predicates<'m>) -> Result<Self, Failure> {
        Ok(Self {
            starts: simulation.initial_states()?,
            model: simulation.solved.model.clone(),
            system: simulation.solved.system.clone(),
            predicates,
            commands: Vec::new(),
            simulation,
        })
    }

    pub fn names<'a>(&'a self, console: &'a Console) -> Names<'a> {
        console.names(&self.model, &self.system)
    }

    pub fn greeting(&self) -> String {
        let closed = &self.simulation.solved.model;
        let under = match self.simulation.walk.is_synthesized {
            true => "Under the maximally permissive supervisor",
            false if rules_of_kind(closed, Kind::Supervisor).is_empty() => {
                "Without a supervisor. Requirements are monitored, and not enforced"
            }
            false => "Under the given supervisors. Requirements are monitored, and not enforced",
        };
        match self.starts == BigUint::ONE {
            true => format!("{under}."),
            false => format!(
                "{under}. This is the first of {}; `start` picks another.",
                counted(&self.starts, "initial state")
            ),
        }
    }

    /// `line` has no comment.
    pub fn execute(&mut self, line: &str, console: &Console) -> Result<Reply, Failure> {
        if line.is_empty() {
            return Ok(Reply::Done(String::new()));
        }
        let (model, system) = (self.model.clone(), self.system.clone());
        let names = console.names(&model, &system);
        let command = names.command(line)?;
        let is_step = matches!(command, Command::Take(..) | Command::Set(..) | Command::Settle | Command::Start(_));
        let is_saved =
            is_step || matches!(command, Command::Expect(_) | Command::ExpectEnabled(..) | Command::ExpectNoStart(_));
        let reply = self.reply(command, names, console)?;
        if is_saved && matches!(reply, Reply::Done(_) | Reply::Breaks(_)) {
            self.commands.push((line.to_owned(), is_step));
        }
        Ok(reply)
    }

    fn reply(&mut self, command: Command, names: Names, console: &Console) -> Result<Reply, Failure> {
        let (simulation, taken) = (&mut self.simulation, |it: &Simulation| it.walk.run.steps.len());
        Ok(match command {
            Command::Take(event, choice) => self.take(event, choice, names)?,
            Command::Set(input, value) => match simulation.with_input(input, value)? {
                Some(state) => self.step(Label::Input(input), state, "", names),
                None => {
                    let (label, mut target) = (Label::Input(input), simulation.state().clone());
                    target[input] = value;
                    let refusal = simulation.refusal(label, Some(&target))?;
                    let why = simulation::refusal(names, label, simulation.state(), &refusal);
                    Reply::Refused(format!("{} cannot get that value:\n{why}", names.label(label)))
                }
            },
            Command::Settle => match simulation.settle()? {
                Settling::AtRest(0) => Reply::Done("At rest already.".into()),
                Settling::AtRest(count) => self.after_steps(count, ["", "\nAt rest."], names),
                Settling::Fails(count, event, rule) => {
                    let run = &simulation.walk.run;
                    let steps = (count > 0).then(|| simulation::steps(names, run, run.steps.len() - count) + "\n");
                    self.commands.push(("settle".into(), true));
                    let (steps, failure) = (steps.unwrap_or_default(), simulation::failure(names, event, rule));
                    Reply::Refused(format!("the controller does not come to rest:\n{steps}{failure}"))
                }
                Settling::Cycle(cycle) => Reply::Refused(format!(
                    "the controller never comes to rest. It repeats:\n{}",
                    simulation::steps(names, &cycle, 0)
                )),
            },
            Command::State(filter) => {
                let modes = simulation.modes()?;
                Reply::Done(simulation::state(names, simulation.state(), &modes, filter))
            }
            Command::Enabled(filter) => Reply::Done(simulation::enabled(names, &simulation.enabled()?, filter)),
            Command::Why(event) => Reply::Done(self.why(event, names)?.1),
            Command::Back if simulation.walk.back() => {
                while self.commands.pop().is_some_and(|(_, is_step)| !is_step) {}
                Reply::Done(format!("Back after {}.", counted(taken(simulation), "step")))
            }
            Command::Back => Reply::Refused("there is nothing to undo".into()),
            Command::Start(values) if simulation.restart(&values)? => self.after_steps(0, ["At the start.", ""], names),
            Command::Start(_) => Reply::Refused("no initial state that the supervisor keeps has those values".into()),
            Command::Save(file) => {
                let text = String::from_iter(self.commands.iter().flat_map(|(line, _)| [line, "\n"]));
                Destination::for_text(file.into(), &console.sources)?
                    .write_and_go_on(|out| out.write_all(text.as_bytes()))?;
                Reply::Done(format!("Wrote {} to {file}", counted(self.commands.len(), "command")))
            }
            Command::Expect(predicate) => self.expect(predicate, names)?,
            Command::ExpectEnabled(event, wanted) => match self.why(event, names)? {
                (is_enabled, _) if is_enabled == wanted => Reply::Done(String::new()),
                (_, why) => Reply::Refused(why),
            },
            Command::ExpectNoStart(values) if simulation.can_start(&values)? => {
                Reply::Refused("the supervisor keeps an initial state with those values".into())
            }
            Command::ExpectNoStart(_) => {
                Reply::Done("No initial state that the supervisor keeps has those values.".into())
            }
            Command::Help => Reply::Done(HELP.into()),
            Command::Quit => Reply::Quit,
        })
    }

    /// Whether an event is enabled, and that in words.
    fn why(&mut self, event: EventId, names: Names) -> Result<(bool, String), Failure> {
        let (label, simulation) = (Label::Event(event), &mut self.simulation);
        Ok(match &simulation.outcomes(event)?[..] {
            [] if let Some(rule) = simulation.failure(event, simulation.state()) => {
                (true, simulation::failure(names, event, rule))
            }
            [] => {
                let refusal = simulation.refusal(label, None)?;
                let why = simulation::refusal(names, label, simulation.state(), &refusal);
                (false, format!("{} is disabled:\n{why}", names.label(label)))
            }
            [_] => (true, format!("{} is enabled.", names.label(label))),
            several => (true, simulation::outcomes(names, event, simulation.state(), several)),
        })
    }

    fn take(&mut self, event: EventId, choice: Choice, names: Names) -> Result<Reply, Failure> {
        let outcomes = self.simulation.outcomes(event)?;
        let chosen = match &choice {
            Choice::Unsaid => outcomes.first(),
            Choice::Numbered(number) => outcomes.get(number - 1),
            Choice::With(values) => outcomes.iter().find(|state| values.iter().all(|&(it, value)| state[it] == value)),
        };
        let listed = simulation::outcomes(names, event, self.simulation.state(), &outcomes);
        Ok(match chosen {
            None if outcomes.is_empty() => Reply::Refused(self.why(event, names)?.1),
            None => Reply::Refused(format!("there is no such outcome. {listed}")),
            Some(state) => {
                let is_open = outcomes.len() > 1 && matches!(choice, Choice::Unsaid);
                let before = if is_open { format!("{listed}\nThis is the first:\n") } else { String::new() };
                self.step(Label::Event(event), state.clone(), &before, names)
            }
        })
    }

    fn step(&mut self, label: Label, state: State, before: &str, names: Names) -> Reply {
        self.simulation.take(label, state);
        self.after_steps(1, [before, ""], names)
    }

    /// The last steps between two texts, with what they break. Without steps, that is what the start breaks.
    pub fn after_steps(&self, count: usize, [before, after]: [&str; 2], names: Names) -> Reply {
        let first = self.simulation.walk.run.steps.len() - count;
        let broken = if count == 0 { self.simulation.broken_at_start() } else { self.simulation.broken(first) };
        let breaches =
            String::from_iter(broken.iter().map(|&rule| format!("\n      this violates {}", names.cite_rule(rule))));
        let text = format!("{before}{}{breaches}{after}", simulation::steps(names, &self.simulation.walk.run, first));
        if broken.is_empty() { Reply::Done(text) } else { Reply::Breaks(text) }
    }

    fn expect(&mut self, predicate: &str, names: Names) -> Result<Reply, Failure> {
        let (exprs, asked) = self.predicates.predicate("expect", predicate).map_err(Failure::Invalid)?;
        let (is_true, state) = (where_true(exprs, asked), self.simulation.state());
        if exprs.evaluate(is_true, state) != 0 {
            return Ok(Reply::Done(String::new()));
        }
        let values = valuation_text(&names.values(state, &exprs.support([asked])), usize::MAX);
        Ok(Reply::Refused(format!(
            "expected {predicate}, but that is not so{}{values}",
            if values.is_empty() { "" } else { ": " }
        )))
    }
}
