//! State invariants as conditions on the events that could break them, since the code generators take none.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::model::{
    AutomatonId, Communication, Declaration, Edge, EventId, Expr, ExprId, Exprs, Form, Invariant, Kind, Model, Table,
    UnaryOp, Update, VariableId, Verbatim,
};
use crate::source::{Code, Diagnostic};

/// The text of a condition grows with them.
const MAX_COMBINATIONS: usize = 1 << 10;

/// An edge of each of some automata.
#[derive(Clone, Default)]
struct Combination {
    /// With the source and the index of each. A monitor that stays where it is has none.
    edges: Vec<(AutomatonId, u32, usize)>,
    conditions: Vec<ExprId>,
    values: BTreeMap<VariableId, ExprId>,
}

impl Model {
    /// Adds the conditions, and leaves the invariants. No supervisor may disable an uncontrollable event.
    pub(super) fn guard_state_invariants(&mut self) -> Result<(), Diagnostic> {
        let mut invariants = Vec::new();
        for invariant in self.invariants.clone().into_iter().filter(|it| it.form == Form::State) {
            let owner = self.components[invariant.declaration.scope].automaton.zip(invariant.location);
            let applies = owner.map_or(Exprs::TRUE, |(automaton, location)| self.at(automaton, location));
            let elsewhere = self.exprs.not(applies);
            let predicate = self.exprs.or([elsewhere, invariant.predicate]);
            invariants.push((self.exprs.support([predicate]), Invariant { predicate, ..invariant }));
        }
        for event in self.events.indices().filter(|_| !invariants.is_empty()) {
            let written = Vec::from_iter(self.automata.indices().flat_map(|id| self.written_by(id, event)));
            let at_stake = Vec::from_iter(invariants.iter().filter(|(read, it)| {
                (it.kind == Kind::Plant || self.events[event].controllable)
                    && written.iter().any(|it| read.contains(it))
            }));
            let Some((_, first)) = at_stake.first() else { continue };
            let predicate = self.exprs.and(at_stake.iter().map(|(_, it)| it.predicate));
            let Some(predicate) = self.keep_true(event, predicate) else {
                let name = self.event_name(event);
                let message = format!("this state invariant cannot be written as a condition on `{name}`");
                let help =
                    format!("generated code has no state invariants; say when `{name}` may happen, with `needs`");
                return Err(Diagnostic::error(message).code(Code::Unsupported).at(first.declaration.span).help(help));
            };
            let (declaration, form) = (Declaration::default(), Form::Needs(event));
            let condition = Invariant { declaration, kind: first.kind, location: None, form, predicate };
            self.invariants.extend((predicate != Exprs::TRUE).then_some(condition));
        }
        Ok(())
    }

    fn written_by(&self, id: AutomatonId, event: EventId) -> Vec<VariableId> {
        let automaton = &self.automata[id];
        let writes = |(source, edge): (u32, &Edge)| {
            Vec::from_iter(
                edge.assignments().map(|it| it.0).chain((edge.target != source).then_some(automaton.pointer)),
            )
        };
        automaton.edges().filter(|(_, edge)| edge.has(event)).flat_map(writes).collect()
    }

    /// Where an event has an outcome in which a predicate holds. Of several outcomes, the edges keep the first such.
    fn keep_true(&mut self, event: EventId, predicate: ExprId) -> Option<ExprId> {
        let (read, mut combinations) = (self.exprs.support([predicate]), vec![Combination::default()]);
        let mut forking = Vec::new();
        for id in self.automata.indices() {
            if self.written_by(id, event).iter().any(|written| read.contains(written)) {
                let options = self.options(id, event)?;
                let is_fork = |pair: &[Combination]| matches!((&pair[0].edges[..], &pair[1].edges[..]), ([one], [other]) if one.1 == other.1);
                forking.extend(options.windows(2).any(is_fork).then_some(id));
                (combinations.len() * options.len() <= MAX_COMBINATIONS).then_some(())?;
                combinations =
                    combinations.iter().flat_map(|one| options.iter().map(|other| one.with(other))).collect();
            }
        }
        let mut holding = Vec::new();
        for Combination { conditions, values, .. } in &combinations {
            let afterwards = self.substituted(predicate, values);
            holding.push(self.exprs.and(conditions.iter().copied().chain([afterwards])));
        }
        let mut chosen = BTreeMap::<_, Vec<_>>::new();
        for (index, combination) in combinations.iter().enumerate().filter(|_| !forking.is_empty()) {
            let earlier = self.exprs.or(holding[..index].iter().copied());
            let conditions = [self.exprs.not(earlier), holding[index]];
            for &edge in combination.edges.iter().filter(|edge| forking.contains(&edge.0)) {
                chosen.entry(edge).or_default().push(self.exprs.and(conditions));
            }
        }
        for ((id, source, index), conditions) in chosen.into_iter().rev() {
            let (guard, edges) = (self.exprs.or(conditions), &mut self.automata[id].locations[source as usize].edges);
            let own = Edge { events: vec![(event, Communication::Synchronize)], guard, ..edges[index].clone() };
            edges[index].events.retain(|it| it.0 != event);
            edges.insert(index + 1, own);
            edges.retain(|edge| !edge.events.is_empty());
        }
        Some(self.exprs.or(holding))
    }

    /// What one automaton can do in an event, unless it is at one end of a channel.
    fn options(&mut self, id: AutomatonId, event: EventId) -> Option<Vec<Combination>> {
        let (automaton, mut options) = (self.automata[id].clone(), Vec::new());
        automaton.alphabet.contains(&event).then_some(())?;
        for (location, source) in automaton.locations.iter().zip(0..) {
            for (index, edge) in location.edges.iter().enumerate().filter(|(_, edge)| edge.has(event)) {
                let mut values = self.values_after(&edge.updates);
                values.insert(automaton.pointer, self.exprs.add(Expr::Int(edge.target.into())));
                let conditions = vec![self.at(id, source), edge.guard];
                options.push(Combination { edges: vec![(id, source, index)], conditions, values });
            }
        }
        if automaton.monitors.contains(&event) {
            let enabled = Vec::from_iter(options.iter().map(|it| self.exprs.and(it.conditions.iter().copied())));
            let any = self.exprs.or(enabled);
            options.push(Combination { conditions: vec![self.exprs.not(any)], ..Combination::default() });
        }
        Some(options)
    }

    fn values_after(&mut self, updates: &[Update]) -> BTreeMap<VariableId, ExprId> {
        let mut values = BTreeMap::new();
        for update in updates {
            match update {
                &Update::Assign(variable, value) => _ = values.insert(variable, value),
                Update::If { branches, otherwise } => {
                    let cases = Vec::from_iter(branches.iter().map(|(test, body)| (*test, self.values_after(body))));
                    let otherwise = self.values_after(otherwise);
                    for &variable in cases.iter().flat_map(|(_, it)| it.keys()).chain(otherwise.keys()) {
                        let kept = self.read(variable);
                        let value = |values: &BTreeMap<_, _>| values.get(&variable).copied().unwrap_or(kept);
                        let cases = cases.iter().map(|(test, values)| (*test, value(values))).collect();
                        values.insert(variable, self.exprs.add(Expr::If(cases, value(&otherwise))));
                    }
                }
            }
        }
        values
    }

    /// A location pointer gets a constant.
    fn substituted(&mut self, root: ExprId, values: &BTreeMap<VariableId, ExprId>) -> ExprId {
        let (exprs, mut results) = (&mut self.exprs, FxHashMap::default());
        for id in exprs.subexpressions([root]) {
            let result = match exprs[id].map_operands(|operand| results[&operand]) {
                Expr::Variable(variable, _) => values.get(&variable).copied().unwrap_or(id),
                Expr::At(pointer, location) => match values.get(&pointer) {
                    Some(&target) => exprs.add(Expr::Bool(exprs.constant(target) == Some(location.into()))),
                    None => id,
                },
                same if same == exprs[id] => id,
                Expr::Named(_, value) => value,
                Expr::And(operands) => exprs.and(operands),
                Expr::Or(operands) => exprs.or(operands),
                Expr::Unary(UnaryOp::Not, operand) => exprs.not(operand),
                Expr::Lookup(table, arguments) => {
                    let table = exprs.tables.push(Table { source: Verbatim::default(), ..exprs.tables[table].clone() });
                    exprs.add(Expr::Lookup(table, arguments))
                }
                other => exprs.add(other),
            };
            results.insert(id, result);
        }
        results[&root]
    }
}

impl Combination {
    fn with(&self, other: &Self) -> Self {
        let mut both = self.clone();
        both.edges.extend(&other.edges);
        both.conditions.extend(&other.conditions);
        both.values.extend(&other.values);
        both
    }
}
