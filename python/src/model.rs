//! A model with its options. An answer that has warnings of its own comes in a pair with them.

use std::path::PathBuf;
use std::time::Duration;

use cifmodal::{Analysis, Checks, Engine, Failure, Options, Partial};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::calls::interruptible;
use crate::convert::{Object, ToPython};
use crate::results::Supervisor;
use crate::simulation::Simulation;

#[pyclass(frozen, module = "cifmodal._native")]
pub struct Model {
    model: cifmodal::Model,
    options: Options,
    analysis: Analysis,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Keywords {
    engine: String,
    standard: bool,
    ignore_modes: bool,
    allow: Vec<String>,
    timeout: Option<f64>,
    max_memory: Option<usize>,
}

impl Keywords {
    fn options(self) -> PyResult<Options> {
        let mut options = Options::default();
        options.engine = match &*self.engine {
            "symbolic" => Engine::Symbolic,
            "explicit" => Engine::Explicit,
            other => return Err(PyValueError::new_err(format!("engine is 'symbolic' or 'explicit', not '{other}'"))),
        };
        let timeout = self.timeout.map(Duration::try_from_secs_f64).transpose();
        options.timeout = timeout.map_err(|_| PyValueError::new_err("timeout is a number of seconds, or None"))?;
        (options.standard, options.ignore_modes) = (self.standard, self.ignore_modes);
        (options.allow, options.max_memory) = (self.allow, self.max_memory);
        Ok(options)
    }
}

fn models(models: &[Py<Model>]) -> Vec<&cifmodal::Model> {
    models.iter().map(|it| &it.get().model).collect()
}

fn borrowed(texts: &[String]) -> Vec<&str> {
    texts.iter().map(String::as_str).collect()
}

pub fn borrowed_pairs(pairs: &[(String, String)]) -> Vec<(&str, &str)> {
    pairs.iter().map(|(one, other)| (one.as_str(), other.as_str())).collect()
}

fn whole<T>(answer: Option<Partial<T>>) -> Result<Option<T>, Failure> {
    answer.map(Partial::whole).transpose()
}

impl Model {
    fn ask<T: Send>(&self, py: Python, call: impl FnOnce() -> Result<T, Failure> + Send) -> PyResult<T> {
        interruptible(py, &self.options.cancellation, call)
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python, paths: Vec<PathBuf>, text: Option<&str>, keywords: Keywords) -> PyResult<Self> {
        let options = keywords.options()?;
        let model = interruptible(py, &options.cancellation, || match (text, &paths[..]) {
            (Some(text), [name]) => cifmodal::Model::from_text(&name.to_string_lossy(), text, &options),
            _ => cifmodal::Model::from_files(&paths, &options),
        })?;
        Ok(Self { analysis: model.analysis(&options), model, options })
    }

    fn warnings_from_reading<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.model.diagnostics().to_python(py)
    }

    /// `None` until it is solved.
    fn warnings_from_solving<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.ask(py, || self.analysis.is_solved().then(|| self.analysis.diagnostics()).transpose())?.to_python(py)
    }

    fn synthesize<'py>(&self, py: Python<'py>) -> Object<'py> {
        let supervisor = self.ask(py, || Supervisor::new(self.analysis.synthesis()?))?;
        (&supervisor, supervisor.synthesis.diagnostics()).to_python(py)
    }

    fn check<'py>(
        &self,
        py: Python<'py>,
        supervisors: Vec<Py<Model>>,
        must_enable: Vec<String>,
        enforce_requirements: bool,
        maximal: bool,
        controller: bool,
    ) -> Object<'py> {
        let (supervisors, must_enable, mut checks) = (models(&supervisors), borrowed(&must_enable), Checks::default());
        (checks.supervisors, checks.must_enable) = (&supervisors, &must_enable);
        (checks.enforce_requirements, checks.maximal, checks.controller) = (enforce_requirements, maximal, controller);
        let verification = self.ask(py, || self.model.verify(&checks, &self.options))?;
        (&verification, verification.diagnostics()).to_python(py)
    }

    fn plc<'py>(&self, py: Python<'py>, supervisors: Vec<Py<Model>>, mappings: Vec<PathBuf>) -> Object<'py> {
        let mappings = Vec::from_iter(mappings.iter().map(PathBuf::as_path));
        let plc = self.ask(py, || self.model.plc(&models(&supervisors), &mappings, &self.options))?;
        plc.as_ref().map(|it| (it, &it.diagnostics)).to_python(py)
    }

    fn explain<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.ask(py, || self.analysis.explain())?.to_python(py)
    }

    fn explain_event<'py>(&self, py: Python<'py>, event: &str, after: Option<Vec<String>>) -> Object<'py> {
        let after = after.as_deref().map(borrowed);
        self.ask(py, || self.analysis.explain_event(event, after.as_deref()))?.to_python(py)
    }

    fn explain_reach<'py>(&self, py: Python<'py>, predicate: &str) -> Object<'py> {
        self.ask(py, || self.model.explain_reach(predicate, &self.options))?.to_python(py)
    }

    fn assumptions<'py>(&self, py: Python<'py>, supervisors: Vec<Py<Model>>) -> Object<'py> {
        self.ask(py, || whole(self.analysis.assumptions_under(&models(&supervisors))?))?.to_python(py)
    }

    fn faults<'py>(&self, py: Python<'py>) -> Object<'py> {
        let faults = self.ask(py, || whole(self.analysis.faults()?))?;
        faults.as_ref().map(|it| (it, &it.diagnostics)).to_python(py)
    }

    fn requirements<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.ask(py, || whole(self.analysis.requirements()?))?.to_python(py)
    }

    fn diff<'py>(&self, py: Python<'py>, new: &Model, renames: Vec<(String, String)>) -> Object<'py> {
        let diff = self.ask(py, || self.model.diff(&new.model, &borrowed_pairs(&renames), &self.options))?;
        (&diff, diff.diagnostics()).to_python(py)
    }

    fn modes<'py>(&self, py: Python<'py>) -> Object<'py> {
        let census = self.ask(py, || self.model.modes(&self.options))?;
        (&census, &census.diagnostics).to_python(py)
    }

    fn graph<'py>(&self, py: Python<'py>, max_nodes: usize) -> Object<'py> {
        self.ask(py, || self.analysis.graph(max_nodes))?.to_python(py)
    }

    fn product<'py>(&self, py: Python<'py>) -> Object<'py> {
        let product = self.ask(py, || self.model.product(&self.options))?;
        (&product, &product.diagnostics).to_python(py)
    }

    fn simulate(&self, py: Python, supervisors: Vec<Py<Model>>) -> PyResult<Option<Simulation>> {
        let simulation = self.ask(py, || self.analysis.simulate_under(&models(&supervisors)))?;
        Ok(simulation.map(|inner| Simulation { inner, cancellation: self.options.cancellation.clone() }))
    }
}
