//! The controllable steps that just one requirement forbids. If one leads from a state of a supervisor to another, it harms
//! no objective, so it takes no synthesis to see that the supervisor needs the requirement.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use index_vec::IndexVec;

use crate::diagram::Diagram;
use crate::limits::{Budget, Limited};
use crate::model::{ExprId, Kind, Label};
use crate::sorting::set_of;
use crate::space::Direction::Backward;
use crate::space::Space;
use crate::symbolic::Symbolic;
use crate::synthesis::Problem;
use crate::system::{Action, ActionId, Rule, System};

pub struct Refusals {
    /// It has those steps as its actions.
    problem: Problem<Symbolic>,
    actions: BTreeMap<Rule, Vec<ActionId>>,
    /// Where only this requirement says no to an event, whether or not that has a step.
    predicates: Vec<(Rule, ExprId)>,
}

/// A set, with what is evident about the steps of each action inside it.
pub struct Inside {
    states: Diagram,
    has_step: IndexVec<ActionId, Option<bool>>,
}

impl Refusals {
    /// `system` is for synthesis. `watching` is the same model, whose requirements only watch, and has its expressions.
    pub fn new(system: &System, watching: &Problem<Symbolic>) -> Limited<Self> {
        let mut refusing = System::clone(&watching.system);
        refusing.actions.clear();
        let (mut actions, mut predicates) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for event in system.controls.iter().map(|control| control.event) {
            let (gates, exprs) = (system.gates_of(event), &mut refusing.exprs);
            for gate in gates.iter().filter(|gate| gate.kind == Kind::Requirement) {
                let (others, objects) = (gates.iter().filter(|other| other.rule != gate.rule), exprs.not(gate.allows));
                let alone = exprs.and(others.map(|other| other.allows).chain([objects]));
                predicates.push((gate.rule, alone));
                for action in watching.system.actions_of(Label::Event(event)) {
                    let action = &watching.system.actions[action];
                    let refused = Action { guard: exprs.and([action.guard, alone]), ..action.clone() };
                    actions.entry(gate.rule).or_default().push(refusing.actions.push(refused));
                }
            }
        }
        let refusing = Arc::new(refusing);
        Ok(Self { problem: Problem::new(watching.space.for_system(&refusing)?, &refusing)?, actions, predicates })
    }

    pub fn set_budget(&mut self, budget: Budget) {
        self.problem.space.set_budget(budget);
    }

    /// The requirements that are the only one to say no to a controllable event in some state of a set.
    pub fn decisive_in(&mut self, states: &Diagram) -> Limited<BTreeSet<Rule>> {
        rules_met(&mut self.problem.space, states, &self.predicates)
    }

    pub fn inside(&mut self, states: &Diagram) -> Limited<Inside> {
        let Problem { space, system, all, .. } = &mut self.problem;
        let has_step = space.evident_steps(states, &system.actions_where(|_| true), all)?.into();
        Ok(Inside { states: states.clone(), has_step })
    }

    /// Whether a requirement alone forbids a step inside a set.
    pub fn has_step(&mut self, rule: Rule, inside: &Inside) -> Limited<bool> {
        let is_evident = self.actions.get(&rule).into_iter().flatten().any(|&it| inside.has_step[it] == Some(true));
        Ok(is_evident || self.step(rule, inside)?.is_some())
    }

    /// The first event of such a step, with the states that those start in.
    pub fn step(&mut self, rule: Rule, Inside { states, has_step }: &Inside) -> Limited<Option<(Label, Diagram)>> {
        let (Problem { space, system, .. }, own) =
            (&mut self.problem, self.actions.get(&rule).map_or(&[][..], |it| it));
        for actions in own.chunk_by(|&one, &other| system.actions[one].label == system.actions[other].label) {
            if actions.iter().any(|&action| has_step[action] != Some(false)) {
                let steps = space.steps(actions, &[])?;
                let sources = space.image(Backward, states, states, &steps)?;
                if !space.is_empty(&sources) {
                    return Ok(Some((system.actions[actions[0]].label, sources)));
                }
            }
        }
        Ok(None)
    }
}

/// The rules that have a predicate which holds in some state of a set. One look serves all.
pub fn rules_met(space: &mut Symbolic, states: &Diagram, cases: &[(Rule, ExprId)]) -> Limited<BTreeSet<Rule>> {
    let are_met = space.each_holds_somewhere(states, &Vec::from_iter(cases.iter().map(|case| case.1)))?;
    Ok(set_of(cases.iter().zip(are_met).filter_map(|(&(rule, _), is_met)| is_met.then_some(rule))))
}
