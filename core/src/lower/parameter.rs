//! Binds the parameters of a definition to the arguments of an instance.

use super::declaration::Meaning;
use super::expression::Context;
use super::scope::{Declared, ScopeId, Symbol, SymbolId};
use super::value::{Body, Fit, Term, Ty};
use super::{Checked, Lowering, Reported};
use crate::model::EventId;
use crate::source::Code;
use crate::syntax::{self, ExprKind, Name, ParameterKind};

/// An event as a name shows it, which for a parameter may be less than the event is.
#[derive(Clone)]
pub struct EventUse {
    pub id: EventId,
    pub controllable: Option<bool>,
    pub data: Option<Ty>,
    /// For each of [`USES`], whether it is allowed.
    pub allows: [bool; 3],
}

/// The flag of each way to use an event, and its verb.
pub const USES: [(char, &str); 3] = [('!', "send"), ('?', "receive"), ('~', "synchronize")];

type Argument<'a> = Option<(&'a syntax::Expr, ScopeId)>;

impl<'a> Lowering<'a> {
    pub(super) fn argument_of(&mut self, symbol: SymbolId) -> Checked<SymbolId> {
        if let Declared::Parameter(ParameterKind::Location | ParameterKind::Component(_), ..) =
            self.symbols[symbol].declared
            && let Meaning::Argument(argument) = self.meaning(symbol)?
        {
            return Ok(argument);
        }
        Ok(symbol)
    }

    pub(super) fn resolve_event(&mut self, scope: ScopeId, name: &Name) -> Checked<EventUse> {
        self.event_named(scope, name).inspect_err(|_| self.unresolved_events += 1)
    }

    fn event_named(&mut self, scope: ScopeId, name: &Name) -> Checked<EventUse> {
        let symbol = self.look_up(scope, name, true)?;
        if let Declared::Event(_) | Declared::Parameter(ParameterKind::Event(_), ..) = self.symbols[symbol].declared
            && let Meaning::Event(event) = self.meaning(symbol)?
        {
            return Ok(event);
        }
        self.misused(name, symbol, "an event")
    }

    pub(super) fn event_use(&mut self, scope: ScopeId, id: EventId, syntax: &syntax::EventType) -> Checked<EventUse> {
        let data = syntax.data.as_ref().map(|ty| self.ty(Context::of(scope), ty)).transpose()?;
        Ok(EventUse { id, controllable: syntax.controllable, data, allows: [true; 3] })
    }

    pub(super) fn parameter(
        &mut self,
        symbol: SymbolId,
        kind: &'a ParameterKind,
        flags: &str,
        argument: Argument<'a>,
    ) -> Checked<Meaning> {
        let scope = self.symbols[symbol].scope;
        match (kind, argument) {
            (ParameterKind::Algebraic(_, syntax), _) => {
                let (ty, text) = self.type_with_text(Context::of(scope), syntax)?;
                let Some((value, caller)) = argument else {
                    return Ok(Meaning::Value(Term::unknown(ty, Body::Opaque)));
                };
                let value = self.defined(Context::of(caller), value, &ty)?;
                Ok(Meaning::Value(self.define(symbol, false, (ty, text), value)))
            }
            (ParameterKind::Event(syntax), _) => {
                self.event_parameter(symbol, syntax, flags, argument).map(Meaning::Event)
            }
            (ParameterKind::Location, None) => Ok(Meaning::Value(Term::unknown(Ty::Bool, Body::Opaque))),
            (ParameterKind::Location, Some((argument, caller))) => {
                let name = self.argument_name(symbol, argument)?;
                let location = self.resolve(caller, name)?;
                match self.symbols[location].declared {
                    Declared::Location(_) | Declared::Parameter(ParameterKind::Location, ..) => {
                        Ok(Meaning::Argument(location))
                    }
                    _ => self.misused(name, location, "a location"),
                }
            }
            (ParameterKind::Component(definition), _) => {
                self.component_parameter(symbol, definition, argument).map(Meaning::Argument)
            }
        }
    }

    fn argument_name(&mut self, parameter: SymbolId, argument: &'a syntax::Expr) -> Checked<&'a Name> {
        let Symbol { name, declared, .. } = self.symbols[parameter];
        match &argument.kind {
            ExprKind::Name(name) => Ok(name),
            _ => self.fail(argument.span, format!("parameter `{}` takes the name of {}", name.text, declared.noun())),
        }
    }

    fn component_parameter(&mut self, symbol: SymbolId, ty: &Name, argument: Argument<'a>) -> Checked<SymbolId> {
        let outer = self.scopes[self.symbols[symbol].scope].outer.unwrap_or_default();
        let definition = self.resolve(outer, ty)?;
        let Declared::Definition(expected, _) = self.symbols[definition].declared else {
            return self.misused(ty, definition, "a component definition");
        };
        let Some((argument, caller)) = argument else { return self.specimen(definition) };
        let name = self.argument_name(symbol, argument)?;
        let component = self.resolve(caller, name)?;
        match self.symbols[component].declared {
            Declared::Component(scope)
                if self.scopes[scope].syntax.is_some_and(|actual| std::ptr::eq(actual, expected)) =>
            {
                Ok(component)
            }
            Declared::Instantiation(..) => Err(Reported),
            _ => self.fail(name.span, format!("`{}` is not an instance of `{}`", name.text, ty.text)),
        }
    }

    fn event_parameter(
        &mut self,
        symbol: SymbolId,
        syntax: &syntax::EventType,
        flags: &str,
        argument: Argument<'a>,
    ) -> Checked<EventUse> {
        let Symbol { name, scope, .. } = self.symbols[symbol];
        if !flags.is_empty() && syntax.data.is_none() {
            return self.fail(name.span, format!("`{}` is not a channel, so it cannot have flags", name.text));
        }
        if let Some((flag, _)) = USES.iter().find(|(flag, _)| flags.matches(*flag).count() > 1) {
            return self.fail(name.span, format!("`{}` has the flag `{flag}` twice", name.text));
        }
        let in_order: String = USES.iter().map(|usage| usage.0).filter(|&flag| flags.contains(flag)).collect();
        if in_order != flags {
            self.report.warn(
                Code::FlagOrder,
                name.span,
                format!("the flags of `{}` are usually written `{in_order}`", name.text),
            );
        }
        let allows = USES.map(|(flag, _)| flags.is_empty() || flags.contains(flag));
        let Some((argument, caller)) = argument else {
            let id = self.add_event(symbol);
            return Ok(EventUse { allows, ..self.event_use(scope, id, syntax)? });
        };
        let actual = self.argument_name(symbol, argument)?;
        let actual = self.resolve_event(caller, actual)?;
        let formal = EventUse { allows, ..self.event_use(scope, actual.id, syntax)? };
        let lacking = (0..USES.len()).find(|&index| formal.data.is_some() && allows[index] && !actual.allows[index]);
        let demand = match (&formal, lacking) {
            (EventUse { controllable: Some(true), .. }, _) if actual.controllable != Some(true) => {
                "a controllable event".into()
            }
            (EventUse { controllable: Some(false), .. }, _) if actual.controllable != Some(false) => {
                "an uncontrollable event".into()
            }
            (EventUse { data: Some(ty), .. }, _) if !actual.data.is_some_and(|data| ty.accepts(&data, Fit::Exact)) => {
                format!("a channel of type `{}`", self.shown(ty))
            }
            (_, Some(index)) => format!("a channel on which it may {}", USES[index].1),
            _ => return Ok(formal),
        };
        self.fail(argument.span, format!("parameter `{}` takes {demand}", name.text))
    }
}
