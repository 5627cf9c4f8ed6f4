//! Runs a command on a thread of its own, while this one shows its progress and keeps the deadline.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indexmap::IndexMap;

use super::console::Console;
use super::wording::counted;
use super::{LIMIT_REACHED, limit_reached, output};
use crate::limits::{Budget, Limit, STACK_BYTES};

const REFRESH: Duration = Duration::from_millis(200);
/// Shorter runs show no progress.
const PATIENCE: Duration = Duration::from_millis(500);

/// Whether a progress line is on the terminal.
static SHOWING: Mutex<bool> = Mutex::new(false);

/// Removes the progress line, which stays away while the guard lives.
pub fn clear_progress() -> MutexGuard<'static, bool> {
    let mut showing = SHOWING.lock().unwrap_or_else(PoisonError::into_inner);
    if std::mem::take(&mut *showing) {
        let _ = write!(io::stderr(), "\r\x1b[K");
    }
    showing
}

/// Gives the exit status of the command.
pub fn run(budget: &Budget, command: impl FnOnce() -> u8 + Send + 'static) -> u8 {
    let (sender, receiver) = mpsc::channel();
    let worker = match thread::Builder::new().stack_size(STACK_BYTES).spawn(move || sender.send(command())) {
        Ok(worker) => worker,
        Err(error) => {
            Console::default().note(&format!("cannot start a thread with {} MiB of stack: {error}", STACK_BYTES >> 20));
            return LIMIT_REACHED;
        }
    };
    let (start, on_terminal) = (Instant::now(), io::stderr().is_terminal());
    loop {
        let left = budget.deadline().map_or(REFRESH, |deadline| deadline.saturating_duration_since(Instant::now()));
        match receiver.recv_timeout(left.min(REFRESH)) {
            Ok(status) => {
                drop(clear_progress());
                return status;
            }
            Err(RecvTimeoutError::Disconnected) => match worker.join() {
                Err(panic) => std::panic::resume_unwind(panic),
                Ok(_) => unreachable!("a worker that ends sends its status"),
            },
            Err(RecvTimeoutError::Timeout) if left.is_zero() => {
                Console::default().report(&[limit_reached(&Limit::Time, budget)]);
                output::exit(LIMIT_REACHED)
            }
            Err(RecvTimeoutError::Timeout) if on_terminal && start.elapsed() >= PATIENCE => {
                let line = format!("{}, {:.1} s", whereabouts(budget), start.elapsed().as_secs_f64());
                let mut showing = clear_progress();
                *showing = write!(io::stderr(), "{line}").is_ok();
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
    }
}

/// The phase, round and size of the work under way.
fn whereabouts(budget: &Budget) -> String {
    let progress = budget.progress();
    let phase = progress.phases.last().map(|&(phase, _)| phase.to_owned());
    let round = (progress.round > 0).then(|| format!("round {}", progress.round));
    let size = progress.size.map(|(count, unit)| counted(count, unit.trim_end_matches('s')));
    [phase, round, size].into_iter().flatten().collect::<Vec<_>>().join(", ")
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
pub fn spent(budget: &Budget) -> String {
    let phases = timing(budget).into_iter().map(|(phase, time)| format!("{phase} {:.2} s", time.as_secs_f64()));
    format!("stopped at: {}\ntime spent: {}", whereabouts(budget), phases.collect::<Vec<_>>().join(", "))
}
