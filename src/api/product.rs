//! The synchronous product.

use super::diagnostic::{Diagnostic, Failure};
use super::model::{Model, run};
use super::options::Options;
use super::synthesis::cif_text;
use cifmodal_core::emit::PRODUCT;
use cifmodal_core::pipeline;
use cifmodal_core::present::Names;

/// All automata of a model as one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Product {
    /// Those that are reachable.
    pub states: usize,
    /// The steps between them.
    pub transitions: u64,
    /// As a CIF file. `None` if there is no initial state.
    pub cif: Option<String>,
    /// The warnings.
    pub diagnostics: Vec<Diagnostic>,
}

impl Model {
    /// Does what `cifmodal product` does, but writes no file.
    pub fn product(&self, options: &Options) -> Result<Product, Failure> {
        run(options, &self.sources, |settings| {
            let product = pipeline::product(&self.flat, settings)?;
            let (system, form) = (product.system, product.form);
            let warnings =
                Names { model: &self.flat, system: &system, sources: &self.sources }.warnings(&product.concerns);
            let diagnostics = self.vouch(warnings, form.is_some(), options, &self.sources)?.diagnostics;
            let cif = form.map(|form| cif_text(&form, PRODUCT));
            Ok(Product { states: product.states, transitions: product.transitions, cif, diagnostics })
        })
    }
}
