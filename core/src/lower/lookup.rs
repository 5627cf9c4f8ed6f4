//! What a name refers to.

use super::scope::{Declared, Scope, ScopeId, SymbolId};
use super::{Checked, Lowering, Reported};
use crate::source::{Code, Diagnostic, Sources, Span, closest};
use crate::syntax::{Name, ParameterKind, is_keyword};

impl<'a> Lowering<'a> {
    /// What a name refers to. A location or component parameter stands for its argument.
    pub(super) fn resolve(&mut self, scope: ScopeId, name: &Name) -> Checked<SymbolId> {
        let symbol = self.look_up(scope, name, true)?;
        let symbol = self.argument_of(symbol)?;
        if !matches!(self.symbols[symbol].declared, Declared::Local) {
            self.references.push((name.span, symbol));
        }
        Ok(symbol)
    }

    pub(super) fn look_up(&mut self, scope: ScopeId, name: &Name, into_instances: bool) -> Checked<SymbolId> {
        let (start, path) = match name.text.split_at(1) {
            (".", path) => (Some(self.scopes[scope].root), path),
            ("^", path) => (Some(self.scopes[scope].top), path),
            _ => (None, &*name.text),
        };
        // The text may have a `$` where the name has none.
        let mut at = name.span.start + (name.text.len() - path.len()) as u32;
        let mut place = |sources: &Sources, part: &str| {
            let is_escaped = sources.text(name.span.file).as_bytes().get(at as usize) == Some(&b'$');
            let span = Span { start: at, end: at + u32::from(is_escaped) + part.len() as u32, ..name.span };
            at = span.end + 1;
            span
        };
        let mut parts = path.split('.');
        let mut part = parts.next().ok_or(Reported)?;
        let span = place(&self.sources, part);
        let mut symbol = self.find(start.unwrap_or(scope), start.is_none(), (part, span), name.span, into_instances)?;
        for next in parts {
            let span = place(&self.sources, next);
            let inner = self.scope_of(symbol, [part, next], name.span, into_instances)?;
            (symbol, part) = (self.find(inner, false, (next, span), name.span, into_instances)?, next);
            if matches!(self.symbols[symbol].declared, Declared::Parameter(..)) {
                return self.fail(name.span, format!("parameter `{part}` can be used only inside its definition"));
            }
        }
        self.remark_on_detour(scope, name, symbol);
        Ok(symbol)
    }

    fn scope_of(
        &mut self,
        symbol: SymbolId,
        [part, next]: [&str; 2],
        span: Span,
        into_instances: bool,
    ) -> Checked<ScopeId> {
        let symbol = if into_instances { self.argument_of(symbol)? } else { symbol };
        match self.symbols[symbol].declared {
            Declared::Component(inner) if into_instances || !self.scopes[inner].is_instance() => Ok(inner),
            Declared::Instantiation(..) if into_instances => Err(Reported),
            Declared::Component(_)
            | Declared::Instantiation(..)
            | Declared::Parameter(ParameterKind::Component(_), ..) => {
                self.fail(span, format!("a definition inside instance `{part}` can be instantiated only there"))
            }
            Declared::Definition(..) => Err(self.report.advise(
                span,
                format!("`{part}` is a definition, so nothing in it has a value"),
                "name an instance of it",
            )),
            _ if self.report.may_have_lost(part) => Err(Reported),
            _ => Err(self.report.add(self.partless(symbol, span, next))),
        }
    }

    /// A scope, and those around it if the search goes outwards.
    fn searched(&self, scope: ScopeId, outwards: bool) -> impl Iterator<Item = &Scope<'a>> {
        std::iter::successors(Some(&self.scopes[scope]), move |scope| {
            scope.outer.filter(|_| outwards).map(|outer| &self.scopes[outer])
        })
    }

    pub(super) fn is_declared(&self, scope: ScopeId, word: &str) -> bool {
        self.searched(scope, true).any(|scope| scope.names.contains_key(word))
    }

    fn find(
        &mut self,
        scope: ScopeId,
        outwards: bool,
        (word, place): (&str, Span),
        span: Span,
        into_instances: bool,
    ) -> Checked<SymbolId> {
        let found = self.searched(scope, outwards).find_map(|scope| scope.names.get(word)).copied();
        if let Some(symbol) = found {
            self.mention(place, symbol);
            return Ok(symbol);
        } else if self.report.may_have_lost(word) {
            return Err(Reported);
        }
        let owner = self.scopes[scope].syntax.filter(|_| !outwards).map(|owner| format!(" in `{}`", owner.name.text));
        let mut error = Diagnostic::error(format!("`{word}` is not declared{}", owner.unwrap_or_default()))
            .code(Code::UnknownName)
            .at(span);
        if self.report.has_room() {
            let members = self.searched(scope, outwards).flat_map(|scope| &scope.members);
            let members = members.filter(|&&member| into_instances || self.leads_to_definition(member));
            let names = members.map(|&member| &*self.symbols[member].name.text);
            if let Some(name) = self.declared_elsewhere(scope, word, into_instances).filter(|_| outwards) {
                error = error.help(format!("did you mean `{name}`?")).fix(place, name);
            } else if let Some(name) = closest(word, names) {
                let written = if is_keyword(name) { format!("${name}") } else { name.into() };
                error = error.help(format!("did you mean `{name}`?")).fix(place, written);
            }
        }
        Err(self.report.add(error))
    }

    /// The error for a name that refers to the wrong kind of thing.
    pub(super) fn misused<T>(&mut self, name: &Name, symbol: SymbolId, expected: &str) -> Checked<T> {
        // What was meant may be declared nearer by, in text that was not understood.
        if self.report.may_have_lost(&name.text) {
            return Err(Reported);
        }
        self.fail(name.span, format!("`{}` is {}, not {expected}", name.text, self.symbols[symbol].declared.noun()))
    }
}
