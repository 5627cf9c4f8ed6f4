//! The timers of a hardware mapping. Their thresholds are known only once all is lowered, so that is done twice.

use std::collections::BTreeMap;

use super::expression::Context;
use super::scope::{Declared, Symbol, SymbolId};
use super::value::{Body, Fit, Term, Ty, Value};
use super::{Checked, Lowering};
use crate::model::{
    BinaryOp, Expr, ExprId, Range, Role, Table, Threshold, Timer, Type, Update, VariableId, Verbatim, real_literal,
};
use crate::sorting::Sort;
use crate::source::Span;
use crate::syntax::{self, ExprKind, Infix, Name, VariableKind};

const WAY_OUT: &str = "a timer has a constant rate in each location of its automaton, is set to constants, and is compared with constants by `<`, `<=`, `>` or `>=`";

#[derive(Default)]
pub struct Thresholds {
    /// From the first pass, in ascending order.
    known: BTreeMap<VariableId, Vec<Threshold>>,
    seen: BTreeMap<VariableId, Vec<Threshold>>,
}

impl Thresholds {
    /// What a second pass starts from, if one is needed.
    pub fn learned(self) -> Option<Self> {
        let mut known = self.seen;
        for thresholds in known.values_mut() {
            thresholds.order_by(|one, other| one.partial_cmp(other).expect("constants are finite"));
            thresholds.dedup();
        }
        (known != self.known).then(|| Self { known, seen: BTreeMap::new() })
    }
}

impl Lowering<'_> {
    pub(super) fn is_timer(&self, symbol: SymbolId) -> bool {
        self.mapping.is_some()
            && matches!(self.symbols[symbol].declared, Declared::Variable(VariableKind::Continuous, ..))
    }

    pub(super) fn refuse_use_of_timer(&mut self, span: Span) {
        self.report.refuse(span, "this use of a continuous variable", WAY_OUT);
    }

    pub(super) fn declare_timer(&mut self, symbol: SymbolId, syntax: &syntax::Variable) -> Checked<()> {
        let Symbol { scope, index, name, .. } = self.symbols[symbol];
        let (context, variable) = (Context::of(scope), VariableId::new(index));
        let Some(automaton) = self.scopes[scope].automaton else {
            self.report.refuse(name.span, "a continuous variable outside an automaton", WAY_OUT);
            return Ok(());
        };
        let (values, own) = syntax.values.split_at(syntax.values.len() - usize::from(self.has_own_derivative(syntax)));
        let initial = values.first().map_or(Ok(0.0), |value| self.timer_constant(context, value))?;
        let equations = self.equations.get(&symbol).cloned().unwrap_or_default();
        let mut rates = Vec::new();
        for location in (0..self.model.automata[automaton].locations.len()).map(|index| index as u32) {
            let equation = equations.iter().find(|it| it.0.is_none_or(|own| own == location)).map(|it| &it.1.value);
            // A missing derivative is reported with those of all continuous variables.
            rates.push(own.first().or(equation).map_or(Ok(0.0), |rate| self.rate(context, rate, location))?);
        }
        let thresholds = self.mapping.as_ref().and_then(|it| it.known.get(&variable)).cloned().unwrap_or_default();
        let start = self.model.exprs.add(Expr::Int(region(&thresholds, initial)));
        let declared = &mut self.model.variables[variable];
        (declared.ty, declared.role) =
            (Type::Int(Range::indices(thresholds.len() + 1)), Role::Discrete { initial: Some(vec![start]) });
        let unlike_plc_timer = (initial < 0.0 || rates.iter().any(|&rate| rate != -1.0)).then_some(name.span);
        self.model.timers.push(Timer { variable, initial, rates, thresholds, unlike_plc_timer });
        Ok(())
    }

    fn rate(&mut self, context: Context, rate: &syntax::Expr, location: u32) -> Checked<f64> {
        let ExprKind::If(branches) = &rate.kind else { return self.timer_constant(context, rate) };
        let pointer = self.scopes[context.scope].automaton.map(|automaton| self.model.automata[automaton].pointer);
        let state = index_vec::index_vec![i64::from(location); self.model.variables.len()];
        for (guards, value) in &branches.guarded {
            let guard = self.predicate(context, guards);
            if self.model.exprs.support([guard]).into_iter().any(|read| Some(read) != pointer) {
                self.report.refuse(rate.span, "a rate that depends on more than the location", WAY_OUT);
                return Ok(0.0);
            } else if self.model.exprs.evaluate(guard, &state) != 0 {
                return self.rate(context, value, location);
            }
        }
        self.rate(context, &branches.otherwise, location)
    }

    fn timer_constant(&mut self, context: Context, expr: &syntax::Expr) -> Checked<f64> {
        let term = self.fitting(context, expr, &Ty::Real, Fit::Any)?;
        Ok(term.value().map(Value::number).unwrap_or_else(|| {
            self.report.refuse(expr.span, "a timer with a value, a rate or a limit that is not constant", WAY_OUT);
            0.0
        }))
    }

    /// The index among the model's timers of what a name stands for.
    fn timer_named(&mut self, context: Context, name: &Name) -> Checked<Option<usize>> {
        let symbol = self.resolve(context.scope, name)?;
        if !self.is_timer(symbol) {
            return Ok(None);
        }
        self.meaning(symbol)?;
        Ok(self.model.timers.iter().position(|timer| timer.variable.index() == self.symbols[symbol].index))
    }

    /// `None` if it does not compare a timer.
    pub(super) fn timer_comparison(
        &mut self,
        context: Context,
        left: &syntax::Expr,
        (infix, right): &(Infix, syntax::Expr),
    ) -> Checked<Option<Term>> {
        let (is_less, is_strict) = match infix {
            Infix::Less | Infix::LessEqual => (true, *infix == Infix::Less),
            Infix::Greater | Infix::GreaterEqual => (false, *infix == Infix::Greater),
            _ => return Ok(None),
        };
        for (subject, limit, is_less) in [(left, right, is_less), (right, left, !is_less)] {
            let ExprKind::Name(name) = &subject.kind else { continue };
            let Some(timer) = self.timer_named(context, name)? else { continue };
            let constant = self.timer_constant(context, limit)?;
            let (threshold, timer) =
                (Threshold { constant, is_above_constant: is_less != is_strict }, &mut self.model.timers[timer]);
            if !is_less || is_strict || constant < 0.0 {
                timer.unlike_plc_timer.get_or_insert(left.span.to(right.span));
            }
            let variable = timer.variable;
            let index = timer.thresholds.iter().position(|&known| known == threshold);
            self.mapping.get_or_insert_default().seen.entry(variable).or_default().push(threshold);
            let Some(index) = index else { return Ok(Some(Term::unknown(Ty::Bool, Body::Opaque))) };
            let (op, bound) = if is_less { (BinaryOp::Less, index + 1) } else { (BinaryOp::Greater, index) };
            let (read, bound) = (self.model.read(variable), self.model.exprs.add(Expr::Int(bound as i64)));
            return Ok(Some(Term::state(Ty::Bool, self.model.exprs.add(Expr::Binary(op, read, bound)))));
        }
        Ok(None)
    }

    /// `None` if it does not set a timer.
    pub(super) fn timer_assignment(
        &mut self,
        context: Context,
        name: &Name,
        value: &syntax::Expr,
    ) -> Checked<Option<Update>> {
        let Some(timer) = self.timer_named(context, name)? else { return Ok(None) };
        let (constant, timer) = (self.timer_constant(context, value)?, &mut self.model.timers[timer]);
        if constant < 0.0 {
            timer.unlike_plc_timer.get_or_insert(value.span);
        }
        let (variable, region) = (timer.variable, region(&timer.thresholds, constant));
        Ok(Some(Update::Assign(variable, self.written_as(region, constant))))
    }

    /// An integer that the output has as a real number.
    fn written_as(&mut self, value: i64, constant: f64) -> ExprId {
        let source = Verbatim::default().text(real_literal(constant));
        let table =
            self.model.exprs.tables.push(Table { values: vec![Some(value as i32)], source, ..Table::default() });
        self.model.exprs.add(Expr::Lookup(table, Box::default()))
    }
}

fn region(thresholds: &[Threshold], value: f64) -> i64 {
    thresholds.iter().filter(|threshold| threshold.is_below(value)).count() as i64
}
