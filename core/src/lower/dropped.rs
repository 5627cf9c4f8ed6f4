//! What the model leaves out: SVG and print declarations, the flow of continuous variables, and what only reads `time`.

use super::Lowering;
use super::expression::Context;
use super::report::Stage;
use super::scope::{Declared, ScopeId};
use super::value::{Fit, Ty};
use crate::sorting::Sort;
use crate::source::{Code, Diagnostic, Span};
use crate::syntax::{Item, ItemKind, ParameterKind, Variable, VariableKind, blank_comments};

impl<'a> Lowering<'a> {
    /// An algebraic variable may read `time`, as long as nothing that is kept reads that variable.
    pub(super) fn read_time(&mut self, span: Span) {
        let is_algebraic = |declared| {
            matches!(
                declared,
                Declared::Variable(VariableKind::Algebraic, ..) | Declared::Parameter(ParameterKind::Algebraic(..), ..)
            )
        };
        match self.open.last() {
            Some(&reader) if is_algebraic(self.symbols[reader].declared) => {
                _ = self.clocks.entry(reader).or_insert(span)
            }
            _ => {
                _ = self.report.refuse(
                    span,
                    "`time`",
                    "model a timer as an automaton with an uncontrollable timeout event",
                )
            }
        }
    }

    /// Puts an item aside if the model has no use for it.
    pub(super) fn put_aside(&mut self, scope: ScopeId, item: &'a Item) {
        let is_dropped = match &item.kind {
            ItemKind::Io(_) | ItemKind::Variables(VariableKind::Continuous, ..) => true,
            ItemKind::Equations(equations) => equations.iter().any(|equation| equation.derivative),
            _ => false,
        };
        self.dropped.extend(is_dropped.then_some((scope, item)));
    }

    pub(super) fn warn_of_svg_input(&mut self) {
        let inputs = self
            .dropped
            .iter()
            .map(|(_, item)| item.span)
            .filter(|&span| self.sources.snippet(span).starts_with("svgin"));
        if let Some(first) = inputs.min().filter(|_| !self.report.is_lint) {
            let warning =
                Diagnostic::warning(Code::DroppedSvgInput, "`svgin` declarations, such as this one, are dropped");
            let help =
                "their events and inputs are taken to be free; keep them in a file that is merged with the supervisor";
            self.report.add(warning.at(first).help(help));
        }
    }

    /// Whether the last value in the declaration of a continuous variable is its derivative.
    pub(super) fn has_own_derivative(&self, Variable { name, values, .. }: &Variable) -> bool {
        let before_last = values
            .last()
            .map(|last| self.sources.snippet(Span { start: name.span.end, end: last.span.start, ..name.span }));
        before_last.is_some_and(|text| blank_comments(text).trim_end().ends_with("der"))
    }

    /// A continuous variable has one derivative: in its declaration, in one equation, or in each location.
    fn check_derivative(&mut self, scope: ScopeId, variable: &Variable) {
        let (name, has_own) = (&variable.name, self.has_own_derivative(variable));
        let equations = self.equations.get(&self.scopes[scope].names[&*name.text]).into_iter().flatten();
        let mut places: Vec<_> = equations.map(|&(location, _)| location).chain(has_own.then_some(None)).collect();
        places.order();
        let locations = self.scopes[scope].syntax.map_or(0, |syntax| syntax.locations.len() as u32);
        let is_in_each_location = locations > 0 && places.iter().copied().eq((0..locations).map(Some));
        if places != [None] && !is_in_each_location && !self.report.may_have_lost(&name.text) {
            let help = "give it with `der`, in one equation, or in an equation in each location";
            self.report.advise(name.span, format!("`{}` needs exactly one derivative", name.text), help);
        }
    }

    /// Resolves the names in what was put aside, since they count as used.
    pub(super) fn check_dropped(&mut self) {
        let stage = self.report.stage;
        self.types_only = true;
        for (scope, item) in std::mem::take(&mut self.dropped) {
            self.references.clear();
            let context = Context::of(scope);
            let reals: Vec<_> = match &item.kind {
                ItemKind::Variables(_, _, variables) => {
                    variables.iter().for_each(|variable| self.check_derivative(scope, variable));
                    variables.iter().flat_map(|variable| &variable.values).collect()
                }
                ItemKind::Equations(all) => all.iter().filter(|one| one.derivative).map(|one| &one.value).collect(),
                ItemKind::Io(io) => {
                    self.report.stage = Stage::Io;
                    io.names.iter().for_each(|name| _ = self.look_up(scope, name, true));
                    let _ = self.terms(context, &io.values);
                    self.report.stage = stage;
                    continue;
                }
                _ => continue,
            };
            reals.into_iter().for_each(|value| _ = self.fitting(context, value, &Ty::Real, Fit::Any));
        }
    }
}
