//! For each controllable event, all that restricts it.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use maud::{Markup, html};
use num_bigint::BigUint;

use super::pieces::{Part, Renderer, badge, bullets, left_out, number, rows, states};
use cifmodal_core::emit::cif::expr_text;
use cifmodal_core::model::{
    AutomatonId, DefinitionId, Edge, EventId, Expr, ExprId, Exprs, Form, Invariant, Kind, Label, Location, Model, ROOT,
};
use cifmodal_core::pipeline::{Disabling, Dormancy};
use cifmodal_core::present::explanation::dormancy;
use cifmodal_core::present::wording::counted;
use cifmodal_core::syntax::Tokens;

/// So many of the parts that a guard shares with others are spelt out below it. The rest are a link away.
const PARTS_IN_PLACE: usize = 6;

/// Where an event is disabled, and why it never happens, if it does not.
pub type Answer = (Disabling, Option<Dormancy>);

pub struct Events<'a> {
    pub renderer: Renderer<'a>,
    /// The controlled system of the symbolic engine, whose last automaton has the guards.
    pub controlled: Option<&'a Model>,
    pub is_empty: bool,
    pub never: &'a [EventId],
    pub answers: &'a BTreeMap<EventId, Answer>,
    /// Why some have no answer.
    pub outcome: &'a Part<()>,
}

/// The predicates of a supervisor automaton.
struct Guards<'a> {
    model: &'a Model,
    of_event: BTreeMap<EventId, ExprId>,
    initial: &'a [ExprId],
    parts: IndexMap<String, DefinitionId>,
}

impl<'a> Guards<'a> {
    fn of(model: &'a Model) -> Option<Self> {
        let supervisor = model.automata.last()?;
        let edges = supervisor.locations.iter().flat_map(|location| &location.edges);
        let parts =
            model.definitions.iter_enumerated().filter(|(_, part)| part.declaration.scope == supervisor.component);
        Some(Self {
            model,
            of_event: edges.map(|edge| (edge.events[0].0, edge.guard)).collect(),
            initial: &model.components[supervisor.component].initial,
            parts: parts.map(|(id, part)| (model.absolute_name(&part.declaration), id)).collect(),
        })
    }

    /// An expression with a link for each shared part, which is added to `named`.
    fn linked(&self, expr: ExprId, named: &mut IndexSet<usize>) -> Markup {
        let (text, mut done) = (expr_text(self.model, expr), 0);
        let links = Tokens::new(&text, 0)
            .filter_map(|token| Some((token, self.parts.get_index_of(&token.text.replace('$', ""))?)));
        let pieces = links
            .map(|(token, part)| (&text[std::mem::replace(&mut done, token.end())..token.start], token.text, part));
        let pieces = Vec::from_iter(pieces);
        named.extend(pieces.iter().map(|piece| piece.2));
        html! { code { @for (before, name, part) in pieces { (before) a href={ "#part-" (part) } { (name) } } (&text[done..]) } }
    }

    fn part(&self, index: usize, named: &mut IndexSet<usize>) -> Markup {
        let (name, &id) = self.parts.get_index(index).expect("a link is to a part");
        html! { code { (name) " = " } (self.linked(self.model.definitions[id].value, named)) }
    }

    fn spelt_out(&self, expr: ExprId) -> Markup {
        let (mut named, mut parts) = (IndexSet::new(), Vec::new());
        let guard = self.linked(expr, &mut named);
        while let Some(&next) = named.get_index(parts.len()).filter(|_| parts.len() < PARTS_IN_PLACE) {
            parts.push(self.part(next, &mut named));
        }
        html! { (guard) @if !parts.is_empty() { ", where" (bullets(&parts)) } }
    }
}

/// What has a say in an event.
#[derive(Default)]
struct Say<'a> {
    edges: BTreeMap<AutomatonId, Vec<(&'a Location, &'a Edge)>>,
    invariants: Vec<&'a Invariant>,
}

fn says(model: &Model) -> BTreeMap<EventId, Say<'_>> {
    let mut says = BTreeMap::<_, Say>::new();
    for (id, automaton) in model.automata.iter_enumerated() {
        automaton.alphabet.iter().for_each(|&event| _ = says.entry(event).or_default().edges.entry(id).or_default());
        for (location, edge) in
            automaton.locations.iter().flat_map(|location| location.edges.iter().map(move |edge| (location, edge)))
        {
            edge.events.iter().for_each(|&(event, _)| {
                says.entry(event).or_default().edges.entry(id).or_default().push((location, edge))
            });
        }
        automaton.monitors.iter().for_each(|&event| _ = says.entry(event).or_default().edges.remove(&id));
    }
    for (event, invariant) in model.invariants.iter().filter_map(|invariant| Some((invariant.form.event()?, invariant)))
    {
        says.entry(event).or_default().invariants.push(invariant);
    }
    says
}

impl Events<'_> {
    pub fn section(&self) -> Markup {
        let (model, guards) = (self.renderer.names.model, self.controlled.and_then(Guards::of));
        let (says, nothing) = (says(model), Say::default());
        let events = model.events.indices().filter(|&event| model.events[event].controllable);
        let events = Vec::from_iter(
            events.map(|event| self.event(event, says.get(&event).unwrap_or(&nothing), guards.as_ref())),
        );
        html! {
            p { "An event can happen only where the plant, each requirement and the supervisor all allow it. A requirement on states, or the range of a variable, acts through what synthesis adds." }
            @if let Err(failure) = self.outcome {
                (left_out("the numbers and the example for the events that have none below", failure, "explain --event"))
            }
            @if events.is_empty() { p { "The model has no controllable event." } }
            (rows("events", &events))
            @if let Some(guards) = &guards {
                @for &initial in guards.initial { div { "The supervisor allows a start only where " (guards.spelt_out(initial)) } }
                @if !guards.parts.is_empty() {
                    h3 { "Shared parts of guards" }
                    p { "The supervisor's file names " (counted(guards.parts.len(), "condition")) " that would otherwise be written many times." }
                    (rows("shared parts", &Vec::from_iter((0..guards.parts.len()).map(|part| html! { div.row id={ "part-" (part) } { (guards.part(part, &mut IndexSet::new())) } }))))
                }
            }
        }
    }

    fn event(&self, event: EventId, say: &Say, guards: Option<&Guards>) -> Markup {
        let (renderer, names) = (self.renderer, self.renderer.names);
        let (answer, is_in_use) = (self.answers.get(&event).map(|it| &it.0), names.system.is_in_use(event));
        let is_never = !is_in_use || !self.is_empty && self.never.contains(&event);
        let dormant = self.answers.get(&event).and_then(|it| it.1.as_ref());
        let [plant, requirements] = [Kind::Plant, Kind::Requirement].map(|kind| self.rules(say, kind));
        html! {
            div.row {
                h3 { code { (names.model.event_name(event)) } @if is_never { " " (badge("never enabled", false)) } }
                dl {
                    dt { "Plant" } dd { @if !is_in_use { "no automaton takes part in it" } @else if plant.is_empty() { "always allows it" } (bullets(&plant)) }
                    dt { "Requirements" } dd { @if requirements.is_empty() { "none names it" } (bullets(&requirements)) }
                    @if is_in_use && !self.is_empty {
                        dt { "Synthesis adds" }
                        dd { (self.addition(guards.and_then(|it| Some((it, *it.of_event.get(&event)?))), answer)) }
                    }
                    @if let Some(why) = dormant { dt { "Why never" } dd { (dormancy(names, Label::Event(event), why)) } }
                    @if let Some(answer) = answer { dt { "Enabled in" } dd { (number(&answer.enabled)) " of " (states(&answer.states)) } }
                }
                @if let Some(cut) = answer.and_then(|answer| answer.example.as_ref()) {
                    details { summary { "Why the supervisor disables it" } (renderer.example(cut)) }
                }
            }
        }
    }

    fn addition(&self, guard: Option<(&Guards, ExprId)>, answer: Option<&Disabling>) -> Markup {
        let alone = answer.map(|answer| &answer.by_supervisor).filter(|&count| *count != BigUint::ZERO);
        let failing = answer.map(|answer| &answer.without_step).filter(|&count| *count != BigUint::ZERO);
        html! {
            @match guard {
                Some((_, Exprs::TRUE)) if alone.is_some() => "no guard: the requirements on states stay in its file, and see to that",
                Some((_, Exprs::TRUE)) => "nothing beyond the above",
                Some((guards, guard)) if guards.model.exprs[guard] == Expr::Bool(false) => { "the guard " code { "false" } ": it always disables it" }
                Some((guards, guard)) => { "the guard " (guards.spelt_out(guard)) }
                None if answer.is_some() && alone.is_none() && failing.is_none() => "nothing beyond the above",
                None => "the supervisor automaton has an edge for it only where it is safe",
            }
            @if let Some(count) = alone { p.quiet { "That disables it in " (states(count)) " in which the above allow it." } }
            @if let Some(count) = failing {
                p.quiet { "In " (states(count)) " the above allow it, but its step would leave a range, fail to evaluate or violate a plant invariant." }
            }
        }
    }

    fn rules(&self, say: &Say, kind: Kind) -> Vec<Markup> {
        let (renderer, model) = (self.renderer, self.renderer.names.model);
        let automata = say.edges.iter().filter(|&(&id, _)| model.automata[id].kind == kind).map(|(&id, edges)| {
            let ways = edges.iter().map(|(location, edge)| html! {
                @if !location.declaration.name.is_empty() { "in " code { (location.declaration.name) } ": " }
                (renderer.quotation(edge.span))
                (self.resolved(edge.guard, renderer.written(edge.span), model.automata[id].component))
            });
            html! { code { (model.automaton_name(id)) } @if edges.is_empty() { " blocks it: it has it in its alphabet, and on no edge" } @else { (bullets(&Vec::from_iter(ways))) } }
        });
        let invariants = say.invariants.iter().filter(|invariant| invariant.kind == kind).map(|invariant| {
            let (scope, span) = (invariant.declaration.scope, invariant.declaration.span);
            let location = invariant.location.zip(model.components[scope].automaton).map(|(at, id)| &model.automata[id].locations[at as usize]);
            html! {
                @if let Some(location) = location.filter(|it| !it.declaration.name.is_empty()) { "while in " code { (model.absolute_name(&location.declaration)) } ": " }
                (renderer.quotation(span))
                @if !matches!(invariant.form, Form::State) { (self.resolved(invariant.predicate, renderer.written(span), scope)) }
            }
        });
        automata.chain(invariants).collect()
    }

    /// Inside a component, the text may be that of a definition, and so does not tell which instance it reads.
    fn resolved(&self, predicate: ExprId, written: String, scope: cifmodal_core::model::ComponentId) -> Markup {
        let meant = Some(self.renderer.names.expr(predicate))
            .filter(|meant| scope != ROOT && predicate != Exprs::TRUE && !written.contains(meant));
        html! { @if let Some(meant) = meant { div.quiet { "Its condition, in full names: " code { (meant) } } } }
    }
}
