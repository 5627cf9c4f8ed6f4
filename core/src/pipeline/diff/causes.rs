//! Where a difference shows, and what causes it.

use super::pairs::Aspect;
use super::{Diff, Difference, failures};
use crate::diagram::Diagram;
use crate::limits::Limited;
use crate::model::{ComponentId, ExprId, Exprs, Kind, Label, VariableId};
use crate::pipeline::engine::ask;
use crate::source::Span;
use crate::space::{Space, State};
use crate::symbolic;
use crate::synthesis::{Chain, Trace, Tracer};
use crate::system::{Rule, System, broken_state_invariants};

pub struct Account {
    /// Over the variables of the pairing, and exact on the pairs reached or the initial states. `None` if too large.
    pub condition: Option<(Exprs, ExprId)>,
    /// For a step: the same, but exact only where its own side has the step, and so without what both sides ask for it.
    pub narrowing: Option<(Exprs, ExprId)>,
    pub reasons: Vec<Reason>,
    /// On the side that has the difference. It ends with the step that only that side has, if that has a next state.
    pub trace: Option<Trace>,
}

/// What keeps the other side from doing the same, in its own ids.
pub enum Reason {
    /// It does not declare the event or input.
    Undeclared,
    /// No automaton takes part in the event.
    Unused,
    /// Nothing disables it, but it has no step, as a channel without a partner has none.
    NoTransition,
    /// It has no supervisor, or no initial state.
    Empty,
    /// The rule disables the event in this state.
    Disables(Rule, Label, State),
    /// The state invariant or the range rules out the next state, or the start.
    Excludes(Rule),
    /// Synthesis removed the next state, or the start.
    Removed(Box<Chain>),
    /// The initial condition at this place.
    Initial(Span),
    Unmarked(ComponentId),
    /// It has outcomes or starts too, but none that agrees.
    NoPartner,
    /// The step fails on this rule, which is one of the side that has the difference.
    Fails(Rule),
}

impl Diff {
    pub(super) fn account(&mut self, index: usize, wants_trace: bool) -> Limited<Account> {
        let Difference { aspect, side, ref states, .. } = self.differences[index];
        let states = states.clone();
        let whole = if aspect == Aspect::Start { self.pairs.starts(side)? } else { self.pairs.reached.clone() };
        let condition = symbolic::condition(&mut self.pairs.joint.space, &self.pairing.model, &states, &whole)?;
        let mut narrowing = None;
        if let Aspect::Step(label @ Label::Event(_)) = aspect {
            let enabled = self.pairs.enabled(side, label, &whole)?;
            let enabled = self.pairs.joint.space.or(&enabled, &states)?;
            narrowing = symbolic::condition(&mut self.pairs.joint.space, &self.pairing.model, &states, &enabled)?;
        }
        let mut reasons = match aspect {
            Aspect::Start => self.why_no_start(1 - side, &states)?,
            Aspect::Step(label) => self.why_no_step(1 - side, label, &states)?,
            Aspect::Marking => {
                let markings = self.versions[1 - side].solved.system.markings.clone();
                let unmarked = self.failing(1 - side, markings.into_iter_enumerated(), &states)?.0;
                unmarked.into_iter().map(|(component, _)| Reason::Unmarked(component)).collect()
            }
        };
        reasons.extend(reasons.is_empty().then_some(Reason::NoTransition));
        let trace = if wants_trace { self.trace(aspect, side, &states)? } else { None };
        Ok(Account { condition, narrowing, reasons, trace })
    }

    /// The items whose predicate of a side is false in some of `states`, each with such a state, and the other states.
    fn failing<T>(
        &mut self,
        side: usize,
        items: impl IntoIterator<Item = (T, ExprId)>,
        states: &Diagram,
    ) -> Limited<(Vec<(T, State)>, Diagram)> {
        let (space, embedding) = (&mut self.pairs.joint.space, &self.pairing.embeddings[side]);
        let (mut failing, mut rest) = (Vec::new(), states.clone());
        for (item, predicate) in items.into_iter().filter(|item| item.1 != Exprs::TRUE) {
            let holds = space.filter(states, embedding.exprs[predicate])?;
            let fails = space.minus(states, &holds)?;
            failing.extend(space.pick(&fails).map(|state| (item, embedding.state(&state))));
            rest = space.and(&rest, &holds)?;
        }
        Ok((failing, rest))
    }

    fn why_no_start(&mut self, side: usize, states: &Diagram) -> Limited<Vec<Reason>> {
        let (system, is_empty) = (self.versions[side].solved.system.clone(), self.pairs.starts(side)?.is_empty());
        let space = &mut self.pairs.joint.space;
        let initial = space.and(states, &self.pairs.sides[side].initial)?;
        let dropped = space.minus(&initial, &self.pairs.states[side])?;
        let mut reasons = Vec::from_iter(is_empty.then_some(Reason::Empty));
        if let Some(state) = space.pick(&dropped) {
            reasons.extend(self.why_not_in(side, self.pairing.embeddings[side].state(&state))?);
            return Ok(reasons);
        }
        // A condition on a variable that only this side has fails for some of its values, whatever the start.
        let (exprs, own) = (&self.pairing.embeddings[side].exprs, &self.pairing.own[side]);
        let is_shared = |it: ExprId| self.pairing.joint.exprs.support([exprs[it]]).iter().all(|it| !own.contains(it));
        let conditions = Vec::from_iter(system.initial_conditions.iter().copied().filter(|it| is_shared(it.1)));
        reasons.extend(self.failing(side, conditions, states)?.0.into_iter().map(|(span, _)| Reason::Initial(span)));
        reasons.extend(reasons.is_empty().then_some(Reason::NoPartner));
        Ok(reasons)
    }

    fn why_no_step(&mut self, side: usize, label: Label, states: &Diagram) -> Limited<Vec<Reason>> {
        let Some(own) = self.pairing.own_label(side, label) else { return Ok(vec![Reason::Undeclared]) };
        let (system, mut reasons) = (self.versions[side].solved.system.clone(), Vec::new());
        if own.event().is_some_and(|event| !system.is_in_use(event)) {
            return Ok(vec![Reason::Unused]);
        }
        let mut rest = states.clone();
        for (_, rule, conditions) in
            failures(&self.versions[1 - side], &self.pairing, 1 - side).into_iter().filter(|it| it.0 == label)
        {
            let fails = self.pairs.joint.space.filter_values(&rest, &conditions.map(|it| (it, 1)))?;
            reasons.extend((!fails.is_empty()).then_some(Reason::Fails(rule)));
            rest = self.pairs.joint.space.minus(&rest, &fails)?;
        }
        let gates = own.event().into_iter().flat_map(|event| system.gates_of(event));
        let gates = gates.filter(|gate| self.versions[side].is_synthesized() || gate.kind != Kind::Requirement);
        let gates = Vec::from_iter(gates.map(|gate| (gate.rule, gate.allows)));
        let (disabling, rest) = self.failing(side, gates, &rest)?;
        reasons.extend(disabling.into_iter().map(|(rule, state)| Reason::Disables(rule, own, state)));

        let Some(source) = self.pairs.joint.space.pick(&rest) else { return Ok(reasons) };
        let mut state = self.pairing.embeddings[side].state(&source);
        if let (Label::Input(input), Label::Input(joint)) = (own, label) {
            let Some(target) = self.lonely_outcome(1 - side, label, &source)? else { return Ok(reasons) };
            let place = &self.pairing.embeddings[side].places[input];
            state[input] = place.value(&target);
            let is_own = place.joint(state[input]) == target[joint] && system.ranges[input].contains(state[input]);
            reasons.extend(if is_own {
                self.why_not_in(side, state)?
            } else {
                Some(Reason::Excludes(Rule::Range(input)))
            });
        } else if !self.pairs.outcomes(side, label, &source)?.is_empty() {
            reasons.push(Reason::NoPartner);
        } else {
            let mut actions = system.actions_of(own).into_iter();
            let Some(values) = actions.find_map(|it| system.best_step(&system.actions[it], &state, |_| 0)) else {
                reasons.extend(failure(&system, own, &state).map(Reason::Excludes));
                return Ok(reasons);
            };
            values.into_iter().for_each(|(variable, value)| state[variable] = value);
            reasons.extend(self.why_not_in(side, state)?);
        }
        Ok(reasons)
    }

    /// Why a side keeps out of one of its own states.
    fn why_not_in(&mut self, side: usize, state: State) -> Limited<Option<Reason>> {
        let is_synthesized = self.versions[side].is_synthesized();
        let solved = &mut self.versions[side].solved;
        let restricts = |kind| kind == Kind::Plant || kind == Kind::Supervisor || is_synthesized;
        let broken = broken_state_invariants(&solved.model, &state);
        if let Some(id) = broken.into_iter().find(|&id| restricts(solved.model.invariants[id].kind)) {
            return Ok(Some(Reason::Excludes(Rule::Invariant(id))));
        }
        if !is_synthesized {
            return Ok(None);
        }
        ask!(&mut solved.solution, |solution| {
            let here = solution.problem.space.singleton(&state)?;
            Ok(solution.chain(&here)?.map(|chain| Reason::Removed(chain.into())))
        })
    }

    /// A state that one side gets to from a pair, and that has no partner.
    fn lonely_outcome(&mut self, side: usize, label: Label, source: &State) -> Limited<Option<State>> {
        let (outcomes, here) = (self.pairs.outcomes(side, label, source)?, self.pairs.joint.space.singleton(source)?);
        let (partners, space) = (self.pairs.successors(label, &here)?, &mut self.pairs.joint.space);
        let [partnered, _] = space.choices(&partners, &self.pairing.own[1 - side])?;
        let mut lonely = space.minus(&outcomes, &partnered)?;
        if label.event().is_none() {
            lonely = space.minus(&lonely, &here)?;
        }
        Ok(space.pick(&lonely))
    }

    fn trace(&mut self, aspect: Aspect, side: usize, states: &Diagram) -> Limited<Option<Trace>> {
        let problem = &mut self.pairs.joint;
        let trace = match (aspect, &mut self.tracer) {
            (Aspect::Start, _) => problem.space.pick(states).map(Trace::at),
            (_, Some(tracer)) => tracer.to(problem, states)?,
            (_, empty) => empty
                .insert(Tracer::from_initial(problem, &self.pairs.reached)?.for_many_goals())
                .to(problem, states)?,
        };
        let Some(mut trace) = trace.filter(|trace| self.is_common(trace)) else { return Ok(None) };
        if let Aspect::Step(label) = aspect {
            let outcome = self.lonely_outcome(side, label, trace.end())?;
            trace.steps.extend(outcome.map(|state| (label, state)));
        }
        let embedding = &self.pairing.embeddings[side];
        let step =
            |(label, state): &(Label, State)| Some((self.pairing.own_label(side, *label)?, embedding.state(state)));
        let steps = trace.steps.iter().map(step).collect::<Option<_>>();
        Ok(steps.map(|steps| Trace { start: embedding.state(&trace.start), steps, shortest: trace.shortest }))
    }

    /// The greedy search for a trace lets each side choose a move by itself, and does not see that they have to agree.
    fn is_common(&self, trace: &Trace) -> bool {
        let (system, before) =
            (&self.pairing.joint, [&trace.start].into_iter().chain(trace.steps.iter().map(|it| &it.1)));
        let mut steps = trace.steps.iter().zip(before);
        steps.all(|((label, after), before)| system.replayed(&system.actions_of(*label), before, after).is_ok())
    }
}

/// The range that an event would leave in a state, or the expression that it would fail on.
fn failure(system: &System, label: Label, state: &State) -> Option<Rule> {
    let mut hazards = system.hazards.iter().filter(|it| it.event == label.event());
    hazards.find(|it| system.holds(it.states, state)).map(|it| it.rule).or_else(|| {
        // In synthesis, a controllable event has no hazards.
        let parts = system.actions_of(label).into_iter().flat_map(|it| &system.actions[it].parts);
        let moves = parts.flat_map(|part| {
            part.moves.iter().filter(|step| step.source.is_none_or(|it| state[part.pointer] == i64::from(it)))
        });
        let is_outside = |it: &&(VariableId, ExprId)| !system.ranges[it.0].contains(system.exprs.evaluate(it.1, state));
        moves.flat_map(|step| &step.assignments).find(is_outside).map(|it| Rule::Range(it.0))
    })
}
