//! The warnings that take sets of states to find.

use super::narration::{selection_text, valuation};
use crate::limits::Limited;
use crate::model::{Exprs, Model, Objective, ROOT};
use crate::source::{Code, Diagnostic};
use crate::space::Space;
use crate::synthesis::{Problem, Slip};

/// Each takes a look at every component, and a few say enough.
const MAX_SLIPS: usize = 20;

/// What ESCET warns about too: no initial state, no marked state, and events that the model itself never enables.
pub fn model_warnings<S: Space>(model: &Model, problem: &mut Problem<S>) -> Limited<Vec<Diagnostic>> {
    let (system, mut warnings) = (problem.system, Vec::new());
    if problem.space.is_empty(&problem.initial) {
        let help =
            "every automaton needs an `initial` location, and all `initial` predicates and plant invariants must hold";
        warnings.push(Diagnostic::warning(Code::NoInitialState, "the model has no initial state").help(help));
    }
    if problem.holds_nowhere(system.marked)? && system.tasks.iter().any(|task| task.objective.marking.is_none()) {
        let help =
            "every automaton needs a `marked` location, a requirement too, and all `marked` predicates must hold";
        let culprit = system.markings.position(|&marking| marking == Exprs::FALSE).map(|id| &model.components[id]);
        let warning = Diagnostic::warning(Code::NoMarkedState, "the model has no marked state").help(help);
        warnings
            .push(culprit.iter().fold(warning, |warning, c| warning.label(c.declaration.span, "this is never marked")));
    }
    for &(event, enabled) in &system.enablings {
        if problem.holds_nowhere(enabled)? {
            let message = format!("the model never enables `{}`, in any state", model.event_name(event));
            warnings.push(Diagnostic::warning(Code::IdleEvent, message).at(model.events[event].declaration.span));
        }
    }
    Ok(warnings)
}

pub fn slips<S: Space>(model: &Model, problem: &mut Problem<S>, reachable: &S::Set) -> Limited<Vec<Diagnostic>> {
    let mut warnings = Vec::new();
    if problem.space.is_empty(reachable) {
        return Ok(warnings);
    }
    for task in problem.suspects(reachable)? {
        if warnings.len() < MAX_SLIPS {
            let objective = &problem.system.tasks[task].objective;
            warnings.extend(problem.slip(task, reachable)?.map(|slip| describe(model, objective, slip)));
        }
    }
    Ok(warnings)
}

fn describe(model: &Model, objective: &Objective, slip: Slip) -> Diagnostic {
    let title = objective.title();
    let warning = match slip {
        Slip::Empty => {
            Diagnostic::warning(Code::EmptyObjective, format!("{title} holds in no state, so it asks for nothing"))
                .help("all declarations of one mode must hold together; see whether two of them exclude each other")
        }
        Slip::Unreachable => {
            Diagnostic::warning(Code::EmptyObjective, format!("{title} has no reachable state, so it asks for nothing"))
                .help("see whether the plant can enter it without breaking a requirement")
        }
        Slip::NoTarget { unmarked, modes } => {
            let target = objective.target_word();
            let which = modes.map(|modes| format!(" where {}", selection_text(model, &modes))).unwrap_or_default();
            let warning =
                Diagnostic::warning(Code::NoTarget, format!("{title} has no reachable {target} state{which}"));
            let names = unmarked.iter().filter(|&&component| component != ROOT);
            let names: Vec<_> = names.map(|&component| model.component_name(component)).collect();
            let field = if objective.each.is_empty() { "within" } else { "each" };
            let help = match &names[..] {
                [] => "a supervisor has to avoid all of it; `@@nonblocking` can give it a `goal` or a `marking` of its own".into(),
                _ => format!(
                    "never marked in it: {}; leave that out with `@@nonblocking({field}: …, marking: \"*, -{}\")`",
                    names.join(", "),
                    names.join(", -")
                ),
            };
            warning.help(help)
        }
    };
    objective.declarations.first().into_iter().fold(warning, |warning, &span| warning.at(span))
}

/// Warns if a supervisor with these reachable `states` meets its objectives, but is blocking in the ordinary sense.
pub fn blocking<S: Space>(model: &Model, problem: &mut Problem<S>, states: &S::Set) -> Limited<Option<Diagnostic>> {
    let blocking = problem.blocking(states)?;
    let Some(state) = problem.space.pick(&blocking) else { return Ok(None) };
    let initial = problem.space.and(&problem.initial, states)?;
    let start = problem.space.pick(&initial).filter(|start| *start != state);
    let differs =
        valuation(model, &state, |variable| start.as_ref().is_none_or(|start| start[variable] != state[variable]));
    let mut example: Vec<_> = differs.iter().take(8).map(|(name, value)| format!("{name} = {value}")).collect();
    example.extend((differs.len() > example.len()).then(|| "…".into()));
    let message = "the supervisor can reach a state from which no marked state can be reached";
    Ok(Some(Diagnostic::warning(Code::Blocking, format!("{message}, such as: {}", example.join(", "))).help(
        "states outside the modes owe nothing; to rule this out, add a bare `@@nonblocking` to the model, or use `--standard`",
    )))
}
