//! From files to the flat model: imports, instantiation, names, types and modes.
//!
//! First all names are declared and all definitions instantiated, so that each instance has a scope of its own.
//! A declaration then gets its meaning when it is first needed, which makes their order irrelevant and shows cycles.

mod annotation;
mod automaton;
mod body;
mod declaration;
mod edge;
mod expression;
mod files;
mod function;
mod instance;
mod loader;
mod parameter;
mod report;
mod review;
mod scope;
#[cfg(test)]
pub mod tests;
mod value;
mod verbatim;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

#[cfg(any(test, fuzzing))]
pub use loader::load_text;
pub use loader::{Loaded, Loader};

use crate::limits::{Budget, Limited};
use crate::model::{EnumerationId, ExprId, Model, ROOT};
use crate::source::{Sources, Span};
use crate::syntax;
use annotation::Objectives;
use files::Files;
use instance::Instances;
use report::{Checked, Report, Reported};
use scope::{Scope, ScopeId, Symbol, SymbolId};
use value::Machine;

/// How deep declarations and expressions may depend on ones that are still being lowered.
const MAX_DEPTH: usize = 30_000;

struct Lowering<'a> {
    sources: &'a Sources,
    budget: &'a Budget,
    report: Report,
    model: Model,
    scopes: IndexVec<ScopeId, Scope<'a>>,
    symbols: IndexVec<SymbolId, Symbol<'a>>,
    instances: Instances,
    /// The equations of each algebraic variable, each with its location, if it is in one.
    equations: FxHashMap<SymbolId, Vec<(Option<u32>, &'a syntax::Equation)>>,
    /// The first enumeration with these literals, which stands for the type of all that have them.
    enumeration_types: FxHashMap<Vec<&'a str>, EnumerationId>,
    machine: Machine,
    /// The functions whose bodies are yet to be checked.
    unchecked_functions: Vec<SymbolId>,
    /// The names that were resolved in the current declaration.
    references: Vec<(Span, SymbolId)>,
    /// The declarations that are being lowered, outermost first.
    open: Vec<SymbolId>,
    depth: usize,
    objectives: Objectives,
}

impl<'a> Lowering<'a> {
    fn new(sources: &'a Sources, budget: &'a Budget, report: Report) -> Self {
        Self {
            sources,
            budget,
            report,
            model: Model::default(),
            scopes: IndexVec::new(),
            symbols: IndexVec::new(),
            instances: Instances::default(),
            equations: FxHashMap::default(),
            enumeration_types: FxHashMap::default(),
            machine: Machine::default(),
            unchecked_functions: Vec::new(),
            references: Vec::new(),
            open: Vec::new(),
            depth: 0,
            objectives: Objectives::default(),
        }
    }

    fn run(&mut self, files: &'a Files, asked: &[syntax::Expr]) -> Limited<(Model, ExprId)> {
        let top = self.top_scope();
        self.model.components[ROOT].declaration.span.file = files.main;
        let files = &files.trees[..];
        for file in files {
            self.declare_items(top, &file.items);
        }
        self.build(top);
        if self.instances.exhausted() {
            return Ok(Default::default());
        }
        let lowered = self.lower_scopes(0, files)?;
        self.finish_objectives();
        let asked = self.predicate(expression::Context::of(top), asked);
        self.check_functions();
        if !self.report.has_errors() {
            review::review(&self.model, &mut self.report);
        }
        // An unused definition must be valid too, but what checking it adds is no part of the model.
        if self.unused_definitions(0).is_empty() {
            return Ok((std::mem::take(&mut self.model), asked));
        }
        let model = self.model.clone();
        self.check_unused_definitions(lowered)?;
        Ok((model, asked))
    }

    /// Lowers the scopes from `first` on, and gives the first that is left.
    fn lower_scopes(&mut self, first: usize, files: &'a [syntax::File]) -> Limited<usize> {
        let scopes: Vec<_> = (first..self.scopes.len()).map(ScopeId::new).collect();
        for &scope in &scopes {
            self.budget.check()?;
            for index in 0..self.scopes[scope].members.len() {
                self.settle(self.scopes[scope].members[index]);
            }
        }
        self.check_functions();
        self.annotate_files(files);
        for &scope in &scopes {
            self.budget.check()?;
            self.lower_body(scope);
        }
        self.check_functions();
        Ok(first + scopes.len())
    }

    fn nested<T>(&mut self, span: Span, lower: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.depth >= MAX_DEPTH {
            let message = format!("this depends on later declarations more than {MAX_DEPTH} levels deep");
            return Err(self.report.advise(
                span,
                message,
                "declare each constant and variable before those that use it",
            ));
        }
        self.depth += 1;
        let lowered = lower(self);
        self.depth -= 1;
        lowered
    }

    /// Lowers every item, so that each gets its errors, even after one has failed.
    fn all<I, T>(
        &mut self,
        items: impl IntoIterator<Item = I>,
        mut lower: impl FnMut(&mut Self, I) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let items = items.into_iter();
        let mut lowered = Vec::with_capacity(items.size_hint().0);
        let mut failed = false;
        for item in items {
            match lower(self, item) {
                Ok(item) => lowered.push(item),
                Err(Reported) => failed = true,
            }
        }
        if failed { Err(Reported) } else { Ok(lowered) }
    }

    fn fail<T>(&mut self, span: Span, message: impl Into<String>) -> Checked<T> {
        Err(self.report.error(span, message))
    }
}
