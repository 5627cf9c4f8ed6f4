//! Declarations, edges and functions: all that is one member of a file.

use pest::iterators::Pair;

use super::error::invalid;
use super::{
    Addressable, Annotation, Branches, Build, Communication, Edge, Equation, EventType, Expr, ExprKind, Function,
    Invariant, InvariantForm, Io, Item, ItemKind, Kind, Locals, Name, Parsed, Parser, Parts, Rule, Statement, Type,
    TypeKind, Update, Variable, VariableKind,
};

impl<'a> Parser<'a> {
    pub(super) fn item(&mut self, annotations: Vec<Annotation>, pair: Pair<'a, Rule>) -> Parsed<Item> {
        let (rule, span) = (pair.as_rule(), self.span(&pair));
        let mut parts = Parts::of(pair);
        let kind = match rule {
            Rule::edge => ItemKind::Edge(self.edge(parts)?),
            Rule::initial | Rule::initial_if => ItemKind::Initial(self.expressions(parts)?),
            Rule::marked | Rule::marked_if => ItemKind::Marked(self.expressions(parts)?),
            Rule::urgent => ItemKind::Urgent,
            Rule::alphabet => ItemKind::Alphabet(self.names(parts)),
            Rule::monitor => ItemKind::Monitor(self.names(parts)),
            Rule::events => ItemKind::Events(self.event_type(&mut parts)?, self.names(parts)),
            Rule::invariants => {
                ItemKind::Invariants(Self::kind(&mut parts), self.each(&mut parts, Rule::invariant, Self::invariant)?)
            }
            Rule::equations => ItemKind::Equations(self.each(&mut parts, Rule::equation, Self::equation)?),
            Rule::constants => self.typed_variables(VariableKind::Constant, parts)?,
            Rule::algebraic => self.typed_variables(VariableKind::Algebraic, parts)?,
            Rule::inputs => self.typed_variables(VariableKind::Input, parts)?,
            Rule::discrete => self.typed_variables(VariableKind::Discrete, parts)?,
            Rule::continuous => ItemKind::Variables(
                VariableKind::Continuous,
                Type { kind: TypeKind::Real, span },
                self.variables(parts)?,
            ),
            Rule::types => ItemKind::Types(self.each(&mut parts, Rule::alias, |parser, alias| {
                let mut parts = Parts::of(alias);
                Ok((parser.name(parts.required()), parser.ty(parts.required())?))
            })?),
            Rule::enumeration => {
                let name = self.name(parts.required());
                let literals = self.each(&mut parts, Rule::literal, |parser, literal| {
                    let mut parts = Parts::of(literal);
                    Ok((parser.annotations(&mut parts)?, parser.name(parts.required())))
                })?;
                ItemKind::Enumeration(name, literals)
            }
            Rule::instantiation => ItemKind::Instantiation {
                name: self.name(parts.required()),
                definition: self.name(parts.required()),
                arguments: self.expressions(Parts::of(parts.required()))?,
            },
            Rule::function => ItemKind::Function(Box::new(self.function(parts)?)),
            _ => ItemKind::Io(self.io(parts)),
        };
        Ok(Item { annotations, kind, span })
    }

    /// No model is refused for what is in these.
    fn io(&mut self, parts: Parts<'a>) -> Io {
        let (mut io, mut pending) = (Io::default(), Vec::from_iter(parts));
        while let Some(part) = pending.pop() {
            match part.as_rule() {
                Rule::expression => io.values.extend(self.expression(part)),
                Rule::name => io.names.push(self.name(part)),
                _ => pending.extend(part.into_inner()),
            }
        }
        io
    }

    pub(super) fn annotations(&mut self, parts: &mut Parts<'a>) -> Parsed<Vec<Annotation>> {
        let rule = if parts.peek() == Some(Rule::annotation) { Rule::annotation } else { Rule::double_annotation };
        self.each(parts, rule, |parser, annotation| {
            let span = parser.span(&annotation);
            let mut parts = Parts::of(annotation);
            let name = parts.required().as_str().into();
            let arguments = parser.each(&mut parts, Rule::annotation_argument, |parser, argument| {
                let mut parts = Parts::of(argument);
                Ok((parts.optional(Rule::name).map(|name| parser.name(name)), parser.expression(parts.required())?))
            })?;
            Ok(Annotation { name, arguments, span })
        })
    }

    pub(super) fn kind(parts: &mut Parts) -> Option<Kind> {
        parts.optional(Rule::kind).map(|kind| match kind.as_str() {
            "plant" => Kind::Plant,
            "requirement" => Kind::Requirement,
            _ => Kind::Supervisor,
        })
    }

    pub(super) fn event_type(&mut self, parts: &mut Parts<'a>) -> Parsed<EventType> {
        let controllable = parts.optional(Rule::controllability).map(|word| word.as_str() == "controllable");
        let data = match parts.optional(Rule::void) {
            Some(void) => Some(Type { kind: TypeKind::Void, span: self.span(&void) }),
            None => parts.optional(Rule::type_name).map(|ty| self.ty(ty)).transpose()?,
        };
        Ok(EventType { controllable, data })
    }

    fn typed_variables(&mut self, kind: VariableKind, mut parts: Parts<'a>) -> Parsed<ItemKind> {
        Ok(ItemKind::Variables(kind, self.ty(parts.required())?, self.variables(parts)?))
    }

    fn variables(&mut self, mut parts: Parts<'a>) -> Parsed<Vec<Variable>> {
        let rule = parts.peek().unwrap_or(Rule::variable);
        self.each(&mut parts, rule, |parser, pair| {
            if rule == Rule::identifier {
                return Ok(Variable { name: parser.name(pair), values: Vec::new(), any: false });
            }
            let mut parts = Parts::of(pair);
            let name = parser.name(parts.required());
            Ok(Variable { name, any: parts.optional(Rule::any).is_some(), values: parser.expressions(parts)? })
        })
    }

    fn equation(&mut self, pair: Pair<'a, Rule>) -> Parsed<Equation> {
        let mut parts = Parts::of(pair);
        let name = self.name(parts.required());
        Ok(Equation {
            name,
            derivative: parts.optional(Rule::prime).is_some(),
            value: self.expression(parts.required())?,
        })
    }

    fn invariant(&mut self, pair: Pair<'a, Rule>) -> Parsed<Invariant> {
        let whole = self.span(&pair);
        let mut parts = Parts::of(pair);
        let name = parts.optional(Rule::identifier).map(|name| self.name(name));
        let first = self.expression(parts.required())?;
        let Some(word) = parts.next() else {
            return Ok(Invariant { name, form: InvariantForm::State, span: whole.to(first.span), predicate: first });
        };
        let second = self.expression(parts.required())?;
        let span = whole.to(second.span);
        let (form, predicate) = match word.as_str() {
            "needs" => (InvariantForm::Needs(event_names(first, name.is_none())?), second),
            _ => (InvariantForm::Disables(event_names(second, name.is_none())?), first),
        };
        Ok(Invariant { name, form, predicate, span })
    }

    fn edge(&mut self, mut parts: Parts<'a>) -> Parsed<Edge> {
        let mut edge = Edge::default();
        edge.events.reserve_exact(1);
        while let Some(part) = parts.next() {
            match part.as_rule() {
                Rule::name => {
                    let communication = if let Some(send) = parts.optional(Rule::send) {
                        Communication::Send(
                            Parts::of(send).next().map(|value| self.expression(value).map(Box::new)).transpose()?,
                        )
                    } else {
                        parts.optional(Rule::receive).map_or(Communication::Synchronize, |_| Communication::Receive)
                    };
                    edge.events.push((self.name(part), communication));
                }
                Rule::tau => edge.tau = Some(self.span(&part)),
                Rule::expressions => edge.guards = self.expressions(Parts::of(part))?,
                Rule::now => edge.urgent = true,
                Rule::updates => edge.updates = self.updates(part)?,
                _ => edge.target = Some(self.name(part)),
            }
        }
        Ok(edge)
    }

    fn updates(&mut self, pair: Pair<'a, Rule>) -> Parsed<Vec<Update>> {
        self.nested(self.span(&pair), |parser| Parts::of(pair).map(|part| parser.update(part)).collect())
    }

    fn update(&mut self, pair: Pair<'a, Rule>) -> Parsed<Update> {
        let rule = pair.as_rule();
        let mut parts = Parts::of(pair);
        Ok(match rule {
            Rule::assignment => Update::Assign(self.addressable(parts.required())?, self.expression(parts.required())?),
            _ => Update::If(self.optional_else(parts, Self::updates)?),
        })
    }

    fn optional_else<T>(&mut self, mut parts: Parts<'a>, build: Build<'a, Vec<T>>) -> Parsed<Branches<Vec<T>>> {
        let guarded = self.guarded(&mut parts, build)?;
        Ok(Branches { guarded, otherwise: parts.next().map_or(Ok(Vec::new()), |part| build(self, part))? })
    }

    fn addressable(&mut self, pair: Pair<'a, Rule>) -> Parsed<Addressable> {
        let span = self.span(&pair);
        let mut parts = Parts::of(pair);
        Ok(match parts.optional(Rule::name) {
            Some(name) => Addressable::Variable(self.name(name), self.expressions(parts)?),
            None => Addressable::Tuple(
                self.nested(span, |parser| parser.each(&mut parts, Rule::addressable, Self::addressable))?,
                span,
            ),
        })
    }

    fn function(&mut self, mut parts: Parts<'a>) -> Parsed<Function> {
        Ok(Function {
            results: self.each(&mut parts, Rule::type_name, Self::ty)?,
            name: self.name(parts.required()),
            parameters: self.each(&mut parts, Rule::function_parameters, Self::locals)?,
            variables: self.each(&mut parts, Rule::function_variables, Self::locals)?,
            body: parts.optional(Rule::statements).map(|body| self.statements(body)).transpose()?,
        })
    }

    fn locals(&mut self, pair: Pair<'a, Rule>) -> Parsed<Locals> {
        let mut parts = Parts::of(pair);
        Ok(Locals {
            annotations: self.annotations(&mut parts)?,
            ty: self.ty(parts.required())?,
            variables: self.variables(parts)?,
        })
    }

    fn statements(&mut self, pair: Pair<'a, Rule>) -> Parsed<Vec<Statement>> {
        self.nested(self.span(&pair), |parser| Parts::of(pair).map(|part| parser.statement(part)).collect())
    }

    fn statement(&mut self, pair: Pair<'a, Rule>) -> Parsed<Statement> {
        let (rule, span) = (pair.as_rule(), self.span(&pair));
        let mut parts = Parts::of(pair);
        Ok(match rule {
            Rule::if_statement => Statement::If(self.optional_else(parts, Self::statements)?),
            Rule::while_statement => {
                Statement::While(self.expressions(Parts::of(parts.required()))?, self.statements(parts.required())?)
            }
            Rule::break_statement => Statement::Break(span),
            Rule::continue_statement => Statement::Continue(span),
            Rule::return_statement => Statement::Return(self.one_or_tuple(parts.required())?),
            _ => {
                let mut targets = self.each(&mut parts, Rule::addressable, Self::addressable)?;
                let target = if targets.len() == 1 { targets.remove(0) } else { Addressable::Tuple(targets, span) };
                Statement::Assign(target, self.one_or_tuple(parts.required())?)
            }
        })
    }
}

/// The events of an exclusion invariant, which were parsed as an expression.
fn event_names(events: Expr, set_allowed: bool) -> Parsed<Vec<Name>> {
    let name = |event: Expr| match event.kind {
        ExprKind::Name(name) if name.span == event.span => Ok(name),
        _ => Err(invalid("expected the name of an event", event.span)),
    };
    match events.kind {
        ExprKind::Set(members) if set_allowed && !members.is_empty() => members.into_iter().map(name).collect(),
        _ => Ok(vec![name(events)?]),
    }
}
