//! A model as a transition system: guarded commands, and named predicates for all that may not happen.
//!
//! CIF's rules on alphabets, monitors, channels, invariants and ranges are all applied here, once, so that an engine
//! only has to know expressions and [`Action`]s.

mod actions;
mod definedness;
mod exclusion;
mod influence;
mod masks;
mod pairing;
mod participants;
mod parts;
mod predicates;
mod reduction;
mod relax;
mod replay;
mod satellites;
mod stepping;
mod successor;
mod tokens;

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

pub use definedness::where_true;
pub use exclusion::{Diligence, exclusive_groups};
pub use influence::Influence;
pub use masks::{Mask, masks};
pub use pairing::{Match, Pairing, Side, by_name, by_structure};
pub use parts::Parts;
pub use predicates::broken_state_invariants;
pub use reduction::Reduction;
pub use relax::{dropping, guard_automaton, leaving_out, observed, open_loop, plant_alone, rules_of_kind};
pub use satellites::satellites;

use crate::limits::Limited;
use crate::model::{
    AutomatonId, ComponentId, EventId, Expr, ExprId, Exprs, InvariantId, Kind, Label, Model, Objective, Range, Type,
    UnaryOp, VariableId,
};
use crate::sorting::in_order;
use crate::source::Span;

index_vec::define_index_type! { pub struct ActionId = u32; }

/// What a system is built for. That decides what a requirement does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Requirements cut the steps that they forbid. Only an uncontrollable one makes a hazard.
    Synthesis,
    /// Supervisors cut steps and requirements watch. Each step that they forbid makes a hazard.
    Verification,
    /// All automata and invariants cut steps alike, whatever their kind and whether an event is controllable.
    Product,
}

impl Purpose {
    fn restricts(self, kind: Kind) -> bool {
        self != Purpose::Verification || kind != Kind::Requirement
    }
}

#[derive(Clone, Debug)]
pub struct System {
    pub purpose: Purpose,
    /// Extends the model's expressions, so their ids stay valid.
    pub exprs: Exprs,
    pub types: IndexVec<VariableId, Type>,
    pub ranges: IndexVec<VariableId, Range>,
    /// The expression that reads each variable.
    pub reads: IndexVec<VariableId, ExprId>,
    /// Expressions with few values each, which order the states as the values of the variables do.
    pub sort_keys: Vec<ExprId>,
    /// The plant's state invariants. Other valuations are no states: they are not initial, and no step enters them.
    pub valid: ExprId,
    pub initial: ExprId,
    /// The conditions that make up `initial`, each with its place.
    pub initial_conditions: Vec<(Span, ExprId)>,
    /// What happens beyond a state that breaks this does not matter, so an engine need not explore it.
    /// In synthesis it excludes every hazard; in verification it is the supervisors' state invariants.
    pub admitted: ExprId,
    /// Sorted by label. Only a channel has several.
    pub actions: IndexVec<ActionId, Action>,
    pub hazards: Vec<Hazard>,
    /// Sorted by event.
    pub gates: Vec<Gate>,
    pub doubts: Vec<Doubt>,
    /// For the expressions of the model: where they can be evaluated.
    defined: definedness::Known,
    pub tasks: Vec<Task>,
    /// The marked locations and marker predicates of each component by itself.
    pub markings: IndexVec<ComponentId, ExprId>,
    /// The whole marking.
    pub marked: ExprId,
    /// The controllable events that are in use.
    pub controls: Vec<Control>,
    /// The events that are in use, each with where the model enables it. Only plants have a say in an uncontrollable one.
    pub enablings: Vec<(EventId, ExprId)>,
    /// Pairs of variables of which the second mostly follows from the first: in a [`Pairing`] those of the two sides that
    /// are not shared, and under a hardware mapping its [satellites].
    pub counterparts: Vec<[VariableId; 2]>,
    /// See [`Model::strategy`].
    pub strategy: Option<String>,
    /// Only for a system that runs in the cycles of a PLC.
    pub scan: Option<Scan>,
}

/// What a system has beside its events and inputs, if it runs in cycles.
#[derive(Clone, Debug, Default)]
pub struct Scan {
    /// Each timer, with the event by which it passes a threshold.
    pub timers: Vec<(VariableId, EventId)>,
    pub outputs: Vec<ExprId>,
}

impl Scan {
    /// Whether a step is a part of reading the inputs and timers.
    pub fn is_reading(&self, label: Label) -> bool {
        label.event().is_none_or(|event| self.timers.iter().any(|&(_, own)| own == event))
    }
}

/// One way for a label to happen.
#[derive(Clone, Debug, PartialEq)]
pub struct Action {
    /// An input variable takes any value of its range, and has no guard or parts.
    pub label: Label,
    pub controllable: bool,
    pub guard: ExprId,
    /// A step takes one enabled move of each part, all at once. No two parts assign the same variable.
    pub parts: Vec<Part>,
}

/// What one automaton can do in an action.
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub pointer: VariableId,
    /// Sorted by source.
    pub moves: Vec<Move>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Move {
    /// The location that it starts in, or any.
    pub source: Option<u32>,
    /// Holds only if every assigned value is in range.
    pub guard: ExprId,
    /// All read the old state. A change of location assigns the pointer.
    pub assignments: Vec<(VariableId, ExprId)>,
}

/// States in which something that the model forbids is so, or can happen next.
#[derive(Clone, Debug)]
pub struct Hazard {
    pub rule: Rule,
    /// The step that breaks the rule, or `None` if the state itself does.
    pub event: Option<EventId>,
    pub states: ExprId,
}

/// Where a predicate counts as false only because it cannot be evaluated.
#[derive(Clone, Debug)]
pub struct Doubt {
    pub span: Span,
    pub usage: Usage,
    pub predicate: ExprId,
    pub states: ExprId,
}

/// What a predicate is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Initial,
    Marked,
    Objective,
}

/// Where one automaton or invariant lets an event happen.
#[derive(Clone, Debug)]
pub struct Gate {
    pub event: EventId,
    pub rule: Rule,
    pub kind: Kind,
    pub allows: ExprId,
}

/// Something that can be broken. A supervisor's automaton or invariant is broken by cutting an uncontrollable step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Rule {
    Automaton(AutomatonId),
    Invariant(InvariantId),
    Range(VariableId),
    /// The expressions at this place can be evaluated.
    Evaluation(Span),
}

impl Rule {
    /// Of an automaton or an invariant.
    pub fn kind(self, model: &Model) -> Option<Kind> {
        match self {
            Rule::Automaton(id) => Some(model.automata[id].kind),
            Rule::Invariant(id) => Some(model.invariants[id].kind),
            Rule::Range(_) | Rule::Evaluation(_) => None,
        }
    }

    pub fn span(self, model: &Model) -> Span {
        match self {
            Rule::Automaton(id) => model.components[model.automata[id].component].declaration.span,
            Rule::Invariant(id) => model.invariants[id].declaration.span,
            Rule::Range(id) => model.variables[id].declaration.span,
            Rule::Evaluation(span) => span,
        }
    }
}

/// An objective, with its goal and marking joined in one predicate.
#[derive(Clone, Debug)]
pub struct Task {
    pub objective: Objective,
    /// Its `from` and `within`.
    pub applies: ExprId,
    pub target: ExprId,
}

/// What the guard of a controllable event is computed from.
#[derive(Clone, Debug)]
pub struct Control {
    pub event: EventId,
    /// Where all that restricts lets it happen, even if it then leaves a range.
    pub allowed: ExprId,
    /// Where two of its edges are enabled together, with the place of the second.
    pub overlaps: Vec<(Span, ExprId)>,
}

/// A system under construction.
struct Builder<'a> {
    model: &'a Model,
    purpose: Purpose,
    system: System,
    defined: definedness::Known,
    /// The state invariants that cut steps, by the variables that they read.
    barriers: IndexVec<VariableId, Vec<(Kind, ExprId)>>,
}

impl<'a> Builder<'a> {
    /// With only the variables of a model, and some expressions.
    fn blank(model: &Model, mut exprs: Exprs, purpose: Purpose) -> System {
        let ranges: IndexVec<_, _> = model.variables.iter().map(|variable| model.range(variable.ty)).collect();
        let reads: IndexVec<_, _> =
            ranges.iter_enumerated().map(|(id, &range)| exprs.add(Expr::Variable(id, range))).collect();
        let sort_keys = reads.iter().flat_map(|&read| predicates::digits(&mut exprs, read)).collect();
        System {
            purpose,
            exprs,
            types: model.variables.iter().map(|variable| variable.ty).collect(),
            ranges,
            reads,
            sort_keys,
            valid: Exprs::TRUE,
            initial: Exprs::TRUE,
            initial_conditions: Vec::new(),
            admitted: Exprs::TRUE,
            actions: IndexVec::new(),
            hazards: Vec::new(),
            gates: Vec::new(),
            doubts: Vec::new(),
            defined: definedness::Known::default(),
            tasks: Vec::new(),
            markings: IndexVec::new(),
            marked: Exprs::TRUE,
            controls: Vec::new(),
            enablings: Vec::new(),
            counterparts: Vec::new(),
            strategy: model.strategy.clone(),
            scan: None,
        }
    }

    /// With the initial and the valid states.
    fn new(model: &'a Model, purpose: Purpose) -> Self {
        let system = Self::blank(model, model.exprs.clone(), purpose);
        let barriers = index_vec::index_vec![Vec::new(); model.variables.len()];
        let mut builder = Builder { model, purpose, system, defined: definedness::Known::default(), barriers };
        builder.add_initial();
        builder.add_state_invariants();
        builder
    }
}

impl System {
    /// Without steps, and with the initial states that a model has before its supervisors drop any.
    pub fn of_starts(model: &Model) -> Self {
        Builder::new(&relax::with_all_starts(model), Purpose::Synthesis).system
    }

    pub fn new(model: &Model, objectives: &[Objective], purpose: Purpose) -> Limited<Self> {
        let mut builder = Builder::new(model, purpose);
        builder.add_tasks(objectives);
        builder.add_actions()?;
        let mut system = System { defined: builder.defined, ..builder.system };
        if purpose != Purpose::Verification {
            let hazards =
                system.hazards.iter().filter(|hazard| purpose == Purpose::Synthesis || hazard.event.is_none());
            let avoided: Vec<_> = hazards.map(|hazard| system.exprs.not(hazard.states)).collect();
            let avoided = system.exprs.and(avoided);
            match purpose {
                Purpose::Product => system.valid = system.exprs.and([system.valid, avoided]),
                _ => system.admitted = avoided,
            }
        }
        Ok(system)
    }

    /// The same system for synthesis, in which a step that would break one of these rules is merely missing.
    pub fn ignoring(mut self, rules: &[Rule]) -> Self {
        self.hazards.retain(|hazard| !rules.contains(&hazard.rule));
        let avoided = Vec::from_iter(self.hazards.iter().map(|hazard| self.exprs.not(hazard.states)));
        Self { admitted: self.exprs.and(avoided), ..self }
    }

    /// What `admitted` is made of: the hazards of ranges that it excludes, and its other conditions.
    pub fn overflows(&self) -> (Vec<ExprId>, Vec<ExprId>) {
        let of_ranges = self.hazards.iter().filter(|it| matches!(it.rule, Rule::Range(_)));
        let of_ranges = FxHashSet::from_iter(of_ranges.map(|it| it.states));
        let conditions = if let Expr::And(all) = &self.exprs[self.admitted] { &all[..] } else { &[self.admitted] };
        let (mut overflows, mut others) = (Vec::new(), Vec::new());
        for &condition in conditions {
            match self.exprs[condition] {
                Expr::Unary(UnaryOp::Not, hazard) if of_ranges.contains(&hazard) => overflows.push(hazard),
                _ => others.push(condition),
            }
        }
        (overflows, others)
    }

    /// Where an expression of the model can be evaluated, unless that is plainly everywhere.
    pub fn where_defined(&self, expr: ExprId) -> Option<ExprId> {
        self.defined.get(&expr).copied().filter(|&defined| defined != Exprs::TRUE)
    }

    /// Whether every expression of the model can plainly be evaluated everywhere.
    pub fn is_total(&self) -> bool {
        self.defined.values().all(|&defined| defined == Exprs::TRUE)
    }

    /// Whether a variable is the location of an automaton that has several.
    pub fn is_pointer(&self, variable: VariableId) -> bool {
        matches!(self.types[variable], Type::Location(_)) && self.ranges[variable].size() > 1
    }

    /// Each variable has the first value of its range.
    pub fn lowest_state(&self) -> IndexVec<VariableId, i64> {
        self.ranges.iter().map(|range| range.low).collect()
    }

    /// The task of ordinary nonblocking.
    pub fn standard_task(&self) -> Task {
        Task { objective: Objective::standard(), applies: Exprs::TRUE, target: self.marked }
    }

    /// The events that a written automaton has: those in use, but for uncontrollable ones that can never synchronize.
    pub fn alphabet(&self) -> Vec<EventId> {
        let counts =
            |&event: &EventId| self.control(event).is_some() || !self.actions_of(Label::Event(event)).is_empty();
        self.enablings.iter().map(|&(event, _)| event).filter(counts).collect()
    }

    /// Whether some automaton has an event in its alphabet, or sends or receives on it.
    pub fn is_in_use(&self, event: EventId) -> bool {
        self.enabling(event).is_some()
    }

    pub fn enabling(&self, event: EventId) -> Option<ExprId> {
        self.enablings.binary_search_by_key(&event, |&(other, _)| other).ok().map(|index| self.enablings[index].1)
    }

    pub fn control(&self, event: EventId) -> Option<&Control> {
        self.controls.binary_search_by_key(&event, |control| control.event).ok().map(|index| &self.controls[index])
    }

    pub fn gates_of(&self, event: EventId) -> &[Gate] {
        let first = self.gates.partition_point(|gate| gate.event < event);
        &self.gates[first..self.gates.partition_point(|gate| gate.event <= event)]
    }

    pub fn actions_where(&self, wanted: impl Fn(&Action) -> bool) -> Vec<ActionId> {
        self.actions.iter_enumerated().filter(|(_, action)| wanted(action)).map(|(id, _)| id).collect()
    }

    pub fn actions_of(&self, label: Label) -> Vec<ActionId> {
        let first = self.actions.raw.partition_point(|action| action.label < label);
        let last = self.actions.raw.partition_point(|action| action.label <= label);
        (first..last).map(ActionId::new).collect()
    }
}

impl Action {
    /// The variables that it may change, in order.
    pub fn writes(&self) -> Vec<VariableId> {
        match self.label {
            Label::Input(variable) => vec![variable],
            Label::Event(_) => assigned(self.parts.iter().flat_map(|part| &part.moves)),
        }
    }

    /// Those, and the variables that decide whether it has a step and what that does, in order.
    pub fn touches(&self, exprs: &Exprs) -> Vec<VariableId> {
        let moves = self.parts.iter().flat_map(|part| &part.moves);
        let read = moves.flat_map(|step| step.assignments.iter().map(|&(_, value)| value).chain([step.guard]));
        let mut variables = exprs.support(read.chain([self.guard]));
        variables.extend(self.parts.iter().map(|part| part.pointer).chain(self.writes()));
        in_order(variables)
    }
}

impl Part {
    /// The variables that it may change, in order.
    pub fn writes(&self) -> Vec<VariableId> {
        assigned(&self.moves)
    }
}

fn assigned<'a>(moves: impl IntoIterator<Item = &'a Move>) -> Vec<VariableId> {
    in_order(moves.into_iter().flat_map(|step| &step.assignments).map(|&(target, _)| target).collect())
}

impl Builder<'_> {
    fn add_hazard(&mut self, rule: Rule, event: Option<EventId>, states: ExprId) {
        if states != Exprs::FALSE {
            self.system.hazards.push(Hazard { rule, event, states });
        }
    }
}
