//! A model that is solved once, for many questions.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock};
use std::{fmt, process};

use rayon_core::{ThreadPool, ThreadPoolBuilder};

use super::diagnostic::{Diagnostic, Failure};
use super::model::Model;
use super::options::{Options, on_large_stack};
use cifmodal_core::limits::{Limit, Limited, STACK_BYTES, locked};
use cifmodal_core::pipeline::{self, Budgeted, Intent, Settings, Solved, Supervision};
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
    /// Deep models need more stack than the caller's thread is likely to have. It is of the process with this id.
    worker: OnceLock<(u32, Result<ThreadPool, String>)>,
}

impl Model {
    /// Prepares for several questions about this model and its supervisor.
    pub fn analysis(&self, options: &Options) -> Analysis {
        Analysis::new(self, self.sources.clone(), options)
    }
}

impl Analysis {
    fn new(model: &Model, sources: Arc<Sources>, options: &Options) -> Self {
        let (solved, worker) = Default::default();
        Self(Arc::new(Shared { model: model.clone(), sources, options: options.clone(), solved, worker }))
    }

    /// Whether a question has solved the model.
    pub fn is_solved(&self) -> bool {
        locked(&self.0.solved).is_some()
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
            let pool = ThreadPoolBuilder::new().num_threads(1).stack_size(STACK_BYTES).build();
            (process::id(), pool.map_err(|error| format!("cannot start a thread: {error}")))
        };
        match self.0.worker.get_or_init(start) {
            // A fork has none of its parent's threads.
            (owner, _) if *owner != process::id() => on_large_stack(|| self.work_here(job)),
            (_, Ok(worker)) => worker.install(|| self.work_here(job)),
            (_, Err(error)) => Err(Failure::Limit(error.clone())),
        }
    }

    /// The same on the caller's stack.
    pub(super) fn work_here<T>(
        &self,
        job: impl FnOnce(&Settings) -> Result<T, pipeline::Failure>,
    ) -> Result<T, Failure> {
        let settings = self.0.options.settings();
        let outcome = settings.budget.check().map_err(Into::into).and_then(|()| job(&settings));
        outcome.map_err(|failure| Failure::new(failure, &self.0.sources, &settings.budget))
    }

    /// A panic may have left the engine halfway through a change.
    fn slot(&self) -> Limited<MutexGuard<'_, Option<(Solved, Intent)>>> {
        self.0.solved.lock().map_err(|_| Limit::Internal("an earlier question about this model failed"))
    }

    /// This analysis if the model is to run under its maximally permissive supervisor, and else one of what `close` gives.
    pub(super) fn under(
        &self,
        supervisors: &[&Model],
        close: impl FnOnce(&Supervision, &Settings) -> Result<Solved, pipeline::Failure> + Send,
    ) -> Result<Self, Failure> {
        let (sources, supervision) = self.0.model.under(supervisors.iter().copied(), false);
        if supervision.synthesizes(&self.0.model.flat) {
            return Ok(self.clone());
        }
        let analysis = Self::new(&self.0.model, sources, &self.0.options);
        let solved = analysis.work(|settings| close(&supervision, settings))?;
        *locked(&analysis.0.solved) = Some((solved, Intent::Ask));
        Ok(analysis)
    }

    pub(super) fn ask<T: Send>(
        &self,
        intent: Intent,
        question: impl FnOnce(&mut Solved, Names) -> Result<T, pipeline::Failure> + Send,
    ) -> Result<T, Failure> {
        self.work(|settings| self.answer(intent, settings, question))
    }

    /// A model whose supervisor can be written serves every intent.
    pub(super) fn answer<T>(
        &self,
        intent: Intent,
        settings: &Settings,
        question: impl FnOnce(&mut Solved, Names) -> Result<T, pipeline::Failure>,
    ) -> Result<T, pipeline::Failure> {
        let (mut slot, model) = (self.slot()?, &self.0.model.flat);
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
    }
}

impl fmt::Debug for Analysis {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Analysis").field("model", &self.0.model).finish_non_exhaustive()
    }
}

#[test]
fn after_a_panic_a_solved_model_gives_an_internal_error_and_no_answer() {
    let model = Model::parse("model.cif", "plant P: location: initial; marked; end").unwrap();
    let analysis = model.analysis(&Options::default());
    let fails = || analysis.ask::<()>(Intent::Ask, |_, _| panic!("a fault"));
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(fails)).is_err());
    assert!(matches!(analysis.synthesis(), Err(Failure::Internal(_))));
}
