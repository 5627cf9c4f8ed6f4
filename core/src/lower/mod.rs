//! From files to the flat model: imports, instantiation, names, types and modes.
//!
//! First all names are declared and all definitions instantiated, so that each instance has a scope of its own.
//! A declaration then gets its meaning when it is first needed, which makes their order irrelevant and shows cycles.

mod annotation;
mod automaton;
mod body;
mod declaration;
mod dropped;
mod edge;
mod encoding;
mod expression;
mod files;
mod function;
mod hint;
mod index;
mod instance;
mod loader;
mod lookup;
mod merge;
mod parameter;
mod predicates;
mod remarks;
mod report;
mod review;
mod scope;
#[cfg(test)]
pub mod tests;
mod timer;
mod value;
mod verbatim;

use std::borrow::Cow;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

pub use annotation::FIELDS as NONBLOCKING_FIELDS;
pub use files::Input;
pub use index::Mention;
#[cfg(any(test, fuzzing))]
pub use loader::load_text;
pub use loader::{Analysis, Loaded, Loader};
pub use predicates::Predicates;

use crate::limits::{Budget, Limited};
use crate::model::{EnumerationId, ExprId, Model, ROOT};
use crate::source::{Sources, Span};
use crate::syntax;
use annotation::Objectives;
pub use annotation::pattern::unmatched;
use files::Files;
use index::Notes;
use instance::Instances;
use merge::Merge;
use report::{Checked, Report, Reported, Stage};
use scope::{Scope, ScopeId, Symbol, SymbolId};
use value::Machine;

/// How deep declarations and expressions may depend on ones that are still being lowered.
const MAX_DEPTH: usize = 30_000;

struct Lowering<'a> {
    /// Its own copy, once predicates are added to them.
    sources: Cow<'a, Sources>,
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
    /// How often a name did not lead to an event.
    unresolved_events: usize,
    objectives: Objectives,
    merge: Merge<'a>,
    notes: Notes,
    invariants: body::Seen,
    /// The algebraic variables that read `time`, each with where.
    clocks: FxHashMap<SymbolId, Span>,
    /// The items that the model leaves out, and whose names are yet to be resolved.
    dropped: Vec<(ScopeId, &'a syntax::Item)>,
    /// Expressions are only checked, and not tabulated.
    types_only: bool,
    /// Only for a hardware mapping, which may have timers and need not give kinds.
    mapping: Option<timer::Thresholds>,
}

impl<'a> Lowering<'a> {
    fn new(sources: &'a Sources, budget: &'a Budget, report: Report) -> Self {
        Self {
            sources: Cow::Borrowed(sources),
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
            unresolved_events: 0,
            objectives: Objectives::default(),
            merge: Merge::default(),
            notes: Notes::default(),
            invariants: body::Seen::default(),
            clocks: FxHashMap::default(),
            dropped: Vec::new(),
            types_only: false,
            mapping: None,
        }
    }

    fn run(&mut self, files: &'a Files, asked: &[syntax::Expr]) -> Limited<(Model, ExprId)> {
        let (tops, files) = self.build_models(files);
        if tops.is_empty() || self.instances.exhausted() {
            return Ok(Default::default());
        }
        self.lower_scopes(0, &files)?;
        self.model.read_strategy(self.sources.text(self.model.components[ROOT].declaration.span.file));
        self.finish_objectives();
        let instantiated = self.symbols.len();
        let top = if asked.is_empty() { tops[0] } else { self.united(&tops) };
        let asked = self.predicate(expression::Context::of(top), asked);
        self.check_functions();
        self.warn_of_svg_input();
        if !self.report.is_invalid() {
            review::review(&self.model, &self.sources, &mut self.report);
        }
        // What is no part of the model must be valid too, but what checking it adds stays out.
        let has_rest = !self.dropped.is_empty() || !self.unused_definitions(0).is_empty();
        let (model, automata) = (has_rest.then(|| self.model.clone()), self.model.automata.len());
        self.report.stage = Stage::Specimens;
        self.check_unused_definitions()?;
        self.check_dropped();
        if !self.report.is_invalid() {
            review::review_locations(&self.model, automata, &mut self.report);
            self.report.stage = Stage::Model;
            self.remark_on_declarations(instantiated, automata == 0);
        }
        Ok((model.unwrap_or_else(|| std::mem::take(&mut self.model)), asked))
    }

    /// Gives the top scope of each model, and each file with the top scope of the first model that has it.
    fn build_models(&mut self, files: &'a Files) -> (Vec<ScopeId>, Vec<(ScopeId, &'a syntax::File)>) {
        let (mut tops, mut placed, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        self.model.components.push(Default::default());
        self.model.components[ROOT].declaration.span.file = files.given.first().copied().unwrap_or_default();
        self.merge.is_under_way = files.given.len() > 1;
        for &main in &files.given {
            let top = self.top_scope();
            for file in files.in_order(main) {
                self.declare_items(top, &file.items);
                placed.extend(seen.insert(file.id).then_some((top, file)));
            }
            self.build(top);
            tops.push(top);
        }
        self.finish_merge();
        (tops, placed)
    }

    /// Lowers the scopes from `first` on, and gives the first that is left.
    fn lower_scopes(&mut self, first: usize, files: &[(ScopeId, &'a syntax::File)]) -> Limited<usize> {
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
