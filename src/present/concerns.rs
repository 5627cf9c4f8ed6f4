//! What is valid but probably not meant, as warnings.

use super::names::{Names, target_word, valuation_text};
use super::text::MAX_ITEMS;
use super::wording::{abridged, counted};
use crate::model::{AutomatonId, ComponentId, Exprs, ROOT};
use crate::pipeline::{Concern, Demand};
use crate::source::{Code, Diagnostic};
use crate::synthesis::{Selection, Slip};
use crate::system::{Rule, Usage};

impl Names<'_> {
    pub fn warnings(self, concerns: &[Concern]) -> Vec<Diagnostic> {
        concerns.iter().map(|concern| self.warning(concern)).collect()
    }

    fn warning(self, concern: &Concern) -> Diagnostic {
        let model = self.model;
        match concern {
            Concern::NoInitialState => Diagnostic::warning(Code::NoInitialState, "the model has no initial state").help(
                "every automaton needs an `initial` location, and all `initial` predicates and plant invariants must hold",
            ),
            Concern::HoldsTrivially => {
                Diagnostic::warning(Code::NoInitialState, "there is no initial state, so every property holds trivially")
                    .help("look at the `initial` predicates and the state invariants")
            }
            Concern::NoMarkedState(culprit) => {
                let warning = Diagnostic::warning(Code::NoMarkedState, "the model has no marked state");
                let help = match culprit.filter(|&component| self.has_no_marked_location(component)) {
                    Some(component) => format!("mark a location of {}, with `marked;`", self.component(component)),
                    None => "every automaton needs a `marked` location, a requirement too, and all `marked` predicates must hold".into(),
                };
                let spans = culprit.map(|component| model.components[component].declaration.span);
                spans.into_iter().fold(warning.help(help), |warning, span| warning.label(span, "this is never marked"))
            }
            &Concern::IdleEvent(event) => {
                let message = format!("the model never enables `{}`, in any state", model.event_name(event));
                Diagnostic::warning(Code::IdleEvent, message).at(model.events[event].declaration.span)
            }
            &Concern::EmptyObjective(task) => self
                .about_task(Code::EmptyObjective, task, "holds in no state, so it asks for nothing")
                .help("all declarations of one mode must hold together; see whether two of them exclude each other"),
            &Concern::Slip(task, Slip::Unreachable) => self
                .about_task(Code::EmptyObjective, task, "has no reachable state, so it asks for nothing")
                .help("see whether the plant can enter it without breaking a requirement"),
            Concern::Slip(task, Slip::NoTarget { unmarked, modes }) => self.no_target(*task, unmarked, modes.as_ref()),
            Concern::Blocking { start, state } => {
                let differs = self.valuation(state, |variable| start == state || start[variable] != state[variable]);
                let message = "the supervisor can reach a state from which no marked state can be reached";
                Diagnostic::warning(Code::Blocking, format!("{message}, such as: {}", valuation_text(&differs, MAX_ITEMS))).help(
                    "states outside the modes owe nothing; to rule this out, add a bare `@@nonblocking` to the model, or use `--standard`",
                )
            }
            &Concern::FailingPredicate(span, usage) => {
                let message = match usage {
                    Usage::Initial => "an initial predicate or value here fails to evaluate in a state, which is then not initial",
                    Usage::Marked => "a marker predicate here fails to evaluate in a reachable state, which is then not marked",
                    Usage::Objective => "an expression of this objective fails to evaluate in a reachable state, and counts as false or 0",
                };
                Diagnostic::warning(Code::FailingPredicate, message)
                    .at(span)
                    .help("rule out the division by zero, overflow or bad index first, as in `y != 0 and 6 div y > 0`")
            }
            Concern::Renamed { wanted, name } => {
                Diagnostic::warning(Code::SupervisorRenamed, format!("the supervisor is named `{name}`, since `{wanted}` is taken"))
            }
            &Concern::FailingStep(event, rule) => {
                let how = if matches!(rule, Rule::Range(_)) { "leaves this range" } else { "fails to evaluate this" };
                let message = format!("the product lacks the steps in which `{}` {how}", model.event_name(event));
                Diagnostic::warning(Code::FailingStep, message).at(rule.span(model)).help("`cifmodal check` shows a run that leads there")
            }
            Concern::MaximalityUnchecked => {
                Diagnostic::warning(Code::MaximalityUnchecked, "maximality is not checked, since the supervisor is not correct")
                    .help("mend the violations first")
            }
            Concern::OtherPlant(other) => super::verdicts::other_plant(other),
            Concern::Unenforced(rules) => {
                let count = counted(rules.len(), "violated requirement");
                Diagnostic::warning(Code::UnenforcedRequirements, format!("the supervisor's file itself holds {count}"))
                    .help("older releases of ESCET left those in as a part of the supervisor; if so, use `--enforce-requirements`")
            }
            &Concern::DisjointGroup(id) => {
                self.about_automaton(Code::DisjointGroups, id, "starts a group that shares no event with the automata before it")
            }
            &Concern::EmptyAlphabet(id) => self.about_automaton(Code::EmptyAlphabet, id, "has an empty alphabet"),
            &Concern::MarkedDeadlock(span) => Diagnostic::warning(Code::MarkedDeadlock, "this marked location has no edge").at(span),
            &Concern::SingleUse(event, id) => {
                self.about_automaton(Code::SingleUseControllable, id, &format!("is the only one with `{}`", model.event_name(event)))
            }
        }
    }

    fn about_automaton(self, code: Code, id: AutomatonId, what: &str) -> Diagnostic {
        let message = format!("automaton `{}` {what}", self.model.automaton_name(id));
        Diagnostic::warning(code, message).at(Rule::Automaton(id).span(self.model))
    }

    fn about_task(self, code: Code, task: usize, what: &str) -> Diagnostic {
        let warning = Diagnostic::warning(code, format!("{} {what}", self.task(task)));
        self.span(Demand::Objective(task)).into_iter().fold(warning, Diagnostic::at)
    }

    fn has_no_marked_location(self, component: ComponentId) -> bool {
        let automaton = self.model.components[component].automaton.map(|id| &self.model.automata[id]);
        automaton.is_some_and(|it| it.locations.iter().all(|location| location.marked == Exprs::FALSE))
    }

    fn no_target(self, task: usize, unmarked: &[ComponentId], modes: Option<&Selection>) -> Diagnostic {
        let objective = self.objective(task);
        let which = modes.map(|modes| format!(" where {}", self.selection(modes))).unwrap_or_default();
        let warning =
            self.about_task(Code::NoTarget, task, &format!("has no reachable {} state{which}", target_word(objective)));
        let named = |wanted: bool| {
            let components = unmarked.iter().filter(|&&it| it != ROOT && self.has_no_marked_location(it) == wanted);
            Vec::from_iter(components.map(|&component| self.component(component)))
        };
        let field = if objective.each.is_empty() { "within" } else { "each" };
        warning.help(match (&named(true)[..], &named(false)[..]) {
            ([], []) => {
                "a supervisor has to avoid all of it; `@@nonblocking` can give it a `goal` or a `marking` of its own"
                    .into()
            }
            ([], names) => format!(
                "never marked in it: {}; leave that out with `@@nonblocking({field}: …, marking: \"*, -{}\")`\n\
                 for a held button, put only the actuators in `marking`, and add `events: \"controllable\"`",
                names.join(", "),
                names.join(", -")
            ),
            (names, _) => format!("mark a location of {}, with `marked;`", abridged(names, MAX_ITEMS)),
        })
    }
}
