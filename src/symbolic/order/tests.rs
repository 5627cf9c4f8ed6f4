//! The order has to come from the structure of a model. Work is counted in operations, so nothing here is timed.

use crate::limits::Budget;
use crate::lower::load_text;
use crate::model::{Notion, Objective};
use crate::source::Sources;
use crate::space::Space;
use crate::symbolic::solve;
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

fn operations(declarations: &[String]) -> u64 {
    let model = load_text("m.cif", &declarations.join("\n"), &mut Sources::default()).0.unwrap();
    let system = System::new(&model, &[Objective::new("", Notion::Standard)], Purpose::Synthesis).unwrap();
    solve(&system, &Budget::default(), |space| {
        let mut problem = Problem::new(space, &system)?;
        let supervised = supervise(&mut problem, |_| {})?;
        // One part goes round: it is in a buffer or in a machine, whatever the switches do.
        assert_eq!(problem.space.count(&supervised.states)?, (80_u64 << 40).into());
        Ok(problem.space.effort())
    })
    .unwrap()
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
