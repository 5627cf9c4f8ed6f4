//! The states of a small model, or else the automata that a violation names.

use std::collections::VecDeque;

use indexmap::{IndexMap, IndexSet};
use maud::{Markup, PreEscaped, html};

use super::pieces::codes;
use super::svg::{Figure, Line, Place, Svg};
use cifmodal_core::emit::picture::{Drawing, colour};
use cifmodal_core::model::{AutomatonId, Exprs, VariableId};
use cifmodal_core::pipeline::{Demand, Violation};
use cifmodal_core::present::Names;
use cifmodal_core::space::State;
use cifmodal_core::synthesis::{Chain, Ending};
use cifmodal_core::system::Rule;

pub const STYLE: &str = include_str!("drawing.css");

/// A drawing up to this size fits a sheet of A4 with letters of over 6 points. A larger one gets shorter texts, with a key.
const LARGEST: (f64, f64) = (900.0, 1180.0);
const MAX_AUTOMATA: usize = 6;
const MAX_LOCATIONS: usize = 40;
/// The characters of a line in a box.
const LINE: usize = 26;

/// A state in which something goes wrong, and the automata that have to do with that.
pub struct Scene {
    pub state: State,
    pub automata: IndexSet<AutomatonId>,
}

impl Scene {
    fn new(names: Names, state: &State, rule: Option<Rule>, variables: impl Iterator<Item = VariableId>) -> Self {
        let named = rule.and_then(|rule| if let Rule::Automaton(id) = rule { Some(id) } else { None });
        let owners =
            variables.filter(|&it| it < names.model.variables.next_idx()).filter_map(|it| names.model.owner(it));
        Self { state: state.clone(), automata: named.into_iter().chain(owners).collect() }
    }

    pub fn of_chain(names: Names, chain: &Chain) -> Self {
        let read = match &chain.ending {
            Ending::Hazard(index) => names.system.exprs.support([names.system.hazards[*index].states]),
            Ending::DeadEnd(dead_end) => dead_end.variables.clone(),
            Ending::Unknown => Vec::new(),
        };
        let rule =
            names.culprit(chain).and_then(|it| if let Demand::Requirement(rule) = it { Some(rule) } else { None });
        Self::new(names, chain.end(), rule, read.into_iter().chain(changed(&chain.start, chain.end())))
    }

    pub fn of_violation(names: Names, violation: &Violation) -> Option<Self> {
        let (run, sequels) = (violation.run.trace()?, violation.flaw.sequels());
        let later = sequels.iter().flat_map(|sequel| &sequel.steps).flat_map(|step| changed(run.end(), &step.1));
        Some(Self::new(names, run.end(), None, later.chain(changed(&run.start, run.end()))))
    }
}

fn changed<'a>(before: &'a State, after: &'a State) -> impl Iterator<Item = VariableId> + 'a {
    before.indices().filter(|&variable| before[variable] != after[variable])
}

/// A, B, …, Z, AA, AB, …
fn letters(index: usize) -> String {
    let before = if index < 26 { String::new() } else { letters(index / 26 - 1) };
    before + &char::from(b'A' + (index % 26) as u8).to_string()
}

fn wrapped(text: &str) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| line.chars().count() + word.chars().count() < LINE) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.into()),
        }
    }
    lines
}

/// How much of a figure's text has moved to a key below it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Brevity {
    None,
    States,
    StatesAndEvents,
}

/// The events of the steps that share an arrow: by source, target, and whether they are controllable.
type Steps = IndexMap<(usize, usize, bool), IndexSet<String>>;

/// The first form of a figure that fits. `boxes` gives them in full, or as their numbers.
fn fitted(boxes: impl Fn(bool) -> Vec<Place>, steps: &Steps, description: &str) -> Option<(Brevity, Markup)> {
    let events: IndexSet<_> = steps.values().flatten().collect();
    [Brevity::None, Brevity::States, Brevity::StatesAndEvents].into_iter().find_map(|brevity| {
        let (boxes, is_last) = (boxes(brevity >= Brevity::States), brevity == Brevity::StatesAndEvents);
        let arrows = steps.iter().map(|(&(source, target, is_controllable), own)| {
            let short = own.iter().filter_map(|event| events.get_index_of(event)).map(|index| letters(index).to_lowercase());
            let lines = if is_last { Vec::from_iter(short).chunks(4).map(|line| line.join(",")).collect() } else { own.iter().cloned().collect() };
            Line { source, target, lines, is_controllable, is_removed: boxes[source].is_removed || boxes[target].is_removed }
        });
        let Svg { size, markup } = Figure { arrows: arrows.collect(), boxes }.svg(description)?;
        (size.0 <= LARGEST.0 && size.1 <= LARGEST.1).then(|| (brevity, html! {
            p.controls {
                @for (factor, text) in [("1.5", "Zoom in"), ("0.667", "Zoom out"), ("0", "Fit")] { button type="button" data-zoom=(factor) { (text) } " " }
            }
            div.canvas tabindex="0" role="group" aria-label=(description) { (markup) }
            @if is_last { ul.key { @for (index, event) in events.iter().enumerate() { li { strong { (letters(index).to_lowercase()) } " " code { (event) } } } } }
        }))
    })
}

fn legend(marks: &[&str], modes: &[String]) -> Markup {
    let sample = |mark: &str| match mark {
        "initial" => (
            html! { path.line d="M22,0V9" {} path.head d="M22,11l-3.5,-7h7z" {} rect.box x="8" y="11" width="28" height="10" rx="3" {} },
            "initial",
        ),
        "marked" => (
            html! { rect.box x="8" y="3" width="28" height="16" rx="3" {} rect.inner x="10.5" y="5.5" width="23" height="11" rx="2" {} },
            "marked",
        ),
        "removed" => (
            html! { g.removed { rect.box x="8" y="3" width="28" height="16" rx="3" {} } },
            "removed by synthesis, in the round that it names",
        ),
        "cut" => (
            html! { g.removed { path.line d="M2,11H36" {} path.head d="M42,11l-8,-3.5v7z" {} } },
            "a step that does not happen under the supervisor",
        ),
        "highlighted" => (
            html! { g.highlighted { rect.box x="8" y="3" width="28" height="16" rx="3" {} } },
            "where it is when things go wrong",
        ),
        "controllable" => {
            (html! { path.line d="M2,11H36" {} path.head d="M42,11l-8,-3.5v7z" {} }, "controllable event")
        }
        _ => (
            html! { g.uncontrollable { path.line d="M2,11H36" {} path.head d="M42,11l-8,-3.5v7z" {} } },
            "uncontrollable event, or change of an input",
        ),
    };
    html! {
        ul.key {
            @for (shape, text) in marks.iter().map(|mark| sample(mark)) { li { svg.sample width="44" height="22" aria-hidden="true" { (shape) } " " (text) } }
            @for (index, mode) in modes.iter().enumerate() {
                li { svg.sample width="44" height="22" aria-hidden="true" { rect x="8" y="7" width="28" height="8" fill=(colour(index)) {} } " " strong { (letters(index)) } " " (mode) }
            }
        }
    }
}

/// `None` if it does not fit a page.
pub fn state_space(drawing: &Drawing) -> Option<Markup> {
    let modes = |modes: &[usize]| Vec::from_iter(modes.iter().map(|&mode| letters(mode))).join(", ");
    let boxes = |as_numbers: bool| {
        let place = |(index, node): (usize, &cifmodal_core::emit::picture::Node)| {
            let mut lines = if as_numbers || node.caption.is_empty() {
                vec![(index + 1).to_string()]
            } else {
                node.caption.clone()
            };
            lines.extend(node.removed.iter().filter(|_| !as_numbers).flat_map(|why| wrapped(why)));
            lines.extend(
                wrapped(&format!("in {}", modes(&node.modes)))
                    .into_iter()
                    .filter(|_| !as_numbers && !node.modes.is_empty()),
            );
            let colours = node.modes.iter().map(|&mode| colour(mode)).collect();
            Place {
                lines,
                depth: node.depth,
                is_initial: node.depth == 0,
                is_marked: node.marked,
                is_removed: node.removed.is_some(),
                is_highlighted: false,
                colours,
            }
        };
        drawing.nodes.iter().enumerate().map(place).collect()
    };
    let mut steps = Steps::new();
    drawing
        .edges
        .iter()
        .for_each(|it| _ = steps.entry((it.source, it.target, it.controllable)).or_default().insert(it.event.clone()));
    let (brevity, picture) = fitted(boxes, &steps, "The states and steps of the model")?;
    Some(html! {
        p { "These are the states that the plant can reach, up to the first that violates a requirement." }
        figure { (picture) figcaption { (legend(&["initial", "marked", "removed", "controllable", "uncontrollable", "cut"], &drawing.modes)) } }
        @if brevity >= Brevity::States {
            table {
                thead { tr { th.short { "State" } th { "Values" } th.short { "Modes" } th { "After synthesis" } } }
                tbody { @for (index, node) in drawing.nodes.iter().enumerate() {
                    tr { td { (index + 1) } td { (codes(&node.caption)) } td { (modes(&node.modes)) } td { (node.removed.as_deref().unwrap_or("kept")) } }
                } }
            }
        }
    })
}

/// The same for another page, such as a notebook, whose other parts its style leaves alone.
pub fn embedded_state_space(drawing: &Drawing) -> Option<String> {
    let figure = state_space(drawing)?;
    let own =
        "--rule: #8886; --alert: #c55a11; --alert-wash: #c55a1122; .controls { display: none } figure { margin: 0 }";
    let markup = html! { div.cifmodal-drawing { style { (PreEscaped(format!(".cifmodal-drawing {{ {own}\n{STYLE} }}"))) } (figure) } };
    Some(markup.into_string())
}

pub fn scene(names: Names, scene: &Scene) -> Markup {
    let all = Vec::from_iter(scene.automata.iter().map(|&id| names.model.automaton_name(id)));
    html! {
        @for (&id, name) in scene.automata.iter().zip(&all).take(MAX_AUTOMATA) {
            h3 { (names.model.automata[id].kind.keyword()) " " code { (name) } }
            @match automaton(names, id, &scene.state) { Some(picture) => (picture), None => p { "This automaton is too large to show." } }
        }
        @if all.len() > MAX_AUTOMATA { div { "Not drawn: " (codes(&all[MAX_AUTOMATA..])) } }
        (legend(&["initial", "marked", "highlighted", "controllable", "uncontrollable"], &[]))
    }
}

fn automaton(names: Names, id: AutomatonId, state: &State) -> Option<Markup> {
    let (model, name) = (names.model, names.model.automaton_name(id));
    let locations = Some(&model.automata[id].locations).filter(|locations| locations.len() <= MAX_LOCATIONS)?;
    let mut pending: VecDeque<_> =
        (0..locations.len()).filter(|&at| locations[at].initial != Exprs::FALSE).map(|at| (at, 0)).collect();
    let (mut depths, mut steps) = (vec![None; locations.len()], Steps::new());
    while let Some((at, depth)) = pending.pop_front() {
        if depths[at].is_none() {
            depths[at] = Some(depth);
            pending.extend(locations[at].edges.iter().map(|edge| (edge.target as usize, depth + 1)));
        }
    }
    for (source, edge) in
        locations.iter().enumerate().flat_map(|(source, it)| it.edges.iter().map(move |edge| (source, edge)))
    {
        for &(event, _) in &edge.events {
            let full = model.event_name(event);
            let short = full.strip_prefix(&format!("{name}.")).unwrap_or(&full).to_owned();
            steps.entry((source, edge.target as usize, model.events[event].controllable)).or_default().insert(short);
        }
    }
    let place = |(at, location): (usize, &cifmodal_core::model::Location)| Place {
        lines: vec![Some(&*location.declaration.name).filter(|name| !name.is_empty()).unwrap_or("*").to_owned()],
        depth: depths[at].unwrap_or(0),
        is_initial: location.initial != Exprs::FALSE,
        is_marked: location.marked != Exprs::FALSE,
        is_highlighted: state[model.automata[id].pointer] == at as i64,
        ..Place::default()
    };
    let boxes = || Vec::from_iter(locations.iter().enumerate().map(place));
    Some(match fitted(|_| boxes(), &steps, &format!("The automaton {name}")) {
        Some((_, picture)) => html! { figure { (picture) } },
        None => edge_table(&boxes(), &steps),
    })
}

/// An automaton with too many edges for a drawing.
fn edge_table(locations: &[Place], steps: &Steps) -> Markup {
    html! {
        p { "It has too many edges to draw, so they are listed." }
        table {
            thead { tr { th { "Location" } th { "Event" } th { "Leads to" } } }
            tbody { @for (source, location) in locations.iter().enumerate() {
                @let own = Vec::from_iter(steps.iter().filter(|(step, _)| step.0 == source));
                @let notes = [(location.is_initial, "initial"), (location.is_marked, "marked"), (location.is_highlighted, "where things go wrong")];
                tr { td colspan="3" { strong { code { (location.lines[0]) } } @for (_, note) in notes.iter().filter(|it| it.0) { ", " (note) } } }
                @for (&(_, target, is_controllable), events) in own {
                    tr { td {} td { (codes(&Vec::from_iter(events.iter().cloned()))) @if !is_controllable { " (uncontrollable)" } } td { code { (locations[target].lines[0]) } } }
                }
            } }
        }
    }
}
