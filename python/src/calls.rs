//! Calls into the library without the interpreter's lock. Whatever goes wrong there becomes an exception.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use cifmodal::{Cancellation, Failure};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use crate::convert::ToPython;

/// How often a long call looks for Ctrl-C.
const GLANCE: Duration = Duration::from_millis(20);

/// For a call that takes less time than to start a thread.
pub fn brief<T: Send>(py: Python, call: impl FnOnce() -> Result<T, Failure> + Send) -> PyResult<T> {
    py.detach(|| caught(call)).map_err(|failure| exception(py, failure))
}

/// Python handles signals only on its main thread, so the call runs on another. It has to heed `cancellation`.
pub fn interruptible<T: Send>(
    py: Python,
    cancellation: &Cancellation,
    call: impl FnOnce() -> Result<T, Failure> + Send,
) -> PyResult<T> {
    let outcome = py.detach(|| {
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            if let Err(error) = thread::Builder::new().spawn_scoped(scope, move || sender.send(caught(call))) {
                return Ok(Err(Failure::Limit(format!("cannot start a thread: {error}"))));
            }
            loop {
                match receiver.recv_timeout(GLANCE) {
                    Ok(outcome) => return Ok(outcome),
                    Err(RecvTimeoutError::Disconnected) => unreachable!("a call that ends sends its outcome"),
                    Err(RecvTimeoutError::Timeout) => {}
                }
                if let Some(Err(signal)) = Python::try_attach(|py| py.check_signals()) {
                    cancellation.cancel();
                    drop(receiver.recv());
                    cancellation.reset();
                    return Err(signal);
                }
            }
        })
    });
    outcome?.map_err(|failure| exception(py, failure))
}

fn caught<T>(call: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    // An `Analysis` that a panic has passed through refuses all further questions.
    catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|panic| Err(internal(&*panic)))
}

fn internal(panic: &dyn Any) -> Failure {
    let message = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref().copied());
    Failure::Internal(format!("internal error: {}", message.unwrap_or("a panic")))
}

fn exception(py: Python, failure: Failure) -> PyErr {
    let (class, argument) = match &failure {
        Failure::Invalid(diagnostics) => ("ModelError", diagnostics.to_python(py)),
        Failure::Limit(message) => ("LimitError", message.to_python(py)),
        // Ctrl-C stopped a call of the main thread on the same model.
        Failure::Cancelled => return PyKeyboardInterrupt::new_err(()),
        _ => ("InternalError", failure.to_string().to_python(py)),
    };
    let error = argument.and_then(|argument| py.import("cifmodal._errors")?.getattr(class)?.call1((argument,)));
    error.map_or_else(|error| error, PyErr::from_value)
}
