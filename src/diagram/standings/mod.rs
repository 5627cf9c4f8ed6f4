//! How two lanes stand in a race on one job, and which of their attempts may go on.
//!
//! A lane's *score* is all the operations that it has used. It is the race's only clock: a lane looks at what the other
//! had done by some score, and waits until that is known. So every run has the same winner.
//!
//! An attempt ends with its allowance, unless it *leads*. It takes the lead by passing a milestone with far less work
//! than the other lane's attempt, since an order that is bad for one search is mostly as bad for the next.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::{Halt, Work};
use crate::thresholds::THRESHOLDS;

/// One each for encoding, the search forward and the search backward.
const MAX_ALLOWANCES: u64 = 3;
/// About what the next attempts would have cost by the time that one of them got as far.
const LAST_ALLOWANCES: u64 = 6;
/// How many times less work to a milestone takes the lead. Over the bridge's orders, the cost of the last search follows
/// that of the first within a factor of two.
const CLEAR_LEAD: u64 = 2;

/// Two lanes, each with one attempt at a time.
pub struct Race {
    standings: Mutex<Standings>,
    changed: Condvar,
}

struct Standings {
    lanes: [Lane; 2],
    /// The score of the best finisher so far.
    record: u64,
    /// The score at which the second lane starts.
    head_start: u64,
    /// How many lanes wait for the other.
    waiting: usize,
    is_over: bool,
}

#[derive(Default)]
struct Lane {
    score: u64,
    bytes: usize,
    has_stopped: bool,
    /// The last is under way.
    attempts: Vec<Course>,
}

/// The scores at which things happen to an attempt.
struct Course {
    terms: Terms,
    start: u64,
    /// Where its allowance ends, for now.
    end: u64,
    milestones: Vec<u64>,
    leads_since: Option<u64>,
}

/// What an attempt may spend.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// In operations. It gets more while it [gets on](Runner::renew_allowance).
    pub allowance: u64,
    pub claim: Claim,
}

/// An attempt's claim to the lead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    /// It has it from the start, unless the other lane has taken it.
    Leads,
    /// It can take it.
    Contends,
    /// It cannot, but others are measured against it.
    SetsPace,
    /// Its milestones are not those of the others.
    Apart,
}

impl Course {
    /// Whether it is clearly ahead of a rival as that was before a score, by the last milestone that tells.
    fn is_ahead_of(&self, rival: &Course, score: u64) -> Option<bool> {
        self.milestones.iter().enumerate().rev().find_map(|(index, &own)| {
            let theirs = rival.milestones.get(index).copied().filter(|&at| at < score);
            let bar = (own - self.start + THRESHOLDS.poll_interval).saturating_mul(CLEAR_LEAD);
            let is_clear = theirs.unwrap_or(score) - rival.start >= bar;
            (is_clear || theirs.is_some()).then_some(is_clear)
        })
    }

    /// The same for the latest of a lane's attempts that tells.
    fn outruns(&self, lane: &Lane, score: u64) -> bool {
        let mut end = score;
        let verdict = lane.attempts.iter().rev().filter(|rival| rival.start < score).find_map(|rival| {
            let end = std::mem::replace(&mut end, rival.start);
            self.is_ahead_of(rival, end).filter(|_| rival.terms.claim != Claim::Apart)
        });
        verdict == Some(true)
    }
}

impl Standings {
    fn attempt(&mut self, lane: usize) -> &mut Course {
        self.lanes[lane].attempts.last_mut().expect("a runner has an attempt")
    }
}

impl Race {
    pub fn new(head_start: u64) -> Arc<Self> {
        let lanes = [Lane::default(), Lane { score: head_start, ..Lane::default() }];
        let standings = Standings { lanes, record: u64::MAX, head_start, waiting: 0, is_over: false };
        Arc::new(Self { standings: standings.into(), changed: Condvar::new() })
    }

    fn standings(&self) -> MutexGuard<'_, Standings> {
        self.standings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until a lane has stopped, or can do nothing more before a score.
    fn wait_for<'a>(&self, mut now: MutexGuard<'a, Standings>, lane: usize, score: u64) -> MutexGuard<'a, Standings> {
        now.waiting += 1;
        let is_behind = |now: &mut Standings| now.lanes[lane].score < score && !now.lanes[lane].has_stopped;
        let mut now = self.changed.wait_while(now, is_behind).unwrap_or_else(PoisonError::into_inner);
        now.waiting -= 1;
        now
    }

    /// Waits until the first lane has used its head start, or has stopped. Says whether the second can still win.
    pub fn is_contested(&self) -> bool {
        let now = self.standings();
        let head_start = now.head_start;
        let now = self.wait_for(now, 0, head_start + 1);
        now.record > head_start
    }

    /// Adds work to a lane's score. Fails if the lane cannot win any more.
    pub fn charge(&self, lane: usize, operations: u64) -> Work<()> {
        self.charged(self.standings(), lane, operations).map(drop)
    }

    fn charged<'a>(
        &self,
        mut now: MutexGuard<'a, Standings>,
        lane: usize,
        operations: u64,
    ) -> Work<MutexGuard<'a, Standings>> {
        now.lanes[lane].score += operations;
        if now.waiting > 0 && now.lanes[lane].score > now.head_start {
            self.changed.notify_all();
        }
        if now.lanes[lane].score > now.record { Err(Halt::Outrun) } else { Ok(now) }
    }

    /// A place for a lane's next attempt.
    pub fn runner(self: &Arc<Self>, lane: usize, terms: Terms) -> Runner {
        let own = &mut self.standings().lanes[lane];
        let (start, leads_since) = (own.score, (terms.claim == Claim::Leads).then_some(0));
        let end = start.saturating_add(terms.allowance);
        own.attempts.push(Course { terms, start, end, milestones: Vec::new(), leads_since });
        Runner { race: self.clone(), lane, bytes: 0 }
    }

    /// Records that a lane has done the job, and gives its score.
    pub fn finish(&self, lane: usize) -> u64 {
        let mut now = self.standings();
        now.record = now.record.min(now.lanes[lane].score);
        now.lanes[lane].score
    }

    /// Records that a lane makes no more attempts, so that the other does not wait for it.
    pub fn stop(&self, lane: usize) {
        self.standings().lanes[lane].has_stopped = true;
        self.changed.notify_all();
    }

    /// Lets the winner go on without a bound.
    pub fn end(&self) {
        self.standings().is_over = true;
    }

    /// Whether a lane's attempt leads, now that it has used its allowance. If so, it gets some more.
    fn goes_on(&self, mut now: MutexGuard<Standings>, lane: usize) -> bool {
        let (score, since) = (now.lanes[lane].score, now.attempt(lane).leads_since);
        let leads = match (since, now.attempt(lane).terms.claim) {
            // A leader hears late of a new one, and so hardly ever waits.
            (Some(since), _) => {
                now = self.wait_for(now, 1 - lane, score / 2);
                let mut takeovers = now.lanes[1 - lane].attempts.iter().filter_map(|it| it.leads_since);
                !takeovers.any(|at| since < at && at < score / 2)
            }
            (None, Claim::Contends) if !now.attempt(lane).milestones.is_empty() => {
                now = self.wait_for(now, 1 - lane, score);
                let [own, other] = [lane, 1 - lane].map(|lane| &now.lanes[lane]);
                // Once a lane has failed, nothing could end a leader that is stuck.
                other.score >= score && own.attempts.last().is_some_and(|own| own.outruns(other, score))
            }
            (None, _) => false,
        };
        if leads {
            let own = now.attempt(lane);
            (own.leads_since, own.end) = (since.or(Some(score)), score + score / 8);
        }
        leads
    }
}

/// One forest's place in a race.
pub struct Runner {
    race: Arc<Race>,
    lane: usize,
    /// Its share of the lane's bytes.
    bytes: usize,
}

impl Runner {
    /// A place for a forest that has no rival and no bound.
    #[cfg(test)]
    pub fn alone() -> Self {
        Race::new(0).runner(0, Terms { allowance: u64::MAX, claim: Claim::Apart })
    }

    /// A place for another forest of the same attempt.
    pub fn companion(&self) -> Self {
        Self { race: self.race.clone(), lane: self.lane, bytes: 0 }
    }

    /// Adds work to the lane's score. Fails if the attempt is at its end.
    pub(super) fn charge(&self, operations: u64) -> Work<()> {
        let now = self.race.standings();
        if now.is_over {
            return Ok(());
        }
        let mut now = self.race.charged(now, self.lane, operations)?;
        let is_spent = now.lanes[self.lane].score > now.attempt(self.lane).end;
        if is_spent && !self.race.goes_on(now, self.lane) { Err(Halt::Outrun) } else { Ok(()) }
    }

    /// Notes the bytes of its forest, and gives those of its lane and of the other.
    pub(super) fn hold(&mut self, bytes: usize) -> (usize, usize) {
        let lanes = &mut self.race.standings().lanes;
        lanes[self.lane].bytes = lanes[self.lane].bytes - std::mem::replace(&mut self.bytes, bytes) + bytes;
        (lanes[self.lane].bytes, lanes[1 - self.lane].bytes)
    }

    /// Changes the course of its attempt, given the lane's score.
    fn update(&self, change: impl FnOnce(&mut Course, u64)) {
        let mut now = self.race.standings();
        if !now.is_over {
            let score = now.lanes[self.lane].score;
            change(now.attempt(self.lane), score);
        }
    }

    /// Notes that the attempt has got to a point that all others have to pass too, in the same order.
    pub fn pass_milestone(&self) {
        self.update(|course, score| course.milestones.push(score));
    }

    /// Notes that the attempt has got to another part of its job, so that its allowance starts anew. To start over on
    /// another order would cost all that it has done.
    pub fn renew_allowance(&self) {
        self.update(|Course { terms, start, end, .. }, score| {
            let last_end = start.saturating_add(terms.allowance.saturating_mul(MAX_ALLOWANCES));
            *end = score.saturating_add(terms.allowance).min(last_end).max(*end);
        });
    }

    /// Notes that the attempt is in the last part of its job, which is then worth more than its usual allowance.
    pub fn extend_allowance(&self) {
        self.update(|Course { terms, end, .. }, score| {
            *end = score.saturating_add(terms.allowance.saturating_mul(LAST_ALLOWANCES)).max(*end);
        });
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        self.hold(0);
    }
}

#[cfg(test)]
mod tests;
