//! The ways into the front end.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::files::{Files, Input};
use super::index::Index;
use super::report::Report;
use super::timer::Thresholds;
use super::{Lowering, predicates};
use crate::limits::{Budget, Limited};
use crate::model::{ExprId, Mapping, Model};
use crate::source::{Buffers, Code, Diagnostic, Sources, Span, identity};
use crate::syntax;

/// The result, unless there is an error, and all messages.
pub type Loaded<T = Model> = (Option<T>, Vec<Diagnostic>);

/// How models are read.
#[derive(Clone, Debug, Default)]
pub struct Loader {
    pub buffers: Buffers,
    /// The warnings to leave out, and the errors to let pass.
    pub allowed: Vec<Code>,
    pub budget: Budget,
}

/// All that can be said of a file and its imports without solving anything, even if they have errors.
pub struct Analysis {
    pub files: Files,
    /// Valid CIF outside the supported subset is not among them.
    pub diagnostics: Vec<Diagnostic>,
    /// The first thing that keeps it from being solved, although it is valid.
    pub refusal: Option<Diagnostic>,
    /// With an error or a refusal, only its names can be trusted.
    pub model: Arc<Model>,
    pub index: Index,
}

impl Loader {
    /// Reads models with all that they import, and merges them.
    pub fn load(&self, paths: &[impl AsRef<Path>], sources: &mut Sources) -> Limited<Loaded> {
        self.lower(&on_disk(paths), &[], sources).map(without_predicate)
    }

    /// The same for the hardware mappings of a model. What they declare or allow of modes and objectives does not count.
    pub fn load_mapping(
        &self,
        paths: &[impl AsRef<Path>],
        mapped: &Model,
        enforces_requirements: bool,
        sources: &mut Sources,
    ) -> Limited<Loaded<Mapping>> {
        let mut report = Report::allowing(&self.allowed);
        let files = Files::read(&on_disk(paths), &self.buffers, &self.budget, sources, &mut report)?;
        let mut thresholds = Thresholds::default();
        loop {
            let mut lowering = Lowering::new(sources, &self.budget, report.clone());
            lowering.mapping = Some(thresholds);
            let (model, _) = lowering.run(&files, &[])?;
            match lowering.mapping.and_then(Thresholds::learned) {
                Some(learned) => thresholds = learned,
                None => {
                    let (is_valid, mut diagnostics) = (!lowering.report.has_errors(), lowering.report.finish(&files));
                    diagnostics.retain(|diagnostic| diagnostic.code.applies_to_supervisors());
                    let mapping = || Mapping::new(model.into(), &files.given, mapped, sources, enforces_requirements);
                    return Ok((is_valid.then(mapping), diagnostics));
                }
            }
        }
    }

    /// Also lowers a predicate at the top level. It comes as the name that messages give it, and its text.
    pub fn load_with_predicate(
        &self,
        paths: &[impl AsRef<Path>],
        (name, text): (&str, &str),
        sources: &mut Sources,
    ) -> Limited<Loaded<(Model, ExprId)>> {
        match predicates::parse(name, text, sources) {
            Ok(asked) => self.lower(&on_disk(paths), &asked, sources),
            Err(error) => Ok((None, vec![error])),
        }
    }

    /// Reads a model from its text, as if that were the file `name`.
    pub fn load_text(&self, name: &str, text: &str, sources: &mut Sources) -> Limited<Loaded> {
        self.lower(&[Input::Text { name, text }], &[], sources).map(without_predicate)
    }

    pub fn analyze(&self, input: Input, sources: &mut Sources) -> Limited<Analysis> {
        let mut report = Report::allowing(&self.allowed);
        report.is_lint = true;
        let files = Files::read(&[input], &self.buffers, &self.budget, sources, &mut report)?;
        let mut lowering = Lowering::new(sources, &self.budget, report);
        let (model, _) = lowering.run(&files, &[])?;
        let (index, refusal) = (lowering.finish_index(), lowering.report.first_refusal().cloned());
        let diagnostics = lowering.report.finish(&files);
        Ok(Analysis { files, diagnostics, refusal, model: model.into(), index })
    }

    /// The messages about each file, each once. A file that another of them imports is checked as a part of that.
    pub fn lint(&self, paths: &[impl AsRef<Path>], sources: &mut Sources) -> Limited<Vec<Diagnostic>> {
        let mut models = Vec::<(_, FxHashSet<_>, _)>::new();
        for path in paths.iter().map(AsRef::as_ref) {
            let (main, known) = (identity(path), sources.paths().count());
            if models.iter().all(|(_, files, _)| !files.contains(&main)) {
                let diagnostics = self.analyze(Input::File(path), sources)?.diagnostics;
                let files: FxHashSet<_> = sources.paths().skip(known).map(identity).collect();
                models.retain(|(other, ..)| !files.contains(other));
                models.push((main, files, diagnostics));
            }
        }
        let mut seen = FxHashSet::default();
        let place = |&(span, _): &(Span, _)| (identity(Path::new(sources.name(span.file))), span.start);
        let is_new = |it: &Diagnostic| seen.insert((it.labels.first().map(place), it.message.clone()));
        Ok(models.into_iter().flat_map(|model| model.2).filter(is_new).collect())
    }

    fn lower(
        &self,
        inputs: &[Input],
        asked: &[syntax::Expr],
        sources: &mut Sources,
    ) -> Limited<Loaded<(Model, ExprId)>> {
        let mut report = Report::allowing(&self.allowed);
        let files = Files::read(inputs, &self.buffers, &self.budget, sources, &mut report)?;
        let mut lowering = Lowering::new(sources, &self.budget, report);
        let mut model = lowering.run(&files, asked)?;
        model.0.allowed_warnings = lowering.report.take_allowed();
        Ok(((!lowering.report.has_errors()).then_some(model), lowering.report.finish(&files)))
    }
}

fn on_disk(paths: &[impl AsRef<Path>]) -> Vec<Input<'_>> {
    paths.iter().map(|path| Input::File(path.as_ref())).collect()
}

fn without_predicate((lowered, diagnostics): Loaded<(Model, ExprId)>) -> Loaded {
    (lowered.map(|(model, _)| model), diagnostics)
}

/// Reads a model from its text, without limits.
#[cfg(any(test, fuzzing))]
pub fn load_text(name: &str, text: &str, sources: &mut Sources) -> Loaded {
    Loader::default().load_text(name, text, sources).expect("there is no limit to reach")
}
