use std::sync::Arc;

use super::solve;
use super::strategy::{Plan, STRATEGIES};
use crate::limits::{Budget, Limit};
use crate::lower::load_text;
use crate::model::{Model, Objective};
use crate::source::Sources;
use crate::space::Space;
use crate::symbolic::{GuardStyle, Symbolic, guards};
use crate::synthesis::{Duty, Problem, Solution};
use crate::system::{Purpose, System};

fn load(text: &str, purpose: Purpose) -> (Model, Arc<System>) {
    let model = load_text("m.cif", text, &mut Sources::default()).0.unwrap();
    let system = System::new(&model, &[Objective::standard()], purpose).unwrap();
    (model, system.into())
}

/// Queens that may not attack each other in the end. The first can move on, so the guards use up their allowances.
fn queens(size: usize) -> String {
    let edges = String::from_iter((1..=size).map(|row| format!("edge to{row} when row = 0 do row := {row};")));
    let events = String::from_iter((1..=size).map(|row| format!("to{row}, ")));
    let mut model = format!(
        "plant def Queen(alg bool moves): controllable {events} up; disc int[0..{size}] row;
           location: initial; marked row > 0; {edges} edge up when moves and row > 0 and row < {size} do row := row + 1;
         end"
    );
    for column in 0..size {
        model += &format!(" Q{column}: Queen({});", column == 0);
        for other in 0..column {
            let difference = format!("Q{column}.row - Q{other}.row");
            model += &format!(" marked {difference} != 0, abs({difference}) != {};", column - other);
        }
    }
    model
}

#[test]
fn a_plan_is_read_as_it_is_written() {
    for (strategy, seed) in STRATEGIES.iter().zip(0..) {
        let plan = Plan::new(strategy, seed, 1_000 * seed);
        assert_eq!(Plan::parse(&plan.to_string()), Some(plan));
    }
}

#[test]
fn a_hint_is_tried_before_any_scout() {
    let hint = "backward, seed 77, effort 5";
    let (_, system) = load(&format!("// Title\n// Strategy: {hint}\n{}", queens(3)), Purpose::Verification);
    let job = |space: Symbolic| if space.strategy().starts_with("quick") { Err(Limit::Abandoned) } else { Ok(space) };
    let winner = solve(&system, &Budget::default(), job).unwrap();
    assert!(winner.strategy() == hint && winner.explores_first());
}

#[test]
fn guards_do_not_depend_on_earlier_questions() {
    let (model, system) = load(&queens(7), Purpose::Synthesis);
    // All other attempts are made to lose.
    let solved = |name: &str| {
        let job = |space: Symbolic| match space.strategy().starts_with(name) {
            true => Solution::new(Problem::new(space, &system)?, vec![Duty { task: 0, scope: None }]),
            false => Err(Limit::Abandoned),
        };
        solve(&system, &Budget::default(), job).unwrap()
    };
    let written = |Solution { problem, states, good, .. }: &Solution<Symbolic>| {
        let found = guards(&problem.space, &model, [states, good, &problem.initial], GuardStyle::default()).unwrap();
        (
            Vec::from_iter(
                found
                    .exprs
                    .subexpressions(found.events.iter().map(|it| it.1))
                    .iter()
                    .map(|&id| found.exprs[id].clone()),
            ),
            found.events,
        )
    };
    for name in ["careful", "alternating", "backward"] {
        let (first, mut solution) = (written(&solved(name)), solved(name));
        let (states, marked) = (solution.states.clone(), solution.problem.targets(0).unwrap());
        assert!(solution.run_to(&marked).unwrap().is_some());
        solution.problem.never_happening(&states, |_| true).unwrap();
        assert!(written(&solution) == first && written(&solution) == first, "{name}");
    }
}

#[test]
fn two_systems_share_their_nodes_whatever_their_expressions() {
    let counter = |guard: &str| {
        let plant = "plant C: controllable up; disc int[0..9] n; location: initial; marked; edge up when";
        load(&format!("{plant} {guard} do n := n + 1; end"), Purpose::Synthesis).1
    };
    // The two guards have the same number, each in its own arena.
    let (low, high) = (counter("n < 3"), counter("n < 7"));
    let mut first = solve(&low, &Budget::default(), |space| Problem::new(space, &low)).unwrap();
    let mut second = Problem::new(first.space.for_system(&high).unwrap(), &high).unwrap();
    let (many, few) = (second.explored().unwrap(), first.explored().unwrap());
    let others = first.space.minus(&many, &few).unwrap();
    assert_eq!([few, many, others].map(|set| second.space.count(&set).unwrap()), [4_u8, 8, 4].map(Into::into));
}
