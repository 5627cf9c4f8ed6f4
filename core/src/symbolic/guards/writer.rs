//! Chooses the form of each guard, within an allowance of work.

use super::allowance::Allowance;
use super::cover;
use super::formula::Formulas;
use super::requirement::Requirements;
use super::separator::{Separator, Sides};
use super::shared::Shared;
use super::window::{Parts, Windows};
use crate::diagram::{Counted, FALSE, Kernel, Node, Relations, Work};
use crate::limits::Limited;
use crate::model::{ExprId, Exprs};
use crate::symbolic::encoder::Encoder;
use crate::system::Control;

/// A guard that reads at a glance. No work is spent on a shorter one.
const SHORT_GUARD: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum GuardForm {
    #[default]
    Shortest,
    /// Conjunctive normal form, however long.
    Conjunctive,
    /// Disjunctive normal form, however long.
    Disjunctive,
}

/// As for [`super::guards`].
#[derive(Clone, Copy)]
pub struct Sets<'k> {
    pub states: Node<'k>,
    pub good: Node<'k>,
    pub initial: Node<'k>,
}

pub struct Writer<'a, 'e, 'm, 'k> {
    pub encoder: &'a mut Encoder<'e, 'k>,
    pub separator: Separator<'a, 'm, 'k>,
    pub sets: Sets<'k>,
    requirements: &'a Requirements,
    windows: Windows<'a, 'k>,
    /// Once a guard needs it.
    shared: Option<Shared<'a, 'k>>,
    /// The states that break no state invariant and still are not the supervisor's, once they are needed.
    lawful_outside: Option<Node<'k>>,
    /// The operations that finding `shared` took, which are not those of any one guard.
    sharing: u64,
    form: GuardForm,
    allowance: &'a mut Allowance,
}

impl Counted for Writer<'_, '_, '_, '_> {
    fn with_kernel<T>(&mut self, access: impl FnOnce(&mut Kernel) -> T) -> T {
        access(self.encoder.kernel)
    }
}

impl<'a, 'e, 'm, 'k> Writer<'a, 'e, 'm, 'k> {
    /// `allowance` is what earlier writers have left, if there were any.
    pub fn new(
        encoder: &'a mut Encoder<'e, 'k>,
        formulas: &'a mut Formulas<'m>,
        requirements: &'a Requirements,
        backward: &'a Relations,
        sets: Sets<'k>,
        form: GuardForm,
        allowance: &'a mut Option<Allowance>,
    ) -> Self {
        let windows = Windows::new(encoder.kernel, sets.states, backward);
        let allowance = allowance.get_or_insert_with(|| Allowance::new(windows.size.nodes));
        Self {
            encoder,
            separator: Separator::new(formulas),
            sets,
            requirements,
            windows,
            shared: None,
            lawful_outside: None,
            sharing: 0,
            form,
            allowance,
        }
    }

    pub fn is_littered(&self) -> bool {
        self.encoder.kernel.is_littered()
    }

    pub fn initial(&mut self) -> Limited<ExprId> {
        let Sets { states, initial, .. } = self.sets;
        let sides = (self.encoder.kernel.and(initial, states)?, self.encoder.kernel.minus(initial, states)?);
        self.separate(sides)
    }

    /// A predicate for just the reachable states, among those that the plant has.
    pub fn reachable(&mut self) -> Limited<ExprId> {
        let others = self.encoder.kernel.not(self.sets.states)?;
        self.separate((self.sets.states, others))
    }

    /// A predicate that holds on one set and fails on another.
    pub fn separate(&mut self, sides: Sides<'k>) -> Limited<ExprId> {
        let short = self.simplified(self.allowance.share(), |_, _| Ok(sides))?;
        short.map_or_else(|| self.separator.exactly(self.encoder, sides.0), Ok)
    }

    /// Gives with the guard whether the event ever happens.
    pub fn guard(&mut self, control: &Control) -> Limited<(ExprId, bool)> {
        let allowed = self.encoder.predicate(control.allowed)?;
        let mut parts = self.windows.parts(self.encoder, control.event, allowed)?;
        if let Some(happens) = self.windows.is_free(self.encoder, &parts)? {
            return Ok((Exprs::TRUE, happens));
        }
        let (stays, leaves) =
            (self.windows.stays(self.encoder, &mut parts)?, self.windows.leaves(self.encoder, &mut parts)?);
        if !(stays && leaves) {
            return Ok((if leaves { Exprs::FALSE } else { Exprs::TRUE }, stays));
        }
        if let Some(guard) = self.by_one_digit(&parts)? {
            return Ok((guard, true));
        } else if !self.has_boxes() {
            // All other forms need these, so they do not count as simplifying.
            self.windows.sides(self.encoder, &mut parts)?;
        }
        let (start, size) = (self.work(), self.separator.formulas.exprs.len());
        let short = self.short_guard(control, &parts)?;
        self.allowance.charge(self.work() - start, short.map(|guard| self.tests(guard)));
        let guard = short.map_or_else(|| self.shared_guard(parts), Ok)?;
        self.encoder.kernel.hold((self.separator.formulas.exprs.len() - size) * Formulas::BYTES_PER_EXPRESSION);
        Ok((guard, true))
    }

    /// A guard that reads one digit, if there is one and the diagram is so wide that the windows may not get to see it.
    /// Once that has failed a few times, the guards of this model are not that simple.
    fn by_one_digit(&mut self, parts: &Parts<'k>) -> Limited<Option<ExprId>> {
        if self.form != GuardForm::Shortest || !self.allowance.tries_one_digit(self.windows.size.width) {
            return Ok(None);
        }
        let possible = self.encoder.kernel.and(self.sets.states, parts.allowed)?;
        let stays = self.windows.entering(self.encoder, parts.event, self.sets.states, possible)?;
        let kernel = &mut *self.encoder.kernel;
        let leaves = kernel.minus(possible, stays)?;
        let hulls = (kernel.hulls(&kernel.cuts(stays))?[0], kernel.hulls(&kernel.cuts(leaves))?[0]);
        if kernel.meets(hulls.0, hulls.1)? {
            self.allowance.note_miss();
            return Ok(None);
        }
        self.separator.separate(self.encoder, hulls).map(Some)
    }

    fn has_boxes(&self) -> bool {
        matches!(self.shared, Some(Shared::Boxes(_)))
    }

    /// The operations so far that count against the allowance.
    fn work(&self) -> u64 {
        self.encoder.kernel.operations() - self.sharing
    }

    fn tests(&self, guard: ExprId) -> usize {
        self.separator.formulas.tests(guard)
    }

    fn short_guard(&mut self, control: &Control, parts: &Parts<'k>) -> Limited<Option<ExprId>> {
        let sides = |encoder: &mut Encoder<'_, 'k>, windows: &Windows<'_, 'k>| windows.disjoint_sides(encoder, parts);
        let conditions = match self.form {
            GuardForm::Shortest => {
                self.requirements.after(self.encoder, &mut self.separator.formulas.exprs, control)?
            }
            GuardForm::Conjunctive | GuardForm::Disjunctive => None,
        };
        let Some(conditions) = conditions else { return self.unless_boxed(sides) };
        let quick = self.simplified(0, sides)?;
        if quick.is_some_and(|guard| self.tests(guard) <= conditions.len().min(2)) {
            return Ok(quick);
        }
        let worded = self.worded(parts, conditions)?;
        let is_short = [quick, worded].into_iter().flatten().any(|guard| self.tests(guard) <= SHORT_GUARD);
        let plain = if is_short { quick } else { self.unless_boxed(sides)? };
        Ok(plain.into_iter().chain(worded).min_by_key(|&guard| self.tests(guard)))
    }

    /// The `conditions` that the event needs, and whatever else keeps it inside the supervisor's states.
    fn worded(&mut self, parts: &Parts<'k>, mut conditions: Vec<ExprId>) -> Limited<Option<ExprId>> {
        let mut rest = Exprs::TRUE;
        if self.may_leave_otherwise(parts)? {
            let all = self.separator.formulas.exprs.and(conditions.iter().copied());
            let narrowed = self.within(self.allowance.share(), |writer| {
                let mut narrowed = writer.narrowed(parts, all)?;
                writer.windows.sides(writer.encoder, &mut narrowed)?;
                Ok(narrowed)
            })?;
            let Some(narrowed) = narrowed else { return Ok(None) };
            let sides =
                |encoder: &mut Encoder<'_, 'k>, windows: &Windows<'_, 'k>| windows.disjoint_sides(encoder, &narrowed);
            let Some(found) = self.simplified(self.allowance.share(), sides)? else { return Ok(None) };
            rest = found;
        }
        // What is not looked at in time stays, and does no harm.
        self.within(0, |writer| {
            for index in (0..conditions.len()).rev() {
                let others =
                    conditions.iter().enumerate().filter(|&(other, _)| other != index).map(|(_, &other)| other);
                let others = writer.separator.formulas.exprs.and(others.chain([rest]));
                if others != Exprs::TRUE {
                    let mut narrowed = writer.narrowed(parts, others)?;
                    if !writer.windows.leaves(writer.encoder, &mut narrowed)? {
                        conditions.remove(index);
                    }
                }
            }
            Ok(())
        })?;
        Ok(Some(self.separator.formulas.exprs.and(conditions.into_iter().chain([rest]))))
    }

    /// Whether the event can lead to a state that meets the requirements, and still is not the supervisor's.
    fn may_leave_otherwise(&mut self, parts: &Parts<'k>) -> Work<bool> {
        let others = self.lawful_outside.map(Ok).unwrap_or_else(|| {
            let respected = self.requirements.respected(self.encoder)?;
            self.encoder.kernel.minus(respected, self.sets.states)
        })?;
        self.lawful_outside = Some(others);
        let sources = self.windows.entering(self.encoder, parts.event, others, self.sets.states)?;
        self.encoder.kernel.meets(sources, parts.allowed)
    }

    /// What the event does where a predicate of the guard holds.
    fn narrowed(&mut self, parts: &Parts<'k>, predicate: ExprId) -> Work<Parts<'k>> {
        let (encoder, exprs) = (&mut *self.encoder, &self.separator.formulas.exprs);
        let holds = Encoder { kernel: &mut *encoder.kernel, memo: &mut *encoder.memo, exprs, ..*encoder }
            .predicate(predicate)?;
        let allowed = self.encoder.kernel.and(parts.allowed, holds)?;
        self.windows.parts(self.encoder, parts.event, allowed)
    }

    fn shared_guard(&mut self, parts: Parts<'k>) -> Limited<ExprId> {
        let shared = self.take_shared()?;
        self.shared.insert(shared).guard(self.encoder, &mut self.separator, &self.windows, parts)
    }

    fn take_shared(&mut self) -> Limited<Shared<'a, 'k>> {
        let (sets, start) = ([self.sets.states, self.sets.good], self.encoder.kernel.operations());
        let shared =
            self.shared.take().map_or_else(|| Shared::new(self.encoder, &mut self.separator, &self.windows, sets), Ok);
        self.sharing += self.encoder.kernel.operations() - start;
        shared
    }

    /// As [`Self::simplified`], with a guard's share. If guards turn out hard and boxes will do, it ends the allowance.
    fn unless_boxed(
        &mut self,
        sides: impl Fn(&mut Encoder<'_, 'k>, &Windows<'_, 'k>) -> Work<Sides<'k>>,
    ) -> Limited<Option<ExprId>> {
        let start = self.work();
        if let Some(trial) =
            self.allowance.trial().filter(|_| self.form == GuardForm::Shortest && self.shared.is_none())
        {
            let nest = |Self { encoder, separator, windows, .. }: &mut Self| {
                let sides = sides(encoder, windows)?;
                separator.separate(encoder, sides)
            };
            if trial == 0 || self.within(trial, nest)?.is_none() {
                self.shared = Some(self.take_shared()?);
            }
            if self.has_boxes() {
                self.allowance.end();
                return Ok(None);
            }
        }
        self.simplified(self.allowance.share().saturating_sub(self.work() - start), sides)
    }

    /// The result of some work, unless that takes more than `allowance` and an event's share.
    fn within<T>(&mut self, allowance: u64, work: impl FnOnce(&mut Self) -> Limited<T>) -> Limited<Option<T>> {
        // Any one operation can blow up, such as the union of two small diagrams, so the kernel itself keeps count.
        let is_bounded = self.form == GuardForm::Shortest;
        self.at_most(if is_bounded { allowance + Allowance::per_event() } else { u64::MAX }, work)
    }

    /// A short predicate that tells two sets apart, if one is found within the allowance.
    fn simplified(
        &mut self,
        allowance: u64,
        sides: impl FnOnce(&mut Encoder<'_, 'k>, &Windows<'_, 'k>) -> Work<Sides<'k>>,
    ) -> Limited<Option<ExprId>> {
        let (form, start) = (self.form, self.encoder.kernel.operations());
        let found = self.within(allowance, |Self { encoder, separator, windows, .. }| {
            let sides = sides(encoder, windows)?;
            if form == GuardForm::Shortest || sides.1 == FALSE {
                return Ok((sides, Some(separator.separate(encoder, sides)?)));
            }
            Ok((sides, cover::normal_form(encoder, separator.formulas, sides, form == GuardForm::Conjunctive, None)?))
        })?;
        let Some((sides, Some(guard))) = found else { return Ok(None) };
        if form != GuardForm::Shortest {
            return Ok(Some(guard));
        }
        let left = allowance.saturating_sub(self.encoder.kernel.operations() - start);
        let flatten = |writer: &mut Self| cover::flattened(writer.encoder, writer.separator.formulas, sides, guard);
        Ok(self.within(left.min(Allowance::per_flattening()), flatten)?.or(Some(guard)))
    }
}
