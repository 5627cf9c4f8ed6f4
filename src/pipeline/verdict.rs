//! What verification answers.

use crate::model::Label;
use crate::synthesis::{Selection, Trace};
use crate::system::Rule;

pub struct Verdict {
    pub property: Property,
    pub violation: Option<Violation>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Property {
    Controllability,
    Rule(Rule),
    /// The task with this index.
    Objective(usize),
    /// Of the `tested` supervisors, with the `given` ones taken for requirements.
    Maximality {
        tested: Vec<Rule>,
        given: Vec<Rule>,
    },
}

pub struct Violation {
    /// What goes wrong at the end of the run.
    pub flaw: Flaw,
    pub run: Run,
    /// For a family, the modes that fail.
    pub modes: Option<Selection>,
}

pub enum Flaw {
    /// A supervisor cuts an uncontrollable step.
    Cuts(Rule, Option<Label>),
    /// The state breaks the rule, or the step can.
    Breaks(Rule, Option<Label>),
    /// The state fails the task with this index.
    Fails(usize),
    /// The event is disabled, although it could be allowed.
    Withholds(Option<Label>),
    /// The initial state is dropped, although it could be kept.
    DropsStart,
}

/// From an initial state.
pub enum Run {
    Found(Trace),
    TooLong,
    NotAsked,
}

impl Run {
    pub fn new(trace: Option<Trace>, asked: bool) -> Self {
        trace.map_or(if asked { Run::TooLong } else { Run::NotAsked }, Run::Found)
    }

    pub fn trace(&self) -> Option<&Trace> {
        if let Run::Found(trace) = self { Some(trace) } else { None }
    }
}

impl Flaw {
    /// The step that would come next, if that is what goes wrong.
    pub fn next(&self) -> Option<Label> {
        match *self {
            Flaw::Cuts(_, next) | Flaw::Breaks(_, next) | Flaw::Withholds(next) => next,
            Flaw::Fails(_) | Flaw::DropsStart => None,
        }
    }
}

impl Verdict {
    pub fn holds(&self) -> bool {
        self.violation.is_none()
    }
}

impl Violation {
    pub fn new(flaw: Flaw, run: Run) -> Self {
        Self { flaw, run, modes: None }
    }
}
