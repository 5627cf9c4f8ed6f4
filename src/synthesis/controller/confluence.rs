//! Confluence: from no reachable state do controllable events lead to two different states at rest.
//!
//! That takes a *race*: a state with two controllable events, of which one changes what the other touches. Going on from one state
//! of each race finds most violations. For the rest, two states at rest differ in a variable that a race can influence.
//! So for each of those the states at rest are split by their value, and searched back from: two searches that meet
//! show a violation. No relation on pairs of states is needed.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;

use super::actions::Controller;
use crate::limits::{Limit, Limited};
use crate::model::VariableId;
use crate::space::Direction::{Backward, Forward};
use crate::space::{Space, State};
use crate::synthesis::objective::Problem;
use crate::synthesis::trace::Trace;
use crate::synthesis::verify::Verifier;
use crate::system::ActionId;

pub struct Divergence {
    /// From an initial state, unless it is too long to give.
    pub run: Option<Trace>,
    /// From its end to two states at rest, unless they are too long to give.
    pub ways: Option<[Trace; 2]>,
    /// One that those differ in.
    pub variable: VariableId,
}

impl<S: Space> Controller<S> {
    /// Two ways from one state to rest, if there are such.
    pub fn divergence(&mut self, verifier: &mut Verifier<S>) -> Limited<Option<Divergence>> {
        let (system, mut racing) = (verifier.problem.system.clone(), BTreeSet::new());
        let Some(start) = verifier.problem.space.pick(&verifier.problem.initial) else { return Ok(None) };
        for (pair, states) in self.races(verifier)? {
            let Some(state) = verifier.problem.space.pick_near(&states, &start) else { continue };
            racing.insert(pair);
            if let Some(divergence) = self.diverging_from(verifier, &state)? {
                return Ok(Some(divergence));
            }
        }

        let mut cones = IndexMap::<_, Vec<_>>::new();
        for variable in system.ranges.indices() {
            let writers = self.influence.writers(variable).iter().copied();
            cones.entry(self.influence.cone(writers, |it| system.actions[it].controllable)).or_default().push(variable);
        }
        cones.retain(|cone, _| racing.iter().any(|pair| pair.iter().all(|it| cone.binary_search(it).is_ok())));
        cones.sort_by_key(|cone, _| cone.len());
        for (cone, variables) in &cones {
            // Two ways to rest are two ways for these controllable events alone. The converse needs the others to come to rest.
            let steps = verifier.problem.space.steps(cone, &[])?;
            let rest = verifier.without_step(&steps)?;
            for &variable in variables {
                if fork(verifier, variable, &rest, &steps)?.is_none() {
                    continue;
                }
                let rest = self.rest(verifier)?;
                if let Some(states) = fork(verifier, variable, &rest, &self.steps)? {
                    let state = verifier.problem.space.pick_near(&states, &start).expect("a fork has a state");
                    let divergence = self.diverging_from(verifier, &state)?;
                    return divergence
                        .map(Some)
                        .ok_or(Limit::Internal("a state comes to rest in two ways, and in one"));
                }
            }
        }
        Ok(None)
    }

    /// The pairs of controllable events of which one disturbs the other, with the reachable states that have both.
    fn races(&self, verifier: &mut Verifier<S>) -> Limited<Vec<([ActionId; 2], S::Set)>> {
        let (Problem { space, system, universe, .. }, mut enabling) = (&mut verifier.problem, BTreeMap::new());
        for &controllable in &self.controllables {
            let single = space.steps(&[controllable], &[])?;
            enabling.insert(controllable, space.image(Backward, universe, universe, &single)?);
        }
        let mut pairs = BTreeSet::new();
        for &controllable in &self.controllables {
            let control = system.actions[controllable].label.event().and_then(|event| system.control(event));
            let may_fork = control.is_some_and(|control| !control.overlaps.is_empty());
            let others =
                self.influence.disturbing(controllable).into_iter().filter(|other| enabling.contains_key(other));
            pairs.extend(
                others
                    .filter(|&other| other != controllable || may_fork)
                    .map(|it| [it.min(controllable), it.max(controllable)]),
            );
        }
        let mut races = Vec::new();
        for pair in pairs {
            let both = space.and(&enabling[&pair[0]], &enabling[&pair[1]])?;
            races.push((pair, space.and(&both, &verifier.reachable)?));
        }
        Ok(races)
    }

    /// Two ways to rest from this state, if it has such.
    fn diverging_from(&self, verifier: &mut Verifier<S>, state: &State) -> Limited<Option<Divergence>> {
        let space = &mut verifier.problem.space;
        let here = space.singleton(state)?;
        let ahead = space.reach(Forward, &here, &verifier.reachable, &self.steps, None)?;
        let busy = space.image(Backward, &ahead, &ahead, &self.steps)?;
        let ends = space.minus(&ahead, &busy)?;
        let Some(first) = space.pick_near(&ends, state) else { return Ok(None) };
        let one = space.singleton(&first)?;
        let others = space.minus(&ends, &one)?;
        let Some(second) = space.pick_near(&others, &first) else { return Ok(None) };
        let variable = first.indices().find(|&it| first[it] != second[it]).expect("the states are different");
        let [first, second] =
            [one, space.singleton(&second)?].map(|end| verifier.way(state, &end, &ahead, &self.controllables));
        Ok(Some(Divergence { run: verifier.run_to(&here)?, ways: first?.zip(second?).map(Into::into), variable }))
    }
}

/// Where `steps` lead to states of `rest` with different values of a variable.
fn fork<S: Space>(
    verifier: &mut Verifier<S>,
    variable: VariableId,
    rest: &S::Set,
    steps: &S::Steps,
) -> Limited<Option<S::Set>> {
    let read = verifier.problem.system.reads[variable];
    let classes = verifier.problem.by_value(rest, read)?;
    // Two classes differ in a bit of their index, so the searches grow with the logarithm of the number of values.
    for bit in 0..classes.len().next_power_of_two().trailing_zeros() {
        let space = &mut verifier.problem.space;
        let mut ends = [space.empty(), space.empty()];
        for (index, (_, class)) in classes.iter().enumerate() {
            ends[index >> bit & 1] = space.or(&ends[index >> bit & 1], class)?;
        }
        let [first, second] = [verifier.leading_to(&ends[0], steps)?, verifier.leading_to(&ends[1], steps)?];
        if verifier.problem.space.meets(&first, &second)? {
            return verifier.problem.space.and(&first, &second).map(Some);
        }
    }
    Ok(None)
}
