//! A comparison, for the reviewer of a change.

use indexmap::{IndexMap, IndexSet};

use super::{AGES, Wording};
use crate::model::Label;
use crate::pipeline::{Aspect, Difference};
use crate::present::names::{Names, valuation_text};
use crate::present::text::{MAX_ITEMS, Text};
use crate::present::wording::{abridged, counted, factored};
use crate::synthesis::Trace;
use crate::system::Rule;

/// What fits a screen: the groups that are told in full, those of them with a trace, and the causes of each.
const MAX_GROUPS: usize = 4;
const MAX_TRACES: usize = 2;
const MAX_CAUSES: usize = 3;
/// In characters.
const SHORT_CONDITION: usize = 80;
const MAX_CONDITION: usize = 220;
const MAX_QUOTATION: usize = 100;

const STEP_HEADINGS: [&str; 2] = ["Newly impossible", "Newly possible"];

/// An invariant without a name is known by its text, if that is short.
pub(super) fn quotation(names: Names, rule: Rule) -> String {
    let (whole, place) = (names.wording(rule), names.sources.place(rule.span(names.model)));
    match whole.char_indices().nth(MAX_QUOTATION).filter(|_| whole.len() > MAX_QUOTATION + place.len() + 10) {
        Some((end, _)) => format!("{}…` ({place})", &whole[..end]),
        None => whole,
    }
}

/// With `all`, it leaves nothing out.
pub fn text(wording: Wording, all: bool) -> String {
    let (mut text, groups) = (Text::default(), groups(wording));
    text.verbatim(headline(wording));
    let is_told = |index: usize| all || index < MAX_GROUPS || !matches!(groups[index][0].aspect, Aspect::Step(_));
    let [told, rest] = [true, false].map(|wanted| {
        Vec::from_iter((0..groups.len()).filter(|&index| is_told(index) == wanted).map(|index| &groups[index]))
    });
    for (index, group) in told.iter().enumerate() {
        text.group(wording, group, all, all || index < MAX_TRACES);
    }
    for side in [1, 0] {
        let rest = Vec::from_iter(rest.iter().copied().flatten().filter(|it| it.side == side));
        if !rest.is_empty() {
            let events = Vec::from_iter(rest.iter().filter_map(|it| wording.event(it)));
            text.paragraph(format!("Also {}: {}", STEP_HEADINGS[side].to_lowercase(), listed(&events, false)));
            let causes = IndexSet::<_>::from_iter(rest.iter().flat_map(|it| wording.causes(it)).map(|it| it.reason));
            text.causes(Vec::from_iter(causes), false);
        }
    }
    if !rest.is_empty() {
        text.line(0, "`--all` shows each with its condition, causes and trace.");
    }
    text.remarks(wording, all);
    text.to_string()
}

fn headline(Wording { diff, .. }: Wording) -> String {
    let [old, new] = diff.versions.each_ref().map(|it| it.states.clone().unwrap_or_default());
    let states = match old == new {
        true => format!("{} before and after", counted(&old, "state")),
        false => format!("{} before, and {} after", counted(&old, "state"), counted(&new, "state")),
    };
    if diff.is_same() {
        return format!("Same behaviour, with {states}.");
    }
    let steps =
        |side| diff.differences.iter().filter(|it| matches!(it.aspect, Aspect::Step(_)) && it.side == side).count();
    let has = |aspect| diff.differences.iter().any(|it| it.aspect == aspect);
    let events = format!("{} newly possible, {} newly impossible", counted(steps(1), "event"), steps(0));
    let parts = [
        (steps(0) + steps(1) > 0).then_some(events.as_str()),
        has(Aspect::Start).then_some("other initial states"),
        has(Aspect::Marking).then_some("another marking"),
    ];
    format!("Different: {}; {states}.", Vec::from_iter(parts.into_iter().flatten()).join(", "))
}

fn heading(aspect: Aspect, side: usize) -> &'static str {
    match aspect {
        Aspect::Start => ["No longer an initial state", "A new initial state"][side],
        Aspect::Step(_) => STEP_HEADINGS[side],
        Aspect::Marking => ["No longer marked", "Newly marked"][side],
    }
}

/// A long condition leaves out what the event needs on both sides, if that helps.
fn condition(wording: Wording, difference: &Difference, all: bool) -> String {
    let whole =
        wording.condition(difference).map(|it| if it == "true" { "always".into() } else { format!("when {it}") });
    let narrowing = difference.account.as_ref().and_then(|it| it.narrowing.as_ref()).map(|it| {
        match (wording.predicate(it), AGES[difference.side]) {
            (predicate, age) if predicate == "true" => format!("wherever the {age} model allows it"),
            (predicate, age) if predicate.contains(" or ") => {
                format!("where the {age} model allows it, and ({predicate})")
            }
            (predicate, age) => format!("where the {age} model allows it, and {predicate}"),
        }
    });
    let narrowing = narrowing.filter(|_| whole.as_ref().is_none_or(|whole| !all && whole.len() > SHORT_CONDITION));
    match whole.into_iter().chain(narrowing).min_by_key(String::len) {
        None => "under a condition that is too large to write".into(),
        Some(text) if all || text.len() <= MAX_CONDITION => text,
        Some(_) => "under a long condition, which `--all` shows".into(),
    }
}

fn listed(names: &[String], all: bool) -> String {
    let groups = factored(&Vec::from_iter(names.iter().map(String::as_str)));
    abridged(&groups, if all { usize::MAX } else { MAX_ITEMS })
}

/// Differences go together if their causes are declared at the same places, as in the instances of a definition.
fn groups<'a>(wording: Wording<'a>) -> Vec<Vec<&'a Difference>> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for difference in &wording.diff.differences {
        let causes = Vec::from_iter(wording.causes(difference).into_iter().map(|cause| cause.span.ok_or(cause.name)));
        groups
            .entry((difference.side, heading(difference.aspect, difference.side), causes))
            .or_default()
            .push(difference);
    }
    groups.into_values().collect()
}

impl Text {
    fn group(&mut self, wording: Wording, group: &[&Difference], all: bool, with_trace: bool) {
        let (first, events) = (group[0], Vec::from_iter(group.iter().filter_map(|it| wording.event(it))));
        self.paragraph(format!("{}: {}", heading(first.aspect, first.side), listed(&events, all)));
        for difference in &group[..if all { group.len() } else { 1 }] {
            let subject = wording.event(difference).filter(|_| group.len() > 1).map(|it| format!("{it}: "));
            let condition = condition(wording, difference, all);
            self.line(2, format!("{}{condition}", subject.unwrap_or_default()));
            self.causes(wording.causes(difference).into_iter().map(|cause| cause.reason).collect(), all);
            if let Some(trace) = difference.trace().filter(|_| with_trace) {
                self.trace(wording, difference, trace, all);
            }
        }
    }

    fn causes(&mut self, causes: Vec<String>, all: bool) {
        let shown = if all || causes.len() <= MAX_CAUSES + 1 { causes.len() } else { MAX_CAUSES };
        causes[..shown].iter().for_each(|cause| self.line(2, cause));
        if shown < causes.len() {
            self.line(2, format!("and {}", counted(causes.len() - shown, "more cause")));
        }
    }

    fn trace(&mut self, wording: Wording, difference: &Difference, trace: &Trace, all: bool) {
        let (names, shown) = (wording.names(difference.side), if all { usize::MAX } else { MAX_ITEMS });
        if difference.aspect == Aspect::Start {
            let values = valuation_text(&names.valuation(&trace.start, |_| true), shown);
            return self
                .line(2, format!("for example: {}", if values.is_empty() { "the only state" } else { &values }));
        }
        let steps = trace.steps.iter().map(|(label, state)| match *label {
            Label::Event(_) => names.label(*label),
            Label::Input(input) => {
                format!("{} := {}", names.label(*label), names.value(names.model.variables[input].ty, state[input]))
            }
        });
        let mut steps = Vec::from_iter(steps);
        if steps.len().saturating_sub(shown) > 1 {
            let hidden = steps.len() - shown;
            steps.splice(..hidden, [format!("… {} …", counted(hidden, "step"))]);
        }
        let inputs = names.valuation(&trace.start, |it| {
            trace.start[it] != names.system.ranges[it].low && !names.system.actions_of(Label::Input(it)).is_empty()
        });
        let start = if inputs.is_empty() { String::new() } else { format!(" from {}", valuation_text(&inputs, shown)) };
        let steps = if steps.is_empty() { "in an initial state".into() } else { steps.join(", ") };
        self.line(2, format!("trace of the {} model{start}: {steps}", AGES[difference.side]));
    }

    fn remarks(&mut self, wording: Wording, all: bool) {
        let (shown, changes) = (if all { usize::MAX } else { MAX_ITEMS }, wording.objectives());
        let mut lines = Vec::new();
        for (change, verb) in [("dropped", "Dropped"), ("added", "Added"), ("rewritten", "Rewritten")] {
            let cited = changes.iter().filter(|it| it.change == change).map(|it| match &it.place {
                Some(place) => format!("{} ({place})", it.name),
                None => it.name.clone(),
            });
            let cited = Vec::from_iter(cited);
            lines.extend((!cited.is_empty()).then(|| format!("{verb}: {}", abridged(&cited, shown))));
        }
        let (events, hints) = (wording.other_controllability(), wording.rename_hints());
        lines.extend((!events.is_empty()).then(|| format!("Controllable in only one model: {}", listed(&events, all))));
        if wording.diff.may_be_due_to_names() {
            let note = "With several initial states or outcomes, states are paired by the names of their locations and \
                        variables. So a difference may be due to names, which `--rename` maps.";
            lines.push(note.into());
        }
        if !(lines.is_empty() && hints.is_empty()) {
            self.line(0, "");
        }
        lines.iter().for_each(|line| self.line(0, line));
        if !hints.is_empty() {
            let options = Vec::from_iter(hints.iter().take(shown).map(|hint| format!("--rename {hint}")));
            let more = if hints.len() > shown { " …" } else { "" };
            self.verbatim(format!("If that is a renaming, add: {}{more}", options.join(" ")));
        }
    }
}
