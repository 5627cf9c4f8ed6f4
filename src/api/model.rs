//! Reading a model.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::diagnostic::{Diagnostic, Error, Failure, Warnings};
use super::options::{Options, on_large_stack};
use cifmodal_core::limits::Limited;
use cifmodal_core::lower::{Loaded, Loader};
use cifmodal_core::model::{ExprId, Exprs};
use cifmodal_core::pipeline::{self, Settings, Supervision};
use cifmodal_core::source::{FileId, Sources};
use cifmodal_core::system::where_true;

/// A CIF model with all that it imports, checked and flattened.
#[derive(Clone)]
pub struct Model {
    pub(super) flat: Arc<cifmodal_core::model::Model>,
    pub(super) sources: Arc<Sources>,
    /// The files that were merged, or the name of its text.
    mains: Vec<PathBuf>,
    warnings: Warnings,
}

impl Model {
    /// Reads a model from a file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self::from_files(&[path], &Options::default())?)
    }

    /// Reads a model from its text, as if that were the file `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        Ok(Self::from_text(name, text, &Options::default())?)
    }

    /// Reads files and merges them, within the limits of `options`.
    pub fn from_files(paths: &[impl AsRef<Path>], options: &Options) -> Result<Self, Failure> {
        let paths: Vec<_> = paths.iter().map(AsRef::as_ref).collect();
        Self::read(&paths, options, |loader, sources| loader.load(&paths, sources))
    }

    /// As [`Model::parse`], within the limits of `options`.
    pub fn from_text(name: &str, text: &str, options: &Options) -> Result<Self, Failure> {
        Self::read(&[Path::new(name)], options, |loader, sources| loader.load_text(name, text, sources))
    }

    /// The same model from the same texts, with a predicate over it that is false where it cannot be evaluated.
    pub(super) fn with_predicate(&self, text: &str, options: &Options) -> Result<(Self, ExprId), Failure> {
        let (mut buffers, mut predicate) = (self.sources.buffers(), Exprs::TRUE);
        self.mains.iter().take(1).for_each(|main| buffers.insert(main, self.sources.text(FileId::new(0)).into()));
        let model = Self::read(&self.mains, options, |loader, sources| {
            let loader = Loader { buffers, ..loader.clone() };
            let (loaded, diagnostics) = loader.load_with_predicate(&self.mains, ("the predicate", text), sources)?;
            let model = loaded.map(|(mut model, asked)| {
                predicate = where_true(&mut model.exprs, asked);
                model
            });
            Ok((model, diagnostics))
        })?;
        Ok((model, predicate))
    }

    fn read(
        mains: &[impl AsRef<Path>],
        options: &Options,
        load: impl FnOnce(&Loader, &mut Sources) -> Limited<Loaded> + Send,
    ) -> Result<Self, Failure> {
        let (loader, mains) = (options.loader(), mains.iter().map(|main| main.as_ref().to_owned()).collect());
        on_large_stack(|| {
            let mut sources = Sources::default();
            match load(&loader, &mut sources) {
                Ok((Some(flat), warnings)) => {
                    let warnings = Warnings::new(warnings, &loader.allowed, &sources);
                    Ok(Self { flat: flat.into(), sources: sources.into(), mains, warnings })
                }
                Ok((None, diagnostics)) => Err(Failure::Invalid(Diagnostic::all(&diagnostics, &sources))),
                Err(limit) => Err(Failure::new(limit.into(), &sources, &loader.budget)),
            }
        })
    }

    /// The files of all, and the supervision by some other models, with their places among those.
    pub(super) fn under<'a>(
        &self,
        supervisors: impl IntoIterator<Item = &'a Model>,
        enforce_requirements: bool,
    ) -> (Arc<Sources>, Supervision) {
        let mut sources = self.sources.clone();
        let file = |it: &Model| Arc::new(it.flat.with_files_from(Arc::make_mut(&mut sources).append(&it.sources)));
        let files = Vec::from_iter(supervisors.into_iter().map(file));
        let supervision = Supervision::new(&self.flat, &files, enforce_requirements, &sources);
        (sources, supervision)
    }

    /// The warnings of an answer. If that `is_success`, it fails at a doubt about the model that nothing allows.
    pub(super) fn vouch(
        &self,
        warnings: Vec<cifmodal_core::source::Diagnostic>,
        is_success: bool,
        options: &Options,
        sources: &Sources,
    ) -> Result<Warnings, pipeline::Failure> {
        let allowed = [&options.allowed(), &self.flat.allowed[..], options.settings().moot_warnings()].concat();
        let warnings = Warnings::new(warnings, &allowed, sources);
        let doubts =
            self.warnings.doubts.iter().chain(&warnings.doubts).filter(|it| is_success && !allowed.contains(&it.code));
        pipeline::Failure::at_doubts(doubts.cloned()).map(|()| warnings)
    }

    /// The warnings from reading it, as text.
    pub fn warnings(&self) -> &[String] {
        &self.warnings.texts
    }

    /// The same, as data.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.warnings.diagnostics
    }
}

/// Does some work whose errors point into `sources`.
pub(super) fn run<T: Send>(
    options: &Options,
    sources: &Sources,
    job: impl FnOnce(&Settings) -> Result<T, pipeline::Failure> + Send,
) -> Result<T, Failure> {
    let settings = options.settings();
    on_large_stack(|| {
        let outcome = settings.budget.check().map_err(Into::into).and_then(|()| job(&settings));
        outcome.map_err(|failure| Failure::new(failure, sources, &settings.budget))
    })
}

impl fmt::Debug for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        (formatter.debug_struct("Model"))
            .field("automata", &self.flat.automata.len())
            .field("events", &self.flat.events.len())
            .field("warnings", &self.warnings.diagnostics)
            .finish_non_exhaustive()
    }
}
