//! A model that is solved once, for many questions.

use std::fmt;
use std::sync::{Arc, Mutex, OnceLock};

use rayon_core::{ThreadPool, ThreadPoolBuilder};

use super::diagnostic::{Diagnostic, Failure};
use super::model::Model;
use super::options::Options;
use cifmodal_core::limits::{STACK_BYTES, locked};
use cifmodal_core::pipeline::{self, Budgeted, Intent, Settings, Solved};
use cifmodal_core::present::Names;
use cifmodal_core::source::Sources;

/// A model with its options. The first question that needs the supervisor solves it, and all later ones use that.
///
/// Clones share that work, and so do its simulations. Each call has the limits of the options.
#[derive(Clone)]
pub struct Analysis(pub(super) Arc<Shared>);

pub(super) struct Shared {
    pub model: Model,
    /// Those of the model, and of any supervisors' files.
    pub sources: Arc<Sources>,
    pub options: Options,
    solved: Mutex<Option<(Solved, Intent)>>,
    /// Deep models need more stack than the caller's thread is likely to have.
    worker: OnceLock<Result<ThreadPool, String>>,
}

impl Model {
    /// Prepares for several questions about this model and its supervisor.
    pub fn analysis(&self, options: &Options) -> Analysis {
        Analysis::new(self, self.sources.clone(), options)
    }
}

impl Analysis {
    pub(super) fn new(model: &Model, sources: Arc<Sources>, options: &Options) -> Self {
        let (solved, worker) = Default::default();
        Self(Arc::new(Shared { model: model.clone(), sources, options: options.clone(), solved, worker }))
    }

    /// The warnings from solving the model. Those from reading it are [`Model::diagnostics`].
    pub fn diagnostics(&self) -> Result<Vec<Diagnostic>, Failure> {
        self.ask(Intent::Ask, |solved, names| {
            let warnings = names.warnings(&solved.concerns()?);
            Ok(self.0.model.vouch(warnings, false, &self.0.options, names.sources)?.diagnostics)
        })
    }

    /// Does some work that needs no solved model.
    pub(super) fn work<T: Send>(
        &self,
        job: impl FnOnce(&Settings) -> Result<T, pipeline::Failure> + Send,
    ) -> Result<T, Failure> {
        let start = || {
            ThreadPoolBuilder::new()
                .num_threads(1)
                .stack_size(STACK_BYTES)
                .build()
                .map_err(|error| format!("cannot start a thread: {error}"))
        };
        let (worker, settings) = (self.0.worker.get_or_init(start).as_ref(), self.0.options.settings());
        let outcome = worker.map_err(|error| Failure::Limit(error.clone()))?.install(|| {
            settings.budget.check()?;
            job(&settings)
        });
        outcome.map_err(|failure| Failure::new(failure, &self.0.sources, &settings.budget))
    }

    /// Has the questions be about a model under given supervisors.
    pub(super) fn assume(&self, solved: Solved) {
        *locked(&self.0.solved) = Some((solved, Intent::Ask));
    }

    /// A model whose supervisor can be written serves every intent.
    pub(super) fn ask<T: Send>(
        &self,
        intent: Intent,
        question: impl FnOnce(&mut Solved, Names) -> Result<T, pipeline::Failure> + Send,
    ) -> Result<T, Failure> {
        self.work(|settings| {
            let (mut slot, model) = (locked(&self.0.solved), &self.0.model.flat);
            let (solved, _) = match &mut *slot {
                Some(known) if known.1 == Intent::Write || intent == Intent::Ask => known,
                slot => slot.insert(match Solved::new(model, settings, Intent::Write) {
                    Err(pipeline::Failure::Invalid(_)) if intent == Intent::Ask => {
                        (Solved::new(model, settings, intent)?, intent)
                    }
                    solved => (solved?, Intent::Write),
                }),
            };
            solved.set_budget(settings.budget.clone());
            let (model, system) = (solved.model.clone(), solved.system.clone());
            question(solved, Names { model: &model, system: &system, sources: &self.0.sources })
        })
    }
}

impl fmt::Debug for Analysis {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Analysis").field("model", &self.0.model).finish_non_exhaustive()
    }
}
