//! Solves the open models on a thread of its own, and stops as soon as their text changes.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;
use std::{io, thread};

use crossbeam_channel::{Receiver, Sender, unbounded};
use lsp_server::{RequestId, Response};
use lsp_types::MarkupKind;

use super::hover::{Paragraph, tooltip};
use super::settings::Settings;
use super::snapshot::Snapshot;
use super::solving::{self, Results};
use cifmodal_core::limits::{Cancellation, STACK_BYTES};
use cifmodal_core::model::EventId;
use cifmodal_core::pipeline::Solved;
use cifmodal_core::source::Span;

/// The next key often comes sooner than this, and then nothing has been started for nothing.
const PAUSE: Duration = Duration::from_millis(30);

/// A hover that is to be answered with more than the text tells.
pub struct Question {
    pub id: RequestId,
    pub at: Span,
    pub paragraphs: Vec<Paragraph>,
    pub markup: MarkupKind,
    pub events: Vec<EventId>,
    /// Whether it is about the objectives that are declared at its place.
    pub is_on_objective: bool,
}

#[derive(Clone)]
struct Job {
    model: Arc<Snapshot>,
    settings: Settings,
    cancellation: Cancellation,
}

enum Order {
    Solve(Job),
    Ask(Job, Question),
    /// Frees what belongs to jobs that were cancelled.
    Tidy,
}

pub enum News {
    Results(Arc<Snapshot>, Results),
    Answer(Response),
}

pub struct Live {
    orders: Sender<Order>,
    pub news: Receiver<News>,
    jobs: Vec<(Job, Option<Results>)>,
}

impl Live {
    pub fn start() -> io::Result<Self> {
        let ((orders, to_do), (tell, news)) = (unbounded(), unbounded());
        thread::Builder::new().stack_size(STACK_BYTES).spawn(move || work(&to_do, &tell))?;
        Ok(Self { orders, news, jobs: Vec::new() })
    }

    /// Cancels the work on all models but these.
    pub fn keep(&mut self, models: &[Arc<Snapshot>]) {
        let gone = self.jobs.extract_if(.., |(job, _)| !models.iter().any(|model| Arc::ptr_eq(model, &job.model)));
        if gone.map(|(job, _)| job.cancellation.cancel()).count() > 0 {
            let _ = self.orders.send(Order::Tidy);
        }
    }

    /// Starts on a model, unless that has been done.
    pub fn follow(&mut self, model: &Arc<Snapshot>, settings: &Settings) {
        if self.job(model).is_some() {
            return;
        }
        let job = Job { model: model.clone(), settings: settings.clone(), cancellation: Cancellation::default() };
        let reason = match &model.analysis.refusal {
            _ if settings.live_time.is_zero() => Some("they are turned off"),
            _ if model.errors() > 0 => Some("the model has errors"),
            refusal => refusal.as_ref().map(|refusal| &*refusal.message),
        };
        if reason.is_none() {
            let _ = self.orders.send(Order::Solve(job.clone()));
        }
        self.jobs.push((job, reason.map(Results::none)));
    }

    fn job(&self, model: &Arc<Snapshot>) -> Option<&(Job, Option<Results>)> {
        self.jobs.iter().find(|(job, _)| Arc::ptr_eq(&job.model, model))
    }

    pub fn results(&self, model: &Arc<Snapshot>) -> Option<&Results> {
        self.job(model)?.1.as_ref()
    }

    /// Says whether the results are still of use.
    pub fn accept(&mut self, model: &Arc<Snapshot>, results: Results) -> bool {
        let job = self.jobs.iter_mut().find(|(job, _)| Arc::ptr_eq(&job.model, model));
        job.map(|job| job.1 = Some(results)).is_some()
    }

    /// Takes a question if it can be answered without waiting, and else gives it back.
    pub fn ask(&self, model: &Arc<Snapshot>, question: Question) -> Option<Question> {
        let is_idle = self.jobs.iter().all(|(_, results)| results.as_ref().is_some_and(|results| results.is_final));
        match self.job(model).filter(|_| is_idle && (question.is_on_objective || !question.events.is_empty())) {
            Some((job, _)) => self.orders.send(Order::Ask(job.clone(), question)).ok().and(None),
            None => Some(question),
        }
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        self.keep(&[]);
    }
}

fn work(orders: &Receiver<Order>, news: &Sender<News>) {
    let mut kept: Vec<(Job, Solved)> = Vec::new();
    for order in orders {
        kept.retain(|(job, _)| !job.cancellation.is_cancelled());
        let budget = |job: &Job| job.settings.live_budget().cancelled_by(&job.cancellation);
        match order {
            Order::Solve(job) if !job.cancellation.is_cancelled() => {
                thread::sleep(PAUSE);
                let tell = |results: &Results| _ = news.send(News::Results(job.model.clone(), results.clone()));
                let solve = || {
                    (!job.cancellation.is_cancelled())
                        .then(|| solving::solve(&job.model, &job.settings.allowed, budget(&job), tell))
                };
                let solved =
                    catch_unwind(AssertUnwindSafe(solve)).inspect_err(|_| tell(&Results::none("an internal error")));
                kept.extend(solved.ok().flatten().flatten().map(|solved| (job, solved)));
            }
            Order::Ask(job, Question { id, at, mut paragraphs, events, markup, is_on_objective }) => {
                if let Some((_, solved)) = kept.iter_mut().find(|(other, _)| Arc::ptr_eq(&other.model, &job.model)) {
                    let explain = || match is_on_objective {
                        true => solving::assumptions(&job.model, solved, at, &budget(&job)),
                        false => solving::explain(&job.model, solved, &events, &budget(&job)),
                    };
                    paragraphs.extend(catch_unwind(AssertUnwindSafe(explain)).unwrap_or_default());
                }
                let _ = news.send(News::Answer(Response::new_ok(id, tooltip(&job.model, at, &paragraphs, markup))));
            }
            Order::Solve(_) | Order::Tidy => {}
        }
    }
}
