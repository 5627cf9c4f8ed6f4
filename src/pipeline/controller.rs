//! The verdicts that follow the plain ones: the required events, maximality, and those on an ideal controller.

use super::closed_loop::ClosedLoop;
use super::engine::ask;
use super::settings::Failure;
use super::verdict::{Flaw, Property, Run, Verdict, Violation};
use super::verified::Verified;
use crate::limits::Limited;
use crate::model::Label;
use crate::space::Space;
use crate::synthesis::Controller;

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
            _ => ask!(&mut self.verified, |verified| violation(verified, property))?,
        };
        Ok(Verdict { property: property.clone(), violation })
    }
}

fn violation<S: Space>(verified: &mut Verified<S>, property: &Property) -> Limited<Option<Violation>> {
    let Verified { verifier, findings, controller } = verified;
    verifier.problem.space.budget().enter(match property {
        Property::FiniteResponse => "response",
        Property::Confluence => "confluence",
        _ => "control",
    });
    let controller = match controller {
        Some(controller) => controller,
        none => none.insert(Controller::new(verifier)?),
    };
    let found = match *property {
        Property::FiniteResponse => controller.cycle(verifier)?.map(|found| {
            let label: Label = verifier.problem.system.actions[found.action].label;
            (found.run, Flaw::Cycles(label, found.cycle))
        }),
        Property::Confluence => {
            controller.divergence(verifier)?.map(|it| (it.run, Flaw::Diverges(it.variable, it.ways)))
        }
        Property::UnderControl(task) => controller
            .blocks_under_control(verifier, task, findings.failing.get(&task))?
            .map(|it| (it.run, Flaw::BlocksUnderControl(task, it.why))),
        _ => unreachable!("the other verdicts are found together"),
    };
    Ok(found.map(|(run, flaw)| Violation::new(flaw, Run::new(run, true))))
}
