//! The way in for the targets in `fuzz/`.

use crate::source::Sources;
use crate::{emit, lower};

/// Panics if the front end does, or if it cannot load what it prints.
pub fn load_print_and_reload(text: &str) {
    let mut sources = Sources::default();
    let input = lower::Input::Text { name: "linted.cif", text };
    let analysis = lower::Loader::default().analyze(input, &mut sources).expect("there is no limit to reach");
    for diagnostic in &analysis.diagnostics {
        sources.render(diagnostic, false);
        diagnostic.fix.iter().for_each(|&(span, _)| _ = sources.snippet(span));
    }
    let (model, diagnostics) = lower::load_text("fuzzed.cif", text, &mut sources);
    diagnostics.iter().for_each(|diagnostic| drop(sources.render(diagnostic, false)));
    let Some(model) = model else { return };
    let mut printed = Vec::new();
    emit::cif::write_model(&model, "", &mut printed).expect("writing to memory cannot fail");
    let printed = String::from_utf8_lossy(&printed);
    assert!(printed.is_ascii(), "{printed}");
    let (reloaded, diagnostics) = lower::load_text("printed.cif", &printed, &mut sources);
    assert!(reloaded.is_some(), "{printed}\n{}", sources.render(&diagnostics[0], false));
}
