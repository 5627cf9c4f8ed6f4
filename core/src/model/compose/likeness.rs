//! Numbers the pieces of one model, so that two with the same number do the same.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::composition::Behaviour;
use crate::model::{
    BinaryOp, Communication, ComponentId, Edge, EventId, Expr, ExprId, Exprs, Form, Invariant, Location, Range,
    UnaryOp, Update, VariableId,
};
use crate::sorting::Sort;

/// A piece, over the numbers of its own pieces.
#[derive(PartialEq, Eq, Hash)]
enum Shape {
    Constant(i64),
    Variable(VariableId),
    At(VariableId, u32),
    Event(EventId),
    Location(String),
    Place(ComponentId, u32),
    Received,
    Unary(UnaryOp, usize),
    Binary(BinaryOp, usize, usize),
    /// A conjunction if the constant that it drops is 1, and a disjunction if that is 0.
    Connective(i64, Vec<usize>),
    Lookup(Vec<Range>, Vec<Option<i32>>, Vec<usize>),
    List(&'static str, Vec<usize>),
}

/// All expressions are of one arena, which may grow between calls.
#[derive(Default)]
pub struct Likeness {
    shapes: IndexSet<Shape, FxBuildHasher>,
    numbers: FxHashMap<ExprId, usize>,
}

impl Likeness {
    fn number(&mut self, shape: Shape) -> usize {
        self.shapes.insert_full(shape).0
    }

    fn set(&mut self, what: &'static str, mut items: Vec<usize>) -> usize {
        items.order();
        items.dedup();
        self.number(Shape::List(what, items))
    }

    /// `variables` are its own, with their initial values. Its marking changes nothing of what it does.
    pub fn automaton(
        &mut self,
        exprs: &Exprs,
        Behaviour { alphabet, monitors, initial, locations }: &Behaviour,
        variables: &[(VariableId, Option<Vec<ExprId>>)],
    ) -> usize {
        let mut parts = Vec::new();
        for (what, events) in [("alphabet", alphabet), ("monitor", monitors)] {
            let events = events.iter().map(|&event| self.number(Shape::Event(event))).collect();
            parts.push(self.set(what, events));
        }
        let initial = initial.iter().map(|&it| self.expr(exprs, it)).collect();
        parts.push(self.connective(1, initial));
        for location in locations {
            let edges = location.edges.iter().flat_map(|edge| self.edge(exprs, edge, locations)).collect();
            let pieces = vec![self.location(location), self.expr(exprs, location.initial), self.set("edges", edges)];
            parts.push(self.number(Shape::List("location", pieces)));
        }
        for (variable, initial) in variables {
            let values = initial.iter().flatten().map(|&value| self.expr(exprs, value)).collect();
            let pieces = vec![self.number(Shape::Variable(*variable)), self.set("initial", values)];
            parts.push(self.number(Shape::List("variable", pieces)));
        }
        self.set("automaton", parts)
    }

    /// Whatever its name and its kind.
    pub fn invariant(&mut self, exprs: &Exprs, invariant: &Invariant) -> usize {
        let mut pieces = vec![self.expr(exprs, invariant.predicate)];
        pieces.extend(invariant.form.event().map(|event| self.number(Shape::Event(event))));
        pieces.extend(invariant.location.map(|at| self.number(Shape::Place(invariant.declaration.scope, at))));
        self.number(Shape::List(if matches!(invariant.form, Form::Disables(_)) { "disables" } else { "needs" }, pieces))
    }

    fn location(&mut self, location: &Location) -> usize {
        self.number(Shape::Location(location.declaration.name.clone()))
    }

    /// One number for each of its events.
    fn edge(&mut self, exprs: &Exprs, edge: &Edge, locations: &[Location]) -> Vec<usize> {
        let target = self.location(&locations[edge.target as usize]);
        let common = [self.expr(exprs, edge.guard), self.updates(exprs, &edge.updates), target];
        let numbered = |&(event, how): &(_, Communication)| {
            let mut pieces = [&common[..], &[self.number(Shape::Event(event))]].concat();
            let what = match how {
                Communication::Synchronize => "edge",
                Communication::Receive => "receive",
                Communication::Send(value) => {
                    pieces.extend(value.map(|value| self.expr(exprs, value)));
                    "send"
                }
            };
            self.number(Shape::List(what, pieces))
        };
        edge.events.iter().map(numbered).collect()
    }

    fn updates(&mut self, exprs: &Exprs, updates: &[Update]) -> usize {
        let numbered = |update: &Update| {
            let shape = match update {
                &Update::Assign(variable, value) => {
                    Shape::List("assign", vec![self.number(Shape::Variable(variable)), self.expr(exprs, value)])
                }
                Update::If { branches, otherwise } => {
                    let mut pieces = vec![self.updates(exprs, otherwise)];
                    for (test, body) in branches {
                        pieces.extend([self.expr(exprs, *test), self.updates(exprs, body)]);
                    }
                    Shape::List("update if", pieces)
                }
            };
            self.number(shape)
        };
        let items = updates.iter().map(numbered).collect();
        self.set("updates", items)
    }

    fn expr(&mut self, exprs: &Exprs, id: ExprId) -> usize {
        if let Some(&number) = self.numbers.get(&id) {
            return number;
        }
        let mut operands = Vec::new();
        exprs[id].for_each_operand(|operand| operands.push(self.expr(exprs, operand)));
        let constant =
            |index: usize| if let Shape::Constant(value) = self.shapes[operands[index]] { Some(value) } else { None };
        // An operation that fails has no value to stand for it.
        let folded = |value: Option<i64>| value.filter(|_| !exprs.operation_may_fail(id)).map(Shape::Constant);
        let shape = match exprs[id] {
            Expr::Bool(_) | Expr::Int(_) | Expr::Literal(..) => Shape::Constant(exprs.bounds(id).low),
            Expr::Variable(variable, _) => Shape::Variable(variable),
            Expr::At(pointer, index) => Shape::At(pointer, index),
            Expr::Received(_) => Shape::Received,
            Expr::Unary(op, _) => folded(constant(0).map(|it| op.apply(it))).unwrap_or(Shape::Unary(op, operands[0])),
            Expr::Binary(op, ..) => folded(constant(0).zip(constant(1)).map(|(left, right)| op.apply(left, right)))
                .unwrap_or(Shape::Binary(op, operands[0], operands[1])),
            Expr::If(..) => Shape::List("if", operands),
            Expr::Lookup(table, _) => {
                let table = &exprs.tables[table];
                Shape::Lookup(table.arguments.clone(), table.values.clone(), operands)
            }
            Expr::Named(..) | Expr::And(_) => Shape::Connective(1, operands),
            Expr::Or(_) => Shape::Connective(0, operands),
        };
        let number = match shape {
            Shape::Connective(_, operands) if operands.len() == 1 => operands[0],
            Shape::Connective(neutral, operands) => self.connective(neutral, operands),
            shape => self.number(shape),
        };
        self.numbers.insert(id, number);
        number
    }

    /// Parentheses, repeated operands and neutral ones make no difference.
    fn connective(&mut self, neutral: i64, operands: Vec<usize>) -> usize {
        let mut flat = IndexSet::<_, FxBuildHasher>::default();
        for operand in operands {
            match &self.shapes[operand] {
                Shape::Constant(value) if *value == neutral => {}
                Shape::Connective(kind, inner) if *kind == neutral => flat.extend(inner),
                _ => _ = flat.insert(operand),
            }
        }
        match flat.len() {
            0 => self.number(Shape::Constant(neutral)),
            1 => flat[0],
            _ => self.number(Shape::Connective(neutral, flat.into_iter().collect())),
        }
    }
}
