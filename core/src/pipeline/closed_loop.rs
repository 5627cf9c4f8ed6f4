//! A plant under its supervisors, explored once, with one verdict for each of its properties.

use std::collections::BTreeSet;
use std::sync::Arc;

use num_bigint::BigUint;

use super::concerns::{self, Concern};
use super::engine::{Budgeted, Job, OnEngine, ask, solve};
use super::preview::{Listener, Preview};
use super::settings::{Failure, Settings};
use super::supervision::{Closed, Supervision};
use super::verdict::Verdict;
use super::verified::Verified;
use super::{fallible, starts};
use crate::explicit::Explicit;
use crate::limits::{Budget, Limited};
use crate::model::{ExprId, Kind, Model, Objective, Role, Type};
use crate::portfolio;
use crate::space::{Space, State};
use crate::symbolic::Symbolic;
use crate::synthesis::{Problem, Verifier};
use crate::system::{Purpose, Rule, System, rules_of_kind};

pub struct ClosedLoop {
    /// The model with all supervisors.
    pub model: Arc<Model>,
    pub system: Arc<System>,
    pub settings: Settings,
    /// The model by itself, if a file added supervisors to it.
    pub(super) alone: Option<Arc<Model>>,
    /// As the system was built from them.
    pub(super) objectives: Vec<Objective>,
    pub(super) verified: OnEngine<Verified<Symbolic>, Verified<Explicit>>,
    /// The requirements that the supervisors may have been meant to enforce.
    unenforced: Vec<Rule>,
    other_plants: Vec<Concern>,
    /// See [`starts::unsupervised`].
    unsupervised_starts: Option<ExprId>,
    /// Whether a counterexample that a PLC can take has cost too much to find.
    pub(super) has_given_up_on_scans: bool,
}

#[derive(Default)]
pub(super) struct Verify<'a> {
    preview: Option<Preview<'a>>,
    unsupervised_starts: Option<ExprId>,
}

impl Job for Verify<'_> {
    type Output<S: Space> = Verified<S>;

    fn purpose(&self) -> Purpose {
        Purpose::Verification
    }

    fn prepare(&mut self, model: &Model, system: &mut System) {
        self.unsupervised_starts = starts::unsupervised(model, system);
    }

    fn run<S: Space>(&self, mut problem: Problem<S>) -> Limited<Verified<S>> {
        if let Some(preview) = self.preview.as_ref().filter(|_| !problem.space.explores_first()) {
            problem = preview.look(problem)?;
        }
        let mut verifier = Verifier::new(problem)?;
        Ok(Verified { findings: verifier.findings()?, verifier, controller: None, cycles: None })
    }
}

impl ClosedLoop {
    pub fn new(model: &Arc<Model>, supervision: &Supervision, settings: &Settings) -> Result<Self, Failure> {
        Self::with_listener(model, supervision, settings, None)
    }

    /// If exploring takes long, the listener hears of the violations that are found meanwhile.
    pub(super) fn with_listener(
        model: &Arc<Model>,
        supervision: &Supervision,
        settings: &Settings,
        listener: Option<Listener>,
    ) -> Result<Self, Failure> {
        settings.budget.enter("preparing");
        let Closed { model: closed, concerns: other_plants, unenforced } = supervision.close(model)?;
        let objectives = fallible::bounded(model, &settings.objectives(model), &settings.budget)?;
        let preview = listener.map(|listener| Preview::new(&closed, listener));
        let mut job = Verify { preview, unsupervised_starts: None };
        let (system, verified) = solve(&closed, &objectives, settings, &mut job)?;
        let unsupervised_starts = job.unsupervised_starts;
        Ok(Self {
            verified,
            alone: supervision.has_files().then(|| model.clone()),
            unenforced,
            other_plants,
            has_given_up_on_scans: false,
            unsupervised_starts,
            objectives,
            model: closed,
            system,
            settings: settings.clone(),
        })
    }

    /// The reachable states.
    pub fn states(&mut self) -> Limited<BigUint> {
        ask!(&mut self.verified, |it| it.verifier.problem.space.count(&it.verifier.reachable))
    }

    pub fn has_several_starts(&mut self) -> Limited<bool> {
        ask!(&mut self.verified, |it| it.verifier.problem.has_several_starts())
    }

    /// An initial state of the plant in which the supervisors cannot start.
    pub fn dropped_start(&mut self) -> Limited<Option<State>> {
        let Some(wanted) = self.unsupervised_starts else { return Ok(None) };
        let (model, system) = (&self.model, &self.system);
        let shared = model.variables.indices().filter(|&id| !starts::is_of_supervisor(model, id));
        let shared = Vec::from_iter(shared.map(|id| system.reads[id]));
        let missing = |space: &mut Symbolic| starts::missing(space, system, wanted, &shared);
        match &mut self.verified {
            OnEngine::Symbolic(verified) => missing(&mut verified.verifier.problem.space),
            // It holds only the states that it has reached.
            OnEngine::Explicit(_) => portfolio::solve(system, &self.settings.budget, |mut space| missing(&mut space)),
        }
    }

    /// Whether controllability, each requirement and range, and each objective hold.
    pub fn is_correct(&self) -> bool {
        ask!(&self.verified, |it| it.findings.broken.is_empty() && it.findings.failing.is_empty())
    }

    /// A verdict for each of those. Of the rules and of the objectives, the first `runs` violations get a run.
    pub fn verdicts(&mut self, runs: usize) -> Result<Vec<Verdict>, Failure> {
        let (model, rules) = (self.model.clone(), self.rules());
        if ask!(&self.verified, |it| it.findings.failing.keys().any(|&task| !self.objectives[task].each.is_empty())) {
            fallible::find(
                self.alone.as_ref().unwrap_or(&model),
                &mut self.objectives,
                |_| false,
                &self.settings.budget,
            )?;
        }
        ask!(&mut self.verified, |it| {
            let mut verdicts = vec![it.controllability(&model)?];
            verdicts.extend(it.rules(&rules, runs)?);
            verdicts.extend(it.objectives(&self.objectives, runs)?);
            Ok(verdicts)
        })
    }

    /// The modes and objectives that apply to no reachable state, if there are reachable states.
    pub fn never_entered(&mut self) -> Limited<Vec<usize>> {
        ask!(&mut self.verified, |Verified { verifier: Verifier { problem, reachable, .. }, .. }| {
            let tasks = if problem.space.is_empty(reachable) { Vec::new() } else { problem.declared() };
            problem.never_entered(&tasks, reachable)
        })
    }

    /// What is valid, but probably not what was meant. Each is given once.
    pub fn concerns(&mut self) -> Limited<Vec<Concern>> {
        let mut found = std::mem::take(&mut self.other_plants);
        let unentered = self.never_entered()?;
        ask!(&mut self.verified, |Verified { verifier: Verifier { problem, reachable, .. }, findings, .. }| {
            if problem.space.is_empty(reachable) {
                found.push(concerns::no_initial_state(&self.system, &self.settings.budget)?);
            }
            found.extend(concerns::about_states(problem, reachable)?);
            if findings.failing.is_empty() {
                found.extend(concerns::blocking(problem, reachable)?);
            }
            let is_requirement = |rule: &Rule| rule.kind(&self.model) == Some(Kind::Requirement);
            self.unenforced.retain(|rule| is_requirement(rule) && findings.broken.contains_key(rule));
        });
        found.extend((!self.unenforced.is_empty()).then(|| Concern::Unenforced(std::mem::take(&mut self.unenforced))));
        let (model, budget) = (self.alone.as_ref().unwrap_or(&self.model), &self.settings.budget);
        found.extend(concerns::beyond_states(model, &self.system, &self.objectives, &unentered, budget)?);
        Ok(found)
    }

    fn rules(&self) -> BTreeSet<Rule> {
        let is_broken = |rule: &Rule| ask!(&self.verified, |it| it.findings.broken.contains_key(rule));
        rules_with_verdicts(&self.model, &self.system, is_broken)
    }
}

/// The requirements and the ranges, also those that plainly hold, and whatever else has a hazard. A requirement
/// automaton that is also a supervisor is covered by controllability, and counts only if it is broken.
pub(super) fn rules_with_verdicts(model: &Model, system: &System, is_broken: impl Fn(&Rule) -> bool) -> BTreeSet<Rule> {
    let variables = model.variables.iter_enumerated();
    let counters = variables.filter(|(_, v)| matches!((v.ty, &v.role), (Type::Int(_), Role::Discrete { .. })));
    (rules_of_kind(model, Kind::Requirement).into_iter())
        .chain(counters.map(|(id, _)| Rule::Range(id)))
        .chain(system.hazards.iter().map(|hazard| hazard.rule))
        .filter(|rule| rule.kind(model) != Some(Kind::Supervisor))
        .filter(|rule| !matches!(rule, Rule::Automaton(id) if model.twins.contains_key(id)) || is_broken(rule))
        .filter(|rule| !matches!(rule, &Rule::Range(id) if model.timer(id).is_some()))
        .collect()
}

impl Budgeted for ClosedLoop {
    fn budget(&self) -> &Budget {
        &self.settings.budget
    }

    fn set_budget(&mut self, budget: Budget) {
        ask!(&mut self.verified, |verified| verified.verifier.problem.space.set_budget(budget.clone()));
        self.settings.budget = budget;
    }
}
