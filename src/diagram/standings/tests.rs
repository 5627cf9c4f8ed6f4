use std::thread;

use super::{Claim, Race, Terms};

const STEP: u64 = 10_000;
const ALLOWANCE: u64 = 100 * STEP;

/// The steps that each lane gets to take, of a thousand. Each passes a milestone after so many, and fails at its end.
fn steps_taken(lanes: [(Claim, u64); 2]) -> [u64; 2] {
    let race = Race::new(0);
    let run = |lane: usize| {
        let (claim, milestone) = lanes[lane];
        let runner = race.runner(lane, Terms { allowance: ALLOWANCE, claim });
        let taken = (1..=1_000).take_while(|&step| {
            let goes_on = runner.charge(STEP).is_ok();
            (step == milestone).then(|| runner.pass_milestone());
            goes_on
        });
        let taken = taken.count() as u64;
        race.stop(lane);
        taken
    };
    thread::scope(|scope| [0, 1].map(|lane| scope.spawn(move || run(lane))).map(|lane| lane.join().unwrap()))
}

#[test]
fn only_a_clear_lead_outlasts_an_allowance() {
    assert_eq!(steps_taken([(Claim::Leads, 15), (Claim::Contends, 10)]), [1_000, 100]);
    assert_eq!(steps_taken([(Claim::Leads, 500), (Claim::Contends, 90)]), [1_000, 100]);
    assert_eq!(steps_taken([(Claim::Leads, 50), (Claim::Apart, 10)]), [1_000, 100]);
    assert_eq!(steps_taken([(Claim::Apart, 50), (Claim::Contends, 10)]), [100, 100]);
}

#[test]
fn a_leader_gives_way_at_the_same_score_on_every_run() {
    for milestone in [50, 500] {
        let runs = Vec::from_iter((0..50).map(|_| steps_taken([(Claim::Leads, milestone), (Claim::Contends, 10)])));
        let [deposed, leader] = runs[0];
        assert!((202..240).contains(&deposed) && leader == 1_000, "{runs:?}");
        assert!(runs.iter().all(|run| *run == runs[0]), "{runs:?}");
    }
}
