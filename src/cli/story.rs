//! Runs and states as lines of text.

use super::wording::abridged;
use crate::pipeline::{Story, Valuation};

/// The values of a start state that are shown. JSON has them all.
const MAX_START_VALUES: usize = 8;

pub fn valuation_text(valuation: &Valuation, shown: usize) -> String {
    abridged(&valuation.iter().map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>(), shown)
}

pub fn story_lines(story: &Story) -> Vec<String> {
    let mut start = story.start.clone();
    start.sort_by_cached_key(|name, _| !story.steps.iter().any(|step| step.changes.contains_key(name)));
    let note = if story.shortest { "" } else { " (a shorter run may exist)" };
    let start = if start.is_empty() { "the initial state".into() } else { valuation_text(&start, MAX_START_VALUES) };
    let width = story.steps.iter().map(|step| step.event.len()).max().unwrap_or(0);
    let steps = story.steps.iter().zip(1..).map(|(step, number)| {
        format!("{number:>4}. {:<width$}  {}", step.event, valuation_text(&step.changes, usize::MAX))
            .trim_end()
            .to_owned()
    });
    [format!("from {start}{note}")].into_iter().chain(steps).collect()
}
