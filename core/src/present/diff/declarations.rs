//! What two models declare differently, whether or not they behave the same.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::Wording;
use crate::model::{Label, Notion, Objective};
use crate::present::annotation::annotation;
use crate::present::lookup::labels;
use crate::present::names::objective_title;

/// How alike two names must be for a hint, from 0 to 1.
const MIN_LIKENESS: f64 = 0.5;

/// An objective that was added, dropped or rewritten.
#[derive(Serialize)]
pub struct Change {
    pub name: String,
    pub change: &'static str,
    /// In the new model, unless it was dropped.
    pub place: Option<String>,
}

impl Wording<'_> {
    pub fn objectives(self) -> Vec<Change> {
        let [old, new] = [0, 1].map(|side| {
            let names = self.names(side);
            let described = |objective: &Objective| {
                let place = objective.declarations.first().map(|&span| names.sources.place(span));
                // One without a name is called after its place, which moves with each line above it.
                let text = annotation(names, &Objective { name: String::new(), ..objective.clone() }, String::new());
                let is_placed =
                    objective.declarations.iter().any(|&it| names.sources.short_place(it) == objective.name);
                let is_named = !is_placed && objective.notion != Notion::Standard;
                (objective_title(objective), is_named, text, place)
            };
            Vec::from_iter(self.diff.versions[side].objectives.iter().map(described))
        });
        let mut changes = Vec::new();
        for (own, others, change) in [(&old, &new, "dropped"), (&new, &old, "added")] {
            let texts = FxHashSet::from_iter(others.iter().map(|it| &it.2));
            for (name, is_named, _, place) in own.iter().filter(|it| !texts.contains(&it.2)) {
                let change = match (*is_named && others.iter().any(|it| it.0 == *name), change) {
                    (true, "dropped") => continue,
                    (true, _) => "rewritten",
                    (false, _) => change,
                };
                changes.push(Change { name: name.clone(), change, place: place.clone() });
            }
        }
        changes
    }

    /// The events that are controllable on one side only.
    pub fn other_controllability(self) -> Vec<String> {
        let [old, new] = [0, 1].map(|side| {
            self.diff.words[side]
                .events
                .iter()
                .zip(self.diff.versions[side].model.events.iter().map(|event| event.controllable))
        });
        let old = FxHashMap::from_iter(old);
        new.filter(|(name, is)| old.get(name).is_some_and(|was| was != is)).map(|(name, _)| name.clone()).collect()
    }

    /// Arguments for `--rename`, for the events and inputs that are gone beside new ones with like names.
    pub fn rename_hints(self) -> Vec<String> {
        let [old, new] = [0, 1].map(|side| {
            Vec::from_iter(labels(&self.diff.versions[side].model).map(|it| (it, self.diff.words[side].label(it))))
        });
        let known = [&old, &new].map(|labels| FxHashSet::from_iter(labels.iter().map(|it| it.1)));
        let gone = Vec::from_iter(old.iter().filter(|it| !self.diff.is_same() && !known[1].contains(it.1)));
        let fresh = Vec::from_iter(new.iter().filter(|it| !known[0].contains(it.1)));
        let likeness = |from: &str, to: &str| {
            let same_ending = from.rsplit('.').next() == to.rsplit('.').next();
            strsim::normalized_levenshtein(from, to) + if same_ending { MIN_LIKENESS } else { 0.0 }
        };
        let nearest = |name: &str, is_event: bool, among: &[&(Label, &str)]| {
            let alike = among.iter().enumerate().filter(|(_, it)| it.0.event().is_some() == is_event);
            let rated = alike.map(|(index, it)| (likeness(name, it.1), index)).filter(|it| it.0 >= MIN_LIKENESS);
            rated.rev().max_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
        };
        let holds = |side: usize, scope: &str| known[side].iter().any(|it| it.starts_with(&format!("{scope}.")));
        let mut hints = IndexSet::new();
        for (index, &&(label, name)) in gone.iter().enumerate() {
            let is_event = label.event().is_some();
            let Some(other) = nearest(name, is_event, &fresh).map(|it| fresh[it].1) else { continue };
            if nearest(other, is_event, &gone) != Some(index) || self.diff.versions[0].model.label_name(label) != name {
                continue;
            }
            // A whole component is renamed if only one side has each name.
            let (mut from, mut to) = (name, other);
            while let Some((first, second)) = from.rsplit_once('.').zip(to.rsplit_once('.'))
                && first.1 == second.1
                && !holds(1, first.0)
                && !holds(0, second.0)
            {
                (from, to) = (first.0, second.0);
            }
            hints.insert(format!("{from}={to}"));
        }
        hints.into_iter().collect()
    }
}
