//! Confluence: from no reachable state do controllable events lead to two different states at rest.
//!
//! That takes a *race*: a state with two such events, of which one changes what the other touches. Going on from one
//! state of each race finds most violations. For the rest, two states at rest differ in a variable that a race can
//! influence. So for each of those the states at rest are split by their value, and searched back from: two searches
//! that meet show a violation. No relation on pairs of states is needed.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;

use super::actions::{Controller, Route};
use crate::limits::{Limit, Limited};
use crate::model::VariableId;
use crate::space::Direction::{Backward, Forward};
use crate::space::{Space, State};
use crate::synthesis::objective::Problem;
use crate::synthesis::trace::Trace;
use crate::synthesis::verify::Verifier;
use crate::system::ActionId;

/// So many get a trace from an initial state. The others have their two ways only.
const WITH_RUNS: usize = 5;

pub struct Divergence {
    /// From an initial state, unless it is too long to give, or not among the first.
    pub run: Option<Trace>,
    /// From its end to two states at rest, unless they are too long to give.
    pub ways: Option<[Trace; 2]>,
    /// Those that the two differ in.
    pub variables: Vec<VariableId>,
    pub has_sought_run: bool,
}

impl<S: Space> Controller<S> {
    /// Ways from one state to two states at rest, if there are such. Each differs in a variable that no earlier one does.
    pub fn divergences(&mut self, verifier: &mut Verifier<S>, route: &Route<S>) -> Limited<Vec<Divergence>> {
        let (system, states) = (verifier.problem.system.clone(), route.states(verifier));
        let (mut racing, mut found) = (BTreeSet::new(), Vec::new());
        let Some(start) = verifier.problem.space.pick(&verifier.problem.initial) else { return Ok(found) };
        for (pair, both) in self.races(verifier)? {
            let both = verifier.problem.space.and(&both, &states)?;
            let Some(state) = verifier.problem.space.pick_near(&both, &start) else { continue };
            racing.insert(pair);
            let divergence = self.diverging_from(verifier, route, &state, &found)?;
            found.extend(divergence);
        }
        if !found.is_empty() {
            return Ok(found);
        }

        let mut cones = IndexMap::<_, Vec<_>>::new();
        for variable in system.ranges.indices() {
            let writers = self.influence.writers(variable).iter().copied();
            cones.entry(self.influence.cone(writers, |it| system.actions[it].controllable)).or_default().push(variable);
        }
        cones.retain(|cone, _| racing.iter().any(|pair| pair.iter().all(|it| cone.binary_search(it).is_ok())));
        cones.sort_by_key(|cone, _| cone.len());
        for (cone, variables) in &cones {
            // Two ways to rest are two ways for these actions alone. The converse needs the others to come to rest.
            let steps = verifier.problem.space.steps(cone, &[])?;
            let rest = verifier.problem.space.without_step(&states, &steps)?;
            for &variable in variables {
                if fork(verifier, variable, [&rest, &states], &steps)?.is_none() {
                    continue;
                }
                let rest = self.rest(verifier, route)?;
                if let Some(forking) = fork(verifier, variable, [&rest, &states], &self.steps)? {
                    let state = verifier.problem.space.pick_near(&forking, &start).expect("a fork has a state");
                    let divergence = self.diverging_from(verifier, route, &state, &[])?;
                    return Ok(vec![
                        divergence.ok_or(Limit::Internal("a state comes to rest in two ways, and in one"))?,
                    ]);
                }
            }
        }
        Ok(found)
    }

    /// The pairs of controllable events of which one disturbs the other, with the states that have both.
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
            races.push((pair, space.and(&enabling[&pair[0]], &enabling[&pair[1]])?));
        }
        Ok(races)
    }

    /// Two ways to rest from this state, if it has such that differ in more than the `known` ones do.
    fn diverging_from(
        &self,
        verifier: &mut Verifier<S>,
        route: &Route<S>,
        state: &State,
        known: &[Divergence],
    ) -> Limited<Option<Divergence>> {
        let admitted = &verifier.problem.admitted()?;
        let Problem { space, system, .. } = &mut verifier.problem;
        let here = space.singleton(state)?;
        let ahead = space.reach(Forward, &here, admitted, &self.steps, None)?;
        let ends = space.without_step(&ahead, &self.steps)?;
        let Some(first) = space.pick_near(&ends, state) else { return Ok(None) };
        let one = space.singleton(&first)?;
        let mut others = space.minus(&ends, &one)?;
        if !known.is_empty() && !space.is_empty(&others) {
            let fresh = first.indices().filter(|it| known.iter().all(|known| !known.variables.contains(it)));
            let alike = space.alike(&one, &others, &Vec::from_iter(fresh.map(|it| system.reads[it])))?;
            others = space.minus(&others, &alike)?;
        }
        let Some(second) = space.pick_near(&others, &first) else { return Ok(None) };
        let variables = first.indices().filter(|&it| first[it] != second[it]).collect();
        let [first, second] =
            [one, space.singleton(&second)?].map(|end| verifier.way(state, &end, &ahead, &self.controllables));
        let has_sought_run = known.len() < WITH_RUNS;
        let run = if has_sought_run { route.run_to(verifier, &here)? } else { None };
        let mut ways: Option<[Trace; 2]> = first?.zip(second?).map(Into::into);
        if let (Route::Scan(cycles, _), Some(run)) = (route, &run) {
            ways = ways.map(|ways| ways.map(|way| cycles.with_sensors_of(way, run.end())));
        }
        Ok(Some(Divergence { run, ways, variables, has_sought_run }))
    }
}

/// Where `steps` lead to states of `rest` with different values of a variable.
fn fork<S: Space>(
    verifier: &mut Verifier<S>,
    variable: VariableId,
    [rest, within]: [&S::Set; 2],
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
        let [first, second] = ends.map(|end| space.reach(Backward, &end, within, steps, None));
        let (first, second) = (first?, second?);
        if verifier.problem.space.meets(&first, &second)? {
            return verifier.problem.space.and(&first, &second).map(Some);
        }
    }
    Ok(None)
}
