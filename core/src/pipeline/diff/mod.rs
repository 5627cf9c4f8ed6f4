//! All that `diff` does, for every front end.

mod causes;
mod pairs;

use std::sync::Arc;

use num_bigint::BigUint;

use causes::Account;
pub use causes::Reason;
pub use pairs::Aspect;
use pairs::{Pairs, Revision};

use crate::diagram::Diagram;
use crate::limits::{Limit, Limited};
use crate::model::{Communication, ExprId, Kind, Label, Model, Objective, Rename, Vocabulary};
use crate::pipeline::engine::OnEngine;
use crate::pipeline::settings::{Failure, Settings};
use crate::pipeline::solved::{Intent, Solved};
use crate::pipeline::supervision::Supervision;
use crate::portfolio;
use crate::sorting::Sort;
use crate::space::Space;
use crate::synthesis::{Trace, Tracer};
use crate::system::{Match, Pairing, Purpose, Rule, Side, by_name, by_structure};

/// The order of one side suits the other unless that takes so many times the operations of both, and some seconds more.
const PATIENCE: (u64, u64) = (8, 30_000_000);

/// One of the two controlled systems.
pub struct Version {
    /// As it was read.
    pub model: Arc<Model>,
    pub solved: Solved,
    /// Those that count under the settings.
    pub objectives: Vec<Objective>,
    /// The reachable states, once they are counted.
    pub states: Option<BigUint>,
}

impl Version {
    /// The model under its own supervisors or, without any, under the maximally permissive one. It takes decision
    /// diagrams, whatever the engine.
    pub fn new(model: &Arc<Model>, supervision: &Supervision, settings: &Settings) -> Result<Self, Failure> {
        let solved = match supervision.synthesizes(model) {
            true => Solved::new(model, &settings.symbolic(), Intent::Ask)?,
            false => Solved::under(&with_plain_events(model), supervision, &settings.symbolic())?,
        };
        Ok(Self { model: model.clone(), solved, objectives: settings.objectives(model), states: None })
    }

    /// Whether it runs under the maximally permissive supervisor, and not under given ones.
    pub fn is_synthesized(&self) -> bool {
        self.solved.system.purpose == Purpose::Synthesis
    }

    fn effort(&self) -> u64 {
        if let OnEngine::Symbolic(solution) = &self.solved.solution { solution.problem.space.effort() } else { 0 }
    }
}

/// Something that only one side has, in some pairs of states.
pub struct Difference {
    /// Its label is one of the pairing.
    pub aspect: Aspect,
    /// The side that has it: 0 for the old one, and 1 for the new.
    pub side: usize,
    /// Where and why, once that is found.
    pub account: Option<Account>,
    states: Diagram,
}

impl Difference {
    pub fn trace(&self) -> Option<&Trace> {
        self.account.as_ref()?.trace.as_ref()
    }
}

/// Each array has the old side, and then the new.
pub struct Diff {
    pub versions: [Version; 2],
    pub words: [Vocabulary; 2],
    pub pairing: Pairing,
    /// All of them, from the start.
    pub differences: Vec<Difference>,
    pairs: Pairs,
    tracer: Option<Tracer<crate::symbolic::Symbolic>>,
}

impl Diff {
    /// Finds the differences, within the limits that the old side was solved in.
    pub fn new(versions: [Version; 2], renames: &[Rename]) -> Result<Self, Failure> {
        let is_given = versions.each_ref().map(|version| !version.is_synthesized());
        let words = Vocabulary::of(versions.each_ref().map(|version| &*version.model), is_given, renames)?;
        let (pairing, mut pairs) = compare(&versions, &words)?;
        add_failures(&versions, &pairing, &mut pairs)?;
        let found = std::mem::take(&mut pairs.differences).into_iter();
        let differences = found.map(|((aspect, side), states)| Difference { aspect, side, account: None, states });
        Ok(Self { versions, words, pairing, differences: differences.collect(), pairs, tracer: None })
    }

    pub fn is_same(&self) -> bool {
        self.differences.is_empty()
    }

    /// Whether other names for locations and variables could make the differences go away.
    pub fn may_be_due_to_names(&self) -> bool {
        !self.is_same() && self.pairs.has_choices
    }

    /// Counts the states of both sides, and accounts for each difference. The first `traces` get a trace.
    pub fn explain(&mut self, traces: usize) -> Limited<()> {
        self.versions[0].solved.settings.budget.enter("counting");
        for side in 0..2 {
            self.versions[side].states = Some(self.count(side)?);
        }
        for index in 0..self.differences.len() {
            self.versions[0].solved.settings.budget.enter("explaining");
            self.differences[index].account = Some(self.account(index, index < traces)?);
        }
        Ok(())
    }

    fn count(&mut self, side: usize) -> Limited<BigUint> {
        if self.versions[side].is_synthesized() {
            return self.versions[side].solved.states();
        }
        let (Pairs { sides, states, reached, .. }, others) = (&mut self.pairs, &self.pairing.own[1 - side]);
        let problem = &mut sides[side];
        // A side that has no start or step of its own gets nowhere without the other.
        let goes_further = self.differences.iter().any(|it| it.side == side && it.aspect != Aspect::Marking);
        let reachable = match goes_further {
            true => problem.reachable(&states[side])?,
            false => problem.space.choices(reached, others).map(|[some, _]| some)?,
        };
        let fixed = Vec::from_iter(others.iter().map(|&it| (problem.system.reads[it], problem.system.ranges[it].low)));
        let reachable = problem.space.filter_values(&reachable, &fixed)?;
        problem.space.count(&reachable)
    }
}

/// The explicit engine writes a supervisor without its plant. That synchronizes on the channels, which would never
/// happen for want of a sender.
fn with_plain_events(model: &Arc<Model>) -> Arc<Model> {
    let edges = model.automata.iter().flat_map(|it| &it.locations).flat_map(|it| &it.edges);
    let is_alone = model.automata.iter().all(|automaton| automaton.kind == Kind::Supervisor)
        && edges.flat_map(|edge| &edge.events).all(|it| it.1 == Communication::Synchronize);
    let mut model = model.clone();
    if is_alone && model.events.iter().any(|event| event.channel.is_some()) {
        Arc::make_mut(&mut model).events.iter_mut().for_each(|event| event.channel = None);
    }
    model
}

/// Shares as many variables as it can, and tries again with fewer for as long as some turn out to differ.
fn compare(versions: &[Version; 2], words: &[Vocabulary; 2]) -> Limited<(Pairing, Pairs)> {
    let (solved, settings) = (versions.each_ref().map(|version| &version.solved), &versions[0].solved.settings);
    let sides =
        [0, 1].map(|side| Side { model: &solved[side].model, system: &solved[side].system, words: &words[side] });
    let host = usize::from(versions[1].is_synthesized() || !versions[0].is_synthesized());
    let (named, mut shared) = (by_name(sides), by_structure(sides));
    let sorted = |mut it: Match| {
        it.values.order();
        it
    };
    let (named, mut may_host) = (Vec::from_iter(named.into_iter().map(sorted)), versions[host].is_synthesized());
    shared = shared.into_iter().map(sorted).collect();
    let by_variables = rustc_hash::FxHashMap::from_iter(named.iter().map(|it| (it.variables, it)));
    let mut separated = Vec::new();
    loop {
        settings.budget.enter("preparing");
        let pairing = Pairing::new(sides, [&shared, &separated], host, may_host);
        let is_by_name = shared.iter().all(|it| by_variables.get(&it.variables) == Some(&it));
        let outcome = match &versions[host].solved.solution {
            OnEngine::Symbolic(solution) if pairing.is_hosted => {
                let patience = PATIENCE.0 * (versions[0].effort() + versions[1].effort()) + PATIENCE.1;
                let solved = [0, 1].map(|side| (side == host).then(|| solution.states.clone()));
                let mut space = solution.problem.space.for_system(&solution.problem.system)?;
                space
                    .at_most(patience, |it| Pairs::new(it.for_system(&pairing.joint)?, &pairing, solved, is_by_name))?
            }
            _ => Some(portfolio::solve(&pairing.joint, &settings.budget, |space| {
                Pairs::new(space, &pairing, [None, None], is_by_name)
            })?),
        };
        match outcome {
            None => may_host = false,
            Some(Ok(pairs)) => return Ok((pairing, pairs)),
            Some(Err(Revision::ByName)) => shared.clone_from(&named),
            Some(Err(Revision::Separate(variables))) => {
                let before = shared.len();
                separated.extend(shared.extract_if(.., |it| variables.contains(&it.variables[host])));
                if shared.len() == before {
                    return Err(Limit::Internal("the two sides differ in a variable that they do not share"));
                }
            }
        }
    }
}

/// Where given supervisors let an event happen that then leaves a range or fails to evaluate, with that rule.
fn failures(version: &Version, pairing: &Pairing, side: usize) -> Vec<(Label, Rule, [ExprId; 2])> {
    let (system, embedding) = (&version.solved.system, &pairing.embeddings[side]);
    let hazards = system.hazards.iter().filter(|it| matches!(it.rule, Rule::Range(_) | Rule::Evaluation(_)));
    let failure = |hazard: &crate::system::Hazard| {
        let event = hazard.event.filter(|_| !version.is_synthesized())?;
        let conditions = [system.enabling(event)?, hazard.states].map(|it| embedding.exprs[it]);
        Some((Label::Event(embedding.events[event]), hazard.rule, conditions))
    };
    hazards.filter_map(failure).collect()
}

/// A step that fails has no next state, but a controller would take it. So it differs from both a step and no step.
fn add_failures(versions: &[Version; 2], pairing: &Pairing, pairs: &mut Pairs) -> Limited<()> {
    let (space, mut failing) = (&mut pairs.joint.space, std::collections::BTreeMap::new());
    for (side, version) in versions.iter().enumerate() {
        let failures = failures(version, pairing, side);
        let are_met = space.each_holds_somewhere(&pairs.reached, &Vec::from_iter(failures.iter().map(|it| it.2[1])))?;
        for ((label, _, conditions), _) in failures.into_iter().zip(are_met).filter(|it| it.1) {
            let states = space.filter_values(&pairs.reached, &conditions.map(|it| (it, 1)))?;
            let known = &mut failing.entry(label).or_insert_with(|| [space.empty(), space.empty()])[side];
            *known = space.or(known, &states)?;
        }
    }
    for (label, states) in failing {
        for side in 0..2 {
            let only = space.minus(&states[side], &states[1 - side])?;
            if !only.is_empty() {
                let known = pairs.differences.entry((Aspect::Step(label), side)).or_insert_with(|| space.empty());
                *known = space.or(known, &only)?;
            }
        }
    }
    Ok(())
}
