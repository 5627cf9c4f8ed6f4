//! One system, over the variables that it has together with another.

use index_vec::IndexVec;

use crate::model::{
    BinaryOp, EventId, Expr, ExprId, Exprs, Fallible, Faulty, Label, Objective, Range, Table, Type, VariableId,
};
use crate::sorting::Sort;
use crate::system::{Action, Gate, Hazard, Move, Part, System, Task};

type State = IndexVec<VariableId, i64>;

/// Where the value of a variable is among the joint ones.
#[derive(Clone)]
pub enum Place {
    /// It has only this value, and needs no place.
    Constant(i64),
    /// In a variable with these values, and perhaps more.
    Same(VariableId),
    /// In a variable that has these values for its own, in order.
    Renumbered(VariableId, Vec<i64>),
}

impl Place {
    pub fn variable(&self) -> Option<VariableId> {
        match *self {
            Place::Constant(_) => None,
            Place::Same(variable) | Place::Renumbered(variable, _) => Some(variable),
        }
    }

    /// The joint value for one of its own.
    pub fn joint(&self, value: i64) -> i64 {
        if let Place::Renumbered(_, values) = self { values[value as usize] } else { value }
    }

    /// The value that the variable has in a joint state.
    pub fn value(&self, state: &State) -> i64 {
        match self {
            &Place::Constant(value) => value,
            &Place::Same(variable) => state[variable],
            Place::Renumbered(variable, values) => {
                values.iter().position(|&value| value == state[*variable]).unwrap_or(0) as i64
            }
        }
    }
}

pub struct Embedding {
    pub places: IndexVec<VariableId, Place>,
    /// The joint event for each of its own.
    pub events: IndexVec<EventId, EventId>,
    /// The joint expression for each of its own.
    pub exprs: IndexVec<ExprId, ExprId>,
    /// That each variable has one of its own values.
    domains: Vec<ExprId>,
}

fn lookup(exprs: &mut Exprs, argument: ExprId, function: impl Fn(i64) -> i64) -> ExprId {
    let range = exprs.bounds(argument);
    if range.size() == 1 {
        return exprs.add(Expr::Int(function(range.low)));
    }
    let values = (range.low..=range.high).map(|value| Some(function(value) as i32)).collect();
    let table = exprs.tables.push(Table { arguments: vec![range], values, ..Table::default() });
    exprs.add(Expr::Lookup(table, [argument].into()))
}

fn with_constant(exprs: &mut Exprs, op: BinaryOp, left: ExprId, constant: i64) -> ExprId {
    let constant = exprs.add(Expr::Int(constant));
    exprs.add(Expr::Binary(op, left, constant))
}

impl Embedding {
    /// Adds the expressions of a system to `exprs`. `ranges` are those of the joint variables.
    pub fn new(
        system: &System,
        (places, events): (IndexVec<VariableId, Place>, IndexVec<EventId, EventId>),
        ranges: &IndexVec<VariableId, Range>,
        exprs: &mut Exprs,
    ) -> Self {
        let mut embedding = Self { places, events, exprs: IndexVec::new(), domains: Vec::new() };
        let mut reads = rustc_hash::FxHashMap::default();
        for id in (0..system.exprs.len()).map(ExprId::new) {
            let translation = match system.exprs[id] {
                Expr::Variable(variable, own) => {
                    *reads.entry(variable).or_insert_with(|| embedding.read(variable, own, ranges, exprs))
                }
                Expr::At(pointer, location) => match embedding.places[pointer].variable() {
                    Some(joint) => exprs.add(Expr::At(joint, embedding.places[pointer].joint(location.into()) as u32)),
                    None => Exprs::TRUE,
                },
                _ => exprs.add_foreign(&system.exprs, id, |operand| embedding.exprs[operand]),
            };
            embedding.exprs.push(translation);
        }
        embedding
    }

    /// An expression with the value of a variable. It stays within its `own` range, which others rely on.
    fn read(
        &mut self,
        variable: VariableId,
        own: Range,
        ranges: &IndexVec<VariableId, Range>,
        exprs: &mut Exprs,
    ) -> ExprId {
        let Some(joint) = self.places[variable].variable() else { return exprs.add(Expr::Int(own.low)) };
        let (range, read) = (ranges[joint], exprs.add(Expr::Variable(joint, ranges[joint])));
        if let Place::Renumbered(_, values) = &self.places[variable] {
            let mut positions = vec![None; range.size() as usize];
            values.iter().zip(0..).for_each(|(&value, position)| positions[value as usize] = Some(position));
            if positions.contains(&None) {
                let is_own = lookup(exprs, read, |value| positions[value as usize].is_some().into());
                self.domains.push(with_constant(exprs, BinaryOp::Equal, is_own, 1));
            }
            return lookup(exprs, read, |value| positions[value as usize].unwrap_or(0));
        }
        let bounds = [
            (own.low > range.low, BinaryOp::GreaterEqual, BinaryOp::Max, own.low),
            (own.high < range.high, BinaryOp::LessEqual, BinaryOp::Min, own.high),
        ];
        bounds.into_iter().filter(|bound| bound.0).fold(read, |clamped, (_, test, clamp, bound)| {
            self.domains.push(with_constant(exprs, test, read, bound));
            with_constant(exprs, clamp, clamped, bound)
        })
    }

    pub fn label(&self, label: Label) -> Option<Label> {
        match label {
            Label::Event(event) => Some(Label::Event(self.events[event])),
            Label::Input(input) => self.places[input].variable().map(Label::Input),
        }
    }

    /// Its own part of a joint state.
    pub fn state(&self, joint: &State) -> State {
        self.places.iter().map(|place| place.value(joint)).collect()
    }

    /// The system, as far as synthesis and comparison look at it. `blank` has the joint variables.
    pub fn system(&self, own: &System, blank: &System, exprs: &mut Exprs) -> System {
        let actions = own.actions.iter().filter_map(|action| {
            let parts = action.parts.iter().map(|part| self.part(part, exprs)).collect();
            Some(Action { label: self.label(action.label)?, guard: self.exprs[action.guard], parts, ..*action })
        });
        let mut actions = Vec::from_iter(actions);
        actions.order_by_key(|action| action.label);
        let hazards = own.hazards.iter().map(|&Hazard { rule, event, states }| Hazard {
            rule,
            event: event.map(|event| self.events[event]),
            states: self.exprs[states],
        });
        let gate = |gate: &Gate| Gate { event: self.events[gate.event], allows: self.exprs[gate.allows], ..*gate };
        let mut gates = Vec::from_iter(own.gates.iter().map(gate));
        gates.order_by_key(|gate| gate.event);
        System {
            purpose: own.purpose,
            valid: exprs.and(self.domains.iter().copied().chain([self.exprs[own.valid]])),
            initial: self.exprs[own.initial],
            admitted: self.exprs[own.admitted],
            marked: self.exprs[own.marked],
            actions: actions.into(),
            hazards: hazards.collect(),
            gates,
            tasks: own.tasks.iter().map(|task| self.task(task)).collect(),
            ..blank.clone()
        }
    }

    fn part(&self, part: &Part, exprs: &mut Exprs) -> Part {
        let (place, pointer) = (&self.places[part.pointer], self.places[part.pointer].variable());
        let mut assignment = |&(variable, value): &(VariableId, ExprId)| match &self.places[variable] {
            Place::Constant(_) => None,
            &Place::Same(joint) => Some((joint, self.exprs[value])),
            Place::Renumbered(joint, values) => {
                let renumbered = |own: i64| values.get(own as usize).copied().unwrap_or(0);
                Some((*joint, lookup(exprs, self.exprs[value], renumbered)))
            }
        };
        let step = |step: &Move| Move {
            source: pointer.and(step.source).map(|source| place.joint(source.into()) as u32),
            guard: self.exprs[step.guard],
            assignments: step.assignments.iter().filter_map(&mut assignment).collect(),
        };
        let mut moves = Vec::from_iter(part.moves.iter().map(step));
        moves.order_by_key(|step| step.source);
        // Moves without a source never look at the pointer.
        Part { pointer: pointer.unwrap_or(VariableId::new(0)), moves }
    }

    fn task(&self, Task { objective, applies, target }: &Task) -> Task {
        let all = |exprs: &[ExprId]| Vec::from_iter(exprs.iter().map(|&expr| self.exprs[expr]));
        let fallible = |Fallible { member, faulty }: &Fallible| Fallible {
            member: self.exprs[*member],
            faulty: if let Faulty::Where(tests) = faulty { Faulty::Where(all(tests)) } else { faulty.clone() },
        };
        let objective = Objective {
            from: self.exprs[objective.from],
            within: self.exprs[objective.within],
            goal: self.exprs[objective.goal],
            each: all(&objective.each),
            fallible: objective.fallible.as_ref().map(|members| members.iter().map(fallible).collect()),
            events: objective.events.as_ref().map(|labels| labels.iter().filter_map(|&it| self.label(it)).collect()),
            ..objective.clone()
        };
        Task { objective, applies: self.exprs[*applies], target: self.exprs[*target] }
    }

    /// Where one of its variables has a value.
    pub fn has(&self, system: &System, variable: VariableId, value: i64, exprs: &mut Exprs) -> ExprId {
        match (system.types[variable], self.places[variable].variable()) {
            (Type::Location(_), Some(joint)) => exprs.add(Expr::At(joint, self.places[variable].joint(value) as u32)),
            _ => with_constant(exprs, BinaryOp::Equal, self.exprs[system.reads[variable]], value),
        }
    }
}
