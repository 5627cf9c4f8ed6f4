//! What the written guards say, and that nothing in the file fails.

use crate::judge::{Expr, Form, Graph, Invariant, Model, Op, Written, generate_board, is_controllable};
use crate::properties::{Trial, for_models};
use crate::support::Folder;

/// Evaluates the written guards in each state that the definitions keep. Says whether one of them forbids a step.
pub fn assert_same_steps(model: &Model, folder: &Folder, options: &str) -> bool {
    let graph = Graph::for_synthesis(model);
    let kept = graph.supervised();
    folder.write("model.cif", model);
    let run = folder.run(&format!("synthesize model.cif -o out.cif --json {options}"));
    let states = (!options.contains("--no-count")).then(|| kept.len().to_string());
    assert_eq!(run.exits(kept.is_empty().into()).json["states"].as_str(), states.as_deref());
    if kept.is_empty() {
        return false;
    }
    let (file, mut forbids) = (folder.read("out.cif"), false);
    let written = Written::guards(model, &file);
    for state in model.initial_states() {
        assert_eq!(written.keeps_start(&state), kept.contains(&state), "start in {state:?}\n{file}");
    }
    // The requirement automata and exclusions stay in the file. Ranges and state invariants are left to the guards.
    let is_variable = |name: &String| model.slots[model.automata.len()..].iter().any(|slot| slot.name == *name);
    for &state in &kept {
        let steps = graph.steps[state].iter().filter(|step| is_controllable(&step.label));
        for step in steps.filter(|step| step.breaks.iter().all(is_variable)) {
            let stays = step.in_range && kept.contains(&step.target);
            assert_eq!(written.guard(&step.label).holds(state), stays, "{} in {state:?}\n{file}", step.label);
            forbids |= !stays;
        }
    }
    forbids
}

#[test]
fn the_written_guards_allow_the_steps_that_the_definitions_allow() {
    let options = ["", "", "", "-t cnf", "-t dnf", "--bdd-simplify=-guards-ctrl-beh", ""];
    for_models(1_000_000, 250, |Trial { seed, model, folder }| {
        assert_same_steps(model, folder, options[*seed as usize % options.len()])
    });
}

#[test]
fn so_they_do_under_a_limit_on_a_weighted_sum() {
    for_models(1_100_000, 250, |Trial { seed, model, folder }| {
        let (mut model, mut random) = (model.clone(), fastrand::Rng::with_seed(*seed));
        let mut term = |slot: usize| {
            let (weight, values) = (Expr::number(random.i64(-3..6)), model.slots[slot].ty.values());
            match model.slots[slot].ty.text(*values.start()).parse::<i64>() {
                Ok(_) => weight.with(Op::Times, model.slot(slot)),
                Err(_) => Expr::If(Box::new([model.has(slot, random.i64(values)), weight, Expr::number(0)])),
            }
        };
        let sum = (0..model.slots.len()).map(&mut term).reduce(|sum, term| sum.with(Op::Plus, term)).unwrap();
        let start = model.initial_states().first().map_or(0, |state| sum.value(state, 0));
        let (op, distance) = [(Op::Less, 1), (Op::AtLeast, -1), (Op::Unequal, 1)][random.usize(0..3)];
        let predicate = sum.with(op, Expr::number(start + distance * random.i64(1..7)));
        model.invariants.push(Invariant {
            name: "sum".into(),
            requirement: true,
            form: Form::State,
            predicate,
            inside: None,
        });
        assert_same_steps(&model, folder, "")
    });
}

/// With shrunk thresholds, these are written as boxes or as the paths of a diagram.
#[test]
fn so_they_do_where_each_reads_a_whole_board() {
    let forbids = |&seed: &u64| {
        let (board, folder) = (generate_board(seed), Folder::with("").shrinking(seed));
        let forbids = assert_same_steps(&board, &folder, "");
        if forbids {
            let states = folder.run("check out.cif --json").exits(0).count("states");
            assert_eq!(states, Graph::for_synthesis(&board).supervised().len(), "seed {seed}");
        }
        forbids
    };
    assert!((0..120).filter(forbids).count() >= 80);
}

fn written(model: &str, options: &str) -> String {
    let folder = Folder::with(model).lenient();
    folder.run(&format!("synthesize model.cif -o out.cif {options}")).exits(0);
    let run = folder.run("check model.cif --supervisor out.cif --maximal").exits(0);
    assert!(!run.errors.contains("differ"), "{}", run.errors);
    folder.read("out.cif")
}

#[track_caller]
fn assert_has(file: &str, parts: &[&str]) {
    let text = Vec::from_iter(file.split_whitespace()).join(" ");
    parts.iter().for_each(|part| assert!(text.contains(part), "no `{part}` in\n{file}"));
}

#[test]
fn a_requirement_that_is_the_shortest_guard_is_written_as_it_is() {
    let bin = "plant def Bin(): controllable fill, draw; disc int[0..900] n; location: initial; marked n = 0;
                 edge fill do n := n + 2; edge draw do n := n - 1; end";
    let file = written(&format!("{bin} A: Bin(); B: Bin(); requirement 3 * A.n + B.n <= 800;"), "");
    assert_has(&file, &["A.fill when 3 * A.n + B.n + 6 <= 800;", "B.fill when 3 * A.n + B.n + 2 <= 800;"]);

    let bins: String = (0..12).map(|bin| format!("B{bin}: Bin();")).collect();
    let sum = Vec::from_iter((0..12).map(|bin| format!("B{bin}.n"))).join(" + ");
    let file = written(&format!("{} {bins} requirement {sum} <= 20;", bin.replace("900", "30")), "");
    assert_has(&file, &[&format!("alg bool p1 = {sum} + 2 <= 20;"), "B7.fill when p1;"]);
}

/// A queen is placed in each column. If it `slides`, the first can move on, into a box that the state was not in.
fn queens(size: usize, slides: bool) -> String {
    let edges = String::from_iter((1..=size).map(|row| format!("edge to{row} when row = 0 do row := {row};")));
    let events = Vec::from_iter((1..=size).map(|row| format!("to{row}"))).join(", ");
    let mut model = format!(
        "plant def Queen(alg bool moves): controllable {events}, up; disc int[0..{size}] row;
           location: initial; marked row > 0; {edges} edge up when moves and row > 0 and row < {size} do row := row + 1;
         end"
    );
    for column in 0..size {
        model += &format!(" Q{column}: Queen({});", slides && column == 0);
        for other in 0..column {
            let difference = format!("Q{column}.row - Q{other}.row");
            model += &format!(" marked {difference} != 0, abs({difference}) != {};", column - other);
        }
    }
    model
}

#[test]
fn a_board_with_few_solutions_has_a_shared_part_for_each() {
    let file = written(&queens(8, false), "");
    // There are 92 solutions, and 64 tests that they share.
    assert!((92..=92 + 64).contains(&file.matches("alg bool").count()), "{file}");
    assert!(file.len() < 40_000, "{file}");
    assert!(written(&queens(8, true), "").len() < 250_000);
}

#[test]
fn an_expression_that_would_fail_in_a_reachable_state_gets_a_condition() {
    let file = written(
        "const list[3] int[0..9] SIZES = [4, 5, 6];
         plant P: controllable dec, inc, use, look, peek, safe; disc int[0..3] y = 2; disc int[0..3] z in {1, 3};
           location: initial; marked 7 mod y < 5;
             edge dec when y > 0 do y := y - 1; edge inc when y < 3 do y := y + 1; edge use when 6 div y > 2;
             edge look when SIZES[y] > 4; edge peek; edge safe when y > 0 and 8 div y > 2;
         end
         requirement 9 div P.y > 4 disables P.peek;
         requirement 5 div (P.y + P.z - 5) < 9;",
        "",
    );
    let conditions = [
        "when if y >= 1: 6 div y > 2 else false end",
        "when if y <= 2: SIZES[y] > 4 else false end",
        "marked if y >= 1: 7 mod y < 5 else false end",
        "if P.y >= 1: 9 div P.y > 4 else true end disables",
        ": 5 div (P.y + P.z - 5) < 9 else false end",
        "safe when y > 0 and 8 div y > 2;",
    ];
    assert_has(&file, &conditions);

    let folder = Folder::with(
        "plant P: disc int[0..3] y in any, a in {1, 3 div y}, b = 2 div y; location: initial; marked; end",
    )
    .lenient();
    assert_eq!(folder.run("synthesize model.cif -o out.cif --json").exits(0).count("states"), 4);
    assert_has(&folder.read("out.cif"), &["{1, if y >= 1: 3 div y else 1 end}", "b = if y >= 1: 2 div y else 0 end"]);
    assert_eq!(folder.run("check out.cif --json").exits(0).count("states"), 4);
}

#[test]
fn guards_can_do_without_state_invariants_and_unreachable_states() {
    let model = "plant A: controllable go; location idle: initial; marked; edge go goto done; location done: marked;
                   location never: edge go; end
                 plant C: controllable go; location idle: initial; marked; edge go goto done; location done: marked; end
                 plant B: controllable go; location idle: initial; marked; edge go goto done; location done: marked; end
                 requirement not (A.done and B.done);";
    assert!(written(model, "").contains("supervisor invariant"));
    for options in ["--bdd-simplify=-guards-state-req-invs", "--bdd-simplify GUARDS_PLANTS,guards-ctrl-beh"] {
        assert!(!written(model, options).contains("invariant"), "{options}");
    }
    // Started where no run gets to, only strict guards stop everything.
    for (options, moves) in [("", true), ("--bdd-simplify=-guards-ctrl-beh", false)] {
        let file =
            written(model, options).replacen("initial;", "", 1).replace("location never:", "location never: initial;");
        assert_eq!(Folder::with(file).run("check model.cif --json").count("states") > 1, moves, "{options}");
    }
    Folder::with(model).run("synthesize model.cif --bdd-simplify=guards-plants,-guards-ctrl-beh").exits(2);
}

#[test]
fn the_json_has_the_guards_of_the_file_on_request() {
    let folder = Folder::with(
        "plant P: controllable up, down; disc int[0..3] x in any; location: initial; marked x = 0;
         edge up do x := x + 1; edge down when 0 < x and x < 3 do x := x - 1; end",
    );
    let json = folder.run("synthesize model.cif -o out.cif --json --guards").exits(0).json;
    let (file, text) = (folder.read("out.cif"), |value: &serde_json::Value| value.as_str().unwrap().to_owned());
    assert_eq!(json["guards"]["P.down"], "true");
    assert_has(&file, &[&format!("edge P.up when {};", text(&json["guards"]["P.up"]))]);
    assert_has(&file, &[&format!("initial {};", text(&json["initial"]))]);
    assert!(folder.run("synthesize model.cif --json").exits(0).json.get("guards").is_none());
    folder.run("synthesize model.cif --guards").exits(2).says("--json");
    folder.run("synthesize model.cif --json --guards --engine explicit").exits(2).says("no guards");

    folder.write("board.cif", queens(8, false));
    let json = folder.run("synthesize board.cif -o out.cif --json --guards").exits(0).json;
    let (file, shared) = (folder.read("out.cif"), json["definitions"].as_object().unwrap());
    assert!(
        !shared.is_empty() && shared.keys().all(|name| file.contains(&format!("alg bool {} =", &name["sup.".len()..])))
    );
}
