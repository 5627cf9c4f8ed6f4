//! The order has to come from the structure of a model. Work is counted in operations, so nothing here is timed.

use num_bigint::BigUint;

use super::{Aims, Structure};
use crate::limits::{Budget, STACK_BYTES};
use crate::lower::load_text;
use crate::model::{Notion, Objective};
use crate::portfolio::solve;
use crate::source::Sources;
use crate::space::Space;
use crate::synthesis::{Problem, supervise};
use crate::system::{Purpose, System};

/// Machines in a ring, with a buffer between neighbours and a switch each. `names` has a number for each station.
fn declarations(names: &[usize]) -> Vec<String> {
    let station = |(index, &own): (usize, &usize)| {
        let next = names[(index + 1) % names.len()];
        [
            format!(
                "plant S{own}: uncontrollable flip; location off: initial; marked; edge flip goto on; location on: edge flip goto off; end"
            ),
            format!(
                "plant M{own}: controllable start; uncontrollable done; location idle: initial; marked; edge start goto busy; location busy: edge done goto idle; end"
            ),
            format!(
                "requirement B{own}: location vacant: initial {}; marked; edge M{own}.done goto full; location full: initial {}; marked; edge M{next}.start goto vacant; end",
                index != 0,
                index == 0
            ),
            format!("requirement M{own}.start needs S{own}.on or S{next}.on;"),
        ]
    };
    names.iter().enumerate().flat_map(station).collect()
}

/// The states of the supervisor, and the operations that it took under the order that won.
fn synthesize(declarations: &[String]) -> (BigUint, u64) {
    let mut model = load_text("m.cif", &declarations.join("\n"), &mut Sources::default()).0.unwrap();
    model.objectives.push(Objective::new("", Notion::Standard));
    let system = System::new(&model, &model.objectives, Purpose::Synthesis).unwrap().into();
    let job = move || {
        solve(&system, &Budget::default(), |space| {
            let mut problem = Problem::new(space, &system)?;
            let duties = problem.duties();
            let supervised = supervise(&mut problem, &duties)?;
            Ok((problem.space.count(&supervised.states)?, problem.space.effort()))
        })
    };
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(job).unwrap().join().unwrap().unwrap()
}

fn operations(ring: &[String]) -> u64 {
    let (states, operations) = synthesize(ring);
    // One part goes round: it is in a buffer or in a machine, whatever the switches do.
    assert_eq!(states, (80_u64 << 40).into());
    operations
}

#[test]
fn a_mode_for_each_station_takes_linear_work() {
    let station = |n: usize| {
        format!(
            "@mode(\"stuck{n}\") alg bool stuck{n} = F{n}.stuck;
             plant F{n}: uncontrollable flip; location free: initial; marked; edge flip goto stuck;
               location stuck: marked; edge flip goto free; end
             plant V{n}: controllable open, shut; location closed: initial; marked; edge open goto opened;
               location opened: edge shut when F{n}.free goto closed; end"
        )
    };
    let [small, large] = [50, 200].map(|size| synthesize(&Vec::from_iter((0..size).map(station))));
    // No valve may open, since it could then get stuck.
    assert_eq!(large.0, BigUint::from(1_u8) << 200);
    assert!(large.1 <= 6 * small.1, "{} operations, against {}", large.1, small.1);
}

#[test]
fn a_line_takes_linear_work_whichever_way_it_is_declared() {
    let station = |(own, next): (usize, usize)| {
        format!(
            "plant M{own}: controllable start; uncontrollable done, scrap; location idle: initial; marked; edge start goto busy;
               location busy: edge done, scrap goto idle; end
             requirement B{own}: location vacant: initial; marked; edge M{own}.done goto full;
               location full: edge M{next}.start goto vacant; end"
        )
    };
    let work = |size: usize, backwards: bool| {
        let mut line = Vec::from_iter((0..size).zip(1..).map(station));
        line.push(format!("plant M{size}: controllable start; location: initial; marked; edge start; end"));
        if backwards {
            line.reverse();
        }
        synthesize(&line).1
    };
    for backwards in [false, true] {
        // A short line is done before the race would try another order.
        let (short, long) = (work(300, backwards), work(900, backwards));
        assert!(long <= 4 * short && long <= 100 * 900, "{long} operations, against {short}");
    }
}

#[test]
fn so_does_a_line_whose_events_read_both_neighbours() {
    let work = |size: usize| {
        let station = |own: usize| {
            let (before, after) = (own.max(1) - 1, (own + 1).min(size - 1));
            format!(
                "plant F{own}: uncontrollable flip; location ok: initial; marked; edge flip goto broken;
                   location broken: marked; edge flip goto ok; end
                 plant P{own}: controllable start, stop, flush, rinse;
                   location idle: initial; marked; edge start when P{before}.idle and P{after}.idle goto running;
                     edge flush goto flushing;
                   location running: edge stop goto idle; location flushing: edge rinse when F{own}.ok goto idle; end
                 requirement not (P{own}.running and P{after}.flushing);"
            )
        };
        synthesize(&Vec::from_iter((0..size).map(station))).1
    };
    let (short, long) = (work(200), work(600));
    assert!(long <= 4 * short && long <= 300 * 600, "{long} operations, against {short}");
}

#[test]
fn shuffling_and_renaming_leave_the_work_about_the_same() {
    let mut names: Vec<_> = (0..40).collect();
    let in_order = operations(&declarations(&names));
    for seed in 0..5 {
        let mut random = fastrand::Rng::with_seed(seed);
        random.shuffle(&mut names);
        let mut shuffled = declarations(&names);
        random.shuffle(&mut shuffled);
        let work = operations(&shuffled);
        assert!(work <= 4 * in_order, "seed {seed}: {work} operations, against {in_order}");
    }
}

/// The places of some variables in an order for a model.
fn places(text: &str, names: impl Iterator<Item = String>) -> Vec<usize> {
    let model = load_text("m.cif", text, &mut Sources::default()).0.unwrap();
    let system = System::new(&model, &[], Purpose::Synthesis).unwrap();
    let structure = Structure::new(&system);
    let aims = Aims {
        gravity: 0.5,
        direction: 4.0,
        discount: 0.0,
        spares_hubs: false,
        lifts_shared: false,
        follows_written: false,
        sinks_hubs: true,
    };
    let order = structure.order(aims, 1, 0, &Budget::default()).unwrap().0.concat();
    names.map(|name| order.iter().position(|&variable| model.variable_name(variable) == name).unwrap()).collect()
}

#[test]
fn the_variables_of_one_condition_stay_together() {
    let pairs = [(0, 7), (1, 4), (2, 9), (3, 6), (5, 8)];
    let conditions = pairs.map(|(left, right)| format!("(on{left} or on{right})")).join(" and ");
    let inputs = String::from_iter((0..10).map(|sign| format!("input bool on{sign};")));
    let text = format!(
        "{inputs} plant B: controllable e; location up: initial; edge e when {conditions} goto down; location down; end"
    );
    let places = places(&text, (0..10).map(|sign| format!("on{sign}")));
    assert!(pairs.iter().all(|&(left, right)| places[left].abs_diff(places[right]) == 1), "{places:?}");
}

#[test]
fn slots_keep_the_order_of_their_index() {
    let storeys = [5, 2, 7, 0, 3, 8, 6, 1, 4];
    let calls = storeys.map(|at| format!("disc bool call{at};")).concat();
    let edges = storeys.map(|at| format!("edge serve when at = {at} do call{at} := false;")).concat();
    let text = format!(
        "plant Lift: controllable up, serve; disc int[0..8] at; {calls} location: initial; edge up do at := at + 1; {edges} end"
    );
    let places = places(&text, (0..9).map(|at| format!("Lift.call{at}")));
    assert!(places.is_sorted() || places.iter().rev().is_sorted(), "{places:?}");
}

#[test]
fn a_shuttle_that_moves_freely_takes_little_work() {
    let station = |at| {
        format!(
            "plant T{at}: controllable pick; uncontrollable ready; location works: initial; marked; edge ready goto waits;
               location waits: edge pick when S.x = {at} goto works; end"
        )
    };
    let picks = String::from_iter((0..40).map(|at| format!("edge T{at}.pick goto full;")));
    let shuttle = format!(
        "plant S: controllable ahead, back; disc int[0..39] x; location: initial; marked x = 0;
           edge ahead do x := x + 1; edge back do x := x - 1; end
         plant Load: controllable drop; location none: initial; marked; {picks} location full: edge drop when S.x = 0 goto none; end"
    );
    let (states, operations) = synthesize(&Vec::from_iter((0..40).map(station).chain([shuttle])));
    assert_eq!(states, (80_u64 << 40).into());
    assert!(operations < 100_000, "{operations} operations");
}

#[test]
fn resources_that_all_parts_share_go_below_them() {
    let events = |part| String::from_iter((0..5).map(|it| format!("controllable take{it}_{part}, free{it}_{part};")));
    let part = |part| {
        let takes = String::from_iter((0..5).map(|it| format!("edge take{it}_{part} goto at{it};")));
        let uses = String::from_iter((0..5).map(|it| format!("location at{it}: edge free{it}_{part} goto idle;")));
        format!("{} plant P{part}: location idle: initial; {takes} {uses} end\n", events(part))
    };
    let resource = |it| {
        let [takes, frees] = ["take", "free"].map(|verb| [0, 1, 2].map(|part| format!("{verb}{it}_{part}")).join(", "));
        format!(
            "plant R{it}: location idle: initial; edge {takes} goto busy; location busy: edge {frees} goto idle; end\n"
        )
    };
    let text = String::from_iter((0..5).map(resource).chain((0..3).map(part)));
    assert!(places(&text, (0..3).map(|part| format!("P{part}"))).iter().all(|&place| place < 3));
}

#[test]
fn a_magazine_whose_index_turns_freely_takes_little_work() {
    let slots = String::from_iter((0..12).map(|at| format!("disc int[0..2] p{at} = {};", at % 2 + 1)));
    let swaps =
        String::from_iter((0..12).map(|at| format!("edge swap when at = {at} do tool := p{at}, p{at} := tool;")));
    let (states, operations) = synthesize(&[format!(
        "plant M: controllable turn, swap; disc int[0..11] at; disc int[0..2] tool; {slots}
           location: initial; marked; edge turn do at := (at + 1) mod 12; {swaps} end"
    )]);
    // The index, the empty place, and the six tools of one kind among the twelve others.
    assert_eq!(states, (12 * 13 * 924_u64).into());
    assert!(operations < 30_000, "{operations} operations");
}
