//! Expressions, with no more parentheses than they need and without recursion.

use super::printer::Printer;
use crate::model::{BinaryOp, Expr, ExprId, Range, Table, Type, UnaryOp};
use crate::syntax::Infix;

/// Binds tighter than any infix operator.
const PREFIX: u8 = u8::MAX;

/// What is left to print, last first.
enum Task {
    Text(&'static str),
    Integer(i64),
    Value(Type, i64),
    /// An expression, in parentheses if it binds less tightly than this.
    Expr(ExprId, u8),
}

impl Printer<'_> {
    pub fn expr(&mut self, expr: ExprId) -> &mut Self {
        self.run(vec![Task::Expr(expr, 0)])
    }

    /// ESCET rejects an assignment whose type lies wholly outside the range. The value can be one that its source hid
    /// behind a wider type, as an element of a list does.
    pub fn assigned_value(&mut self, value: ExprId, range: Range) -> &mut Self {
        let bounds = self.model.exprs.bounds(value);
        if bounds.high < range.low || range.high < bounds.low {
            self.run(widened(value, range.low).into_iter().rev().collect())
        } else {
            self.expr(value)
        }
    }

    fn run(&mut self, mut tasks: Vec<Task>) -> &mut Self {
        while let Some(task) = tasks.pop() {
            match task {
                Task::Text(text) => _ = self.put(text),
                Task::Integer(value) => _ = self.integer(value),
                Task::Value(ty, value) => self.value(ty, value),
                Task::Expr(expr, tightness) => {
                    let waiting = tasks.len();
                    self.start(expr, tightness, &mut tasks);
                    tasks[waiting..].reverse();
                }
            }
        }
        self
    }

    /// That of a location pointer is the test for that location.
    fn value(&mut self, ty: Type, value: i64) {
        let model = self.model;
        match ty {
            Type::Bool => self.put(if value != 0 { "true" } else { "false" }),
            Type::Int(_) => self.integer(value),
            Type::Enumeration(enumeration) => {
                let enumeration = &model.enumerations[enumeration];
                self.reference(enumeration.declaration.scope, &enumeration.literals[value as usize], &[])
            }
            Type::Location(automaton) => match &model.automata[automaton].locations[value as usize].declaration {
                nameless if nameless.name.is_empty() => self.put("true"),
                location => self.name_of(location),
            },
        };
    }

    /// A table that has lost its text, as a choice for each of its entries. Where it has none, it fails.
    fn entries(&self, table: &Table, arguments: &[ExprId], parts: &mut Vec<Task>) {
        let (ty, mut last) = (table.ty.unwrap_or(Type::Int(Range::INT)), 0);
        parts.push(Task::Text("if false: "));
        parts.push(Task::Value(ty, table.values.iter().flatten().next().map_or(0, |&value| value.into())));
        for (index, value) in table.values.iter().enumerate().filter_map(|(index, it)| Some((index, (*it)?.into()))) {
            let (mut rest, mut keyword) = (index as u64, "\telif ");
            for (&argument, range) in arguments.iter().zip(&table.arguments).rev() {
                let own = self.model.type_of(&self.model.exprs, argument);
                parts.push(Task::Text(std::mem::replace(&mut keyword, " and ")));
                if !matches!(own, Type::Location(_)) {
                    parts.extend([Task::Expr(argument, PREFIX), Task::Text(" = ")]);
                }
                parts.push(Task::Value(own, range.low + (rest % range.size()) as i64));
                rest /= range.size();
            }
            parts.extend([Task::Text(": "), Task::Value(ty, value)]);
            last = value;
        }
        if table.values.contains(&None) {
            parts.extend([Task::Text("\telif 1 div if true: 0 else 1 end = 0: "), Task::Value(ty, last)]);
        }
        parts.extend([Task::Text("\telse "), Task::Value(ty, last), Task::Text(" end")]);
    }

    /// Prints a leaf, or lists the parts of an operation in order.
    fn start(&mut self, id: ExprId, tightness: u8, parts: &mut Vec<Task>) {
        let model = self.model;
        let expr = &model.exprs[id];
        let infix = infix(expr);
        if infix.is_some_and(|infix| infix.precedence() < tightness) {
            return parts.extend([Task::Text("("), Task::Expr(id, 0), Task::Text(")")]);
        }
        match (expr, infix) {
            (&Expr::Bool(value), _) => self.value(Type::Bool, value.into()),
            (&Expr::Int(value), _) => _ = self.integer(value),
            (&Expr::Literal(enumeration, index), _) => self.value(Type::Enumeration(enumeration), index.into()),
            (&Expr::Variable(variable, _), _) => _ = self.name_of(&model.variables[variable].declaration),
            (&Expr::At(pointer, index), _) => self.value(model.variables[pointer].ty, index.into()),
            (&Expr::Binary(op, left, right), _)
                if let (&Expr::Variable(variable, _), &Expr::Int(bound)) =
                    (&model.exprs[left], &model.exprs[right])
                    && let Some(timer) = model.timer(variable) =>
            {
                let is_above = op == BinaryOp::Greater;
                let threshold = timer.thresholds[bound as usize - usize::from(!is_above)];
                self.name_of(&model.variables[variable].declaration).put(" ").put(&threshold.comparison(is_above));
            }
            (Expr::Received(_), _) => _ = self.put("?"),
            (&Expr::Named(definition, _), _) => _ = self.name_of(&model.definitions[definition].declaration),
            (Expr::Lookup(table, arguments), _) => match &model.exprs.tables[*table] {
                table if table.source.pieces.is_empty() => self.entries(table, arguments, parts),
                table => _ = self.verbatim(&table.source),
            },
            (&Expr::Unary(UnaryOp::Not, operand), _) => {
                let gets_parentheses = self::infix(&model.exprs[operand]).is_some();
                parts.extend([Task::Text(if gets_parentheses { "not" } else { "not " }), Task::Expr(operand, PREFIX)]);
            }
            (&Expr::Unary(UnaryOp::Negate, operand), _) => parts.extend([Task::Text("-"), Task::Expr(operand, PREFIX)]),
            (&Expr::Unary(UnaryOp::Abs, operand), _) => {
                parts.extend([Task::Text("abs("), Task::Expr(operand, 0), Task::Text(")")])
            }
            (&Expr::Binary(op, left, right), None) => {
                let function = if op == BinaryOp::Min { "min(" } else { "max(" };
                parts.extend([
                    Task::Text(function),
                    Task::Expr(left, 0),
                    Task::Text(",\t"),
                    Task::Expr(right, 0),
                    Task::Text(")"),
                ]);
            }
            (&Expr::Binary(op, left, right), Some(infix)) => {
                let level = infix.precedence();
                let space = if level == Infix::Equal.precedence() { " " } else { "\t" };
                parts.extend([
                    Task::Expr(left, level.max(1)),
                    Task::Text(" "),
                    Task::Text(infix.text()),
                    Task::Text(space),
                ]);
                if matches!(op, BinaryOp::Divide | BinaryOp::Modulo) && model.exprs.constant(right) == Some(0) {
                    parts.extend(widened(right, 1));
                } else {
                    parts.push(Task::Expr(right, level + 1));
                }
            }
            (Expr::And(operands) | Expr::Or(operands), _) => {
                let (level, separator, neutral) = match expr {
                    Expr::And(_) => (Infix::And.precedence(), " and\t", "true"),
                    _ => (Infix::Or.precedence(), " or\t", "false"),
                };
                parts.extend(
                    operands.iter().flat_map(|&operand| [Task::Text(separator), Task::Expr(operand, level)]).skip(1),
                );
                parts.extend(operands.is_empty().then_some(Task::Text(neutral)));
            }
            (Expr::If(branches, otherwise), _) if branches.is_empty() => parts.push(Task::Expr(*otherwise, tightness)),
            (Expr::If(branches, otherwise), _) => {
                for (index, &(condition, value)) in branches.iter().enumerate() {
                    let keyword = if index == 0 { "if " } else { "\telif " };
                    parts.extend([
                        Task::Text(keyword),
                        Task::Expr(condition, 0),
                        Task::Text(": "),
                        Task::Expr(value, 0),
                    ]);
                }
                parts.extend([Task::Text("\telse "), Task::Expr(*otherwise, 0), Task::Text(" end")]);
            }
        }
    }
}

/// The same value, with a type that also holds another.
fn widened(value: ExprId, other: i64) -> [Task; 5] {
    [Task::Text("if true: "), Task::Expr(value, 0), Task::Text(" else "), Task::Integer(other), Task::Text(" end")]
}

fn infix(expr: &Expr) -> Option<Infix> {
    match expr {
        Expr::And(_) => Some(Infix::And),
        Expr::Or(_) => Some(Infix::Or),
        Expr::Binary(op, ..) => BinaryOp::INFIXES.iter().find(|pair| pair.0 == *op).map(|pair| pair.1),
        _ => None,
    }
}
