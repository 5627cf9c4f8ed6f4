//! Expressions and types.

use pest::iterators::Pair;

use super::error::invalid;
use super::{Branches, Build, Expr, ExprKind, Infix, Parsed, Parser, Parts, Prefix, Rule, Type, TypeKind};

impl<'a> Parser<'a> {
    pub(super) fn expression(&mut self, pair: Pair<'a, Rule>) -> Parsed<Expr> {
        self.nested(self.span(&pair), |parser| parser.operation(&mut Parts::of(pair), 0))
    }

    pub(super) fn expressions(&mut self, mut parts: Parts<'a>) -> Parsed<Vec<Expr>> {
        self.each(&mut parts, Rule::expression, Self::expression)
    }

    pub(super) fn one_or_tuple(&mut self, pair: Pair<'a, Rule>) -> Parsed<Expr> {
        let mut all = self.expressions(Parts::of(pair))?;
        let span = all[0].span.to(all[all.len() - 1].span);
        Ok(if all.len() == 1 { all.remove(0) } else { Expr { kind: ExprKind::Tuple(all), span } })
    }

    /// The branches of an `if`, up to its `else`.
    pub(super) fn guarded<T>(&mut self, parts: &mut Parts<'a>, build: Build<'a, T>) -> Parsed<Vec<(Vec<Expr>, T)>> {
        let mut guarded = Vec::with_capacity(1);
        while let Some(guards) = parts.optional(Rule::expressions) {
            guarded.push((self.expressions(Parts::of(guards))?, build(self, parts.required())?));
        }
        Ok(guarded)
    }

    /// Reads terms for as long as the operators between them bind at least this tightly.
    fn operation(&mut self, parts: &mut Parts<'a>, weakest: u8) -> Parsed<Expr> {
        let next_infix = |parts: &Parts| Infix::parse(parts.first.as_ref()?.as_str());
        let mut left = self.term(parts)?;
        while let Some(level) = next_infix(parts).map(Infix::precedence).filter(|&level| level >= weakest) {
            let (mut rest, mut span) = (Vec::with_capacity(1), left.span);
            while let Some(infix) = next_infix(parts).filter(|infix| infix.precedence() == level) {
                let operator = parts.required();
                if level == 0 && !rest.is_empty() {
                    return Err(invalid("a chain of `=>` or `<=>` needs parentheses", self.span(&operator)));
                }
                let right = self.operation(parts, level + 1)?;
                span = span.to(right.span);
                rest.push((infix, right));
            }
            left = Expr { kind: ExprKind::Chain(Box::new(left), rest), span };
        }
        Ok(left)
    }

    fn term(&mut self, parts: &mut Parts<'a>) -> Parsed<Expr> {
        if let Some(pair) = parts.optional(Rule::prefix) {
            let prefix = match pair.as_str() {
                "not" => Prefix::Not,
                "-" => Prefix::Minus,
                "+" => Prefix::Plus,
                _ => Prefix::Sample,
            };
            let span = self.span(&pair);
            let operand = self.nested(span, |parser| parser.term(parts))?;
            return Ok(Expr { span: span.to(operand.span), kind: ExprKind::Prefix(prefix, Box::new(operand)) });
        }
        let factor = self.factor(parts)?;
        self.suffixes(factor, parts)
    }

    fn suffixes(&mut self, subject: Expr, parts: &mut Parts<'a>) -> Parsed<Expr> {
        let Some(suffix) = parts.optional(Rule::index).or_else(|| parts.optional(Rule::arguments)) else {
            return Ok(subject);
        };
        let (rule, span) = (suffix.as_rule(), subject.span.to(self.span(&suffix)));
        let mut inner = Parts::of(suffix);
        let kind = if rule == Rule::arguments {
            ExprKind::Call([subject].into_iter().chain(self.expressions(inner)?).collect())
        } else {
            let mut bound = |inner: &mut Parts<'a>| {
                inner.optional(Rule::expression).map(|bound| self.expression(bound).map(Box::new)).transpose()
            };
            match (bound(&mut inner)?, inner.optional(Rule::slice)) {
                (Some(index), None) => ExprKind::Project(Box::new(subject), index),
                (begin, _) => ExprKind::Slice(Box::new(subject), begin, bound(&mut inner)?),
            }
        };
        self.nested(span, |parser| parser.suffixes(Expr { kind, span }, parts))
    }

    fn factor(&mut self, parts: &mut Parts<'a>) -> Parsed<Expr> {
        let pair = parts.required();
        let (span, text) = (self.span(&pair), pair.as_str());
        let kind = match pair.as_rule() {
            Rule::name if parts.optional(Rule::prime).is_some() => ExprKind::Derivative(self.name(pair)),
            Rule::name => ExprKind::Name(self.name(pair)),
            Rule::number if text.contains(['.', 'e', 'E']) => ExprKind::Real(text.parse().unwrap_or(f64::INFINITY)),
            Rule::number => ExprKind::Int(text.parse().ok()),
            Rule::string => ExprKind::String(unescape(text).into()),
            Rule::receive => ExprKind::Received,
            Rule::word_value if text == "time" => ExprKind::Time,
            Rule::word_value if text == "self" => ExprKind::OwnAutomaton,
            Rule::word_value => ExprKind::Bool(text == "true"),
            Rule::parentheses => self.one_or_tuple(pair)?.kind,
            Rule::list => ExprKind::List(self.expressions(Parts::of(pair))?),
            Rule::switch => ExprKind::Switch(self.expressions(Parts::of(pair))?),
            rule => self.compound(rule, Parts::of(pair))?,
        };
        Ok(Expr { kind, span })
    }

    fn compound(&mut self, rule: Rule, mut parts: Parts<'a>) -> Parsed<ExprKind> {
        Ok(match rule {
            Rule::if_expression => {
                let guarded = self.guarded(&mut parts, Self::expression)?;
                ExprKind::If(Box::new(Branches { guarded, otherwise: self.expression(parts.required())? }))
            }
            Rule::braces => {
                let mut elements = self.each(&mut parts, Rule::expression, Self::expression)?;
                if parts.optional(Rule::maps_to).is_none() {
                    return Ok(ExprKind::Set(elements));
                }
                elements.extend(self.expressions(parts)?);
                ExprKind::Dict(elements)
            }
            Rule::cast => {
                let ty = self.ty(parts.required())?;
                let operand = self.nested(ty.span, |parser| parser.factor(&mut parts))?;
                ExprKind::Cast(Box::new(ty), Box::new(operand))
            }
            _ => ExprKind::Standard(Box::new((
                self.name(parts.required()),
                self.expressions(Parts::of(parts.required()))?,
            ))),
        })
    }

    pub(super) fn ty(&mut self, pair: Pair<'a, Rule>) -> Parsed<Type> {
        let pair = Parts::of(pair).required();
        let span = self.span(&pair);
        let kind = match (pair.as_rule(), pair.as_str()) {
            (Rule::name, _) => TypeKind::Named(self.name(pair)),
            (Rule::simple_type, "bool") => TypeKind::Bool,
            (Rule::simple_type, "real") => TypeKind::Real,
            (Rule::simple_type, _) => TypeKind::String,
            (rule, _) => self.nested(span, |parser| parser.compound_type(rule, Parts::of(pair)))?,
        };
        Ok(Type { kind, span })
    }

    fn compound_type(&mut self, rule: Rule, mut parts: Parts<'a>) -> Parsed<TypeKind> {
        let bounds = self.each(&mut parts, Rule::expression, Self::expression)?;
        let mut inner = || self.ty(parts.required()).map(Box::new);
        Ok(match rule {
            Rule::int_type => TypeKind::Int(bounds),
            Rule::list_type => TypeKind::List(bounds, inner()?),
            Rule::set_type => TypeKind::Set(inner()?),
            Rule::dict_type => TypeKind::Dict(inner()?, inner()?),
            Rule::dist_type => TypeKind::Distribution(inner()?),
            Rule::func_type => TypeKind::Function(self.each(&mut parts, Rule::type_name, Self::ty)?),
            _ => TypeKind::Tuple(self.each(&mut parts, Rule::fields, |parser, fields| {
                let mut parts = Parts::of(fields);
                Ok((parser.ty(parts.required())?, parser.names(parts)))
            })?),
        })
    }
}

/// The text that a string literal stands for.
pub fn unescape(literal: &str) -> String {
    let mut characters = literal[1..literal.len() - 1].chars();
    let mut text = String::with_capacity(literal.len());
    while let Some(character) = characters.next() {
        text.extend(match (character == '\\').then(|| characters.next()) {
            None => Some(character),
            Some(Some('n')) => Some('\n'),
            Some(Some('t')) => Some('\t'),
            Some(escaped) => escaped,
        });
    }
    text
}
