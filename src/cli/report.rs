//! `cifmodal synthesize --report`.

use std::path::Path;

use super::common::Common;
use super::console::Console;
use super::output::Destination;
use crate::emit::picture::Page;
use crate::pipeline::{Failure, Form, Solved, Supervisor};
use crate::present::summary::Outcome;
use crate::present::{explanation, summary};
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
    common: &Common,
    solved: &mut Solved,
    supervisor: &Supervisor,
    outcome: Outcome,
    console: &Console,
) -> Result<String, Failure> {
    let (model, system) = (solved.model.clone(), solved.system.clone());
    let names = console.names(&model, &system);
    let explanation = if solved.is_empty() {
        explanation::emptiness(names, &solved.why_empty()?)
    } else {
        let mut changes = solved.changes()?;
        solved.illustrate(&mut changes, None)?;
        format!("{}\n{}", explanation::changes(names, &changes), explanation::examples(names, &changes))
    };
    let drawing = solved.state_space(MAX_NODES)?.map(|states| names.drawing(&states));
    let warnings =
        Vec::from_iter(names.warnings(&supervisor.concerns).iter().map(|it| console.sources.render(it, false)));
    let page = Page {
        title: &format!("Synthesis of {}", common.model().file_name().unwrap_or_default().display()),
        is_empty: solved.is_empty(),
        verdict: &summary::text(names, &supervisor.summary, outcome),
        objectives: &names.tasks(),
        warnings: &warnings,
        explanation: &explanation,
        guards: if let Some(Form::Guards(model)) = &supervisor.form {
            Some(crate::emit::listed_guards(model))
        } else {
            None
        },
        drawing: drawing.as_ref(),
    };
    Ok(page.html())
}
