//! Ends the process early without leaving a partial file.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

const INTERRUPTED: u8 = 130;

pub struct Run {
    /// The temporary files that were made.
    pub unfinished: Vec<PathBuf>,
    pub is_committed: bool,
    was_signalled: bool,
}

static RUN: Mutex<Run> = Mutex::new(Run { unfinished: Vec::new(), is_committed: false, was_signalled: false });

fn lock() -> MutexGuard<'static, Run> {
    RUN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps signals and limits from ending the process while the guard lives.
pub fn hold() -> MutexGuard<'static, Run> {
    // Until there is a file to remove, the default of dying on a signal is just right.
    static HANDLER: Once = Once::new();
    HANDLER.call_once(catch_signals);
    lock()
}

fn end(run: &Run, status: u8) -> ! {
    run.unfinished.iter().for_each(|path| _ = std::fs::remove_file(path));
    std::process::exit(status.into())
}

/// Says why and ends the process, unless its files are in place: a status of failure must mean that none was written.
pub fn exit_unless_committed(status: u8, say_why: impl FnOnce()) {
    let run = lock();
    if !run.is_committed {
        crate::cli::progress::stop();
        say_why();
        end(&run, status);
    }
}

/// Once its files are in place, a run has only its answer left to print, and ends by itself unless the signal is repeated.
fn on_signal() {
    let mut run = lock();
    if !run.is_committed || std::mem::replace(&mut run.was_signalled, true) {
        end(&run, INTERRUPTED);
    }
}

#[cfg(unix)]
fn catch_signals() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    // `nohup` and a shell's `&` start a program with some of these ignored.
    let is_ignored = |signal| {
        let mut action = std::mem::MaybeUninit::<libc::sigaction>::zeroed();
        // SAFETY: without a new action this only reads the present one, into a value that is valid when all zero.
        unsafe {
            libc::sigaction(signal, std::ptr::null(), action.as_mut_ptr());
            action.assume_init().sa_sigaction == libc::SIG_IGN
        }
    };
    let fatal = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal));
    if let Ok(mut signals) = signal_hook::iterator::Signals::new(fatal) {
        let _ = std::thread::Builder::new().spawn(move || signals.forever().for_each(|_| on_signal()));
    }
}

#[cfg(not(unix))]
fn catch_signals() {
    let _ = ctrlc::set_handler(on_signal);
}
