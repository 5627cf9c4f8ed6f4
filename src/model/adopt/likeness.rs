//! Which automata two models define alike, whatever the names of their constants and algebraic variables.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::model::{
    AutomatonId, BinaryOp, Communication, Edge, Expr, ExprId, Exprs, Kind, Model, Range, Role, Type, UnaryOp, Update,
    VariableId,
};

/// A piece of a model by names and values, over the numbers of its own pieces.
#[derive(PartialEq, Eq, Hash)]
enum Shape {
    Constant(i64),
    Name(String),
    Received,
    Unary(UnaryOp, usize),
    Binary(BinaryOp, usize, usize),
    /// A conjunction if the constant that it drops is 1, and a disjunction if that is 0.
    Connective(i64, Vec<usize>),
    Lookup(Vec<Range>, Vec<Option<i32>>, Vec<usize>),
    Range(Range),
    List(&'static str, Vec<usize>),
}

/// Gives equal pieces of two models the same number.
pub struct Likeness<'a> {
    models: [&'a Model; 2],
    shapes: IndexSet<Shape, FxBuildHasher>,
    exprs: [FxHashMap<ExprId, usize>; 2],
    /// The expressions of the second model's automaton that is being numbered.
    read: Vec<ExprId>,
}

impl<'a> Likeness<'a> {
    pub fn new(first: &'a Model, second: &'a Model) -> Self {
        Self { models: [first, second], shapes: IndexSet::default(), exprs: Default::default(), read: Vec::new() }
    }

    /// The automata of the second model that behave as their namesake in the first, given that the plants do.
    pub fn same_automata(&mut self, namesakes: &BTreeMap<AutomatonId, AutomatonId>) -> BTreeSet<AutomatonId> {
        let [first, second] = self.models;
        let owned = self.models.map(|model| {
            let mut owned = FxHashMap::<_, Vec<_>>::default();
            model.variables.indices().for_each(|id| owned.entry(model.owner(id)).or_default().push(id));
            owned
        });
        let mut watched = BTreeMap::new();
        for (&id, &namesake) in namesakes {
            let shape = self.automaton(0, namesake, &owned[0][&Some(namesake)]);
            self.read.clear();
            if self.automaton(1, id, &owned[1][&Some(id)]) == shape {
                let owners = second.exprs.support(self.read.drain(..)).into_iter().filter_map(|id| second.owner(id));
                let is_plant = |id: &_| namesakes.get(id).is_some_and(|&it| first.automata[it].kind == Kind::Plant);
                watched.insert(id, owners.filter(|id| !is_plant(id)).collect::<Vec<_>>());
            }
        }
        // One that reads another that differs, differs too.
        loop {
            let same: BTreeSet<_> = watched.keys().copied().collect();
            watched.retain(|_, others| others.iter().all(|other| same.contains(other)));
            if watched.len() == same.len() {
                return same;
            }
        }
    }

    fn number(&mut self, shape: Shape) -> usize {
        self.shapes.insert_full(shape).0
    }

    fn name(&mut self, name: String) -> usize {
        self.number(Shape::Name(name))
    }

    fn set(&mut self, what: &'static str, mut items: Vec<usize>) -> usize {
        items.sort_unstable();
        items.dedup();
        self.number(Shape::List(what, items))
    }

    /// Its marking does not count, since that changes nothing of what it does.
    fn automaton(&mut self, side: usize, id: AutomatonId, variables: &[VariableId]) -> usize {
        let model = self.models[side];
        let automaton = &model.automata[id];
        let mut parts = Vec::new();
        for (what, events) in [("alphabet", &automaton.alphabet), ("monitor", &automaton.monitors)] {
            let names = events.iter().map(|&event| self.name(model.event_name(event))).collect();
            parts.push(self.set(what, names));
        }
        let initial = model.components[automaton.component].initial.iter().map(|&it| self.expr(side, it)).collect();
        parts.push(self.connective(1, initial));
        for location in &automaton.locations {
            let edges = location.edges.iter().flat_map(|edge| self.edge(side, id, edge)).collect();
            let name = self.name(location.declaration.name.clone());
            let pieces = vec![name, self.expr(side, location.initial), self.set("edges", edges)];
            parts.push(self.number(Shape::List("location", pieces)));
        }
        for variable in variables.iter().map(|&id| &model.variables[id]) {
            let Role::Discrete { initial } = &variable.role else { continue };
            let mut pieces = vec![self.name(variable.declaration.name.clone())];
            pieces.push(self.number(Shape::Range(model.range(variable.ty))));
            if let Type::Enumeration(enumeration) = variable.ty {
                pieces.push(self.name(model.enumerations[enumeration].literals.join(",")));
            }
            let values = initial.iter().flatten().map(|&value| self.expr(side, value)).collect();
            pieces.push(self.set("initial", values));
            parts.push(self.number(Shape::List("variable", pieces)));
        }
        self.set("automaton", parts)
    }

    /// One number for each of its events.
    fn edge(&mut self, side: usize, owner: AutomatonId, edge: &Edge) -> Vec<usize> {
        let model = self.models[side];
        let target = self.name(model.automata[owner].locations[edge.target as usize].declaration.name.clone());
        // Synthesis puts a guard that could fail under a condition. Only the model's own plants run, so it need not match.
        let guard = match &model.exprs[edge.guard] {
            Expr::If(only, rest)
                if only.len() == 1 && *rest == Exprs::FALSE && model.automata[owner].kind == Kind::Plant =>
            {
                only[0].1
            }
            _ => edge.guard,
        };
        let common = [self.expr(side, guard), self.updates(side, &edge.updates), target];
        let numbered = |&(event, how): &(_, Communication)| {
            let mut pieces = [&common[..], &[self.name(model.event_name(event))]].concat();
            let what = match how {
                Communication::Synchronize => "edge",
                Communication::Receive => "receive",
                Communication::Send(value) => {
                    pieces.extend(value.map(|value| self.expr(side, value)));
                    "send"
                }
            };
            self.number(Shape::List(what, pieces))
        };
        edge.events.iter().map(numbered).collect()
    }

    fn updates(&mut self, side: usize, updates: &[Update]) -> usize {
        let numbered = |update: &Update| {
            let shape = match update {
                &Update::Assign(variable, value) => {
                    let name = self.name(self.models[side].variable_name(variable));
                    Shape::List("assign", vec![name, self.expr(side, value)])
                }
                Update::If { branches, otherwise } => {
                    let mut pieces = vec![self.updates(side, otherwise)];
                    for (test, body) in branches {
                        pieces.extend([self.expr(side, *test), self.updates(side, body)]);
                    }
                    Shape::List("update if", pieces)
                }
            };
            self.number(shape)
        };
        let items = updates.iter().map(numbered).collect();
        self.set("updates", items)
    }

    fn expr(&mut self, side: usize, root: ExprId) -> usize {
        self.read.push(root);
        self.subexpr(side, root)
    }

    fn subexpr(&mut self, side: usize, id: ExprId) -> usize {
        if let Some(&number) = self.exprs[side].get(&id) {
            return number;
        }
        let (model, mut operands) = (self.models[side], Vec::new());
        model.exprs[id].for_each_operand(|operand| operands.push(self.subexpr(side, operand)));
        let constant =
            |index: usize| if let Shape::Constant(value) = self.shapes[operands[index]] { Some(value) } else { None };
        let shape = match model.exprs[id] {
            Expr::Bool(_) | Expr::Int(_) | Expr::Literal(..) => Shape::Constant(model.exprs.bounds(id).low),
            Expr::Variable(variable, _) => Shape::Name(model.variable_name(variable)),
            Expr::At(pointer, index) => Shape::Name(model.location_name(pointer, index)),
            Expr::Received(_) => Shape::Received,
            Expr::Unary(op, _) => constant(0).map_or(Shape::Unary(op, operands[0]), |it| Shape::Constant(op.apply(it))),
            Expr::Binary(op, ..) => match (constant(0), constant(1)) {
                (Some(left), Some(right)) => Shape::Constant(op.apply(left, right)),
                _ => Shape::Binary(op, operands[0], operands[1]),
            },
            Expr::If(..) => Shape::List("if", operands),
            Expr::Lookup(table, _) => {
                let table = &model.exprs.tables[table];
                Shape::Lookup(table.arguments.clone(), table.values.clone(), operands)
            }
            Expr::Named(..) => Shape::Connective(1, operands),
            Expr::And(_) => Shape::Connective(1, operands),
            Expr::Or(_) => Shape::Connective(0, operands),
        };
        let number = match shape {
            Shape::Connective(_, operands) if operands.len() == 1 => operands[0],
            Shape::Connective(neutral, operands) => self.connective(neutral, operands),
            shape => self.number(shape),
        };
        self.exprs[side].insert(id, number);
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
