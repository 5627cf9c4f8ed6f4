//! How two lanes stand in a race on one job, and how long their attempts may go on.
//!
//! A lane's *score* is all the operations that it has used, and the lowest score at the finish wins. What a lane does
//! depends only on its own score, until it cannot win any more. So every run has the same winner.

use std::sync::{Arc, Condvar, Mutex, PoisonError};

use crate::diagram::{Halt, Meter, Work};
use crate::limits::{Budget, locked};
use crate::space::Milestone;
use crate::symbolic::Referee;

/// One each for encoding, the search forward and the search backward.
const MAX_ALLOWANCES: u64 = 3;
/// For the last search: about what the next attempts would have cost by the time that one of them got as far. An attempt
/// that finds the good states first has most of its work there.
const LAST_ALLOWANCES: u64 = 6;

/// Two lanes, each with one attempt at a time.
pub struct Race {
    standings: Mutex<Standings>,
    /// The score at which the second lane starts.
    head_start: u64,
    second_may_start: Condvar,
}

struct Standings {
    lanes: [Lane; 2],
    /// The score of the best finisher so far.
    record: u64,
    winner: Option<usize>,
}

#[derive(Default)]
struct Lane {
    score: u64,
    bytes: usize,
    has_stopped: bool,
    /// The others are of its last attempt.
    budget: Budget,
    milestone: Option<Milestone>,
    /// The score at which the allowance ends, for now.
    end: u64,
}

impl Standings {
    /// Shows the progress of the attempt that has come furthest, or else that of the first lane.
    fn show_leader(&self) {
        let rank = |lane: &Lane| (!lane.has_stopped, lane.milestone);
        let leader = self.winner.unwrap_or(usize::from(rank(&self.lanes[1]) > rank(&self.lanes[0])));
        self.lanes[1 - leader].budget.set_shown(false);
        self.lanes[leader].budget.set_shown(true);
    }
}

impl Race {
    /// No lane wins with a score beyond `end`.
    pub fn new(head_start: u64, end: u64) -> Arc<Self> {
        let lanes = [Lane::default(), Lane { score: head_start, ..Lane::default() }];
        let standings = Standings { lanes, record: end, winner: None }.into();
        Arc::new(Self { standings, head_start, second_may_start: Condvar::new() })
    }

    /// Waits until the first lane has used its head start, or has stopped. Says whether the second can still win.
    pub fn is_contested(&self) -> bool {
        let is_early = |now: &mut Standings| now.lanes[0].score <= self.head_start && !now.lanes[0].has_stopped;
        let now = self.second_may_start.wait_while(locked(&self.standings), is_early);
        now.unwrap_or_else(PoisonError::into_inner).record > self.head_start
    }

    pub fn score(&self, lane: usize) -> u64 {
        locked(&self.standings).lanes[lane].score
    }

    /// Adds work to a lane's score. Fails if the lane cannot win any more, or its attempt has used its allowance.
    pub fn charge(&self, lane: usize, operations: u64) -> Work<()> {
        let Standings { lanes, record, winner } = &mut *locked(&self.standings);
        let Lane { score, end, .. } = &mut lanes[lane];
        if (*score..*score + operations).contains(&self.head_start) {
            self.second_may_start.notify_all();
        }
        *score += operations;
        if winner.is_none() && *score > (*record).min(*end) { Err(Halt::Abandoned) } else { Ok(()) }
    }

    pub fn has_lost(&self, lane: usize) -> bool {
        let now = locked(&self.standings);
        now.lanes[lane].score > now.record
    }

    /// Notes that a lane starts on an attempt, which reports its progress to this budget.
    pub fn begin(&self, lane: usize, budget: &Budget) {
        let mut now = locked(&self.standings);
        let own = &mut now.lanes[lane];
        own.budget.set_shown(false);
        (own.budget, own.milestone, own.end) = (budget.clone(), None, u64::MAX);
        now.show_leader();
    }

    /// Gives that attempt its allowance, once it has its order.
    pub fn runner(self: &Arc<Self>, lane: usize, allowance: u64, strategy: String) -> Runner {
        let own = &mut locked(&self.standings).lanes[lane];
        own.end = own.score.saturating_add(allowance);
        let last_end = own.score.saturating_add(allowance.saturating_mul(MAX_ALLOWANCES));
        Runner { race: self.clone(), lane, allowance, last_end, strategy }
    }

    /// Records that a lane has done the job, and gives its score unless that is too high to win.
    pub fn finish(&self, lane: usize) -> Work<u64> {
        let mut now = locked(&self.standings);
        now.record = now.record.min(now.lanes[lane].score);
        if now.record == now.lanes[lane].score { Ok(now.record) } else { Err(Halt::Abandoned) }
    }

    /// Records that a lane makes no more attempts.
    pub fn stop(&self, lane: usize) {
        locked(&self.standings).lanes[lane].has_stopped = true;
        self.second_may_start.notify_all();
    }

    /// Lets the winner go on without a bound.
    pub fn end(&self, winner: usize) {
        let mut now = locked(&self.standings);
        now.winner = Some(winner);
        now.show_leader();
    }
}

/// One attempt's place in a race.
pub struct Runner {
    race: Arc<Race>,
    lane: usize,
    allowance: u64,
    /// How far new searches can put off the end of its allowance.
    last_end: u64,
    strategy: String,
}

impl Meter for Runner {
    fn charge(&self, operations: u64) -> Work<()> {
        self.race.charge(self.lane, operations)
    }

    /// If the two lanes do not fit in memory together, the larger one gives way.
    fn hold(&self, before: usize, now: usize) -> usize {
        let lanes = &mut locked(&self.race.standings).lanes;
        let (own, reference) = (lanes[self.lane].bytes - before + now, lanes[1 - self.lane].bytes);
        lanes[self.lane].bytes = own;
        if reference <= own { own + reference } else { own }
    }
}

impl Referee for Runner {
    fn strategy(&self) -> String {
        self.strategy.clone()
    }

    /// The allowance starts anew, since to start over on another order would cost all that the attempt has done. On a
    /// limit on a weighted sum, that halves the work.
    fn note_search(&self) {
        let own = &mut locked(&self.race.standings).lanes[self.lane];
        own.end = own.score.saturating_add(self.allowance).min(self.last_end).max(own.end);
    }

    fn pass(&self, milestone: Milestone) {
        let mut now = locked(&self.race.standings);
        let own = &mut now.lanes[self.lane];
        own.milestone = own.milestone.max(Some(milestone));
        if milestone == Milestone::FixedPoint {
            own.end = own.score.saturating_add(self.allowance.saturating_mul(LAST_ALLOWANCES)).max(own.end);
        }
        now.show_leader();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits::Progress;

    /// An attempt with an allowance of 100, in the phase of that name.
    fn start(race: &Arc<Race>, lane: usize, budget: &Budget, phase: &'static str) -> Runner {
        let budget = budget.attempt(Progress::default());
        race.begin(lane, &budget);
        budget.enter(phase);
        race.runner(lane, 100, String::new())
    }

    #[test]
    fn an_attempt_that_gets_on_gets_more() {
        let spent = |after_each: fn(&Runner)| {
            let runner = start(&Race::new(0, u64::MAX), 0, &Budget::default(), "");
            (0..1_000).take_while(|_| runner.charge(1).map(|()| after_each(&runner)).is_ok()).count()
        };
        assert_eq!(spent(|_| ()), 100);
        assert_eq!(spent(Runner::note_search), 300);
        assert_eq!(spent(|runner| runner.pass(Milestone::FixedPoint)), 1_000);
    }

    #[test]
    fn progress_follows_the_attempt_that_has_come_furthest() {
        let (race, budget) = (Race::new(0, u64::MAX), Budget::default());
        let shown = || Vec::from_iter(budget.progress().phases.iter().map(|phase| phase.0));
        let (first, second) = (start(&race, 0, &budget, "first"), start(&race, 1, &budget, "second"));
        assert_eq!(shown(), ["first"]);
        second.pass(Milestone::Explored);
        assert_eq!(shown(), ["second"]);
        first.pass(Milestone::Explored);
        assert_eq!(shown(), ["first"]);
        start(&race, 1, &budget, "third");
        race.end(1);
        assert_eq!(shown(), ["third"]);
    }
}
