//! `cifmodal synthesize --report`.

use std::path::Path;

use super::console::Console;
use super::explanation::explanation_text;
use super::output::Destination;
use crate::emit::picture::Page;
use crate::model::Model;
use crate::pipeline::{self, Failure, Settings, Synthesis};
use crate::source::Diagnostic;

/// The page's simple layout is hard to follow beyond this.
const MAX_NODES: usize = 40;

pub(super) fn destination(path: &Path, supervisor: &Destination, console: &Console) -> Result<Destination, Diagnostic> {
    let page = Destination::new(path.to_owned(), &console.sources)?;
    if page.is_same_file(supervisor) {
        let error = Diagnostic::error(format!("cannot write both the supervisor and the report to {}", path.display()));
        return Err(error.help("name another file"));
    }
    Ok(page)
}

pub(super) fn html(
    (path, model): (&Path, &Model),
    synthesis: &Synthesis,
    verdict: &str,
    settings: &Settings,
    console: &Console,
) -> Result<String, Failure> {
    let sources = &console.sources;
    let explanation = match pipeline::explain(model, sources, None, settings) {
        Err(Failure::Limit(_)) => "Explaining ran into a limit; `cifmodal explain` says which.".into(),
        explanation => explanation_text(&explanation?),
    };
    let drawing = pipeline::draw(model, sources, MAX_NODES, settings)?;
    let warnings: Vec<_> = synthesis.warnings.iter().map(|warning| sources.render(warning, false)).collect();
    let page = Page {
        title: &format!("Synthesis of {}", path.file_name().unwrap_or_default().display()),
        is_empty: synthesis.writer.is_none(),
        verdict,
        objectives: &synthesis.summary.objectives,
        warnings: &warnings,
        explanation: &explanation,
        guards: synthesis.controlled.as_deref().map(crate::emit::listed_guards),
        drawing: drawing.as_ref(),
    };
    Ok(page.html())
}
