//! Named modes and families of modes, gathered from all their declarations.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Subject, near_miss};
use crate::lower::expression::Context;
use crate::lower::scope::{Declared, SymbolId};
use crate::lower::value::{Body, Fit, Operation, Term, Ty};
use crate::lower::{Checked, Lowering, Reported};
use crate::model::{Argument, AutomatonId, ComponentId, Expr, ExprId, Member, Notion, Objective};
use crate::model::{Candidates, Universe};
use crate::source::{Code, Diagnostic, Span, quoted};
use crate::syntax::{self, VariableKind};

#[derive(Default)]
pub struct Objectives {
    /// The index in the model of each mode, and of each family that has a name.
    named: FxHashMap<(bool, String), usize>,
    /// What a mode demands: for an automaton, one of some locations, and else all of some predicates.
    demands: IndexMap<(usize, Option<AutomatonId>), Vec<ExprId>>,
    /// The modes and families whose names were typed, and so could have a typo.
    typed: FxHashSet<usize>,
    /// Each `marking` that leaves something out, with what it chooses. The marker predicates are known only later.
    pub(super) markings: Vec<(String, Vec<ComponentId>, Span)>,
    pub(super) candidates: FxHashMap<Universe, Candidates>,
}

impl Lowering<'_> {
    fn named_objective(&mut self, notion: Notion, name: &str, span: Span) -> usize {
        let objectives = &mut self.model.objectives;
        let index = *self.objectives.named.entry((notion == Notion::Mode, name.to_owned())).or_insert_with(|| {
            objectives.push(Objective::new(name, notion));
            objectives.len() - 1
        });
        objectives[index].declarations.push(span);
        index
    }

    fn demand(&mut self, name: &str, automaton: Option<AutomatonId>, predicate: ExprId, syntax: &syntax::Annotation) {
        let mode = self.named_objective(Notion::Mode, name, syntax.span);
        self.objectives.demands.entry((mode, automaton)).or_default().push(predicate);
        if !syntax.arguments.is_empty() {
            self.objectives.typed.insert(mode);
        }
    }

    fn variable_term(&mut self, variable: SymbolId) -> Checked<Term> {
        self.value_of(variable)?.ok_or(Reported)
    }

    pub(super) fn mode(
        &mut self,
        context: Context,
        syntax: &syntax::Annotation,
        subject: Subject,
    ) -> Checked<Vec<Argument>> {
        let misplaced = |lowering: &mut Self| {
            let help = "for a predicate, write `@@mode(name: predicate)` at the top of the file";
            Err(lowering.report.advise(syntax.span, "`@mode` goes on a location or on an `alg bool`", help))
        };
        let (automaton, predicate) = match subject {
            Subject::File => return self.predicate_modes(context, syntax),
            Subject::Location(_) if syntax.arguments.is_empty() => {
                return self
                    .fail(syntax.span, "on a location, `@mode` needs the names of its modes, as in `@mode(\"auto\")`");
            }
            Subject::Location(location) => {
                (self.scopes[context.scope].automaton, self.at(context.scope, location).expr())
            }
            Subject::Variable(variable) => match (self.symbols[variable].declared, self.variable_term(variable)?) {
                (
                    Declared::Variable(VariableKind::Algebraic, ..) | Declared::Parameter(..),
                    term @ Term { ty: Ty::Bool, .. },
                ) => (None, term.expr()),
                _ => return misplaced(self),
            },
            _ => return misplaced(self),
        };
        let names = self.strings(context, syntax)?;
        names.iter().for_each(|name| self.demand(name, automaton, predicate, syntax));
        if let (Subject::Variable(variable), []) = (subject, &names[..]) {
            self.demand(&self.model.absolute_name(&self.declaration(variable)), None, predicate, syntax);
        }
        Ok(names.into_iter().map(Argument::Text).collect())
    }

    fn predicate_modes(&mut self, context: Context, syntax: &syntax::Annotation) -> Checked<Vec<Argument>> {
        let form = "`@@mode` takes names with predicates, as in `@@mode(healthy: not Pump.broken)`";
        if syntax.arguments.is_empty() {
            return self.fail(syntax.span, form);
        }
        self.all(&syntax.arguments, |lowering, (name, value)| {
            let Some(name) = name else { return lowering.fail(value.span, form) };
            let predicate = lowering.fitting(context, value, &Ty::Bool, Fit::Any)?.expr();
            lowering.demand(&name.text, None, predicate, syntax);
            Ok(Argument::Expr(predicate))
        })
    }

    pub(super) fn family(
        &mut self,
        context: Context,
        syntax: &syntax::Annotation,
        subject: Subject,
    ) -> Checked<Vec<Argument>> {
        let (member, declaration) = match subject {
            Subject::File => return self.listed_family(context, syntax),
            Subject::Variable(variable) => {
                let term = self.variable_term(variable)?;
                (self.finite_member(&term, syntax.span)?, self.declaration(variable))
            }
            Subject::Component(component) if self.model.components[component].automaton.is_some() => {
                (self.member_expr(Member::Component(component)), self.model.components[component].declaration.clone())
            }
            _ => {
                return self.fail(
                    syntax.span,
                    "`@mode:each` goes on an automaton, its definition or instantiation, or a variable",
                );
            }
        };
        let names = self.strings(context, syntax)?;
        for name in &names {
            let family = self.named_objective(Notion::Family, name, syntax.span);
            self.model.objectives[family].each.push(member);
            self.objectives.typed.insert(family);
        }
        if names.is_empty() {
            let own = Objective::new(self.model.absolute_name(&declaration), Notion::Family);
            self.model.objectives.push(Objective { declarations: vec![syntax.span], each: vec![member], ..own });
        }
        Ok(names.into_iter().map(Argument::Text).collect())
    }

    fn listed_family(&mut self, context: Context, syntax: &syntax::Annotation) -> Checked<Vec<Argument>> {
        let form = "`@@mode:each` takes expressions, automata or patterns, without names";
        if syntax.arguments.is_empty() {
            return self.fail(syntax.span, form);
        }
        let mut family = self.placed_objective(Notion::Family, syntax);
        let arguments = self.all(&syntax.arguments, |lowering, (name, value)| match name {
            Some(name) => lowering.fail(name.span, form),
            None => lowering.members(context, value, &mut family.each),
        })?;
        self.model.objectives.push(family);
        Ok(arguments)
    }

    /// An objective that is named after the place of its annotation.
    pub(super) fn placed_objective(&self, notion: Notion, syntax: &syntax::Annotation) -> Objective {
        let place = self.sources.short_place(syntax.span);
        Objective { declarations: vec![syntax.span], ..Objective::new(place, notion) }
    }

    /// Adds what one argument names to the members of a family.
    pub(super) fn members(
        &mut self,
        context: Context,
        value: &syntax::Expr,
        each: &mut Vec<ExprId>,
    ) -> Checked<Argument> {
        if let Some(automaton) = self.automaton_named(context, value)? {
            each.push(self.member_expr(Member::Component(self.scopes[automaton].component)));
            return Ok(Argument::Verbatim(self.capture(value.span)));
        }
        if let syntax::ExprKind::Tuple(fields) = &value.kind {
            self.all(fields, |lowering, field| match lowering.members(context, field, each)? {
                Argument::Pattern(..) => {
                    lowering.fail(field.span, "a tuple cannot hold a pattern; write one pattern for all")
                }
                _ => Ok(()),
            })?;
            return Ok(Argument::Verbatim(self.capture(value.span)));
        }
        let term = self.term(context, value)?;
        match (&term.ty, &term.body) {
            (Ty::String, _) => {
                let (_, members) = self.pattern(context, value, Universe::State)?;
                if members.is_empty() {
                    return self.fail(value.span, "this pattern leaves nothing, so it makes no modes");
                }
                members.iter().for_each(|&member| each.push(self.member_expr(member)));
                // In the output, a `*` could also match the supervisor's own variables.
                Ok(Argument::Pattern(None, members))
            }
            (Ty::Tuple(..), Body::Apply(tuple)) if matches!(tuple.operation, Operation::Sequence) => {
                each.extend(self.all(&tuple.operands, |lowering, field| lowering.finite_member(field, value.span))?);
                Ok(Argument::Verbatim(self.capture(value.span)))
            }
            (Ty::Tuple(fields, _), Body::Known(_)) if fields.iter().all(|field| field.flat().is_some()) => {
                Ok(Argument::Verbatim(self.capture(value.span)))
            }
            _ => {
                each.push(self.finite_member(&term, value.span)?);
                Ok(Argument::Expr(term.expr()))
            }
        }
    }

    fn finite_member(&mut self, term: &Term, span: Span) -> Checked<ExprId> {
        match term.ty.flat() {
            Some(_) => Ok(term.expr()),
            None => self.fail(
                span,
                format!(
                    "a family of modes ranges over bool, int or enumeration values, not `{}`",
                    self.shown(&term.ty)
                ),
            ),
        }
    }

    pub(super) fn member_expr(&mut self, member: Member) -> ExprId {
        let model = &mut self.model;
        match member {
            Member::Component(component) => model.components[component]
                .automaton
                .map(|automaton| model.read(model.automata[automaton].pointer))
                .unwrap_or_default(),
            Member::Variable(variable) => model.read(variable),
            Member::Definition(definition) => {
                model.exprs.add(Expr::Named(definition, model.definitions[definition].value))
            }
            Member::Location(automaton, index) => model.exprs.add(Expr::At(model.automata[automaton].pointer, index)),
            Member::Event(_) => ExprId::default(),
        }
    }

    pub(in crate::lower) fn finish_objectives(&mut self) {
        let mut conjuncts = vec![Vec::new(); self.model.objectives.len()];
        for ((mode, automaton), predicates) in std::mem::take(&mut self.objectives.demands) {
            match automaton {
                Some(_) => conjuncts[mode].push(self.model.exprs.or(predicates)),
                None => conjuncts[mode].extend(predicates),
            }
        }
        for (objective, conjuncts) in self.model.objectives.iter_mut().zip(conjuncts) {
            if objective.notion == Notion::Mode {
                objective.within = self.model.exprs.and(conjuncts);
            }
            objective.declarations = IndexSet::<_>::from_iter(objective.declarations.drain(..)).into_iter().collect();
            objective.each = IndexSet::<_>::from_iter(objective.each.drain(..)).into_iter().collect();
        }
        for (pattern, chosen, span) in std::mem::take(&mut self.objectives.markings) {
            self.warn_of_dropped_markers(&pattern, &chosen, span);
        }
        self.warn_of_typos(Notion::Mode, "mode");
        self.warn_of_typos(Notion::Family, "family");
    }

    fn warn_of_typos(&mut self, notion: Notion, noun: &str) {
        let all = self.model.objectives.iter().enumerate();
        let (indices, objectives): (Vec<_>, Vec<_>) = all.filter(|(_, objective)| objective.notion == notion).unzip();
        for (later, earlier) in near_miss::typos(&Vec::from_iter(objectives.iter().map(|it| it.name.as_str()))) {
            let is_typed = [later, earlier].iter().any(|&it| self.objectives.typed.contains(&indices[it]));
            let [(name, span), (other, first)] =
                [later, earlier].map(|it| (&objectives[it].name, objectives[it].declarations[0]));
            // Two names in one annotation are meant to differ.
            if is_typed && span != first {
                let message = format!("{noun} {} is one typo away from {noun} {}", quoted(name), quoted(other));
                let warning = Diagnostic::warning(Code::NearMissMode, message).at(span).label(first, "the other one");
                self.report.add(warning.help(format!("if they are the same {noun}, spell them alike")));
            }
        }
    }
}
