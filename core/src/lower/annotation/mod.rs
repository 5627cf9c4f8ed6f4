//! Checks annotations and keeps them for the output. Ours also declare objectives.

mod fault;
mod marking;
mod mode;
mod near_miss;
mod nonblocking;
pub mod pattern;

use rustc_hash::FxHashMap;

pub use mode::Objectives;
pub use nonblocking::FIELDS;

use super::declaration::Meaning;
use super::expression::Context;
use super::scope::{Declared, ScopeId, Symbol, SymbolId};
use super::value::{Body, Fit, Ty, Value};
use super::{Checked, Lowering, Reported};
use crate::model::{Annotation, Argument, ComponentId, DefinitionId, EnumerationId, EventId, ROOT, VariableId};
use crate::source::{Code, Diagnostic, Span, quoted};
use crate::syntax::{self, ParameterKind, VariableKind};

/// What an annotation is on.
#[derive(Clone, Copy)]
pub enum Subject {
    File,
    Component(ComponentId),
    /// Of the automaton whose scope the annotation is in.
    Location(u32),
    Variable(SymbolId),
    Other,
}

const MODE: &str = "mode";
const FAMILY: &str = "mode:each";
const NONBLOCKING: &str = "nonblocking";
const FAULT: &str = "fault";
const ALLOW: &str = "allow";
pub const REACHABLE: &str = "requirement:reachable";
const OF_ESCET: [&str; 2] = ["state", "controller:properties"];

impl<'a> Lowering<'a> {
    pub(super) fn annotate_files(&mut self, files: &[(ScopeId, &syntax::File)]) {
        // What one file allows counts for the annotations of all.
        for is_allow in [true, false] {
            for &(top, file) in files {
                let some = file.annotations.iter().filter(|annotation| (&*annotation.name == ALLOW) == is_allow);
                let annotations = self.annotations(top, some, Subject::File);
                self.model.components[ROOT].declaration.annotations.extend(annotations);
            }
        }
    }

    /// Lowers the annotations of a component and of the declarations in it.
    pub(super) fn annotate_members(&mut self, scope: ScopeId) {
        let component = self.scopes[scope].component;
        let own = std::mem::take(&mut self.scopes[scope].annotations);
        let own = self.annotations(scope, own, Subject::Component(component));
        self.model.components[component].declaration.annotations.splice(..0, own);
        for index in 0..self.scopes[scope].members.len() {
            let symbol = self.scopes[scope].members[index];
            if !self.symbols[symbol].annotations.is_empty() {
                self.annotate(symbol);
            }
        }
    }

    fn annotate(&mut self, symbol: SymbolId) {
        let Symbol { scope, annotations, declared, .. } = self.symbols[symbol];
        let subject = match declared {
            // These resolve their names in a scope of their own, or have no one place in the model.
            Declared::Definition(..) | Declared::Function(..) | Declared::Invariant | Declared::Instantiation(..) => {
                return;
            }
            Declared::Component(inner) => Subject::Component(self.scopes[inner].component),
            Declared::Variable(VariableKind::Constant, ..) => Subject::Other,
            Declared::Variable(..) | Declared::Parameter(..) => Subject::Variable(symbol),
            _ => Subject::Other,
        };
        let annotations = self.annotations(scope, annotations, subject);
        let Ok(meaning) = self.meaning(symbol) else { return };
        let is_flat = matches!(meaning, Meaning::Value(term) if term.ty.flat().is_some());
        let original = self.original(symbol);
        if self.clocks.contains_key(&original) {
            return;
        }
        let (model, Symbol { declared, index, .. }) = (&mut self.model, &self.symbols[original]);
        let (declared, index) = (*declared, *index);
        let declaration = match declared {
            Declared::Component(inner) => &mut model.components[self.scopes[inner].component].declaration,
            Declared::Event(_) => &mut model.events[EventId::new(index)].declaration,
            Declared::Enumeration(_) => &mut model.enumerations[EnumerationId::new(index)].declaration,
            Declared::Literal(enumeration, literal) => {
                let enumeration = &mut model.enumerations[EnumerationId::new(self.symbols[enumeration].index)];
                enumeration.literal_annotations.resize(enumeration.literals.len(), Vec::new());
                enumeration.literal_annotations[literal as usize].extend(annotations);
                return;
            }
            Declared::Variable(VariableKind::Continuous, ..)
            | Declared::Location(_)
            | Declared::Parameter(ParameterKind::Algebraic(..), _, None) => return,
            Declared::Variable(VariableKind::Discrete | VariableKind::Input, ..) => {
                &mut model.variables[VariableId::new(index)].declaration
            }
            _ if is_flat => &mut model.definitions[DefinitionId::new(index)].declaration,
            _ => &mut model.auxiliaries[index].declaration,
        };
        declaration.annotations.extend(annotations);
    }

    pub(super) fn annotations<'t>(
        &mut self,
        scope: ScopeId,
        annotations: impl IntoIterator<Item = &'t syntax::Annotation>,
        subject: Subject,
    ) -> Vec<Annotation> {
        annotations
            .into_iter()
            .filter_map(|annotation| self.annotation(Context::of(scope), annotation, subject).ok())
            .collect()
    }

    fn annotation(&mut self, context: Context, syntax: &syntax::Annotation, subject: Subject) -> Checked<Annotation> {
        let mut seen = FxHashMap::default();
        for name in syntax.arguments.iter().filter_map(|argument| argument.0.as_ref()) {
            if let Some(first) = seen.insert(&name.text, name.span) {
                return Err(self.report.duplicate(
                    name.span,
                    first,
                    format!("this annotation has two arguments named `{}`", name.text),
                ));
            }
        }
        let unnamed = syntax.arguments.iter().filter(|argument| argument.0.is_none());
        self.all(unnamed, |lowering, (_, value)| lowering.check_old_argument(context.scope, syntax, value))?;
        let values = match &*syntax.name {
            MODE => self.mode(context, syntax, subject)?,
            FAMILY => self.family(context, syntax, subject)?,
            NONBLOCKING => self.nonblocking(context, syntax, subject)?,
            FAULT if matches!(subject, Subject::File) => self.fault(context, syntax)?,
            ALLOW if matches!(subject, Subject::File) => self.allow(context, syntax)?,
            FAULT | ALLOW if !self.report.allows(Code::NearMissAnnotation) => {
                let error =
                    Diagnostic::error(format!("this annotation is written `@@{}`, at the top of a file", syntax.name));
                return Err(self.report.add(error.code(Code::NearMissAnnotation).at(syntax.span)));
            }
            REACHABLE => self.reachable(context, syntax, subject)?,
            "doc" if syntax.arguments.is_empty() => return self.fail(syntax.span, "`@doc` takes one or more strings"),
            "doc" => self.strings(context, syntax)?.into_iter().map(Argument::Text).collect(),
            _ => self.foreign(context, syntax)?,
        };
        let names = syntax.arguments.iter().map(|(name, _)| name.as_ref().map(|name| name.text.to_string()));
        Ok(Annotation { name: syntax.name.to_string(), arguments: names.zip(values).collect() })
    }

    fn allow(&mut self, context: Context, syntax: &syntax::Annotation) -> Checked<Vec<Argument>> {
        if syntax.arguments.is_empty() {
            return self.fail(syntax.span, "`@@allow` takes one or more codes, as in `@@allow(\"blocking\")`");
        }
        let names = self.strings(context, syntax)?;
        self.all(names.into_iter().zip(&syntax.arguments), |lowering, (name, (_, value))| {
            let unknown =
                |help| lowering.report.advise(value.span, format!("{} cannot be allowed", quoted(&name)), help);
            let code = Code::allowable(&name).map_err(unknown)?;
            lowering.report.allow(code);
            lowering.model.allowed.push(code);
            Ok(Argument::Text(name))
        })
    }

    /// The arguments of an annotation that means nothing here, unless it is a mistake for one that does.
    fn foreign(&mut self, context: Context, syntax: &syntax::Annotation) -> Checked<Vec<Argument>> {
        let meant = near_miss::annotation_meant(&syntax.name);
        if let Some(meant) = meant.filter(|_| !self.report.allows(Code::NearMissAnnotation)) {
            let message = format!("annotation `{}` is unknown, and too close to `{meant}` to be ignored", syntax.name);
            let code = Code::NearMissAnnotation;
            let help = format!(
                "write `{meant}`\nif it is meant for another tool, pass `--allow {code}`, or start the model with: @@allow(\"{code}\")"
            );
            let error = Diagnostic::error(message).code(Code::NearMissAnnotation).at(syntax.span).help(help);
            let start = syntax.span.start + self.sources.snippet(syntax.span).find(&*syntax.name).unwrap_or(0) as u32;
            let written = Span { start, end: start + syntax.name.len() as u32, ..syntax.span };
            return Err(self.report.add(error.fix(written, meant)));
        }
        if !OF_ESCET.contains(&&*syntax.name) {
            let message = format!("annotation `{}` is unknown, so it has no effect", syntax.name);
            self.report.warn(meant.map_or(Code::UnknownAnnotation, |_| Code::NearMissAnnotation), syntax.span, message);
        }
        self.all(&syntax.arguments, |lowering, (_, value)| {
            if let syntax::ExprKind::Name(name) = &value.kind
                && let symbol = lowering.resolve(context.scope, name)?
                && let Declared::Component(_) = lowering.symbols[symbol].declared
            {
                return Ok(Argument::Verbatim(lowering.capture(value.span)));
            }
            let term = lowering.term(context, value)?;
            Ok(match (term.value(), term.flat) {
                (Some(Value::String(text)), _) => Argument::Text(text.to_string()),
                (_, Some(expr)) => Argument::Expr(expr),
                _ => Argument::Verbatim(lowering.capture(value.span)),
            })
        })
    }

    /// The arguments of an annotation that takes only strings without names.
    fn strings(&mut self, context: Context, syntax: &syntax::Annotation) -> Checked<Vec<String>> {
        self.all(&syntax.arguments, |lowering, (name, value)| match name {
            Some(name) => {
                lowering.fail(name.span, format!("here the arguments of `@{}` are strings without names", syntax.name))
            }
            None => lowering.string(context, value),
        })
    }

    fn string(&mut self, context: Context, expr: &syntax::Expr) -> Checked<String> {
        if let syntax::ExprKind::Name(name) = &expr.kind
            && !name.text.contains(['.', '^'])
            && !self.is_declared(context.scope, &name.text)
            && !self.report.may_have_lost(&name.text)
        {
            return Err(self.report.advise(
                name.span,
                format!("`{}` is not declared", name.text),
                format!("as a string it is written `\"{}\"`", name.text),
            ));
        }
        let term = self.fitting(context, expr, &Ty::String, Fit::Any)?;
        match (&term.body, term.value()) {
            // An algebraic parameter is no constant, but each instance knows its value.
            (_, Some(Value::String(text))) => Ok(text.to_string()),
            (Body::Opaque, _) => Err(Reported),
            _ => self.static_value(&term, expr.span).and(Err(Reported)),
        }
    }
}
