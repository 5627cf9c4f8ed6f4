//! What `faults` says.

use indexmap::{IndexMap, IndexSet};
use num_bigint::BigUint;
use serde::Serialize;

use super::annotation::{annotation, offer, replacing, tolerating};
use super::chain::{Example, Reason};
use super::names::Names;
use super::text::{MAX_ITEMS, Text};
use super::wording::{abridged, counted};
use crate::model::{ComponentId, EventId, Exprs, Objective, Type};
use crate::pipeline::{Cell, Cost, FaultReview, Loss, Tolerance};
use crate::synthesis::{CutSets, Fault};

/// Wider headings give way to numbers, and a list of what those stand for.
const MAX_HEADING: usize = 32;

/// The fields of `--json`.
#[derive(Serialize)]
pub struct Fields {
    result: &'static str,
    states: String,
    cells: Vec<CellFields>,
    families: Vec<FamilyFields>,
}

#[derive(Serialize)]
pub struct FaultFields {
    member: String,
    value: String,
}

#[derive(Serialize)]
struct CellFields {
    objective: String,
    #[serde(flatten)]
    fault: FaultFields,
    verdict: &'static str,
    excluded: bool,
    states: String,
    lost_events: Vec<String>,
}

#[derive(Serialize)]
struct FamilyFields {
    objective: String,
    members: Vec<String>,
    faults: Vec<String>,
    tolerates: usize,
    reachable_faults: usize,
    states: String,
    /// The rest is about one more fault.
    lost_events: Vec<String>,
    fatal: bool,
    minimal_faults: Option<Vec<Vec<FaultFields>>>,
    example: Option<Example>,
    reason: Option<Reason>,
    annotation: String,
}

/// What a table shows. In JSON an excluded fault is `free`, since it costs nothing.
pub fn shown_verdict(cell: &Cell) -> &'static str {
    if cell.is_excluded { "excluded" } else { verdict(cell.cost.as_ref()) }
}

pub fn verdict(cost: Option<&Cost>) -> &'static str {
    match cost {
        None => "free",
        Some(cost) if cost.is_fatal() => "fatal",
        Some(_) => "costly",
    }
}

impl Names<'_> {
    pub fn events(self, events: &[EventId]) -> Vec<String> {
        events.iter().map(|&event| self.model.event_name(event)).collect()
    }

    pub fn fault_value(self, (member, value): Fault) -> String {
        self.value(self.type_of(member), value)
    }

    pub fn cut_set_fields(self, cut_sets: &CutSets) -> Vec<Vec<FaultFields>> {
        cut_sets.sets.iter().map(|set| set.iter().map(|&fault| self.fault_fields(fault)).collect()).collect()
    }

    pub fn fault_fields(self, fault: Fault) -> FaultFields {
        FaultFields { member: self.expr(fault.0), value: self.fault_value(fault) }
    }

    /// A combination of faults.
    pub fn cut_set(self, faults: &[Fault]) -> String {
        let equations = Vec::from_iter(faults.iter().map(|&(member, value)| self.equation(member, value)));
        if faults.is_empty() { "no fault at all".into() } else { equations.join(" and ") }
    }

    /// The first few, as a list.
    pub fn cut_sets(self, CutSets { sets, complete }: &CutSets, shown: usize) -> String {
        let mut texts = Vec::from_iter(sets.iter().take(shown).map(|set| self.cut_set(set)));
        match (sets.len().saturating_sub(shown), complete) {
            (0, true) => {}
            (hidden, true) => texts.push(format!("and {hidden} more")),
            (hidden, false) => texts.push(format!("and over {hidden} more")),
        }
        texts.join("; ")
    }

    /// What a supervisor with fewer states has lost against the baseline.
    pub fn cost(self, cost: &Cost, baseline: &BigUint) -> String {
        if cost.is_fatal() {
            return "no supervisor exists".into();
        }
        let events = match &self.events(&cost.lost_events)[..] {
            [] => "no event".into(),
            lost => format!("{}: {}", counted(lost.len(), "event"), abridged(lost, MAX_ITEMS)),
        };
        format!("loses {}, and {events}", counted(baseline - &cost.states, "state"))
    }

    /// How many faults at once a family tolerates, as a sentence.
    pub fn tolerance(self, tolerance: &Tolerance) -> String {
        let (&Tolerance { members, tolerates, reachable, .. }, family) = (tolerance, self.task(tolerance.task));
        if !tolerance.excluded.is_empty() {
            let excluded = abridged(&Vec::from_iter(tolerance.excluded.iter().map(|set| self.cut_set(set))), MAX_ITEMS);
            let others = match tolerance.shown() {
                _ if reachable == 0 => "It covers no fault at all.".into(),
                0 => "Of the faults that it covers, at least one loses an event, or leaves no supervisor.".into(),
                1 => "Of the faults that it covers, it tolerates one at a time.".into(),
                shown => format!("Of the faults that it covers, it tolerates {shown} at once."),
            };
            return format!(
                "The {family} guarantees nothing with what its `within` or `from` excludes: {excluded}. {others}"
            );
        }
        let count = match tolerance.shown() {
            _ if reachable == 0 => {
                return format!("The {family} never has a fault, so nothing shows that it tolerates one.");
            }
            0 => {
                return format!(
                    "The {family} does not tolerate every single fault: at least one loses an event, or leaves no supervisor."
                );
            }
            1 if members == 1 => format!(
                "any fault of {}",
                self.objective(tolerance.task)
                    .fallible
                    .iter()
                    .flatten()
                    .map(|it| self.expr(it.member))
                    .collect::<String>()
            ),
            1 => "any one fault at a time".into(),
            shown if shown == members => format!("all {members} faults at once"),
            shown => format!("any {shown} of its {members} faults at once"),
        };
        let is_capped = reachable < members && reachable <= tolerates;
        let cap = if is_capped { " The plant never has more at once, so nothing is known about more." } else { "" };
        format!("The {family} tolerates {count}.{cap}")
    }
}

pub fn fields(names: Names, review: &FaultReview) -> Fields {
    let FaultReview { states: baseline, cells, tolerances: families, .. } = review;
    let lost = |cost: Option<&Cost>| cost.map(|cost| names.events(&cost.lost_events)).unwrap_or_default();
    let lines = cells.iter().map(|Cell { task, fault, cost, is_excluded, .. }| CellFields {
        objective: names.objective(*task).name.clone(),
        fault: names.fault_fields(*fault),
        verdict: verdict(cost.as_ref()),
        excluded: *is_excluded,
        states: cost.as_ref().map_or(baseline, |cost| &cost.states).to_string(),
        lost_events: lost(cost.as_ref()),
    });
    let families = families.iter().map(|family| FamilyFields {
        objective: names.objective(family.task).name.clone(),
        members: names.objective(family.task).each.iter().map(|&member| names.expr(member)).collect(),
        faults: names.faults(family.task),
        tolerates: family.tolerates,
        reachable_faults: family.reachable,
        states: family.states.to_string(),
        lost_events: lost(family.beyond.as_ref()),
        fatal: family.beyond.as_ref().is_some_and(Cost::is_fatal),
        minimal_faults: family.failing.as_ref().map(|sets| names.cut_set_fields(sets)),
        example: if let Some(Loss::Step(cut)) = &family.why { Some(names.example(cut)) } else { None },
        reason: if let Some(Loss::Everything(chain)) = &family.why { Some(names.reason(chain)) } else { None },
        annotation: tolerating(names, review, family),
    });
    Fields { result: "supervisor", states: baseline.to_string(), cells: lines.collect(), families: families.collect() }
}

/// One row for each fault, and one column for each family.
pub fn table(names: Names, FaultReview { states: baseline, families, cells, tabulated, .. }: &FaultReview) -> String {
    let mut text = Text::default();
    text.line(0, format!("If no fault has to be tolerated, the supervisor reaches {}.", counted(baseline, "state")));
    if cells.is_empty() {
        text.line(0, if *tabulated == families.len() { "The model reaches no fault." } else { "" });
        return text.to_string();
    }
    text.line(
        0,
        "Cost of tolerating each permanent fault (free: none; costly: fewer states; fatal: no supervisor exists):",
    );
    let mut headings = Vec::from_iter(families.iter().map(|&task| names.objective(task).name.clone()));
    if headings.iter().any(|heading| heading.chars().count() > MAX_HEADING || heading.contains(char::is_control)) {
        headings = (1..=families.len()).map(|number| format!("({number})")).collect();
        headings
            .iter()
            .zip(families)
            .for_each(|(number, &task)| text.line(2, format!("{number} {}", names.task(task))));
    }
    let mut rows = IndexMap::new();
    for cell in cells {
        let row = rows.entry(names.cut_set(&[cell.fault])).or_insert_with(|| {
            Vec::from_iter((0..families.len()).map(|index| if index < *tabulated { "-" } else { "?" }))
        });
        row[families.partition_point(|&task| task < cell.task)] = shown_verdict(cell);
    }
    let width = rows.keys().map(|fault| fault.chars().count()).max().unwrap_or(0).max("fault".len());
    let widest = cells.iter().map(|cell| shown_verdict(cell).len()).fold("costly".len(), usize::max);
    let row = |fault: &str, verdicts: &[&str]| {
        let columns = verdicts
            .iter()
            .zip(&headings)
            .map(|(it, heading)| format!("  {it:<0$}", heading.chars().count().max(widest)));
        format!("  {fault:<width$}{}", String::from_iter(columns))
    };
    text.line(0, "");
    text.verbatim(row("fault", &Vec::from_iter(headings.iter().map(String::as_str))));
    rows.iter().for_each(|(fault, verdicts)| text.verbatim(row(fault, verdicts)));
    let dependent =
        cells.iter().filter(|cell| !cell.occurs_alone && !cell.is_excluded).map(|cell| names.cut_set(&[cell.fault]));
    let dependent = Vec::from_iter(IndexSet::<_>::from_iter(dependent));
    if !dependent.is_empty() {
        text.paragraph(format!("Free only because they never occur without another fault: {}", dependent.join(", ")));
    }

    let mut costs = IndexMap::<_, Vec<_>>::new();
    for (cell, cost) in
        cells.iter().filter_map(|cell| Some((cell, cell.cost.as_ref().filter(|cost| !cost.is_fatal())?)))
    {
        costs.entry((cell.task, names.cost(cost, baseline))).or_default().push(names.cut_set(&[cell.fault]));
    }
    if !costs.is_empty() {
        text.paragraph("What each costly fault loses:");
    }
    for ((task, cost), faults) in costs {
        let family = if families.len() > 1 { format!(" for {}", names.task(task)) } else { String::new() };
        text.line(2, format!("{}{family}: {}{cost}", faults.join(", "), if faults.len() > 1 { "each " } else { "" }));
    }
    text.to_string()
}

/// It starts with an empty line.
pub fn family(names: Names, baseline: &BigUint, tolerance: &Tolerance) -> String {
    let mut text = Text::default();
    text.paragraph(names.tolerance(tolerance));
    if tolerance.shown() > 0 {
        text.line(
            2,
            format!("With those, the supervisor reaches {}, and loses no event.", counted(&tolerance.states, "state")),
        );
    }
    let Some(beyond) = &tolerance.beyond else { return text.to_string() };
    let more = match tolerance.tolerates {
        0 => "every single fault".into(),
        count => format!("{} faults at once", count + 1),
    };
    if beyond.is_fatal() {
        text.line(2, format!("No supervisor tolerates {more}."));
    } else {
        let (states, events) =
            (counted(baseline - &beyond.states, "state"), counted(beyond.lost_events.len(), "event"));
        text.line(2, format!("To tolerate {more}, the supervisor would lose {states} and {events}:"));
        text.names(4, &names.events(&beyond.lost_events));
    }
    if let Some(failing) = &tolerance.failing {
        let shown = (MAX_ITEMS / (tolerance.tolerates + 1)).max(1);
        text.line(2, format!("Minimal cut sets: {}", names.cut_sets(failing, shown)));
    }
    match &tolerance.why {
        Some(Loss::Step(cut)) => text.example(names, cut),
        Some(Loss::Everything(chain)) => {
            text.line(2, "From an initial state:");
            text.reason(names, chain);
        }
        None => {
            text.line(2, "There was no time for an example. `cifmodal explain` has one, once `faults` is one higher.")
        }
    }
    text.to_string()
}

/// A sentence, and the lines to paste that it introduces.
pub type Advice = (String, String);

/// What to declare for a family, and what each such line gives up.
pub fn advice(names: Names, review: &FaultReview, tolerance: &Tolerance) -> Vec<Advice> {
    let (objective, (faults, costly)) = (&review.declared[tolerance.task], offer(review, tolerance));
    let mut given_up = Vec::from_iter(costly.iter().map(|cell| names.cut_set(&[cell.fault])));
    given_up = Vec::from_iter((!given_up.is_empty()).then(|| format!("with {}", abridged(&given_up, MAX_ITEMS))));
    given_up.extend(
        (0 < faults && faults < tolerance.reachable)
            .then(|| format!("with more than {} at once", counted(faults, "fault"))),
    );
    let mut sentences = Vec::new();
    if faults == 0 {
        sentences.push("The line below tolerates no fault: it guarantees nothing once there is one.".to_owned());
    } else if !given_up.is_empty() {
        sentences.push(format!("The line below guarantees nothing {}.", given_up.join(", or ")));
    }
    let around = names.model.markers_around(objective.marking.as_deref().unwrap_or_default());
    sentences.extend((!around.is_empty()).then(|| {
        let owners = Vec::from_iter(around.iter().map(|&it| names.component(it))).join(" and of ");
        format!("The `marking` leaves out the marker predicates of {owners}.")
    }));
    let aim =
        if faults == 0 { "To settle for that" } else { "To synthesize a supervisor for the faults that are tolerated" };
    sentences.push(format!("{aim}, {}", replacing(names, objective)));
    let tolerated = (sentences.join(" "), tolerating(names, review, tolerance));
    without_unmarked(names, review, tolerance.task).into_iter().chain([tolerated]).collect()
}

/// A fault that is an unmarked location can never be tolerated, whatever the rest of the machine can do.
fn without_unmarked(names: Names, review: &FaultReview, task: usize) -> Option<Advice> {
    let (model, objective) = (names.model, &review.declared[task]);
    let mut counting: Vec<ComponentId> =
        objective.marking.clone().unwrap_or_else(|| model.components.indices().collect());
    let cells = review.cells.iter().filter(|cell| cell.task == task && cell.cost.is_some());
    let unmarked = cells.filter_map(|cell| {
        let Type::Location(id) = names.type_of(cell.fault.0) else { return None };
        let automaton = &model.automata[id];
        (automaton.locations[cell.fault.1 as usize].marked == Exprs::FALSE && counting.contains(&automaton.component))
            .then(|| (names.cut_set(&[cell.fault]), automaton.component))
    });
    let (faults, components): (Vec<_>, Vec<_>) = unmarked.unzip();
    if faults.is_empty() {
        return None;
    }
    counting.retain(|component| !components.contains(component));
    let sentence = format!(
        "These faults are locations that are not marked, so no marked state can be reached while one lasts: {}. To ask only \
         that the rest can finish, keep ordinary nonblocking with a bare `@@nonblocking`, and {}",
        abridged(&faults, MAX_ITEMS),
        replacing(names, objective)
    );
    Some((sentence, annotation(names, &Objective { marking: Some(counting), ..objective.clone() }, String::new())))
}

/// It starts with an empty line.
pub fn annotations(names: Names, review: &FaultReview) -> String {
    let mut text = Text::default();
    if review.tolerances.len() > 1 {
        text.paragraph(
            "Each line below was found with the other families free of faults, so together they may cost more.",
        );
    }
    for (sentence, line) in review.tolerances.iter().flat_map(|tolerance| advice(names, review, tolerance)) {
        text.paragraph(sentence);
        text.verbatim(line);
    }
    text.to_string()
}

/// The questions that a limit left open.
pub fn unanswered(names: Names, review: &FaultReview) -> Vec<String> {
    let costs = review.families[review.tabulated..]
        .iter()
        .map(|&task| format!("what the other faults of {} cost", names.task(task)));
    let counts = review.families[review.tolerances.len()..].iter();
    costs.chain(counts.map(|&task| format!("how many faults at once {} tolerates", names.task(task)))).collect()
}
