//! Tells faults, repairs and stop buttons from the ordinary responses of a plant. It decides what is shown first, and
//! which of several sufficient sets is chosen, but never whether a set suffices.

use index_vec::{IndexVec, index_vec};

use crate::limits::Limited;
use crate::model::{Automaton, ComponentId, EventId, ExprId, Exprs, Kind, Label, Model, VariableId};
use crate::sorting::Sort;
use crate::space::Direction::{Backward, Forward};
use crate::space::Space;
use crate::synthesis::Problem;
use crate::system::System;

/// What an uncontrollable event or an input is to the machine. The more suspect it is to rely on, the earlier it comes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Nature {
    /// It takes this part out of its marked states.
    LeavesMarked(ComponentId),
    /// It takes this variable away from its initial value, or this automaton from its initial location.
    LeavesInitial(VariableId),
    /// This part takes it in place of an event that leads nearer to a marked location.
    Setback(ComponentId),
    /// It leaves the mode of the task with this index.
    LeavesMode(usize),
    /// No controllable event causes it, and it changes nothing in the plant.
    Signal,
    /// It changes this member of a family.
    ChangesMember(ExprId),
    /// No controllable event causes it, and it brings this variable back to its initial value, as a repair does. Its
    /// part is marked before it, so it is needed for the sake of another.
    Restores(VariableId),
    /// The same, but for another value.
    ChangesMarked(VariableId),
    /// An input that is free from the start.
    Input,
    /// No controllable event causes it, and it is a step of an unmarked part on its way to a marked state.
    Returns,
    /// The plant answers a controllable event with it.
    Response,
}

impl Nature {
    /// Whether nobody would be surprised that the machine waits for it.
    pub fn is_ordinary(self) -> bool {
        self >= Nature::Input
    }
}

/// The uncontrollable labels of a controlled system that reaches `states`, the most suspect first.
pub fn natures<S: Space>(problem: &mut Problem<S>, model: &Model, states: &S::Set) -> Limited<Vec<(Nature, Label)>> {
    let system = problem.system.clone();
    let (starts, wiring) = (problem.space.and(&problem.initial, states)?, Wiring::new(model, &system));
    let idle = problem.space.reach(Forward, &starts, states, &problem.uncontrollable, None)?;
    let mut judge = Judge { problem, model, wiring: &wiring, states, starts, idle };
    let mut natures = wiring.wires.iter().map(|it| Ok((judge.nature(it)?, it.label))).collect::<Limited<Vec<_>>>()?;
    natures.order_by_key(|&nature| nature);
    Ok(natures)
}

/// The variables of the plant that a label may change, in order.
pub fn plant_writes(model: &Model, system: &System, label: Label) -> Vec<VariableId> {
    let mut writes = Vec::from_iter(system.actions_of(label).into_iter().flat_map(|it| system.actions[it].writes()));
    writes.retain(|&it| model.owner(it).is_none_or(|owner| model.automata[owner].kind == Kind::Plant));
    writes.order();
    writes.dedup();
    writes
}

/// An uncontrollable label in the plant.
struct Wire {
    label: Label,
    writes: Vec<VariableId>,
    /// The other variables that the plant has it wait for.
    reads: Vec<VariableId>,
    /// Whether one of those is actuated, or written by a label that is tied itself, as for a sensor.
    is_tied: bool,
}

/// How the plant ties its uncontrollable labels to the controllable ones.
struct Wiring {
    wires: Vec<Wire>,
    /// Whether a controllable event writes a variable.
    actuated: IndexVec<VariableId, bool>,
}

impl Wiring {
    fn new(model: &Model, system: &System) -> Self {
        let (mut wires, mut actuated) = (Vec::new(), index_vec![false; system.ranges.len()]);
        for actions in system.actions.raw.chunk_by(|a, b| a.label == b.label) {
            let (label, writes) = (actions[0].label, plant_writes(model, system, actions[0].label));
            if actions[0].controllable {
                writes.iter().for_each(|&variable| actuated[variable] = true);
                continue;
            }
            let gates = label.event().into_iter().flat_map(|event| system.gates_of(event));
            let mut reads = system.exprs.support(gates.filter(|gate| gate.kind == Kind::Plant).map(|gate| gate.allows));
            reads.retain(|variable| !writes.contains(variable));
            wires.push(Wire { label, writes, reads, is_tied: false });
        }
        let (mut driven, mut has_changed) = (actuated.clone(), true);
        while std::mem::take(&mut has_changed) {
            for wire in wires.iter_mut().filter(|wire| !wire.is_tied) {
                if wire.reads.iter().any(|&variable| driven[variable]) {
                    wire.writes.iter().for_each(|&variable| driven[variable] = true);
                    (wire.is_tied, has_changed) = (true, true);
                }
            }
        }
        Self { wires, actuated }
    }

    /// Whether a variable follows the controller there and back. A fault that needs a running motor is tied too, but its
    /// repair is not, if it has one.
    fn is_sensor(&self, variable: VariableId) -> bool {
        let mut writers = self.wires.iter().filter(|wire| wire.writes.contains(&variable));
        self.actuated[variable] || writers.clone().count() > 1 && writers.all(|wire| wire.is_tied)
    }
}

struct Judge<'a, S: Space> {
    problem: &'a mut Problem<S>,
    model: &'a Model,
    wiring: &'a Wiring,
    states: &'a S::Set,
    starts: S::Set,
    /// The states that are reached without any controllable event.
    idle: S::Set,
}

impl<S: Space> Judge<'_, S> {
    fn nature(&mut self, &Wire { label, ref writes, is_tied, .. }: &Wire) -> Limited<Nature> {
        let (system, wiring) = (self.problem.system.clone(), self.wiring);
        let steps = self.problem.space.steps(&system.actions_of(label), &[])?;
        let is_caused = is_tied
            || writes.iter().any(|&it| wiring.actuated[it]) && {
                let unprompted = self.problem.space.image(Forward, &self.idle, self.states, &steps)?;
                self.problem.space.is_empty(&unprompted)
            };
        let mut natures = vec![match label {
            Label::Input(_) => Nature::Input,
            _ if is_caused => Nature::Response,
            _ if writes.is_empty() => Nature::Signal,
            _ => Nature::Returns,
        }];
        for &variable in writes {
            let owner = self.model.owner(variable).map(|owner| &self.model.automata[owner]);
            if !is_caused || is_tied && !wiring.is_sensor(variable) {
                natures.extend(self.departure(variable, owner, &steps, is_caused)?);
            } else if let Some((owner, event)) = owner.zip(label.event())
                && !is_tied
                && is_setback(self.model, owner, event)
            {
                natures.push(Nature::Setback(owner.component));
            }
        }
        let touches = |expr| system.exprs.support([expr]).iter().any(|it| writes.contains(it));
        for (task, objective) in system.tasks.iter().map(|task| &task.objective).enumerate() {
            if natures.iter().all(|&it| it > Nature::LeavesMode(task)) && touches(objective.within) {
                let mode = self.problem.space.filter(self.states, objective.within)?;
                natures.extend(self.leaves(&mode, &steps)?.then_some(Nature::LeavesMode(task)));
            }
            for &member in objective.each.iter().filter(|&&member| touches(member)) {
                natures.extend(self.changes(member, &steps)?.then_some(Nature::ChangesMember(member)));
            }
        }
        Ok(natures.into_iter().fold(Nature::Response, Nature::min))
    }

    /// What steps do to a variable, unless they only bring its part nearer to a marked state.
    fn departure(
        &mut self,
        variable: VariableId,
        owner: Option<&Automaton>,
        steps: &S::Steps,
        is_caused: bool,
    ) -> Limited<Option<Nature>> {
        let Problem { space, system, .. } = &mut *self.problem;
        let marked = space.filter(self.states, owner.map_or(Exprs::TRUE, |it| system.markings[it.component]))?;
        let initial = space.alike(&self.starts, self.states, &[system.reads[variable]])?;
        let at_rest = space.and(&initial, &marked)?;
        let beyond = space.minus(self.states, &initial)?;
        let (departing, sources) =
            (space.image(Backward, &beyond, &at_rest, steps)?, space.image(Backward, self.states, &marked, steps)?);
        let (departs, starts_marked) = (!space.is_empty(&departing), !space.is_empty(&sources));
        Ok(match owner {
            Some(owner) if self.leaves(&marked, steps)? => Some(Nature::LeavesMarked(owner.component)),
            _ if departs => Some(Nature::LeavesInitial(variable)),
            Some(_) if starts_marked && !is_caused => Some(match self.leaves(&beyond, steps)? {
                true => Nature::Restores(variable),
                false => Nature::ChangesMarked(variable),
            }),
            _ => None,
        })
    }

    fn leaves(&mut self, set: &S::Set, steps: &S::Steps) -> Limited<bool> {
        let space = &mut self.problem.space;
        let outside = space.minus(self.states, set)?;
        let entered = space.image(Forward, set, &outside, steps)?;
        Ok(!space.is_empty(&entered))
    }

    fn changes(&mut self, member: ExprId, steps: &S::Steps) -> Limited<bool> {
        let mut rest = self.states.clone();
        while let Some(state) = self.problem.space.pick(&rest) {
            let value = self.problem.system.exprs.evaluate(member, &state);
            let mode = self.problem.space.filter_value(&rest, member, value)?;
            if self.leaves(&mode, steps)? {
                return Ok(true);
            }
            rest = self.problem.space.minus(&rest, &mode)?;
        }
        Ok(false)
    }
}

/// Whether the plant can take an event in place of one that leads nearer to a marked location, as when a busy machine
/// breaks down and does not finish.
fn is_setback(model: &Model, automaton: &Automaton, event: EventId) -> bool {
    let marked = automaton.locations.iter().map(|location| location.marked != Exprs::FALSE);
    let mut distances = Vec::from_iter(marked.map(|is_marked| if is_marked { 0 } else { usize::MAX }));
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (source, edge) in automaton.edges() {
            let through = distances[edge.target as usize].saturating_add(1);
            has_changed |= through < distances[source as usize];
            distances[source as usize] = distances[source as usize].min(through);
        }
    }
    automaton.edges().filter(|&(source, edge)| edge.has(event) && edge.target != source).any(|(source, own)| {
        automaton.locations[source as usize].edges.iter().any(|other| {
            other.events.iter().any(|&(event, _)| !model.events[event].controllable)
                && other.target != source
                && distances[other.target as usize] < distances[own.target as usize]
        })
    })
}
