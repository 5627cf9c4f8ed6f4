//! Predicates that are asked of a model one after the other, without reading it again for each.

use super::expression::Context;
use super::files::{Files, Input};
use super::report::Report;
use super::scope::ScopeId;
use super::{Loader, Lowering};
use crate::limits::Limited;
use crate::model::{ExprId, Exprs};
use crate::source::{Diagnostic, Sources};
use crate::syntax;

/// The names of a valid model. Its variables have the ids that [`Loader::load`] gives them.
pub struct Predicates<'a> {
    lowering: Lowering<'a>,
    top: ScopeId,
}

/// The predicates of a text, which messages call `name`.
pub(super) fn parse(name: &str, text: &str, sources: &mut Sources) -> Result<Vec<syntax::Expr>, Diagnostic> {
    let file = sources.add(name.into(), None, format!("initial {text};"));
    let mut tree = syntax::parse(file, sources.text(file));
    match (tree.errors.into_iter().next(), tree.items.pop()) {
        (Some(error), _) => Err(error),
        (_, Some(syntax::Item { kind: syntax::ItemKind::Initial(asked), .. }))
            if tree.items.is_empty() && tree.imports.is_empty() =>
        {
            Ok(asked)
        }
        _ => Err(Diagnostic::error(format!("`{name}` takes a predicate, without a `;`"))),
    }
}

impl Loader {
    pub fn with_predicates<T>(&self, inputs: &[Input], work: impl FnOnce(Predicates) -> T) -> Limited<T> {
        let (mut sources, mut report) = (Sources::default(), Report::allowing(&self.allowed));
        let files = Files::read(inputs, &self.buffers, &self.budget, &mut sources, &mut report)?;
        let mut lowering = Lowering::new(&sources, &self.budget, report);
        let (tops, files) = lowering.build_models(&files);
        lowering.lower_scopes(0, &files)?;
        Ok(work(Predicates { top: lowering.united(&tops), lowering }))
    }
}

impl Predicates<'_> {
    /// A predicate at the top level, with the expressions that it is one of. The errors have no place.
    pub fn predicate(&mut self, name: &str, text: &str) -> Result<(&mut Exprs, ExprId), Vec<Diagnostic>> {
        let lowering = &mut self.lowering;
        let asked = parse(name, text, lowering.sources.to_mut()).map_err(|error| vec![error.without_place()])?;
        lowering.report = Report::default();
        lowering.references.clear();
        let predicate = lowering.predicate(Context::of(self.top), &asked);
        lowering.check_functions();
        match lowering.report.take_errors() {
            errors if errors.is_empty() => Ok((&mut lowering.model.exprs, predicate)),
            errors => Err(errors.into_iter().map(Diagnostic::without_place).collect()),
        }
    }
}
