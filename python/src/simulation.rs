//! A simulation. A step says whether it was taken.

use cifmodal::Cancellation;
use pyo3::prelude::*;

use crate::calls::{brief, interruptible};
use crate::convert::{Dict, Object, ToPython};
use crate::model::borrowed_pairs;

#[pyclass(module = "cifmodal._native")]
pub struct Simulation {
    pub inner: cifmodal::Simulation,
    pub cancellation: Cancellation,
}

#[pymethods]
impl Simulation {
    fn state<'py>(&self, py: Python<'py>) -> Object<'py> {
        Dict::from_iter(self.inner.values()).to_python(py)
    }

    fn run<'py>(&self, py: Python<'py>) -> Object<'py> {
        brief(py, || Ok(self.inner.run()))?.to_python(py)
    }

    fn is_marked(&self) -> bool {
        self.inner.is_marked()
    }

    fn controllable(&self) -> Vec<String> {
        self.inner.controllable()
    }

    fn enabled(&mut self, py: Python) -> PyResult<Vec<String>> {
        brief(py, || self.inner.enabled())
    }

    fn take(&mut self, py: Python, event: &str, outcome: usize) -> PyResult<bool> {
        brief(py, || self.inner.take(event, outcome))
    }

    fn set(&mut self, py: Python, input: &str, value: &str) -> PyResult<bool> {
        brief(py, || self.inner.set(input, value))
    }

    fn back(&mut self) -> bool {
        self.inner.back()
    }

    fn violated(&mut self, py: Python) -> PyResult<Vec<String>> {
        brief(py, || self.inner.violated())
    }

    fn modes(&mut self, py: Python) -> PyResult<Vec<String>> {
        interruptible(py, &self.cancellation, || self.inner.modes())
    }

    fn settle(&mut self, py: Python) -> PyResult<bool> {
        interruptible(py, &self.cancellation, || self.inner.settle())
    }

    fn restart(&mut self, py: Python, values: Vec<(String, String)>) -> PyResult<bool> {
        interruptible(py, &self.cancellation, || self.inner.restart(&borrowed_pairs(&values)))
    }

    fn why(&mut self, py: Python, event: &str) -> PyResult<Option<String>> {
        interruptible(py, &self.cancellation, || self.inner.why(event))
    }
}
