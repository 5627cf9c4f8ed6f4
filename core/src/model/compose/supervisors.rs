//! Runs the supervisors of a file against a model. Only events, inputs and plants are the model's, by name.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::comparison::Comparison;
use super::composition::{Added, Composition, Outcome, mismatch};
use super::likeness::Likeness;
use super::namesakes::Namesakes;
use crate::model::{AutomatonId, Communication, Declaration, Expr, Invariant, InvariantId, Kind, Model, ROOT};
use crate::source::{Diagnostic, FileId, Sources, Span};

/// A file whose supervisors are to run against a model.
#[derive(Clone)]
pub struct SupervisorFile {
    content: Arc<Model>,
    /// The files that it imports, and that are part of the model.
    imported: BTreeSet<FileId>,
    /// If it is a hardware mapping: the files that are not the mapping's own.
    counted: Option<BTreeSet<FileId>>,
    /// Whether the requirements that it holds itself restrict too.
    enforces_requirements: bool,
}

/// How the files of supervisors compare with the model.
#[derive(Default)]
pub struct Resemblance {
    pub other_plants: Vec<OtherPlant>,
    /// The model's automata and invariants for which a file itself has a requirement, by that name or on that event.
    pub repeated_automata: BTreeSet<AutomatonId>,
    pub repeated_invariants: BTreeSet<InvariantId>,
}

/// A part of the plant that a supervisor's file and the model do not agree on. At least one of them has it.
pub struct OtherPlant {
    /// The name of an automaton. An invariant has none.
    pub automaton: Option<String>,
    pub in_file: Option<Span>,
    pub in_model: Option<Span>,
}

fn declaration(model: &Model, id: AutomatonId) -> &Declaration {
    &model.components[model.automata[id].component].declaration
}

/// Whether a declaration and all that is around it stand in some files. An instance stands where it is made.
pub(super) fn lies_in(files: &BTreeSet<FileId>, model: &Model, declaration: &Declaration) -> bool {
    let around = |it: &&Declaration| (it.scope != ROOT).then(|| &model.components[it.scope].declaration);
    std::iter::successors(Some(declaration), around).all(|it| files.contains(&it.span.file))
}

fn files(model: &Model) -> BTreeSet<FileId> {
    let automata = model.automata.indices().map(|id| declaration(model, id));
    automata.chain(model.invariants.iter().map(|it| &it.declaration)).map(|it| it.span.file).collect()
}

impl SupervisorFile {
    pub fn new(content: Arc<Model>, model: &Model, sources: &Sources, enforces_requirements: bool) -> Self {
        // The text tells, whatever path leads to it.
        let texts: FxHashSet<_> = files(model).into_iter().map(|file| sources.text(file)).collect();
        let (mut imported, main) = (files(&content), content.components[ROOT].declaration.span.file);
        imported.retain(|&file| file != main && texts.contains(sources.text(file)));
        Self { content, imported, counted: None, enforces_requirements }
    }

    pub(super) fn only_in(self, files: BTreeSet<FileId>) -> Self {
        Self { counted: Some(files), ..self }
    }

    fn counts(&self, declaration: &Declaration) -> bool {
        self.counted.as_ref().is_none_or(|files| lies_in(files, &self.content, declaration))
    }

    fn holds_itself(&self, declaration: &Declaration) -> bool {
        self.counts(declaration) && !self.imported.contains(&declaration.span.file)
    }

    fn restricts(&self, kind: Kind, declaration: &Declaration) -> bool {
        kind == Kind::Supervisor && self.counts(declaration)
            || kind == Kind::Requirement && self.enforces_requirements && self.holds_itself(declaration)
    }

    fn is_supervisor(&self, id: AutomatonId) -> bool {
        self.restricts(self.content.automata[id].kind, declaration(&self.content, id))
    }

    /// Adds its supervisors to `closed`, which is `model` with those of earlier files.
    pub fn supervise(&self, model: &Model, mut closed: Model, resemblance: &mut Resemblance) -> Outcome<Model> {
        let (file, namesakes) = (&*self.content, Namesakes::among(model, &self.content, &|it| self.counts(it))?);
        let supervisors = Vec::from_iter(file.automata.indices().filter(|&id| self.is_supervisor(id)));
        let invariants = Vec::from_iter(file.invariants.iter().filter(|it| self.restricts(it.kind, &it.declaration)));
        if supervisors.is_empty() && invariants.is_empty() {
            let error = Diagnostic::error("this file has no supervisor").at(file.components[ROOT].declaration.span);
            return Err(error.help("give an automaton or an invariant the kind `supervisor`"));
        }
        let mut plants = namesakes.automata();
        plants.retain(|_, namesake| model.automata[*namesake].kind == Kind::Plant);
        if let Some(&id) = supervisors.iter().find(|id| plants.contains_key(id)) {
            let how = "is a supervisor here, but a plant in the model";
            return Err(mismatch(&file.automaton_name(id), declaration(file, id).span, how));
        }
        plants.retain(|&id, _| file.automata[id].kind == Kind::Plant);
        let mut comparison = Comparison::new(&namesakes);
        let twins = comparison.twins(&plants);
        let is_counted = |it: &OtherPlant| {
            it.in_file.is_none_or(|span| self.counts(&Declaration { span, ..Declaration::default() }))
        };
        resemblance
            .other_plants
            .extend(self.other_plants(&namesakes, &twins, comparison).into_iter().filter(is_counted));
        self.note_repeated(&namesakes, resemblance);

        closed.strategy = file.strategy.clone().or(closed.strategy);
        let mut composition = Composition::new(closed, &namesakes, plants.into_iter().chain(twins).collect());
        for id in supervisors {
            let holder = composition.automaton(id);
            if composition.model.automata[holder].kind == Kind::Requirement {
                let name = Declaration {
                    name: file.automaton_name(id),
                    span: declaration(file, id).span,
                    ..Default::default()
                };
                let twin = composition.outline(name, [&Declaration::default()]);
                composition.model.twins.entry(holder).or_insert(twin);
            }
        }
        add_invariants(&mut composition, &invariants)?;
        let (mut closed, added) = composition.finish()?;
        self.refuse_inventions(&added)?;
        for (_, &copy) in added.automata.iter().filter(|&(&id, _)| !self.is_supervisor(id)) {
            only_watch(&mut closed, copy);
        }
        Ok(closed)
    }

    /// What the model lacks would not be tied to the machine, so a verdict would be about something else.
    fn refuse_inventions(&self, added: &Added) -> Outcome<()> {
        let file = &*self.content;
        let refuse = |what: &str, it: &Declaration, way_out: &str| {
            let name = file.absolute_name(it);
            let error =
                Diagnostic::error(format!("the supervisor uses the {what} `{name}`, which the model does not have"));
            Err(error.at(it.span).help(format!("if the model has changed, update the supervisor; {way_out}")))
        };
        for event in added.events.iter().map(|&id| &file.events[id]) {
            let declarer = file.components[event.declaration.scope].automaton;
            if !(event.controllable && declarer.is_some_and(|id| self.is_supervisor(id))) {
                let way_out = "an event of its own must be controllable, and declared inside the supervisor";
                return refuse("event", &event.declaration, way_out);
            }
        }
        if let Some(&input) = added.inputs.first() {
            return refuse("input", &file.variables[input].declaration, "otherwise, declare the input in the model");
        }
        for &id in added.automata.keys() {
            if file.automata[id].kind == Kind::Plant {
                return refuse(
                    "plant",
                    declaration(file, id),
                    "an automaton of its own must have the kind `supervisor`",
                );
            }
            let mut edges = file.automata[id].locations.iter().flat_map(|location| &location.edges);
            if let Some(edge) = edges.find(|edge| edge.events.iter().any(|it| it.1 != Communication::Synchronize)) {
                let error = Diagnostic::error("a supervisor in a file of its own cannot send or receive").at(edge.span);
                return Err(error.help("let it synchronize on the channel, without `!` or `?`"));
            }
        }
        Ok(())
    }

    fn other_plants(
        &self,
        namesakes: &Namesakes,
        twins: &BTreeMap<AutomatonId, AutomatonId>,
        mut comparison: Comparison,
    ) -> Vec<OtherPlant> {
        let (model, file) = (namesakes.host, namesakes.guest);
        let plants = || file.automata.indices().filter(|&id| file.automata[id].kind == Kind::Plant);
        let is_same = |id: &AutomatonId| twins.get(id).is_some_and(|&twin| model.automata[twin].kind == Kind::Plant);
        let automata = plants().filter(|id| !is_same(id)).map(|id| OtherPlant {
            automaton: Some(file.automaton_name(id)),
            in_file: Some(declaration(file, id).span),
            in_model: namesakes.automaton(id).map(|namesake| declaration(model, namesake).span),
        });
        let [dropped, mut new] =
            comparison.other_plant_invariants().map(|all| Vec::from_iter(all.iter().map(|it| it.declaration.span)));
        let known = FxHashSet::from_iter(namesakes.automata().into_values());
        let mut added = Vec::from_iter(model.automata.indices().filter(|id| !known.contains(id)));
        added.retain(|&id| model.automata[id].kind == Kind::Plant);
        // A file that does not repeat the plant says nothing of its parts by leaving them out.
        if !plants().any(|id| self.holds_itself(declaration(file, id))) {
            new.clear();
            added.clear();
        }
        let added = added.into_iter().map(|id| OtherPlant {
            automaton: Some(model.automaton_name(id)),
            in_file: None,
            in_model: Some(declaration(model, id).span),
        });
        let dropped =
            dropped.into_iter().map(|span| OtherPlant { automaton: None, in_file: Some(span), in_model: None });
        let new = new.into_iter().map(|span| OtherPlant { automaton: None, in_file: None, in_model: Some(span) });
        automata.chain(added).chain(dropped).chain(new).collect()
    }

    fn note_repeated(&self, namesakes: &Namesakes, resemblance: &mut Resemblance) {
        let (model, file) = (namesakes.host, namesakes.guest);
        let is_left_in =
            |kind, it: &Declaration| kind == Kind::Requirement && self.holds_itself(it) && !self.enforces_requirements;
        let automata = file.automata.indices().filter(|&id| is_left_in(file.automata[id].kind, declaration(file, id)));
        resemblance.repeated_automata.extend(automata.filter_map(|id| namesakes.automaton(id)));
        let subject = |model: &Model, invariant: &Invariant| invariant.form.event().map(|it| model.event_name(it));
        let invariants = file.invariants.iter().filter(|it| is_left_in(it.kind, &it.declaration));
        let subjects: FxHashSet<_> = invariants.map(|invariant| subject(file, invariant)).collect();
        let is_repeated = |&id: &InvariantId| subjects.contains(&subject(model, &model.invariants[id]));
        resemblance.repeated_invariants.extend(model.invariants.indices().filter(is_repeated));
    }
}

/// One that says the same as an invariant of the model gets the very same predicate, which an engine then builds once.
fn add_invariants(composition: &mut Composition, invariants: &[&Invariant]) -> Outcome<()> {
    let (host, mut likeness) = (composition.namesakes.host, Likeness::default());
    let known = host.invariants.iter().map(|it| (likeness.invariant(&host.exprs, it), it.predicate));
    let known: FxHashMap<_, _> = known.collect();
    for original in invariants {
        let invariant = composition.invariant(original)?;
        let same = known.get(&likeness.invariant(&composition.model.exprs, &invariant));
        let predicate = same.copied().unwrap_or(invariant.predicate);
        composition.model.invariants.push(Invariant { kind: Kind::Supervisor, predicate, ..invariant });
    }
    Ok(())
}

/// A requirement that the supervisors only read blocks no event, and has no say in where the others start.
fn only_watch(model: &mut Model, id: AutomatonId) {
    let automaton = &mut model.automata[id];
    automaton.monitors.clone_from(&automaton.alphabet);
    let component = automaton.component;
    let mut pending = std::mem::take(&mut model.components[component].initial);
    while let Some(predicate) = pending.pop() {
        if let Expr::And(parts) = &model.exprs[predicate] {
            pending.extend(parts.iter().rev());
        } else if model.exprs.support([predicate]).into_iter().any(|it| model.owner(it) == Some(id)) {
            model.components[component].initial.push(predicate);
        }
    }
}
