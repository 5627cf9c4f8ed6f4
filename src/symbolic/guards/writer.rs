//! Chooses the form of each guard, within an allowance of work.

use super::cover;
use super::formula::Formulas;
use super::paths::Paths;
use super::requirement::Requirements;
use super::separator::{Separator, Sides};
use super::window::{Parts, Windows};
use crate::diagram::{FALSE, Node, Relations, Work};
use crate::limits::{Limit, Limited};
use crate::model::{ExprId, Exprs};
use crate::symbolic::encoder::Encoder;
use crate::system::Control;
use crate::thresholds::THRESHOLDS;

/// Beside [`THRESHOLDS`]`.guard_allowance`, simplifying may take so many operations for each node of the supervisor,
/// which is about what finding it took.
const ALLOWANCE_PER_NODE: u64 = 8;
/// Each event adds this part of that allowance. It is enough for a guard that reads a few neighbours.
const EVENTS_PER_ALLOWANCE: u64 = 200;
/// The search for a flat form gets this part of it. One that takes longer is too long to be read.
const FLATTENINGS_PER_ALLOWANCE: u64 = 10;
/// A guard with at most this many tests, a few lines, was worth its work, so that counts for less, and a longer one's
/// for more. So a model of many short guards never runs out, and one of long guards does at once.
const LONG_GUARD: usize = 500;
const DISCOUNT: u64 = 10;
const PENALTY: u64 = 4;
/// One guard may take this part of what is left, so that a hopeless one does not take it all.
const GUARDS_PER_ALLOWANCE: u64 = 4;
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
    /// Onto the smaller of the states and the good ones, once that is needed.
    paths: Option<(Paths<'k>, Option<Windows<'a, 'k>>)>,
    form: GuardForm,
    allowance: &'a mut u64,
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
        allowance: &'a mut Option<u64>,
    ) -> Self {
        let windows = Windows::new(encoder.kernel, sets.states, backward);
        let whole = THRESHOLDS.guard_allowance;
        let allowance = allowance.get_or_insert(whole + whole.min(ALLOWANCE_PER_NODE) * windows.size());
        Self { encoder, separator: Separator::new(formulas), sets, requirements, windows, paths: None, form, allowance }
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
        let short = self.simplified(self.share(), |_, _| Ok(sides))?;
        short.map_or_else(|| self.separator.exactly(self.encoder, sides.0), Ok)
    }

    /// Gives with the guard whether the event ever happens.
    pub fn guard(&mut self, control: &Control) -> Limited<(ExprId, bool)> {
        let allowed = self.encoder.predicate(control.allowed)?;
        let parts = self.windows.parts(self.encoder, control.event, allowed)?;
        let (stays, leaves) = parts.outcomes(self.encoder.kernel)?;
        if !(stays && leaves) {
            return Ok((if leaves { Exprs::FALSE } else { Exprs::TRUE }, stays));
        }
        let (start, size) = (self.encoder.kernel.operations(), self.separator.formulas.exprs.len());
        let short = self.short_guard(control, &parts)?;
        let work = self.encoder.kernel.operations() - start;
        let spent =
            if short.is_some_and(|guard| self.tests(guard) <= LONG_GUARD) { work / DISCOUNT } else { work * PENALTY };
        *self.allowance = (*self.allowance + THRESHOLDS.guard_allowance / EVENTS_PER_ALLOWANCE).saturating_sub(spent);
        let guard = short.map_or_else(|| self.shared_guard(parts), Ok)?;
        self.encoder.kernel.hold((self.separator.formulas.exprs.len() - size) * Formulas::BYTES_PER_EXPRESSION);
        Ok((guard, true))
    }

    fn share(&self) -> u64 {
        *self.allowance / GUARDS_PER_ALLOWANCE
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
        let Some(conditions) = conditions else { return self.simplified(self.share(), sides) };
        let quick = self.simplified(0, sides)?;
        if quick.is_some_and(|guard| self.tests(guard) <= conditions.len().min(2)) {
            return Ok(quick);
        }
        let worded = self.worded(parts, conditions)?;
        let is_short = [quick, worded].into_iter().flatten().any(|guard| self.tests(guard) <= SHORT_GUARD);
        let plain = if is_short { quick } else { self.simplified(self.share(), sides)? };
        Ok(plain.into_iter().chain(worded).min_by_key(|&guard| self.tests(guard)))
    }

    /// The `conditions` that the event needs, and whatever else keeps it inside the supervisor's states.
    fn worded(&mut self, parts: &Parts<'k>, mut conditions: Vec<ExprId>) -> Limited<Option<ExprId>> {
        let mut rest = Exprs::TRUE;
        if self.may_leave_otherwise(parts)? {
            let all = self.separator.formulas.exprs.and(conditions.iter().copied());
            let Some(narrowed) = self.within(self.share(), |writer| Ok(writer.narrowed(parts, all)?))? else {
                return Ok(None);
            };
            let sides =
                |encoder: &mut Encoder<'_, 'k>, windows: &Windows<'_, 'k>| windows.disjoint_sides(encoder, &narrowed);
            let Some(found) = self.simplified(self.share(), sides)? else { return Ok(None) };
            rest = found;
        }
        // What is not looked at in time stays, and does no harm.
        self.within(0, |writer| {
            for index in (0..conditions.len()).rev() {
                let others =
                    conditions.iter().enumerate().filter(|&(other, _)| other != index).map(|(_, &other)| other);
                let others = writer.separator.formulas.exprs.and(others.chain([rest]));
                if others != Exprs::TRUE && !writer.narrowed(parts, others)?.outcomes(writer.encoder.kernel)?.1 {
                    conditions.remove(index);
                }
            }
            Ok(())
        })?;
        Ok(Some(self.separator.formulas.exprs.and(conditions.into_iter().chain([rest]))))
    }

    /// Whether the event can lead to a state that meets the requirements, and still is not the supervisor's.
    fn may_leave_otherwise(&mut self, parts: &Parts<'k>) -> Work<bool> {
        let respected = self.requirements.respected(self.encoder)?;
        let others = self.encoder.kernel.minus(respected, self.sets.states)?;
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

    fn shared_guard(&mut self, mut parts: Parts<'k>) -> Limited<ExprId> {
        let (paths, windows) = self.paths.get_or_insert_with(|| {
            let Sets { states, good, .. } = self.sets;
            let is_smaller = good != states && !self.encoder.kernel.has_nodes(good, self.windows.size() as usize);
            (
                Paths::new(if is_smaller { good } else { states }),
                is_smaller.then(|| self.windows.onto(self.encoder.kernel, good)),
            )
        });
        if let Some(windows) = windows {
            parts = windows.parts(self.encoder, parts.event, parts.allowed)?;
        }
        paths.guard(self.encoder, &mut self.separator, &parts)
    }

    /// The result of some work, unless that takes more than `allowance` and an event's share.
    fn within<T>(&mut self, allowance: u64, work: impl FnOnce(&mut Self) -> Limited<T>) -> Limited<Option<T>> {
        // Any one operation can blow up, such as the union of two small diagrams, so the kernel itself keeps count.
        if self.form == GuardForm::Shortest {
            let share = THRESHOLDS.guard_allowance / EVENTS_PER_ALLOWANCE;
            self.encoder.kernel.give_up_at(self.encoder.kernel.operations() + allowance + share);
        }
        let outcome = work(self);
        self.encoder.kernel.give_up_at(u64::MAX);
        match outcome {
            Err(Limit::Abandoned) => Ok(None),
            outcome => outcome.map(Some),
        }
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
        let flat = self.within(left.min(THRESHOLDS.guard_allowance / FLATTENINGS_PER_ALLOWANCE), flatten)?;
        Ok(flat.or(Some(guard)))
    }
}
