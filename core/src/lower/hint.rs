//! Slips that look like an unknown name, and what they were meant to be.

use super::scope::{Declared, ScopeId, SymbolId};
use super::{Checked, Lowering};
use crate::source::{Diagnostic, Span};
use crate::syntax::{self, Expr, ExprKind, Infix, VariableKind};

impl Lowering<'_> {
    /// Whether the name of a definition can start with a symbol.
    pub(super) fn leads_to_definition(&self, symbol: SymbolId) -> bool {
        match self.symbols[symbol].declared {
            Declared::Component(inner) => !self.scopes[inner].is_instance(),
            declared => matches!(declared, Declared::Definition(..)),
        }
    }

    /// The dotted name of the only declaration of a word in the components that `scope` can name.
    pub(super) fn declared_elsewhere(&self, scope: ScopeId, word: &str, into_instances: bool) -> Option<String> {
        let is_wanted = |&symbol: &SymbolId| into_instances || self.leads_to_definition(symbol);
        let (mut pending, mut found) = (vec![(self.scopes[scope].top, String::new())], Vec::new());
        while let Some((scope, path)) = pending.pop().filter(|_| !self.scopes[scope].is_function) {
            for &member in self.scopes[scope].members.iter().filter(|&member| is_wanted(member)) {
                let (name, declared) = (self.symbols[member].name, self.symbols[member].declared);
                let dotted = || format!("{path}{}{}", if syntax::is_keyword(&name.text) { "$" } else { "" }, name.text);
                match declared {
                    Declared::Parameter(..) => {}
                    _ if *name.text == *word => found.push(dotted()),
                    Declared::Component(inner) => pending.push((inner, dotted() + ".")),
                    _ => {}
                }
            }
        }
        found.pop().filter(|_| found.is_empty())
    }

    /// Fails on `Barrier = Down` for an automaton and its location.
    #[inline(never)]
    pub(super) fn check_location_test(
        &mut self,
        scope: ScopeId,
        left: &Expr,
        (infix, right): &(Infix, Expr),
    ) -> Checked<()> {
        let (ExprKind::Name(subject), Infix::Equal | Infix::Unequal, ExprKind::Name(value)) =
            (&left.kind, infix, &right.kind)
        else {
            return Ok(());
        };
        let symbol = self.look_up(scope, subject, true).and_then(|symbol| self.argument_of(symbol));
        let Ok(Declared::Component(automaton)) = symbol.map(|symbol| self.symbols[symbol].declared) else {
            return Ok(());
        };
        let last = value.text.rsplit('.').next().unwrap_or_default();
        let Some(&location) = self.scopes[automaton].names.get(last) else { return Ok(()) };
        if !matches!(self.symbols[location].declared, Declared::Location(_)) {
            return Ok(());
        }
        let written = [subject.span, self.symbols[location].name.span]
            .map(|span| self.sources.snippet(span).trim_matches(['(', ')', ' ']));
        let meant = format!("{}{}", if *infix == Infix::Unequal { "not " } else { "" }, written.join("."));
        let (whole, message) =
            (left.span.to(right.span), format!("`{}` is an automaton, so it has no value to compare", subject.text));
        let error = Diagnostic::error(message).at(whole).help(format!("to test its location, write `{meant}`"));
        Err(self.report.add(error.fix(whole, meant)))
    }

    /// The error for a name that goes on with `part` after something that has no parts.
    pub(super) fn partless(&self, symbol: SymbolId, name: Span, part: &str) -> Diagnostic {
        let (whole, declared) = (self.sources.snippet(name), self.symbols[symbol].declared);
        let text = &self.symbols[symbol].name.text;
        let error = Diagnostic::error(format!("`{text}` is {}, so it has no parts to name", declared.noun())).at(name);
        let (subject, literal) = whole.rsplit_once('.').unwrap_or_default();
        let is_literal = |symbol: &super::scope::Symbol| {
            matches!(symbol.declared, Declared::Literal(..)) && *symbol.name.text == *part
        };
        if !self.report.has_room() || literal.trim_start_matches('$') != part || !self.symbols.iter().any(is_literal) {
            return error;
        }
        match declared {
            Declared::Enumeration(_) => {
                let meant = format!("{}{literal}", subject.trim_end_matches(|letter| letter != '.' && letter != '^'));
                error.help(format!("a literal stands beside its enumeration: write `{meant}`")).fix(name, meant)
            }
            Declared::Variable(VariableKind::Discrete | VariableKind::Input | VariableKind::Algebraic, ..) => {
                error.help(format!("to test its value, compare it with the literal: `{subject} = {literal}`"))
            }
            _ => error,
        }
    }

    /// Fails on `name = value` as the argument of an annotation, which is how ESCET wrote it before release 4.
    pub(super) fn check_old_argument(
        &mut self,
        scope: ScopeId,
        annotation: &syntax::Annotation,
        argument: &Expr,
    ) -> Checked<()> {
        let mut leftmost = argument;
        while let ExprKind::Chain(first, rest) = &leftmost.kind {
            if let (ExprKind::Name(name), (Infix::Equal, value)) = (&first.kind, &rest[0])
                && !name.text.contains(['.', '^'])
                && name.span.start == argument.span.start
                && !self.is_declared(scope, &name.text)
                && !self.report.may_have_lost(&name.text)
                && &*annotation.name != super::annotation::REACHABLE
            {
                let error =
                    Diagnostic::error("the argument of an annotation is named with `:`, and no longer with `=`")
                        .at(name.span);
                let sign = Span { start: name.span.end, end: value.span.start, ..name.span };
                return Err(self.report.add(match &*annotation.name {
                    "doc" => error.help("`@doc` takes its text without a name").fix(name.span.to(sign), ""),
                    _ => error.help(format!("write `{}: …`", self.sources.snippet(name.span))).fix(sign, ": "),
                }));
            }
            leftmost = first;
        }
        Ok(())
    }
}
