//! Whether correct supervisors allow all that they could: they are held against a fresh synthesis.

use std::sync::Arc;

use super::closed_loop::{ClosedLoop, Verify};
use super::engine::{Job, OnEngine};
use super::settings::Failure;
use super::solved::{Intent, Solved};
use super::starts;
use super::verdict::{Flaw, Property, Run, Verdict, Violation};
use crate::limits::Limited;
use crate::model::{EventId, ExprId, Exprs, Kind, Label, Model};
use crate::portfolio;
use crate::space::Space;
use crate::symbolic::{self, GuardStyle, Symbolic};
use crate::synthesis::{Case, Next, Problem, Solution, Trace, Verifier};
use crate::system::{Rule, System, guard_automaton, open_loop, rules_of_kind};

/// What the maximally permissive supervisor allows, as predicates of the closed loop's system.
struct Permitted {
    initial: ExprId,
    /// Where it lets an event happen and the closed loop does not.
    withheld: Vec<(EventId, ExprId)>,
    /// The variables that are not the tested supervisors' own.
    shared: Vec<ExprId>,
}

impl ClosedLoop {
    /// The supervisors under test, and those that are taken as given.
    ///
    /// What synthesis writes has no requirements left: they became supervisors, beside one automaton of guards. Only
    /// that one is under test then, and the others stand for the requirements that they were.
    pub fn under_test(&self) -> Property {
        let mut supervisors = rules_of_kind(&self.model, Kind::Supervisor);
        let is_written = self.alone.is_none() && rules_of_kind(&self.model, Kind::Requirement).is_empty();
        match guard_automaton(&self.model).filter(|_| is_written).map(Rule::Automaton) {
            Some(guards) => {
                supervisors.retain(|&rule| rule != guards);
                Property::Maximality { tested: vec![guards], given: supervisors }
            }
            None => Property::Maximality { tested: supervisors, given: Vec::new() },
        }
    }

    /// It takes decision diagrams, whatever the engine.
    pub fn maximality(&mut self) -> Result<Verdict, Failure> {
        let (property, model) = (self.under_test(), self.alone.as_ref().unwrap_or(&self.model));
        let tested = match &property {
            Property::Maximality { tested, given } if !given.is_empty() => tested.clone(),
            _ => rules_of_kind(model, Kind::Supervisor),
        };
        let (reference, objectives) = (Arc::new(open_loop(model, &tested)), self.objectives.clone());
        let mut system = System::clone(&self.system);
        let solved = Solved::with_objectives(&reference, &objectives, &self.settings.symbolic(), Intent::Write)?;
        let OnEngine::Symbolic(solution) = solved.solution else { unreachable!("it was asked for") };
        let permitted = permitted(solution, &reference, &tested, &mut system)?;

        let system = Arc::new(system);
        let violation = match &mut self.verified {
            OnEngine::Symbolic(verified) => {
                verified.verifier.problem.space = verified.verifier.problem.space.for_system(&system)?;
                withholding(&mut verified.verifier, &system, &permitted)?
            }
            OnEngine::Explicit(_) => portfolio::solve(&system, &self.settings.budget, |space| {
                withholding(&mut Verify::default().run(Problem::new(space, &system)?)?.verifier, &system, &permitted)
            })?,
        };
        Ok(Verdict { property, violation })
    }
}

fn permitted(
    mut solution: Solution<Symbolic>,
    model: &Model,
    tested: &[Rule],
    system: &mut System,
) -> Limited<Permitted> {
    let Problem { space, initial, system: reference, .. } = &mut solution.problem;
    let guards = symbolic::guards(space, model, [&solution.states, &solution.good, initial], GuardStyle::default())?;
    let mut withheld = Vec::new();
    for (control, &(event, guard)) in reference.controls.iter().zip(&guards.events) {
        let (actual, exprs) = (system.control(event).map_or(Exprs::FALSE, |it| it.allowed), &mut system.exprs);
        let conditions =
            [exprs.import(&reference.exprs, control.allowed), exprs.import(&guards.exprs, guard), exprs.not(actual)];
        withheld.push((event, exprs.and(conditions)));
    }
    let exprs = &mut system.exprs;
    let conditions = [exprs.import(&reference.exprs, reference.initial), exprs.import(&guards.exprs, guards.initial)];
    let is_own = |variable| model.owner(variable).is_some_and(|owner| tested.contains(&Rule::Automaton(owner)));
    let shared = model.variables.indices().filter(|&variable| !is_own(variable)).map(|it| system.reads[it]).collect();
    Ok(Permitted { initial: exprs.and(conditions), withheld, shared })
}

fn withholding(
    verifier: &mut Verifier<Symbolic>,
    system: &System,
    permitted: &Permitted,
) -> Limited<Option<Violation>> {
    let predicates: Vec<_> = permitted.withheld.iter().map(|&(_, states)| states).collect();
    let are_met = verifier.problem.space.each_holds_somewhere(&verifier.reachable, &predicates)?;
    let withheld = permitted.withheld.iter().zip(are_met).filter(|&(_, is_met)| is_met);
    let cases =
        Vec::from_iter(withheld.map(|(&(event, states), _)| Case { states, next: Next::Step(Label::Event(event)) }));
    if !cases.is_empty() {
        let witness = verifier.witness(&cases, true)?;
        return Ok(Some(Violation::new(Flaw::Withholds(witness.next), Run::new(witness.trace, true))));
    }
    let missing = starts::missing(&mut verifier.problem.space, system, permitted.initial, &permitted.shared)?;
    Ok(missing.map(|start| Violation::new(Flaw::DropsStart, Run::Found(Trace::at(start)))))
}
