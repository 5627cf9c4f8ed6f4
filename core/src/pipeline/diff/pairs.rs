//! The pairs of states that common runs reach, and those of them in which the two sides differ.
//!
//! It takes for granted that a shared variable has one value for both sides, and checks that at the start and at each
//! step from each pair. By induction over the runs, either the pairs are the right ones, or it says what not to share.

use std::collections::BTreeMap;

use crate::diagram::Diagram;
use crate::limits::{Limit, Limited};
use crate::model::{Exprs, Label, VariableId};
use crate::space::Direction::{Backward, Forward};
use crate::space::{Direction, Space, State};
use crate::symbolic::Symbolic;
use crate::synthesis::{Problem, supervise};
use crate::system::{Pairing, Purpose};

/// What two sides can differ in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Aspect {
    Start,
    Step(Label),
    Marking,
}

/// Why the variables have to be shared in another way.
pub enum Revision {
    /// A side has several starts or outcomes, whose partners go by name.
    ByName,
    /// These joint variables have different values on the two sides.
    Separate(Vec<VariableId>),
}

/// Each array has the old side, and then the new.
pub struct Pairs {
    pub sides: [Problem<Symbolic>; 2],
    /// The states that each side stays in. Under given supervisors, not all of them are reachable.
    pub states: [Diagram; 2],
    /// Its initial states are the pairs of initial states that are partners.
    pub joint: Problem<Symbolic>,
    pub reached: Diagram,
    /// The pairs in which both sides stay in their states, and those of them whose namesakes agree.
    both: Diagram,
    agreeing: Diagram,
    /// The events that have several outcomes on some side, with where.
    forks: BTreeMap<Label, Diagram>,
    /// Whether names have decided which states are partners.
    pub has_choices: bool,
    /// By aspect and the side that has it: the pairs in which only that side does, or its initial states.
    pub differences: BTreeMap<(Aspect, usize), Diagram>,
}

type Checked<T> = Limited<Result<T, Revision>>;

impl Pairs {
    /// `solved` has the states of a side, if they are known on these nodes.
    pub fn new(space: Symbolic, pairing: &Pairing, mut solved: [Option<Diagram>; 2], by_name: bool) -> Checked<Self> {
        let mut side = |side: usize| {
            let system = &pairing.sides[side];
            let mut problem = Problem::new(space.for_system(system)?, system)?;
            let states = match (solved[side].take(), problem.duties()) {
                (Some(states), _) => states,
                (_, duties) if system.purpose == Purpose::Synthesis => supervise(&mut problem, &duties)?.states,
                _ => problem.admitted()?,
            };
            Limited::Ok((problem, states))
        };
        let ((old, old_states), (new, new_states)) = (side(0)?, side(1)?);
        let mut joint = Problem::new(space, &pairing.joint)?;
        joint.space.budget().enter("comparing");
        let both = joint.space.and(&old_states, &new_states)?;
        let mut pairs = Self {
            sides: [old, new],
            states: [old_states, new_states],
            agreeing: joint.space.filter(&both, pairing.agreement)?,
            reached: joint.space.empty(),
            joint,
            both,
            forks: BTreeMap::new(),
            has_choices: false,
            differences: BTreeMap::new(),
        };
        if let Err(revision) = pairs.start(pairing, by_name)? {
            return Ok(Err(revision));
        }
        pairs.explore(pairing)?;
        if pairs.has_choices && !by_name {
            return Ok(Err(Revision::ByName));
        }
        Ok(pairs.compare(pairing)?.map(|()| pairs))
    }

    pub fn starts(&mut self, side: usize) -> Limited<Diagram> {
        self.joint.space.and(&self.sides[side].initial, &self.states[side])
    }

    fn note(&mut self, aspect: Aspect, side: usize, set: Diagram) {
        self.differences.extend((!set.is_empty()).then_some(((aspect, side), set)));
    }

    fn start(&mut self, pairing: &Pairing, by_name: bool) -> Checked<()> {
        let starts = [self.starts(0)?, self.starts(1)?];
        let (space, system) = (&mut self.joint.space, &pairing.joint);
        let (mut single, mut several) = (Vec::new(), space.empty());
        for (side, starts) in starts.iter().enumerate() {
            let is_input = |&it: &VariableId| !pairing.sides[side].actions_of(Label::Input(it)).is_empty();
            let variables = pairing.embeddings[side].places.iter().filter_map(|place| place.variable());
            let [_, ambiguous] = space.choices(starts, &Vec::from_iter(variables.filter(|it| !is_input(it))))?;
            single.push(space.minus(starts, &ambiguous)?);
            several = space.or(&several, &ambiguous)?;
        }
        self.has_choices = !several.is_empty();
        if self.has_choices && !by_name {
            return Ok(Err(Revision::ByName));
        }

        // Single starts for the same inputs are partners, so they must agree on all that is shared.
        let is_common_input = |it: &VariableId| !system.actions_of(Label::Input(*it)).is_empty();
        let free = Vec::from_iter(system.ranges.indices().filter(|it| !is_common_input(it)));
        let unshared = pairing.own.concat();
        let shared = Vec::from_iter(free.iter().copied().filter(|it| !unshared.contains(it)));
        let ([old, _], [new, _]) = (space.choices(&single[0], &free)?, space.choices(&single[1], &free)?);
        let (inputs, either) = (space.and(&old, &new)?, space.or(&single[0], &single[1])?);
        let either = space.and(&either, &inputs)?;
        let [values, _] = space.choices(&either, &unshared)?;
        let [_, conflicts] = space.choices(&values, &shared)?;
        let conflicts = space.and(&conflicts, &values)?;
        if let Some(state) = space.pick(&conflicts) {
            let inputs = system.ranges.indices().filter(is_common_input).map(|it| (system.reads[it], state[it]));
            let (rivals, mut varying) = (space.filter_values(&conflicts, &Vec::from_iter(inputs))?, Vec::new());
            for variable in shared {
                let same = space.filter_value(&rivals, system.reads[variable], state[variable])?;
                varying.extend((same != rivals).then_some(variable));
            }
            return Ok(Err(Revision::Separate(varying)));
        }

        let (singles, all) = (space.and(&single[0], &single[1])?, space.and(&starts[0], &starts[1])?);
        let agreeing = space.and(&all, &self.agreeing)?;
        self.joint.initial = space.or(&singles, &agreeing)?;
        for (side, starts) in starts.iter().enumerate() {
            let [partnered, _] = self.joint.space.choices(&self.joint.initial, &pairing.own[1 - side])?;
            let lonely = self.joint.space.minus(starts, &partnered)?;
            self.note(Aspect::Start, side, lonely);
        }
        Ok(Ok(()))
    }

    fn explore(&mut self, pairing: &Pairing) -> Limited<()> {
        for label in pairing.labels().into_iter().filter(|label| label.event().is_some()) {
            let [old, new] = [0, 1].map(|side| self.sides[side].space.forks(label, &self.states[side]));
            let forks = self.joint.space.or(&old?, &new?)?;
            self.forks.extend((!forks.is_empty()).then_some((label, forks)));
        }
        // Where all namesakes are shared, each joint step leads to partners.
        let apart = Vec::from_iter(self.forks.keys().copied().filter(|_| pairing.agreement != Exprs::TRUE));
        let actions = pairing.joint.actions_where(|action| !apart.contains(&action.label));
        let steps = self.joint.space.steps(&actions, &[])?;
        let mut from = self.joint.initial.clone();
        while from != self.reached {
            self.reached = self.joint.space.reach(Forward, &from, &self.both, &steps, None)?;
            from = self.reached.clone();
            for &label in &apart {
                let next = self.successors(label, &from)?;
                from = self.joint.space.or(&from, &next)?;
            }
        }
        for forks in self.forks.values_mut() {
            *forks = self.joint.space.and(forks, &self.reached)?;
        }
        self.forks.retain(|_, forks| !forks.is_empty());
        self.has_choices |= !self.forks.is_empty();
        Ok(())
    }

    /// The pairs of partners that a label leads to.
    pub fn successors(&mut self, label: Label, from: &Diagram) -> Limited<Diagram> {
        let Some(forks) = self.forks.get(&label) else {
            return image(&mut self.joint, label, Forward, from, &self.both);
        };
        let plain = self.joint.space.minus(from, forks)?;
        let plain = image(&mut self.joint, label, Forward, &plain, &self.both)?;
        let agreeing = image(&mut self.joint, label, Forward, from, &self.agreeing)?;
        self.joint.space.or(&plain, &agreeing)
    }

    fn compare(&mut self, pairing: &Pairing) -> Checked<()> {
        let (labels, mut suspects) = (pairing.labels(), self.joint.space.empty());
        // All labels at once cost about as much as one, and mostly leave no pair to look at for each.
        for side in 0..2 {
            let (own, other, variables) = sides(&mut self.sides, pairing, side);
            let unmatched = own.unmatched(other, &labels, variables, [&self.reached, &self.states[side]])?;
            let Problem { space, all, .. } = &mut self.joint;
            let beyond = space.minus(&self.states[side], &self.states[1 - side])?;
            let leaving = space.image(Backward, &beyond, &self.reached, all)?;
            suspects = space.or(&suspects, &unmatched)?;
            suspects = space.or(&suspects, &leaving)?;
        }
        let mut separate = Vec::new();
        for label in labels {
            match label {
                Label::Input(_) if suspects.is_empty() => {}
                Label::Input(_) => self.compare_input(pairing, label, &suspects)?,
                Label::Event(_) => separate.extend(self.compare_event(pairing, label, &suspects)?),
            }
        }
        if !separate.is_empty() {
            return Ok(Err(Revision::Separate(separate)));
        }
        let [old, new] = pairing.sides.each_ref().map(|side| self.joint.space.filter(&self.reached, side.marked));
        let marked = [old?, new?];
        for side in 0..2 {
            let only = self.joint.space.minus(&marked[side], &marked[1 - side])?;
            self.note(Aspect::Marking, side, only);
        }
        Ok(Ok(()))
    }

    fn compare_input(&mut self, pairing: &Pairing, label: Label, suspects: &Diagram) -> Limited<()> {
        for side in 0..2 {
            let only = if pairing.joint.actions_of(label).is_empty() {
                let (own, other, variables) = sides(&mut self.sides, pairing, side);
                own.unmatched(other, &[label], variables, [suspects, &self.states[side]])?
            } else {
                let beyond = self.joint.space.minus(&self.states[side], &self.states[1 - side])?;
                image(&mut self.joint, label, Backward, &beyond, suspects)?
            };
            self.note(Aspect::Step(label), side, only);
        }
        Ok(())
    }

    /// Gives the shared variables to which the two sides give different values.
    fn compare_event(&mut self, pairing: &Pairing, label: Label, suspects: &Diagram) -> Limited<Vec<VariableId>> {
        let forks = self.forks.get(&label).cloned().unwrap_or_else(|| self.joint.space.empty());
        if suspects.is_empty() && (forks.is_empty() || pairing.agreement == Exprs::TRUE) {
            return Ok(Vec::new());
        }
        let enabled = [self.enabled(0, label, suspects)?, self.enabled(1, label, suspects)?];
        for side in 0..2 {
            let mut only = self.joint.space.minus(&enabled[side], &enabled[1 - side])?;
            if !forks.is_empty() {
                let (own, other, variables) = sides(&mut self.sides, pairing, side);
                let lonely =
                    own.without_partner(other, label, variables, [&forks, &self.states[side], &self.agreeing])?;
                only = self.joint.space.or(&only, &lonely)?;
            }
            self.note(Aspect::Step(label), side, only);
        }
        let both = self.joint.space.and(&enabled[0], &enabled[1])?;
        let single = self.joint.space.minus(&both, &forks)?;
        let agreeing = image(&mut self.joint, label, Backward, &self.both, &single)?;
        let conflicts = self.joint.space.minus(&single, &agreeing)?;
        let Some(source) = self.joint.space.pick(&conflicts) else { return Ok(Vec::new()) };
        let [old, new] = [0, 1].map(|side| {
            let outcomes = self.outcomes(side, label, &source)?;
            self.joint.space.pick(&outcomes).ok_or(Limit::Internal("an enabled event has no outcome"))
        });
        let (old, new, unshared) = (old?, new?, pairing.own.concat());
        let differing = Vec::from_iter(old.indices().filter(|&it| old[it] != new[it] && !unshared.contains(&it)));
        if differing.is_empty() {
            Err(Limit::Internal("two steps agree, but make no joint step"))
        } else {
            Ok(differing)
        }
    }

    /// The pairs `among` some in which one side has a step.
    pub fn enabled(&mut self, side: usize, label: Label, among: &Diagram) -> Limited<Diagram> {
        image(&mut self.sides[side], label, Backward, &self.states[side], among)
    }

    /// The states that one side gets to from a pair, while the other stands still.
    pub fn outcomes(&mut self, side: usize, label: Label, source: &State) -> Limited<Diagram> {
        let here = self.sides[side].space.singleton(source)?;
        image(&mut self.sides[side], label, Forward, &here, &self.states[side])
    }
}

/// The engine of a side and that of the other, with the variables that only each has.
fn sides<'a>(
    [old, new]: &'a mut [Problem<Symbolic>; 2],
    Pairing { own, .. }: &'a Pairing,
    side: usize,
) -> (&'a mut Symbolic, &'a Symbolic, [&'a [VariableId]; 2]) {
    let (first, second) = if side == 0 { (old, new) } else { (new, old) };
    (&mut first.space, &second.space, [&own[side], &own[1 - side]])
}

fn image(
    Problem { space, system, .. }: &mut Problem<Symbolic>,
    label: Label,
    direction: Direction,
    from: &Diagram,
    within: &Diagram,
) -> Limited<Diagram> {
    let actions = system.actions_of(label);
    if actions.is_empty() || from.is_empty() || within.is_empty() {
        return Ok(space.empty());
    }
    let steps = space.steps(&actions, &[])?;
    space.image(direction, from, within, &steps)
}
