//! The scan cycle of a PLC.

use std::path::Path;
use std::sync::Arc;

use super::diagnostic::{Diagnostic, Failure, Warnings};
use super::model::{Model, run};
use super::options::{Options, on_large_stack};
use super::verification::Verdict;
use cifmodal_core::pipeline::{self, scan};
use cifmodal_core::present::{Names, plc};

/// What holds of the code that ESCET generates for a controlled system.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plc {
    /// The number of states in which a cycle can end, in decimal digits.
    pub states: String,
    /// In the order of `cifmodal plc --json`.
    pub verdicts: Vec<Verdict>,
    /// With bounded response: no cycle takes more uncontrollable events, and more controllable ones, than this.
    pub bounds: Option<(u64, u64)>,
    /// If all holds, the CIF text for the code generators.
    pub cif: Option<String>,
    /// The warnings.
    pub diagnostics: Vec<Diagnostic>,
}

impl Model {
    /// Does what `cifmodal plc` does, with these for `--supervisor` and `--mapping`. `None` if no supervisor exists.
    pub fn plc(&self, supervisors: &[&Model], mappings: &[&Path], options: &Options) -> Result<Option<Plc>, Failure> {
        let (mut sources, supervision) = self.under(supervisors.iter().copied(), false);
        let loader = options.loader();
        let load = || loader.load_mapping(mappings, &self.flat, false, Arc::make_mut(&mut sources));
        let loaded = on_large_stack(|| Ok((!mappings.is_empty()).then(load)))?;
        run(options, &sources, |settings| {
            let (mapping, mut warnings) = loaded.transpose()?.unwrap_or_default();
            if mapping.is_none() && !mappings.is_empty() {
                return Err(pipeline::Failure::Invalid(warnings));
            }
            let scanned = scan(&self.flat, &supervision, mapping.as_ref(), usize::MAX, settings, &mut |_, _| Ok(()))?;
            let Ok(scanned) = scanned else { return Ok(None) };
            let names = Names { model: &scanned.model, system: &scanned.system, sources: &sources };
            warnings.extend(names.warnings(&scanned.concerns));
            let Warnings { diagnostics, .. } = self.vouch(warnings, scanned.holds(), options, &sources)?;
            let cif = scanned.code.as_ref().zip(scanned.bounds).map(|(code, bounds)| {
                let mut text = Vec::new();
                plc::write(code, bounds, &mut text).expect("memory takes all that is written");
                String::from_utf8_lossy(&text).into_owned()
            });
            Ok(Some(Plc {
                states: scanned.states.to_string(),
                verdicts: scanned.verdicts.iter().map(|verdict| Verdict::new(verdict, names)).collect(),
                bounds: scanned.bounds.map(|bounds| (bounds.uncontrollable, bounds.controllable)),
                cif,
                diagnostics,
            }))
        })
    }
}
