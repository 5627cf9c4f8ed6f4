//! Evaluates terms and runs the model's own functions, within limits.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::unfold::Unfoldings;
use super::{Body, Evaluated, Failure, Operation, Standard, Term, Ty, Value, operation};
use crate::model::{ExprId, Model};
use crate::syntax::Infix;

#[derive(Default)]
pub struct Machine {
    /// `None` for a function that is external, or that has an error.
    pub functions: Vec<Option<Rc<Function>>>,
    /// The values of the terms that depend on the state.
    pub state: FxHashMap<ExprId, i64>,
    /// Whether a predicate that `state` lacks is [open](Value::Open).
    pub(super) is_unfolding: bool,
    pub(super) unfoldings: Unfoldings,
    pub(super) steps: usize,
    depth: usize,
}

/// Its parameters are its first variables. The others get their initial values from the first statements.
pub struct Function {
    pub variables: usize,
    pub body: Vec<Statement>,
}

pub enum Statement {
    Assign(Target, Term),
    If(Vec<(Term, Vec<Statement>)>, Vec<Statement>),
    While(Term, Vec<Statement>),
    Break,
    Continue,
    Return(Term),
}

pub enum Target {
    /// A variable with its type, and the indices of the part that is assigned.
    Variable(u32, Ty, Vec<Term>),
    Tuple(Vec<Target>),
}

impl Target {
    fn has_index(&self) -> bool {
        match self {
            Target::Variable(_, _, indices) => !indices.is_empty(),
            Target::Tuple(targets) => targets.iter().any(Target::has_index),
        }
    }
}

/// How a statement ends.
pub(super) enum Flow {
    Next,
    Break,
    Continue,
    Return(Value),
}

/// A call that is under way.
pub(super) struct Frame<'a> {
    pub model: &'a Model,
    pub locals: Vec<Value>,
}

impl Machine {
    /// For all evaluation in one model. An operation is a step, and so is each element that it copies.
    pub const MAX_STEPS: usize = 50_000_000;
    pub const MAX_DEPTH: usize = 20_000;
    pub const MAX_VALUE_SIZE: usize = 10_000_000;

    pub fn evaluate(&mut self, model: &Model, operation: Operation, operands: &[Term], ty: &Ty) -> Evaluated {
        self.apply(&Frame { model, locals: Vec::new() }, operation, operands, ty)
    }

    fn step<T>(&mut self, work: impl FnOnce(&mut Self) -> Evaluated<T>) -> Evaluated<T> {
        self.steps += 1;
        if self.steps > Self::MAX_STEPS || self.depth >= Self::MAX_DEPTH {
            return Err(Failure::Limit);
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Charges for a value that was just built.
    fn built(&mut self, value: Value) -> Evaluated {
        let mut allowance = Self::MAX_VALUE_SIZE;
        let fits = value.spend(&mut allowance);
        self.steps += Self::MAX_VALUE_SIZE - allowance;
        if fits { Ok(value) } else { Err(Failure::Limit) }
    }

    pub(super) fn value(&mut self, frame: &Frame, term: &Term) -> Evaluated {
        match &term.body {
            Body::Known(value) => Ok(value.clone()),
            Body::Fails(reason, _) => Err(Failure::Error(reason)),
            Body::State => Ok(self.state.get(&term.expr()).map_or(Value::Open(term.expr()), |&it| Value::Finite(it))),
            Body::Local(slot) => Ok(frame.locals[*slot as usize].clone()),
            Body::Apply(application) => self.apply(frame, application.operation, &application.operands, &term.ty),
            Body::Opaque => Err(Failure::External),
        }
    }

    pub(super) fn holds(&mut self, frame: &Frame, term: &Term) -> Evaluated<bool> {
        Ok(self.definite(frame, term)?.finite() != 0)
    }

    /// A value without an open predicate in it.
    fn definite(&mut self, frame: &Frame, term: &Term) -> Evaluated {
        let value = self.value(frame, term)?;
        self.decided(value)
    }

    pub(super) fn decided(&self, value: Value) -> Evaluated {
        match value {
            _ if !self.is_unfolding => Ok(value),
            Value::Open(open) => self.state.get(&open).map(|&it| Value::Finite(it)).ok_or(Failure::Undecided(open)),
            Value::Sequence(parts) => {
                parts.iter().map(|it| self.decided(it.clone())).collect::<Evaluated<_>>().map(Value::Sequence)
            }
            _ => Ok(value),
        }
    }

    fn apply(&mut self, frame: &Frame, operation: Operation, operands: &[Term], ty: &Ty) -> Evaluated {
        self.steps += operands.len();
        self.step(|machine| match operation {
            Operation::All | Operation::Any => {
                let decisive = matches!(operation, Operation::Any);
                for operand in operands {
                    if machine.holds(frame, operand)? == decisive {
                        return Ok(Value::bool(decisive));
                    }
                }
                Ok(Value::bool(!decisive))
            }
            Operation::Infix(Infix::Implies) => {
                Ok(Value::bool(!machine.holds(frame, &operands[0])? || machine.holds(frame, &operands[1])?))
            }
            Operation::If => machine.choose(frame, &Value::bool(true), operands),
            Operation::Switch => {
                let control = machine.definite(frame, &operands[0])?;
                machine.choose(frame, &control, &operands[1..])
            }
            _ => machine.strict(frame, operation, operands, ty),
        })
    }

    fn choose(&mut self, frame: &Frame, control: &Value, cases: &[Term]) -> Evaluated {
        for case in cases.chunks_exact(2) {
            if self.definite(frame, &case[0])? == *control {
                return self.value(frame, &case[1]);
            }
        }
        self.value(frame, &cases[cases.len() - 1])
    }

    /// An operation that needs the values of all its operands.
    fn strict(&mut self, frame: &Frame, operation: Operation, operands: &[Term], ty: &Ty) -> Evaluated {
        let value = |(index, operand)| match (operation, index) {
            // These only pass on or count what is in the operand.
            (Operation::Sequence | Operation::Call | Operation::Standard(Standard::Size), _)
            | (Operation::Project, 0) => self.value(frame, operand),
            _ => self.definite(frame, operand),
        };
        let mut values: Vec<_> = operands.iter().enumerate().map(value).collect::<Evaluated<_>>()?;
        if let (Operation::Call, Some(&Value::Function(function))) = (operation, values.first()) {
            let function = self.functions[function].clone().ok_or(Failure::External)?;
            values.remove(0);
            values.resize(function.variables, Value::Finite(0));
            self.steps += function.variables;
            return match self.run(&mut Frame { model: frame.model, locals: values }, &function.body)? {
                Flow::Return(value) => Ok(value),
                _ => Err(Failure::Error("the function returns nothing")),
            };
        }
        if matches!(operation, Operation::Infix(_)) && ty.flat().is_some() {
            // A comparison reads all of a collection, though it builds nothing.
            values = values.into_iter().map(|value| self.built(value)).collect::<Evaluated<_>>()?;
        }
        let result = operation::compute(operation, values, operands, ty, frame.model)?;
        if matches!(operation, Operation::Project) { Ok(result) } else { self.built(result) }
    }

    pub(super) fn run(&mut self, frame: &mut Frame, statements: &[Statement]) -> Evaluated<Flow> {
        for statement in statements {
            match self.step(|machine| machine.execute(frame, statement))? {
                Flow::Next => {}
                flow => return Ok(flow),
            }
        }
        Ok(Flow::Next)
    }

    fn execute(&mut self, frame: &mut Frame, statement: &Statement) -> Evaluated<Flow> {
        match statement {
            Statement::Assign(target, value) => {
                // A dictionary holds nothing that is open.
                let value = if target.has_index() { self.definite(frame, value) } else { self.value(frame, value) };
                let (value, mut writes) = (value?, Vec::new());
                self.address(frame, target, value, &mut writes)?;
                for (slot, ty, path, value) in writes {
                    let whole = self.built(operation::replace(&frame.locals[slot], &path, value)?)?;
                    if !ty.admits(&whole) {
                        return Err(Failure::Error("a function assigns a value outside the range of its variable"));
                    }
                    frame.locals[slot] = whole;
                }
                Ok(Flow::Next)
            }
            Statement::If(branches, otherwise) => {
                for (condition, body) in branches {
                    if self.holds(frame, condition)? {
                        return self.run(frame, body);
                    }
                }
                self.run(frame, otherwise)
            }
            Statement::While(condition, body) => {
                while self.holds(frame, condition)? {
                    match self.run(frame, body)? {
                        Flow::Break => break,
                        Flow::Next | Flow::Continue => {}
                        returned @ Flow::Return(_) => return Ok(returned),
                    }
                }
                Ok(Flow::Next)
            }
            Statement::Break => Ok(Flow::Break),
            Statement::Continue => Ok(Flow::Continue),
            Statement::Return(value) => self.value(frame, value).map(Flow::Return),
        }
    }

    /// Lists the writes of an assignment. All indices are evaluated before any variable changes.
    fn address<'t>(
        &mut self,
        frame: &Frame,
        target: &'t Target,
        value: Value,
        writes: &mut Vec<(usize, &'t Ty, Vec<Value>, Value)>,
    ) -> Evaluated<()> {
        match target {
            Target::Variable(slot, ty, indices) => {
                let path = indices.iter().map(|index| self.definite(frame, index)).collect::<Evaluated<_>>()?;
                writes.push((*slot as usize, ty, path, value));
                Ok(())
            }
            Target::Tuple(targets) => targets
                .iter()
                .zip(value.elements())
                .try_for_each(|(target, value)| self.address(frame, target, value.clone(), writes)),
        }
    }
}
