//! Explanations as text that fits a screen. JSON has all that is left out here.

use super::story::valuation_text;
use super::wording::{abridged, counted, factored, placed};
use crate::pipeline::{Changes, Disabling, Emptiness, Example, Explanation, Part, Reason};
use crate::source::without_folders;

const WIDTH: usize = 120;
/// The most that is shown of a list of values or names.
const MAX_ITEMS: usize = 8;
/// The most steps that are shown at either end of a run, and runs at either end of a chain.
const MAX_AT_END: (usize, usize) = (4, 2);
const MAX_IMPOSSIBLE: usize = 40;

/// Lines that are wrapped as they are added.
#[derive(Default)]
struct Text(Vec<String>);

pub fn explanation_text(explanation: &Explanation) -> String {
    let mut text = Text::default();
    match explanation {
        Explanation::Empty(emptiness) => text.emptiness(emptiness),
        Explanation::Changes(changes) => text.changes(changes),
        Explanation::Event(disabling) => text.disabling(disabling),
    }
    text.0.join("\n")
}

pub fn short_text(reason: Option<&Reason>) -> String {
    let mut text = Text::default();
    if let Some(reason) = reason {
        text.line(0, "From an initial state:");
        text.chain(reason);
    }
    text.line(0, "`cifmodal explain` finds the modes and requirements that conflict, and says more.");
    text.0.join("\n")
}

/// A part with its place, without the folders.
fn part_text(part: &Part) -> String {
    placed(&part.name, part.place.as_deref().map(without_folders))
}

fn states(count: &str) -> String {
    counted(count, "state")
}

impl Text {
    fn line(&mut self, indent: usize, text: impl AsRef<str>) {
        let mut line = " ".repeat(indent);
        for word in text.as_ref().split_inclusive(' ') {
            if line.chars().count() + word.trim_end().chars().count() > WIDTH && !line.trim().is_empty() {
                self.0.push(std::mem::replace(&mut line, " ".repeat(indent + 4)).trim_end().to_owned());
            }
            line += word;
        }
        self.0.push(line.trim_end().to_owned());
    }

    fn paragraph(&mut self, text: impl AsRef<str>) {
        self.line(0, "");
        self.line(0, text);
    }

    /// Shows the items at both ends of a list, and counts the others.
    fn ends<T>(&mut self, items: &[T], shown: usize, noun: &str, mut show: impl FnMut(&mut Self, &T)) {
        let hidden = Some(items.len().saturating_sub(2 * shown)).filter(|&hidden| hidden > 1).unwrap_or(0);
        for (index, item) in items.iter().enumerate() {
            if !(shown..shown + hidden).contains(&index) {
                show(self, item);
            } else if index == shown {
                self.line(4, format!("… {} …", counted(hidden, noun)));
            }
        }
    }

    fn emptiness(&mut self, emptiness: &Emptiness) {
        let Some(reason) = &emptiness.reason else {
            self.line(0, "The supervisor is empty, because the model has no initial state.");
            return self.line(0, "Look at the `initial` predicates, the initial values and the plant invariants.");
        };
        let verdict = match emptiness.conflict.len() {
            0 => "The plant is enough for that, without any objective or requirement.",
            1 => "This alone is enough for that:",
            _ => "These conflict, and none of them can be left out:",
        };
        self.line(0, format!("The supervisor is empty. {verdict}"));
        emptiness.conflict.iter().for_each(|part| self.line(2, part_text(part)));
        self.paragraph(match emptiness.initial_states.as_str() {
            "1" => "From the initial state:".to_owned(),
            count => format!("All {} are lost. From one of them:", counted(count, "initial state")),
        });
        self.reason(reason);
    }

    fn chain(&mut self, reason: &Reason) {
        self.ends(&reason.links, MAX_AT_END.1, "more run", |text, link| {
            match &link.objective {
                None => text.line(2, "no supervisor can prevent these uncontrollable steps:"),
                Some(name) => {
                    text.line(2, format!("every run that meets {name} passes a removed state, as this one does:"))
                }
            }
            let width = link.steps.iter().map(|step| step.event.len()).max().unwrap_or(0);
            text.ends(&link.steps, MAX_AT_END.0, "more step", |text, step| {
                let mut changes = step.changes.clone();
                if changes.keys().any(|name| reason.values.contains_key(name)) {
                    changes.retain(|name, _| reason.values.contains_key(name));
                }
                text.line(4, format!("{:<width$}  {}", step.event, valuation_text(&changes, 2)));
            });
        });
        let then = if reason.links.is_empty() { "already" } else { "then" };
        match &reason.culprit {
            Some(culprit) => self.line(2, format!("{then} {} fails: {}", part_text(culprit), reason.problem)),
            None => self.line(2, &reason.problem),
        }
        if !reason.values.is_empty() {
            self.line(4, format!("where {}", valuation_text(&reason.values, MAX_ITEMS)));
        }
    }

    fn reason(&mut self, reason: &Reason) {
        self.chain(reason);
        if !reason.mode.is_empty() {
            let (off, on): (Vec<_>, Vec<_>) = reason.mode.iter().cloned().partition(|test| test.starts_with("not "));
            self.line(
                4,
                match off.len() {
                    0..=2 => format!("in the mode with {}", abridged(&reason.mode, MAX_ITEMS)),
                    count if on.is_empty() => format!("in the mode with all {count} members false"),
                    count => format!("in the mode with {}, and {count} members false", abridged(&on, MAX_ITEMS)),
                },
            );
        }
        if !reason.never_marked.is_empty() {
            self.line(4, format!("never marked from there: {}", abridged(&reason.never_marked, MAX_ITEMS)));
        }
        for obstacle in &reason.obstacles {
            let rule = obstacle.rule.as_ref().map(|rule| format!(" {}", part_text(rule))).unwrap_or_default();
            let values = if obstacle.values.is_empty() { "" } else { ", with " }.to_owned();
            let mut read = obstacle.values.clone();
            read.sort_by_cached_key(|name, _| !reason.values.contains_key(name));
            let values = values + &valuation_text(&read, 2);
            self.line(4, format!("{} {}{rule}{values}", obstacle.event, obstacle.why));
        }
    }

    fn example(&mut self, example: &Example) {
        let events = example.trace.iter().flat_map(|trace| &trace.steps).map(|step| step.event.as_str());
        let events: Vec<_> = events.collect();
        let when = match (&example.trace, events.len()) {
            (None, _) => "after a run that is too long to show".to_owned(),
            (_, 0) => "at the start".to_owned(),
            (_, 1..=MAX_ITEMS) => format!("after {}", events.join(", ")),
            (_, count) => format!("after {count} steps that end in {}", events[count - 3..].join(", ")),
        };
        self.line(2, format!("suppose that {} happens {when};", example.event));
        self.reason(&example.reason);
    }

    fn changes(&mut self, changes: &Changes) {
        let before = if changes.against_standard { "under standard synthesis" } else { "without it" };
        let (now, then) = (states(&changes.states), states(&changes.states_before));
        self.line(0, format!("The supervisor reaches {now}, against {then} {before}."));
        if changes.against_standard {
            self.line(
                0,
                format!("Lost: {}. Gained: {}.", states(&changes.lost_states), states(&changes.gained_states)),
            );
        }
        if !changes.impossible.is_empty() {
            self.paragraph(format!("{} can no longer happen:", counted(changes.impossible.len(), "event")));
            let names = factored(&changes.impossible.iter().map(String::as_str).collect::<Vec<_>>());
            match names.len() {
                0..=MAX_ITEMS if names.concat().len() > WIDTH => names.iter().for_each(|name| self.line(2, name)),
                _ => self.line(2, abridged(&names, MAX_IMPOSSIBLE)),
            }
        }
        if let Some(reason) = &changes.dropped_reason {
            self.paragraph(format!(
                "Dropped: {}. From one:",
                counted(&changes.dropped_initial_states, "initial state")
            ));
            self.reason(reason);
        }
        let Some((first, others)) = changes.restricted.split_first() else {
            let than = if changes.against_standard { "standard synthesis" } else { "the model itself" };
            return self.paragraph(format!("No event is disabled where {than} allows it."));
        };
        let extent = |event: &String| if changes.impossible.contains(event) { "always" } else { "sometimes" };
        let event = &first.example.event;
        let prevents = match first.prevents.len() {
            0 => String::new(),
            1..=3 => format!(", which also rules out {}", first.prevents.join(", ")),
            count => format!(", and {count} of those events lie beyond it"),
        };
        self.paragraph(format!("{event} is {} disabled{prevents}:", extent(event)));
        self.example(&first.example);

        let mut groups = indexmap::IndexMap::<_, Vec<_>>::new();
        for Example { event, reason, .. } in others.iter().map(|other| &other.example) {
            let culprit = reason.culprit.as_ref().map(|part| format!(" for {}", part_text(part))).unwrap_or_default();
            groups.entry(format!("{} disabled{culprit}", extent(event))).or_default().push(event.clone());
        }
        if !groups.is_empty() {
            self.paragraph("Likewise, with an example from `--event`:");
        }
        self.ends(&Vec::from_iter(groups), MAX_AT_END.0, "more reason", |text, (why, events)| {
            text.line(2, format!("{why}: {}", abridged(events, MAX_ITEMS)));
        });
    }

    fn disabling(&mut self, disabling: &Disabling) {
        let Disabling { event, states: asked, enabled, .. } = disabling;
        let share = |count: &String| match (count == asked, asked == "1") {
            (true, true) => "there".to_owned(),
            (true, false) => "in all of them".to_owned(),
            (false, _) => format!("in {}", states(count)),
        };
        let enabled =
            if enabled == "0" { format!("disabled {}", share(asked)) } else { format!("enabled {}", share(enabled)) };
        self.line(0, format!("The question covers {} under the supervisor. {event} is {enabled}.", states(asked)));
        for veto in &disabling.rules {
            self.line(2, format!("{} disables it {}", part_text(&veto.rule), share(&veto.states)));
            if !veto.values.is_empty() {
                let such = if veto.states == "1" { "" } else { "such as " };
                self.line(4, format!("{such}where {}", valuation_text(&veto.values, 4)));
            }
        }
        if disabling.without_step != "0" {
            let why =
                "it would leave a range, break a plant invariant, fail to evaluate or lack a partner on its channel";
            self.line(2, format!("it has no step {}: {why}", share(&disabling.without_step)));
        }
        let Some(example) = &disabling.example else { return };
        self.paragraph(match disabling.by_supervisor.as_str() {
            "0" => "The supervisor keeps the plant from the states in which it could happen:".to_owned(),
            _ => format!("The supervisor disables it {}:", share(&disabling.by_supervisor)),
        });
        self.example(example);
    }
}
