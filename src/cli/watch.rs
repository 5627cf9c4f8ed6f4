//! Runs a command on a thread of its own, while this one shows its progress and keeps the limits.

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

/// How often the limits are looked at. Only Linux tells the memory of a process cheaply.
const GLANCE: Duration = Duration::from_millis(if cfg!(target_os = "linux") { 5 } else { 50 });
const REFRESH: Duration = Duration::from_millis(200);
/// Shorter runs show no progress.
const PATIENCE: Duration = Duration::from_millis(500);

/// The width of the progress line on the terminal.
static SHOWING: Mutex<usize> = Mutex::new(0);

/// Removes the progress line, which stays away while the guard lives.
pub fn clear_progress() -> MutexGuard<'static, usize> {
    let mut showing = SHOWING.lock().unwrap_or_else(PoisonError::into_inner);
    if let width @ 1.. = std::mem::take(&mut *showing) {
        // Spaces, since not every console on Windows takes escape sequences.
        let _ = write!(io::stderr(), "\r{}\r", " ".repeat(width));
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
    let mut next_refresh = PATIENCE;
    loop {
        match receiver.recv_timeout(GLANCE) {
            Ok(status) => {
                drop(clear_progress());
                return status;
            }
            Err(RecvTimeoutError::Disconnected) => match worker.join() {
                Err(panic) => std::panic::resume_unwind(panic),
                Ok(_) => unreachable!("a worker that ends sends its status"),
            },
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Some(limit) = budget.check().err().or_else(|| budget.is_process_too_large().then_some(Limit::Memory)) {
            output::exit_unless_committed(LIMIT_REACHED, || {
                Console::default().report(&[limit_reached(&limit, budget)])
            });
        }
        if on_terminal && start.elapsed() >= next_refresh {
            next_refresh = start.elapsed() + REFRESH;
            let line = format!("{}, {:.1} s", whereabouts(budget), start.elapsed().as_secs_f64());
            let mut showing = clear_progress();
            *showing = write!(io::stderr(), "{line}").map_or(0, |()| line.len());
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
