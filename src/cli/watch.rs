//! Runs a command on a thread of its own, while this one shows its progress and keeps the limits.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::console::Console;
use super::status::LIMIT_REACHED;
use super::{output, progress};
use cifmodal_core::limits::{Budget, Limit, STACK_BYTES};

/// How often the limits are looked at. Only Linux tells the memory of a process cheaply.
const GLANCE: Duration = Duration::from_millis(if cfg!(target_os = "linux") { 5 } else { 50 });
const REFRESH: Duration = Duration::from_millis(200);
/// Shorter runs show no progress, and no previews.
const PATIENCE: Duration = Duration::from_millis(500);
/// After a limit, a command that has a part of its answer gets this long to stop by itself and print that.
const GRACE: Duration = Duration::from_secs(2);

/// Gives the exit status of the command.
pub fn run(budget: &Budget, console: &Console, command: impl FnOnce() -> u8 + Send + 'static) -> u8 {
    let (sender, receiver) = mpsc::channel();
    let worker = match thread::Builder::new().stack_size(STACK_BYTES).spawn(move || sender.send(command())) {
        Ok(worker) => worker,
        Err(error) => {
            console.note(&format!("cannot start a thread with {} MiB of stack: {error}", STACK_BYTES >> 20));
            return LIMIT_REACHED;
        }
    };
    let (start, mut next_refresh, mut stopped) = (Instant::now(), PATIENCE, None);
    loop {
        match receiver.recv_timeout(GLANCE) {
            Ok(status) => {
                progress::stop();
                return status;
            }
            Err(RecvTimeoutError::Disconnected) => match worker.join() {
                Err(panic) => std::panic::resume_unwind(panic),
                Ok(_) => unreachable!("a worker that ends sends its status"),
            },
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Some(limit) = budget.check().err().or_else(|| budget.is_process_too_large().then_some(Limit::Memory)) {
            budget.stop(limit.clone());
            if !console.has_open_questions() || stopped.get_or_insert_with(Instant::now).elapsed() >= GRACE {
                output::exit_unless_committed(LIMIT_REACHED, || console.fail_at(&limit, budget));
            }
        }
        if start.elapsed() >= PATIENCE {
            console.show_previews();
        }
        if start.elapsed() >= next_refresh {
            next_refresh = start.elapsed() + REFRESH;
            progress::show(budget, start.elapsed());
        }
    }
}
