//! The assumptions as text: first a line for each one that is suspect, and then all that follows from it.

use super::lines::ban_annotation;
use super::sentences::{Folded, cost, folded, heading, how_to_ban};
use crate::pipeline::{Assumptions, Demand, Need, Standing};
use crate::present::names::{Names, objective_failure};
use crate::present::text::Text;
use crate::present::wording::factored;

/// What is known once the sets are.
pub fn overview(names: Names, found: &Assumptions) -> String {
    let mut text = Text::default();
    for reliance in &found.objectives {
        let end = if reliance.suspects().next().is_some() { "" } else { "." };
        text.line(0, format!("{} {}{end}", names.cite(Demand::Objective(reliance.task)), heading(reliance)));
        let is_alike = |a: &&Need, b: &&Need| a.nature == b.nature && a.is_essential() && b.is_essential();
        for alike in Vec::from_iter(reliance.suspects()).chunk_by(is_alike) {
            if let [need] = alike {
                text.line(2, format!("only with {}, {}", names.either(need), names.suspicion(need)));
            } else {
                let labels = Vec::from_iter(alike.iter().map(|need| names.label(need.label)));
                let listed = factored(&Vec::from_iter(labels.iter().map(String::as_str))).join(", ");
                text.line(2, format!("only with all of {listed}, each of which {}", names.nature(alike[0].nature)));
            }
        }
        if let Standing::Violated(run) = &reliance.standing {
            let failure = objective_failure(names.objective(reliance.task));
            text.line(2, format!("{failure} {}", names.when(run.trace(), None, &[])));
        }
    }
    text.to_string()
}

/// What follows [`overview`]. It starts with an empty line, unless there is nothing to say.
pub fn details(names: Names, found: &Assumptions) -> String {
    let mut text = Text::default();
    for reliance in &found.objectives {
        for need in reliance.suspects() {
            let Some(needed) = names.needed(need) else { continue };
            let objective = (found.objectives.len() > 1).then(|| format!(", for {}", names.task(reliance.task)));
            text.paragraph(format!("{}{}:", names.either(need), objective.unwrap_or_default()));
            text.line(2, needed);
            let Some(ban) = &need.ban else { continue };
            text.line(2, how_to_ban(found));
            ban_annotation(names, found, reliance.task, need, ban)
                .lines()
                .for_each(|it| text.verbatim(format!("    {it}")));
            text.line(2, cost(names, found, need, &ban.cost));
        }
    }
    for reliance in &found.objectives {
        let kinds = folded(names, reliance);
        if !kinds.is_empty() {
            text.paragraph(format!("The ordinary events for {}:", names.task(reliance.task)));
        }
        for (title, lines) in kinds {
            text.line(2, format!("{title}:"));
            for Folded { components, events } in lines {
                text.line(4, format!("{}: {}", components.join(", "), events.join(", ")));
            }
        }
    }
    text.to_string()
}
