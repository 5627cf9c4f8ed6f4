//! Checks the model's own functions, and prepares them to be run.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::annotation::Subject;
use super::declaration::Meaning;
use super::expression::Context;
use super::scope::{Declared, ScopeId, Symbol, SymbolId};
use super::value::{Body, Fit, Function, Statement, Target, Term, Ty, Value};
use super::{Checked, Lowering, Reported};
use crate::source::{Code, Span};
use crate::syntax::{self, Addressable};

/// Where a statement stands.
#[derive(Clone, Copy)]
struct Place<'t> {
    context: Context<'t>,
    result: &'t Ty,
    in_loop: bool,
}

impl<'a> Lowering<'a> {
    /// The function as a value. Its body is checked later, since it may call itself.
    pub(super) fn signature(&mut self, symbol: SymbolId, function: &syntax::Function) -> Checked<Term> {
        let context = Context::of(self.symbols[symbol].scope);
        let result = self.result_type(context, function);
        let parameters = function.parameters.iter().flat_map(|group| group.variables.iter().map(|_| &group.ty));
        let parameters = self.types(context, parameters)?;
        let ty = Ty::Function([result?].into_iter().chain(parameters.iter().cloned()).collect());
        let ty = self.well_formed(ty, function.name.span)?;
        self.symbols[symbol].index = self.machine.functions.len();
        self.machine.functions.push(None);
        self.unchecked_functions.push(symbol);
        Ok(self.known(ty, Value::Function(self.symbols[symbol].index)))
    }

    fn result_type(&mut self, context: Context, function: &syntax::Function) -> Checked<Ty> {
        let results = self.types(context, &function.results)?;
        Ok(if let [only] = &results[..] { only.clone() } else { Ty::Tuple(results, Rc::default()) })
    }

    pub(super) fn check_functions(&mut self) {
        while let Some(symbol) = self.unchecked_functions.pop() {
            let Symbol { declared: Declared::Function(function, text), scope, index, annotations, .. } =
                self.symbols[symbol]
            else {
                continue;
            };
            let outer_references = std::mem::take(&mut self.references);
            let inner = self.inner_scope(scope, None);
            self.scopes[inner].is_function = true;
            self.note_body(text, inner);
            self.machine.functions[index] =
                self.nested(text, |lowering| lowering.function(inner, function)).ok().map(Rc::new);
            let mut text = self.capture(text);
            text.locals =
                self.scopes[inner].members.iter().map(|&local| self.symbols[local].name.text.to_string()).collect();
            self.add_auxiliary(symbol, text);
            let annotations = self.annotations(inner, annotations, Subject::Other);
            self.model.auxiliaries[self.symbols[symbol].index].declaration.annotations = annotations;
            self.references = outer_references;
        }
    }

    /// An external function is no error until it is called, but it has nothing to run.
    fn function(&mut self, scope: ScopeId, function: &'a syntax::Function) -> Checked<Function> {
        let context = Context::of(scope);
        let result = self.result_type(context, function)?;
        let mut types = Vec::new();
        for group in function.parameters.iter().chain(&function.variables) {
            let ty = self.ty(context, &group.ty);
            for variable in &group.variables {
                self.declare_local(scope, &variable.name, ty.clone().map(|ty| (types.len() as u32, ty)));
                types.push((variable, ty.clone()));
            }
        }
        for group in function.parameters.iter().chain(&function.variables) {
            self.annotations(scope, &group.annotations, Subject::Other);
        }
        let parameters = function.parameters.iter().map(|group| group.variables.len()).sum();
        let initial = self.all(types.iter().zip(0..).skip(parameters), |lowering, ((variable, ty), slot)| {
            let ty = ty.clone()?;
            let value = lowering.initial_value(context, variable, &ty)?;
            Ok(value.map(|value| (slot, ty, value, variable.name.span)))
        });
        let Some(statements) = &function.body else {
            self.scopes[scope].members.iter().for_each(|&parameter| self.symbols[parameter].is_used = true);
            return Err(Reported);
        };
        let body = self.statements(Place { context, result: &result, in_loop: false }, statements)?;
        if !returns(&body) {
            return self
                .fail(function.name.span, format!("function `{}` can end without `return`", function.name.text));
        }
        let mut statements = self.in_order_of_use(initial?.into_iter().flatten().collect(), types.len())?;
        statements.extend(body);
        Ok(Function { variables: types.len(), body: statements })
    }

    fn initial_value(&mut self, context: Context, variable: &syntax::Variable, ty: &Ty) -> Checked<Option<Term>> {
        match (variable.values.first(), ty.default_value()) {
            (Some(value), _) => self.fitting(context, value, ty, Fit::Within).map(Some),
            (None, Some(value)) => Ok(Some(self.known(ty.clone(), value))),
            (None, None) if !ty.has_equality() && !matches!(ty, Ty::List(..) | Ty::Tuple(..)) => Ok(None),
            (None, None) => Err(self.report.refuse(
                variable.name.span,
                "the default value of this type",
                "give the variable an initial value",
            )),
        }
    }

    /// Initial values may read each other, in any order but a cycle.
    fn in_order_of_use(
        &mut self,
        mut waiting: Vec<(u32, Ty, Term, Span)>,
        variables: usize,
    ) -> Checked<Vec<Statement>> {
        let mut ready = vec![true; variables];
        waiting.iter().for_each(|variable| ready[variable.0 as usize] = false);
        let mut statements = Vec::new();
        while let Some(&(.., span)) = waiting.first() {
            let before = statements.len();
            waiting.retain(|(slot, ty, value, _)| {
                ready[*slot as usize] = reads_only(value, &ready);
                statements.extend(
                    ready[*slot as usize]
                        .then(|| Statement::Assign(Target::Variable(*slot, ty.clone(), Vec::new()), value.clone())),
                );
                !ready[*slot as usize]
            });
            if statements.len() == before {
                return self.fail(span, "the initial value of this variable depends on a cycle of initial values");
            }
        }
        Ok(statements)
    }

    fn statements(&mut self, place: Place, statements: &[syntax::Statement]) -> Checked<Vec<Statement>> {
        if let Some(next) = statements.iter().position(leaves).and_then(|last| statements.get(last + 1)) {
            self.report.warn(Code::Superfluous, place_of(next), "this statement is never reached");
        }
        self.all(statements, |lowering, statement| lowering.statement(place, statement))
    }

    fn statement(&mut self, place: Place, statement: &syntax::Statement) -> Checked<Statement> {
        let context = place.context;
        Ok(match statement {
            syntax::Statement::Assign(target, value) => {
                let (target, ty) = self.target(context, target)?;
                Statement::Assign(target, self.fitting(context, value, &ty, Fit::Overlap)?)
            }
            syntax::Statement::If(branches) => {
                let guarded = self.all(&branches.guarded, |lowering, (guards, body)| {
                    let (condition, body) = (lowering.condition(context, guards), lowering.statements(place, body));
                    Ok((condition?, body?))
                });
                let otherwise = self.statements(place, &branches.otherwise);
                Statement::If(guarded?, otherwise?)
            }
            syntax::Statement::While(guards, body) => {
                let (condition, body) =
                    (self.condition(context, guards), self.statements(Place { in_loop: true, ..place }, body));
                Statement::While(condition?, body?)
            }
            syntax::Statement::Break(span) | syntax::Statement::Continue(span) if !place.in_loop => {
                return self.fail(*span, "this statement belongs inside a `while`");
            }
            syntax::Statement::Break(_) => Statement::Break,
            syntax::Statement::Continue(_) => Statement::Continue,
            syntax::Statement::Return(value) => {
                Statement::Return(self.fitting(context, value, place.result, Fit::Within)?)
            }
        })
    }

    fn target(&mut self, context: Context, target: &Addressable) -> Checked<(Target, Ty)> {
        match target {
            Addressable::Tuple(parts, span) => {
                let (targets, types): (_, Vec<_>) =
                    self.all(parts, |lowering, part| lowering.target(context, part))?.into_iter().unzip();
                let target = Target::Tuple(targets);
                if assigns_twice(&target, &mut FxHashSet::default()) {
                    return self.fail(*span, "this assigns a variable twice");
                }
                Ok((target, Ty::tuple(types)))
            }
            Addressable::Variable(name, indices) => {
                let symbol = self.resolve(context.scope, name)?;
                let Meaning::Value(Term { body: Body::Local(slot), ty, .. }) = self.meaning(symbol)? else {
                    return self.misused(name, symbol, "a parameter or a variable of this function");
                };
                let (indices, part) = self.assigned_part(context, &ty, indices)?;
                Ok((Target::Variable(slot, ty, indices), part))
            }
        }
    }

    /// The indices into a variable, and the type of the part that they select.
    pub(super) fn assigned_part(
        &mut self,
        context: Context,
        ty: &Ty,
        indices: &[syntax::Expr],
    ) -> Checked<(Vec<Term>, Ty)> {
        indices.iter().try_fold((Vec::new(), ty.clone()), |(mut terms, whole), index| {
            if matches!(whole, Ty::String) {
                return self.fail(index.span, "a part of a string cannot be assigned");
            }
            let (term, part) = self.index(context, &whole, index)?;
            terms.push(term);
            Ok((terms, part))
        })
    }
}

/// Whether the statement after this one cannot follow it.
fn leaves(statement: &syntax::Statement) -> bool {
    match statement {
        syntax::Statement::Assign(..) | syntax::Statement::While(..) => false,
        syntax::Statement::If(branches) => branches
            .guarded
            .iter()
            .map(|branch| &branch.1)
            .chain([&branches.otherwise])
            .all(|body| body.iter().any(leaves)),
        _ => true,
    }
}

fn place_of(statement: &syntax::Statement) -> Span {
    match statement {
        syntax::Statement::Assign(_, value) | syntax::Statement::Return(value) => value.span,
        syntax::Statement::If(branches) => branches.guarded[0].0[0].span,
        syntax::Statement::While(guards, _) => guards[0].span,
        syntax::Statement::Break(span) | syntax::Statement::Continue(span) => *span,
    }
}

fn assigns_twice(target: &Target, assigned: &mut FxHashSet<u32>) -> bool {
    match target {
        Target::Variable(slot, _, indices) => indices.is_empty() && !assigned.insert(*slot),
        Target::Tuple(targets) => targets.iter().any(|target| assigns_twice(target, assigned)),
    }
}

fn reads_only(term: &Term, allowed: &[bool]) -> bool {
    match &term.body {
        Body::Local(slot) => allowed[*slot as usize],
        Body::Apply(application) => application.operands.iter().all(|operand| reads_only(operand, allowed)),
        _ => true,
    }
}

/// Whether every path through the statements ends in `return`, with loops taken to end.
fn returns(statements: &[Statement]) -> bool {
    statements.iter().any(|statement| match statement {
        Statement::Return(_) => true,
        Statement::If(branches, otherwise) => returns(otherwise) && branches.iter().all(|(_, body)| returns(body)),
        _ => false,
    })
}
