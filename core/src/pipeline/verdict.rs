//! What verification answers.

use crate::model::{EventId, Label, VariableId};
use crate::synthesis::{BlockingCause, CutSets, Selection, Trace};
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
    /// Each of these events can happen.
    MustEnable(Vec<EventId>),
    /// Of the `tested` supervisors, with the `given` ones taken for requirements.
    Maximality {
        tested: Vec<Rule>,
        given: Vec<Rule>,
    },
    FiniteResponse,
    Confluence,
    /// The task with this index.
    UnderControl(usize),
    BoundedResponse,
    /// The task with this index.
    InCycles(usize),
}

pub struct Violation {
    /// What goes wrong at the end of the run.
    pub flaw: Flaw,
    pub run: Run,
    /// For a family, the modes that fail.
    pub modes: Option<Selection>,
    /// For a family, the smallest combinations of faults that it fails with.
    pub minimal_faults: Option<CutSets>,
    /// The loops or conflicts of order that are independent of this one.
    pub further: Vec<Violation>,
    /// Whether it is known that no PLC gets to a violation of this property.
    pub is_beyond_a_scan: bool,
}

pub enum Flaw {
    /// A supervisor cuts an uncontrollable step.
    Cuts(Rule, Option<Label>),
    /// The state breaks the rule, or the step can.
    Breaks(Rule, Option<Label>),
    /// The state fails the task with this index.
    Fails(usize),
    /// These events can never happen.
    NeverHappens(Vec<EventId>),
    /// The event is disabled, although it could be allowed.
    Withholds(Option<Label>),
    /// The initial state is dropped, although it could be kept.
    DropsStart,
    /// Events of one kind can repeat for ever: this one, in this cycle unless that is too long to give.
    Cycles(Label, Option<Trace>),
    /// Controllable events can come to rest with two values of these variables, in these ways unless they are too long to give.
    Diverges(Vec<VariableId>, Option<[Trace; 2]>),
    /// The state fails the task with this index under control.
    BlocksUnderControl(usize, BlockingCause),
    /// The end of a cycle fails the task with this index. It would not if it could choose which of these timers expires.
    BlocksInCycles(usize, Vec<VariableId>),
}

/// From an initial state.
pub enum Run {
    Found(Trace),
    TooLong,
    NotAsked,
    /// What is wrong is that no run exists.
    Absent,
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
    /// The runs that show it, each from where the violation's own run ends.
    pub fn sequels(&self) -> &[Trace] {
        match self {
            Flaw::Cycles(_, cycle) => cycle.as_slice(),
            Flaw::Diverges(_, Some(ways)) => ways,
            Flaw::BlocksUnderControl(_, BlockingCause::Preempted { way, .. }) if !way.steps.is_empty() => {
                std::slice::from_ref(way)
            }
            _ => &[],
        }
    }

    /// The step that would come next, if that is what goes wrong.
    pub fn next(&self) -> Option<Label> {
        match *self {
            Flaw::Cuts(_, next) | Flaw::Breaks(_, next) | Flaw::Withholds(next) => next,
            _ => None,
        }
    }
}

impl Verdict {
    pub fn holds(&self) -> bool {
        self.violation.is_none()
    }
}

impl Violation {
    /// Its run, once with each way in which it goes on.
    pub fn whole_runs(&self) -> Vec<Trace> {
        let Some(run) = self.run.trace() else { return Vec::new() };
        match self.flaw.sequels() {
            [] => vec![run.clone()],
            sequels => sequels.iter().map(|sequel| run.then(sequel)).collect(),
        }
    }

    pub fn new(flaw: Flaw, run: Run) -> Self {
        Self { flaw, run, modes: None, minimal_faults: None, further: Vec::new(), is_beyond_a_scan: false }
    }

    /// The first of some, with the others as further ones.
    pub fn of_all(all: impl IntoIterator<Item = Self>) -> Option<Self> {
        let mut all = all.into_iter();
        all.next().map(|first| Self { further: all.collect(), ..first })
    }

    /// It, and the further ones.
    pub fn all(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(&self.further)
    }
}
