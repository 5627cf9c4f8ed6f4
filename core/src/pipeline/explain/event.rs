//! Why an event is disabled.

use num_bigint::BigUint;

use crate::limits::Limited;
use crate::model::{ExprId, Label};
use crate::pipeline::engine::ask;
use crate::pipeline::solved::Solved;
use crate::space::{Space, State};
use crate::synthesis::{Cut, Solution};
use crate::system::Gate;

/// Which of the reachable states under the supervisor a question is about.
#[derive(Clone, Copy)]
pub enum Where<'a> {
    /// A predicate of the model that never fails to evaluate.
    Satisfying(ExprId),
    /// After these events and changes of input variables.
    After(&'a [Label]),
}

pub struct Disabling {
    pub label: Label,
    /// The states that were asked about. The other counts are parts of it.
    pub states: BigUint,
    pub enabled: BigUint,
    /// The automata and invariants that disable it. In one state, several may.
    pub prohibitions: Vec<Prohibition>,
    /// Where they all allow it, but it has no step.
    pub without_step: BigUint,
    pub by_supervisor: BigUint,
    /// A disabled step of the event or, if it never happens, of one that would have to come first.
    pub example: Option<Cut>,
}

pub struct Prohibition {
    pub gate: Gate,
    pub states: BigUint,
    /// One of those states.
    pub example: State,
}

/// The supervisor reaches no state that was asked about. For a run, this is the index of the step that is disabled.
pub struct Nowhere(pub usize);

impl Solved {
    /// The supervisor must not be empty.
    pub fn why_disabled(&mut self, label: Label, place: Where) -> Limited<Result<Disabling, Nowhere>> {
        self.settings.budget.enter("explaining");
        ask!(&mut self.solution, |solution| match asked(solution, place)? {
            Ok(asked) => answer(solution, label, &asked).map(Ok),
            Err(nowhere) => Ok(Err(nowhere)),
        })
    }
}

fn asked<S: Space>(
    Solution { problem, states, .. }: &mut Solution<S>,
    place: Where,
) -> Limited<Result<S::Set, Nowhere>> {
    let (mut asked, after) = match place {
        Where::Satisfying(predicate) => (problem.space.filter(states, predicate)?, &[][..]),
        Where::After(after) => (problem.space.and(&problem.initial, states)?, after),
    };
    for (index, &label) in after.iter().enumerate() {
        asked = problem.successors(label, &asked, states)?;
        if problem.space.is_empty(&asked) {
            return Ok(Err(Nowhere(index)));
        }
    }
    Ok(if problem.space.is_empty(&asked) { Err(Nowhere(0)) } else { Ok(asked) })
}

fn answer<S: Space>(solution: &mut Solution<S>, label: Label, asked: &S::Set) -> Limited<Disabling> {
    let (problem, states) = (&mut solution.problem, solution.states.clone());
    let enabled = problem.sources(label, asked, &states)?;
    let lost = problem.space.minus(&problem.universe, &states)?;
    let cut = problem.sources(label, asked, &lost)?;
    let mut example = solution.cut(Some(label), &cut, &lost)?;
    if example.is_none() && *asked == states && solution.problem.space.is_empty(&enabled) {
        example = solution.cut_before(label)?;
    }

    let (space, system) = (&mut solution.problem.space, &solution.problem.system);
    let possible = space.or(&enabled, &cut)?;
    let (mut without_step, mut prohibitions) = (space.minus(asked, &possible)?, Vec::new());
    for gate in label.event().into_iter().flat_map(|event| system.gates_of(event)) {
        let allowed = space.filter(asked, gate.allows)?;
        without_step = space.and(&without_step, &allowed)?;
        let refused = space.minus(asked, &allowed)?;
        if let Some(example) = space.pick(&refused) {
            prohibitions.push(Prohibition { gate: gate.clone(), states: space.count(&refused)?, example });
        }
    }
    Ok(Disabling {
        label,
        states: space.count(asked)?,
        enabled: space.count(&enabled)?,
        prohibitions,
        without_step: space.count(&without_step)?,
        by_supervisor: space.count(&cut)?,
        example,
    })
}
