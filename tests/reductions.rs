//! The shortcuts of synthesis against the brute-force judge: exclusive variables, overflows, fused steps,
//! independent parts, and `--no-count`.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::guards::assert_same_steps;
use crate::judge::{Declaration, Graph, Model, generate_cell, generate_net, generate_predicate};
use crate::properties::{Trial, for_models};
use crate::support::{Folder, Run};

/// The events that have no step under the supervisor.
fn never_happening<'a>(model: &'a Model, graph: &Graph) -> BTreeSet<&'a str> {
    let kept = graph.supervised();
    let steps = kept.iter().flat_map(|&state| &graph.steps[state]);
    let happening = Vec::from_iter(steps.filter(|step| graph.takes(step) && kept.contains(&step.target)));
    model.automata[0]
        .alphabet
        .iter()
        .copied()
        .filter(|&event| happening.iter().all(|step| step.label != event))
        .collect()
}

#[test]
fn nets_keep_their_states_and_guards_whether_places_exclude_each_other_or_overflow() {
    let count = std::env::var("CIFMODAL_SEEDS").map_or(200, |count| count.parse().unwrap());
    let kinds = |seed: u64| {
        let model = generate_net(seed);
        let folder =
            if seed.is_multiple_of(4) { Folder::with(&model).lenient() } else { Folder::with(&model).shrinking(seed) };
        let Trial { model, folder, .. } = &Trial { seed, model, folder };
        let (graph, restricts) = (Graph::for_synthesis(model), assert_same_steps(model, folder, ""));
        let run = folder.run("synthesize model.cif --json -m debug");
        if run.status == Some(0) {
            let lists = ["never_enabled", "never_happening"].map(|field| run.json[field].as_array().unwrap());
            assert_eq!(
                BTreeSet::from_iter(lists.into_iter().flatten().filter_map(Value::as_str)),
                never_happening(model, &graph)
            );
        }
        assert_eq!(folder.run("check model.cif --json").count("states"), Graph::for_verification(model).steps.len());
        let (is_packed, overflows) = (
            run.errors.contains("groups of exclusive variables"),
            graph.steps.values().flatten().any(|step| !step.in_range),
        );
        [is_packed, !is_packed, is_packed && restricts, overflows, overflows && restricts]
    };
    let met = Vec::from_iter((0..count).map(kinds));
    let counts = [0, 1, 2, 3, 4].map(|kind| met.iter().filter(|kinds| kinds[kind]).count());
    assert!(counts.iter().all(|&models| models as u64 * 50 >= count), "too few models of some kind: {counts:?}");
}

#[test]
fn cells_keep_their_states_and_guards_whether_steps_are_fused_or_parts_are_split() {
    let count = std::env::var("CIFMODAL_SEEDS").map_or(600, |count| count.parse().unwrap());
    let kinds = |seed: u64| {
        let model = generate_cell(seed);
        let Trial { model, folder, .. } = &Trial { seed, folder: Folder::with(&model).shrinking(seed), model };
        let restricts = assert_same_steps(model, folder, if seed.is_multiple_of(3) { "--no-count" } else { "" });
        let log = folder.run("synthesize model.cif -m debug").errors;
        let is_reduced = |text| log.lines().any(|line| line.starts_with("solved with") && line.contains(text));
        let (both, one, is_split) = (is_reduced(" 2 fused"), is_reduced(" 1 fused"), log.contains("independent part"));
        let is_pruned = is_reduced("fused") && !is_reduced(" 0 dead");
        [both, one, is_pruned, is_split, !(both || one || is_split)].map(|kind| kind && restricts)
    };
    let met = Vec::from_iter((0..count).map(kinds));
    let counts = [0, 1, 2, 3, 4].map(|kind| met.iter().filter(|kinds| kinds[kind]).count());
    assert!(counts.iter().all(|&models| models as u64 * 60 >= count), "too few models of some kind: {counts:?}");
}

#[test]
fn an_end_computes_within_the_range_of_what_its_start_assigns() {
    let model = "plant W: controllable c; uncontrollable u; disc int[0..3] x; disc int[0..2000000000] z in any;
        location idle: initial; marked; edge c do x := z goto busy; location busy: edge u do x := (x * x * x) mod 4 goto idle; end";
    let is_fused = |&seed: &u64| {
        let run = Folder::with(model).shrinking(seed).run("synthesize model.cif --json -m debug --max-memory 100M");
        assert_eq!(run.count("states"), 2_000_000_001 + 4 + 2);
        run.errors.contains("solved with 1 fused")
    };
    assert!((0..12).filter(is_fused).count() > 0);
}

#[test]
fn a_variable_with_one_value_joins_no_group() {
    let folder = Folder::with(
        "plant P: controllable c, d; disc int[0..1] a; disc int[0..0] z; location: initial; marked;
           edge c when a > 0 do a := a - 1, z := (z + 1) mod 2; edge d when z > 0 do z := 0, a := a + 1; end",
    );
    for command in ["synthesize", "check"] {
        assert_eq!(folder.run(&format!("{command} model.cif --json")).count("states"), 1);
    }
}

#[test]
fn guards_without_a_count_allow_the_same_steps() {
    for_models(1_100_000, 100, |Trial { model, folder, .. }| assert_same_steps(model, folder, "--no-count"));
}

#[test]
fn no_count_stops_at_the_same_doubts() {
    for_models(1_200_000, 150, |Trial { seed, model, .. }| {
        // The parts of one mode are conjoined. It is small, and often empty or beside a dead end.
        let mode =
            Vec::from_iter((0..3).map(|part| Declaration::Mode("m".into(), generate_predicate(seed + part, model))));
        let folder = Folder::with(if seed.is_multiple_of(3) { model.clone() } else { model.declaring(mode) });
        let [counted, uncounted] = ["", "--no-count"].map(|option| {
            let mut command = folder.command(&format!("synthesize model.cif --json {option}"));
            let run = Run::from(command.env("CIFMODAL_SHRINK", seed.to_string()).output().unwrap());
            let codes = run.json["errors"].as_array().into_iter().flatten().map(|error| error["code"].to_string());
            (run.status, BTreeSet::from_iter(codes), run.json["dropped_initial_states"].clone())
        });
        assert_eq!(counted, uncounted);
        counted.0 == Some(2)
    });
}

const DOOR: &str = "plant Door: controllable open, shut; location closed: initial; marked; edge open goto ajar;
    location ajar: edge shut goto closed; end";

#[test]
fn no_count_leaves_open_what_needs_the_reachable_states() {
    let folder = Folder::with(DOOR);
    let run = folder.run("synthesize model.cif --no-count --json").exits(0);
    for field in ["states", "never_enabled", "never_happening", "never_entered"] {
        assert_eq!(run.json.get(field), Some(&Value::Null), "{field}");
    }
    assert!(folder.run("synthesize model.cif --no-count").exits(0).output.contains("not counted"));
    for option in [
        "must-enable=Door.open",
        "report=page.html",
        "deny-warnings",
        "stats=ctrl-sys-states",
        "bdd-simplify=-guards-ctrl-beh",
        "engine=explicit",
    ] {
        folder.run(&format!("synthesize model.cif --no-count --{option}")).exits(2).says("needs the reachable states");
    }
}

#[test]
fn a_limit_while_exploring_suggests_no_count() {
    // A generator of random numbers, whose states follow no pattern.
    let folder = Folder::with(
        "plant P: uncontrollable tick; disc int[0..1000002] x = 1, y = 1, z = 1; location: initial; marked;
         edge tick do x := y, y := z, z := (x + y) mod 1000003; end",
    );
    folder.run("synthesize model.cif --max-memory 16M").exits(3).says("`--no-count`");
    assert!(
        !folder
            .run("synthesize model.cif --max-memory 16M --must-enable P.tick")
            .exits(3)
            .errors
            .contains("--no-count")
    );
}
