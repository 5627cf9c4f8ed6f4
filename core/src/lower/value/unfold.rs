//! Turns a call on many predicates into a decision diagram over them, where a table would list every combination.
//!
//! The function runs with its predicates open, and forks where it needs one. Runs that come to the same statement with the
//! same variables share what follows. So `bdd_eval`, which ESCET writes for `-t nodes`, gives back the diagram that it walks.

use std::collections::{BTreeMap, BTreeSet};

use super::machine::{Flow, Frame};
use super::{Evaluated, Failure, Function, Machine, Statement, Target, Term, Ty, Value};
use crate::model::{Expr, ExprId, Model, Table};

/// How many forks may lie on one way through a call.
const MAX_FORKS: usize = 10_000;

/// A statement of the function's body by its index, with the values of the variables that the function assigns.
type Point = (usize, Vec<Value>);

/// What earlier calls have found.
#[derive(Default)]
pub struct Unfoldings {
    /// By the function, and the arguments that it never changes. `None` is a point whose forks are being followed.
    results: BTreeMap<(usize, Vec<Value>), BTreeMap<Point, Option<ExprId>>>,
    /// The functions that could not be unfolded.
    hopeless: BTreeSet<usize>,
}

struct Unfolding<'a> {
    machine: &'a mut Machine,
    model: &'a mut Model,
    function: &'a Function,
    result: &'a Ty,
    assigned: &'a BTreeSet<usize>,
    known: &'a mut BTreeMap<Point, Option<ExprId>>,
    forks: usize,
}

impl Machine {
    /// The value of a call, if it gives a Boolean or an integer. All that the operands read from the state must be
    /// predicates that cannot fail.
    pub fn unfold(&mut self, model: &mut Model, operands: &[Term], result: &Ty) -> Option<ExprId> {
        let mut unfoldings = std::mem::take(&mut self.unfoldings);
        let unfolded = unfoldings.unfold(self, model, operands, result);
        self.unfoldings = unfoldings;
        unfolded
    }
}

impl Unfoldings {
    fn unfold(&mut self, machine: &mut Machine, model: &mut Model, operands: &[Term], result: &Ty) -> Option<ExprId> {
        let &Value::Function(index) = operands[0].value()? else { return None };
        if self.hopeless.contains(&index) || !matches!(result, Ty::Bool | Ty::Int(_)) {
            return None;
        }
        let (function, steps) = (machine.functions[index].clone()?, machine.steps);
        machine.state.clear();
        machine.is_unfolding = true;
        let frame = Frame { model, locals: Vec::new() };
        let arguments =
            operands[1..].iter().map(|operand| machine.value(&frame, operand)).collect::<Evaluated<Vec<_>>>();
        let unfolded = arguments.and_then(|mut locals| {
            let mut assigned = BTreeSet::new();
            note_assigned(&function.body, &mut assigned);
            let fixed = locals.iter().enumerate().filter(|(slot, _)| !assigned.contains(slot)).map(|it| it.1.clone());
            let known = self.results.entry((index, fixed.collect())).or_default();
            locals.resize(function.variables, Value::Finite(0));
            Unfolding { machine, model, function: &function, result, assigned: &assigned, known, forks: 0 }
                .onwards(0, locals)
        });
        // The steps count for this call only, since a supervisor's guards may have half a million nodes together.
        (machine.is_unfolding, machine.steps) = (false, steps);
        if unfolded.is_err() {
            // A table may still do, since it follows only the ways that some state takes.
            self.hopeless.insert(index);
        }
        unfolded.ok()
    }
}

/// Where one statement, or one round of a loop, leads.
enum Progress {
    To(usize, Vec<Value>),
    Returns(Value),
}

impl Unfolding<'_> {
    /// The result from a statement on. What was assumed for the statements before is forgotten, so that it can be shared.
    fn onwards(&mut self, mut at: usize, mut locals: Vec<Value>) -> Evaluated<ExprId> {
        let assumed = std::mem::take(&mut self.machine.state);
        let result = loop {
            match self.advance(at, &locals) {
                Ok(Progress::To(next, changed)) => (at, locals) = (next, changed),
                Err(Failure::Undecided(_)) => {
                    let point = (at, self.assigned.iter().map(|&slot| locals[slot].clone()).collect());
                    if let Some(known) = self.known.get(&point) {
                        break known.ok_or(Failure::Limit)?;
                    }
                    self.known.insert(point.clone(), None);
                    let result = self.under_assumptions(at, &locals)?;
                    self.known.insert(point, Some(result));
                    break result;
                }
                _ => break self.under_assumptions(at, &locals)?,
            }
        };
        self.machine.state = assumed;
        Ok(result)
    }

    fn under_assumptions(&mut self, at: usize, locals: &[Value]) -> Evaluated<ExprId> {
        let leaf = match self.advance(at, locals) {
            Ok(Progress::To(next, changed)) => return self.onwards(next, changed),
            Ok(Progress::Returns(value)) if matches!(self.result, Ty::Bool) => Expr::Bool(value.finite() != 0),
            Ok(Progress::Returns(value)) => Expr::Int(value.finite()),
            Err(Failure::Error(_)) => {
                let failing = Table { values: vec![None], ty: self.result.flat(), ..Table::default() };
                Expr::Lookup(self.model.exprs.tables.push(failing), Box::default())
            }
            Err(Failure::Undecided(open)) if self.forks < MAX_FORKS => {
                self.forks += 1;
                let mut supposing = |value| {
                    self.machine.state.insert(open, value);
                    self.under_assumptions(at, locals)
                };
                let (high, low) = (supposing(1)?, supposing(0)?);
                self.machine.state.remove(&open);
                self.forks -= 1;
                if high == low {
                    return Ok(low);
                }
                Expr::If([(open, high)].into(), low)
            }
            Err(failure) => return Err(failure),
        };
        Ok(self.model.exprs.add(leaf))
    }

    fn advance(&mut self, at: usize, locals: &[Value]) -> Evaluated<Progress> {
        let (machine, mut frame) = (&mut *self.machine, Frame { model: self.model, locals: locals.to_vec() });
        let (flow, next) = match self.function.body.get(at).ok_or(Failure::Error("the function returns nothing"))? {
            Statement::While(condition, body) if machine.holds(&frame, condition)? => {
                (machine.run(&mut frame, body)?, at)
            }
            Statement::While(..) => (Flow::Next, at + 1),
            statement => (machine.run(&mut frame, std::slice::from_ref(statement))?, at + 1),
        };
        Ok(match flow {
            Flow::Next | Flow::Continue => Progress::To(next, frame.locals),
            Flow::Break => Progress::To(at + 1, frame.locals),
            Flow::Return(value) => Progress::Returns(machine.decided(value)?),
        })
    }
}

fn note_assigned(statements: &[Statement], slots: &mut BTreeSet<usize>) {
    fn note(target: &Target, slots: &mut BTreeSet<usize>) {
        match target {
            Target::Variable(slot, ..) => _ = slots.insert(*slot as usize),
            Target::Tuple(targets) => targets.iter().for_each(|target| note(target, slots)),
        }
    }
    for statement in statements {
        match statement {
            Statement::Assign(target, _) => note(target, slots),
            Statement::If(branches, otherwise) => {
                branches.iter().map(|branch| &branch.1).chain([otherwise]).for_each(|body| note_assigned(body, slots));
            }
            Statement::While(_, body) => note_assigned(body, slots),
            Statement::Break | Statement::Continue | Statement::Return(_) => {}
        }
    }
}
