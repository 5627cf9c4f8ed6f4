//! Which requirements make a difference to the supervisor.
//!
//! One engine serves all questions: each variant of the model is a problem of its own on the same nodes.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::engine::{Budgeted, OnEngine};
use super::refusals::{Inside, Refusals, rules_met};
use super::settings::Failure;
use super::solved::Solved;
use crate::limits::{Budget, Limited};
use crate::model::{Kind, Label, Model, Objective, VariableId};
use crate::sorting::{Sort, set_of};
use crate::space::Direction::Forward;
use crate::space::Space;
use crate::symbolic::Symbolic;
use crate::synthesis::{Problem, Trace, Tracer, irreducible, supervise};
use crate::system::{Gate, Hazard, Purpose, Rule, System, dropping, leaving_out, observed, rules_of_kind};

/// The time for the reason of one redundant requirement. Without the others, a plant can be far too large to explore.
const FOR_A_REASON: Duration = Duration::from_secs(10);

type Set = <Symbolic as Space>::Set;

pub enum Necessity {
    /// With a run that the supervisor allows only without it, unless that is too long to give.
    Needed(Option<Trace>, Harm),
    Redundant(Redundancy),
}

impl Necessity {
    pub fn run(&self) -> Option<&Trace> {
        if let Necessity::Needed(run, _) = self { run.as_ref() } else { None }
    }
}

/// What is wrong with the end of a run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Harm {
    /// The requirement forbids its last step.
    Step(Label),
    /// Its last state breaks the requirement.
    State,
    /// The supervisor has to avoid its last state, although that breaks nothing yet.
    Later,
}

pub enum Redundancy {
    /// These other requirements and ranges imply it, and none of them can be left out. With none, it never forbids anything.
    Implied(Vec<Rule>),
    /// The objectives rule out what it forbids.
    Objectives,
    /// There was no time to find out why.
    Unknown,
}

/// A solved model, whose requirements are left out one by one.
pub struct Review {
    pub model: Arc<Model>,
    pub system: Arc<System>,
    pub requirements: Vec<Rule>,
    /// The ranges that a step can leave, and the expressions that can fail.
    ranges: Vec<Rule>,
    objectives: Vec<Objective>,
    observed: Vec<VariableId>,
    problem: Problem<Symbolic>,
    /// The same model, in which all requirements only watch. Its expressions extend those of `system`.
    watching: Problem<Symbolic>,
    refusals: Refusals,
    /// The gates of each requirement in `system`, and the hazards of each rule in `watching`.
    gates: BTreeMap<Rule, Vec<Gate>>,
    hazards: BTreeMap<Rule, Vec<Hazard>>,
    /// Under the supervisor, and without one.
    states: Set,
    explored: Set,
    /// Under the supervisor for the requirements and ranges alone, once they are needed.
    safe: Option<Inside>,
    /// The plant by itself, with or without the one automaton that watches it, and its states.
    plants: BTreeMap<Option<Rule>, (Problem<Symbolic>, Set)>,
    /// The invariants that the plant by itself might break, once it has been explored.
    at_risk: Option<BTreeSet<Rule>>,
}

impl Review {
    /// It takes decision diagrams, and a supervisor that is not empty.
    pub fn new(solved: &mut Solved) -> Limited<Self> {
        let (model, OnEngine::Symbolic(solution)) = (&solved.model, &mut solved.solution) else {
            unreachable!("it was asked for")
        };
        let (objectives, states) = (solved.objectives.clone(), solution.states.clone());
        let explored = solution.problem.explored()?;
        let problem = Problem::new(solution.problem.space.for_system(&solved.system)?, &solved.system)?;
        let with_exprs = Model { exprs: problem.system.exprs.clone(), ..Model::clone(model) };
        let watching = beside(&problem, System::new(&with_exprs, &[], Purpose::Verification)?)?;
        let ranges = watching.system.hazards.iter().map(|hazard| hazard.rule).filter(|rule| rule.kind(model).is_none());
        Ok(Self {
            ranges: set_of(ranges).into_iter().collect(),
            refusals: Refusals::new(&solved.system, &watching)?,
            gates: by_rule(&solved.system.gates, |gate| gate.rule),
            hazards: by_rule(&watching.system.hazards, |hazard| hazard.rule),
            at_risk: None,
            requirements: rules_of_kind(model, Kind::Requirement),
            observed: observed(model),
            model: model.clone(),
            system: solved.system.clone(),
            watching,
            safe: None,
            plants: BTreeMap::new(),
            objectives,
            problem,
            states,
            explored,
        })
    }

    /// A verdict for each requirement, as far as the budget goes: `found` keeps those that were reached.
    pub fn verdicts(&mut self, found: &mut BTreeMap<Rule, Necessity>) -> Result<(), Failure> {
        self.budget().enter("requirements");
        let (mut plain, mut redundant, mut open) = (Vec::new(), BTreeSet::new(), Vec::new());
        let (inside, decisive) = (self.refusals.inside(&self.states)?, self.refusals.decisive_in(&self.explored)?);
        for rule in self.requirements.clone() {
            if let Some((label, sources)) = self.refusals.step(rule, &inside)? {
                found.insert(rule, Necessity::Needed(None, Harm::Step(label)));
                plain.push((rule, label, sources));
            } else if !decisive.contains(&rule) && self.is_plain_condition(rule) {
                redundant.insert(rule);
            } else {
                open.push(rule);
            }
        }
        // The runs there are the supervisor's own, but their last steps are not.
        let mut tracer = Tracer::from_initial(&mut self.problem, &self.states)?.for_many_goals();
        let runs =
            plain.iter().map(|(_, _, sources)| tracer.to(&mut self.problem, sources)).collect::<Limited<Vec<_>>>()?;
        for ((rule, label, _), run) in plain.into_iter().zip(runs) {
            found.insert(
                rule,
                Necessity::Needed(and_then(&mut self.watching, run, label, &self.states)?, Harm::Step(label)),
            );
        }
        // How many in a row were redundant, and the time for that.
        let (mut streak, mut time) = (0, Duration::ZERO);
        for (index, rule) in self.requirements.clone().into_iter().enumerate() {
            if found.contains_key(&rule) {
                continue;
            }
            self.budget().progress().question =
                Some(format!("requirement {} of {}", index + 1, self.requirements.len()));
            let mut need = None;
            if !redundant.contains(&rule) {
                let (start, next) = (Instant::now(), &open[open.partition_point(|&it| it < rule)..]);
                let group = &next[..next.len().min(streak)];
                if group.len() > 1 && self.within(time, |review| review.are_redundant(group))? == Some(true) {
                    redundant.extend(group);
                    (streak, time) = (streak + group.len(), time + start.elapsed());
                } else {
                    need = self.needed(rule)?;
                    let goes_on = need.is_none() && group.len() <= 1;
                    (streak, time) = if goes_on { (streak + 1, time + start.elapsed()) } else { Default::default() };
                }
            }
            let verdict = match need {
                Some(need) => need,
                None => Necessity::Redundant(
                    self.within(FOR_A_REASON, |review| review.redundancy(rule))?.unwrap_or(Redundancy::Unknown),
                ),
            };
            found.insert(rule, verdict);
        }
        Ok(())
    }

    fn gates(&self, rule: Rule) -> &[Gate] {
        self.gates.get(&rule).map_or(&[], |gates| gates)
    }

    fn hazards(&self, rule: Rule) -> &[Hazard] {
        self.hazards.get(&rule).map_or(&[], |hazards| hazards)
    }

    /// Where a requirement is broken, or fails to evaluate.
    fn breaches(&self, rule: Rule) -> impl Iterator<Item = &Hazard> {
        self.hazards(rule).iter().chain(self.hazards(Rule::Evaluation(rule.span(&self.model))))
    }

    /// Whether all that it does is to say no to one controllable event.
    fn is_plain_condition(&self, rule: Rule) -> bool {
        matches!((rule, self.gates(rule)), (Rule::Invariant(_), [gate]) if self.model.events[gate.event].controllable)
            && self.hazards(Rule::Evaluation(rule.span(&self.model))).is_empty()
    }

    /// Those of some requirements that might be broken in a set. One look clears all others.
    fn at_risk_in(&self, variant: &mut Problem<Symbolic>, rules: &[Rule], states: &Set) -> Limited<BTreeSet<Rule>> {
        let cases = rules.iter().flat_map(|&rule| self.breaches(rule).map(move |hazard| (rule, hazard.states)));
        rules_met(&mut variant.space, states, &Vec::from_iter(cases))
    }

    /// The system of a variant of the model. It has the expressions of both problems, so that it can be asked about them.
    fn system_of(&self, variant: Model, objectives: &[Objective]) -> Limited<System> {
        System::new(&Model { exprs: self.watching.system.exprs.clone(), ..variant }, objectives, Purpose::Synthesis)
    }

    /// The problem without some requirements, and the states under its supervisor.
    fn without(&self, rules: &[Rule]) -> Limited<(Problem<Symbolic>, Set)> {
        let variant = leaving_out(&self.model, rules.iter().copied());
        let mut problem = beside(&self.problem, self.system_of(variant, &self.objectives)?)?;
        problem.explore_from(&self.explored)?;
        let duties = problem.duties();
        let states = supervise(&mut problem, &duties)?.states;
        Ok((problem, states))
    }

    /// Whether leaving out all of some requirements changes nothing. Then leaving out one of them does not either.
    fn are_redundant(&self, rules: &[Rule]) -> Limited<bool> {
        let (mut without, states) = self.without(rules)?;
        if states != self.states {
            return Ok(false);
        }
        let mut at_risk = self.at_risk_in(&mut without, rules, &states)?.into_iter();
        at_risk.try_fold(true, |all, it| Ok(all && self.breach(&mut without, it, &states)?.is_none()))
    }

    fn needed(&self, rule: Rule) -> Limited<Option<Necessity>> {
        let (mut without, states) = self.without(&[rule])?;
        let without = &mut without;
        let (goal, harm) = match self.breach(without, rule, &states)? {
            Some(breach) => breach,
            None => (without.space.minus(&states, &self.states)?, Harm::Later),
        };
        if without.space.is_empty(&goal) {
            return Ok(None);
        }
        let mut run = Tracer::from_initial(without, &states)?.for_many_goals().to(without, &goal)?;
        if let Harm::Step(label) = harm {
            run = and_then(without, run, label, &states)?;
        }
        Ok(Some(Necessity::Needed(run, harm)))
    }

    /// Those of `states` that break a requirement, or have a step among them that it forbids or fails to evaluate for.
    fn breach(&self, variant: &mut Problem<Symbolic>, rule: Rule, states: &Set) -> Limited<Option<(Set, Harm)>> {
        for (label, predicate) in self.breaches(rule).map(|it| (it.event.map(Label::Event), it.states)) {
            let mut met = variant.space.filter(states, predicate)?;
            if let Some(label) = label {
                met = variant.sources(label, &met, states)?;
            }
            if !variant.space.is_empty(&met) {
                return Ok(Some((met, label.map_or(Harm::State, Harm::Step))));
            }
        }
        Ok(None)
    }

    /// Whether a requirement is never broken under the supervisor for only some other requirements and ranges.
    fn is_implied(&mut self, rule: Rule, others: &[Rule]) -> Limited<bool> {
        let watcher = matches!(rule, Rule::Automaton(_)).then_some(rule);
        let is_by_plant = others.is_empty() && watcher.is_none();
        if is_by_plant && self.at_risk.as_ref().is_some_and(|rules| !rules.contains(&rule)) {
            return Ok(true);
        }
        let ignored = Vec::from_iter(self.ranges.iter().copied().filter(|range| !others.contains(range)));
        let known = others.is_empty().then(|| self.plants.remove(&watcher)).flatten();
        let (mut variant, states) = known.map_or_else(|| self.with_only(others, watcher, &ignored), Ok)?;
        variant.space.set_budget(self.budget().clone());
        if is_by_plant && self.at_risk.is_none() {
            self.at_risk = Some(self.at_risk_in(&mut variant, &self.requirements, &states)?);
        }
        let is_implied = self.breach(&mut variant, rule, &states)?.is_none()
            && !self.forbids_overflow(&mut variant, rule, &states, &ignored)?;
        if others.is_empty() {
            self.plants.retain(|other, _| other.is_none());
            self.plants.insert(watcher, (variant, states));
        }
        Ok(is_implied)
    }

    /// The problem with no objective and only some requirements and ranges, and the states under its supervisor.
    fn with_only(&self, kept: &[Rule], watcher: Option<Rule>, ignored: &[Rule]) -> Limited<(Problem<Symbolic>, Set)> {
        let mut left_out = self.requirements.clone();
        left_out.retain(|it| !kept.contains(it));
        let mut observed = self.observed.clone();
        if let Some(Rule::Automaton(id)) = watcher {
            observed.push(self.model.automata[id].pointer);
        }
        let system = self.system_of(dropping(&self.model, &left_out, &observed), &[])?.ignoring(ignored);
        let mut variant = beside(&self.watching, system)?;
        let states = supervise(&mut variant, &[])?.states;
        Ok((variant, states))
    }

    /// Whether a requirement forbids a step from `states` that is missing only since it leaves an `ignored` range.
    fn forbids_overflow(
        &self,
        variant: &mut Problem<Symbolic>,
        rule: Rule,
        states: &Set,
        ignored: &[Rule],
    ) -> Limited<bool> {
        let (Problem { space, system, .. }, hazards) = (variant, &self.watching.system.hazards);
        for (event, forbidden) in self.hazards(rule).iter().filter_map(|it| Some((it.event?, it.states))) {
            let overflows = hazards.iter().filter(|it| it.event == Some(event) && self.ranges.contains(&it.rule));
            let (open, kept): (Vec<_>, Vec<_>) = overflows.partition(|it| ignored.contains(&it.rule));
            for overflow in open {
                let wanted = [forbidden, overflow.states].into_iter().chain(system.enabling(event)).map(|it| (it, 1));
                let met =
                    space.filter_values(states, &Vec::from_iter(wanted.chain(kept.iter().map(|it| (it.states, 0)))))?;
                if !space.is_empty(&met) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Whether only the objectives keep a step from happening that a requirement alone forbids.
    fn is_left_to_objectives(&mut self, rule: Rule) -> Limited<bool> {
        let safe = match &mut self.safe {
            Some(safe) => safe,
            empty => {
                self.problem.explore_from(&self.explored)?;
                empty.insert(self.refusals.inside(&supervise(&mut self.problem, &[])?.states)?)
            }
        };
        self.refusals.has_step(rule, safe)
    }

    fn redundancy(&mut self, rule: Rule) -> Limited<Redundancy> {
        if self.is_left_to_objectives(rule)? {
            return Ok(Redundancy::Objectives);
        }
        let mut tried = None;
        for width in 0..4 {
            let circle = self.circle(rule, width);
            if tried.replace(circle.len()) < Some(circle.len()) && self.is_implied(rule, &circle)? {
                let mut others = irreducible(circle, |others| self.is_implied(rule, others))?;
                others.order();
                return Ok(Redundancy::Implied(others));
            }
        }
        Ok(Redundancy::Objectives)
    }

    /// What might imply a requirement, ever more widely: those on its own events, the ranges, those on the events that
    /// change what it reads, and all others. The likeliest come last, where the search keeps them longest.
    fn circle(&self, rule: Rule, width: usize) -> Vec<Rule> {
        let mut events = Vec::from_iter(self.gates(rule).iter().map(|gate| gate.event));
        if width == 2 {
            let read = self.watching.system.exprs.support(self.hazards(rule).iter().map(|hazard| hazard.states));
            let changing = self.system.actions.iter().filter(|it| it.writes().iter().any(|it| read.contains(it)));
            events.extend(changing.filter_map(|action| action.label.event()));
        }
        let gates = events.iter().flat_map(|&event| self.system.gates_of(event));
        let mut others = match width {
            ..=2 => Vec::from_iter(set_of(gates.filter(|gate| gate.kind == Kind::Requirement).map(|gate| gate.rule))),
            _ => self.requirements.clone(),
        };
        others.retain(|&other| other != rule);
        if width == 0 { others } else { [self.ranges.clone(), others].concat() }
    }
}

fn by_rule<T: Clone>(items: &[T], rule: impl Fn(&T) -> Rule) -> BTreeMap<Rule, Vec<T>> {
    let mut lists = BTreeMap::<_, Vec<_>>::new();
    items.iter().for_each(|item| lists.entry(rule(item)).or_default().push(item.clone()));
    lists
}

/// A problem on the nodes of another, which it takes over from what the two have in common.
fn beside(other: &Problem<Symbolic>, system: System) -> Limited<Problem<Symbolic>> {
    let system = Arc::new(system);
    Problem::new(other.space.for_system(&system)?, &system)
}

/// A run with one more step, into `within`.
fn and_then(problem: &mut Problem<Symbolic>, run: Option<Trace>, label: Label, within: &Set) -> Limited<Option<Trace>> {
    let Some(mut run) = run else { return Ok(None) };
    let actions = problem.system.actions_of(label);
    let (here, steps) = (problem.space.singleton(run.end())?, problem.space.steps(&actions, &[])?);
    let targets = problem.space.image(Forward, &here, within, &steps)?;
    run.steps.push(problem.step_into(&actions, run.end(), &targets)?);
    Ok(Some(run))
}

impl Budgeted for Review {
    fn budget(&self) -> &Budget {
        self.problem.space.budget()
    }

    fn set_budget(&mut self, budget: Budget) {
        self.problem.space.set_budget(budget.clone());
        self.refusals.set_budget(budget.clone());
        self.watching.space.set_budget(budget);
    }
}
