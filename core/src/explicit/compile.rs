//! Expressions compiled for evaluation in millions of packed states.
//!
//! All that a predicate says about one variable becomes one test. Long disjunctions and conditionals look up the few
//! operands that can hold. A costly part remembers its value, so that sharing never makes evaluation exponential.

use std::cell::Cell;
use std::sync::Arc;

use super::dispatch::Dispatch;
use super::evaluate::{Node, Term, View};
use super::layout::{Field, Layout};
use super::values::Test;
use crate::model::{BinaryOp, Expr, ExprId, Range, UnaryOp, VariableId};
use crate::sorting::Sort;
use crate::system::System;

/// From this many operands on, a table beats trying them in turn. An estimate: its lookup costs about as
/// much as a few operands.
const DISPATCH_FROM: usize = 16;
/// A node that may visit more nodes than this remembers its value. An estimate, which keeps shared parts
/// from multiplying while plain guards pay nothing.
const REMEMBER_ABOVE: usize = 32;

/// What is known about a node.
#[derive(Clone, Default)]
struct Facts {
    cost: usize,
    /// A test that passes wherever the node is true, and one for wherever it is false.
    implied: [Option<Arc<Test>>; 2],
    /// Whether the node is no more than that test.
    exact: bool,
}

pub struct Program {
    pub system: Arc<System>,
    pub layout: Layout,
    nodes: Vec<Node>,
    facts: Vec<Facts>,
    terms: Vec<Option<Term>>,
    views: Cell<u64>,
}

impl Program {
    pub fn new(system: &Arc<System>) -> Self {
        Self {
            system: system.clone(),
            layout: Layout::new(&system.ranges),
            nodes: vec![Node::Constant(0)],
            facts: vec![Facts::default()],
            terms: vec![None; system.exprs.len()],
            views: Cell::new(0),
        }
    }

    #[inline]
    pub fn view<'v>(&'v self, state: &'v [u64]) -> View<'v> {
        self.views.set(self.views.get() + 1);
        View { nodes: &self.nodes, state, stamp: self.views.get() }
    }

    pub fn field(&self, variable: VariableId) -> Field {
        self.layout.fields[variable]
    }

    pub fn compile(&mut self, root: ExprId) -> Term {
        let mut pending = vec![root];
        while let Some(&id) = pending.last() {
            let waiting = pending.len();
            if self.terms[id.index()].is_none() {
                let uncompiled = |operand: &ExprId| self.terms[operand.index()].is_none();
                self.system.exprs[id].for_each_operand(|operand| pending.extend(Some(operand).filter(uncompiled)));
                if pending.len() > waiting {
                    continue;
                }
                self.terms[id.index()] = Some(self.translate(id));
            }
            pending.pop();
        }
        self.term(root)
    }

    /// A test that passes wherever the term holds.
    pub fn implied(&self, term: Term) -> Option<&Test> {
        self.facts[term.node()].implied[usize::from(term.is_negated())].as_deref()
    }

    /// The term as a test, if it is one.
    pub fn as_test(&self, term: Term) -> Option<&Test> {
        self.implied(term).filter(|_| self.facts[term.node()].exact)
    }

    fn term(&self, id: ExprId) -> Term {
        self.terms[id.index()].expect("operands are compiled first")
    }

    fn translate(&mut self, id: ExprId) -> Term {
        let exprs = &self.system.clone().exprs;
        let mut operands = Vec::new();
        exprs[id].for_each_operand(|operand| operands.push(self.term(operand)));
        let node = match (exprs.constant(id), &exprs[id]) {
            (Some(0), _) => return Term::FALSE,
            (Some(1), _) => return Term::TRUE,
            (Some(value), _) => Node::Constant(value),
            (_, Expr::Bool(_) | Expr::Int(_) | Expr::Literal(..) | Expr::Received(_)) => {
                Node::Constant(exprs.bounds(id).low)
            }
            (_, &Expr::Variable(variable, Range::BOOL)) => return self.between(variable, 1, 1),
            (_, &Expr::Variable(variable, _)) => Node::Read(self.field(variable)),
            (_, &Expr::At(pointer, location)) => return self.between(pointer, location.into(), location.into()),
            (_, Expr::Named(..)) => return operands[0],
            (_, Expr::Unary(UnaryOp::Not, _)) => return !operands[0],
            (_, Expr::Or(_)) => return self.any(operands),
            (_, Expr::And(_)) => return !self.any(operands.into_iter().map(|operand| !operand).collect()),
            (_, Expr::Binary(BinaryOp::Implies, ..)) => return self.any(vec![!operands[0], operands[1]]),
            (_, &Expr::Unary(op, _)) => Node::Unary(op, operands[0]),
            (_, &Expr::Binary(op, left, right)) => match self.comparison(op, left, right) {
                Some(test) => return test,
                None => Node::Binary(op, operands[0], operands[1]),
            },
            (_, Expr::If(branches, otherwise)) => {
                let (conditions, values): (Vec<_>, Vec<_>) =
                    branches.iter().map(|&(condition, value)| (self.term(condition), self.term(value))).unzip();
                let values = values.into_iter().chain([self.term(*otherwise)]).collect();
                Node::If { dispatch: self.dispatch(&conditions), conditions: conditions.into(), values }
            }
            (_, Expr::Lookup(table, _)) => {
                Node::Lookup(exprs.tables[*table].clone().into(), operands.as_slice().into())
            }
        };
        self.add(node, &operands, Facts::default())
    }

    /// A comparison of a variable with a constant, as a test.
    fn comparison(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> Option<Term> {
        use BinaryOp::{Equal, Greater, GreaterEqual, Less, LessEqual, Unequal};
        let exprs = &self.system.clone().exprs;
        let (variable, constant, flipped) = match (&exprs[left], &exprs[right]) {
            (&Expr::Variable(variable, _), _) => (variable, exprs.constant(right)?, false),
            (_, &Expr::Variable(variable, _)) => (variable, exprs.constant(left)?, true),
            _ => return None,
        };
        if !matches!(op, Equal | Unequal | Less | LessEqual | Greater | GreaterEqual) {
            return None;
        }
        let domain = self.system.ranges[variable];
        let holds = |value| if flipped { op.apply(constant, value) } else { op.apply(value, constant) } != 0;
        let pieces = [(domain.low, constant - 1), (constant, constant), (constant + 1, domain.high)];
        let passing = pieces.into_iter().filter(|&(low, _)| holds(low)).map(|(low, high)| Range { low, high });
        Some(self.test(Test::new(variable, domain, passing)))
    }

    fn between(&mut self, variable: VariableId, low: i64, high: i64) -> Term {
        self.test(Test::new(variable, self.system.ranges[variable], [Range { low, high }]))
    }

    fn test(&mut self, test: Test) -> Term {
        let (field, complement) = (self.field(test.variable), test.complement());
        if test.intervals.is_empty() || complement.intervals.is_empty() {
            return if test.intervals.is_empty() { Term::FALSE } else { Term::TRUE };
        }
        let test = Arc::new(test);
        let node = match test.domain.size() {
            ..=64 => Node::Among(field, test.values().map(|value| 1 << field.encode(value)).sum()),
            _ => Node::Within(field, test.clone()),
        };
        self.add(node, &[], Facts { cost: 0, implied: [Some(test), Some(Arc::new(complement))], exact: true })
    }

    fn any(&mut self, mut operands: Vec<Term>) -> Term {
        for nested in std::mem::take(&mut operands) {
            match &self.nodes[nested.node()] {
                Node::Any(inner, None) if !nested.is_negated() => operands.extend(inner),
                _ => operands.push(nested),
            }
        }
        operands.order();
        operands.dedup();
        let mut operands = self.merge_tests(operands);
        operands.retain(|&operand| operand != Term::FALSE);
        // Cheap operands come first: they may spare the others.
        operands.order_by_key(|operand| self.facts[operand.node()].cost);
        match operands[..] {
            [] => return Term::FALSE,
            [only] => return only,
            _ if operands.contains(&Term::TRUE) => return Term::TRUE,
            _ => {}
        }
        let if_true: Option<Vec<_>> = operands.iter().map(|&operand| self.implied(operand)).collect();
        let if_false = operands.iter().filter_map(|&operand| self.implied(!operand));
        let implied = [
            if_true.and_then(|tests| Test::union(&tests)).map(Arc::new),
            if_false.min_by(|a, b| a.share().total_cmp(&b.share())).cloned().map(Arc::new),
        ];
        let node = Node::Any(operands.as_slice().into(), self.dispatch(&operands));
        self.add(node, &operands, Facts { implied, ..Facts::default() })
    }

    /// The same disjunction, with at most one test for each variable.
    fn merge_tests(&mut self, mut operands: Vec<Term>) -> Vec<Term> {
        let variable = |operand: &Term| self.as_test(*operand).map(|test| test.variable);
        operands.order_by_key(variable);
        let (mut kept, mut unions) = (Vec::new(), Vec::new());
        for group in operands.chunk_by(|a, b| variable(a).is_some() && variable(a) == variable(b)) {
            match group {
                &[only] => kept.push(only),
                _ => {
                    unions.extend(Test::union(&group.iter().filter_map(|&term| self.as_test(term)).collect::<Vec<_>>()))
                }
            }
        }
        kept.extend(unions.into_iter().map(|union| self.test(union)));
        kept
    }

    fn dispatch(&self, conditions: &[Term]) -> Option<Box<Dispatch>> {
        let needs = conditions.iter().map(|&condition| self.implied(condition));
        (conditions.len() >= DISPATCH_FROM).then(|| Box::new(Dispatch::new(&self.layout, needs)))
    }

    fn add(&mut self, node: Node, operands: &[Term], mut facts: Facts) -> Term {
        facts.cost = 1 + operands.iter().map(|operand| self.facts[operand.node()].cost).sum::<usize>();
        let term = Term::of(self.nodes.len());
        self.nodes.push(node);
        self.facts.push(facts.clone());
        if facts.cost <= REMEMBER_ABOVE {
            return term;
        }
        self.nodes.push(Node::Remembered(term, Cell::default()));
        self.facts.push(Facts { cost: 2, ..facts });
        Term::of(self.nodes.len() - 1)
    }
}
