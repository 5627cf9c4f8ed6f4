//! The jobs whose result is one explicit automaton: synthesis on the explicit engine, and the synchronous product.

use index_vec::{IndexVec, index_vec};

use super::determinism::explore_deterministic;
use super::synthesize::{Job, Synthesis, Writer, free_name};
use super::{Failure, Settings};
use crate::emit::{self, AutomatonFile, Heading};
use crate::explicit::{Automaton, Explicit};
use crate::limits::Limited;
use crate::model::{EventId, Exprs, Kind, Label, Model};
use crate::source::{Code, Diagnostic};
use crate::space::Space;
use crate::synthesis::{Problem, supervise};
use crate::system::{Purpose, Rule, System};

/// The synchronous product of a model.
pub struct Product {
    pub states: usize,
    pub transitions: u64,
    pub warnings: Vec<Diagnostic>,
    /// `None` if there is no initial state.
    pub writer: Option<Writer>,
}

pub(super) fn synthesize(job: &Job) -> Result<Synthesis, Failure> {
    let (model, system, style) = (job.model, job.system, job.style);
    if let Some(group) = style.namespace.first().filter(|group| emit::top_level_names(model).contains(group.as_str())) {
        let error = Diagnostic::error(format!("the namespace cannot start with `{group}`: the model uses that name"));
        return Err(error.help("choose another namespace").into());
    }
    let mut problem = Problem::new(explore_deterministic(model, system, job.settings)?, system)?;
    let supervised = supervise(&mut problem)?;
    let mut synthesis = job.outcome(&mut problem, &supervised)?;
    synthesis.summary.explored = Some(problem.space.size());
    if problem.space.is_empty(&supervised.states) {
        synthesis.summary.transitions = Some(0);
        return Ok(synthesis);
    }

    let automaton = problem.space.into_automaton(&supervised.states, style.minimize)?;
    let mut occurrences: IndexVec<EventId, u64> = index_vec![0; model.events.len()];
    automaton.transitions().for_each(|event| occurrences[event] += 1);
    let controllable = system.controls.iter().map(|control| control.event);
    let never_enabled: Vec<_> = controllable.filter(|&event| occurrences[event] == 0).collect();
    synthesis.summary.never_enabled = job.event_names(&never_enabled);
    synthesis.summary.transitions = Some(occurrences.iter().sum());
    synthesis.summary.minimized = style.minimize.then(|| (automaton.locations(), automaton.edge_count()));
    let heading = Heading {
        comment: job.header(),
        kind: Kind::Supervisor,
        name: job.name.clone(),
        namespace: style.namespace.clone(),
        alphabet: alphabet(system),
        keeps_channels: true,
        shows_states: !style.omits_states,
    };
    synthesis.writer = Some(writer(model, automaton, heading));
    Ok(synthesis)
}

/// All automata and invariants restrict the product alike, whatever their kind and whether an event is controllable.
pub fn product(model: &Model, settings: &Settings) -> Result<Product, Failure> {
    settings.budget.enter("preparing");
    let mut system = System::new(model, &settings.objectives(model), Purpose::Synthesis)?;
    let broken: Vec<_> = system.hazards.iter().filter(|hazard| hazard.event.is_none()).map(|h| h.states).collect();
    let broken = system.exprs.or(broken);
    let conditions = [system.valid, system.exprs.not(broken)];
    (system.valid, system.admitted) = (system.exprs.and(conditions), Exprs::TRUE);

    let mut space = explore_deterministic(model, &system, settings)?;
    let all = space.universe()?;
    if space.is_empty(&all) {
        return Ok(Product { states: 0, transitions: 0, warnings: Vec::new(), writer: None });
    }
    let warnings = failing_steps(model, &system, &mut space)?;
    let automaton = space.into_automaton(&all, false)?;
    let mut kinds = model.automata.iter().map(|automaton| automaton.kind);
    let heading = Heading {
        comment: "The synchronous product, computed by cifmodal.".into(),
        kind: kinds.next().filter(|&first| kinds.all(|kind| kind == first)).unwrap_or(Kind::Plant),
        name: free_name(model, "product"),
        namespace: Vec::new(),
        alphabet: alphabet(&system),
        keeps_channels: false,
        shows_states: true,
    };
    let (states, transitions) = (automaton.locations(), automaton.edge_count());
    Ok(Product { states, transitions, warnings, writer: Some(writer(model, automaton, heading)) })
}

/// A step that fails is not in the product. That hides a fault if nothing can disable the step.
fn failing_steps(model: &Model, system: &System, space: &mut Explicit) -> Limited<Vec<Diagnostic>> {
    let (all, mut warnings) = (space.universe()?, Vec::new());
    for hazard in &system.hazards {
        let (event, span, how) = match (hazard.event, hazard.rule) {
            (Some(event), Rule::Range(id)) => (event, model.variables[id].declaration.span, "leaves this range"),
            (Some(event), Rule::Evaluation(span)) => (event, span, "fails to evaluate this"),
            _ => continue,
        };
        if !space.filter_value(&all, hazard.states, 1)?.is_clear() {
            let name = model.event_name(event);
            let warning =
                Diagnostic::warning(Code::FailingStep, format!("the product lacks the steps in which `{name}` {how}"));
            warnings.push(warning.at(span).help("`cifmodal check` shows a run that leads there"));
        }
    }
    Ok(warnings)
}

/// The events that are in use.
fn alphabet(system: &System) -> Vec<EventId> {
    let uncontrollable = system.actions.iter().filter_map(|action| match action.label {
        Label::Event(event) if !action.controllable => Some(event),
        _ => None,
    });
    let mut events: Vec<_> = system.controls.iter().map(|control| control.event).chain(uncontrollable).collect();
    events.sort_unstable();
    events.dedup();
    events
}

fn writer(model: &Model, automaton: Automaton, heading: Heading) -> Writer {
    let file = AutomatonFile::new(model, automaton, heading);
    Box::new(move |out| file.write(out))
}
