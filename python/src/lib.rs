//! `cifmodal._native`: the library, as the package in `python/cifmodal/` calls it.

mod calls;
mod convert;
mod model;
mod results;
mod simulation;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
    use std::io::{self, Write};
    use std::panic::catch_unwind;
    use std::path::PathBuf;

    use cifmodal::Options;
    use pyo3::prelude::*;

    use crate::calls::interruptible;
    use crate::convert::{Object, ToPython};

    #[pymodule_export]
    use crate::{model::Model, simulation::Simulation};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn lint(py: Python<'_>, paths: Vec<PathBuf>) -> Object<'_> {
        let options = Options::default();
        interruptible(py, &options.cancellation, || cifmodal::lint(&paths, &options))?.to_python(py)
    }

    #[pyfunction]
    fn run_command_line(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        // As Rust's own `main` ends. Python would turn a panic into status 1, which is an answer.
        const PANICKED: u8 = 101;
        let status = py.detach(|| catch_unwind(|| cifmodal::run_command_line_with(arguments)));
        let _ = io::stdout().flush();
        status.unwrap_or(PANICKED)
    }
}
