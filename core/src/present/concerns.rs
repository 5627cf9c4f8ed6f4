//! What is valid but probably not meant, as warnings.

use super::annotation::{annotation, replacing};
use super::names::{Names, Valuation, target_word, valuation_text};
use super::text::MAX_ITEMS;
use super::wording::{abridged, counted};
use crate::model::{AutomatonId, ComponentId, Expr, ExprId, Exprs, Form, Kind, ROOT};
use crate::pipeline::{Concern, Demand, Remedy};
use crate::sorting::Sort;
use crate::source::{Code, Diagnostic, Span};
use crate::space::State;
use crate::synthesis::NoTarget;
use crate::system::{Doubt, Rule, Usage};

impl Names<'_> {
    pub fn warnings(self, concerns: &[Concern]) -> Vec<Diagnostic> {
        concerns.iter().map(|concern| self.warning(concern)).collect()
    }

    fn warning(self, concern: &Concern) -> Diagnostic {
        let model = self.model;
        match concern {
            Concern::NoInitialState(places) => {
                let warning = Diagnostic::warning(Code::NoInitialState, "there is no initial state, so nothing can be verified or controlled");
                let label = if places.len() > 1 { "no state meets all of these conditions" } else { "no state meets this condition" };
                // The last conditions are those of the supervisors and requirements, where the mistake is most likely.
                let mut places = places.clone();
                places.order_by_key(|span| std::cmp::Reverse(*span));
                let invariants = model.invariants.iter().filter(|it| it.form == Form::State && it.kind != Kind::Requirement);
                let excluding = invariants.map(|it| (it.declaration.span, "an initial state also has to meet this invariant"));
                let labels = places.iter().map(|&span| (span, label)).take(MAX_ITEMS).chain(excluding.take(usize::from(places.len() < 2)));
                labels.fold(warning, |warning, (span, label)| warning.label(span, label)).help(
                    "every automaton needs an `initial` location, and all `initial` predicates and state invariants must hold together",
                )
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
                .about_task(Code::EmptyObjective, task, "applies to no state that the plant can reach, so it guarantees nothing")
                .help("all declarations of one mode must hold together, and so must `from` and `within`; see whether they exclude each other"),
            Concern::FaultOutsideFamily(span, faults) => self.outside_family(*span, faults),
            Concern::NoTarget(task, lack, remedy) => self.no_target(*task, lack, remedy.as_deref()),
            Concern::Blocking { start, state } => self.blocking(start, state),
            Concern::FailingPredicate(Doubt { span, usage, predicate, .. }, state) => {
                let (what, effect) = match usage {
                    Usage::Initial => ("an initial predicate or value", "which would then not be an initial state"),
                    Usage::Marked => ("a marker predicate", "which would then not be marked"),
                    Usage::Objective => ("an expression of this annotation", "where it would count as false or 0"),
                };
                let state = self.state_with(&self.values(state, &self.system.exprs.support([*predicate])));
                Diagnostic::warning(Code::FailingPredicate, format!("{what} fails to evaluate in {state}, {effect}"))
                    .at(*span)
                    .help("rule out the division by zero, overflow or bad index first, as in `y != 0 and 6 div y > 0`")
            }
            &Concern::DroppedObjective(task) => self
                .about_task(Code::DroppedObjective, task, "would be missing from the product, so that synthesis from that would ignore it")
                .help("a product keeps only the named modes that it enters; `--ignore-modes` writes it without any"),
            Concern::Renamed { wanted, name } => {
                Diagnostic::warning(Code::SupervisorRenamed, format!("the supervisor is named `{name}`, since `{wanted}` is taken"))
            }
            &Concern::FailingStep(event, rule, ref state) => {
                let how = if matches!(rule, Rule::Range(_)) { "leaves this range" } else { "fails to evaluate this" };
                let (event, state) = (model.event_name(event), self.state_with(&self.valuation(state, |_| true)));
                Diagnostic::warning(Code::FailingStep, format!("the product would lack a step, since `{event}` {how} in {state}"))
                    .at(rule.span(model))
                    .help("give the edge a guard that rules this out; `cifmodal check` shows a trace that leads there")
            }
            Concern::MaskedInput(event, rule, run) => self.masked_input(*event, *rule, run.as_ref()),
            &Concern::WrittenOutside(variable) => self.written_outside(variable),
            Concern::BeyondPlcgen(span, what) => super::cycles::beyond_plcgen(*span, what),
            &Concern::LongCycle(events) => super::cycles::long_cycle(events),
            Concern::MaximalityUnchecked => {
                Diagnostic::warning(Code::MaximalityUnchecked, "maximality is not checked, since the supervisor is not correct")
                    .help("fix the violations first")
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

    fn state_with(self, values: &Valuation) -> String {
        if values.is_empty() {
            "every state".into()
        } else {
            format!("the state with {}", valuation_text(values, MAX_ITEMS))
        }
    }

    fn blocking(self, start: &State, state: &State) -> Diagnostic {
        let differing = self.valuation(state, |variable| start[variable] != state[variable]);
        let which = if start == state { "the initial state".into() } else { self.state_with(&differing) };
        let message = format!(
            "the declared objectives hold, but the system is blocking: no marked state can be reached from {which}"
        );
        let own = |task: &usize| self.objective(*task).notion.replaces_standard();
        let first = (0..self.system.tasks.len()).find(own);
        let label = match first.map(|task| target_word(self.objective(task))) {
            Some("goal") => "this replaces ordinary nonblocking, and asks for its goal instead of a marked state",
            _ => "this replaces ordinary nonblocking",
        };
        let spans = first.and_then(|task| self.span(Demand::Objective(task)));
        spans
            .into_iter()
            .fold(Diagnostic::warning(Code::Blocking, message), |warning, span| warning.label(span, label))
            .help("to have synthesis avoid such states too, pass `--standard`, or start the model with: @@nonblocking")
    }

    fn outside_family(self, span: Span, faults: &[ExprId]) -> Diagnostic {
        let names = Vec::from_iter(faults.iter().map(|&fault| self.expr(fault)));
        let message = format!(
            "this pattern also matches {}, which no family has as a member, so no objective covers that",
            abridged(&names, MAX_ITEMS)
        );
        let warning = Diagnostic::warning(Code::FaultOutsideFamily, message).at(span);
        let families = self.model.objectives.iter().filter(|it| !it.each.is_empty());
        let Some(family) = families.min_by_key(|it| it.faults.is_none()) else { return warning };
        let member = |&fault: &ExprId| match self.model.exprs[fault] {
            Expr::At(pointer, _) => self.system.reads[pointer],
            _ => fault,
        };
        let mut wider = family.clone();
        wider.each.extend(indexmap::IndexSet::<_>::from_iter(faults.iter().map(member)));
        warning.help(format!(
            "to cover that too, {}\n{}\nif it is no fault, end the pattern with `, -{}`",
            replacing(self, family),
            annotation(self, &wider, String::new()),
            names.join(", -")
        ))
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

    fn no_target(self, task: usize, NoTarget { unmarked, modes }: &NoTarget, remedy: Option<&Remedy>) -> Diagnostic {
        let which = modes.as_ref().map(|modes| format!(" where {}", self.selection(modes))).unwrap_or_default();
        let what = format!("has no reachable {} state{which}", target_word(self.objective(task)));
        let named = |wanted: bool| {
            let components = unmarked.iter().filter(|&&it| self.has_no_marked_location(it) == wanted);
            abridged(&Vec::from_iter(components.map(|&component| self.component(component))), MAX_ITEMS)
        };
        self.about_task(Code::NoTarget, task, &what).help(match (&*named(true), &*named(false), remedy) {
            ("", "", _) if self.objective(task).goal != Exprs::TRUE => {
                "a supervisor has to avoid all those states; weaken the `goal`, or exclude them with `within` or `from`".into()
            }
            ("", "", _) if self.objective(task).marking.is_some() => {
                "a supervisor has to avoid all those states; list less in the `marking`, or exclude them with `within` or `from`".into()
            }
            ("", "", _) => {
                "a supervisor has to avoid all of it; `@@nonblocking` can give it a `goal` or a `marking` of its own"
                    .into()
            }
            ("", names, Some(remedy)) => format!("never marked in it: {names}\n{}", self.remedy(remedy)),
            ("", names, None) => {
                format!("never marked in it: {names}; an objective can leave that out with its field `marking`")
            }
            (names, ..) => format!("mark a location of {names}, with `marked;`"),
        })
    }

    /// Ends with the lines to paste.
    fn remedy(self, Remedy { objective, plain_loss, given_up }: &Remedy) -> String {
        let loss = match plain_loss.as_deref() {
            None => Some("no supervisor would exist".to_owned()),
            Some([]) => None,
            Some(lost) => Some(format!("{} could never happen", abridged(&self.events(lost), 3))),
        };
        let name = |&it: &ComponentId| match self.model.components[it].automaton {
            None if it == ROOT => "the marker predicates of the top level".to_owned(),
            None => format!("the marker predicates of {}", self.component(it)),
            Some(_) => self.component(it),
        };
        let advice = match (loss, &Vec::from_iter(given_up.iter().map(name))[..]) {
            (None, _) => "to leave that out of the marking, which loses no event, declare this instead:".to_owned(),
            (Some(loss), []) => format!(
                "declare this instead to leave that out of the marking; then {loss}, and `cifmodal explain` says why:"
            ),
            (Some(loss), more) => format!(
                "if only that were left out of the marking, {loss}\nto lose no event, declare this instead, which also leaves out {}:",
                abridged(more, MAX_ITEMS)
            ),
        };
        format!("{advice}\n{}\n@@nonblocking", annotation(self, objective, String::new()))
    }
}
