//! All that `plc` does, for every front end.

mod program;
mod verdicts;

use std::sync::Arc;

use num_bigint::BigUint;

pub use verdicts::Bounds;

use super::concerns::Concern;
use super::coverage::{Exclusion, exclusions};
use super::engine::{OnEngine, solve};
use super::fallible;
use super::settings::{Failure, Settings};
use super::solved::Solved;
use super::supervision::Supervision;
use super::verdict::{Property, Verdict, Violation};
use crate::model::{Mapping, Model, ROOT};
use crate::source::{Code, Diagnostic};
use crate::space::Space;
use crate::synthesis::Phase;
use crate::system::{Mask, System};
use program::Program;
use verdicts::{Explore, Explored};

/// The C code of ESCET 5.0 stops a phase after so many events.
const MAX_EVENTS_IN_C: u64 = 1000;

/// The answer, as far as it is known.
pub struct Scanned {
    /// With its supervisors and its mapping.
    pub model: Arc<Model>,
    pub system: Arc<System>,
    /// The states in which a cycle can end.
    pub states: BigUint,
    /// The tasks that apply to none of those.
    pub never_entered: Vec<usize>,
    pub excluded: Vec<Exclusion>,
    pub concerns: Vec<Concern>,
    pub verdicts: Vec<Verdict>,
    /// The properties that have no verdict yet.
    pub unanswered: Vec<Property>,
    pub bounds: Option<Bounds>,
    /// The model for the code generators, once all is known to hold.
    pub code: Option<Model>,
}

impl Scanned {
    pub fn holds(&self) -> bool {
        self.unanswered.is_empty() && self.verdicts.iter().all(Verdict::holds)
    }
}

/// Hears of the answer whenever it has grown, with how many concerns it had before.
pub type Listener<'a> = &'a mut dyn FnMut(&Scanned, usize) -> Result<(), Failure>;

/// Gives the solved model instead if there is no supervisor. The first `traces` violated rules get a trace.
pub fn scan(
    model: &Arc<Model>,
    supervision: &Supervision,
    mapping: Option<&Mapping>,
    traces: usize,
    settings: &Settings,
    listener: Listener,
) -> Result<Result<Scanned, Box<Solved>>, Failure> {
    let mut program = match Program::new(model, &supervision.clone().with_mapping(mapping), mapping, settings)? {
        Ok(program) => program,
        Err(solved) => return Ok(Err(solved)),
    };
    settings.budget.enter("preparing");
    let (abstracted, scan) = program.abstracted()?;
    let objectives = fallible::bounded(model, &settings.objectives(model), &settings.budget)?;
    let mut job = Explore { scan, unmapped: program.unmapped, masks: Vec::new() };
    let (_, explored) = solve(&abstracted, &program.with_hardware(&abstracted, objectives), settings, &mut job)?;
    let questions = Questions { program, model: abstracted.into(), masks: job.masks, traces, listener };
    match explored {
        OnEngine::Symbolic(Some(explored)) => questions.answer(explored).map(Ok),
        OnEngine::Explicit(Some(explored)) => questions.answer(explored).map(Ok),
        _ => {
            let error = Diagnostic::error("there is no initial state for the PLC to start in").code(Code::Invalid);
            let help = "every automaton needs an `initial` location, those of the mapping too";
            Err(error.at(model.components[ROOT].declaration.span).help(help).into())
        }
    }
}

struct Questions<'a> {
    program: Program,
    model: Arc<Model>,
    masks: Vec<Mask>,
    traces: usize,
    listener: Listener<'a>,
}

impl Questions<'_> {
    fn answer<S: Space>(self, mut explored: Explored<S>) -> Result<Scanned, Failure> {
        let Self { program: Program { merged, own, mut concerns, .. }, model, masks, traces, listener } = self;
        let (problem, cycles) = (&mut explored.verifier.problem, &explored.cycles);
        if let Some(variable) = cycles.undecided_at_start(problem)? {
            return Err(program::several_starts(&model, variable));
        }
        let (budget, ends, tasks) = (problem.space.budget().clone(), cycles.states(Phase::End), problem.declared());
        budget.enter("verifying");
        let (system, states) = (problem.system.clone(), cycles.count(problem)?);
        let never_entered = problem.never_entered(&tasks, ends)?;
        let excluded = exclusions(problem, ends)?;
        concerns.extend(explored.masked(&masks)?);
        let in_cycles = tasks.into_iter().map(Property::InCycles);
        let mut scanned = Scanned {
            verdicts: explored.rules(&model, traces)?,
            unanswered: [Property::BoundedResponse, Property::Confluence].into_iter().chain(in_cycles).collect(),
            model,
            system,
            states,
            never_entered,
            excluded,
            concerns,
            bounds: None,
            code: None,
        };
        let mut told = 0;
        loop {
            listener(&scanned, told)?;
            told = scanned.concerns.len();
            let Some(property) = scanned.unanswered.first().cloned() else { break };
            let violation = match property {
                Property::InCycles(task) => {
                    budget.enter("objectives");
                    explored.in_cycles(task)?
                }
                Property::Confluence => {
                    budget.enter("confluence");
                    explored.confluence()?
                }
                _ => {
                    budget.enter("response");
                    explored.response()?.map_or_else(Violation::of_all, |bounds| {
                        scanned.bounds = Some(bounds);
                        let most = bounds.uncontrollable.max(bounds.controllable);
                        scanned.concerns.extend((most > MAX_EVENTS_IN_C).then_some(Concern::LongCycle(most)));
                        None
                    })
                }
            };
            scanned.unanswered.remove(0);
            scanned.unanswered.retain(|it| scanned.bounds.is_some() || *it == Property::Confluence);
            scanned.verdicts.push(Verdict { property, violation });
        }
        if scanned.holds() {
            scanned.code = Some(merged.for_code(own, &explored.cycles.origin)?);
        }
        Ok(scanned)
    }
}
