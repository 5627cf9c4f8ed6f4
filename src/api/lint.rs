//! Checking text without solving it.

use std::path::Path;

use super::diagnostic::{Diagnostic, Failure};
use super::options::{Options, on_large_stack};
use cifmodal_core::source::Sources;

/// The errors and warnings that `cifmodal lint` gives. Valid CIF outside the supported subset is not among them.
///
/// It fails only at a limit, or when it is cancelled.
pub fn lint(paths: &[impl AsRef<Path>], options: &Options) -> Result<Vec<Diagnostic>, Failure> {
    let paths: Vec<_> = paths.iter().map(AsRef::as_ref).collect();
    let loader = options.loader();
    on_large_stack(|| {
        let mut sources = Sources::default();
        let found =
            loader.lint(&paths, &mut sources).map_err(|limit| Failure::new(limit.into(), &sources, &loader.budget))?;
        Ok(Diagnostic::all(&found, &sources))
    })
}
