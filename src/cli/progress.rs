//! How far a run has come: the line that shows it on a terminal, and what a limit says of it.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indexmap::IndexMap;

use crate::limits::{Budget, Limit};
use crate::present::wording::counted;
use crate::source::{Code, Diagnostic};

/// The width of the progress line on the terminal.
static SHOWING: Mutex<usize> = Mutex::new(0);
static STOPPED: AtomicBool = AtomicBool::new(false);

/// Removes the progress line, which stays away while the guard lives.
pub fn clear() -> MutexGuard<'static, usize> {
    let mut showing = SHOWING.lock().unwrap_or_else(PoisonError::into_inner);
    if let width @ 1.. = std::mem::take(&mut *showing) {
        // Spaces, since not every console on Windows takes escape sequences.
        let _ = write!(io::stderr(), "\r{}\r", " ".repeat(width));
    }
    showing
}

/// Shows no more of it, since the run is about to wait for the user.
pub fn stop() {
    STOPPED.store(true, Ordering::Relaxed);
    drop(clear());
}

pub fn show(budget: &Budget, elapsed: Duration) {
    let line = format!("{}, {:.1} s", whereabouts(budget), elapsed.as_secs_f64());
    let mut showing = clear();
    if !STOPPED.load(Ordering::Relaxed) {
        *showing = write!(io::stderr(), "{line}").map_or(0, |()| line.len());
    }
}

/// The phase, round and size of the work under way.
fn whereabouts(budget: &Budget) -> String {
    let progress = budget.progress();
    let phase = progress.phases.last().map(|&(phase, _)| phase.to_owned());
    let round = (progress.round > 0).then(|| format!("round {}", progress.round));
    let size = progress.size.map(|(count, unit)| counted(count, unit.trim_end_matches('s')));
    [progress.question.clone(), phase, round, size].into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// The time in each phase so far.
pub fn timing(budget: &Budget) -> IndexMap<&'static str, Duration> {
    let phases = budget.progress().phases.clone();
    let ends = phases.iter().skip(1).map(|&(_, start)| start).chain([Instant::now()]);
    let mut timing = IndexMap::<_, Duration>::new();
    phases.iter().zip(ends).for_each(|(&(phase, start), end)| *timing.entry(phase).or_default() += end - start);
    timing
}

/// Where a run stopped and where its time went.
fn spent(budget: &Budget) -> String {
    let phases = timing(budget).into_iter().map(|(phase, time)| format!("{phase} {:.2} s", time.as_secs_f64()));
    format!("stopped at: {}\ntime spent: {}", whereabouts(budget), phases.collect::<Vec<_>>().join(", "))
}

pub fn limit_reached(limit: &Limit, budget: &Budget) -> Diagnostic {
    let (error, spent) = (Diagnostic::error(limit.message(budget)).code(Code::Limit), spent(budget));
    match limit {
        Limit::Size(_) | Limit::Cancelled => error,
        Limit::Internal(_) => {
            error.code(Code::Internal).help("this is a fault in cifmodal; please report it, with the model")
        }
        Limit::Memory => {
            error.help(format!("{spent}\n`--max-memory` sets the limit; by default it follows the free memory"))
        }
        Limit::Time | Limit::Abandoned => error.help(format!("{spent}\nraise `--timeout`, or leave it out")),
    }
}
