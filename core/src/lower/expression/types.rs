//! Checks the types that a model writes down.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Context;
use crate::lower::declaration::Meaning;
use crate::lower::scope::Declared;
use crate::lower::value::{Fit, Ty};
use crate::lower::{Checked, Lowering};
use crate::model::Range;
use crate::source::Span;
use crate::syntax::{self, Name, TypeKind};

impl Lowering<'_> {
    pub(in crate::lower) fn ty(&mut self, context: Context, syntax: &syntax::Type) -> Checked<Ty> {
        let ty = self.nested(syntax.span, |lowering| lowering.any_type(context, syntax))?;
        self.well_formed(ty, syntax.span)
    }

    fn any_type(&mut self, context: Context, syntax: &syntax::Type) -> Checked<Ty> {
        Ok(match &syntax.kind {
            TypeKind::Void => Ty::Void,
            TypeKind::Bool => Ty::Bool,
            TypeKind::Real => Ty::Real,
            TypeKind::String => Ty::String,
            TypeKind::Int(bounds) => Ty::Int(self.bounds(context, bounds, syntax.span)?),
            TypeKind::List(bounds, element) => match self.bounds(context, bounds, syntax.span)? {
                Some(size) if size.low < 0 => return self.fail(syntax.span, "a list cannot have a negative size"),
                size => Ty::List(self.types(context, [&**element])?, size),
            },
            TypeKind::Set(element) => Ty::Set(self.types(context, [&**element])?),
            TypeKind::Dict(key, value) => Ty::Dict(self.types(context, [&**key, value])?),
            TypeKind::Function(parts) => Ty::Function(self.types(context, parts)?),
            TypeKind::Distribution(sample) => Ty::Distribution(self.types(context, [&**sample])?),
            TypeKind::Tuple(fields) => self.tuple_type(context, fields, syntax.span)?,
            TypeKind::Named(name) => {
                let symbol = self.resolve(context.scope, name)?;
                if let Declared::Type(_) | Declared::Enumeration(_) = self.symbols[symbol].declared
                    && let Meaning::Type(ty) = self.meaning(symbol)?
                {
                    return Ok(ty);
                }
                return self.misused(name, symbol, "a type");
            }
        })
    }

    pub(in crate::lower) fn types<'t>(
        &mut self,
        context: Context,
        types: impl IntoIterator<Item = &'t syntax::Type>,
    ) -> Checked<Rc<[Ty]>> {
        self.all(types, |lowering, ty| lowering.ty(context, ty)).map(Rc::from)
    }

    pub(in crate::lower) fn well_formed(&mut self, ty: Ty, span: Span) -> Checked<Ty> {
        match &ty {
            _ if ty.is_too_large() => self.fail(span, "this type is past the limit of 100 levels or 100000 parts"),
            Ty::Set(parts) | Ty::Dict(parts) if !parts[0].has_equality() => {
                self.fail(span, "functions and distributions cannot be compared, so they cannot be elements or keys")
            }
            _ => Ok(ty),
        }
    }

    fn bounds(&mut self, context: Context, bounds: &[syntax::Expr], span: Span) -> Checked<Option<Range>> {
        let bounds = self.all(bounds, |lowering, bound| {
            let term = lowering.fitting(context, bound, &Ty::Int(None), Fit::Any)?;
            Ok(lowering.static_value(&term, bound.span)?.finite())
        })?;
        match bounds.first().zip(bounds.last()) {
            Some((low, high)) if low > high => self.fail(span, format!("the range from {low} to {high} is empty")),
            bounds => Ok(bounds.map(|(&low, &high)| Range { low, high })),
        }
    }

    fn tuple_type(&mut self, context: Context, fields: &[(syntax::Type, Vec<Name>)], span: Span) -> Checked<Ty> {
        let groups = self.types(context, fields.iter().map(|field| &field.0))?;
        let names: Vec<_> = fields.iter().flat_map(|field| &field.1).collect();
        let mut seen = FxHashSet::default();
        if let Some(name) = names.iter().find(|name| !seen.insert(&name.text)) {
            return self.fail(name.span, format!("this tuple has two fields named `{}`", name.text));
        }
        if names.len() < 2 {
            return self.fail(span, "a tuple needs at least two fields");
        }
        let types = groups.iter().zip(fields).flat_map(|(ty, field)| std::iter::repeat_n(ty.clone(), field.1.len()));
        Ok(Ty::Tuple(types.collect(), names.iter().map(|name| name.text.clone()).collect()))
    }
}
