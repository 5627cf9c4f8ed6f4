//! Which variables a system uses together, and how.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::slots::{Row, Slots, place};
use crate::model::{BinaryOp, Expr, ExprId, Exprs, Type, UnaryOp, VariableId};
use crate::sorting::{Sort, in_order, set_of};
use crate::system::{Action, System};
use crate::thresholds::THRESHOLDS;

/// An expression that reads more variables, such as a sum over all machines, says nothing about which of them belong
/// together. The widest conditions of ESCET's benchmarks are narrower.
const MAX_SUPPORT: usize = 64;
/// A variable selects if it has so many values, and chooses between so many cases. Below what it selects, it would
/// double the width of a diagram for each case; with fewer, that is less than an order may gain otherwise.
const MIN_CASES: usize = 6;

/// Below its partners, an automaton with a location for each makes the work on its hazards cubic in their number. With fewer
/// locations or partners that is little, and the wafer scanner took twice as much with its wafers lifted.
const MANY: u64 = 64;

/// Guards that were simplified share a few parts; those that follow a diagram, one for every few of its nodes.
const MANY_PARTS: usize = 200;

/// Variables that are used together, in order.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Group<V> {
    pub touched: Vec<V>,
    /// `None` for a predicate or an assignment.
    pub written: Option<Vec<V>>,
}

#[derive(Default)]
pub struct Usage {
    /// Each with how often it occurs.
    pub groups: IndexMap<Group<VariableId>, u32, FxBuildHasher>,
    /// Whether guards were left out, because they follow the diagram of a supervisor.
    pub has_derived_guards: bool,
    /// For each index, what it selects.
    pub selections: BTreeMap<VariableId, BTreeSet<VariableId>>,
    /// For an index that moves, and each variable that serves all its places: the slots at those.
    pub shared: BTreeMap<VariableId, BTreeSet<VariableId>>,
    /// Variables whose values meet in an assignment or a comparison.
    pub meetings: IndexSet<Vec<VariableId>, FxBuildHasher>,
}

/// The number of a set of variables, or `None` for one of more than [`MAX_SUPPORT`].
type Support = Option<u32>;

struct Survey<'a> {
    system: &'a System,
    usage: Usage,
    /// The first is empty.
    sets: IndexSet<Vec<VariableId>, FxBuildHasher>,
    unions: FxHashMap<(u32, u32), Support>,
    supports: Vec<Support>,
    /// The expressions that were looked into.
    seen: FxHashSet<ExprId>,
    slots: Slots,
    /// The second of two [counterparts](System::counterparts) goes where the first does.
    leaders: FxHashMap<VariableId, VariableId>,
}

impl Usage {
    pub fn of(system: &System) -> Self {
        let (usage, unions, supports, seen, slots) = Default::default();
        let leaders = system.counterparts.iter().map(|&[first, second]| (second, first)).collect();
        let mut survey =
            Survey { system, usage, sets: IndexSet::from_iter([Vec::new()]), unions, supports, seen, slots, leaders };
        for id in (0..system.exprs.len()).map(ExprId::new) {
            let support = survey.support(id);
            survey.supports.push(support);
        }
        let derived = survey.derived_automata();
        survey.usage.has_derived_guards = !derived.is_empty();
        system.actions.iter().for_each(|action| survey.action(action, &derived));
        for predicate in state_predicates(system) {
            let touched = survey.read(predicate);
            survey.link(touched, None);
        }
        survey.usage.meetings.extend(system.counterparts.iter().map(|pair| in_order(pair.to_vec())));
        survey.dispatchers();
        std::mem::take(&mut survey.slots).rows(MIN_CASES).for_each(|row| survey.row(row));
        survey.usage
    }
}

impl Survey<'_> {
    fn support(&mut self, id: ExprId) -> Support {
        match self.system.exprs[id] {
            Expr::Variable(variable, _) | Expr::At(variable, _) if self.system.ranges[variable].size() > 1 => {
                Some(self.sets.insert_full(vec![variable]).0 as u32)
            }
            ref expr => {
                let mut support = Some(0);
                expr.for_each_operand(|operand| {
                    support =
                        support.zip(self.supports[operand.index()]).and_then(|(a, b)| self.union(a.min(b), a.max(b)));
                });
                support
            }
        }
    }

    fn union(&mut self, first: u32, second: u32) -> Support {
        if first == 0 || first == second {
            return Some(second);
        }
        *self.unions.entry((first, second)).or_insert_with(|| {
            let union = in_order([&self.sets[first as usize][..], &self.sets[second as usize]].concat());
            (union.len() <= MAX_SUPPORT).then(|| self.sets.insert_full(union).0 as u32)
        })
    }

    /// What an expression reads, if that is little enough to matter.
    fn variables(&self, id: ExprId) -> &[VariableId] {
        &self.sets[self.supports[id.index()].unwrap_or(0) as usize]
    }

    /// Notes what happens inside an expression, and gives the variables that it ties to its user.
    fn read(&mut self, root: ExprId) -> Vec<VariableId> {
        let exprs = &self.system.exprs;
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if self.variables(id).len() < 2 && self.supports[id.index()].is_some() || !self.seen.insert(id) {
                continue;
            }
            exprs[id].for_each_operand(|operand| pending.push(operand));
            match &exprs[id] {
                Expr::And(parts) | Expr::Or(parts) => parts.iter().for_each(|&part| self.counts_if(part, id, None)),
                Expr::If(branches, _) => branches.iter().for_each(|&(test, value)| self.counts_if(test, value, None)),
                _ => {}
            }
            if let Expr::Binary(op, left, right) = exprs[id]
                && op.compares()
                && !matches!(op, BinaryOp::Implies | BinaryOp::Iff)
            {
                self.meeting(None, &[left, right]);
            }
        }
        match &exprs[root] {
            Expr::And(operands) if self.supports[root.index()].is_none() => {
                operands.iter().flat_map(|&operand| self.variables(operand)).copied().collect()
            }
            _ => self.variables(root).to_vec(),
        }
    }

    /// Notes that what an expression reads, and perhaps one more variable, count where a test holds.
    fn counts_if(&mut self, test: ExprId, expr: ExprId, other: Option<VariableId>) {
        if let Some(place) = place(&self.system.exprs, test) {
            let read = &self.sets[self.supports[expr.index()].unwrap_or(0) as usize];
            self.slots.note(place, read.iter().copied().chain(other));
        }
    }

    /// Notes whose values meet in some expressions and the variable that gets the result, and what picks among them.
    fn meeting(&mut self, target: Option<VariableId>, roots: &[ExprId]) {
        let exprs = &self.system.exprs;
        let (mut pending, mut met, mut tests) = (set_of(roots.iter().copied()), Vec::from_iter(target), Vec::new());
        while let Some(id) = pending.pop_last() {
            match exprs[id] {
                Expr::Variable(variable, _) => met.push(variable),
                Expr::If(ref branches, otherwise) => {
                    pending.extend(branches.iter().map(|branch| branch.1).chain([otherwise]));
                    tests.extend(branches.iter().flat_map(|branch| self.variables(branch.0)));
                }
                Expr::Lookup(_, ref arguments) => {
                    tests.extend(arguments.iter().flat_map(|&argument| self.variables(argument).repeat(MIN_CASES)));
                }
                Expr::Binary(op, ..) if op.compares() => {}
                Expr::And(_) | Expr::Or(_) => {}
                ref expr => expr.for_each_operand(|operand| pending.extend([operand])),
            }
        }
        let met = in_order(met);
        self.select(tests, |_| met.clone());
        self.usage.meetings.extend((met.len() > 1).then_some(met));
    }

    /// `tests` has a variable once for each case that it decides on.
    fn select(&mut self, mut tests: Vec<VariableId>, selected: impl Fn(VariableId) -> Vec<VariableId>) {
        tests.order();
        for cases in tests.chunk_by(|a, b| a == b).filter(|cases| cases.len() >= MIN_CASES) {
            if self.system.ranges[cases[0]].size() >= MIN_CASES as u64 {
                let others = selected(cases[0]).into_iter().filter(|&other| other != cases[0]);
                self.usage.selections.entry(cases[0]).or_default().extend(others);
            }
        }
    }

    /// The automata that only have guards, with so many parts that these were written from a diagram. They are small in
    /// the order of that diagram, which is one that the model has without them.
    fn derived_automata(&self) -> Vec<VariableId> {
        let (system, mut guards) = (self.system, BTreeMap::<_, Option<Vec<_>>>::new());
        let parts = system.actions.iter().flat_map(|action| &action.parts);
        for part in parts.filter(|part| system.ranges[part.pointer].size() == 1) {
            let known = guards.entry(part.pointer).or_insert(Some(Vec::new()));
            known.take_if(|_| !part.writes().is_empty());
            known.iter_mut().for_each(|known| known.extend(part.moves.iter().map(|step| step.guard)));
        }
        let is_derived = |(_, exprs): &(_, Vec<ExprId>)| {
            let shared_parts = exprs.iter().filter(|&&id| matches!(system.exprs[id], Expr::Named(..)));
            shared_parts.count() > MANY_PARTS.max(system.ranges.len() / 4)
        };
        let exprs =
            guards.into_iter().filter_map(|(pointer, guards)| Some((pointer, system.exprs.subexpressions(guards?))));
        exprs.filter(is_derived).map(|(pointer, _)| pointer).collect()
    }

    fn action(&mut self, action: &Action, ignored: &[VariableId]) {
        let (mut touched, mut decisions) = (self.read(action.guard), Vec::new());
        let mut conditions = self.system.exprs.conjuncts(action.guard);
        let parts: Vec<_> = action.parts.iter().filter(|part| !ignored.contains(&part.pointer)).collect();
        for part in &parts {
            touched.push(part.pointer);
            for step in &part.moves {
                let mut tested = self.read(step.guard);
                touched.extend(&tested);
                tested.push(part.pointer);
                let tests = self.system.exprs.conjuncts(step.guard);
                conditions.extend(&tests);
                tests.iter().for_each(|&test| self.counts_if(test, Exprs::TRUE, Some(part.pointer)));
                for &(target, value) in step.assignments.iter().filter(|&&(target, _)| target != part.pointer) {
                    let read = self.read(value);
                    touched.extend(&read);
                    self.meeting(Some(target), &[value]);
                    self.slots.moving.extend(read.contains(&target).then_some(target));
                    tests.iter().for_each(|&test| self.counts_if(test, value, Some(target)));
                    // In a relay of values, each assignment ties two of the many that one event touches.
                    if step.assignments.len() > 1 || parts.len() > 1 {
                        self.link([&read[..], &[target]].concat(), None);
                    }
                    if let Expr::If(branches, _) = &self.system.exprs[value] {
                        branches.iter().for_each(|&(test, _)| self.counts_if(test, Exprs::TRUE, Some(target)));
                        decisions
                            .extend(branches.iter().flat_map(|arm| self.variables(arm.0)).map(|&test| (test, target)));
                    }
                    if part.moves.len() >= MIN_CASES && step.assignments.len() < MIN_CASES {
                        decisions.extend(tested.iter().map(|&test| (test, target)));
                    }
                }
            }
        }
        let decisions = in_order(decisions);
        let targets = |index| decisions.iter().filter(|pair| pair.0 == index).map(|pair| pair.1).collect();
        self.select(decisions.iter().map(|pair| pair.0).collect(), targets);
        touched.extend(action.writes());
        self.link(touched, Some(action.writes()));
        self.link_conditions(conditions);
    }

    /// Each condition of an action's guards links its own variables too. A guard is about as wide as the number of its
    /// conditions that are under way, so "one sign of each pair is on" wants the pairs together.
    fn link_conditions(&mut self, conditions: Vec<ExprId>) {
        for condition in in_order(conditions) {
            if self.variables(condition).len() > 1 {
                self.link(self.variables(condition).to_vec(), None);
            }
        }
    }

    /// An automaton with a location for each of many partners, such as a crane that serves machines, selects them too.
    fn dispatchers(&mut self) {
        let (system, mut partners) = (self.system, BTreeMap::<_, BTreeSet<VariableId>>::new());
        let size = |variable: VariableId| system.ranges[variable].size();
        for written in self.usage.groups.keys().filter_map(|group| group.written.as_ref()) {
            for &pointer in
                written.iter().filter(|&&it| matches!(system.types[it], Type::Location(_)) && size(it) >= MANY)
            {
                partners.entry(pointer).or_default().extend(written.iter().filter(|&&it| size(it) < MANY));
            }
        }
        for (pointer, partners) in partners.into_iter().filter(|(_, partners)| partners.len() as u64 >= MANY) {
            self.usage.selections.entry(pointer).or_default().extend(partners);
        }
    }

    fn row(&mut self, Row { index, slots, shared }: Row) {
        slots.windows(2).for_each(|pair| self.link(pair.concat(), None));
        let is_narrow = |&it: &VariableId| (2..=THRESHOLDS.digit_values).contains(&self.system.ranges[it].size());
        for variable in shared.into_iter().chain([index]).filter(is_narrow) {
            self.usage.shared.entry(variable).or_default().extend(slots.iter().flatten());
        }
    }

    fn link(&mut self, touched: Vec<VariableId>, written: Option<Vec<VariableId>>) {
        let varying = |mut variables: Vec<VariableId>| {
            variables.retain(|&variable| self.system.ranges[variable].size() > 1);
            variables.iter_mut().for_each(|variable| *variable = *self.leaders.get(variable).unwrap_or(variable));
            in_order(variables)
        };
        let group = Group { touched: varying(touched), written: written.map(varying) };
        if group.touched.len() > 1 {
            *self.usage.groups.entry(group).or_default() += 1;
        }
    }
}

/// The independent conditions that invariants, markings and initial states are made of. In a tower of rooms that
/// cats and mice may not share, nothing else ties the two counters of a room.
fn state_predicates(system: &System) -> Vec<ExprId> {
    let invariants = system.hazards.iter().filter(|hazard| hazard.event.is_none()).map(|hazard| (hazard.states, false));
    let wanted = system.tasks.iter().map(|task| task.target).chain([system.valid, system.initial]);
    let mut pending = set_of(invariants.chain(wanted.map(|predicate| (predicate, true))));
    let mut found = Vec::new();
    while let Some((id, positive)) = pending.pop_last() {
        match (&system.exprs[id], positive) {
            (Expr::And(operands), true) | (Expr::Or(operands), false) => {
                pending.extend(operands.iter().map(|&operand| (operand, positive)));
            }
            (&Expr::Named(_, value), _) => pending.extend([(value, positive)]),
            (&Expr::Unary(UnaryOp::Not, operand), _) => pending.extend([(operand, !positive)]),
            _ => found.push(id),
        }
    }
    found
}
