//! Finds groups of variables among which one [token](super::tokens) moves, as it does through the steps of a sequence.
//!
//! It works out which two variables may have a token together, as Kovalyov and Esparza do for Petri nets, and then joins
//! exclusive variables along the ways of the tokens. That only guides the engine, which checks what it relies on.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use index_vec::index_vec;

use super::System;
use super::tokens::{EMPTY, MORE, Outcomes, TOKEN, Tokens};
use crate::limits::{Budget, Limited};
use crate::model::VariableId;
use crate::sorting::Sort;
use crate::thresholds::THRESHOLDS;

/// The pairs of so many take 32 MB.
const MAX_PLACES: usize = 1 << 14;
/// Predicates stay on the variables themselves. If a cat and a mouse may share no room, that takes a node for each set of
/// rooms once all rooms of the cat lie together. So only this many variables that are read with others may be in groups.
const MAX_ENTANGLED: usize = 12;
/// A brief search for pairs may take about as long as reading the model: so many sweeps over its actions.
const BRIEF_SWEEPS: usize = 24;
/// A thorough one may go through so many words of bit sets, in some tenths of a second.
const THOROUGH_WORDS: usize = 1 << 27;
/// What it takes to look at a transition, and to note a pair, as words.
const WORDS_PER_TRANSITION: usize = 32;
const WORDS_PER_PAIR: usize = 4;

/// How long the search for groups may take. On a long line of machines it is quadratic, and finds none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Diligence {
    Brief,
    Thorough,
}

/// An action, on the numbers of the variables that tokens move through: the *places*.
struct Transition(Vec<(usize, Outcomes)>);

fn gives_up_token(outcomes: Outcomes) -> bool {
    outcomes == [0, EMPTY]
}

fn gets_token(outcomes: Outcomes) -> bool {
    outcomes[0] == TOKEN
}

impl Transition {
    fn places(&self, wanted: impl Fn(Outcomes) -> bool + Clone) -> impl Iterator<Item = usize> + Clone {
        self.0.iter().filter(move |it| wanted(it.1)).map(|it| it.0)
    }
}

/// Which places may have a token together.
struct Concurrency {
    /// For each place. It is among its own if it ever has one.
    together: Vec<FixedBitSet>,
    marked: FixedBitSet,
    /// Those that may have another value, and so tell nothing.
    unbounded: FixedBitSet,
    pairs: usize,
}

impl Concurrency {
    /// The places that may have a token while a transition is enabled, unless it never is.
    fn beside(&self, transition: &Transition) -> Option<FixedBitSet> {
        let mut needed = transition.places(|it| it[0] == 0).filter(|&place| !self.unbounded[place]);
        let mut beside = self.marked.clone();
        needed.clone().for_each(|place| beside.intersect_with(&self.together[place]));
        needed.all(|place| beside[place]).then_some(beside)
    }

    /// Adds what a transition can lead to, and says whether that is new.
    fn fire(&mut self, transition: &Transition) -> bool {
        let Some(mut after) = self.beside(transition) else { return false };
        let mut is_new = false;
        for &(place, [from_empty, from_token]) in &transition.0 {
            let outcomes = from_empty | if after[place] { from_token } else { 0 };
            is_new |= outcomes & MORE != 0 && !self.unbounded.put(place);
            after.set(place, outcomes & TOKEN != 0);
        }
        for place in transition.places(|it| it[0] & TOKEN != 0) {
            if !after.is_subset(&self.together[place]) {
                let mut new = after.clone();
                new.difference_with(&self.together[place]);
                new.ones().for_each(|other| self.together[other].insert(place));
                self.together[place].union_with(&new);
                self.marked.insert(place);
                (self.pairs, is_new) = (self.pairs + new.count_ones(..), true);
            }
        }
        is_new
    }
}

/// Groups of up to `most` variables, of which at most one has a token in each reachable state while the others are empty.
/// Each has one digit.
pub fn exclusive_groups(
    system: &System,
    most: usize,
    diligence: Diligence,
    budget: &Budget,
) -> Limited<Vec<Vec<VariableId>>> {
    let tokens = Tokens::new(system);
    let effects = Vec::from_iter(system.actions.iter().map(|action| tokens.of_action(action)));
    let (mut variables, mut numbers) = (Vec::new(), index_vec![None; system.ranges.len()]);
    for effect in &effects {
        if effect.values().any(|&it| gives_up_token(it)) && effect.values().any(|&it| gets_token(it)) {
            for (&variable, _) in effect.iter().filter(|&(_, &it)| gives_up_token(it) || gets_token(it)) {
                let has_one_digit = (2..=THRESHOLDS.digit_values).contains(&system.ranges[variable].size());
                if numbers[variable].is_none() && has_one_digit {
                    numbers[variable] = Some(variables.len());
                    variables.push(variable);
                }
            }
        }
    }
    let entangled = if variables.len() > MAX_ENTANGLED { tokens.entangled() } else { Vec::new() };
    if entangled.iter().filter(|&&variable| numbers[variable].is_some()).count() > MAX_ENTANGLED {
        variables.retain(|variable| entangled.binary_search(variable).is_err());
        numbers.raw.fill(None);
        variables.iter().enumerate().for_each(|(number, &variable)| numbers[variable] = Some(number));
    }
    if !(2..=MAX_PLACES).contains(&variables.len()) {
        return Ok(Vec::new());
    }
    let on_places = |effect: &BTreeMap<VariableId, Outcomes>| {
        Transition(effect.iter().filter_map(|(&variable, &outcomes)| Some((numbers[variable]?, outcomes))).collect())
    };
    let mut transitions = Vec::from_iter(effects.iter().map(on_places));

    let (none, starts) = (FixedBitSet::with_capacity(variables.len()), tokens.allowed_by(system.initial));
    let start = |variable| match starts.get(variable) {
        Some([0, 0]) => [MORE; 2],
        Some([_, 0]) => [EMPTY; 2],
        _ => [TOKEN; 2],
    };
    let mut concurrency =
        Concurrency { together: vec![none.clone(); variables.len()], marked: none.clone(), unbounded: none, pairs: 0 };
    concurrency.fire(&Transition(variables.iter().map(start).enumerate().collect()));
    let words = |transition: &Transition| WORDS_PER_TRANSITION + transition.0.len() * variables.len().div_ceil(64);
    let (sweep, mut spent) = (transitions.iter().map(words).sum::<usize>(), 0);
    let allowance = if diligence == Diligence::Brief { BRIEF_SWEEPS * sweep } else { THOROUGH_WORDS };
    while spent + WORDS_PER_PAIR * concurrency.pairs < allowance {
        budget.check()?;
        spent += sweep;
        if transitions.iter().filter(|it| concurrency.fire(it)).count() == 0 {
            let groups = joined(&concurrency, &transitions, most).into_iter().filter(|group| group.len() > 1);
            return Ok(groups.map(|group| group.into_iter().map(|place| variables[place]).collect()).collect());
        }
        // Tokens move both ways through the list.
        transitions.reverse();
    }
    Ok(Vec::new())
}

/// Joins first the places that most surely hand a token to each other. A shared resource has many partners, and would
/// keep each from joining its own sequence.
fn joined(concurrency: &Concurrency, transitions: &[Transition], most: usize) -> Vec<Vec<usize>> {
    let count = concurrency.together.len();
    let (mut flows, mut totals) = (BTreeMap::<_, f64>::new(), vec![0.0; count]);
    for transition in transitions.iter().filter(|it| concurrency.beside(it).is_some()) {
        let [sources, targets] = [gives_up_token, gets_token]
            .map(|end| Vec::from_iter(transition.places(end).filter(|&place| !concurrency.unbounded[place])));
        sources.iter().chain(&targets).for_each(|&place| totals[place] += 1.0);
        for &source in &sources {
            for &target in targets.iter().filter(|&&target| !concurrency.together[source][target]) {
                let weight = 1.0 / sources.len().max(targets.len()) as f64;
                *flows.entry((source.min(target), source.max(target))).or_default() += weight;
            }
        }
    }
    let mut flows = Vec::from_iter(flows);
    flows.order_by_key(|&((one, other), weight)| (f64::max(totals[one], totals[other]) / weight).to_bits());

    let (mut groups, mut group_of) = (Vec::from_iter((0..count).map(|place| vec![place])), Vec::from_iter(0..count));
    for ((one, other), _) in flows {
        let (kept, ended) = (group_of[one], group_of[other]);
        let is_exclusive = |&member: &usize| groups[kept].iter().all(|&own| !concurrency.together[own][member]);
        if kept != ended && groups[kept].len() + groups[ended].len() <= most && groups[ended].iter().all(is_exclusive) {
            let members = std::mem::take(&mut groups[ended]);
            members.iter().for_each(|&member| group_of[member] = kept);
            groups[kept].extend(members);
        }
    }
    groups
}
