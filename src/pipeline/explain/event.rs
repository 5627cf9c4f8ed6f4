//! Why an event is disabled.

use serde::Serialize;

use super::{Example, Part, Subject};
use crate::limits::Limited;
use crate::model::{ExprId, Label, Model, Notion, Objective, Role};
use crate::pipeline::engine::{Analysis, analyse};
use crate::pipeline::{Failure, Settings, Valuation};
use crate::source::Diagnostic;
use crate::space::Direction::Forward;
use crate::space::Space;
use crate::synthesis::{Explainer, Problem};

/// Which of the reachable states under the supervisor a question is about.
#[derive(Clone, Copy)]
pub enum Where<'a> {
    Satisfying(ExprId),
    /// After the events and changes of input variables with these names.
    After(&'a [String]),
}

#[derive(Serialize)]
pub struct Disabling {
    pub event: String,
    /// The states that were asked about. The other counts are parts of it.
    pub states: String,
    pub enabled: String,
    /// The automata and invariants that disable it. In one state, several may.
    pub rules: Vec<Veto>,
    /// Where they all allow it, but it has no step.
    pub without_step: String,
    pub by_supervisor: String,
    /// A disabled step of the event or, if it never happens, of one that would have to come first.
    pub example: Option<Example>,
}

#[derive(Serialize)]
pub struct Veto {
    #[serde(flatten)]
    pub rule: Part,
    pub states: String,
    /// What the rule reads, in one of those states.
    pub values: Valuation,
}

/// `None` if the supervisor is empty.
pub(super) fn why_disabled(
    subject: &Subject,
    event: &str,
    place: Where,
    settings: &Settings,
) -> Result<Option<Disabling>, Failure> {
    let label = label_named(&subject.model, event)?;
    // As the region of a task, a predicate is false where it cannot be evaluated.
    let (mut asked, mut after) = (Objective::new("asked", Notion::Mode), None);
    match place {
        Where::Satisfying(predicate) => asked.within = predicate,
        Where::After(names) => {
            let names = names.iter().map(|name| name.trim()).filter(|name| !name.is_empty());
            after = Some(names.map(|name| label_named(&subject.model, name)).collect::<Result<_, _>>()?);
        }
    }
    let system = subject.system(&[asked])?;
    if system.actions_of(label).is_empty() {
        let error = Diagnostic::error(format!("`{event}` never happens, since no automaton takes part in it"));
        return Err(error.help("put it on an edge; a channel needs a sender and a receiver").into());
    }
    Ok(analyse(&system, settings, &Inquiry { subject, label, after })?.transpose()?)
}

fn label_named(model: &Model, name: &str) -> Result<Label, Diagnostic> {
    let inputs = model.variables.iter_enumerated().filter(|(_, variable)| matches!(variable.role, Role::Input));
    let labels = model.events.indices().map(Label::Event).chain(inputs.map(|(id, _)| Label::Input(id)));
    let named: Vec<_> = labels.map(|label| (model.label_name(label), label)).collect();
    let name = name.replace('$', "");
    let ending = format!(".{name}");
    match named
        .iter()
        .min_by_key(|(other, _)| (*other != name, !other.ends_with(&ending), strsim::levenshtein(other, &name)))
    {
        Some((other, label)) if *other == name => Ok(*label),
        nearest => {
            let hint = nearest.map(|(other, _)| format!(", such as `{other}`")).unwrap_or_default();
            Err(Diagnostic::error(format!("the model has no event `{name}`"))
                .help(format!("give an absolute name{hint}")))
        }
    }
}

struct Inquiry<'a> {
    subject: &'a Subject<'a>,
    label: Label,
    after: Option<Vec<Label>>,
}

impl Analysis for Inquiry<'_> {
    type Output = Option<Result<Disabling, Diagnostic>>;

    fn run<S: Space>(&self, problem: &mut Problem<S>) -> Limited<Self::Output> {
        let mut explainer = self.subject.explainer(problem)?;
        if explainer.is_empty() {
            return Ok(None);
        }
        Ok(Some(match self.asked(explainer.problem, &explainer.supervised.states)? {
            Ok(asked) => Ok(self.answer(&mut explainer, &asked)?),
            Err(error) => Err(error),
        }))
    }
}

impl Inquiry<'_> {
    fn asked<S: Space>(&self, problem: &mut Problem<S>, states: &S::Set) -> Limited<Result<S::Set, Diagnostic>> {
        let Some(after) = &self.after else {
            let asked = problem.region(self.subject.objectives.len(), states)?;
            let error = Diagnostic::error("the supervisor reaches no state that satisfies `--state`")
                .help("weaken the predicate, or ask about an event that leads to such a state");
            return Ok(if problem.space.is_empty(&asked) { Err(error) } else { Ok(asked) });
        };
        let mut asked = problem.space.and(&problem.initial, states)?;
        for (index, &label) in after.iter().enumerate() {
            let steps = problem.space.steps(&problem.system.actions_of(label), &[])?;
            asked = problem.space.image(Forward, &asked, states, &steps)?;
            if problem.space.is_empty(&asked) {
                let names: Vec<_> = after.iter().map(|&label| self.subject.model.label_name(label)).collect();
                let (name, before) = (&names[index], names[..index].join(","));
                let error = Diagnostic::error(format!("step {} of `--after`, {name}, is disabled", index + 1));
                return Ok(Err(error.help(format!("`--event {name} --after '{before}'` says why"))));
            }
        }
        Ok(Ok(asked))
    }

    fn answer<S: Space>(&self, explainer: &mut Explainer<S>, asked: &S::Set) -> Limited<Disabling> {
        let (subject, label, system) = (self.subject, self.label, explainer.problem.system);
        let (states, universe) = (explainer.supervised.states.clone(), explainer.problem.universe.clone());
        let enabled = explainer.sources(label, asked, &states)?;
        let lost = explainer.problem.space.minus(&universe, &states)?;
        let cut = explainer.sources(label, asked, &lost)?;
        let mut example = explainer.cut(Some(label), &cut, &lost)?;
        if example.is_none() && *asked == states && explainer.problem.space.is_empty(&enabled) {
            example = explainer.cut_before(label)?;
        }

        let space = &mut explainer.problem.space;
        let possible = space.or(&enabled, &cut)?;
        let (mut without_step, mut rules) = (space.minus(asked, &possible)?, Vec::new());
        for gate in system.gates.iter().filter(|gate| Label::Event(gate.event) == label) {
            let allowed = space.filter(asked, gate.allows)?;
            without_step = space.and(&without_step, &allowed)?;
            let refused = space.minus(asked, &allowed)?;
            if let Some(state) = space.pick(&refused) {
                let values = subject.values(&state, &system.exprs.support([gate.allows]));
                rules.push(Veto { rule: subject.rule(gate.rule), states: space.count(&refused)?.to_string(), values });
            }
        }
        let mut count = |set| space.count(set).map(|count| count.to_string());
        Ok(Disabling {
            event: subject.model.label_name(label),
            states: count(asked)?,
            enabled: count(&enabled)?,
            rules,
            without_step: count(&without_step)?,
            by_supervisor: count(&cut)?,
            example: example.map(|cut| subject.example(system, &cut)),
        })
    }
}
