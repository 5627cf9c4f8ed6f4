//! Whether the controlled system can get to some states: how, or else what keeps it out.

use num_bigint::BigUint;

use super::emptiness::{Demand, Trials};
use crate::limits::Limited;
use crate::model::{ExprId, Notion, Objective};
use crate::pipeline::concerns::beyond_the_plant;
use crate::pipeline::engine::ask;
use crate::pipeline::settings::Failure;
use crate::pipeline::solved::Solved;
use crate::space::Space;
use crate::synthesis::{Cut, Trace, Tracer};
use crate::system::Purpose;

pub struct Reached {
    pub predicate: ExprId,
    /// The reachable states that satisfy it.
    pub states: BigUint,
    /// `None` if it is too long to give.
    pub run: Option<Trace>,
}

/// What keeps the controlled system from some states.
pub enum Barrier {
    /// It does not get there even without requirements and supervisors.
    Plant,
    /// The supervisors that the model has, or that were given.
    Supervisors,
    /// These do together, and no longer if any one is left out. If there are none, the ranges of variables do. With a
    /// step towards those states that the model allows, and the supervisor does not.
    Demands(Vec<Demand>, Option<Box<Cut>>),
}

impl Solved {
    fn reaches(&mut self, predicate: ExprId) -> Limited<bool> {
        ask!(&mut self.solution, |it| it.problem.space.holds_somewhere(&it.states, predicate))
    }

    /// `predicate` is one of the model, and never fails to evaluate. `None` if no reachable state satisfies it.
    pub(super) fn run_to(&mut self, predicate: ExprId) -> Limited<Option<Reached>> {
        self.settings.budget.enter("explaining");
        ask!(&mut self.solution, |solution| {
            let goal = solution.problem.space.filter(&solution.states, predicate)?;
            if solution.problem.space.is_empty(&goal) {
                return Ok(None);
            }
            let states = solution.problem.space.count(&goal)?;
            let run =
                Tracer::from_initial(&mut solution.problem, &solution.states)?.to(&mut solution.problem, &goal)?;
            Ok(Some(Reached { predicate, states, run }))
        })
    }

    /// No reachable state may satisfy the predicate. Each try to leave out some demands is a synthesis of its own.
    pub(super) fn barrier(&mut self, predicate: ExprId) -> Result<Barrier, Failure> {
        let (mut example, mut is_explored) = (None, false);
        if self.system.purpose == Purpose::Synthesis {
            ask!(&mut self.solution, |solution| {
                let explored = solution.problem.explored()?;
                let goal = solution.problem.space.filter(&explored, predicate)?;
                is_explored = !solution.problem.space.is_empty(&goal);
                example = solution.cut_towards(&goal, &explored)?;
            });
        }
        let asked = [Objective { within: predicate, notion: Notion::Nonblocking, ..Objective::standard() }];
        if !is_explored && !beyond_the_plant(&self.model, &asked, false, &self.settings.budget)?.is_empty() {
            return Ok(Barrier::Plant);
        }
        if self.system.purpose != Purpose::Synthesis {
            return Ok(Barrier::Supervisors);
        }
        let trials = Trials::new(self)?;
        let demands = trials.irreducible(example.as_ref().map(|cut| &cut.chain), |solved| {
            solved.reaches(predicate).map(|reaches| !reaches)
        })?;
        Ok(Barrier::Demands(demands, example.map(Box::new)))
    }
}
