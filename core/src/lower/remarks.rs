//! Warnings about single declarations and names, which ESCET's type checker gives too.

use rustc_hash::FxHashSet;

use super::Lowering;
use super::declaration::Meaning;
use super::report::Stage;
use super::scope::{Declared, ScopeId, Status, Symbol, SymbolId};
use super::value::Ty;
use crate::source::{Code, Diagnostic, Span};
use crate::syntax::{EventType, Name, ParameterKind, VariableKind, is_keyword};

impl Lowering<'_> {
    /// Two parameters of an unused definition may look like one thing and be two, so there only the text tells.
    pub(super) fn is_surely_same(&self, one: Span, other: Span) -> bool {
        self.report.stage == Stage::Model || self.sources.snippet(one) == self.sources.snippet(other)
    }

    /// `instantiated` is the number of symbols that the model has, before those of unused definitions.
    pub(super) fn remark_on_declarations(&mut self, instantiated: usize, has_no_automata: bool) {
        let used = self.symbols.iter_enumerated().filter(|(_, symbol)| symbol.is_used);
        let used: FxHashSet<_> = used.map(|(symbol, _)| self.symbols[self.original(symbol)].name.span).collect();
        let is_library = self.report.is_lint && has_no_automata;
        let (mut seen, count) =
            (FxHashSet::default(), if self.report.is_lint { self.symbols.len() } else { instantiated });
        for symbol in (0..count).map(SymbolId::new) {
            let Symbol { name, declared, .. } = self.symbols[symbol];
            if self.original(symbol) != symbol || !seen.insert(name.span) {
                continue;
            }
            let can_be_unused = match declared {
                Declared::Parameter(..) | Declared::Local => true,
                // A file that imports this one may use them.
                Declared::Event(_) | Declared::Variable(VariableKind::Discrete, ..) => {
                    symbol.index() < instantiated && !is_library
                }
                _ => false,
            };
            if can_be_unused && !used.contains(&name.span) {
                let noun = if matches!(declared, Declared::Parameter(..)) { "a parameter" } else { declared.noun() };
                self.report.warn(Code::Unused, name.span, format!("`{}` is {noun} that nothing uses", name.text));
            }
            if let Declared::Event(ty) | Declared::Parameter(ParameterKind::Event(ty), ..) = declared {
                self.remark_on_prefix(name, ty);
            } else if matches!(name.text.get(..2), Some("c_" | "u_" | "e_")) {
                let message = format!("`{}` is named like an event, but is {}", name.text, declared.noun());
                self.report.warn(Code::EventPrefix, name.span, message);
            }
            self.remark_on_type(symbol);
        }
    }

    fn remark_on_prefix(&mut self, name: &Name, ty: &EventType) {
        let meant = match (name.text.get(..2), ty.controllable) {
            (Some("c_"), None | Some(false)) => "a controllable event",
            (Some("u_"), None | Some(true)) => "an uncontrollable event",
            (Some("e_"), Some(_)) => "an event that is neither controllable nor uncontrollable",
            _ => return,
        };
        let message = format!("`{}` is named like {meant}, but is not declared as one", name.text);
        self.report.warn(Code::EventPrefix, name.span, message);
    }

    fn remark_on_type(&mut self, symbol: SymbolId) {
        let Symbol { name, declared, status: Status::Done(Ok(meaning)), .. } = &self.symbols[symbol] else { return };
        let ty = match (declared, meaning) {
            (Declared::Variable(VariableKind::Constant, ..), _) => return,
            // A plain `int` has taken the range of its value.
            (Declared::Variable(_, written, _), _) if self.sources.snippet(written.span) == "int" => return,
            (Declared::Variable(..) | Declared::Parameter(..) | Declared::Local, Meaning::Value(term)) => &term.ty,
            (Declared::Function(..), Meaning::Value(term)) => &term.ty.parts()[0],
            (_, Meaning::Event(event)) => event.data.as_ref().unwrap_or(&Ty::Void),
            _ => return,
        };
        if self.value_count(ty) == Some(1) {
            let message = format!("the type `{}` of `{}` has only one value", self.shown(ty), name.text);
            self.report
                .add(Diagnostic::warning(Code::SingleValue, message).at(name.span).help("widen it, or use a constant"));
        }
    }

    /// Warns of a dotted name for what its own scope declares, which may be a mistake for a namesake elsewhere.
    pub(super) fn remark_on_detour(&mut self, scope: ScopeId, name: &Name, symbol: SymbolId) {
        let target = &self.symbols[symbol];
        let is_plain_component =
            matches!(target.declared, Declared::Component(inner) if !self.scopes[inner].is_instance());
        // A parameter may stand for the very instance that has it.
        let is_in_instance = self.scopes[scope].root != self.scopes[scope].top;
        if target.scope == scope && target.name.text != name.text && !is_plain_component && !is_in_instance {
            let short = format!("{}{}", if is_keyword(&target.name.text) { "$" } else { "" }, target.name.text);
            let warning =
                Diagnostic::warning(Code::ConvolutedName, format!("`{}` is declared in this very scope", name.text));
            self.report.add(warning.at(name.span).help(format!("write `{short}`")).fix(name.span, short));
        }
    }
}
