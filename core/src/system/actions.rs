//! Brings the participants of each event together, into actions and hazards.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::participants::{Participant, Placed, outside};
use super::{Action, Builder, Control, Gate, Part, Purpose, Rule};
use crate::limits::Limited;
use crate::model::{
    AutomatonId, Channel, Communication, EventId, ExprId, Exprs, InvariantId, Kind, Label, Model, Role,
};
use crate::sorting::Sort;
use crate::source::Span;

/// Everything in a model that names one event.
#[derive(Clone, Default)]
struct Uses<'a> {
    synchronizers: Vec<(AutomatonId, Vec<Placed<'a>>)>,
    monitors: Vec<AutomatonId>,
    /// By automaton and the value sent.
    senders: IndexMap<(AutomatonId, Option<ExprId>), Vec<Placed<'a>>>,
    receivers: IndexMap<AutomatonId, Vec<Placed<'a>>>,
    invariants: Vec<InvariantId>,
}

fn uses(model: &Model) -> IndexVec<EventId, Uses<'_>> {
    let mut uses = index_vec![Uses::default(); model.events.len()];
    for (id, automaton) in model.automata.iter_enumerated() {
        for &event in &automaton.alphabet {
            if uses[event].synchronizers.last().is_none_or(|&(last, _)| last != id) {
                uses[event].synchronizers.push((id, Vec::new()));
            }
        }
        automaton.monitors.iter().for_each(|&event| uses[event].monitors.push(id));
        for (location, source) in automaton.locations.iter().zip(0..) {
            for edge in &location.edges {
                for &(event, communication) in &edge.events {
                    let used = &mut uses[event];
                    let edges = match communication {
                        Communication::Send(value) => used.senders.entry((id, value)).or_default(),
                        Communication::Receive => used.receivers.entry(id).or_default(),
                        Communication::Synchronize => match used.synchronizers.last_mut() {
                            Some((last, edges)) if *last == id => edges,
                            _ => continue,
                        },
                    };
                    edges.push((source, edge));
                }
            }
        }
    }
    for (id, invariant) in model.invariants.iter_enumerated() {
        if let Some(event) = invariant.form.event() {
            uses[event].invariants.push(id);
        }
    }
    uses
}

impl Builder<'_> {
    pub(super) fn add_actions(&mut self) -> Limited<()> {
        for (event, uses) in uses(self.model).iter_enumerated() {
            if !(uses.synchronizers.is_empty() && uses.senders.is_empty() && uses.receivers.is_empty()) {
                self.add_event(event, uses)?;
            }
        }
        for (id, variable) in self.model.variables.iter_enumerated() {
            if matches!(variable.role, Role::Input) {
                let label = Label::Input(id);
                self.system.actions.push(Action { label, controllable: false, guard: Exprs::TRUE, parts: Vec::new() });
            }
        }
        Ok(())
    }

    fn add_event(&mut self, event: EventId, uses: &Uses) -> Limited<()> {
        let mut common = Vec::new();
        for (automaton, edges) in &uses.synchronizers {
            let participant = self.automaton_participant(*automaton, edges, None);
            let monitors = uses.monitors.binary_search(automaton).is_ok();
            let mut participant = if monitors { participant.watching(&mut self.system.exprs) } else { participant };
            if let Some(&twin) = self.model.twins.get(automaton) {
                common.push(participant.hand_over(Rule::Automaton(twin)));
            }
            common.push(participant);
        }
        common.extend(uses.invariants.iter().map(|&invariant| self.invariant_participant(invariant)));
        self.system.gates.extend(common.iter().map(|&Participant { rule, kind, allows, .. }| Gate {
            event,
            rule,
            kind,
            allows,
        }));

        let mut control = Control { event, allowed: Exprs::FALSE, overlaps: Vec::new() };
        match self.model.events[event].channel {
            None => self.add_action(&common, None, &mut control)?,
            Some(channel) => {
                for (&(from, value), sends) in &uses.senders {
                    let sender = self.sender(from, sends, channel, value);
                    for (&to, receives) in uses.receivers.iter().filter(|&(&to, _)| to != from) {
                        let pair = [sender.clone(), self.automaton_participant(to, receives, value)];
                        self.add_action(&[&pair, &common[..]].concat(), Some(receives[0].1.span), &mut control)?;
                    }
                }
            }
        }
        self.system.enablings.push((event, control.allowed));
        if self.model.events[event].controllable {
            self.system.controls.push(control);
        }
        Ok(())
    }

    /// A sender, whose step also fails if its value does not fit the channel.
    fn sender(&mut self, id: AutomatonId, edges: &[Placed], channel: Channel, value: Option<ExprId>) -> Participant {
        let mut sender = self.automaton_participant(id, edges, None);
        let (Channel::Of(ty), Some(value)) = (channel, value) else { return sender };
        let undefined = self.undefined(value);
        let exprs = &mut self.system.exprs;
        let too_large = outside(exprs, value, self.model.range(ty));
        let unfit = exprs.or([undefined, too_large]);
        if unfit != Exprs::FALSE {
            sender.faults.push((Rule::Evaluation(edges[0].1.span), exprs.and([sender.allows, unfit])));
            let fit = exprs.not(unfit);
            for step in sender.part.iter_mut().flat_map(|part| &mut part.moves) {
                step.guard = exprs.and([step.guard, fit]);
            }
        }
        sender
    }

    /// `receiver` is the place of the receiving edge, for a channel.
    fn add_action(
        &mut self,
        participants: &[Participant],
        receiver: Option<Span>,
        control: &mut Control,
    ) -> Limited<()> {
        let (event, purpose) = (control.event, self.purpose);
        let controllable = self.model.events[event].controllable;
        let restricts = |kind| purpose.restricts(kind);
        if controllable {
            if purpose != Purpose::Synthesis {
                self.add_hazards(event, participants, &restricts)?;
            }
            self.extend_control(participants, receiver, control)?;
        } else {
            let is_plant = |kind| kind == Kind::Plant;
            self.add_hazards(event, participants, &|kind| is_plant(kind) || purpose == Purpose::Product)?;
            let enabled = self.enabled(participants, &is_plant);
            control.allowed = self.system.exprs.or([control.allowed, enabled]);
        }

        let exprs = &mut self.system.exprs;
        let mut conditions = Vec::new();
        for invariant in participants.iter().filter(|participant| participant.part.is_none()) {
            conditions.extend(restricts(invariant.kind).then_some(invariant.allows));
            conditions.extend(invariant.faults.iter().map(|&(_, fault)| exprs.not(fault)));
        }
        let guard = exprs.and(conditions);
        let parts = self.parts(participants, &restricts);
        self.system.actions.push(Action { label: Label::Event(event), controllable, guard, parts });
        Ok(())
    }

    /// The parts of a step in which only some kinds of automata can block.
    fn parts(&mut self, participants: &[Participant], restricts: &dyn Fn(Kind) -> bool) -> Vec<Part> {
        let part = |participant: &Participant| match restricts(participant.kind) {
            true => participant.part.clone(),
            false => participant.watching(&mut self.system.exprs).part,
        };
        participants.iter().filter_map(part).collect()
    }

    /// Where the participants that restrict all allow the step.
    fn enabled(&mut self, participants: &[Participant], restricts: &dyn Fn(Kind) -> bool) -> ExprId {
        let restricting = participants.iter().filter(|participant| restricts(participant.kind));
        self.system.exprs.and(restricting.map(|participant| participant.allows))
    }

    /// Where a step that is enabled also ends in a state that the restricting state invariants allow.
    fn lands(&mut self, participants: &[Participant], restricts: &dyn Fn(Kind) -> bool) -> Limited<ExprId> {
        let written = participants.iter().filter_map(|participant| participant.part.as_ref()).flat_map(Part::writes);
        let at_stake = written.flat_map(|variable| &self.barriers[variable]).filter(|(kind, _)| restricts(*kind));
        let mut invariants: Vec<_> = at_stake.map(|&(_, invariant)| invariant).collect();
        if invariants.is_empty() {
            return Ok(Exprs::TRUE);
        }
        invariants.order();
        invariants.dedup();
        let (parts, afterwards) = (self.parts(participants, restricts), self.system.exprs.and(invariants));
        self.can_establish(&parts, afterwards)
    }

    /// The hazards of a step that happens wherever the restricting participants let it.
    fn add_hazards(
        &mut self,
        event: EventId,
        participants: &[Participant],
        restricts: &dyn Fn(Kind) -> bool,
    ) -> Limited<()> {
        let enabled = self.enabled(participants, restricts);
        for &(rule, fault) in participants.iter().flat_map(|participant| &participant.faults) {
            let states = self.system.exprs.and([enabled, fault]);
            self.add_hazard(rule, Some(event), states);
        }
        let granted = participants.iter().filter(|p| restricts(p.kind)).map(|p| p.allows).chain([Exprs::TRUE]);
        let granted: FxHashSet<_> = granted.collect();
        let mut objectors = participants.iter().filter(|p| !granted.contains(&p.allows)).peekable();
        if objectors.peek().is_some() {
            let lands = self.lands(participants, restricts)?;
            for objector in objectors {
                let objects = self.system.exprs.not(objector.allows);
                let states = self.system.exprs.and([enabled, lands, objects]);
                self.add_hazard(objector.rule, Some(event), states);
            }
        }
        Ok(())
    }

    fn extend_control(
        &mut self,
        participants: &[Participant],
        receiver: Option<Span>,
        control: &mut Control,
    ) -> Limited<()> {
        let purpose = self.purpose;
        let restricts = |kind| purpose.restricts(kind);
        let (enabled, lands) = (self.enabled(participants, &restricts), self.lands(participants, &restricts)?);
        let exprs = &mut self.system.exprs;
        let faults = participants.iter().flat_map(|participant| &participant.faults).map(|&(_, fault)| fault);
        let happens = exprs.or(faults.chain([lands]));
        let allowed = exprs.and([enabled, happens]);

        let between_pairs = receiver.map(|span| (span, control.allowed));
        for (span, overlap) in participants.iter().flat_map(|p| p.overlaps.iter().copied()).chain(between_pairs) {
            let states = exprs.and([overlap, enabled]);
            control.overlaps.extend((states != Exprs::FALSE).then_some((span, states)));
        }
        control.allowed = exprs.or([control.allowed, allowed]);
        Ok(())
    }
}
