//! What several sections are made of: counts, lists, runs and reasons.

use maud::{Markup, html};
use num_bigint::BigUint;

use cifmodal_core::limits::Limit;
use cifmodal_core::pipeline::{Demand, Failure};
use cifmodal_core::present::chain::Reason;
use cifmodal_core::present::runs::Step;
use cifmodal_core::present::wording::counted;
use cifmodal_core::present::{Names, Valuation};
use cifmodal_core::source::{Diagnostic, Span};
use cifmodal_core::syntax::blank_comments;
use cifmodal_core::synthesis::{Chain, Cut, Trace};

/// What took too much is left out, and says so.
pub type Part<T> = Result<T, Failure>;

/// A longer list is folded after this many.
const SHOWN: usize = 8;
/// A longer run is told by so many steps at either end.
const STEPS_AT_END: usize = 100;
/// A longer list gets a search box.
const SEARCHED_FROM: usize = 4;

pub fn digits(count: &BigUint) -> String {
    counted(count, "").split(' ').next().unwrap_or_default().to_owned()
}

/// From a billion on, two digits and the power of ten.
fn rounded(count: &BigUint) -> Option<(String, usize)> {
    let all = count.to_string();
    let tenths = (all.get(..3).filter(|_| all.len() > 9)?.parse::<u32>().ok()? + 5) / 10;
    Some(if tenths == 100 {
        ("1.0".into(), all.len())
    } else {
        (format!("{}.{}", tenths / 10, tenths % 10), all.len() - 1)
    })
}

/// A large one shows its digits when it is pointed at or has the focus.
pub fn number(count: &BigUint) -> Markup {
    match rounded(count) {
        Some((factor, power)) => html! {
            span.count tabindex="0" title=(digits(count)) { (factor) "\u{a0}×\u{a0}10" sup { (power) } span.digits { " (" (digits(count)) ")" } }
        },
        None => html! { (digits(count)) },
    }
}

pub fn states(count: &BigUint) -> Markup {
    html! { (number(count)) @if *count == BigUint::ONE { " state" } @else { " states" } }
}

/// Pieces of CIF. However many there are, each can be read.
pub fn codes(items: &[String]) -> Markup {
    let listed = |items: &[String]| html! { @for (index, item) in items.iter().enumerate() { @if index > 0 { ", " } code { (item) } } };
    let (first, rest) = items.split_at(if items.len() > SHOWN + 2 { SHOWN } else { items.len() });
    html! { (listed(first)) @if !rest.is_empty() { details { summary { "and " (rest.len()) " more" } (listed(rest)) } } }
}

pub fn bullets(items: &[Markup]) -> Markup {
    let listed = |items: &[Markup]| html! { ul { @for item in items { li { (item) } } } };
    let (first, rest) = items.split_at(if items.len() > SHOWN + 2 { SHOWN } else { items.len() });
    html! { (listed(first)) @if !rest.is_empty() { details { summary { "and " (rest.len()) " more" } (listed(rest)) } } }
}

/// The page's script shows some of the rows at a time, and searches them all.
pub fn rows(what: &str, rows: &[Markup]) -> Markup {
    html! {
        div.list {
            @if rows.len() >= SEARCHED_FROM {
                p.controls { input type="search" aria-label={ "Search the " (what) } placeholder={ "Search the " (what) }; " " output {} }
            }
            div.rows { @for row in rows { (row) } }
            p.controls { button.more type="button" hidden { "Show more" } }
        }
    }
}

/// A word in a colour that says whether it asks for attention.
pub fn badge(word: &str, is_fine: bool) -> Markup {
    html! { span.badge.fine[is_fine] { (word) } }
}

/// `command` is the one that answers without a limit.
pub fn left_out(what: &str, failure: &Failure, command: &str) -> Markup {
    let why = match failure {
        Failure::Limit(Limit::Size(message)) => message,
        Failure::Limit(Limit::Memory) => "there was not enough memory",
        Failure::Limit(_) => "the time for this part ran out, which `--report-time` sets",
        Failure::Invalid(errors) => errors.first().map_or("", |error| &error.message),
    };
    html! { p.left-out { strong { "Left out: " } (what) ", since " (prose(why)) ". See " code { "cifmodal " (command) } "." } }
}

/// A sentence of cifmodal's own, with what it has between backquotes as code.
pub fn prose(text: &str) -> Markup {
    let pieces = Vec::from_iter(text.split('`'));
    // A backquote between double quotes is a user's.
    let is_plain =
        pieces.len() % 2 == 0 || pieces.iter().step_by(2).any(|outside| outside.matches('"').count() % 2 == 1);
    let pieces = if is_plain { vec![text] } else { pieces };
    html! { @for (index, piece) in pieces.iter().enumerate() { @if index % 2 == 1 { code { (piece) } } @else { (piece) } } }
}

/// The help of a message, with each line to paste set apart.
pub fn advice(diagnostic: &Diagnostic) -> Markup {
    html! {
        @for line in diagnostic.help.iter().flat_map(|help| help.lines()) {
            @if line.starts_with("@@") { pre { code { (line) } } } @else { p.quiet { (prose(line)) } }
        }
    }
}

fn values(valuation: &Valuation) -> Markup {
    codes(&Vec::from_iter(valuation.iter().map(|(name, value)| format!("{name} = {value}"))))
}

fn steps_table(start: Option<&Valuation>, steps: &[Step]) -> Markup {
    let hidden = STEPS_AT_END..steps.len().saturating_sub(STEPS_AT_END);
    html! {
        table.run {
            thead { tr { th { "Step" } th { "Event" } th { "Leads to" } } }
            tbody {
                @if let Some(start) = start { tr { td { "0" } td { "the start" } td { (values(start)) } } }
                @for (index, step) in steps.iter().enumerate() {
                    @if !hidden.contains(&index) {
                        tr { td { (index + 1) } td { code { (step.event) } } td { @if step.changes.is_empty() { "no change" } @else { (values(&step.changes)) } } }
                    } @else if index == hidden.start {
                        tr { td colspan="3" { (counted(hidden.len(), "step")) " are left out here; the command's " code { "--json" } " has them" } }
                    }
                }
            }
        }
    }
}

/// How things are put that the model has names for.
#[derive(Clone, Copy)]
pub struct Renderer<'a> {
    pub names: Names<'a>,
    /// Then a run has to say which it takes.
    pub has_several_starts: bool,
}

impl Renderer<'_> {
    pub fn place(self, span: Span) -> Markup {
        html! { span.place { (self.names.sources.place(span)) } }
    }

    /// On one line, where a comment would seem to go on to its end.
    pub fn written(self, span: Span) -> String {
        blank_comments(self.names.sources.snippet(span)).split_ascii_whitespace().collect::<Vec<_>>().join(" ")
    }

    pub fn quotation(self, span: Span) -> Markup {
        html! { code { (self.written(span)) } " " (self.place(span)) }
    }

    /// By its name, and as it is written unless that is a whole automaton.
    pub fn demand(self, demand: Demand) -> Markup {
        let (title, span) = (self.names.title(demand), self.names.span(demand));
        html! {
            (title)
            @if let Some(span) = span {
                @if title.ends_with(self.names.sources.snippet(span)) { " " (self.place(span)) } @else { ": " (self.quotation(span)) }
            }
        }
    }

    /// The warnings about an objective, with their advice.
    pub fn warnings_about(self, demand: Demand, warnings: &[Diagnostic]) -> Markup {
        let (title, span) = (self.names.title(demand), self.names.span(demand));
        let own = warnings
            .iter()
            .filter(|it| it.labels.first().map(|label| label.0) == span && it.message.starts_with(&title));
        html! { @for warning in own { div.advice { p { (badge("warning", false)) " " (prose(&warning.message)) } (advice(warning)) } } }
    }

    pub fn run(self, run: Option<&Trace>) -> Markup {
        let Some(run) = run else { return html! { p { "The trace that leads there is too long to show." } } };
        let named_trace = self.names.named_trace(run);
        if named_trace.steps.is_empty() && !self.has_several_starts {
            return html! { p { "No step is needed: this is the initial state." } };
        }
        steps_table(self.has_several_starts.then_some(&named_trace.start), &named_trace.steps)
    }

    /// A run that goes on from where another ended.
    pub fn sequel(self, run: &Trace) -> Markup {
        steps_table(None, &self.names.steps(run))
    }

    /// Why a state is removed.
    pub fn chain(self, chain: &Chain) -> Markup {
        let Reason { problem, values: telling, mode, never_marked, obstacles, .. } = self.names.reason(chain);
        html! {
            @for link in &chain.links {
                p { "From there, " (self.names.link_heading(link.task)) }
                (self.sequel(&link.trace))
            }
            dl {
                @if let Some(culprit) = self.names.culprit(chain) { dt { "This violates" } dd { (self.demand(culprit)) } }
                dt { "Because" } dd { (prose(&problem)) }
                @if !telling.is_empty() { dt { "Values that matter" } dd { (values(&telling)) } }
                @if !mode.is_empty() { dt { "In the mode" } dd { (codes(&mode)) } }
                @if !never_marked.is_empty() { dt { "Cannot become marked" } dd { (codes(&never_marked)) } }
                @if !obstacles.is_empty() {
                    dt { "Events that do not help" }
                    dd { (bullets(&Vec::from_iter(obstacles.iter().map(|obstacle| html! {
                        code { (obstacle.event) } " " (prose(obstacle.why))
                        @if let Some(rule) = &obstacle.rule { " " (rule.name) " " span.place { (rule.place.as_deref().unwrap_or_default()) } }
                        @if !obstacle.values.is_empty() { ", with " (values(&obstacle.values)) }
                    })))) }
                }
            }
        }
    }

    /// A step that the supervisor disables, with what it would lead to.
    pub fn example(self, cut: &Cut) -> Markup {
        let whole = cut.run.as_ref().map(|run| {
            run.then(&Trace {
                start: run.end().clone(),
                steps: vec![(cut.label, cut.chain.start.clone())],
                shortest: false,
            })
        });
        html! {
            p { "Suppose that the supervisor allowed " code { (self.names.label(cut.label)) } " as the last event of this trace." }
            (self.run(whole.as_ref()))
            (self.chain(&cut.chain))
        }
    }
}

#[test]
fn a_large_count_is_rounded_to_two_digits() {
    let of = |digits: &str| rounded(&digits.parse().unwrap());
    assert_eq!(of("999999999"), None);
    assert_eq!(of("94500000000000000000000000000"), Some(("9.5".into(), 28)));
    assert_eq!(of("9960000000"), Some(("1.0".into(), 10)));
}
