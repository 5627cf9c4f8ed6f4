//! The ways into the front end.

use std::path::Path;

use super::Lowering;
use super::files::Files;
use super::report::Report;
use crate::limits::{Budget, Limited};
use crate::model::{ExprId, Model};
use crate::source::{Buffers, Code, Diagnostic, Sources, with_slashes};
use crate::syntax;

/// The result, unless there is an error, and all messages.
pub type Loaded<T = Model> = (Option<T>, Vec<Diagnostic>);

/// How models are read.
#[derive(Clone, Debug, Default)]
pub struct Loader {
    pub buffers: Buffers,
    /// The warnings to leave out, and the errors to let pass.
    pub allowed: Vec<Code>,
    pub budget: Budget,
}

impl Loader {
    /// Reads models with all that they import, and merges them.
    pub fn load(&self, paths: &[impl AsRef<Path>], sources: &mut Sources) -> Limited<Loaded> {
        self.load_asking(paths, &[], sources).map(without_predicate)
    }

    /// Also lowers a predicate at the top level. It comes as the name that messages give it, and its text.
    pub fn load_with_predicate(
        &self,
        paths: &[impl AsRef<Path>],
        (name, text): (&str, &str),
        sources: &mut Sources,
    ) -> Limited<Loaded<(Model, ExprId)>> {
        let file = sources.add(name.into(), None, format!("initial {text};"));
        match syntax::parse(file, sources.text(file)).as_ref().map(|tree| (&tree.items[..], tree.imports.is_empty())) {
            Ok(([syntax::Item { kind: syntax::ItemKind::Initial(asked), .. }], true)) => {
                self.load_asking(paths, asked, sources)
            }
            Ok(_) => Ok((None, vec![Diagnostic::error(format!("`{name}` takes a predicate, without a `;`"))])),
            Err(error) => Ok((None, vec![(**error).clone()])),
        }
    }

    /// Reads a model from its text, as if that were the file `name`.
    pub fn load_text(&self, name: &str, text: &str, sources: &mut Sources) -> Limited<Loaded> {
        let mut report = Report::allowing(&self.allowed);
        let files = Files::read(Path::new(name), false, text.to_owned(), self, sources, &mut report)?;
        self.lower(&files, report, &[], sources).map(without_predicate)
    }

    fn load_asking(
        &self,
        paths: &[impl AsRef<Path>],
        asked: &[syntax::Expr],
        sources: &mut Sources,
    ) -> Limited<Loaded<(Model, ExprId)>> {
        let [path] = paths else {
            return Ok((None, vec![Diagnostic::error("merging files is not supported").code(Code::Unsupported)]));
        };
        let (path, mut report) = (&with_slashes(path.as_ref()), Report::allowing(&self.allowed));
        match self.buffers.read(path) {
            Ok(text) => {
                let files = Files::read(path, true, text, self, sources, &mut report)?;
                self.lower(&files, report, asked, sources)
            }
            Err(error) => {
                let error = Diagnostic::error(format!("cannot read {}: {error}", path.display()));
                Ok((None, vec![error.code(Code::Unreadable)]))
            }
        }
    }

    fn lower(
        &self,
        files: &Files,
        report: Report,
        asked: &[syntax::Expr],
        sources: &Sources,
    ) -> Limited<Loaded<(Model, ExprId)>> {
        if report.has_errors() {
            return Ok((None, report.finish(files)));
        }
        let mut lowering = Lowering::new(sources, &self.budget, report);
        let model = lowering.run(files, asked)?;
        Ok(((!lowering.report.has_errors()).then_some(model), lowering.report.finish(files)))
    }
}

fn without_predicate((lowered, diagnostics): Loaded<(Model, ExprId)>) -> Loaded {
    (lowered.map(|(model, _)| model), diagnostics)
}

/// Reads a model from its text, without limits.
#[cfg(any(test, fuzzing))]
pub fn load_text(name: &str, text: &str, sources: &mut Sources) -> Loaded {
    Loader::default().load_text(name, text, sources).expect("there is no limit to reach")
}
