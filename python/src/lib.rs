//! `cifmodal._native`: the library, as the package in `python/cifmodal/` calls it.

mod calls;
mod convert;
mod model;
mod results;
mod simulation;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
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
        py.detach(|| cifmodal::run_command_line_with(arguments))
    }
}
