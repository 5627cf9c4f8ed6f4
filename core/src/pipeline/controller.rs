//! The verdicts that follow the plain ones: the required events, maximality, and those on an ideal controller.

use std::time::Duration;

use super::closed_loop::ClosedLoop;
use super::engine::{Budgeted, ask};
use super::settings::Failure;
use super::verdict::{Flaw, Property, Run, Verdict, Violation};
use super::verified::Verified;
use crate::limits::Limited;
use crate::space::Space;
use crate::synthesis::{Controller, Cycles, Phase, Route, Verifier};

/// The time to look for a counterexample that a PLC can take. The verdict stands without it.
const FOR_A_SCAN: Duration = Duration::from_secs(1);

impl ClosedLoop {
    /// What `--controller` asks, the cheapest first.
    pub fn controller_properties(&self) -> impl Iterator<Item = Property> + use<> {
        let under_control = (0..self.system.tasks.len()).map(Property::UnderControl);
        [Property::FiniteResponse, Property::Confluence].into_iter().chain(under_control)
    }

    /// On one of those, on required events, or on [maximality](Self::under_test).
    pub fn verdict(&mut self, property: &Property) -> Result<Verdict, Failure> {
        let violation = match property {
            Property::Maximality { .. } => return self.maximality(),
            Property::MustEnable(events) => {
                let never = ask!(&mut self.verified, |verified| verified.never_happening(events))?;
                (!never.is_empty()).then(|| Violation::new(Flaw::NeverHappens(never), Run::Absent))
            }
            _ => self.for_a_controller(property)?,
        };
        Ok(Verdict { property: property.clone(), violation })
    }

    fn for_a_controller(&mut self, property: &Property) -> Result<Option<Violation>, Failure> {
        self.budget().enter(match property {
            Property::FiniteResponse => "response",
            Property::Confluence => "confluence",
            _ => "control",
        });
        let mut found = ask!(&mut self.verified, |verified| verified.violations(property, &Route::Any))?;
        if self.has_given_up_on_scans || ask!(&mut self.verified, |verified| verified.suit_a_scan(&found))? {
            return Ok(Violation::of_all(found));
        }
        let scanned = self.within(FOR_A_SCAN, |this| ask!(&mut this.verified, |it| it.in_a_scan(property)));
        match scanned.or_else(|failure| if failure.is_internal() { Err(failure) } else { Ok(None) })? {
            Some(scanned) if scanned.is_empty() => found[0].is_beyond_a_scan = true,
            Some(scanned) => {
                found.retain(|it| scanned.iter().all(|other| is_independent(&it.flaw, &other.flaw)));
                found.splice(..0, scanned);
            }
            None => self.has_given_up_on_scans = true,
        }
        Ok(Violation::of_all(found))
    }
}

fn is_independent(one: &Flaw, other: &Flaw) -> bool {
    match (one, other) {
        (Flaw::Cycles(_, Some(one)), Flaw::Cycles(_, Some(other))) => {
            one.steps.iter().all(|step| other.steps.iter().all(|it| it.0 != step.0))
        }
        (Flaw::Diverges(one, _), Flaw::Diverges(other, _)) => one.iter().all(|variable| !other.contains(variable)),
        _ => false,
    }
}

impl<S: Space> Verified<S> {
    fn violations(&mut self, property: &Property, route: &Route<S>) -> Limited<Vec<Violation>> {
        let Verified { verifier, findings, controller, .. } = self;
        let controller = match controller {
            Some(controller) => controller,
            none => none.insert(Controller::new(verifier)?),
        };
        match *property {
            Property::FiniteResponse => loops(controller, verifier, route),
            Property::Confluence => conflicts(controller, verifier, route),
            Property::UnderControl(task) => {
                let found = controller.blocks_under_control(verifier, route, task, findings.failing.get(&task))?;
                let found =
                    found.map(|it| Violation::new(Flaw::BlocksUnderControl(task, it.why), Run::new(it.run, true)));
                Ok(Vec::from_iter(found))
            }
            _ => unreachable!("the other verdicts are found together"),
        }
    }

    fn suit_a_scan(&mut self, violations: &[Violation]) -> Limited<bool> {
        let traces = violations.iter().filter_map(|violation| violation.run.trace());
        for (trace, controller) in traces.zip(self.controller.iter().cycle()) {
            if !controller.suits_a_scan(&mut self.verifier, trace)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Those in the states that a PLC can be in while it responds.
    fn in_a_scan(&mut self, property: &Property) -> Limited<Vec<Violation>> {
        let cycles = self.cycles.take().map_or_else(|| Cycles::new(&mut self.verifier.problem), |it| Ok(Some(it)))?;
        let Some(cycles) = cycles else { return Ok(Vec::new()) };
        let found = self.violations(property, &Route::Scan(&cycles, Phase::Controllable));
        self.cycles = Some(cycles);
        found
    }
}

pub(super) fn loops<S: Space>(
    controller: &mut Controller<S>,
    verifier: &mut Verifier<S>,
    route: &Route<S>,
) -> Limited<Vec<Violation>> {
    let (found, actions) = (controller.cycles(verifier, route)?.into_iter(), &verifier.problem.system.actions);
    Ok(found
        .map(|it| Violation::new(Flaw::Cycles(actions[it.action].label, it.cycle), Run::new(it.run, true)))
        .collect())
}

pub(super) fn conflicts<S: Space>(
    controller: &mut Controller<S>,
    verifier: &mut Verifier<S>,
    route: &Route<S>,
) -> Limited<Vec<Violation>> {
    let found = controller.divergences(verifier, route)?.into_iter();
    Ok(found
        .map(|it| Violation::new(Flaw::Diverges(it.variables, it.ways), Run::new(it.run, it.has_sought_run)))
        .collect())
}
