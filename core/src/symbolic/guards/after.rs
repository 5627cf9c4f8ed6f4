//! What an expression of the model is after a step, in the words that the model has for it before.

use rustc_hash::FxHashMap;

use crate::model::{BinaryOp, Expr, ExprId, Exprs, Range, UnaryOp, VariableId};
use crate::system::{Action, Move, Part, System};

/// One action, wherever it is enabled and has one outcome.
pub struct Step<'a> {
    pub exprs: &'a mut Exprs,
    system: &'a System,
    /// The part that may change each variable.
    writers: FxHashMap<VariableId, &'a Part>,
    /// Before and after the step.
    known: [FxHashMap<ExprId, ExprId>; 2],
    changes: FxHashMap<ExprId, Option<i64>>,
}

impl<'a> Step<'a> {
    pub fn new(exprs: &'a mut Exprs, system: &'a System, action: &'a Action) -> Self {
        let writers =
            action.parts.iter().flat_map(|part| part.writes().into_iter().map(move |variable| (variable, part)));
        Self { exprs, system, writers: writers.collect(), known: Default::default(), changes: FxHashMap::default() }
    }

    /// Where a move is taken.
    pub fn taken(&mut self, part: &Part, step: &Move) -> ExprId {
        let source = step.source.filter(|_| self.system.ranges[part.pointer].size() > 1);
        let here = source.map_or(Exprs::TRUE, |source| self.exprs.add(Expr::At(part.pointer, source)));
        self.exprs.and([here, step.guard])
    }

    /// Whether a predicate that holds before the step plainly does after it, as an upper bound on what can only fall.
    pub fn upholds(&mut self, predicate: ExprId) -> bool {
        let Expr::Binary(op, left, right) = self.exprs[predicate] else { return false };
        match (op, self.change(left).zip(self.change(right))) {
            (BinaryOp::Less | BinaryOp::LessEqual, Some((left, right))) => left <= right,
            (BinaryOp::Greater | BinaryOp::GreaterEqual, Some((left, right))) => left >= right,
            (BinaryOp::Equal | BinaryOp::Unequal, Some((left, right))) => left == right,
            _ => false,
        }
    }

    pub fn after(&mut self, id: ExprId) -> ExprId {
        self.rewrite(id, true)
    }

    /// An expression after the step, or before it with the location that the step starts in.
    fn rewrite(&mut self, id: ExprId, after: bool) -> ExprId {
        if let Some(&known) = self.known[usize::from(after)].get(&id) {
            return known;
        }
        let result = match self.exprs[id].clone() {
            Expr::Variable(variable, _) if after => self.value(variable, id),
            Expr::At(pointer, location) => self.location(pointer, location, after).unwrap_or(id),
            _ if after
                && is_sum(self.exprs, id)
                && let Some(change) = self.change(id) =>
            {
                shifted(self.exprs, id, change)
            }
            Expr::Named(_, value) => Some(self.rewrite(value, after)).filter(|&new| new != value).unwrap_or(id),
            expr => {
                let new = expr.map_operands(|operand| self.rewrite(operand, after));
                if new == expr { id } else { folded(self.exprs, new) }
            }
        };
        self.known[usize::from(after)].insert(id, result);
        result
    }

    fn value(&mut self, variable: VariableId, read: ExprId) -> ExprId {
        let Some(&part) = self.writers.get(&variable) else { return read };
        let value = |step: &Move| assigned(step, variable).unwrap_or(read);
        let last = part.moves.last().map_or(read, value);
        let others = part.moves.iter().filter(|step| value(step) != last);
        let branches = others.map(|step| (self.taken(part, step), value(step))).collect();
        folded(self.exprs, Expr::If(branches, last))
    }

    /// Where an automaton that moves is in a location. `None` if that is just as it is now.
    fn location(&mut self, pointer: VariableId, location: u32, after: bool) -> Option<ExprId> {
        let (part, mut options) = (*self.writers.get(&pointer)?, Vec::new());
        let mut always = true;
        for step in &part.moves {
            let target = assigned(step, pointer).filter(|_| after).and_then(|target| self.exprs.constant(target));
            let place = target.or(step.source.map(i64::from));
            let there = self
                .exprs
                .add(place.map_or(Expr::At(pointer, location), |place| Expr::Bool(place == i64::from(location))));
            always &= there == Exprs::TRUE;
            let taken = self.taken(part, step);
            options.push(self.exprs.and([taken, there]));
        }
        Some(if always { Exprs::TRUE } else { self.exprs.or(options) })
    }

    /// By how much the step changes an expression, if that is always the same.
    fn change(&mut self, id: ExprId) -> Option<i64> {
        if let Some(&known) = self.changes.get(&id) {
            return known;
        }
        let change = match self.exprs[id] {
            Expr::Named(_, value) => self.change(value),
            Expr::Binary(BinaryOp::Add, left, right) => self.change(left).zip(self.change(right)).map(|(a, b)| a + b),
            Expr::Binary(BinaryOp::Subtract, left, right) => {
                self.change(left).zip(self.change(right)).map(|(a, b)| a - b)
            }
            Expr::Binary(BinaryOp::Multiply, left, right)
                if let Some((operand, factor)) = [(left, right), (right, left)]
                    .into_iter()
                    .find_map(|(a, b)| Some((a, self.exprs.constant(b)?))) =>
            {
                self.change(operand).map(|change| change * factor)
            }
            _ => {
                let [before, after] = [false, true].map(|after| split(self.rewrite(id, after), self.exprs));
                (before.0 == after.0).then_some(after.1 - before.1)
            }
        };
        let change = change.filter(|&change| Range::INT.contains(change.abs()));
        self.changes.insert(id, change);
        change
    }
}

fn assigned(step: &Move, variable: VariableId) -> Option<ExprId> {
    step.assignments.iter().find(|&&(target, _)| target == variable).map(|&(_, value)| value)
}

fn is_sum(exprs: &Exprs, id: ExprId) -> bool {
    match exprs[id] {
        Expr::Named(_, value) => is_sum(exprs, value),
        Expr::Binary(op, ..) => matches!(op, BinaryOp::Add | BinaryOp::Subtract),
        _ => false,
    }
}

/// An expression as another, if it is not constant, and a constant to add.
fn split(id: ExprId, exprs: &Exprs) -> (Option<ExprId>, i64) {
    match exprs[id] {
        _ if let Some(constant) = exprs.constant(id) => (None, constant),
        Expr::Binary(BinaryOp::Add, base, amount) if let Some(amount) = exprs.constant(amount) => (Some(base), amount),
        Expr::Binary(BinaryOp::Add, amount, base) if let Some(amount) = exprs.constant(amount) => (Some(base), amount),
        Expr::Binary(BinaryOp::Subtract, base, amount) if let Some(amount) = exprs.constant(amount) => {
            (Some(base), -amount)
        }
        _ => (Some(id), 0),
    }
}

fn shifted(exprs: &mut Exprs, id: ExprId, change: i64) -> ExprId {
    let amount = exprs.add(Expr::Int(change.abs()));
    let op = if change < 0 { BinaryOp::Subtract } else { BinaryOp::Add };
    if change == 0 { id } else { exprs.add(Expr::Binary(op, id, amount)) }
}

/// Stores an expression without the parts that its constants decide.
pub fn folded(exprs: &mut Exprs, expr: Expr) -> ExprId {
    let is = |id, value: bool| exprs.constant(id) == Some(value.into());
    match expr {
        Expr::And(operands) => exprs.and(operands),
        Expr::Or(operands) => exprs.or(operands),
        Expr::Unary(UnaryOp::Not, operand) => negated(exprs, operand),
        Expr::Binary(BinaryOp::Implies | BinaryOp::Iff, left, right) if is(left, true) => right,
        Expr::Binary(BinaryOp::Iff, left, right) if is(right, true) => left,
        Expr::Binary(BinaryOp::Implies | BinaryOp::Iff, left, right) if is(right, false) => negated(exprs, left),
        Expr::If(branches, otherwise) => {
            let decided = branches.iter().position(|&(test, _)| is(test, true));
            let open = branches[..decided.unwrap_or(branches.len())].iter().filter(|&&(test, _)| !is(test, false));
            let (open, otherwise) =
                (Box::<[_]>::from_iter(open.copied()), decided.map_or(otherwise, |at| branches[at].1));
            if open.is_empty() { otherwise } else { exprs.add(Expr::If(open, otherwise)) }
        }
        Expr::Binary(op, left, right) if op.compares() => {
            // `x + 1 <= 5` reads better as `x <= 4`. A longer sum stays as the requirement has it.
            let (left, right) = match (split(left, exprs), &exprs[right]) {
                ((Some(base), amount), &Expr::Int(bound))
                    if amount != 0
                        && matches!(exprs[base], Expr::Variable(..))
                        && Range::INT.contains((bound - amount).abs()) =>
                {
                    (base, exprs.add(Expr::Int(bound - amount)))
                }
                _ => (left, right),
            };
            let comparison = exprs.add(Expr::Binary(op, left, right));
            exprs.constant(comparison).map_or(comparison, |value| exprs.add(Expr::Bool(value == 1)))
        }
        expr => exprs.add(expr),
    }
}

pub fn negated(exprs: &mut Exprs, predicate: ExprId) -> ExprId {
    use BinaryOp::{Equal, Greater, GreaterEqual, Less, LessEqual, Unequal};
    let opposites = [(Equal, Unequal), (Less, GreaterEqual), (Greater, LessEqual)];
    let opposite = |op| opposites.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).find(|pair| pair.0 == op);
    match exprs[predicate] {
        Expr::Binary(op, left, right) if let Some((_, op)) = opposite(op) => {
            folded(exprs, Expr::Binary(op, left, right))
        }
        _ => exprs.not(predicate),
    }
}
