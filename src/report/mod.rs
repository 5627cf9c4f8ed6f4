//! The report: one page for a reviewer, which loads nothing. The templates escape all text.

mod assumptions;
mod events;
mod faults;
mod figures;
mod findings;
mod layout;
mod objectives;
mod pieces;
mod plc;
mod reviews;
mod svg;
mod verdict;

use std::collections::BTreeMap;

use maud::{DOCTYPE, Markup, PreEscaped, html};

pub use events::Answer;
pub use figures::embedded_state_space;
pub use objectives::Sizes;
pub use pieces::Part;
pub use reviews::Controller;
pub use verdict::Provenance;

use cifmodal_core::model::EventId;
use cifmodal_core::pipeline::{
    Assumptions, Changes, Coverage, Emptiness, FaultReview, Form, RequirementReview, Scanned, Settings, StateSpace,
    Supervisor,
};
use cifmodal_core::present::Names;
use cifmodal_core::present::summary::Outcome;
use cifmodal_core::source::Diagnostic;
use figures::Scene;
use findings::Finding;
use pieces::{Renderer, badge, left_out};

/// All that was asked of a model. What does not apply to it is `None`.
pub struct Answers {
    pub sizes: Part<Sizes>,
    /// `None` inside if there are too many states.
    pub space: Part<Option<StateSpace>>,
    pub emptiness: Option<Part<Emptiness>>,
    pub assumptions: Option<Part<Assumptions>>,
    pub changes: Option<Part<Changes>>,
    /// With why some events are missing.
    pub events: (BTreeMap<EventId, Answer>, Part<()>),
    pub requirements: Option<Part<RequirementReview>>,
    pub controller: Option<Part<Controller>>,
    /// Only with a hardware mapping.
    pub plc: Option<Part<Scanned>>,
    pub coverage: Option<Part<Vec<Coverage>>>,
    /// `None` inside if there is no supervisor even without faults.
    pub faults: Option<Part<Option<FaultReview>>>,
}

pub struct Report<'a> {
    pub title: String,
    pub names: Names<'a>,
    pub settings: &'a Settings,
    pub supervisor: &'a Supervisor,
    pub outcome: Outcome<'a>,
    pub warnings: &'a [Diagnostic],
    /// The warnings and doubts that the user allowed.
    pub allowed: &'a [Diagnostic],
    pub provenance: Provenance,
    pub answers: Answers,
}

impl Report<'_> {
    /// The page, and how many of its items need attention.
    pub fn html(&self) -> (String, usize) {
        let renderer =
            Renderer { names: self.names, has_several_starts: self.supervisor.summary.initial_states.bits() > 1 };
        let findings = self.findings();
        let sections = self.sections(renderer, &findings);
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
                    title { (self.title) }
                    style { (PreEscaped(figures::STYLE)) (PreEscaped(include_str!("page.css"))) (PreEscaped(running_title(&self.title))) }
                    script { (PreEscaped(include_str!("page.js"))) }
                }
                body {
                    header {
                        h1 { (self.title) }
                        (verdict::verdict(renderer, &self.supervisor.summary, self.outcome, &findings, assumptions::in_short(self.names, self.answers.assumptions.as_ref())))
                        nav aria-label="Contents" { ol { @for (id, heading, _) in &sections { li { a href={ "#" (id) } { (heading) } " " (flags(id, &findings)) } } } }
                        (verdict::terms())
                    }
                    main { @for (id, heading, body) in &sections { section id=(id) { h2 { (heading) } (body) } } }
                }
            }
        };
        let text =
            page.into_string().replace(|letter: char| letter.is_control() && !letter.is_ascii_whitespace(), "\u{fffd}");
        (text + "\n", findings.len())
    }

    fn sections(&self, renderer: Renderer, findings: &[Finding]) -> Vec<(&'static str, &'static str, Markup)> {
        let Answers { sizes, emptiness, changes, events, requirements, controller, coverage, faults, .. } =
            &self.answers;
        let known_changes = changes.as_ref().and_then(|changes| changes.as_ref().ok());
        let events = events::Events {
            renderer,
            controlled: if let Some(Form::Guards(model)) = &self.supervisor.form { Some(model) } else { None },
            is_empty: emptiness.is_some(),
            never: &self.supervisor.summary.never_happening,
            answers: &events.0,
            outcome: &events.1,
        };
        let has_modes = self.names.system.tasks.iter().any(|task| task.objective.notion.replaces_standard());
        let changed = if known_changes.map_or(has_modes, |it| it.against_standard) {
            "What the modes changed"
        } else {
            "What synthesis restricts"
        };
        let sections = [
            (
                "empty",
                "Why there is no supervisor",
                emptiness.as_ref().map(|why| verdict::emptiness(renderer, why, self.warnings)),
            ),
            (
                "assumptions",
                "What it relies on",
                self.answers.assumptions.as_ref().map(|found| assumptions::section(renderer, found)),
            ),
            (
                "warnings",
                "Warnings, and what was allowed",
                Some(verdict::warnings(renderer, self.warnings, self.allowed)),
            ),
            ("objectives", "Modes and objectives", Some(objectives::objectives(renderer, sizes, self.warnings))),
            ("changes", changed, changes.as_ref().map(|changes| objectives::changes(renderer, changes))),
            ("drawing", "Drawing", Some(self.drawing())),
            ("events", "Controllable events", Some(events.section())),
            ("requirements", "Requirements", Some(reviews::requirements(renderer, requirements.as_ref()))),
            ("faults", "Faults", faults.as_ref().map(|found| faults::section(renderer, coverage.as_ref(), found))),
            ("controller", "As a controller", controller.as_ref().map(|found| reviews::controller(renderer, found))),
            ("plc", "On the PLC", self.answers.plc.as_ref().map(|found| plc::section(renderer, found))),
            ("inputs", "Inputs", Some(verdict::provenance(&self.provenance, self.outcome, self.settings))),
            ("signature", "Signature", Some(verdict::signature(&self.title, findings))),
        ];
        sections.into_iter().filter_map(|(id, heading, body)| Some((id, heading, body?))).collect()
    }

    fn drawing(&self) -> Markup {
        let Answers { space, emptiness, changes, controller, .. } = &self.answers;
        let space = match space {
            Ok(space) => space.as_ref().filter(|space| !space.states.is_empty()),
            Err(failure) => return left_out("the drawing", failure, "graph"),
        };
        if let Some(figure) = space.and_then(|space| figures::state_space(&self.names.drawing(space))) {
            return figure;
        }
        let of_emptiness = emptiness.iter().flatten().filter_map(|why| {
            Some((
                "the reason why there is no supervisor",
                Scene::of_chain(Names { system: &why.core, ..self.names }, why.reason.as_ref()?),
            ))
        });
        let examples = changes.iter().flatten().flat_map(|it| &it.restricted).filter_map(|it| it.1.as_ref());
        let of_changes = examples
            .map(|cut| ("the first example of what the supervisor prevents", Scene::of_chain(self.names, &cut.chain)));
        let violations = controller
            .iter()
            .flatten()
            .flat_map(|it| &it.verdicts)
            .filter_map(|it| it.1.as_ref().ok()?.violation.as_ref());
        let of_controller = violations
            .filter_map(|it| Some(("the first violation as a controller", Scene::of_violation(self.names, it)?)));
        match of_emptiness.chain(of_changes).chain(of_controller).find(|(_, scene)| !scene.automata.is_empty()) {
            Some((what, scene)) => html! {
                p { "The states of the whole model do not fit a page. These are the automata in " (what) ", without their guards and updates." }
                (figures::scene(self.names, &scene))
            },
            None if self.supervisor.summary.initial_states.bits() == 0 => html! { p { "There is no state to draw." } },
            None => {
                html! { p { "The states of the whole model do not fit a page, and no violation names an automaton to draw." } }
            }
        }
    }
}

/// What the table of contents says of a section that asks for attention.
fn flags(section: &str, findings: &[Finding]) -> Markup {
    let kinds = findings.iter().filter(|finding| finding.section == section).map(|finding| finding.kind);
    html! { @for kind in indexmap::IndexSet::<_>::from_iter(kinds) { (badge(kind, false)) " " } }
}

/// The style that puts a title on each printed page. Every character is spelt as a number, so that it stays text.
fn running_title(title: &str) -> String {
    let spelt = String::from_iter(title.chars().map(|letter| format!("\\{:06x}", u32::from(letter))));
    format!("@page {{ @top-left {{ content: \"{spelt}\" }} }}")
}
