//! What a verifier found, as verdicts with their runs.

use std::collections::BTreeSet;

use super::verdict::{Flaw, Property, Run, Verdict, Violation};
use crate::limits::Limited;
use crate::model::{EventId, Kind, Label, Model, Objective};
use crate::sorting::set_of;
use crate::space::Space;
use crate::synthesis::{Controller, Cycles, Findings, Verifier};
use crate::system::Rule;

pub(super) struct Verified<S: Space> {
    pub verifier: Verifier<S>,
    pub findings: Findings<S::Set>,
    pub controller: Option<Controller<S>>,
    /// What a PLC reaches, once a counterexample has needed that.
    pub cycles: Option<Cycles<S>>,
}

impl<S: Space> Verified<S> {
    pub fn controllability(&mut self, model: &Model) -> Limited<Verdict> {
        let cuts = self.findings.broken.iter().filter(|(rule, _)| rule.kind(model) == Some(Kind::Supervisor));
        let (rules, cases): (Vec<_>, Vec<_>) =
            cuts.flat_map(|(&rule, cases)| cases.iter().map(move |&case| (rule, case))).unzip();
        let witness = (!cases.is_empty()).then(|| self.verifier.witness(&cases, true)).transpose()?;
        let violation = witness.map(|it| Violation::new(Flaw::Cuts(rules[it.case], it.next), Run::new(it.trace, true)));
        Ok(Verdict { property: Property::Controllability, violation })
    }

    pub fn rules(&mut self, rules: &BTreeSet<Rule>, runs: usize) -> Limited<Vec<Verdict>> {
        let (mut verdicts, mut violated) = (Vec::new(), 0);
        for &rule in rules {
            let mut violation = None;
            if let Some(cases) = self.findings.broken.get(&rule) {
                let witness = self.verifier.witness(cases, violated < runs)?;
                violation =
                    Some(Violation::new(Flaw::Breaks(rule, witness.next), Run::new(witness.trace, violated < runs)));
                violated += 1;
            }
            verdicts.push(Verdict { property: Property::Rule(rule), violation });
        }
        Ok(verdicts)
    }

    /// Those of some events that can never happen.
    pub fn never_happening(&mut self, events: &[EventId]) -> Limited<Vec<EventId>> {
        let Verifier { problem, reachable, .. } = &mut self.verifier;
        let mut never = set_of(problem.never_happening(reachable, |event| events.contains(&event))?);
        for &event in events {
            // That takes an uncontrollable event for granted where the plant enables it, which holds unless a rule is broken.
            let is_doubtful = !self.findings.broken.is_empty() && problem.system.control(event).is_none();
            if !problem.system.is_in_use(event)
                || is_doubtful && problem.sources(Label::Event(event), reachable, reachable)? == problem.space.empty()
            {
                never.insert(event);
            }
        }
        Ok(never.into_iter().collect())
    }

    pub fn objectives(&mut self, objectives: &[Objective], runs: usize) -> Limited<Vec<Verdict>> {
        let holding = |task| Verdict { property: Property::Objective(task), violation: None };
        let mut verdicts: Vec<_> = self.verifier.problem.declared().into_iter().map(holding).collect();
        for (violated, (&task, failing)) in self.findings.failing.iter().enumerate() {
            let trace = if violated < runs { self.verifier.run_to(failing)? } else { None };
            let mut violation = Violation::new(Flaw::Fails(task), Run::new(trace, violated < runs));
            let problem = &mut self.verifier.problem;
            let members = problem.task(task).objective.each.clone();
            if !members.is_empty() {
                let region = problem.region(task, &self.verifier.reachable)?;
                violation.modes = Some(problem.modes_meeting(failing, &region, &members)?);
                let fallible = objectives[task].fallible.as_ref().filter(|members| !members.is_empty());
                violation.minimal_faults = fallible.map(|members| problem.cut_sets(failing, members)).transpose()?;
            }
            verdicts[task].violation = Some(violation);
        }
        Ok(verdicts)
    }
}
